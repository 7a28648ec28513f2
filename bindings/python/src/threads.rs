//! Where work runs: on a pool of our own, while the caller waits without the GIL and listens for
//! Ctrl-C. Rayon's global pool is never started, since a forked child could not replace it.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use deboor::monitor::Monitor;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::failure::{Failure, Result, guarded};
use crate::fork::Local;

/// How often a waiting caller runs Python's signal handlers.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

struct Threads {
    /// Zero for rayon's default.
    count: usize,
    pool: Option<Local<Arc<ThreadPool>>>,
}

/// Only a thread that has the GIL locks it, so no fork finds it locked.
static THREADS: Mutex<Threads> = Mutex::new(Threads { count: 0, pool: None });

/// Nothing that we keep under a lock is left half changed by a panic.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn pool(_: Python<'_>) -> Result<Arc<ThreadPool>> {
    let mut threads = lock(&THREADS);
    if let Some(pool) = threads.pool.as_ref().and_then(Local::get) {
        return Ok(pool.clone());
    }
    let builder = ThreadPoolBuilder::new().num_threads(threads.count);
    let pool = builder.thread_name(|index| format!("deboor {index}")).build();
    let pool = pool.map_err(|error| PyRuntimeError::new_err(format!("no threads: {error}")))?;
    let pool = Arc::new(pool);
    threads.pool = Some(Local::new(pool.clone()));
    Ok(pool)
}

#[pyfunction]
pub fn get_num_threads(py: Python<'_>) -> Result<usize> {
    Ok(pool(py)?.current_num_threads())
}

#[pyfunction]
pub fn set_num_threads(count: usize) {
    *lock(&THREADS) = Threads { count, pool: None };
}

/// Tells work that nobody wants its result any more.
#[derive(Clone, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    pub fn is_set(&self) -> bool {
        self.0.load(Relaxed)
    }

    pub fn check(&self) -> Result<()> {
        if self.is_set() { Err(Failure::interrupted()) } else { Ok(()) }
    }

    pub fn monitor(&self) -> Monitor {
        let stop = self.clone();
        Monitor::new(move |_| match stop.is_set() {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        })
    }
}

/// Runs work that borrows. After Ctrl-C it returns once the work has looked at its [`Stop`].
pub fn run_borrowing<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&Stop) -> Result<T> + Send,
) -> Result<T> {
    let (pool, stop) = (pool(py)?, &Stop::default());
    py.detach(|| {
        pool.in_place_scope(|scope| {
            let (sender, receiver) = channel();
            scope.spawn(move |_| drop(sender.send(guarded(|| work(stop)))));
            wait(&receiver, stop)
        })
    })
}

/// Runs work that owns its data. After Ctrl-C it returns at once, and work that cannot look at its
/// [`Stop`] comes to its end unheard.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Stop) -> Result<T> + Send + 'static,
) -> Result<T> {
    let (stop, (sender, receiver)) = (Stop::default(), channel());
    let (own, pool) = (stop.clone(), pool(py)?);
    pool.spawn(move || drop(sender.send(guarded(|| work(&own)))));
    let stop = &stop;
    let result = py.detach(move || wait(&receiver, stop));
    if stop.is_set() {
        // The next call must not queue behind the abandoned one.
        lock(&THREADS).pool = None;
    }
    result
}

fn wait<T>(receiver: &Receiver<Result<T>>, stop: &Stop) -> Result<T> {
    loop {
        match receiver.recv_timeout(SIGNAL_INTERVAL) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Disconnected) => return Err(Failure::internal("work was lost")),
            Err(RecvTimeoutError::Timeout) => check_signals(stop)?,
        }
    }
}

fn check_signals(stop: &Stop) -> Result<()> {
    let checked = Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()));
    Ok(checked.inspect_err(|_| stop.0.store(true, Relaxed))?)
}
