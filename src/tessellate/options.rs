//! What the caller asks for, and what that means for one part.

use super::TessellateError;

/// The default limit on triangles: about 3 GB of memory while they are made.
pub const MAX_TRIANGLES: usize = 50_000_000;

/// How closely to follow a model.
///
/// ```
/// let options = deboor::tessellate::Options::new().tolerance(0.01).angle(15f64.to_radians());
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Options {
    pub(super) tolerance: Option<f64>,
    pub(super) angle: Option<f64>,
    pub(super) gap: Option<f64>,
    pub(super) max_triangles: usize,
    /// Whether the faces are to get base meshes too.
    pub(super) is_base: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// A tolerance of 1/1000 of the model's bounding-box diagonal, and no limit on angles.
    pub const fn new() -> Self {
        Self {
            tolerance: None,
            angle: None,
            gap: None,
            max_triangles: MAX_TRIANGLES,
            is_base: false,
        }
    }

    /// The largest distance from the mesh to the model and from the model to the mesh, in the
    /// model's units. Vertices are f32, which holds down to about 2e-6 of a part's size.
    #[must_use]
    pub const fn tolerance(mut self, distance: f64) -> Self {
        self.tolerance = Some(distance);
        self
    }

    /// Also limits how far the normal turns along an edge, and a curve's tangent along a segment,
    /// in radians. Bends whose radius is below 1/1000 of their face or curve are exempt.
    #[must_use]
    pub const fn angle(mut self, radians: f64) -> Self {
        self.angle = Some(radians);
        self
    }

    /// The widest gap between faces that is sewn shut. The mesh passes through the middle of a
    /// gap, so next to a wide one it may leave the tolerance.
    ///
    /// By default it is the tolerance. A shell with trimmed faces is then also sewn across gaps
    /// of up to 0.3% of its part's size if that closes it, with a [`Note`](super::Note) wherever
    /// the tolerance suffers. Faces that a part's [topology](crate::model::Part::topology) joins
    /// are joined whatever the gap.
    #[must_use]
    pub const fn gap(mut self, distance: f64) -> Self {
        self.gap = Some(distance);
        self
    }

    /// The most triangles and curve segments to make, counting each part once however often it
    /// is placed; by default [`MAX_TRIANGLES`].
    #[must_use]
    pub const fn max_triangles(mut self, count: usize) -> Self {
        self.max_triangles = count;
        self
    }

    pub(super) fn check(&self) -> Result<(), TessellateError> {
        let given = [("tolerance", self.tolerance), ("angle", self.angle), ("gap", self.gap)];
        for (what, value) in given {
            if let Some(value) = value.filter(|value| !(value.is_finite() && *value > 0.0)) {
                return Err(TessellateError::NotPositive { what, value });
            }
        }
        Ok(())
    }

    pub(super) fn check_count(&self, estimate: f64) -> Result<(), TessellateError> {
        // Indices are u32, and refinement numbers three half-edges a triangle.
        let limit = self.max_triangles.min(u32::MAX as usize / 4);
        if estimate <= limit as f64 {
            return Ok(());
        }
        Err(TessellateError::TooManyTriangles { estimate, limit })
    }
}

/// The limits for one part, in its own coordinates.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The tolerance that the caller asked for.
    pub promised: f64,
    /// The tolerance to work to, which is a little less.
    pub tolerance: f64,
    pub angle: Option<f64>,
    /// Whether the caller has chosen the gap, and so expects no word about a wide one.
    pub is_gap_chosen: bool,
    pub is_base: bool,
}

impl Limits {
    /// The deviation that steps are chosen for: low enough that few triangles fail their check.
    pub fn aim(&self, is_plain: bool) -> f64 {
        self.tolerance * if is_plain { 0.97 } else { 0.85 }
    }

    /// The deviation that a sample may have. The rest is for what lies between samples: a cubic
    /// sampled at its quarters peaks at most 6% above the largest sample, and an even arc hardly at
    /// all.
    pub fn sampled(&self, is_even: bool) -> f64 {
        self.tolerance * if is_even { 0.985 } else { 0.93 }
    }

    /// The limit on samples next to a vertex that sewing has moved off the surface.
    pub fn sampled_beside(&self, moved: f64, is_even: bool) -> f64 {
        self.sampled(is_even).max(1.1 * moved + 0.1 * self.tolerance)
    }

    /// Whether the mesh may leave the tolerance unasked beside a vertex that has moved this far.
    pub fn is_wide_gap(&self, moved: f64) -> bool {
        !self.is_gap_chosen && self.sampled_beside(moved, false) > self.promised
    }

    /// The length below which an edge may turn as it likes, so that folds end the refinement.
    pub fn shortest_turning(&self, size: f64) -> f64 {
        1e-3 * size * self.angle.unwrap_or(0.0)
    }

    /// Whether two unit vectors, either of which may be zero, differ by more than the angle.
    pub fn turns_too_far(&self, a: glam::DVec3, b: glam::DVec3) -> bool {
        self.angle.is_some_and(|angle| a.cross(b).length().atan2(a.dot(b) + 0.0) > angle)
    }
}
