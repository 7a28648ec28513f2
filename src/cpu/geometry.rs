//! From the derivatives of some rows to their columns: tangents, normals and curvature.
//!
//! Whether a row can be trusted is told from squares, since roots and divisions are what takes time.

use fearless_simd::prelude::*;

use super::lanes::{Lanes, Part, Register, Wide};
use super::orders::{FIRST, Orders};
use crate::batch::Quantities;

/// A derivative this small beside the coordinates may be rounding error, so the reference takes
/// over. It is well above the reference's own threshold, so that the two agree on what is a pole.
pub(super) const SINGULAR: f64 = 1e-12;

/// A slope whose terms are this much larger than any first derivative has lost too many digits.
const MAX_CANCELLATION: f64 = 3e3;

/// The derivatives of each plane of three coordinates.
///
/// A plane always fills three columns, so columns are written in order and have two to spare.
pub(super) struct Derivatives<'a, S: Simd> {
    pub part: Part<S>,
    pub axes: usize,
    pub dimension: usize,
    pub orders: Orders,
    pub values: &'a [[Lanes; 4]],
    /// For each plane, the point from which positions are measured.
    pub anchors: &'a [[Lanes; 4]],
    /// How much differentiating along each axis magnifies an error in the control points.
    pub gains: &'a [Lanes; 3],
}

