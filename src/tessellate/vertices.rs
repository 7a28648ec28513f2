//! Evaluating a plan's vertices in batches, on either device, and putting the meshes together.

use glam::{DVec2, DVec3, Vec3};

use super::error::TessellateError;
use super::part::{GivenFace, Planned, PlannedFace};
use super::plan::Plan;
use crate::mesh::{Group, Mesh, MeshedModel, Vertex};
use crate::model::{Model, Part, Shape};
use crate::sort::Arrange;
use crate::{Batch, Outside, cpu, parallel};

/// The most vertices in one batch on the CPU, which bounds the memory for their f64 results.
const CPU_BATCH: usize = 1 << 16;

/// Writes the positions and normals of a face, given the number of vertices before it in the whole
/// plan, the face, and its part's origin.
type Evaluate<'a> = &'a (
        dyn Fn(usize, &PlannedFace<'_>, DVec3, &mut [Vertex]) -> Result<(), TessellateError> + Sync
    );

impl Plan<'_> {
    /// Evaluates the vertices on the CPU.
    pub fn mesh(&self) -> Result<MeshedModel, TessellateError> {
        self.assemble(&|_, face, origin, vertices| {
            let batches = vertices.chunks_mut(CPU_BATCH).zip(face.mesh.uv.chunks(CPU_BATCH));
            let done = parallel::try_map(batches, 1, |(vertices, uv)| {
                let mut rows = vec![DVec3::ZERO; 2 * uv.len()];
                let batch = Batch::points(uv).normals().outside(Outside::Clamp);
                cpu::evaluate(&*face.surface, &batch, &mut rows)?;
                for (vertex, &[position, normal]) in vertices.iter_mut().zip(rows.as_chunks().0) {
                    (vertex.position, vertex.normal) =
                        ((position - origin).as_vec3(), normal.as_vec3());
                }
                Ok(())
            });
            done.map(drop)
        })
    }

    pub(super) fn assemble(&self, evaluate: Evaluate<'_>) -> Result<MeshedModel, TessellateError> {
        let mut before = 0;
        let count =
            |part: &Planned<'_>| part.faces.iter().map(|face| face.mesh.uv.len()).sum::<usize>();
        let advance = |part| {
            let next = before + count(part);
            std::mem::replace(&mut before, next)
        };
        let firsts: Vec<usize> = self.parts.iter().map(advance).collect();
        let parts = self.parts.iter().zip(self.model.parts()).zip(firsts);
        let meshes = parallel::try_map(parts, 1, |((planned, part), first)| {
            let mut mesh = planned.triangles(first, evaluate)?;
            (mesh.polyline_parameters, mesh.polylines) = planned
                .polylines
                .iter()
                .map(|(_, polyline)| polyline.iter().copied().unzip())
                .unzip();
            mesh.edges.clone_from(&planned.structure.edges);
            mesh.edge_vertices.clone_from(&planned.structure.edge_vertices);
            let faces = planned
                .faces
                .iter()
                .map(|face| (face.shape, face.mesh.triangles.len(), face.solid));
            let given = planned
                .given
                .iter()
                .map(|face| (face.shape, face.triangles.corners().len(), face.solid));
            let mut faces: Vec<_> = faces.chain(given).collect();
            faces.arrange_by_key(|face| face.0);
            let faces = faces.into_iter();
            label(&mut mesh, self.model, part, faces, planned.polylines.iter().map(|line| line.0));
            Ok::<_, TessellateError>(mesh)
        })?;
        Ok(placed(self.model, meshes, Some(self.tolerance())))
    }
}

