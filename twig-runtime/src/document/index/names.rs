//! The expanded names of a document, each under a small number.

use std::sync::OnceLock;

use super::resolve::Matches;
use super::table::Table;
use super::vocabulary::Symbols;
use crate::document::memo::Memo;

/// The namespace of the prefix `xml`.
pub(crate) const XML: &str = "http://www.w3.org/XML/1998/namespace";
/// The namespace that the prefix `xsi` usually has.
pub(crate) const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
/// The namespace of declarations, which no prefix may be bound to.
pub(crate) const XMLNS: &str = "http://www.w3.org/2000/xmlns/";

/// What a node is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NodeKind {
    /// An element.
    Element,
    /// An attribute, other than a namespace declaration.
    Attribute,
    /// A run of text, references and CDATA sections.
    Text,
    /// The node above the root element.
    Document,
    /// A comment. Only a query gives one, with `comment()` or `node()`.
    Comment,
    /// A processing instruction, whose target is its name. Only a query gives one.
    ProcessingInstruction,
}

/// A name's number. Numbers are dense, in order of first appearance.
pub(crate) type NameId = u32;

/// An expanded name. An element and an attribute never share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Name<'a> {
    pub kind: NodeKind,
    /// Empty for no namespace.
    pub namespace: &'a str,
    pub local: &'a str,
}

/// A namespace URI's number, with room in its low bits for a [`NodeKind`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NamespaceId(u32);

impl NamespaceId {
    /// No namespace.
    pub const NONE: NamespaceId = NamespaceId(0);

    /// What tells equal local names apart in the table.
    #[inline(always)]
    pub fn tag(self, kind: NodeKind) -> u32 {
        self.0 | kind as u32
    }

    fn of_entry(entry: u32) -> Self {
        NamespaceId((entry + 1) << 2)
    }
}

/// The name table.
pub(crate) struct Names {
    /// Local names, each under its [`NamespaceId::tag`].
    locals: Table,
    namespaces: Table,
    /// What has been resolved since the table was complete: by the address of a query's scans, and for passes.
    pub(super) scans: Memo<usize, Box<[Matches]>>,
    pub(super) symbols: OnceLock<Symbols>,
}

impl Names {
    /// Also that of comments and processing instructions, which their text tells apart.
    pub const DOCUMENT: NameId = 0;
    pub const TEXT: NameId = 1;
    /// How many names every table starts with.
    pub const RESERVED: NameId = 2;

    pub fn new() -> Self {
        Self::with_capacity(64)
    }

    #[inline(always)]
    pub fn with_capacity(names: usize) -> Self {
        let tags = [NodeKind::Document, NodeKind::Text].map(|kind| NamespaceId::NONE.tag(kind));
        let locals = Table::with_empty_strings(names.next_power_of_two(), tags);
        Names { locals, namespaces: Table::new(8), scans: Memo::default(), symbols: OnceLock::new() }
    }

    pub fn intern(&mut self, name: Name<'_>) -> NameId {
        let tag = self.intern_namespace(name.namespace).tag(name.kind);
        self.locals.intern(name.local, tag)
    }

    pub fn intern_namespace(&mut self, uri: &str) -> NamespaceId {
        match uri {
            "" => NamespaceId::NONE,
            _ => NamespaceId::of_entry(self.namespaces.intern(uri, 0)),
        }
    }

    /// For a reader that resolves namespaces itself. An entry's number is its [`NameId`].
    #[inline(always)]
    pub fn locals(&mut self) -> &mut Table {
        &mut self.locals
    }

    #[inline]
    pub fn find(&self, name: Name<'_>) -> Option<NameId> {
        self.find_in(self.find_namespace(name.namespace.as_bytes())?, name.kind, name.local)
    }

    #[inline]
    pub(super) fn find_in(&self, namespace: NamespaceId, kind: NodeKind, local: &str) -> Option<NameId> {
        self.locals.find(local.as_bytes(), namespace.tag(kind))
    }

    /// For each of the first `count` names, its number in `other`: as it is, or as if it were in the namespace
    /// `instead`. A name that `other` lacks gets 0.
    pub fn translate(&self, other: &Names, count: NameId, instead: Option<NamespaceId>) -> Box<[u32]> {
        let uris =
            (0..self.namespaces.len()).map(|uri| other.find_namespace(self.namespaces.text(uri).as_bytes()));
        let namespaces: Vec<_> = [Some(NamespaceId::NONE)].into_iter().chain(uris).collect();
        let find = |name| {
            let namespace = instead.or(namespaces[self.locals.tag(name) as usize >> 2])?;
            other.locals.find_entry_of(&self.locals, name, namespace.tag(self.kind(name)))
        };
        (0..count).map(|name| find(name).unwrap_or(0)).collect()
    }

    /// No namespace, and each that the document declares.
    pub(super) fn all_namespaces(&self) -> impl Iterator<Item = NamespaceId> {
        [NamespaceId::NONE].into_iter().chain((0..self.namespaces.len()).map(NamespaceId::of_entry))
    }

    #[inline]
    pub fn find_namespace(&self, uri: &[u8]) -> Option<NamespaceId> {
        if uri.is_empty() {
            Some(NamespaceId::NONE)
        } else {
            self.namespaces.find(uri, 0).map(NamespaceId::of_entry)
        }
    }

    #[inline]
    pub fn get(&self, id: NameId) -> Name<'_> {
        let namespace = (self.locals.tag(id) >> 2).checked_sub(1).map_or("", |uri| self.namespaces.text(uri));
        Name { kind: self.kind(id), namespace, local: self.locals.text(id) }
    }

    #[inline]
    pub fn kind(&self, id: NameId) -> NodeKind {
        match self.locals.tag(id) & 3 {
            0 => NodeKind::Element,
            1 => NodeKind::Attribute,
            2 => NodeKind::Text,
            _ => NodeKind::Document,
        }
    }

    /// The bytes of the longest local name or namespace URI that a name has.
    pub fn longest(&self) -> usize {
        (0..self.count())
            .map(|id| self.get(id))
            .map(|name| name.local.len().max(name.namespace.len()))
            .max()
            .unwrap_or(0)
    }

    /// The number of names, with the two reserved ones.
    #[inline]
    pub fn count(&self) -> NameId {
        self.locals.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_differ_by_kind_namespace_and_every_byte() {
        let texts: Vec<String> =
            (0..100).flat_map(|len| ["a", "b", "é"].map(|end| "n".repeat(len) + end)).collect();
        let mut all = Vec::new();
        for kind in [NodeKind::Element, NodeKind::Attribute] {
            for namespace in ["", &texts[3], &texts[200], &texts[201]] {
                all.extend(texts.iter().map(|local| Name { kind, namespace, local }));
            }
        }
        let mut names = Names::new();
        for (id, &name) in (2..).zip(&all) {
            assert_eq!(names.find(name), None);
            assert_eq!(names.intern(name), id);
        }
        for (id, &name) in (2..).zip(&all) {
            assert_eq!((names.find(name), names.intern(name), names.get(id)), (Some(id), id, name));
        }
        assert_eq!(names.count() as usize, all.len() + 2);
        assert_eq!(names.kind(Names::DOCUMENT), NodeKind::Document);
        assert_eq!(names.kind(Names::TEXT), NodeKind::Text);
    }
}