impl<S: Simd> Derivatives<'_, S> {
    #[cfg_attr(optimized, inline(always))]
    fn get(&self, plane: usize, orders: [usize; 3]) -> Wide<Register<S>> {
        self.part.load_point(&self.values[plane * self.orders.slots() + self.orders.slot(orders)])
    }

    #[cfg_attr(optimized, inline(always))]
    fn dot(&self, a: [usize; 3], b: [usize; 3]) -> Register<S> {
        let mut sum = self.get(0, a).dot(self.get(0, b));
        for plane in 1..self.anchors.len() {
            sum += self.get(plane, a).dot(self.get(plane, b));
        }
        sum
    }

    #[cfg_attr(optimized, inline(always))]
    fn squared_speed(&self, axis: usize) -> Register<S> {
        self.dot(FIRST[axis], FIRST[axis])
    }

    #[cfg_attr(optimized, inline(always))]
    fn squared_gain(&self, axis: usize) -> Register<S> {
        let gain = self.part.load(&self.gains[axis]);
        gain * gain
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn write_derivative(&self, orders: [usize; 3], columns: &mut [Lanes]) {
        let anchor_share = self.part.splat(if orders == [0; 3] { 1.0 } else { 0.0 });
        for (plane, anchor) in self.anchors.iter().enumerate() {
            let value =
                self.get(plane, orders).add_scaled(self.part.load_point(anchor), anchor_share);
            self.part.store_coordinates(value, &mut columns[3 * plane..]);
        }
    }

    /// A bit for each lane whose slope along an axis could come of noise in the coordinates, given
    /// the square of that.
    #[cfg_attr(optimized, inline(always))]
    pub fn is_noise(&self, axis: usize, noise: Register<S>) -> u64 {
        self.fails_to_exceed(self.squared_speed(axis), noise, self.squared_gain(axis))
    }

    /// A bit for each lane in which a square is not above a product, or is beyond the range in which
    /// it keeps its digits.
    #[cfg_attr(optimized, inline(always))]
    fn fails_to_exceed(&self, square: Register<S>, a: Register<S>, b: Register<S>) -> u64 {
        let least = a.mul_add(b, f64::MIN_POSITIVE);
        self.part.failures(square.simd_gt(least) & square.simd_le(f64::MAX))
    }

    /// A bit for each lane whose spans are so much shorter along `axis` than along another, that the
    /// piece's extent along that other swamps the slope.
    #[cfg_attr(optimized, inline(always))]
    pub fn is_swamped(&self, axis: usize) -> u64 {
        let (mut largest, mut bits) = (self.part.splat(0.0), 0);
        for other in 0..self.axes {
            largest = largest.max(self.squared_speed(other));
        }
        for other in 0..self.axes {
            let gain = self.part.load(&self.gains[other]);
            let ratio = self.part.load(&self.gains[axis]) / (gain * MAX_CANCELLATION);
            bits |=
                self.part.failures(!(self.squared_speed(other) * ratio * ratio).simd_gt(largest));
        }
        bits
    }

    /// The square of the noise in coordinates that are measured from a control point near the row.
    #[cfg_attr(optimized, inline(always))]
    pub fn noise_beside_anchor(&self) -> Register<S> {
        let mut size = self.part.splat(0.0);
        for anchor in self.anchors {
            let anchor = self.part.load_point(anchor);
            size += anchor.dot(anchor);
        }
        for axis in 0..self.axes {
            size += self.squared_speed(axis) / self.squared_gain(axis);
        }
        // The square of a sum is at most the sum of the squares, times their number.
        size * ((self.axes + 1) as f64 * SINGULAR * SINGULAR)
    }

    /// Gives a bit for each lane whose columns cannot be trusted. `starts` is the
    /// [`layout`](Quantities::layout), and `noise` the square of that in the coordinates.
    #[cfg_attr(optimized, inline(always))]
    pub fn write_geometry(
        &self,
        wanted: Quantities,
        starts @ [tangents, ..]: [usize; 4],
        noise: Register<S>,
        columns: &mut [Lanes],
    ) -> u64 {
        let mut doubtful = 0;
        for axis in 0..self.axes {
            doubtful |= self.is_noise(axis, noise);
        }
        if wanted.tangents {
            for axis in 0..self.axes {
                let inverse = self.squared_speed(axis).sqrt().recip();
                for plane in 0..self.anchors.len() {
                    let columns = &mut columns[tangents + axis * self.dimension + 3 * plane..];
                    self.part
                        .store_coordinates(self.get(plane, FIRST[axis]).scale(inverse), columns);
                }
            }
        }
        match self.axes {
            _ if !wanted.normals && !wanted.curvature => doubtful,
            1 => doubtful | self.write_curve_bend(wanted, starts, noise, columns),
            _ => doubtful | self.write_surface_bend(wanted, starts, noise, columns),
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn write_curve_bend(
        &self,
        wanted: Quantities,
        [_, normal, curvature, _]: [usize; 4],
        noise: Register<S>,
        columns: &mut [Lanes],
    ) -> u64 {
        let (first, second, zero) = ([1, 0, 0], [2, 0, 0], self.part.splat(0.0));
        if self.dimension == 2 && wanted.normals {
            let [x, y, ..] = self.get(0, first).scale(self.squared_speed(0).sqrt().recip()).0;
            self.part.store_coordinates(Wide([zero - y, x, zero, zero]), &mut columns[normal..]);
            if !wanted.curvature {
                return 0;
            }
        }
        // The part of the second derivative that is across the tangent.
        let inverse = self.squared_speed(0).recip();
        let (along, mut square) = (-self.dot(first, second) * inverse, zero);
        for plane in 0..self.anchors.len() {
            let across = self.get(plane, second).add_scaled(self.get(plane, first), along);
            square += across.dot(across);
        }
        let (bend, mut doubtful) = (square.sqrt(), 0);
        if self.dimension > 2 && wanted.normals {
            let gain = self.squared_gain(0);
            doubtful = self.fails_to_exceed(square, noise * gain, gain);
            for plane in 0..self.anchors.len() {
                let across = self.get(plane, second).add_scaled(self.get(plane, first), along);
                let columns = &mut columns[normal + 3 * plane..];
                self.part.store_coordinates(across.scale(bend.recip()), columns);
            }
        }
        if wanted.curvature {
            self.part.store(bend * inverse, &mut columns[curvature]);
        }
        doubtful
    }

    #[cfg_attr(optimized, inline(always))]
    fn write_surface_bend(
        &self,
        wanted: Quantities,
        [_, normal, curvature, _]: [usize; 4],
        noise: Register<S>,
        columns: &mut [Lanes],
    ) -> u64 {
        let (du, dv) = (self.get(0, [1, 0, 0]), self.get(0, [0, 1, 0]));
        let (e, g, product) = (du.dot(du), dv.dot(dv), du.cross(dv));
        let square = product.dot(product);
        let spread = e.mul_add(self.squared_gain(1), g * self.squared_gain(0));
        let doubtful = self.fails_to_exceed(square, noise + noise, spread);
        let inverse = square.sqrt().recip();
        let unit = product.scale(inverse);
        if wanted.normals {
            self.part.store_coordinates(unit, &mut columns[normal..]);
        }
        if self.orders.total > 1 && wanted.curvature {
            let (f, columns) = (du.dot(dv), &mut columns[curvature..][..2]);
            let l = self.get(0, [2, 0, 0]).dot(unit);
            let m = self.get(0, [1, 1, 0]).dot(unit);
            let n = self.get(0, [0, 2, 0]).dot(unit);
            self.part.store((l * n - m * m) * inverse * inverse, &mut columns[0]);
            self.part.store(((e * n + g * l) * 0.5 - f * m) * inverse * inverse, &mut columns[1]);
        }
        doubtful
    }
}
