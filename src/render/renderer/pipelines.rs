//! The render pipelines, made as they are first needed.

use std::collections::{HashMap, HashSet};

use super::layer::Draw;
use crate::gpu::{Context, GpuError};
use crate::render::tessellator::proxies::fetching_layout;
use crate::render::{Proxies, device};

#[derive(Debug)]
pub struct Pipelines {
    pub look_layout: wgpu::BindGroupLayout,
    made: HashMap<Draw, wgpu::RenderPipeline>,
}

impl std::ops::Index<Draw> for Pipelines {
    type Output = wgpu::RenderPipeline;

    fn index(&self, draw: Draw) -> &Self::Output {
        &self.made[&draw]
    }
}

impl Pipelines {
    /// Call it within [`Context::guarded`].
    pub fn new(context: &Context) -> Self {
        let (stages, kind) =
            (wgpu::ShaderStages::VERTEX_FRAGMENT, wgpu::BufferBindingType::Uniform);
        Self { look_layout: device::buffer_layout(context, stages, kind, 1), made: HashMap::new() }
    }

    /// Makes those that are missing.
    pub fn provide(
        &mut self,
        context: &Context,
        draws: impl IntoIterator<Item = Draw>,
    ) -> Result<(), GpuError> {
        let missing = self.missing(draws);
        if !missing.is_empty() {
            self.made.extend(Self::make_each(context, &self.look_layout, missing)?);
        }
        Ok(())
    }

    /// The same without waiting.
    pub async fn warm_up(&mut self, context: &Context, draws: Vec<Draw>) -> Result<(), GpuError> {
        let missing = self.missing(draws);
        if !missing.is_empty() {
            let look_layout = self.look_layout.clone();
            let make = move |context: &Context| Self::make_each(context, &look_layout, missing);
            self.made.extend(context.compile(make).await??);
        }
        Ok(())
    }

    fn missing(&self, draws: impl IntoIterator<Item = Draw>) -> HashSet<Draw> {
        draws.into_iter().filter(|draw| !self.made.contains_key(draw)).collect()
    }

    fn make_each(
        context: &Context,
        look_layout: &wgpu::BindGroupLayout,
        draws: HashSet<Draw>,
    ) -> Result<Vec<(Draw, wgpu::RenderPipeline)>, GpuError> {
        device::compile_each(context, draws, |draw| (draw, Self::make(context, look_layout, draw)))
    }

    fn make(
        context: &Context,
        look_layout: &wgpu::BindGroupLayout,
        draw: Draw,
    ) -> wgpu::RenderPipeline {
        let label = format!("deboor {:?}", draw.layer);
        let module = &context.shader(&label, draw.source());
        let buffers = if draw.is_of_proxies { Proxies::BINDINGS } else { 2 };
        let fetched = draw.fetches().then(|| fetching_layout(context, buffers));
        let groups: Vec<_> = [look_layout].into_iter().chain(&fetched).map(Some).collect();
        let layout =
            wgpu::PipelineLayoutDescriptor { bind_group_layouts: &groups, ..Default::default() };
        let ((entry_point, buffers), options) = (draw.vertex_stage(), Default::default);
        context.device().create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(&label),
            layout: Some(&context.device().create_pipeline_layout(&layout)),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(entry_point),
                buffers,
                compilation_options: options(),
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some(draw.fragment_stage()),
                targets: &[Some(draw.color())],
                compilation_options: options(),
            }),
            primitive: Default::default(),
            depth_stencil: Some(draw.depth_stencil()),
            multisample: wgpu::MultisampleState {
                count: draw.target.samples(),
                ..Default::default()
            },
            multiview_mask: None,
            cache: None,
        })
    }
}
