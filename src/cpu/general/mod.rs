//! The kernel that can do everything: any degree, dimension and quantity, with no table.
//!
//! It takes eight rows at a time, each of which may be on its own spline. Coordinates go through
//! in planes of three, each with the weight beside it. As in the reference, control points are
//! measured from the one with the most influence.

mod group;
mod shape;

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

pub(super) use self::group::Scratch;
use self::group::{Piece, gains};
use self::shape::{AnyShape, Cubic, Shape};
use super::jets::{Jets, write_limits};
use super::lanes::{BLOCK, LANES, store_columns, vectorized};
use super::work::Work;
use crate::SplineView;

/// A block of rows whose parameters are settled.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    pub parameters: &'a [f64],
    /// The spline of each row. If this is empty, all are on `only_spline`.
    pub splines: &'a [u32],
    pub only_spline: usize,
}

/// For each axis, the knot span of each row of a block.
type Spans = [[u32; BLOCK]; 3];

pub(super) fn evaluate(work: &Work<'_>, rows: Rows<'_>, scratch: &mut Scratch, out: &mut [f64]) {
    let job = &work.job;
    let (count, mut row, spans) = (rows.parameters.len() / job.axes, 0, &mut [[0; BLOCK]; 3]);
    rows.locate(work, spans);
    while row < count {
        let shape = AnyShape::new(job, job.splines.view(rows.spline(row)));
        let mut run = Run { work, rows, spans, scratch, out };
        // A constant shape unrolls every loop, so the usual ones have their own copies.
        row = match shape.as_cubic() {
            Some((1, 1)) => run.evaluate(Cubic::<1, 1>(shape), row),
            Some((1, 2)) => run.evaluate(Cubic::<1, 2>(shape), row),
            Some((2, 0)) => run.evaluate(Cubic::<2, 0>(shape), row),
            Some((2, 1)) => run.evaluate(Cubic::<2, 1>(shape), row),
            Some((2, 2)) => run.evaluate(Cubic::<2, 2>(shape), row),
            _ => run.evaluate(shape, row),
        };
    }
}

impl Rows<'_> {
    /// In a pass of its own, no row waits for the search of the one before.
    fn locate(&self, work: &Work<'_>, spans: &mut Spans) {
        let job = &work.job;
        let (count, mut first) = (self.parameters.len() / job.axes, 0);
        while first < count {
            let index = self.spline(first);
            let others = self.splines.iter().skip(first).position(|&other| other as usize != index);
            let (end, spline) = (others.map_or(count, |run| first + run), job.splines.view(index));
            let locators = work.cache.locators(job, index, spline);
            for (axis, (knots, spans)) in spline.knots.iter().zip(&mut *spans).enumerate() {
                let at = |row: usize| self.parameters[row * job.axes + axis];
                let (rows, side) = ((first..).zip(&mut spans[first..end]), job.query.sides[axis]);
                match locators.get(axis) {
                    Some(locator) => {
                        rows.for_each(|(row, span)| *span = locator.span(at(row), side) as u32)
                    }
                    None => rows.for_each(|(row, span)| *span = knots.span(at(row), side) as u32),
                }
            }
            first = end;
        }
    }

    #[inline(always)]
    fn spline(&self, row: usize) -> usize {
        self.splines.get(row).map_or(self.only_spline, |&index| index as usize)
    }
}

/// Consecutive rows whose splines have one shape.
struct Run<'r, 'a> {
    work: &'r Work<'a>,
    rows: Rows<'r>,
    spans: &'r Spans,
    scratch: &'r mut Scratch,
    out: &'r mut [f64],
}

