//! One body of code for the calls that wait and for those that never do.
//!
//! Every call is written as a future. Its blocking form is [`block_on`] that future, which tells the
//! few places that could wait that they may.

use std::cell::Cell;
use std::future::poll_fn;
use std::task::Poll;

use super::GpuError;

thread_local!(static MAY_BLOCK: Cell<bool> = const { Cell::new(false) });

/// Whether the future that is being polled was started by a blocking call.
pub fn may_block() -> bool {
    MAY_BLOCK.get()
}

/// A browser answers only once its event loop runs again, so a blocking call must not ask it.
pub fn check_can_wait() -> Result<(), GpuError> {
    let what = "a browser cannot wait for its GPU: use the form of this call that ends in _async";
    match cfg!(target_family = "wasm") && may_block() {
        true => Err(GpuError::Unsupported { what }),
        false => Ok(()),
    }
}

/// Runs one of our futures to its end, sleeping where it would have yielded.
pub fn block_on<F: Future>(future: F) -> F::Output {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            MAY_BLOCK.set(self.0);
        }
    }
    let _restore = Restore(MAY_BLOCK.replace(true));
    pollster::block_on(future)
}

/// Gives the executor back its thread once, unless the call may block.
pub async fn pause() {
    let mut has_paused = may_block();
    poll_fn(|task| {
        if std::mem::replace(&mut has_paused, true) {
            return Poll::Ready(());
        }
        task.waker().wake_by_ref();
        Poll::Pending
    })
    .await
}

/// Runs work that keeps a thread busy for long, such as loading a driver or compiling a shader, for
/// which wgpu has no call that returns early. Unless the call may block, it gets a thread of its own.
#[cfg(not(target_family = "wasm"))]
pub async fn aside<F>(work: F) -> F::Output
where
    F: Future<Output: Send> + Send + 'static,
{
    use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

    if may_block() {
        return work.await;
    }
    let (answer, outcome) = futures_channel::oneshot::channel();
    let work = Box::pin(async move {
        let mut work = std::pin::pin!(work);
        // A panic goes to the caller, wherever the work ran.
        let caught =
            poll_fn(|task| match catch_unwind(AssertUnwindSafe(|| work.as_mut().poll(task))) {
                Ok(poll) => poll.map(Ok),
                Err(panic) => Poll::Ready(Err(panic)),
            });
        drop(answer.send(caught.await));
    });
    if let Err(work) = hand_over(work) {
        work.await;
    }
    outcome.await.expect("the work always answers").unwrap_or_else(|panic| resume_unwind(panic))
}

#[cfg(not(target_family = "wasm"))]
type Work = std::pin::Pin<Box<dyn Future<Output = ()> + Send>>;

/// Starts a thread for the work, or gives it back if there is none to be had.
#[cfg(not(target_family = "wasm"))]
fn hand_over(work: Work) -> Result<(), Work> {
    let (orders, order) = std::sync::mpsc::sync_channel::<Work>(1);
    let serve = move || order.into_iter().for_each(block_on);
    drop(std::thread::Builder::new().name("deboor set-up".into()).spawn(serve));
    orders.send(work).map_err(|refused| refused.0)
}

/// A browser has no threads, and compiles shaders in another process.
#[cfg(target_family = "wasm")]
pub async fn aside<F: Future>(work: F) -> F::Output {
    work.await
}
