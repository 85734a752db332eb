//! The error for a path that has no node: how far it matched, and what stands there in its place.

use std::fmt::Write;

use super::{ConversionError, ConversionErrorKind, brief, named};
use crate::document::Document;
use crate::document::index::{Name, NameId, NameTest, NodeKind};
use crate::document::node::Node;
use crate::query::explain::in_namespace;
use crate::query::{PathDescription, Start};

impl ConversionError {
    #[cold]
    pub(in crate::typed) fn missing(wanted: &PathDescription, owner: Node<'_>) -> Self {
        let (document, whole) = (owner.document, is_whole(wanted, owner));
        // From each of many nodes, a search from the root would read the document again.
        let steps = if whole && owner.kind() != NodeKind::Document { 0 } else { wanted.rests.len() };
        let (depth, node) = deepest(if whole { document.start() } else { owner }, &wanted.names[..steps]);
        let (rest, left) =
            (depth.checked_sub(1).map_or(wanted.xml, |at| wanted.rests[at]), &wanted.names[depth..]);
        let next = if depth < steps { &left[..1] } else { left };

        let mut hints = String::new();
        if whole && depth == 0 {
            let namespace = in_namespace(&[&brief(document.root().namespace().unwrap_or(""))]);
            let _ = write!(hints, "; its root is {} {namespace}", named(document.root()));
        }
        let scope = if whole { document.root() } else { owner };
        if let Some((test, other)) = left.iter().find_map(|test| Some((test, namesake(test, scope)?))) {
            let (found, asked) =
                (in_namespace(&[&brief(other.namespace)]), in_namespace(test.namespace.unwrap_or(&[])));
            let _ = write!(hints, "; `{}` is expected {asked}, but stands {found}", other.local);
        }
        let mut inside = node.attributes().chain(node.children());
        if let Some(near) = inside.find(|&child| next.iter().any(|test| is_near(test, child))) {
            let _ = write!(hints, "; it has `{}{}`", mark(near.kind()), brief(near.local_name()));
        }

        let mut problem = format!("{} has no {rest}{hints}", named(node));
        if depth == 0 && node.kind() == NodeKind::Element && next.iter().any(|test| node.passes(test)) {
            let _ =
                write!(problem, "; the path for the element itself is `self::{}`", brief(node.local_name()));
        }
        let names = || next.iter().map(|test| described(test)).collect::<Vec<_>>();
        let fault = match next {
            [] => "its content is missing".to_owned(),
            [only] if depth < steps || !rest.contains('[') => {
                format!("{} is missing", described(only))
            }
            _ if rest.contains("` or `") || rest.contains('|') => {
                format!("expected {}", names().join(" or "))
            }
            _ => format!("there is no suitable {}", names().join(" with ")),
        };
        Self::new(ConversionErrorKind::Missing, node, problem, fault + &hints).within(wanted.field, None)
    }
}

/// How many of the child steps match from `start`, and the first node of the last that does.
fn deepest<'d>(start: Node<'d>, steps: &[&NameTest]) -> (usize, Node<'d>) {
    let Some((step, rest)) = steps.split_first() else { return (0, start) };
    let below = start.children().filter(|child| child.passes(step)).map(|child| deepest(child, rest));
    below.fold((0, start), |best, (depth, node)| if depth + 1 > best.0 { (depth + 1, node) } else { best })
}

/// Whether the node has the test's name in another case, or as an attribute for an element or the reverse.
fn is_near(test: &NameTest, node: Node<'_>) -> bool {
    test.local.is_some_and(|local| {
        let letters = |name: &'_ str| name.replace(['_', '-'], "").to_lowercase();
        let is_same = local == node.local_name() && test.kind == Some(node.kind());
        !is_same && node.local_name().len() <= 2 * local.len() && letters(local) == letters(node.local_name())
    })
}

fn mark(kind: NodeKind) -> &'static str {
    if kind == NodeKind::Attribute { "@" } else { "" }
}

/// A name as the sender reads it.
pub(super) fn described(test: &NameTest) -> String {
    let noun = if test.kind == Some(NodeKind::Attribute) { "attribute" } else { "element" };
    format!("{noun} `{}`", test.local.unwrap_or_default())
}

/// For a test that no name passes, a name that differs only in its namespace.
fn namesake<'d>(test: &NameTest, scope: Node<'d>) -> Option<Name<'d>> {
    let Document { names, tree, source, .. } = scope.document;
    if !source.shares_names() {
        return names.namesake(test);
    }
    // The table also has the names of whichever records were read with this one.
    let first = scope.id_in(false);
    let last = tree.rights().get(first as usize).filter(|_| scope.kind() == NodeKind::Element)?;
    let mut alike = (first..=*last).map(|node| tree.name(node));
    let is_alike = |&name: &NameId| NameTest { namespace: None, ..*test }.admits(names, name);
    let is_found = alike.clone().any(|name| test.admits(names, name));
    alike.find(is_alike).filter(|_| !is_found).map(|name| names.get(name))
}

fn is_whole(wanted: &PathDescription, owner: Node<'_>) -> bool {
    owner.kind() == NodeKind::Document || wanted.xml.starts_with("`/")
}

pub(super) fn subject(wanted: &PathDescription, owner: Node<'_>) -> String {
    if is_whole(wanted, owner) { "the document".to_owned() } else { named(owner) }
}
