//! Results that go into the caller's own layout: strided, or split over several buffers.

use super::grid::GridKernel;
use super::lanes::BLOCK;
use super::schedule::{RowKernel, task_rows};
use super::work::Work;
use crate::batch::Job;
use crate::sort::Arrange;
use crate::{Batch, BatchError, Point, Scalar, ScalarsMut, narrow, parallel, stride};

/// Rows that are evaluated and then copied out, few enough to stay in the cache.
const STAGED_ROWS: usize = 1024;

/// What the four parts of a row are called, in the order of [`Output::offsets`].
const PARTS: [&str; 4] = ["position", "row of tangents", "normal", "curvature"];

/// A buffer for [`evaluate_into`](super::evaluate_into), and where in each of its rows the
/// quantities go. Strides and offsets count numbers, not bytes. Whatever no quantity covers is
/// left as it is.
///
/// ```
/// use deboor::cpu::{self, Output};
/// use deboor::{Batch, Surface, glam::Vec3};
/// let (sphere, batch) = (Surface::sphere(2.0)?, Batch::grid([10, 10]));
///
/// // A vertex buffer with room for other attributes.
/// let mut vertices = vec![[0.0f32; 8]; 100];
/// cpu::evaluate_into(&sphere, &batch, [Output::new(&mut vertices).positions(0).normals(4)])?;
///
/// // One buffer for each quantity.
/// let (mut points, mut normals) = (vec![Vec3::ZERO; 100], vec![Vec3::ZERO; 100]);
/// let outputs = [Output::new(&mut points).positions(0), Output::new(&mut normals).normals(0)];
/// cpu::evaluate_into(&sphere, &batch, outputs)?;
/// assert_eq!(normals[55].to_array(), vertices[55][4..7]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use]
#[doc(alias("stride", "interleaved", "vertex layout"))]
pub struct Output<'a> {
    values: ScalarsMut<'a>,
    stride: usize,
    offsets: [Option<usize>; 4],
}

impl<'a> Output<'a> {
    /// A buffer with one number, array or glam vector for each row.
    pub fn new<P: Point>(rows: &'a mut [P]) -> Self {
        Self::strided(bytemuck::cast_slice_mut::<P, P::Scalar>(rows), stride::<P>())
    }

    /// A buffer with `stride` numbers for each row. `bytemuck::cast_slice_mut` makes one of a
    /// slice of your own vertex type.
    pub fn strided<T: Scalar>(values: &'a mut [T], stride: usize) -> Self {
        Self { values: ScalarsMut::of(values), stride, offsets: [None; 4] }
    }

    /// Puts the position, or the batch's [derivative](Batch::derivative), at `offset`.
    pub fn positions(self, offset: usize) -> Self {
        self.with(0, offset)
    }

    /// Puts the [tangents](Batch::tangents) at `offset`, one after another.
    pub fn tangents(self, offset: usize) -> Self {
        self.with(1, offset)
    }

    /// Puts the [normal](Batch::normals) at `offset`.
    pub fn normals(self, offset: usize) -> Self {
        self.with(2, offset)
    }

    /// Puts the [curvature](Batch::curvature) at `offset`.
    pub fn curvature(self, offset: usize) -> Self {
        self.with(3, offset)
    }

    fn with(mut self, part: usize, offset: usize) -> Self {
        self.offsets[part] = Some(offset);
        self
    }

    /// The batch with the quantities that this buffer takes.
    pub(super) fn request<'b, const N: usize>(&self, batch: Batch<'b, N>) -> Batch<'b, N> {
        let adders = [Batch::tangents, Batch::normals, Batch::curvature];
        let wanted = adders.into_iter().zip(&self.offsets[1..]).filter(|(_, at)| at.is_some());
        wanted.fold(batch, |batch, (add, _)| add(batch))
    }

    /// The copies that fill a row, in the order of their offsets.
    fn moves(&self, job: &Job<'_>) -> Result<Vec<Move>, BatchError> {
        let ends = job.query.quantities.layout(job.axes, job.dimension);
        let of_part = |part: usize| {
            let from = if part == 0 { 0 } else { ends[part - 1] };
            Some(Move { part, from, to: self.offsets[part]?, width: ends[part] - from })
        };
        let mut moves: Vec<Move> = (0..PARTS.len()).filter_map(of_part).collect();
        moves.arrange_by_key(|step| step.to);
        for (index, &Move { part, to, width, .. }) in moves.iter().enumerate() {
            let end = moves.get(index + 1).map_or(self.stride, |next| next.to.min(self.stride));
            if to.saturating_add(width) > end {
                let (what, room) = (PARTS[part], end.saturating_sub(to));
                return Err(BatchError::NoRoomInRow { what, offset: to, width, room });
            }
        }
        let found = self.values.len();
        if moves.is_empty() {
            return Err(BatchError::UnusedOutput);
        } else if job.rows.checked_mul(self.stride) != Some(found) {
            return Err(BatchError::WrongOutput { rows: job.rows, columns: self.stride, found });
        }
        Ok(moves)
    }
}

