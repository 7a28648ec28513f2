//! Small SIMD building blocks. All are inlined into a kernel, which fixes the instruction set.
//!
//! Nothing is inlined unless the build is `optimized`: every temporary would keep a place of its own
//! on the stack, which for one kernel comes to megabytes.

use std::ops::{Deref, DerefMut};

use fearless_simd::prelude::*;
use fearless_simd::{ExtractToken, f64x2, f64x4, f64x8};

use crate::prepare::Quad;
use crate::{Scalar, narrow};

/// Runs an expression with the best instruction set that `level` allows, compiling it once for
/// each. SSE4 has nothing that the kernels use, so it shares the copy for SSE2.
macro_rules! vectorized {
    ($level:expr, $simd:pat => $work:expr) => {{
        #[cfg(target_arch = "x86_64")]
        let result = {
            use fearless_simd::Simd as _;
            let level: fearless_simd::Level = $level;
            if let Some(simd) = level.as_avx512() {
                simd.vectorize(#[inline(always)] || { let $simd = simd; $work })
            } else if let Some(simd) = level.as_avx2() {
                simd.vectorize(#[inline(always)] || { let $simd = simd; $work })
            } else {
                let simd = level.as_sse2().expect("every x86-64 processor has SSE2");
                simd.vectorize(#[inline(always)] || { let $simd = simd; $work })
            }
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = fearless_simd::dispatch!($level, $simd => $work);
        result
    }};
}
pub(super) use vectorized;

/// What to match on for a copy of a kernel with constant sizes. A build for size unrolls no loops, so
/// it has no such copies.
#[inline(always)]
pub(super) fn for_unrolling<T>(sizes: T) -> Option<T> {
    cfg!(not(for_size)).then_some(sizes)
}

/// The points that a kernel handles at once.
pub(super) const LANES: usize = 8;

/// Rows in a block: every pass over it stays in the first-level cache.
pub(super) const BLOCK: usize = 256;

/// One number for each lane, in memory.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Lanes(pub [f64; LANES]);

impl Lanes {
    #[cfg_attr(optimized, inline(always))]
    pub fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn load<S: Simd>(&self, simd: S) -> f64x8<S> {
        f64x8::load_array_ref(simd, &self.0)
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn of<S: Simd>(vector: f64x8<S>) -> Self {
        Self(vector.to_array())
    }
}

impl Deref for Lanes {
    type Target = [f64; LANES];
    #[cfg_attr(optimized, inline(always))]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Lanes {
    #[cfg_attr(optimized, inline(always))]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

/// The vector that fills one register.
pub(super) type Register<S> = <S as Simd>::f64s;

/// As many of the lanes as one register holds. A long formula takes them part by part, since it has
/// no registers to spare for all eight.
#[derive(Clone, Copy)]
pub(super) struct Part<S> {
    simd: S,
    first: usize,
}

impl<S: Simd> Part<S> {
    #[cfg_attr(optimized, inline(always))]
    pub fn all(simd: S) -> impl Iterator<Item = Self> {
        let length = Register::<S>::LEN;
        (0..LANES / length).map(move |index| Self { simd, first: index * length })
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn splat(self, value: f64) -> Register<S> {
        Register::<S>::splat(self.simd, value)
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn load(self, lanes: &Lanes) -> Register<S> {
        Register::<S>::from_slice(self.simd, &lanes[self.first..][..Register::<S>::LEN])
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn store(self, vector: Register<S>, lanes: &mut Lanes) {
        vector.store_slice(&mut lanes[self.first..][..Register::<S>::LEN]);
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn load_point(self, [x, y, z, w]: &[Lanes; 4]) -> Wide<Register<S>> {
        Wide([self.load(x), self.load(y), self.load(z), self.load(w)])
    }

    /// Stores the coordinates, and leaves what follows them.
    #[cfg_attr(optimized, inline(always))]
    pub fn store_coordinates(self, Wide([x, y, z, _]): Wide<Register<S>>, lanes: &mut [Lanes]) {
        let lanes = &mut lanes[..3];
        self.store(x, &mut lanes[0]);
        self.store(y, &mut lanes[1]);
        self.store(z, &mut lanes[2]);
    }

    /// A bit for each of these lanes in which a condition fails, at its place among all eight.
    #[cfg_attr(optimized, inline(always))]
    pub fn failures(self, holds: S::mask64s) -> u64 {
        (!holds).to_bitmask() << self.first
    }
}

/// Three coordinates and a weight for each lane of a vector, in registers.
#[derive(Clone, Copy)]
pub(super) struct Wide<V>(pub [V; 4]);

/// A point in each of the eight lanes.
pub(super) type Points<S> = Wide<f64x8<S>>;

impl<S: Simd> Points<S> {
    #[cfg_attr(optimized, inline(always))]
    pub fn load(simd: S, [x, y, z, w]: &[Lanes; 4]) -> Self {
        Self([x.load(simd), y.load(simd), z.load(simd), w.load(simd)])
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn store(self) -> [Lanes; 4] {
        let [x, y, z, w] = self.0;
        [Lanes::of(x), Lanes::of(y), Lanes::of(z), Lanes::of(w)]
    }
}

impl<S: Simd, V: ExtractToken<S = S> + SimdFloat<S, Element = f64>> Wide<V> {
    /// The same point in every lane.
    #[cfg_attr(optimized, inline(always))]
    pub fn splat(simd: S, &Quad([x, y, z, w]): &Quad) -> Self {
        Self([V::splat(simd, x), V::splat(simd, y), V::splat(simd, z), V::splat(simd, w)])
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn weight(self) -> V {
        self.0[3]
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn scale(self, factor: V) -> Self {
        let [x, y, z, w] = self.0;
        Self([x * factor, y * factor, z * factor, w * factor])
    }

    /// The coordinates moved by those of `offset`.
    #[cfg_attr(optimized, inline(always))]
    pub fn moved(self, offset: &Quad) -> Self {
        let [x, y, z, w] = self.0;
        Self([x + offset[0], y + offset[1], z + offset[2], w])
    }

    /// `self + other * factor`.
    #[cfg_attr(optimized, inline(always))]
    pub fn add_scaled(mut self, other: Self, factor: V) -> Self {
        for c in 0..4 {
            self.0[c] = other.0[c].mul_add(factor, self.0[c]);
        }
        self
    }

    /// Of the coordinates alone.
    #[cfg_attr(optimized, inline(always))]
    pub fn dot(self, other: Self) -> V {
        let ([x, y, z, _], [a, b, c, _]) = (self.0, other.0);
        x.mul_add(a, y.mul_add(b, z * c))
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn cross(self, other: Self) -> Self {
        let ([x, y, z, w], [a, b, c, _]) = (self.0, other.0);
        Self([y.mul_sub(c, z * b), z.mul_sub(a, x * c), x.mul_sub(b, y * a), w])
    }
}

#[cfg_attr(optimized, inline(always))]
pub(super) fn load_quad<S: Simd>(simd: S, quad: &Quad) -> f64x4<S> {
    f64x4::load_array_ref(simd, quad)
}

/// One piece of a control polygon, weighted by its basis at eight parameters.
#[cfg_attr(optimized, inline(always))]
pub(super) fn weighted_sum<S: Simd>(simd: S, piece: &[Quad], basis: &[Lanes]) -> Points<S> {
    let mut sum = Wide::splat(simd, &piece[0]).scale(basis[0].load(simd));
    for j in 1..basis.len() {
        sum = sum.add_scaled(Wide::splat(simd, &piece[j]), basis[j].load(simd));
    }
    sum
}

/// How far ahead of a stream its memory is asked for: more than one block of rows.
const PREFETCH_BYTES: usize = 8192;
/// Enough for the points of a bicubic piece of a small net.
const SHORT_BYTES: usize = 1024;

/// Starts loading the `bytes` that lie some way past the start of a stream. A block is worked on
/// in passes, and the processor's own prefetcher rests during those that stay in the cache.
#[cfg_attr(optimized, inline(always))]
pub(super) fn prefetch_ahead<T>(simd: impl Simd, stream: &[T], bytes: usize) {
    prefetch(simd, stream.as_ptr().cast::<i8>().wrapping_add(PREFETCH_BYTES), bytes);
}

/// Starts loading some numbers, unless they are so many that a row will read few of them.
#[cfg_attr(optimized, inline(always))]
pub(super) fn prefetch_short(simd: impl Simd, values: &[f64]) {
    let start = values.as_ptr().cast::<i8>();
    if size_of_val(values) <= SHORT_BYTES {
        prefetch(simd, start, start.addr() % 64 + size_of_val(values));
    }
}

#[cfg_attr(optimized, inline(always))]
fn prefetch(simd: impl Simd, start: *const i8, bytes: usize) {
    #[cfg(target_arch = "x86_64")]
    fearless_simd::kernel!(
        #[cfg_attr(optimized, inline(always))]
        fn prefetch_line(sse2: Sse2, address: *const i8) {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            _mm_prefetch::<_MM_HINT_T0>(address);
        }
    );
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (simd, start, bytes);
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = simd.level().as_sse2() {
        for line in 0..bytes.div_ceil(64) {
            prefetch_line(sse2, start.wrapping_add(64 * line));
        }
    }
}

/// Fills `weights` with `s^k rest^(n - k)`, where `rest` is `1 - s`: the Bernstein polynomials but for their binomial
/// coefficients, which the tables hold.
#[cfg_attr(optimized, inline(always))]
pub(super) fn bernstein<S: Simd>(simd: S, s: f64x8<S>, rest: f64x8<S>, weights: &mut [Lanes]) {
    let one = f64x8::splat(simd, 1.0);
    let mut power = one;
    for weight in weights.iter_mut() {
        (*weight, power) = (Lanes::of(power), power * s);
    }
    let mut power = one;
    for weight in weights.iter_mut().rev() {
        (*weight, power) = (Lanes::of(weight.load(simd) * power), power * rest);
    }
}

/// Stores the first `C` of some columns as eight rows, or as many as there is room for.
#[cfg_attr(optimized, inline(always))]
pub(super) fn store_rows<S: Simd, T: Scalar, const C: usize>(
    columns: &[f64x8<S>],
    out: &mut [[T; C]],
) {
    prefetch_ahead(columns[0].simd, out, size_of::<[[T; C]; LANES]>());
    let Some(rows) = out.first_chunk_mut::<LANES>() else {
        let columns: [[f64; LANES]; C] = std::array::from_fn(|c| *columns[c]);
        return store_last_rows(columns, out);
    };
    for (lane, row) in rows.iter_mut().enumerate() {
        for c in 0..C {
            row[c] = narrow(columns[c][lane]);
        }
    }
}

// Inlined, this would merge with the usual case into one call of memcpy.
#[cold]
#[inline(never)]
fn store_last_rows<T: Scalar, const C: usize>(columns: [[f64; LANES]; C], out: &mut [[T; C]]) {
    for (lane, row) in out.iter_mut().enumerate() {
        *row = columns.map(|column| narrow(column[lane]));
    }
}

/// Stores a homogeneous point as the next row of `out`. Where there is room it writes all four
/// numbers, which is one instruction; the next row overwrites those it does not own.
#[cfg_attr(optimized, inline(always))]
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

/// [`store_point`] for eight rows, or as many as there is room for.
#[cfg_attr(optimized, inline(always))]
pub(super) fn store_points<S: Simd>(
    simd: S,
    points: [f64x4<S>; LANES],
    rational: bool,
    dimension: usize,
    out: &mut [f64],
) {
    prefetch_ahead(simd, out, 24 * LANES);
    // With room for eight whole vectors, one check of the bounds serves them all.
    if let Some(out) = out.first_chunk_mut::<{ 4 * LANES }>() {
        for (lane, &point) in points.iter().enumerate() {
            store_point(point, rational, dimension, out, lane * dimension.min(4));
        }
    } else {
        for (start, &point) in (0..out.len()).step_by(dimension).zip(&points) {
            store_point(point, rational, dimension, out, start);
        }
    }
}

#[cold]
#[inline(never)]
fn store_last(point: [f64; 4], row: &mut [f64]) {
    row.copy_from_slice(&point[..row.len()]);
}

/// Sets a scratch buffer's length without clearing what it holds.
#[cfg_attr(optimized, inline(always))]
pub(super) fn sized<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) -> &mut [T] {
    if buffer.len() < length {
        buffer.resize(length, T::default());
    }
    &mut buffer[..length]
}

/// Eight rows of four numbers as four columns.
#[cfg_attr(optimized, inline(always))]
pub(super) fn transposed<S: Simd>(simd: S, rows: &[Quad; LANES]) -> Points<S> {
    let mut matrix = [f64x8::splat(simd, 0.0); 4];
    for (pair, [first, second]) in matrix.iter_mut().zip(rows.as_chunks().0) {
        *pair = load_quad(simd, first).combine(load_quad(simd, second));
    }
    columns_of(matrix)
}

/// [`transposed`] for rows that are in registers.
#[cfg_attr(optimized, inline(always))]
pub(super) fn transposed_vectors<S: Simd>(
    [a, b, c, d, e, f, g, h]: [f64x4<S>; LANES],
) -> Points<S> {
    columns_of([a.combine(b), c.combine(d), e.combine(f), g.combine(h)])
}

#[cfg_attr(optimized, inline(always))]
fn columns_of<S: Simd>(mut matrix: [f64x8<S>; 4]) -> Points<S> {
    for _ in 0..2 {
        let ((a, c), (b, d)) =
            (matrix[0].deinterleave(matrix[1]), matrix[2].deinterleave(matrix[3]));
        matrix = [a, b, c, d];
    }
    Wide(matrix)
}

/// Stores any columns as eight rows, or as many as there is room for. Two columns at a time take one
/// shuffle a row, and none across the halves of a register.
#[cfg_attr(optimized, inline(always))]
pub(super) fn store_columns<S: Simd>(simd: S, columns: &[Lanes], out: &mut [f64]) {
    let width = columns.len();
    let Some(out) = out.get_mut(..LANES * width) else { return store_last_columns(columns, out) };
    if let [only] = columns {
        return out.copy_from_slice(&only.0);
    }
    for pair in 0..width.div_ceil(2) {
        // An odd last column goes with the one before it again.
        let first = (2 * pair).min(width - 2);
        for lane in [0, 2, 4, 6] {
            let load = |column: &Lanes| f64x2::from_slice(simd, &column[lane..lane + 2]);
            let (row, next) = load(&columns[first]).interleave(load(&columns[first + 1]));
            let start = lane * width + first;
            row.store_slice(&mut out[start..start + 2]);
            next.store_slice(&mut out[start + width..start + width + 2]);
        }
    }
}

#[cold]
#[inline(never)]
fn store_last_columns(columns: &[Lanes], out: &mut [f64]) {
    for (lane, row) in out.chunks_exact_mut(columns.len()).take(LANES).enumerate() {
        row.iter_mut().zip(columns).for_each(|(value, column)| *value = column[lane]);
    }
}
