//! The render world's half of a [`GpuSurface`]: deboor's shaders write into Bevy's vertex buffer.

use std::collections::HashMap;
use std::sync::Arc;

use bevy::platform::cell::SyncCell;
use bevy::prelude::*;
use bevy::render::mesh::allocator::{MeshAllocator, MeshAllocatorSettings, MeshBufferSlice};
use bevy::render::render_resource::BufferId;
use bevy::render::renderer::{
    RenderContext, RenderDevice, RenderGraph, RenderGraphSystems, RenderQueue,
};
use bevy::render::{RenderApp, RenderStartup};
use bevy::tasks::BoxedFuture;
use bevy::tasks::futures::{check_ready, now_or_never};
use deboor::gpu::{self, Context, Evaluator, GpuError};
use deboor::wgpu::{BufferUsages, CommandEncoder};

use crate::gpu_surface::{GpuSurface, Grid};

pub fn plugin(app: &mut App) {
    let Some(render_app) = app.get_sub_app_mut(RenderApp) else { return };
    let mut settings = render_app.world_mut().resource_mut::<MeshAllocatorSettings>();
    settings.extra_buffer_usages |= BufferUsages::STORAGE;
    render_app
        .add_systems(RenderStartup, attach)
        .add_systems(RenderGraph, write_vertices.in_set(RenderGraphSystems::Begin));
}

#[derive(Resource)]
struct Meshers {
    context: Context,
    by_mesh: HashMap<AssetId<Mesh>, State>,
}

enum State {
    Warming(SyncCell<BoxedFuture<'static, Result<Evaluator<2>, GpuError>>>),
    Warm(Box<Mesher>),
    Failed,
}

struct Mesher {
    evaluator: Evaluator<2>,
    /// The commands, with the buffer and the first vertex that they were made for.
    bound: Option<((BufferId, u32), gpu::Commands)>,
}

fn attach(mut commands: Commands, device: Res<RenderDevice>, queue: Res<RenderQueue>) {
    match Context::new(device.wgpu_device(), &queue) {
        Ok(context) => commands.insert_resource(Meshers { context, by_mesh: HashMap::new() }),
        Err(error) => error!("surfaces will not move: {error}"),
    }
}

fn write_vertices(
    meshers: If<ResMut<Meshers>>,
    surfaces: Query<&GpuSurface>,
    allocator: Res<MeshAllocator>,
    mut frame: RenderContext,
) {
    let Meshers { context, by_mesh } = meshers.0.into_inner();
    // What is left in here belongs to surfaces that are gone.
    let mut before = std::mem::take(by_mesh);
    for surface in &surfaces {
        let grid = &surface.grid;
        let mut state = before.remove(&grid.mesh).unwrap_or_else(|| {
            State::Warming(SyncCell::new(Box::pin(warm_up(context.clone(), grid.clone()))))
        });
        let vertices = allocator.mesh_vertex_slice(&grid.mesh);
        if let Err(error) = state.advance(surface, vertices, frame.command_encoder()) {
            error!("a surface will not move: {error}");
            state = State::Failed;
        }
        by_mesh.insert(grid.mesh, state);
    }
}

async fn warm_up(context: Context, grid: Arc<Grid>) -> Result<Evaluator<2>, GpuError> {
    let evaluator = Evaluator::new_async(&context, &grid.at_rest).await?;
    evaluator.warm_up_mesh_grid_async().await?;
    Ok(evaluator)
}

impl State {
    fn advance(
        &mut self,
        surface: &GpuSurface,
        vertices: Option<MeshBufferSlice>,
        encoder: &mut CommandEncoder,
    ) -> Result<(), GpuError> {
        // One poll a frame. On a task pool the future would spin while the device is busy.
        if let Self::Warming(future) = self
            && let Some(evaluator) = check_ready(future.get())
        {
            *self = Self::Warm(Box::new(Mesher { evaluator: evaluator?, bound: None }));
        }
        match (self, vertices) {
            (Self::Warm(mesher), Some(vertices)) => mesher.record(surface, vertices, encoder),
            _ => Ok(()),
        }
    }
}

impl Mesher {
    fn record(
        &mut self,
        surface: &GpuSurface,
        vertices: MeshBufferSlice,
        encoder: &mut CommandEncoder,
    ) -> Result<(), GpuError> {
        let Self { evaluator, bound } = self;
        // Bevy packs many meshes into one buffer, and replaces that when it grows.
        let (buffer, first) = (vertices.buffer, vertices.range.start);
        if bound.as_ref().is_none_or(|(place, _)| *place != (buffer.id(), first)) {
            let work = evaluator.mesh_grid_vertex_commands_async(surface.grid.sizes, buffer, first);
            *bound = now_or_never(work).transpose()?.map(|made| ((buffer.id(), first), made));
        }
        if let Some((_, commands)) = bound {
            evaluator.set_control_points(0, 0, &surface.control_points)?;
            commands.record(encoder);
        }
        Ok(())
    }
}
