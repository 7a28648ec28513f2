//! A device, its queue, and the pipelines that have passed their check on it.

use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::kernel::Kernel;
use super::turn::Turn;
use super::{GpuError, Precision, known_answer};

/// The adapters on this machine, the most capable first.
///
/// `WGPU_BACKEND` and `WGPU_ADAPTER_NAME` narrow the list, as they do elsewhere in wgpu.
pub fn adapters() -> Vec<wgpu::Adapter> {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let name = std::env::var("WGPU_ADAPTER_NAME").unwrap_or_default().to_lowercase();
    let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    adapters.retain(|adapter| adapter.get_info().name.to_lowercase().contains(&name));
    adapters.sort_by_cached_key(|adapter| {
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

fn can_compute(limits: &wgpu::Limits) -> bool {
    limits.max_storage_buffers_per_shader_stage >= 4
        && limits.max_compute_workgroups_per_dimension > 0
        && limits.max_compute_workgroup_size_x.min(limits.max_compute_invocations_per_workgroup)
            >= 64
}

fn describe(info: &wgpu::AdapterInfo) -> String {
    format!("{} on {:?}", info.name, info.backend)
}

type CheckedPipeline = Arc<OnceLock<Result<wgpu::ComputePipeline, GpuError>>>;

/// A device to work on. Clones share its pipelines, and any thread may use one.
#[derive(Clone, Debug)]
pub struct Context(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    device: wgpu::Device,
    queue: wgpu::Queue,
    limits: wgpu::Limits,
    is_gl: bool,
    pipelines: Mutex<HashMap<Kernel, CheckedPipeline>>,
    extensions: Mutex<HashMap<TypeId, Arc<dyn Any + Send + Sync>>>,
}

impl Context {
    /// Works on your device, within its limits.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self, GpuError> {
        let limits = device.limits();
        if !can_compute(&limits) {
            return Err(GpuError::NoCompute { adapter: describe(&device.adapter_info()) });
        }
        let is_gl = device.adapter_info().backend == wgpu::Backend::Gl;
        let (device, queue) = (device.clone(), queue.clone());
        let (pipelines, extensions) = Default::default();
        Ok(Self(Arc::new(Shared { device, queue, limits, is_gl, pipelines, extensions })))
    }

    /// Makes a device on the first of [`adapters`], which may be a software one.
    pub fn request() -> Result<Self, GpuError> {
        let setting = |name| std::env::var(name).ok().map(|value| format!(" with {name}={value}"));
        let filter =
            ["WGPU_BACKEND", "WGPU_ADAPTER_NAME"].into_iter().filter_map(setting).collect();
        Self::on_adapter(adapters().first().ok_or(GpuError::NoAdapter { filter })?)
    }

    /// Makes a device with all of an adapter's limits, and f64 and timestamps if it has them.
    pub fn on_adapter(adapter: &wgpu::Adapter) -> Result<Self, GpuError> {
        let _turn = Turn::take(adapter.get_info().backend == wgpu::Backend::Gl);
        let wanted = wgpu::Features::SHADER_F64 | wgpu::Features::TIMESTAMP_QUERY;
        let request = adapter.request_device(&wgpu::DeviceDescriptor {
            label: Some("deboor"),
            required_features: adapter.features() & wanted,
            required_limits: adapter.limits(),
            ..Default::default()
        });
        let (device, queue) = pollster::block_on(request)
            .map_err(|error| GpuError::Device { message: error.to_string() })?;
        Self::new(&device, &queue)
    }

    /// The device.
    pub fn device(&self) -> &wgpu::Device {
        &self.0.device
    }

    /// Its queue.
    pub fn queue(&self) -> &wgpu::Queue {
        &self.0.queue
    }

    /// The adapter's name and back end, for messages and for labelling timings.
    pub fn adapter_name(&self) -> String {
        describe(&self.device().adapter_info())
    }

    /// Whether shaders on this device can compute in a precision.
    pub fn supports(&self, precision: Precision) -> bool {
        precision == Precision::F32 || self.device().features().contains(wgpu::Features::SHADER_F64)
    }

    /// Runs the known-answer checks of a few typical kernels now. Any other kernel is still
    /// checked before its first use.
    pub fn check(&self, precision: Precision) -> Result<(), GpuError> {
        self.require(precision)?;
        Kernel::typical(precision).iter().try_for_each(|kernel| self.pipeline(kernel).map(drop))
    }

    pub(super) fn require(&self, precision: Precision) -> Result<(), GpuError> {
        if self.supports(precision) {
            Ok(())
        } else {
            Err(GpuError::NoF64 { adapter: self.adapter_name() })
        }
    }

    pub(super) fn is_gl(&self) -> bool {
        self.0.is_gl
    }

    /// Hold this while using the device or dropping its resources.
    pub(crate) fn turn(&self) -> Turn {
        Turn::take(self.is_gl())
    }

    /// The one value of a type that a layer above keeps for this device, such as its pipelines.
    pub(crate) fn extension<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        let mut extensions = self.0.extensions.lock().unwrap_or_else(PoisonError::into_inner);
        let value = extensions.entry(TypeId::of::<T>()).or_insert_with(|| Arc::new(T::default()));
        value.clone().downcast().expect("the key is the value's type")
    }

    pub(crate) fn limits(&self) -> &wgpu::Limits {
        &self.0.limits
    }

    /// The most bytes that one storage binding can hold, and that `u32` indices can reach.
    pub(crate) fn binding_limit(&self) -> u64 {
        let limits = self.limits();
        limits.max_storage_buffer_binding_size.min(limits.max_buffer_size).min(1 << 31)
    }

    /// The kernel's pipeline, compiled and checked on first use.
    pub(super) fn pipeline(&self, kernel: &Kernel) -> Result<wgpu::ComputePipeline, GpuError> {
        let _turn = self.turn();
        let pipelines = || self.0.pipelines.lock().unwrap_or_else(PoisonError::into_inner);
        let slot = pipelines().entry(*kernel).or_default().clone();
        let pipeline = slot.get_or_init(|| self.checked(kernel, &kernel.source())).clone();
        // A wrong answer is for good; running out of memory may not be.
        if matches!(pipeline, Err(GpuError::Device { .. })) {
            pipelines().remove(kernel);
        }
        pipeline
    }

    pub(super) fn checked(
        &self,
        kernel: &Kernel,
        source: &str,
    ) -> Result<wgpu::ComputePipeline, GpuError> {
        let (device, label) = (self.device(), kernel.to_string());
        let pipeline = self.guarded(|| {
            let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
                label: Some(&label),
                source: wgpu::ShaderSource::Wgsl(source.into()),
            });
            Ok(device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(&label),
                layout: None,
                module: &module,
                entry_point: Some("main"),
                compilation_options: Default::default(),
                cache: None,
            }))
        })?;
        known_answer::check(self, kernel, &pipeline)?;
        Ok(pipeline)
    }

    /// Runs `work`, turning what the device would report to the application into our error.
    pub(crate) fn guarded<T>(
        &self,
        work: impl FnOnce() -> Result<T, GpuError>,
    ) -> Result<T, GpuError> {
        use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};
        let _turn = self.turn();
        let scopes = [Validation, Internal, OutOfMemory]
            .map(|filter| self.device().push_error_scope(filter));
        let result = work();
        let errors: Vec<_> =
            scopes.into_iter().rev().map(|scope| pollster::block_on(scope.pop())).collect();
        match errors.into_iter().flatten().next() {
            Some(error) => {
                let message = error.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
                Err(GpuError::Device { message })
            }
            None => result,
        }
    }

    /// An empty buffer. Call it within [`guarded`](Self::guarded).
    pub(crate) fn buffer(
        &self,
        what: &'static str,
        bytes: u64,
        usage: wgpu::BufferUsages,
    ) -> Result<wgpu::Buffer, GpuError> {
        self.create_buffer(what, bytes, usage, false)
    }

    /// A buffer with contents. Call it within [`guarded`](Self::guarded).
    pub(crate) fn upload(
        &self,
        what: &'static str,
        contents: &[u8],
        usage: wgpu::BufferUsages,
    ) -> Result<wgpu::Buffer, GpuError> {
        let buffer = self.create_buffer(what, contents.len() as u64, usage, true)?;
        let mut view = buffer.get_mapped_range_mut(..).map_err(|_| GpuError::DeviceLost)?;
        view.slice(..contents.len()).copy_from_slice(contents);
        drop(view);
        buffer.unmap();
        Ok(buffer)
    }

    fn create_buffer(
        &self,
        what: &'static str,
        bytes: u64,
        usage: wgpu::BufferUsages,
        mapped_at_creation: bool,
    ) -> Result<wgpu::Buffer, GpuError> {
        let limit = self.limits().max_buffer_size;
        if bytes > limit {
            return Err(GpuError::TooLarge { what, bytes, limit });
        }
        let size = bytes.max(1).next_multiple_of(wgpu::COPY_BUFFER_ALIGNMENT);
        let descriptor =
            wgpu::BufferDescriptor { label: Some(what), size, usage, mapped_at_creation };
        Ok(self.device().create_buffer(&descriptor))
    }
}
