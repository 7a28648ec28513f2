//! Telling what this process has made from what it has inherited.
//!
//! A forked child has its parent's memory without its threads. A pool, a lock or a device from
//! there may wait for ever, even to be dropped, so the child leaks them and makes its own.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pyo3::prelude::*;

static GENERATION: AtomicUsize = AtomicUsize::new(0);

/// How many forks lie between the first process and this one.
#[inline]
pub fn generation() -> usize {
    GENERATION.load(Relaxed)
}

/// Python calls this in each child.
#[pyfunction]
pub fn after_fork() {
    GENERATION.fetch_add(1, Relaxed);
    crate::device::after_fork();
}

/// A value that only the process which made it may use or drop.
pub struct Local<T> {
    value: Option<T>,
    generation: usize,
}

impl<T> Local<T> {
    pub fn new(value: T) -> Self {
        Self { value: Some(value), generation: generation() }
    }

    #[inline]
    pub fn get(&self) -> Option<&T> {
        self.value.as_ref().filter(|_| self.generation == generation())
    }
}

impl<T> Drop for Local<T> {
    fn drop(&mut self) {
        if self.generation != generation() {
            std::mem::forget(self.value.take());
        }
    }
}
