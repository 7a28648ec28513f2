//! Grid meshes that shaders write.

use std::ops::Range;

use glam::DVec3;
use wgpu::BufferUsages as Usage;

use super::chunk::{Chunk, RowCost, aligned_binding};
use super::kernel::{CELLS_EACH, Kernel, STRIP_LINES};
use super::readback::{Producer, Waiter, read_into};
use super::resident::{Pipelines, Resident};
use super::{Commands, Context, GpuError};
use crate::batch::{Job, Query, Sites, Splines};
use crate::mesh::{Mesh, Vertex};
use crate::prepare::{GridMesh, SiteWriter};

/// A grid mesh that stays on the GPU, ready to draw.
///
/// Record its [`commands`](Self::commands) before the first draw, and again after moving control
/// points.
#[derive(Clone, Debug)]
pub struct MeshBuffers {
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
    frame: GridMesh,
    commands: Commands,
}

impl MeshBuffers {
    /// The layout of [`Vertex`]: position, normal and uv at shader locations 0, 1 and 2.
    pub const VERTEX_LAYOUT: wgpu::VertexBufferLayout<'static> = wgpu::VertexBufferLayout {
        array_stride: size_of::<Vertex>() as u64,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x2],
    };

    /// The work that fills the buffers.
    pub fn commands(&self) -> &Commands {
        &self.commands
    }

    /// The vertices, with `VERTEX`, `STORAGE` and `COPY_SRC` usage.
    pub fn vertices(&self) -> &wgpu::Buffer {
        &self.vertices
    }

    /// The `u32` indices of a triangle list, with `INDEX`, `STORAGE` and `COPY_SRC` usage.
    pub fn indices(&self) -> &wgpu::Buffer {
        &self.indices
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> u32 {
        self.frame.vertex_count() as u32
    }

    /// The number of indices to draw.
    pub fn index_count(&self) -> u32 {
        3 * self.frame.triangle_count() as u32
    }

    /// What positions are measured from.
    pub fn origin(&self) -> DVec3 {
        self.frame.origin
    }
}

/// The two halves of a grid mesh.
pub(super) struct Mesher<'a> {
    vertices: Vertices<'a>,
    triangles: Triangles<'a>,
    frame: GridMesh,
}

impl<'a> Mesher<'a> {
    pub fn new(
        resident: &'a Resident,
        surfaces: &'a dyn Splines,
        sizes: [usize; 2],
        pipelines: Pipelines<'_>,
    ) -> Result<Self, GpuError> {
        let frame =
            GridMesh { origin: resident.encoding.origin, ..GridMesh::new(surfaces, sizes)? };
        Ok(Self {
            vertices: Vertices::new(resident, surfaces, sizes, pipelines)?,
            triangles: Triangles::new(&resident.context, frame, pipelines)?,
            frame,
        })
    }

    pub async fn read_back(&self, waiter: Waiter) -> Result<Mesh, GpuError> {
        let mut mesh = Mesh::default();
        self.frame.shape(&mut mesh)?;
        read_into(&self.vertices, waiter, bytemuck::cast_slice_mut(&mut mesh.vertices)).await?;
        read_into(&self.triangles, waiter, bytemuck::cast_slice_mut(&mut mesh.triangles)).await?;
        Ok(mesh)
    }

    pub fn buffers(&self) -> Result<MeshBuffers, GpuError> {
        let (context, frame) = (self.triangles.context, self.frame);
        if u32::try_from(3 * frame.triangle_count()).is_err() {
            return Err(crate::BatchError::TooLarge.into());
        }
        let buffer = |what, bytes: usize, usage| {
            context.guarded(|| {
                context.buffer(what, bytes as u64, usage | Usage::STORAGE | Usage::COPY_SRC)
            })
        };
        let vertices =
            buffer("the vertices", frame.vertex_count() * size_of::<Vertex>(), Usage::VERTEX)?;
        let indices =
            buffer("the indices", frame.triangle_count() * size_of::<[u32; 3]>(), Usage::INDEX)?;
        let mut commands = Commands::default();
        self.vertices.add_all(&vertices, &mut commands)?;
        self.triangles.add_all(&indices, &mut commands)?;
        Ok(MeshBuffers { vertices, indices, frame, commands })
    }
}

