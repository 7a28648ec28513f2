//! The squared distance to a piece in Bernstein form, for any query.
//!
//! It is `|w (S - query)|²` over `w²`. The ratio of each pair of their coefficients is quadratic in the
//! query, and the terms of that depend on the piece alone.

use fearless_simd::f64x4;
use fearless_simd::prelude::*;
use glam::{DVec3, DVec4};

use crate::{binomial, multi_indices};

#[derive(Clone, Debug)]
pub(super) struct SquareTerms {
    /// The number of coefficients along each axis.
    pub sizes: [usize; 3],
    /// The coefficients of `w²`, or none for a polynomial piece.
    pub denominator: Box<[f64]>,
    /// For each four coefficients, over those of `w²`: those of `|w S|²`, and then of each coordinate of
    /// `w² S`. The last coefficient is repeated to fill its quad.
    quads: Box<[[f64; 4]]>,
}

impl SquareTerms {
    /// `points` are in planes of three coordinates and the weight.
    pub fn new(degrees: [usize; 3], points: &[DVec4], is_rational: bool) -> Self {
        let sizes = degrees.map(|degree| 2 * degree + 1);
        let ways = |degrees: [usize; 3]| {
            let ways = |[i, j, k]: [usize; 3]| {
                let ways =
                    binomial(degrees[0], i) * binomial(degrees[1], j) * binomial(degrees[2], k);
                ((i * sizes[1] + j) * sizes[2] + k, ways)
            };
            multi_indices(degrees).map(ways).collect::<Vec<_>>()
        };
        let (slots, count) = (ways(degrees), sizes.iter().product::<usize>());
        let mut arrays = vec![0.0; (2 + 3 * points.len() / slots.len()) * count];
        let (weights, rest) = arrays.split_at_mut(count);
        let (squares, means) = rest.split_at_mut(count);
        // With their binomials taken in, Bernstein polynomials multiply as powers do.
        for (plane, (points, means)) in
            points.chunks(slots.len()).zip(means.chunks_mut(3 * count)).enumerate()
        {
            for (&(first, a), p) in slots.iter().zip(points) {
                for (&(second, b), q) in slots.iter().zip(points) {
                    let (slot, factor) = (first + second, a * b * p.w * q.w);
                    weights[slot] += if plane == 0 { factor } else { 0.0 };
                    squares[slot] += factor * p.truncate().dot(q.truncate());
                    for (means, x) in means.chunks_exact_mut(count).zip(p.to_array()) {
                        means[slot] += factor * x;
                    }
                }
            }
        }
        let mut quads = Vec::with_capacity(count.div_ceil(4) * (rest.len() / count));
        for first in (0..count).step_by(4) {
            let slots = [0, 1, 2, 3].map(|lane| (first + lane).min(count - 1));
            let quad = |array: &[f64]| slots.map(|slot| array[slot] / weights[slot]);
            quads.extend(rest.chunks_exact(count).map(quad));
        }
        let ways = if is_rational { ways(sizes.map(|size| size - 1)) } else { Vec::new() };
        let mut denominator = vec![0.0; ways.len()].into_boxed_slice();
        ways.into_iter().for_each(|(slot, ways)| denominator[slot] = weights[slot] / ways);
        Self { sizes, denominator, quads: quads.into() }
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.sizes.iter().product()
    }

    /// The whole piece, as fractions along each axis.
    pub fn limits(&self) -> [[f64; 2]; 3] {
        let along = |axis: usize| [0.0, f64::from(self.sizes[axis] > 1)];
        [along(0), along(1), along(2)]
    }

    /// The index of the least of `ratios` at a corner.
    pub fn nearest_corner(&self, ratios: &[f64]) -> usize {
        let ([layers, rows, columns], mut nearest, mut least) = (self.sizes, 0, ratios[0]);
        for i in [0, (layers - 1) * rows * columns] {
            for j in [i, i + (rows - 1) * columns] {
                for k in [j, j + columns - 1] {
                    nearest = std::hint::select_unpredictable(ratios[k] < least, k, nearest);
                    least = if ratios[k] < least { ratios[k] } else { least };
                }
            }
        }
        nearest
    }

