//! Small jobs on the device, with its errors caught.

use bytemuck::Pod;

use crate::gpu::{Commands, Context, GpuError};
use crate::parallel;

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
    write_at(context, buffer, 0, value)
}

pub fn write_at(
    context: &Context,
    buffer: &wgpu::Buffer,
    offset: usize,
    value: &impl Pod,
) -> Result<(), GpuError> {
    context.guarded(|| {
        context.queue().write_buffer(buffer, offset as u64, bytemuck::bytes_of(value));
        Ok(())
    })
}

pub fn submit(context: &Context, commands: &Commands) -> Result<(), GpuError> {
    context.guarded(|| {
        let mut encoder = context.device().create_command_encoder(&Default::default());
        commands.record(&mut encoder);
        context.queue().submit([encoder.finish()]);
        Ok(())
    })
}

/// The layout of some buffers of one type, from binding 0 on. Call it within [`Context::guarded`].
pub fn buffer_layout(
    context: &Context,
    visibility: wgpu::ShaderStages,
    ty: wgpu::BufferBindingType,
    count: u32,
) -> wgpu::BindGroupLayout {
    let ty = wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
    let entry = |binding| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
    let entries = &(0..count).map(entry).collect::<Vec<_>>();
    context
        .device()
        .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries })
}

/// Makes a pipeline for each item, guarded. Native drivers compile on as many threads as call them.
/// OpenGL has one context, and a browser compiles in another process.
pub fn compile_each<I: Send, T: Send>(
    context: &Context,
    items: impl IntoIterator<Item = I>,
    make: impl Fn(I) -> T + Sync,
) -> Result<Vec<T>, GpuError> {
    // Error scopes belong to a thread, so each item has its own.
    let guarded = |item| context.guarded(|| Ok(make(item)));
    match context.device().adapter_info().backend {
        wgpu::Backend::Gl | wgpu::Backend::BrowserWebGpu => {
            items.into_iter().map(guarded).collect()
        }
        _ => parallel::try_map(items, 1, guarded),
    }
}
