//! The GPU devices of this process, each made when it is first needed.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use deboor::gpu::{Choice, Context, Devices, GpuError, Precision, Work};
use deboor::wgpu;
use pyo3::prelude::*;

use crate::failure::{Failure, Result};
use crate::threads::run_borrowing;

static DEVICES: Devices = Devices::new();
/// Whether the drivers were loaded by a process that this one is a fork of.
static IS_INHERITED: AtomicBool = AtomicBool::new(false);

pub fn after_fork() {
    IS_INHERITED.store(DEVICES.has_loaded_drivers(), SeqCst);
}

/// What `device=` asks for, as far as this process can give it.
#[derive(Clone, Copy)]
pub struct Placement(Choice);

impl Placement {
    pub fn new(device: &str) -> Result<Self> {
        let choice = match (device, device.strip_prefix("gpu:").map(str::parse)) {
            ("cpu", _) => Choice::Cpu,
            ("auto", _) if IS_INHERITED.load(SeqCst) => Choice::Cpu,
            ("auto", _) => Choice::Auto(None),
            ("gpu", _) => Choice::Gpu(None),
            (_, Some(Ok(index))) => Choice::Gpu(Some(index)),
            _ => {
                return Err(Failure::value(format!(
                    "device is '{device}'; it must be 'cpu', 'gpu', 'auto', or 'gpu:' and an index"
                )));
            }
        };
        if matches!(choice, Choice::Gpu(_)) {
            check_not_inherited()?;
        }
        Ok(Self(choice))
    }

    pub fn is_cpu(self) -> bool {
        self.0 == Choice::Cpu
    }

    pub fn needs_gpu(self) -> bool {
        matches!(self.0, Choice::Gpu(_))
    }

    /// The device, if the CPU will not do. It is a new one if the last was lost.
    pub fn context(self) -> Result<Context> {
        match self.0 {
            Choice::Gpu(index) => Ok(DEVICES.get(index)?),
            _ => Err(Failure::value(
                "this needs a GPU: device must be 'gpu', or 'gpu:' and an index",
            )),
        }
    }

    /// What to tell a user who left the choice of a GPU to us, and got this one.
    pub fn note_on(self, context: &Context) -> Option<String> {
        context.idle_card_note().filter(|_| self.0 == Choice::Gpu(None))
    }

    /// Runs `on_gpu` if the work goes to a GPU. With `None`, it is still to be done on the CPU.
    pub fn try_gpu<T>(
        self,
        work: &Work,
        notes: &mut Vec<String>,
        on_gpu: impl FnOnce(&Context) -> Result<T, GpuError>,
    ) -> Result<Option<T>, GpuError> {
        let result = DEVICES.choose(self.0, work).and_then(|context| {
            notes.extend(context.as_ref().and_then(|context| self.note_on(context)));
            context.as_ref().map(on_gpu).transpose()
        });
        Ok(self.0.or_fall_back(result, |warning| notes.push(warning))?.flatten())
    }
}

fn check_not_inherited() -> Result<()> {
    if IS_INHERITED.load(SeqCst) {
        return Err(Failure::gpu(
            "this process was forked from one that had used the GPU, and drivers do not survive \
             that: start processes with the 'spawn' method, or use the CPU",
        ));
    }
    Ok(())
}

#[pyfunction]
pub fn adapter_name(py: Python<'_>, device: &str) -> Result<String> {
    let placement = Placement::new(device)?;
    run_borrowing(py, |_| Ok(placement.context()?.adapter_name()))
}

#[pyfunction]
pub fn has_float64(py: Python<'_>, device: &str) -> Result<bool> {
    let placement = Placement::new(device)?;
    run_borrowing(py, |_| Ok(placement.context()?.supports(Precision::F64)))
}

/// The fields of Python's `Adapter`, but for its index.
#[derive(IntoPyObject)]
pub struct Adapter {
    name: String,
    backend: String,
    pci_bus_id: Option<String>,
    is_software: bool,
    has_float64: bool,
}

#[pyfunction]
pub fn adapters(py: Python<'_>) -> Result<Vec<Adapter>> {
    check_not_inherited()?;
    let describe = |adapter: &wgpu::Adapter| {
        let info = adapter.get_info();
        Adapter {
            name: info.name,
            backend: format!("{:?}", info.backend),
            pci_bus_id: Some(info.device_pci_bus_id).filter(|id| !id.is_empty()),
            is_software: info.device_type == wgpu::DeviceType::Cpu,
            has_float64: adapter.features().contains(wgpu::Features::SHADER_F64),
        }
    };
    run_borrowing(py, |_| Ok(DEVICES.adapters().iter().map(describe).collect()))
}
