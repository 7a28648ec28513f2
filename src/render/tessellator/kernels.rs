//! The tessellator's compute shaders, and what they agree on with the host.

use std::mem::offset_of;

use super::statistics::{Indirect, STEPS};
use crate::gpu::wgsl::Wgsl;
use crate::mesh::Vertex;
use crate::render::cells::records::{InstanceRecord, TriangleRecord, size_in_heap};
use crate::render::cells::{Cells, PIECE_SIZE};
use crate::render::flags;
use crate::render::patches::CUBIC;
use crate::render::vertex::ModelVertex;

/// The invocations of a workgroup, and the items of a block.
pub const LANES: usize = 64;
/// The size of `State` in `types.wgsl`, which only shaders touch.
pub const STATE_BYTES: usize = 112;

/// A buffer, as its binding.
#[derive(Clone, Copy, Debug)]
pub enum Binding {
    Frame,
    Patches,
    Heap,
    States,
    Starts,
    Sums,
    Indirect,
    Vertices,
    Indices,
    Segments,
    Runs,
}

/// What a stage has invocations for.
#[derive(Clone, Copy, Debug)]
pub enum Items {
    Instances,
    Slots,
    /// Each slot, the state after the last, and each run.
    SlotsAndRuns,
}

/// How many workgroups a stage takes.
#[derive(Clone, Copy, Debug)]
pub enum Groups {
    One,
    /// Enough for this many invocations for each block of items.
    PerBlock(usize, Items),
    /// What an earlier stage wrote at this offset of [`Indirect`].
    Written(usize),
}

pub struct Stage {
    pub name: &'static str,
    files: &'static [&'static str],
    /// Besides the frame. No stage has more than the four that every device allows.
    pub bindings: &'static [Binding],
    pub groups: Groups,
}

macro_rules! stage {
    ($name:literal, [$($file:literal),*], [$($binding:ident),*], $groups:expr) => {
        Stage {
            name: $name,
            files: &[shader!("types"), shader!("heap"), $(shader!($file),)* shader!($name)],
            bindings: &[$(Binding::$binding),*],
            groups: $groups,
        }
    };
    ($name:literal, instances, [$($file:literal),*], $($rest:tt)*) => {
        stage!($name, ["indirect", "instances" $(, $file)*], $($rest)*)
    };
    ($name:literal, slots, [$($file:literal),*], $($rest:tt)*) => {
        stage!($name, ["indirect", "base", "patch_cut", "triangle_cut", "slots" $(, $file)*], $($rest)*)
    };
}

/// `tally`, `choose` and `place` are one scan, which runs over the instances and then over the slots.
#[rustfmt::skip]
pub const STAGES: [Stage; 11] = [
    stage!("tally", instances, [], [Heap, Sums], Groups::PerBlock(STEPS, Items::Instances)),
    stage!("choose", instances, [], [Starts, Sums, Indirect], Groups::One),
    stage!("place", instances, [], [Heap, Starts, Sums], Groups::PerBlock(LANES, Items::Instances)),
    stage!("expand", instances, ["search"], [Heap, Starts, States, Runs],
        Groups::PerBlock(LANES, Items::SlotsAndRuns)),
    stage!("measure", ["base", "demand"], [Patches, Heap, States, Indirect],
        Groups::PerBlock(LANES, Items::Slots)),
    stage!("focus", ["base", "bezier", "demand"], [Patches, Heap, States],
        Groups::Written(offset_of!(Indirect, focus_groups))),
    stage!("tally", slots, [], [Patches, Heap, States, Sums], Groups::PerBlock(STEPS, Items::Slots)),
    stage!("choose", slots, [], [States, Sums, Indirect], Groups::One),
    stage!("place", slots, [], [Patches, Heap, States, Sums], Groups::PerBlock(LANES, Items::Slots)),
    stage!("vertices", slots, ["search", "bezier", "shading", "patch_vertex", "triangle_vertex"],
        [Patches, Heap, States, Vertices], Groups::Written(offset_of!(Indirect, vertex_groups))),
    stage!("indices", slots, ["search"], [States, Indices, Segments],
        Groups::Written(offset_of!(Indirect, index_groups))),
];

/// What the shaders are specialised for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    /// Whether all cells are patches, and no degree is above 3.
    pub is_cubic: bool,
    pub has_triangles: bool,
    /// Whether vertices are [`ModelVertex`] instead of [`Vertex`], and there are segments.
    pub is_model: bool,
}

/// One pipeline for each of the [`STAGES`].
pub type Kernels = Vec<wgpu::ComputePipeline>;

/// A shader that knows the flags and the sizes of records.
pub fn with_constants(vertex_bytes: usize) -> Wgsl {
    let mut wgsl = Wgsl::default();
    flags::NAMES.into_iter().for_each(|(name, value)| wgsl.number(name, value as usize));
    wgsl.number("VERTEX_WORDS", vertex_bytes / 4);
    wgsl.number("INSTANCE_SIZE", size_in_heap::<InstanceRecord>());
    wgsl
}

impl Variant {
    pub fn of(cells: &Cells, is_model: bool) -> Self {
        Self { is_cubic: cells.is_cubic, has_triangles: cells.has_triangles, is_model }
    }

    pub fn vertex_bytes(self) -> usize {
        if self.is_model { size_of::<ModelVertex>() } else { size_of::<Vertex>() }
    }

    pub fn source(self, stage: &Stage) -> String {
        let mut wgsl = with_constants(self.vertex_bytes());
        let numbers = [
            ("LANES", LANES),
            ("STEPS", STEPS),
            ("CUBIC", CUBIC),
            ("TRIANGLE_SIZE", size_in_heap::<TriangleRecord>()),
            ("PIECE_SIZE", PIECE_SIZE),
        ];
        numbers
            .into_iter()
            .chain(Indirect::WORDS)
            .for_each(|(name, value)| wgsl.number(name, value));
        wgsl.flag("ALL_CUBIC", self.is_cubic);
        wgsl.flag("HAS_TRIANGLES", self.has_triangles);
        wgsl.flag("IS_MODEL", self.is_model);
        for name in ["order", "order_u", "order_v"] {
            wgsl.variable(name, self.is_cubic.then_some(CUBIC));
        }
        // Only these two raise demands. The others read them faster as plain numbers.
        let demands = matches!(stage.name, "measure" | "focus");
        wgsl.code(if demands { "alias Demand = atomic<u32>;" } else { "alias Demand = u32;" });
        wgsl.files(stage.files);
        wgsl.finish()
    }
}
