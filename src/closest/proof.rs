//! A proof, from one local minimum, that the squared distance to a piece stays above a level.
//!
//! With `N / D` for the squared distance, `N - level D` must not be negative. Cut at the minimum, it
//! rises from a corner of each part, and then all its Bernstein coefficients are positive unless its
//! Hessian has mixed terms. Those are first taken away as squares, which can only lower it.

use glam::DVec2;

use super::descent::Lower;
use super::piece::Local;
use super::square::{SquareTerms, range};
use crate::{Layout, MAX_DEGREE};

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
        // At its ends a cut changes nothing.
        let mut axes = (0..3).filter(|&axis| 0.0 < at[axis] && at[axis] < 1.0);
        let (Some(last), mut sizes) = (axes.next_back(), terms.sizes) else {
            return range(values)[0] >= 0.0;
        };
        for axis in axes {
            let layout @ Layout { count, inner, .. } = Layout::along(&sizes, axis, 1);
            parts.resize(2 * values.len(), 0.0);
            cut(values, layout, at[axis], |lines, k, pair| {
                for ([slab, item], value) in lines.into_iter().zip(pair.to_array()) {
                    parts[(2 * count * slab + k) * inner + item] = value;
                }
            });
            sizes[axis] *= 2;
            std::mem::swap(values, parts);
        }
        let (layout, mut least) = (Layout::along(&sizes, last, 1), DVec2::ZERO);
        cut(values, layout, at[last], |_, _, pair| least = least.min(pair));
        least == DVec2::ZERO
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

/// A line of coefficients along the axis of a [`Layout`]: its slab, and its item in each row.
type Line = [usize; 2];

/// Cuts at `t` along an axis. `put` takes two lines along it, a place in both parts together, and the
/// coefficient there of each line.
#[inline(always)]
fn cut(values: &[f64], layout: Layout, t: f64, put: impl FnMut([Line; 2], usize, DVec2)) {
    // A constant size keeps the lines in registers.
    match layout.count {
        5 => cut_pairs(values, layout, &mut [DVec2::ZERO; 5], t, put),
        7 => cut_pairs(values, layout, &mut [DVec2::ZERO; 7], t, put),
        count => cut_pairs(values, layout, &mut [DVec2::ZERO; MAX_SIZE][..count], t, put),
    }
}

#[inline(always)]
fn cut_pairs(
    values: &[f64],
    Layout { outer, inner, .. }: Layout,
    pairs: &mut [DVec2],
    t: f64,
    mut put: impl FnMut([Line; 2], usize, DVec2),
) {
    let after =
        |[slab, item]: Line| if item + 1 < inner { [slab, item + 1] } else { [slab + 1, 0] };
    let (count, mut first) = (pairs.len(), [0, 0]);
    while first[0] < outer {
        let second = if after(first)[0] < outer { after(first) } else { first };
        let value = |[slab, item]: Line, k: usize| values[(slab * count + k) * inner + item];
        for (k, pair) in pairs.iter_mut().enumerate() {
            *pair = DVec2::new(value(first, k), value(second, k));
        }
        for level in 0..count {
            put([first, second], level, pairs[0]);
            put([first, second], 2 * count - 1 - level, pairs[count - 1 - level]);
            for k in 0..count - 1 - level {
                pairs[k] = (1.0 - t) * pairs[k] + t * pairs[k + 1];
            }
        }
        first = after(second);
    }
}
