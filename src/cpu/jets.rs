//! From the derivatives of eight rows to their columns: tangents, normals and curvature.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::lanes::{Lanes, Wide};
use crate::batch::{Job, Quantities};
use crate::{LocalGeometry, SplineView};

/// A derivative this small beside the coordinates may be rounding error, so the reference takes
/// over. It is well above the reference's own threshold, so that the two agree on what is a pole.
const SINGULAR: f64 = 1e-12;

/// The first derivative along each axis.
pub(super) const FIRST: [[usize; 3]; 3] = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];

/// Which derivatives are computed.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Orders {
    /// Along each axis.
    pub highest: [usize; 3],
    /// Along all together. Those beyond it have a slot, with no meaning.
    pub total: usize,
}

impl Orders {
    #[inline]
    pub fn of(job: &Job<'_>) -> Self {
        let wanted = job.query.quantities;
        let geometry = Quantities { orders: [0; 3], ..wanted };
        Self {
            highest: wanted.highest_orders(job.axes, job.dimension),
            total: geometry.highest_orders(job.axes, job.dimension)[0]
                .max(wanted.orders.iter().sum()),
        }
    }

    #[inline(always)]
    pub fn includes(self, [i, j, k]: [usize; 3]) -> bool {
        i + j + k <= self.total
    }

    /// Where a derivative lies among all.
    #[inline(always)]
    pub fn slot(self, [i, j, k]: [usize; 3]) -> usize {
        (i * (self.highest[1] + 1) + j) * (self.highest[2] + 1) + k
    }

    #[inline(always)]
    pub fn slots(self) -> usize {
        self.slot(self.highest) + 1
    }
}

/// The derivatives of each plane of three coordinates.
pub(super) struct Jets<'a, S: Simd> {
    pub simd: S,
    pub axes: usize,
    pub dimension: usize,
    pub orders: Orders,
    pub values: &'a [[Lanes; 4]],
    /// For each plane, the point from which positions are measured.
    pub anchors: &'a [[Lanes; 4]],
}

impl<S: Simd> Jets<'_, S> {
    #[inline(always)]
    fn get(&self, plane: usize, orders: [usize; 3]) -> Wide<S> {
        Wide::load(self.simd, &self.values[plane * self.orders.slots() + self.orders.slot(orders)])
    }

    #[inline(always)]
    pub fn dot(&self, a: [usize; 3], b: [usize; 3]) -> f64x8<S> {
        let mut sum = f64x8::splat(self.simd, 0.0);
        for plane in 0..self.anchors.len() {
            sum += self.get(plane, a).dot(self.get(plane, b));
        }
        sum
    }

    /// Stores the coordinates of one plane of a vector whose columns start `columns`.
    #[inline(always)]
    fn put(&self, vector: Wide<S>, plane: usize, columns: &mut [Lanes]) {
        for c in 0..3 {
            if 3 * plane + c < self.dimension {
                columns[3 * plane + c] = Lanes::of(vector.0[c]);
            }
        }
    }

    #[inline(always)]
    pub fn write_derivative(&self, orders: [usize; 3], columns: &mut [Lanes]) {
        let anchor_share = f64x8::splat(self.simd, if orders == [0; 3] { 1.0 } else { 0.0 });
        for (plane, anchor) in self.anchors.iter().enumerate() {
            let anchor = Wide::load(self.simd, anchor);
            self.put(self.get(plane, orders).add_scaled(anchor, anchor_share), plane, columns);
        }
    }

    /// Gives a bit for each lane whose columns need [`write_limits`] instead. Coordinates are
    /// taken to be uncertain by `least_noise` at least.
    #[inline(always)]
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
    #[inline(always)]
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
    #[inline(always)]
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
        let unit = product.scale(area.recip());
        if let [x, y, z] = normal {
            [*x, *y, *z, _] = unit.store();
        }
        if let [gaussian, mean] = curvature {
            let (e, f, g) = (du.dot(du), du.dot(dv), dv.dot(dv));
            let l = self.get(0, [2, 0, 0]).dot(unit);
            let m = self.get(0, [1, 1, 0]).dot(unit);
            let n = self.get(0, [0, 2, 0]).dot(unit);
            *gaussian = Lanes::of((l * n - m * m) / square);
            *mean = Lanes::of(((e * n + g * l) * 0.5 - f * m) / square);
        }
        (area.simd_gt(noise) & area.is_finite()).to_bitmask()
    }
}

/// Overwrites the tangents, normal and curvature of a row with the reference's limits.
#[cold]
pub(super) fn write_limits(job: &Job<'_>, spline: SplineView<'_>, at: &[f64], row: &mut [f64]) {
    let local = LocalGeometry::new(spline, at, &job.query.sides);
    job.query.quantities.write_geometry(&local, spline, row);
}
