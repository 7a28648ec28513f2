//! A tessellated model as a model of flat faces and straight lines.

use std::collections::HashMap;

use super::placed::groups;
use crate::Curve;
use crate::io::error::Result;
use crate::mesh::{Group, Mesh, MeshedModel};
use crate::model::{Geometry, Model, Shape, Triangles};

/// The meshes must have passed the writers' checks.
pub fn model_of(meshed: &MeshedModel) -> Result<Model> {
    let mut model = Model::new();
    // For each part, the shape of the first model that each of its new shapes came from.
    let mut sources = Vec::new();
    for mesh in &meshed.meshes {
        let (mut shapes, mut own) = (Vec::new(), Vec::new());
        for group in groups(mesh).iter() {
            for geometry in geometry_of(mesh, group)? {
                let mut shape = Shape::from(geometry);
                (shape.name, shape.color) = (group.name.clone(), group.color);
                shape.transparency = group.transparency;
                shapes.push(shape);
                own.push(group.shape);
            }
        }
        model.add_part(mesh.name.clone(), shapes);
        sources.push(own);
    }
    for assembly in &meshed.assemblies {
        model.add_assembly(assembly.clone())?;
    }
    for mut instance in meshed.instances.iter().cloned() {
        let (first, sources) = (model.parts()[instance.part].shapes.start, &sources[instance.part]);
        let renumbered = |shape: usize| first + sources.partition_point(|&source| source < shape);
        for own in &mut instance.overrides {
            own.shapes = renumbered(own.shapes.start)..renumbered(own.shapes.end);
        }
        model.add_instance(instance)?;
    }
    model.set_metres_per_unit(meshed.metres_per_unit);
    Ok(model)
}

fn geometry_of(mesh: &Mesh, group: &Group) -> Result<Vec<Geometry>> {
    let mut found = Vec::new();
    if !group.triangles.is_empty() {
        let (mut places, mut points, mut normals) = (HashMap::new(), Vec::new(), Vec::new());
        let mut place = |index: u32| {
            *places.entry(index).or_insert_with(|| {
                let vertex = &mesh.vertices[index as usize];
                points.push(mesh.position(vertex));
                normals.push(vertex.normal.as_dvec3());
                points.len() as u32 - 1
            })
        };
        let triangles = mesh.triangles[group.triangles.clone()].iter();
        let corners = triangles.map(|corners| corners.map(&mut place)).collect();
        found.push(Geometry::Triangles(Triangles::new(points, corners)?.with_normals(normals)?));
    }
    for line in mesh.polylines[group.polylines.clone()].iter().filter(|line| line.len() > 1) {
        found.push(Geometry::Curve(Curve::open_uniform(1, line)?));
    }
    Ok(found)
}
