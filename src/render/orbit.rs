//! Moving a camera as a hand would move the model.

use std::f64::consts::FRAC_PI_2;
use std::ops::RangeInclusive;

use glam::{DVec2, DVec3};

use super::{Camera, Scene, Style};

/// A camera that orbits, pans and zooms about a point of the model, for a viewer on any window system.
///
/// Places and steps are in heights of the picture, from its middle, with y up.
///
/// ```
/// use deboor::glam::{DVec2, DVec3};
/// use deboor::render::{Camera, Orbit};
///
/// let (mut orbit, corner) = (Orbit::new(Camera::default()), DVec3::ONE);
/// let place = orbit.place_of(corner);
/// orbit.turn(DVec2::new(0.4, 0.1), corner);
/// orbit.zoom(8.0, corner);
/// assert!(orbit.place_of(corner).distance(place) < 1e-12);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias = "controls", alias = "turntable")]
pub struct Orbit {
    /// The camera as it is now.
    pub camera: Camera,
    /// The camera as it was before any zooming.
    home: Camera,
}

impl Orbit {
    /// How many times the first camera's picture may be magnified. Farther in, f32 vertices are
    /// mostly grain.
    pub const ZOOMS: RangeInclusive<f64> = 0.01..=30_000.0;

    /// Starts from a camera.
    pub fn new(camera: Camera) -> Self {
        Self { camera, home: camera }
    }

    /// Fills the picture with the model, and keeps the direction of view.
    pub fn frame(&mut self, scene: &Scene, style: &Style, size: [u32; 2]) {
        self.camera.field_of_view = self.home.field_of_view.max(Camera::default().field_of_view);
        *self = Self::new(scene.framed(self.camera, style, size));
    }

    /// Where a point is in the picture.
    pub fn place_of(&self, point: DVec3) -> DVec2 {
        (self.camera.axes().transpose() * (point - self.camera.target)).truncate()
            / self.height_at(point)
    }

    /// Adds to the azimuth and the elevation, as if the camera were fixed to the pivot.
    pub fn turn(&mut self, radians: DVec2, pivot: DVec3) {
        let camera = &mut self.camera;
        let offset = camera.axes().transpose() * (camera.target - pivot);
        camera.azimuth += radians.x;
        camera.elevation = (camera.elevation + radians.y).clamp(-FRAC_PI_2, FRAC_PI_2);
        camera.target = pivot + camera.axes() * offset;
    }

    /// Moves the camera sideways, so that the pivot moves by a step in the picture.
    pub fn pan(&mut self, step: DVec2, pivot: DVec3) {
        self.camera.target -= self.camera.axes() * (self.height_at(pivot) * step).extend(0.0);
    }

    /// Magnifies about the pivot, within [`ZOOMS`](Self::ZOOMS): in by the lens, so that the eye never
    /// ends up inside the model, and out by stepping back.
    pub fn zoom(&mut self, factor: f64, pivot: DVec3) {
        let (place, old) = (self.place_of(pivot), self.home.height() / self.camera.height());
        let new = (old * factor).clamp(*Self::ZOOMS.start(), *Self::ZOOMS.end());
        self.camera.field_of_view = self.home.field_of_view;
        self.camera.zoom(new.max(1.0));
        self.camera.distance = self.home.distance / new.min(1.0);
        self.pan(place - self.place_of(pivot), pivot);
    }

    /// The height that the picture covers at a point's distance.
    fn height_at(&self, point: DVec3) -> f64 {
        let camera = &self.camera;
        let depth = (camera.eye() - point).dot(camera.axes().z_axis);
        camera.height() * if camera.orthographic { 1.0 } else { depth / camera.distance }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: [u32; 2] = [400, 300];
    const PIXEL: [f64; 2] = [310.0, 80.0];

    fn distance_from_ray(camera: &Camera, pixel: [f64; 2], point: DVec3) -> f64 {
        let (start, direction) = camera.ray(pixel, SIZE);
        (point - start).cross(direction).length()
    }

    #[test]
    fn the_pivot_stays_under_the_cursor() {
        for orthographic in [false, true] {
            let home = Camera { orthographic, ..Camera::default() };
            let (start, direction) = home.ray(PIXEL, SIZE);
            let (mut orbit, pivot) = (Orbit::new(home), start - 0.8 * direction);
            for (factor, turn) in [(2.5, 0.4), (0.2, -0.7), (2.0, 0.3)] {
                orbit.zoom(factor, pivot);
                orbit.turn(DVec2::splat(turn), pivot);
                assert!(distance_from_ray(&orbit.camera, PIXEL, pivot) < 1e-12);
            }
            assert!(orbit.camera.eye().distance(home.eye()) < 1e-12);
            orbit.pan(DVec2::new(0.1, 0.2), pivot);
            assert!(distance_from_ray(&orbit.camera, [340.0, 20.0], pivot) < 1e-12);
        }
    }
}
