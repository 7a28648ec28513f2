//! A curve from its table: first any runs, then scattered parameters. Both round alike.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f64x4};

use super::axis::{Axis, Scratch, move_along_stack};
use super::runs::{self, Group};
use crate::cpu::jets::Jets;
use crate::cpu::lanes::{
    LANES, Lanes, for_unrolling, load_quad, store_points, store_rows, transposed_vectors,
    vectorized, weighted_sum,
};
use crate::prepare::Quad;
use crate::{MAX_DEGREE, SplineView};

pub(super) struct Curve<'a> {
    pub spline: SplineView<'a>,
    pub axis: Axis<'a>,
    pub anchors: &'a [Quad],
    /// As [`Tables::stride`](crate::prepare::Tables::stride).
    pub stride: u32,
}

impl Curve<'_> {
    pub fn positions(
        &self,
        level: Level,
        parameters: &[f64],
        scratch: &mut Scratch,
        out: &mut [f64],
    ) {
        let (degree, dimension, mut done) = (self.axis.table.degree, self.spline.dimension, 0);
        if runs::are_likely(self.axis, parameters) {
            done = vectorized!(level, simd => if for_unrolling((degree, dimension)) == Some((3, 3)) {
                self.runs::<_, 3>(simd, &mut [Lanes::default(); 4], parameters, out)
            } else {
                let weights = &mut [Lanes::default(); MAX_DEGREE + 1][..=degree];
                match dimension {
                    1 => self.runs::<_, 1>(simd, weights, parameters, out),
                    2 => self.runs::<_, 2>(simd, weights, parameters, out),
                    3 => self.runs::<_, 3>(simd, weights, parameters, out),
                    _ => self.runs::<_, 4>(simd, weights, parameters, out),
                }
            });
        }
        let (parameters, out) = (&parameters[done..], &mut out[done * dimension..]);
        if parameters.is_empty() {
            return;
        }
        vectorized!(level, simd => {
            self.locate(simd, scratch, parameters);
            match (for_unrolling(degree), self.spline.weights.is_some()) {
                (Some(3), false) => self.scattered(simd, 3, false, parameters, scratch, out),
                (Some(2), rational) => self.scattered(simd, 2, rational, parameters, scratch, out),
                (_, rational) => self.scattered(simd, degree, rational, parameters, scratch, out),
            }
        });
    }

    #[cfg_attr(optimized, inline(always))]
    fn locate<S: Simd>(&self, simd: S, scratch: &mut Scratch, parameters: &[f64]) {
        scratch.locate(simd, self.axis, parameters);
        move_along_stack(&mut scratch.pieces[..parameters.len()], self.axis.indices, self.stride);
    }

    #[cfg_attr(optimized, inline(always))]
    fn first_piece(&self) -> usize {
        self.axis.indices.first().map_or(0, |index| (index * self.stride) as usize)
    }

    #[cfg_attr(optimized, inline(always))]
    fn runs<S: Simd, const D: usize>(
        &self,
        simd: S,
        weights: &mut [Lanes],
        parameters: &[f64],
        out: &mut [f64],
    ) -> usize {
        let (out, rational) = (out.as_chunks_mut::<D>().0, self.spline.weights.is_some());
        runs::evaluate(
            simd,
            self.axis,
            self.first_piece(),
            weights,
            parameters,
            #[inline(always)]
            |group| {
                let mut point =
                    weighted_sum(simd, &group.coefficients[..group.weights.len()], group.weights);
                if rational {
                    for c in 0..3 {
                        point.0[c] /= point.0[3];
                    }
                }
                store_rows(&point.0, &mut out[group.row..group.row + LANES]);
            },
        )
    }

    #[cfg_attr(optimized, inline(always))]
    fn scattered<S: Simd>(
        &self,
        simd: S,
        degree: usize,
        rational: bool,
        parameters: &[f64],
        scratch: &mut Scratch,
        out: &mut [f64],
    ) {
        let dimension = self.spline.dimension;
        scratch.evaluate(
            simd,
            self.axis,
            [degree, 1],
            parameters,
            #[inline(always)]
            |row, _, _, points| {
                store_points(simd, points, rational, dimension, &mut out[row * dimension..]);
            },
        );
    }

    pub fn derivatives(
        &self,
        level: Level,
        parameters: &[f64],
        scratch: &mut Scratch,
        jets: &mut Jets,
        out: &mut [f64],
    ) {
        let (table, mut done) = (self.axis.table, 0);
        if runs::are_likely(self.axis, parameters) {
            let weights = &mut [Lanes::default(); MAX_DEGREE + 1][..=table.degree];
            done = vectorized!(level, simd => runs::evaluate(simd, self.axis, self.first_piece(), weights, parameters, #[inline(always)] |group| {
                self.write_run(simd, group, jets, out)
            }));
        }
        let rest = &parameters[done..];
        vectorized!(level, simd => {
            self.locate(simd, scratch, rest);
            match for_unrolling(table.degree) {
                Some(3) => self.scattered_jets(simd, 3, done, rest, scratch, jets, out),
                _ => self.scattered_jets(simd, table.degree, done, rest, scratch, jets, out),
            }
        });
    }

    #[cfg_attr(optimized, inline(always))]
    fn write_run<S: Simd>(&self, simd: S, group: Group<'_>, jets: &mut Jets, out: &mut [f64]) {
        let planes = group.coefficients.chunks_exact(group.weights.len());
        for (jet, plane) in jets.values.iter_mut().zip(planes) {
            *jet = weighted_sum(simd, plane, group.weights).store();
        }
        jets.anchors[0] = self.anchors[group.piece].map(Lanes::splat);
        jets.gains[0] = Lanes::splat(self.axis.table.gains[group.piece]);
        jets.write(simd, group.row, group.count, out);
    }

    /// `parameters` are those from row `first` on.
    #[cfg_attr(optimized, inline(always))]
    #[allow(clippy::too_many_arguments, reason = "it is the body of its one caller")]
    fn scattered_jets<S: Simd>(
        &self,
        simd: S,
        degree: usize,
        first: usize,
        parameters: &[f64],
        scratch: &mut Scratch,
        jets: &mut Jets,
        out: &mut [f64],
    ) {
        let table = self.axis.table;
        scratch.evaluate(
            simd,
            self.axis,
            [degree, table.planes],
            parameters,
            #[inline(always)]
            |row, pieces, plane, values| {
                if plane == 0 {
                    let mut anchors = [f64x4::splat(simd, 0.0); LANES];
                    for (lane, &piece) in pieces.iter().enumerate() {
                        anchors[lane] = load_quad(simd, &self.anchors[piece as usize]);
                        jets.gains[0][lane] = table.gains[piece as usize];
                    }
                    jets.anchors[0] = transposed_vectors(anchors).store();
                }
                jets.values[plane] = transposed_vectors(values).store();
                if plane + 1 == table.planes {
                    jets.write(simd, first + row, LANES.min(parameters.len() - row), out);
                }
            },
        );
    }
}
