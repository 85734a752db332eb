//! The sequence that a `let` variable or a returned path gives.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::document::Document;
use crate::document::label::Id;
use crate::document::node::Node;

const INLINE: usize = 5;

/// A sequence inside a row. A short one needs no allocation, and a long one is shared by its copies.
#[derive(Clone)]
pub struct Ids(Storage);

#[derive(Clone)]
enum Storage {
    Inline(u8, [Id; INLINE]),
    Shared(Arc<[Id]>),
}

impl Ids {
    #[inline]
    pub(crate) fn new(ids: &[Id]) -> Self {
        Ids(match ids.len() {
            length @ ..=INLINE => {
                Storage::Inline(length as u8, std::array::from_fn(|at| ids.get(at).copied().unwrap_or(0)))
            }
            _ => Storage::Shared(ids.into()),
        })
    }

    /// The nodes, in document order.
    #[inline]
    pub fn as_slice(&self) -> &[Id] {
        match &self.0 {
            Storage::Inline(length, ids) => &ids[..usize::from(*length).min(INLINE)],
            Storage::Shared(ids) => ids,
        }
    }
}

impl Default for Ids {
    #[inline]
    fn default() -> Self {
        Ids::new(&[])
    }
}

/// Gathers a sequence, and allocates only for a long one.
#[derive(Default)]
pub struct IdsBuilder {
    len: usize,
    inline: [Id; INLINE],
    spill: Vec<Id>,
}

impl IdsBuilder {
    /// Adds the next node.
    #[inline(always)]
    pub fn add(&mut self, node: Node<'_>) {
        let id = node.id() as Id;
        match self.inline.get_mut(self.len) {
            Some(slot) => *slot = id,
            None => self.spill.push(id),
        }
        self.len += 1;
    }

    /// The sequence.
    #[inline(always)]
    pub fn finish(self) -> Ids {
        Ids(match self.len {
            // Copying a whole array that was just written in part would stall.
            len @ ..=1 => Storage::Inline(len as u8, [self.inline[0], 0, 0, 0, 0]),
            len @ ..=INLINE => Storage::Inline(len as u8, self.inline),
            _ => shared(self.inline, self.spill),
        })
    }
}

fn shared(head: [Id; INLINE], tail: Vec<Id>) -> Storage {
    Storage::Shared(head.into_iter().chain(tail).collect())
}

/// A sequence of nodes, which may be empty. Those of a path are distinct and in document order.
#[derive(Clone)]
pub struct Nodes<'d> {
    document: &'d Document<'d>,
    with_text: bool,
    ids: Ids,
}

impl<'d> Nodes<'d> {
    #[inline]
    pub(crate) fn new(document: &'d Document<'d>, with_text: bool, ids: Ids) -> Self {
        Nodes { document, with_text, ids }
    }

    /// The distinct ones of `nodes`, which are of `document` but may come from both its trees.
    pub(crate) fn gather(document: &'d Document<'d>, nodes: &[Node<'d>]) -> Self {
        let with_text = nodes.iter().any(Node::has_text_nodes);
        let mut ids: Vec<Id> = nodes.iter().map(|node| node.id_in(with_text) as Id).collect();
        ids.sort_unstable();
        ids.dedup();
        Nodes::new(document, with_text, Ids::new(&ids))
    }

    /// Unlike [`Nodes::iter`], it copies nothing.
    #[inline]
    pub(crate) fn each(&self, mut take: impl FnMut(Node<'d>)) {
        self.ids.as_slice().iter().for_each(|&id| take(Node::new(self.document, self.with_text, id as u32)));
    }

    /// How many nodes there are.
    #[inline]
    pub fn len(&self) -> usize {
        self.ids.as_slice().len()
    }

    /// Whether there are none.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The node at `index`, from 0.
    #[inline]
    pub fn get(&self, index: usize) -> Option<Node<'d>> {
        self.ids.as_slice().get(index).map(|&id| Node::new(self.document, self.with_text, id as u32))
    }

    /// The first node.
    #[inline]
    pub fn first(&self) -> Option<Node<'d>> {
        self.get(0)
    }

    /// The nodes, leaving the sequence for further use.
    #[inline]
    pub fn iter(&self) -> NodesIter<'d> {
        self.clone().into_iter()
    }
}

/// The iterator of [`Nodes`].
#[derive(Clone, Debug)]
pub struct NodesIter<'d> {
    nodes: Nodes<'d>,
    remaining: Range<usize>,
}

impl<'d> Iterator for NodesIter<'d> {
    type Item = Node<'d>;

    #[inline]
    fn next(&mut self) -> Option<Node<'d>> {
        self.nodes.get(self.remaining.next()?)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.remaining.size_hint()
    }
}

impl DoubleEndedIterator for NodesIter<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        self.nodes.get(self.remaining.next_back()?)
    }
}

impl ExactSizeIterator for NodesIter<'_> {}

impl<'d> IntoIterator for Nodes<'d> {
    type Item = Node<'d>;
    type IntoIter = NodesIter<'d>;

    #[inline]
    fn into_iter(self) -> NodesIter<'d> {
        NodesIter { remaining: 0..self.len(), nodes: self }
    }
}

impl<'d> IntoIterator for &Nodes<'d> {
    type Item = Node<'d>;
    type IntoIter = NodesIter<'d>;

    #[inline]
    fn into_iter(self) -> NodesIter<'d> {
        self.iter()
    }
}

impl PartialEq for Nodes<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other)
    }
}

impl Eq for Nodes<'_> {}

impl fmt::Debug for Nodes<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}
