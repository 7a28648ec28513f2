//! Operations that turn splines into splines. Each is written once, along one axis.

mod affine;
mod bezier;
mod blossom;
mod bounds;
mod elevate;
mod join;
mod matrix;
mod net;
mod polygon;
mod power;
mod refine;
mod remove;
mod reparametrize;
mod section;

pub use blossom::BlossomArgument;
pub use bounds::Bounds;
pub use matrix::BandMatrix;
pub use power::PowerForm;

pub(crate) use net::{Layout, Net};
pub(crate) use refine::check_interval;

use crate::SplineError;

/// The most numbers that an operation will make out of a count it is given: 800 MB of them.
pub const MAX_GENERATED: usize = 100_000_000;

/// Refuses a result of `count` numbers before anything is allocated for it.
pub(crate) fn check_size(count: usize) -> Result<(), SplineError> {
    if count > MAX_GENERATED { Err(SplineError::TooLarge { count }) } else { Ok(()) }
}
