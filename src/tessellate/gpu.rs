//! The same meshes with their vertices evaluated on a GPU.

use glam::{DAffine3, DVec2, Vec3};

use super::grid::grid_with;
use super::{Plan, TessellateError};
use crate::gpu::{Context, Evaluator};
use crate::mesh::MeshedModel;
use crate::model::Model;
use crate::{Batch, Outside};

impl Plan<'_> {
    /// [`mesh`](Self::mesh) on a GPU, in f32, with the vertices of all faces in one batch.
    ///
    /// The triangles and the positions that faces share are the same as on the CPU, bit for bit.
    pub fn mesh_on_gpu(&self, context: &Context) -> Result<MeshedModel, TessellateError> {
        let (mut surfaces, mut indices) = (Vec::new(), Vec::with_capacity(self.vertex_count()));
        let mut parameters: Vec<DVec2> = Vec::with_capacity(self.vertex_count());
        for part in &self.parts {
            for face in &part.faces {
                parameters.extend(&face.patch.uv);
                indices.resize(parameters.len(), surfaces.len() as u32);
                surfaces.push(face.surface.transform(DAffine3::from_translation(-part.origin))?);
            }
        }
        let mut rows = vec![Vec3::ZERO; 2 * parameters.len()];
        if !surfaces.is_empty() {
            let batch = Batch::indexed(&indices, &parameters).normals().outside(Outside::Clamp);
            Evaluator::new(context, &surfaces)?.evaluate(&batch, &mut rows)?;
        }
        self.assemble(&|first, _, _, vertices| {
            for (vertex, &[position, normal]) in
                vertices.iter_mut().zip(&rows.as_chunks().0[first..])
            {
                (vertex.position, vertex.normal) = (position, normal);
            }
            Ok(())
        })
    }
}

/// [`grid`](super::grid()) with the surfaces' vertices and triangles written by a GPU.
pub fn grid_on_gpu(
    context: &Context,
    model: &Model,
    sizes: [usize; 2],
) -> Result<MeshedModel, TessellateError> {
    grid_with(model, sizes, &|surfaces| Ok(Evaluator::new(context, surfaces)?.mesh_grid(sizes)?))
}
