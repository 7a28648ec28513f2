//! The one tensor-product type behind curves, surfaces and volumes.

use glam::DVec3;

use super::{Knots, MAX_MAGNITUDE, Packed, PerAxis, Point, SplineError, coordinates_of};
use crate::spatial::in_space;

/// A spline with one parameter.
#[doc(alias("NurbsCurve", "BSplineCurve"))]
pub type Curve = Spline<1>;
/// A spline with two parameters.
#[doc(alias("NurbsSurface", "BSplineSurface"))]
pub type Surface = Spline<2>;
/// A spline with three parameters.
#[doc(alias("trivariate", "NurbsVolume"))]
pub type Volume = Spline<3>;

/// A B-spline or NURBS with `N` parameter axes and control points of any dimension.
///
/// Control points are listed with the last axis varying fastest. They are never multiplied by
/// their weights. A spline is valid by construction.
///
/// ```
/// use deboor::{Curve, Knots, glam::DVec2};
/// let points = [DVec2::X, DVec2::ONE, DVec2::Y];
/// let arc = Curve::new(Knots::bezier(2)?, &points)?.with_weights([1.0, 0.5f64.sqrt(), 1.0])?;
/// assert!((arc.point_as::<DVec2>(0.3)?.length() - 1.0).abs() < 1e-15);
/// # Ok::<(), deboor::SplineError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[doc(alias("NURBS", "BSpline", "B-spline"))]
pub struct Spline<const N: usize> {
    knots: [Knots; N],
    dimension: usize,
    coordinates: Box<[f64]>,
    weights: Option<Box<[f64]>>,
}

impl<const N: usize> Spline<N> {
    /// A polynomial spline from numbers, arrays or glam vectors.
    pub fn new<P: Point>(knots: impl PerAxis<Knots, N>, points: &[P]) -> Result<Self, SplineError> {
        Self::from_coordinates(knots, P::DIMENSION, coordinates_of(points))
    }

    /// A polynomial spline whose dimension is known only at run time: `dimension` coordinates
    /// for each control point in turn.
    pub fn from_coordinates(
        knots: impl PerAxis<Knots, N>,
        dimension: usize,
        coordinates: impl Into<Vec<f64>>,
    ) -> Result<Self, SplineError> {
        const { assert!(N >= 1 && N <= 3, "a spline has 1, 2 or 3 parameter axes") };
        let (knots, coordinates) = (knots.per_axis(), coordinates.into());
        if dimension == 0 {
            let (what, needed) = ("a spline", "1 or more");
            return Err(SplineError::WrongDimension { what, needed, found: 0 });
        }
        let count = knots.iter().fold(1usize, |n, k| n.saturating_mul(k.point_count()));
        if coordinates.len() % dimension == 0 {
            check_count("control points for these knots", count, coordinates.len() / dimension)?;
        }
        check_count("coordinates", count.saturating_mul(dimension), coordinates.len())?;
        check_coordinates(&coordinates, 0, dimension)?;
        Ok(Self { knots, dimension, coordinates: coordinates.into(), weights: None })
    }

    /// Makes the spline rational, with one positive weight for each control point.
    ///
    /// Weights that are all equal cancel, and mean no weights.
    #[doc(alias("rational"))]
    pub fn with_weights(mut self, weights: impl Into<Vec<f64>>) -> Result<Self, SplineError> {
        let weights = weights.into();
        check_count("weights", self.point_count(), weights.len())?;
        check_weights(&weights)?;
        self.weights = weights.iter().any(|&weight| weight != weights[0]).then(|| weights.into());
        Ok(self)
    }

    /// The degree and knots of each axis.
    #[inline]
    pub fn knots(&self) -> &[Knots; N] {
        &self.knots
    }

    /// The degree of each axis.
    pub fn degrees(&self) -> [usize; N] {
        self.knots.each_ref().map(Knots::degree)
    }

    /// The number of control points along each axis.
    pub fn sizes(&self) -> [usize; N] {
        self.knots.each_ref().map(Knots::point_count)
    }

    /// The start and the end of each axis.
    pub fn domain(&self) -> [[f64; 2]; N] {
        self.knots.each_ref().map(Knots::domain)
    }

    /// The number of coordinates of a point.
    #[inline]
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The number of control points.
    pub fn point_count(&self) -> usize {
        self.coordinates.len() / self.dimension
    }

    /// The coordinates of all control points, one point after another.
    #[inline]
    pub fn coordinates(&self) -> &[f64] {
        &self.coordinates
    }

