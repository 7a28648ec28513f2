//! Positions on a curve, from its Bezier table.
//!
//! Scattered parameters take one vector a point, across its coordinates. Runs of parameters in one
//! piece take one vector a coordinate, across eight points. Both round alike.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

use super::lanes::{LANES, bezier, store_point};
use super::scattered::BLOCK;
use crate::SplineView;
use crate::prepare::{BezierTable, Locator, Quad};

/// Below this many parameters a piece, finding each run costs more than it saves.
const MIN_RUN: usize = 8;

struct Kernel<'a> {
    locator: &'a Locator,
    table: &'a BezierTable,
    dimension: usize,
    rational: bool,
}

/// Evaluates a block of parameters that lie in the domain.
pub(super) fn positions(
    level: Level,
    curve: SplineView<'_>,
    locator: &Locator,
    table: &BezierTable,
    parameters: &[f64],
    out: &mut [f64],
) {
    let (dimension, rational) = (curve.dimension, curve.weights.is_some());
    let kernel = Kernel { locator, table, dimension, rational };
    let done = if kernel.comes_in_runs(parameters) {
        dispatch!(level, simd => match (table.degree, dimension) {
            (3, 3) => kernel.runs::<_, 3>(simd, 3, parameters, out),
            (degree, 1) => kernel.runs::<_, 1>(simd, degree, parameters, out),
            (degree, 2) => kernel.runs::<_, 2>(simd, degree, parameters, out),
            (degree, 3) => kernel.runs::<_, 3>(simd, degree, parameters, out),
            (degree, _) => kernel.runs::<_, 4>(simd, degree, parameters, out),
        })
    } else {
        0
    };
    let (parameters, out) = (&parameters[done..], &mut out[done * dimension..]);
    // A constant degree unrolls the loop over coefficients.
    dispatch!(level, simd => match table.degree {
        _ if parameters.is_empty() => {}
        1 => kernel.scattered(simd, 1, parameters, out),
        2 => kernel.scattered(simd, 2, parameters, out),
        3 => kernel.scattered(simd, 3, parameters, out),
        degree => kernel.scattered(simd, degree, parameters, out),
    });
}

impl Kernel<'_> {
    /// A guess from three samples. A wrong one costs time only.
    fn comes_in_runs(&self, parameters: &[f64]) -> bool {
        let last = parameters.len() - 1;
        let [a, b, c] = [0, last / 2, last].map(|row| self.locator.piece(parameters[row]));
        let crossed = a.abs_diff(b) + b.abs_diff(c);
        let [t, u, v] = [0, 1, 2].map(|row| parameters[row.min(last)]);
        let neighbors_are_near = ((t - u).abs() + (u - v).abs()) * self.table.pieces[a][1] < 1.0;
        crossed * MIN_RUN <= last && (neighbors_are_near || self.table.pieces.len() == 2)
    }

    #[inline(always)]
    fn scattered<S: Simd>(&self, simd: S, degree: usize, parameters: &[f64], out: &mut [f64]) {
        // Two short loops keep more table look-ups in flight than one long one.
        let mut pieces = [0u32; BLOCK];
        for (piece, &t) in pieces.iter_mut().zip(parameters) {
            *piece = self.locator.piece(t) as u32;
        }
        let (ranges, coefficients) = (&self.table.pieces[..], &self.table.coefficients[..]);
        let (rational, dimension) = (self.rational, self.dimension);
        for (row, (&piece, &t)) in pieces.iter().zip(parameters).enumerate() {
            let [start, inverse_width] = ranges[piece as usize];
            let first = piece as usize * (degree + 1);
            let point =
                bezier(simd, &coefficients[first..first + degree + 1], (t - start) * inverse_width);
            store_point(point, rational, dimension, out, row * dimension);
        }
    }

    /// Evaluates all but the last few parameters, and says how many.
    #[inline(always)]
    fn runs<S: Simd, const D: usize>(
        &self,
        simd: S,
        degree: usize,
        parameters: &[f64],
        out: &mut [f64],
    ) -> usize {
        let (out, mut row) = (out.as_chunks_mut::<D>().0, 0);
        while row + LANES <= parameters.len() {
            let piece = self.locator.piece(parameters[row]);
            let ([start, inverse_width], end) =
                (self.table.pieces[piece], self.locator.breaks()[piece + 1]);
            let coefficients = &self.table.coefficients[piece * (degree + 1)..][..degree + 1];
            while let Some(group) = parameters[row..].first_chunk::<LANES>() {
                let t = f64x8::load_array_ref(simd, group);
                let s = (t - start) * inverse_width;
                let mut point = [s; D];
                for (c, coordinate) in point.iter_mut().enumerate() {
                    *coordinate = bezier_across(simd, coefficients, c, s);
                }
                if self.rational {
                    let weight = bezier_across(simd, coefficients, 3, s);
                    for coordinate in &mut point {
                        *coordinate /= weight;
                    }
                }
                // Lanes beyond the run are wrong, and the next run overwrites them.
                for (lane, row) in out[row..row + LANES].iter_mut().enumerate() {
                    for c in 0..D {
                        row[c] = point[c][lane];
                    }
                }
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

/// One coordinate of [`bezier`], at eight parameters.
#[inline(always)]
fn bezier_across<S: Simd>(simd: S, coefficients: &[Quad], c: usize, s: f64x8<S>) -> f64x8<S> {
    let rest = f64x8::splat(simd, 1.0) - s;
    let (mut sum, mut power) = (f64x8::splat(simd, coefficients[0][c]), s);
    for coefficient in &coefficients[1..] {
        sum = sum.mul_add(rest, power * coefficient[c]);
        power *= s;
    }
    sum
}
