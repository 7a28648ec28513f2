//! The JSON of geomdl (NURBS-Python), which is also what its CAD converters write.

mod fields;
mod read;
mod trims;
mod write;

pub use read::read;
pub use write::write;

use super::raw::AxisOrder;

/// The names of shapes with 1, 2 and 3 axes.
const KINDS: [&str; 3] = ["curve", "surface", "volume"];

/// geomdl lists control points with v varying fastest, then u, then w.
const ORDER: AxisOrder = [1, 0, 2];

/// What follows `degree`, `knotvector` and `size` in the keys of an axis.
fn suffix(axes: usize, axis: usize) -> &'static str {
    if axes == 1 { "" } else { ["_u", "_v", "_w"][axis] }
}
