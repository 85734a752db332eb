//! Keeps a recursive type from overflowing the stack or the heap, however deep the document is.

use std::cell::{Cell, RefCell};
use std::ops::Range;

use super::error::ConversionError;
use super::field::Filled;
use crate::document::node::Node;

/// The most derived values that may lie within each other.
const MAX_DEPTH: u32 = 512;
/// A recursive type may make this many values, and so many more for each node of the document. With a path such
/// as `.//a`, each level would double them.
const FREE_VALUES: usize = 1 << 16;
const VALUES_FOR_EACH_NODE: usize = 8;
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
    /// How many values the outermost may still make before their types are looked at.
    static LEFT: Cell<usize> = const { Cell::new(0) };
    /// From then on, the types of the values that are being filled, by their depth.
    static TYPES: RefCell<Vec<&'static str>> = const { RefCell::new(Vec::new()) };
    static STACK: Option<Range<usize>> = stack();
}

/// One level of nesting, which a panic leaves too.
pub(super) struct Level(u32);

impl Level {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn enter(node: Node<'_>, name: &'static str) -> Filled<Level> {
        let depth = DEPTH.get();
        let here = (&raw const node).addr();
        if depth == 0 {
            TOP.set(here);
            LEFT.set(max_values(node));
        } else if depth < MAX_DEPTH && TOP.get().abs_diff(here) <= SHALLOW && LEFT.get() > 1 {
            LEFT.set(LEFT.get() - 1);
        } else {
            check_limits(node, here, name)?;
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

#[cold]
#[inline(never)]
fn check_limits(node: Node<'_>, here: usize, name: &'static str) -> Filled<()> {
    let depth = DEPTH.get();
    if depth >= MAX_DEPTH || (TOP.get().abs_diff(here) > SHALLOW && !has_room(here)) {
        return Err(ConversionError::too_deep(node, &format!("{depth} levels")));
    }
    if LEFT.get() <= 1 {
        return refuse_recursion(node, depth as usize, name);
    }
    LEFT.set(LEFT.get() - 1);
    Ok(())
}

#[inline]
fn max_values(node: Node<'_>) -> usize {
    node.document.tree.codes().len().saturating_mul(VALUES_FOR_EACH_NODE).saturating_add(FREE_VALUES)
}

/// Types that do not recur make as many values as their paths ask for.
#[cold]
fn refuse_recursion(node: Node<'_>, depth: usize, name: &'static str) -> Filled<()> {
    TYPES.with_borrow_mut(|types| {
        types.truncate(LEFT.replace(0).checked_sub(1).unwrap_or(depth));
        types.resize(depth, "");
        if types.contains(&name) {
            return Err(ConversionError::too_deep(node, &format!("{} values", max_values(node))));
        }
        types.push(name);
        Ok(())
    })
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
        (status == 0).then(|| (low.addr() + len).saturating_sub(len.max(main_stack()))..low.addr() + len)
    }
}

/// On the main thread, what its stack can at least grow to. musl reports only its present size.
#[cfg(all(target_os = "linux", not(miri)))]
#[expect(unsafe_code, reason = "only the system knows a thread's stack")]
fn main_stack() -> usize {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: `getrlimit` writes only to `limit`, and the other two calls take nothing.
    let is_known = unsafe {
        libc::syscall(libc::SYS_gettid) as libc::pid_t == libc::getpid()
            && libc::getrlimit(libc::RLIMIT_STACK, &mut limit) == 0
    };
    // The arguments and the environment may have taken a quarter.
    if is_known { limit.rlim_cur.min(64 << 20) as usize / 4 * 3 } else { 0 }
}

#[cfg(not(all(target_os = "linux", not(miri))))]
fn stack() -> Option<Range<usize>> {
    None
}
