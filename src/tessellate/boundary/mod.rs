//! Cutting each edge once, and giving each sheet the polygons around it.

mod cut;
mod cuts;
mod member;
mod polygons;

pub use cut::Cutter;
pub use cuts::Cuts;
pub use polygons::{BorderArc, Boundary, BoundaryPoint};
