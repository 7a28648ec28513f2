//! Writing triangles and polylines.

mod arrays;
mod csv;
mod faceted;
mod glb;
mod obj;
mod placed;
mod ply;
mod stl;
mod svg;

use std::io::Write;
use std::path::Path;

use glam::DVec3;

pub use self::arrays::MeshArrays;
use super::error::{Result, malformed};
use super::format::extension;
use super::limits::check_limit;
use super::output::{buffered, write_with};
use super::{FileError, FileErrorKind, MAX_FLATTENED};
use crate::mesh::{Mesh, MeshedModel};
use crate::model::Model;

/// How much of the tolerance rounding to 32 bits may take.
const ROUNDING_SHARE: f64 = 0.1;

/// A file format for triangles, polylines or both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MeshFormat {
    /// Binary glTF: triangles and polylines, with names, colours, instances and units.
    Glb,
    /// Wavefront OBJ: triangles and polylines, with names.
    Obj,
    /// Binary PLY: triangles, with colours.
    Ply,
    /// Binary STL: bare triangles, always in 32 bits.
    Stl,
    /// Polylines, seen along the z axis or along the normal of a coordinate plane they lie in.
    Svg,
    /// The points of polylines, one a row.
    Csv,
}

impl MeshFormat {
    /// The format that a path's extension names, in either letter case. `-` is OBJ.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        match extension(path).as_str() {
            "glb" => Ok(Self::Glb),
            "obj" => Ok(Self::Obj),
            "ply" => Ok(Self::Ply),
            "stl" => Ok(Self::Stl),
            "svg" => Ok(Self::Svg),
            "csv" => Ok(Self::Csv),
            _ if path == Path::new("-") || path == Path::new("/dev/stdout") => Ok(Self::Obj),
            _ => Err(FileError::unsupported(
                "surfaces are written as .glb, .obj, .ply or .stl, and curves as .glb, .obj, .svg or .csv",
            )
            .in_file(path)),
        }
    }

    /// Whether the format holds triangles.
    pub fn holds_triangles(self) -> bool {
        !matches!(self, Self::Svg | Self::Csv)
    }

    /// Whether the format holds polylines.
    pub fn holds_polylines(self) -> bool {
        !matches!(self, Self::Ply | Self::Stl)
    }

    /// Refuses a tolerance that this format's numbers cannot hold for a model inside `bounds`
    /// (its lowest and highest coordinates). [`write_mesh`] checks this too; asking first saves
    /// making a mesh in vain.
    pub fn check_precision(self, [low, high]: [DVec3; 2], tolerance: f64) -> Result<()> {
        let (largest, advice) = match self {
            Self::Stl => {
                (low.abs().max(high.abs()), "write .ply, .obj or .glb, or allow a larger tolerance")
            }
            Self::Glb => ((high - low) / 2.0, "allow a larger tolerance"),
            _ => return Ok(()),
        };
        let half_step = |x: f64| (f64::from((x as f32).next_up()) - f64::from(x as f32)) / 2.0;
        let rounding = largest.map(half_step).length();
        if rounding <= ROUNDING_SHARE * tolerance || low.cmpgt(high).any() {
            return Ok(());
        }
        let magnitude = largest.max_element();
        Err(FileErrorKind::Precision { magnitude, rounding, tolerance, advice }.into())
    }
}

/// Writes a tessellated model in the [format](MeshFormat) that the path's extension names.
///
/// Positions that are bit-identical in a mesh stay so. Formats without instances get a copy for
/// each, with the winding of mirrored ones turned so that it stays outward. A model with both
/// triangles and polylines gives a format what it can hold; one with nothing for it is an error.
pub fn write_mesh(path: impl AsRef<Path>, model: &MeshedModel) -> Result<()> {
    let path = path.as_ref();
    let format = MeshFormat::from_path(path)?;
    write_with(path, |out| write_checked(out, model, format))
}

/// [`write_mesh`] into any writer, which need not be buffered. After an error it may hold a part
/// of the file.
pub fn write_mesh_to(mut out: impl Write, model: &MeshedModel, format: MeshFormat) -> Result<()> {
    write_checked(&mut out, model, format)
}

/// A tessellated model as plain arrays, for programs that know no instances.
///
/// ```
/// use deboor::tessellate::{Options, Plan};
/// let model = deboor::demo::model("solid").unwrap();
/// let arrays = deboor::io::mesh_arrays(&Plan::new(&model, &Options::new())?.mesh()?)?;
/// assert_eq!(arrays.shapes.last(), Some(&5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn mesh_arrays(model: &MeshedModel) -> Result<MeshArrays> {
    check_structure(model)?;
    check_limit("triangles, counting each instance", model.triangle_count() as u64, MAX_FLATTENED)?;
    MeshArrays::of(model)
}

