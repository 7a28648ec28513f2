//! The tessellator's compute shaders, and what they agree on with the host.

use std::collections::HashMap;
use std::mem::offset_of;
use std::sync::{Mutex, PoisonError};

use super::known_answer;
use super::statistics::Indirect;

use crate::gpu::Context;
use crate::gpu::wgsl::Wgsl;
use crate::mesh::Vertex;
use crate::render::RenderError;
use crate::render::patches::{CUBIC, sewing};
use crate::render::vertex::PaintedVertex;

/// The invocations of a workgroup, and the patches of a block.
pub const LANES: usize = 64;
/// The steps of coarsening that are tried in each frame.
pub const STEPS: usize = 16;
/// The size of `State` in `types.wgsl`, which only shaders touch.
pub const STATE_BYTES: usize = 80;

/// A buffer, as its binding.
#[derive(Clone, Copy, Debug)]
pub enum Slot {
    Frame,
    Patches,
    Points,
    States,
    Demands,
    Sums,
    Indirect,
    Vertices,
    Indices,
}

/// How many workgroups a stage takes.
#[derive(Clone, Copy, Debug)]
pub enum Groups {
    One,
    /// Enough for this many invocations for each block of patches.
    PerBlock(usize),
    /// What an earlier stage wrote at this offset of [`Indirect`].
    Written(usize),
}

pub struct Stage {
    pub name: &'static str,
    files: &'static [&'static str],
    /// Besides the frame. No stage has more than the four that every device allows.
    pub slots: &'static [Slot],
    pub groups: Groups,
}

macro_rules! stage {
    ($name:literal, [$($file:literal),*], [$($slot:ident),*], $groups:expr) => {
        Stage {
            name: $name,
            files: &[shader!("types"), $(shader!($file),)* shader!($name)],
            slots: &[$(Slot::$slot),*],
            groups: $groups,
        }
    };
}

#[rustfmt::skip]
pub const STAGES: [Stage; 7] = [
    stage!("measure", ["demand"], [Patches, States, Demands, Indirect], Groups::PerBlock(LANES)),
    stage!("focus", ["bezier", "demand"], [Patches, Points, States, Demands],
        Groups::Written(offset_of!(Indirect, focus_groups))),
    stage!("tally", ["cut", "coarsen"], [Patches, States, Demands, Sums], Groups::PerBlock(STEPS)),
    stage!("choose", [], [States, Sums, Indirect], Groups::One),
    stage!("place", ["cut", "coarsen"], [Patches, States, Demands, Sums], Groups::PerBlock(LANES)),
    stage!("vertices", ["bezier", "cut", "search"], [Patches, Points, States, Vertices],
        Groups::Written(offset_of!(Indirect, vertex_groups))),
    stage!("triangles", ["cut", "search"], [States, Indices],
        Groups::Written(offset_of!(Indirect, triangle_groups))),
];

/// What the shaders are specialised for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    /// Whether no degree is above 3.
    pub is_cubic: bool,
    /// Whether vertices are [`PaintedVertex`] instead of [`Vertex`].
    pub is_painted: bool,
}

/// One pipeline for each of the [`STAGES`].
pub type Kernels = Vec<wgpu::ComputePipeline>;

/// The kernels that have passed their check on a device.
#[derive(Default)]
struct Checked(Mutex<HashMap<Variant, Kernels>>);

impl Variant {
    pub fn vertex_bytes(self) -> usize {
        if self.is_painted { size_of::<PaintedVertex>() } else { size_of::<Vertex>() }
    }

    pub fn source(self, stage: &Stage) -> String {
        let mut wgsl = Wgsl::default();
        let numbers = [
            ("LANES", LANES),
            ("STEPS", STEPS),
            ("CUBIC", CUBIC),
            ("VERTEX_WORDS", self.vertex_bytes() / 4),
            ("LINK_SIDE_SHIFT", sewing::SIDE_SHIFT),
            ("LINK_REVERSED", sewing::REVERSED as usize),
            ("LINK_COLLAPSED", sewing::COLLAPSED as usize),
        ];
        for (name, value) in numbers.into_iter().chain(Indirect::WORDS).chain(PaintedVertex::WORDS)
        {
            wgsl.number(name, value);
        }
        wgsl.flag("ALL_CUBIC", self.is_cubic);
        if self.is_cubic {
            // Variables of these names hide the constants, but loops up to them get unrolled.
            ["order", "order_u", "order_v"].into_iter().for_each(|name| wgsl.number(name, CUBIC));
        }
        stage.files.iter().for_each(|file| wgsl.code(file));
        wgsl.finish()
    }

    /// The kernels, compiled and checked on their first use on a device.
    pub fn kernels(self, context: &Context) -> Result<Kernels, RenderError> {
        let _turn = context.turn();
        let checked = context.extension::<Checked>();
        let mut checked = checked.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(kernels) = checked.get(&self) {
            return Ok(kernels.clone());
        }
        let kernels = self.checked(context, &|stage| self.source(stage))?;
        checked.insert(self, kernels.clone());
        Ok(kernels)
    }

    pub fn checked(
        self,
        context: &Context,
        source: &dyn Fn(&Stage) -> String,
    ) -> Result<Kernels, RenderError> {
        let compile = |stage: &Stage| {
            context.device().create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(stage.name),
                module: &crate::render::device::module(context, stage.name, source(stage)),
                entry_point: None,
                layout: None,
                cache: None,
                compilation_options: Default::default(),
            })
        };
        let kernels = context.guarded(|| Ok(STAGES.iter().map(compile).collect()))?;
        known_answer::check(context, self, &kernels)?;
        Ok(kernels)
    }
}
