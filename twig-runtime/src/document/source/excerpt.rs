//! Where a record's text came from. Positions are worked out only when they are asked for.

use std::ops::Range;
use std::sync::Arc;

use super::{Places, Source};
use crate::document::repair::Repair;

/// A stretch of a file that was parsed as one document.
pub(crate) struct Whole {
    pub source: Source<'static>,
    pub places: Places,
}

impl Whole {
    pub fn position(&self, offset: usize) -> (u64, u64) {
        self.places.in_file(self.source.position(offset))
    }

    /// Those in a range of what was written.
    pub fn repairs(&self, written: Range<usize>) -> impl Iterator<Item = Repair> {
        let Whole { source, places } = self;
        let index = |at: usize| source.slips.partition_point(|slip| (slip.at as usize) < at);
        source.slips[index(written.start)..index(written.end)]
            .iter()
            .map(|slip| Repair::new(&slip.kind, places.in_file(source.written_position(slip.at as usize))))
    }
}

/// What records with one parent have in common.
pub(crate) struct Frame {
    pub whole: Arc<Whole>,
    /// Where each ancestor's start tag and each kept element is: in a record's text, and in the whole.
    pub tags: Vec<(usize, usize)>,
    /// Their length together.
    pub head: usize,
}

/// One record's place in the whole.
pub(crate) struct Excerpt {
    pub frame: Arc<Frame>,
    pub span: Range<u32>,
}

impl Excerpt {
    /// `None` for a range that is not inside the record.
    pub(super) fn written(&self, range: Range<usize>) -> Option<&str> {
        let inside = range.start >= self.frame.head && range.end <= self.frame.head + self.span.len();
        inside.then(|| self.frame.whole.source.written(self.in_whole(range.start)..self.in_whole(range.end)))
    }

    pub(super) fn position(&self, offset: usize) -> (u64, u64) {
        self.frame.whole.position(self.in_whole(offset))
    }

    pub(super) fn repairs(&self) -> impl Iterator<Item = Repair> {
        let Frame { whole, tags, head } = &*self.frame;
        let ends = tags.iter().skip(1).map(|next| next.0).chain([*head]);
        let pieces = tags.iter().zip(ends).map(|(&(here, there), end)| there..there + (end - here));
        pieces.chain(Some(self.span.start as usize..self.span.end as usize)).flat_map(
            |Range { start, end }| {
                whole.repairs(whole.source.written_start(start)..whole.source.written_end(end))
            },
        )
    }

    fn in_whole(&self, offset: usize) -> usize {
        let Frame { tags, head, .. } = &*self.frame;
        match offset.checked_sub(*head) {
            Some(inside) => self.span.start as usize + inside.min(self.span.len()),
            None => {
                let (here, there) = tags[tags.partition_point(|tag| tag.0 <= offset) - 1];
                there + (offset - here)
            }
        }
    }
}
