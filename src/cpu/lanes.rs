//! Small SIMD building blocks. All are inlined into a kernel, which fixes the instruction set.

use std::ops::{Deref, DerefMut};

use fearless_simd::prelude::*;
use fearless_simd::{f64x4, f64x8};

use crate::prepare::Quad;

/// The points that a kernel handles at once.
pub(super) const LANES: usize = 8;

/// One number for each lane, in memory.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Lanes(pub [f64; LANES]);

impl Lanes {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> f64x8<S> {
        f64x8::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn of<S: Simd>(vector: f64x8<S>) -> Self {
        Self(vector.to_array())
    }
}

impl Deref for Lanes {
    type Target = [f64; LANES];
    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Lanes {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

/// Three coordinates and a weight for each lane, in registers.
#[derive(Clone, Copy)]
pub(super) struct Wide<S: Simd>(pub [f64x8<S>; 4]);

impl<S: Simd> Wide<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self([f64x8::splat(simd, 0.0); 4])
    }

    #[inline(always)]
    pub fn load(simd: S, [x, y, z, w]: &[Lanes; 4]) -> Self {
        Self([x.load(simd), y.load(simd), z.load(simd), w.load(simd)])
    }

    /// The same point in every lane.
    #[inline(always)]
    pub fn splat(simd: S, quad: &Quad) -> Self {
        let [x, y, z, w] = quad.0;
        Self([x.simd_into(simd), y.simd_into(simd), z.simd_into(simd), w.simd_into(simd)])
    }

    #[inline(always)]
    pub fn store(self) -> [Lanes; 4] {
        let [x, y, z, w] = self.0;
        [Lanes::of(x), Lanes::of(y), Lanes::of(z), Lanes::of(w)]
    }

    #[inline(always)]
    pub fn weight(self) -> f64x8<S> {
        self.0[3]
    }

    #[inline(always)]
    pub fn scale(self, factor: f64x8<S>) -> Self {
        let [x, y, z, w] = self.0;
        Self([x * factor, y * factor, z * factor, w * factor])
    }

    /// `self + other * factor`.
    #[inline(always)]
    pub fn add_scaled(mut self, other: Self, factor: f64x8<S>) -> Self {
        for c in 0..4 {
            self.0[c] = other.0[c].mul_add(factor, self.0[c]);
        }
        self
    }

    /// Of the coordinates alone.
    #[inline(always)]
    pub fn dot(self, other: Self) -> f64x8<S> {
        let ([x, y, z, _], [a, b, c, _]) = (self.0, other.0);
        x.mul_add(a, y.mul_add(b, z * c))
    }

    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        let ([x, y, z, w], [a, b, c, _]) = (self.0, other.0);
        Self([y.mul_sub(c, z * b), z.mul_sub(a, x * c), x.mul_sub(b, y * a), w])
    }
}

#[inline(always)]
pub(super) fn load_quad<S: Simd>(simd: S, quad: &Quad) -> f64x4<S> {
    f64x4::load_array_ref(simd, quad)
}

/// A Bezier piece at `s` in [0, 1], from coefficients that include their binomials.
///
/// This is Horner's rule on `sum c[k] s^k (1 - s)^(n - k)`. No term cancels another.
#[inline(always)]
pub(super) fn bezier<S: Simd>(simd: S, coefficients: &[Quad], s: f64) -> f64x4<S> {
    let s = f64x4::splat(simd, s);
    let rest = f64x4::splat(simd, 1.0) - s;
    let (mut sum, mut power) = (load_quad(simd, &coefficients[0]), s);
    for coefficient in &coefficients[1..] {
        sum = sum.mul_add(rest, load_quad(simd, coefficient) * power);
        power *= s;
    }
    sum
}

/// Stores a homogeneous point as the next row of `out`. Where there is room it writes all four
/// numbers, which is one instruction; the next row overwrites those it does not own.
#[inline(always)]
pub(super) fn store_point<S: Simd>(
    point: f64x4<S>,
    rational: bool,
    dimension: usize,
    out: &mut [f64],
    start: usize,
) {
    let point = if rational { point / point[3] } else { point };
    match out.get_mut(start..start + 4) {
        Some(row) => point.store_slice(row),
        None => store_last(point.to_array(), &mut out[start..][..dimension]),
    }
}

#[cold]
fn store_last(point: [f64; 4], row: &mut [f64]) {
    row.copy_from_slice(&point[..row.len()]);
}

/// Sets a scratch buffer's length without clearing what it holds.
#[inline(always)]
pub(super) fn sized<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) -> &mut [T] {
    if buffer.len() < length {
        buffer.resize(length, T::default());
    }
    &mut buffer[..length]
}
