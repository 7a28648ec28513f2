//! Surfaces or a model as cells, in the form that the tessellator's shaders read.
//!
//! A part whose faces are all whole is cut into Bezier patches. Any other gets a base mesh from
//! [`tessellate`](crate::tessellate), and each of its triangles is a cell. Curves become wires.
//! Patches have a buffer of their own. All else is in one heap of vectors: the instances, the
//! patches' points, and then each part's base triangles with their charts and tracks.

mod bends;
mod faces;
mod model;
mod palettes;
mod proxies;
pub(super) mod records;
mod track;
mod upload;
mod whole;
mod wires;

pub use self::model::{Features, ModelCells};
pub use self::proxies::ProxyMeshes;
pub use self::track::PIECE_SIZE;
pub use self::upload::{Cells, Limits};
