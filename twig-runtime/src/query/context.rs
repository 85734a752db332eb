//! What one run of a plan works on: a tree, its lists, and the node that relative paths start from.

use crate::document::Document;
use crate::document::index::{Name, NameId, Names, NodeKind, Tree};
use crate::document::label::{Id, Label};
use crate::document::lists::{List, Lists};
use crate::document::node::Node;
use crate::document::sequence::{Ids, Nodes};

/// In a tree of up to this many nodes, a narrowed list costs more than it saves.
const WORTH_NARROWING: usize = 150;

/// A test of kind and name, where `None` admits any.
#[derive(Clone, Copy, Debug)]
pub struct NameTest {
    /// The kind of node.
    pub kind: Option<NodeKind>,
    /// The namespace URI, empty for none.
    pub namespace: Option<&'static str>,
    /// The local name.
    pub local: Option<&'static str>,
}

impl NameTest {
    #[inline]
    pub(crate) fn admits(self, names: &Names, id: NameId) -> bool {
        self.kind.is_none_or(|kind| kind == names.kind(id))
            && self.local.is_none_or(|local| local == names.get(id).local)
            && self.namespace.is_none_or(|namespace| namespace == names.get(id).namespace)
    }

    pub(crate) fn matches(self, names: &Names) -> impl Iterator<Item = NameId> {
        (0..names.count()).filter(move |&id| self.admits(names, id))
    }

    fn exact(self) -> Option<Name<'static>> {
        Some(Name { kind: self.kind?, namespace: self.namespace?, local: self.local? })
    }
}

/// The document as one run sees it.
#[derive(Clone, Copy)]
pub struct Context<'d> {
    pub(crate) document: &'d Document<'d>,
    pub(crate) tree: &'d Tree,
    with_text: bool,
}

impl<'d> Context<'d> {
    /// The context for a run from `start`, and the label of `start` in it.
    #[inline]
    pub fn new(start: Node<'d>, uses_text: bool) -> (Self, Label) {
        let with_text = uses_text || (start.has_text_nodes() && start.kind() == NodeKind::Text);
        let context =
            Context { document: start.document, tree: start.document.index(with_text).0, with_text };
        (context, context.label(start.id_in(with_text) as Id))
    }

    /// The label of a node. The document node is 0.
    #[inline]
    pub fn label(self, node: Id) -> Label {
        Label::of(self.tree, node)
    }

    /// Whether a node passes a test.
    #[inline]
    pub fn is(self, node: Id, test: NameTest) -> bool {
        test.admits(&self.document.names, self.tree.name(node as u32))
    }

    /// The list for `text()` or a test with a local name. Given the name of the parent that a PC edge
    /// asks for, it may leave out the nodes with other parents.
    pub fn list(self, test: &NameTest, parent: Option<&NameTest>) -> &'d List {
        let (names, lists): (_, &Lists) = (&self.document.names, self.document.index(self.with_text).1);
        let name = match test.exact() {
            Some(name) => names.find(name),
            None if test.kind == Some(NodeKind::Text) => Some(Names::TEXT),
            None => {
                let mut matches = test.matches(names);
                match (matches.next(), matches.next()) {
                    (only, None) => only,
                    _ => return lists.local(self.tree, &test.matches(names).collect::<Vec<_>>()),
                }
            }
        };
        let parent = parent.filter(|_| self.tree.codes().len() > WORTH_NARROWING);
        match (name, parent.and_then(|parent| parent.exact()).map(|parent| names.find(parent))) {
            (None, _) | (_, Some(None)) => List::empty(),
            (Some(name), None) => lists.named(self.tree, name),
            (Some(name), Some(Some(parent))) => lists.narrowed(self.tree, name, parent),
        }
    }

    /// A node of a row.
    #[inline]
    pub fn node(self, id: Id) -> Node<'d> {
        Node::new(self.document, self.with_text, id as u32)
    }

    /// A sequence of a row.
    #[inline]
    pub fn nodes(self, ids: Ids) -> Nodes<'d> {
        Nodes::new(self.document, self.with_text, ids)
    }
}
