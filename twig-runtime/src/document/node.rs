//! A handle on one node of a document.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::{fmt, iter};

use crate::document::index::{Name, NameId, NameTest, Names, NodeKind, Tree, XML, XSI};
use crate::document::{Document, markup};
use crate::steps::step;

/// An element, an attribute, a text node or another [kind](NodeKind). Nodes are ordered by document order.
#[derive(Clone, Copy)]
pub struct Node<'d> {
    pub(crate) document: &'d Document<'d>,
    /// Its number, with [`WITH_TEXT`] or [`OWN_TEXT`]. As two fields in all, a node is passed in registers.
    place: u32,
}

/// The number counts in the tree with text nodes.
const WITH_TEXT: u32 = 1 << 31;
/// Without [`WITH_TEXT`]: the node is the text that is all the content of the element with the number.
/// An element or an attribute takes four bytes to write, so no number has this bit.
pub(crate) const OWN_TEXT: u32 = 1 << 30;

/// A node's containment label: `a` is an ancestor of `d` if `a.left < d.left && d.right <= a.right`,
/// and its parent if also `a.level + 1 == d.level`.
///
/// Labels compare only within one document.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Label {
    /// Where the node starts.
    pub left: u64,
    /// Where it ends.
    pub right: u64,
    /// Its depth: 1 for the root element.
    pub level: u32,
}

impl<'d> Node<'d> {
    #[inline]
    pub(crate) fn new(document: &'d Document<'d>, with_text: bool, id: u32) -> Self {
        Node { document, place: if with_text { id | WITH_TEXT } else { id } }
    }

    /// What kind of node this is.
    #[inline]
    pub fn kind(&self) -> NodeKind {
        match self.document.names.kind(self.name_id()) {
            NodeKind::Document if self.id() != 0 => self.other_kind(),
            kind => kind,
        }
    }

    #[cold]
    fn other_kind(self) -> NodeKind {
        let is_comment = self.document.source.text()[self.start()..].starts_with("<!");
        if is_comment { NodeKind::Comment } else { NodeKind::ProcessingInstruction }
    }