/// A tessellated model as a model of [triangles](crate::model::Triangles) and of curves of degree
/// 1, with its instances and colours. That can be drawn, or searched for closest points.
pub fn mesh_as_model(model: &MeshedModel) -> Result<Model> {
    check_structure(model)?;
    faceted::model_of(model)
}

fn write_checked(out: &mut dyn Write, model: &MeshedModel, format: MeshFormat) -> Result<()> {
    check(format, model)?;
    buffered(out, |out| match format {
        MeshFormat::Glb => glb::write(model, out),
        MeshFormat::Obj => obj::write(model, out),
        MeshFormat::Ply => ply::write(model, out),
        MeshFormat::Stl => stl::write(model, out),
        MeshFormat::Svg => svg::write(model, out),
        MeshFormat::Csv => csv::write(model, out),
    })
}

fn check_structure(model: &MeshedModel) -> Result<()> {
    if let Some(instance) =
        model.instances.iter().find(|instance| instance.part >= model.meshes.len())
    {
        malformed!(
            "an instance places mesh {}, and there are {}",
            instance.part,
            model.meshes.len()
        );
    }
    if !model.instances.iter().all(|instance| instance.transform.is_finite()) {
        malformed!("an instance's transform is not finite");
    }
    check_assemblies(model)?;
    model.meshes.iter().try_for_each(check_mesh)
}

fn check(format: MeshFormat, model: &MeshedModel) -> Result<()> {
    check_structure(model)?;
    let points: Vec<usize> =
        model.meshes.iter().map(|mesh| mesh.polylines.iter().map(Vec::len).sum()).collect();
    let points: usize = model.instances.iter().map(|instance| points[instance.part]).sum();
    let triangles = model.triangle_count();
    let held = usize::from(format.holds_triangles()) * triangles
        + usize::from(format.holds_polylines()) * points;
    if held == 0 {
        return Err(FileError::unsupported(match (triangles, points) {
            (0, 0) => "there is nothing to write: the model gave no triangles and no polylines",
            (0, _) => {
                "this format holds triangles, and the model has only curves; write .glb, .obj, .svg or .csv"
            }
            _ => {
                "this format holds curves, and the model has only surfaces; write .glb, .obj, .ply or .stl"
            }
        }));
    }
    if format != MeshFormat::Glb {
        check_limit("triangles and segments, counting each instance", held as u64, MAX_FLATTENED)?;
    }
    // With no tolerance, the coordinates still have to be within the range of 32 bits.
    let tolerance = model.tolerance.unwrap_or(f64::MAX);
    match format {
        MeshFormat::Stl => {
            format.check_precision(placed::triangle_bounds(model).corners(), tolerance)
        }
        MeshFormat::Glb => model.meshes.iter().try_for_each(|mesh| {
            format.check_precision(placed::polyline_bounds(mesh).corners(), tolerance)
        }),
        _ => Ok(()),
    }
}

fn check_assemblies(model: &MeshedModel) -> Result<()> {
    let of_instances = model.instances.iter().map(|own| (own.assembly, model.assemblies.len()));
    let mut parents = model.assemblies.iter().map(|own| own.parent).zip(0..).chain(of_instances);
    if parents.any(|(parent, count)| parent >= Some(count)) {
        malformed!("an instance or an assembly is held by one that does not come before it");
    }
    if !model.assemblies.iter().all(|own| own.transform.inverse().is_finite()) {
        malformed!("an assembly's transform has no inverse");
    }
    Ok(())
}

/// A mesh's fields are open to anyone, and the writers index by them.
fn check_mesh(mesh: &Mesh) -> Result<()> {
    let highest = mesh.triangles.as_flattened().iter().copied().max();
    if let Some(index) = highest.filter(|&index| index as usize >= mesh.vertices.len()) {
        malformed!("a triangle uses vertex {index}, and its mesh has {}", mesh.vertices.len());
    }
    let fits = |group: &crate::mesh::Group| {
        mesh.triangles.get(group.triangles.clone()).is_some()
            && mesh.polylines.get(group.polylines.clone()).is_some()
    };
    if !mesh.groups.iter().all(fits) {
        malformed!("a group reaches beyond the triangles or the polylines of its mesh");
    }
    let is_finite = mesh.origin.is_finite()
        && mesh.vertices.iter().all(|vertex| vertex.position.is_finite())
        && mesh.polylines.iter().flatten().all(|point| point.is_finite());
    if !is_finite {
        malformed!("the mesh has coordinates that are not finite, or too large for 32 bits");
    }
    Ok(())
}
