//! A degree with its knot vector: the B-spline basis along one axis.

use std::borrow::Cow;
use std::iter::repeat_n;

use super::{MAX_DEGREE, MAX_MAGNITUDE, SplineError};

/// The knots of a line. Most curves of a CAD model are lines, and they all share these.
const LINE: &[f64] = &[0.0, 0.0, 1.0, 1.0];

/// Which polynomial piece answers for a parameter that lies exactly on a knot.
///
/// At the ends of the domain there is only one piece, and both sides give it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Side {
    /// The piece that ends at the knot.
    Left,
    /// The piece that starts at the knot.
    #[default]
    Right,
}

/// A degree and a valid knot vector.
///
/// Knots are finite and sorted, none appears more than `degree + 1` times, and the domain is not
/// empty. They are compared exactly: no epsilon, no snapping.
///
/// ```
/// use deboor::Knots;
/// let full = Knots::new(2, [0.0, 0.0, 0.0, 1.0, 2.0, 2.0, 2.0])?;
/// assert_eq!(full, Knots::from_short(2, [0.0, 0.0, 1.0, 2.0, 2.0])?);
/// assert_eq!(full, Knots::from_multiplicities(2, [(0.0, 3), (1.0, 1), (2.0, 3)])?);
/// assert_eq!((full.point_count(), full.domain()), (4, [0.0, 2.0]));
/// # Ok::<(), deboor::SplineError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[doc(alias("KnotVector", "knot vector"))]
pub struct Knots {
    degree: usize,
    values: Cow<'static, [f64]>,
}

impl Knots {
    /// From the full form, which has `points + degree + 1` knots.
    pub fn new(degree: usize, values: impl Into<Vec<f64>>) -> Result<Self, SplineError> {
        Self::checked(degree, values.into())
    }

    /// From the short form of openNURBS, which leaves out the first and the last knot because
    /// they have no effect inside the domain.
    pub fn from_short(degree: usize, values: impl Into<Vec<f64>>) -> Result<Self, SplineError> {
        let mut values = values.into();
        check_degree(degree)?;
        if degree == 0 {
            return Err(SplineError::ShortKnotsOfDegreeZero);
        }
        check_length(degree, 2 * degree, values.len())?;
        check_order(&values)?;
        values.insert(0, values[0]);
        values.push(values[values.len() - 1]);
        Self::checked(degree, values)
    }

    /// From the full form given as `(value, multiplicity)` pairs, as in STEP.
    pub fn from_multiplicities(
        degree: usize,
        knots: impl IntoIterator<Item = (f64, usize)>,
    ) -> Result<Self, SplineError> {
        check_degree(degree)?;
        let mut values = Vec::new();
        for (value, multiplicity) in knots {
            check_multiplicity(degree, value, multiplicity)?;
            values.extend(repeat_n(value, multiplicity));
        }
        Self::checked(degree, values)
    }

    /// Clamped knots at 0, 1, 2, …: the spline starts and ends on its end control points.
    #[doc(alias("clamped"))]
    pub fn open_uniform(degree: usize, point_count: usize) -> Result<Self, SplineError> {
        let knots = Self::uniform(degree, point_count)?;
        let [start, end] = knots.domain();
        Self::checked(degree, knots.values.iter().map(|t| t.clamp(start, end) - start).collect())
    }

    /// The simple knots 0, 1, 2, …, whose domain is `[degree, point_count]`.
    pub fn uniform(degree: usize, point_count: usize) -> Result<Self, SplineError> {
        check_degree(degree)?;
        if point_count <= degree {
            return Err(SplineError::TooFewPoints { degree, found: point_count });
        }
        Self::checked(degree, (0..=point_count + degree).map(|i| i as f64).collect())
    }

    /// The knots of a single Bezier piece on `[0, 1]`.
    pub fn bezier(degree: usize) -> Result<Self, SplineError> {
        check_degree(degree)?;
        let values = (0..2 * degree + 2).map(|i| f64::from(i > degree));
        Ok(Self { degree, values: if degree == 1 { LINE.into() } else { values.collect() } })
    }

    /// One period of knots, both ends included, continued periodically on either side.
    ///
    /// The spline closes smoothly when its last `degree` control points repeat its first.
    pub fn periodic(degree: usize, period: &[f64]) -> Result<Self, SplineError> {
        check_degree(degree)?;
        check_length(degree, 2, period.len())?;
        check_order(period)?;
        let spans = period.len() as isize - 1;
        let length = period[spans as usize] - period[0];
        // Measuring from the nearer end keeps a repeated end knot exactly repeated.
        let knot = |i: isize| match i {
            ..0 => {
                let turns = (-i / spans) as f64 * length;
                period[0] - turns - (period[spans as usize] - period[(spans + i % spans) as usize])
            }
            _ if i <= spans => period[i as usize],
            _ => {
                let turns = (i / spans - 1) as f64 * length;
                period[spans as usize] + turns + (period[(i % spans) as usize] - period[0])
            }
        };
        Self::checked(degree, (-(degree as isize)..=spans + degree as isize).map(knot).collect())
    }

