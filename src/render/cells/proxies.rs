//! Meshes from the CPU, uploaded once for all instances of their parts.

use std::ops::Range;

use glam::{DAffine3, DVec2, DVec3, Vec2};
use wgpu::BufferUsages as Usage;

use super::space::Space;
use crate::gpu::Context;
use crate::mesh::{Mesh, MeshedModel, Vertex};
use crate::model::{Geometry, Model};
use crate::render::RenderError;
use crate::render::vertex::{PaintedVertex, Placement, packed};
use crate::{Batch, BatchError, Outside, Surface, cpu};

/// Curvature is cut off here, in a mesh's own size, so that it can be interpolated next to a cusp.
const MAX_CURVATURE: f64 = 1e6;

#[derive(Clone, Debug)]
pub struct Meshes {
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
    pub placements: wgpu::Buffer,
    /// The indices and the placements of each part.
    pub draws: Vec<[Range<u32>; 2]>,
}

impl Meshes {
    /// `model` is what was meshed. Each part's instances must follow each other.
    pub fn new(
        context: &Context,
        model: &Model,
        meshed: &MeshedModel,
        space: &Space,
    ) -> Result<Self, RenderError> {
        let (mut vertices, mut indices, mut placements) = (Vec::new(), Vec::new(), Vec::new());
        let mut draws = Vec::new();
        for instances in meshed.instances.chunk_by(|a, b| a.part == b.part) {
            let mesh = &meshed.meshes[instances[0].part];
            let (base, first_index, first_placement) =
                (vertices.len(), indices.len(), placements.len());
            let unit = unit_of(mesh);
            vertices.extend(painted(model, mesh, unit)?);
            indices.extend(mesh.triangles.as_flattened().iter().map(|index| base as u32 + index));
            let own =
                DAffine3::from_translation(mesh.origin) * DAffine3::from_scale(DVec3::splat(unit));
            placements.extend(instances.iter().map(|instance| {
                Placement::new(space.after(instance.transform * own), instance.color)
            }));
            let ranges = [first_index..indices.len(), first_placement..placements.len()];
            draws.push(ranges.map(|range| range.start as u32..range.end as u32));
        }
        draws.retain(|[indices, _]| !indices.is_empty());
        let upload = |what, bytes, usage| context.upload(what, bytes, usage | Usage::VERTEX);
        Ok(context.guarded(|| {
            Ok(Self {
                vertices: upload("the vertices", bytemuck::cast_slice(&vertices), Usage::STORAGE)?,
                indices: upload("the indices", bytemuck::cast_slice(&indices), Usage::INDEX)?,
                placements: upload(
                    "the instances",
                    bytemuck::cast_slice(&placements),
                    Usage::VERTEX,
                )?,
                draws,
            })
        })?)
    }

    pub fn triangle_count(&self) -> usize {
        self.draws.iter().map(|[indices, placements]| indices.len() / 3 * placements.len()).sum()
    }

    pub fn vertex_count(&self) -> usize {
        self.vertices.size() as usize / size_of::<PaintedVertex>()
    }
}

/// A length near the mesh's size, so that its instances' matrices are near 1.
fn unit_of(mesh: &Mesh) -> f64 {
    let reach = mesh.vertices.iter().map(|vertex| vertex.position.abs().max_element());
    reach.fold(f32::MIN_POSITIVE, f32::max).into()
}

fn painted(model: &Model, mesh: &Mesh, unit: f64) -> Result<Vec<PaintedVertex>, BatchError> {
    let scaled = |&vertex: &Vertex| PaintedVertex {
        vertex: Vertex { position: vertex.position / unit as f32, ..vertex },
        ..PaintedVertex::default()
    };
    let mut vertices: Vec<PaintedVertex> = mesh.vertices.iter().map(scaled).collect();
    for group in &mesh.groups {
        let used = || mesh.triangles[group.triangles.clone()].as_flattened().iter();
        if let (Some(&first), Some(&last)) = (used().min(), used().max()) {
            let own = &mut vertices[first as usize..=last as usize];
            own.iter_mut().for_each(|vertex| vertex.color = packed(group.color));
            if let Geometry::Face(face) = &model.shapes()[group.shape].geometry {
                add_curvature(&face.surface, own, unit)?;
            }
        }
    }
    Ok(vertices)
}

fn add_curvature(
    surface: &Surface,
    vertices: &mut [PaintedVertex],
    unit: f64,
) -> Result<(), BatchError> {
    let [u, v] = surface.domain();
    let (start, size) = (DVec2::new(u[0], v[0]), DVec2::new(u[1] - u[0], v[1] - v[0]));
    let at: Vec<DVec2> =
        vertices.iter().map(|own| start + size * own.vertex.uv.as_dvec2()).collect();
    let mut rows = vec![[0.0f64; 8]; at.len()];
    let batch = Batch::points(&at).normals().curvature().outside(Outside::Clamp);
    cpu::evaluate(surface, &batch, rows.as_flattened_mut())?;
    for (own, [.., x, y, z, gaussian, mean]) in vertices.iter_mut().zip(rows) {
        let front = own.vertex.normal.as_dvec3().dot(DVec3::new(x, y, z)).signum();
        let both = [gaussian.abs().sqrt().copysign(gaussian), front * mean];
        let kept = both.map(|k| {
            if k.is_nan() { 0.0 } else { (unit * k).clamp(-MAX_CURVATURE, MAX_CURVATURE) }
        });
        own.curvature = Vec2::from(kept.map(|k| k as f32));
    }
    Ok(())
}
