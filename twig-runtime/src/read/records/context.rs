//! What a part of a file needs before it, to be read as a document.

use crate::document::source::{Places, Position};

/// What matters of the prolog, and the start tags of the open elements, which begin a batch's text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Context {
    pub text: Vec<u8>,
    /// Where each of those pieces starts in the text and in the file; last, where the batch goes on.
    pub starts: Vec<(usize, Position)>,
}

impl Context {
    /// That of the start of a file.
    pub fn empty() -> Self {
        Context { text: Vec::new(), starts: vec![(0, Position::START)] }
    }

    pub fn places(&self) -> Places {
        let (mut done, mut here) = (0, Position::START);
        let piece = |&(start, in_file): &(usize, Position)| {
            (done, here) = (start, here.advance(&self.text[done..start]));
            (here, in_file)
        };
        Places { pieces: self.starts.iter().map(piece).collect() }
    }

    /// The position in the file of the end of `text`, which begins with this context.
    pub fn position_after(&self, text: &[u8]) -> Position {
        let (start, position) = self.starts[self.starts.partition_point(|piece| piece.0 <= text.len()) - 1];
        position.advance(&text[start..])
    }

    /// The context for what follows `text`, which begins with this one. `pieces` are what it keeps, each
    /// with its offset in `text`.
    pub fn after<'p>(&self, text: &[u8], pieces: impl Iterator<Item = (usize, &'p [u8])>) -> Self {
        let mut next = Context { text: Vec::new(), starts: Vec::new() };
        let mut known = self.starts.iter().copied().peekable();
        let (mut done, mut position) = (0, Position::START);
        for (at, piece) in pieces.chain([(text.len(), &[][..])]) {
            while let Some(start) = known.next_if(|start| start.0 <= at) {
                (done, position) = start;
            }
            (done, position) = (at, position.advance(&text[done..at]));
            next.starts.push((next.text.len(), position));
            next.text.extend_from_slice(piece);
        }
        next
    }
}
