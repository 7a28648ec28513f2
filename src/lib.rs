//! B-spline and NURBS curves, surfaces and volumes, with SIMD or on the GPU.

mod batch;
pub mod closest;
pub mod cpu;
pub mod demo;
pub mod fit;
#[cfg(feature = "gpu")]
pub mod gpu;
pub mod io;
pub mod mesh;
pub mod model;
mod prepare;
#[cfg(feature = "gpu")]
pub mod render;
mod spline;
pub mod tessellate;

pub use batch::{Batch, BatchError, Outside};
pub use glam;
pub use spline::*;
#[cfg(feature = "gpu")]
pub use wgpu;
