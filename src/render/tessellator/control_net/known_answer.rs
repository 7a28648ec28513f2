//! Compiling the kernels, and holding the patches that they make against the host's.

use glam::{DVec3, Vec3, Vec4};
use wgpu::BufferUsages as Usage;

use super::super::specimen::surface;
use super::kernels::{NetKernels, NetStage};
use super::net::{Change, ControlNet, Targets};
use crate::gpu::{Context, GpuError};
use crate::render::device;
use crate::render::patches::sewing::Sewing;
use crate::render::patches::{Patch, Patches, Run, Sheet};
use crate::{MAX_DEGREE, Surface};

/// Away from zero, so that a lost subtraction shows.
const ORIGIN: DVec3 = DVec3::new(2.0, -1.0, 1.5);
/// In the specimen's size: far above rounding, and far below what a miscompiled loop gives.
const POINT_BOUND: f32 = 1e-5;
/// A share of the bend. Second derivatives of degree 25 magnify the points' rounding a thousandfold.
const BEND_BOUND: f32 = 1e-2;

pub async fn checked(
    context: &Context,
    is_cubic: bool,
    source: impl Fn(NetStage) -> String + Send + Sync + 'static,
) -> Result<NetKernels, GpuError> {
    let degree = if is_cubic { 3 } else { MAX_DEGREE };
    let compile = move |context: &Context| {
        let make = |stage: NetStage| context.compute_pipeline(stage.name(), source(stage));
        device::compile_each(context, NetStage::ALL, make)
    };
    let specimen = context.set_up(move |_| Specimen::new(degree)).await?;
    let work = async {
        let kernels = NetKernels { is_cubic, pipelines: context.compile(compile).await?? };
        match specimen.first_fault(context, &kernels).await? {
            None => Ok(kernels),
            Some(fault) => Err(GpuError::WrongAnswer {
                adapter: context.adapter_name(),
                kernel: format!("moving patches up to degree {degree}"),
                detail: fault.to_owned(),
            }),
        }
    };
    context.in_turns(work).await
}

/// Patches that start with another shape and no weights, and must come to be those of the goal.
struct Specimen {
    goal: Surface,
    patches: Patches,
    before: Run,
    after: Run,
}

impl Specimen {
    fn new(degree: usize) -> Result<Self, GpuError> {
        // No operator is then the identity, and the last workgroup of bicubics has spare teams.
        let near_zero = surface(degree)?.insert_knots(1, &[0.3, 0.55])?;
        let mut points: Vec<DVec3> = near_zero.control_points_as()?;
        // Rounded here, so that the host starts from the same points as the device.
        let moved: Vec<Vec3> = points.iter().map(|&point| (point + ORIGIN).as_vec3()).collect();
        let mut goal = near_zero;
        goal.set_control_points(0, &moved)?;
        points.reverse();
        let start = Surface::new(goal.knots().clone(), &points)?;
        let sewing = Sewing::new(goal.as_ref(), usize::MAX).expect("there is no limit");
        let patches_of = |surface: Surface| {
            let mut patches = Patches::default();
            patches.add([Sheet { surface, shape: 0, flags: 0 }], &sewing);
            patches
        };
        let patches = patches_of(start);
        let before = patches.encode_all(ORIGIN);
        let after = patches_of(goal.clone()).encode_all(ORIGIN);
        Ok(Self { goal, patches, before, after })
    }

    async fn first_fault(
        &self,
        context: &Context,
        kernels: &NetKernels,
    ) -> Result<Option<&'static str>, GpuError> {
        let upload = |bytes: &[u8]| {
            context
                .guarded(|| context.upload("a specimen", bytes, Usage::STORAGE | Usage::COPY_SRC))
        };
        let rounded = |values: &[f64]| {
            upload(bytemuck::cast_slice(&values.iter().map(|&x| x as f32).collect::<Vec<_>>()))
        };
        let points = rounded(self.goal.coordinates())?;
        let weights = self.goal.weights().map(rounded).transpose()?;
        let patches = upload(bytemuck::cast_slice(&self.before.patches))?;
        let heap = upload(bytemuck::cast_slice(&self.before.points))?;
        let targets = Targets { patches: patches.clone(), heap: heap.clone() };
        let net = ControlNet::new(context, &self.patches, ORIGIN, kernels.clone(), targets)?;
        let change =
            Change { points: 0..self.goal.point_count(), patches: 0..self.patches.count() };
        let commands = net.commands_from(&points, weights.as_ref(), ORIGIN, 3, &change)?;
        context.make_way().await?;
        device::submit(context, &commands)?;

        let patches: Vec<Patch> = context.read_async(&patches).await?;
        let points: Vec<Vec4> = context.read_async(&heap).await?;
        let pairs = || patches.iter().zip(&self.after.patches);
        let is_box_right = |(found, expected): (&Patch, &Patch)| {
            found.center.abs_diff_eq(expected.center, POINT_BOUND)
                && found.extent.abs_diff_eq(expected.extent, POINT_BOUND)
                && (found.scale - expected.scale).abs() <= POINT_BOUND
        };
        let is_bend_right = |(found, expected): (&Patch, &Patch)| {
            found.bend.abs_diff_eq(expected.bend, BEND_BOUND * expected.bend.max_element())
        };
        let mut point_pairs = points.iter().zip(&self.after.points);
        Ok(if !pairs().all(is_box_right) {
            Some("a patch's box differs from the host's")
        } else if !point_pairs.all(|(found, &expected)| found.abs_diff_eq(expected, POINT_BOUND)) {
            Some("a Bezier point differs from the host's")
        } else if !pairs().all(is_bend_right) {
            Some("a patch's bend differs from the host's")
        } else {
            None
        })
    }
}
