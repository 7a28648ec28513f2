//! Positions on a curve, from its Bezier table.
//!
//! Scattered parameters take one vector a point, across its coordinates. Runs of parameters in one
//! piece take one vector a coordinate, across eight points. Both round alike.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f64x4, f64x8};

use super::lanes::{
    LANES, Lanes, Wide, bernstein, prefetch_ahead, store_point, store_rows, vectorized,
};
use super::table::{Scratch, Values};
use crate::prepare::{BezierTable, Locator};
use crate::{MAX_DEGREE, SplineView};

/// Below this many parameters a piece, finding each run costs more than it saves.
const MIN_RUN: usize = 8;

/// Evaluates a block of parameters that lie in the domain.
pub(super) fn positions(
    level: Level,
    curve: SplineView<'_>,
    locator: &Locator,
    table: &BezierTable,
    parameters: &[f64],
    scratch: &mut Scratch,
    out: &mut [f64],
) {
    let (dimension, rational) = (curve.dimension, curve.weights.is_some());
    let runs = Runs { locator, table, rational };
    let mut done = 0;
    if !table.is_uneven && runs.are_likely(parameters) {
        done = vectorized!(level, simd => match (table.degree, dimension) {
            (3, 3) => runs.evaluate::<_, 3>(simd, &mut [Lanes::default(); 4], parameters, out),
            (degree, _) => {
                let weights = &mut [Lanes::default(); MAX_DEGREE + 1][..=degree];
                match dimension {
                    1 => runs.evaluate::<_, 1>(simd, weights, parameters, out),
                    2 => runs.evaluate::<_, 2>(simd, weights, parameters, out),
                    3 => runs.evaluate::<_, 3>(simd, weights, parameters, out),
                    _ => runs.evaluate::<_, 4>(simd, weights, parameters, out),
                }
            }
        });
    }
    let (parameters, out) = (&parameters[done..], &mut out[done * dimension..]);
    let source = (locator, table);
    vectorized!(level, simd => match (table.degree, rational) {
        _ if parameters.is_empty() => {}
        (3, false) => scratch.evaluate(simd, source, [3, 1], parameters, Points { out, dimension, rational: false }),
        (2, _) => scratch.evaluate(simd, source, [2, 1], parameters, Points { out, dimension, rational }),
        (degree, _) => scratch.evaluate(simd, source, [degree, 1], parameters, Points { out, dimension, rational }),
    });
}

struct Points<'a> {
    out: &'a mut [f64],
    dimension: usize,
    rational: bool,
}

impl Values for Points<'_> {
    #[inline(always)]
    fn put<S: Simd>(&mut self, row: usize, _: usize, points: [f64x4<S>; LANES]) {
        // With room for eight whole vectors, one check of the bounds serves them all.
        let (dimension, out) = (self.dimension.min(4), &mut self.out[row * self.dimension..]);
        prefetch_ahead(points[0].simd, out, 24 * LANES);
        if let Some(out) = out.first_chunk_mut::<{ 4 * LANES }>() {
            for (lane, &point) in points.iter().enumerate() {
                store_point(point, self.rational, dimension, out, lane * dimension);
            }
        } else {
            for (start, &point) in (0..out.len()).step_by(dimension).zip(&points) {
                store_point(point, self.rational, dimension, out, start);
            }
        }
    }
}

struct Runs<'a> {
    locator: &'a Locator,
    table: &'a BezierTable,
    rational: bool,
}

impl Runs<'_> {
    /// A guess from a few samples. A wrong one costs time only.
    fn are_likely(&self, parameters: &[f64]) -> bool {
        let (last, piece) = (parameters.len() - 1, self.locator.piece(parameters[0]));
        let [t, u, v] = [0, 1, 2].map(|row| parameters[row.min(last)]);
        let widths = ((t - u).abs() + (u - v).abs()) * self.table.pieces[piece][1];
        let is_one_piece = self.table.pieces.len() == 2;
        is_one_piece
            || (widths < 2.0
                && piece.abs_diff(self.locator.piece(parameters[last])) * MIN_RUN <= last)
    }

    /// Evaluates all but the last few parameters, and says how many. There is one of `weights`
    /// for each coefficient of a piece.
    #[inline(always)]
    fn evaluate<S: Simd, const D: usize>(
        &self,
        simd: S,
        weights: &mut [Lanes],
        parameters: &[f64],
        out: &mut [f64],
    ) -> usize {
        let (out, mut row) = (out.as_chunks_mut::<D>().0, 0);
        while row + LANES <= parameters.len() {
            let piece = self.locator.piece(parameters[row]);
            let ([start, inverse_width], end) =
                (self.table.pieces[piece], self.locator.breaks()[piece + 1]);
            let polygon = &self.table.coefficients[piece * weights.len()..][..weights.len()];
            while let Some(group) = parameters[row..].first_chunk::<LANES>() {
                prefetch_ahead(simd, group, 64);
                let t = f64x8::load_array_ref(simd, group);
                let s = (t - start) * inverse_width;
                bernstein(simd, s, f64x8::splat(simd, 1.0) - s, weights);
                let mut point = Wide::splat(simd, &polygon[0]).scale(weights[0].load(simd));
                for (coefficient, weight) in polygon.iter().zip(&*weights).skip(1) {
                    point = point.add_scaled(Wide::splat(simd, coefficient), weight.load(simd));
                }
                if self.rational {
                    for c in 0..3 {
                        point.0[c] /= point.0[3];
                    }
                }
                // Lanes beyond the run are wrong, and the next run overwrites them.
                store_rows(&point.0, &mut out[row..row + LANES]);
                let in_piece = t.simd_ge(start) & t.simd_lt(end);
                if !in_piece.all_true() {
                    row += in_piece.to_bitmask().trailing_ones() as usize;
                    break;
                }
                row += LANES;
            }
        }
        row
    }
}
