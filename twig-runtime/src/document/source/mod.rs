//! The text that the index points into, and its relation to what the user gave.

mod excerpt;
mod position;
mod provenance;
mod text;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

pub(crate) use self::excerpt::{Excerpt, Frame, Whole};
pub(crate) use self::position::{Places, Position};
pub(crate) use self::provenance::{Provenance, RecordPlace};
pub(crate) use self::text::Text;
use super::repair::{Repair, Slip};
use crate::steps::step;

/// A document's text.
pub(crate) struct Source<'a> {
    text: Text<'a>,
    origin: Origin<'a>,
    /// The position at every [`STRIDE`]th byte of what the user wrote.
    checkpoints: OnceLock<Box<[Position]>>,
    /// In order.
    pub slips: Box<[Slip]>,
}

/// How the text relates to what the user wrote.
enum Origin<'a> {
    Same,
    Expanded(Box<Original<'a>>),
    Record(Excerpt),
    /// A run of records, and whether something has asked to look beyond one of them.
    Batch(Arc<Whole>, AtomicBool),
}

struct Original<'a> {
    written: Text<'a>,
    edits: Vec<Edit>,
}

/// The expanded copy of a document, and how it differs from what was written. All are empty if it does not.
#[derive(Default)]
pub(crate) struct Expansion {
    pub copy: String,
    pub edits: Vec<Edit>,
    pub slips: Vec<Slip>,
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
    #[inline]
    fn from(text: Text<'a>, origin: Origin<'a>) -> Self {
        Source { text, origin, checkpoints: OnceLock::new(), slips: Box::default() }
    }

    /// For input that already is what [`Source::text`] promises.
    #[inline]
    pub fn new(text: Cow<'a, str>) -> Self {
        Source::from(text.into(), Origin::Same)
    }

    /// For input that takes an `expansion`, which may be empty, to become what [`Source::text`] promises.
    pub fn with_expansion(written: Text<'a>, Expansion { copy, edits, slips }: Expansion) -> Self {
        let source = if edits.is_empty() {
            Source::from(written, Origin::Same)
        } else {
            Source::of(copy.into(), written, edits)
        };
        Source { slips: slips.into(), ..source }
    }

    pub fn into_expansion(self) -> Expansion {
        let Origin::Expanded(original) = self.origin else { return Expansion::default() };
        Expansion { copy: self.text.into_owned(), edits: original.edits, slips: self.slips.into() }
    }

    /// For a `text` that is one record of a larger one, inside the tags of its ancestors.
    #[inline]
    pub fn record(text: String, excerpt: Excerpt) -> Self {
        Source::from(text.into(), Origin::Record(excerpt))
    }

    /// For reading records where they stand, with the positions of their file.
    pub fn batch(whole: Arc<Whole>) -> Self {
        Source::from(Text::of_batch(whole.clone()), Origin::Batch(whole, AtomicBool::new(false)))
    }

    /// Whether what surrounds an element may be looked at. In a batch that is other records, so it may not.
    #[inline]
    pub fn allows_looking_around(&self) -> bool {
        let Origin::Batch(_, was_asked) = &self.origin else { return true };
        was_asked.store(true, Ordering::Relaxed);
        false
    }

    /// Whether [`Source::allows_looking_around`] has refused since the last call.
    #[inline]
    pub fn take_refusal(&mut self) -> bool {
        if let Origin::Batch(_, was_asked) = &mut self.origin {
            std::mem::take(was_asked.get_mut())
        } else {
            false
        }
    }

    /// Whether it is a run of records that are read where they stand.
    pub fn is_batch(&self) -> bool {
        matches!(self.origin, Origin::Batch(..))
    }

    /// Whether the names of its document are also those of other records.
    pub fn shares_names(&self) -> bool {
        matches!(self.origin, Origin::Record(_) | Origin::Batch(..))
    }

    pub fn add_slip(&mut self, slip: Slip) {
        let mut slips = std::mem::take(&mut self.slips).into_vec();
        step!(slips.len());
        slips.insert(slips.partition_point(|other| other.at <= slip.at), slip);
        self.slips = slips.into();
    }

    pub fn repairs(&self) -> impl Iterator<Item = Repair> {
        let excerpt = if let Origin::Record(excerpt) = &self.origin { Some(excerpt) } else { None };
        let own =
            self.slips.iter().map(|slip| Repair::new(&slip.kind, self.written_position(slip.at as usize)));
        own.chain(excerpt.into_iter().flat_map(Excerpt::repairs))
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
        step!();
        match &self.origin {
            Origin::Expanded(original) => (&original.written, &original.edits),
            _ => (&self.text, &[]),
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
        match &self.origin {
            Origin::Record(excerpt) => excerpt.position(offset),
            Origin::Batch(whole, _) => whole.position(offset),
            Origin::Same | Origin::Expanded(_) => self.written_position(self.written_start(offset)),
        }
    }

    /// Where in [`Source::text`] the markup starts that was written at `offset`.
    pub fn text_offset(&self, offset: usize) -> usize {
        let edits = self.original().1;
        let before = edits[..edits.partition_point(|edit| edit.written.end as usize <= offset)].last();
        before.map_or(offset, |edit| offset - edit.written.end as usize + edit.text.end as usize)
    }

    /// Whether the user wrote the byte at `offset` of [`Source::text`] where it stands.
    pub fn is_written(&self, offset: usize) -> bool {
        let edits = self.original().1;
        let next = edits.get(edits.partition_point(|edit| edit.text.end as usize <= offset));
        next.is_none_or(|edit| edit.text.start as usize > offset)
    }

    fn written_position(&self, offset: usize) -> (u64, u64) {
        let written = self.original().0.as_bytes();
        let checkpoint = match offset / STRIDE {
            0 => Position::START,
            block => self.checkpoints.get_or_init(|| checkpoints(written))[block - 1],
        };
        checkpoint.advance(&written[offset - offset % STRIDE..offset]).into()
    }

    pub fn written_start(&self, offset: usize) -> usize {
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
