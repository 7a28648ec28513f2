//! From the derivatives of eight rows to their columns: tangents, normals and curvature.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::lanes::{Lanes, Wide};
use super::orders::{FIRST, Orders};
use crate::batch::Quantities;

/// A derivative this small beside the coordinates may be rounding error, so the reference takes
/// over. It is well above the reference's own threshold, so that the two agree on what is a pole.
pub(super) const SINGULAR: f64 = 1e-12;

/// A slope whose terms are this much larger than any first derivative has lost too many digits.
const MAX_CANCELLATION: f64 = 3e3;

/// The derivatives of each plane of three coordinates.
pub(super) struct Derivatives<'a, S: Simd> {
    pub simd: S,
    pub axes: usize,
    pub dimension: usize,
    pub orders: Orders,
    pub values: &'a [[Lanes; 4]],
    /// For each plane, the point from which positions are measured.
    pub anchors: &'a [[Lanes; 4]],
}

impl<S: Simd> Derivatives<'_, S> {
    #[cfg_attr(optimized, inline(always))]
    fn get(&self, plane: usize, orders: [usize; 3]) -> Wide<S> {
        Wide::load(self.simd, &self.values[plane * self.orders.slots() + self.orders.slot(orders)])
    }

    #[cfg_attr(optimized, inline(always))]
    fn dot(&self, a: [usize; 3], b: [usize; 3]) -> f64x8<S> {
        let mut sum = f64x8::splat(self.simd, 0.0);
        for plane in 0..self.anchors.len() {
            sum += self.get(plane, a).dot(self.get(plane, b));
        }
        sum
    }

    /// Stores the coordinates of one plane of a vector whose columns start `columns`.
    #[cfg_attr(optimized, inline(always))]
    fn put(&self, vector: Wide<S>, plane: usize, columns: &mut [Lanes]) {
        for c in 0..3 {
            if 3 * plane + c < self.dimension {
                columns[3 * plane + c] = Lanes::of(vector.0[c]);
            }
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn write_derivative(&self, orders: [usize; 3], columns: &mut [Lanes]) {
        let anchor_share = f64x8::splat(self.simd, if orders == [0; 3] { 1.0 } else { 0.0 });
        for (plane, anchor) in self.anchors.iter().enumerate() {
            let anchor = Wide::load(self.simd, anchor);
            self.put(self.get(plane, orders).add_scaled(anchor, anchor_share), plane, columns);
        }
    }

    /// A bit for each lane in which the slope along an axis is no more than `least`.
    #[cfg_attr(optimized, inline(always))]
    pub fn slower_than(&self, axis: usize, least: f64x8<S>) -> u64 {
        !self.dot(FIRST[axis], FIRST[axis]).simd_gt(least * least).to_bitmask()
    }

    /// A bit for each lane whose spans are so much shorter along `axis` than along another, that the
    /// piece's extent along that other swamps the slope.
    #[cfg_attr(optimized, inline(always))]
    pub fn is_swamped(&self, axis: usize, gains: [f64x8<S>; 3]) -> u64 {
        let (mut squares, mut bits) = ([f64x8::splat(self.simd, 0.0); 3], 0);
        for (square, &first) in squares.iter_mut().zip(&FIRST[..self.axes]) {
            *square = self.dot(first, first);
        }
        let largest = squares[0].max(squares[1]).max(squares[2]);
        for other in 0..self.axes {
            let ratio = gains[axis] / (gains[other] * MAX_CANCELLATION);
            bits |= (squares[other] * ratio * ratio).simd_gt(largest).to_bitmask();
        }
        bits
    }

    /// Gives a bit for each lane whose columns cannot be trusted. Coordinates are taken to be
    /// uncertain by `least_noise` at least.
    #[cfg_attr(optimized, inline(always))]
    pub fn write_geometry(
        &self,
        wanted: Quantities,
        gains: [f64x8<S>; 3],
        least_noise: f64x8<S>,
        columns: &mut [Lanes],
    ) -> u64 {
        let [tangents, normal, curvature, end] = wanted.layout(self.axes, self.dimension);
        let mut size = f64x8::splat(self.simd, 0.0);
        for anchor in self.anchors {
            let [x, y, z, _] = Wide::load(self.simd, anchor).0;
            size = size.max(x.abs()).max(y.abs()).max(z.abs());
        }
        let mut speeds = gains;
        for axis in 0..self.axes {
            speeds[axis] = self.dot(FIRST[axis], FIRST[axis]).sqrt();
            size += speeds[axis] / gains[axis];
        }

        let (noise, mut regular) = ((size * SINGULAR).max(least_noise), u64::MAX);
        for axis in 0..self.axes {
            regular &=
                (speeds[axis].simd_gt(noise * gains[axis]) & speeds[axis].is_finite()).to_bitmask();
            for plane in (0..self.anchors.len()).filter(|_| wanted.tangents) {
                let tangent = self.get(plane, FIRST[axis]).scale(speeds[axis].recip());
                self.put(tangent, plane, &mut columns[tangents + axis * self.dimension..]);
            }
        }
        if wanted.normals || wanted.curvature {
            let (normal, curvature) = columns[normal..end].split_at_mut(curvature - normal);
            regular &= if self.axes == 1 {
                self.write_curve_bend(speeds[0], noise * gains[0] * gains[0], normal, curvature)
            } else {
                let noise = noise * (speeds[0] * gains[1] + speeds[1] * gains[0]);
                self.write_surface_bend(noise, normal, curvature)
            };
        }
        !regular
    }

    /// Writes whichever of `normal` and `curvature` is not empty, and gives the regular lanes.
    #[cfg_attr(optimized, inline(always))]
    fn write_curve_bend(
        &self,
        speed: f64x8<S>,
        noise: f64x8<S>,
        normal: &mut [Lanes],
        curvature: &mut [Lanes],
    ) -> u64 {
        let (first, second, zero) = ([1, 0, 0], [2, 0, 0], f64x8::splat(self.simd, 0.0));
        let mut regular = u64::MAX;
        if self.dimension == 2 && !normal.is_empty() {
            let [x, y, ..] = self.get(0, first).scale(speed.recip()).0;
            (normal[0], normal[1]) = (Lanes::of(zero - y), Lanes::of(x));
            if curvature.is_empty() {
                return regular;
            }
        }
        // The part of the second derivative that is across the tangent.
        let along = -self.dot(first, second) / (speed * speed);
        let mut square = zero;
        for plane in 0..self.anchors.len() {
            let across = self.get(plane, second).add_scaled(self.get(plane, first), along);
            square += across.dot(across);
        }
        let bend = square.sqrt();
        if let [curvature] = curvature {
            *curvature = Lanes::of(bend / (speed * speed));
        }
        if self.dimension > 2 && !normal.is_empty() {
            regular = bend.simd_gt(noise).to_bitmask();
            for plane in 0..self.anchors.len() {
                let across = self.get(plane, second).add_scaled(self.get(plane, first), along);
                self.put(across.scale(bend.recip()), plane, normal);
            }
        }
        regular
    }

    /// Writes whichever of `normal` and `curvature` is not empty, and gives the regular lanes.
    #[cfg_attr(optimized, inline(always))]
    fn write_surface_bend(
        &self,
        noise: f64x8<S>,
        normal: &mut [Lanes],
        curvature: &mut [Lanes],
    ) -> u64 {
        let (du, dv) = (self.get(0, [1, 0, 0]), self.get(0, [0, 1, 0]));
        let product = du.cross(dv);
        let square = product.dot(product);
        let area = square.sqrt();
        let inverse = area.recip();
        let unit = product.scale(inverse);
        if let [x, y, z] = normal {
            [*x, *y, *z, _] = unit.store();
        }
        if let [gaussian, mean] = curvature {
            let (e, f, g) = (du.dot(du), du.dot(dv), dv.dot(dv));
            let l = self.get(0, [2, 0, 0]).dot(unit);
            let m = self.get(0, [1, 1, 0]).dot(unit);
            let n = self.get(0, [0, 2, 0]).dot(unit);
            *gaussian = Lanes::of((l * n - m * m) * inverse * inverse);
            *mean = Lanes::of(((e * n + g * l) * 0.5 - f * m) * inverse * inverse);
        }
        (area.simd_gt(noise) & area.is_finite()).to_bitmask()
    }
}
