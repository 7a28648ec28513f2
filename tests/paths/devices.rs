//! The adapters and devices that GPU tests run on.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use deboor::gpu::{self, Context, GpuError};
use deboor::wgpu;

/// Every adapter that can compute. With none, a test fails and says what to install.
pub fn adapters() -> &'static [wgpu::Adapter] {
    static ADAPTERS: OnceLock<Vec<wgpu::Adapter>> = OnceLock::new();
    ADAPTERS.get_or_init(|| {
        let mut adapters = gpu::adapters();
        adapters.retain(gpu::can_compute);
        assert!(!adapters.is_empty(), "{}", GpuError::NoAdapter { filter: String::new() });
        adapters
    })
}

/// A device on each adapter.
pub fn contexts() -> &'static [Context] {
    static CONTEXTS: OnceLock<Vec<Context>> = OnceLock::new();
    CONTEXTS.get_or_init(|| adapters().iter().map(|a| Context::on_adapter(a).unwrap()).collect())
}

/// For tests that call wgpu themselves: its OpenGL back end panics if one thread keeps another
/// waiting for long, so they run one at a time.
pub fn take_turn() -> MutexGuard<'static, ()> {
    static TURNS: Mutex<()> = Mutex::new(());
    TURNS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A new device with the given limits, as an application would make it.
pub fn context_with(adapter: &wgpu::Adapter, limits: wgpu::Limits) -> Result<Context, GpuError> {
    let descriptor = wgpu::DeviceDescriptor { required_limits: limits, ..Default::default() };
    gpu::with_driver_lock(|| {
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).unwrap();
        Context::new(&device, &queue)
    })
}

pub fn buffer(context: &Context, contents: &[u8]) -> wgpu::Buffer {
    use wgpu::util::DeviceExt;
    let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC;
    context.device().create_buffer_init(&wgpu::util::BufferInitDescriptor {
        label: None,
        contents,
        usage,
    })
}

/// Runs whatever `record` records, and then reads a buffer.
pub fn run_and_read<T: bytemuck::Pod>(
    context: &Context,
    buffer: &wgpu::Buffer,
    record: impl FnOnce(&mut wgpu::CommandEncoder),
) -> Vec<T> {
    let staging = context.device().create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: buffer.size(),
        usage: wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST,
        mapped_at_creation: false,
    });
    let mut encoder = context.device().create_command_encoder(&Default::default());
    record(&mut encoder);
    encoder.copy_buffer_to_buffer(buffer, 0, &staging, 0, None);
    context.queue().submit([encoder.finish()]);
    let (sender, mapped) = std::sync::mpsc::channel();
    staging.map_async(wgpu::MapMode::Read, .., move |result| sender.send(result).unwrap());
    context.device().poll(wgpu::PollType::wait_indefinitely()).unwrap();
    mapped.recv().unwrap().unwrap();
    bytemuck::pod_collect_to_vec(&staging.get_mapped_range(..).unwrap())
}
