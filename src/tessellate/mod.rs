//! Triangles and polylines that follow a model to a tolerance, with no cracks where faces meet.
//!
//! ```
//! use deboor::tessellate::{self, Options, Plan};
//! use deboor::{Surface, demo};
//!
//! let ball = tessellate::surface(&Surface::sphere(1.0)?, 0.01)?;
//! assert!(ball.vertices.iter().all(|vertex| (vertex.position.length() - 1.0).abs() < 1e-6));
//!
//! let plate = demo::model("plate").unwrap();
//! let plan = Plan::new(&plate, &Options::new().tolerance(0.01))?;
//! assert!(plan.notes().is_empty());
//! assert_eq!(plan.mesh()?.triangle_count(), plan.placed_triangle_count());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Plan`] holds every decision: parameters, connectivity, and which vertices share a
//! position. It is made on the CPU in f64, so both devices give the same triangles.

// The stages, in order: `source` lists a part's surfaces, `survey` samples each, `density` turns
// the samples into steps, `brep` joins the coedges, `boundary` cuts each edge, `interior` fills
// each face, `orient` turns the shells outward, and `vertices` evaluates. Curves go through
// `polyline`.
#[cfg(feature = "gpu")]
mod base;
mod batches;
mod boundary;
mod brep;
mod density;
mod error;
#[cfg(feature = "gpu")]
mod gpu;
mod grid;
mod interior;
mod options;
mod orient;
mod part;
mod plan;
mod polyline;
mod segments;
mod source;
mod structure;
mod survey;
mod vertices;

use glam::DVec3;

pub use error::{Note, Problem, TessellateError};
#[cfg(feature = "gpu")]
pub use gpu::{grid_on_gpu, grid_on_gpu_async};
pub use grid::grid;
pub use options::{MAX_TRIANGLES, Options};
pub use plan::Plan;
#[cfg(feature = "gpu")]
pub(crate) use {
    base::{BaseFace, BasePlan, BaseTriangles},
    boundary::BorderArc,
    interior::BaseMesh,
    plan::magnification,
    source::boundary,
};

use crate::mesh::Mesh;
use crate::model::{Model, Shape};
use crate::{Curve, Surface};

/// A mesh within `tolerance` of one surface, closed along its seams and at its poles.
///
/// What would be a [`Note`] in a [`Plan`] is an error here.
pub fn surface(surface: &Surface, tolerance: f64) -> Result<Mesh, TessellateError> {
    alone(surface.clone().into(), tolerance)
}

/// A polyline within `tolerance` of one curve, with a vertex at every corner.
///
/// If the curve jumps, so does the polyline; a [`Plan`] gives one for each unbroken stretch.
///
/// ```
/// use deboor::{Curve, glam::DVec2, tessellate};
/// let points = tessellate::curve(&Curve::circle(DVec2::ZERO, 1.0)?, 0.01)?;
/// assert_eq!(points.first(), points.last());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn curve(curve: &Curve, tolerance: f64) -> Result<Vec<DVec3>, TessellateError> {
    Ok(alone(curve.clone().into(), tolerance)?.polylines.concat())
}

/// The polyline of [`curve`], with the curve's parameter at each vertex.
///
/// ```
/// use deboor::{Curve, glam::DVec2, tessellate};
/// let circle = Curve::circle(DVec2::ZERO, 1.0)?;
/// for (t, point) in tessellate::curve_with_parameters(&circle, 0.01)? {
///     assert!(circle.point_as::<DVec2>(t)?.distance(point.truncate()) < 1e-12);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[doc(alias = "flatten")]
pub fn curve_with_parameters(
    curve: &Curve,
    tolerance: f64,
) -> Result<Vec<(f64, DVec3)>, TessellateError> {
    let mesh = alone(curve.clone().into(), tolerance)?;
    Ok(mesh.polyline_parameters.concat().into_iter().zip(mesh.polylines.concat()).collect())
}

fn alone(shape: Shape, tolerance: f64) -> Result<Mesh, TessellateError> {
    let model = Model::from_iter([shape]);
    let plan = Plan::new(&model, &Options::new().tolerance(tolerance))?;
    match plan.notes() {
        [] => Ok(plan.mesh()?.meshes.pop().unwrap_or_default()),
        [note, ..] => Err(TessellateError::Shape(note.clone())),
    }
}
