//! The arithmetic of eight rows. Their B-splines take a lane each; then each row sums its piece of
//! the net with one vector for a homogeneous point, as the control points lie in memory.

use fearless_simd::prelude::*;
use fearless_simd::{f64x4, f64x8};

use super::shape::Shape;
use crate::cpu::jets::Jets;
use crate::cpu::lanes::{LANES, Lanes, load_quad, sized, transposed};
use crate::prepare::Quad;
use crate::{Knots, MAX_DEGREE};

/// A net from the first control point of one polynomial piece on.
#[derive(Clone, Copy, Default)]
pub(super) struct Piece<'a> {
    pub coordinates: &'a [f64],
    /// Empty for a polynomial spline.
    pub weights: &'a [f64],
    pub strides: [usize; 3],
}

impl Piece<'_> {
    /// [`load`](Self::load) for consecutive control points.
    #[cfg_attr(optimized, inline(always))]
    fn load_run<S: Simd>(&self, simd: S, start: usize, dimension: usize, run: &mut [f64x4<S>]) {
        if let Some(points) = self.coordinates.get(start..start + (run.len() - 1) * dimension + 4) {
            for (k, point) in run.iter_mut().enumerate() {
                *point = f64x4::from_slice(simd, &points[k * dimension..][..4]);
            }
        } else {
            for (k, point) in run.iter_mut().enumerate() {
                *point = self.load(simd, start + k * dimension);
            }
        }
    }

    /// Four numbers from `start` on, of which those past the end of the net are zero.
    #[cfg_attr(optimized, inline(always))]
    fn load<S: Simd>(&self, simd: S, start: usize) -> f64x4<S> {
        let or_zero = |c: usize| self.coordinates.get(start + c).copied().unwrap_or(0.0);
        match self.coordinates.get(start..start + 4) {
            Some(point) => f64x4::from_slice(simd, point),
            None => f64x4::load_array(simd, [or_zero(0), or_zero(1), or_zero(2), 0.0]),
        }
    }
}

#[derive(Default)]
pub struct Scratch {
    pub(super) at: [Lanes; 3],
    /// For each axis, the knots about each lane's span, four at a time.
    knot_rows: [Vec<[Quad; LANES]>; 3],
    knots: Vec<Lanes>,
    /// For each axis, the B-splines by order of derivative.
    bases: [Vec<Lanes>; 3],
    /// For each axis, the index of its largest B-spline, as the bits of a number.
    largest: [Lanes; 3],
    /// The derivatives of one plane, row by row.
    sums: Vec<[Quad; LANES]>,
    pub(super) jets: Jets,
}

impl Scratch {
    pub(super) fn prepare(&mut self, shape: impl Shape) {
        for axis in 0..shape.axes() {
            let (degree, highest) = (shape.degree(axis), shape.highest(axis));
            sized(&mut self.knot_rows[axis], shape.knot_count(axis).div_ceil(4));
            sized(&mut self.knots, 2 * degree + 2);
            sized(&mut self.bases[axis], (highest + 1) * (degree + 1));
        }
        sized(&mut self.sums, shape.orders().slots());
    }

    /// Copies the knots about a span into a lane.
    #[cfg_attr(optimized, inline(always))]
    pub(super) fn load_knots(
        &mut self,
        shape: impl Shape,
        axis: usize,
        lane: usize,
        knots: &Knots,
        span: usize,
    ) {
        let count = shape.knot_count(axis);
        let knots = &knots.values()[span - shape.degree(axis)..][..count];
        for (quad, rows) in self.knot_rows[axis][..count.div_ceil(4)].iter_mut().enumerate() {
            rows[lane].copy_from_slice(&knots[(4 * quad).min(count - 4)..][..4]);
        }
    }

    /// Runs the Cox-de Boor recurrence for one axis and every order.
    #[cfg_attr(optimized, inline(always))]
    pub(super) fn evaluate_basis<S: Simd>(&mut self, simd: S, shape: impl Shape, axis: usize) {
        let (degree, count) = (shape.degree(axis), shape.knot_count(axis));
        let knots = &mut self.knots[..2 * degree + 2];
        for (quad, rows) in self.knot_rows[axis][..count.div_ceil(4)].iter().enumerate() {
            knots[(4 * quad).min(count - 4)..][..4]
                .copy_from_slice(&transposed(simd, rows).store());
        }
        let basis = &mut self.bases[axis][..(shape.highest(axis) + 1) * (degree + 1)];
        cox_de_boor(simd, degree, &knots[1..], self.at[axis].load(simd), basis);
        let (mut largest, mut index) = (basis[0].load(simd), f64x8::splat(simd, 0.0));
        for (j, value) in basis[..=degree].iter().enumerate().skip(1) {
            let value = value.load(simd);
            index =
                value.simd_ge(largest).select(f64x8::splat(simd, f64::from_bits(j as u64)), index);
            largest = largest.max(value);
        }
        self.largest[axis] = Lanes::of(index);
        if shape.highest(axis) > 0 {
            let mut gain = f64x8::splat(simd, 0.0);
            for slope in &basis[degree + 1..2 * (degree + 1)] {
                gain += slope.load(simd).abs();
            }
            self.jets.group().gains[axis] = Lanes::of(gain);
        }
    }

