//! The WebAssembly under the npm package. The TypeScript beside it checks types and fills in
//! defaults; this converts arguments and holds no geometry.
//!
//! Numbers cross as typed arrays, and other results as plain objects.

#![cfg(target_family = "wasm")]

mod arrays;
#[cfg(feature = "full")]
mod demos;
mod failure;
#[cfg(feature = "full")]
mod files;
#[cfg(feature = "full")]
mod gpu;
mod meshes;
mod model;
mod request;
mod spline;
#[cfg(feature = "full")]
mod style;
mod values;
#[cfg(feature = "full")]
mod view;
