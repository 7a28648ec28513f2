//! Coordinates in which f32 serves for any model, however large, small or far away.

use glam::{DAffine3, DVec3};

use super::error::require;
use super::{Camera, RenderError};
use crate::spatial::Aabb;

/// Things this many of their own sizes from zero would lose a bit or two of an f32.
const FAR: f64 = 2.0;
/// The farthest that a point may be from the origin, leaving an f32 room for its square.
pub const MAX_REACH: f64 = 1e18;
/// The least size at which patches stand well clear of their least scale.
const MIN_SIZE: f64 = 1e-12;

/// Coordinates that are measured from a center, in units of a radius.
#[derive(Clone, Copy, Debug)]
pub struct Space {
    pub center: DVec3,
    pub radius: f64,
}

impl Space {
    /// Those in which a box lies within 1 of zero.
    pub fn around(bounds: Aabb) -> Self {
        let center = if bounds.is_empty() { DVec3::ZERO } else { bounds.center() };
        let sizes = [0.5 * bounds.diagonal(), center.length()];
        Self { center, radius: sizes.into_iter().find(|size| size.is_normal()).unwrap_or(1.0) }
    }

    /// Those that keep the units of a box, and its origin too unless that is far away.
    pub fn near(bounds: Aabb) -> Result<Self, RenderError> {
        let (middle, size) = (bounds.center(), bounds.diagonal());
        let fits = size == 0.0 || (MIN_SIZE..MAX_REACH / (1.0 + FAR)).contains(&size);
        require(fits, "the surfaces' size", "from 1e-12 to 1e17, for f32 vertices to hold it")?;
        Ok(Self {
            center: if middle.length() > FAR * size { middle } else { DVec3::ZERO },
            radius: 1.0,
        })
    }

    /// Adds the step into these coordinates to one that ends outside them.
    pub fn after(&self, mut transform: DAffine3) -> DAffine3 {
        transform.translation -= self.center;
        DAffine3::from_scale(DVec3::splat(self.radius.recip())) * transform
    }

    /// The step out of them.
    pub fn outward(&self) -> DAffine3 {
        DAffine3::from_translation(self.center) * DAffine3::from_scale(DVec3::splat(self.radius))
    }

    pub fn inside(&self, point: DVec3) -> DVec3 {
        (point - self.center) / self.radius
    }

    pub fn camera_in_scene(&self, camera: &Camera) -> Camera {
        let target = self.inside(camera.target);
        Camera { target, distance: camera.distance / self.radius, ..*camera }
    }

    pub fn camera_in_model(&self, camera: &Camera) -> Camera {
        let target = self.center + self.radius * camera.target;
        Camera { target, distance: camera.distance * self.radius, ..*camera }
    }
}
