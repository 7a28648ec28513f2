//! The plane of `--section`, before the model and the camera are known.

use deboor::glam::DVec3;
use deboor::render::{Camera, Scene, Section};

use crate::flags::{finite, point};

/// The points `p` for which `normal · p = level`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane {
    normal: DVec3,
    /// Without one, it passes through the middle of the model.
    level: Option<f64>,
    /// Whether the camera's side is cut away, instead of the normal's.
    faces_camera: bool,
}

impl Plane {
    /// Through the middle of the model, across an axis.
    #[cfg(feature = "view")]
    pub fn across(axis: usize) -> Self {
        Self { normal: DVec3::AXES[axis], level: None, faces_camera: true }
    }

    pub fn parse(text: &str) -> Result<Self, &'static str> {
        const EXPECTED: &str =
            "expected an axis or a normal, and perhaps a place along it: z, -x, y=2.5 or 1,1,0=3";
        let (direction, level) = text
            .split_once('=')
            .map_or((text, None), |(direction, level)| (direction, Some(level)));
        let level = level.map(finite).transpose().map_err(|_| EXPECTED)?;
        let name = direction.trim_start_matches(['+', '-']);
        let Some(axis) = ["x", "y", "z"].iter().position(|axis| axis.eq_ignore_ascii_case(name))
        else {
            let normal = point(direction).ok().filter(|normal| normal.try_normalize().is_some());
            return Ok(Self { normal: normal.ok_or(EXPECTED)?, level, faces_camera: false });
        };
        let sign = if direction.starts_with('-') { -1.0 } else { 1.0 };
        let (normal, level) = (sign * DVec3::AXES[axis], level.map(|level| sign * level));
        Ok(Self { normal, level, faces_camera: name == direction })
    }

    pub fn section(self, scene: &Scene, camera: &Camera) -> Section {
        let ([low, high], normal) = (scene.bounds(), self.normal);
        let middle = low.midpoint(high);
        let point = middle
            + normal
                * self
                    .level
                    .map_or(0.0, |level| (level - normal.dot(middle)) / normal.length_squared());
        let section = Section::new(point, normal);
        if self.faces_camera { section.facing(camera) } else { section }
    }
}
