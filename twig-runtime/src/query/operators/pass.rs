//! One pass over a node's attributes and children, which answers all the child steps that start there.
//!
//! Generated code is a loop over [`children`] with a `match` on each one's [`Slots::of`].

use super::{Probe, Row, Table, Verdict};
use crate::document::index::{NameSet, NameTest, NodeKind};
use crate::document::label::{Bound, Id, Label};
use crate::document::node::Node;
use crate::document::sequence::Ids;
use crate::query::context::Context;

/// The sequences that one pass gives.
#[derive(Clone)]
pub struct Sequences<const N: usize>(pub [Ids; N]);

impl<const N: usize> Default for Sequences<N> {
    fn default() -> Self {
        Sequences(std::array::from_fn(|_| Ids::default()))
    }
}

impl<const N: usize> Row for Sequences<N> {
    fn weight(&self) -> usize {
        self.0.iter().map(Row::weight).sum()
    }
}

#[derive(Clone)]
struct Pass<A, F, P> {
    ancestors: A,
    gather: F,
    probe: P,
}

/// Each row of `ancestors` with the sequences that `gather` finds below its node: `N` outer joins in one.
#[inline]
pub fn pass<A: Table, const N: usize>(
    ancestors: A,
    probe: impl Probe,
    gather: impl Fn(Id) -> [Ids; N] + Clone + Send,
) -> impl Table<Row = (A::Row, Sequences<N>)> {
    Pass { ancestors, gather, probe }
}

impl<A: Table, F: Fn(Id) -> [Ids; N] + Clone + Send, P: Probe, const N: usize> Table for Pass<A, F, P> {
    type Row = (A::Row, Sequences<N>);
    const WIDTH: usize = A::WIDTH + N;
    const REPEATS: bool = A::REPEATS;

    #[inline]
    fn seek(&mut self, bound: Bound) -> Label {
        self.ancestors.seek(bound)
    }

    #[inline]
    fn row(&mut self, a: Label, first: bool) -> Verdict<Self::Row> {
        let row = self.ancestors.row(a, first)?;
        self.probe.row();
        Ok((row, Sequences((self.gather)(a.left))))
    }

    #[inline]
    fn nests(&self) -> bool {
        self.ancestors.nests()
    }
}

/// The iterator of [`children`].
pub struct Children<'d> {
    /// Up to the parent's last node.
    rights: &'d [u32],
    next: usize,
}

/// The attributes of `parent`, and then its children.
#[inline]
pub fn children(context: Context<'_>, parent: Id) -> Children<'_> {
    let rights = context.tree.rights();
    Children { rights: &rights[..=rights[parent as usize] as usize], next: parent as usize + 1 }
}

impl Iterator for Children<'_> {
    type Item = Id;

    #[inline]
    fn next(&mut self) -> Option<Id> {
        let child = self.next;
        self.next = *self.rights.get(child)? as usize + 1;
        Some(child as Id)
    }
}

/// The attributes of `parent`.
#[inline]
pub fn attributes(context: Context<'_>, parent: Id) -> impl Iterator<Item = Id> {
    const ATTRIBUTE: NameTest = NameTest { kind: Some(NodeKind::Attribute), namespace: None, local: None };
    children(context, parent).take_while(move |&node| context.is(node, ATTRIBUTE))
}

/// Tells which of some tests a node passes.
#[derive(Clone, Copy)]
pub struct Slots<'d> {
    set: &'static NameSet,
    symbols: &'d [u32],
    by_symbol: &'static [u8],
}

impl<'d> Slots<'d> {
    /// For the nodes of one document.
    #[inline]
    pub fn new(context: Context<'d>, set: &'static NameSet) -> Self {
        let (symbols, by_symbol) = context.document.names.slots(set);
        Slots { set, symbols, by_symbol }
    }

    /// The test that `node` passes, counting from 1, or else 0.
    #[inline]
    pub fn of(self, context: Context<'d>, node: Id) -> u8 {
        match self.symbols.get(usize::from(context.tree.codes()[node as usize])) {
            Some(&symbol) => self.by_symbol.get(symbol as usize).copied().unwrap_or(0),
            None => of_wide_name(self.set.tests, context.node(node)),
        }
    }
}

#[cold]
fn of_wide_name(tests: &[NameTest], node: Node<'_>) -> u8 {
    let (context, label) = Context::new(node, false);
    tests.iter().position(|&test| context.is(label.left, test)).map_or(0, |at| at as u8 + 1)
}
