//! A Bezier table at a block of scattered parameters: one vector holds one value's four numbers.

use fearless_simd::prelude::*;
use fearless_simd::{f64x4, f64x8};

use crate::cpu::lanes::{
    BLOCK, LANES, Lanes, bernstein, for_unrolling, load_quad, prefetch_ahead, prefetch_short,
    sized, store_columns,
};
use crate::prepare::{BezierTable, Locator, Quad};

/// The table of one axis.
#[derive(Clone, Copy)]
pub(super) struct Axis<'a> {
    pub locator: &'a Locator,
    pub table: &'a BezierTable,
    /// Whether the distance to a piece's end must be measured.
    pub is_uneven: bool,
    /// In a stack, the place of each row's spline, or of their only one.
    pub indices: &'a [u32],
}

pub(super) struct Scratch {
    /// The piece of each row.
    pub pieces: [u32; BLOCK],
    /// Where each parameter lies in its piece, from 0 to 1.
    local: [f64; BLOCK],
    /// One less that, if the weights are uneven.
    rest: [f64; BLOCK],
    /// The Bernstein polynomials of one group of rows after another.
    weights: Vec<Lanes>,
}

impl Default for Scratch {
    fn default() -> Self {
        Self { pieces: [0; BLOCK], local: [0.0; BLOCK], rest: [0.0; BLOCK], weights: Vec::new() }
    }
}

impl Scratch {
    /// Finds the pieces of parameters that lie in the domain, and where they lie in them.
    #[inline(never)]
    pub fn locate<S: Simd>(&mut self, simd: S, axis: Axis<'_>, parameters: &[f64]) {
        let (count, ranges) = (parameters.len(), axis.locator.ranges());
        let (pieces, local) = (&mut self.pieces[..count], &mut self.local[..count]);
        simd.vectorize(
            #[inline(always)]
            || {
                if axis.locator.is_of_stack() {
                    let rows = axis.indices.iter().zip(parameters);
                    for (piece, (&index, &t)) in pieces.iter_mut().zip(rows) {
                        let own = axis.locator.piece_in(index as usize, t);
                        prefetch_short(simd, bytemuck::cast_slice(axis.table.piece(own)));
                        *piece = own as u32;
                    }
                } else {
                    axis.locator.pieces(parameters, pieces);
                }
                for ((local, &piece), &t) in local.iter_mut().zip(&*pieces).zip(parameters) {
                    let [start, inverse_width] = ranges[piece as usize];
                    *local = (t - start) * inverse_width;
                }
            },
        );
        if axis.is_uneven {
            for ((rest, &piece), &t) in self.rest.iter_mut().zip(&*pieces).zip(parameters) {
                let (end, inverse_width) =
                    (ranges[piece as usize + 1][0], ranges[piece as usize][1]);
                let is_at_end = inverse_width == 0.0;
                *rest = if is_at_end { 1.0 } else { ((end - t) * inverse_width).min(1.0) };
            }
        }
        self.pieces[count..count.next_multiple_of(LANES)].fill(0);
    }

    /// The Bernstein polynomials at one group of the parameters that were located.
    #[cfg_attr(optimized, inline(always))]
    fn bernstein<S: Simd>(
        simd: S,
        axis: Axis<'_>,
        shares: (&[f64; LANES], &[f64; LANES]),
        weights: &mut [Lanes],
    ) {
        let s = f64x8::load_array_ref(simd, shares.0);
        let rest = if axis.is_uneven {
            f64x8::load_array_ref(simd, shares.1)
        } else {
            f64x8::splat(simd, 1.0) - s
        };
        bernstein(simd, s, rest, weights);
    }

    /// Fills `out` with a row of Bernstein polynomials for each of whole groups of the parameters
    /// that were located. `columns` is zero, and as long as a row.
    #[cfg_attr(optimized, inline(always))]
    pub fn bernstein_rows<S: Simd>(
        &self,
        simd: S,
        axis: Axis<'_>,
        degree: usize,
        columns: &mut [Lanes],
        out: &mut [f64],
    ) {
        let shares = self.local.as_chunks().0.iter().zip(self.rest.as_chunks().0);
        for (out, shares) in out.chunks_exact_mut(LANES * columns.len()).zip(shares) {
            Self::bernstein(simd, axis, shares, &mut columns[..=degree]);
            store_columns(simd, columns, out);
        }
    }

