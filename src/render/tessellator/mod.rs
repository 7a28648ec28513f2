//! Meshes that compute shaders make anew for each view.

mod buffers;
pub(super) mod control_net;
mod instances;
pub(super) mod kernels;
mod known_answer;
mod moving;
mod options;
mod placing;
pub(super) mod proxies;
pub(super) mod set_up;
mod specimen;
pub(super) mod statistics;
pub(super) mod view;

use std::mem::offset_of;
use std::sync::{Mutex, PoisonError};

use glam::DVec3;

use self::buffers::Buffers;
use self::control_net::{ControlNet, NetKernels};
use self::instances::Instances;
use self::kernels::{Binding, Kernels, Variant};
pub use self::options::TessellatorOptions;
pub use self::proxies::Proxies;
use self::statistics::Indirect;
pub use self::statistics::Statistics;
use self::view::Frame;
pub use self::view::View;
use super::cells::Cells;
use super::patches::Patches;
use super::space::Space;
use super::{RenderError, device};
use crate::gpu::{Commands, Context, GpuError, MeshBuffers, block_on};
use crate::tessellate::Note;

/// Surfaces or a model on the GPU, meshed there for each frame's camera, to draw with your own
/// pipeline.
///
/// Each face is cut as finely as its distance calls for, and what is out of view is skipped.
/// Faces that share a border are joined without cracks, whatever their degrees, knots and
/// directions. A frame reads nothing back and makes no buffer, and the same view gives the same
/// bytes. [`from_model`](Self::from_model) takes trimmed faces, curves and instances too.
///
/// ```
/// use deboor::glam::{DVec3, dcamera::rh::{proj::directx, view}};
/// use deboor::render::{Tessellator, View};
/// use deboor::{Surface, gpu::Context};
///
/// let context = Context::request()?;
/// let tessellator = Tessellator::new(&context, &Surface::torus(1.0, 0.4)?)?;
///
/// // For each frame:
/// let camera = directx::perspective(0.6, 4.0 / 3.0, 0.1, 100.0)
///     * view::look_at_mat4(DVec3::new(0.0, -4.0, 3.0), DVec3::ZERO, DVec3::Z);
/// tessellator.set_view(&View::new(camera, [800, 600]))?;
/// let mut encoder = context.device().create_command_encoder(&Default::default());
/// tessellator.record(&mut encoder);
/// // Here begin a render pass, set your pipeline, and call `tessellator.draw(&mut pass)`.
/// context.queue().submit([encoder.finish()]);
///
/// assert_eq!(tessellator.statistics()?.coarsening, 1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Tessellator {
    context: Context,
    /// Those of surfaces, whose control points may move. A model has none here.
    patches: Patches,
    net_kernels: Option<NetKernels>,
    /// Once there is one, it holds the control points, and those in `patches` are out of date.
    control_net: Mutex<Option<ControlNet>>,
    patch_count: usize,
    instances: Instances,
    /// The vertices' coordinates.
    space: Space,
    loose_count: usize,
    notes: Vec<Note>,
    /// What is the same in every frame.
    frame: Frame,
    buffers: Buffers,
    proxies: Option<Proxies>,
    commands: Commands,
}

impl Tessellator {
    /// The layout of the [`vertices`](Self::vertices) of surfaces, which is that of a grid mesh. Those
    /// of a model have [`ModelVertex::LAYOUT`](super::ModelVertex::LAYOUT).
    pub const VERTEX_LAYOUT: wgpu::VertexBufferLayout<'static> = MeshBuffers::VERTEX_LAYOUT;

    fn with_kernels(
        context: &Context,
        (cells, space): (&Cells, Space),
        triangles: Option<usize>,
        variant: Variant,
        kernels: &Kernels,
    ) -> Result<Self, RenderError> {
        let capacity = buffers::capacity(context, cells.slot_count, triangles, variant);
        let frame = Frame {
            capacity: capacity.map(|count| count as u32),
            slot_count: cells.slot_count as u32,
            release: cells.release as f32,
            instance_count: cells.instance_count as u32,
            ..Frame::default()
        };
        let (buffers, proxies, commands) = context.guarded(|| {
            let buffers = Buffers::new(context, cells, capacity, variant.vertex_bytes())?;
            let commands = buffers.commands(context, kernels, &frame);
            let proxies =
                cells.proxies.as_ref().map(|(meshes, _)| Proxies::new(context, meshes, &buffers));
            Ok((buffers, proxies.transpose()?, commands))
        })?;
        let coarsest = Frame { nearest: 1.0, tolerance: f32::MAX.sqrt(), ..frame };
        device::write(context, &buffers[Binding::Frame], &coarsest)?;
        Ok(Self {
            context: context.clone(),
            patches: Patches::default(),
            net_kernels: None,
            control_net: Mutex::default(),
            patch_count: cells.patches.len(),
            instances: Instances::default(),
            space,
            loose_count: 0,
            notes: Vec::new(),
            frame,
            buffers,
            proxies,
            commands,
        })
    }

