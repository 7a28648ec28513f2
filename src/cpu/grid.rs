//! Positions and normals on a grid, a line at a time.
//!
//! Along a line only the last parameter changes. So the net is first summed along the other axes
//! into the control polygon of that line, and each point then costs what a curve's point does.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x4, f64x8};

use super::lanes::{LANES, Wide, load_quad, sized};
use super::scattered;
use super::schedule::Work;
use crate::batch::{Job, Quantities, Sites};
use crate::prepare::Quad;
use crate::{Basis, BatchError, Knots, Outside, Scalar, ScalarsMut, SplineView, narrow};

/// Shorter lines leave most lanes empty; longer ones outgrow the cache.
const LINE_LENGTHS: Range<usize> = 6..1 << 16;
/// With more control points than this for each column, summing them all is wasted work.
const MAX_POINTS_PER_COLUMN: usize = 4;
/// This kernel does not measure from an anchor, so a derivative that is small beside the
/// coordinates loses digits. Below these ratios the general kernel takes the point over.
const MIN_RELATIVE_SLOPE_F64: f64 = 1e-5;
const MIN_RELATIVE_SLOPE_F32: f64 = 1e-10;

/// The B-splines of the last axis at every column.
#[derive(Default)]
struct Columns<'a> {
    knots: Option<&'a Knots>,
    /// Columns that share a span, with its first control point.
    runs: Vec<(Range<usize>, usize)>,
    /// By B-spline, then column.
    values: Vec<f64>,
    slopes: Vec<f64>,
    /// The sum of the sizes of the slopes, by column.
    gains: Vec<f64>,
}

pub(super) struct GridKernel<'r, 'a> {
    work: &'r Work<'a>,
    length: usize,
    /// The length of a channel, with room for a last vector to run over.
    stride: usize,
    min_relative_slope: f64,
    spline: Option<usize>,
    net: Vec<Quad>,
    /// The largest coordinate of the net.
    reach: f64,
    columns: Columns<'a>,
    /// The control polygon of the line, and that of its derivative across the line.
    polygons: [Vec<Quad>; 2],
    /// The line's results: x, y and z of the position, then of the normal.
    channels: Vec<f64>,
    doubtful: Vec<usize>,
}

impl<'r, 'a> GridKernel<'r, 'a> {
    /// The rows in a line, if this kernel suits the job.
    #[inline]
    pub fn line_length(job: &Job<'_>) -> Option<usize> {
        let Sites::Grid { sizes, .. } = job.sites else { return None };
        let length = sizes[job.axes - 1];
        let normals = job.query.quantities.normals && job.dimension == 3;
        let is_sparse = |index| {
            job.splines.view(index).knots[job.axes - 1].point_count()
                > MAX_POINTS_PER_COLUMN * length
        };
        let suits = job.axes > 1
            && job.dimension <= 3
            && job.query.quantities == Quantities { normals, ..Quantities::default() }
            && job.query.outside != Outside::Nan
            && LINE_LENGTHS.contains(&length)
            && !(0..job.splines.count()).any(is_sparse);
        suits.then_some(length)
    }

    /// `scalar_size` is the size in bytes of a number of the output.
    pub fn new(work: &'r Work<'a>, scalar_size: usize) -> Self {
        let Sites::Grid { sizes, .. } = work.job.sites else { unreachable!("the job is a grid") };
        let length = sizes[work.job.axes - 1];
        let stride = length.next_multiple_of(LANES) + LANES;
        Self {
            work,
            length,
            stride,
            min_relative_slope: if scalar_size == 8 {
                MIN_RELATIVE_SLOPE_F64
            } else {
                MIN_RELATIVE_SLOPE_F32
            },
            spline: None,
            net: Vec::new(),
            reach: 0.0,
            columns: Columns::default(),
            polygons: Default::default(),
            channels: vec![0.0; 6 * stride],
            doubtful: Vec::new(),
        }
    }

