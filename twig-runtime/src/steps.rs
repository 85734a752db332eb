//! Counts the work of the readers and of `Node`, so that tests can tell linear time from quadratic.
//!
//! The small functions that read text or the index count, so most loops that call them need not. A loop
//! that calls none, or a search by another crate, needs a `step!` of its own.

/// Counts one turn of a loop, or the given number. Without the feature `__steps` it leaves no code at all.
macro_rules! step {
    () => {
        $crate::steps::step!(1)
    };
    ($count:expr) => {{
        #[cfg(feature = "__steps")]
        $crate::steps::STEPS.set($crate::steps::STEPS.get() + $count as u64);
    }};
}

pub(crate) use step;

#[cfg(feature = "__steps")]
thread_local!(pub(crate) static STEPS: std::cell::Cell<u64> = const { std::cell::Cell::new(0) });

/// The result of `work`, and the steps that it took on this thread.
#[cfg(feature = "__steps")]
pub fn count_steps<T>(work: impl FnOnce() -> T) -> (T, u64) {
    let before = STEPS.get();
    (work(), STEPS.get() - before)
}
