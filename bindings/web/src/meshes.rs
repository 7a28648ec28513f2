//! A tessellated model, as arrays for a scene graph.

use std::ops::Range;

use deboor::glam::{DAffine3, DMat4, DVec3};
use deboor::mesh::{Group, Mesh, MeshedModel};
use deboor::model::Instance;
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub struct Meshes {
    pub(crate) meshed: MeshedModel,
    notes: Vec<String>,
}

impl Meshes {
    pub fn new(meshed: MeshedModel, notes: Vec<String>) -> Self {
        Self { meshed, notes }
    }

    fn attribute<const D: usize>(
        &self,
        mesh: usize,
        of: impl Fn(&deboor::mesh::Vertex) -> [f32; D],
    ) -> Vec<f32> {
        self.meshed.meshes[mesh].vertices.iter().map(of).collect::<Vec<_>>().into_flattened()
    }
}

/// The arrays take the index of a mesh that [`Meshes::layout`] lists.
#[wasm_bindgen]
impl Meshes {
    /// `Tessellation` in `tessellation.ts`, without the arrays.
    pub fn layout(&self) -> String {
        let (meshed, runs) = (&self.meshed, self.meshed.material_runs());
        let meshes = meshed.meshes.iter().zip(&runs).map(|(mesh, runs)| mesh_layout(mesh, runs));
        let instances = meshed.instances.iter().map(|instance| {
            instance_layout(instance, &meshed.meshes[instance.part], &runs[instance.part])
        });
        let assemblies =
            meshed.assemblies.iter().map(|own| json!({ "name": own.name, "parent": own.parent }));
        let layout = json!({
            "meshes": Vec::from_iter(meshes),
            "instances": Vec::from_iter(instances),
            "assemblies": Vec::from_iter(assemblies),
            "metresPerUnit": meshed.metres_per_unit,
            "tolerance": meshed.tolerance,
            "triangleCount": meshed.triangle_count(),
            "notes": self.notes,
        });
        layout.to_string()
    }

    pub fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    pub fn positions(&self, mesh: usize) -> Vec<f32> {
        self.attribute(mesh, |vertex| vertex.position.to_array())
    }

    pub fn normals(&self, mesh: usize) -> Vec<f32> {
        self.attribute(mesh, |vertex| vertex.normal.to_array())
    }

    pub fn uvs(&self, mesh: usize) -> Vec<f32> {
        self.attribute(mesh, |vertex| vertex.uv.to_array())
    }

    pub fn indices(&self, mesh: usize) -> Vec<u32> {
        self.meshed.meshes[mesh].triangles.as_flattened().to_vec()
    }

    /// The shape of each triangle.
    pub fn shapes(&self, mesh: usize) -> Vec<u32> {
        let groups = self.meshed.meshes[mesh].groups.iter();
        groups.flat_map(|group| group.triangles.clone().map(|_| group.shape as u32)).collect()
    }

    /// Two indices for each segment of the edges that a drawing shows.
    pub fn edges(&self, mesh: usize) -> Vec<u32> {
        let drawn = self.meshed.meshes[mesh].edge_polylines().filter(|(edge, _)| !edge.is_seam);
        drawn.flat_map(|(_, line)| line.windows(2).flatten()).copied().collect()
    }

    /// Two points for each segment of the curves.
    pub fn lines(&self, mesh: usize) -> Vec<f32> {
        let mesh = &self.meshed.meshes[mesh];
        segment_ends(&mesh.polylines).flat_map(|&point| mesh.offset(point).to_array()).collect()
    }
}

fn segment_ends(polylines: &[Vec<DVec3>]) -> impl Iterator<Item = &DVec3> {
    polylines.iter().flat_map(|line| line.windows(2).flatten())
}

/// A run's number is that of its material in each instance.
fn mesh_layout(mesh: &Mesh, runs: &[&[Group]]) -> Value {
    let ranges = |length_of: &dyn Fn(&Group) -> usize| {
        let mut end = 0;
        let next = |run: &&[Group]| {
            let start = end;
            end += run.iter().map(length_of).sum::<usize>();
            start..end
        };
        let group = |(run, range): (usize, Range<usize>)| json!({ "start": range.start, "count": range.len(), "materialIndex": run });
        let filled = runs.iter().map(next).enumerate().filter(|(_, range)| !range.is_empty());
        Vec::from_iter(filled.map(group))
    };
    json!({
        "name": mesh.name,
        "groups": ranges(&|group| 3 * group.triangles.len()),
        "lineGroups": ranges(&|group| segment_ends(&mesh.polylines[group.polylines.clone()]).count()),
    })
}

fn instance_layout(instance: &Instance, mesh: &Mesh, runs: &[&[Group]]) -> Value {
    let material = |run: &&[Group]| {
        let appearance = run[0].appearance_in(instance);
        json!({ "color": appearance.color, "opacity": 1.0 - appearance.transparency })
    };
    let matrix = DMat4::from(instance.transform * DAffine3::from_translation(mesh.origin));
    json!({
        "name": instance.name.as_ref().or(mesh.name.as_ref()),
        "mesh": instance.part,
        "assembly": instance.assembly,
        "matrix": matrix.to_cols_array(),
        "materials": Vec::from_iter(runs.iter().map(material)),
    })
}
