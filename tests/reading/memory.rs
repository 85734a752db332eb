//! Counts what each thread allocates.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// In bytes.
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    pub total: u64,
    pub peak: i64,
    pub live: i64,
    /// Not in bytes: how many blocks.
    pub blocks: u64,
}

const NONE: Usage = Usage { total: 0, peak: 0, live: 0, blocks: 0 };

thread_local!(static USAGE: Cell<Usage> = const { Cell::new(NONE) });

pub fn measure<T>(work: impl FnOnce() -> T) -> (T, Usage) {
    USAGE.set(NONE);
    (work(), USAGE.get())
}

fn note(change: i64) {
    let Usage { total, peak, live, blocks } = USAGE.get();
    USAGE.set(Usage {
        total: total + change.max(0) as u64,
        peak: peak.max(live + change),
        live: live + change,
        blocks: blocks + u64::from(change > 0),
    });
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes unchanged to `System`.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        note(layout.size() as i64);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        note(-(layout.size() as i64));
        unsafe { System.dealloc(block, layout) }
    }
}
