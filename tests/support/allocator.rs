//! An allocator that keeps count for each thread. A program that uses it makes it the global one.
#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
    static HELD: Cell<isize> = const { Cell::new(0) };
    static PEAK: Cell<isize> = const { Cell::new(0) };
}

pub struct Counting;

// SAFETY: every call goes to the system's allocator unchanged, and counting allocates nothing.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        HELD.set(HELD.get() + layout.size() as isize);
        PEAK.set(PEAK.get().max(HELD.get()));
        // SAFETY: the caller's promises are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD.set(HELD.get() - layout.size() as isize);
        // SAFETY: `alloc` had the pointer from the system's allocator.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Cost {
    pub allocations: usize,
    /// The most bytes that were held at once.
    pub peak: usize,
}

/// What `work` allocates on this thread.
pub fn cost(work: impl FnOnce()) -> Cost {
    drop(std::hint::black_box(Box::new(0)));
    let (allocations, held) = (ALLOCATIONS.get(), HELD.get());
    assert!(allocations > 0, "the counting allocator is not the global one");
    PEAK.set(held);
    work();
    Cost { allocations: ALLOCATIONS.get() - allocations, peak: (PEAK.get() - held) as usize }
}
