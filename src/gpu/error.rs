//! What can go wrong on a GPU.

use std::time::Duration;

use crate::{BatchError, SplineError};

/// What to do when there is no adapter, or only a software one on a machine with a card.
pub const DRIVER_ADVICE: &str = if cfg!(target_family = "wasm") {
    "this needs a browser with WebGPU turned on, and a page from https, localhost or a file"
} else if cfg!(target_os = "linux") {
    "install the Vulkan loader (on Debian and Ubuntu: libvulkan1) and your card's Vulkan driver. On \
     a headless NVIDIA machine, the loader must find the driver's ICD file, nvidia_icd.json: put it \
     in /etc/vulkan/icd.d or give its path in VK_DRIVER_FILES, and start a container with \
     NVIDIA_DRIVER_CAPABILITIES=all. Only with no card is Mesa's software driver the answer \
     (mesa-vulkan-drivers)"
} else {
    "install or update your card's driver"
};

/// Why work could not be done on a GPU. The device stays usable, unless it was lost.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum GpuError {
    #[error("no GPU adapter was found{filter}; {DRIVER_ADVICE}")]
    NoAdapter { filter: String },
    #[error("there is no adapter {index}: they count from 0, and this machine has {count}")]
    NoSuchAdapter { index: usize, count: usize },
    #[error("{adapter} cannot run compute shaders with four storage buffers")]
    NoCompute { adapter: String },
    #[error("{adapter} gives wgpu OpenGL 3, which has no compute shaders: use Vulkan on this card")]
    OldOpenGl { adapter: String },
    #[error("the device on {adapter} has no f64 in shaders (SHADER_F64): use f32, or the CPU")]
    NoF64 { adapter: String },
    #[error("{what} would take {bytes} bytes, and the device allows {limit}")]
    TooLarge { what: &'static str, bytes: u64, limit: u64 },
    #[error(
        "the {which} buffer needs STORAGE usage and at least {needed} bytes; it has {usage:?} and {found}"
    )]
    UnfitBuffer { which: &'static str, needed: u64, found: u64, usage: wgpu::BufferUsages },
    #[error(
        "an f32 evaluator cannot fill a slice of f64: give it one of f32, or make it with Precision::F64"
    )]
    OutputTooWide,
    #[error(
        "DEBOOR_TUNING has {setting:?}, which is not a constant's name, = and a number in its range"
    )]
    BadTuning { setting: String },
    #[error("{what}")]
    Unsupported { what: &'static str },
    #[error("{adapter} failed the known-answer check of the kernel for {kernel}: {detail}")]
    WrongAnswer { adapter: String, kernel: String, detail: String },
    #[error("the device was lost or destroyed: try again on a new one, or on the CPU")]
    DeviceLost,
    #[error("the device gave no answer in {} s, and counts as lost: try again on a new one, or on the CPU", .limit.as_secs())]
    TimedOut { limit: Duration },
    #[error("the device reported: {message}")]
    Device { message: String },
    #[error(transparent)]
    Batch(#[from] BatchError),
}

impl From<SplineError> for GpuError {
    fn from(error: SplineError) -> Self {
        Self::Batch(error.into())
    }
}
