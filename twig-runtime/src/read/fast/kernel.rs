//! The few operations on runs of bytes that the scanner is made of.

use crate::document::index::HEAD;

/// The bytes that [`Kernel::classify`] takes at once.
pub(super) const BLOCK: usize = 64;

/// What a block holds, a bit for each byte.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Classes {
    pub less_than: u64,
    /// Whether [`Kernel::specials`] would find anything.
    pub has_specials: bool,
}

/// The bytes of a block that need a closer look.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Specials {
    /// `&`, `]`, and the control characters that XML forbids.
    pub ascii: u64,
    pub has_non_ascii: bool,
}

/// An instruction set. Every kernel gives the same answers.
pub(super) trait Kernel: Copy {
    /// Runs `work` as a function of its own, compiled for this instruction set.
    fn outlined<R>(self, work: impl FnOnce() -> R) -> R;

    fn classify(self, block: &[u8; BLOCK]) -> Classes;

    fn specials(self, block: &[u8; BLOCK]) -> Specials;

    /// How many of the first bytes can be part of a name without a colon. Any byte beyond ASCII can.
    fn name_len(self, bytes: &[u8; HEAD]) -> usize;

    /// A bit for each of `bytes` that is `byte`.
    fn positions(self, bytes: &[u8; HEAD], byte: u8) -> u32;

    /// How many of the first bytes are equal.
    fn common_len(self, a: &[u8; HEAD], b: &[u8; HEAD]) -> usize;
}

/// Evaluates `$work` through [`Kernel::outlined`]. All that it calls on the kernel must be inlined into it.
macro_rules! outlined {
    ($kernel:expr, $work:expr) => {
        $kernel.outlined(
            #[inline(always)]
            move || $work,
        )
    };
}
pub(super) use outlined;
