//! The buffers of a tessellator, all made once.

use glam::{UVec4, Vec4};
use wgpu::BufferUsages as Usage;

use super::kernels::{Binding, LANES, STATE_BYTES, Variant};
use super::statistics::{Indirect, STEPS};
use super::view::Frame;
use crate::gpu::{Context, GpuError};
use crate::render::cells::Cells;
use crate::render::patches::{Patch, Run};

/// Below `TOO_MANY` in `choose.wgsl`, and few enough for the rows of one dispatch.
const MAX_TRIANGLES: usize = 1 << 27;
const TRIANGLE_BYTES: usize = size_of::<[u32; 3]>();
const SEGMENT_BYTES: usize = size_of::<[u32; 2]>();
/// The default room for triangles: enough for a screenful, and a few more for each slot.
const BASE_TRIANGLES: usize = 1 << 20;
const TRIANGLES_PER_SLOT: usize = 16;

/// Room for vertices, triangles and segments: about what was asked for, within the device's limits,
/// and never too little for a bare quad in every slot.
pub fn capacity(
    context: &Context,
    slots: usize,
    triangles: Option<usize>,
    variant: Variant,
) -> [usize; 3] {
    let binding = context.binding_limit() as usize;
    let triangles = triangles.unwrap_or(BASE_TRIANGLES + TRIANGLES_PER_SLOT * slots);
    let triangles = triangles.clamp(2 * slots, MAX_TRIANGLES.min(binding / TRIANGLE_BYTES));
    // A large grid has half as many vertices as triangles; the sides of small ones add more.
    let vertices = (triangles / 4 * 3 + 4 * slots).min(binding / variant.vertex_bytes());
    [vertices, triangles, if variant.is_model { vertices } else { 0 }]
}

#[derive(Debug)]
pub struct Buffers([wgpu::Buffer; 11]);

impl std::ops::Index<Binding> for Buffers {
    type Output = wgpu::Buffer;

    fn index(&self, binding: Binding) -> &wgpu::Buffer {
        &self.0[binding as usize]
    }
}

impl Buffers {
    /// Call it within [`Context::guarded`].
    pub fn new(
        context: &Context,
        cells: &Cells,
        [vertices, triangles, segments]: [usize; 3],
        vertex_bytes: usize,
    ) -> Result<Self, GpuError> {
        let (input, output) = (Usage::STORAGE | Usage::COPY_DST, Usage::STORAGE | Usage::COPY_SRC);
        // No binding may be empty.
        let buffer = |what, count: usize, bytes: usize, usage| {
            context.buffer(what, (count.max(1) * bytes) as u64, usage)
        };
        let no_patch = [bytemuck::Zeroable::zeroed()];
        let patches = if cells.patches.is_empty() { &no_patch } else { &cells.patches[..] };
        let blocks = cells.slot_count.max(cells.instance_count).div_ceil(LANES);
        let runs = cells.proxies.as_ref().map_or(0, |&(_, runs)| runs);
        Ok(Self([
            buffer("the view", 1, size_of::<Frame>(), Usage::UNIFORM | Usage::COPY_DST)?,
            context.upload("the patches", bytemuck::cast_slice(patches), input)?,
            context.upload("the geometry", bytemuck::cast_slice(&cells.heap), input)?,
            buffer("the cells' states", cells.slot_count + 1, STATE_BYTES, Usage::STORAGE)?,
            buffer(
                "the instances' starts",
                cells.instance_count + 1,
                size_of::<UVec4>(),
                Usage::STORAGE,
            )?,
            buffer("the sums", blocks * STEPS, size_of::<UVec4>(), Usage::STORAGE)?,
            buffer(
                "the draws' arguments",
                1,
                size_of::<Indirect>(),
                input | output | Usage::INDIRECT,
            )?,
            buffer("the vertices", vertices, vertex_bytes, output | Usage::VERTEX)?,
            buffer(
                "the indices",
                triangles,
                TRIANGLE_BYTES,
                output | Usage::INDEX | Usage::VERTEX,
            )?,
            buffer("the segments", segments, SEGMENT_BYTES, output | Usage::INDEX)?,
            buffer("the proxies' runs", runs, size_of::<UVec4>(), output)?,
        ]))
    }

    pub fn write(&self, queue: &wgpu::Queue, run: &Run) {
        let first_point = run.patches[0].first_point as usize;
        let writes = [
            (
                Binding::Patches,
                run.first_patch * size_of::<Patch>(),
                bytemuck::cast_slice(&run.patches),
            ),
            (Binding::Heap, first_point * size_of::<Vec4>(), bytemuck::cast_slice(&run.points)),
        ];
        for (binding, offset, bytes) in writes {
            queue.write_buffer(&self[binding], offset as u64, bytes);
        }
    }

    pub fn bytes(&self) -> u64 {
        self.0.iter().map(wgpu::Buffer::size).sum()
    }
}
