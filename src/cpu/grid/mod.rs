//! Positions, derivatives and what follows from them on a grid, a line at a time.
//!
//! Along a line only the last parameter changes. So the net is first summed along the other axes
//! into the control polygon of that line, and each point then costs what a curve's point does.

mod derivatives;
mod scratch;
pub mod sink;

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{f64x4, f64x8};

use self::scratch::Derivatives;
use self::sink::Sink;
use super::jets::Orders;
use super::lanes::{LANES, Lanes, Wide, load_quad, vectorized};
use super::scattered;
use super::work::Work;
use crate::batch::{Job, Quantities, Sites};
use crate::prepare::Quad;
use crate::{Basis, BatchError, Knots, Outside, ScalarsMut, SplineView};

/// Shorter lines leave most lanes empty; longer ones outgrow the cache.
const LINE_LENGTHS: Range<usize> = 6..1 << 16;
/// With more control points than this for each column, summing them all is wasted work.
const MAX_POINTS_PER_COLUMN: usize = 4;
/// This kernel does not measure from an anchor, so a derivative that is small beside the
/// coordinates loses digits. Below these ratios the general kernel takes the point over.
const MIN_RELATIVE_SLOPE_F64: f64 = 1e-5;
const MIN_RELATIVE_SLOPE_F32: f64 = 1e-10;
/// The general kernel also takes derivatives above this order.
const MAX_ORDER: usize = 2;

/// Up to eight neighbouring columns in one span.
struct Group {
    columns: Range<usize>,
    first_point: usize,
}

/// The B-splines of the last axis at every column.
#[derive(Default)]
struct Columns<'a> {
    knots: Option<&'a Knots>,
    groups: Vec<Group>,
    /// For each group, the B-splines by order of derivative; and if there are slopes, then the sum
    /// of their sizes.
    table: Vec<Lanes>,
}

pub(super) struct GridKernel<'r, 'a> {
    work: &'r Work<'a>,
    length: usize,
    orders: Orders,
    min_relative_slope: f64,
    spline: Option<usize>,
    net: Vec<Quad>,
    /// The largest coordinate of the net.
    reach: f64,
    columns: Columns<'a>,
    /// The control polygon of the line, and those of its derivatives across the line.
    polygons: Vec<Vec<Quad>>,
    doubtful: Vec<usize>,
    derivatives: Derivatives,
}

impl<'r, 'a> GridKernel<'r, 'a> {
    /// The rows in a line, if this kernel suits the job.
    #[inline]
    pub fn line_length(job: &Job<'_>) -> Option<usize> {
        let Sites::Grid { sizes, .. } = job.sites else { return None };
        let length = sizes[job.axes - 1];
        let is_sparse = |index| {
            job.splines.view(index).knots[job.axes - 1].point_count()
                > MAX_POINTS_PER_COLUMN * length
        };
        let suits = job.axes > 1
            && job.dimension <= 3
            && Orders::of(job).total <= MAX_ORDER
            && job.query.outside != Outside::Nan
            && LINE_LENGTHS.contains(&length)
            && !(0..job.splines.count()).any(is_sparse);
        suits.then_some(length)
    }

    /// Whether a [`Sink`] takes all that the job asks for.
    pub fn suits_sink(&self) -> bool {
        let wanted = self.work.job.query.quantities;
        let normals = wanted.normals && self.work.job.dimension == 3;
        wanted == Quantities { normals, ..Quantities::default() }
    }

    /// `scalar_size` is the size in bytes of a number of the output.
    pub fn new(work: &'r Work<'a>, scalar_size: usize) -> Self {
        let Sites::Grid { sizes, .. } = work.job.sites else { unreachable!("the job is a grid") };
        let length = sizes[work.job.axes - 1];
        Self {
            work,
            length,
            orders: Orders::of(&work.job),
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
            doubtful: Vec::new(),
            derivatives: Derivatives::default(),
        }
    }

