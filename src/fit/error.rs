//! Why data cannot be fitted.

use crate::{MAX_MAGNITUDE, SplineError};

/// Why no spline could be fitted. Points count from 0: along the named axis if there is one, and
/// else through all the data.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum FitError {
    #[error(transparent)]
    Spline(#[from] SplineError),
    #[error(
        "point {index} holds {value:?}; coordinates must be finite and within ±{MAX_MAGNITUDE:e}"
    )]
    InvalidPoint { index: usize, value: f64 },
    #[error(
        "parameter {index} of axis {axis} is {value:?}; it must be finite and within ±{MAX_MAGNITUDE:e}"
    )]
    InvalidParameter { axis: usize, index: usize, value: f64 },
    #[error(
        "parameter {index} of axis {axis} ({value:?}) is less than the one before it; sort the data"
    )]
    UnsortedParameters { axis: usize, index: usize, value: f64 },
    #[error(
        "points {} and {index} of axis {axis} share the parameter {value:?}; drop one, or use least squares",
        index - 1
    )]
    RepeatedParameter { axis: usize, index: usize, value: f64 },
    #[error(
        "weight {index} of axis {axis} is {value:?}; weights must be from 0 to {MAX_MAGNITUDE:e}"
    )]
    InvalidWeight { axis: usize, index: usize, value: f64 },
    #[error("axis {axis} needs at least {needed} distinct points for this fit, and has {found}")]
    TooFewPoints { axis: usize, needed: usize, found: usize },
    #[error(
        "periodic ends need point {last} of axis {axis} to repeat point 0, and they differ by {gap:?}"
    )]
    NotClosed { axis: usize, last: usize, gap: f64 },
    #[error(
        "point {index} of axis {axis}, at {value:?}, must lie between the knots {start:?} and {end:?} \
         for the interpolant to exist (the Schoenberg-Whitney condition); move the knots"
    )]
    SchoenbergWhitney { axis: usize, index: usize, value: f64, start: f64, end: f64 },
    #[error(
        "too little data between the knots {start:?} and {end:?} of axis {axis} to settle control \
         point {index}; use fewer knots there, or smoothing"
    )]
    Underdetermined { axis: usize, index: usize, start: f64, end: f64 },
    #[error(
        "too little data in {x:?} × {y:?} to settle a control point; use fewer control points or \
         more smoothing, and points that are not all on one line"
    )]
    UnderdeterminedRegion { x: [f64; 2], y: [f64; 2] },
    #[error(
        "the tolerance {tolerance:?} cannot be met: with the most knots, point {index} is {residual:?} away"
    )]
    ToleranceNotMet { tolerance: f64, index: usize, residual: f64 },
    #[error("the function is {value:?} at {at:?}; it must be finite and within ±{MAX_MAGNITUDE:e}")]
    InvalidFunctionValue { at: Vec<f64>, value: f64 },
    #[error("{method} needs {needs}")]
    Unsuitable { method: &'static str, needs: &'static str },
}
