//! The one GPU device of this process, made when it is first needed.

use std::sync::{Arc, Mutex, OnceLock};

use deboor::gpu::{Context, GpuError};
use deboor::render::Renderer;
use pyo3::prelude::*;

use crate::failure::{Failure, Result};
use crate::fork::generation;
use crate::threads::{lock, run_borrowing};

pub struct Device {
    pub context: Context,
    /// It keeps its pipelines. Whoever draws takes it out, and puts it back.
    pub renderer: Mutex<Option<Renderer>>,
}

static DEVICE: Mutex<Option<Arc<Device>>> = Mutex::new(None);
/// The generation of the process that has loaded the drivers.
static OWNER: OnceLock<usize> = OnceLock::new();

/// The right to use the device. It is taken with the GIL, so that no fork comes between.
#[derive(Clone, Copy)]
pub struct Access(());

impl Access {
    pub fn new(_: Python<'_>) -> Result<Self> {
        if *OWNER.get_or_init(generation) == generation() {
            return Ok(Self(()));
        }
        Err(Failure::gpu(
            "this process was forked from one that had used the GPU, and drivers do not survive \
             that: start processes with the 'spawn' method, or use the CPU",
        ))
    }

    /// The device, which is a new one if the last was lost.
    pub fn device(self) -> Result<Arc<Device>, GpuError> {
        let mut kept = lock(&DEVICE);
        if let Some(device) = kept.as_ref().filter(|device| device.context.poll().is_ok()) {
            return Ok(device.clone());
        }
        let device = Device { context: Context::request()?, renderer: Mutex::default() };
        Ok(kept.insert(Arc::new(device)).clone())
    }
}

#[pyfunction]
pub fn adapter_name(py: Python<'_>) -> Result<String> {
    let access = Access::new(py)?;
    run_borrowing(py, |_| Ok(access.device()?.context.adapter_name()))
}
