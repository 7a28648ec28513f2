//! The linear map from control points to the rows of a [`Batch`], and its transpose.
//!
//! The design matrix has a row for each row of the batch, and a column for each control point of
//! each spline in turn. Its product with the control points is what [`cpu::evaluate`] gives.
//! Weights count as constants. Tangents, normals and curvature are not linear in the control
//! points, and have no part in it. A row that [`Outside::Nan`] fills with NaN is zero here.
//!
//! ```
//! use deboor::{Batch, Curve, design};
//! let line = Curve::line(0.0, 8.0)?;
//! let batch = Batch::points(&[0.25, 1.0]);
//!
//! let (mut columns, mut entries) = ([0; 4], [0.0; 4]);
//! design::matrix(&line, &batch, &mut columns, &mut entries)?;
//! assert_eq!((columns, entries), ([0, 1, 0, 1], [0.75, 0.25, 0.0, 1.0]));
//!
//! let mut gradient = [0.0; 2];
//! design::add_transposed(&line, &batch, &[4.0, 1.0], &mut gradient)?;
//! assert_eq!(gradient, [3.0, 2.0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`cpu::evaluate`]: crate::cpu::evaluate
//! [`Outside::Nan`]: crate::Outside::Nan

mod row;

use self::row::Row;
use crate::batch::Job;
use crate::{Batch, BatchError, Spline, SplineError, SplineView, parallel};

/// A task with fewer rows is not worth waking a thread for.
const TASK_ROWS: usize = 1 << 13;
/// The most partial sums of a transposed product. It does not follow the number of threads, so
/// that neither does the rounding.
const MAX_SHARES: usize = 16;

/// How many entries [`matrix`] stores for each row: the most control points of one piece.
pub fn row_length<const N: usize>(splines: &(impl AsRef<[Spline<N>]> + ?Sized)) -> usize {
    splines.as_ref().iter().map(|spline| piece_size(spline.view())).max().unwrap_or(0)
}

/// Writes the sparse design matrix: [`row_length`] entries for each row, and their columns.
///
/// Columns rise along a row. One of a spline with lower degrees than the others is filled up with
/// zeros in its last column. After an error the slices may be partly written.
#[doc(alias("design_matrix", "collocation", "jacobian"))]
pub fn matrix<const N: usize>(
    splines: &(impl AsRef<[Spline<N>]> + ?Sized),
    batch: &Batch<'_, N>,
    columns: &mut [usize],
    entries: &mut [f64],
) -> Result<(), BatchError> {
    let splines = splines.as_ref();
    Design::new(batch.job(&splines)?)?.write(row_length(splines), columns, entries)
}

/// Adds to `sums` the product of the transposed design matrix with `values`, without storing it.
///
/// `values` holds a point for each row, and `sums` one for each control point. If the values are
/// the gradient of a loss by the evaluated points, this is its gradient by the control points.
/// The result is the same at every thread count. After an error `sums` may be partly changed.
#[doc(alias("adjoint", "gradient", "vjp"))]
pub fn add_transposed<const N: usize>(
    splines: &(impl AsRef<[Spline<N>]> + ?Sized),
    batch: &Batch<'_, N>,
    values: &[f64],
    sums: &mut [f64],
) -> Result<(), BatchError> {
    let splines = splines.as_ref();
    Design::new(batch.job(&splines)?)?.add_transposed(values, sums)
}

fn piece_size(spline: SplineView<'_>) -> usize {
    spline.degrees().iter().map(|degree| degree + 1).product()
}

struct Design<'a> {
    job: Job<'a>,
    /// The first column of each spline, and then the number of columns.
    starts: Vec<usize>,
}

impl<'a> Design<'a> {
    fn new(job: Job<'a>) -> Result<Self, BatchError> {
        job.check_on_host()?;
        let mut starts = vec![0];
        for index in 0..job.splines.count() {
            starts.push(starts[index] + job.splines.view(index).point_count());
        }
        Ok(Self { job, starts })
    }

    fn check_rows(&self, columns: usize, found: usize) -> Result<(), BatchError> {
        let rows = self.job.rows;
        let fits = rows.checked_mul(columns) == Some(found);
        if fits { Ok(()) } else { Err(BatchError::WrongOutput { rows, columns, found }) }
    }

    fn write(
        &self,
        length: usize,
        columns: &mut [usize],
        entries: &mut [f64],
    ) -> Result<(), BatchError> {
        self.check_rows(length, columns.len())?;
        self.check_rows(length, entries.len())?;
        if entries.is_empty() {
            return Ok(());
        }
        let task = |first: usize, columns: &mut [usize], entries: &mut [f64]| {
            let mut row = Row::default();
            let rows = columns.chunks_exact_mut(length).zip(entries.chunks_exact_mut(length));
            for (index, (columns, entries)) in (first..).zip(rows) {
                row.compute(&self.job, &self.starts, index)?;
                let own = row.columns().len();
                columns[..own].copy_from_slice(row.columns());
                entries[..own].copy_from_slice(row.entries());
                columns[own..].fill(row.columns()[own - 1]);
                entries[own..].fill(0.0);
            }
            Ok(())
        };
        let step = TASK_ROWS * length;
        let tasks = columns.chunks_mut(step).zip(entries.chunks_mut(step)).enumerate();
        parallel::try_map(tasks, 1, |(i, (columns, entries))| task(i * TASK_ROWS, columns, entries))
            .map(drop)
    }

    fn add_transposed(&self, values: &[f64], sums: &mut [f64]) -> Result<(), BatchError> {
        let Job { rows, dimension, .. } = self.job;
        let points = self.starts[self.starts.len() - 1];
        for (what, expected, found) in [
            ("coordinates of values", rows * dimension, values.len()),
            ("coordinates of sums", points * dimension, sums.len()),
        ] {
            if expected != found {
                return Err(SplineError::WrongCount { what, expected, found }.into());
            }
        }
        // Each share has sums of its own, which must cost less than its rows do.
        let shares = (rows / TASK_ROWS.max(points)).min(MAX_SHARES);
        if shares < 2 {
            return self.add_rows(0, values, sums);
        }
        let step = rows.div_ceil(shares);
        let share = |(index, values): (usize, &[f64])| {
            let mut own = vec![0.0; sums.len()];
            self.add_rows(index * step, values, &mut own).map(|()| own)
        };
        for share in parallel::try_map(values.chunks(step * dimension).enumerate(), 1, share)? {
            sums.iter_mut().zip(share).for_each(|(sum, part)| *sum += part);
        }
        Ok(())
    }

    fn add_rows(&self, first: usize, values: &[f64], sums: &mut [f64]) -> Result<(), BatchError> {
        let (mut row, dimension) = (Row::default(), self.job.dimension);
        for (index, value) in (first..).zip(values.chunks_exact(dimension.max(1))) {
            // The value of a row of NaN is likely to be NaN too.
            if !row.compute(&self.job, &self.starts, index)? {
                continue;
            }
            for (&column, &entry) in row.columns().iter().zip(row.entries()) {
                let sum = &mut sums[column * dimension..][..dimension];
                sum.iter_mut().zip(value).for_each(|(sum, value)| *sum += entry * value);
            }
        }
        Ok(())
    }
}
