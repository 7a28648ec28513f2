//! Cutting a job into tasks for threads, and choosing the kernel.

use super::grid::GridKernel;
use super::grid::sink::RowSink;
use super::lanes::BLOCK;
use super::scattered;
use super::work::Work;
use crate::{BatchError, Scalar, ScalarsMut, parallel};

/// A task with fewer rows is not worth waking a thread for. The Python package counts on batches of
/// half as many staying on the calling thread.
const MIN_TASK_ROWS: usize = 1 << 14;
/// A few tasks for each thread even out the load.
const TASKS_PER_THREAD: usize = 4;

impl Work<'_> {
    pub fn run(&self, out: ScalarsMut<'_>) -> Result<(), BatchError> {
        self.job.check_on_host()?;
        self.job.check_output(out.len())?;
        match out {
            ScalarsMut::F32(out) => self.run_into(out),
            ScalarsMut::F64(out) => self.run_into(out),
        }
    }

    fn run_into<T: Scalar>(&self, out: &mut [T]) -> Result<(), BatchError> {
        let line = GridKernel::line_length(&self.job);
        in_tasks(out, self.job.columns, line.unwrap_or(BLOCK), |first, out| {
            RowKernel::new(self, line, size_of::<T>()).evaluate(first, out)
        })
    }
}

/// The kernel that suits a job, for the rows of one task.
#[allow(clippy::large_enum_variant, reason = "there is one for each task, on its stack")]
pub(super) enum RowKernel<'r, 'a> {
    Scattered(&'r Work<'a>),
    Grid { kernel: GridKernel<'r, 'a>, line: usize, columns: usize },
}

impl<'r, 'a> RowKernel<'r, 'a> {
    /// `line` is what [`GridKernel::line_length`] gives.
    #[inline]
    pub fn new(work: &'r Work<'a>, line: Option<usize>, scalar_size: usize) -> Self {
        let Some(line) = line else { return Self::Scattered(work) };
        Self::Grid { kernel: GridKernel::new(work, scalar_size), line, columns: work.job.columns }
    }

    /// Fills `out` with the rows from `first` on: whole lines, if there are lines.
    #[inline]
    pub fn evaluate<T: Scalar>(&mut self, first: usize, out: &mut [T]) -> Result<(), BatchError> {
        let (kernel, line, columns) = match self {
            Self::Scattered(work) => return scattered::evaluate(work, first, ScalarsMut::of(out)),
            Self::Grid { kernel, line, columns } => (kernel, *line, *columns),
        };
        for (row, out) in (first..).step_by(line).zip(out.chunks_exact_mut(line * columns)) {
            match columns {
                _ if !kernel.suits_sink() => kernel.sweep_jets(row, ScalarsMut::of(out)),
                1 => kernel.sweep_into(row, RowSink::<T, 1>::new(out)),
                2 => kernel.sweep_into(row, RowSink::<T, 2>::new(out)),
                3 => kernel.sweep_into(row, RowSink::<T, 3>::new(out)),
                _ => kernel.sweep_into(row, RowSink::<T, 6>::new(out)),
            }?;
        }
        Ok(())
    }
}

/// How many of a job's rows each task takes: all, or a multiple of `unit`.
#[inline]
pub(super) fn task_rows(rows: usize, unit: usize) -> usize {
    if rows < 2 * MIN_TASK_ROWS || parallel::thread_count() == 1 {
        return rows;
    }
    let even = rows.div_ceil(parallel::thread_count() * TASKS_PER_THREAD);
    even.max(MIN_TASK_ROWS).next_multiple_of(unit)
}

/// Runs `task` on stretches of `out`, each a multiple of `unit` rows, with its first row's index.
/// The error is that of the earliest row.
#[inline]
pub(super) fn in_tasks<T: Send>(
    out: &mut [T],
    columns: usize,
    unit: usize,
    task: impl Fn(usize, &mut [T]) -> Result<(), BatchError> + Sync,
) -> Result<(), BatchError> {
    if out.is_empty() {
        return Ok(());
    }
    let rows = task_rows(out.len() / columns, unit);
    if rows * columns >= out.len() {
        return task(0, out);
    }
    let tasks = out.chunks_mut(rows * columns).enumerate();
    parallel::try_map(tasks, 1, |(index, out)| task(index * rows, out)).map(drop)
}