    /// The name without its prefix; empty for a text node or a comment.
    #[inline]
    pub fn local_name(&self) -> &'d str {
        match self.name().local {
            "" if self.kind() == NodeKind::ProcessingInstruction => {
                markup::name(self.document.source.text(), self.start() + 2)
            }
            local => local,
        }
    }

    /// The namespace URI of the name, if it has one.
    #[inline]
    pub fn namespace(&self) -> Option<&'d str> {
        Some(self.name().namespace).filter(|uri| !uri.is_empty())
    }

    /// The XPath string value: an attribute's value, or all the text inside an element.
    /// It is borrowed from the document where it needs no decoding.
    #[inline]
    pub fn text(&self) -> Cow<'d, str> {
        self.short_text().map_or_else(|| self.any_text(), Cow::Borrowed)
    }

    #[inline]
    pub(crate) fn short_text(self) -> Option<&'d str> {
        // In the tree without text nodes the first byte tells the kind, which saves a cache miss on the name.
        let start =
            self.document.tree.starts().get((self.place & !OWN_TEXT) as usize).filter(|_| self.place != 0)?;
        markup::short_value(self.document.source.text(), *start as usize)
    }

    fn any_text(self) -> Cow<'d, str> {
        let text = self.document.source.text();
        match self.kind() {
            NodeKind::Element => self.document.flat_text.element_value(self),
            NodeKind::Attribute => markup::attribute_value(text, self.start()),
            NodeKind::Text => markup::text_value(text, self.start()),
            NodeKind::Document => self.document.root().any_text(),
            NodeKind::Comment | NodeKind::ProcessingInstruction => markup::other_value(text, self.start()),
        }
    }

    /// The value of an attribute. `name` is `id` for one in no namespace, and `Q{uri}id` for one in a
    /// namespace. `xml:` and `xsi:` stand for their usual namespaces. Any other prefix matches as the
    /// document writes it, which another sender may do otherwise.
    pub fn attribute(&self, name: &str) -> Option<Cow<'d, str>> {
        let find = |namespace, local| {
            let wanted = Name { kind: NodeKind::Attribute, namespace, local };
            self.attributes().find(|attribute| attribute.name() == wanted)
        };
        let as_written = || self.attributes().find(|attribute| attribute.written_name() == name);
        let found =
            match (name.strip_prefix("Q{").and_then(|name| name.rsplit_once('}')), name.split_once(':')) {
                (Some((namespace, local)), _) => find(namespace, local),
                (_, None) => find("", name),
                (_, Some(("xml", local))) => find(XML, local),
                (_, Some(("xsi", local))) => find(XSI, local).or_else(as_written),
                (_, Some(_)) => as_written(),
            };
        found.map(|attribute| attribute.text())
    }

    /// The attributes, without namespace declarations.
    pub fn attributes(&self) -> impl Iterator<Item = Node<'d>> + Clone + use<'d> {
        self.below().take_while(|node| node.kind() == NodeKind::Attribute)
    }

    /// The child elements.
    pub fn children(&self) -> impl Iterator<Item = Node<'d>> + Clone + use<'d> {
        self.below().filter(|node| node.kind() == NodeKind::Element)
    }

    /// The elements at any depth inside it, in document order.
    pub fn descendants(&self) -> impl Iterator<Item = Node<'d>> + Clone + use<'d> {
        let (node, last) = (*self, if self.is_leaf() { 0 } else { self.tree().rights()[self.id() as usize] });
        (node.id() + 1..last + 1).map(move |id| node.at(id)).filter(|node| node.kind() == NodeKind::Element)
    }

    /// The next element with the same parent. An attribute has none.
    pub fn next_sibling(&self) -> Option<Node<'d>> {
        (self.id() != 0 && !self.is_own_text() && self.kind() != NodeKind::Attribute).then_some(())?;
        let rights = self.tree().rights();
        let last = rights[self.tree().parents()[self.id() as usize] as usize];
        let after = |&id: &u32| Some(rights[id as usize] + 1).filter(|&next| next <= last);
        iter::successors(after(&self.id()), after)
            .map(|id| self.at(id))
            .find(|node| node.kind() == NodeKind::Element)
    }

    /// The element that holds this node; `None` for the root element.
    #[inline]
    pub fn parent(&self) -> Option<Node<'d>> {
        let parent = if self.is_own_text() { self.id() } else { self.tree().parents()[self.id() as usize] };
        Some(self.at(parent)).filter(|parent| parent.id() != 0)
    }

    /// The containment label. It takes time in proportion to the document's depth.
    pub fn label(&self) -> Label {
        let level = iter::successors(Some(*self), Node::parent).count() as u32 - u32::from(self.id() == 0);
        Label { left: self.order(), right: self.end() as u64 + 1, level }
    }

    /// The node as it is written: an element with its tags, or an attribute with its name and quotes.
    pub fn source(&self) -> &'d str {
        self.document.source.written(self.start()..self.end())
    }

    /// The line where the node starts, from 1.
    pub fn line(&self) -> u64 {
        self.document.source.position(self.start()).0
    }

    /// The column where the node starts, in characters from 1.
    pub fn column(&self) -> u64 {
        self.document.source.position(self.start()).1
    }

    /// Whether it is not a node of the tree without text nodes.
    #[inline]
    pub(crate) fn has_text_nodes(&self) -> bool {
        self.place >= OWN_TEXT
    }

    #[inline]
    fn is_own_text(&self) -> bool {
        self.place & (WITH_TEXT | OWN_TEXT) == OWN_TEXT
    }

    #[inline]
    pub(crate) fn id(&self) -> u32 {
        self.place & if self.place >= WITH_TEXT { !WITH_TEXT } else { !OWN_TEXT }
    }

    /// The name with the prefix that the document gives it.
    pub(crate) fn written_name(&self) -> &'d str {
        match self.kind() {
            NodeKind::Element => markup::name(self.document.source.text(), self.start() + 1),
            NodeKind::Attribute => markup::name(self.document.source.text(), self.start()),
            _ => self.local_name(),
        }
    }

    pub(crate) fn passes(&self, test: &NameTest) -> bool {
        test.admits(&self.document.names, self.name_id())
    }

    /// All that tells it from the other nodes of its document.
    #[inline]
    pub(crate) fn place(&self) -> u32 {
        self.place
    }

    #[inline]
    pub(crate) fn at_place(&self, place: u32) -> Node<'d> {
        Node { place, ..*self }
    }

    /// Whether its tree has no node below it.
    #[inline]
    pub(crate) fn is_leaf(&self) -> bool {
        self.is_own_text() || self.tree().rights()[self.id() as usize] == self.id()
    }

    /// The node's number in the chosen tree, which must hold it.
    #[inline]
    pub(crate) fn id_in(&self, with_text: bool) -> u32 {
        if with_text == self.has_text_nodes() && !self.is_own_text() || self.id() == 0 {
            return self.id();
        }
        let starts = &self.document.index(with_text).0.starts()[1..];
        1 + starts.partition_point(|&start| (start as usize) < self.start()) as u32
    }

    #[inline]
    fn tree(&self) -> &'d Tree {
        self.document.index(self.place >= WITH_TEXT).0
    }

    #[inline]
    fn name(&self) -> Name<'d> {
        self.document.names.get(self.name_id())
    }

    #[inline]
    fn name_id(&self) -> NameId {
        if self.is_own_text() { Names::TEXT } else { self.tree().name(self.id()) }
    }

    #[inline]
    fn at(&self, id: u32) -> Node<'d> {
        step!();
        Node { place: id | (self.place & WITH_TEXT), ..*self }
    }

    /// The nodes one level down, of every kind.
    pub(crate) fn below(&self) -> impl Iterator<Item = Node<'d>> + Clone + use<'d> {
        let (node, rights) = (*self, self.tree().rights());
        let inside = move |id: u32| Some(id).filter(|&id| id <= rights[node.id() as usize]);
        iter::successors(inside(node.id() + 1).filter(|_| !node.is_own_text()), move |&id| {
            inside(rights[id as usize] + 1)
        })
        .map(move |id| node.at(id))
    }

    #[inline]
    pub(crate) fn start(&self) -> usize {
        let start = self.tree().starts()[self.id() as usize] as usize;
        if self.is_own_text() { self.after_tag(start) } else { start }
    }

    #[inline(never)]
    fn after_tag(&self, start: usize) -> usize {
        markup::markup(self.document.source.text().as_bytes(), start).1
    }

    pub(crate) fn end(&self) -> usize {
        let text = self.document.source.text().as_bytes();
        match self.kind() {
            NodeKind::Attribute => markup::attribute_range(text, self.start()).end + 1,
            NodeKind::Text => markup::text_end(text, self.start()),
            NodeKind::Document => text.len(),
            NodeKind::Comment | NodeKind::ProcessingInstruction => markup::markup(text, self.start()).1,
            NodeKind::Element => {
                // Only what follows the last node inside needs reading.
                let last = self.at(self.tree().rights()[self.id() as usize]);
                let mut elements = iter::successors(Some(last), Node::parent)
                    .filter(|node| node.kind() == NodeKind::Element);
                let innermost = elements.next().unwrap_or(*self);
                markup::element_end(
                    text,
                    innermost.start(),
                    elements.take_while(|outer| outer.id() >= self.id()).count(),
                )
            }
        }
    }

    /// The same in both trees, and ascending in document order.
    #[inline]
    fn order(&self) -> u64 {
        self.start() as u64 + u64::from(self.id() != 0)
    }

    #[inline]
    pub(crate) fn identity(&self) -> (usize, u64) {
        (std::ptr::from_ref(self.document).addr(), self.order())
    }
}

impl PartialEq for Node<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Node<'_> {}

impl PartialOrd for Node<'_> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Node<'_> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.identity().cmp(&other.identity())
    }
}

impl Hash for Node<'_> {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let uri = self.namespace().map(|uri| format!("Q{{{uri}}}")).unwrap_or_default();
        match self.kind() {
            NodeKind::Element => write!(f, "<{uri}{}>", self.local_name())?,
            NodeKind::Attribute => write!(f, "@{uri}{}", self.local_name())?,
            NodeKind::Text => write!(f, "{:?}", self.text())?,
            NodeKind::Document => f.write_str("document")?,
            NodeKind::Comment | NodeKind::ProcessingInstruction => f.write_str(self.source())?,
        }
        write!(f, " at {}:{}", self.line(), self.column())
    }
}
