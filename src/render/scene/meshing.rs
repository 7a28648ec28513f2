//! Shapes that the CPU meshes, again whenever the camera calls for another tolerance.

use std::sync::Arc;

use super::sorting::Selection;
use crate::mesh::MeshedModel;
use crate::render::RenderError;
use crate::tessellate::{MAX_TRIANGLES, Note, Options, Plan, TessellateError};

// Tolerances are in the scene's coordinates.

/// For the first mesh, which only has to frame the model.
const FIRST_TOLERANCE: f64 = 4e-3;
/// A mesh that is too large even at this would no longer look like the model.
const COARSEST_TOLERANCE: f64 = 0.05;
/// About what f32 vertices hold.
const FINEST_TOLERANCE: f64 = 5e-6;
/// The gaps that CAD exports leave stay sewn, however fine the tolerance.
const GAP: f64 = 4e-4;
/// A new mesh is this much finer than it must be, so that it lasts while the camera moves.
const HEADROOM: f64 = 0.8;
/// A mesh is made coarser if it is this many times too fine, and large enough to slow frames.
const WASTEFUL: f64 = 8.0;
const LARGE: usize = 100_000;
/// The triangles or segments that one meshing may make: some seconds' work. With all their
/// instances they may come to [`MAX_TRIANGLES`].
const BUDGET: usize = 1_500_000;

/// A selection, and what is known from meshing it last.
#[derive(Clone, Debug)]
pub struct Meshing {
    pub selection: Arc<Selection>,
    /// The model's units for each of the scene's.
    radius: f64,
    pub tolerance: f64,
    /// The least tolerance that is worth asking for.
    finest: f64,
    /// Triangles and points of polylines.
    size: usize,
    pub notes: Vec<Note>,
}

impl Meshing {
    /// With the first mesh, if anything is selected.
    pub fn new(
        selection: Selection,
        radius: f64,
    ) -> Result<Option<(Self, MeshedModel)>, RenderError> {
        if selection.shapes.is_empty() {
            return Ok(None);
        }
        let (selection, finest) = (Arc::new(selection), FINEST_TOLERANCE);
        let none = Self { selection, radius, tolerance: 0.0, finest, size: 0, notes: Vec::new() };
        Ok(Some(none.again(FIRST_TOLERANCE)?))
    }

    /// The tolerance to mesh to, if the last mesh does not serve for the one that is needed.
    pub fn next_tolerance(&self, needed: f64) -> Option<f64> {
        let next = (HEADROOM * needed).clamp(self.finest, self.finest.max(FIRST_TOLERANCE));
        let is_too_coarse = needed < self.tolerance && next <= HEADROOM * self.tolerance;
        let is_wasteful = next > WASTEFUL * self.tolerance && self.size > LARGE;
        (is_too_coarse || is_wasteful).then_some(next)
    }

    /// Meshes to the tolerance or, if that is refused, as near to it as can be.
    pub fn again(&self, mut tolerance: f64) -> Result<(Self, MeshedModel), TessellateError> {
        let mut finest = self.finest;
        while tolerance < COARSEST_TOLERANCE {
            let shortfall = match self.attempt(tolerance, finest) {
                Err(TessellateError::TooFine { tolerance, finest }) => finest / tolerance,
                Err(TessellateError::TooManyTriangles { estimate, limit }) => {
                    estimate / limit as f64
                }
                outcome => return outcome,
            };
            tolerance *= (shortfall / HEADROOM).max(2.0);
            finest = tolerance;
        }
        self.attempt(COARSEST_TOLERANCE, COARSEST_TOLERANCE)
    }

    fn attempt(&self, tolerance: f64, finest: f64) -> Result<(Self, MeshedModel), TessellateError> {
        let (Selection { model, shapes }, radius) = (&*self.selection, self.radius);
        let options = Options::new().max_triangles(BUDGET).tolerance(tolerance * radius);
        let plan = Plan::new(model, &options.gap(tolerance.max(GAP) * radius))?;
        let meshed = plan.mesh()?;
        if meshed.triangle_count() > MAX_TRIANGLES {
            let estimate = meshed.triangle_count() as f64;
            return Err(TessellateError::TooManyTriangles { estimate, limit: MAX_TRIANGLES });
        }
        let points = meshed.meshes.iter().flat_map(|mesh| &mesh.polylines).map(Vec::len);
        let size = plan.triangle_count() + points.sum::<usize>();
        let in_whole_model = |note: &Note| Note { shape: shapes[note.shape], ..note.clone() };
        let notes = plan.notes().iter().map(in_whole_model).collect();
        Ok((
            Self { selection: self.selection.clone(), radius, tolerance, finest, size, notes },
            meshed,
        ))
    }
}
