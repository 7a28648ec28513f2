//! Span tables and coefficient buffers, worked out once in f64. Plain data: no SIMD, no wgpu.

#[cfg(feature = "gpu")]
pub mod axis;
#[cfg(feature = "gpu")]
pub mod bank;
mod bezier;
#[cfg(feature = "gpu")]
pub mod cells;
pub mod grid_mesh;
mod locator;
#[cfg(feature = "gpu")]
mod numbers;
#[cfg(feature = "gpu")]
pub mod parameters;
mod quad;
mod tables;

pub use bezier::BezierTable;
pub use grid_mesh::GridMesh;
pub use locator::Locator;
#[cfg(feature = "gpu")]
pub use numbers::{Numbers, Precision};
pub use quad::{Quad, QuadNet};
pub use tables::{MAX_TABULATED_ORDER, Tables};
