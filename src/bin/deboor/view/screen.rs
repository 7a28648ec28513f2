//! A window, and a device that can draw into it.

use std::sync::Arc;

use anyhow::{Context as _, Result, bail};
use deboor::gpu::{Context, GpuError};
use deboor::wgpu::{self, CurrentSurfaceTexture as Current};
use winit::dpi::PhysicalSize;
use winit::event_loop::ActiveEventLoop;
use winit::window::Window;

pub struct Screen {
    pub context: Context,
    surface: wgpu::Surface<'static>,
    pub window: Arc<Window>,
    configuration: wgpu::SurfaceConfiguration,
    is_configured: bool,
}

impl Screen {
    pub fn open(events: &ActiveEventLoop, title: &str, [width, height]: [u32; 2]) -> Result<Self> {
        let size = PhysicalSize::new(width, height);
        let attributes = Window::default_attributes().with_title(title).with_inner_size(size);
        let window = Arc::new(events.create_window(attributes).context("cannot open a window")?);
        let display = Box::new(events.owned_display_handle());
        let instance = wgpu::Instance::new(
            wgpu::InstanceDescriptor::new_with_display_handle_from_env(display),
        );
        let no_adapter = || GpuError::NoAdapter { filter: " that can draw into a window".into() };
        let surface = instance.create_surface(window.clone()).map_err(|_| no_adapter())?;
        let adapter = adapter_for(&instance, &surface).ok_or_else(no_adapter)?;
        let mut configuration =
            surface.get_default_config(&adapter, 1, 1).ok_or_else(no_adapter)?;
        let formats = surface.get_capabilities(&adapter).formats;
        configuration.format =
            formats.into_iter().find(|format| format.is_srgb()).unwrap_or(configuration.format);
        configuration.present_mode = wgpu::PresentMode::AutoVsync;
        let context = Context::on_adapter(&adapter)?;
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

/// The adapter that `WGPU_ADAPTER_NAME` names, or else the most capable.
fn adapter_for(instance: &wgpu::Instance, surface: &wgpu::Surface<'_>) -> Option<wgpu::Adapter> {
    let Ok(name) = std::env::var("WGPU_ADAPTER_NAME") else {
        let options = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::HighPerformance,
            compatible_surface: Some(surface),
            ..Default::default()
        };
        return pollster::block_on(instance.request_adapter(&options)).ok();
    };
    let is_named = |adapter: &wgpu::Adapter| {
        adapter.get_info().name.to_lowercase().contains(&name.to_lowercase())
    };
    let adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    adapters.into_iter().find(|adapter| is_named(adapter) && adapter.is_surface_supported(surface))
}
