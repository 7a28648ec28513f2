//! Data to fit, and the driver that applies a method along each of its axes.

use std::borrow::Cow;

use super::{FitError, Swing, snapped};
use crate::polynomial::distance;
use crate::{
    Knots, Layout, MAX_MAGNITUDE, Net, PerAxis, Point, Spline, SplineError, coordinates_of,
};

/// Points with their parameters: a sequence if `N` is 1, and else a grid whose last axis varies
/// fastest. Parameters never fall along an axis. `f64` data is borrowed, not copied.
///
/// ```
/// use deboor::fit::Samples;
/// let function = Samples::new(&[0.0, 1.0, 3.0], &[2.0, 5.0, 4.0])?;
/// let heights = Samples::grid([&[0.0, 1.0], &[0.0, 1.0, 2.0]], &[1.0, 2.0, 1.0, 3.0, 5.0, 2.0])?;
/// assert_eq!((function.sizes(), heights.sizes()), ([3], [2, 3]));
/// # Ok::<(), deboor::fit::FitError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Samples<'a, const N: usize> {
    parameters: [Cow<'a, [f64]>; N],
    weights: [Option<&'a [f64]>; N],
    dimension: usize,
    coordinates: Cow<'a, [f64]>,
}

/// How far a spline is from data, each point measured at its own parameter and without weights.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Residual {
    /// The largest distance.
    pub max: f64,
    /// The root of the mean squared distance.
    pub rms: f64,
    /// The index of the farthest point.
    pub farthest: usize,
}

impl Residual {
    pub(super) fn of(distances: &[f64]) -> Self {
        let farther =
            |best: (usize, f64), (i, &d): (usize, &f64)| if d > best.1 { (i, d) } else { best };
        let (farthest, max) = distances.iter().enumerate().fold((0, 0.0), farther);
        let rms = (distances.iter().map(|d| d * d).sum::<f64>() / distances.len() as f64).sqrt();
        Self { max, rms, farthest }
    }
}

impl<'a> Samples<'a, 1> {
    /// A point, or a number, at each parameter.
    pub fn new<P: Point>(parameters: &'a [f64], points: &'a [P]) -> Result<Self, FitError> {
        Self::grid([parameters], points)
    }
}

