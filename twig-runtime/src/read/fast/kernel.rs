//! The few operations on runs of bytes that the scanner is made of, and their portable form.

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

    /// How many of the first bytes are [`in_name`].
    fn name_len(self, bytes: &[u8; HEAD]) -> usize;

    /// A bit for each of `bytes` that is `byte`.
    fn positions(self, bytes: &[u8; HEAD], byte: u8) -> u32;

    /// How many of the first bytes are equal.
    fn common_len(self, a: &[u8; HEAD], b: &[u8; HEAD]) -> usize;

    /// Says that `bytes` will be read soon.
    fn prefetch(self, _bytes: *const u8) {}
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

/// Marks a branch as rare. `std::hint::cold_path` needs Rust 1.95.
#[cold]
#[inline]
pub(super) fn cold_path() {}

/// Whether `byte` can be part of a name without a colon. Any byte beyond ASCII passes.
pub(super) const fn in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'.' | b'_' | 0x80..)
}

/// Plain Rust: loops that compilers vectorise, and arithmetic on eight bytes at a time.
#[derive(Clone, Copy)]
pub(super) struct Portable;

const ONES: u64 = u64::from_le_bytes([1; 8]);

#[inline(always)]
fn is_special_ascii(byte: u8) -> bool {
    (byte < b' ') & (byte != b'\t') & (byte != b'\n') & (byte != b'\r') | (byte == b'&') | (byte == b']')
}

#[inline(always)]
fn bits<const N: usize>(block: &[u8; N], test: impl Fn(u8) -> bool) -> u64 {
    let mut flags = [0; N];
    for (flag, &byte) in flags.iter_mut().zip(block) {
        *flag = test(byte).into();
    }
    // The product gathers the low bit of each byte in its top byte.
    let gather = |flags: [u8; 8]| u64::from_le_bytes(flags).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks().0.iter().rev().fold(0, |bits, &flags| bits << 8 | gather(flags))
}

/// The first byte that `flags` leaves non-zero, given each word's number.
#[inline(always)]
fn first_flagged(flags: impl Fn(usize) -> u64) -> usize {
    for index in 0..HEAD / 8 {
        let flags = flags(index);
        if flags != 0 {
            return index * 8 + flags.trailing_zeros() as usize / 8;
        }
    }
    HEAD
}

#[inline(always)]
fn word(bytes: &[u8; HEAD], index: usize) -> u64 {
    u64::from_le_bytes(bytes.as_chunks().0[index])
}

impl Kernel for Portable {
    #[inline(never)]
    fn outlined<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    fn classify(self, block: &[u8; BLOCK]) -> Classes {
        let specials = block.iter().fold(0, |any, &byte| any | u8::from(is_special_ascii(byte)) | byte >> 7);
        Classes { less_than: bits(block, |byte| byte == b'<'), has_specials: specials != 0 }
    }

    #[inline(always)]
    fn specials(self, block: &[u8; BLOCK]) -> Specials {
        Specials { ascii: bits(block, is_special_ascii), has_non_ascii: !block.is_ascii() }
    }

    #[inline(always)]
    fn name_len(self, bytes: &[u8; HEAD]) -> usize {
        // Sets the top bit of each 7-bit byte that is in the range.
        let within = |word: u64, low: u8, high: u8| {
            (word + ONES * u64::from(0x80 - low)) & !(word + ONES * u64::from(0x7F - high))
        };
        first_flagged(|index| {
            let word = word(bytes, index);
            let ascii = word & (ONES * 0x7F);
            let letters = within(ascii | (ONES * 0x20), b'a', b'z');
            let others = within(ascii, b'0', b'9') | within(ascii, b'-', b'.') | within(ascii, b'_', b'_');
            !(word | letters | others) & (ONES * 0x80)
        })
    }

    #[inline(always)]
    fn positions(self, bytes: &[u8; HEAD], byte: u8) -> u32 {
        bits(bytes, |other| other == byte) as u32
    }

    #[inline(always)]
    fn common_len(self, a: &[u8; HEAD], b: &[u8; HEAD]) -> usize {
        first_flagged(|index| word(a, index) ^ word(b, index))
    }
}