impl<'a> Run<'_, 'a> {
    /// Evaluates from `row` until the shape changes, and says where that is.
    fn evaluate(&mut self, shape: impl Shape, row: usize) -> usize {
        self.scratch.prepare(shape, self.work.job.columns);
        vectorized!(self.work.level, simd => self.groups(simd, shape, row))
    }

    #[inline(always)]
    fn groups<S: Simd>(&mut self, simd: S, shape: impl Shape, mut row: usize) -> usize {
        let job = &self.work.job;
        let only = self.rows.splines.is_empty().then(|| job.splines.view(self.rows.only_spline));
        let mut pieces = [Piece::default(); LANES];
        loop {
            let lanes = self.load_group(shape, only.as_ref(), row, &mut pieces);
            if lanes == 0 {
                return row;
            }
            let scratch = &mut *self.scratch;
            scratch.evaluate_basis(simd, shape, 0);
            for axis in 1..shape.axes() {
                scratch.evaluate_basis(simd, shape, axis);
            }
            for plane in 0..shape.planes() {
                scratch.contract(simd, shape, plane, &pieces[..lanes]);
            }
            let jets = Jets {
                simd,
                axes: shape.axes(),
                dimension: shape.dimension(),
                orders: shape.orders(),
                values: &scratch.jets[..shape.planes() * shape.orders().slots()],
                anchors: &scratch.anchors[..shape.planes()],
            };
            let columns = &mut scratch.columns[..job.columns.next_multiple_of(4)];
            jets.write_derivative(job.query.quantities.orders, columns);
            let mut singular = 0;
            if shape.orders().total > 0 && job.query.quantities.has_geometry() {
                let gains = gains(simd, shape, &scratch.bases);
                singular = jets.write_geometry(
                    job.query.quantities,
                    gains,
                    f64x8::splat(simd, 0.0),
                    columns,
                );
            }
            let out = &mut self.out[row * job.columns..];
            store_columns(simd, columns, job.columns, out);
            singular &= (1 << lanes) - 1;
            while singular != 0 {
                let lane = singular.trailing_zeros() as usize;
                singular &= singular - 1;
                let spline = job.splines.view(self.rows.spline(row + lane));
                let at = &self.rows.parameters[(row + lane) * shape.axes()..][..shape.axes()];
                write_limits(job, spline, at, &mut out[lane * job.columns..]);
            }
            row += lanes;
        }
    }

    /// Puts up to eight rows into the lanes, and says how many. Spare lanes compute whatever they
    /// held before, which nobody reads.
    #[inline(always)]
    fn load_group(
        &mut self,
        shape: impl Shape,
        only: Option<&SplineView<'a>>,
        first: usize,
        pieces: &mut [Piece<'a>; LANES],
    ) -> usize {
        let count = (self.rows.parameters.len() / shape.axes() - first).min(LANES);
        if let Some(spline) = only {
            let strides = spline.strides();
            for (lane, piece) in pieces[..count].iter_mut().enumerate() {
                *piece = self.load_row(shape, spline, strides, first + lane, lane);
            }
            return count;
        }
        for (lane, piece) in pieces[..count].iter_mut().enumerate() {
            let spline = self.work.job.splines.view(self.rows.spline(first + lane));
            if !shape.fits(spline) {
                return lane;
            }
            *piece = self.load_row(shape, &spline, spline.strides(), first + lane, lane);
        }
        count
    }

    #[inline(always)]
    fn load_row(
        &mut self,
        shape: impl Shape,
        spline: &SplineView<'a>,
        strides: [usize; 3],
        row: usize,
        lane: usize,
    ) -> Piece<'a> {
        let mut corner = 0;
        for (axis, stride) in strides[..shape.axes()].iter().enumerate() {
            let span = self.spans[axis][row] as usize;
            self.scratch.at[axis][lane] = self.rows.parameters[row * shape.axes() + axis];
            self.scratch.load_knots(shape, axis, lane, &spline.knots[axis], span);
            corner += (span - shape.degree(axis)) * stride;
        }
        Piece {
            coordinates: &spline.coordinates[corner * shape.dimension()..],
            weights: spline.weights.map_or(&[], |weights| &weights[corner..]),
            strides,
        }
    }
}
