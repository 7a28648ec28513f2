//! The tessellator's compute shaders, and what they agree on with the host.

use std::mem::offset_of;

use super::statistics::{Indirect, STEPS};
use crate::gpu::tuning::{BLOCKS_EACH, ROW};
use crate::gpu::wgsl::Wgsl;
use crate::mesh::Vertex;
use crate::render::cells::records::{InstanceRecord, TriangleRecord, size_in_heap};
use crate::render::cells::{Cells, PIECE_SIZE};
use crate::render::flags;
use crate::render::patches::CUBIC;
use crate::render::vertex::ModelVertex;

/// The invocations of a workgroup, and the items of a block. `prefix.wgsl` and `focus.wgsl` lay them
/// out as a square.
pub const LANES: usize = 64;
/// The vertices, triangles or segments that share one search among all slots. A workgroup of
/// `indices` writes a page, with four triangles to a lane.
pub const PAGE: usize = TRIANGLES_EACH * LANES;
pub const TRIANGLES_EACH: usize = 4;
/// The size of `State` in `types.wgsl`, which only shaders touch.
pub const STATE_BYTES: usize = 128;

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

/// How many workgroups a stage takes.
#[derive(Clone, Copy, Debug)]
pub enum Size {
    /// A lane for each instance.
    Instances,
    Slots,
    /// A lane for each slot, the state after the last, and each run.
    SlotsAndRuns,
    /// A lane for each page that the buffers hold, and one more.
    Pages,
    /// A workgroup for each step of coarsening.
    Steps,
    /// What an earlier stage wrote at this offset of [`Indirect`].
    Written(usize),
}

pub struct Stage {
    pub name: &'static str,
    files: &'static [&'static str],
    /// Besides the frame. No stage has more than the four that every device allows.
    pub bindings: &'static [Binding],
    pub size: Size,
}

macro_rules! stage {
    ($name:literal, [$($file:literal),*], [$($binding:ident),*], $size:expr) => {
        Stage {
            name: $name,
            files: &[shader!("types"), shader!("frame"), shader!("heap"), $(shader!($file)),*],
            bindings: &[$(Binding::$binding),*],
            size: $size,
        }
    };
    ($name:literal, instances, [$($file:literal),*], $($rest:tt)*) => {
        stage!($name, ["indirect", "instances" $(, $file)*], $($rest)*)
    };
    ($name:literal, slots, [$($file:literal),*], $($rest:tt)*) => {
        stage!($name, ["indirect", "base", "patch_cut", "triangle_cut", "slots" $(, $file)*], $($rest)*)
    };
}

/// `tally`, `scan` and `place` are one prefix sum, which runs over the instances and then over the slots.
#[rustfmt::skip]
pub const STAGES: [Stage; 12] = [
    stage!("tally instances", instances, ["sums", "tally"], [Heap, Starts, Sums], Size::Instances),
    stage!("scan instances", instances, ["sums", "prefix", "scan"], [Sums], Size::Steps),
    stage!("place instances", instances, ["sums", "prefix", "place"], [Heap, Starts, Sums, Indirect],
        Size::Instances),
    stage!("expand", instances, ["search", "expand"], [Heap, Starts, States, Runs], Size::SlotsAndRuns),
    stage!("measure", ["base", "demand", "measure"], [Patches, Heap, States, Indirect], Size::Slots),
    stage!("focus", ["base", "bezier", "demand", "focus"], [Patches, Heap, States],
        Size::Written(offset_of!(Indirect, focus_groups))),
    stage!("tally slots", slots, ["sums", "tally"], [Patches, Heap, States, Sums], Size::Slots),
    stage!("scan slots", slots, ["sums", "prefix", "scan"], [Sums], Size::Steps),
    stage!("place slots", slots, ["sums", "prefix", "place"], [States, Sums, Indirect], Size::Slots),
    stage!("locate", slots, ["search", "locate"], [States], Size::Pages),
    stage!("vertices", slots,
        ["search", "pages", "bezier", "shading", "patch_vertex", "triangle_vertex", "vertices"],
        [Patches, Heap, States, Vertices], Size::Written(offset_of!(Indirect, vertex_groups))),
    stage!("indices", slots, ["search", "pages", "indices"], [States, Indices, Segments],
        Size::Written(offset_of!(Indirect, index_groups))),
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
            ("SIDE", LANES.isqrt()),
            ("BLOCKS_EACH", BLOCKS_EACH),
            ("ROW", ROW),
            ("PAGE", PAGE),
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
        match (stage.name, self.is_model) {
            ("vertices", false) => wgsl.code(shader!("store_vertex")),
            ("vertices", true) => wgsl.code(shader!("store_model_vertex")),
            _ => {}
        }
        wgsl.finish()
    }
}
