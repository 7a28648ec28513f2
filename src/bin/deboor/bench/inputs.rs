//! Random splines and parameters. Each number depends only on its index, so that threads can make
//! them in any order, and a row's parameters can be had again without keeping them.

use anyhow::{Context as _, Result};
use deboor::gpu::Precision;
use deboor::{Knots, Scalar, Spline};
use rayon::prelude::*;

/// The rows that a thread fills at a time.
const RUN: usize = 1 << 12;

pub trait Number: Scalar {
    const PRECISION: Precision;
    fn nearest(value: f64) -> Self;
}

impl Number for f32 {
    const PRECISION: Precision = Precision::F32;
    fn nearest(value: f64) -> Self {
        value as f32
    }
}

impl Number for f64 {
    const PRECISION: Precision = Precision::F64;
    fn nearest(value: f64) -> Self {
        value
    }
}

/// A stream of random numbers.
#[derive(Clone, Copy)]
pub enum Stream {
    Knots,
    Coordinates,
    Weights,
    Parameters,
    Samples,
    Moves,
}

impl Stream {
    /// A number from 0 up to 1, by SplitMix64. Unlike a seeded generator, it can start anywhere.
    #[inline(always)]
    pub fn unit(self, index: usize) -> f64 {
        let counter = ((self as u64) << 48) + index as u64 + 1;
        let mut bits = counter.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ (bits >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    /// A number from -1 up to 1.
    #[inline(always)]
    pub fn signed(self, index: usize) -> f64 {
        2.0 * self.unit(index) - 1.0
    }
}

/// An array of NaN, so that a number which is never written shows.
pub fn poisoned<T: Number>(count: usize) -> Result<Vec<T>> {
    let mut numbers = Vec::new();
    let bytes = count.saturating_mul(size_of::<T>());
    numbers.try_reserve_exact(count).with_context(|| format!("cannot hold {bytes} bytes"))?;
    numbers.par_extend(rayon::iter::repeat_n(T::nearest(f64::NAN), count));
    Ok(numbers)
}

/// The kind of a random cubic spline on uneven knots.
#[derive(Clone, Copy)]
pub struct Net {
    /// The control points along each axis.
    pub size: usize,
    pub dimension: usize,
    pub is_rational: bool,
}

impl Net {
    pub const fn polynomial(size: usize) -> Self {
        Self { size, dimension: 3, is_rational: false }
    }

    pub const fn rational(size: usize) -> Self {
        Self { size, dimension: 3, is_rational: true }
    }

    pub fn spline<const N: usize>(self) -> Result<Spline<N>> {
        Ok(self.splines(1)?.remove(0))
    }

    /// Splines with the same knots, and control points of their own.
    pub fn splines<const N: usize>(self, count: usize) -> Result<Vec<Spline<N>>> {
        let knot = |index: usize| index as f64 + 0.9 * Stream::Knots.unit(index);
        let knots = Knots::new(3, (0..self.size + 4).map(knot).collect::<Vec<_>>())?;
        let points = self.size.pow(N as u32);
        let length = points * self.dimension;
        let spline = |index: usize| {
            let numbers = (index * length..(index + 1) * length).into_par_iter().with_min_len(RUN);
            let coordinates: Vec<f64> = numbers.map(|i| Stream::Coordinates.signed(i)).collect();
            let knots: [Knots; N] = std::array::from_fn(|_| knots.clone());
            let spline = Spline::from_coordinates(knots, self.dimension, coordinates)?;
            if !self.is_rational {
                return Ok(spline);
            }
            let weights = (0..points).map(|i| 0.5 + Stream::Weights.unit(index * points + i));
            Ok(spline.with_weights(weights.collect::<Vec<_>>())?)
        };
        (0..count).into_par_iter().map(spline).collect()
    }
}

/// Such as "rational surface of degree 3x3, 47x47 control points".
pub fn describe<const N: usize>(spline: &Spline<N>) -> String {
    format!(
        "{}{} of degree {}, {} control points",
        if spline.is_rational() { "rational " } else { "" },
        ["curve", "surface", "volume"][N - 1],
        joined(spline.degrees()),
        joined(spline.sizes()),
    )
}

pub fn joined<const N: usize>(values: [usize; N]) -> String {
    values.map(|value| value.to_string()).join("x")
}

/// The side of the largest grid of `N` axes that has at most so many points.
pub fn side_of<const N: usize>(points: usize) -> usize {
    (points as f64 + 0.5).powf(1.0 / N as f64) as usize
}

/// The parameters of a row of an even grid.
pub fn grid_site<const N: usize>(spline: &Spline<N>, side: usize, row: usize) -> [f64; N] {
    std::array::from_fn(|axis| {
        let index = row / side.pow((N - 1 - axis) as u32) % side;
        spline.knots()[axis].grid_parameter(index, side)
    })
}

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    Random,
    /// The sites of a jittered raster, the last axis varying fastest. On a curve they are sorted.
    Coherent,
}

/// Scattered parameters over a spline's domain.
pub struct Sites<const N: usize> {
    pub count: usize,
    domain: [[f64; 2]; N],
    /// The cells along each axis. A site is anywhere in its cell, and random sites share one.
    side: usize,
}

impl<const N: usize> Sites<N> {
    pub fn new(spline: &Spline<N>, order: Order, count: usize) -> Self {
        let side = match order {
            Order::Random => 1,
            Order::Coherent => side_of::<N>(count - 1) + 1,
        };
        Self { count, domain: spline.domain(), side }
    }

    #[inline(always)]
    fn write<T: Number>(&self, row: usize, out: &mut [T]) {
        let mut cell = row;
        for axis in (0..N).rev() {
            let [start, end] = self.domain[axis];
            let place = (cell % self.side) as f64 + Stream::Parameters.unit(row * N + axis);
            out[axis] = T::nearest(end.min(start + place / self.side as f64 * (end - start)));
            cell /= self.side;
        }
    }

    /// What a row's parameters stand for once they are rounded to `T`.
    pub fn at<T: Number>(&self, row: usize) -> [f64; N] {
        let mut rounded = [T::default(); N];
        self.write(row, &mut rounded);
        std::array::from_fn(|axis| {
            let [start, end] = self.domain[axis];
            rounded[axis].into().clamp(start, end)
        })
    }

    /// Fills `out` with the rows from `first` on.
    pub fn fill<T: Number>(&self, first: usize, out: &mut [T]) {
        out.par_chunks_mut(RUN * N).enumerate().for_each(|(run, out)| {
            for (index, row) in out.chunks_exact_mut(N).enumerate() {
                self.write(first + run * RUN + index, row);
            }
        });
    }

    pub fn to_vec<T: Number>(&self) -> Result<Vec<T>> {
        let mut numbers = poisoned(self.count * N)?;
        self.fill(0, &mut numbers);
        Ok(numbers)
    }
}

#[cfg(test)]
mod tests {
    use deboor::Surface;

    use super::*;

    #[test]
    fn coherent_sites_visit_the_cells_of_a_raster_in_order() {
        let knots = [Knots::bezier(1).unwrap(), Knots::bezier(1).unwrap()];
        let square = Surface::new(knots, &[0.0; 4]).unwrap();
        let sites = Sites::new(&square, Order::Coherent, 9).to_vec::<f64>().unwrap();
        let cells: Vec<u8> = sites.iter().map(|t| (3.0 * t) as u8).collect();
        assert_eq!(cells, [0, 0, 0, 1, 0, 2, 1, 0, 1, 1, 1, 2, 2, 0, 2, 1, 2, 2]);
    }
}
