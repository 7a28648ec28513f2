//! Units of length by name, and changing a model's.

use glam::{DAffine3, DVec3};

use super::{Analytic, Face, Geometry, Topology};
use crate::SplineError;

const UNITS: [(&str, f64); 11] = [
    ("m", 1.0),
    ("mm", 1e-3),
    ("cm", 1e-2),
    ("km", 1e3),
    ("µm", 1e-6),
    ("in", 0.0254),
    ("ft", 0.3048),
    ("mi", 1609.344),
    ("mil", 2.54e-5),
    ("µin", 2.54e-8),
    ("nm", 1e-9),
];

/// The length in metres of `m`, `mm`, `cm`, `km`, `µm`, `nm`, `in`, `ft`, `mi`, `mil` or `µin`.
///
/// ```
/// use deboor::model::{unit_length, unit_name};
/// assert_eq!((unit_length("in"), unit_name(0.001)), (Some(0.0254), Some("mm")));
/// ```
pub fn unit_length(name: &str) -> Option<f64> {
    UNITS.iter().find(|unit| unit.0 == name).map(|unit| unit.1)
}

/// The name of the unit that is so many metres long, if [`unit_length`] knows one.
pub fn unit_name(metres: f64) -> Option<&'static str> {
    let is_same = |length: f64| (metres / length - 1.0).abs() < 4.0 * f64::EPSILON;
    UNITS.iter().find(|unit| is_same(unit.1)).map(|unit| unit.0)
}

/// What lengths in one unit are multiplied by to be in another. Two that differ only by the way
/// they were written are one.
pub fn scale_between(from: f64, to: f64) -> f64 {
    const SAME_UNIT: f64 = 1e-12;
    if (from / to - 1.0).abs() < SAME_UNIT { 1.0 } else { from / to }
}

impl Geometry {
    /// Scales it about the origin, in place. Parameters stay as they are.
    pub(crate) fn scale(&mut self, factor: f64) -> Result<(), SplineError> {
        match self {
            Self::Curve(curve) => curve.scale(factor),
            Self::Face(face) => face.scale(factor),
            Self::Volume(volume) => volume.scale(factor),
            Self::Triangles(triangles) => triangles
                .transform(DAffine3::from_scale(DVec3::splat(factor)))
                .map(|scaled| *triangles = scaled),
        }
    }
}

impl Face {
    fn scale(&mut self, factor: f64) -> Result<(), SplineError> {
        self.analytic.iter_mut().for_each(|analytic| analytic.scale(factor));
        self.curves_in_space_mut().try_for_each(|curve| curve.scale(factor))?;
        self.surface.scale(factor)
    }
}

impl Analytic {
    fn scale(&mut self, factor: f64) {
        self.frame_mut().translation *= factor;
        match self {
            Self::Plane { .. } => {}
            Self::Cylinder { radius, .. }
            | Self::Cone { radius, .. }
            | Self::Sphere { radius, .. } => *radius *= factor,
            Self::Torus { major, minor, .. } => {
                (*major, *minor) = (*major * factor, *minor * factor)
            }
        }
    }
}

impl Topology {
    pub(crate) fn scale(&mut self, factor: f64) -> Result<(), SplineError> {
        self.vertices.iter_mut().for_each(|vertex| *vertex *= factor);
        self.edges
            .iter_mut()
            .flat_map(|edge| &mut edge.curve)
            .try_for_each(|curve| curve.scale(factor))
    }
}
