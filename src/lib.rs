//! B-spline and NURBS curves, surfaces and volumes, with SIMD or on the GPU.

pub mod closest;
pub mod demo;
pub mod fit;
pub mod io;
pub mod mesh;
pub mod model;
mod spline;
pub mod tessellate;

pub use glam;
pub use spline::*;
#[cfg(feature = "gpu")]
pub use wgpu;
