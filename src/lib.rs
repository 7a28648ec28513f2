//! Evaluate, tessellate, draw and fit B-spline and NURBS curves, surfaces and volumes, with SIMD
//! on the CPU or compute shaders on the GPU.
//!
//! ```
//! use deboor::{Batch, Surface, cpu, glam::DVec3, tessellate};
//!
//! let torus = Surface::torus(2.0, 0.5)?;
//! let point: DVec3 = torus.point_as([0.0, 0.0])?;
//!
//! let mut points = vec![DVec3::ZERO; 100 * 100];
//! cpu::evaluate(&torus, &Batch::grid([100, 100]), &mut points)?;
//! assert_eq!(points[0], point);
//!
//! let mesh = tessellate::surface(&torus, 0.001)?;
//! assert!(mesh.triangles.len() > 1000);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Start at |
//! |---|---|
//! | Make, change or examine a spline | [`Spline`], which is [`Curve`], [`Surface`] or [`Volume`], and [`Knots`] |
//! | Evaluate many points | [`Batch`], then [`cpu`] or `gpu` |
//! | Differentiate by the control points | [`design`] |
//! | Get a spline from data or a function | [`fit`] |
//! | Read and write files | [`io`], which gives a [`model::Model`] |
//! | Make a trimmed face from a surface and its borders | [`heal`] |
//! | Get triangles or polylines | [`tessellate`], which gives a [`mesh::Mesh`] |
//! | Show the progress of reading and meshing, or cancel them | [`monitor`] |
//! | Find nearest points | [`closest`] |
//! | Draw and pick, with detail that follows the camera | `render` |
//!
//! The `gpu` and `render` modules need the `gpu` feature. The default features add the binary's
//! dependencies too, so a library user wants `default-features = false`. The `serde` feature lets
//! splines and knots be serialised, and `mint` takes the points of nalgebra, cgmath and others.

mod batch;
pub mod closest;
pub mod cpu;
pub mod demo;
pub mod design;
pub mod fit;
#[cfg(feature = "gpu")]
pub mod gpu;
pub mod heal;
pub mod io;
pub mod mesh;
pub mod model;
pub mod monitor;
mod parallel;
mod prepare;
#[cfg(feature = "gpu")]
pub mod render;
mod simd;
mod sort;
mod spatial;
mod spline;
pub mod tessellate;

pub use batch::{Batch, BatchError, Outside};
pub use glam;
#[cfg(feature = "mint")]
pub use mint;
pub use spline::*;
#[cfg(feature = "gpu")]
pub use wgpu;

// The unit tests draw their splines as the integration tests do.
#[cfg(test)]
extern crate self as deboor;
#[cfg(test)]
#[path = "../tests/common/mod.rs"]
mod common;

/// Compiles and runs the Rust in the manual.
#[cfg(all(doctest, feature = "gpu"))]
mod manual {
    macro_rules! pages {
        ($($name:ident = $path:literal,)*) => { $(#[doc = include_str!($path)] struct $name;)* };
    }
    pages! {
        Readme = "../README.md",
        Accuracy = "../docs/accuracy.md",
        Architecture = "../docs/architecture.md",
        Cli = "../docs/cli.md",
        Embedding = "../docs/embedding.md",
        Fitting = "../docs/fitting.md",
        Formats = "../docs/formats.md",
        GpuBundle = "../docs/gpu-bundle.md",
        Performance = "../docs/performance.md",
        Python = "../docs/python.md",
        Rendering = "../docs/rendering.md",
        Step = "../docs/step.md",
        Tessellation = "../docs/tessellation.md",
        Web = "../docs/web.md",
    }
}
