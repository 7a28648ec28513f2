//! The kernel that can do everything: any degree, dimension and quantity, with no table.
//!
//! It takes eight rows at a time, each of which may be on its own spline. Coordinates go through
//! in planes of three, each with the weight beside it. As in the reference, control points are
//! measured from the one with the most influence.

mod group;
mod shape;

use fearless_simd::prelude::*;

use self::group::Piece;
pub(super) use self::group::Scratch;
use self::shape::{AnyShape, Cubic, Shape};
use super::lanes::{BLOCK, LANES, for_unrolling, vectorized};
use super::work::Work;
use crate::prepare::Locator;
use crate::{LocalGeometry, SplineView};

/// A block of rows whose parameters are settled.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    pub parameters: &'a [f64],
    /// The spline of each row, or one for them all.
    pub splines: &'a [Source<'a>],
}

/// A spline with the locator of each axis, or with none.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub spline: SplineView<'a>,
    pub locators: &'a [Locator],
}

/// For each axis, the knot span of each row of a block.
type Spans = [[u32; BLOCK]; 3];

pub(super) fn evaluate(work: &Work<'_>, rows: Rows<'_>, scratch: &mut Scratch, out: &mut [f64]) {
    let job = &work.job;
    let (count, mut row, spans) = (rows.parameters.len() / job.axes, 0, &mut [[0; BLOCK]; 3]);
    rows.locate(work, spans);
    while row < count {
        let shape = AnyShape::new(job, *rows.spline(row));
        scratch.jets.prepare(job, *rows.spline(row));
        let mut run = Run { work, rows, spans, scratch, out };
        // A constant shape unrolls every loop, so the usual ones have their own copies.
        row = match shape.as_cubic().and_then(for_unrolling) {
            Some((1, 1)) => run.evaluate(Cubic::<1, 1>(shape), row),
            Some((2, 0)) => run.evaluate(Cubic::<2, 0>(shape), row),
            Some((2, 1)) => run.evaluate(Cubic::<2, 1>(shape), row),
            _ => run.evaluate(shape, row),
        };
    }
    // What is doubtful even here, such as a pole or a cusp, is for the reference.
    for row in scratch.jets.doubtful.drain(..) {
        let (spline, at) = (*rows.spline(row), &rows.parameters[row * job.axes..][..job.axes]);
        let (wanted, sides, row) =
            (job.query.quantities, &job.query.sides, &mut out[row * job.columns..]);
        if wanted.has_geometry() {
            wanted.write_geometry(&LocalGeometry::new(spline, at, sides), spline, row);
        } else {
            row[..job.dimension].copy_from_slice(&spline.reference(at, sides, wanted.orders));
        }
    }
}

impl<'a> Rows<'a> {
    /// In a pass of its own, no row waits for the search of the one before.
    fn locate(&self, work: &Work<'_>, spans: &mut Spans) {
        let job = &work.job;
        for (axis, spans) in spans[..job.axes].iter_mut().enumerate() {
            let rows = spans.iter_mut().zip(self.parameters.chunks_exact(job.axes));
            let side = job.query.sides[axis];
            for (row, (span, at)) in rows.enumerate() {
                let Source { spline, locators } = self.source(row);
                *span = match locators.get(axis) {
                    Some(locator) => locator.span(at[axis], side),
                    None => spline.knots[axis].span(at[axis], side),
                } as u32;
            }
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn source(&self, row: usize) -> &'a Source<'a> {
        &self.splines[row.min(self.splines.len() - 1)]
    }

    #[cfg_attr(optimized, inline(always))]
    fn spline(&self, row: usize) -> &'a SplineView<'a> {
        &self.source(row).spline
    }
}

/// Consecutive rows whose splines have one shape.
struct Run<'r, 'a> {
    work: &'r Work<'r>,
    rows: Rows<'a>,
    spans: &'r Spans,
    scratch: &'r mut Scratch,
    out: &'r mut [f64],
}

impl<'a> Run<'_, 'a> {
    /// Evaluates from `row` until the shape changes, and says where that is.
    fn evaluate(&mut self, shape: impl Shape, row: usize) -> usize {
        self.scratch.prepare(shape);
        vectorized!(self.work.level, simd => self.groups(simd, shape, row))
    }

    #[cfg_attr(optimized, inline(always))]
    fn groups<S: Simd>(&mut self, simd: S, shape: impl Shape, mut row: usize) -> usize {
        let mut pieces = [Piece::default(); LANES];
        loop {
            let lanes = self.load_group(shape, row, &mut pieces);
            if lanes == 0 {
                self.scratch.jets.flush(simd, self.out);
                return row;
            }
            let scratch = &mut *self.scratch;
            for axis in 0..shape.axes() {
                scratch.evaluate_basis(simd, shape, axis);
            }
            for plane in 0..shape.planes() {
                scratch.contract(simd, shape, plane, &pieces[..lanes]);
            }
            scratch.jets.push(simd, row, lanes, self.out);
            row += lanes;
        }
    }

    /// Puts up to eight rows into the lanes, and says how many. Spare lanes compute whatever they
    /// held before, which nobody reads.
    #[cfg_attr(optimized, inline(always))]
    fn load_group(
        &mut self,
        shape: impl Shape,
        first: usize,
        pieces: &mut [Piece<'a>; LANES],
    ) -> usize {
        let count = (self.rows.parameters.len() / shape.axes() - first).min(LANES);
        for (lane, piece) in pieces[..count].iter_mut().enumerate() {
            let (row, spline) = (first + lane, self.rows.spline(first + lane));
            if !shape.fits(spline) {
                return lane;
            }
            let (knots, mut strides, mut corner) = (&spline.knots[..shape.axes()], [1; 3], 0);
            for axis in (1..shape.axes()).rev() {
                strides[axis - 1] = strides[axis] * knots[axis].point_count();
            }
            for axis in 0..shape.axes() {
                let span = self.spans[axis][row] as usize;
                self.scratch.at[axis][lane] = self.rows.parameters[row * shape.axes() + axis];
                self.scratch.load_knots(shape, axis, lane, &knots[axis], span);
                corner += (span - shape.degree(axis)) * strides[axis];
            }
            *piece = Piece {
                coordinates: &spline.coordinates[corner * shape.dimension()..],
                weights: spline.weights.map_or(&[], |weights| &weights[corner..]),
                strides,
            };
        }
        count
    }
}
