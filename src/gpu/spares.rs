//! Buffers that a transfer has finished with, kept for the next.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A larger buffer is made to measure, and not kept.
const MAX_SPARE_BYTES: u64 = 32 << 20;
/// The chunks in flight, each with its parameters, its results and their staging buffers.
const MAX_KEPT_BYTES: u64 = 8 * MAX_SPARE_BYTES;
const MAX_KEPT: usize = 32;

/// The oldest comes first.
#[derive(Debug, Default)]
pub struct Spares(Mutex<VecDeque<wgpu::Buffer>>);

impl Spares {
    /// The size of buffer to use for some bytes. Few sizes make it likely that one is at hand.
    pub fn capacity(bytes: u64, limit: u64) -> u64 {
        let roomy = bytes.next_power_of_two().max(wgpu::MAP_ALIGNMENT);
        if roomy <= limit.min(MAX_SPARE_BYTES) { roomy } else { bytes }
    }

    pub fn take(&self, capacity: u64, usage: wgpu::BufferUsages) -> Option<wgpu::Buffer> {
        let mut kept = self.kept();
        let index =
            kept.iter().rposition(|kept| (kept.size(), kept.usage()) == (capacity, usage))?;
        kept.remove(index)
    }

    /// A buffer for uploads must be mapped, and no other may be.
    pub fn keep(&self, buffer: wgpu::Buffer) {
        let mut kept = self.kept();
        kept.extend(Some(buffer).filter(|buffer| buffer.size() <= MAX_SPARE_BYTES));
        while kept.len() > MAX_KEPT || kept.iter().map(|b| b.size()).sum::<u64>() > MAX_KEPT_BYTES {
            kept.pop_front();
        }
    }

    pub fn kept(&self) -> MutexGuard<'_, VecDeque<wgpu::Buffer>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
