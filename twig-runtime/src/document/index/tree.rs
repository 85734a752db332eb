//! The nodes of a document as columns in document order.
//!
//! A node's index is the `left` of its containment label. Node 0 is the document node, and an
//! element's attributes come right after it.

use super::columns::{Columns, Writer};
use super::rows::Rows;
use super::{NameId, Names};
use crate::steps::step;

/// The columns: 14 bytes a node.
pub(crate) struct Tree {
    rows: Rows,
    /// The nodes whose code is [`Tree::WIDE`], with their names.
    wide: Vec<(u32, NameId)>,
}

impl Tree {
    /// The code of every name from this number up.
    pub const WIDE: u16 = u16::MAX;

    /// `wide` lists the nodes whose code is [`Tree::WIDE`], in order, with their names.
    pub fn new(rows: Rows, wide: Vec<(u32, NameId)>) -> Self {
        Tree { rows, wide }
    }

    pub fn wide(&self) -> &[(u32, NameId)] {
        &self.wide
    }

    /// Each node's name, or [`Tree::WIDE`].
    #[inline]
    pub fn codes(&self) -> &[u16] {
        self.rows.codes()
    }

    /// Where each node starts in the text: an element at its `<`, an attribute at its name.
    #[inline]
    pub fn starts(&self) -> &[u32] {
        step!();
        self.rows.starts()
    }

    /// The last node of each node's subtree; a leaf's is itself.
    #[inline]
    pub fn rights(&self) -> &[u32] {
        step!();
        self.rows.rights()
    }

    /// Each node's parent. The document node's is itself.
    #[inline]
    pub fn parents(&self) -> &[u32] {
        step!();
        self.rows.parents()
    }

    #[inline]
    pub fn name(&self, node: u32) -> NameId {
        step!();
        match self.codes()[node as usize] {
            Self::WIDE => self.wide[self.wide.partition_point(|&(other, _)| other < node)].1,
            code => code.into(),
        }
    }
}

/// Builds a [`Tree`] from nodes in document order.
pub(crate) struct Builder {
    columns: Columns,
    wide: Vec<(u32, NameId)>,
    open: u32,
}

impl Builder {
    /// `nodes` is an estimate.
    #[inline(always)]
    pub fn new(nodes: usize) -> Self {
        let mut builder = Builder { columns: Columns::with_capacity(nodes), wide: Vec::new(), open: 0 };
        builder.leaf(Names::DOCUMENT, 0);
        builder
    }

    /// Adds an attribute or a text node to the open element.
    #[inline]
    pub fn leaf(&mut self, name: NameId, start: u32) {
        let code = self.prepare(name);
        self.write(|writer| writer.leaf(code, start));
    }

    #[inline]
    pub fn open(&mut self, name: NameId, start: u32) {
        let code = self.prepare(name);
        self.write(|writer| writer.open(code, start));
    }

    #[inline]
    pub fn close(&mut self) {
        self.write(|writer| writer.close());
    }

    /// Adds nodes at less cost, while there is room. Their names must be below [`Tree::WIDE`].
    #[inline(always)]
    pub fn write<R>(&mut self, add: impl FnOnce(&mut Writer<'_>) -> R) -> R {
        step!();
        let mut writer = self.columns.writer(self.open);
        let result = add(&mut writer);
        self.open = writer.commit();
        result
    }

    #[inline(always)]
    pub fn finish(mut self) -> Tree {
        self.close();
        self.columns.trim();
        Tree::new(Rows::built(self.columns), self.wide)
    }

    /// Makes room for the next node, which has `name`, and gives its code.
    #[inline]
    fn prepare(&mut self, name: NameId) -> u16 {
        self.columns.reserve();
        if name >= Tree::WIDE.into() {
            self.wide.push((self.columns.len() as u32, name));
        }
        name.min(Tree::WIDE.into()) as u16
    }
}