    /// Evaluates the line that starts at `row` into the channels.
    pub fn evaluate_line(&mut self, row: usize) -> Result<(), BatchError> {
        let job = &self.work.job;
        let (index, site) = job.split_row(row);
        let (spline, normals) = (job.splines.view(index), job.query.quantities.normals);
        let across = |axis, order| {
            let t = job.resolve(spline, row, axis, job.given_parameter(spline, site, axis))?;
            let knots = &spline.knots[axis];
            Ok::<_, BatchError>(knots.basis_in_span(knots.span(t, job.query.sides[axis]), t, order))
        };
        let (outer, middle) = (across(0, 0)?, (job.axes == 3).then(|| across(1, 0)).transpose()?);
        if self.spline.replace(index) != Some(index) {
            self.load(spline, row)?;
        }
        self.sum_net(spline, 0, &outer, middle.as_ref());

        let (degree, rational) = (spline.knots[job.axes - 1].degree(), spline.weights.is_some());
        if !normals {
            dispatch!(self.work.level, simd => match (degree, rational) {
                (3, false) => self.positions(simd, 3, false),
                (3, true) => self.positions(simd, 3, true),
                _ => self.positions(simd, degree, rational),
            });
            return Ok(());
        }
        let slopes = across(0, 1)?;
        self.sum_net(spline, 1, &slopes, None);
        let gain = slopes.values().iter().map(|slope| slope.abs()).sum();
        dispatch!(self.work.level, simd => match (degree, rational) {
            (3, false) => self.positions_and_normals(simd, 3, false, gain),
            (3, true) => self.positions_and_normals(simd, 3, true, gain),
            _ => self.positions_and_normals(simd, degree, rational, gain),
        });
        self.redo_doubtful(row)
    }

    fn load(&mut self, spline: SplineView<'a>, row: usize) -> Result<(), BatchError> {
        self.net.clear();
        self.net.extend((0..spline.point_count()).map(|index| Quad::homogeneous(spline, index)));
        self.reach = spline.coordinates.iter().fold(0.0, |reach, x| x.abs().max(reach));

        let (job, columns) = (&self.work.job, &mut self.columns);
        let (axis, knots) = (job.axes - 1, &spline.knots[job.axes - 1]);
        if columns.knots.replace(knots) == Some(knots) {
            return Ok(());
        }
        columns.runs.clear();
        let table = (knots.degree() + 1) * self.stride;
        let (values, slopes) =
            (sized(&mut columns.values, table), sized(&mut columns.slopes, table));
        let gains = sized(&mut columns.gains, self.stride);
        for column in 0..self.length {
            let t =
                job.resolve(spline, row + column, axis, job.grid_parameter(spline, axis, column))?;
            let span = knots.span(t, job.query.sides[axis]);
            let basis = knots.basis_in_span(span, t, 0);
            values[column..]
                .iter_mut()
                .step_by(self.stride)
                .zip(basis.values())
                .for_each(|(a, b)| *a = *b);
            if job.query.quantities.normals {
                let basis = knots.basis_in_span(span, t, 1);
                slopes[column..]
                    .iter_mut()
                    .step_by(self.stride)
                    .zip(basis.values())
                    .for_each(|(a, b)| *a = *b);
                gains[column] = basis.values().iter().map(|slope| slope.abs()).sum();
            }
            match columns.runs.last_mut() {
                Some((run, first)) if *first == basis.first() => run.end += 1,
                _ => columns.runs.push((column..column + 1, basis.first())),
            }
        }
        Ok(())
    }

    /// Sums the net along every axis but the last into one of the polygons.
    fn sum_net(
        &mut self,
        spline: SplineView<'_>,
        which: usize,
        outer: &Basis,
        middle: Option<&Basis>,
    ) {
        let (strides, polygon) = (spline.strides(), &mut self.polygons[which]);
        polygon.clear();
        polygon.resize(strides[spline.knots.len() - 2], Quad::default());
        let (middle_first, middle) = middle.map_or((0, &[1.0][..]), |b| (b.first(), b.values()));
        dispatch!(self.work.level, simd => {
            for (i, a) in outer.values().iter().enumerate() {
                for (j, b) in middle.iter().enumerate() {
                    let first = (outer.first() + i) * strides[0] + (middle_first + j) * strides[1];
                    let factor = f64x4::splat(simd, a * b);
                    for (sum, point) in polygon.iter_mut().zip(&self.net[first..]) {
                        load_quad(simd, point).mul_add(factor, load_quad(simd, sum)).store_array(sum);
                    }
                }
            }
        });
    }

    #[inline(always)]
    fn positions<S: Simd>(&mut self, simd: S, degree: usize, rational: bool) {
        let (stride, values, channels) =
            (self.stride, &self.columns.values[..], &mut self.channels[..]);
        for (run, first) in &self.columns.runs {
            let polygon = &self.polygons[0][*first..][..=degree];
            // Lanes beyond the run are wrong, and the next run overwrites them.
            for column in run.clone().step_by(LANES) {
                let point = sum(simd, polygon, values, stride, column);
                let point = if rational { point.scale(point.weight().recip()) } else { point };
                store(point, channels, stride, column);
            }
        }
    }

