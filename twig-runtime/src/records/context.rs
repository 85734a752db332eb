//! What a part of a file needs before it, to be read as a document.

use std::borrow::Cow;

use crate::document::source::{Places, Position};

/// What matters of the prolog, the start tags of the open elements and the kept ones, which begin a batch's text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Context {
    pub text: Vec<u8>,
    /// Where each of those pieces starts in the text and in the file; last, where the batch goes on.
    pub starts: Vec<(usize, Position)>,
}

impl Context {
    /// Of `pieces` with their positions in the file, for a text that goes on at `next`.
    pub fn of<'p>(pieces: impl Iterator<Item = (Position, Cow<'p, [u8]>)>, next: Position) -> Self {
        let mut context = Context { text: Vec::new(), starts: Vec::new() };
        for (position, piece) in pieces.chain([(next, Cow::default())]) {
            context.starts.push((context.text.len(), position));
            context.text.extend_from_slice(&piece);
        }
        context
    }

    /// That of the start of a file.
    pub fn empty() -> Self {
        Context::of([].into_iter(), Position::START)
    }

    /// Whether a piece ends in a tag that has no `>`.
    pub fn has_unfinished_tag(&self) -> bool {
        self.starts.iter().any(|&(start, _)| self.text[..start].ends_with(b"<"))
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

    /// Gives the positions in the file of ascending offsets of `text`, which begins with this context.
    pub fn positions(&self, text: &[u8]) -> impl FnMut(usize) -> Position {
        let mut known = self.starts.iter().copied().peekable();
        let (mut done, mut position) = (0, Position::START);
        move |at| {
            while let Some(start) = known.next_if(|start| start.0 <= at) {
                (done, position) = start;
            }
            (done, position) = (at, position.advance(&text[done..at]));
            position
        }
    }

    /// The context for what follows `text`, which begins with this one. `pieces` are what it keeps, each
    /// with its offset in `text`.
    pub fn after<'p>(&self, text: &[u8], pieces: impl Iterator<Item = (usize, Cow<'p, [u8]>)>) -> Self {
        let mut position = self.positions(text);
        let pieces: Vec<_> = pieces.map(|(at, piece)| (position(at), piece)).collect();
        Context::of(pieces.into_iter(), position(text.len()))
    }
}
