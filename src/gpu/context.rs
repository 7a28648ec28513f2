//! A device and its queue, used so that whatever goes wrong comes back as our error.

use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::future::poll_fn;
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::task::Poll;
use std::time::{Duration, Instant};

use futures_channel::oneshot;

use super::drivers::with_driver_lock;
use super::turn::{Turn, in_turns};
use super::verdicts::{Verdict, Verdicts};
use super::waiting::{aside, block_on, check_can_wait, may_block, pause};
use super::{GpuError, Precision, loss};

/// How long one wait may last. A card's largest job takes seconds, and software is a thousand times
/// slower. A browser has a watchdog of its own.
const WAIT_LIMIT: Duration = Duration::from_secs(5 * 60);
const SOFTWARE_WAIT_LIMIT: Duration = Duration::from_secs(2 * 60 * 60);

/// Refuses an adapter or a device that cannot run our kernels.
pub(super) fn check_compute(
    info: &wgpu::AdapterInfo,
    limits: &wgpu::Limits,
) -> Result<(), GpuError> {
    // wgpu asks for OpenGL 3.3. Mesa gives its newest version, but NVIDIA gives just that, with the
    // limits of a later one and a shading language that has no compute stage. OpenGL ES has a prefix.
    if info.backend == wgpu::Backend::Gl && info.driver_info.starts_with("3.") {
        return Err(GpuError::OldOpenGl { adapter: describe(info) });
    }
    let can_compute = limits.max_storage_buffers_per_shader_stage >= 4
        && limits.max_compute_workgroups_per_dimension > 0
        && limits.max_compute_workgroup_size_x.min(limits.max_compute_invocations_per_workgroup)
            >= 64;
    if can_compute { Ok(()) } else { Err(GpuError::NoCompute { adapter: describe(info) }) }
}

fn describe(info: &wgpu::AdapterInfo) -> String {
    // Browsers keep the name to themselves.
    let name = match (info.name.as_str(), info.device_type) {
        ("", wgpu::DeviceType::Cpu) => "a software adapter",
        ("", _) => "an unnamed adapter",
        (name, _) => name,
    };
    match info.backend {
        wgpu::Backend::BrowserWebGpu => format!("{name} on WebGPU"),
        backend => format!("{name} on {backend:?}"),
    }
}

/// A device to work on. Clones share its pipelines and staging buffers, and any thread may use one.
///
/// A context is equal to its clones only.
#[derive(Clone, Debug)]
pub struct Context(Arc<Shared>);

impl PartialEq for Context {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

#[derive(Debug)]
struct Shared {
    /// Only dropping takes them.
    handles: Option<Handles>,
    limits: wgpu::Limits,
    is_gl: bool,
    is_software: bool,
    submits_one_at_a_time: bool,
    wait_limit: Duration,
    is_lost: AtomicBool,
    verdicts: Verdicts,
    extensions: Mutex<HashMap<TypeId, Arc<dyn Any + Send + Sync>>>,
}

#[derive(Clone, Debug)]
struct Handles {
    device: wgpu::Device,
    queue: wgpu::Queue,
}

impl Drop for Shared {
    fn drop(&mut self) {
        let _turn = Turn::take(self.is_gl);
        // Each resource keeps the device alive, so they go first.
        self.extensions = Mutex::default();
        with_driver_lock(|| self.handles = None);
    }
}

impl Context {
    /// Works on your device, within its limits.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self, GpuError> {
        let (info, limits) = (device.adapter_info(), device.limits());
        check_compute(&info, &limits)?;
        let is_software = info.device_type == wgpu::DeviceType::Cpu;
        Ok(Self(Arc::new(Shared {
            handles: Some(Handles { device: device.clone(), queue: queue.clone() }),
            limits,
            is_gl: info.backend == wgpu::Backend::Gl,
            is_software,
            submits_one_at_a_time: info.backend == wgpu::Backend::Vulkan
                && info.driver == "llvmpipe",
            wait_limit: if is_software { SOFTWARE_WAIT_LIMIT } else { WAIT_LIMIT },
            is_lost: AtomicBool::new(false),
            verdicts: Verdicts::default(),
            extensions: Mutex::default(),
        })))
    }

    /// The device.
    pub fn device(&self) -> &wgpu::Device {
        &self.handles().device
    }

    /// Its queue.
    pub fn queue(&self) -> &wgpu::Queue {
        &self.handles().queue
    }

