//! From the numbers in a file to a valid spline, with the repairs that all formats share.

use super::error::{Result, malformed};
use super::note::Notes;
use crate::sort::Arrange;
use crate::{Knots, MAX_DEGREE, Spline, SplineError, SplineView};

/// Knots this close, as a fraction of their whole range, are one knot written with noise, if
/// they are out of order or at a clamped end. Exporters print 10 to 15 digits.
const KNOT_NOISE: f64 = 1e-10;

/// A parameter range that misses an end of the domain by this fraction of it means that end.
/// Ranges are often printed with fewer digits than knots.
const RANGE_NOISE: f64 = 2e-6;

/// The order of a file's control points: the axes, from the fastest varying to the slowest.
pub type AxisOrder = [usize; 3];
pub const FIRST_AXIS_FASTEST: AxisOrder = [0, 1, 2];
pub const LAST_AXIS_FASTEST: AxisOrder = [2, 1, 0];

/// One axis as a file gives it. The knots may be in full or short form.
#[derive(Clone, Debug)]
pub struct RawAxis {
    pub degree: usize,
    pub count: usize,
    pub knots: Vec<f64>,
}

/// Control points as a file gives them, not multiplied by their weights.
#[derive(Clone, Debug)]
pub struct RawPoints {
    pub dimension: usize,
    pub coordinates: Vec<f64>,
    pub weights: Option<Vec<f64>>,
    pub order: AxisOrder,
}

impl RawPoints {
    pub fn into_spline<const N: usize>(
        self,
        axes: [RawAxis; N],
        notes: &mut Notes,
    ) -> Result<Spline<N>> {
        let (knots, points) = self.repair(axes.into(), notes)?;
        let knots: [Knots; N] = std::array::from_fn(|axis| knots[axis].clone());
        let spline = Spline::from_coordinates(knots, points.dimension, points.coordinates)?;
        Ok(match points.weights {
            Some(weights) => spline.with_weights(weights)?,
            None => spline,
        })
    }

    /// Valid knots, and the points that belong to them with the last axis varying fastest.
    fn repair(self, axes: Vec<RawAxis>, notes: &mut Notes) -> Result<(Vec<Knots>, Self)> {
        let sizes = std::array::from_fn(|axis| axes.get(axis).map_or(1, |axis| axis.count));
        self.check(sizes)?;
        let mut kept = [vec![0], vec![0], vec![0]];
        let mut knots = Vec::new();
        for (axis, kept) in axes.into_iter().zip(&mut kept) {
            let repaired;
            (repaired, *kept) = axis.repair(notes)?;
            knots.push(repaired);
        }
        if self.order == LAST_AXIS_FASTEST && kept.each_ref().map(Vec::len) == sizes {
            return Ok((knots, self));
        }
        let [first, second, third] = strides(sizes, self.order);
        let mut indices = Vec::new();
        for i in &kept[0] {
            for j in &kept[1] {
                indices.extend(kept[2].iter().map(|k| i * first + j * second + k * third));
            }
        }
        let point = |&index: &usize| &self.coordinates[index * self.dimension..][..self.dimension];
        let coordinates = indices.iter().flat_map(point).copied().collect();
        let weights = self.weights.map(|weights| indices.iter().map(|&i| weights[i]).collect());
        Ok((
            knots,
            Self { coordinates, weights, order: LAST_AXIS_FASTEST, dimension: self.dimension },
        ))
    }

    /// Checks counts and weights here, so that errors number the points as the file does.
    fn check(&self, sizes: [usize; 3]) -> Result<()> {
        let expected = sizes.iter().fold(1usize, |count, &size| count.saturating_mul(size));
        let found = self.coordinates.len().checked_div(self.dimension).unwrap_or(0);
        if found == 0 {
            malformed!("there are no control points");
        }
        if found != expected {
            return Err(SplineError::WrongCount { what: "control points", expected, found }.into());
        }
        let Some(weights) = &self.weights else { return Ok(()) };
        if weights.len() != expected {
            return Err(SplineError::WrongCount {
                what: "weights",
                expected,
                found: weights.len(),
            }
            .into());
        }
        match weights.iter().position(|&weight| weight.is_nan() || weight <= 0.0) {
            Some(index) => Err(SplineError::InvalidWeight { index, value: weights[index] }.into()),
            None => Ok(()),
        }
    }
}

fn strides(sizes: [usize; 3], order: AxisOrder) -> [usize; 3] {
    let (mut strides, mut stride) = ([0; 3], 1);
    for axis in order {
        strides[axis] = stride;
        stride *= sizes[axis];
    }
    strides
}

