//! Finding an adapter, and making a device on it.

use super::context::check_compute;
use super::drivers::{DropLocked, enumerate, locked, with_driver_lock};
use super::turn::in_turns;
use super::waiting::{aside, block_on, check_can_wait};
use super::{Context, DRIVER_ADVICE, GpuError};
use crate::sort::Arrange;

/// The variables with which a user narrows the list of adapters.
const FILTERS: [&str; 2] = ["WGPU_BACKEND", "WGPU_ADAPTER_NAME"];
/// NVIDIA's kernel driver makes this file on Linux, whether or not Vulkan can reach the card.
const NVIDIA_DEVICE: &str = "/dev/nvidiactl";

/// The adapters on this machine, the most capable first.
///
/// A card is listed once for each back end that can drive it. Cards of one kind share a name, and
/// differ in the `device_pci_bus_id` of their info.
///
/// `WGPU_BACKEND` and `WGPU_ADAPTER_NAME` narrow the list, as they do elsewhere in wgpu. In a
/// browser, which cannot wait, it is empty: use [`adapters_async`].
pub fn adapters() -> Vec<wgpu::Adapter> {
    block_on(adapters_async())
}

/// [`adapters`] without [waiting](super#calls-that-never-wait).
pub async fn adapters_async() -> Vec<wgpu::Adapter> {
    if check_can_wait().is_err() {
        return Vec::new();
    }
    aside(locked(list)).await
}

async fn list() -> Vec<wgpu::Adapter> {
    let mut adapters = enumerate().await;
    let name = std::env::var("WGPU_ADAPTER_NAME").unwrap_or_default().to_lowercase();
    adapters.retain(|adapter| adapter.get_info().name.to_lowercase().contains(&name));
    adapters.arrange_by_key(|adapter| {
        let info = adapter.get_info();
        let rank = match info.device_type {
            wgpu::DeviceType::DiscreteGpu => 0,
            wgpu::DeviceType::IntegratedGpu => 1,
            wgpu::DeviceType::Cpu => 3,
            _ => 2,
        };
        (!can_compute(adapter), rank, info.backend == wgpu::Backend::Gl)
    });
    adapters
}

/// Whether an adapter can run compute shaders. [`Context::on_adapter`] says why one cannot.
pub fn can_compute(adapter: &wgpu::Adapter) -> bool {
    check_compute(&adapter.get_info(), &adapter.limits()).is_ok()
}

pub(super) fn no_adapter() -> GpuError {
    let setting = |name| std::env::var(name).ok().map(|value| format!(" with {name}={value}"));
    GpuError::NoAdapter { filter: FILTERS.into_iter().filter_map(setting).collect() }
}

impl Context {
    /// Makes a device on the first of [`adapters`] that can make one, which may be a software one.
    ///
    /// If none can, the error is the first one's. [`Devices`](super::Devices) takes a card by its index.
    pub fn request() -> Result<Self, GpuError> {
        block_on(Self::request_async())
    }

    /// [`request`](Self::request) without [waiting](super#calls-that-never-wait).
    pub async fn request_async() -> Result<Self, GpuError> {
        check_can_wait()?;
        // Dropping the adapters that are not used takes time as well.
        aside(async {
            let adapters = DropLocked::new(adapters_async().await);
            let mut failure = None;
            for adapter in adapters.iter() {
                match Self::on_adapter_async(adapter).await {
                    Ok(context) => return Ok(context),
                    Err(error) => failure = failure.or(Some(error)),
                }
            }
            Err(failure.unwrap_or_else(no_adapter))
        })
        .await
    }

    /// What to tell the user if this device is software although the machine has an NVIDIA card.
    /// There is nothing to tell one who has narrowed the list of [`adapters`] to a name.
    pub fn idle_card_note(&self) -> Option<String> {
        let is_idle = self.is_software()
            && std::env::var_os("WGPU_ADAPTER_NAME").is_none()
            && std::path::Path::new(NVIDIA_DEVICE).exists();
        is_idle.then(|| {
            let name = self.adapter_name();
            format!("{name} is software, and this machine's NVIDIA card is idle; {DRIVER_ADVICE}")
        })
    }

    /// Makes a device with all of an adapter's limits, and f64 and timestamps if it has them.
    pub fn on_adapter(adapter: &wgpu::Adapter) -> Result<Self, GpuError> {
        block_on(Self::on_adapter_async(adapter))
    }

    /// [`on_adapter`](Self::on_adapter) without [waiting](super#calls-that-never-wait).
    pub async fn on_adapter_async(adapter: &wgpu::Adapter) -> Result<Self, GpuError> {
        check_can_wait()?;
        check_compute(&adapter.get_info(), &adapter.limits())?;
        let (is_gl, adapter) = (adapter.get_info().backend == wgpu::Backend::Gl, adapter.clone());
        aside(in_turns(is_gl, async move {
            let wanted = wgpu::Features::SHADER_F64 | wgpu::Features::TIMESTAMP_QUERY;
            let descriptor = wgpu::DeviceDescriptor {
                label: Some("deboor"),
                required_features: adapter.features() & wanted,
                required_limits: adapter.limits(),
                ..Default::default()
            };
            let refusal =
                |error: wgpu::RequestDeviceError| GpuError::Device { message: error.to_string() };
            let made = locked(|| adapter.request_device(&descriptor)).await.map_err(refusal)?;
            let context = Self::new(&made.0, &made.1);
            with_driver_lock(|| drop((made, adapter)));
            context
        }))
        .await
    }
}
