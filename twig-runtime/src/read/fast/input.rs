//! The document's bytes, readable a fixed window at a time up to their very end.

use super::kernel::Kernel;
use crate::document::bytes::cold_path;
use crate::document::index::HEAD;
use crate::steps::step;

/// Room for `</`, a name of [`HEAD`] bytes and what follows it.
pub(super) const WINDOW: usize = HEAD + 4;

pub(super) type Window = [u8; WINDOW];

/// The last [`WINDOW`] bytes of a document, then zeros, which no rule of XML accepts.
pub(super) struct Tail([u8; 2 * WINDOW]);

impl Tail {
    pub fn of(bytes: &[u8]) -> Self {
        let last = &bytes[bytes.len().saturating_sub(WINDOW)..];
        let mut tail = [0; 2 * WINDOW];
        tail[WINDOW - last.len()..WINDOW].copy_from_slice(last);
        Tail(tail)
    }

    #[inline(always)]
    fn window(&self, remaining: usize) -> &Window {
        self.0[WINDOW - remaining.min(WINDOW)..].first_chunk().expect("half the tail remains")
    }
}

/// The [`HEAD`] bytes of `window` from `skip` on.
#[inline(always)]
pub(super) fn head(window: &Window, skip: usize) -> &[u8; HEAD] {
    window[skip..].first_chunk().expect("a window is longer than a head")
}

#[inline(always)]
pub(super) fn is_space(byte: u8) -> bool {
    byte == b' ' || matches!(byte, b'\t' | b'\n' | b'\r')
}

/// Where a name lies: any prefix and its colon in `start..local`, and the rest in `local..end`.
#[derive(Clone, Copy)]
pub(super) struct QName {
    pub start: usize,
    pub local: usize,
    pub end: usize,
}

/// A document's bytes, and the kernel that searches them.
#[derive(Clone, Copy)]
pub(super) struct Input<'a, K> {
    pub bytes: &'a [u8],
    pub tail: &'a Tail,
    pub kernel: K,
}

impl<'a, K: Kernel> Input<'a, K> {
    /// The bytes from `at` on, with zeros for those past the end.
    #[inline(always)]
    pub fn window(self, at: usize) -> &'a Window {
        self.whole_window(at).unwrap_or_else(|| {
            cold_path();
            self.tail.window(self.bytes.len().saturating_sub(at))
        })
    }

    /// The bytes from `at` on, unless the end is near.
    #[inline(always)]
    pub fn whole_window(self, at: usize) -> Option<&'a Window> {
        step!();
        // Offsets fit in 32 bits, and saying so spares a test for overflow.
        let at = at as u32 as usize;
        self.bytes.get(at..at.wrapping_add(WINDOW))?.first_chunk()
    }

    #[inline(always)]
    pub fn byte(self, at: usize) -> u8 {
        step!();
        self.bytes.get(at).copied().unwrap_or(0)
    }

    /// The end of `expected`, if it stands at `at`.
    #[inline(always)]
    pub fn after(self, at: usize, expected: &[u8]) -> Option<usize> {
        self.window(at).starts_with(expected).then_some(at + expected.len())
    }

    #[inline(always)]
    pub fn skip_space(self, mut at: usize) -> usize {
        while is_space(self.byte(at)) {
            at += 1;
        }
        at
    }

    /// The end of the blank space that must stand at `at`.
    #[inline(always)]
    pub fn after_space(self, at: usize) -> Option<usize> {
        is_space(self.byte(at)).then(|| self.skip_space(at + 1))
    }

    /// The end of the name without a colon at `at`, whose characters are still to be checked.
    #[inline(always)]
    pub fn name_end(self, mut at: usize) -> usize {
        loop {
            let len = self.kernel.name_len(head(self.window(at), 0));
            at += len;
            if len < HEAD {
                return at;
            }
        }
    }

    /// As [`Input::name_end`], for a name that may have a prefix.
    #[inline(always)]
    pub fn qname(self, start: usize) -> QName {
        match self.name_end(start) {
            colon if self.byte(colon) == b':' => {
                QName { start, local: colon + 1, end: self.name_end(colon + 1) }
            }
            end => QName { start, local: start, end },
        }
    }

    #[inline(always)]
    pub fn find(self, at: usize, byte: u8) -> Option<usize> {
        self.find_in_whole_windows(at, byte).or_else(|| {
            let near_end = at.max(self.bytes.len().saturating_sub(WINDOW));
            Some(near_end + self.bytes.get(near_end..)?.iter().position(|&other| other == byte)?)
        })
    }

    /// As [`Input::find`], but may miss a byte near the end.
    #[inline(always)]
    pub fn find_in_whole_windows(self, mut at: usize, byte: u8) -> Option<usize> {
        loop {
            let found = self.kernel.positions(head(self.whole_window(at)?, 0), byte);
            if found != 0 {
                return Some(at + found.trailing_zeros() as usize);
            }
            at += HEAD;
        }
    }

    /// The end of the first `delimiter` from `at` on.
    #[inline(always)]
    pub fn past(self, mut at: usize, delimiter: &[u8]) -> Option<usize> {
        loop {
            at = self.find(at, delimiter[0])?;
            if let Some(end) = self.after(at, delimiter) {
                return Some(end);
            }
            at += 1;
        }
    }

    /// What stands between the quotes that open at `at`, and the end of the closing one.
    #[inline(always)]
    pub fn quoted(self, at: usize) -> Option<(&'a [u8], usize)> {
        let quote @ (b'"' | b'\'') = self.byte(at) else { return None };
        let end = self.find(at + 1, quote)?;
        Some((self.bytes.get(at + 1..end)?, end + 1))
    }

    /// As [`Input::quoted`], after an `=` with any blank space around it.
    #[inline(always)]
    pub fn value(self, at: usize) -> Option<(&'a [u8], usize)> {
        self.quoted(match self.window(at) {
            [b'=', b'"' | b'\'', ..] => at + 1,
            _ => self.skip_space(self.after(self.skip_space(at), b"=")?),
        })
    }

    /// The name, value and end of the attribute after the blank space at `at`, if one stands there.
    #[inline(always)]
    pub fn attribute(self, at: usize) -> Option<(QName, &'a [u8], usize)> {
        let name = self.qname(match self.window(at) {
            [b' ', b'A'..=u8::MAX, ..] => at + 1,
            _ => self.after_space(at)?,
        });
        let (value, end) = self.value(name.end)?;
        Some((name, value, end))
    }
}