    fn handles(&self) -> &Handles {
        self.0.handles.as_ref().expect("only dropping takes the handles")
    }

    /// The adapter's name and back end, for messages and for labelling timings.
    pub fn adapter_name(&self) -> String {
        describe(&self.device().adapter_info())
    }

    /// Whether the adapter is a driver that computes on the CPU.
    pub fn is_software(&self) -> bool {
        self.0.is_software
    }

    /// Whether shaders on this device can compute in a precision.
    pub fn supports(&self, precision: Precision) -> bool {
        precision == Precision::F32 || self.device().features().contains(wgpu::Features::SHADER_F64)
    }

    /// Runs the callbacks of finished work, and never waits. Where `Device::poll` would panic
    /// because the device is lost, this gives an error.
    pub fn poll(&self) -> Result<(), GpuError> {
        match Turn::try_take(self.0.is_gl) {
            Some(_turn) => self.poll_as(wgpu::PollType::Poll).map(drop),
            None => Ok(()),
        }
    }

    /// Waits until all submitted work is done, or the device is [lost](super#a-lost-device).
    pub fn finish(&self) -> Result<(), GpuError> {
        block_on(self.finish_async())
    }

    /// [`finish`](Self::finish) without [waiting](super#calls-that-never-wait).
    pub async fn finish_async(&self) -> Result<(), GpuError> {
        self.in_turns(async {
            let (sender, done) = oneshot::channel();
            self.queue().on_submitted_work_done(move || _ = sender.send(()));
            self.answer(None, done).await
        })
        .await
    }

    /// Await this before a submission. On Mesa's software Vulkan, one blocks until the one before
    /// it is done.
    pub(crate) async fn make_way(&self) -> Result<(), GpuError> {
        if self.0.submits_one_at_a_time && !may_block() {
            self.finish_async().await
        } else {
            Ok(())
        }
    }

    pub(super) fn require(&self, precision: Precision) -> Result<(), GpuError> {
        if self.supports(precision) {
            Ok(())
        } else {
            Err(GpuError::NoF64 { adapter: self.adapter_name() })
        }
    }

    /// Hold this while using the device or dropping its resources.
    pub(crate) fn turn(&self) -> Turn {
        Turn::take(self.0.is_gl)
    }

    /// The same for a future, which must not start work on the thread pool: its threads may all
    /// be waiting for their turn.
    pub(crate) fn in_turns<F: Future>(&self, work: F) -> impl Future<Output = F::Output> + use<F> {
        in_turns(self.0.is_gl, work)
    }

