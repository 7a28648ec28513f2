//! The B-splines themselves, by the Cox-de Boor recurrence.

use super::{Knots, MAX_DEGREE, Side, SplineError};

/// The `degree + 1` B-splines that can be non-zero at a parameter, or their derivatives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Basis {
    first: usize,
    count: usize,
    values: [f64; MAX_DEGREE + 1],
}

impl Basis {
    /// The index of the first of them, which is also the index of its control point.
    #[inline]
    pub fn first(&self) -> usize {
        self.first
    }

    /// Their values, in order.
    #[inline]
    pub fn values(&self) -> &[f64] {
        &self.values[..self.count]
    }
}

impl Knots {
    /// The B-splines at `t`, by the recurrence
    /// `B[j,d] = (t - t[j]) / (t[j+d] - t[j]) B[j,d-1] + (t[j+d+1] - t) / (t[j+d+1] - t[j+1]) B[j+1,d-1]`.
    pub fn basis(&self, t: f64) -> Result<Basis, SplineError> {
        self.basis_derivative(t, 0, Side::Right)
    }

    /// A derivative of the B-splines at `t`: the last `order` steps of the recurrence become
    /// `B'[j,d] = d B[j,d-1] / (t[j+d] - t[j]) - d B[j+1,d-1] / (t[j+d+1] - t[j+1])`.
    pub fn basis_derivative(&self, t: f64, order: usize, side: Side) -> Result<Basis, SplineError> {
        self.check_inside(0, t)?;
        Ok(self.basis_in_span(self.span(t, side), t, order))
    }

    /// The polynomial pieces of the non-empty `span`, at any `t`.
    #[inline]
    pub(crate) fn basis_in_span(&self, span: usize, t: f64, order: usize) -> Basis {
        let (degree, knots) = (self.degree(), self.values());
        let mut values = [0.0; MAX_DEGREE + 1];
        if order <= degree {
            values[0] = 1.0;
            for level in 1..=degree {
                let mut carried = 0.0;
                for (j, value) in values[..level].iter_mut().enumerate() {
                    let (low, high) = (knots[span + 1 + j - level], knots[span + 1 + j]);
                    let (kept, passed) = if level + order <= degree {
                        ((high - t) / (high - low), (t - low) / (high - low))
                    } else {
                        let slope = level as f64 / (high - low);
                        (-slope, slope)
                    };
                    (*value, carried) = (carried + kept * *value, passed * *value);
                }
                values[level] = carried;
            }
        }
        Basis { first: span - degree, count: degree + 1, values }
    }
}
