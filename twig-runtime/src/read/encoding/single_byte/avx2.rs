//! Sixteen bytes at once, where each has a character of one or two bytes: all letters but Thai.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{BLOCK, Characters, Window, each_block};

/// By which of eight characters have a second byte, the places of the bytes that they have.
static KEPT: [[u8; 16]; 256] = {
    let mut table = [[0; 16]; 256];
    let mut index = 0;
    while index < 256 {
        let (mut place, mut kept) = (0, 0);
        while place < 16 {
            table[index][kept] = place as u8;
            kept += if place % 2 == 0 { 1 } else { index >> (place / 2) & 1 };
            place += 1;
        }
        index += 1;
    }
    table
};

/// For each sixteen bytes beyond ASCII, their characters' first bytes and then the second ones, as a
/// difference from the row before. It exists only where the processor has AVX2.
pub(super) struct Shuffles([[u8; 32]; 8]);

impl Shuffles {
    pub fn new(entries: &[[u8; 4]; 256]) -> Option<Self> {
        let byte = |row: usize, at: usize| entries[128 + 16 * row + at % 16][at / 16];
        let row = |row: usize| {
            std::array::from_fn(|at| byte(row, at) ^ row.checked_sub(1).map_or(0, |row| byte(row, at)))
        };
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt"))
            .then(|| Shuffles(std::array::from_fn(row)))
    }

    #[expect(unsafe_code, reason = "vector instructions that are chosen at run time")]
    pub fn convert<'b>(
        &self,
        characters: &Characters,
        blocks: &[[u8; BLOCK]],
        buffer: &'b mut [u8],
    ) -> &'b [u8] {
        // SAFETY: `self` proves the two features.
        unsafe { self.convert_all(characters, blocks, buffer) }
    }

    #[target_feature(enable = "avx2,popcnt")]
    fn convert_all<'b>(
        &self,
        characters: &Characters,
        blocks: &[[u8; BLOCK]],
        buffer: &'b mut [u8],
    ) -> &'b [u8] {
        each_block(blocks, buffer, |block, window| {
            self.convert_block(block, window).unwrap_or_else(|| characters.convert_block(block, window))
        })
    }

    /// Gives `None` if some byte has a longer character, or none.
    #[inline]
    #[target_feature(enable = "avx2,popcnt")]
    fn convert_block(&self, block: &[u8; BLOCK], window: &mut Window) -> Option<usize> {
        let bytes: __m128i = cast(*block);
        // A negative index gives 0, so each byte sums the rows up to its own, and ASCII sums none.
        let mut index = _mm256_xor_si256(_mm256_broadcastsi128_si256(bytes), _mm256_set1_epi8(i8::MIN));
        let mut found = _mm256_setzero_si256();
        for &row in &self.0 {
            found = _mm256_xor_si256(found, _mm256_shuffle_epi8(cast(row), index));
            index = _mm256_subs_epi8(index, _mm256_set1_epi8(16));
        }
        let [first, second]: [__m128i; 2] = cast(found);
        // Only a first byte from 0xE0 up keeps its top bit.
        if _mm_movemask_epi8(_mm_subs_epu8(first, _mm_set1_epi8(0x60))) != 0 {
            return None;
        }
        let (first, long) = (_mm_blendv_epi8(bytes, first, bytes), _mm_movemask_epi8(bytes));
        let mut at = 0;
        for (pairs, long) in [
            (_mm_unpacklo_epi8(first, second), long as u8),
            (_mm_unpackhi_epi8(first, second), (long >> 8) as u8),
        ] {
            let kept: [u8; 16] = cast(_mm_shuffle_epi8(pairs, cast(KEPT[usize::from(long)])));
            window[at..][..16].copy_from_slice(&kept);
            at += 8 + long.count_ones() as usize;
        }
        Some(at)
    }
}
