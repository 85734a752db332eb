//! Kernels for reading short values out of a large text.

#![allow(unsafe_code)]

/// The first of `needles` from `from` on, or the end of the text.
///
/// Most values end within a few bytes, where `memchr`'s dispatch costs more than the search.
#[inline(always)]
pub(crate) fn find_any<const N: usize>(needles: [u8; N], text: &[u8], mut from: usize) -> usize {
    #[cfg(target_arch = "x86_64")]
    while let Some(chunk) = text.get(from..).and_then(<[u8]>::first_chunk::<16>) {
        // SAFETY: SSE2 is part of x86-64, and the load reads exactly `chunk`.
        let found = unsafe {
            use std::arch::x86_64::*;
            let (bytes, mut equal) = (_mm_loadu_si128(chunk.as_ptr().cast()), _mm_setzero_si128());
            for needle in needles {
                equal = _mm_or_si128(equal, _mm_cmpeq_epi8(bytes, _mm_set1_epi8(needle as i8)));
            }
            _mm_movemask_epi8(equal)
        };
        if found != 0 {
            return from + found.trailing_zeros() as usize;
        }
        from += 16;
    }
    while text.get(from).is_some_and(|byte| !needles.contains(byte)) {
        from += 1;
    }
    from.min(text.len())
}

/// Asks the processor to start loading `items[at]`, which need not exist.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], at: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint: it reads nothing and cannot fault.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().wrapping_add(at).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (items, at);
}

#[cfg(test)]
mod tests {
    use super::find_any;

    #[test]
    fn finds_a_needle_at_every_offset() {
        for at in 0..50 {
            let mut text = [b'x'; 50];
            text[at] = b'&';
            for from in 0..=52 {
                assert_eq!(find_any(*b"<&", &text, from), if from <= at { at } else { 50 });
            }
        }
    }
}
