//! A curve from its table: first any runs, then scattered parameters. Both round alike.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f64x4};

use super::axis::{Axis, Scratch, lane_sum, move_along_stack};
use super::runs::{self, Group};
use crate::cpu::jets::{self, Jets};
use crate::cpu::lanes::{
    LANES, Lanes, for_unrolling, load_quad, prefetch_ahead, sized, store_points, store_rows,
    transposed_vectors, vectorized, weighted_sum,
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
            let (rational, work) = (self.spline.weights.is_some(), (parameters, scratch, out));
            match for_unrolling((degree, dimension, rational)) {
                Some((3, 3, false)) => self.scattered(simd, (3, 3, false), work),
                Some((3, ..)) => self.scattered(simd, (3, dimension, rational), work),
                Some((2, ..)) => self.scattered(simd, (2, dimension, rational), work),
                _ => self.scattered(simd, (degree, dimension, rational), work),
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
        (degree, dimension, rational): (usize, usize, bool),
        (parameters, scratch, out): (&[f64], &mut Scratch, &mut [f64]),
    ) {
        let table: &[Quad] = &self.axis.table.coefficients;
        let groups = scratch.groups(simd, self.axis, degree + 1, parameters);
        for (group, (pieces, weights)) in groups.enumerate() {
            prefetch_ahead(simd, &parameters[group * LANES..], 64);
            let mut points = [f64x4::splat(simd, 0.0); LANES];
            for (lane, point) in points.iter_mut().enumerate() {
                let first = pieces[lane] as usize * (degree + 1);
                *point = lane_sum(simd, &table[first..first + degree + 1], weights, lane);
            }
            store_points(simd, points, rational, dimension, &mut out[group * LANES * dimension..]);
        }
    }

    /// `staged` is working memory.
    pub fn derivatives(
        &self,
        level: Level,
        parameters: &[f64],
        (scratch, staged): (&mut Scratch, &mut Vec<Quad>),
        jets: &mut Jets,
        out: &mut [f64],
    ) {
        let (table, mut done) = (self.axis.table, 0);
        if runs::are_likely(self.axis, parameters) {
            let weights = &mut [Lanes::default(); MAX_DEGREE + 1][..=table.degree];
            let (axis, first) = (self.axis, self.first_piece());
            done = vectorized!(level, simd => {
                runs::evaluate(simd, axis, first, weights, parameters, #[inline(always)] |group| {
                    self.write_run(simd, group, jets, out)
                })
            });
        }
        let rest = &parameters[done..];
        let staged = sized(staged, rest.len().next_multiple_of(LANES) * table.planes);
        vectorized!(level, simd => {
            self.locate(simd, scratch, rest);
            scratch.planes(simd, self.axis, rest, staged);
            let groups = (done..parameters.len()).step_by(LANES).zip(scratch.pieces.as_chunks().0);
            for (group, (row, pieces)) in groups.enumerate() {
                let staged = &staged[group * LANES * table.planes..];
                match table.planes {
                    2 => self.fill_group::<_, 2>(simd, pieces, staged, jets.group()),
                    _ => self.fill_group::<_, 3>(simd, pieces, staged, jets.group()),
                }
                jets.push(simd, row, LANES.min(parameters.len() - row), out);
            }
            jets.flush(simd, out);
        });
    }

    #[cfg_attr(optimized, inline(always))]
    fn write_run<S: Simd>(&self, simd: S, group: Group<'_>, jets: &mut Jets, out: &mut [f64]) {
        let jets::Group { values, anchors, gains } = jets.group();
        for (jet, plane) in
            values.iter_mut().zip(group.coefficients.chunks_exact(group.weights.len()))
        {
            *jet = weighted_sum(simd, plane, group.weights).store();
        }
        anchors[0] = self.anchors[group.piece].map(Lanes::splat);
        gains[0] = anchors[0][3];
        jets.push(simd, group.row, group.count, out);
    }

    /// Turns eight rows of planes into lanes.
    #[cfg_attr(optimized, inline(always))]
    fn fill_group<S: Simd, const PLANES: usize>(
        &self,
        simd: S,
        pieces: &[u32; LANES],
        rows: &[Quad],
        jets::Group { values, anchors, gains }: jets::Group<'_>,
    ) {
        let (rows, mut quads) = (&rows[..LANES * PLANES], [f64x4::splat(simd, 0.0); LANES]);
        for (quad, &piece) in quads.iter_mut().zip(pieces) {
            *quad = load_quad(simd, &self.anchors[piece as usize]);
        }
        anchors[0] = transposed_vectors(quads).store();
        gains[0] = anchors[0][3];
        for (plane, jet) in values[..PLANES].iter_mut().enumerate() {
            for (lane, quad) in quads.iter_mut().enumerate() {
                *quad = load_quad(simd, &rows[lane * PLANES + plane]);
            }
            *jet = transposed_vectors(quads).store();
        }
    }
}
