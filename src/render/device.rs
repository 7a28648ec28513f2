//! Small jobs on the device, with its errors caught.

use std::sync::mpsc;

use bytemuck::Pod;
use wgpu::BufferUsages as Usage;

use crate::gpu::{Context, GpuError};

/// Call it within [`Context::guarded`].
pub fn module(context: &Context, label: &str, source: String) -> wgpu::ShaderModule {
    let source = wgpu::ShaderSource::Wgsl(source.into());
    context
        .device()
        .create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(label), source })
}

/// Whole buffers at their bindings. Call it within [`Context::guarded`].
pub fn bind_group(
    context: &Context,
    layout: &wgpu::BindGroupLayout,
    buffers: &[(u32, &wgpu::Buffer)],
) -> wgpu::BindGroup {
    let entries = buffers.iter().map(|&(binding, buffer)| wgpu::BindGroupEntry {
        binding,
        resource: buffer.as_entire_binding(),
    });
    let entries = &entries.collect::<Vec<_>>();
    context.device().create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries })
}

pub fn write(context: &Context, buffer: &wgpu::Buffer, value: &impl Pod) -> Result<(), GpuError> {
    context.guarded(|| {
        context.queue().write_buffer(buffer, 0, bytemuck::bytes_of(value));
        Ok(())
    })
}

pub fn submit<T>(
    context: &Context,
    record: impl FnOnce(&mut wgpu::CommandEncoder) -> T,
) -> Result<T, GpuError> {
    context.guarded(|| {
        let mut encoder = context.device().create_command_encoder(&Default::default());
        let outcome = record(&mut encoder);
        context.queue().submit([encoder.finish()]);
        Ok(outcome)
    })
}

/// Has the first `count` items of a buffer handed to `receive`, once what was submitted is done.
pub fn request<T: Pod>(
    context: &Context,
    source: &wgpu::Buffer,
    count: usize,
    receive: impl FnOnce(Result<Vec<T>, GpuError>) + Send + 'static,
) -> Result<(), GpuError> {
    let bytes = (count * size_of::<T>()) as u64;
    context.guarded(|| {
        let staging = context.buffer("the readback", bytes, Usage::MAP_READ | Usage::COPY_DST)?;
        submit(context, |encoder| encoder.copy_buffer_to_buffer(source, 0, &staging, 0, bytes))?;
        staging.clone().map_async(wgpu::MapMode::Read, .., move |mapped| {
            let view = mapped.ok().and_then(|()| staging.get_mapped_range(..).ok());
            receive(
                view.map(|view| bytemuck::pod_collect_to_vec(&view)).ok_or(GpuError::DeviceLost),
            );
        });
        Ok(())
    })
}

/// [`request`], waiting for the answer.
pub fn read<T: Pod + Send>(
    context: &Context,
    source: &wgpu::Buffer,
    count: usize,
) -> Result<Vec<T>, GpuError> {
    let _turn = context.turn();
    let (sender, answer) = mpsc::channel();
    request(context, source, count, move |items| drop(sender.send(items)))?;
    context.device().poll(wgpu::PollType::wait_indefinitely()).map_err(|_| GpuError::DeviceLost)?;
    answer.recv().unwrap_or(Err(GpuError::DeviceLost))
}
