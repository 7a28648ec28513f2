//! Cutting a batch into pieces that each fit one binding and one dispatch.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::{Context, GpuError};

pub(super) const WORKGROUP_SIZE: usize = 64;
/// Small enough that a transfer overlaps the next chunk's compute, large enough to fill a GPU.
const MAX_CHUNK_BYTES: u64 = 32 << 20;
/// The most control points that one dispatch may sum: a long dispatch loses the device.
const MAX_CHUNK_WORK: usize = 1 << 28;

/// The `Job` of `shaders/job.wgsl`.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct JobUniform {
    pub sizes: [u32; 3],
    pub invocations: u32,
    pub first_spline: u32,
    pub first_site: u32,
    pub site_count: u32,
    pub input_start: u32,
    pub output_start: u32,
    pub padding: [u32; 3],
}

/// The same sites on each of some splines: several whole splines, or part of one.
#[derive(Clone, Debug)]
pub(super) struct Chunk {
    pub splines: Range<usize>,
    pub sites: Range<usize>,
    /// Its rows in the whole result.
    pub rows: Range<usize>,
}

impl Chunk {
    pub fn cut(splines: usize, site_count: usize, max_rows: usize) -> Vec<Self> {
        let whole_splines = (max_rows / site_count.max(1)).max(1);
        let mut chunks = Vec::new();
        for first in (0..splines).step_by(whole_splines) {
            let splines = first..splines.min(first + whole_splines);
            for start in (0..site_count).step_by(max_rows) {
                let sites = start..site_count.min(start + max_rows);
                let rows = first * site_count + start..(splines.end - 1) * site_count + sites.end;
                chunks.push(Self { splines: splines.clone(), sites, rows });
            }
        }
        chunks
    }

    pub fn uniform(&self, sizes: [usize; 3], invocations: usize) -> JobUniform {
        JobUniform {
            sizes: sizes.map(|size| size as u32),
            invocations: invocations as u32,
            first_spline: self.splines.start as u32,
            first_site: self.sites.start as u32,
            site_count: self.sites.len() as u32,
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
    /// How many rows a chunk may have on a device.
    pub fn max_rows(&self, context: &Context) -> Result<usize, GpuError> {
        // Aligning a binding's start lengthens it.
        let alignment = u64::from(context.limits().min_storage_buffer_offset_alignment);
        let (bytes, limit) =
            (self.bytes.max(1) as u64, context.binding_limit().saturating_sub(alignment));
        let groups = context.limits().max_compute_workgroups_per_dimension as usize;
        let by_dispatch = groups * WORKGROUP_SIZE / self.invocations;
        if bytes > limit || by_dispatch == 0 {
            let limit =
                limit.min(bytes / self.invocations as u64 * (groups * WORKGROUP_SIZE) as u64);
            return Err(GpuError::TooLarge { what: "one row", bytes, limit });
        }
        let by_size = (limit.min(MAX_CHUNK_BYTES) / bytes) as usize;
        Ok(by_size.min(by_dispatch).min(MAX_CHUNK_WORK / self.control_points.max(1)).max(1))
    }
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