    fn checked(degree: usize, mut values: Vec<f64>) -> Result<Self, SplineError> {
        check_degree(degree)?;
        check_length(degree, 2 * degree + 2, values.len())?;
        check_order(&values)?;
        for run in values.chunk_by(|a, b| a == b) {
            check_multiplicity(degree, run[0], run.len())?;
        }
        // Turns -0 into 0, so that equal knots have equal bits.
        values.iter_mut().for_each(|value| *value += 0.0);
        let knots =
            Self { degree, values: if values == LINE { LINE.into() } else { values.into() } };
        let [start, end] = knots.domain();
        if start == end {
            return Err(SplineError::EmptyDomain { value: start });
        }
        Ok(knots)
    }

    /// The degree of the polynomial pieces.
    #[inline]
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The knots in full form.
    #[inline]
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The knots in short form: all but the first and the last.
    pub fn short_values(&self) -> &[f64] {
        &self.values[1..self.values.len() - 1]
    }

    /// Each distinct knot with the number of times it appears.
    pub fn multiplicities(&self) -> impl Iterator<Item = (f64, usize)> + '_ {
        self.values.chunk_by(|a, b| a == b).map(|run| (run[0], run.len()))
    }

    /// The number of B-splines, and so of control points along this axis.
    #[inline]
    pub fn point_count(&self) -> usize {
        self.values.len() - self.degree - 1
    }

    /// The start and the end of the interval on which the B-splines sum to one.
    #[inline]
    pub fn domain(&self) -> [f64; 2] {
        [self.values[self.degree], self.values[self.point_count()]]
    }

    /// The distinct knots of the domain, ends included: where the polynomial pieces meet.
    #[doc(alias("breakpoints"))]
    pub fn breaks(&self) -> impl Iterator<Item = f64> + '_ {
        self.values[self.degree..=self.point_count()].chunk_by(|a, b| a == b).map(|run| run[0])
    }

    /// The first of the [`breaks`](Self::breaks) within `slack` of a parameter, or else the parameter.
    pub(crate) fn snap(&self, t: f64, slack: f64) -> f64 {
        self.breaks().find(|knot| (knot - t).abs() <= slack).unwrap_or(t)
    }

    /// The index `i` of each non-empty span `[values[i], values[i + 1])` of the domain.
    pub fn spans(&self) -> impl Iterator<Item = usize> + '_ {
        (self.degree..self.point_count()).filter(|&i| self.values[i] < self.values[i + 1])
    }

    /// Whether both ends of the domain are repeated often enough for the spline to start and end
    /// on control points.
    pub fn is_clamped(&self) -> bool {
        let short = self.short_values();
        self.degree == 0 || [short[0], short[short.len() - 1]] == self.domain()
    }

    /// The index `i` of the non-empty span `[values[i], values[i + 1])` that holds `t`, by
    /// binary search. Beyond the domain it is the nearest span.
    #[inline]
    #[doc(alias("find_span"))]
    pub fn span(&self, t: f64, side: Side) -> usize {
        let [start, end] = self.domain();
        let interior = &self.values[self.degree + 1..self.point_count()];
        let passed = if t >= end || (side == Side::Left && t > start) {
            let t = t.min(end);
            interior.partition_point(|&knot| knot < t)
        } else {
            let t = t.max(start);
            interior.partition_point(|&knot| knot <= t)
        };
        self.degree + passed
    }

    /// The `index`-th of `count` evenly spaced parameters from the start of the domain to its
    /// end, both exactly. Grids are evaluated at these.
    #[inline]
    pub fn grid_parameter(&self, index: usize, count: usize) -> f64 {
        let [start, end] = self.domain();
        let last = count.saturating_sub(1).max(1);
        let t = start + index as f64 * (end - start) / last as f64;
        if index < last && t < end { t } else { end }
    }

    /// Refuses a parameter outside the domain, NaN included.
    #[inline]
    pub(crate) fn check_inside(&self, axis: usize, value: f64) -> Result<(), SplineError> {
        let [start, end] = self.domain();
        if (start..=end).contains(&value) {
            Ok(())
        } else {
            Err(SplineError::OutsideDomain { axis, value, start, end })
        }
    }
}

fn check_degree(degree: usize) -> Result<(), SplineError> {
    if degree > MAX_DEGREE { Err(SplineError::DegreeTooHigh { degree }) } else { Ok(()) }
}

fn check_length(degree: usize, needed: usize, found: usize) -> Result<(), SplineError> {
    if found < needed { Err(SplineError::TooFewKnots { degree, needed, found }) } else { Ok(()) }
}

fn check_multiplicity(degree: usize, value: f64, multiplicity: usize) -> Result<(), SplineError> {
    if multiplicity > degree + 1 {
        return Err(SplineError::KnotRepeatedTooOften { value, multiplicity, degree });
    }
    Ok(())
}

fn check_order(values: &[f64]) -> Result<(), SplineError> {
    let mut previous = f64::NEG_INFINITY;
    for (index, &value) in values.iter().enumerate() {
        if value.is_nan() || value.abs() > MAX_MAGNITUDE {
            return Err(SplineError::InvalidKnot { index, value });
        }
        if value < previous {
            return Err(SplineError::UnsortedKnots { index, value, previous });
        }
        if value > previous && value - previous < 1.0 / MAX_MAGNITUDE {
            return Err(SplineError::KnotsTooClose { index, value });
        }
        previous = value;
    }
    Ok(())
}
