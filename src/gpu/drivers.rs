//! Loading drivers, and making and dropping what lives in them, on one thread at a time.

use std::cell::Cell;
use std::ops::Deref;
use std::sync::{Mutex, PoisonError};

/// Runs `work` while no other thread makes or drops one of this library's instances or devices.
///
/// NVIDIA's driver crashes if several threads do that at once. A program that makes or drops its
/// own while other threads use this library should do so in here, and do nothing else in here.
/// Every buffer and pipeline keeps its device alive, so let a [`Context`](super::Context) outlive
/// what was made on it, or drop the last of them in here too.
///
/// ```
/// use deboor::gpu;
/// let adapter = &gpu::adapters()[0];
/// let request = || pollster::block_on(adapter.request_device(&Default::default()));
/// let (device, queue) = gpu::with_driver_lock(request)?;
/// gpu::with_driver_lock(|| drop((queue, device)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn with_driver_lock<T>(work: impl FnOnce() -> T) -> T {
    static LOCK: Mutex<()> = Mutex::new(());
    thread_local!(static IS_HELD: Cell<bool> = const { Cell::new(false) });
    struct Release;
    impl Drop for Release {
        fn drop(&mut self) {
            IS_HELD.set(false);
        }
    }
    // Dropping a queue runs its callbacks, which may drop another.
    if IS_HELD.replace(true) {
        return work();
    }
    let _release = Release;
    let _guard = LOCK.lock().unwrap_or_else(PoisonError::into_inner);
    work()
}

/// Runs a request to a driver with the lock held. It is never pending.
#[cfg(not(target_family = "wasm"))]
pub(super) async fn locked<F: Future>(request: impl FnOnce() -> F) -> F::Output {
    with_driver_lock(|| pollster::block_on(request()))
}

/// A browser has one thread, and answers later.
#[cfg(target_family = "wasm")]
pub(super) async fn locked<F: Future>(request: impl FnOnce() -> F) -> F::Output {
    request().await
}

/// A value that is dropped with the lock held.
#[derive(Debug)]
pub(super) struct DropLocked<T>(Option<T>);

impl<T> DropLocked<T> {
    pub fn new(value: T) -> Self {
        Self(Some(value))
    }
}

impl<T> Deref for DropLocked<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().expect("only dropping takes the value")
    }
}

impl<T> Drop for DropLocked<T> {
    fn drop(&mut self) {
        with_driver_lock(|| self.0 = None);
    }
}

/// The adapters of every back end that `WGPU_BACKEND` allows. Call it through [`locked`].
///
/// The first instance is kept for good, so that no driver is ever unloaded. An OpenGL adapter is
/// its instance's one context, in which dropping a device stops the others from drawing. So each
/// later call has a new instance for that back end alone.
pub(super) async fn enumerate() -> Vec<wgpu::Adapter> {
    use wgpu::{Backends, Instance, InstanceDescriptor};
    static KEPT: std::sync::OnceLock<Instance> = std::sync::OnceLock::new();

    let descriptor = InstanceDescriptor::new_without_display_handle_from_env();
    // A browser's instance is only a handle, and has no driver behind it.
    if cfg!(target_family = "wasm") {
        return Instance::new(descriptor).enumerate_adapters(Backends::all()).await;
    }
    let Some(kept) = KEPT.get() else {
        let instance = KEPT.get_or_init(|| Instance::new(descriptor));
        return instance.enumerate_adapters(Backends::all()).await;
    };
    let mut adapters = kept.enumerate_adapters(!Backends::GL).await;
    let backends = descriptor.backends & Backends::GL;
    let gl = Instance::new(InstanceDescriptor { backends, ..descriptor });
    adapters.extend(gl.enumerate_adapters(backends).await);
    adapters
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    use super::*;

    #[test]
    fn values_are_dropped_one_at_a_time_even_inside_each_other() {
        struct Alone<'a>(&'a AtomicUsize);
        impl Drop for Alone<'_> {
            fn drop(&mut self) {
                assert_eq!(self.0.fetch_add(1, SeqCst), 0);
                std::thread::yield_now();
                self.0.fetch_sub(1, SeqCst);
            }
        }
        let inside = AtomicUsize::new(0);
        let nested = || DropLocked::new(DropLocked::new(Alone(&inside)));
        std::thread::scope(|scope| {
            for _ in 0..8 {
                scope.spawn(|| (0..50).for_each(|_| drop(nested())));
            }
        });
    }
}
