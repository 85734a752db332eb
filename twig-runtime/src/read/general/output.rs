//! The expanded copy of a document, which is begun at the first place that needs the DTD.

use std::ops::Range;

use crate::document::source::{Edit, Expansion};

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
        self.push_escaped(text);
        self.end();
    }

    /// Writes out a default attribute at `at`, and gives the offset of its name.
    pub fn insert_attribute(&mut self, at: usize, name: &str, value: &str) -> u32 {
        let offset = self.offset(at + 1);
        self.begin(at..at);
        self.expansion.copy.extend([" ", name, "=\""]);
        self.push_escaped(value);
        self.expansion.copy.push('"');
        self.end();
        offset
    }

    /// Goes on with `text` in place of the `reference`, until [`Output::leave`] gets the result.
    pub fn enter(&mut self, reference: Range<usize>, text: &'t str) -> Pending<'t> {
        self.begin(reference);
        // This CR is a line end of its own, which a LF from elsewhere must not join.
        if self.expansion.copy.ends_with('\r') {
            self.expansion.copy.pop();
            self.expansion.copy.push('\n');
        }
        self.depth += 1;
        std::mem::replace(&mut self.pending, Pending { text, done: 0 })
    }

    pub fn leave(&mut self, outer: Pending<'t>) {
        self.flush(self.pending.text.len());
        self.depth -= 1;
        self.pending = outer;
        self.end();
    }

    pub fn finish(mut self) -> Expansion {
        if !self.expansion.edits.is_empty() {
            self.flush(self.pending.text.len());
            self.expansion.copy.shrink_to_fit();
        }
        self.expansion
    }

    fn flush(&mut self, end: usize) {
        self.expansion.copy.push_str(&self.pending.text[self.pending.done..end]);
    }

    fn begin(&mut self, range: Range<usize>) {
        if self.expansion.edits.is_empty() {
            self.expansion.copy.reserve(self.pending.text.len());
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

    fn end(&mut self) {
        let Expansion { copy, edits } = &mut self.expansion;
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

    fn push_escaped(&mut self, text: &str) {
        let copy = &mut self.expansion.copy;
        for c in text.chars() {
            match escape(c) {
                Some(escaped) => copy.push_str(escaped),
                None => copy.push(c),
            }
        }
    }
}

#[inline]
pub(super) fn escape(c: char) -> Option<&'static str> {
    Some(match c {
        '<' => "&lt;",
        '>' => "&gt;",
        '&' => "&amp;",
        '"' => "&#34;",
        '\'' => "&#39;",
        '\t' => "&#9;",
        '\n' => "&#10;",
        '\r' => "&#13;",
        _ => return None,
    })
}
