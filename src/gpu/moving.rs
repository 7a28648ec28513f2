//! Giving resident splines new control points and weights, from the host or from a user's buffer.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};
use wgpu::BufferUsages as Usage;

use super::chunk::aligned_binding;
use super::kernel::{Mover, Program};
use super::resident::{Resident, ResidentBank, Run};
use super::{Commands, GpuError, Precision};
use crate::prepare::Numbers;
use crate::prepare::cells::{Part, Points};
use crate::{Scalars, SplineView};

/// The `Move` of `shaders/move_points.wgsl`.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Move {
    pub origin_rest: Vec3,
    pub run_count: u32,
    pub first_point: u32,
    pub point_count: u32,
    pub padding: [u32; 2],
}

/// Appends the cells of a bank in some range, as one part.
type Append<'a> = &'a (dyn Fn(Part, Range<usize>, &mut Numbers) + Sync);

impl Resident {
    /// Uploads some control points of one spline again.
    pub fn write_points(
        &self,
        index: usize,
        spline: SplineView<'_>,
        moved: Range<usize>,
    ) -> Result<(), GpuError> {
        self.context.guarded(|| {
            for bank in &self.banks {
                let Some(run) = bank.run_with(&(index..index + 1)) else { continue };
                let points = Points::of(spline, bank.subject.class.rational);
                let first = run.points.start + self.first_points[index] - self.source_of(run);
                let first_cell = first * points.cell.planes;
                let append = |part, cells: Range<usize>, out: &mut Numbers| {
                    let own = cells.start - first_cell..cells.end - first_cell;
                    self.encoding.append(points, part, own, out);
                };
                self.write_cells(bank, first + moved.start..first + moved.end, true, &append)?;
            }
            Ok(())
        })
    }

    /// Uploads the points of all splines again, with one write for each buffer. `weights` has one for
    /// each point, unless no bank is rational.
    pub fn write_all(&self, coordinates: Scalars<'_>, weights: &[f64]) -> Result<(), GpuError> {
        let is_exact =
            matches!(coordinates, Scalars::F32(_)) && self.encoding.origin == DVec3::ZERO;
        let write = |bank: &ResidentBank| {
            let cell = bank.subject.cell();
            let weights = bank.subject.class.rational.then_some(weights);
            let points = Points { cell, coordinates, weights, unit_weight: 1.0 };
            let append = |part, cells: Range<usize>, out: &mut Numbers| {
                let cells_of =
                    |run: &Run| run.points.start * cell.planes..run.points.end * cell.planes;
                let first = bank.runs.partition_point(|run| cells_of(run).end <= cells.start);
                for run in
                    bank.runs[first..].iter().take_while(|run| cells_of(run).start < cells.end)
                {
                    let own = cells_of(run);
                    let shift = self.source_of(run) * cell.planes - own.start;
                    let both = own.start.max(cells.start) + shift..own.end.min(cells.end) + shift;
                    self.encoding.append(points, part, both, out);
                }
            };
            self.write_cells(bank, 0..bank.point_count(), !is_exact, &append)
        };
        self.context.guarded(|| self.banks.iter().try_for_each(write))
    }

    /// Where a run's points start among those of all splines.
    fn source_of(&self, run: &Run) -> usize {
        self.first_points[run.splines.start]
    }

    fn write_cells(
        &self,
        bank: &ResidentBank,
        points: Range<usize>,
        has_rests: bool,
        append: Append<'_>,
    ) -> Result<(), GpuError> {
        let (context, precision, cell) =
            (&self.context, self.encoding.precision, bank.subject.cell());
        let cell_bytes = cell.numbers * precision.size();
        let point_bytes = cell.planes * cell_bytes;
        let bytes_from =
            |offset| offset + points.start * point_bytes..offset + points.end * point_bytes;
        let write = |buffer, offset, part| {
            context.write_with(buffer, bytes_from(offset), &|start, mut out| {
                let first = points.start * cell.planes + start / cell_bytes;
                let mut numbers = Numbers::with_capacity(precision, out.len() / precision.size());
                append(part, first..first + out.len() / cell_bytes, &mut numbers);
                out.copy_from_slice(&numbers.bytes);
            })
        };
        write(&bank.quads, bank.points_offset, Part::Rounded)?;
        match precision {
            Precision::F64 => Ok(()),
            Precision::F32 if has_rests => write(&bank.words, bank.rests_offset, Part::Rest),
            Precision::F32 => {
                let rests = bytes_from(bank.rests_offset);
                let mut encoder = context.device().create_command_encoder(&Default::default());
                encoder.clear_buffer(&bank.words, rests.start as u64, Some(rests.len() as u64));
                context.queue().submit([encoder.finish()]);
                Ok(())
            }
        }
    }

    /// Adds the dispatches that take a bank's points, or their weights, from a buffer that has those of
    /// all splines. Call it within [`Context::guarded`](super::Context::guarded).
    pub fn add_move(
        &self,
        bank: &ResidentBank,
        mover: Mover,
        program: &Program,
        source: &wgpu::Buffer,
        commands: &mut Commands,
    ) -> Result<(), GpuError> {
        let (context, tuning, size) =
            (&self.context, self.context.tuning()?, mover.precision.size());
        let width = if mover.weights { 1 } else { mover.cell.dimension };
        let most_points = (context.max_invocations(&tuning) / mover.cell.per_point()).max(1);
        let reach = context.unaligned_binding_limit() as usize / (width * size);
        let origin = self.encoding.origin;

        let mut runs = &bank.runs[..];
        while let [first, ..] = runs {
            // Other banks' points lie between the runs, so one binding may not reach them all.
            let start = self.source_of(first);
            let end_of = |run: &Run| self.source_of(run) + run.points.len();
            let (near, far) =
                runs.split_at(runs.partition_point(|run| end_of(run) - start <= reach));
            let last = &near[near.len() - 1];
            let (source, skipped) =
                aligned_binding(context, source, start * width * size..end_of(last) * width * size);
            let entry = |run: &Run| {
                let number = skipped / size + (self.source_of(run) - start) * width;
                [run.points.start as u32, number as u32]
            };
            let entries: Vec<[u32; 2]> = near.iter().map(entry).collect();
            let entries = context.upload("runs", bytemuck::cast_slice(&entries), Usage::STORAGE)?;
            for first_point in (first.points.start..last.points.end).step_by(most_points) {
                let count = most_points.min(last.points.end - first_point);
                let job = Move {
                    origin_rest: (origin.as_vec3().as_dvec3() - origin).as_vec3(),
                    run_count: near.len() as u32,
                    first_point: first_point as u32,
                    point_count: count as u32,
                    ..Move::default()
                };
                let job = context.upload("a job", bytemuck::bytes_of(&job), Usage::UNIFORM)?;
                let [job, entries, words, quads] = [&job, &entries, &bank.words, &bank.quads]
                    .map(|it| it.as_entire_buffer_binding());
                let groups = context.groups_for(count * mover.cell.per_point(), tuning.workgroup);
                let buffers = (0..).zip([job, source.clone(), entries, words, quads]);
                commands.push(context, "move", &program.main, groups, buffers);
            }
            runs = far;
        }
        Ok(())
    }
}
