//! How a scene is to look.

use super::RenderError;
use super::error::require_positive;
use crate::model::Color;

/// What the color of a face shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// Its own color, under studio lights that turn with the camera.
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
        }
    }
}

impl Style {
    pub(super) fn check(&self) -> Result<(), RenderError> {
        require_positive(self.pixel_error, "the error in pixels")?;
        require_positive(self.curvature_radius.unwrap_or(1.0), "the radius of curvature")
    }
}
