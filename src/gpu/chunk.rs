//! Cutting a batch into pieces that each fit one binding and one dispatch.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::commands::Groups;
use super::tuning::Tuning;
use super::{Context, GpuError};
use crate::multi_indices;

/// The `Job` of `shaders/job.wgsl`.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct JobUniform {
    pub sizes: [u32; 3],
    pub site_count: u32,
    pub first: [u32; 3],
    pub first_spline: u32,
    pub last: [u32; 3],
    pub spline_count: u32,
    pub input_start: u32,
    pub output_start: u32,
    pub input_stride: u32,
    pub indices_start: u32,
    pub turns: u32,
    pub padding: [u32; 3],
}

impl JobUniform {
    /// Call it within [`Context::guarded`].
    pub fn upload(&self, context: &Context) -> Result<wgpu::Buffer, GpuError> {
        context.upload("a job", bytemuck::bytes_of(self), wgpu::BufferUsages::UNIFORM)
    }
}

/// The same block of sites on each of some splines: several whole splines, or part of one.
#[derive(Clone, Debug)]
pub(super) struct Chunk {
    pub splines: Range<usize>,
    /// The block's indices along each axis. Scattered sites lie along the first.
    pub block: [Range<usize>; 3],
    /// Its rows in the whole result, which follow one another.
    pub rows: Range<usize>,
}

impl Chunk {
    pub fn cut(splines: usize, sizes: [usize; 3], max_rows: usize) -> impl Iterator<Item = Self> {
        let (splines, sizes) = if sizes.contains(&0) { (0, [1; 3]) } else { (splines, sizes) };
        // A block has whole inner axes, a stretch of one axis, and one index of the rest.
        let (mut most, mut room) = ([1; 3], max_rows);
        for axis in (0..3).rev() {
            (most[axis], room) = (room.min(sizes[axis]), (room / sizes[axis]).max(1));
        }
        (0..splines).step_by(room).flat_map(move |spline| {
            let splines = spline..splines.min(spline + room);
            multi_indices([0, 1, 2].map(|axis| (sizes[axis] - 1) / most[axis])).map(move |place| {
                let block = [0, 1, 2].map(|axis| {
                    place[axis] * most[axis]..sizes[axis].min((place[axis] + 1) * most[axis])
                });
                let first = (0..3).fold(spline, |row, axis| row * sizes[axis] + block[axis].start);
                let count = block.iter().fold(splines.len(), |count, range| count * range.len());
                Self { splines: splines.clone(), block, rows: first..first + count }
            })
        })
    }

    pub fn sizes(&self) -> [usize; 3] {
        self.block.each_ref().map(Range::len)
    }

    pub fn uniform(&self) -> JobUniform {
        JobUniform {
            sizes: self.sizes().map(|size| size as u32),
            site_count: (self.rows.len() / self.splines.len()) as u32,
            first_spline: self.splines.start as u32,
            spline_count: self.splines.len() as u32,
            ..JobUniform::default()
        }
    }
}

/// What one row of a chunk takes.
pub(super) struct RowCost {
    /// Of input or of output, whichever is more.
    pub bytes: usize,
    pub invocations: usize,
    pub control_points: usize,
}

impl RowCost {
    /// How many rows a chunk of at most about `max_bytes` may have on a device.
    pub fn max_rows(&self, context: &Context, max_bytes: u64) -> Result<usize, GpuError> {
        let (bytes, limit) = (self.bytes.max(1) as u64, context.unaligned_binding_limit());
        let invocations = context.max_invocations(&context.tuning()?);
        if bytes > limit || self.invocations > invocations {
            let limit = limit.min(bytes / self.invocations as u64 * invocations as u64);
            return Err(GpuError::TooLarge { what: "one row", bytes, limit });
        }
        let by_size = limit.min(max_bytes) / bytes;
        let by_work = context.dispatch_work() / self.control_points.max(1) as u64;
        Ok((by_size.min(by_work) as usize).min(invocations / self.invocations).max(1))
    }
}

impl Context {
    /// The most bytes that one binding holds wherever they start. Aligning its start lengthens it.
    pub(super) fn unaligned_binding_limit(&self) -> u64 {
        let alignment = self.limits().min_storage_buffer_offset_alignment;
        self.binding_limit().saturating_sub(alignment.into())
    }

    /// The most invocations of one dispatch. Their items are counted in `u32`.
    pub(super) fn max_invocations(&self, tuning: &Tuning) -> usize {
        let groups = u64::from(self.limits().max_compute_workgroups_per_dimension);
        (groups.pow(2).saturating_mul(tuning.workgroup as u64)).min(1 << 30) as usize
    }

    /// Rows of workgroups with at least so many invocations, as `workgroups.wgsl` counts them.
    pub(super) fn groups_for(&self, invocations: usize, workgroup: usize) -> Groups {
        let groups = invocations.div_ceil(workgroup) as u32;
        let rows = groups.div_ceil(self.limits().max_compute_workgroups_per_dimension).max(1);
        Groups::Direct([groups.div_ceil(rows), rows, 1])
    }
}

/// A binding for the first bytes of a buffer.
pub(crate) fn start_of(buffer: &wgpu::Buffer, bytes: usize) -> wgpu::BufferBinding<'_> {
    wgpu::BufferBinding { buffer, offset: 0, size: wgpu::BufferSize::new(bytes as u64) }
}

/// A binding for some bytes of a buffer, and how many bytes into it they start.
pub(super) fn aligned_binding<'a>(
    context: &Context,
    buffer: &'a wgpu::Buffer,
    bytes: Range<usize>,
) -> (wgpu::BufferBinding<'a>, usize) {
    let skipped = bytes.start % context.limits().min_storage_buffer_offset_alignment as usize;
    let size = wgpu::BufferSize::new((bytes.len() + skipped) as u64);
    (wgpu::BufferBinding { buffer, offset: (bytes.start - skipped) as u64, size }, skipped)
}
