//! The buffers that hold the control points, and the commands that change them.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};
use wgpu::{BufferSize, BufferUsages as Usage};

use super::incoming::Incoming;
use super::kernels::{Binding, MAX_WEIGHT, NetKernels, NetStage};
use crate::Surface;
use crate::gpu::{Commands, Context, GpuError, start_of};
use crate::render::patches::Patches;
use crate::render::{RenderError, device};

/// `Job` in `control_net.wgsl`.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Job {
    pub origin: Vec3,
    pub dimension: u32,
    pub origin_rest: Vec3,
    pub stride: u32,
    pub first_point: u32,
    pub point_count: u32,
    pub first_patch: u32,
    pub patch_count: u32,
}

/// Some control points, counted through all surfaces, and the patches that depend on them.
pub struct Change {
    pub points: Range<usize>,
    pub patches: Range<usize>,
}

impl Change {
    fn job(&self) -> Job {
        Job {
            first_point: self.points.start as u32,
            point_count: self.points.len() as u32,
            first_patch: self.patches.start as u32,
            patch_count: self.patches.len() as u32,
            ..Job::default()
        }
    }
}

/// The buffers that a frame reads its patches from.
#[derive(Debug)]
pub struct Targets {
    pub patches: wgpu::Buffer,
    pub heap: wgpu::Buffer,
}

#[derive(Debug)]
pub struct ControlNet {
    context: Context,
    kernels: NetKernels,
    targets: Targets,
    net: wgpu::Buffer,
    recipes: wgpu::Buffer,
    /// Where the host's numbers land. Only a kernel takes them further, so bad ones do no harm here.
    landing: Option<wgpu::Buffer>,
    /// That of all surfaces, if they agree.
    dimension: Option<usize>,
}

impl ControlNet {
    pub fn new(
        context: &Context,
        patches: &Patches,
        origin: DVec3,
        kernels: NetKernels,
        targets: Targets,
    ) -> Result<Self, GpuError> {
        let nodes: Vec<[f32; 4]> =
            patches.surfaces().flat_map(|surface| nodes_of(surface, origin)).collect();
        let upload = |what, bytes: &[u8]| {
            require_bindable(context, what, bytes.len())?;
            context.guarded(|| context.upload(what, bytes, Usage::STORAGE))
        };
        let mut dimensions = patches.surfaces().map(Surface::dimension);
        Ok(Self {
            context: context.clone(),
            kernels,
            targets,
            net: upload("the control points", bytemuck::cast_slice(&nodes))?,
            recipes: upload("the extraction operators", bytemuck::cast_slice(&patches.recipes()))?,
            landing: None,
            dimension: dimensions.next().filter(|&first| dimensions.all(|other| other == first)),
        })
    }

    pub fn dimension(&self) -> Result<usize, RenderError> {
        self.dimension.ok_or(RenderError::Invalid {
            what: "surfaces whose control points are set together",
            needed: "of one dimension",
        })
    }

    pub fn bytes(&self) -> u64 {
        [&self.net, &self.recipes].into_iter().chain(&self.landing).map(wgpu::Buffer::size).sum()
    }

    /// Uploads numbers, of which there must be some, and submits the work that takes them in.
    pub fn set(&mut self, incoming: &Incoming<'_>, change: &Change) -> Result<(), RenderError> {
        let landing = self.landing(incoming.bytes())?;
        let context = &self.context;
        let (stage, job) = match *incoming {
            Incoming::Points { dimension, stride, .. } => {
                let job =
                    Job { dimension: dimension as u32, stride: stride as u32, ..change.job() };
                (NetStage::TakePoints, job)
            }
            Incoming::Weights(_) => (NetStage::TakeWeights, change.job()),
        };
        context.guarded(|| {
            let size = BufferSize::new(incoming.bytes() as u64).expect("there are some");
            let view = context.queue().write_buffer_with(&landing, 0, size);
            Ok(incoming.write(&mut view.ok_or(GpuError::DeviceLost)?))
        })??;
        let commands = self.commands(job, &[(stage, landing.as_entire_buffer_binding())])?;
        Ok(device::submit(context, &commands)?)
    }

