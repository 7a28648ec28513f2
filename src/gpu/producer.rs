//! Running work a chunk at a time, into the caller's buffer or back to the host.

use std::collections::VecDeque;
use std::ops::Range;

use wgpu::BufferUsages as Usage;

use super::chunk::Chunk;
use super::readback::Readback;
use super::spares::Spares;
use super::{Commands, Context, GpuError, Precision};
use crate::ScalarsMut;

/// While the GPU works on one chunk, the host reads the one before and prepares the one after.
const CHUNKS_IN_FLIGHT: usize = 2;

/// Work whose result is rows of equal size.
pub(super) trait Producer: wgpu::WasmNotSync {
    fn context(&self) -> &Context;
    fn row_bytes(&self) -> usize;
    fn chunks(&self) -> &[Chunk];

    /// Adds the dispatches that write a chunk's rows to those bytes of `output`.
    fn add(
        &self,
        chunk: &Chunk,
        output: &wgpu::Buffer,
        bytes: Range<usize>,
        commands: &mut Commands,
    ) -> Result<(), GpuError>;

    fn bytes_of(&self, chunk: &Chunk) -> Range<usize> {
        chunk.rows.start * self.row_bytes()..chunk.rows.end * self.row_bytes()
    }

    /// Adds the dispatches that write the whole result to `output`.
    fn add_all(&self, output: &wgpu::Buffer, commands: &mut Commands) -> Result<(), GpuError> {
        self.add_all_from(0, output, commands)
    }

    /// The same, leaving the rows of `output` before `first_row` as they are.
    fn add_all_from(
        &self,
        first_row: usize,
        output: &wgpu::Buffer,
        commands: &mut Commands,
    ) -> Result<(), GpuError> {
        let offset = first_row * self.row_bytes();
        let add = |chunk| {
            let bytes = self.bytes_of(chunk);
            self.add(chunk, output, offset + bytes.start..offset + bytes.end, commands)
        };
        self.context().guarded(|| self.chunks().iter().try_for_each(add))
    }
}

/// Reads the whole result into `out`, which has its size.
pub(super) async fn read_bytes(producer: &dyn Producer, out: &mut [u8]) -> Result<(), GpuError> {
    read(producer, &mut |start, bytes| out[start..][..bytes.len()].copy_from_slice(bytes)).await
}

/// Reads numbers of one precision into a slice of either.
pub(super) async fn read_numbers(
    producer: &dyn Producer,
    precision: Precision,
    mut out: ScalarsMut<'_>,
) -> Result<(), GpuError> {
    read(producer, &mut |start, bytes| {
        let start = start / precision.size();
        match (precision, &mut out) {
            (Precision::F64, out) => out.write(start, bytemuck::cast_slice(bytes)),
            (Precision::F32, ScalarsMut::F32(out)) => {
                out[start..][..bytes.len() / 4].copy_from_slice(bytemuck::cast_slice(bytes));
            }
            (Precision::F32, ScalarsMut::F64(out)) => {
                let values: &[f32] = bytemuck::cast_slice(bytes);
                out[start..].iter_mut().zip(values).for_each(|(out, &value)| *out = value.into());
            }
        }
    })
    .await
}

/// Hands each chunk of the result to `take`, in order, with its offset in bytes.
async fn read(
    producer: &dyn Producer,
    take: &mut (dyn FnMut(usize, &[u8]) + Send),
) -> Result<(), GpuError> {
    let (context, mut waiting) = (producer.context(), producer.chunks().iter());
    let mut in_flight = VecDeque::new();
    loop {
        while in_flight.len() < CHUNKS_IN_FLIGHT
            && let Some(chunk) = waiting.next()
        {
            context.make_way().await?;
            let submitted = context.confirm(submit(producer, chunk)).await?;
            in_flight.push_back((producer.bytes_of(chunk).start, submitted));
        }
        let Some((start, (output, readback))) = in_flight.pop_front() else { return Ok(()) };
        context.finish_readback(readback, |bytes| take(start, bytes)).await?;
        context.extension::<Spares>().keep(output);
    }
}

fn submit(producer: &dyn Producer, chunk: &Chunk) -> Result<(wgpu::Buffer, Readback), GpuError> {
    let (context, bytes) = (producer.context(), producer.bytes_of(chunk).len() as u64);
    let usage = Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST;
    let output = context.guarded(|| context.spare_buffer("the results", bytes, usage))?;
    let readback = context.start_readback(bytes, |encoder, staging| {
        let mut commands = Commands::default();
        producer.add(chunk, &output, 0..bytes as usize, &mut commands)?;
        // A row that is not written must not show an earlier batch, least of all to a check.
        encoder.clear_buffer(&output, 0, Some(bytes));
        commands.record(encoder);
        encoder.copy_buffer_to_buffer(&output, 0, staging, 0, bytes);
        Ok(())
    })?;
    Ok((output, readback))
}
