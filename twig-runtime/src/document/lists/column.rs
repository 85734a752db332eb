//! A scan that needs no list: the `code` column of a scope already has its nodes in document order.

use super::Account;
use super::codes::{first_equal, first_near};
use super::seek::{Cursor, Source};
use crate::document::bytes::cold_path;
use crate::document::index::{Matches, Tree};
use crate::document::label::{Bound, Id, Label};

/// To pass this many nodes, it is quicker to climb from the far end.
const FAR: Id = 64;
/// The longest climb, which keeps a deep document's seeks linear.
const CLIMB: usize = 48;
/// A search that passes this many nodes is charged for.
const LONG: Id = 1024;
/// Beyond this many nodes, finding out that none nests costs more than a join that allows for it.
const STUDIED: Id = 1 << 16;

/// The nodes of a tree that have one of some names.
#[derive(Clone, Copy)]
pub(crate) struct Column<'d> {
    tree: &'d Tree,
    names: &'d Matches,
    /// For a large scope.
    account: Option<&'d Account>,
}

impl<'d> Column<'d> {
    #[inline]
    pub fn new(tree: &'d Tree, names: &'d Matches) -> Self {
        Column { tree, names, account: None }
    }

    /// Its long searches are charged to `account`.
    pub(super) fn charged(self, account: &'d Account) -> Self {
        Column { account: Some(account), ..self }
    }

    /// The first label within `bound` up to the node `last`. `bound.left` is a node, or beyond all.
    #[inline(always)]
    pub fn seek(self, bound: Bound, last: Id) -> Label {
        cold_path();
        let (left, others) =
            Self::seek_near(self.tree, self.names, self.account, bound.left, bound.right, last);
        Label { left, right: others as Id, parent: (others >> 32) as Id }
    }

    /// All goes in and out in registers. A `Label` would come back through memory, and stall the loop of a
    /// scan that reads a list too.
    #[inline(never)]
    fn seek_near(
        tree: &Tree,
        names: &Matches,
        account: Option<&Account>,
        left: Id,
        right: Id,
        last: Id,
    ) -> (Id, u64) {
        if let &Matches::One(name) = names
            && name < Tree::WIDE.into()
            && let Some(node) = first_near(tree.codes(), name as u16, left as usize)
            && node as Id <= last
            && let Some((&end, &parent)) = tree.rights().get(node).zip(tree.parents().get(node))
            && end as Id >= right
        {
            return (node as Id, u64::from(end) | u64::from(parent) << 32);
        }
        Self::seek_far(tree, names, account, left, right, last)
    }

    #[inline(never)]
    fn seek_far(
        tree: &Tree,
        names: &Matches,
        account: Option<&Account>,
        left: Id,
        right: Id,
        last: Id,
    ) -> (Id, u64) {
        let (column, bound) = (Column { tree, names, account }, Bound { left, right });
        let label = match account {
            Some(account) if account.is_overdrawn(tree) => column.look_up(account, bound, last),
            _ => column.search(bound, last),
        };
        if let (Some(account), passed @ LONG..) = (account, label.left.min(last) - left) {
            account.charge(passed as usize);
        }
        (label.left, u64::from(label.right as u32) | u64::from(label.parent as u32) << 32)
    }

    /// Copies of a cursor can search the same stretch again and again. With a list that costs little.
    #[cold]
    fn look_up(self, account: &Account, bound: Bound, last: Id) -> Label {
        let list = account.spare_list(self.tree, self.names);
        let label = Cursor::new(Source::listed(list), Label::NONE).seek(bound);
        if label.left <= last { label } else { Label::END }
    }

    #[inline(always)]
    fn search(self, bound: Bound, last: Id) -> Label {
        let mut from = bound.left;
        if bound.right > last {
            return Label::END;
        } else if bound.right > from.saturating_add(FAR) {
            from = self.climb(bound).unwrap_or(from);
        }
        while let Some(node) = self.next(from as usize, last as usize) {
            let label = Label::of(self.tree, node as Id);
            if label.right >= bound.right {
                return label;
            }
            from = label.right + 1;
        }
        Label::END
    }

    /// Its outermost node within `bound` that contains `bound.right`, or else that node.
    #[inline(never)]
    fn climb(self, bound: Bound) -> Option<Id> {
        let (mut node, mut found) = (bound.right, bound.right);
        for _ in 0..CLIMB {
            node = self.tree.parents()[node as usize] as Id;
            if node < bound.left.max(1) {
                return Some(found);
            } else if self.has(node as usize) {
                found = node;
            }
        }
        None
    }

    #[inline]
    fn has(self, node: usize) -> bool {
        self.names.as_slice().binary_search(&self.tree.name(node as u32)).is_ok()
    }

    /// Whether one of its nodes from `first` to `last` may contain another.
    pub fn nests(self, first: Id, last: Id) -> bool {
        if last - first > STUDIED {
            return true;
        }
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
        (from..=last).find(|&node| self.has(node))
    }
}