    /// The work that takes packed points, less `origin`, from buffers that are known to be large enough.
    pub fn commands_from(
        &self,
        points: &wgpu::Buffer,
        weights: Option<&wgpu::Buffer>,
        origin: DVec3,
        dimension: usize,
        change: &Change,
    ) -> Result<Commands, GpuError> {
        let job = Job {
            origin: origin.as_vec3(),
            origin_rest: (origin - origin.as_vec3().as_dvec3()).as_vec3(),
            dimension: dimension as u32,
            stride: dimension as u32,
            ..change.job()
        };
        // The rest of the caller's buffer may be more than a binding holds.
        let bound = |buffer, floats_each: usize| {
            let bytes = change.points.len() * floats_each * size_of::<f32>();
            require_bindable(&self.context, "the control points", bytes)?;
            Ok::<_, GpuError>(start_of(buffer, bytes))
        };
        let mut inputs = vec![(NetStage::TakePoints, bound(points, dimension)?)];
        if let Some(weights) = weights {
            inputs.push((NetStage::TakeWeights, bound(weights, 1)?));
        }
        self.commands(job, &inputs)
    }

    /// Each input comes after the stage that takes it in.
    fn commands(
        &self,
        job: Job,
        inputs: &[(NetStage, wgpu::BufferBinding<'_>)],
    ) -> Result<Commands, GpuError> {
        let context = &self.context;
        context.guarded(|| {
            let uniform = context.upload("a change", bytemuck::bytes_of(&job), Usage::UNIFORM)?;
            let mut commands = Commands::default();
            let mut push = |stage: NetStage, items: u32, buffers: &[_]| {
                let pipeline = &self.kernels.pipelines[stage as usize];
                let groups = stage.groups(self.kernels.is_cubic, items as usize);
                let buffers = buffers.iter().cloned().chain([whole(Binding::Job, &uniform)]);
                commands.push(context, stage.name(), pipeline, groups, buffers);
            };
            let net = whole(Binding::Net, &self.net);
            let recipes = whole(Binding::Recipes, &self.recipes);
            let patches = whole(Binding::Patches, &self.targets.patches);
            let heap = whole(Binding::Heap, &self.targets.heap);
            for (stage, input) in inputs {
                let input = (Binding::Incoming as u32, input.clone());
                push(*stage, job.point_count, &[net.clone(), input]);
            }
            push(
                NetStage::Extract,
                job.patch_count,
                &[net, recipes, patches.clone(), heap.clone()],
            );
            push(NetStage::Bend, job.patch_count, &[patches, heap]);
            Ok(commands)
        })
    }

    fn landing(&mut self, bytes: usize) -> Result<wgpu::Buffer, GpuError> {
        if let Some(kept) = self.landing.as_ref().filter(|kept| kept.size() >= bytes as u64) {
            return Ok(kept.clone());
        }
        let what = "the new control points";
        require_bindable(&self.context, what, bytes)?;
        let make = || self.context.buffer(what, bytes as u64, Usage::STORAGE | Usage::COPY_DST);
        let buffer = self.context.guarded(make)?;
        Ok(self.landing.insert(buffer).clone())
    }
}

fn whole(binding: Binding, buffer: &wgpu::Buffer) -> (u32, wgpu::BufferBinding<'_>) {
    (binding as u32, buffer.as_entire_buffer_binding())
}

fn require_bindable(context: &Context, what: &'static str, bytes: usize) -> Result<(), GpuError> {
    let limit = context.binding_limit();
    match bytes as u64 {
        bytes if bytes > limit => Err(GpuError::TooLarge { what, bytes, limit }),
        _ => Ok(()),
    }
}

/// Each a `Node` of `control_net.wgsl`. Only the ratios of weights matter, and those fit an f32.
fn nodes_of(surface: &Surface, origin: DVec3) -> impl Iterator<Item = [f32; 4]> {
    let view = surface.view();
    let indices = 0..surface.point_count();
    let heaviest = indices.clone().map(|index| view.weight(index)).fold(0.0, f64::max);
    indices.map(move |index| {
        let weight = (view.weight(index) / heaviest).max(MAX_WEIGHT.recip());
        (view.control_point_in_space(index) - origin).extend(weight).as_vec4().to_array()
    })
}
