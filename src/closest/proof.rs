//! A proof, from one local minimum, that the squared distance to a piece stays above a level.
//!
//! With `N / D` for the squared distance, `N - level D` must not be negative. Cut at the minimum, it
//! rises from a corner of each part, and then all its Bernstein coefficients are positive unless its
//! Hessian has mixed terms. Those are first taken away as squares, which can only lower it.

use fearless_simd::f64x4;
use fearless_simd::prelude::*;

use super::descent::Lower;
use super::piece::{BezierPiece, Local, with_degrees};
use crate::MAX_DEGREE;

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
        let weights = &piece.terms().denominator[..];
        with_degrees!(piece.degrees, simd, degrees => {
            let [p, q, r] = degrees;
            self.holds(simd, [2 * p + 1, 2 * q + 1, 2 * r + 1], (ratios, weights), level, foot)
        })
    }

    #[cfg_attr(optimized, inline(always))]
    fn holds(
        &mut self,
        simd: impl Simd,
        sizes: [usize; 3],
        (ratios, weights): (&[f64], &[f64]),
        level: f64,
        foot @ (at, _): (Local, &Lower),
    ) -> bool {
        let count = sizes[0] * sizes[1] * sizes[2];
        // The last vector of a cut may reach three numbers past its end.
        let room = (count << sizes.iter().filter(|&&size| size > 1).count()) + 3;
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
        let (least, lists) = (values[0], [values, parts]);
        let mut cuts = Cuts { lists, count, least };
        // Spelled out, so that each cut has constant sizes.
        cuts.cut(simd, sizes[2], at[2]);
        cuts.cut(simd, sizes[1], at[1]);
        cuts.cut(simd, sizes[0], at[0]);
        cuts.least >= 0.0
    }
}

/// Coefficients on their way through a cut along each axis.
struct Cuts<'a> {
    /// The coefficients, and room for those of the next cut.
    lists: [&'a mut [f64]; 2],
    count: usize,
    least: f64,
}

impl Cuts<'_> {
    /// Cuts at `t` along the last axis, which has `size` coefficients. It becomes the first, so that
    /// the next cut finds its own axis last.
    ///
    /// Four lines at a time go through de Casteljau's steps, in registers. Stepping through memory
    /// would have each load wait for two stores that it straddles.
    #[cfg_attr(optimized, inline(always))]
    fn cut<S: Simd>(&mut self, simd: S, size: usize, t: f64) {
        if size == 1 {
            return;
        }
        let ([values, parts], lines) = (&mut self.lists, self.count / size);
        let mut least = f64x4::splat(simd, f64::INFINITY);
        let steps = &mut [least; 2 * MAX_DEGREE + 1][..size];
        // The last lines go first, since their spare lanes spill over the start of the next row.
        for first in (0..lines.div_ceil(4)).rev().map(|quad| 4 * quad) {
            let line = |lane: usize| &values[(first + lane).min(lines - 1) * size..][..size];
            let [a, b, c, d] = [line(0), line(1), line(2), line(3)];
            for k in 0..size {
                steps[k] = f64x4::load_array(simd, [a[k], b[k], c[k], d[k]]);
            }
            for row in 0..size - 1 {
                steps[0].store_slice(&mut parts[row * lines + first..][..4]);
                least = least.min(steps[0]);
                for k in 0..size - 1 - row {
                    steps[k] = steps[k] * (1.0 - t) + steps[k + 1] * t;
                }
            }
            for (k, step) in steps.iter().enumerate() {
                step.store_slice(&mut parts[(size - 1 + k) * lines + first..][..4]);
                least = least.min(*step);
            }
        }
        std::mem::swap(values, parts);
        (self.count, self.least) = ((2 * size - 1) * lines, least.reduce_min());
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
