//! Why a model was refused, and what fell short in one that was not.

use std::fmt;

use crate::model::Model;
use crate::monitor::Cancelled;
use crate::{BatchError, SplineError};

/// Why a model could not be tessellated.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum TessellateError {
    #[error("the {what} must be a finite number above zero")]
    NotPositive { what: &'static str, value: f64 },
    #[error(
        "that would take about {estimate:.2e} triangles or segments, and the limit is {limit}: ask for a coarser mesh"
    )]
    TooManyTriangles { estimate: f64, limit: usize },
    #[error(
        "a tolerance of {tolerance:e} is finer than the coordinates can hold: the finest for this model is about {finest:.1e}"
    )]
    TooFine { tolerance: f64, finest: f64 },
    #[error("meshing was cancelled")]
    Cancelled,
    /// A shape stands in the way, where there is no rest to go on with.
    #[error("{0}")]
    Shape(Note),
    #[error(transparent)]
    Batch(#[from] BatchError),
    #[error(transparent)]
    Spline(#[from] SplineError),
    #[cfg(feature = "gpu")]
    #[error(transparent)]
    Gpu(#[from] crate::gpu::GpuError),
}

impl From<Cancelled> for TessellateError {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

/// What is wrong with one shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Problem {
    #[error("has no area, and is left out")]
    NoArea,
    #[error("has trim loops that enclose nothing, and is left out")]
    NothingEnclosed,
    #[error("has trim loops too tangled to fill, and is left out")]
    Tangled,
    #[error("has knots or weights too uneven to compute with, and is left out")]
    IllConditioned,
    #[error("has trim loops that cross or stray; only what they clearly enclose is meshed")]
    LoopsCross,
    #[error("is meshed, but could not be brought within the tolerance everywhere")]
    ToleranceMissed,
    #[error("is sewn across a gap so wide that the mesh leaves the tolerance there")]
    WideGap,
    #[error("has more than three coordinates; the first three are meshed")]
    ExtraCoordinates,
    #[error("is trimmed, and a grid would cover its whole surface: mesh it to a tolerance")]
    Trimmed,
    #[error("has trim loops that cross or stray, and is filled only to keep its shell closed")]
    Patched,
    #[error("is meshed with less than half of the area that its borders enclose")]
    AreaLost,
    #[error("borders a hole in a shell that should be closed")]
    OpenShell,
    #[error("is only triangles, and has no surface for a grid: mesh it to a tolerance")]
    NoSurface,
}

impl Problem {
    /// Whether an area of `kept` out of `whole` is an [`AreaLost`](Self::AreaLost).
    pub(super) fn is_area_lost(kept: f64, whole: f64) -> bool {
        2.0 * kept < whole
    }
}

/// A shape that was left out, or meshed less well than was asked.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// The shape's index in its model.
    pub shape: usize,
    /// The shape's name.
    pub name: Option<String>,
    /// What is wrong.
    pub problem: Problem,
}

impl Note {
    pub(crate) fn new(model: &Model, shape: usize, problem: Problem) -> Self {
        Self { shape, name: model.shapes()[shape].name.clone(), problem }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.name {
            Some(name) => write!(f, "shape {} ({name:?}) {}", self.shape, self.problem),
            None => write!(f, "shape {} {}", self.shape, self.problem),
        }
    }
}