impl Planned<'_> {
    fn triangles(&self, first: usize, evaluate: Evaluate<'_>) -> Result<Mesh, TessellateError> {
        let meshes = || self.faces.iter().map(|face| &face.mesh);
        let mut mesh = Mesh {
            origin: self.origin,
            vertices: bytemuck::zeroed_vec(meshes().map(|mesh| mesh.uv.len()).sum()),
            triangles: bytemuck::zeroed_vec(meshes().map(|mesh| mesh.triangles.len()).sum()),
            ..Mesh::default()
        };
        let (mut vertices, mut triangles) = (&mut mesh.vertices[..], &mut mesh.triangles[..]);
        let (mut jobs, mut base) = (Vec::with_capacity(self.faces.len()), 0);
        for face in &self.faces {
            let own_vertices = vertices.split_off_mut(..face.mesh.uv.len());
            let own_triangles = triangles.split_off_mut(..face.mesh.triangles.len());
            jobs.push((
                face,
                base,
                own_vertices.unwrap_or_default(),
                own_triangles.unwrap_or_default(),
            ));
            base += face.mesh.uv.len();
        }
        parallel::try_map(jobs, 1, |(face, base, vertices, triangles)| {
            match face.mesh.normal {
                Some(normal) => vertices.iter_mut().for_each(|vertex| vertex.normal = normal),
                None => evaluate(first + base, face, self.origin, vertices)?,
            }
            face.complete(vertices);
            for (triangle, &[a, b, c]) in triangles.iter_mut().zip(&face.mesh.triangles) {
                let [b, c] = if face.is_flipped { [c, b] } else { [b, c] };
                *triangle = [a + base as u32, b + base as u32, c + base as u32];
            }
            Ok::<(), TessellateError>(())
        })?;
        if !self.given.is_empty() {
            self.add_given(&mut mesh);
        }
        Ok(mesh)
    }

    /// Puts the triangles that the model gives among the others, in the order of their shapes.
    fn add_given(&self, mesh: &mut Mesh) {
        let (made, mut faces) = (std::mem::take(&mut mesh.triangles), self.faces.iter().peekable());
        let mut made = made.into_iter();
        for &GivenFace { shape, triangles, .. } in &self.given {
            while let Some(face) = faces.next_if(|face| face.shape < shape) {
                mesh.triangles.extend(made.by_ref().take(face.mesh.triangles.len()));
            }
            let base = mesh.vertices.len() as u32;
            mesh.triangles
                .extend(triangles.corners().iter().map(|corners| corners.map(|i| base + i)));
            mesh.vertices.extend(triangles.points().iter().zip(triangles.normals()).map(
                |(point, normal)| Vertex {
                    position: (point - self.origin).as_vec3() + 0.0,
                    normal: normal.as_vec3(),
                    ..Vertex::default()
                },
            ));
        }
        mesh.triangles.extend(made);
    }
}

impl PlannedFace<'_> {
    /// Overrides what the plan has fixed, and adds texture coordinates.
    fn complete(&self, vertices: &mut [Vertex]) {
        let mesh = &self.mesh;
        mesh.shared.iter().for_each(|&(i, position)| vertices[i as usize].position = position);
        mesh.poles.iter().for_each(|&(i, normal)| vertices[i as usize].normal = normal);
        let has_normal = |vertex: &Vertex| vertex.normal.is_normalized();
        if !vertices.iter().all(has_normal) {
            // The surface has collapsed there, so the triangles must tell.
            for corners in mesh.triangles.iter().map(|corners| corners.map(|i| i as usize)) {
                let [a, b, c] = corners.map(|i| vertices[i].position.as_dvec3());
                for i in corners {
                    if !has_normal(&vertices[i]) {
                        vertices[i].normal = (b - a).cross(c - a).normalize_or(DVec3::Z).as_vec3();
                    }
                }
            }
        }
        let [u, v] = self.surface.domain();
        let (start, scale) = (DVec2::new(u[0], v[0]), DVec2::new(u[1] - u[0], v[1] - v[0]).recip());
        let side = if self.is_flipped { Vec3::NEG_ONE } else { Vec3::ONE };
        for (vertex, &uv) in vertices.iter_mut().zip(&mesh.uv) {
            vertex.normal *= side;
            vertex.uv = ((uv - start) * scale).as_vec2();
        }
    }
}

/// Names a mesh and groups it by shape, given each face's shape, number of triangles and solid, and each
/// polyline's shape, all in the order of the shapes.
pub fn label(
    mesh: &mut Mesh,
    model: &Model,
    part: &Part,
    faces: impl Iterator<Item = (usize, usize, Option<usize>)>,
    polylines: impl Iterator<Item = usize>,
) {
    let (mut faces, mut polylines) = (faces.peekable(), polylines.peekable());
    let (mut triangle, mut polyline) = (0, 0);
    mesh.name.clone_from(&part.name);
    mesh.groups = Vec::with_capacity(part.shapes.len());
    for shape in part.shapes.clone() {
        let (starts, mut solid) = ((triangle, polyline), None);
        while let Some((_, count, own)) = faces.next_if(|face| face.0 == shape) {
            (triangle, solid) = (triangle + count, solid.or(own));
        }
        while polylines.next_if_eq(&shape).is_some() {
            polyline += 1;
        }
        if starts != (triangle, polyline) {
            let Shape { ref name, color, transparency, .. } = model.shapes()[shape];
            let (triangles, polylines) = (starts.0..triangle, starts.1..polyline);
            mesh.groups.push(Group {
                shape,
                solid,
                name: name.clone(),
                color,
                transparency,
                triangles,
                polylines,
            });
        }
    }
}

/// The meshes of a model's parts with its instances and its unit.
pub fn placed(model: &Model, meshes: Vec<Mesh>, tolerance: Option<f64>) -> MeshedModel {
    let (instances, metres_per_unit) = (model.instances().to_vec(), model.metres_per_unit());
    MeshedModel {
        meshes,
        instances,
        assemblies: model.assemblies().to_vec(),
        metres_per_unit,
        tolerance,
    }
}
