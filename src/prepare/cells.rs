//! Control points as a shader gathers them.
//!
//! A cell holds one plane of a point: up to three coordinates, and in its last number any weight.

use std::ops::Range;

use glam::DVec3;

use super::{Numbers, Precision};
use crate::{Scalar, Scalars, SplineView, narrow};

/// How a list of splines is written.
#[derive(Clone, Copy, Debug)]
pub struct Encoding {
    pub precision: Precision,
    pub origin: DVec3,
    /// Whether a spline has room for weights even if it has none.
    pub all_rational: bool,
}

/// The cells of one point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub dimension: usize,
    pub planes: usize,
    /// The numbers of a cell: one, two or four, so that it takes one load.
    pub numbers: usize,
}

impl Cell {
    pub const fn of(dimension: usize, rational: bool) -> Self {
        let needed = dimension + rational as usize;
        let numbers = if needed > 2 { 4 } else { needed };
        Self { dimension, planes: dimension.div_ceil(3), numbers }
    }

    pub fn per_point(self) -> usize {
        self.planes * self.numbers
    }
}

/// Which share of the coordinates some cells hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Rounded,
    /// What rounding to f32 took from them.
    Rest,
}

/// Control points that follow one another.
#[derive(Clone, Copy, Debug)]
pub struct Points<'a> {
    pub cell: Cell,
    pub coordinates: Scalars<'a>,
    pub weights: Option<&'a [f64]>,
    /// The weight that is stored as 1.
    pub unit_weight: f64,
}

impl<'a> Points<'a> {
    pub fn of(spline: SplineView<'a>, rational: bool) -> Self {
        Self {
            cell: Cell::of(spline.dimension, rational),
            coordinates: Scalars::F64(spline.coordinates),
            weights: spline.weights,
            unit_weight: spline.weight(0),
        }
    }
}

impl Encoding {
    /// Appends some of the points' cells.
    pub fn append(&self, points: Points<'_>, part: Part, cells: Range<usize>, out: &mut Numbers) {
        let start = out.bytes.len();
        out.bytes.resize(start + cells.len() * points.cell.numbers * self.precision.size(), 0);
        let out = &mut out.bytes[start..];
        match points.coordinates {
            Scalars::F32(values) => self.fill(values, points, part, cells.start, out),
            Scalars::F64(values) => self.fill(values, points, part, cells.start, out),
        }
    }

    fn fill<T: Scalar>(
        &self,
        values: &[T],
        points: Points<'_>,
        part: Part,
        first: usize,
        out: &mut [u8],
    ) {
        let source = Source { values, points, origin: self.origin.to_array(), first };
        match (self.precision, part) {
            (Precision::F64, _) => source.fill(out, |x| x),
            (Precision::F32, Part::Rounded) => source.fill(out, |x| x as f32),
            (Precision::F32, Part::Rest) => source.fill(out, |x| (x - f64::from(x as f32)) as f32),
        }
    }
}

struct Source<'a, T> {
    values: &'a [T],
    points: Points<'a>,
    origin: [f64; 3],
    first: usize,
}

impl<T: Scalar> Source<'_, T> {
    fn fill<R: Scalar>(&self, out: &mut [u8], convert: impl Fn(f64) -> R) {
        const IN_SPACE: Cell = Cell::of(3, false);
        const NUMBER: Cell = Cell::of(1, false);
        // With constant sizes, the loop is several times as fast.
        match self.points.cell {
            IN_SPACE => self.fill_cells(IN_SPACE, out, convert),
            NUMBER => self.fill_cells(NUMBER, out, convert),
            cell => self.fill_cells(cell, out, convert),
        }
    }

    #[inline(always)]
    fn fill_cells<R: Scalar>(&self, cell: Cell, out: &mut [u8], convert: impl Fn(f64) -> R) {
        let Points { weights, unit_weight, .. } = self.points;
        for (index, out) in (self.first..).zip(out.chunks_exact_mut(cell.numbers * size_of::<R>()))
        {
            let (point, plane) = (index / cell.planes, index % cell.planes);
            let values = &self.values[point * cell.dimension..][..cell.dimension][3 * plane..];
            let origin = if plane == 0 { self.origin } else { [0.0; 3] };
            let mut numbers = [R::default(); 4];
            numbers[cell.numbers - 1] = narrow(weights.map_or(1.0, |all| all[point] / unit_weight));
            for ((number, &value), origin) in numbers.iter_mut().zip(values).zip(origin) {
                *number = convert(value.into() - origin);
            }
            out.copy_from_slice(bytemuck::cast_slice(&numbers[..cell.numbers]));
        }
    }
}
