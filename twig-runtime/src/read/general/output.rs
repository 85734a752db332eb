//! The expanded copy of a document, which is begun at the first place that needs the DTD or a repair.

use std::ops::Range;

use crate::document::repair::{Slip, SlipKind};
use crate::document::source::{Edit, Expansion};
use crate::document::write::push_escaped;
use crate::steps::step;

/// A text that is being copied: the document, or an entity's replacement text.
#[derive(Clone, Copy)]
pub(super) struct Pending<'t> {
    text: &'t str,
    /// How much of it is accounted for in the copy.
    done: usize,
}

pub(super) struct Output<'t> {
    pending: Pending<'t>,
    /// The number of entities being expanded.
    depth: usize,
    expansion: Expansion,
}

impl<'t> Output<'t> {
    pub fn new(text: &'t str) -> Self {
        Output { pending: Pending { text, done: 0 }, depth: 0, expansion: Expansion::default() }
    }

    /// Where the byte `at` of the current text will be. A copy too long for this is refused later.
    pub fn offset(&self, at: usize) -> u32 {
        (self.expansion.copy.len() + at - self.pending.done) as u32
    }

    /// Puts `text` in place of `range`, escaped so that it reads back as it is in text and in values.
    pub fn replace(&mut self, range: Range<usize>, text: &str) {
        self.begin(range);
        push_escaped(&mut self.expansion.copy, text);
        self.end();
    }

    /// As [`Output::replace`], for a slip outside the root element.
    pub fn repair(&mut self, range: Range<usize>, text: &str, kind: SlipKind) {
        self.expansion.slips.push(Slip { at: range.start as u32, kind });
        self.replace(range, text);
    }

    /// Writes out a default attribute at `at`, and gives the offset of its name.
    pub fn insert_attribute(&mut self, at: usize, name: &str, value: &str) -> u32 {
        let offset = self.offset(at + 1);
        self.begin(at..at);
        self.expansion.copy.extend([" ", name, "=\""]);
        push_escaped(&mut self.expansion.copy, value);
        self.expansion.copy.push('"');
        self.end();
        offset
    }

    /// Puts an entity's `text` in place of the `reference`, as it is.
    #[inline]
    pub fn include(&mut self, reference: Range<usize>, text: &str) {
        self.begin_entity(reference);
        self.expansion.copy.push_str(text);
        self.end();
    }

    /// Goes on with `text` in place of the `reference`, until [`Output::leave`] gets the result.
    pub fn enter(&mut self, reference: Range<usize>, text: &'t str) -> Pending<'t> {
        self.begin_entity(reference);
        self.depth += 1;
        std::mem::replace(&mut self.pending, Pending { text, done: 0 })
    }

    pub fn leave(&mut self, outer: Pending<'t>) {
        self.flush(self.pending.text.len());
        self.depth -= 1;
        self.pending = outer;
        self.end();
    }

    /// `slips` are those of the root element.
    pub fn finish(mut self, slips: Vec<Slip>) -> Expansion {
        self.expansion.slips.extend(slips);
        self.expansion.slips.sort_by_key(|slip| slip.at);
        if !self.expansion.edits.is_empty() {
            self.flush(self.pending.text.len());
            let copy = &mut self.expansion.copy;
            copy.shrink_to(copy.len() + (copy.len() / 8).min(4096));
        }
        self.expansion
    }

    #[inline(always)]
    fn begin_entity(&mut self, reference: Range<usize>) {
        self.begin(reference);
        if self.expansion.copy.ends_with('\r') {
            self.end_lines();
        }
    }

    /// Turns all the last CRs into LFs. Each is a line end of its own, which a LF after it must not join.
    #[cold]
    fn end_lines(&mut self) {
        let copy = &mut self.expansion.copy;
        let start = copy.trim_end_matches('\r').len();
        step!(copy.len() - start);
        copy.replace_range(start.., &"\n".repeat(copy.len() - start));
    }

    #[inline(always)]
    fn flush(&mut self, end: usize) {
        step!(1 + end - self.pending.done);
        self.expansion.copy.push_str(&self.pending.text[self.pending.done..end]);
    }

    #[inline(always)]
    fn begin(&mut self, range: Range<usize>) {
        if self.expansion.edits.is_empty() {
            let len = self.pending.text.len();
            self.expansion.copy.reserve(len + len / 8);
            self.expansion.edits.reserve(32);
        }
        self.flush(range.start);
        self.pending.done = range.end;
        if self.depth == 0 {
            let start = self.expansion.copy.len() as u32;
            self.expansion
                .edits
                .push(Edit { text: start..start, written: range.start as u32..range.end as u32 });
        }
    }

    #[inline(always)]
    fn end(&mut self) {
        let Expansion { copy, edits, .. } = &mut self.expansion;
        if self.depth > 0 {
            return;
        }
        // Texts that are each well-formed must not join into `]]>`.
        if copy.ends_with(']') && self.pending.text[self.pending.done..].starts_with([']', '>']) {
            copy.push_str("<![CDATA[]]>");
        }
        if let Some(edit) = edits.last_mut() {
            edit.text.end = copy.len() as u32;
        }
    }
}
