//! Keeps a recursive type from overflowing the stack, however deep the document is.

use std::cell::Cell;
use std::ops::Range;

use super::error::ConversionError;
use super::field::Filled;
use crate::document::node::Node;

/// The most derived values that may lie within each other.
const MAX_DEPTH: u32 = 512;
/// Up to this depth the stack is not looked at.
const SHALLOW: u32 = 16;
/// What the values may take of a stack of unknown size: half of what a thread has by default.
const UNKNOWN_STACK: usize = 1 << 20;

thread_local! {
    /// The derived values that are being filled.
    static DEPTH: Cell<u32> = const { Cell::new(0) };
    /// Below this address, the values that are being filled take too much stack.
    static FLOOR: Cell<usize> = const { Cell::new(0) };
    static STACK: Option<Range<usize>> = stack();
}

/// One level of nesting, which a panic leaves too.
pub(super) struct Level(u32);

impl Level {
    #[inline]
    pub fn enter(node: Node<'_>) -> Filled<Level> {
        let depth = DEPTH.get();
        if depth >= SHALLOW && !has_room(depth) {
            return Err(ConversionError::too_deep(node, depth));
        }
        DEPTH.set(depth + 1);
        Ok(Level(depth))
    }
}

impl Drop for Level {
    #[inline]
    fn drop(&mut self) {
        DEPTH.set(self.0);
    }
}

/// Only the frames of a large type, or a small stack, end the nesting before [`MAX_DEPTH`].
#[cold]
fn has_room(depth: u32) -> bool {
    let here = (&raw const depth).addr();
    if depth == SHALLOW {
        // A coroutine has a stack of its own, which is not the thread's.
        let known = STACK.with(Clone::clone).filter(|stack| stack.contains(&here));
        FLOOR.set(known.map_or(here.saturating_sub(UNKNOWN_STACK), |stack| stack.start + stack.len() / 4));
    }
    depth < MAX_DEPTH && here > FLOOR.get()
}

#[cfg(all(target_os = "linux", not(miri)))]
#[expect(unsafe_code, reason = "only the system knows a thread's stack")]
fn stack() -> Option<Range<usize>> {
    let (mut attributes, mut low, mut len) = (std::mem::MaybeUninit::uninit(), std::ptr::null_mut(), 0);
    // SAFETY: the attributes are read and destroyed only after the first call has initialised them.
    unsafe {
        (libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) == 0).then_some(())?;
        let status = libc::pthread_attr_getstack(attributes.as_ptr(), &mut low, &mut len);
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
        (status == 0).then(|| low.addr()..low.addr() + len)
    }
}

#[cfg(not(all(target_os = "linux", not(miri))))]
fn stack() -> Option<Range<usize>> {
    None
}
