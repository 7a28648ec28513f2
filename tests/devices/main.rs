//! What the GPU path leaves to the device, what it never waits for, and how it takes a loss.
#![cfg(feature = "gpu")]

#[cfg(all(feature = "cli", target_os = "linux"))]
#[path = "../command/mod.rs"]
mod command;
#[path = "../common/mod.rs"]
mod common;
#[cfg(all(feature = "cli", target_os = "linux"))]
mod driver;
mod futures;
mod moving;
mod parameters;
#[path = "../paths/mod.rs"]
mod paths;
mod sizes;
