//! Positions, derivatives and what follows from them on a grid, a line at a time.
//!
//! Along a line only the last parameter changes. So the net is first summed along the other axes
//! into the control polygon of that line, and each point then costs what a curve's point does.

mod columns;
mod polygon;
pub mod sink;
mod sweep;

use std::ops::Range;

use self::columns::{Columns, gain};
use self::polygon::sum_net;
use self::sink::Sink;
use self::sweep::{Line, Slope};
use super::cache::Cache;
use super::jets::{Jets, MIN_RELATIVE_SLOPE_F32, MIN_RELATIVE_SLOPE_F64, noise};
use super::lanes::{BLOCK, for_unrolling, sized, vectorized};
use super::orders::Orders;
use super::scattered;
use super::work::Work;
use crate::batch::{Job, Quantities, Sites};
use crate::prepare::{MAX_TABULATED_ORDER, Quad, QuadNet};
use crate::{BatchError, Outside, ScalarsMut};

/// Shorter lines leave most lanes empty; longer ones outgrow the cache.
const LINE_LENGTHS: Range<usize> = 6..1 << 16;
/// With more control points than this for each column, summing them all is wasted work.
const MAX_POINTS_PER_COLUMN: usize = 4;

pub(super) struct GridKernel<'r, 'a> {
    work: &'r Work<'a>,
    length: usize,
    order: usize,
    min_relative_slope: f64,
    /// The index of the spline that is loaded.
    spline: Option<usize>,
    net: QuadNet,
    columns: Columns<'a>,
    polygons: Vec<Vec<Quad>>,
    jets: Jets,
    /// For results on their way to f32, and for those of doubtful columns.
    staging: [Vec<f64>; 2],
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
            && Orders::of(job).total <= MAX_TABULATED_ORDER
            && job.query.outside != Outside::Nan
            && LINE_LENGTHS.contains(&length)
            && !(0..job.splines.count()).any(is_sparse);
        suits.then_some(length)
    }

    /// `scalar_size` is the size in bytes of a number of the output.
    pub fn new(work: &'r Work<'a>, scalar_size: usize) -> Self {
        let Sites::Grid { sizes, .. } = work.job.sites else { unreachable!("the job is a grid") };
        Self {
            work,
            length: sizes[work.job.axes - 1],
            order: Orders::of(&work.job).total,
            min_relative_slope: if scalar_size == 8 {
                MIN_RELATIVE_SLOPE_F64
            } else {
                MIN_RELATIVE_SLOPE_F32
            },
            spline: None,
            net: QuadNet::default(),
            columns: Columns::default(),
            polygons: Vec::new(),
            jets: Jets::default(),
            staging: Default::default(),
        }
    }

    /// Whether a [`Sink`] takes all that the job asks for: positions, with or without normals, or
    /// one first derivative.
    pub fn suits_sink(&self) -> bool {
        let wanted = self.work.job.query.quantities;
        let with_normals = Quantities { normals: true, ..Quantities::default() };
        (self.order <= 1 && !wanted.has_geometry())
            || (wanted == with_normals && self.work.job.dimension == 3)
    }

    /// Evaluates the line that starts at `row`, if the job [suits a sink](Self::suits_sink).
    pub fn sweep_into<K: Sink>(&mut self, row: usize, mut sink: K) -> Result<(), BatchError> {
        let (level, slope) = (self.work.level, self.slope());
        let (line, points, jets) = self.prepare_line(row)?;
        let is_cubic = for_unrolling(points) == Some(4);
        let (doubtful, is_usual) = (&mut jets.doubtful, K::IS_IN_SPACE && is_cubic);
        vectorized!(level, simd => match slope {
            _ if K::WANTS_NORMALS && is_usual => line.normals(simd, 4, &mut sink, doubtful),
            _ if K::WANTS_NORMALS => line.normals(simd, points, &mut sink, doubtful),
            Some(slope) if is_usual => line.slopes(simd, (4, slope), &mut sink, doubtful),
            Some(slope) => line.slopes(simd, (points, slope), &mut sink, doubtful),
            None if is_cubic => line.positions(simd, 4, &mut sink),
            None => line.positions(simd, points, &mut sink),
        });
        self.redo_doubtful(row, &mut |column, values| sink.replace(column, values))
    }

    /// Evaluates the line that starts at `row`, whatever the job asks for.
    pub fn sweep_jets(&mut self, row: usize, mut out: ScalarsMut<'_>) -> Result<(), BatchError> {
        let (work, shape) = (self.work, [self.work.job.axes, self.order]);
        let (mut staging, length) = (std::mem::take(&mut self.staging[0]), out.len());
        work.in_f64((&mut out, 0..length), &mut staging, |out| {
            let (line, points, jets) = self.prepare_line(row)?;
            vectorized!(work.level, simd => match for_unrolling((points, shape)) {
                Some((4, [2, 2])) => line.jets(simd, 4, [2, 2], jets, out),
                _ => line.jets(simd, points, shape, jets, out),
            });
            self.redo_doubtful(row, &mut |column, values| {
                out[column * values.len()..][..values.len()].copy_from_slice(values);
            })
        })?;
        self.staging[0] = staging;
        Ok(())
    }

    /// The axis of the derivative that the job asks for, if any.
    fn slope(&self) -> Option<Slope> {
        let job = &self.work.job;
        let axis = job.query.quantities.orders.iter().position(|&order| order > 0)?;
        let polygon = job.axes - 1 - axis;
        Some(if polygon == 0 { Slope::Along } else { Slope::Across { polygon, axis } })
    }

    /// Sums the polygons. Gives them with the number of points in a piece.
    fn prepare_line(&mut self, row: usize) -> Result<(Line<'_>, usize, &mut Jets), BatchError> {
        let job = &self.work.job;
        let (index, site) = job.split_row(row);
        let spline = job.splines.view(index);
        let locate = |axis: usize| {
            let t = job.resolve(spline, row, axis, job.given_parameter(spline, site, axis))?;
            let (knots, side) = (&spline.knots[axis], job.query.sides[axis]);
            let span = knots.span(t, side);
            Ok::<_, BatchError>(move |order: usize| knots.basis_in_span(span, t, order))
        };
        // Of several errors, that of the first axis is reported.
        let (outer, middle) = (locate(0)?, (job.axes == 3).then(|| locate(1)).transpose()?);
        if self.spline.replace(index) != Some(index) {
            self.net.load(&[spline], self.order > 0);
            if !self.suits_sink() {
                self.jets.prepare(job, spline);
                self.jets.measure_from(&self.net, self.min_relative_slope);
            }
            self.columns.load(job, spline, row..row + self.length, self.order)?;
        }
        let (middle_orders, mut gains) = (if job.axes == 3 { self.order + 1 } else { 1 }, [0.0; 2]);
        self.polygons.resize((self.order + 1) * middle_orders, Vec::new());
        for i in 0..self.order + 1 {
            for j in 0..middle_orders.min(self.order + 1 - i) {
                let (outer, middle) = (outer(i), middle.map(|middle| middle(j)));
                let polygon = &mut self.polygons[i * middle_orders + j];
                sum_net(self.work.level, (spline, &self.net), (&outer, middle.as_ref()), polygon);
                match (i, j, &middle) {
                    (1, 0, _) => gains[0] = gain(&outer),
                    (0, 1, Some(middle)) => gains[1] = gain(middle),
                    _ => {}
                }
            }
        }
        let line = Line {
            columns: &self.columns,
            polygons: &self.polygons,
            net: &self.net,
            rational: spline.weights.is_some(),
            gains,
            noise: noise(
                &self.net,
                self.min_relative_slope,
                job.query.quantities.orders.iter().sum(),
            ),
        };
        Ok((line, spline.knots[job.axes - 1].degree() + 1, &mut self.jets))
    }

    /// Has the general kernel find the columns that this one cannot vouch for.
    fn redo_doubtful(
        &mut self,
        row: usize,
        replace: &mut dyn FnMut(usize, &[f64]),
    ) -> Result<(), BatchError> {
        // Tables would doubt them too.
        let (work, width) =
            (Work { cache: &Cache::default(), ..*self.work }, self.work.job.columns);
        let runs = self.jets.doubtful.chunk_by(|a, b| a + 1 == *b);
        for columns in runs.flat_map(|run| run.chunks(BLOCK)) {
            let rows = sized(&mut self.staging[1], columns.len() * width);
            scattered::evaluate(&work, row + columns[0], ScalarsMut::F64(rows))?;
            columns
                .iter()
                .zip(rows.chunks_exact(width))
                .for_each(|(&column, row)| replace(column, row));
        }
        self.jets.doubtful.clear();
        Ok(())
    }
}
