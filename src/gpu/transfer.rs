//! The host's copies into the device's buffers and out of them, on several threads.

use std::ops::Range;

use wgpu::{BufferUsages as Usage, WriteOnly};

use super::spares::Spares;
use super::waiting::may_block;
use super::{Context, GpuError};
use crate::parallel;

/// What one thread copies at a time. It stays in a second-level cache while it is converted.
const BLOCK_BYTES: usize = 1 << 16;
/// Fewer blocks do not repay waking another thread.
const BLOCKS_PER_THREAD: usize = 4;
/// A smaller write goes through the queue, whose own staging buffer then costs less than a submission.
const MIN_STAGED_BYTES: usize = 1 << 20;

/// Writes the bytes of an upload that start at an offset, which is a multiple of 64.
pub(crate) type Fill<'a> = &'a (dyn Fn(usize, WriteOnly<'_, [u8]>) + Sync);

impl Context {
    /// Whether the thread pool may help. A poll must not wait for it, and on OpenGL its threads may
    /// all be waiting for their [turn](Self::turn).
    pub(super) fn may_use_threads(&self) -> bool {
        may_block() && !self.is_gl() && cfg!(not(target_family = "wasm"))
    }

    /// Visits the blocks of two slices of one length side by side.
    pub(super) fn for_blocks<A: Send, B: Sync>(
        &self,
        out: &mut [A],
        source: &[B],
        work: impl Fn(&mut [A], &[B]) + Sync,
    ) {
        if self.may_use_threads() {
            let length = BLOCK_BYTES / size_of::<B>();
            let blocks = out.chunks_mut(length).zip(source.chunks(length));
            parallel::map(blocks, BLOCKS_PER_THREAD, |(out, source)| work(out, source));
        } else {
            work(out, source);
        }
    }

    /// [`write_with`](Self::write_with) for bytes that are ready.
    pub(crate) fn write(
        &self,
        buffer: &wgpu::Buffer,
        offset: usize,
        bytes: &[u8],
    ) -> Result<(), GpuError> {
        self.write_with(buffer, offset..offset + bytes.len(), &|start, mut out| {
            out.copy_from_slice(&bytes[start..][..out.len()]);
        })
    }

    /// Writes some bytes of a buffer, for the work that is submitted from now on. Call it within
    /// [`Context::guarded`].
    pub(crate) fn write_with(
        &self,
        buffer: &wgpu::Buffer,
        bytes: Range<usize>,
        fill: Fill<'_>,
    ) -> Result<(), GpuError> {
        if bytes.len() >= MIN_STAGED_BYTES && self.may_use_threads() {
            let most = self.tuning()?.transfer_bytes() as usize;
            return (0..bytes.len()).step_by(most).try_for_each(|start| {
                let part = bytes.start + start..bytes.end.min(bytes.start + start + most);
                self.write_staged(buffer, part, &|offset, out| fill(start + offset, out))
            });
        }
        let Some(size) = wgpu::BufferSize::new(bytes.len() as u64) else { return Ok(()) };
        let view = self.queue().write_buffer_with(buffer, bytes.start as u64, size);
        let mut view = view.ok_or(GpuError::DeviceLost)?;
        for start in (0..bytes.len()).step_by(BLOCK_BYTES) {
            fill(start, view.slice(start..bytes.len().min(start + BLOCK_BYTES)));
        }
        Ok(())
    }

    /// The staging buffer is mapped again once the device has read it, and is then kept.
    fn write_staged(
        &self,
        buffer: &wgpu::Buffer,
        bytes: Range<usize>,
        fill: Fill<'_>,
    ) -> Result<(), GpuError> {
        let (size, usage) = (bytes.len() as u64, Usage::MAP_WRITE | Usage::COPY_SRC);
        let spares = self.extension::<Spares>();
        let capacity = Spares::capacity(size, self.limits().max_buffer_size);
        let new = || self.mapped_buffer("the upload", capacity, usage);
        let staging = spares.take(capacity, usage).map_or_else(new, Ok)?;

        let mut view = staging.get_mapped_range_mut(..size).map_err(|_| GpuError::DeviceLost)?;
        let (blocks, rest) = view.slice(..).into_chunks::<BLOCK_BYTES>();
        fill(blocks.len() * BLOCK_BYTES, rest);
        parallel::map(blocks.into_iter().enumerate(), BLOCKS_PER_THREAD, |(index, block)| {
            fill(index * BLOCK_BYTES, block.into());
        });
        drop(view);
        staging.unmap();

        let mut encoder = self.device().create_command_encoder(&Default::default());
        encoder.copy_buffer_to_buffer(&staging, 0, buffer, bytes.start as u64, size);
        self.queue().submit([encoder.finish()]);
        staging.clone().map_async(wgpu::MapMode::Write, .., move |mapping| {
            if mapping.is_ok() {
                spares.keep(staging);
            }
        });
        Ok(())
    }
}
