//! Interpolation on knots that follow from the parameters and the ends.

use super::banded::{System, underdetermined};
use super::collocation::collocate;
use super::rounding::{closing_gaps, gap};
use super::samples::{Fitted, Line, first_invalid};
use super::{FitError, Samples, cubic};
use crate::polynomial::lerp;
use crate::{Knots, PerAxis, Spline, SplineError};

/// What settles an interpolating spline at the ends of an axis.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Ends {
    /// "Not a knot": the parameters next to the ends are no knots. It reproduces polynomials of
    /// its degree. At even degrees the knots lie midway between the parameters.
    #[default]
    Free,
    /// No second derivative at the ends, which gives the cubic that bends least. At degree
    /// `2m - 1` the derivatives of order `m` to `2m - 2` are zero.
    Natural,
    /// A closed spline that is as smooth at its seam as anywhere. The last point must repeat the
    /// first, but for rounding.
    Periodic,
    /// The given first derivatives, for a cubic curve.
    Hermite {
        /// The derivative at the first point.
        start: Vec<f64>,
        /// The derivative at the last point.
        end: Vec<f64>,
    },
    /// The slopes of the first and the last chord as derivatives, for a cubic.
    Chord,
}

/// The smoothest spline of the given degree through the samples: piecewise linear at degree 1,
/// and C2 at degree 3. A grid is interpolated along each axis in turn.
///
/// With free ends, the error falls as the spacing to the power `degree + 1`.
///
/// ```
/// use deboor::fit::{Ends, Samples, interpolate};
/// let (x, y) = ([0.0, 1.0, 2.0, 4.0, 5.0], [0.0, 1.0, 8.0, 64.0, 125.0]);
/// let cube = interpolate(&Samples::new(&x, &y)?, 3, Ends::Free)?;
/// assert!((cube.point_as::<f64>(3.0)? - 27.0).abs() < 1e-13);
/// # Ok::<(), deboor::fit::FitError>(())
/// ```
pub fn interpolate<const N: usize>(
    samples: &Samples<'_, N>,
    degrees: impl PerAxis<usize, N>,
    ends: impl PerAxis<Ends, N>,
) -> Result<Spline<N>, FitError> {
    let (degrees, ends) = (degrees.per_axis(), ends.per_axis());
    if N > 1 && ends.iter().any(|ends| matches!(ends, Ends::Hermite { .. })) {
        return Err(FitError::Unsuitable { method: "a Hermite end", needs: "a curve, not a grid" });
    }
    samples.fit(&|line| interpolate_line(line, degrees[line.axis], &ends[line.axis]))
}

pub(super) fn interpolate_line(
    line: Line<'_>,
    degree: usize,
    ends: &Ends,
) -> Result<Fitted, FitError> {
    Knots::bezier(degree)?;
    let needed = match ends {
        Ends::Free => degree + 1,
        Ends::Natural => degree.div_ceil(2),
        _ => 2,
    };
    line.check_distinct(needed.max(2))?;
    let (x, last) = (line.parameters, line.parameters.len() - 1);
    match ends {
        Ends::Free if degree == 3 && x.len() >= cubic::MIN_POINTS => cubic::interpolate_free(line),
        Ends::Free => with_end_rows(
            line,
            Knots::clamped(degree, line.domain(), free_knots(degree, x))?,
            [&[]; 2],
        ),
        Ends::Periodic => periodic(line, degree),
        Ends::Natural if degree % 2 == 1 => {
            let zeros: Vec<_> =
                (degree.div_ceil(2)..degree).map(|order| (order, &[][..])).collect();
            with_end_rows(line, knots_at_points(line, degree)?, [&zeros; 2])
        }
        Ends::Natural => {
            Err(FitError::Unsuitable { method: "a natural end", needs: "an odd degree" })
        }
        _ if degree != 3 => {
            Err(FitError::Unsuitable { method: "a given end slope", needs: "degree 3" })
        }
        Ends::Hermite { start, end } => with_slopes(line, start, end),
        Ends::Chord => with_slopes(line, &chord_slope(line, 0), &chord_slope(line, last - 1)),
    }
}

