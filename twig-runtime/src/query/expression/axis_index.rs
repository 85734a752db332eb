//! All the nodes that a step can give, laid out so that those of one context node are found by a search.

use super::Run;
use super::axis_cursor::{Axis, extent};
use crate::document::index::Tree;
use crate::document::label::{END, Id};

/// No entry.
const NOBODY: u32 = u32::MAX;

pub(super) struct AxisIndex {
    /// In document order; for children and siblings, by parent first.
    nodes: Vec<Id>,
    /// For the axes that must tell ancestors.
    nesting: Vec<Nested>,
    /// From each of these nodes on: the innermost entry that holds it.
    spans: Vec<(Id, u32)>,
}

#[derive(Clone, Copy)]
struct Nested {
    /// The innermost entry around this one, and how many there are with itself.
    up: u32,
    depth: u32,
    /// The first of the entries up to this one that each hold the next.
    chain: u32,
}

impl AxisIndex {
    pub fn new(tree: &Tree, axis: Axis, mut nodes: Vec<Id>) -> Self {
        let (mut nesting, mut spans) = (Vec::<Nested>::new(), Vec::new());
        if has_one_parent(axis) {
            nodes.retain(|&node| node != 0);
            nodes.sort_by_key(|&node| tree.parents()[node as usize]);
        } else if matches!(axis, Axis::Ancestor | Axis::AncestorOrSelf | Axis::Preceding) && !nodes.is_empty()
        {
            let mut open = NOBODY;
            for (at, &node) in (0..).zip(nodes.iter().chain([&END])) {
                while let Some(&inner) = nodes.get(open as usize)
                    && let right = tree.rights()[inner as usize] as Id
                    && right < node
                {
                    open = nesting[open as usize].up;
                    spans.push((right + 1, open));
                }
                let outer = nesting.get(open as usize);
                let chain = outer.filter(|_| open + 1 == at).map_or(at, |outer| outer.chain);
                nesting.push(Nested { up: open, depth: outer.map_or(1, |outer| outer.depth + 1), chain });
                spans.push((node, at));
                open = at;
            }
        }
        AxisIndex { nodes, nesting, spans }
    }

    /// Ancestors come nearest first.
    pub fn of<'a, 'd: 'a>(&'a self, run: &Run<'d>, axis: Axis, from: Id, backward: bool) -> Found<'a> {
        let (tree, (low, high, parent)) = (run.context.tree, extent(run.context, axis, from));
        run.spend(1);
        if low > high {
            return Found::none();
        }
        if matches!(axis, Axis::Ancestor | Axis::AncestorOrSelf) {
            return Found { way: Way::Up(self, self.around(high)), low: 0, end: 0, backward };
        }
        let before = |bound: Id| match has_one_parent(axis) {
            true => self
                .nodes
                .partition_point(|&node| (tree.parents()[node as usize] as Id, node) < (parent, bound)),
            false => self.nodes.partition_point(|&node| node < bound),
        };
        let way = match axis {
            Axis::Preceding => Way::Preceding(self, tree, from),
            _ => Way::Slice(&self.nodes),
        };
        Found { way, low: before(low), end: before(high + 1), backward }
    }

    /// The innermost entry that is this node or holds it.
    fn around(&self, node: Id) -> u32 {
        self.spans[..self.spans.partition_point(|span| span.0 <= node)].last().map_or(NOBODY, |span| span.1)
    }

    fn depth(&self, entry: u32) -> usize {
        self.nesting.get(entry as usize).map_or(0, |nested| nested.depth as usize)
    }
}

fn has_one_parent(axis: Axis) -> bool {
    matches!(axis, Axis::Child | Axis::FollowingSibling | Axis::PrecedingSibling)
}

/// The nodes of the step from one node.
pub(super) struct Found<'a> {
    way: Way<'a>,
    /// The entries that are left.
    low: usize,
    end: usize,
    backward: bool,
}

enum Way<'a> {
    Slice(&'a [Id]),
    /// Without the ancestors of this node.
    Preceding(&'a AxisIndex, &'a Tree, Id),
    Up(&'a AxisIndex, u32),
}

impl Found<'_> {
    pub fn none() -> Self {
        Found { way: Way::Slice(&[]), low: 0, end: 0, backward: false }
    }

    /// The node after the first `index`.
    pub fn at(&mut self, run: &Run<'_>, index: usize) -> Option<Id> {
        let Way::Slice(nodes) = self.way else { return self.inspect(|_| run.spend(1)).nth(index) };
        let nodes = &nodes[self.low..self.end];
        nodes
            .get(if self.backward { nodes.len().checked_sub(index.checked_add(1)?)? } else { index })
            .copied()
    }

    /// How many there are, before any is read.
    pub fn total(&self) -> usize {
        match &self.way {
            Way::Slice(_) => self.end - self.low,
            Way::Preceding(index, tree, from) => {
                let ancestors = index.depth(index.around(tree.parents()[*from as usize] as Id));
                self.end - ancestors
            }
            Way::Up(index, entry) => index.depth(*entry),
        }
    }

    fn advance(&mut self) -> Option<usize> {
        let at = (self.low < self.end).then(|| if self.backward { self.end - 1 } else { self.low })?;
        (self.low, self.end) = if self.backward { (self.low, at) } else { (at + 1, self.end) };
        Some(at)
    }
}

impl Iterator for Found<'_> {
    type Item = Id;

    fn next(&mut self) -> Option<Id> {
        match self.way {
            Way::Slice(nodes) => Some(nodes[self.advance()?]),
            Way::Preceding(AxisIndex { nodes, nesting, .. }, tree, from) => loop {
                let (at, holds) = (self.advance()?, |node: Id| tree.rights()[node as usize] as Id >= from);
                if !holds(nodes[at]) {
                    return Some(nodes[at]);
                }
                // Ancestors are the start of a chain, so they are passed in one move.
                let chain = nesting[at].chain;
                if self.backward {
                    self.end = chain as usize;
                } else {
                    let length = nesting[at..self.end].partition_point(|nested| nested.chain == chain);
                    self.low = at + nodes[at..at + length].partition_point(|&node| holds(node));
                }
            },
            Way::Up(index, ref mut entry) => {
                let node = *index.nodes.get(*entry as usize)?;
                *entry = index.nesting[*entry as usize].up;
                Some(node)
            }
        }
    }
}
