//! The elements that the rpc bindings of a WSDL 1.1 imply (its Section 3.5).
//!
//! A message is an element with the operation's name, plus `Response` for the output. It has a child in no
//! namespace for each part.

use std::collections::{BTreeSet, HashMap};

use super::WSDL;
use crate::graph::Name;
use crate::xml::Tag;

const SOAP: [&str; 2] = ["http://schemas.xmlsoap.org/wsdl/soap/", "http://schemas.xmlsoap.org/wsdl/soap12/"];

/// An element of a WSDL, outside its schemas.
pub struct Definition {
    pub tag: Tag,
    pub children: Vec<Definition>,
}

/// The element that holds a message.
pub struct Wrapper<'d> {
    pub name: Name,
    /// Which of the WSDLs has the message.
    pub file: usize,
    pub message: &'d Tag,
    pub parts: Vec<Accessor<'d>>,
}

pub struct Accessor<'d> {
    pub part: &'d Tag,
    pub is_optional: bool,
    /// SOAP encoding can put a reference or a nil in the place of any value.
    pub is_encoded: bool,
}

impl Definition {
    fn get(&self, attribute: &str) -> Option<&str> {
        self.tag.get("", attribute).map(str::trim)
    }

    fn all(&self, namespaces: &[&str], local: &str) -> Vec<&Definition> {
        let is_asked = |name: &Name| name.local == local && namespaces.contains(&name.namespace.as_str());
        self.children.iter().filter(|child| is_asked(&child.tag.name)).collect()
    }

    fn soap(&self, local: &str) -> Option<&Definition> {
        self.all(&SOAP, local).first().copied()
    }

    fn reference(&self, attribute: &str) -> Option<Name> {
        self.tag.scope.resolve(self.get(attribute)?).ok()
    }
}

/// The top-level definitions of one kind, each with the number of its file.
fn by_name<'d>(roots: &'d [Definition], local: &str) -> HashMap<Name, (usize, &'d Definition)> {
    let mut all = HashMap::new();
    for (file, root) in roots.iter().enumerate() {
        let namespace = root.get("targetNamespace").unwrap_or_default();
        for definition in root.all(&WSDL, local) {
            let local = definition.get("name").unwrap_or_default().to_owned();
            all.insert(Name { namespace: namespace.to_owned(), local }, (file, definition));
        }
    }
    all
}

/// What cannot be resolved is left out, since the schemas of such a WSDL are still of use.
pub fn wrappers(roots: &[Definition]) -> Vec<Wrapper<'_>> {
    let (messages, port_types) = (by_name(roots, "message"), by_name(roots, "portType"));
    let (mut wrappers, mut seen) = (Vec::new(), BTreeSet::new());
    let bindings =
        roots.iter().flat_map(|root| root.all(&WSDL, "binding").into_iter().map(move |one| (root, one)));
    for (root, binding) in bindings {
        let Some((_, port_type)) = binding.reference("type").and_then(|name| port_types.get(&name)) else {
            continue;
        };
        for operation in binding.all(&WSDL, "operation") {
            let styles = [operation.soap("operation"), binding.soap("binding")];
            let style = styles.into_iter().find_map(|holder| holder?.get("style"));
            let Some(local) = operation.get("name").filter(|_| style == Some("rpc")) else { continue };
            // A name can be overloaded.
            let mut namesakes = port_type.all(&WSDL, "operation");
            namesakes.retain(|other| other.get("name") == Some(local));
            for (direction, suffix) in [("input", ""), ("output", "Response")] {
                let Some(&bound) = operation.all(&WSDL, direction).first() else { continue };
                let Some(body) = bound.soap("body") else { continue };
                let namespace = body.get("namespace").or(root.get("targetNamespace")).unwrap_or_default();
                let name = Name { namespace: namespace.to_owned(), local: format!("{local}{suffix}") };
                let used = namesakes.iter().flat_map(|namesake| namesake.all(&WSDL, direction));
                for used in used.filter_map(|used| used.reference("message")) {
                    if let Some(&(file, message)) = messages.get(&used)
                        && seen.insert((name.clone(), used, body.get("parts"), body.get("use")))
                    {
                        let parts = accessors(message, bound, body);
                        wrappers.push(Wrapper { name: name.clone(), file, message: &message.tag, parts });
                    }
                }
            }
        }
    }
    wrappers
}

fn accessors<'d>(message: &'d Definition, bound: &Definition, body: &Definition) -> Vec<Accessor<'d>> {
    let is_encoded = body.get("use") == Some("encoded");
    let accessor = |part: &'d Definition| {
        let name = part.get("name")?;
        let is_listed = body.get("parts").map(|parts| parts.split_whitespace().any(|listed| listed == name));
        let is_header = bound.all(&SOAP, "header").iter().any(|header| header.get("part") == Some(name));
        let is_optional = is_encoded || is_listed.is_none() && is_header;
        (is_listed != Some(false)).then_some(Accessor { part: &part.tag, is_optional, is_encoded })
    };
    message.all(&WSDL, "part").into_iter().filter_map(accessor).collect()
}