/// The interior knots of interpolation with free ends at the given sites.
pub(super) fn free_knots(degree: usize, sites: &[f64]) -> Vec<f64> {
    let inner = &sites[degree.div_ceil(2)..sites.len() - degree.div_ceil(2)];
    if degree % 2 == 1 { inner.to_vec() } else { middles(inner) }
}

/// The interior breaks of periodic interpolation at the given sites, whose last repeats the first.
pub(super) fn periodic_knots(degree: usize, sites: &[f64]) -> Vec<f64> {
    let open = &sites[..sites.len() - 1];
    if degree % 2 == 1 { open[1..].to_vec() } else { middles(open) }
}

fn middles(sites: &[f64]) -> Vec<f64> {
    sites.windows(2).map(|pair| lerp([pair[0], pair[1]], 0.5)).collect()
}

/// The divided difference between point `index` and the next.
pub(super) fn chord_slope(line: Line<'_>, index: usize) -> Vec<f64> {
    let step = line.parameters[index + 1] - line.parameters[index];
    line.row(index).iter().zip(line.row(index + 1)).map(|(a, b)| (b - a) / step).collect()
}

fn knots_at_points(line: Line<'_>, degree: usize) -> Result<Knots, SplineError> {
    let interior = &line.parameters[1..line.parameters.len() - 1];
    Knots::clamped(degree, line.domain(), interior.iter().copied())
}

fn with_slopes(line: Line<'_>, start: &[f64], end: &[f64]) -> Result<Fitted, FitError> {
    for slope in [start, end] {
        if slope.len() != line.width {
            let what = "coordinates of an end derivative";
            return Err(
                SplineError::WrongCount { what, expected: line.width, found: slope.len() }.into()
            );
        }
        if let Some(c) = first_invalid(slope) {
            return Err(SplineError::invalid("an end derivative", slope[c], "finite").into());
        }
    }
    with_end_rows(line, knots_at_points(line, 3)?, [&[(1, start)], &[(1, end)]])
}

/// Interpolates with further `(order, values)` of derivatives at each end.
fn with_end_rows(
    line: Line<'_>,
    knots: Knots,
    extra: [&[(usize, &[f64])]; 2],
) -> Result<Fitted, FitError> {
    let (last, domain) = (line.parameters.len() - 1, line.domain());
    let point = |i: usize| (line.parameters[i], 0, line.row(i));
    let at_end =
        |end: usize| extra[end].iter().map(move |&(order, values)| (domain[end], order, values));
    let rows = [point(0)].into_iter().chain(at_end(0)).chain((1..last).map(point));
    let rows = rows.chain(at_end(1).rev()).chain([point(last)]);
    let mut solution = collocate(&knots, line.axis, line.width, rows)?;
    // The ends are control points, and whoever joins curves needs them to the last bit.
    let tail = solution.len() - line.width;
    solution[..line.width].copy_from_slice(line.row(0));
    solution[tail..].copy_from_slice(line.row(last));
    Ok((knots, solution))
}

fn periodic(line: Line<'_>, degree: usize) -> Result<Fitted, FitError> {
    let (axis, last, [start, end]) = (line.axis, line.parameters.len() - 1, line.domain());
    let gap = gap(line.row(0), line.row(last));
    if gap > 0.0 && gap > closing_gaps(line.width, line.values).1 {
        return Err(FitError::NotClosed { axis, last, gap });
    }
    let breaks = [&[start][..], &periodic_knots(degree, line.parameters), &[end]].concat();
    let knots = Knots::periodic(degree, &breaks)?;
    let (mut system, mut span) = (System::new(&knots, true, line.width), degree);
    for (index, &t) in line.parameters[..last].iter().enumerate() {
        span = knots.span_near(span, t);
        system.add((span, t, 0), 1.0, line.row(index));
    }
    let solution = system.solve().map_err(|index| underdetermined(&knots, axis, index))?;
    Ok((knots, solution))
}
