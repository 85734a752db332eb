//! What one run of a plan works on: a tree, its lists, and the node that relative paths start from.

use crate::document::Document;
use crate::document::index::{Matches, NameTest, NodeKind, Scan, Tree};
use crate::document::label::{Id, Label};
use crate::document::lists::{Column, List, Request, Source};
use crate::document::markup::Content;
use crate::document::node::Node;
use crate::document::sequence::{Ids, Nodes};

/// The document as one run sees it.
#[derive(Clone, Copy)]
pub struct Context<'d> {
    pub(crate) document: &'d Document<'d>,
    pub(crate) tree: &'d Tree,
    with_text: bool,
    /// Without text nodes, what the elements hold that `text()` is taken from.
    own_text: Content,
}

impl<'d> Context<'d> {
    /// The context for a run from `start`, and the label of `start` in it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(start: Node<'d>, uses_text: bool) -> (Self, Label) {
        if !uses_text && !start.has_text_nodes() {
            let context = Context {
                document: start.document,
                tree: &start.document.tree,
                with_text: false,
                own_text: Content::Any,
            };
            return (context, context.label(start.id() as Id));
        }
        Self::with_text_nodes(start, uses_text)
    }

    fn with_text_nodes(start: Node<'d>, uses_text: bool) -> (Self, Label) {
        let with_text = uses_text
            || !matches!(start.kind(), NodeKind::Element | NodeKind::Attribute | NodeKind::Document);
        let context = Context {
            document: start.document,
            tree: start.document.index(with_text).0,
            with_text,
            own_text: Content::Any,
        };
        (context, context.label(start.id_in(with_text) as Id))
    }

    #[inline]
    pub(crate) fn has_text_nodes(self) -> bool {
        self.with_text
    }

    #[inline]
    pub(crate) fn with_own_text(self, own_text: Content) -> Self {
        Context { own_text, ..self }
    }

    #[inline]
    pub(crate) fn own_text(self) -> Content {
        self.own_text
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

    /// The sources for a run of a plan whose nodes all lie in `scope`. `scans` is a `static`. A plan
    /// `needs_lists` if it could search its scope once for each node, or goes by their lengths.
    #[inline]
    pub fn sources(self, scans: &'static [Scan], scope: Label, needs_lists: bool) -> Sources<'d> {
        let (lists, nodes) = (self.document.index(self.with_text).1, (scope.right - scope.left) as usize);
        let (names, is_small) = (self.document.names.scanned(scans), lists.is_small(nodes));
        Sources { context: self, scans, names, nodes, is_small, needs_lists }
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

/// Gives each scan of a run its labels.
pub struct Sources<'d> {
    context: Context<'d>,
    scans: &'static [Scan],
    names: &'d [Matches],
    nodes: usize,
    is_small: bool,
    needs_lists: bool,
}

impl<'d> Sources<'d> {
    /// For a scan of `text()` or of a local name. It may leave out the nodes whose parent is not the scan's.
    #[inline]
    pub fn get(&self, scan: usize) -> Source<'d> {
        match self.is_small {
            true => Source::searched(Column::new(self.context.tree, &self.names[scan])),
            false => self.of_large_scope(scan),
        }
    }

    fn of_large_scope(&self, scan: usize) -> Source<'d> {
        let (Context { document, tree, with_text, .. }, (test, parent)) = (self.context, &self.scans[scan]);
        let parent = parent.and_then(NameTest::exact).map(|parent| document.names.find(parent));
        if parent == Some(None) || test.kind == Some(NodeKind::Text) && !with_text {
            return Source::listed(List::empty());
        }
        let request = Request { test, names: &self.names[scan], parent: parent.flatten() };
        document.index(with_text).1.source(tree, request, self.nodes, self.needs_lists)
    }
}

/// For tests: makes every scan of `document` read a list, however small its scope.
pub fn force_lists(document: &Document<'_>) {
    [false, true].into_iter().for_each(|with_text| document.index(with_text).1.force());
}
