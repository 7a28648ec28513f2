//! Why something could not be drawn.

use super::{MAX_PICTURE_PIXELS, MAX_PICTURE_SIDE};
use crate::gpu::GpuError;
use crate::tessellate::TessellateError;
use crate::{BatchError, SplineError};

/// Why something could not be drawn. The device stays usable, unless it was lost.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum RenderError {
    #[error("there is nothing to draw: no curve, and no surface with an area")]
    Empty,
    #[error(
        "a picture cannot be {width} x {height}: it takes 1 to {MAX_PICTURE_SIDE} pixels a side, and {MAX_PICTURE_PIXELS} in all"
    )]
    PictureSize { width: u32, height: u32 },
    #[error("{what} must be {needed}")]
    Invalid { what: &'static str, needed: &'static str },
    #[error("that would take at least {count} {what}, and the limit on this device is {limit}")]
    TooMany { what: &'static str, count: usize, limit: usize },
    #[error(transparent)]
    Gpu(#[from] GpuError),
    #[error(transparent)]
    Batch(#[from] BatchError),
    #[error(transparent)]
    Spline(#[from] SplineError),
    #[error(transparent)]
    Tessellate(#[from] TessellateError),
}

pub(super) fn require(
    holds: bool,
    what: &'static str,
    needed: &'static str,
) -> Result<(), RenderError> {
    if holds { Ok(()) } else { Err(RenderError::Invalid { what, needed }) }
}

pub(super) fn require_positive(value: f64, what: &'static str) -> Result<(), RenderError> {
    require(value.is_finite() && value > 0.0, what, "a finite number above zero")
}
