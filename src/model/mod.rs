//! What a file holds, whatever its format: shapes, grouped into parts, placed by instances.

mod analytic;
mod appearance;
mod assembly;
mod bounds;
mod chain;
mod error;
mod face;
mod instance;
mod outline;
mod shape;
mod topology;
mod triangles;
mod units;

pub use analytic::Analytic;
pub use appearance::{Appearance, Color, Override};
pub use assembly::{Model, Part};
pub use error::ModelError;
pub use face::{Edge, EdgeUse, Face, Loop};
pub use instance::{Assembly, Instance};
pub use shape::{Geometry, Shape};
pub use topology::{SharedEdge, Shell, Solid, Topology};
pub use triangles::Triangles;
pub use units::{unit_length, unit_name};

pub(crate) use chain::{chain, total_gap};
pub(crate) use outline::Outline;
pub(crate) use units::scale_between;
