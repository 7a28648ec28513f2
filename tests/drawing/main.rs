//! The view-dependent tessellator, the renderer and their commands, on every adapter.
#![cfg(feature = "gpu")]

#[cfg(feature = "cli")]
#[path = "../command/mod.rs"]
mod command;
#[cfg(feature = "cli")]
mod commands;
#[path = "../common/mod.rs"]
mod common;
mod corpus;
mod cracks;
mod frame;
mod models;
mod moving;
#[path = "../paths/mod.rs"]
mod paths;
mod scenes;
mod solids;
mod tessellator;
mod trimmed;
mod viewing;

use std::sync::OnceLock;

use deboor::glam::dcamera::rh::{proj::directx, view};
use deboor::glam::{DMat4, DVec3};
use deboor::gpu::Context;
use deboor::wgpu;

/// Runs a test on the least capable device that each adapter can stand in for.
fn on_each_device(test: impl Fn(&Context)) {
    static CONTEXTS: OnceLock<Vec<Context>> = OnceLock::new();
    let _turn = paths::take_turn();
    let small = |adapter| paths::context_with(adapter, wgpu::Limits::downlevel_defaults()).unwrap();
    for context in CONTEXTS.get_or_init(|| paths::adapters().iter().map(small).collect()) {
        println!("on {}", context.adapter_name());
        test(context);
    }
}

/// SwiftShader snaps vertices to a 16th of a pixel, where others use a 256th. That turns some slivers
/// over, so that a few pixels show a back face although the mesh is sound.
fn is_coarse_rasterizer(context: &Context) -> bool {
    context.adapter_name().contains("SwiftShader")
}

/// A square perspective view, with depth running from 1 to 0.
fn looking(eye: DVec3, target: DVec3, near: f64) -> DMat4 {
    let up = (target - eye).any_orthogonal_vector().normalize();
    directx::perspective_infinite_reverse(0.9, 1.0, near) * view::look_at_mat4(eye, target, up)
}

fn texture(
    context: &Context,
    [width, height]: [u32; 2],
    format: wgpu::TextureFormat,
) -> wgpu::Texture {
    let copied = if format.has_depth_aspect() {
        wgpu::TextureUsages::empty()
    } else {
        wgpu::TextureUsages::COPY_SRC
    };
    let size = wgpu::Extent3d { width, height, ..Default::default() };
    let (dimension, usage) =
        (wgpu::TextureDimension::D2, copied | wgpu::TextureUsages::RENDER_ATTACHMENT);
    let (label, mip_level_count, sample_count, view_formats) = (None, 1, 1, &[][..]);
    let descriptor = wgpu::TextureDescriptor {
        label,
        size,
        mip_level_count,
        sample_count,
        dimension,
        format,
        usage,
        view_formats,
    };
    context.device().create_texture(&descriptor)
}

/// Runs whatever `record` records, and reads a texture whose width is a multiple of 64.
fn pixels_of(
    context: &Context,
    texture: &wgpu::Texture,
    record: impl FnOnce(&mut wgpu::CommandEncoder),
) -> Vec<[u8; 4]> {
    let buffer = &context.device().create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: u64::from(4 * texture.width() * texture.height()),
        usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::COPY_SRC,
        mapped_at_creation: false,
    });
    paths::run_and_read(context, buffer, |encoder| {
        record(encoder);
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(4 * texture.width()),
            ..Default::default()
        };
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer, layout },
            texture.size(),
        );
    })
}