    /// Evaluates the line that starts at `row`.
    pub fn evaluate_line<K: Sink>(&mut self, row: usize, mut sink: K) -> Result<(), BatchError> {
        let (spline, [gain, _]) = self.prepare_line(row)?;
        let (degree, rational) =
            (spline.knots[spline.knots.len() - 1].degree(), spline.weights.is_some());
        vectorized!(self.work.level, simd => match degree {
            3 => self.sweep(simd, 4, rational, gain, &mut sink),
            _ => self.sweep(simd, degree + 1, rational, gain, &mut sink),
        });
        self.redo_doubtful(row, &mut |column, normal| sink.replace_normal(column, normal))
    }

    /// Sums the polygons. Gives the line's spline, and how much differentiating along each other axis
    /// magnifies an error in the control points.
    fn prepare_line(&mut self, row: usize) -> Result<(SplineView<'a>, [f64; 2]), BatchError> {
        let job = &self.work.job;
        let (index, site) = job.split_row(row);
        let (spline, highest) = (job.splines.view(index), self.orders.highest);
        let across = |axis, order| {
            let t = job.resolve(spline, row, axis, job.given_parameter(spline, site, axis))?;
            let knots = &spline.knots[axis];
            Ok::<_, BatchError>(knots.basis_in_span(knots.span(t, job.query.sides[axis]), t, order))
        };
        // Of several errors, that of the first axis is reported.
        let (outer, middle) = (across(0, 0)?, (job.axes == 3).then(|| across(1, 0)).transpose()?);
        if self.spline.replace(index) != Some(index) {
            self.load(spline, row)?;
        }
        let middle_orders = if job.axes == 3 { highest[1] + 1 } else { 1 };
        self.polygons.resize((highest[0] + 1) * middle_orders, Vec::new());
        self.sum_net(spline, 0, &outer, middle.as_ref());
        let mut gains = [0.0; 2];
        for which in 1..self.polygons.len() {
            let (i, j) = (which / middle_orders, which % middle_orders);
            let (outer, middle) =
                (across(0, i)?, (job.axes == 3).then(|| across(1, j)).transpose()?);
            self.sum_net(spline, which, &outer, middle.as_ref());
            if i + j == 1 {
                gains[j] = gain(middle.as_ref().filter(|_| j == 1).unwrap_or(&outer));
            }
        }
        Ok((spline, gains))
    }

