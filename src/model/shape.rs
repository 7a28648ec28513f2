//! One named piece of geometry.

use glam::DAffine3;

use super::{Appearance, Color, Face, Triangles};
use crate::spatial::Aabb;
use crate::{Curve, Knots, SplineError, SplineView, Surface, Volume};

/// A curve, a face, a volume or a set of triangles.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Geometry {
    /// A curve.
    Curve(Curve),
    /// A surface, whole or trimmed.
    Face(Face),
    /// A volume.
    Volume(Volume),
    /// A face that is given only as triangles.
    Triangles(Triangles),
}

impl Geometry {
    /// The degree and knots of each parameter axis: one for a curve, two for a face, three for a
    /// volume, and none for triangles.
    pub fn knots(&self) -> &[Knots] {
        self.spline().map_or(&[], |spline| spline.knots)
    }

    /// A word for it: `curve`, `volume`, `triangles`, `face`, or the [name](super::Analytic::name) of a
    /// face's analytic surface.
    pub fn kind_name(&self) -> &'static str {
        match self {
            Self::Curve(_) => "curve",
            Self::Face(face) => face.analytic.map_or("face", |analytic| analytic.name()),
            Self::Volume(_) => "volume",
            Self::Triangles(_) => "triangles",
        }
    }

    /// The number of coordinates of a point.
    pub fn dimension(&self) -> usize {
        self.spline().map_or(3, |spline| spline.dimension)
    }

    /// Whether the spline has weights.
    pub fn is_rational(&self) -> bool {
        self.spline().is_some_and(|spline| spline.weights.is_some())
    }

    /// The image under an affine map.
    pub fn transform(&self, map: DAffine3) -> Result<Self, SplineError> {
        Ok(match self {
            _ if map == DAffine3::IDENTITY => self.clone(),
            Self::Curve(curve) => Self::Curve(curve.transform(map)?),
            Self::Face(face) => Self::Face(face.transform(map)?),
            Self::Volume(volume) => Self::Volume(volume.transform(map)?),
            Self::Triangles(triangles) => Self::Triangles(triangles.transform(map)?),
        })
    }

    pub(crate) fn spline(&self) -> Option<SplineView<'_>> {
        match self {
            Self::Curve(curve) => Some(curve.view()),
            Self::Face(face) => Some(face.surface.view()),
            Self::Volume(volume) => Some(volume.view()),
            Self::Triangles(_) => None,
        }
    }

    /// The box around all its control points, or its triangles.
    pub(crate) fn hull(&self) -> Aabb {
        match self {
            Self::Triangles(triangles) => triangles.iter().flatten().collect(),
            _ => self.spline().iter().map(SplineView::aabb).collect(),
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
    /// From 0 for opaque to 1 for clear.
    pub transparency: f32,
}

impl Shape {
    /// Its colour and its transparency.
    pub fn appearance(&self) -> Appearance {
        Appearance::new(self.color, self.transparency)
    }
}

impl From<Geometry> for Shape {
    fn from(geometry: Geometry) -> Self {
        Self { geometry, name: None, color: None, transparency: 0.0 }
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
