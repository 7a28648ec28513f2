//! One fixed mesh of each part, for instances that are too many to be given cells of their own.

use glam::{DVec2, DVec3, Vec2};

use super::records::PartRecord;
use crate::mesh::{Mesh, MeshedModel, Vertex};
use crate::model::{Geometry, Model};
use crate::render::RenderError;
use crate::render::flags::{PADDING, RUN, SOLID, WIRE, flag};
use crate::render::space::Space;
use crate::render::vertex::ModelVertex;
use crate::tessellate::{Options, Plan, TessellateError};
use crate::{Batch, BatchError, Outside, Surface, cpu};

/// The tolerance, as a fraction of the model's radius. It serves a whole view of any usual size, and
/// a closer one until few enough instances are left in it.
const TOLERANCE: f64 = 2.5e-4;
/// A mesh that is too large even at this would no longer look like the model.
const COARSEST_TOLERANCE: f64 = 0.05;
/// Curvature is cut off here, in a part's own size, so that it can be interpolated next to a cusp.
const MAX_CURVATURE: f64 = 1e6;

/// The meshes of all parts, each in its own space.
#[derive(Default)]
pub struct ProxyMeshes {
    pub vertices: Vec<ModelVertex>,
    pub indices: Vec<u32>,
}

/// The model's mesh, as fine as proxies should be if that takes at most so many triangles.
pub fn mesh(model: &Model, radius: f64, most: usize) -> Result<MeshedModel, TessellateError> {
    let mut tolerance = TOLERANCE;
    loop {
        match Plan::new(model, &Options::new().max_triangles(most).tolerance(tolerance * radius)) {
            Err(TessellateError::TooManyTriangles { estimate, limit })
                if tolerance < COARSEST_TOLERANCE =>
            {
                tolerance =
                    (tolerance * (estimate / limit as f64).max(2.0)).min(COARSEST_TOLERANCE);
            }
            plan => return plan?.mesh(),
        }
    }
}

impl ProxyMeshes {
    /// Adds the mesh of a part, and tells its record where that is.
    pub fn add(
        &mut self,
        model: &Model,
        mesh: &Mesh,
        space: &Space,
        record: &mut PartRecord,
    ) -> Result<(), RenderError> {
        let base = self.vertices.len() as u32;
        self.add_vertices(model, mesh, space, record.first_shape)?;
        record.proxy_starts[0] = self.indices.len() as u32;
        record.proxy_triangles = mesh.triangles.len() as u32;
        self.add_runs(mesh.triangles.iter().map(|corners| corners.map(|index| base + index)));

        let mut segments = Vec::new();
        for group in &mesh.groups {
            for points in &mesh.polylines[group.polylines.clone()] {
                let (first, shape) =
                    (self.vertices.len() as u32, group.shape as u32 - record.first_shape);
                self.vertices.extend(points.iter().map(|&point| ModelVertex {
                    vertex: Vertex { position: space.inside(point).as_vec3(), ..Vertex::default() },
                    shape,
                    flags: WIRE,
                    ..ModelVertex::default()
                }));
                // A curve that is a single point shows as a dot.
                let last = first + points.len() as u32 - 1;
                segments
                    .extend((first..last.max(first + 1)).map(|start| [start, last.min(start + 1)]));
            }
        }
        record.proxy_starts[1] = self.indices.len() as u32;
        record.curve_runs = self.add_runs(segments.into_iter());
        let edges = mesh.edge_polylines().filter(|(edge, _)| !edge.is_seam);
        let segments = edges.flat_map(|(_, vertices)| vertices.array_windows());
        record.edge_runs = self.add_runs(segments.map(|&[from, to]| [base + from, base + to]));
        Ok(())
    }

    /// Gives the number of runs.
    fn add_runs<const N: usize>(&mut self, primitives: impl Iterator<Item = [u32; N]>) -> u32 {
        let start = self.indices.len();
        self.indices.extend(primitives.flatten());
        let runs = (self.indices.len() - start).div_ceil(N * RUN);
        self.indices.resize(start + runs * N * RUN, PADDING);
        runs as u32
    }

    fn add_vertices(
        &mut self,
        model: &Model,
        mesh: &Mesh,
        space: &Space,
        first_shape: u32,
    ) -> Result<(), BatchError> {
        let base = self.vertices.len();
        self.vertices.extend(mesh.vertices.iter().map(|vertex| ModelVertex {
            vertex: Vertex { position: space.inside(mesh.position(vertex)).as_vec3(), ..*vertex },
            ..ModelVertex::default()
        }));
        for group in &mesh.groups {
            let used = || mesh.triangles[group.triangles.clone()].as_flattened().iter();
            if let (Some(&first), Some(&last)) = (used().min(), used().max()) {
                let own = &mut self.vertices[base..][first as usize..=last as usize];
                let label = (group.shape as u32 - first_shape, flag(SOLID, group.solid.is_some()));
                own.iter_mut().for_each(|vertex| (vertex.shape, vertex.flags) = label);
                if let Geometry::Face(face) = &model.shapes()[group.shape].geometry {
                    add_curvature(&face.surface.with_dimension(3)?, own, space.radius)?;
                }
            }
        }
        Ok(())
    }
}

fn add_curvature(
    surface: &Surface,
    vertices: &mut [ModelVertex],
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