    fn load(&mut self, spline: SplineView<'a>, row: usize) -> Result<(), BatchError> {
        self.net.clear();
        self.net.extend((0..spline.point_count()).map(|index| Quad::homogeneous(spline, index)));
        self.reach = spline.coordinates.iter().fold(0.0, |reach, x| x.abs().max(reach));
        if !self.suits_sink() {
            self.derivatives.prepare(self.orders, spline, self.work.job.columns);
        }

        let (job, columns) = (&self.work.job, &mut self.columns);
        let (axis, knots) = (job.axes - 1, &spline.knots[job.axes - 1]);
        if columns.knots.replace(knots) == Some(knots) {
            return Ok(());
        }
        columns.groups.clear();
        columns.table.clear();
        let highest = self.orders.highest[axis];
        let entries = table_entries(knots.degree() + 1, highest);
        for column in 0..self.length {
            let t =
                job.resolve(spline, row + column, axis, job.grid_parameter(spline, axis, column))?;
            let span = knots.span(t, job.query.sides[axis]);
            let values = knots.basis_in_span(span, t, 0);
            let last = columns.groups.last_mut();
            let lane = match last
                .filter(|g| g.first_point == values.first() && g.columns.len() < LANES)
            {
                Some(group) => {
                    group.columns.end += 1;
                    column - group.columns.start
                }
                None => {
                    columns
                        .groups
                        .push(Group { columns: column..column + 1, first_point: values.first() });
                    columns.table.resize(columns.groups.len() * entries, Lanes::default());
                    0
                }
            };
            let mut slots = columns.table[(columns.groups.len() - 1) * entries..].iter_mut();
            // Spare lanes repeat the last column, which keeps their arithmetic finite.
            let mut fill = |values: &[f64]| {
                values.iter().zip(&mut slots).for_each(|(&v, slot)| slot[lane..].fill(v))
            };
            fill(values.values());
            let mut slopes_gain = None;
            for order in 1..=highest {
                let basis = knots.basis_in_span(span, t, order);
                fill(basis.values());
                slopes_gain.get_or_insert_with(|| gain(&basis));
            }
            fill(slopes_gain.as_slice());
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
        vectorized!(self.work.level, simd => {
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

    /// Evaluates the polygons at every column. `points` is the number in one piece.
    #[inline(always)]
    fn sweep<S: Simd, K: Sink>(
        &mut self,
        simd: S,
        points: usize,
        rational: bool,
        gain: f64,
        sink: &mut K,
    ) {
        let entries = table_entries(points, usize::from(K::WANTS_NORMALS));
        let (polygon, across) =
            (&self.polygons[0][..], &self.polygons[usize::from(K::WANTS_NORMALS)][..]);
        let noise = f64x8::splat(simd, self.min_relative_slope * self.reach);
        // Lanes beyond a group are spare, and the next group overwrites them.
        for (group, table) in
            self.columns.groups.iter().zip(self.columns.table.chunks_exact(entries))
        {
            let (piece, column) =
                (group.first_point..group.first_point + points, group.columns.start);
            let homogeneous = sum(simd, &polygon[piece.clone()], &table[..points]);
            let point = if rational {
                homogeneous.scale(homogeneous.weight().recip())
            } else {
                homogeneous
            };
            if !K::WANTS_NORMALS {
                sink.put(simd, column, point, point);
                continue;
            }
            let mut du = sum(simd, &across[piece.clone()], &table[..points]);
            let mut dv = sum(simd, &polygon[piece], &table[points..2 * points]);
            if rational {
                // Both derivatives stay multiplied by the weight, which the normal forgets.
                du = du.add_scaled(point, -du.weight());
                dv = dv.add_scaled(point, -dv.weight());
            }
            let normal = du.cross(dv);
            let square = normal.dot(normal);
            sink.put(simd, column, point, normal.scale(square.sqrt().recip()));

            let (noise, along) = (noise * homogeneous.weight(), table[2 * points].load(simd));
            let spread = du.dot(du).mul_add(along * along, dv.dot(dv) * (gain * gain));
            let sure = square.simd_gt(spread * noise * noise) & square.is_finite();
            if !sure.all_true() {
                let sure = sure.to_bitmask();
                self.doubtful
                    .extend(group.columns.clone().filter(|c| sure >> (c - column) & 1 == 0));
            }
        }
    }

    /// Has the general kernel find the normals that this one cannot vouch for.
    fn redo_doubtful(
        &mut self,
        row: usize,
        replace: &mut dyn FnMut(usize, &[f64]),
    ) -> Result<(), BatchError> {
        for columns in
            self.doubtful.chunk_by(|a, b| a + 1 == *b).flat_map(|run| run.chunks(4 * LANES))
        {
            let rows = &mut [[0.0; 6]; 4 * LANES][..columns.len()];
            scattered::evaluate(
                self.work,
                row + columns[0],
                ScalarsMut::of(rows.as_flattened_mut()),
            )?;
            columns.iter().zip(rows).for_each(|(&column, row)| replace(column, &row[3..]));
        }
        self.doubtful.clear();
        Ok(())
    }
}

/// The length of one group's part of [`Columns::table`].
#[inline(always)]
fn table_entries(points: usize, highest: usize) -> usize {
    (highest + 1) * points + highest.min(1)
}

fn gain(slopes: &Basis) -> f64 {
    slopes.values().iter().map(|slope| slope.abs()).sum()
}

/// One piece of a control polygon, weighted by its B-splines at eight columns.
#[inline(always)]
fn sum<S: Simd>(simd: S, piece: &[Quad], basis: &[Lanes]) -> Wide<S> {
    let mut sum = Wide::splat(simd, &piece[0]).scale(basis[0].load(simd));
    for j in 1..basis.len() {
        sum = sum.add_scaled(Wide::splat(simd, &piece[j]), basis[j].load(simd));
    }
    sum
}
