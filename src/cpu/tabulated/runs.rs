//! Runs of parameters in one piece: one vector holds one coordinate of eight points.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::axis::Axis;
use crate::cpu::lanes::{LANES, Lanes, bernstein, prefetch_ahead};
use crate::prepare::Quad;

/// Below this many parameters a piece, finding each run costs more than it saves.
const MIN_RUN: usize = 8;

/// Once runs hold fewer rows than this on average, the guess was wrong.
const MIN_MEAN_RUN: usize = 3;

/// Eight rows, of which the first `count` lie in the piece. The next group overwrites the others.
pub(super) struct Group<'a> {
    pub row: usize,
    pub count: usize,
    pub piece: usize,
    /// The planes of the piece.
    pub coefficients: &'a [Quad],
    pub weights: &'a [Lanes],
}

/// A guess from a few samples. A wrong one costs time only.
pub(super) fn are_likely(
    Axis { locator, is_uneven, indices, .. }: Axis<'_>,
    parameters: &[f64],
) -> bool {
    if is_uneven || indices.len() > 1 {
        return false;
    }
    let (last, piece) = (parameters.len() - 1, locator.piece(parameters[0]));
    let [t, u, v] = [0, 1, 2].map(|row| parameters[row.min(last)]);
    let widths = ((t - u).abs() + (u - v).abs()) * locator.ranges()[piece][1];
    let is_one_piece = locator.spans().len() == 2;
    let are_close =
        || widths < 2.0 && piece.abs_diff(locator.piece(parameters[last])) * MIN_RUN <= last;
    is_one_piece || are_close()
}

/// Hands parameters to `put` for as long as they come in runs, and says how many. The curve's pieces
/// are the table's from `first` on, and there is one of `weights` for each coefficient of a plane.
#[cfg_attr(optimized, inline(always))]
pub(super) fn evaluate<S: Simd>(
    simd: S,
    Axis { locator, table, .. }: Axis<'_>,
    first: usize,
    weights: &mut [Lanes],
    parameters: &[f64],
    mut put: impl FnMut(Group<'_>),
) -> usize {
    let (mut row, length) = (0, table.planes * weights.len());
    let mut runs = 0;
    while row + LANES <= parameters.len() && MIN_MEAN_RUN * runs <= row + MIN_MEAN_RUN {
        runs += 1;
        let piece = locator.piece(parameters[row]);
        let ([start, inverse_width], [end, _]) =
            (locator.ranges()[piece], locator.ranges()[piece + 1]);
        let piece = first + piece;
        let coefficients = &table.coefficients[piece * length..][..length];
        while let Some(group) = parameters[row..].first_chunk::<LANES>() {
            prefetch_ahead(simd, group, 64);
            let t = f64x8::load_array_ref(simd, group);
            let s = (t - start) * inverse_width;
            bernstein(simd, s, f64x8::splat(simd, 1.0) - s, weights);
            let in_piece = t.simd_ge(start) & t.simd_lt(end);
            let count = in_piece.to_bitmask().trailing_ones() as usize;
            put(Group { row, count, piece, coefficients, weights });
            if !in_piece.all_true() {
                row += count;
                break;
            }
            row += LANES;
        }
    }
    row
}