    /// The one value of a type that a layer above keeps for this device, such as its pipelines.
    pub(crate) fn extension<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        let mut extensions = self.0.extensions.lock().unwrap_or_else(PoisonError::into_inner);
        let value = extensions.entry(TypeId::of::<T>()).or_insert_with(|| Arc::new(T::default()));
        value.clone().downcast().expect("the key is the value's type")
    }

    pub(super) fn is_gl(&self) -> bool {
        self.0.is_gl
    }

    pub(crate) fn limits(&self) -> &wgpu::Limits {
        &self.0.limits
    }

    /// The most bytes that one storage binding can hold, and that `u32` indices can reach.
    pub(crate) fn binding_limit(&self) -> u64 {
        let limits = self.limits();
        limits.max_storage_buffer_binding_size.min(limits.max_buffer_size).min(1 << 31)
    }

    /// Gives `false` if a wait ran out of time.
    fn poll_as(&self, kind: wgpu::PollType) -> Result<bool, GpuError> {
        self.check_not_lost()?;
        let outcome = loss::poll(self.device(), kind);
        self.0.is_lost.fetch_or(outcome.is_err(), Ordering::Relaxed);
        outcome
    }

    fn give_up(&self) -> GpuError {
        self.0.is_lost.store(true, Ordering::Relaxed);
        // Dropping a queue waits for its work, with no limit.
        std::mem::forget(self.handles().clone());
        GpuError::TimedOut { limit: self.0.wait_limit }
    }

    fn check_not_lost(&self) -> Result<(), GpuError> {
        if self.0.is_lost.load(Ordering::Relaxed) { Err(GpuError::DeviceLost) } else { Ok(()) }
    }

    /// What a callback sends once a submission, or the last, is done. Await it
    /// [in turns](Self::in_turns).
    pub(super) async fn answer<T>(
        &self,
        submission: Option<wgpu::SubmissionIndex>,
        mut answer: oneshot::Receiver<T>,
    ) -> Result<T, GpuError> {
        check_can_wait()?;
        pause().await;
        // A browser has no `Instant`.
        let start = cfg!(not(target_family = "wasm")).then(Instant::now);
        let is_late = || start.is_some_and(|start| start.elapsed() >= self.0.wait_limit);
        poll_fn(|task| {
            let timeout = Some(self.0.wait_limit);
            let kind = match may_block() {
                true => wgpu::PollType::Wait { submission_index: submission.clone(), timeout },
                false => wgpu::PollType::Poll,
            };
            while !self.poll_as(kind.clone())? {
                // OpenGL cuts each wait short after a few seconds.
                if !self.0.is_gl || is_late() {
                    return Poll::Ready(Err(self.give_up()));
                }
            }
            let outcome = Pin::new(&mut answer).poll(task);
            if outcome.is_pending() && !may_block() && is_late() {
                return Poll::Ready(Err(self.give_up()));
            }
            // A browser calls back by itself, and a native device only when it is polled.
            if outcome.is_pending() && !may_block() && cfg!(not(target_family = "wasm")) {
                task.waker().wake_by_ref();
            }
            outcome.map(|answer| answer.map_err(|_| GpuError::DeviceLost))
        })
        .await
    }

    /// Runs `work`, turning what the device would report to the application into our error. It
    /// never waits: a browser's report goes to [`confirm`](Self::confirm), or to a later call.
    pub(crate) fn guarded<T>(
        &self,
        work: impl FnOnce() -> Result<T, GpuError>,
    ) -> Result<T, GpuError> {
        use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};
        self.check_not_lost()?;
        let _turn = self.turn();
        let scopes = [Validation, Internal, OutOfMemory]
            .map(|filter| self.device().push_error_scope(filter));
        let result = work();
        let verdicts = scopes.into_iter().rev().map(|scope| Box::pin(scope.pop()) as Verdict);
        self.0.verdicts.add(verdicts.collect()).map_or(result, |error| Err(reported(&error)))
    }

    /// Passes on the result of [guarded](Self::guarded) work once the device has had its say. A
    /// blocking call in a browser leaves that to a later call.
    pub(crate) async fn confirm<T, E: From<GpuError>>(&self, result: Result<T, E>) -> Result<T, E> {
        if check_can_wait().is_err() {
            return result;
        }
        self.0.verdicts.settle().await.map_or(result, |error| Err(reported(&error).into()))
    }

    /// Runs long work of the host's [aside], and confirms what it asked of the device.
    pub(crate) async fn set_up<T, E>(
        &self,
        work: impl FnOnce(&Self) -> Result<T, E> + wgpu::WasmNotSend + 'static,
    ) -> Result<T, E>
    where
        T: wgpu::WasmNotSend + 'static,
        E: From<GpuError> + Send + 'static,
    {
        let context = self.clone();
        aside(async move { context.confirm(work(&context)).await }).await
    }

    /// Makes pipelines, guarded. OpenGL compiles with its one context held, so there another thread
    /// would stall the application just the same, and could make it panic.
    pub(crate) async fn compile<T: wgpu::WasmNotSend + 'static>(
        &self,
        work: impl FnOnce(&Self) -> T + wgpu::WasmNotSend + 'static,
    ) -> Result<T, GpuError> {
        let work = |context: &Self| context.guarded(|| Ok(work(context)));
        match self.0.is_gl {
            true => self.in_turns(async { self.confirm(work(self)).await }).await,
            false => self.set_up(work).await,
        }
    }
}

fn reported(error: &wgpu::Error) -> GpuError {
    GpuError::Device { message: error.to_string().split_whitespace().collect::<Vec<_>>().join(" ") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_future_that_is_never_answered_gives_up() {
        let limit = Duration::from_millis(1);
        let mut context = Context::request().unwrap();
        Arc::get_mut(&mut context.0).unwrap().wait_limit = limit;
        let (_silent, answer) = oneshot::channel::<()>();
        let outcome = pollster::block_on(context.in_turns(context.answer(None, answer)));
        assert_eq!(outcome, Err(GpuError::TimedOut { limit }));
        assert_eq!(context.finish(), Err(GpuError::DeviceLost));
    }
}
