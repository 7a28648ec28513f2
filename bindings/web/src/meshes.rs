//! A tessellated model, as arrays for a scene graph.

use deboor::glam::{DAffine3, DMat4, DVec3};
use deboor::mesh::{Group, Mesh, MeshedModel, Vertex};
use deboor::model::{Assembly, Instance};
use js_sys::{Float32Array, Uint32Array};
use wasm_bindgen::prelude::*;

use crate::values::{list, object, or_null};

#[wasm_bindgen]
pub struct Meshes {
    pub(crate) meshed: MeshedModel,
    pub(crate) notes: Vec<String>,
}

#[wasm_bindgen]
impl Meshes {
    /// A copy in JavaScript's memory: `Tessellation` in `tessellation.ts`.
    pub fn tessellation(&self) -> JsValue {
        let (meshed, runs) = (&self.meshed, self.meshed.material_runs());
        let instances = meshed.instances.iter();
        object! {
            meshes: list(meshed.meshes.iter().zip(&runs).map(|(own, runs)| mesh(own, runs))),
            instances: list(instances.map(|own| instance(own, &meshed.meshes[own.part], &runs[own.part]))),
            assemblies: assemblies(&meshed.assemblies),
            metresPerUnit: or_null(meshed.metres_per_unit),
            tolerance: or_null(meshed.tolerance),
            triangleCount: meshed.triangle_count() as f64,
            notes: self.notes(),
        }
    }

    pub fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }
}

pub fn assemblies(all: &[Assembly]) -> JsValue {
    let assembly =
        |own: &Assembly| object! { name: or_null(own.name.as_ref()), parent: or_null(own.parent) };
    list(all.iter().map(assembly))
}

fn mesh(mesh: &Mesh, runs: &[&[Group]]) -> JsValue {
    let attribute = |of: fn(&Vertex) -> &[f32]| {
        let mut numbers = Vec::new();
        mesh.vertices.iter().for_each(|vertex| numbers.extend_from_slice(of(vertex)));
        Float32Array::from(&numbers[..])
    };
    let (mut shapes, mut edges, mut lines) = (Vec::new(), Vec::new(), Vec::new());
    for group in &mesh.groups {
        shapes.resize(group.triangles.end, group.shape as u32);
    }
    for (_, line) in mesh.edge_polylines().filter(|(edge, _)| !edge.is_seam) {
        line.windows(2).for_each(|ends| edges.extend_from_slice(ends));
    }
    for &point in segment_ends(&mesh.polylines) {
        lines.extend_from_slice(mesh.offset(point).as_ref());
    }
    object! {
        name: or_null(mesh.name.as_ref()),
        positions: attribute(|vertex| vertex.position.as_ref()),
        normals: attribute(|vertex| vertex.normal.as_ref()),
        uvs: attribute(|vertex| vertex.uv.as_ref()),
        indices: Uint32Array::from(mesh.triangles.as_flattened()),
        groups: ranges(runs, &|group| 3 * group.triangles.len()),
        shapes: Uint32Array::from(&shapes[..]),
        edges: Uint32Array::from(&edges[..]),
        lines: Float32Array::from(&lines[..]),
        lineGroups: ranges(runs, &|group| segment_ends(&mesh.polylines[group.polylines.clone()]).count()),
    }
}

fn segment_ends(polylines: &[Vec<DVec3>]) -> impl Iterator<Item = &DVec3> {
    polylines.iter().flat_map(|line| line.windows(2).flatten())
}

/// A run's number is that of its material in each instance.
fn ranges(runs: &[&[Group]], length_of: &dyn Fn(&Group) -> usize) -> JsValue {
    let mut end = 0;
    list(runs.iter().enumerate().filter_map(|(number, run)| {
        let (start, count) = (end, run.iter().map(length_of).sum::<usize>());
        end += count;
        (count > 0).then(|| object! { start: start, count: count, materialIndex: number })
    }))
}

fn instance(instance: &Instance, mesh: &Mesh, runs: &[&[Group]]) -> JsValue {
    let material = |run: &&[Group]| {
        let appearance = run[0].appearance_in(instance);
        object! { color: or_null(appearance.color.map(list)), opacity: 1.0 - appearance.transparency }
    };
    let matrix = DMat4::from(instance.transform * DAffine3::from_translation(mesh.origin));
    object! {
        name: or_null(instance.name.as_ref().or(mesh.name.as_ref())),
        mesh: instance.part,
        assembly: or_null(instance.assembly),
        matrix: list(matrix.to_cols_array()),
        materials: list(runs.iter().map(material)),
    }
}
