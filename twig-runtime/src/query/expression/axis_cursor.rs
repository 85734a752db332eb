//! Where the nodes of each axis lie in the columns.

use super::Run;
use crate::document::index::{Matches, NameTest, NodeKind, Tree};
use crate::document::label::{END, Id, NONE};
use crate::document::lists::Column;
use crate::query::context::Context;

/// The axes. Attributes are children, and descendants, only to a test that asks for attributes.
#[derive(Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Axis {
    Child,
    Descendant,
    DescendantOrSelf,
    Same,
    Parent,
    Ancestor,
    AncestorOrSelf,
    FollowingSibling,
    PrecedingSibling,
    Following,
    Preceding,
}

/// An axis, and the number of the scan that has its test.
#[derive(Clone, Copy)]
pub struct AxisStep(pub Axis, pub usize);

impl AxisStep {
    /// Whether all that it can give from this node passes its test from the root too.
    pub(super) fn is_indexable(self, run: &Run<'_>, from: Id) -> bool {
        match self.0 {
            Axis::Same | Axis::Parent => false,
            Axis::DescendantOrSelf | Axis::AncestorOrSelf => !is_attribute(run.context, from),
            _ => true,
        }
    }
}

#[inline]
pub(super) fn is_attribute(context: Context<'_>, node: Id) -> bool {
    context.document.names.kind(context.tree.name(node as u32)) == NodeKind::Attribute
}

/// A step's test, for one document.
#[derive(Clone, Copy)]
pub(super) struct Test<'d> {
    context: Context<'d>,
    test: &'static NameTest,
    /// The names that pass, if the test has been resolved to names.
    pub names: Option<&'d Matches>,
}

impl<'d> Test<'d> {
    #[inline]
    pub fn new(run: &Run<'d>, scan: usize) -> Self {
        let test = &run.scans[scan].0;
        Test { context: run.context, test, names: test.is_listed().then(|| &run.names[scan]) }
    }

    #[inline(always)]
    pub fn passes(&self, node: Id) -> bool {
        match self.names {
            Some(Matches::One(name)) => self.context.tree.name(node as u32) == *name,
            _ => self.test.kind.is_none() || self.passes_otherwise(node),
        }
    }

    fn passes_otherwise(&self, node: Id) -> bool {
        match self.names {
            Some(names) => names.as_slice().binary_search(&self.context.tree.name(node as u32)).is_ok(),
            None if matches!(self.test.kind, Some(NodeKind::Comment | NodeKind::ProcessingInstruction)) => {
                let node = self.context.node(node);
                self.test.kind == Some(node.kind())
                    && self.test.local.is_none_or(|name| name == node.local_name())
            }
            None => self.context.is(node, *self.test),
        }
    }

    /// `node()` admits no attribute but the context node.
    #[inline(always)]
    fn is_on_axis(&self, node: Id) -> bool {
        self.test.kind.is_some() || !is_attribute(self.context, node)
    }
}

/// The nodes of an axis that are still to be looked at.
pub(super) struct AxisCursor<'d> {
    test: Test<'d>,
    tree: &'d Tree,
    shape: Shape,
    from: Id,
    low: Id,
    high: Id,
    backward: bool,
}

enum Shape {
    /// The children of this node from `low` to `high`.
    Children(Id),
    /// The nodes from `low` to `high` that end before this one.
    Range(Id),
    /// `high` and its ancestors, up to `low`.
    Up,
}

/// The first and the last node that an axis can give. Siblings and children have their parent too.
#[inline(always)]
pub(super) fn extent(context: Context<'_>, axis: Axis, from: Id) -> (Id, Id, Id) {
    let label = context.label(from);
    let has_siblings = || from != 0 && !is_attribute(context, from);
    match axis {
        Axis::Child | Axis::Descendant => (from + 1, label.right, from),
        Axis::DescendantOrSelf => (from, label.right, NONE),
        Axis::Same => (from, from, NONE),
        Axis::Parent => (label.parent.max(0), label.parent, NONE),
        Axis::Ancestor => (0, label.parent, NONE),
        Axis::AncestorOrSelf => (0, from, NONE),
        Axis::FollowingSibling if has_siblings() => {
            (label.right + 1, context.label(label.parent).right, label.parent)
        }
        Axis::PrecedingSibling if has_siblings() => (label.parent + 1, from - 1, label.parent),
        Axis::FollowingSibling | Axis::PrecedingSibling => (0, NONE, NONE),
        Axis::Following => (label.right + 1, context.label(0).right, NONE),
        Axis::Preceding => (1, from - 1, NONE),
    }
}

impl<'d> AxisCursor<'d> {
    /// Ancestors come nearest first.
    #[inline(always)]
    pub fn new(run: &Run<'d>, AxisStep(axis, scan): AxisStep, from: Id, backward: bool) -> Self {
        let (test, tree) = (Test::new(run, scan), run.context.tree);
        let (low, mut high, parent) = extent(run.context, axis, from);
        if matches!(test.names, Some(Matches::None)) {
            high = NONE;
        }
        let shape = match axis {
            Axis::Child | Axis::FollowingSibling | Axis::PrecedingSibling => Shape::Children(parent),
            Axis::Descendant | Axis::DescendantOrSelf | Axis::Following => Shape::Range(END),
            Axis::Preceding => Shape::Range(from),
            Axis::Same | Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf => Shape::Up,
        };
        AxisCursor { test, tree, shape, from, low, high, backward }
    }

    /// The next node that passes the test. It adds the nodes that it looks at to `spent`.
    #[inline(always)]
    pub fn next(&mut self, spent: &mut usize) -> Option<Id> {
        let (rights, parents) = (self.tree.rights(), self.tree.parents());
        let up = |node: Id| if node == 0 { NONE } else { parents[node as usize] as Id };
        while self.low <= self.high {
            *spent += 1;
            let mut node = if self.backward { self.high } else { self.low };
            match &mut self.shape {
                Shape::Children(parent) if self.backward => {
                    while up(node) != *parent {
                        (node, *spent) = (up(node), *spent + 1);
                    }
                    self.high = node - 1;
                }
                Shape::Children(_) => {
                    self.low = rights[node as usize] as Id + 1;
                    if self.test.test.kind == Some(NodeKind::Attribute)
                        && !is_attribute(self.test.context, node)
                    {
                        self.high = NONE;
                    }
                }
                Shape::Range(end) => {
                    if let (Some(names), false) = (self.test.names, self.backward) {
                        let found = Column::new(self.tree, names).next(node as usize, self.high as usize);
                        let reached = found.map_or(self.high, |found| found as Id);
                        (node, *spent) = (reached, *spent + (reached - node) as usize / 8);
                    }
                    (self.low, self.high) =
                        if self.backward { (self.low, node - 1) } else { (node + 1, self.high) };
                    if rights[node as usize] as Id >= *end {
                        continue;
                    }
                }
                Shape::Up => (node, self.high) = (self.high, up(self.high)),
            }
            if self.test.passes(node) && (node == self.from || self.test.is_on_axis(node)) {
                return Some(node);
            }
        }
        None
    }
}