    /// Writes the ratios of the coefficients for the planes of a query, measured from the piece's
    /// origin, and gives their range. They bound the squared distance, and equal it at the corners.
    #[cfg_attr(optimized, inline(always))]
    pub fn ratios<S: Simd>(
        &self,
        simd: S,
        target: impl ExactSizeIterator<Item = DVec3>,
        ratios: &mut [[f64; 4]],
    ) -> [f64; 2] {
        let (mut low, mut high) = (f64x4::splat(simd, f64::MAX), f64x4::splat(simd, f64::MIN));
        let arrays = 1 + 3 * target.len();
        for (plane, target) in target.enumerate() {
            let (reach, DVec3 { x, y, z }) = (target.length_squared(), 2.0 * target);
            // Only the sums after the last plane count.
            (low, high) = (f64x4::splat(simd, f64::MAX), f64x4::splat(simd, f64::MIN));
            for (index, ratios) in ratios.iter_mut().enumerate() {
                let quads = &self.quads[index * arrays..][..4 + 3 * plane];
                let load = f64x4::load_array_ref;
                let before = load(simd, if plane == 0 { &quads[0] } else { ratios });
                let means = &quads[1 + 3 * plane..];
                let sum = before + reach
                    - load(simd, &means[0]) * x
                    - load(simd, &means[1]) * y
                    - load(simd, &means[2]) * z;
                sum.store_array(ratios);
                (low, high) = (low.min(sum), high.max(sum));
            }
        }
        [low.reduce_min(), high.reduce_max()]
    }
}

/// The least and the greatest of some numbers, of which none is NaN.
pub(super) fn range(values: &[f64]) -> [f64; 2] {
    // Four chains of plain comparisons become vector code.
    let last = |back: usize| values[(values.len() - 1).saturating_sub(back)];
    let leftover = [last(0), last(1), last(2), last(0)];
    let (mut low, mut high) = (leftover, leftover);
    let lesser = |a: f64, b: f64| if a < b { a } else { b };
    let greater = |a: f64, b: f64| if a > b { a } else { b };
    for quad in values.as_chunks::<4>().0 {
        for c in 0..4 {
            (low[c], high[c]) = (lesser(quad[c], low[c]), greater(quad[c], high[c]));
        }
    }
    [
        lesser(lesser(low[0], low[2]), lesser(low[1], low[3])),
        greater(greater(high[0], high[2]), greater(high[1], high[3])),
    ]
}

/// About where a polynomial is least, as fractions along the axes, given its coefficients and the
/// least of them.
pub(super) fn lowest(sizes: [usize; 3], values: &[f64], least: f64) -> [f64; 3] {
    let index = values.iter().position(|&value| value == least).unwrap_or(0);
    let mut at = place(sizes, index);
    for (axis, stride) in [sizes[1] * sizes[2], sizes[2], 1].into_iter().enumerate() {
        if 0.0 < at[axis] && at[axis] < 1.0 {
            // The first of the least is below the one before it, so their parabola has a vertex.
            let [before, after] = [values[index - stride] - least, values[index + stride] - least];
            let degree = (sizes[axis] - 1) as f64;
            at[axis] += (before - after) / (before + after) / (2.0 * degree);
        }
    }
    at
}

/// Where the coefficient at `index` belongs.
pub(super) fn place(sizes: [usize; 3], index: usize) -> [f64; 3] {
    let (index, [_, rows, columns]) = (index as u32, sizes.map(|size| size as u32));
    let along = [index / (rows * columns), index / columns % rows, index % columns];
    std::array::from_fn(|axis| f64::from(along[axis]) / (sizes[axis] - 1).max(1) as f64)
}
