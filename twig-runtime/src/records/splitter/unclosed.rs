//! Where a record ends that has no end tag.
//!
//! The records after it look like its children, so the splitter has to read ahead to tell. What it learns
//! there of other elements is kept, and so no text is read more than a few times.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::records::tags;

/// How far to look for the end tag of a record that is known to be damaged, past where the next may start.
const NEAR: usize = 64 << 10;

/// What has been seen in the record that is open.
#[derive(Default)]
pub(super) struct Evidence {
    /// The first and the last damaged tag.
    damage: Option<(usize, usize)>,
    /// The end of the first that may be the record's own end tag.
    own_end: Option<usize>,
    /// An ancestor's end tag or the start of a document, if it came before those. It may be a slip.
    outer_end: Option<Range<usize>>,
    /// Whether it is, once that is known.
    is_outer_end_false: Option<bool>,
    /// The start of the first element that may be the next record, and those of the elements around it.
    sibling: Option<usize>,
    around_sibling: Vec<usize>,
    /// The starts of the elements that an outer one's end tag has closed.
    passed: Vec<usize>,
}

impl Evidence {
    #[inline]
    pub fn restart(&mut self, damage: Option<usize>) {
        (self.damage, self.own_end, self.sibling) = (damage.map(|at| (at, at)), None, None);
        (self.outer_end, self.is_outer_end_false) = (None, None);
        self.around_sibling.clear();
        self.passed.clear();
    }

    pub fn lacks_sibling(&self) -> bool {
        self.sibling.is_none()
    }

    pub fn sibling(&mut self, at: usize, around: impl Iterator<Item = usize>) {
        self.sibling = Some(at);
        self.around_sibling.extend(around);
    }

    pub fn stray(&mut self, tag: Range<usize>, may_end_record: bool) {
        self.damage = Some((self.damage.map_or(tag.start, |damage| damage.0), tag.start));
        self.own_end = self.own_end.or(may_end_record.then_some(tag.end));
    }

    /// Tells whether to read on, for the record's own end tag.
    pub fn outer_end(&mut self, markup: Range<usize>) -> bool {
        let is_first = self.next_place().is_none();
        if is_first {
            self.stray(markup.clone(), false);
            self.outer_end = Some(markup);
        }
        is_first
    }

    /// `repeats` tells whether this end tag needs an element that the first, at the given offset, would have closed.
    pub fn second_outer_end(&mut self, repeats: impl Fn(usize) -> bool) {
        self.is_outer_end_false = self.outer_end.as_ref().map(|first| repeats(first.start));
    }

    pub fn passed_over(&mut self, starts: impl Iterator<Item = usize>, at: usize) {
        self.passed.extend(starts);
        self.stray(at..at, false);
    }

    /// The first place from which the text may be outside the record.
    #[inline]
    pub fn next_place(&self) -> Option<usize> {
        self.outer_end.as_ref().map(|tag| tag.start).or(self.own_end.into_iter().chain(self.sibling).min())
    }
}

pub(super) struct Unclosed {
    /// How long a record may get that holds what may be another.
    patience: usize,
    /// Added to an offset, it gives one that stays the same from text to text.
    origin: u64,
    /// The elements ahead that are known to have no end tag.
    starts: BTreeSet<u64>,
    /// How far it has read ahead.
    horizon: u64,
}

impl Unclosed {
    pub fn new(patience: usize) -> Self {
        // A context can be longer than the text that it takes the place of.
        Unclosed { patience, origin: 1 << 60, starts: BTreeSet::new(), horizon: 0 }
    }

    /// The offset `from` is `to` in the next text.
    pub fn shift(&mut self, from: usize, to: usize) {
        let cut = self.origin + from as u64;
        while self.starts.first().is_some_and(|&start| start < cut) {
            self.starts.pop_first();
        }
        self.origin = cut - to as u64;
    }

    /// Notes that a decision rests on the byte at `at`.
    pub fn look_at(&mut self, at: usize) {
        self.horizon = self.horizon.max(self.origin + at as u64);
    }

    pub fn is_behind(&self, at: usize) -> bool {
        self.horizon < self.origin + at as u64
    }

    fn has(&self, start: usize) -> bool {
        self.starts.contains(&(self.origin + start as u64))
    }

    /// Whether to give up, at the tag `at`, on the end of the record at `start`. The text may end there.
    #[inline]
    pub fn is_overdue(&self, start: usize, evidence: &Evidence, at: usize, len: usize) -> bool {
        let Some(next) = evidence.next_place().filter(|_| at < len) else { return false };
        at - start >= self.patience
            || evidence.damage.is_some_and(|(first, _)| at >= first.max(next).saturating_add(NEAR))
            || evidence.sibling.is_some() && self.has(start)
    }

    /// Where the record ends, whose end tag was looked for up to `stop`. `open` is what was open there, from
    /// the record on, with the length of each name.
    pub fn end_of_record(
        &mut self,
        text: &[u8],
        open: &[(usize, usize)],
        evidence: &Evidence,
        stop: usize,
        is_sure: bool,
    ) -> usize {
        let ((start, name_len), middle) = (open[0], evidence.next_place().unwrap_or(stop).midpoint(stop));
        // An element that is only long is not to be blamed.
        let proven = match evidence.damage {
            _ if is_sure => stop,
            _ if self.has(start) => start,
            Some((_, last)) if stop - start < self.patience / 2 => last.min(middle),
            _ => middle,
        };
        let starts =
            open.iter().map(|open| open.0).filter(|&at| at < proven).chain(evidence.passed.iter().copied());
        self.starts.extend(starts.map(|at| self.origin + at as u64));
        self.look_at(stop);

        if let Some(tag) = &evidence.outer_end {
            let is_before_record =
                || evidence.sibling.is_some_and(|next| text[tag.end..next].trim_ascii().is_empty());
            return if evidence.is_outer_end_false.unwrap_or_else(is_before_record) {
                tag.end
            } else {
                tag.start
            };
        }
        let sibling = evidence.sibling.map(|sibling| {
            let tag = &text[sibling..];
            let next = tag.get(name_len + 2..).unwrap_or_default().trim_ascii_start();
            let name = &text[start + 1..][..name_len];
            let is_bare = tags::has_name(tag, name) && tag[name_len + 1] == b'>';
            let is_unlike_a_start =
                text[start + 1 + name_len] != b'>' || next.starts_with(b"</") || tags::has_name(next, name);
            if is_bare && self.has(sibling) && is_unlike_a_start {
                // It is the end tag, without its slash.
                return sibling + name_len + 2;
            }
            let closed = evidence.around_sibling.iter().rev().take_while(|&&around| !self.has(around));
            closed.last().copied().unwrap_or(sibling)
        });
        let latest = sibling.unwrap_or(stop);
        // What is left of a damaged end tag can look like a start tag.
        let is_clean = |end: &usize| {
            *end < latest
                && self.starts.range(self.origin + *end as u64..self.origin + latest as u64).next().is_none()
        };
        evidence.own_end.filter(is_clean).unwrap_or(latest)
    }
}