    /// The control points, each as its coordinates.
    #[doc(alias("poles", "control vertices", "coefficients"))]
    pub fn control_points(&self) -> std::slice::ChunksExact<'_, f64> {
        self.coordinates.chunks_exact(self.dimension)
    }

    /// The control points as arrays or glam vectors of the spline's dimension.
    pub fn control_points_as<P: Point>(&self) -> Result<Vec<P>, SplineError> {
        self.check_point_type::<P>()?;
        let mut points = vec![P::zeroed(); self.point_count()];
        Packed(&mut points).scalars().write(0, &self.coordinates);
        Ok(points)
    }

    /// Moves the control points from index `first` on. Knots and weights stay.
    pub fn set_control_points<P: Point>(
        &mut self,
        first: usize,
        points: &[P],
    ) -> Result<(), SplineError> {
        self.check_point_type::<P>()?;
        let (end, count) = (first.saturating_add(points.len()), self.point_count());
        if end > count {
            let what = "control point";
            return Err(SplineError::IndexOutOfRange { what, index: end - 1, count });
        }
        let coordinates = coordinates_of(points);
        check_coordinates(&coordinates, first, self.dimension)?;
        self.coordinates[first * self.dimension..end * self.dimension]
            .copy_from_slice(&coordinates);
        Ok(())
    }

    /// Scales the control points about the origin, unless that takes one out of range.
    pub(crate) fn scale(&mut self, factor: f64) -> Result<(), SplineError> {
        let largest = self.coordinates.iter().fold(0.0, |largest, x| x.abs().max(largest));
        check_coordinates(&[largest * factor], 0, 1)?;
        self.coordinates.iter_mut().for_each(|x| *x *= factor);
        Ok(())
    }

    /// The weights of a rational spline.
    #[inline]
    pub fn weights(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }

    /// Whether the spline has weights.
    pub fn is_rational(&self) -> bool {
        self.weights.is_some()
    }

    #[inline]
    pub(crate) fn view(&self) -> SplineView<'_> {
        SplineView {
            knots: &self.knots,
            dimension: self.dimension,
            coordinates: &self.coordinates,
            weights: self.weights(),
        }
    }

    pub(crate) fn check_point_type<P: Point>(&self) -> Result<(), SplineError> {
        if P::DIMENSION == self.dimension {
            return Ok(());
        }
        Err(SplineError::WrongPointType { expected: P::DIMENSION, found: self.dimension })
    }
}

/// Lets one spline stand wherever a slice of them is taken.
impl<const N: usize> AsRef<[Spline<N>]> for Spline<N> {
    fn as_ref(&self) -> &[Self] {
        std::slice::from_ref(self)
    }
}

/// A borrowed spline whose number of axes is known at run time, so that code is compiled once.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SplineView<'a> {
    pub knots: &'a [Knots],
    pub dimension: usize,
    pub coordinates: &'a [f64],
    pub weights: Option<&'a [f64]>,
}

impl<'a> SplineView<'a> {
    #[inline]
    pub fn control_point(&self, index: usize) -> &'a [f64] {
        &self.coordinates[index * self.dimension..][..self.dimension]
    }

    /// The first three coordinates of a control point, with zeros for those it lacks.
    #[inline]
    pub fn control_point_in_space(&self, index: usize) -> DVec3 {
        in_space(self.control_point(index))
    }

    #[inline]
    pub fn weight(&self, index: usize) -> f64 {
        self.weights.map_or(1.0, |weights| weights[index])
    }

    pub fn point_count(&self) -> usize {
        self.coordinates.len() / self.dimension
    }

    /// The degree of each axis, with zeros for the axes it lacks.
    #[inline]
    pub fn degrees(&self) -> [usize; 3] {
        std::array::from_fn(|axis| self.knots.get(axis).map_or(0, Knots::degree))
    }

    /// How far apart neighbouring control points are along each axis, counted in points.
    #[inline]
    pub fn strides(&self) -> [usize; 3] {
        let size = |axis| self.knots.get(axis).map_or(1, Knots::point_count);
        [size(1) * size(2), size(2), 1]
    }
}

pub(crate) fn check_count(
    what: &'static str,
    expected: usize,
    found: usize,
) -> Result<(), SplineError> {
    if expected == found { Ok(()) } else { Err(SplineError::WrongCount { what, expected, found }) }
}

pub(crate) fn check_weights(weights: &[f64]) -> Result<(), SplineError> {
    let allowed = 1.0 / MAX_MAGNITUDE..=MAX_MAGNITUDE;
    match weights.iter().position(|weight| !allowed.contains(weight)) {
        Some(index) => Err(SplineError::InvalidWeight { index, value: weights[index] }),
        None => Ok(()),
    }
}

pub(crate) fn check_coordinates(
    values: &[f64],
    first: usize,
    dimension: usize,
) -> Result<(), SplineError> {
    match values.iter().position(|value| value.is_nan() || value.abs() > MAX_MAGNITUDE) {
        Some(i) => {
            Err(SplineError::InvalidPoint { index: first + i / dimension, value: values[i] })
        }
        None => Ok(()),
    }
}
