//! The stage that every kernel ends in: from the homogeneous derivatives of eight rows to whatever
//! the job asks for.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::geometry::{Derivatives, SINGULAR};
use super::lanes::{Lanes, Wide, for_unrolling, prefetch_ahead, sized, store_columns};
use super::orders::Orders;
use super::quotient::{QuotientRule, up_to_second};
use crate::SplineView;
use crate::batch::{Job, Quantities};
use crate::prepare::QuadNet;

/// Where a whole net is measured from one origin, a derivative that is small beside the coordinates
/// loses digits. Below these ratios a row is doubtful.
pub(super) const MIN_RELATIVE_SLOPE_F64: f64 = 1e-5;
pub(super) const MIN_RELATIVE_SLOPE_F32: f64 = 1e-10;
/// Each order of derivative asks this much more of a slope than a normal does.
const CAUTION_PER_ORDER: f64 = 10.0;

#[derive(Default)]
pub(super) struct Jets {
    /// By plane of three coordinates and a weight, then by slot.
    pub values: Vec<[Lanes; 4]>,
    /// For each plane, the point from which it is measured.
    pub anchors: Vec<[Lanes; 4]>,
    /// How much differentiating along each axis magnifies an error in the control points.
    pub gains: [Lanes; 3],
    /// The rows that need more care than their kernel took. It is the kernel's to empty.
    pub doubtful: Vec<usize>,
    axes: usize,
    dimension: usize,
    orders: Orders,
    wanted: Quantities,
    /// The degrees that the quotient rule is for, if the spline is rational.
    degrees: Option<[usize; 3]>,
    quotient: QuotientRule,
    /// The least change of a homogeneous coordinate that counts, if there is a limit.
    noise: f64,
    width: usize,
    columns: Vec<Lanes>,
}

impl Jets {
    /// For splines like this one, each row being measured from a control point near it.
    pub fn prepare(&mut self, job: &Job<'_>, spline: SplineView<'_>) {
        let (orders, planes) = (Orders::of(job), job.dimension.div_ceil(3));
        let degrees = spline.weights.map(|_| spline.degrees());
        if let Some(new) = degrees
            && orders.total > 2
            && (orders, degrees) != (self.orders, self.degrees)
        {
            self.quotient.prepare(orders, new);
        }
        (self.axes, self.dimension, self.width) = (job.axes, job.dimension, job.columns);
        (self.orders, self.degrees, self.wanted) = (orders, degrees, job.query.quantities);
        self.noise = 0.0;
        sized(&mut self.values, planes * orders.slots());
        sized(&mut self.anchors, planes);
        sized(&mut self.columns, job.columns.next_multiple_of(4));
    }

    /// Has every row measured from a net's origin instead.
    pub fn measure_from(&mut self, net: &QuadNet, min_relative_slope: f64) {
        self.noise = noise(net, min_relative_slope, self.orders.total) * net.largest_weight;
        self.anchors[0] = net.origin.map(Lanes::splat);
    }

    /// Writes eight rows from `row` on, or as many as `out` has room for. Only the first `count`
    /// are meant: the others, and what lies just past them, must be written afterwards.
    #[inline(never)]
    pub fn write<S: Simd>(&mut self, simd: S, row: usize, count: usize, out: &mut [f64]) {
        let out = &mut out[row * self.width..];
        let doubtful = simd.vectorize(
            #[inline(always)]
            || {
                // A constant shape unrolls every loop, so the usual ones have their own copies.
                let doubtful = match for_unrolling((self.axes, self.orders.total, self.dimension)) {
                    Some((_, 0, ..=3)) => self.fill_columns(simd, 0, Orders::default(), 1),
                    Some((1, 1, ..=3)) => self.fill_columns(simd, 1, Orders::all(1, 1), 1),
                    Some((1, 2, ..=3)) => self.fill_columns(simd, 1, Orders::all(1, 2), 1),
                    Some((2, 1, ..=3)) => self.fill_columns(simd, 2, Orders::all(2, 1), 1),
                    Some((2, 2, ..=3)) => self.fill_columns(simd, 2, Orders::all(2, 2), 1),
                    _ => {
                        self.fill_columns(simd, self.axes, self.orders, self.dimension.div_ceil(3))
                    }
                };
                prefetch_ahead(simd, out, size_of::<Lanes>() * self.width);
                store_columns(
                    simd,
                    &self.columns[..self.width.next_multiple_of(4)],
                    self.width,
                    out,
                );
                doubtful
            },
        );
        note_lanes(&mut self.doubtful, doubtful, row, count);
    }

    /// Gives a bit for each doubtful lane.
    #[cfg_attr(optimized, inline(always))]
    fn fill_columns<S: Simd>(
        &mut self,
        simd: S,
        axes: usize,
        orders: Orders,
        planes: usize,
    ) -> u64 {
        let values = &mut self.values[..planes * orders.slots()];
        let mut noise = f64x8::splat(simd, self.noise);
        if self.degrees.is_some() {
            let inverse = Wide::load(simd, &values[0]).weight().recip();
            noise *= inverse;
            for plane in values.chunks_exact_mut(orders.slots()) {
                if orders.total <= 2 {
                    up_to_second(simd, (axes, orders), inverse, plane);
                } else {
                    self.quotient.apply(simd, inverse, plane);
                }
            }
        }
        let anchors = &self.anchors[..planes];
        let jets = Derivatives { simd, axes, dimension: self.dimension, orders, values, anchors };
        jets.write_derivative(self.wanted.orders, &mut self.columns);
        let [u, v, w] = &self.gains;
        let (gains, mut doubtful) = ([u.load(simd), v.load(simd), w.load(simd)], 0);
        if orders.total > 0 && self.wanted.has_geometry() {
            doubtful = jets.write_geometry(self.wanted, gains, noise, &mut self.columns);
        } else if self.noise > 0.0 {
            for axis in (0..axes).filter(|&axis| self.wanted.orders[axis] > 0) {
                doubtful |= jets.slower_than(axis, noise * gains[axis]);
            }
        } else if axes > 1 && orders.total == 1 {
            for axis in (0..axes).filter(|&axis| self.wanted.orders[axis] > 0) {
                doubtful |= jets.is_swamped(axis, gains);
            }
        }
        doubtful
    }
}

/// The least change of a net's coordinates that counts for a derivative; with order 0, for a normal.
pub(super) fn noise(net: &QuadNet, min_relative_slope: f64, order: usize) -> f64 {
    let caution = CAUTION_PER_ORDER.powi(order as i32);
    let distance = net.origin.iter().fold(0.0, |distance, x| x.abs().max(distance));
    (min_relative_slope * caution * net.reach).max(2.0 * SINGULAR * distance)
}

/// Adds to `rows` those of the `count` from `first` on whose bits are set.
#[cfg_attr(optimized, inline(always))]
pub(super) fn note_lanes(rows: &mut Vec<usize>, bits: u64, first: usize, count: usize) {
    #[cold]
    fn note(rows: &mut Vec<usize>, bits: u64, first: usize, count: usize) {
        rows.extend((0..count).filter(|lane| bits >> lane & 1 == 1).map(|lane| first + lane));
    }
    if bits as u8 != 0 {
        note(rows, bits, first, count);
    }
}
