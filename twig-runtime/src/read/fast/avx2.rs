//! The kernel for x86-64 processors with AVX2.
//!
//! An [`Avx2`] exists only where the instructions do, and every load is of a whole borrowed array.
#![expect(unsafe_code, reason = "vector instructions that are chosen at run time")]

use std::arch::x86_64::*;

use super::kernel::{BLOCK, Classes, Kernel, Specials};
use crate::document::index::HEAD;

/// Proof that the processor has AVX2, and the bit instructions that came with it.
#[derive(Clone, Copy)]
pub(super) struct Avx2(());

const fn in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'.' | b'_')
}

/// By a byte's low half, a bit for each high half with which it ends a name.
const NAME_ENDS: [u8; 32] = {
    let mut table = [0; 32];
    let mut byte = 0;
    while byte < 0x80 {
        if !in_name(byte) {
            table[byte as usize % 16] |= 1 << (byte / 16);
            table[byte as usize % 16 + 16] |= 1 << (byte / 16);
        }
        byte += 1;
    }
    table
};

/// By a byte's low half, the byte for which being below a space gives the wrong answer. A `?` or a `!`
/// stands for none, as it is never in its own place.
const EXCEPTIONS: [u8; 32] = *b"??????&??\t\n??\r?!??????&??\t\n??\r?!";

impl Avx2 {
    pub fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt");
        present.then_some(Avx2(()))
    }

    #[inline(always)]
    fn load(self, bytes: &[u8; 32]) -> __m256i {
        // SAFETY: `self` proves AVX2, and the array is as long as the load.
        unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
    }

    #[inline(always)]
    fn halves(self, block: &[u8; BLOCK]) -> (__m256i, __m256i) {
        let halves = block.as_chunks().0;
        (self.load(&halves[0]), self.load(&halves[1]))
    }

    #[inline(always)]
    fn equal(self, bytes: __m256i, byte: u8) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(byte as i8)) }
    }

    #[inline(always)]
    fn or(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_or_si256(a, b) }
    }

    /// The top bit of each byte.
    #[inline(always)]
    fn bits(self, bytes: __m256i) -> u32 {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_movemask_epi8(bytes) as u32 }
    }

    #[inline(always)]
    fn block_bits(self, low: __m256i, high: __m256i) -> u64 {
        u64::from(self.bits(low)) | u64::from(self.bits(high)) << 32
    }

    /// Flags all that [`Specials`] tells of. As signed bytes, those beyond ASCII are below a space too.
    #[inline(always)]
    fn special(self, bytes: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let low = _mm256_cmpgt_epi8(_mm256_set1_epi8(b' ' as i8), bytes);
            let exception = _mm256_cmpeq_epi8(_mm256_shuffle_epi8(self.load(&EXCEPTIONS), bytes), bytes);
            self.or(_mm256_xor_si256(low, exception), self.equal(bytes, b']'))
        }
    }
}

#[inline(never)]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
    work()
}

impl Kernel for Avx2 {
    #[inline(always)]
    fn outlined<R>(self, work: impl FnOnce() -> R) -> R {
        // SAFETY: `self` proves the four features.
        unsafe { with_avx2(work) }
    }

    #[inline(always)]
    fn classify(self, block: &[u8; BLOCK]) -> Classes {
        let (low, high) = self.halves(block);
        Classes {
            less_than: self.block_bits(self.equal(low, b'<'), self.equal(high, b'<')),
            has_specials: self.bits(self.or(self.special(low), self.special(high))) != 0,
        }
    }

    #[inline(always)]
    fn specials(self, block: &[u8; BLOCK]) -> Specials {
        let (low, high) = self.halves(block);
        let non_ascii = self.block_bits(low, high);
        let all = self.block_bits(self.special(low), self.special(high));
        Specials { ascii: all & !non_ascii, has_non_ascii: non_ascii != 0 }
    }

    #[inline(always)]
    fn name_len(self, bytes: &[u8; HEAD]) -> usize {
        let bytes = self.load(bytes);
        // SAFETY: `self` proves AVX2.
        let ends = unsafe {
            let high_halves = _mm256_and_si256(_mm256_srli_epi16(bytes, 4), _mm256_set1_epi8(7));
            let bit = _mm256_shuffle_epi8(_mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64), high_halves);
            // The shuffle gives 0 for a byte beyond ASCII, which so never ends a name.
            let row = _mm256_shuffle_epi8(self.load(&NAME_ENDS), bytes);
            _mm256_cmpeq_epi8(_mm256_and_si256(row, bit), bit)
        };
        self.bits(ends).trailing_zeros() as usize
    }

    #[inline(always)]
    fn positions(self, bytes: &[u8; HEAD], byte: u8) -> u32 {
        self.bits(self.equal(self.load(bytes), byte))
    }

    #[inline(always)]
    fn common_len(self, a: &[u8; HEAD], b: &[u8; HEAD]) -> usize {
        // SAFETY: `self` proves AVX2.
        self.bits(unsafe { _mm256_cmpeq_epi8(self.load(a), self.load(b)) }).trailing_ones() as usize
    }
}
