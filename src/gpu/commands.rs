//! Dispatches that are ready to be recorded.

use super::Context;

/// Compute work with its pipelines and bind groups made, to record as often as you like.
///
/// Recording allocates no buffer. Each run reads the control points, and any parameter buffer,
/// as they are then.
#[derive(Clone, Debug, Default)]
#[must_use = "nothing runs until the commands are recorded and submitted"]
pub struct Commands {
    dispatches: Vec<Dispatch>,
}

#[derive(Clone, Debug)]
struct Dispatch {
    /// What its time is reported as.
    stage: &'static str,
    pipeline: wgpu::ComputePipeline,
    bind_group: wgpu::BindGroup,
    groups: Groups,
}

/// The workgroups of a dispatch.
#[derive(Clone, Debug)]
pub(crate) enum Groups {
    /// So many along each axis.
    Direct([u32; 3]),
    /// What an earlier dispatch wrote at this byte of a buffer.
    Indirect { buffer: wgpu::Buffer, offset: u64 },
}

/// Neighbouring dispatches with the same name.
pub(super) struct Stage<'a>(&'a [Dispatch]);

impl Stage<'_> {
    pub fn name(&self) -> &'static str {
        self.0[0].stage
    }

    pub fn record_in(&self, pass: &mut wgpu::ComputePass<'_>) {
        for dispatch in self.0 {
            pass.set_pipeline(&dispatch.pipeline);
            pass.set_bind_group(0, &dispatch.bind_group, &[]);
            match &dispatch.groups {
                &Groups::Direct([x, y, z]) => pass.dispatch_workgroups(x, y, z),
                Groups::Indirect { buffer, offset } => {
                    pass.dispatch_workgroups_indirect(buffer, *offset);
                }
            }
        }
    }
}

impl Commands {
    /// Records the work as one compute pass.
    pub fn record(&self, encoder: &mut wgpu::CommandEncoder) {
        let descriptor =
            wgpu::ComputePassDescriptor { label: Some("deboor"), timestamp_writes: None };
        self.record_in(&mut encoder.begin_compute_pass(&descriptor));
    }

    /// Records the work into your compute pass, replacing its pipeline and bind group 0.
    pub fn record_in(&self, pass: &mut wgpu::ComputePass<'_>) {
        self.stages().for_each(|stage| stage.record_in(pass));
    }

    /// The number of dispatches: for a batch, one for each degree class and each binding that its
    /// results fill. A grid, or the positions of a short curve, have a small one before each.
    pub fn dispatch_count(&self) -> usize {
        self.dispatches.len()
    }

    /// The number of workgroups in all the dispatches, apart from those that the device sizes.
    pub fn workgroup_count(&self) -> usize {
        let count = |dispatch: &Dispatch| match dispatch.groups {
            Groups::Direct(counts) => counts.iter().map(|&count| count as usize).product(),
            Groups::Indirect { .. } => 0,
        };
        self.dispatches.iter().map(count).sum()
    }

    pub(super) fn stages(&self) -> impl Iterator<Item = Stage<'_>> {
        self.dispatches.chunk_by(|a, b| a.stage == b.stage).map(Stage)
    }

    /// Adds a dispatch, with each buffer after the number of its binding. Call it within
    /// [`Context::guarded`].
    pub(crate) fn push<'a>(
        &mut self,
        context: &Context,
        stage: &'static str,
        pipeline: &wgpu::ComputePipeline,
        groups: Groups,
        buffers: impl IntoIterator<Item = (u32, wgpu::BufferBinding<'a>)>,
    ) {
        let entries = buffers.into_iter().map(|(binding, buffer)| wgpu::BindGroupEntry {
            binding,
            resource: wgpu::BindingResource::Buffer(buffer),
        });
        let bind_group = context.device().create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some(stage),
            layout: &pipeline.get_bind_group_layout(0),
            entries: &entries.collect::<Vec<_>>(),
        });
        self.dispatches.push(Dispatch { stage, pipeline: pipeline.clone(), bind_group, groups });
    }
}
