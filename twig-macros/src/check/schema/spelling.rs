//! Writes a schema's names with the prefixes of a query, so that they can be pasted into it.

use twig_parser::Namespace;
use twig_parser::tpq::{Kind, NameTest};
use twig_schema::graph::{Namespaces, Pattern};

/// The prefixes of a query. Later ones hide earlier ones.
#[derive(Clone, Copy)]
pub struct Spelling<'n>(pub &'n [Namespace]);

impl<'n> Spelling<'n> {
    fn in_force(self) -> impl Iterator<Item = &'n Namespace> {
        let is_hidden =
            move |at: usize| self.0[at + 1..].iter().any(|later| later.prefix == self.0[at].prefix);
        (0..self.0.len()).filter(move |&at| !is_hidden(at)).map(move |at| &self.0[at])
    }

    /// With a prefix, or the default namespace, that is bound to `uri`.
    pub fn bound(self, kind: Kind, uri: &str, local: &str) -> Option<String> {
        let is_bound = |namespace: &&Namespace| {
            namespace.uris.as_ref().is_some_and(|uris| uris.all().iter().any(|known| known == uri))
        };
        self.in_force().filter(is_bound).find_map(|namespace| written(namespace, kind, local))
    }

    /// As a step that matches it, in the place of `asked`, whose `*:` is kept.
    pub fn step(self, pattern: &Pattern, asked: &NameTest) -> String {
        self.short(pattern).unwrap_or_else(|| {
            let local = pattern.local.as_deref().unwrap_or("*");
            let name = match &pattern.namespaces {
                Namespaces::Only(uris) if !uris.is_empty() && asked.namespace.is_some() => {
                    format!("Q{{{}}}{local}", uris[0])
                }
                _ => format!("*:{local}"),
            };
            with_kind(pattern.kind, &name)
        })
    }

    /// For a list of names, in which URIs would be in the way.
    pub fn name(self, pattern: &Pattern) -> String {
        self.short(pattern)
            .unwrap_or_else(|| with_kind(pattern.kind, pattern.local.as_deref().unwrap_or("*")))
    }

    fn short(self, Pattern { kind, namespaces, local, .. }: &Pattern) -> Option<String> {
        let local = local.as_deref()?;
        let default = self.in_force().find(|namespace| namespace.prefix.is_none());
        if namespaces.contains("") && (*kind == Kind::Attribute || default.is_none()) {
            return Some(with_kind(*kind, local));
        }
        let fits = |namespace: &&Namespace| {
            namespace.uris.as_ref().is_none_or(|uris| uris.all().iter().any(|uri| namespaces.contains(uri)))
        };
        // A free choice of namespace would fit `xml:` and the other predeclared prefixes.
        let prefixed = self.in_force().filter(|_| matches!(namespaces, Namespaces::Only(_)));
        default
            .into_iter()
            .chain(prefixed)
            .filter(fits)
            .find_map(|namespace| written(namespace, *kind, local))
    }
}

fn written(namespace: &Namespace, kind: Kind, local: &str) -> Option<String> {
    match &namespace.prefix {
        Some(prefix) => Some(with_kind(kind, &format!("{prefix}:{local}"))),
        None => (kind == Kind::Element).then(|| local.to_owned()),
    }
}

pub fn with_kind(kind: Kind, name: &str) -> String {
    if kind == Kind::Attribute { format!("@{name}") } else { name.to_owned() }
}
