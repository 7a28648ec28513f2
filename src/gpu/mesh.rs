//! Grid meshes that shaders write.

use std::ops::Range;

use glam::DVec3;
use wgpu::BufferUsages as Usage;

use super::chunk::{Chunk, JobUniform, RowCost, aligned_binding};
use super::input::MAX_EVEN_SIZE;
use super::kernel::{CELL_BYTES, Program};
use super::producer::{Producer, Recording, read_bytes};
use super::resident::Resident;
use super::rows::{JOB, OUTPUT, Rows, check_buffer};
use super::tuning::Tuning;
use super::variant::Request;
use super::{Commands, Context, GpuError};
use crate::BatchError;
use crate::batch::{Job, Query, Sites, Splines};
use crate::mesh::{Mesh, Vertex};
use crate::prepare::GridMesh;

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
    vertices: Rows<'a>,
    triangles: Triangles<'a>,
    frame: GridMesh,
}

impl<'a> Mesher<'a> {
    /// `vertices` has a program for each bank.
    pub fn new(
        resident: &'a Resident,
        surfaces: &'a dyn Splines,
        frame: GridMesh,
        vertices: Vec<Program>,
        triangles: Program,
    ) -> Result<Self, GpuError> {
        if frame.sizes.iter().any(|&size| size > MAX_EVEN_SIZE) {
            return Err(BatchError::TooLarge.into());
        }
        let sites = Sites::even_grid([frame.sizes[0], frame.sizes[1], 1]);
        let job = Job::new(surfaces, 2, sites, Query::default())?;
        let (context, tuning) = (&resident.context, resident.context.tuning()?);
        Ok(Self {
            vertices: Rows::new(resident, job, Request::of_mesh(), vertices, tuning),
            triangles: Triangles { context, frame, program: triangles, tuning },
            frame,
        })
    }

    pub async fn read_back(&self) -> Result<Mesh, GpuError> {
        let mut mesh = Mesh::default();
        self.frame.shape(&mut mesh)?;
        read_bytes(&self.vertices, bytemuck::cast_slice_mut(&mut mesh.vertices)).await?;
        read_bytes(&self.triangles, bytemuck::cast_slice_mut(&mut mesh.triangles)).await?;
        Ok(mesh)
    }

    pub fn buffers(&self) -> Result<MeshBuffers, GpuError> {
        let (context, frame) = (self.triangles.context, self.frame);
        if u32::try_from(3 * frame.triangle_count()).is_err() {
            return Err(BatchError::TooLarge.into());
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
        let mut recording = Recording::lasting(context);
        self.vertices.add_all(&vertices, 0, &mut recording)?;
        self.triangles.add_all(&indices, 0, &mut recording)?;
        Ok(MeshBuffers { vertices, indices, frame, commands: recording.commands })
    }

    pub fn vertex_commands(
        &self,
        out: &wgpu::Buffer,
        first_vertex: u32,
    ) -> Result<Commands, GpuError> {
        // With 32-bit addresses, the end of the range can overflow.
        let first = first_vertex as usize;
        let end = first.checked_add(self.frame.vertex_count());
        let end = end.and_then(|end| end.checked_mul(size_of::<Vertex>()));
        check_buffer("vertex", out, end.ok_or(BatchError::TooLarge)?)?;
        self.vertices.commands(out, first)
    }
}

/// A row is one cell of the grid, which has two triangles.
pub(super) struct Triangles<'a> {
    pub context: &'a Context,
    pub frame: GridMesh,
    pub program: Program,
    pub tuning: Tuning,
}

impl Producer for Triangles<'_> {
    fn context(&self) -> &Context {
        self.context
    }

    fn row_bytes(&self) -> usize {
        CELL_BYTES
    }

    fn chunks(&self, max_bytes: u64) -> Result<Vec<Chunk>, GpuError> {
        let cost = RowCost { bytes: CELL_BYTES, invocations: 1, control_points: 1 };
        let cells = self.frame.triangle_count() / 2;
        Ok(Chunk::cut(1, [cells, 1, 1], cost.max_rows(self.context, max_bytes)?).collect())
    }

    fn add(
        &self,
        chunk: &Chunk,
        output: &wgpu::Buffer,
        bytes: Range<usize>,
        recording: &mut Recording<'_>,
    ) -> Result<(), GpuError> {
        let (context, [lines, length]) = (self.context, self.frame.sizes);
        let turns = self.tuning.turns(chunk.rows.len(), self.tuning.row_turns);
        let (output, skipped) = aligned_binding(context, output, bytes);
        let job = JobUniform {
            first: [chunk.rows.start as u32, 0, 0],
            last: [lines as u32 - 1, length as u32 - 1, 0],
            output_start: (skipped / size_of::<[u32; 2]>()) as u32,
            turns: turns as u32,
            ..chunk.uniform()
        };
        let job = job.upload(context)?;
        let groups = context.groups_for(chunk.rows.len().div_ceil(turns), self.tuning.workgroup);
        let buffers = [(JOB, job.as_entire_buffer_binding()), (OUTPUT, output)];
        recording.commands.push(context, "triangles", &self.program.main, groups, buffers);
        Ok(())
    }
}