/// One part of a row, from its column in a batch's result to its offset in an [`Output`].
#[derive(Clone, Copy)]
struct Move {
    part: usize,
    from: usize,
    to: usize,
    width: usize,
}

/// The stretch of an [`Output`] that one task fills.
struct Share<'a> {
    values: ScalarsMut<'a>,
    stride: usize,
    moves: &'a [Move],
}

pub(super) fn fill(work: &Work<'_>, outputs: Vec<Output<'_>>) -> Result<(), BatchError> {
    work.job.check_on_host()?;
    let moves = outputs.iter().map(|output| output.moves(&work.job));
    let moves = moves.collect::<Result<Vec<_>, _>>()?;
    if work.job.rows == 0 {
        return Ok(());
    }
    let is_f32 = outputs.iter().all(|output| matches!(output.values, ScalarsMut::F32(_)));
    let run = if is_f32 { fill_shares::<f32> } else { fill_shares::<f64> };
    let line = GridKernel::line_length(&work.job);
    let rows = task_rows(work.job.rows, line.unwrap_or(BLOCK));
    let mut tasks: Vec<Vec<Share<'_>>> = Vec::new();
    tasks.resize_with(work.job.rows.div_ceil(rows), Vec::new);
    for (Output { values, stride, .. }, moves) in outputs.into_iter().zip(&moves) {
        let stretches: Vec<_> = match values {
            ScalarsMut::F32(all) => all.chunks_mut(rows * stride).map(ScalarsMut::F32).collect(),
            ScalarsMut::F64(all) => all.chunks_mut(rows * stride).map(ScalarsMut::F64).collect(),
        };
        for (task, values) in tasks.iter_mut().zip(stretches) {
            task.push(Share { values, stride, moves });
        }
    }
    let task = |(index, shares): (usize, &mut Vec<Share<'_>>)| {
        run(work, line, index * rows..work.job.rows.min((index + 1) * rows), shares)
    };
    parallel::try_map(tasks.iter_mut().enumerate(), 1, task).map(drop)
}

fn fill_shares<T: Scalar>(
    work: &Work<'_>,
    line: Option<usize>,
    rows: std::ops::Range<usize>,
    shares: &mut [Share<'_>],
) -> Result<(), BatchError> {
    let (columns, step) = (work.job.columns, STAGED_ROWS.next_multiple_of(line.unwrap_or(BLOCK)));
    let mut kernel = RowKernel::new(work, line, size_of::<T>());
    let mut staged = vec![T::default(); step.min(rows.len()) * columns];
    for first in rows.clone().step_by(step) {
        let staged = &mut staged[..step.min(rows.end - first) * columns];
        kernel.evaluate(first, staged)?;
        for Share { values, stride, moves } in shares.iter_mut() {
            let start = (first - rows.start) * *stride;
            match values {
                ScalarsMut::F32(out) => scatter(staged, columns, &mut out[start..], *stride, moves),
                ScalarsMut::F64(out) => scatter(staged, columns, &mut out[start..], *stride, moves),
            }
        }
    }
    Ok(())
}

fn scatter<T: Scalar, U: Scalar>(
    rows: &[T],
    columns: usize,
    out: &mut [U],
    stride: usize,
    moves: &[Move],
) {
    for &Move { from, to, width, .. } in moves {
        let pairs = out.chunks_exact_mut(stride).zip(rows.chunks_exact(columns));
        let copy = |width: usize| {
            for (out, row) in pairs {
                for (out, &value) in out[to..to + width].iter_mut().zip(&row[from..from + width]) {
                    *out = narrow(value.into());
                }
            }
        };
        // The usual width gets a loop of its own, unrolled.
        if width == 3 { copy(3) } else { copy(width) }
    }
}
