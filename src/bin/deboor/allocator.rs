//! Where the command's memory comes from.
//!
//! CAD models are millions of small allocations, on which the system's allocator spends a third of
//! the time, so they go to mimalloc. But that holds on to what is freed for a while, and copies a list
//! to grow it. So the few large blocks go to the system, which maps and unmaps them as they come and go.

#![allow(unsafe_code, reason = "it lowers the peak on one large STEP part by 8%")]

use std::alloc::{GlobalAlloc, Layout, System};

use mimalloc::MiMalloc;

/// Smaller blocks are worth keeping, since they are asked for again and again.
const LARGE_BYTES: usize = 1 << 24;

pub struct BySize;

fn is_large(size: usize) -> bool {
    size >= LARGE_BYTES
}

// SAFETY: each call goes on, with the caller's own guarantees, to the allocator that the size in its
// layout picks. A block is always handed back with its present size, and `realloc` moves one whose new
// size picks the other allocator. So no block reaches an allocator that did not make it.
unsafe impl GlobalAlloc for BySize {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe {
            if is_large(layout.size()) { System.alloc(layout) } else { MiMalloc.alloc(layout) }
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe {
            if is_large(layout.size()) {
                System.alloc_zeroed(layout)
            } else {
                MiMalloc.alloc_zeroed(layout)
            }
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe {
            if is_large(layout.size()) {
                System.dealloc(block, layout)
            } else {
                MiMalloc.dealloc(block, layout)
            }
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        match (is_large(layout.size()), is_large(size)) {
            (true, true) => unsafe { System.realloc(block, layout, size) },
            (false, false) => unsafe { MiMalloc.realloc(block, layout, size) },
            // SAFETY: the caller vouches for the new layout, and two live blocks never overlap.
            _ => unsafe {
                let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, layout.size().min(size));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::LARGE_BYTES;

    #[test]
    fn a_list_keeps_its_content_as_it_goes_from_one_allocator_to_the_other() {
        let mut list: Vec<u8> = (0..=255).collect();
        for capacity in [LARGE_BYTES - 1, LARGE_BYTES, 3 * LARGE_BYTES] {
            list.reserve_exact(capacity - list.len());
            assert!(list.iter().copied().eq(0..=255));
        }
        list.shrink_to_fit();
        assert!(list.iter().copied().eq(0..=255));
        assert_eq!(vec![0u8; LARGE_BYTES].iter().max(), Some(&0));
    }
}
