//! The text that the index points into, and its relation to what the user gave.

mod excerpt;
mod position;
mod provenance;
mod text;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

pub(crate) use self::excerpt::{Excerpt, Frame, Whole};
pub(crate) use self::position::{Places, Position};
pub(crate) use self::provenance::{Provenance, RecordPlace};
pub(crate) use self::text::Text;

/// A document's text.
pub(crate) struct Source<'a> {
    text: Text<'a>,
    origin: Origin<'a>,
    /// The position at every [`STRIDE`]th byte of what the user wrote.
    checkpoints: OnceLock<Box<[Position]>>,
}

/// How the text relates to what the user wrote.
enum Origin<'a> {
    Same,
    Expanded(Box<Original<'a>>),
    Record(Excerpt),
}

struct Original<'a> {
    written: Text<'a>,
    edits: Vec<Edit>,
}

/// The expanded copy of a document, and how it differs from what was written. Both are empty if it does not.
#[derive(Default)]
pub(crate) struct Expansion {
    pub copy: String,
    pub edits: Vec<Edit>,
}

/// A part of the text that stands for something else that was written. Edits are in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Edit {
    pub text: Range<u32>,
    /// Empty for a default attribute.
    pub written: Range<u32>,
}

const STRIDE: usize = 512;

impl<'a> Source<'a> {
    /// For input that already is what [`Source::text`] promises.
    #[inline]
    pub fn new(text: Cow<'a, str>) -> Self {
        Source { text: text.into(), origin: Origin::Same, checkpoints: OnceLock::new() }
    }

    /// For input that takes an `expansion`, which may be empty, to become what [`Source::text`] promises.
    pub fn with_expansion(written: Cow<'a, str>, Expansion { copy, edits }: Expansion) -> Self {
        if edits.is_empty() { Source::new(written) } else { Source::of(copy.into(), written.into(), edits) }
    }

    pub fn into_expansion(self) -> Expansion {
        match self.origin {
            Origin::Expanded(original) => Expansion { copy: self.text.into_owned(), edits: original.edits },
            Origin::Same | Origin::Record(_) => Expansion::default(),
        }
    }

    /// For a `text` that is one record of a larger one, inside the tags of its ancestors.
    #[inline]
    pub fn record(text: String, excerpt: Excerpt) -> Self {
        Source { text: text.into(), origin: Origin::Record(excerpt), checkpoints: OnceLock::new() }
    }

    /// Well-formed XML that needs no DTD to be read from the root element on: every attribute is
    /// written out, and the only references are character references and the five predefined ones.
    /// Line ends and blank space in attribute values are normalised when text is asked for.
    #[inline]
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where a record's own element starts in the text, after the tags of its ancestors.
    pub fn record_start(&self) -> Option<usize> {
        if let Origin::Record(excerpt) = &self.origin { Some(excerpt.frame.head) } else { None }
    }

    pub fn is_expanded(&self) -> bool {
        matches!(self.origin, Origin::Expanded(_))
    }

    /// All that the user wrote, and the edits that make [`Source::text`] of it. A record gives its text.
    pub fn original(&self) -> (&str, &[Edit]) {
        match &self.origin {
            Origin::Expanded(original) => (&original.written, &original.edits),
            Origin::Same | Origin::Record(_) => (&self.text, &[]),
        }
    }

    /// What the user wrote for a range of [`Source::text`]: for what came from an entity, the
    /// reference. A default attribute, which nobody wrote, is given as it is written out.
    pub fn written(&self, range: Range<usize>) -> &str {
        if let Origin::Record(excerpt) = &self.origin {
            return excerpt.written(range.clone()).unwrap_or(&self.text[range]);
        }
        let (start, end) = (self.written_start(range.start), self.written_end(range.end));
        if start < end { &self.original().0[start..end] } else { &self.text[range] }
    }

    /// The line and column, from 1, where the user wrote the byte at `offset` of [`Source::text`].
    pub fn position(&self, offset: usize) -> (u64, u64) {
        if let Origin::Record(excerpt) = &self.origin {
            return excerpt.position(offset);
        }
        let (written, offset) = (self.original().0.as_bytes(), self.written_start(offset));
        let checkpoint = match offset / STRIDE {
            0 => Position::START,
            block => self.checkpoints.get_or_init(|| checkpoints(written))[block - 1],
        };
        checkpoint.advance(&written[offset - offset % STRIDE..offset]).into()
    }

    fn written_start(&self, offset: usize) -> usize {
        let edits = self.original().1;
        match edits[..edits.partition_point(|edit| edit.text.start as usize <= offset)].last() {
            None => offset,
            Some(edit) if offset < edit.text.end as usize => edit.written.start as usize,
            Some(edit) => offset - edit.text.end as usize + edit.written.end as usize,
        }
    }

    fn written_end(&self, offset: usize) -> usize {
        let edits = self.original().1;
        match edits[..edits.partition_point(|edit| (edit.text.start as usize) < offset)].last() {
            None => offset,
            Some(edit) => offset.saturating_sub(edit.text.end as usize) + edit.written.end as usize,
        }
    }
}

fn checkpoints(written: &[u8]) -> Box<[Position]> {
    let mut position = Position::START;
    let after = |block| {
        position = position.advance(block);
        position
    };
    written.chunks_exact(STRIDE).map(after).collect()
}
