//! How long commands take on the device.

use std::time::{Duration, Instant};

use wgpu::BufferUsages as Usage;

use super::commands::Stage;
use super::{Commands, Context, GpuError};

/// Each pass takes two of a set's queries.
const MAX_PASSES: usize = wgpu::QUERY_SET_MAX_QUERIES as usize / 2;

impl Commands {
    /// Runs the work once as one compute pass, waits for it, and gives its time.
    ///
    /// The clock is the device's if it has `TIMESTAMP_QUERY`. Otherwise it is the host's, and the time
    /// includes the submission and the wait. A card that has been idle runs slowly at first, so repeat
    /// the call for some tenths of a second, and then take a median. A browser cannot wait, so there
    /// this is [`GpuError::Unsupported`].
    pub fn time(&self, context: &Context) -> Result<Duration, GpuError> {
        let stages: Vec<_> = self.stages().collect();
        Ok(time_passes(context, &[&stages])?[0])
    }

    /// Like [`time`](Self::time), with a pass and a time for each stage, in the order in which they run.
    ///
    /// Neighbouring dispatches with the same name are one stage. A pass has a cost of its own, so the
    /// sum is somewhat more than the time of the whole. The names may change in any release.
    pub fn time_stages(
        &self,
        context: &Context,
    ) -> Result<Vec<(&'static str, Duration)>, GpuError> {
        let stages: Vec<_> = self.stages().collect();
        let passes: Vec<_> = stages.chunks(1).collect();
        let mut times = Vec::new();
        for passes in passes.chunks(MAX_PASSES) {
            times.extend(time_passes(context, passes)?);
        }
        Ok(stages.iter().map(Stage::name).zip(times).collect())
    }
}

fn time_passes(context: &Context, passes: &[&[Stage<'_>]]) -> Result<Vec<Duration>, GpuError> {
    // Uploads that are still queued are no part of the work.
    context.guarded(|| Ok(context.queue().submit([])))?;
    context.finish()?;
    if context.device().features().contains(wgpu::Features::TIMESTAMP_QUERY) {
        by_device(context, passes)
    } else {
        passes.iter().map(|stages| by_host(context, stages)).collect()
    }
}

fn by_device(context: &Context, passes: &[&[Stage<'_>]]) -> Result<Vec<Duration>, GpuError> {
    let count = 2 * passes.len() as u32;
    let ticks = context.guarded(|| {
        let bytes = u64::from(count * wgpu::QUERY_SIZE);
        let ticks =
            context.buffer("the timestamps", bytes, Usage::QUERY_RESOLVE | Usage::COPY_SRC)?;
        let query_set = context.device().create_query_set(&wgpu::QuerySetDescriptor {
            label: Some("deboor"),
            ty: wgpu::QueryType::Timestamp,
            count,
        });
        let mut encoder = context.device().create_command_encoder(&Default::default());
        for (pass, stages) in (0..).zip(passes) {
            let writes = wgpu::ComputePassTimestampWrites {
                query_set: &query_set,
                beginning_of_pass_write_index: Some(2 * pass),
                end_of_pass_write_index: Some(2 * pass + 1),
            };
            record(&mut encoder, stages, Some(writes));
        }
        encoder.resolve_query_set(&query_set, 0..count, &ticks, 0);
        context.queue().submit([encoder.finish()]);
        Ok(ticks)
    })?;
    let nanoseconds = f64::from(context.queue().get_timestamp_period());
    let duration = |[start, end]: [u64; 2]| {
        Duration::from_nanos((end.saturating_sub(start) as f64 * nanoseconds) as u64)
    };
    Ok(context.read(&ticks)?.into_iter().map(duration).collect())
}

fn by_host(context: &Context, stages: &[Stage<'_>]) -> Result<Duration, GpuError> {
    let start = context.guarded(|| {
        let mut encoder = context.device().create_command_encoder(&Default::default());
        record(&mut encoder, stages, None);
        let work = encoder.finish();
        let start = Instant::now();
        context.queue().submit([work]);
        Ok(start)
    })?;
    context.finish()?;
    Ok(start.elapsed())
}

fn record(
    encoder: &mut wgpu::CommandEncoder,
    stages: &[Stage<'_>],
    timestamp_writes: Option<wgpu::ComputePassTimestampWrites<'_>>,
) {
    let descriptor = wgpu::ComputePassDescriptor { label: Some("deboor"), timestamp_writes };
    let mut pass = encoder.begin_compute_pass(&descriptor);
    stages.iter().for_each(|stage| stage.record_in(&mut pass));
}
