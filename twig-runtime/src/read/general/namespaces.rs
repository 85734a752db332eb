//! The namespace bindings in scope.

use std::collections::HashMap;

use super::cursor::{Fault, QName, Result, brief};
use crate::document::index::{NameId, Names, NamespaceId, NodeKind, XML, XMLNS};
use crate::error::ErrorKind;
use crate::steps::step;

/// Turns names as written into numbers, in time that does not depend on the number of bindings.
pub(super) struct Namespaces<'t> {
    pub names: Names,
    default: NamespaceId,
    prefixes: HashMap<&'t str, NamespaceId>,
    /// For each binding in scope: its element's depth, its prefix, and what it hides.
    hidden: Vec<(usize, &'t str, Option<NamespaceId>)>,
}

impl<'t> Namespaces<'t> {
    pub fn new() -> Self {
        Namespaces {
            names: Names::new(),
            default: NamespaceId::NONE,
            prefixes: HashMap::new(),
            hidden: Vec::new(),
        }
    }

    /// The prefix that an attribute of this name declares; empty for the default namespace.
    pub fn declared_by(name: QName<'t>) -> Option<&'t str> {
        match (name.prefix, name.local) {
            ("xmlns", prefix) => Some(prefix),
            ("", "xmlns") => Some(""),
            _ => None,
        }
    }

    pub fn bind(&mut self, prefix: &'t str, uri: &str, depth: usize, at: usize) -> Result<()> {
        let cause = match (prefix, uri) {
            ("xml", XML) => return Ok(()),
            ("xml", _) => format!("the prefix `xml` can only stand for {XML}"),
            ("xmlns", _) => "the prefix `xmlns` cannot be declared".to_owned(),
            (_, XML | XMLNS) => format!("the namespace {uri} is reserved"),
            (_, "") if !prefix.is_empty() => format!("the prefix `{}` has an empty namespace", brief(prefix)),
            _ => {
                let namespace = self.names.intern_namespace(uri);
                let before = self.set(prefix, Some(namespace));
                self.hidden.push((depth, prefix, before));
                return Ok(());
            }
        };
        Err(Fault::new(ErrorKind::Namespace, at, cause))
    }

    /// Ends the bindings of the element at `depth`.
    pub fn leave(&mut self, depth: usize) {
        while let Some((_, prefix, before)) = self.hidden.pop_if(|binding| binding.0 == depth) {
            self.set(prefix, before);
        }
    }

    fn set(&mut self, prefix: &'t str, namespace: Option<NamespaceId>) -> Option<NamespaceId> {
        step!(1 + prefix.len());
        match namespace {
            Some(namespace) if prefix.is_empty() => Some(std::mem::replace(&mut self.default, namespace)),
            Some(namespace) => self.prefixes.insert(prefix, namespace),
            None => self.prefixes.remove(prefix),
        }
    }

    pub fn resolve(&mut self, kind: NodeKind, name: QName<'_>, at: usize) -> Result<NameId> {
        step!(1 + name.prefix.len());
        let namespace = match name.prefix {
            "" if kind == NodeKind::Element => self.default,
            "" => NamespaceId::NONE,
            "xml" => self.names.intern_namespace(XML),
            prefix => *self.prefixes.get(prefix).ok_or_else(|| unbound(name, at))?,
        };
        Ok(self.names.locals().intern(name.local, namespace.tag(kind)))
    }
}

fn unbound(name: QName<'_>, at: usize) -> Box<Fault> {
    let (prefix, whole) = (brief(name.prefix), brief(name.whole));
    let cause = match name.prefix {
        "xmlns" => format!("the prefix `xmlns` is reserved, so no element can be named `{whole}`"),
        _ => format!(
            "the prefix `{prefix}` of `{whole}` is not declared; it needs an `xmlns:{prefix}` attribute"
        ),
    };
    Fault::new(ErrorKind::Namespace, at, cause)
}
