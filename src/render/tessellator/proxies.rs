//! Drawing the instances that have no cells of their own.

use std::mem::offset_of;

use super::buffers::Buffers;
use super::kernels::{Binding, with_constants};
use super::statistics::Indirect;
use crate::gpu::wgsl::with_prefix;
use crate::gpu::{Context, GpuError};
use crate::render::cells::ProxyMeshes;
use crate::render::{ModelVertex, device};

/// One fixed mesh of each part of a large assembly, shared by the instances that are small in the
/// picture.
///
/// When the instances in view have more cells than a [`Tessellator`](super::Tessellator) has room
/// for, those whose proxy meets the pixel error are left out of its buffers. One draw with no vertex
/// buffer makes all their triangles, and the vertex shader fetches them:
///
/// ```
/// # fn shader(proxies: &deboor::render::Proxies) -> String {
/// let own = "
///     @group(0) @binding(0) var<uniform> camera: mat4x4f;
///     @vertex fn vertex(@builtin(vertex_index) number: u32) -> @builtin(position) vec4f {
///         return camera * vec4(proxy_corner_at(number).position, 1.0);
///     }";
/// proxies.source("proxy_", 1) + own
/// # }
/// ```
#[derive(Debug)]
pub struct Proxies {
    layout: wgpu::BindGroupLayout,
    bind_group: wgpu::BindGroup,
    indirect: wgpu::Buffer,
    pub(super) bytes: u64,
}

/// The layout for a vertex shader that fetches from so many buffers. Call it within
/// [`Context::guarded`].
pub fn fetching_layout(context: &Context, count: u32) -> wgpu::BindGroupLayout {
    let storage = wgpu::BufferBindingType::Storage { read_only: true };
    device::buffer_layout(context, wgpu::ShaderStages::VERTEX, storage, count)
}

impl Proxies {
    pub(in crate::render) const BINDINGS: u32 = 4;
    pub(in crate::render) const FILES: [&str; 3] =
        [shader!("stored"), shader!("heap"), shader!("proxies")];

    /// Call it within [`Context::guarded`].
    pub(super) fn new(
        context: &Context,
        meshes: &ProxyMeshes,
        buffers: &Buffers,
    ) -> Result<Self, GpuError> {
        let upload = |what, bytes| context.upload(what, bytes, wgpu::BufferUsages::STORAGE);
        let vertices = upload("the proxies' vertices", bytemuck::cast_slice(&meshes.vertices))?;
        let indices = upload("the proxies' indices", bytemuck::cast_slice(&meshes.indices))?;
        let layout = fetching_layout(context, Self::BINDINGS);
        let entries = [
            (0, &vertices),
            (1, &indices),
            (2, &buffers[Binding::Heap]),
            (3, &buffers[Binding::Runs]),
        ];
        Ok(Self {
            bind_group: device::bind_group(context, &layout, &entries),
            layout,
            indirect: buffers[Binding::Indirect].clone(),
            bytes: vertices.size() + indices.size(),
        })
    }

    /// WGSL to put before yours, with `prefix` before each name, for a bind group with that index.
    ///
    /// `corner_at(number)` gives a `Vertex` with the fields of a [`ModelVertex`] side by side:
    /// `position`, `normal`, `uv`, `curvature`, `color`, `instance`, `shape` and `flags`.
    /// `end_at(segment, end)` gives either end of a segment. Some triangles and segments are only
    /// filling, and all their fields are zero.
    pub fn source(&self, prefix: &str, group: u32) -> String {
        let mut wgsl = with_constants(size_of::<ModelVertex>());
        wgsl.files(&Self::FILES);
        with_prefix(&wgsl.finish(), prefix).replace("@group(1)", &format!("@group({group})"))
    }

    /// The layout of that bind group: four storage buffers in the vertex stage.
    pub fn layout(&self) -> &wgpu::BindGroupLayout {
        &self.layout
    }

    /// Sets the bind group, and draws three vertices for each triangle.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, group: u32) {
        pass.set_bind_group(group, &self.bind_group, &[]);
        pass.draw_indirect(&self.indirect, offset_of!(Indirect, proxy_triangles) as u64);
    }

    /// Sets the bind group, and draws six vertices for each segment of a curve or an edge: enough for
    /// a quad around it.
    pub fn draw_segments(&self, pass: &mut wgpu::RenderPass<'_>, group: u32) {
        pass.set_bind_group(group, &self.bind_group, &[]);
        pass.draw_indirect(&self.indirect, offset_of!(Indirect, proxy_quads) as u64);
    }
}
