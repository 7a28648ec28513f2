//! Splines made from what people have in mind: points, tangents, conics and swept shapes.

mod conic;
mod polygon;
mod quadric;
mod sweep;

use crate::SplineError;

/// Refuses a length, such as a radius, that is not a positive number.
pub(crate) fn check_positive(what: &'static str, value: f64) -> Result<(), SplineError> {
    if value > 0.0 && value.is_finite() {
        return Ok(());
    }
    Err(SplineError::InvalidArgument { what, value, needed: "positive and finite" })
}