    /// Sets the camera, from the queue's next submission on. So each view needs a submission, or
    /// a tessellator, of its own. Until one is set, the mesh is as coarse as can be.
    pub fn set_view(&self, view: &View) -> Result<(), RenderError> {
        self.set_view_from(view, self.origin())
    }

    /// The same for a view in whose coordinates the vertices' zero is at `origin`.
    pub(super) fn set_view_from(&self, view: &View, origin: DVec3) -> Result<(), RenderError> {
        let frame = view.frame(origin, self.frame)?;
        Ok(device::write(&self.context, &self.buffers[Binding::Frame], &frame)?)
    }

    /// Records the work that fills the buffers, as one compute pass.
    pub fn record(&self, encoder: &mut wgpu::CommandEncoder) {
        self.commands.record(encoder);
    }

    /// The work that [`record`](Self::record) records, to put into your own compute pass or to time.
    pub fn commands(&self) -> &Commands {
        &self.commands
    }

    /// Draws the mesh with the pass's pipeline, from vertex buffer 0.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>) {
        pass.set_vertex_buffer(0, self.vertices().slice(..));
        pass.set_index_buffer(self.indices().slice(..), wgpu::IndexFormat::Uint32);
        pass.draw_indexed_indirect(self.indirect(), 0);
    }

    /// Draws a model's curves and edges with the pass's pipeline, as a line list from vertex buffer 0.
    pub fn draw_segments(&self, pass: &mut wgpu::RenderPass<'_>) {
        pass.set_vertex_buffer(0, self.vertices().slice(..));
        pass.set_index_buffer(self.segments().slice(..), wgpu::IndexFormat::Uint32);
        pass.draw_indexed_indirect(self.indirect(), offset_of!(Indirect, segments) as u64);
    }

    /// What draws the distant instances of a model that has too many to cut them all. If there are
    /// proxies, draw them too.
    pub fn proxies(&self) -> Option<&Proxies> {
        self.proxies.as_ref()
    }

    /// Waits for the last submitted frame, and reads what it came to.
    pub fn statistics(&self) -> Result<Statistics, RenderError> {
        block_on(self.statistics_async())
    }

    /// [`statistics`](Self::statistics) without [waiting](crate::gpu#calls-that-never-wait).
    pub async fn statistics_async(&self) -> Result<Statistics, RenderError> {
        Ok(self.context.read_async::<Indirect>(self.indirect()).await?[0].statistics())
    }

    /// [`statistics`](Self::statistics) through a callback: `receive` is called during a later
    /// submission or poll of the device.
    pub fn request_statistics(
        &self,
        receive: impl FnOnce(Result<Statistics, RenderError>) + Send + 'static,
    ) -> Result<(), RenderError> {
        let receive = |read: Result<Vec<Indirect>, GpuError>| {
            receive(read.map(|read| read[0].statistics()).map_err(Into::into));
        };
        Ok(self.context.read_later(self.indirect(), receive)?)
    }

    /// Each a [`Vertex`](crate::mesh::Vertex) or, of a model, a [`ModelVertex`](super::ModelVertex), with `VERTEX`, `STORAGE` and `COPY_SRC` usage.
    pub fn vertices(&self) -> &wgpu::Buffer {
        &self.buffers[Binding::Vertices]
    }

    /// The `u32` indices of a triangle list, with `INDEX`, `STORAGE` and `COPY_SRC` usage.
    /// Triangles run anticlockwise as seen from the side of their normals.
    pub fn indices(&self) -> &wgpu::Buffer {
        &self.buffers[Binding::Indices]
    }

    /// The `u32` indices of a line list, with the same usage: a model's curves, and the edges that the
    /// view asks for. Each face has its own side of an edge, on its own vertices.
    pub fn segments(&self) -> &wgpu::Buffer {
        &self.buffers[Binding::Segments]
    }

    /// A buffer that starts with the arguments of `draw_indexed_indirect`.
    pub fn indirect(&self) -> &wgpu::Buffer {
        &self.buffers[Binding::Indirect]
    }

    /// What positions are measured from: zero, unless the surfaces lie far from there.
    pub fn origin(&self) -> DVec3 {
        self.space.center
    }

    /// The number of Bezier patches that the surfaces were cut into. Parts with trimmed faces have none.
    pub fn patch_count(&self) -> usize {
        self.patch_count
    }

    /// The shapes of a model that are left out or fall short, in its order.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The sides of patches that run along another and could not be joined to it, because a gap
    /// lies between them or their parameters run at different paces. Cracks may show there;
    /// [`from_model`](Self::from_model) closes them.
    pub fn loose_edge_count(&self) -> usize {
        self.loose_count
    }

    /// The dispatches of a frame, which are the same for any surfaces or model.
    pub fn dispatch_count(&self) -> usize {
        self.commands.dispatch_count()
    }

    /// The size of all its buffers, in bytes.
    pub fn buffer_bytes(&self) -> u64 {
        let net = self.control_net.lock().unwrap_or_else(PoisonError::into_inner);
        self.buffers.bytes()
            + self.proxies.as_ref().map_or(0, |proxies| proxies.bytes)
            + net.as_ref().map_or(0, ControlNet::bytes)
    }
}
