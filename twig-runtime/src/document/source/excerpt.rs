//! Where a record's text came from. Positions are worked out only when they are asked for.

use std::ops::Range;
use std::sync::Arc;

use super::{Places, Source};

/// A stretch of a file that was parsed as one document.
pub(crate) struct Whole {
    pub source: Source<'static>,
    pub places: Places,
}

/// What records with one parent have in common.
pub(crate) struct Frame {
    pub whole: Arc<Whole>,
    /// Where each ancestor's start tag is: in a record's text, and in the whole.
    pub tags: Vec<(usize, usize)>,
    /// The length of those tags together.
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
        let Whole { source, places } = &*self.frame.whole;
        places.in_file(source.position(self.in_whole(offset)))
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
