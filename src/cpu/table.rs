//! A Bezier table at a block of scattered parameters: one vector holds one value's four numbers.

use fearless_simd::prelude::*;
use fearless_simd::{f64x4, f64x8};

use super::lanes::{BLOCK, LANES, Lanes, bernstein, load_quad, prefetch_ahead, sized};
use crate::prepare::{BezierTable, Locator, Quad};

pub(super) struct Scratch {
    pieces: [u32; BLOCK],
    /// Where each parameter lies in its piece, from 0 to 1.
    local: [f64; BLOCK],
    /// One less that, if the table is uneven.
    rest: [f64; BLOCK],
    /// The Bernstein polynomials of one group of rows after another.
    weights: Vec<Lanes>,
}

impl Default for Scratch {
    fn default() -> Self {
        Self { pieces: [0; BLOCK], local: [0.0; BLOCK], rest: [0.0; BLOCK], weights: Vec::new() }
    }
}

/// Takes the table's values.
pub(super) trait Values {
    /// Takes one plane of the eight rows from `row` on. The last group may reach past the block.
    fn put<S: Simd>(&mut self, row: usize, plane: usize, values: [f64x4<S>; LANES]);
}

impl Scratch {
    /// The piece of each row of the last block.
    pub fn pieces(&self) -> &[u32] {
        &self.pieces
    }

    /// Evaluates parameters that lie in the domain. `degree` and `planes` are the table's, and
    /// unroll the loops where they are constants.
    #[inline(always)]
    pub fn evaluate<S: Simd>(
        &mut self,
        simd: S,
        (locator, table): (&Locator, &BezierTable),
        [degree, planes]: [usize; 2],
        parameters: &[f64],
        mut values: impl Values,
    ) {
        let (count, points) = (parameters.len(), degree + 1);
        let pieces = &mut self.pieces[..count];
        locator.pieces(parameters, pieces);
        let (ranges, coefficients): (&[[f64; 2]], &[Quad]) = (&table.pieces, &table.coefficients);
        for ((local, &piece), &t) in self.local.iter_mut().zip(&*pieces).zip(parameters) {
            let [start, inverse_width] = ranges[piece as usize];
            *local = (t - start) * inverse_width;
        }
        if table.is_uneven {
            for ((rest, &piece), &t) in self.rest.iter_mut().zip(&*pieces).zip(parameters) {
                // The piece for the domain's end reaches to infinity, and `min` passes over NaN.
                *rest = ((locator.breaks()[piece as usize + 1] - t) * ranges[piece as usize][1])
                    .min(1.0);
            }
        }
        let weights = sized(&mut self.weights, count.div_ceil(LANES) * points);
        let shares = self.local.as_chunks().0.iter().zip(self.rest.as_chunks().0);
        for (weights, (local, rest)) in weights.chunks_exact_mut(points).zip(shares) {
            let s = f64x8::load_array_ref(simd, local);
            let rest = if table.is_uneven {
                f64x8::load_array_ref(simd, rest)
            } else {
                f64x8::splat(simd, 1.0) - s
            };
            bernstein(simd, s, rest, weights);
        }

        let padded = &mut self.pieces[..count.next_multiple_of(LANES)];
        padded[count..].fill(0);
        let groups = padded.as_chunks::<LANES>().0.iter().zip(weights.chunks_exact(points));
        for (group, (pieces, weights)) in groups.enumerate() {
            for plane in 0..planes {
                let mut sums = [f64x4::splat(simd, 0.0); LANES];
                for (lane, sum) in sums.iter_mut().enumerate() {
                    let first = (pieces[lane] as usize * planes + plane) * points;
                    let polygon = &coefficients[first..first + points];
                    *sum = load_quad(simd, &polygon[0]) * weights[0][lane];
                    for k in 1..points {
                        *sum = load_quad(simd, &polygon[k]).mul_add(weights[k][lane], *sum);
                    }
                }
                prefetch_ahead(simd, &parameters[group * LANES..], 64);
                values.put(group * LANES, plane, sums);
            }
        }
    }
}
