//! Work for the threads of the current rayon pool.
//!
//! Rayon's iterators compile their whole scheduler again for each use. Here it is compiled once.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

/// Without threads there is no pool, and no need to ship its code.
const HAS_THREADS: bool = !cfg!(all(target_family = "wasm", not(target_feature = "atomics")));

#[inline]
pub fn thread_count() -> usize {
    if HAS_THREADS { rayon::current_num_threads() } else { 1 }
}

/// Which of the pool's threads this is, or zero outside it.
#[inline]
pub fn thread_index() -> usize {
    if HAS_THREADS { rayon::current_thread_index().unwrap_or(0) } else { 0 }
}

/// Maps the items in parallel, and keeps their order. A thread takes at least `grain` at a time.
pub fn map<I: Send, T: Send>(
    items: impl IntoIterator<Item = I>,
    grain: usize,
    work: impl Fn(I) -> T + Sync,
) -> Vec<T> {
    enum Slot<I, T> {
        Waiting(I),
        Taken,
        Done(T),
    }
    let slots: Vec<_> = items.into_iter().map(|item| Mutex::new(Slot::Waiting(item))).collect();
    visit(0..slots.len(), grain, &|index| {
        let mut slot = slots[index].lock().unwrap_or_else(PoisonError::into_inner);
        if let Slot::Waiting(item) = std::mem::replace(&mut *slot, Slot::Taken) {
            *slot = Slot::Done(work(item));
        }
    });
    let result = |slot: Mutex<_>| match slot.into_inner() {
        Ok(Slot::Done(result)) => result,
        _ => unreachable!("every item was visited, and a panic would have come through"),
    };
    slots.into_iter().map(result).collect()
}

/// [`map`] for work that can fail. The error is that of the earliest item, on every run.
pub fn try_map<I: Send, T: Send, E: Send>(
    items: impl IntoIterator<Item = I>,
    grain: usize,
    work: impl Fn(I) -> Result<T, E> + Sync,
) -> Result<Vec<T>, E> {
    map(items, grain, work).into_iter().collect()
}

/// Runs work that has many parallel stages. Entering the pool once saves waking it for each.
pub fn in_pool<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    fn enter(task: &mut (dyn FnMut() + Send)) {
        if HAS_THREADS { rayon::scope(|_| task()) } else { task() }
    }
    let (mut work, mut result) = (Some(work), None);
    enter(&mut || result = work.take().map(|work| work()));
    result.expect("the task ran")
}

fn visit(indices: Range<usize>, grain: usize, task: &(dyn Fn(usize) + Sync)) {
    if !HAS_THREADS || indices.len() < 2 * grain.max(1) {
        return indices.for_each(task);
    }
    let middle = indices.start.midpoint(indices.end);
    rayon::join(
        || visit(indices.start..middle, grain, task),
        || visit(middle..indices.end, grain, task),
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order_and_the_earliest_error_wins() {
        for (count, grain) in [(0, 1), (1, 0), (1000, 1), (1000, 64)] {
            assert!(map(0..count, grain, |i| 2 * i).into_iter().eq((0..2 * count).step_by(2)));
        }
        assert_eq!(try_map(1..1000, 1, |i| if i % 7 == 0 { Err(i) } else { Ok(i) }), Err(7));
    }
}
