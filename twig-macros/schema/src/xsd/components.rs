//! The elements of a set of XSD files, and their global components by name.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::fmt::Display;
use std::ops::Range;
use std::rc::Rc;

use super::derive::built_in;
use super::{WSDL, XS};
use crate::file::{File, Files, not_fetched};
use crate::graph::Name;
use crate::xml::{self, Item, Tag, XML};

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
    children: Vec<usize>,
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
}

/// An element of an XSD file.
#[derive(Clone, Copy)]
pub struct Part<'c> {
    components: &'c Components,
    pub id: usize,
}

impl Components {
    pub fn read(named: &[Rc<File>], files: &mut Files) -> Result<Self, String> {
        let mut components = Components::default();
        let (mut requests, mut added) = (HashSet::new(), HashSet::new());
        let mut pending: Vec<_> = named.iter().rev().map(|file| (Rc::clone(file), None)).collect();
        while let Some((file, includer)) = pending.pop() {
            // A file's namespace is known only once it is read, but most repeats can be skipped before.
            if !requests.insert((file.identity.clone(), includer.clone())) {
                continue;
            }
            let (schemas, imports) = components.add_file(&file, files)?;
            for id in imports {
                pending.extend(components.referred_file(id, &file, files)?.map(|file| (file, None)));
            }
            for (number, Range { start: root, end }) in schemas.into_iter().enumerate() {
                let target = components.part(root).get("targetNamespace").map(str::to_owned);
                let (chameleon, namespace) =
                    (target.is_none(), target.or(includer.clone()).unwrap_or_default());
                if !added.insert((file.identity.clone(), number, namespace.clone())) {
                    continue;
                }
                let document = components.documents.len();
                components.elements[root..end].iter_mut().for_each(|element| element.document = document);
                components.documents.push(Document {
                    file: Rc::clone(&file),
                    root,
                    namespace: namespace.clone(),
                    chameleon,
                });
                components.add_globals(root);
                for id in components.elements[root].children.clone() {
                    let includer = match components.part(id).kind() {
                        "include" | "redefine" | "override" => Some(namespace.clone()),
                        "import" => None,
                        _ => continue,
                    };
                    components.add_globals(id);
                    pending.extend(components.referred_file(id, &file, files)?.map(|file| (file, includer)));
                }
            }
        }
        Ok(components)
    }

    /// Gives the elements of each `schema` in the file, and a WSDL's references to other files.
    fn add_file(
        &mut self,
        file: &Rc<File>,
        files: &mut Files,
    ) -> Result<(Vec<Range<usize>>, Vec<usize>), String> {
        let (root, mut open, mut schemas, mut imports) =
            (self.elements.len(), Vec::<usize>::new(), Vec::new(), Vec::new());
        // A schema stands first, or in a WSDL's `types`.
        let is_outside = |elements: &[Element], open: &[usize]| {
            open.iter().all(|&id| WSDL.contains(&elements[id].tag.name.namespace.as_str()))
                && open.get(1).is_none_or(|&id| elements[id].tag.name.local == "types")
        };
        xml::read(file, files, &mut |item| match item {
            Item::Start(tag) => {
                let id = self.elements.len();
                if matches!(tag.name.local.as_str(), "import" | "include")
                    && is_outside(&self.elements, &open)
                {
                    imports.push(id);
                } else if let Some(&parent) = open.last().filter(|_| tag.name.namespace == XS) {
                    self.elements[parent].children.push(id);
                }
                self.elements.push(Element { tag, document: 0, children: Vec::new() });
                open.push(id);
            }
            Item::End => {
                let is_schema = |&id: &usize| self.elements[id].tag.name == built_in("schema");
                let schema = open.pop().filter(|id| is_schema(id) && is_outside(&self.elements, &open));
                schemas.extend(schema.map(|id| id..self.elements.len()));
            }
            Item::Text => {}
        })?;
        let Tag { name, offset, .. } = &self.elements[root].tag;
        if *name != built_in("schema") && !WSDL.contains(&name.namespace.as_str()) {
            let cause = format!(
                "it is neither a DTD, an XSD nor a WSDL: its root is `{}`, not `schema` in namespace `{XS}`; \
                 an example document goes in `#[sample(..)]`",
                name.local
            );
            return Err(file.fault(*offset, cause));
        }
        Ok((schemas, imports))
    }

    fn add_globals(&mut self, parent: usize) {
        for id in self.elements[parent].children.clone() {
            let part = self.part(id);
            let space = match part.kind() {
                "element" => Space::Element,
                "complexType" | "simpleType" => Space::Type,
                "group" => Space::Group,
                "attributeGroup" => Space::AttributeGroup,
                "attribute" => Space::Attribute,
                _ => continue,
            };
            if let Some(local) = part.get("name") {
                let name = Name { namespace: part.namespace().to_owned(), local: local.to_owned() };
                self.globals.entry((space, name)).or_default().push(id);
            }
        }
    }

    /// The file of an `include` or an `import` in `file`. An import may do without.
    fn referred_file(
        &mut self,
        id: usize,
        file: &File,
        files: &mut Files,
    ) -> Result<Option<Rc<File>>, String> {
        let part = self.part(id);
        let fault = |cause: String| file.fault(part.element().tag.offset, cause);
        let (location, namespace) =
            (part.get("schemaLocation").or(part.get("location")), part.get("namespace"));
        let mut path = location
            .map(|location| files.locate(None, location, file.resolve(location)))
            .transpose()?
            .flatten();
        if let Some(namespace) = namespace.filter(|_| !path.as_ref().is_some_and(|path| path.exists())) {
            path = files.locate(Some(namespace), namespace, None)?.filter(|listed| listed.is_file()).or(path);
        }
        let (namespace, is_import) = (namespace.unwrap_or_default().to_owned(), part.kind() == "import");
        match (path, location) {
            (Some(path), _) => match files.read(&path).map_err(|cause| fault(format!("cannot read {cause}")))
            {
                Err(fault) if is_import && !path.exists() => drop(self.missing.insert(namespace, fault)),
                read => return read.map(Some),
            },
            _ if is_import => drop(self.absent.insert(namespace)),
            (None, Some(url)) => return Err(fault(not_fetched(url))),
            (None, None) => return Err(fault(format!("`{}` needs a `schemaLocation`", part.kind()))),
        }
        Ok(None)
    }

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
        !self.root().element().children.contains(&self.id)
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
            namespace => namespace == XML || self.components.absent.contains(namespace),
        };
        match self.components.missing.get(&key.1.namespace) {
            _ if known => Ok(key.1),
            Some(fault) => Err(fault.clone()),
            None => Err(self.fault(format!("the {} `{qname}` is not defined", space.noun()))),
        }
    }
}
