//! Parameters as shaders take them from the host: a span, and a span-local distance.
//!
//! Finding both in f64 is what keeps an f32 shader accurate on any knots.

use std::ops::Range;

use rayon::prelude::*;

use super::bank::NONE;
use super::{Locator, Numbers, Precision};
use crate::batch::{Job, Sites};
use crate::{BatchError, SplineView};

/// Rows that one thread locates at a time.
const TASK_ROWS: usize = 1 << 15;

/// Locates a job's parameters.
pub struct SiteWriter<'a> {
    job: Job<'a>,
    precision: Precision,
    may_use_threads: bool,
    /// Those of the job's only spline, if they are worth building.
    locators: Vec<Locator>,
}

impl<'a> SiteWriter<'a> {
    pub fn new(job: Job<'a>, precision: Precision, may_use_threads: bool) -> Self {
        let is_scattered = job.axes == 1 || matches!(job.sites, Sites::Points { .. });
        let mut locators = Vec::new();
        if is_scattered && job.splines.count() == 1 && job.rows > job.splines.view(0).point_count()
        {
            locators.extend(job.splines.view(0).knots.iter().map(Locator::new));
        }
        Self { job, precision, may_use_threads, locators }
    }

    /// Every axis of every row, each row after its spline's index if the job is indexed.
    pub fn rows(&self, rows: Range<usize>) -> Result<Vec<u8>, BatchError> {
        let job = &self.job;
        let task = |first: usize| {
            let rows = first..rows.end.min(first + TASK_ROWS);
            let mut words = Numbers::with_capacity(self.precision, rows.len() * (2 * job.axes + 1));
            for row in rows {
                let (index, site) = job.split_row(row);
                let spline = job.splines.view(index);
                if job.sites.is_indexed() {
                    words.push_index(index as u32);
                }
                for axis in 0..job.axes {
                    let t =
                        job.resolve(spline, row, axis, job.given_parameter(spline, site, axis))?;
                    self.push(spline, axis, t, &mut words);
                }
            }
            Ok(words.bytes)
        };
        let parts: Vec<Result<_, BatchError>> = if self.may_use_threads && rows.len() > TASK_ROWS {
            rows.clone().into_par_iter().step_by(TASK_ROWS).map(task).collect()
        } else {
            rows.clone().step_by(TASK_ROWS).map(task).collect()
        };
        Ok(parts.into_iter().collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// For each spline, the parameters along each axis of a grid.
    pub fn grids(&self, splines: Range<usize>, sizes: [usize; 3]) -> Result<Vec<u8>, BatchError> {
        let job = &self.job;
        let count = 2 * splines.len() * sizes.iter().sum::<usize>();
        let mut words = Numbers::with_capacity(self.precision, count);
        for index in splines {
            let spline = job.splines.view(index);
            for axis in 0..job.axes {
                let stride: usize = sizes[axis + 1..].iter().product();
                for i in 0..sizes[axis] {
                    let row = index * job.site_count + i * stride;
                    let t = job.resolve(spline, row, axis, job.grid_parameter(spline, axis, i))?;
                    self.push(spline, axis, t, &mut words);
                }
            }
        }
        Ok(words.bytes)
    }

    #[inline]
    fn push(&self, spline: SplineView<'_>, axis: usize, t: f64, words: &mut Numbers) {
        if t.is_nan() {
            words.push_index(NONE);
            return words.push(0.0);
        }
        let (knots, side) = (&spline.knots[axis], self.job.query.sides[axis]);
        let span = self.locators.get(axis).map_or_else(|| knots.span(t, side), |l| l.span(t, side));
        let (start, end) = (knots.values()[span], knots.values()[span + 1]);
        let from_right = end - t < t - start;
        words.push_index(((span - knots.degree()) as u32) << 1 | u32::from(from_right));
        words.push((t - start).min(end - t) / (end - start));
    }
}
