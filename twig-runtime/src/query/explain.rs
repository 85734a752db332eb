//! A plan with its row counts, and why a scan found nothing.

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::document::Document;
use crate::document::index::{Name, NameTest, NodeKind};
use crate::query::Plan;
use crate::query::context::Context;
use crate::query::operators::Counters;

/// How many other names a hint lists.
const SHOWN: usize = 6;

pub(crate) fn explain<P: Plan>(document: &Document<'_>, counters: &Counters) -> String {
    let (context, _) = Context::new(document.root(), false);
    let width = P::TEXT.lines().take(P::OPERATORS).map(|line| line.chars().count()).max().unwrap_or(0);
    let mut text = String::new();
    for (operator, line) in P::TEXT.lines().take(P::OPERATORS).enumerate() {
        let rows = counters.rows(operator);
        let _ = writeln!(text, "{line:width$}  {rows} row{}", if rows == 1 { "" } else { "s" });
    }
    let mut hints = Vec::new();
    for hint in P::SCANS.iter().filter_map(|&(test, parent)| why_empty(context, test, parent)) {
        if !hints.contains(&hint) {
            let _ = writeln!(text, "note: {hint}");
            hints.push(hint);
        }
    }
    text
}

fn why_empty(context: Context<'_>, test: NameTest, parent: Option<NameTest>) -> Option<String> {
    let names = &context.document.names;
    let kind = test.kind.filter(|kind| matches!(kind, NodeKind::Element | NodeKind::Attribute))?;
    let wanted = written(kind, test.local.unwrap_or("*"));
    let found =
        |test: NameTest| (0..names.count()).filter(move |&id| test.admits(names, id)).map(|id| names.get(id));
    if found(test).next().is_some() {
        let parent = parent.filter(|&parent| test.local.is_some() && found(parent).next().is_some())?;
        let nodes = (0..context.tree.codes().len() as i32).filter(|&node| context.is(node, test));
        let parents: Vec<_> = nodes.map(|node| context.label(node).parent).collect();
        if parents.iter().any(|&node| context.is(node, parent)) {
            return None;
        }
        let actual = parents.iter().filter(|&&node| node != 0).map(|&node| context.node(node).local_name());
        let place =
            list(actual).map_or("it is the root element".to_owned(), |names| format!("it stands in {names}"));
        return Some(format!("no {wanted} is directly in `{}`; {place}", parent.local?));
    }
    if let Some(other) = found(NameTest { namespace: None, ..test }).next() {
        return Some(other_namespace(test, other));
    }
    let local = test.local?;
    let alike = found(NameTest { kind: None, namespace: None, local: None })
        .find(|name| name.local.to_lowercase() == local.to_lowercase());
    let alike = alike.map(|name| format!(", but it has {}", written(name.kind, name.local)));
    Some(format!("the document has no {wanted}{}", alike.unwrap_or_default()))
}

fn other_namespace(test: NameTest, found: Name<'_>) -> String {
    let Name { kind, namespace, local } = found;
    let at = if kind == NodeKind::Attribute { "@" } else { "" };
    let asked = in_namespace(test.namespace.unwrap_or(&[""]));
    let start = format!("the query asks for {} {asked}", written(kind, test.local.unwrap_or("*")));
    if namespace.is_empty() {
        return format!(
            "{start}, but the document has `{at}{local}` in no namespace; write `{at}Q{{}}{local}`, or drop the prefix or declaration"
        );
    }
    let fix = match kind {
        NodeKind::Element => format!("`declare default element namespace \"{namespace}\";`, or "),
        _ => String::new(),
    };
    format!(
        "{start}, but the document has `{at}{local}` in namespace \"{namespace}\"; start the query with \
         {fix}`declare namespace p = \"{namespace}\";` and write `{at}p:{local}`"
    )
}

/// `in namespace "a" or in no namespace`
pub(crate) fn in_namespace(uris: &[&str]) -> String {
    let one = |uri: &&str| {
        if uri.is_empty() { "in no namespace".to_owned() } else { format!("in namespace \"{uri}\"") }
    };
    uris.iter().map(one).collect::<Vec<_>>().join(" or ")
}

fn written(kind: NodeKind, local: &str) -> String {
    if kind == NodeKind::Attribute { format!("`@{local}`") } else { format!("`{local}`") }
}

fn list<'a>(names: impl Iterator<Item = &'a str>) -> Option<String> {
    let names: Vec<_> = names.collect::<BTreeSet<_>>().into_iter().collect();
    let more = if names.len() > SHOWN { " and others" } else { "" };
    (!names.is_empty()).then(|| format!("`{}`{more}", names[..names.len().min(SHOWN)].join("`, `")))
}
