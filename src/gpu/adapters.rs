//! Finding an adapter, and making a device on it.

use super::context::can_compute;
use super::turn::in_turns;
use super::waiting::{aside, block_on, check_can_wait};
use super::{Context, GpuError};
use crate::sort::Arrange;

/// The adapters on this machine, the most capable first.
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
    let mut adapters = aside(async {
        let descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
        wgpu::Instance::new(descriptor).enumerate_adapters(wgpu::Backends::all()).await
    })
    .await;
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
        (!can_compute(&adapter.limits()), rank, info.backend == wgpu::Backend::Gl)
    });
    adapters
}

impl Context {
    /// Makes a device on the first of [`adapters`], which may be a software one.
    pub fn request() -> Result<Self, GpuError> {
        block_on(Self::request_async())
    }

    /// [`request`](Self::request) without [waiting](super#calls-that-never-wait).
    pub async fn request_async() -> Result<Self, GpuError> {
        check_can_wait()?;
        let setting = |name| std::env::var(name).ok().map(|value| format!(" with {name}={value}"));
        let filter =
            ["WGPU_BACKEND", "WGPU_ADAPTER_NAME"].into_iter().filter_map(setting).collect();
        // Unloading the drivers that are not used takes time as well.
        let best = aside(async { adapters_async().await.into_iter().next() }).await;
        Self::on_adapter_async(&best.ok_or(GpuError::NoAdapter { filter })?).await
    }

    /// Makes a device with all of an adapter's limits, and f64 and timestamps if it has them.
    pub fn on_adapter(adapter: &wgpu::Adapter) -> Result<Self, GpuError> {
        block_on(Self::on_adapter_async(adapter))
    }

    /// [`on_adapter`](Self::on_adapter) without [waiting](super#calls-that-never-wait).
    pub async fn on_adapter_async(adapter: &wgpu::Adapter) -> Result<Self, GpuError> {
        check_can_wait()?;
        let (is_gl, adapter) = (adapter.get_info().backend == wgpu::Backend::Gl, adapter.clone());
        aside(in_turns(is_gl, async move {
            let wanted = wgpu::Features::SHADER_F64 | wgpu::Features::TIMESTAMP_QUERY;
            let request = adapter.request_device(&wgpu::DeviceDescriptor {
                label: Some("deboor"),
                required_features: adapter.features() & wanted,
                required_limits: adapter.limits(),
                ..Default::default()
            });
            let refusal =
                |error: wgpu::RequestDeviceError| GpuError::Device { message: error.to_string() };
            let (device, queue) = request.await.map_err(refusal)?;
            Self::new(&device, &queue)
        }))
        .await
    }
}
