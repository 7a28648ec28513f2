//! The stage that every kernel ends in: from the homogeneous derivatives of groups of eight rows to
//! whatever the job asks for.
//!
//! A row ends in a long chain of divisions and roots. So a few groups wait for each other, and then go
//! through short loops, in which the processor overlaps their chains.

use fearless_simd::prelude::*;

use super::geometry::{Derivatives, SINGULAR};
use super::lanes::{Lanes, Part, for_unrolling, prefetch_ahead, sized, store_columns};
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

/// So many groups wait at most, and only if each has no more values than a volume's curvature takes.
const GROUPS: usize = 4;
const MAX_WAITING_VALUES: usize = 27;

/// What a kernel fills in for eight rows.
pub(super) struct Group<'a> {
    /// By plane of three coordinates and a weight, then by slot.
    pub values: &'a mut [[Lanes; 4]],
    /// For each plane, the point from which it is measured.
    pub anchors: &'a mut [[Lanes; 4]],
    /// How much differentiating along each axis magnifies an error in the control points.
    pub gains: &'a mut [Lanes; 3],
}

#[derive(Default)]
pub(super) struct Jets {
    /// The rows that need more care than their kernel took. It is the kernel's to empty.
    pub doubtful: Vec<usize>,
    /// The fields of one [`Group`] after another, and the columns that come of each.
    values: Vec<[Lanes; 4]>,
    anchors: Vec<[Lanes; 4]>,
    gains: [[Lanes; 3]; GROUPS],
    columns: Vec<Lanes>,
    /// The first row of each group that waits, and how many it has.
    rows: [[usize; 2]; GROUPS],
    waiting: usize,
    capacity: usize,
    axes: usize,
    dimension: usize,
    planes: usize,
    slots: usize,
    orders: Orders,
    wanted: Quantities,
    /// The degrees that the quotient rule is for, if the spline is rational.
    degrees: Option<[usize; 3]>,
    quotient: QuotientRule,
    /// The least change of a homogeneous coordinate that counts, if rows are measured from a net's
    /// origin. It is zero if each has an anchor near it.
    noise: f64,
    width: usize,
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
        (self.planes, self.slots, self.waiting, self.noise) = (planes, orders.slots(), 0, 0.0);
        self.capacity = if planes * self.slots <= MAX_WAITING_VALUES { GROUPS } else { 1 };
        sized(&mut self.values, self.capacity * planes * self.slots);
        sized(&mut self.anchors, self.capacity * planes);
        sized(&mut self.columns, self.capacity * padded(job.columns));
    }

    /// Has every row measured from a net's origin instead.
    pub fn measure_from(&mut self, net: &QuadNet, min_relative_slope: f64) {
        self.noise = noise(net, min_relative_slope, self.orders.total) * net.largest_weight;
        self.anchors[..self.capacity].fill(net.origin.map(Lanes::splat));
    }

    /// Gives every row from now on the same gain along an axis.
    pub fn share_gain(&mut self, axis: usize, gain: f64) {
        self.gains.iter_mut().for_each(|gains| gains[axis] = Lanes::splat(gain));
    }

    /// The group that is to be [pushed](Self::push) next.
    #[cfg_attr(optimized, inline(always))]
    pub fn group(&mut self) -> Group<'_> {
        let (index, length) = (self.waiting, self.planes * self.slots);
        Group {
            values: &mut self.values[index * length..][..length],
            anchors: &mut self.anchors[index * self.planes..][..self.planes],
            gains: &mut self.gains[index],
        }
    }

    /// Takes the group as `count` rows from `row` on. They are in `out` after the next
    /// [`flush`](Self::flush) at the latest.
    #[cfg_attr(optimized, inline(always))]
    pub fn push<S: Simd>(&mut self, simd: S, row: usize, count: usize, out: &mut [f64]) {
        // Here the request overlaps with arithmetic. Those of all groups at once would have to queue.
        prefetch_ahead(simd, &out[row * self.width..], size_of::<Lanes>() * self.width);
        self.rows[self.waiting] = [row, count];
        self.waiting += 1;
        if self.waiting == self.capacity {
            self.flush(simd, out);
        }
    }

    /// Writes eight rows for each group that waits, or as many as `out` has room for. Those that are
    /// not meant must be written again afterwards.
    #[inline(never)]
    pub fn flush<S: Simd>(&mut self, simd: S, out: &mut [f64]) {
        simd.vectorize(
            #[inline(always)]
            || {
                // A constant shape unrolls every loop, so the usual ones have their own copies.
                match for_unrolling((self.axes, self.orders.total, self.planes)) {
                    Some((_, 0, 1)) => self.fill_columns(simd, 0, Orders::default(), 1),
                    Some((1, 1, 1)) => self.fill_columns(simd, 1, Orders::all(1, 1), 1),
                    Some((1, 2, 1)) => self.fill_columns(simd, 1, Orders::all(1, 2), 1),
                    Some((2, 1, 1)) => self.fill_columns(simd, 2, Orders::all(2, 1), 1),
                    Some((2, 2, 1)) => self.fill_columns(simd, 2, Orders::all(2, 2), 1),
                    _ => self.fill_columns(simd, self.axes, self.orders, self.planes),
                }
                let (width, waiting) = (self.width, std::mem::take(&mut self.waiting));
                for (group, &[row, _]) in self.rows[..waiting].iter().enumerate() {
                    let columns = &self.columns[group * padded(width)..];
                    let out = &mut out[row * width..];
                    match for_unrolling(width) {
                        Some(3) => store_columns(simd, &columns[..3], out),
                        Some(4) => store_columns(simd, &columns[..4], out),
                        Some(5) => store_columns(simd, &columns[..5], out),
                        Some(6) => store_columns(simd, &columns[..6], out),
                        _ => store_columns(simd, &columns[..width], out),
                    }
                }
            },
        );
    }

    #[cfg_attr(optimized, inline(always))]
    fn fill_columns<S: Simd>(&mut self, simd: S, axes: usize, orders: Orders, planes: usize) {
        let Self { dimension, wanted, noise: least, width, .. } = *self;
        let (is_rational, has_geometry) = (self.degrees.is_some(), wanted.has_geometry());
        let has_far_origin = least > 0.0;
        let (starts, length) = (wanted.layout(self.axes, dimension), planes * orders.slots());
        for (group, &[row, count]) in self.rows[..self.waiting].iter().enumerate() {
            let values = &mut self.values[group * length..][..length];
            let (anchors, gains) = (&self.anchors[group * planes..][..planes], &self.gains[group]);
            let columns = &mut self.columns[group * padded(width)..][..padded(width)];
            let mut doubtful = 0;
            for part in Part::all(simd) {
                let mut noise = part.splat(least);
                if is_rational {
                    let inverse = part.load(&values[0][3]).recip();
                    noise *= inverse;
                    for plane in 0..planes {
                        let plane = &mut values[plane * orders.slots()..][..orders.slots()];
                        if orders.total <= 2 {
                            up_to_second(part, (axes, orders), inverse, plane);
                        } else {
                            self.quotient.apply(part, inverse, plane);
                        }
                    }
                }
                let jets = Derivatives { part, axes, dimension, orders, values, anchors, gains };
                jets.write_derivative(wanted.orders, columns);
                if orders.total > 0 && has_geometry {
                    let noise =
                        if has_far_origin { noise * noise } else { jets.noise_beside_anchor() };
                    doubtful |= jets.write_geometry(wanted, starts, noise, columns);
                    continue;
                }
                for axis in (0..axes).filter(|&axis| wanted.orders[axis] > 0) {
                    if has_far_origin {
                        doubtful |= jets.is_noise(axis, noise * noise);
                    } else if axes > 1 && orders.total == 1 {
                        doubtful |= jets.is_swamped(axis);
                    }
                }
            }
            note_lanes(&mut self.doubtful, doubtful, row, count);
        }
    }
}

/// The columns that a row of some width is given: enough for a last plane to run over.
#[cfg_attr(optimized, inline(always))]
fn padded(width: usize) -> usize {
    width + 2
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
