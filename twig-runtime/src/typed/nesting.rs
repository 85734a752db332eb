//! Keeps a recursive type from overflowing the stack, however deep the document is.

use std::cell::Cell;
use std::ops::Range;

use super::error::ConversionError;
use super::field::Filled;
use crate::document::node::Node;

/// The most derived values that may lie within each other.
const MAX_DEPTH: u32 = 512;
/// What the values may take of any stack, before the system is asked for its size.
const SHALLOW: usize = 16 << 10;
/// The most that is kept free of a stack of known size, for the innermost value.
const RESERVE: usize = 256 << 10;
/// What the values may take of a stack of unknown size: half of what a thread has by default.
const UNKNOWN_STACK: usize = 1 << 20;

thread_local! {
    /// The derived values that are being filled.
    static DEPTH: Cell<u32> = const { Cell::new(0) };
    /// Where on the stack the outermost of them is.
    static TOP: Cell<usize> = const { Cell::new(0) };
    static STACK: Option<Range<usize>> = stack();
}

/// One level of nesting, which a panic leaves too.
pub(super) struct Level(u32);

impl Level {
    #[inline]
    pub fn enter(node: Node<'_>) -> Filled<Level> {
        let depth = DEPTH.get();
        let here = (&raw const node).addr();
        if depth == 0 {
            TOP.set(here);
        } else if depth >= MAX_DEPTH || (TOP.get().abs_diff(here) > SHALLOW && !has_room(here)) {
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
fn has_room(here: usize) -> bool {
    // A coroutine has a stack of its own, which is not the thread's.
    match STACK.with(Clone::clone).filter(|stack| stack.contains(&here)) {
        Some(stack) => here - stack.start > RESERVE.min(stack.len() / 3),
        None => TOP.get().abs_diff(here) < UNKNOWN_STACK,
    }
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
