//! The rules for parameters outside the domain.

use crate::{Knots, Side};

/// What happens to a parameter outside the domain.
///
/// A parameter to which the rule gives no value is an error: NaN under any rule but `Nan`,
/// infinity under `Extend` and `Wrap`, and a parameter so far out that extending would overflow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outside {
    /// Fail, naming the first such row.
    #[default]
    Error,
    /// Use the nearer end of the domain.
    Clamp,
    /// Continue the first or the last polynomial piece.
    Extend,
    /// Shift by whole lengths of the domain, as suits a closed spline.
    Wrap,
    /// Fill the row with NaN.
    Nan,
}

/// How much extending may magnify the control points: beyond it, f32 would overflow.
const MAX_GROWTH: f64 = 1e30;

impl Outside {
    /// The parameter to evaluate in place of `t`: NaN for a row of NaN, `None` for an error.
    #[inline]
    pub(crate) fn resolve(self, knots: &Knots, t: f64, was_f32: bool) -> Option<f64> {
        let [start, end] = knots.domain();
        if (start..=end).contains(&t) { Some(t) } else { self.resolve_outside(knots, t, was_f32) }
    }

    #[cold]
    fn resolve_outside(self, knots: &Knots, t: f64, was_f32: bool) -> Option<f64> {
        let [start, end] = knots.domain();
        let nearest = t.clamp(start, end);
        if was_f32 && t.is_finite() && t as f32 == nearest as f32 {
            return Some(nearest);
        }
        match self {
            Self::Nan => Some(f64::NAN),
            Self::Clamp if !t.is_nan() => Some(nearest),
            Self::Wrap if t.is_finite() => {
                // Remainders are exact, whereas `t - start` would round a far-off parameter.
                let length = end - start;
                Some((start + (t % length - start % length).rem_euclid(length)).min(end))
            }
            Self::Extend if t.is_finite() => {
                let span = knots.span(t, Side::Right);
                let widths =
                    (t - nearest).abs() / (knots.values()[span + 1] - knots.values()[span]);
                (widths.powi(knots.degree().max(1) as i32) <= MAX_GROWTH).then_some(t)
            }
            _ => None,
        }
    }
}
