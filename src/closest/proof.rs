//! A proof, from one local minimum, that the squared distance to a piece stays above a level.
//!
//! With `N / D` for the squared distance, `N - level D` must not be negative. Cut at the minimum, it
//! rises from a corner of each part, and then all its Bernstein coefficients are positive unless its
//! Hessian has mixed terms. Those are first taken away as squares, which can only lower it.

use glam::DVec2;

use super::descent::Lower;
use super::piece::Local;
use super::square::SquareTerms;
use crate::MAX_DEGREE;

const MAX_SIZE: usize = 2 * MAX_DEGREE + 1;

/// Coefficients, and room for their parts.
#[derive(Default)]
pub(super) struct Proof([Vec<f64>; 2]);

impl Proof {
    /// `ratios` are those of `terms` for the query, and `curvature` is as in a `Foot`. False
    /// means only that there is no proof.
    pub fn stays_above(
        &mut self,
        terms: &SquareTerms,
        ratios: &[f64],
        level: f64,
        at: Local,
        curvature: Lower,
    ) -> bool {
        let [values, parts] = &mut self.0;
        values.clear();
        values.extend(ratios.iter().map(|ratio| ratio - level));
        values.iter_mut().zip(terms.denominator()).for_each(|(value, weight)| *value *= weight);
        for (a, b) in [(1, 0), (2, 0), (2, 1)] {
            take_square(values, terms.sizes, (at, &curvature), [a, b]);
        }
        let mut axes = terms.sizes.iter().zip(&at).filter(|&(&size, _)| size > 1).peekable();
        while let Some((&size, &at)) = axes.next() {
            if axes.peek().is_none() {
                let mut least = DVec2::ZERO;
                cut(values, size, at, |_, _, pair| least = least.min(pair));
                return least == DVec2::ZERO;
            }
            parts.resize(2 * values.len(), 0.0);
            cut(values, size, at, |[first, second], k, pair| {
                (parts[2 * size * first + k], parts[2 * size * second + k]) = (pair.x, pair.y);
            });
            std::mem::swap(values, parts);
        }
        values[0] >= 0.0
    }
}

/// Subtracts the square of a linear function that is zero at the foot, such that no mixed term of
/// the axes `a` and `b` is left there.
fn take_square(
    values: &mut [f64],
    sizes: [usize; 3],
    (foot, curvature): (Local, &Lower),
    [a, b]: [usize; 2],
) {
    let [aa, ab, bb] = [curvature[a][a], curvature[a][b], curvature[b][b]];
    let is_definite = aa > 0.0 && ab * ab < aa * bb;
    // Rounding error alone is no reason.
    if !is_definite || ab * ab <= f64::EPSILON * aa * bb {
        return;
    }
    // The coefficients of `x - at` and of its square.
    let powers = |axis: usize, k: usize| {
        let (k, degree, at) = (k as f64, (sizes[axis] - 1) as f64, foot[axis]);
        (k / degree - at, k * (k - 1.0) / (degree * (degree - 1.0)) - (2.0 * k / degree - at) * at)
    };
    let (stretch, strides) = ((aa / bb).sqrt(), [sizes[1] * sizes[2], sizes[2], 1]);
    let other = 3 - a - b;
    for i in 0..sizes[a] {
        let (x, xx) = powers(a, i);
        for j in 0..sizes[b] {
            let (y, yy) = powers(b, j);
            let square = ab.abs() * (stretch * xx + yy / stretch) + 2.0 * ab * x * y;
            for k in 0..sizes[other] {
                values[i * strides[a] + j * strides[b] + k * strides[other]] -= square;
            }
        }
    }
}

/// Cuts at `t` along the first axis, which has `size` coefficients. `put` takes two columns along
/// it, a place in both parts together, and the coefficient there of each column.
#[inline(always)]
fn cut(values: &[f64], size: usize, t: f64, put: impl FnMut([usize; 2], usize, DVec2)) {
    // A constant size keeps the columns in registers.
    match size {
        5 => cut_pairs(values, &mut [DVec2::ZERO; 5], t, put),
        7 => cut_pairs(values, &mut [DVec2::ZERO; 7], t, put),
        _ => cut_pairs(values, &mut [DVec2::ZERO; MAX_SIZE][..size], t, put),
    }
}

#[inline(always)]
fn cut_pairs(
    values: &[f64],
    pairs: &mut [DVec2],
    t: f64,
    mut put: impl FnMut([usize; 2], usize, DVec2),
) {
    let (size, stride) = (pairs.len(), values.len() / pairs.len());
    for first in (0..stride).step_by(2) {
        let columns @ [_, second] = [first, (first + 1).min(stride - 1)];
        for (k, pair) in pairs.iter_mut().enumerate() {
            *pair = DVec2::new(values[first + k * stride], values[second + k * stride]);
        }
        for level in 0..size {
            put(columns, level, pairs[0]);
            put(columns, 2 * size - 1 - level, pairs[size - 1 - level]);
            for k in 0..size - 1 - level {
                pairs[k] = (1.0 - t) * pairs[k] + t * pairs[k + 1];
            }
        }
    }
}