/// The indices of a spline's control points in the order in which a file lists them.
pub fn in_file_order(
    spline: SplineView<'_>,
    order: AxisOrder,
) -> impl Iterator<Item = usize> + use<> {
    let sizes: [usize; 3] =
        std::array::from_fn(|axis| spline.knots.get(axis).map_or(1, Knots::point_count));
    let (listed, stored) = (strides(sizes, order), spline.strides());
    (0..spline.point_count())
        .map(move |n| (0..3).map(|axis| n / listed[axis] % sizes[axis] * stored[axis]).sum())
}

impl RawAxis {
    /// The knots, and the indices of the control points that have any effect.
    fn repair(self, notes: &mut Notes) -> Result<(Knots, Vec<usize>)> {
        let Self { degree, count, mut knots } = self;
        if degree > MAX_DEGREE {
            return Err(SplineError::DegreeTooHigh { degree }.into());
        }
        if count <= degree {
            return Err(SplineError::TooFewPoints { degree, found: count }.into());
        }
        let full = count + degree + 1;
        if degree > 0 && knots.len() + 2 == full {
            knots.insert(0, knots[0]);
            knots.push(knots[knots.len() - 1]);
        }
        if knots.len() != full {
            malformed!(
                "{count} control points of degree {degree} need {full} knots, found {}",
                knots.len()
            );
        }
        remove_noise(&mut knots, degree, notes);
        if !knots.is_sorted() || knots[degree] == knots[count] {
            return Ok((Knots::new(degree, knots)?, Vec::new()));
        }
        // A B-spline whose knots are all equal is zero everywhere.
        let kept: Vec<usize> = (0..count).filter(|&i| knots[i] < knots[i + degree + 1]).collect();
        if let Some(first) = (0..count).find(|&i| knots[i] == knots[i + degree + 1]) {
            notes.repaired(format!(
                "knot {:?} appears more than the {} times that degree {degree} allows; dropped {} \
                 of {count} control points along its axis, which had no effect",
                knots[first],
                degree + 1,
                count - kept.len()
            ));
            knots = kept.iter().copied().chain(count..full).map(|i| knots[i]).collect();
        }
        Ok((Knots::new(degree, knots)?, kept))
    }
}

fn remove_noise(knots: &mut [f64], degree: usize, notes: &mut Notes) {
    let (first, last, length) = (knots[0], knots[knots.len() - 1], knots.len());
    let noise = KNOT_NOISE * (last - first);
    if !noise.is_finite() {
        return;
    }
    let mut start = 0;
    for run in knots.chunk_by_mut(|a, b| (a - b).abs() <= noise) {
        let is_clamped_end = run.len() > degree && (start == 0 || start + run.len() == length);
        let suspects = match (run.is_sorted(), is_clamped_end) {
            (false, _) => 0..run.len(),
            (true, true) if start == 0 => 0..degree + 1,
            (true, true) => run.len() - degree - 1..run.len(),
            (true, false) => 0..0,
        };
        start += run.len();
        let run = &mut run[suspects];
        if run.iter().any(|&knot| knot != run[0]) {
            let meant = most_likely(run);
            let stray = run.iter().copied().find(|&knot| knot != meant).unwrap_or(meant);
            notes.repaired(format!("knot {stray:?} is read as {meant:?}, like those beside it"));
            run.fill(meant);
        }
    }
}

/// The most frequent of some values, and among those the one with the fewest digits.
fn most_likely(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.hot_sort_by(f64::total_cmp);
    let brevity = |value: f64| std::cmp::Reverse(format!("{value:?}").len());
    let runs = sorted.chunk_by(|a, b| a == b);
    runs.max_by_key(|run| (run.len(), brevity(run[0]))).map_or(values[0], |run| run[0])
}

/// The part of a spline that a file's parameter range selects along one axis, in either order.
pub fn select_range<const N: usize>(
    spline: Spline<N>,
    axis: usize,
    [from, to]: [f64; 2],
    notes: &mut Notes,
) -> Result<Spline<N>> {
    let [start, end] = spline.domain()[axis];
    let noise = RANGE_NOISE * (end - start);
    let (low, high) = (from.min(to), from.max(to));
    let range = [
        if low < start + noise { start } else { low },
        if high > end - noise { end } else { high },
    ];
    if from.is_nan() || to.is_nan() || range[0] >= range[1] || low == high {
        notes.repaired(format!(
            "the parameter range {from:?} to {to:?} selects nothing; the whole domain is used"
        ));
        return Ok(spline);
    }
    if low < start - noise || high > end + noise {
        notes.repaired(format!(
            "the parameter range {from:?} to {to:?} is cut to the knots' domain, {start:?} to {end:?}"
        ));
    }
    Ok(if range == [start, end] { spline } else { spline.restrict(axis, range)? })
}
