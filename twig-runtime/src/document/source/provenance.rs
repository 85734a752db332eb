//! A [`Source`] taken apart for a saved index, and put together again.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::{Edit, Excerpt, Frame, Origin, Original, Places, Position, Source, Text, Whole};

/// All that a source holds besides its text and what was written.
pub(crate) struct Provenance {
    pub edits: Vec<Edit>,
    pub record: Option<RecordPlace>,
}

/// What a record keeps of the file that it came from.
pub(crate) struct RecordPlace {
    /// The record in the text, between the tags of its ancestors.
    pub span: Range<u32>,
    /// Positions in what was written, in order, each with its position in the file.
    pub pieces: Vec<(Position, Position)>,
}

impl<'a> Source<'a> {
    /// What was written, which is empty if there are no edits, and the rest. `starts` are those of the nodes.
    pub fn provenance(&self, starts: &[u32]) -> (Cow<'_, str>, Provenance) {
        let Origin::Record(excerpt) = &self.origin else {
            let (written, edits) = self.original();
            let written = if edits.is_empty() { "" } else { written };
            return (written.into(), Provenance { edits: edits.to_vec(), record: None });
        };
        let (head, len) = (excerpt.frame.head, excerpt.span.len());
        let (written, edits) = self.written_around(excerpt);
        let alone = Source::of(self.text().into(), written.as_str().into(), edits.clone());
        let position = |(line, column)| Position::new(line, column);
        let piece = |at: usize| (position(alone.position(at)), position(self.position(at)));
        let in_head = starts[1..].iter().map(|&at| at as usize).take_while(|&at| at <= head);
        let record =
            RecordPlace { span: head as u32..(head + len) as u32, pieces: in_head.map(piece).collect() };
        (written.into(), Provenance { edits, record: Some(record) })
    }

    /// A record's text with the record as it was written, and the edits in it.
    fn written_around(&self, excerpt: &Excerpt) -> (String, Vec<Edit>) {
        let (whole, head, span) = (&excerpt.frame.whole.source, excerpt.frame.head, &excerpt.span);
        let (written, edits) = whole.original();
        let from = whole.written_start(span.start as usize);
        let in_text = |at: u32| at.clamp(span.start, span.end) - span.start + head as u32;
        let in_written = |at: u32| at - from as u32 + head as u32;
        let edits: Vec<_> = edits
            .iter()
            .filter(|edit| edit.text.end > span.start && edit.text.start < span.end)
            .map(|Edit { text, written }| Edit {
                text: in_text(text.start)..in_text(text.end),
                written: in_written(written.start)..in_written(written.end),
            })
            .collect();
        let record = &written[from..whole.written_end(span.end as usize)];
        let parts = [&self.text[..head], record, &self.text[head + span.len()..]];
        (if edits.is_empty() { String::new() } else { parts.concat() }, edits)
    }

    /// Where a restored record is in its text.
    pub fn record_span(&self) -> Option<Range<u32>> {
        if let Origin::Record(excerpt) = &self.origin { Some(excerpt.span.clone()) } else { None }
    }

    /// Whether a restored text is what was written, but for its edits. It reads both in full.
    pub fn is_alike_between_edits(&self) -> bool {
        if let Origin::Record(excerpt) = &self.origin {
            return excerpt.frame.whole.source.is_alike_between_edits();
        }
        // The CRs before an entity are copied as LFs, or in older files only the last of them.
        let is_line_end = |text: &str, written: &str| {
            let ends = text.strip_prefix(written.trim_end_matches('\r'));
            ends.is_some_and(|ends| ends.trim_start_matches('\r').bytes().all(|byte| byte == b'\n'))
        };
        let (written, edits) = self.original();
        edits.is_empty() || all_gaps(&self.text, written, edits, |a, b| a == b || is_line_end(a, b))
    }

    pub(super) fn of(text: Text<'a>, written: Text<'a>, edits: Vec<Edit>) -> Self {
        let origin = if edits.is_empty() {
            Origin::Same
        } else {
            Origin::Expanded(Box::new(Original { written, edits }))
        };
        Source::from(text, origin)
    }
}

impl Source<'static> {
    /// The reverse of [`Source::provenance`]. `None` if the parts do not fit each other.
    pub fn restore(text: Text<'static>, written: Text<'static>, provenance: Provenance) -> Option<Self> {
        let Provenance { edits, record } = provenance;
        let fits = if edits.is_empty() {
            written.is_empty()
        } else {
            all_gaps(&text, &written, &edits, |a, b| a.len() == b.len())
        };
        (fits && u32::try_from(text.len().max(written.len())).is_ok()).then_some(())?;
        let source = Source::of(text, written, edits);
        let Some(RecordPlace { span, pieces }) = record else { return Some(source) };
        let (text, head) = (source.text.clone(), span.start as usize);
        text.get(head..span.end as usize)?;
        pieces_fit(&pieces).then_some(())?;
        let whole = Arc::new(Whole { source, places: Places { pieces } });
        let excerpt = Excerpt { frame: Arc::new(Frame { whole, tags: vec![(0, 0)], head }), span };
        Some(Source::from(text, Origin::Record(excerpt)))
    }
}

/// Whether the pieces are in order, and their positions count from 1 and leave room to add to them.
fn pieces_fit(pieces: &[(Position, Position)]) -> bool {
    let mut numbers =
        pieces.iter().flat_map(|(here, there)| [here.line, here.column, there.line, there.column]);
    !pieces.is_empty()
        && pieces.is_sorted_by_key(|(here, _)| (here.line, here.column))
        && numbers.all(|number| (1..1 << 63).contains(&number))
}

/// Whether the edits are in order and cut at characters, and the stretches around them pass `test`.
fn all_gaps(text: &str, written: &str, edits: &[Edit], test: impl Fn(&str, &str) -> bool) -> bool {
    let (mut text_at, mut written_at) = (0, 0);
    let mut gaps_match = |text_end: usize, written_end: usize, next: (u32, u32)| {
        let gaps = text.get(text_at..text_end).zip(written.get(written_at..written_end));
        (text_at, written_at) = (next.0 as usize, next.1 as usize);
        gaps.is_some_and(|(a, b)| test(a, b))
    };
    edits.iter().all(|Edit { text, written }| {
        gaps_match(text.start as usize, written.start as usize, (text.end, written.end))
    }) && gaps_match(text.len(), written.len(), (0, 0))
}
