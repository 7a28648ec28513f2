//! Batch evaluation and grid meshes in WGSL compute shaders, on your device or one of ours.
//!
//! Shaders are specialised by degree and cached in the [`Context`]. Each is checked against the
//! reference on the device before its first use, so the first call of a kind takes longer and
//! submits work of its own. [`Evaluator::warm_up`] does that ahead of time. A failed check is
//! [`GpuError::WrongAnswer`].
//!
//! The device's error callbacks are never set, and its errors come back as [`GpuError`].
//!
//! # Calls that never wait
//!
//! Only making a kernel and reading back may wait. Those calls, here and in
//! [`render`](crate::render), have an `_async` form whose polls never do. It suits any executor, or
//! none: poll it once a frame. With [warm](Evaluator::warm_up) kernels, no other call waits.
//!
//! - The future polls the device itself. While the device is busy it asks to be polled again at
//!   once, so a thread with nothing else to do should use the blocking form, which sleeps.
//! - Loading drivers, compiling shaders and preparing splines take a thread of their own for as
//!   long as they last. Evaluating and reading back with warm kernels take none.
//! - OpenGL has one context for all threads, so there a poll lasts as long as the driver takes to
//!   compile a shader. A software driver also does the computing in that poll.
//! - A future may be dropped at any point.
//!
//! A browser can never wait. There a blocking call that would have to is [`GpuError::Unsupported`].
//!
//! # A lost device
//!
//! It is [`GpuError::DeviceLost`], from then on. wgpu reports a loss by a panic, which is caught, and
//! which a hook put in front of yours keeps from being printed. With `panic = "abort"` it ends the
//! process, as it would in a poll of your own.
//!
//! A device that leaves one wait unanswered for five minutes, or a software one for two hours, is
//! [`GpuError::TimedOut`], and counts as lost from then on.

mod adapters;
mod checked;
mod chunk;
mod commands;
mod context;
mod cost;
mod devices;
mod drivers;
mod error;
mod evaluator;
mod host_copy;
mod input;
mod kernel;
mod known_answer;
mod library;
mod loss;
mod mesh;
mod moving;
mod once;
mod producer;
mod programs;
mod readback;
mod resident;
mod resources;
mod rows;
mod spares;
#[cfg(test)]
pub(crate) mod tests;
mod timing;
mod transfer;
pub(crate) mod tuning;
mod turn;
mod variant;
mod verdicts;
mod waiting;
pub(crate) mod wgsl;

pub use adapters::{adapters, adapters_async, can_compute};
pub(crate) use checked::Checked;
pub(crate) use chunk::start_of;
pub use commands::Commands;
pub(crate) use commands::Groups;
pub use context::Context;
pub use cost::Work;
pub use devices::{Choice, Devices};
pub use drivers::with_driver_lock;
pub use error::{DRIVER_ADVICE, GpuError};
pub use evaluator::{Evaluator, Options};
pub use library::ShaderLibrary;
pub use mesh::MeshBuffers;
pub use once::{evaluate, evaluate_async};
pub(crate) use rows::check_buffer;
pub(crate) use waiting::block_on;

pub use crate::prepare::Precision;
