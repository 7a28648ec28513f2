//! Running work a chunk at a time, into the caller's buffer or back to the host.

use std::collections::VecDeque;
use std::ops::Range;

use futures_channel::oneshot;
use wgpu::BufferUsages as Usage;

use super::chunk::Chunk;
use super::{Commands, Context, GpuError};

/// While the GPU works on one chunk, the host reads the one before and prepares the one after.
const CHUNKS_IN_FLIGHT: usize = 2;

/// Work whose result is rows of equal size.
pub(super) trait Producer: Sync {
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
        let add = |chunk| self.add(chunk, output, self.bytes_of(chunk), commands);
        self.context().guarded(|| self.chunks().iter().try_for_each(add))
    }
}

/// Who waits for the device.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Waiter {
    Caller,
    /// A thread of ours, so that the future stays pending and blocks nobody.
    Helper,
}

struct InFlight {
    output: wgpu::Buffer,
    staging: wgpu::Buffer,
    bytes: Range<usize>,
    submission: wgpu::SubmissionIndex,
    mapped: oneshot::Receiver<Result<(), wgpu::BufferAsyncError>>,
}

/// Hands each chunk of the result to `take`, in order, with its offset in bytes.
pub(super) async fn read_back(
    producer: &dyn Producer,
    waiter: Waiter,
    mut take: impl FnMut(usize, &[u8]),
) -> Result<(), GpuError> {
    let mut waiting = producer.chunks().iter();
    let (mut in_flight, mut spare) = (VecDeque::new(), None);
    loop {
        for chunk in waiting.by_ref().take(CHUNKS_IN_FLIGHT - in_flight.len()) {
            in_flight
                .push_back(producer.context().guarded(|| submit(producer, chunk, spare.take()))?);
        }
        let Some(InFlight { output, staging, bytes, submission, mapped }) = in_flight.pop_front()
        else {
            return Ok(());
        };
        wait(producer.context().device(), submission, waiter).await?;
        mapped.await.ok().and_then(Result::ok).ok_or(GpuError::DeviceLost)?;
        let view =
            staging.get_mapped_range(..bytes.len() as u64).map_err(|_| GpuError::DeviceLost)?;
        take(bytes.start, &view);
        drop(view);
        staging.unmap();
        spare = Some((output, staging));
    }
}

/// Reads the whole result into `out`, which has its size.
pub(super) async fn read_into(
    producer: &dyn Producer,
    waiter: Waiter,
    out: &mut [u8],
) -> Result<(), GpuError> {
    read_back(producer, waiter, |start, bytes| out[start..][..bytes.len()].copy_from_slice(bytes))
        .await
}

fn submit(
    producer: &dyn Producer,
    chunk: &Chunk,
    spare: Option<(wgpu::Buffer, wgpu::Buffer)>,
) -> Result<InFlight, GpuError> {
    let (context, bytes) = (producer.context(), producer.bytes_of(chunk));
    // No chunk is larger than the first.
    let capacity = producer.bytes_of(&producer.chunks()[0]).len() as u64;
    let (output, staging) = match spare {
        Some(buffers) => buffers,
        None => (
            context.buffer("the results", capacity, Usage::STORAGE | Usage::COPY_SRC)?,
            context.buffer("the readback", capacity, Usage::MAP_READ | Usage::COPY_DST)?,
        ),
    };
    let mut commands = Commands::default();
    producer.add(chunk, &output, 0..bytes.len(), &mut commands)?;
    let mut encoder = context.device().create_command_encoder(&Default::default());
    commands.record(&mut encoder);
    encoder.copy_buffer_to_buffer(&output, 0, &staging, 0, bytes.len() as u64);
    let submission = context.queue().submit([encoder.finish()]);
    let (sender, mapped) = oneshot::channel();
    staging
        .map_async(wgpu::MapMode::Read, ..bytes.len() as u64, |result| drop(sender.send(result)));
    Ok(InFlight { output, staging, bytes, submission, mapped })
}

async fn wait(
    device: &wgpu::Device,
    submission: wgpu::SubmissionIndex,
    waiter: Waiter,
) -> Result<(), GpuError> {
    let (device, (sender, done)) = (device.clone(), oneshot::channel());
    let poll = move || {
        let wait = wgpu::PollType::Wait { submission_index: Some(submission), timeout: None };
        drop(sender.send(device.poll(wait)));
    };
    match waiter {
        Waiter::Caller => poll(),
        Waiter::Helper => {
            let spawned = std::thread::Builder::new().spawn(poll);
            spawned.map_err(|error| GpuError::Device { message: error.to_string() })?;
        }
    }
    done.await.ok().and_then(Result::ok).map(drop).ok_or(GpuError::DeviceLost)
}
