//! The buffers of a tessellator, all made once.

use glam::{UVec4, Vec4};
use wgpu::BufferUsages as Usage;

use super::kernels::{
    Binding, Kernels, LANES, PAGE, STAGES, STATE_BYTES, Size, TRIANGLES_EACH, Variant,
};
use super::statistics::{Indirect, STEPS};
use super::view::Frame;
use crate::gpu::{Commands, Context, GpuError, Groups};
use crate::render::cells::Cells;
use crate::render::patches::{Patch, Run};

/// Few enough for `locate` to be one row of workgroups.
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
    let most = binding / (TRIANGLES_EACH * TRIANGLE_BYTES) * TRIANGLES_EACH;
    let triangles = triangles.clamp(2 * slots, MAX_TRIANGLES.min(most));
    // A large grid has half as many vertices as triangles; the sides of small ones add more.
    let vertices = (triangles / 4 * 3 + 4 * slots).min(binding / variant.vertex_bytes());
    [vertices, triangles, if variant.is_model { vertices } else { 0 }]
}

/// The entries that `locate` may write: one for each page, and one more.
pub fn page_entries([vertices, triangles, segments]: [usize; 3]) -> usize {
    vertices.max(triangles).max(segments).div_ceil(PAGE) + 1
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
        let states = page_entries([vertices, triangles, segments]).max(cells.slot_count + 1);
        let runs = cells.proxies.as_ref().map_or(0, |&(_, runs)| runs);
        Ok(Self([
            buffer("the view", 1, size_of::<Frame>(), Usage::UNIFORM | Usage::COPY_DST)?,
            context.upload("the patches", bytemuck::cast_slice(patches), input)?,
            context.upload("the geometry", bytemuck::cast_slice(&cells.heap), input)?,
            buffer("the cells' states", states, STATE_BYTES, Usage::STORAGE)?,
            buffer(
                "the instances' starts",
                cells.instance_count + 1,
                size_of::<UVec4>(),
                Usage::STORAGE,
            )?,
            buffer("the sums", (blocks + 1) * STEPS, size_of::<UVec4>(), Usage::STORAGE)?,
            buffer("the draws' arguments", 1, size_of::<Indirect>(), output | Usage::INDIRECT)?,
            buffer("the vertices", vertices, vertex_bytes, output | Usage::VERTEX)?,
            buffer(
                "the indices",
                triangles.next_multiple_of(TRIANGLES_EACH),
                TRIANGLE_BYTES,
                output | Usage::INDEX | Usage::VERTEX,
            )?,
            buffer("the segments", segments, SEGMENT_BYTES, output | Usage::INDEX)?,
            buffer("the proxies' runs", runs, size_of::<UVec4>(), output)?,
        ]))
    }

    /// The stages of a frame. Call it within [`Context::guarded`].
    pub fn commands(&self, context: &Context, kernels: &Kernels, frame: &Frame) -> Commands {
        let runs = self[Binding::Runs].size() as usize / size_of::<UVec4>();
        let lanes = |count: usize| Groups::Direct([count.div_ceil(LANES) as u32, 1, 1]);
        let mut commands = Commands::default();
        for (stage, pipeline) in STAGES.iter().zip(kernels) {
            let groups = match stage.size {
                Size::Instances => lanes(frame.instance_count as usize),
                Size::Slots => lanes(frame.slot_count as usize),
                Size::SlotsAndRuns => lanes(runs.max(frame.slot_count as usize + 1)),
                Size::Pages => lanes(page_entries(frame.capacity.map(|count| count as usize))),
                Size::Steps => Groups::Direct([STEPS as u32, 1, 1]),
                Size::Written(offset) => Groups::Indirect {
                    buffer: self[Binding::Indirect].clone(),
                    offset: offset as u64,
                },
            };
            let bindings = stage.bindings.iter().chain(&[Binding::Frame]);
            let buffers = bindings.map(|&at| (at as u32, self[at].as_entire_buffer_binding()));
            commands.push(context, stage.name, pipeline, groups, buffers);
        }
        commands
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
