//! Taking turns on OpenGL.
//!
//! wgpu's GL back end has one context for all threads, and panics if a thread waits six seconds
//! for it, as one may while another compiles a shader or runs a long batch. So our calls queue
//! here, where they can wait as long as it takes. Other back ends need no turns.

use std::cell::Cell;
use std::sync::{Mutex, MutexGuard, PoisonError};

static TURNS: Mutex<()> = Mutex::new(());
thread_local!(static HAS_TURN: Cell<bool> = const { Cell::new(false) });

/// The right to use OpenGL, until it is dropped. A thread that has it may take it again.
#[must_use]
pub(crate) struct Turn(Option<MutexGuard<'static, ()>>);

impl Turn {
    pub fn take(is_gl: bool) -> Self {
        let must_wait = is_gl && !HAS_TURN.replace(true);
        Self(must_wait.then(|| TURNS.lock().unwrap_or_else(PoisonError::into_inner)))
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        if self.0.is_some() {
            HAS_TURN.set(false);
        }
    }
}
