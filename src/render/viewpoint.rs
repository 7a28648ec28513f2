//! A camera described by what differs from a scene's own.

use glam::DVec3;

use super::{Camera, Scene, Style};

/// What is wanted of a camera. Whatever is left open is chosen to frame the model. Start from the
/// default, and change its fields. Angles are in radians.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Viewpoint {
    /// The turn about `up`.
    pub azimuth: Option<f64>,
    /// How far above the target's level the eye is.
    pub elevation: Option<f64>,
    /// How many times the framed model is magnified.
    pub zoom: f64,
    /// The point in the middle of the picture.
    pub target: Option<DVec3>,
    /// Where the camera is, in place of the angles.
    pub eye: Option<DVec3>,
    /// The direction that stays upright.
    pub up: DVec3,
    /// The angle between the top and the bottom of the picture.
    pub field_of_view: Option<f64>,
    /// Whether rays are parallel. They are for a flat model anyway, unless an eye or a field of
    /// view is given.
    pub orthographic: bool,
}

impl Default for Viewpoint {
    fn default() -> Self {
        Self {
            azimuth: None,
            elevation: None,
            zoom: 1.0,
            target: None,
            eye: None,
            up: DVec3::Z,
            field_of_view: None,
            orthographic: false,
        }
    }
}

impl Viewpoint {
    /// The camera for a picture of a scene in a style.
    pub fn camera(&self, scene: &Scene, style: &Style, size: [u32; 2]) -> Camera {
        let mut camera = scene.camera();
        let (is_flat, eye) = (camera.orthographic, camera.eye());
        camera.up = self.up;
        if is_flat {
            camera.set_eye(eye);
        }
        camera.azimuth = self.azimuth.unwrap_or(camera.azimuth);
        camera.elevation = self.elevation.unwrap_or(camera.elevation);
        camera.field_of_view = self.field_of_view.unwrap_or(camera.field_of_view);
        camera.orthographic =
            self.orthographic || (is_flat && self.field_of_view.is_none() && self.eye.is_none());
        camera = scene.framed(camera, style, size);
        camera.zoom(self.zoom.max(1.0));
        camera.distance /= self.zoom.min(1.0);
        camera.target = self.target.unwrap_or(camera.target);
        if let Some(eye) = self.eye {
            camera.set_eye(eye);
        }
        camera
    }
}
