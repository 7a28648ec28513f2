//! The `.g2` format of GoTools and Splipy. It stores control points times their weights.

mod elementary;
mod read;
mod write;

pub use read::{is_header, read};
pub use write::write;

/// The class numbers of splines with 1, 2 and 3 axes.
const SPLINE_CLASSES: [usize; 3] = [100, 200, 700];
