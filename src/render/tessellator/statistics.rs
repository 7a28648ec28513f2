//! What a frame came to.

use std::mem::offset_of;

use bytemuck::{Pod, Zeroable};

/// The steps of coarsening that are tried in each frame.
pub const STEPS: usize = 16;

/// What the shaders write for the commands that follow them.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Indirect {
    /// The arguments of indexed draws. Those of a plain draw are their start.
    pub triangles: [u32; 5],
    pub segments: [u32; 5],
    /// The arguments of plain draws, with six vertices for the quad around a segment.
    pub quads: [u32; 4],
    pub proxy_triangles: [u32; 4],
    pub proxy_quads: [u32; 4],
    pub focus_groups: [u32; 3],
    pub vertex_groups: [u32; 3],
    pub index_groups: [u32; 3],
    pub vertex_count: u32,
    pub proxy_triangle_count: u32,
    pub chosen_step: u32,
    pub spare_steps: u32,
    pub proxy_step: u32,
}

impl Indirect {
    /// The names by which the shaders know this layout.
    pub const WORDS: [(&str, usize); 13] = [
        ("TRIANGLES", offset_of!(Self, triangles) / 4),
        ("SEGMENTS", offset_of!(Self, segments) / 4),
        ("QUADS", offset_of!(Self, quads) / 4),
        ("PROXY_TRIANGLES", offset_of!(Self, proxy_triangles) / 4),
        ("PROXY_QUADS", offset_of!(Self, proxy_quads) / 4),
        ("FOCUS_GROUPS", offset_of!(Self, focus_groups) / 4),
        ("VERTEX_GROUPS", offset_of!(Self, vertex_groups) / 4),
        ("INDEX_GROUPS", offset_of!(Self, index_groups) / 4),
        ("VERTEX_COUNT", offset_of!(Self, vertex_count) / 4),
        ("PROXY_TRIANGLE_COUNT", offset_of!(Self, proxy_triangle_count) / 4),
        ("CHOSEN_STEP", offset_of!(Self, chosen_step) / 4),
        ("SPARE_STEPS", offset_of!(Self, spare_steps) / 4),
        ("PROXY_STEP", offset_of!(Self, proxy_step) / 4),
    ];

    pub fn statistics(&self) -> Statistics {
        let factor = |step: u32, free: u32| match step as usize >= STEPS - 1 {
            true => f64::INFINITY,
            false => f64::from(1 << step.saturating_sub(free)),
        };
        Statistics {
            triangle_count: (self.triangles[0] / 3 + self.proxy_triangle_count) as usize,
            proxy_triangle_count: self.proxy_triangle_count as usize,
            vertex_count: self.vertex_count as usize,
            segment_count: self.segments[0] as usize / 2,
            coarsening: factor(self.chosen_step, self.spare_steps).max(factor(self.proxy_step, 1)),
        }
    }
}

/// What the last submitted frame came to.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// The triangles drawn.
    pub triangle_count: usize,
    /// Those of them that are of [proxies](super::Proxies), and so are not in the buffers.
    pub proxy_triangle_count: usize,
    /// The vertices in the buffers.
    pub vertex_count: usize,
    /// The segments of curves and edges in the buffers.
    pub segment_count: usize,
    /// The factor by which the error in pixels had to grow for the mesh to fit: 1 if it did not,
    /// and infinite if only the coarsest mesh would fit.
    pub coarsening: f64,
}
