//! What one run of a plan works on: a tree, its lists, and the node that relative paths start from.

use crate::document::Document;
use crate::document::index::{Matches, NameTest, NodeKind, Scan, Tree};
use crate::document::label::{Id, Label};
use crate::document::lists::{Column, List, Source};
use crate::document::node::Node;
use crate::document::sequence::{Ids, Nodes};

/// The document as one run sees it.
#[derive(Clone, Copy)]
pub struct Context<'d> {
    pub(crate) document: &'d Document<'d>,
    pub(crate) tree: &'d Tree,
    with_text: bool,
}

impl<'d> Context<'d> {
    /// The context for a run from `start`, and the label of `start` in it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(start: Node<'d>, uses_text: bool) -> (Self, Label) {
        if !uses_text && !start.has_text_nodes() {
            let context = Context { document: start.document, tree: &start.document.tree, with_text: false };
            return (context, context.label(start.id() as Id));
        }
        Self::with_text_nodes(start, uses_text)
    }

    fn with_text_nodes(start: Node<'d>, uses_text: bool) -> (Self, Label) {
        let with_text = uses_text
            || !matches!(start.kind(), NodeKind::Element | NodeKind::Attribute | NodeKind::Document);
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

    /// The sources for a run of a plan whose nodes all lie in `scope`. `scans` is a `static`.
    #[inline]
    pub fn sources(self, scans: &'static [Scan], scope: Label, restarts: bool) -> Sources<'d> {
        let (lists, nodes) = (self.document.index(self.with_text).1, (scope.right - scope.left) as usize);
        let searches = lists.can_do_without(self.tree, nodes, restarts);
        Sources { context: self, scans, names: self.document.names.scanned(scans), searches }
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
    searches: bool,
}

impl<'d> Sources<'d> {
    /// For a scan of `text()` or of a local name. It may leave out the nodes whose parent is not the scan's.
    #[inline]
    pub fn get(&self, scan: usize) -> Source<'d> {
        match self.searches {
            true => Source::searched(Column { tree: self.context.tree, names: &self.names[scan] }),
            false => Source::listed(self.list(scan)),
        }
    }

    fn list(&self, scan: usize) -> &'d List {
        let (Context { document, tree, with_text }, (test, parent)) = (self.context, &self.scans[scan]);
        let lists = document.index(with_text).1;
        let parent = parent.and_then(NameTest::exact).map(|parent| document.names.find(parent));
        match (&self.names[scan], parent) {
            (Matches::None, _) | (_, Some(None)) => List::empty(),
            (&Matches::One(name), None) => lists.named(tree, name),
            (&Matches::One(name), Some(Some(parent))) => lists.narrowed(tree, name, parent),
            (Matches::Several(names), _) => lists.several(tree, test, names),
        }
    }
}

/// For tests: makes every scan of `document` read a list, however small its scope.
pub fn force_lists(document: &Document<'_>) {
    [false, true].into_iter().for_each(|with_text| document.index(with_text).1.force());
}
