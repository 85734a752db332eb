//! What the splitter has found in a text.

use std::borrow::Cow;
use std::iter;
use std::ops::Range;

use super::tags;

/// The element that stands in for the missing root of joined documents.
pub(super) const WRAPPER: &[u8] = b"<_>";

/// Where in the stream a text starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Document,
    /// Inside the [`WRAPPER`]. Documents with no prolog of their own are read there.
    Between,
    /// After the only root element, for which the context has a stand-in.
    Epilog,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// The XML declaration or the DOCTYPE, which are all of the prolog that matters later.
    Prolog,
    Wrapper,
    /// The start tag of an open element.
    Open,
    /// A whole element.
    Kept,
}

/// A context, as the number of its last piece. Pieces count from 1, so 0 is the empty context.
pub(super) type Top = usize;

/// A part of a context.
#[derive(Clone)]
pub(super) struct Piece {
    pub range: Range<usize>,
    pub role: Role,
    /// The context before it.
    pub outer: Top,
    /// The bytes of the context that it ends, and about how much memory that takes in a record.
    pub size: usize,
    pub weight: usize,
    /// Its last tag has no `>`, and ends at the `<` that follows it.
    pub is_unfinished: bool,
}

impl Piece {
    /// It takes that `<` along, so that no other text can finish the tag.
    pub fn in_context<'t>(&self, text: &'t [u8]) -> Cow<'t, [u8]> {
        let own = &text[self.range.clone()];
        if self.is_unfinished { [own, b"<"].concat().into() } else { own.into() }
    }
}

/// An offset, and the context there.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    pub at: usize,
    pub top: Top,
}

#[derive(Clone, Default)]
pub(super) struct Split {
    pub pieces: Vec<Piece>,
    pub records: Vec<Range<usize>>,
    /// From which record on the context is which.
    pub frames: Vec<(usize, Top)>,
    /// The numbers of the records whose end had to be guessed.
    pub unclosed: Vec<usize>,
    /// The end of the last tag that left no record and no kept element open.
    pub cut: Mark,
    /// Where the record or the markup starts that the text ends in, or else its end.
    pub rest: Mark,
    /// Whether the root element has started.
    pub has_root: bool,
    /// Whether a root has an element that is neither a record nor kept.
    pub has_others: bool,
    /// How many elements in the wrapper are no records.
    pub loose_roots: usize,
    /// Whether text may stand in the wrapper, which only the general reader refuses.
    pub has_loose_text: bool,
}

impl Split {
    #[inline]
    pub fn piece(&self, top: Top) -> Option<&Piece> {
        self.pieces.get(top.wrapping_sub(1))
    }

    /// The pieces of a context, from the last on.
    pub fn chain(&self, top: Top) -> impl Iterator<Item = &Piece> {
        iter::successors(self.piece(top), |piece| self.piece(piece.outer))
    }

    /// The pieces of a context, in order.
    pub fn context(&self, top: Top) -> Vec<&Piece> {
        let mut pieces: Vec<_> = self.chain(top).collect();
        pieces.reverse();
        pieces
    }

    /// Whether an element or the wrapper is open in a context.
    pub fn is_in_root(&self, top: Top) -> bool {
        self.piece(top).is_some_and(|piece| piece.role != Role::Prolog)
    }

    /// What closes a context.
    pub fn end_tags(&self, text: &[u8], top: Top) -> Vec<u8> {
        let open = self.chain(top).filter(|piece| matches!(piece.role, Role::Open | Role::Wrapper));
        open.flat_map(|tag| [b"</", tags::name(&text[tag.range.clone()]), b">"]).flatten().copied().collect()
    }

    /// The numbers of the records of each context.
    pub fn runs(&self) -> impl Iterator<Item = (Range<usize>, Top)> {
        let ends = self.frames.iter().skip(1).map(|next| next.0).chain([usize::MAX]);
        self.frames.iter().zip(ends).map(|(&(first, top), end)| (first..end.min(self.records.len()), top))
    }

    pub fn drop_first_records(&mut self, count: usize) {
        self.records.drain(..count);
        self.frames.iter_mut().for_each(|frame| frame.0 = frame.0.saturating_sub(count));
    }
}
