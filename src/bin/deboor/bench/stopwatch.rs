//! Timing work on the host, and work that stays on the GPU.

use std::sync::mpsc;
use std::time::{Duration, Instant};

use anyhow::Result;
use deboor::gpu::{Commands, Context};
use deboor::wgpu::{self, BufferUsages as Usage};

/// How long one measurement goes on, once it has its two rounds.
const BUDGET: Duration = Duration::from_millis(60);

/// The least of the seconds that `round` reports. The first round may be compiling a shader.
fn least(mut round: impl FnMut() -> Result<f64>) -> Result<f64> {
    let (mut least, start) = (round()?, Instant::now());
    loop {
        least = least.min(round()?);
        if start.elapsed() > BUDGET {
            return Ok(least);
        }
    }
}

pub fn on_host(mut work: impl FnMut() -> Result<()>) -> Result<f64> {
    least(|| {
        let start = Instant::now();
        work().map(|()| start.elapsed().as_secs_f64())
    })
}

pub fn has_timestamps(context: &Context) -> bool {
    context.device().features().contains(wgpu::Features::TIMESTAMP_QUERY)
}

/// By the GPU's own clock if it has one, and otherwise from submitting to finishing.
pub fn on_gpu(context: &Context, commands: &Commands) -> Result<f64> {
    let device = context.device();
    let run = |timestamp_writes, finish: &dyn Fn(&mut wgpu::CommandEncoder)| {
        let mut encoder = device.create_command_encoder(&Default::default());
        let descriptor = wgpu::ComputePassDescriptor { label: None, timestamp_writes };
        commands.record_in(&mut encoder.begin_compute_pass(&descriptor));
        finish(&mut encoder);
        context.queue().submit([encoder.finish()]);
        Ok(device.poll(wgpu::PollType::wait_indefinitely()).map(drop)?)
    };
    if !has_timestamps(context) {
        return on_host(|| run(None, &|_| ()));
    }
    let descriptor =
        wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 2 };
    let (query_set, ticks) = (
        &device.create_query_set(&descriptor),
        buffer(context, 16, Usage::QUERY_RESOLVE | Usage::COPY_SRC),
    );
    let writes = wgpu::ComputePassTimestampWrites {
        query_set,
        beginning_of_pass_write_index: Some(0),
        end_of_pass_write_index: Some(1),
    };
    least(|| {
        run(Some(writes.clone()), &|encoder| {
            encoder.resolve_query_set(query_set, 0..2, &ticks, 0)
        })?;
        let ticks: Vec<u64> = read(context, &ticks)?;
        Ok(ticks[1].wrapping_sub(ticks[0]) as f64
            * f64::from(context.queue().get_timestamp_period())
            * 1e-9)
    })
}

pub fn buffer(context: &Context, bytes: usize, usage: Usage) -> wgpu::Buffer {
    let descriptor = wgpu::BufferDescriptor {
        label: None,
        size: bytes as u64,
        usage,
        mapped_at_creation: false,
    };
    context.device().create_buffer(&descriptor)
}

pub fn read<T: bytemuck::Pod>(context: &Context, source: &wgpu::Buffer) -> Result<Vec<T>> {
    let staging = buffer(context, source.size() as usize, Usage::MAP_READ | Usage::COPY_DST);
    let (mut encoder, (sender, mapped)) =
        (context.device().create_command_encoder(&Default::default()), mpsc::channel());
    encoder.copy_buffer_to_buffer(source, 0, &staging, 0, None);
    encoder.map_buffer_on_submit(&staging, wgpu::MapMode::Read, .., move |result| {
        drop(sender.send(result))
    });
    context.queue().submit([encoder.finish()]);
    context.device().poll(wgpu::PollType::wait_indefinitely())?;
    mapped.recv()??;
    Ok(bytemuck::pod_collect_to_vec(&staging.get_mapped_range(..)?))
}
