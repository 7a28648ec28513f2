//! Running work a chunk at a time, into the caller's buffer or back to the host.

use std::collections::VecDeque;
use std::ops::Range;

use wgpu::BufferUsages as Usage;

use super::chunk::Chunk;
use super::readback::Readback;
use super::spares::Spares;
use super::{Commands, Context, GpuError, Precision};
use crate::ScalarsMut;

/// The dispatches of some chunks, and the buffers that they need on the way.
pub(super) struct Recording<'a> {
    pub context: &'a Context,
    pub commands: Commands,
    /// The buffers to keep once the work is done, if it runs only once.
    borrowed: Option<Vec<wgpu::Buffer>>,
}

impl<'a> Recording<'a> {
    /// Work that may be recorded again and again, and so owns its buffers.
    pub fn lasting(context: &'a Context) -> Self {
        Self { context, commands: Commands::default(), borrowed: None }
    }

    /// A buffer of at least that size, with any contents. Call it within [`Context::guarded`].
    pub fn buffer(&mut self, what: &'static str, bytes: usize) -> Result<wgpu::Buffer, GpuError> {
        let usage = Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST;
        let Some(borrowed) = &mut self.borrowed else {
            return self.context.buffer(what, bytes as u64, usage);
        };
        let buffer = self.context.spare_buffer(what, bytes as u64, usage)?;
        borrowed.push(buffer.clone());
        Ok(buffer)
    }
}

/// Work whose result is rows of equal size.
pub(super) trait Producer: wgpu::WasmNotSync {
    fn context(&self) -> &Context;
    fn row_bytes(&self) -> usize;

    /// The work in pieces that fit the device, with at most about so many bytes in or out.
    fn chunks(&self, max_bytes: u64) -> Result<Vec<Chunk>, GpuError>;

    /// Adds the dispatches that write a chunk's rows to those bytes of `output`.
    fn add(
        &self,
        chunk: &Chunk,
        output: &wgpu::Buffer,
        bytes: Range<usize>,
        recording: &mut Recording<'_>,
    ) -> Result<(), GpuError>;

    fn bytes_of(&self, chunk: &Chunk) -> Range<usize> {
        chunk.rows.start * self.row_bytes()..chunk.rows.end * self.row_bytes()
    }

    /// Adds the dispatches that write the whole result to `output`, from one of its rows on.
    fn add_all(
        &self,
        output: &wgpu::Buffer,
        first_row: usize,
        recording: &mut Recording<'_>,
    ) -> Result<(), GpuError> {
        let (offset, chunks) = (first_row * self.row_bytes(), self.chunks(u64::MAX)?);
        let add = |chunk| {
            let bytes = self.bytes_of(chunk);
            self.add(chunk, output, offset + bytes.start..offset + bytes.end, recording)
        };
        self.context().guarded(|| chunks.iter().try_for_each(add))
    }

    /// Those dispatches alone.
    fn commands(&self, output: &wgpu::Buffer, first_row: usize) -> Result<Commands, GpuError> {
        let mut recording = Recording::lasting(self.context());
        self.add_all(output, first_row, &mut recording).map(|()| recording.commands)
    }
}

/// Reads the whole result into `out`, which has its size.
pub(super) async fn read_bytes(producer: &dyn Producer, out: &mut [u8]) -> Result<(), GpuError> {
    let context = producer.context();
    read(producer, &mut |start, bytes| {
        context.for_blocks(&mut out[start..][..bytes.len()], bytes, <[u8]>::copy_from_slice);
    })
    .await
}

/// Reads numbers of one precision into a slice that is no wider.
pub(super) async fn read_numbers(
    producer: &dyn Producer,
    precision: Precision,
    out: ScalarsMut<'_>,
) -> Result<(), GpuError> {
    let context = producer.context();
    match (precision, out) {
        (Precision::F32, ScalarsMut::F64(_)) => Err(GpuError::OutputTooWide),
        (Precision::F32, ScalarsMut::F32(out)) => {
            read_bytes(producer, bytemuck::cast_slice_mut(out)).await
        }
        (Precision::F64, ScalarsMut::F64(out)) => {
            read_bytes(producer, bytemuck::cast_slice_mut(out)).await
        }
        (Precision::F64, ScalarsMut::F32(out)) => {
            read(producer, &mut |start, bytes| {
                let values: &[f64] = bytemuck::cast_slice(bytes);
                let out = &mut out[start / size_of::<f64>()..][..values.len()];
                context
                    .for_blocks(out, values, |out, values| ScalarsMut::F32(out).write(0, values));
            })
            .await
        }
    }
}

/// Hands each chunk of the result to `take`, in order, with its offset in bytes. The device works on
/// the next ones meanwhile.
async fn read(
    producer: &dyn Producer,
    take: &mut (dyn FnMut(usize, &[u8]) + Send),
) -> Result<(), GpuError> {
    let context = producer.context();
    let tuning = context.tuning()?;
    let mut waiting = producer.chunks(tuning.transfer_bytes())?.into_iter();
    let mut in_flight = VecDeque::new();
    loop {
        while in_flight.len() < tuning.transfers
            && let Some(chunk) = waiting.next()
        {
            context.make_way().await?;
            let submitted = context.confirm(submit(producer, &chunk)).await?;
            in_flight.push_back((producer.bytes_of(&chunk).start, submitted));
        }
        let Some((start, (readback, borrowed))) = in_flight.pop_front() else { return Ok(()) };
        context.finish_readback(readback, |bytes| take(start, bytes)).await?;
        borrowed.into_iter().for_each(|buffer| context.extension::<Spares>().keep(buffer));
    }
}

fn submit(
    producer: &dyn Producer,
    chunk: &Chunk,
) -> Result<(Readback, Vec<wgpu::Buffer>), GpuError> {
    let (context, bytes) = (producer.context(), producer.bytes_of(chunk).len());
    let mut recording = Recording { borrowed: Some(Vec::new()), ..Recording::lasting(context) };
    let readback = context.start_readback(bytes as u64, |encoder, staging| {
        let output = recording.buffer("the results", bytes)?;
        producer.add(chunk, &output, 0..bytes, &mut recording)?;
        // A row that is not written must not show an earlier batch.
        encoder.clear_buffer(&output, 0, Some(bytes as u64));
        recording.commands.record(encoder);
        encoder.copy_buffer_to_buffer(&output, 0, staging, 0, bytes as u64);
        Ok(())
    })?;
    Ok((readback, recording.borrowed.unwrap_or_default()))
}
