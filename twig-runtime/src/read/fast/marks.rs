//! The first stage: checks every character, and marks the places that the second stage must visit.
//!
//! A mark is a `<`, a `]]>`, or a `&` that starts no known reference. The last two are errors unless
//! a comment, a CDATA section or a processing instruction hides them, which only the second stage knows.

use std::ops::Range;

use super::kernel::{BLOCK, Kernel, Specials, outlined};
use super::syntax::starts_with_reference;
use crate::document::bytes::{cold_path, prefetch};
use crate::steps::step;

/// The stages take turns on this many bytes, which so stay in the first-level cache.
const CHUNK: usize = 4096;

/// A chunk also ends once it has about this many marks.
const MARKS: usize = 512;

/// The first stage's progress through a document.
pub(super) struct Marks<'a> {
    bytes: &'a [u8],
    scanned: usize,
    /// The bytes of this chunk between the first and the last block that is not all ASCII.
    non_ascii: Range<usize>,
    /// A character can end in the next chunk.
    validated: usize,
    found: [u32; MARKS],
}

impl<'a> Marks<'a> {
    #[inline(always)]
    pub fn new(bytes: &'a [u8]) -> Self {
        Marks { bytes, scanned: 0, non_ascii: 0..0, validated: 0, found: [0; MARKS] }
    }

    pub fn is_done(&self) -> bool {
        self.scanned == self.bytes.len()
    }

    /// The next chunk's marks from `from` on, if it holds only characters of XML.
    #[inline(always)]
    pub fn next_chunk<K: Kernel>(&mut self, kernel: K, from: usize) -> Option<&[u32]> {
        let marks = &mut *self;
        let count = outlined!(kernel, marks.scan_chunk(kernel))?;
        Some(skip_to(&self.found[..count], from))
    }

    #[inline(always)]
    fn scan_chunk<K: Kernel>(&mut self, kernel: K) -> Option<usize> {
        let (mut at, mut count) = (self.scanned, 0);
        let rest = &self.bytes[at..];
        let mut padded = [b' '; BLOCK];
        let blocks = if rest.len() < BLOCK {
            padded[..rest.len()].copy_from_slice(rest);
            std::slice::from_ref(&padded)
        } else {
            rest[..rest.len().min(CHUNK)].as_chunks().0
        };
        for block in blocks {
            step!();
            if count > MARKS - BLOCK {
                break;
            }
            prefetch(block, CHUNK);
            let classes = kernel.classify(block);
            let mut marks = classes.less_than;
            if classes.has_specials {
                cold_path();
                marks |= self.suspects(at, kernel.specials(block))?;
            }
            let [first, others @ ..] = self.found[count..][..BLOCK].as_chunks_mut::<4>().0 else {
                return None;
            };
            count += marks.count_ones() as usize;
            write_four(first, &mut marks, at);
            for four in others {
                if marks == 0 {
                    break;
                }
                write_four(four, &mut marks, at);
            }
            at += BLOCK;
        }
        self.scanned = at.min(self.bytes.len());
        if !self.non_ascii.is_empty() {
            self.validate_non_ascii()?;
        }
        Some(count)
    }

    /// Those of the `specials` of the block at `at` that are marks. `None` for a control character.
    #[inline(always)]
    fn suspects(&mut self, at: usize, specials: Specials) -> Option<u64> {
        if specials.has_non_ascii {
            self.non_ascii = if self.non_ascii.is_empty() { at } else { self.non_ascii.start }..at + BLOCK;
        }
        let (mut unseen, mut suspects) = (specials.ascii, 0);
        while unseen != 0 {
            step!();
            let bit = unseen.trailing_zeros();
            unseen &= unseen - 1;
            let rest = &self.bytes[at + bit as usize..];
            match rest {
                [b'&', ..] if starts_with_reference(rest) => {}
                [b'&', ..] | [b']', b']', b'>', ..] => suspects |= 1 << bit,
                [b']', ..] => {}
                _ => return None,
            }
        }
        Some(suspects)
    }

    fn validate_non_ascii(&mut self) -> Option<()> {
        let Range { start, end } = std::mem::take(&mut self.non_ascii);
        let end = end.min(self.bytes.len());
        let end = end + self.bytes[end..].iter().take(3).take_while(|&&byte| byte & 0xC0 == 0x80).count();
        let run = &self.bytes[start.max(self.validated)..end];
        self.validated = end;
        step!(run.len());
        simdutf8::basic::from_utf8(run).ok()?;
        // Of all that UTF-8 can spell beyond ASCII, XML forbids only U+FFFE and U+FFFF.
        let forbidden = |at| matches!(run[at..], [_, 0xBF, 0xBE | 0xBF, ..]);
        (!memchr::memchr_iter(0xEF, run).any(forbidden)).then_some(())
    }
}

/// Writing a few marks too many is cheaper than a loop whose length cannot be predicted.
#[inline(always)]
fn write_four(slots: &mut [u32; 4], marks: &mut u64, block: usize) {
    for slot in slots {
        *slot = block as u32 + marks.trailing_zeros();
        *marks &= marks.wrapping_sub(1);
    }
}

/// Drops the marks before `from`.
#[inline(always)]
pub(super) fn skip_to(mut marks: &[u32], from: usize) -> &[u32] {
    while marks.first().is_some_and(|&mark| (mark as usize) < from) {
        step!();
        marks = &marks[1..];
    }
    marks
}
