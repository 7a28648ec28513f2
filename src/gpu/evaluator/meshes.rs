//! An evaluator's grid meshes.

use super::Evaluator;
use crate::gpu::kernel::Kernel;
use crate::gpu::mesh::Mesher;
use crate::gpu::programs::{program, programs};
use crate::gpu::variant::Request;
use crate::gpu::waiting::block_on;
use crate::gpu::{Commands, GpuError, MeshBuffers};
use crate::mesh::Mesh;
use crate::prepare::GridMesh;

impl Evaluator<2> {
    /// Compiles and checks the kernels of grid meshes now, so that the first mesh does neither.
    pub fn warm_up_mesh_grid(&self) -> Result<(), GpuError> {
        block_on(self.warm_up_mesh_grid_async())
    }

    /// [`warm_up_mesh_grid`](Self::warm_up_mesh_grid) without [waiting](crate::gpu#calls-that-never-wait).
    pub async fn warm_up_mesh_grid_async(&self) -> Result<(), GpuError> {
        self.context().in_turns(self.mesher([2, 2])).await.map(drop)
    }

    /// Meshes each surface with a grid and reads the mesh back, whatever its size. It is the mesh
    /// of [`cpu::mesh_grid`](crate::cpu::mesh_grid).
    pub fn mesh_grid(&self, sizes: [usize; 2]) -> Result<Mesh, GpuError> {
        block_on(self.mesh_grid_async(sizes))
    }

    /// [`mesh_grid`](Self::mesh_grid) without [waiting](crate::gpu#calls-that-never-wait).
    pub async fn mesh_grid_async(&self, sizes: [usize; 2]) -> Result<Mesh, GpuError> {
        let work = async { self.mesher(sizes).await?.read_back().await };
        self.context().in_turns(work).await
    }

    /// The same mesh in vertex and index buffers, which must each fit `max_buffer_size`. It waits
    /// only for kernels that are not yet [warm](Self::warm_up_mesh_grid).
    pub fn mesh_grid_buffers(&self, sizes: [usize; 2]) -> Result<MeshBuffers, GpuError> {
        block_on(self.context().in_turns(async { self.mesher(sizes).await?.buffers() }))
    }

    /// The work that writes that mesh's [vertices](crate::mesh::Vertex) into a buffer of yours,
    /// from the index `first_vertex` on. The rest of the buffer stays as it is, so it may be one
    /// in which an engine keeps many meshes.
    ///
    /// `out` needs `STORAGE` usage, and `first_vertex` no alignment. Positions are measured from
    /// [`origin`](Self::origin). The triangles do not depend on the control points, so take them
    /// once from [`cpu::mesh_grid`](crate::cpu::mesh_grid). It waits only for kernels that are not
    /// yet [warm](Self::warm_up_mesh_grid).
    pub fn mesh_grid_vertex_commands(
        &self,
        sizes: [usize; 2],
        out: &wgpu::Buffer,
        first_vertex: u32,
    ) -> Result<Commands, GpuError> {
        block_on(self.mesh_grid_vertex_commands_async(sizes, out, first_vertex))
    }

    /// [`mesh_grid_vertex_commands`](Self::mesh_grid_vertex_commands) without
    /// [waiting](crate::gpu#calls-that-never-wait).
    pub async fn mesh_grid_vertex_commands_async(
        &self,
        sizes: [usize; 2],
        out: &wgpu::Buffer,
        first_vertex: u32,
    ) -> Result<Commands, GpuError> {
        let work = async {
            let commands = self.mesher(sizes).await?.vertex_commands(out, first_vertex);
            self.context().confirm(commands).await
        };
        self.context().in_turns(work).await
    }

    async fn mesher(&self, sizes: [usize; 2]) -> Result<Mesher<'_>, GpuError> {
        let frame = GridMesh { origin: self.origin(), ..GridMesh::new(&self.host, sizes)? };
        let vertices = programs(&self.resident, Request::of_mesh()).await?;
        let triangles = program(self.context(), Kernel::GridTriangles).await?;
        Mesher::new(&self.resident, &self.host, frame, vertices, triangles)
    }
}