    /// Each group of the parameters that were located: its pieces, and `points` Bernstein polynomials.
    /// The last may reach past the parameters.
    #[cfg_attr(optimized, inline(always))]
    pub fn groups<S: Simd>(
        &mut self,
        simd: S,
        axis: Axis<'_>,
        points: usize,
        parameters: &[f64],
    ) -> impl Iterator<Item = (&[u32; LANES], &[Lanes])> {
        let weights = sized(&mut self.weights, parameters.len().div_ceil(LANES) * points);
        let shares = self.local.as_chunks().0.iter().zip(self.rest.as_chunks().0);
        for (weights, shares) in weights.chunks_exact_mut(points).zip(shares) {
            Self::bernstein(simd, axis, shares, weights);
        }
        self.pieces.as_chunks().0.iter().zip(weights.chunks_exact(points))
    }

    /// Fills `out` with a row of the table's planes for each of whole groups of the parameters that
    /// were located.
    #[inline(never)]
    pub fn planes<S: Simd>(
        &mut self,
        simd: S,
        axis: Axis<'_>,
        parameters: &[f64],
        out: &mut [Quad],
    ) {
        let shape = [axis.table.degree, axis.table.planes];
        simd.vectorize(
            #[inline(always)]
            || match (shape, for_unrolling(shape)) {
                ([3, 1], _) => self.planes_of_shape(simd, axis, [3, 1], parameters, out),
                (_, Some([1, 1])) => self.planes_of_shape(simd, axis, [1, 1], parameters, out),
                (_, Some([2, 1])) => self.planes_of_shape(simd, axis, [2, 1], parameters, out),
                (_, Some([3, 2])) => self.planes_of_shape(simd, axis, [3, 2], parameters, out),
                (_, Some([3, 3])) => self.planes_of_shape(simd, axis, [3, 3], parameters, out),
                _ => self.planes_of_shape(simd, axis, shape, parameters, out),
            },
        );
    }

    /// `degree` and `planes` are the table's, and unroll the loops where they are constants.
    #[cfg_attr(optimized, inline(always))]
    fn planes_of_shape<S: Simd>(
        &mut self,
        simd: S,
        axis: Axis<'_>,
        [degree, planes]: [usize; 2],
        parameters: &[f64],
        out: &mut [Quad],
    ) {
        let (table, points): (&[Quad], _) = (&axis.table.coefficients, degree + 1);
        let groups = self.groups(simd, axis, points, parameters);
        for (group, (pieces, weights)) in groups.enumerate() {
            prefetch_ahead(simd, &parameters[group * LANES..], 64);
            let out = &mut out[group * LANES * planes..][..LANES * planes];
            for (lane, &piece) in pieces.iter().enumerate() {
                let first = piece as usize * planes * points;
                let piece = &table[first..first + planes * points];
                for plane in 0..planes {
                    let value = lane_sum(simd, &piece[plane * points..][..points], weights, lane);
                    value.store_array(&mut out[lane * planes + plane]);
                }
            }
        }
    }

    /// Fills `out` with the entry of a table for the piece of each row, in whole groups.
    #[cfg_attr(optimized, inline(always))]
    pub fn gather<T: Copy>(&self, table: &[T], out: &mut [T]) {
        for (out, pieces) in
            out.as_chunks_mut::<LANES>().0.iter_mut().zip(self.pieces.as_chunks::<LANES>().0)
        {
            for (out, &piece) in out.iter_mut().zip(pieces) {
                *out = table[piece as usize];
            }
        }
    }
}

/// A control polygon, weighted by one lane of its basis.
#[cfg_attr(optimized, inline(always))]
pub(super) fn lane_sum<S: Simd>(
    simd: S,
    polygon: &[Quad],
    basis: &[Lanes],
    lane: usize,
) -> f64x4<S> {
    let mut sum = load_quad(simd, &polygon[0]) * basis[0][lane];
    for k in 1..polygon.len() {
        sum = load_quad(simd, &polygon[k]).mul_add(basis[k][lane], sum);
    }
    sum
}

/// Moves each row's place in the tables to its own spline. There is one of `indices` for each row,
/// one for them all, or none if there is no stack.
#[cfg_attr(optimized, inline(always))]
pub(super) fn move_along_stack(places: &mut [u32], indices: &[u32], stride: u32) {
    match indices {
        [index] => places.iter_mut().for_each(|place| *place += index * stride),
        _ => places.iter_mut().zip(indices).for_each(|(place, index)| *place += index * stride),
    }
}
