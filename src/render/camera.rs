//! A camera that orbits a point.

use std::f64::consts::PI;

use glam::dcamera::rh::proj::directx;
use glam::{DMat3, DMat4, DVec2, DVec3, Vec3Swizzles};

use super::RenderError;
use super::error::{require, require_positive};

/// The share of a picture's width or height that a framed model fills.
const FILL: f64 = 0.88;
/// Nothing nearer than this fraction of the target's distance is drawn.
const NEAREST: f64 = 0.01;

/// A camera that looks at a target. Start from [`Scene::camera`](super::Scene::camera) or the
/// default, and change its fields. Angles are in radians, and lengths in the model's units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// The point in the middle of the picture.
    pub target: DVec3,
    /// How far the eye is from the target.
    pub distance: f64,
    /// The turn about `up`, anticlockwise from above. At 0, x points to the right.
    pub azimuth: f64,
    /// How far above the target's level the eye is.
    pub elevation: f64,
    /// The direction that stays upright.
    pub up: DVec3,
    /// The angle between the top and the bottom of the picture.
    pub field_of_view: f64,
    /// Whether rays are parallel. Things at the target's distance keep their size.
    pub orthographic: bool,
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            target: DVec3::ZERO,
            distance: 5.0,
            azimuth: 30f64.to_radians(),
            elevation: 25f64.to_radians(),
            up: DVec3::Z,
            field_of_view: 30f64.to_radians(),
            orthographic: false,
        }
    }
}

impl Camera {
    /// Unit vectors to the right, upward in the picture, and from the target to the eye.
    pub fn axes(&self) -> DMat3 {
        let turn = DMat3::from_rotation_y(self.azimuth) * DMat3::from_rotation_x(-self.elevation);
        self.level_axes() * turn
    }

    /// The axes when both angles are zero.
    fn level_axes(&self) -> DMat3 {
        let up = self.up.normalize_or(DVec3::Z);
        let right = DVec3::X.reject_from_normalized(up).normalize_or(DVec3::Y);
        DMat3::from_cols(right, up, right.cross(up))
    }

    /// Where the camera is.
    pub fn eye(&self) -> DVec3 {
        self.target + self.distance * self.axes().z_axis
    }

    /// Sets the distance and the angles so that the camera looks at its target from a point.
    pub fn set_eye(&mut self, eye: DVec3) {
        let offset = self.level_axes().transpose() * (eye - self.target);
        self.distance = offset.length();
        self.azimuth = (offset.x + 0.0).atan2(offset.z + 0.0);
        self.elevation = offset.y.atan2(offset.xz().length());
    }

    /// The height that the picture covers at the target's distance.
    pub fn height(&self) -> f64 {
        2.0 * self.distance * self.slope()
    }

    /// Narrows the field of view so that things look `factor` times as large. The eye stays where it
    /// is, and so never ends up inside the model.
    pub fn zoom(&mut self, factor: f64) {
        self.field_of_view = 2.0 * (self.slope() / factor).atan();
    }

    /// The ray through a place in a picture, in pixels from its top left corner: a point as far away
    /// as the target, and the unit direction away from the camera.
    pub fn ray(&self, pixel: [f64; 2], size: [u32; 2]) -> (DVec3, DVec3) {
        let size = DVec2::from(size.map(f64::from));
        let offset = (DVec2::from(pixel) - 0.5 * size) / DVec2::new(size.y, -size.y);
        let point = self.target + self.axes() * (self.height() * offset).extend(0.0);
        (
            point,
            if self.orthographic { -self.axes().z_axis } else { (point - self.eye()).normalize() },
        )
    }

    fn slope(&self) -> f64 {
        (0.5 * self.field_of_view).tan()
    }

    pub(super) fn check(&self) -> Result<(), RenderError> {
        let is_lens = 0.0 < self.field_of_view && self.field_of_view < PI;
        require(is_lens, "the field of view", "between 0 and 180 degrees")?;
        require(self.up.try_normalize().is_some(), "the camera's up", "a direction")?;
        require_positive(self.distance, "the camera's distance from its target")?;
        require(self.eye().is_finite(), "the camera's target and angles", "finite")
    }

    /// The matrix for things within `reach` of zero. Depth runs from 1 in front to 0 behind.
    pub(super) fn clip_from_world(&self, aspect: f64, reach: f64) -> DMat4 {
        let view = DMat4::from_mat3(self.axes().transpose());
        if self.orthographic {
            let (half, middle) = (0.5 * self.height(), view.transform_point3(self.target));
            let (x, y) = (aspect * half, half);
            return directx::orthographic(-x, x, -y, y, reach, -reach)
                * DMat4::from_translation(-middle.with_z(0.0))
                * view;
        }
        let near = (self.eye().dot(self.axes().z_axis) - reach).max(NEAREST * self.distance);
        directx::perspective_infinite_reverse(self.field_of_view, aspect, near)
            * view
            * DMat4::from_translation(-self.eye())
    }

    /// The same camera, moved so that some points around zero fill the picture.
    pub(super) fn fitted(self, points: &[DVec3], aspect: f64) -> Self {
        let (axes, slopes) = (self.axes(), FILL * self.slope() * DVec2::new(aspect, 1.0));
        let spread = if self.orthographic { DVec2::ZERO } else { slopes };
        // Where the four sides of the view, pushed in until they touch, cross the plane z = 0.
        let (mut low, mut high) = (DVec3::INFINITY, DVec3::NEG_INFINITY);
        for point in points.iter().map(|&point| axes.transpose() * point) {
            low = low.min(point - (spread * point.z).extend(0.0));
            high = high.max(point + (spread * point.z).extend(0.0));
        }
        let (middle, half) = (low.midpoint(high), 0.5 * (high - low));
        let eye = (half.xy() / slopes).max_element();
        let distance = if self.orthographic { eye } else { eye - middle.z };
        // A line seen end on, or a single point, has no size in the picture to go by.
        let distance = Some(distance.max(1.1 * half.z)).filter(|distance| distance.is_normal());
        Self { target: axes * middle, distance: distance.unwrap_or(1.0), ..self }
    }
}
