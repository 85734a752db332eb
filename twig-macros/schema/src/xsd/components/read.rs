//! Reads the named files, and those that they include and import.

use std::collections::HashSet;
use std::ops::Range;
use std::rc::Rc;

use super::{Components, Document, Element, Space};
use crate::file::{File, Files, not_fetched};
use crate::graph::Name;
use crate::reference::Location;
use crate::xml::{self, Item, Tag, XML};
use crate::xsd::derive::built_in;
use crate::xsd::rpc::{self, Accessor, Definition, Wrapper};
use crate::xsd::{WSDL, XS};

impl Components {
    pub fn read(named: &[Rc<File>], files: &mut Files) -> Result<Self, String> {
        let mut components = Components::default();
        let (mut requests, mut added, mut wsdls) = (HashSet::new(), HashSet::new(), Vec::new());
        let mut pending: Vec<_> = named.iter().rev().map(|file| (Rc::clone(file), None)).collect();
        while let Some((file, includer)) = pending.pop() {
            // A file's namespace is known only once it is read, but most repeats can be skipped before.
            if !requests.insert((file.identity.clone(), includer.clone())) {
                continue;
            }
            let first = components.elements.len();
            let (schemas, imports) = components.add_file(&file, files)?;
            if components.elements[first].tag.name.namespace != XS {
                wsdls.push((Rc::clone(&file), first));
            }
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
        components.add_wrappers(&wsdls);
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
        // Annotations are most of a large schema.
        xml::read_without(Some(built_in("annotation")), file, files, &mut |item| match item {
            Item::Start(tag) => {
                let id = self.elements.len();
                if matches!(tag.name.local.as_str(), "import" | "include")
                    && is_outside(&self.elements, &open)
                {
                    imports.push(id);
                } else if let Some(&parent) = open.last() {
                    let Element { children, foreign, .. } = &mut self.elements[parent];
                    if tag.name.namespace == XS { children } else { foreign }.push(id);
                }
                self.elements.push(Element::new(tag, open.last().copied()));
                open.push(id);
            }
            Item::End => {
                let is_schema = |&id: &usize| {
                    self.part(id).kind() == "schema" && self.elements[id].tag.name.namespace == XS
                };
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
        let based = location.and_then(|location| Some(self.base(id, file)?.join(location)));
        let mut path = match &based {
            Some(Location::Local(path)) => {
                files.locate(None, location.unwrap_or_default(), Some(path.clone()))?
            }
            Some(Location::Remote(url)) => files.locate(None, url, None)?,
            None => None,
        };
        // A saved copy keeps the `xml:base` of the original, and has its parts beside it.
        if let Some(location) = location.filter(|_| !path.as_ref().is_some_and(|path| path.exists())) {
            let beside = files.locate(None, location, file.resolve(location))?;
            path = path.filter(|_| !beside.as_ref().is_some_and(|path| path.exists())).or(beside);
        }
        if let Some(namespace) = namespace.filter(|_| !path.as_ref().is_some_and(|path| path.exists())) {
            path = files.locate(Some(namespace), namespace, None)?.filter(|listed| listed.is_file()).or(path);
        }
        let (namespace, is_import) = (namespace.unwrap_or_default().to_owned(), part.kind() == "import");
        match (path, location) {
            (Some(path), _) => match files.read(&path).map_err(|cause| fault(format!("cannot read {cause}")))
            {
                Err(fault) if is_import && !path.exists() => {
                    self.unread.push(fault.clone());
                    self.missing.insert(namespace, fault);
                }
                read => return read.map(Some),
            },
            (None, url) if is_import => {
                let unread = url.map(|url| fault(not_fetched(url)));
                self.unread.extend(unread);
                self.absent.insert(namespace);
            }
            (None, Some(url)) => return Err(fault(not_fetched(url))),
            (None, None) => return Err(fault(format!("`{}` needs a `schemaLocation`", part.kind()))),
        }
        Ok(None)
    }

    /// What the `xml:base` attributes on and above an element give, if there are any.
    fn base(&self, id: usize, file: &File) -> Option<Location> {
        let upwards = std::iter::successors(Some(id), |&id| self.elements[id].parent);
        let bases: Vec<_> = upwards.filter_map(|id| self.elements[id].tag.get(XML, "base")).collect();
        let base =
            bases.iter().rfold(Location::Local(file.path.clone()), |outer, base| outer.join(base.trim()));
        (!bases.is_empty()).then_some(base)
    }

    /// The fault of a schema with no global element.
    pub fn why_empty(&self, named: &File) -> String {
        let cause = "it declares no global element, so no document is valid";
        let is_wsdl = self.elements.first().is_some_and(|root| root.tag.name.namespace != XS);
        match self.unread.first() {
            Some(fault) if is_wsdl => fault.clone(),
            _ if is_wsdl => named.fault(0, format!("{cause}; name the XSDs of its messages too")),
            _ => named.fault(0, format!("{cause}; name the XSD that includes it")),
        }
    }

    /// A WSDL's element with all that it holds, but for its schemas. The rpc bindings need five levels.
    fn definition(&self, id: usize, levels: usize) -> Definition {
        let Element { tag, foreign, .. } = &self.elements[id];
        let children = foreign.iter().filter(|_| levels > 1).map(|&child| self.definition(child, levels - 1));
        Definition { tag: tag.clone(), children: children.collect() }
    }

    /// Declares the wrappers of rpc operations, as an XSD would.
    fn add_wrappers(&mut self, wsdls: &[(Rc<File>, usize)]) {
        let roots: Vec<_> = wsdls.iter().map(|&(_, root)| self.definition(root, 5)).collect();
        let mut wrappers = rpc::wrappers(&roots);
        wrappers.retain(|wrapper| self.definitions(Space::Element, &wrapper.name).is_empty());
        for Wrapper { name, file, message, parts } in wrappers {
            let (file, root) = (Rc::clone(&wsdls[file].0), self.elements.len());
            self.documents.push(Document { file, root, namespace: name.namespace, chameleon: false });
            self.add_element(None, "schema", message, &[]);
            let element = self.add_element(Some(root), "element", message, &[("name", &name.local)]);
            let ty = self.add_element(Some(element), "complexType", message, &[]);
            let all = self.add_element(Some(ty), "all", message, &[]);
            for Accessor { part, is_optional, is_encoded } in parts {
                let attributes = [
                    ("name", part.get("", "name").unwrap_or_default()),
                    ("minOccurs", if is_optional { "0" } else { "1" }),
                    ("nillable", if is_encoded { "true" } else { "false" }),
                    ("type", part.get("", "type").unwrap_or_default()),
                ];
                let id = self.add_element(Some(all), "element", part, &attributes);
                if is_encoded || self.part(id).reference("type", Space::Type).is_err() {
                    self.elements[id].tag.attributes.pop();
                }
            }
            self.add_globals(root);
        }
    }

    /// Adds an element to the last document, with the prefixes and the line of `like`.
    fn add_element(
        &mut self,
        parent: Option<usize>,
        kind: &str,
        like: &Tag,
        attributes: &[(&str, &str)],
    ) -> usize {
        let unqualified = |local: &str| Name { namespace: String::new(), local: local.to_owned() };
        let attributes =
            attributes.iter().map(|&(name, value)| (unqualified(name), value.to_owned())).collect();
        let tag = Tag { name: built_in(kind), attributes, ..like.clone() };
        let (id, document) = (self.elements.len(), self.documents.len() - 1);
        self.elements.push(Element { document, ..Element::new(tag, parent) });
        if let Some(parent) = parent {
            self.elements[parent].children.push(id);
        }
        id
    }
}
