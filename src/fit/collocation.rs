//! Interpolation on given knots, of values and of derivatives.

use super::banded::{System, support, underdetermined};
use super::samples::{check_parameters, check_points};
use super::{FitError, Samples};
use crate::{Curve, Knots, PerAxis, Point, Side, Spline, SplineError, coordinates_of};

/// What a curve or one of its derivatives must be at one parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Condition<P> {
    parameter: f64,
    order: usize,
    value: P,
}

impl<P: Point> Condition<P> {
    /// The curve passes through `point`.
    pub fn point(parameter: f64, point: P) -> Self {
        Self::derivative(parameter, 0, point)
    }

    /// The derivative of the given order is `value`.
    pub fn derivative(parameter: f64, order: usize, value: P) -> Self {
        Self { parameter, order, value }
    }
}

/// The spline on the given knots through the samples, which are as many as its control points.
///
/// It exists exactly when B-spline `i` is not zero at parameter `i` (the Schoenberg-Whitney
/// condition), and the error names the first point where that fails.
pub fn interpolate_on<const N: usize>(
    samples: &Samples<'_, N>,
    knots: impl PerAxis<Knots, N>,
) -> Result<Spline<N>, FitError> {
    let knots = knots.per_axis();
    samples.fit(&|line| {
        let knots = &knots[line.axis];
        line.check_distinct(1)?;
        check_square(knots, line.parameters.len())?;
        let rows = line.parameters.iter().enumerate().map(|(i, &t)| (t, 0, line.row(i)));
        Ok((knots.clone(), collocate(knots, line.axis, line.width, rows)?))
    })
}

/// The curve on the given knots that meets the conditions, which are as many as its control
/// points and in order of their parameters.
///
/// ```
/// use deboor::{Knots, fit::{Condition, interpolate_derivatives}};
/// let ease = [
///     Condition::point(0.0, 0.0),
///     Condition::derivative(0.0, 1, 0.0),
///     Condition::point(1.0, 1.0),
/// ];
/// let square = interpolate_derivatives(&ease, Knots::bezier(2)?)?;
/// assert!((square.point_as::<f64>(0.5)? - 0.25).abs() < 1e-15);
/// # Ok::<(), deboor::fit::FitError>(())
/// ```
pub fn interpolate_derivatives<P: Point>(
    conditions: &[Condition<P>],
    knots: Knots,
) -> Result<Curve, FitError> {
    let (parameters, values): (Vec<f64>, Vec<P>) =
        conditions.iter().map(|c| (c.parameter, c.value)).unzip();
    let values = coordinates_of(&values);
    check_square(&knots, conditions.len())?;
    check_points(&[conditions.len()], P::DIMENSION, &values)?;
    check_parameters(0, &parameters)?;
    let parameters = super::snapped(&parameters);
    let rows = parameters.iter().zip(conditions).zip(values.chunks_exact(P::DIMENSION));
    let rows = rows.map(|((&t, condition), value)| (t, condition.order, value));
    let coordinates = collocate(&knots, 0, P::DIMENSION, rows)?;
    Ok(Curve::from_coordinates(knots, P::DIMENSION, coordinates)?)
}

fn check_square(knots: &Knots, found: usize) -> Result<(), SplineError> {
    let (what, expected) = ("points for these knots", knots.point_count());
    if expected == found { Ok(()) } else { Err(SplineError::WrongCount { what, expected, found }) }
}

/// Solves for one `(parameter, order of derivative, values)` to each control point.
pub(super) fn collocate<'a>(
    knots: &Knots,
    axis: usize,
    width: usize,
    rows: impl Iterator<Item = (f64, usize, &'a [f64])>,
) -> Result<Vec<f64>, FitError> {
    let (mut system, mut span) = (System::new(knots, false, width), knots.degree());
    let (mut rows, mut previous) = (rows.enumerate().peekable(), None);
    while let Some((index, (t, order, values))) = rows.next() {
        knots.check_inside(axis, t)?;
        span = knots.span_near(span, t);
        let [start, end] = support(knots, index);
        // Rows at one parameter may come in any order, so those are left to the solver.
        let alone = previous != Some(t) && rows.peek().is_none_or(|(_, next)| next.0 != t);
        previous = Some(t);
        if t < start || t > end || (alone && order == 0 && is_zero_at(knots, t, index)) {
            return Err(FitError::SchoenbergWhitney { axis, index, value: t, start, end });
        }
        // Derivatives are scaled to the size of values, so that no equation drowns the others.
        let largest =
            || knots.basis_in_span(span, t, order).values().iter().fold(0.0, |m, b| b.abs().max(m));
        let factor = if order == 0 { 1.0 } else { 1.0 / largest() };
        if !factor.is_finite() {
            let (what, needed) = ("the order of a derivative", "at most the degree");
            return Err(SplineError::invalid(what, order as f64, needed).into());
        }
        system.add((span, t, order), factor, values);
    }
    system.solve().map_err(|index| underdetermined(knots, axis, index))
}

/// Whether B-spline `index` is zero at `t`.
pub(super) fn is_zero_at(knots: &Knots, t: f64, index: usize) -> bool {
    let [start, end] = support(knots, index);
    if t != start && t != end {
        return t < start || t > end;
    }
    let basis = knots.basis_in_span(knots.span(t, Side::Right), t, 0);
    let value = index.checked_sub(basis.first()).and_then(|k| basis.values().get(k));
    value.is_none_or(|&value| value == 0.0)
}
