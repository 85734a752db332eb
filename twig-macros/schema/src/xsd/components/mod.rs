//! The elements of a set of XSD files, and their global components by name.

mod read;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::Display;
use std::rc::Rc;

use super::{WSDL, XS};
use crate::file::File;
use crate::graph::Name;
use crate::xml::{Tag, XML};

/// Of SOAP 1.1 and 1.2. Toolkits know them, so WSDLs use them with no import.
const SOAP_ENCODING: [&str; 2] =
    ["http://schemas.xmlsoap.org/soap/encoding/", "http://www.w3.org/2003/05/soap-encoding"];

/// A symbol space: components of different spaces may share a name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Space {
    Element,
    Type,
    Group,
    AttributeGroup,
    Attribute,
}

impl Space {
    fn noun(self) -> &'static str {
        match self {
            Space::Element => "element",
            Space::Type => "type",
            Space::Group => "group",
            Space::AttributeGroup => "attribute group",
            Space::Attribute => "attribute",
        }
    }
}

/// One `schema` element. Without a target namespace it is read anew for each namespace that includes it.
struct Document {
    file: Rc<File>,
    root: usize,
    namespace: String,
    chameleon: bool,
}

struct Element {
    tag: Tag,
    document: usize,
    parent: Option<usize>,
    /// Those of XML Schema.
    children: Vec<usize>,
    /// The others.
    foreign: Vec<usize>,
}

impl Element {
    fn new(tag: Tag, parent: Option<usize>) -> Self {
        Element { tag, document: 0, parent, children: Vec::new(), foreign: Vec::new() }
    }
}

#[derive(Default)]
pub struct Components {
    documents: Vec<Document>,
    elements: Vec<Element>,
    /// A redefined name has several definitions, and allows what any of them does.
    globals: BTreeMap<(Space, Name), Vec<usize>>,
    /// Namespaces that are imported with no local file.
    absent: BTreeSet<String>,
    /// Those whose local file is missing, each with that fault, which matters only if something is used.
    missing: HashMap<String, String>,
    /// Why each import that has a location was not read.
    unread: Vec<String>,
}

/// An element of an XSD file.
#[derive(Clone, Copy)]
pub struct Part<'c> {
    components: &'c Components,
    pub id: usize,
}

impl Components {
    /// The imported namespaces that no file has declared anything in.
    pub fn absent(&self) -> impl Iterator<Item = &String> {
        self.absent
            .iter()
            .filter(|absent| self.documents.iter().all(|document| document.namespace != **absent))
    }

    /// Those, and the namespaces of missing files.
    pub fn lacking(&self) -> impl Iterator<Item = &String> {
        self.absent().chain(self.missing.keys())
    }

    fn part(&self, id: usize) -> Part<'_> {
        Part { components: self, id }
    }

    pub fn all(&self, space: Space) -> impl Iterator<Item = (&Name, Part<'_>)> {
        let of_space = self.globals.iter().filter(move |(key, _)| key.0 == space);
        of_space.flat_map(move |(key, ids)| ids.iter().map(move |&id| (&key.1, self.part(id))))
    }

    /// The definitions of a name: none if it is built in, or its file is not at hand.
    pub fn definitions(&self, space: Space, name: &Name) -> Vec<Part<'_>> {
        self.globals.get(&(space, name.clone())).into_iter().flatten().map(|&id| self.part(id)).collect()
    }
}

impl<'c> Part<'c> {
    fn element(self) -> &'c Element {
        &self.components.elements[self.id]
    }

    fn document(self) -> &'c Document {
        &self.components.documents[self.element().document]
    }

    /// The local name: `element`, `sequence` and so on.
    pub fn kind(self) -> &'c str {
        &self.element().tag.name.local
    }

    pub fn get(self, attribute: &str) -> Option<&'c str> {
        self.raw(attribute).map(str::trim)
    }

    /// With the blanks around it.
    pub fn raw(self, attribute: &str) -> Option<&'c str> {
        self.element().tag.get("", attribute)
    }

    /// Whether it stands in a `redefine` or an `override`.
    pub fn is_redefinition(self) -> bool {
        self.element().parent != Some(self.document().root)
    }

    pub fn flag(self, attribute: &str) -> bool {
        matches!(self.get(attribute), Some("true" | "1"))
    }

    pub fn children(self) -> impl Iterator<Item = Part<'c>> {
        self.element().children.iter().map(move |&id| self.components.part(id))
    }

    pub fn child(self, kinds: &[&str]) -> Option<Part<'c>> {
        self.children().find(|child| kinds.contains(&child.kind()))
    }

    /// The `schema` element of its file.
    pub fn root(self) -> Part<'c> {
        self.components.part(self.document().root)
    }

    /// The target namespace of its file.
    pub fn namespace(self) -> &'c str {
        &self.document().namespace
    }

    pub fn fault(self, cause: impl Display) -> String {
        self.document().file.fault(self.element().tag.offset, cause)
    }

    /// The name that a local element or attribute declares.
    pub fn local_name(self, form_default: &str) -> Result<Name, String> {
        let local = self.get("name");
        let local =
            local.ok_or_else(|| self.fault(format!("`{}` needs a `name` or a `ref`", self.kind())))?;
        let qualified = self.get("form").or(self.root().get(form_default)) == Some("qualified");
        let namespace = self.get("targetNamespace").unwrap_or(if qualified { self.namespace() } else { "" });
        Ok(Name { namespace: namespace.to_owned(), local: local.to_owned() })
    }

    /// The component that an attribute names, if it is there.
    pub fn reference(self, attribute: &str, space: Space) -> Result<Option<Name>, String> {
        self.get(attribute).map(|qname| self.resolve(qname, space)).transpose()
    }

    /// The components that an attribute lists.
    pub fn references(self, attribute: &str, space: Space) -> Result<Vec<Name>, String> {
        self.get(attribute)
            .unwrap_or_default()
            .split_whitespace()
            .map(|qname| self.resolve(qname, space))
            .collect()
    }

    fn resolve(self, qname: &str, space: Space) -> Result<Name, String> {
        let mut name = self.element().tag.scope.resolve(qname).map_err(|cause| self.fault(cause))?;
        if name.namespace.is_empty() && self.document().chameleon {
            self.namespace().clone_into(&mut name.namespace);
        }
        let key = (space, name);
        let known = match key.1.namespace.as_str() {
            _ if self.components.globals.contains_key(&key) => true,
            XS if space == Space::Type => super::derive::is_built_in(&key.1.local),
            // .NET sends a data set with its own schema.
            XS if space == Space::Element && key.1.local == "schema" => true,
            namespace if SOAP_ENCODING.contains(&namespace) || WSDL.contains(&namespace) => {
                self.components.absent.contains(namespace)
                    || self.components.documents.iter().all(|document| document.namespace != namespace)
            }
            namespace => namespace == XML || self.components.absent.contains(namespace),
        };
        match self.components.missing.get(&key.1.namespace) {
            _ if known => Ok(key.1),
            Some(fault) => Err(fault.clone()),
            None => Err(self.fault(format!("the {} `{qname}` is not defined", space.noun()))),
        }
    }
}
