//! A parsed, labelled document.

mod bindings;
pub(crate) mod bytes;
mod flat_text;
pub(crate) mod index;
pub(crate) mod label;
pub(crate) mod lists;
pub(crate) mod markup;
pub(crate) mod memo;
pub(crate) mod node;
pub(crate) mod pages;
pub(crate) mod repair;
pub(crate) mod sequence;
pub(crate) mod source;
mod text_tree;
pub(crate) mod write;

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::document::bindings::Bindings;
use crate::document::flat_text::FlatText;
use crate::document::index::{Names, Tree};
use crate::document::lists::Lists;
use crate::document::node::Node;
use crate::document::source::Source;
use crate::document::text_tree::add_text_nodes;

/// An XML document and its index. It is immutable, and can be shared among threads.
///
/// ```
/// use twig_runtime::Document;
///
/// let doc = Document::parse("<shop><book/></shop>")?;
/// assert_eq!(doc.root().local_name(), "shop");
/// # Ok::<(), twig_runtime::Error>(())
/// ```
pub struct Document<'a> {
    pub(crate) source: Source<'a>,
    /// The records of one batch share a table, which so can have names that this document lacks.
    pub(crate) names: Arc<Names>,
    pub(crate) tree: Tree,
    lists: Lists,
    with_text: OnceLock<Box<(Tree, Lists)>>,
    flat_text: FlatText,
    bindings: OnceLock<Box<Bindings>>,
}

impl<'a> Document<'a> {
    #[inline]
    pub(crate) fn new(source: Source<'a>, names: impl Into<Arc<Names>>, tree: Tree) -> Self {
        Document {
            source,
            names: names.into(),
            tree,
            lists: Lists::default(),
            with_text: OnceLock::new(),
            flat_text: FlatText::default(),
            bindings: OnceLock::new(),
        }
    }

    /// The root element.
    pub fn root(&self) -> Node<'_> {
        Node::new(self, false, 1)
    }

    /// The record's own element, if the document came from [`Records`](crate::Records).
    pub fn record(&self) -> Option<Node<'_>> {
        let at = self.source.record_start()?;
        let before = self.tree.starts()[1..].partition_point(|&start| (start as usize) < at);
        Some(Node::new(self, false, 1 + before as u32))
    }

    /// The own element of a record, and the root element of any other document.
    pub(crate) fn subject(&self) -> Node<'_> {
        self.record().unwrap_or_else(|| self.root())
    }

    /// The tree with or without text nodes, and its lists.
    #[inline]
    pub(crate) fn index(&self, with_text: bool) -> (&Tree, &Lists) {
        if with_text { self.text_index() } else { (&self.tree, &self.lists) }
    }

    fn text_index(&self) -> (&Tree, &Lists) {
        let build =
            || Box::new((add_text_nodes(self.source.text(), &self.names, &self.tree), Lists::default()));
        let (tree, lists) = &**self.with_text.get_or_init(build);
        (tree, lists)
    }
}

impl fmt::Debug for Document<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Document").field("root", &self.root()).finish_non_exhaustive()
    }
}
