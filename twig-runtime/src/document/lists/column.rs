//! A scan that needs no list: the `code` column of a scope already has its nodes in document order.

use super::seek::first_equal;
use crate::document::index::{Matches, Tree};
use crate::document::label::{Bound, Id, Label};

/// The nodes of a tree that have one of some names.
#[derive(Clone, Copy)]
pub(crate) struct Column<'d> {
    pub tree: &'d Tree,
    pub names: &'d Matches,
}

impl Column<'_> {
    /// The first label within `bound` up to the node `last`. `bound.left` is a node, or beyond all.
    #[inline(always)]
    pub fn seek(self, bound: Bound, last: Id) -> Label {
        let (left, others) = self.seek_in_registers(bound, last);
        Label { left, right: others as Id, parent: (others >> 32) as Id }
    }

    /// A `Label` would come back through memory, and stall the loop of a scan that reads a list too.
    #[cold]
    #[inline(never)]
    fn seek_in_registers(self, bound: Bound, last: Id) -> (Id, u64) {
        let Label { left, right, parent } = self.search(bound, last);
        (left, u64::from(right as u32) | u64::from(parent as u32) << 32)
    }

    #[inline(always)]
    fn search(self, bound: Bound, last: Id) -> Label {
        let mut from = bound.left;
        while let Some(node) = self.next(from as usize, last as usize) {
            let label = Label::of(self.tree, node as Id);
            if label.right >= bound.right {
                return label;
            }
            from = label.right + 1;
        }
        Label::END
    }

    /// Whether one of its nodes from `first` to `last` contains another.
    pub fn nests(self, first: Id, last: Id) -> bool {
        let after = |node: usize| self.next(node + 1, last as usize);
        let mut nodes = std::iter::successors(self.next(first as usize, last as usize), |&node| after(node));
        nodes
            .try_fold(0, |free, node| (node >= free).then(|| self.tree.rights()[node] as usize + 1))
            .is_none()
    }

    /// Its first node from `from` to `last`.
    #[inline(always)]
    pub fn next(self, from: usize, last: usize) -> Option<usize> {
        match *self.names {
            Matches::None => None,
            Matches::One(name) if name < Tree::WIDE.into() => {
                first_equal(self.tree.codes(), name as u16, from, last)
            }
            _ => self.next_of_any(from, last),
        }
    }

    #[cold]
    fn next_of_any(self, from: usize, last: usize) -> Option<usize> {
        (from..=last).find(|&node| self.names.as_slice().binary_search(&self.tree.name(node as u32)).is_ok())
    }
}
