//! One named piece of geometry.

use glam::DAffine3;

use super::Face;
use crate::{Curve, Knots, SplineError, SplineView, Surface, Volume};

/// Red, green and blue from 0 to 1, in sRGB.
pub type Color = [f32; 3];

/// A curve, a face or a volume.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Geometry {
    /// A curve.
    Curve(Curve),
    /// A surface, whole or trimmed.
    Face(Face),
    /// A volume.
    Volume(Volume),
}

impl Geometry {
    /// The degree and knots of each parameter axis: one for a curve, two for a face, three for a
    /// volume.
    pub fn knots(&self) -> &[Knots] {
        self.view().knots
    }

    /// The number of coordinates of a point.
    pub fn dimension(&self) -> usize {
        self.view().dimension
    }

    /// Whether the spline has weights.
    pub fn is_rational(&self) -> bool {
        self.view().weights.is_some()
    }

    /// The image under an affine map.
    pub fn transform(&self, map: DAffine3) -> Result<Self, SplineError> {
        Ok(match self {
            _ if map == DAffine3::IDENTITY => self.clone(),
            Self::Curve(curve) => Self::Curve(curve.transform(map)?),
            Self::Face(face) => Self::Face(face.transform(map)?),
            Self::Volume(volume) => Self::Volume(volume.transform(map)?),
        })
    }

    pub(crate) fn view(&self) -> SplineView<'_> {
        match self {
            Self::Curve(curve) => curve.view(),
            Self::Face(face) => face.surface.view(),
            Self::Volume(volume) => volume.view(),
        }
    }
}

/// Geometry with the name and colour that its file gave it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shape {
    /// The curve, face or volume.
    pub geometry: Geometry,
    /// Its name. This is text from a file: escape it for wherever it goes.
    pub name: Option<String>,
    /// Its colour.
    pub color: Option<Color>,
}

impl From<Geometry> for Shape {
    fn from(geometry: Geometry) -> Self {
        Self { geometry, name: None, color: None }
    }
}

impl From<Curve> for Shape {
    fn from(curve: Curve) -> Self {
        Geometry::Curve(curve).into()
    }
}

impl From<Surface> for Shape {
    fn from(surface: Surface) -> Self {
        Face::new(surface).into()
    }
}

impl From<Face> for Shape {
    fn from(face: Face) -> Self {
        Geometry::Face(face).into()
    }
}

impl From<Volume> for Shape {
    fn from(volume: Volume) -> Self {
        Geometry::Volume(volume).into()
    }
}
