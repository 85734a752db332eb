//! One pass over a node's attributes and children, which answers all the child steps that start there.
//!
//! Generated code is a loop over [`children`] with a `match` on each one's [`Slots::of`].

use crate::document::index::{NameTest, NodeKind};
use crate::document::label::Id;
use crate::document::node::Node;
use crate::query::context::Context;

/// The iterator of [`children`].
pub struct Children<'d> {
    /// Up to the parent's last node.
    rights: &'d [u32],
    next: usize,
}

/// The attributes of `parent`, and then its children.
#[inline(always)]
pub fn children(context: Context<'_>, parent: Id) -> Children<'_> {
    let rights = context.tree.rights();
    Children { rights: &rights[..=rights[parent as usize] as usize], next: parent as usize + 1 }
}

impl Iterator for Children<'_> {
    type Item = Id;

    #[inline(always)]
    fn next(&mut self) -> Option<Id> {
        let child = self.next;
        self.next = *self.rights.get(child)? as usize + 1;
        Some(child as Id)
    }
}

/// The attributes of `parent`.
#[inline(always)]
pub fn attributes(context: Context<'_>, parent: Id) -> impl Iterator<Item = Id> {
    const ATTRIBUTE: NameTest = NameTest { kind: Some(NodeKind::Attribute), namespace: None, local: None };
    children(context, parent).take_while(move |&node| context.is(node, ATTRIBUTE))
}

/// Tells which of some tests a node passes.
#[derive(Clone, Copy)]
pub struct Slots<'d> {
    tests: &'static [NameTest],
    by_code: &'d [u16],
}

impl<'d> Slots<'d> {
    /// `tests` is a `static`. They have local names, and no two admit one name.
    #[inline]
    pub fn new(context: Context<'d>, tests: &'static [NameTest]) -> Self {
        Slots { tests, by_code: context.document.names.slots(tests) }
    }

    /// The test that `node` passes, counting from 1, or else 0.
    #[inline(always)]
    pub fn of(self, context: Context<'d>, node: Id) -> u16 {
        match self.by_code.get(usize::from(context.tree.codes()[node as usize])) {
            Some(&slot) => slot,
            None => of_wide_name(self.tests, context.node(node)),
        }
    }
}

#[cold]
fn of_wide_name(tests: &[NameTest], node: Node<'_>) -> u16 {
    let (context, label) = Context::new(node, false);
    tests.iter().position(|&test| context.is(label.left, test)).map_or(0, |at| at as u16 + 1)
}
