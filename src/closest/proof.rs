//! A proof, from one local minimum, that the squared distance to a piece stays above a level.
//!
//! With `N / D` for the squared distance, `N - level D` must not be negative. Cut at the minimum, it
//! rises from a corner of each part, and then all its Bernstein coefficients are positive unless its
//! Hessian has mixed terms. Those are first taken away as squares, which can only lower it.

use super::descent::Lower;
use super::piece::{BezierPiece, Local, with_degrees};
use super::square::range;
use crate::polynomial::split_into;

/// Coefficients, and room for their parts.
#[derive(Default)]
pub(super) struct Proof([Vec<f64>; 2]);

impl Proof {
    /// `ratios` are those of the piece's terms for the query, and `curvature` is as in a `Foot`. False
    /// means only that there is no proof.
    pub fn stays_above(
        &mut self,
        piece: &BezierPiece,
        ratios: &[f64],
        level: f64,
        foot: (Local, &Lower),
    ) -> bool {
        let weights = piece.terms().denominator();
        with_degrees!(piece.degrees, simd, degrees => {
            let [p, q, r] = degrees;
            self.holds([2 * p + 1, 2 * q + 1, 2 * r + 1], (ratios, weights), level, foot)
        })
    }

    #[cfg_attr(optimized, inline(always))]
    fn holds(
        &mut self,
        sizes: [usize; 3],
        (ratios, weights): (&[f64], &[f64]),
        level: f64,
        foot @ (at, _): (Local, &Lower),
    ) -> bool {
        let mut count = sizes[0] * sizes[1] * sizes[2];
        let room = count << sizes.iter().filter(|&&size| size > 1).count();
        self.0.iter_mut().for_each(|list| list.resize(room, 0.0));
        let [values, parts] = &mut self.0;
        let (values, parts) = (&mut values[..room], &mut parts[..room]);
        values.iter_mut().zip(&ratios[..count]).for_each(|(value, ratio)| *value = ratio - level);
        if let Some(weights) = weights.get(..count) {
            values.iter_mut().zip(weights).for_each(|(value, weight)| *value *= weight);
        }
        for (a, b) in [(1, 0), (2, 0), (2, 1)] {
            if sizes[a] > 1 {
                take_square(values, sizes, foot, [a, b]);
            }
        }
        // Spelled out, so that each cut has constant sizes.
        count = cut(values, parts, [sizes[0], count], at[0]);
        count = cut(values, parts, [sizes[1], count], at[1]);
        count = cut(values, parts, [sizes[2], count], at[2]);
        range(&values[..count])[0] >= 0.0
    }
}

/// Cuts `count` values at `t` along their first axis, which has `size` of them, and gives their new
/// count. That axis becomes the last, so that the next cut is of whole rows too.
#[cfg_attr(optimized, inline(always))]
fn cut(values: &mut [f64], parts: &mut [f64], [size, count]: [usize; 2], t: f64) -> usize {
    if size == 1 {
        return count;
    }
    let (inner, parts) = (count / size, &mut parts[..2 * count]);
    let (before, after) = parts.split_at_mut(count);
    after.copy_from_slice(&values[..count]);
    split_into(after, before, inner, t);
    for item in 0..inner {
        for (k, value) in values[2 * size * item..][..2 * size].iter_mut().enumerate() {
            *value = parts[k * inner + item];
        }
    }
    2 * count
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
    let powers = |axis: usize| {
        let (degree, at) = ((sizes[axis] - 1) as f64, foot[axis]);
        let (step, square_step) = (degree.recip(), (degree * (degree - 1.0)).recip());
        (0..sizes[axis] as u32).map(move |k| {
            let k = f64::from(k);
            (k * step - at, k * (k - 1.0) * square_step - (2.0 * k * step - at) * at)
        })
    };
    let (stretch, strides) = ((aa / bb).sqrt(), [sizes[1] * sizes[2], sizes[2], 1]);
    let (of_a, of_b, other) = (ab.abs() * stretch, ab.abs() / stretch, 3 - a - b);
    for (j, (y, yy)) in powers(b).enumerate() {
        for k in 0..sizes[other] {
            let line = &mut values[j * strides[b] + k * strides[other]..];
            for (i, (x, xx)) in powers(a).enumerate() {
                line[i * strides[a]] -= of_a * xx + of_b * yy + 2.0 * ab * x * y;
            }
        }
    }
}
