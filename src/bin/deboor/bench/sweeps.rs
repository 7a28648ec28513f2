//! The benchmark's own kernels, which visit each item of a buffer once.

use deboor::wgpu::{self, Buffer, BufferBinding, BufferSize};

/// The most bytes in one dispatch, so that `u32` indices reach them all.
const MAX_PIECE: u64 = 1 << 30;

pub struct Sweeps {
    pub copy: Sweep,
    pub scramble: Sweep,
    pub poison: Sweep,
    pub count_f32: Sweep,
    pub count_f64: Sweep,
}

pub struct Sweep {
    device: wgpu::Device,
    pipeline: wgpu::ComputePipeline,
    /// The bytes that one workgroup visits.
    group_bytes: u64,
}

/// What a kernel uses beside the buffer that it visits.
#[derive(Clone, Copy)]
pub enum Beside<'a> {
    Nothing,
    Tally(&'a Buffer),
    Originals(&'a Buffer),
}

impl Sweeps {
    pub fn new(device: &wgpu::Device) -> Self {
        let limits = device.limits();
        let largest =
            limits.max_compute_workgroup_size_x.min(limits.max_compute_invocations_per_workgroup);
        let size = largest.min(256);
        let source = format!("const WORKGROUP_SIZE = {size}u;\n{}", include_str!("sweeps.wgsl"));
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some("deboor bench"),
            source: wgpu::ShaderSource::Wgsl(source.into()),
        });
        let sweep = |name, item_bytes: u64| Sweep {
            device: device.clone(),
            pipeline: device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(name),
                layout: None,
                module: &module,
                entry_point: Some(name),
                compilation_options: Default::default(),
                cache: None,
            }),
            group_bytes: item_bytes * u64::from(size),
        };
        Self {
            copy: sweep("copy", 16),
            scramble: sweep("scramble", 4),
            poison: sweep("poison", 4),
            count_f32: sweep("count_f32", 4),
            count_f64: sweep("count_f64", 8),
        }
    }
}

impl Sweep {
    /// Visits the first `bytes` of a buffer, one binding's worth at a time.
    pub fn record(
        &self,
        pass: &mut wgpu::ComputePass<'_>,
        buffer: &Buffer,
        bytes: u64,
        beside: Beside<'_>,
    ) {
        let limits = self.device.limits();
        let piece = 1 << limits.max_storage_buffer_binding_size.min(MAX_PIECE).ilog2();
        pass.set_pipeline(&self.pipeline);
        for offset in (0..bytes).step_by(piece as usize) {
            let length = (bytes - offset).min(piece);
            let part = |buffer| BufferBinding { buffer, offset, size: BufferSize::new(length) };
            let second = match beside {
                Beside::Nothing => None,
                Beside::Tally(tally) => Some(tally.as_entire_buffer_binding()),
                Beside::Originals(originals) => Some(part(originals)),
            };
            let entries =
                [part(buffer)].into_iter().chain(second).zip(0..).map(|(part, binding)| {
                    wgpu::BindGroupEntry { binding, resource: wgpu::BindingResource::Buffer(part) }
                });
            let bind_group = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &self.pipeline.get_bind_group_layout(0),
                entries: &entries.collect::<Vec<_>>(),
            });
            let groups = length.div_ceil(self.group_bytes) as u32;
            let lines = groups.div_ceil(limits.max_compute_workgroups_per_dimension);
            pass.set_bind_group(0, &bind_group, &[]);
            pass.dispatch_workgroups(groups.div_ceil(lines), lines, 1);
        }
    }
}
