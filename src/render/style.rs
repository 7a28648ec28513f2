//! How a scene is to look.

use glam::DVec3;

use super::error::{require, require_positive};
use super::{Camera, RenderError};
use crate::model::Color;

/// What the color of a face shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// Its own color and transparency, under studio lights that turn with the camera.
    #[default]
    Shaded,
    /// The edges of its triangles.
    Wireframe,
    /// Its unit normal `n` in the model's axes, as the sRGB color `(1 + n) / 2`.
    Normal,
    /// Mean curvature: red where the side in view is convex, blue where it is concave.
    Curvature,
    /// Gaussian curvature: red on domes and bowls, blue on saddles.
    Gaussian,
    /// Reflected stripes. They break where normals jump, and kink where curvature does.
    Zebra,
}

/// Which faces have their edges drawn as lines. Seams and poles never are, nor is anything in an
/// instance that is only a few pixels across.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Edges {
    /// Those of solids, and of trimmed faces unless there is only one. A [`Renderer`](super::Renderer)
    /// draws them in [`Mode::Shaded`] only.
    #[default]
    Auto,
    /// All.
    All,
    /// None.
    None,
}

impl Edges {
    /// `Frame.edge_rank` in `types.wgsl`.
    pub(super) fn rank(self) -> u32 {
        match self {
            Self::None => 0,
            Self::Auto => 1,
            Self::All => 2,
        }
    }
}

/// A plane that cuts a model open. Solids get hatched caps.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "clipping plane")]
pub struct Section {
    /// A point of the plane, in the model's coordinates.
    pub point: DVec3,
    /// The direction towards what is cut away.
    pub normal: DVec3,
}

impl Section {
    /// Cuts away what lies beyond `point` along `normal`.
    pub const fn new(point: DVec3, normal: DVec3) -> Self {
        Self { point, normal }
    }

    /// The same plane, cutting away the side that a camera is on.
    #[must_use]
    pub fn facing(self, camera: &Camera) -> Self {
        let to_camera =
            if camera.orthographic { camera.axes().z_axis } else { camera.eye() - self.point };
        Self::new(
            self.point,
            if to_camera.dot(self.normal) < 0.0 { -self.normal } else { self.normal },
        )
    }
}

/// How a scene is to look. Start from the default, and change its fields.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Style {
    /// What the color of a face shows.
    pub mode: Mode,
    /// Whether control points and their net are drawn. What faces hide of them is faint.
    pub control_net: bool,
    /// Into how many equal parts iso-curves divide each axis of a surface; 0 for none.
    pub iso_curves: u32,
    /// How far triangles may be from the model, in pixels.
    pub pixel_error: f64,
    /// The colors at the top and at the bottom, or none to leave it transparent.
    pub background: Option<[Color; 2]>,
    /// The radius of curvature that gets a color of half strength, in the model's units; by
    /// default a sixth of the diagonal of the model's bounds.
    pub curvature_radius: Option<f64>,
    /// Which edges are drawn.
    pub edges: Edges,
    /// The plane that cuts the model open, if any.
    pub section: Option<Section>,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            mode: Mode::default(),
            control_net: false,
            iso_curves: 0,
            pixel_error: 0.5,
            background: Some([[0.97, 0.975, 0.985], [0.82, 0.84, 0.875]]),
            curvature_radius: None,
            edges: Edges::default(),
            section: None,
        }
    }
}

impl Style {
    pub(super) fn check(&self) -> Result<(), RenderError> {
        require_positive(self.pixel_error, "the error in pixels")?;
        let is_plane =
            |Section { point, normal }| point.is_finite() && normal.try_normalize().is_some();
        require(self.section.is_none_or(is_plane), "a section", "a finite point and a direction")?;
        require_positive(self.curvature_radius.unwrap_or(1.0), "the radius of curvature")
    }

    /// The other modes show data, which lines would hide.
    pub(super) fn drawn_edges(&self) -> Edges {
        if self.edges == Edges::Auto && self.mode != Mode::Shaded {
            Edges::None
        } else {
            self.edges
        }
    }
}
