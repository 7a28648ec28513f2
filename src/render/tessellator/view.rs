//! What the tessellator needs to know of a camera.

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec3, DVec4, Vec4, Vec4Swizzles};

use crate::render::error::{require, require_positive};
use crate::render::{Edges, RenderError};

/// The view is widened by this fraction, and by a few times the error, so that the rim of what
/// was cut away stays out of sight even when the mesh is coarsened.
const MARGIN: f64 = 0.1;
const MARGIN_IN_ERRORS: f64 = 4.0;
/// An instance with a smaller radius than this, in pixels, would be a blot of edges.
const LEAST_EDGED: f64 = 10.0;
/// Numbers for the shaders stay within this, so that their sums do not overflow.
const HUGE: f64 = 1e30;

/// A camera, the size of its picture, and how far the mesh may stray in that picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    clip_from_world: DMat4,
    size: [u32; 2],
    pixel_error: f64,
    edges: Edges,
    spare_steps: u32,
}

/// `Frame` in `types.wgsl`.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Frame {
    pub planes: [Vec4; 6],
    pub depth: Vec4,
    pub capacity: [u32; 3],
    pub slot_count: u32,
    pub nearest: f32,
    pub tolerance: f32,
    pub release: f32,
    pub instance_count: u32,
    pub spare_steps: u32,
    pub edge_rank: u32,
    pub least_edged: f32,
    pub zero: u32,
}

impl View {
    /// A view with an error of half a pixel.
    ///
    /// The matrix takes the surfaces' own coordinates to wgpu's clip space. It may be perspective
    /// or orthographic, with depth either way round and the far plane at infinity.
    pub const fn new(clip_from_world: DMat4, size: [u32; 2]) -> Self {
        Self { clip_from_world, size, pixel_error: 0.5, edges: Edges::Auto, spare_steps: 0 }
    }

    /// The largest distance in the picture between the mesh and the surfaces. Halving it doubles the
    /// triangles.
    #[must_use]
    pub const fn pixel_error(mut self, pixels: f64) -> Self {
        self.pixel_error = pixels;
        self
    }

    /// Which edges of a model are among the [segments](super::Tessellator::segments).
    #[must_use]
    pub const fn edges(mut self, edges: Edges) -> Self {
        self.edges = edges;
        self
    }

    /// Halves the error so many times, as far as there is room.
    pub(in crate::render) const fn finer(mut self, halvings: u32) -> Self {
        self.spare_steps = halvings;
        self
    }

    /// The camera's part of a frame, for positions that are measured from `origin`.
    pub(super) fn frame(&self, origin: DVec3, rest: Frame) -> Result<Frame, RenderError> {
        require_positive(self.pixel_error, "the error in pixels")?;
        require(!self.size.contains(&0), "a view", "at least one pixel wide and high")?;
        let matrix = self.clip_from_world * DMat4::from_translation(origin);
        let determinant = matrix.determinant();
        require(determinant.is_normal(), "a view's matrix", "finite and invertible")?;
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| matrix.row(row));
        let [width, height] = self.size.map(f64::from);
        let sides = [(x, width), (-x, width), (y, height), (-y, height)];
        // Pixels for each unit of distance where w is 1. They are most at the picture's rim.
        let gain = sides.map(|(row, size)| 0.5 * size * (w + row).xyz().length());
        let [left, right, bottom, top] = sides.map(|(row, size)| {
            (1.0 + MARGIN + 2.0 * MARGIN_IN_ERRORS * self.pixel_error / size) * w + row
        });
        let ends = [0.0, 1.0].map(|depth| matrix.inverse() * DVec4::new(0.0, 0.0, depth, 1.0));
        let nearest = ends[0].w.max(ends[1].w).recip();
        require(nearest > 0.0, "a view's matrix", "one that gives a positive w in front of it")?;
        // Any multiple of a matrix is the same view. This one keeps w within an f32.
        let unit = if w.xyz() == DVec3::ZERO { w.w } else { w.xyz().length() };
        let pixel = unit / gain.into_iter().fold(0.0, f64::max);
        let tolerance = self.pixel_error * pixel / f64::from(1 << self.spare_steps);
        Ok(Frame {
            planes: [left, right, bottom, top, z, w - z].map(unit_plane),
            depth: narrowed(w / unit),
            nearest: (nearest / unit).clamp(HUGE.recip(), HUGE) as f32,
            tolerance: tolerance.min(HUGE) as f32,
            spare_steps: self.spare_steps,
            edge_rank: self.edges.rank(),
            least_edged: (LEAST_EDGED * pixel).min(HUGE) as f32,
            ..rest
        })
    }
}

/// A plane at infinity has everything inside it.
fn unit_plane(plane: DVec4) -> Vec4 {
    Some(plane / plane.xyz().length()).filter(|unit| unit.is_finite()).map_or(Vec4::W, narrowed)
}

fn narrowed(plane: DVec4) -> Vec4 {
    plane.clamp(DVec4::splat(-HUGE), DVec4::splat(HUGE)).as_vec4()
}
