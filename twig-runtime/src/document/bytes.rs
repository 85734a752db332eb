//! Kernels for reading short values out of a large text.

use wide::u8x16;

use crate::steps::step;

/// The first of `needles` from `from` on, or the end of the text.
///
/// Most values end within a few bytes, where `memchr`'s dispatch costs more than the search.
#[inline(always)]
pub(crate) fn find_any<const N: usize>(needles: [u8; N], text: &[u8], mut from: usize) -> usize {
    while let Some(chunk) = text.get(from..).and_then(<[u8]>::first_chunk) {
        match equal_bits(needles, chunk) {
            0 => from += 16,
            found => return from + found.trailing_zeros() as usize,
        }
    }
    find_near_end(needles, text, from)
}

#[inline(never)]
fn find_near_end<const N: usize>(needles: [u8; N], text: &[u8], from: usize) -> usize {
    step!();
    let rest = text.get(from..).unwrap_or_default();
    let before = match text.last_chunk() {
        Some(last) => (equal_bits(needles, last) >> (16 - rest.len())).trailing_zeros() as usize,
        None => rest.iter().take_while(|byte| !needles.contains(byte)).count(),
    };
    text.len() - rest.len().saturating_sub(before)
}

/// As [`find_any`], for the first place that `is_wanted`. It suits needles that are common and mostly not wanted.
#[inline(always)]
pub(crate) fn find_where<const N: usize>(
    needles: [u8; N],
    text: &[u8],
    mut from: usize,
    is_wanted: impl Fn(usize) -> bool,
) -> usize {
    while let Some(window) = text.get(from..).and_then(<[u8]>::first_chunk::<64>) {
        let mut all = window_bits(needles, window);
        while all != 0 {
            let at = from + all.trailing_zeros() as usize;
            if is_wanted(at) {
                return at;
            }
            all &= all - 1;
        }
        from += 64;
    }
    (from..text.len()).find(|&at| needles.contains(&text[at]) && is_wanted(at)).unwrap_or(text.len())
}

/// The first two of `needles` in the `WINDOW` bytes from `from` on, if it has two.
/// One look, with no branch on the lengths, so finds both ends of a short value.
#[inline(always)]
pub(crate) fn find_two<const WINDOW: usize, const N: usize>(
    needles: [u8; N],
    text: &[u8],
    from: usize,
) -> Option<(usize, usize)> {
    let all = window_bits(needles, text.get(from..)?.first_chunk::<WINDOW>()?);
    let later = all & all.wrapping_sub(1);
    (later != 0).then(|| (from + all.trailing_zeros() as usize, from + later.trailing_zeros() as usize))
}

#[inline(always)]
fn window_bits<const WINDOW: usize, const N: usize>(needles: [u8; N], window: &[u8; WINDOW]) -> u64 {
    let chunks = window.as_chunks().0;
    (0..WINDOW / 16).fold(0, |all, at| all | u64::from(equal_bits(needles, &chunks[at])) << (16 * at))
}

/// A bit for each byte that is one of `needles`.
#[inline(always)]
fn equal_bits<const N: usize>(needles: [u8; N], chunk: &[u8; 16]) -> u32 {
    step!();
    let (bytes, mut equal) = (u8x16::new(*chunk), u8x16::ZERO);
    for needle in needles {
        equal |= bytes.cmp_eq(u8x16::splat(needle));
    }
    equal.move_mask() as u32
}

/// As `str::from_utf8`, which is slow on short ASCII.
#[inline]
#[expect(unsafe_code, reason = "there is no safe way from ASCII to `str`")]
pub(crate) fn as_str(bytes: &[u8]) -> Option<&str> {
    step!(bytes.len());
    if bytes.is_ascii() {
        // SAFETY: ASCII is UTF-8.
        Some(unsafe { str::from_utf8_unchecked(bytes) })
    } else {
        str::from_utf8(bytes).ok()
    }
}

/// Marks a branch as rare. `std::hint::cold_path` needs Rust 1.95.
#[cold]
#[inline]
pub(crate) fn cold_path() {}

/// Asks the processor to start loading `items[at]`, which need not exist.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], at: usize) {
    #[cfg(target_arch = "x86_64")]
    #[expect(unsafe_code, reason = "there is no safe prefetch")]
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
