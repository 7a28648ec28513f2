//! The squared distance to a piece in Bernstein form, for any query.
//!
//! It is `|w (S - query)|²` over `w²`. The ratio of each pair of their coefficients is quadratic in the
//! query, and the terms of that depend on the piece alone.

use glam::{DVec3, DVec4};

use crate::{binomial, multi_indices};

#[derive(Clone, Debug)]
pub(super) struct SquareTerms {
    /// The number of coefficients along each axis.
    pub sizes: [usize; 3],
    /// One array of coefficients after another: those of `w²`; then, divided by those, of `|w S|²`
    /// and of each coordinate of `w² S`.
    arrays: Box<[f64]>,
    is_rational: bool,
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
        let mut arrays = vec![0.0; (2 + 3 * points.len() / slots.len()) * count].into_boxed_slice();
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
        for array in rest.chunks_exact_mut(count) {
            array.iter_mut().zip(&*weights).for_each(|(value, weight)| *value /= weight);
        }
        for (slot, ways) in ways(sizes.map(|size| size - 1)) {
            weights[slot] /= ways;
        }
        Self { sizes, arrays, is_rational }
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

    /// The coefficients of `w²`, or none for a polynomial piece.
    #[inline]
    pub fn denominator(&self) -> &[f64] {
        &self.arrays[..if self.is_rational { self.sizes.iter().product() } else { 0 }]
    }

    /// The ratios of the coefficients for the planes of a query, measured from the piece's origin.
    /// They bound the squared distance, and equal it at the corners.
    #[inline(always)]
    pub fn ratios(&self, target: impl Iterator<Item = DVec3>, ratios: &mut Vec<f64>) {
        let count = self.sizes.iter().product();
        let array = |index: usize| &self.arrays[index * count..][..count];
        ratios.resize(count, 0.0);
        let (ratios, squares) = (&mut ratios[..count], array(1));
        for (plane, target) in target.enumerate() {
            let (reach, DVec3 { x, y, z }) = (target.length_squared(), 2.0 * target);
            let (xs, ys, zs) = (array(3 * plane + 2), array(3 * plane + 3), array(3 * plane + 4));
            for i in 0..count {
                let before = if plane == 0 { squares[i] } else { ratios[i] };
                ratios[i] = before + reach - x * xs[i] - y * ys[i] - z * zs[i];
            }
        }
    }
}

/// The least and the greatest of some numbers, of which none is NaN.
#[inline(always)]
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
