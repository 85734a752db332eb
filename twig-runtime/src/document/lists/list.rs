//! One sorted list of labels, stored by column so that a seek compares several at once.

use std::sync::LazyLock;

use super::codes::occurrences;
use crate::document::index::{NameId, Tree};
use crate::document::label::{END, Id, NONE};

/// End labels after the last real one, so that a cursor can look this far from any position.
pub(super) const PADDING: usize = 16;
/// The labels that one fence stands for.
pub(super) const BLOCK: usize = 16;

/// Below this length, joining a list costs less than finding out that there is no need to.
const WORTH_STUDYING: usize = 32;

/// The labels of some nodes, in document order.
pub struct List {
    /// The columns `left`, `parent` and, unless all nodes are leaves, `right`, each padded.
    /// Then a fence for each whole block: its last `left`, and the greatest `right` so far.
    pub(super) cells: Box<[Id]>,
    pub(super) len: usize,
    /// Where the `right` column starts: at 0, on `left`, for leaves.
    pub(super) right: usize,
    nests: bool,
    facts: Facts,
}

/// What holds for a whole list. An edge that it makes true for every node need not be joined.
#[derive(Clone, Copy, Debug, Default)]
pub struct Facts {
    /// The name of each node.
    pub(crate) name: Option<NameId>,
    /// Whether the list has all nodes of that name.
    pub(crate) complete: bool,
    /// The name of each node's parent.
    pub(crate) parent: Option<NameId>,
    /// Whether no parent of one of its nodes contains another.
    pub(crate) flat: bool,
    /// Whether all nodes of the parent's name have a child in the list.
    pub(crate) covers: bool,
    /// Whether the stream that reads the list accepts each of its nodes.
    pub(crate) unfiltered: bool,
    /// The length of the shortest list that each of the stream's nodes needs a node of, or 0 if not known.
    pub(crate) shortest: u32,
    /// The same for the stream's [branches](crate::__private::Stream::BRANCHES) alone.
    pub(crate) shortest_branch: u32,
}

impl Facts {
    /// Whether each node of the stream `upper` has a child in this one.
    pub(crate) fn child_of_each(self, upper: Facts) -> bool {
        self.unfiltered && self.covers && self.parent == upper.name
    }

    /// Whether each node of this stream has its parent in `upper`.
    pub(crate) fn parents_in(self, upper: Facts) -> bool {
        upper.unfiltered && upper.complete && self.parent.is_some() && self.parent == upper.name
    }

    /// The facts after a filter, which may be known to pass everything.
    pub(crate) fn filtered(self, passes_all: bool) -> Facts {
        Facts { unfiltered: self.unfiltered && passes_all, ..self }
    }
}

impl List {
    /// `known` has the facts that follow from how the nodes were chosen.
    pub(super) fn new(tree: &Tree, nodes: &[u32], known: Facts) -> Self {
        let (rights, parents) = (tree.rights(), tree.parents());
        let stride = nodes.len() + PADDING;
        let leaves = nodes.iter().all(|&node| rights[node as usize] == node);
        let right = if leaves { 0 } else { 2 * stride };
        let columns = 2 * stride + right / 2;
        let mut cells = vec![END; columns + nodes.len() / BLOCK * 2];
        for (at, &node) in nodes.iter().enumerate() {
            cells[right + at] = rights[node as usize] as Id;
            cells[stride + at] = parents[node as usize] as Id;
            cells[at] = node as Id;
        }
        let nests =
            cells[right..].iter().zip(nodes.iter().skip(1)).any(|(&right, &next)| right >= next as Id);
        let mut reach = 0;
        for end in (BLOCK..=nodes.len()).step_by(BLOCK) {
            reach = cells[right + end - BLOCK..right + end].iter().fold(reach, |a, &b| a.max(b));
            let fence = columns + (end / BLOCK - 1) * 2;
            (cells[fence], cells[fence + 1]) = (cells[end - 1], reach);
        }
        let facts = parent_facts(tree, &cells[stride..][..nodes.len()], known);
        List { cells: cells.into(), len: nodes.len(), right, nests, facts }
    }

    pub(crate) fn empty<'a>() -> &'a List {
        static EMPTY: LazyLock<List> = LazyLock::new(|| List::of_none(0));
        &EMPTY
    }

    /// Two labels that every seek has passed, which sends it on to its slow path.
    #[inline]
    pub(super) fn passed<'a>() -> &'a List {
        static PASSED: LazyLock<List> = LazyLock::new(|| List::of_none(2));
        &PASSED
    }

    fn of_none(len: usize) -> List {
        let column = [vec![NONE; len], vec![END; PADDING]].concat();
        List { cells: column.repeat(2).into(), len, right: 0, nests: false, facts: Facts::default() }
    }

    /// Whether the list is a recursive stream (Section 7): some node in it contains another.
    #[inline]
    pub(crate) fn nests(&self) -> bool {
        self.nests
    }

    #[inline]
    pub(crate) fn facts(&self) -> Facts {
        self.facts
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.cells)
    }

    pub(super) fn fences(&self) -> &[[Id; 2]] {
        self.cells[self.cells.len() - self.len / BLOCK * 2..].as_chunks().0
    }
}

fn parent_facts(tree: &Tree, parents: &[Id], known: Facts) -> Facts {
    let mut names = parents.iter().map(|&parent| tree.name(parent as u32));
    let parent = known.parent.or_else(|| names.next().filter(|&first| names.all(|name| name == first)));
    let changes = || parents.windows(2).filter(|pair| pair[0] != pair[1]);
    let flat = parents.len() >= WORTH_STUDYING
        && changes().all(|pair| tree.rights()[pair[0] as usize] < pair[1] as u32);
    let covers = flat
        && parent.is_some_and(|parent| {
            parent < Tree::WIDE.into() && 1 + changes().count() == occurrences(tree.codes(), parent as u16)
        });
    Facts { parent, flat, covers, unfiltered: true, shortest: parents.len() as u32, ..known }
}
