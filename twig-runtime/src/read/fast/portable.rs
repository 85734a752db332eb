//! The kernel for 128-bit vectors: SSE2, NEON or WebAssembly's, and plain loops where there is none.

use bytemuck::cast;
use wide::{CmpLt, i8x16, u8x16};

use super::kernel::{BLOCK, Classes, Kernel, Specials};
use crate::document::index::HEAD;

#[derive(Clone, Copy)]
pub(super) struct Portable;

#[inline(always)]
fn equal(bytes: u8x16, byte: u8) -> u8x16 {
    bytes.cmp_eq(u8x16::splat(byte))
}

/// Compares signed bytes, so those beyond ASCII are the lowest.
#[inline(always)]
fn below(bytes: u8x16, limit: i8) -> u8x16 {
    cast(cast::<_, i8x16>(bytes).cmp_lt(i8x16::splat(limit)))
}

#[inline(always)]
fn within(bytes: u8x16, low: u8, high: u8) -> u8x16 {
    below(bytes + u8x16::splat(0x80 - low), i8::MIN + 1 + (high - low) as i8)
}

/// Flags all that [`Specials`] tells of.
#[inline(always)]
fn special(bytes: u8x16) -> u8x16 {
    // A tab and a carriage return differ in one bit.
    let blank = equal(bytes | u8x16::splat(4), b'\r') | equal(bytes, b'\n');
    (below(bytes, b' ' as i8) ^ blank) | equal(bytes, b'&') | equal(bytes, b']')
}

/// The top bit of each byte.
#[inline(always)]
fn bits(bytes: u8x16) -> u32 {
    bytes.move_mask() as u32
}

#[inline(always)]
fn block_bits(block: &[u8; BLOCK], test: impl Fn(u8x16) -> u8x16) -> u64 {
    let [a, b, c, d]: [u8x16; 4] = cast(*block);
    u64::from(bits(test(a)) | bits(test(b)) << 16) | u64::from(bits(test(c)) | bits(test(d)) << 16) << 32
}

#[inline(always)]
fn half(bytes: &[u8; HEAD], index: usize) -> u8x16 {
    u8x16::new(bytes.as_chunks().0[index])
}

/// How many of the first bytes are flagged, given each half's number. Most names end in the first half.
#[inline(always)]
fn leading(flags: impl Fn(usize) -> u8x16) -> usize {
    match bits(flags(0)) {
        0xFFFF => 16 + (bits(flags(1)) as u16).trailing_ones() as usize,
        first => (first as u16).trailing_ones() as usize,
    }
}

impl Kernel for Portable {
    #[inline(never)]
    fn outlined<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    fn classify(self, block: &[u8; BLOCK]) -> Classes {
        let [a, b, c, d]: [u8x16; 4] = cast(*block);
        Classes {
            less_than: block_bits(block, |bytes| equal(bytes, b'<')),
            has_specials: (special(a) | special(b) | special(c) | special(d)).any(),
        }
    }

    #[inline(always)]
    fn specials(self, block: &[u8; BLOCK]) -> Specials {
        let non_ascii = block_bits(block, |bytes| bytes);
        Specials { ascii: block_bits(block, special) & !non_ascii, has_non_ascii: non_ascii != 0 }
    }

    #[inline(always)]
    fn name_len(self, bytes: &[u8; HEAD]) -> usize {
        leading(
            #[inline(always)]
            |index| {
                let bytes = half(bytes, index);
                let letters = within(bytes | u8x16::splat(0x20), b'a', b'z');
                bytes | letters | (within(bytes, b'-', b'9') ^ equal(bytes, b'/')) | equal(bytes, b'_')
            },
        )
    }

    #[inline(always)]
    fn positions(self, bytes: &[u8; HEAD], byte: u8) -> u32 {
        bits(equal(half(bytes, 0), byte)) | bits(equal(half(bytes, 1), byte)) << 16
    }

    #[inline(always)]
    fn common_len(self, a: &[u8; HEAD], b: &[u8; HEAD]) -> usize {
        let same = |index| bits(half(a, index).cmp_eq(half(b, index)));
        (same(0) | same(1) << 16).trailing_ones() as usize
    }
}