/// A row is one line of the grid.
pub(super) struct Vertices<'a> {
    resident: &'a Resident,
    sizes: [usize; 3],
    sites: SiteWriter<'a>,
    pipelines: Vec<wgpu::ComputePipeline>,
    chunks: Vec<Chunk>,
}

impl<'a> Vertices<'a> {
    pub fn new(
        resident: &'a Resident,
        surfaces: &'a dyn Splines,
        [lines, length]: [usize; 2],
        pipelines: Pipelines<'_>,
    ) -> Result<Self, GpuError> {
        let sizes = [lines, length, 1];
        let job = Job::new(surfaces, 2, Sites::Grid { sizes, at: None }, Query::default())?;
        let control_points = length * resident.largest_piece();
        let cost =
            RowCost { bytes: length * size_of::<Vertex>(), invocations: length, control_points };
        let chunks = Chunk::cut(surfaces.count(), lines, cost.max_rows(&resident.context)?);
        let pipelines =
            resident.banks.iter().map(|bank| pipelines(&Kernel::GridVertices(bank.subject)));
        let sites = SiteWriter::new(job, resident.encoding.precision, false);
        Ok(Self { resident, sizes, sites, pipelines: pipelines.collect::<Result<_, _>>()?, chunks })
    }
}

impl Producer for Vertices<'_> {
    fn context(&self) -> &Context {
        &self.resident.context
    }

    fn row_bytes(&self) -> usize {
        self.sizes[1] * size_of::<Vertex>()
    }

    fn chunks(&self) -> &[Chunk] {
        &self.chunks
    }

    fn add(
        &self,
        chunk: &Chunk,
        output: &wgpu::Buffer,
        bytes: Range<usize>,
        commands: &mut Commands,
    ) -> Result<(), GpuError> {
        let strips = chunk.splines.len() * chunk.sites.len().div_ceil(STRIP_LINES);
        let mut job = chunk.uniform(self.sizes, strips * self.sizes[1]);
        let (output, skipped) = aligned_binding(self.context(), output, bytes);
        job.output_start = (skipped / size_of::<Vertex>()) as u32;
        let sites = self.sites.grids(chunk.splines.clone(), self.sizes)?;
        let input = self.context().upload("parameters", &sites, Usage::STORAGE)?;
        let buffers = [input.as_entire_buffer_binding(), output];
        self.resident.dispatch(&self.pipelines, chunk.splines.clone(), job, buffers, commands)
    }
}

/// A row is one cell of the grid, which has two triangles.
pub(super) struct Triangles<'a> {
    context: &'a Context,
    sizes: [usize; 3],
    pipeline: wgpu::ComputePipeline,
    chunks: Vec<Chunk>,
}

impl<'a> Triangles<'a> {
    const CELL_BYTES: usize = size_of::<[u32; 6]>();

    pub fn new(
        context: &'a Context,
        frame: GridMesh,
        pipelines: Pipelines<'_>,
    ) -> Result<Self, GpuError> {
        let cost = RowCost { bytes: Self::CELL_BYTES, invocations: 1, control_points: 1 };
        // Whole alignments of cells, so that every chunk starts where a binding can.
        let unit = context.limits().min_storage_buffer_offset_alignment as usize / 8;
        let max_rows = (cost.max_rows(context)? / unit).max(1) * unit;
        Ok(Self {
            context,
            sizes: [frame.sizes[0], frame.sizes[1], 1],
            pipeline: pipelines(&Kernel::GridTriangles)?,
            chunks: Chunk::cut(1, frame.triangle_count() / 2, max_rows),
        })
    }
}

impl Producer for Triangles<'_> {
    fn context(&self) -> &Context {
        self.context
    }

    fn row_bytes(&self) -> usize {
        Self::CELL_BYTES
    }

    fn chunks(&self) -> &[Chunk] {
        &self.chunks
    }

    fn add(
        &self,
        chunk: &Chunk,
        output: &wgpu::Buffer,
        bytes: Range<usize>,
        commands: &mut Commands,
    ) -> Result<(), GpuError> {
        let job = chunk.uniform(self.sizes, chunk.rows.len().div_ceil(CELLS_EACH));
        let (output, _) = aligned_binding(self.context, output, bytes);
        commands.push(self.context, &self.pipeline, job, &[(2, output)])
    }
}
