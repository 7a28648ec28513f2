//! The same grid on every surface of a model.

use std::borrow::Cow;

use glam::DVec3;

use super::vertices::{label, placed};
use super::{Note, Options, Problem, TessellateError, source};
use crate::mesh::{Mesh, MeshedModel};
use crate::model::{Geometry, Model, Part};
use crate::{Batch, BatchError, Curve, Surface, cpu};

/// Puts `sizes` vertices on every surface and on each side of a volume, and `sizes[0]` points on
/// every curve. Nothing is sewn, and only the first three coordinates count.
///
/// A trimmed face is an error that names it.
pub fn grid(model: &Model, sizes: [usize; 2]) -> Result<MeshedModel, TessellateError> {
    grid_with(model, sizes, &|surfaces| Ok(cpu::mesh_grid(surfaces, sizes)?))
}

type Mesher<'a> = &'a dyn Fn(&[Surface]) -> Result<Mesh, TessellateError>;

pub fn grid_with(
    model: &Model,
    sizes: [usize; 2],
    mesher: Mesher<'_>,
) -> Result<MeshedModel, TessellateError> {
    let [rows, columns] = sizes.map(|size| size as f64 - 1.0);
    if rows.min(columns) < 1.0 {
        return Err(BatchError::GridTooSmall { sizes }.into());
    }
    let mut count = 0.0;
    for (index, shape) in model.shapes().iter().enumerate() {
        count += match &shape.geometry {
            Geometry::Face(face) if face.is_trimmed() => {
                return Err(TessellateError::Shape(Note::new(model, index, Problem::Trimmed)));
            }
            Geometry::Curve(_) => rows,
            Geometry::Face(_) => 2.0 * rows * columns,
            Geometry::Volume(_) => 12.0 * rows * columns,
        };
    }
    Options::new().check_count(count)?;
    let meshes = model.parts().iter().map(|part| grid_part(model, part, sizes[0], mesher));
    Ok(placed(model, meshes.collect::<Result<_, _>>()?, None))
}

fn grid_part(
    model: &Model,
    part: &Part,
    points: usize,
    mesher: Mesher<'_>,
) -> Result<Mesh, TessellateError> {
    let (mut surfaces, mut faces, mut curves) = (Vec::new(), Vec::new(), Vec::new());
    for shape in part.shapes.clone() {
        match &model.shapes()[shape].geometry {
            Geometry::Curve(curve) => curves.push((shape, polyline(curve, points)?)),
            Geometry::Face(face) => {
                surfaces.push(source::in_space(Cow::Borrowed(&face.surface))?.into_owned());
                faces.push((shape, face.reversed));
            }
            Geometry::Volume(volume) => {
                for (side, is_inward) in source::boundary(volume)? {
                    surfaces.push(side);
                    faces.push((shape, is_inward));
                }
            }
        }
    }
    let mut mesh = if surfaces.is_empty() { Mesh::default() } else { mesher(&surfaces)? };
    let [vertices, triangles] =
        [mesh.vertices.len(), mesh.triangles.len()].map(|count| count / faces.len().max(1));
    for index in (0..faces.len()).filter(|&index| faces[index].1) {
        mesh.triangles[index * triangles..][..triangles].iter_mut().for_each(|t| t.swap(1, 2));
        mesh.vertices[index * vertices..][..vertices].iter_mut().for_each(|v| v.normal = -v.normal);
    }
    let counts = faces.iter().map(|&(shape, _)| (shape, triangles));
    label(&mut mesh, model, part, counts, curves.iter().map(|curve| curve.0));
    mesh.polylines = curves.into_iter().map(|curve| curve.1).collect();
    Ok(mesh)
}

fn polyline(curve: &Curve, count: usize) -> Result<Vec<DVec3>, TessellateError> {
    let mut points = vec![DVec3::ZERO; count];
    cpu::evaluate(&curve.with_dimension(3)?, &Batch::grid(count), &mut points)?;
    Ok(points)
}