    /// Sums one plane of each lane's piece against its B-splines, into the jets.
    #[cfg_attr(optimized, inline(always))]
    pub(super) fn contract<S: Simd>(
        &mut self,
        simd: S,
        shape: impl Shape,
        plane: usize,
        pieces: &[Piece<'_>],
    ) {
        let (orders, dimension) = (shape.orders(), shape.dimension());
        let (zero, last) = (f64x4::splat(simd, 0.0), shape.axes() - 1);
        let is_coordinate = f64x4::load_array(simd, [0.0, 1.0, 2.0, f64::MAX])
            .simd_lt((dimension - 3 * plane) as f64);
        let unit_weight = f64x4::load_array(simd, [0.0, 0.0, 0.0, 1.0]);
        // The last axis is contiguous, so a piece is a few runs of control points.
        let across = |axis: usize| {
            if axis < last { (shape.degree(axis) + 1, shape.highest(axis) + 1) } else { (1, 1) }
        };
        let [(outer, outer_orders), (middle, middle_orders)] = [across(0), across(1)];
        let (length, run_orders) = (shape.degree(last) + 1, shape.highest(last) + 1);
        let along = &self.bases[last][..length * run_orders];
        let outer_basis = &self.bases[0][..outer * outer_orders];
        let middle_basis = if last == 2 { &self.bases[1][..middle * middle_orders] } else { &[] };
        let sums = &mut self.sums[..orders.slots()];
        let (run, mut anchors) = (&mut [zero; MAX_DEGREE + 1][..length], [Quad::default(); LANES]);

        for (lane, piece) in (0..LANES).zip(pieces) {
            let mut anchor = 0;
            for axis in 0..shape.axes() {
                anchor += self.largest[axis][lane].to_bits() as usize * piece.strides[axis];
            }
            let anchor =
                is_coordinate.select(piece.load(simd, anchor * dimension + 3 * plane), zero);
            anchor.store_array(&mut anchors[lane]);
            for index in 0..outer * middle {
                let (i, j) = (index / middle, index % middle);
                let first = i * piece.strides[0] + j * piece.strides[1];
                piece.load_run(simd, first * dimension + 3 * plane, dimension, run);
                for point in run.iter_mut() {
                    *point = is_coordinate.select(*point, unit_weight) - anchor;
                }
                if shape.is_rational() {
                    for (point, &weight) in
                        run.iter_mut().zip(&piece.weights[first..first + length])
                    {
                        *point *= weight;
                    }
                }
                for c in 0..run_orders {
                    let mut line = run[0] * along[c * length][lane];
                    for k in 1..length {
                        line = run[k].mul_add(along[c * length + k][lane], line);
                    }
                    for order in 0..outer_orders * middle_orders {
                        let (a, b) = (order / middle_orders, order % middle_orders);
                        if orders.includes([a, b, c]) {
                            let sum = &mut sums[order * run_orders + c][lane];
                            let factor =
                                if last > 0 { outer_basis[a * outer + i][lane] } else { 1.0 };
                            let factor = if last > 1 {
                                factor * middle_basis[b * middle + j][lane]
                            } else {
                                factor
                            };
                            let total = if index == 0 {
                                line * factor
                            } else {
                                line.mul_add(factor, load_quad(simd, sum))
                            };
                            total.store_array(sum);
                        }
                    }
                }
            }
        }

        let group = self.jets.group();
        group.anchors[plane] = transposed(simd, &anchors).store();
        let jets = &mut group.values[plane * orders.slots()..][..orders.slots()];
        for (slot, (jet, rows)) in jets.iter_mut().zip(sums).enumerate() {
            let (order, c) = (slot / run_orders, slot % run_orders);
            if orders.includes([order / middle_orders, order % middle_orders, c]) {
                *jet = transposed(simd, rows).store();
            }
        }
    }
}

/// Fills `basis` with `degree + 1` B-splines for each order of derivative that it has room for.
#[cfg_attr(optimized, inline(always))]
fn cox_de_boor<S: Simd>(simd: S, degree: usize, knots: &[Lanes], t: f64x8<S>, basis: &mut [Lanes]) {
    let (values, derivatives) = basis.split_at_mut(degree + 1);
    let zero = f64x8::splat(simd, 0.0);
    derivatives.fill(Lanes::default());
    values[0] = Lanes([1.0; LANES]);
    for level in 1..=degree {
        // The derivative of order `n` parts from the values `n` levels before the end.
        let parting = degree + 1 - level;
        for (index, row) in derivatives.chunks_exact_mut(degree + 1).enumerate().skip(parting - 1) {
            if index >= degree {
                break;
            }
            let mut carried = zero;
            for j in 0..level {
                let lower = if index + 1 == parting { values[j] } else { row[j] }.load(simd);
                let width = knots[degree + j].load(simd) - knots[degree + j - level].load(simd);
                let slope = lower * level as f64 / width;
                (row[j], carried) = (Lanes::of(carried - slope), slope);
            }
            row[level] = Lanes::of(carried);
        }
        let mut carried = zero;
        for j in 0..level {
            let (low, high) = (knots[degree + j - level].load(simd), knots[degree + j].load(simd));
            let share = values[j].load(simd) / (high - low);
            values[j] = Lanes::of((high - t).mul_add(share, carried));
            carried = (t - low) * share;
        }
        values[level] = Lanes::of(carried);
    }
}
