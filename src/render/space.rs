//! Coordinates in which f32 serves for any model, however large, small or far away.

use glam::{DAffine3, DVec3};

use crate::model::Model;
use crate::render::{Camera, RenderError};

/// The scene's coordinates: the model's bounds lie within 1 of zero.
#[derive(Clone, Copy, Debug)]
pub struct Space {
    center: DVec3,
    pub radius: f64,
}

impl Space {
    pub fn of(model: &Model) -> Result<Self, RenderError> {
        let [low, high] = model.bounds().ok_or(RenderError::Empty)?;
        let center = low.midpoint(high);
        let sizes = [0.5 * low.distance(high), center.length()];
        Ok(Self { center, radius: sizes.into_iter().find(|size| size.is_normal()).unwrap_or(1.0) })
    }

    /// Adds the step into the scene to one that ends in the model's coordinates.
    pub fn after(&self, mut transform: DAffine3) -> DAffine3 {
        transform.translation -= self.center;
        DAffine3::from_scale(DVec3::splat(self.radius.recip())) * transform
    }

    pub fn camera_in_scene(&self, camera: &Camera) -> Camera {
        let target = (camera.target - self.center) / self.radius;
        Camera { target, distance: camera.distance / self.radius, ..*camera }
    }

    pub fn camera_in_model(&self, camera: &Camera) -> Camera {
        let target = self.center + self.radius * camera.target;
        Camera { target, distance: camera.distance * self.radius, ..*camera }
    }
}