    #[inline(always)]
    fn positions_and_normals<S: Simd>(
        &mut self,
        simd: S,
        degree: usize,
        rational: bool,
        gain: f64,
    ) {
        let (stride, channels) = (self.stride, &mut self.channels[..]);
        let (values, slopes) = (&self.columns.values[..], &self.columns.slopes[..]);
        let noise = self.min_relative_slope * self.reach;
        for (run, first) in &self.columns.runs {
            let polygon = &self.polygons[0][*first..][..=degree];
            let across = &self.polygons[1][*first..][..=degree];
            for column in run.clone().step_by(LANES) {
                let mut point = sum(simd, polygon, values, stride, column);
                let mut du = sum(simd, across, values, stride, column);
                let mut dv = sum(simd, polygon, slopes, stride, column);
                let mut noise = f64x8::splat(simd, noise);
                if rational {
                    // Both derivatives stay multiplied by the weight, which the normal forgets.
                    noise *= point.weight();
                    point = point.scale(point.weight().recip());
                    du = du.add_scaled(point, -du.weight());
                    dv = dv.add_scaled(point, -dv.weight());
                }
                let normal = du.cross(dv);
                let square = normal.dot(normal);
                store(point, channels, stride, column);
                store(normal.scale(square.sqrt().recip()), channels, stride, 3 * stride + column);

                let along = f64x8::from_slice(simd, &self.columns.gains[column..][..LANES]);
                let spread = du.dot(du).mul_add(along * along, dv.dot(dv) * (gain * gain));
                let sure = square.simd_gt(spread * noise * noise) & square.is_finite();
                if !sure.all_true() {
                    let sure = sure.to_bitmask();
                    let lanes = column..run.end.min(column + LANES);
                    self.doubtful.extend(lanes.filter(|c| sure >> (c - column) & 1 == 0));
                }
            }
        }
    }

    /// Has the general kernel evaluate the columns whose normals this one cannot vouch for.
    fn redo_doubtful(&mut self, row: usize) -> Result<(), BatchError> {
        let mut rows = [[0.0; 6]; 4 * LANES];
        for columns in
            self.doubtful.chunk_by(|a, b| a + 1 == *b).flat_map(|run| run.chunks(4 * LANES))
        {
            let rows = &mut rows[..columns.len()];
            scattered::evaluate(self.work, row + columns[0], ScalarsMut::of(rows))?;
            for (column, row) in columns.iter().zip(rows) {
                (3..6).for_each(|c| self.channels[c * self.stride + column] = row[c]);
            }
        }
        self.doubtful.clear();
        Ok(())
    }

    /// The first `C` columns of the line's results.
    #[inline(always)]
    pub fn channels<const C: usize>(&self) -> [&[f64]; C] {
        std::array::from_fn(|c| &self.channels[c * self.stride..][..self.length])
    }

    /// Interleaves the channels into the rows of a line.
    pub fn write_rows<T: Scalar>(&self, out: &mut [T]) {
        #[inline(always)]
        fn interleave<T: Scalar, const C: usize>(channels: [&[f64]; C], out: &mut [T]) {
            let rows = &mut out.as_chunks_mut::<C>().0[..channels[0].len()];
            for column in 0..channels[0].len() {
                for c in 0..C {
                    rows[column][c] = narrow(channels[c][column]);
                }
            }
        }
        dispatch!(self.work.level, _ => match self.work.job.columns {
            1 => interleave(self.channels::<1>(), out),
            2 => interleave(self.channels::<2>(), out),
            3 => interleave(self.channels::<3>(), out),
            _ => interleave(self.channels::<6>(), out),
        });
    }
}

/// A piece of a control polygon, weighted by the table's B-splines at eight columns.
#[inline(always)]
fn sum<S: Simd>(simd: S, polygon: &[Quad], table: &[f64], stride: usize, column: usize) -> Wide<S> {
    let mut sum = Wide::zero(simd);
    for (j, point) in polygon.iter().enumerate() {
        let first = j * stride + column;
        sum = sum.add_scaled(
            Wide::splat(simd, point),
            f64x8::from_slice(simd, &table[first..first + LANES]),
        );
    }
    sum
}

#[inline(always)]
fn store<S: Simd>(vector: Wide<S>, channels: &mut [f64], stride: usize, column: usize) {
    for c in 0..3 {
        let first = c * stride + column;
        vector.0[c].store_slice(&mut channels[first..first + LANES]);
    }
}
