//! The compute shaders that make patches from control points.

use super::super::kernels::{LANES, with_constants};
use crate::gpu::Groups;
use crate::gpu::tuning::ROW;
use crate::render::patches::{BETWEEN_SAMPLES, CUBIC, LEAST_SCALE, LEAST_WEIGHT, MAX_SHARE};
use crate::render::space::MAX_REACH;

/// The greatest weight, and the inverse of the least. Times a distance, it still fits an f32.
pub const MAX_WEIGHT: f64 = 1e18;

/// A buffer, as its binding.
#[derive(Clone, Copy, Debug)]
pub enum Binding {
    Job,
    Patches,
    Heap,
    Net,
    Incoming,
    Recipes,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NetStage {
    TakePoints,
    TakeWeights,
    Extract,
    Bend,
}

/// The pipelines for patches that are all bicubic, or of any degree.
#[derive(Clone, Debug)]
pub struct NetKernels {
    pub is_cubic: bool,
    /// In the order of [`NetStage::ALL`].
    pub pipelines: Vec<wgpu::ComputePipeline>,
}

/// The lanes that work on one patch: one for each point of a bicubic, or else a whole workgroup.
fn team(is_cubic: bool) -> usize {
    if is_cubic { CUBIC * CUBIC } else { LANES }
}

impl NetStage {
    pub const ALL: [Self; 4] = [Self::TakePoints, Self::TakeWeights, Self::Extract, Self::Bend];

    pub fn name(self) -> &'static str {
        match self {
            Self::TakePoints => "take points",
            Self::TakeWeights => "take weights",
            Self::Extract => "extract",
            Self::Bend => "bend",
        }
    }

    /// The workgroups for so many control points, if it takes them in, or else patches.
    pub fn groups(self, is_cubic: bool, items: usize) -> Groups {
        let lanes_each = match self {
            Self::TakePoints | Self::TakeWeights => 1,
            Self::Extract | Self::Bend => team(is_cubic),
        };
        let count = (items * lanes_each).div_ceil(LANES);
        Groups::Direct([count.min(ROW) as u32, count.div_ceil(ROW) as u32, 1])
    }

    pub fn source(self, is_cubic: bool) -> String {
        let mut wgsl = with_constants(0);
        for (name, value) in
            [("LANES", LANES), ("ROW", ROW), ("CUBIC", CUBIC), ("TEAM", team(is_cubic))]
        {
            wgsl.number(name, value);
        }
        let reals = [
            ("MAX_REACH", MAX_REACH),
            ("MAX_WEIGHT", MAX_WEIGHT),
            ("LEAST_WEIGHT", LEAST_WEIGHT),
            ("LEAST_SCALE", f64::from(LEAST_SCALE)),
            ("BETWEEN_SAMPLES", BETWEEN_SAMPLES),
            ("MAX_SHARE", MAX_SHARE),
        ];
        for (name, value) in reals {
            wgsl.code(&format!("const {name} = {:e}f;\n", value as f32));
        }
        wgsl.flag("ALL_CUBIC", is_cubic);
        wgsl.flag("HAS_TRIANGLES", false);
        for name in ["order", "order_u", "order_v"] {
            wgsl.variable(name, is_cubic.then_some(CUBIC));
        }
        wgsl.code("alias Demand = u32;");
        wgsl.files(&[shader!("types"), shader!("control_net")]);
        let of_patches = |main| [shader!("heap"), shader!("bezier"), shader!("team"), main];
        match self {
            Self::TakePoints => wgsl.code(shader!("take_points")),
            Self::TakeWeights => wgsl.code(shader!("take_weights")),
            Self::Extract => wgsl.files(&of_patches(shader!("extract"))),
            Self::Bend => wgsl.files(&of_patches(shader!("bend"))),
        }
        wgsl.finish()
    }
}
