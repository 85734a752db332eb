//! The namespace declarations of a document, which its index leaves out. They are gathered on first use.

use std::collections::HashSet;
use std::iter;

use memchr::memmem;

use super::index::{NodeKind, Tree, XML};
use super::node::Node;
use super::{Document, markup};
use crate::steps::step;

pub(super) struct Bindings {
    /// The elements that declare something, in document order.
    scopes: Vec<Scope>,
    /// From which node on the innermost scope is which.
    innermost: Vec<(u32, Option<usize>)>,
}

struct Scope {
    element: u32,
    /// The nearest scope around it.
    outer: Option<usize>,
    /// Prefixes in order, each with its URI. The default namespace has the empty prefix.
    declared: Vec<(Box<str>, Box<str>)>,
}

impl Bindings {
    fn of(document: &Document<'_>) -> Self {
        let (text, tree) = (document.source.text(), &document.tree);
        let (mut bindings, mut last) = (Bindings { scopes: Vec::new(), innermost: vec![(0, None)] }, 0);
        step!(text.len());
        for found in memmem::find_iter(text.as_bytes(), b"xmlns") {
            let node = tree.starts()[1..].partition_point(|&start| (start as usize) < found);
            let is_attribute = document.names.kind(tree.name(node as u32)) == NodeKind::Attribute;
            let element = if is_attribute { tree.parents()[node] } else { node as u32 };
            if std::mem::replace(&mut last, element) == element {
                continue;
            }
            let mut declared = declarations(text, tree.starts()[element as usize] as usize);
            declared.sort_unstable();
            let outer = bindings.leave_before(element, tree);
            bindings.innermost.push((element, Some(bindings.scopes.len())));
            bindings.scopes.push(Scope { element, outer, declared });
        }
        bindings.leave_before(u32::MAX, tree);
        bindings
    }

    /// Ends the scopes that end before `node`, and gives the innermost that is left.
    fn leave_before(&mut self, node: u32, tree: &Tree) -> Option<usize> {
        loop {
            step!();
            let open = self.innermost.last()?.1?;
            let Scope { element, outer, .. } = self.scopes[open];
            match tree.rights()[element as usize] {
                last if last < node => self.innermost.push((last + 1, outer)),
                _ => return Some(open),
            }
        }
    }
}

/// Those of the start tag at `tag`.
fn declarations(text: &str, tag: usize) -> Vec<(Box<str>, Box<str>)> {
    let (mut at, mut declared) = (tag + 1 + markup::name(text, tag + 1).len(), Vec::new());
    loop {
        at = text.len() - text[at..].trim_ascii_start().len();
        let name = markup::name(text, at);
        if name.is_empty() {
            return declared;
        }
        if let Some(prefix) = name.strip_prefix("xmlns:").or((name == "xmlns").then_some("")) {
            declared.push((prefix.into(), markup::attribute_value(text, at).into()));
        }
        at = markup::attribute_range(text.as_bytes(), at).end + 1;
    }
}

impl<'d> Node<'d> {
    /// The namespace that `prefix` stands for at this node, as a value such as `xsi:type="a:Card"` needs it.
    /// The empty prefix gives the default namespace.
    ///
    /// ```
    /// let doc = twig_runtime::Document::parse("<pay xmlns:a='urn:pay'><by type='a:Card'/></pay>")?;
    /// let by = doc.root().children().next().unwrap();
    /// assert_eq!((by.lookup_namespace("a"), by.lookup_namespace("")), (Some("urn:pay"), None));
    /// # Ok::<(), twig_runtime::Error>(())
    /// ```
    pub fn lookup_namespace(&self, prefix: &str) -> Option<&'d str> {
        let find = |Scope { declared, .. }: &'d Scope| {
            Some(&*declared[declared.binary_search_by_key(&prefix, |(prefix, _)| prefix).ok()?].1)
        };
        if prefix == "xml" { Some(XML) } else { self.scopes().find_map(find).filter(|uri| !uri.is_empty()) }
    }

    /// The prefixes and URIs that an element has from its ancestors.
    pub(super) fn inherited_namespaces(self) -> impl Iterator<Item = (&'d str, &'d str)> {
        let (mut seen, own) = (HashSet::new(), self.id_in(false));
        let all =
            self.scopes().flat_map(|scope| scope.declared.iter().map(|binding| (scope.element, binding)));
        all.filter(move |(element, (prefix, uri))| {
            step!();
            seen.insert(prefix) && *element != own && !uri.is_empty()
        })
        .map(|(_, (prefix, uri))| (&**prefix, &**uri))
    }

    /// From the innermost on.
    fn scopes(self) -> impl Iterator<Item = &'d Scope> {
        let element = if self.kind() == NodeKind::Element { Some(self) } else { self.parent() };
        let (document, element) = (self.document, element.map_or(0, |element| element.id_in(false)));
        let Bindings { scopes, innermost } =
            &**document.bindings.get_or_init(|| Bindings::of(document).into());
        let first = innermost[innermost.partition_point(|from| from.0 <= element) - 1].1;
        iter::successors(first, |&scope| scopes[scope].outer).map(|scope| {
            step!();
            &scopes[scope]
        })
    }
}
