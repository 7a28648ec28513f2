//! A window, and a device that can draw into it.

use std::sync::Arc;

use anyhow::{Context as _, Result, bail};
use deboor::gpu::{self, Context, GpuError};
use deboor::wgpu::{self, CurrentSurfaceTexture as Current};
use winit::dpi::PhysicalSize;
use winit::event_loop::ActiveEventLoop;
use winit::window::Window;

use crate::device::AdapterArgs;

pub struct Screen {
    pub context: Context,
    surface: wgpu::Surface<'static>,
    pub window: Arc<Window>,
    configuration: wgpu::SurfaceConfiguration,
    is_configured: bool,
}

impl Screen {
    pub fn open(
        events: &ActiveEventLoop,
        title: &str,
        [width, height]: [u32; 2],
        wanted: &AdapterArgs,
    ) -> Result<Self> {
        let listed = wanted.index.map(listed_adapter).transpose()?;
        let size = PhysicalSize::new(width, height);
        let attributes = Window::default_attributes().with_title(title).with_inner_size(size);
        let window = Arc::new(events.create_window(attributes).context("cannot open a window")?);
        let display = Box::new(events.owned_display_handle());
        let instance = wgpu::Instance::new(
            wgpu::InstanceDescriptor::new_with_display_handle_from_env(display),
        );
        let no_adapter = || GpuError::NoAdapter { filter: " that can draw into a window".into() };
        let surface = instance.create_surface(window.clone()).map_err(|_| no_adapter())?;
        let adapter = adapter_for(&instance, &surface, listed).ok_or_else(no_adapter)?;
        let mut configuration =
            surface.get_default_config(&adapter, 1, 1).ok_or_else(no_adapter)?;
        let formats = surface.get_capabilities(&adapter).formats;
        configuration.format =
            formats.into_iter().find(|format| format.is_srgb()).unwrap_or(configuration.format);
        configuration.present_mode = wgpu::PresentMode::AutoVsync;
        let context = Context::on_adapter(&adapter)?;
        wanted.tell_of_idle_card(&context);
        Ok(Self { context, surface, window, configuration, is_configured: false })
    }

    /// The size of what is drawn.
    pub fn size(&self) -> [u32; 2] {
        let most = self.context.device().limits().max_texture_dimension_2d;
        <[u32; 2]>::from(self.window.inner_size()).map(|side| side.clamp(1, most))
    }

    /// The texture for the next frame, or none if this one must be skipped.
    pub fn next_texture(&mut self) -> Result<Option<wgpu::SurfaceTexture>> {
        let size = self.size();
        if !self.is_configured || size != [self.configuration.width, self.configuration.height] {
            [self.configuration.width, self.configuration.height] = size;
            let scope = self.context.device().push_error_scope(wgpu::ErrorFilter::Validation);
            self.surface.configure(self.context.device(), &self.configuration);
            if let Some(error) = pollster::block_on(scope.pop()) {
                bail!("cannot draw into the window: {error}");
            }
            self.is_configured = true;
        }
        match self.surface.get_current_texture() {
            Current::Success(texture) | Current::Suboptimal(texture) => Ok(Some(texture)),
            Current::Occluded => Ok(None),
            Current::Timeout | Current::Outdated => {
                self.is_configured = false;
                self.window.request_redraw();
                Ok(None)
            }
            Current::Lost | Current::Validation => bail!("the window can no longer be drawn into"),
        }
    }
}

fn listed_adapter(index: usize) -> Result<wgpu::AdapterInfo, GpuError> {
    let adapters = gpu::adapters();
    let missing = GpuError::NoSuchAdapter { index, count: adapters.len() };
    adapters.get(index).map(wgpu::Adapter::get_info).ok_or(missing)
}

/// The window's own handle on a `listed` adapter, or the one that `WGPU_ADAPTER_NAME` names, or else
/// the most capable.
fn adapter_for(
    instance: &wgpu::Instance,
    surface: &wgpu::Surface<'_>,
    listed: Option<wgpu::AdapterInfo>,
) -> Option<wgpu::Adapter> {
    let name = listed.as_ref().map(|info| info.name.clone());
    let Some(name) = name.or_else(|| std::env::var("WGPU_ADAPTER_NAME").ok()) else {
        let options = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::HighPerformance,
            compatible_surface: Some(surface),
            ..Default::default()
        };
        return pollster::block_on(instance.request_adapter(&options)).ok();
    };
    let is_named = |adapter: &wgpu::Adapter| {
        let info = adapter.get_info();
        let is_same_card = |listed: &wgpu::AdapterInfo| {
            listed.backend == info.backend && listed.device_pci_bus_id == info.device_pci_bus_id
        };
        info.name.to_lowercase().contains(&name.to_lowercase())
            && listed.as_ref().is_none_or(is_same_card)
    };
    let adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    adapters.into_iter().find(|adapter| is_named(adapter) && adapter.is_surface_supported(surface))
}