impl<'a, const N: usize> Samples<'a, N> {
    /// A point, or a number, at each combination of the parameters of the axes.
    pub fn grid<P: Point>(parameters: [&'a [f64]; N], points: &'a [P]) -> Result<Self, FitError> {
        Self::checked(parameters.map(Cow::from), P::DIMENSION, coordinates_of(points))
    }

    /// [`grid`](Self::grid) for points whose dimension is known only at run time.
    pub fn from_coordinates(
        parameters: impl PerAxis<&'a [f64], N>,
        dimension: usize,
        coordinates: &'a [f64],
    ) -> Result<Self, FitError> {
        Self::checked(parameters.per_axis().map(Cow::from), dimension, coordinates.into())
    }

    pub(super) fn checked(
        mut parameters: [Cow<'a, [f64]>; N],
        dimension: usize,
        coordinates: Cow<'a, [f64]>,
    ) -> Result<Self, FitError> {
        const { assert!(N >= 1 && N <= 3, "samples have 1, 2 or 3 parameter axes") };
        check_points(&parameters.each_ref().map(|axis| axis.len()), dimension, &coordinates)?;
        for (axis, parameters) in parameters.iter_mut().enumerate() {
            check_parameters(axis, parameters)?;
            if let Cow::Owned(snapped) = snapped(parameters) {
                *parameters = snapped.into();
            }
        }
        Ok(Self { parameters, weights: [None; N], dimension, coordinates })
    }

    /// The points of a spline on a grid of parameters.
    pub(super) fn of_spline(
        spline: &Spline<N>,
        parameters: [Vec<f64>; N],
    ) -> Result<Self, FitError> {
        let coordinates = points_at(spline, parameters.each_ref().map(Vec::as_slice))?.into();
        let (parameters, dimension) = (parameters.map(Cow::from), spline.dimension());
        Ok(Self { parameters, weights: [None; N], dimension, coordinates })
    }

    /// Gives each position along `axis` a weight, by which least squares multiplies its squared
    /// distances. Zero leaves it out. In a grid the weights of the axes multiply.
    pub fn with_weights(mut self, axis: usize, weights: &'a [f64]) -> Result<Self, FitError> {
        let missing = SplineError::IndexOutOfRange { what: "axis", index: axis, count: N };
        check_weights(axis, self.parameters.get(axis).ok_or(missing)?.len(), weights)?;
        self.weights[axis] = Some(weights);
        Ok(self)
    }

    /// The parameters of each axis, [`snapped`].
    pub fn parameters(&self) -> [&[f64]; N] {
        self.parameters.each_ref().map(|axis| &**axis)
    }

    /// The number of points along each axis.
    pub fn sizes(&self) -> [usize; N] {
        self.parameters().map(<[f64]>::len)
    }

    /// The number of coordinates of a point.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// How far a spline is from these points.
    pub fn residual(&self, spline: &Spline<N>) -> Result<Residual, FitError> {
        Ok(Residual::of(&self.distances(spline)?))
    }

    /// Where a spline lies far outside these points, if it does. A fit can have a tiny residual
    /// and still do so between them.
    ///
    /// ```
    /// use deboor::fit::{Ends, Samples, interpolate};
    /// let samples = Samples::new(&[0.0, 1.0, 1.001, 2.0], &[0.0, 0.0, 1.0, 1.0])?;
    /// assert!(samples.swing(&interpolate(&samples, 3, Ends::Free)?)?.is_some());
    /// assert!(samples.swing(&interpolate(&samples, 1, Ends::Free)?)?.is_none());
    /// # Ok::<(), deboor::fit::FitError>(())
    /// ```
    pub fn swing(&self, spline: &Spline<N>) -> Result<Option<Swing<N>>, FitError> {
        check_dimension(spline, self.dimension)?;
        let domain = std::array::from_fn(|axis| self.line(axis).domain());
        Ok(Swing::find(spline, domain, &self.coordinates)?)
    }

    pub(super) fn distances(&self, spline: &Spline<N>) -> Result<Vec<f64>, FitError> {
        let dimension = self.dimension;
        check_dimension(spline, dimension)?;
        (0..N).try_for_each(|axis| self.line(axis).check_inside(&spline.knots()[axis]))?;
        let points = points_at(spline, self.parameters())?;
        let pairs = points.chunks_exact(dimension).zip(self.coordinates.chunks_exact(dimension));
        Ok(pairs.map(|(a, b)| distance(a, b)).collect())
    }

    /// The parameters and weights of one axis, with no values.
    pub(super) fn line(&self, axis: usize) -> Line<'_> {
        Line {
            axis,
            parameters: &self.parameters[axis],
            weights: self.weights[axis],
            values: &[],
            width: 0,
        }
    }

    /// Applies a linear method along each axis in turn, each time to what the last one gave.
    pub(super) fn fit(
        &self,
        method: &dyn Fn(Line<'_>) -> Result<Fitted, FitError>,
    ) -> Result<Spline<N>, FitError> {
        let lines: [Line<'_>; N] = std::array::from_fn(|axis| self.line(axis));
        along_each_axis(lines, self.dimension, &self.coordinates, method)
    }
}

fn points_at<const N: usize>(
    spline: &Spline<N>,
    parameters: [&[f64]; N],
) -> Result<Vec<f64>, SplineError> {
    let ((mut values, width), mut sizes) = (spline.view().homogeneous(), spline.sizes());
    for (axis, knots) in spline.knots().iter().enumerate() {
        let matrix = knots.collocation_matrix(parameters[axis], 0)?;
        values = matrix.apply(&values, Layout::along(&sizes, axis, width));
        sizes[axis] = matrix.row_count();
    }
    Ok(Net::from_homogeneous(values, spline.dimension(), spline.is_rational()).coordinates)
}

pub(super) fn check_dimension<const N: usize>(
    spline: &Spline<N>,
    expected: usize,
) -> Result<(), SplineError> {
    let found = spline.dimension();
    if found == expected { Ok(()) } else { Err(SplineError::WrongPointType { expected, found }) }
}

/// Data along one axis: a row of `width` values at each parameter.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line<'a> {
    pub axis: usize,
    pub parameters: &'a [f64],
    pub weights: Option<&'a [f64]>,
    pub values: &'a [f64],
    pub width: usize,
}

/// Knots, and a row of values for each of their control points.
pub(super) type Fitted = (Knots, Vec<f64>);

impl<'a> Line<'a> {
    #[inline]
    pub fn row(&self, index: usize) -> &'a [f64] {
        &self.values[index * self.width..][..self.width]
    }

    #[inline]
    pub fn weight(&self, index: usize) -> f64 {
        self.weights.map_or(1.0, |weights| weights[index])
    }

    pub fn domain(&self) -> [f64; 2] {
        [self.parameters[0], self.parameters[self.parameters.len() - 1]]
    }

    /// The distinct parameters that have any weight.
    pub fn sites(&self) -> Vec<f64> {
        let weighted = self.parameters.iter().enumerate().filter(|&(i, _)| self.weight(i) > 0.0);
        let mut sites: Vec<f64> = weighted.map(|(_, &t)| t).collect();
        sites.dedup();
        sites
    }

    pub fn check_count(&self, needed: usize, found: usize) -> Result<(), FitError> {
        if found < needed {
            Err(FitError::TooFewPoints { axis: self.axis, needed, found })
        } else {
            Ok(())
        }
    }

    /// Refuses repeated parameters, and fewer than `needed`.
    pub fn check_distinct(&self, needed: usize) -> Result<(), FitError> {
        match self.parameters.windows(2).position(|pair| pair[0] == pair[1]) {
            Some(i) => Err(FitError::RepeatedParameter {
                axis: self.axis,
                index: i + 1,
                value: self.parameters[i],
            }),
            None => self.check_count(needed, self.parameters.len()),
        }
    }

    pub fn check_inside(&self, knots: &Knots) -> Result<(), FitError> {
        Ok(self.domain().into_iter().try_for_each(|t| knots.check_inside(self.axis, t))?)
    }
}

/// Fits along the first axis and moves it to the end, `N` times over.
pub(super) fn along_each_axis<const N: usize>(
    lines: [Line<'_>; N],
    dimension: usize,
    values: &[f64],
    method: &dyn Fn(Line<'_>) -> Result<Fitted, FitError>,
) -> Result<Spline<N>, FitError> {
    let (mut values, mut knots) = (Cow::from(values), Vec::with_capacity(N));
    for line in lines {
        let width = values.len() / line.parameters.len();
        let (fitted, rows) = method(Line { values: &values, width, ..line })?;
        values = if width == dimension { rows } else { transposed(&rows, width, dimension) }.into();
        knots.push(fitted);
    }
    let knots: [Knots; N] = knots.try_into().expect("there is one knot vector for each axis");
    Ok(Spline::from_coordinates(knots, dimension, values.into_owned())?)
}

/// Exchanges rows of `width` values and columns of points.
pub(super) fn transposed(rows: &[f64], width: usize, dimension: usize) -> Vec<f64> {
    let mut columns = Vec::with_capacity(rows.len());
    for column in (0..width).step_by(dimension) {
        rows.chunks_exact(width)
            .for_each(|row| columns.extend_from_slice(&row[column..][..dimension]));
    }
    columns
}

pub(super) fn first_invalid(values: &[f64]) -> Option<usize> {
    let is_valid = |value: &f64| value.abs() <= MAX_MAGNITUDE;
    // The usual answer is none, and a loop with no early exit finds that with vector instructions.
    if values.iter().fold(true, |all, value| all & is_valid(value)) {
        return None;
    }
    values.iter().position(|value| !is_valid(value))
}

pub(super) fn check_points(
    sizes: &[usize],
    dimension: usize,
    coordinates: &[f64],
) -> Result<(), FitError> {
    if dimension == 0 {
        return Err(
            SplineError::WrongDimension { what: "a fit", needed: "1 or more", found: 0 }.into()
        );
    }
    let expected = sizes.iter().fold(1, |count, size| size.saturating_mul(count));
    if expected.saturating_mul(dimension) != coordinates.len() {
        let found = coordinates.len() / dimension;
        return Err(SplineError::WrongCount { what: "points", expected, found }.into());
    }
    if let Some(axis) = sizes.iter().position(|&size| size == 0) {
        return Err(FitError::TooFewPoints { axis, needed: 2, found: 0 });
    }
    match first_invalid(coordinates) {
        Some(i) => Err(FitError::InvalidPoint { index: i / dimension, value: coordinates[i] }),
        None => Ok(()),
    }
}

pub(super) fn check_parameters(axis: usize, parameters: &[f64]) -> Result<(), FitError> {
    if let Some(index) = first_invalid(parameters) {
        return Err(FitError::InvalidParameter { axis, index, value: parameters[index] });
    }
    match parameters.windows(2).position(|pair| pair[1] < pair[0]) {
        Some(i) => {
            Err(FitError::UnsortedParameters { axis, index: i + 1, value: parameters[i + 1] })
        }
        None => Ok(()),
    }
}

pub(super) fn check_weights(axis: usize, expected: usize, weights: &[f64]) -> Result<(), FitError> {
    if weights.len() != expected {
        return Err(
            SplineError::WrongCount { what: "weights", expected, found: weights.len() }.into()
        );
    }
    match weights.iter().position(|weight| !(0.0..=MAX_MAGNITUDE).contains(weight)) {
        Some(index) => Err(FitError::InvalidWeight { axis, index, value: weights[index] }),
        None => Ok(()),
    }
}
