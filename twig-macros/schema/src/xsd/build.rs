//! The graph of an XSD: a node for each element declaration, and a content for each complex type.

use std::collections::{HashMap, HashSet};

use twig_parser::tpq::Kind;

use super::components::{Components, Part, Space};
use super::derive::{StandIns, blocks, derivation, is_open};
use super::text::Texts;
use super::typing::Known;
use super::{XS, XSI};
use crate::graph::{DOCUMENT, Graph, Name, Namespaces, Particle, Pattern, TEXT};
use crate::xml::XML;

pub fn add(components: &Components, graph: &mut Graph) -> Result<(), String> {
    let mut builder = Builder::new(components, graph)?;
    let roots = builder.graph.add_content_of(DOCUMENT);
    for (name, element) in components.all(Space::Element) {
        builder.graph.globals.insert(name.clone());
        builder.add_element(roots, name, element);
    }
    builder.open(builder.lax, false);
    builder.open(builder.skip, true);
    // Recursion would follow the longest chain of types in the schema.
    while let Some((id, part)) = builder.pending.pop() {
        match part.kind() {
            "element" => builder.fill_element(id, part)?,
            _ => builder.fill_type(id, part)?,
        }
    }
    Ok(())
}

pub struct Builder<'c> {
    pub components: &'c Components,
    pub derived: StandIns,
    substitutes: StandIns,
    pub graph: &'c mut Graph,
    pub texts: Texts<'c>,
    pub known: Known,
    /// The node of each element, and the content of each complex type.
    built: HashMap<usize, usize>,
    pending: Vec<(usize, Part<'c>)>,
    wildcards: HashMap<Pattern, usize>,
    /// The `defaultOpenContent` of each file, which takes a pass over all its globals to find.
    open_contents: HashMap<usize, Option<Part<'c>>>,
    /// The content of a simple type.
    pub text: usize,
    /// The `xsi:` attributes that every element may have.
    xsi: usize,
    /// `xsi:nil`.
    nil: usize,
    /// Anything, but a global element must follow its declaration.
    pub lax: usize,
    /// Anything.
    skip: usize,
}

/// How much of a base type a derived one takes over.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Inherit {
    /// A restriction repeats the children and wildcards that it keeps.
    attributes_only: bool,
    /// The attributes that a restriction prohibits, or declares anew.
    replaced: Vec<Name>,
}

impl<'c> Builder<'c> {
    fn new(components: &'c Components, graph: &'c mut Graph) -> Result<Self, String> {
        let [text, xsi, nil, lax, skip] = std::array::from_fn(|_| graph.add_content());
        graph.add_member(text, TEXT);
        let everywhere = ["type", "schemaLocation", "noNamespaceSchemaLocation"].map(|local| (xsi, local));
        for (content, local) in everywhere.into_iter().chain([(nil, "nil")]) {
            graph.contents[content].is_extra = true;
            graph.add_new_member(content, Pattern::new(Kind::Attribute, Namespaces::one(XSI), Some(local)));
        }
        let (derived, substitutes) = (StandIns::of_types(components)?, StandIns::of_elements(components)?);
        let (built, pending, wildcards, open_contents) = Default::default();
        Ok(Builder {
            components,
            derived,
            substitutes,
            graph,
            texts: Texts::new(components),
            known: Known::default(),
            built,
            pending,
            wildcards,
            open_contents,
            text,
            xsi,
            nil,
            lax,
            skip,
        })
    }

    /// Lets anything stand in `content`.
    fn open(&mut self, content: usize, skip: bool) {
        self.graph.add_member(content, TEXT);
        self.graph.add_new_member(content, Pattern::new(Kind::Attribute, Namespaces::ANY, None));
        self.add_wildcard(content, Namespaces::ANY, skip);
    }

    /// A strict wildcard counts as lax: `xsi:type` or another schema can make any name valid.
    fn add_wildcard(&mut self, content: usize, namespaces: Namespaces, skip: bool) {
        let first = self.graph.contents[content].members.len();
        for (name, element) in self.components.all(Space::Element) {
            if !skip && namespaces.contains(&name.namespace) {
                self.add_element(content, name, element);
            }
        }
        let pattern = Pattern { undeclared: !skip, ..Pattern::new(Kind::Element, namespaces, None) };
        let node = self.wildcards.get(&pattern).copied().unwrap_or_else(|| {
            let node = self.graph.add_node(pattern.clone());
            self.wildcards.insert(pattern, node);
            if skip {
                self.graph.attach(node, self.skip)
            } else {
                self.graph.attach(node, self.xsi);
                self.graph.attach(node, self.nil);
                self.attach_any_type(node)
            }
            node
        });
        self.graph.add_member(content, node);
        let content = &mut self.graph.contents[content];
        content.admitted.push(first..content.members.len());
    }

    fn add_element(&mut self, content: usize, name: &Name, element: Part<'c>) {
        if element.flag("abstract") {
            return;
        }
        let node = *self.built.entry(element.id).or_insert_with(|| {
            let node = self.graph.add_node(Pattern::named(Kind::Element, name));
            self.pending.push((node, element));
            node
        });
        self.graph.add_member(content, node);
    }

    fn add_reference(&mut self, content: usize, head: Name) {
        let definitions = self.components.definitions(Space::Element, &head);
        let blocked = |method: &str| definitions.first().is_some_and(|&head| blocks(head, method));
        let mut heads = vec![head];
        if definitions.iter().all(|head| head.flag("abstract")) {
            // A file that is not at hand may hold substitutes, and so may those of its own elements. The
            // namespace of `xml:`, which many schemas import by URL, has no elements.
            let mut absent: Vec<_> = self.components.absent().filter(|uri| *uri != XML).cloned().collect();
            absent.extend(definitions.is_empty().then(|| heads[0].namespace.clone()));
            if !absent.is_empty() {
                self.add_wildcard(content, Namespaces::Only(absent), false);
            }
            let is_absent = |name: &&Name| self.components.definitions(Space::Element, name).is_empty();
            heads.extend(self.substitutes.originals().filter(is_absent).cloned());
        }
        let names: Vec<_> =
            heads.into_iter().flat_map(|head| self.substitutes.closure(head, blocked)).collect();
        for name in names {
            for element in self.components.definitions(Space::Element, &name) {
                self.add_element(content, &name, element);
            }
        }
    }

    fn fill_element(&mut self, node: usize, element: Part<'c>) -> Result<(), String> {
        self.graph.attach(node, self.xsi);
        if element.flag("nillable") {
            self.graph.attach(node, self.nil);
            self.graph.mark(node).is_nillable = true;
        }
        self.type_element(node, element)
    }

    /// The content of a type's definition, unless that is abstract.
    pub fn content_of(&mut self, definition: Part<'c>) -> Option<usize> {
        if definition.kind() == "simpleType" {
            return Some(self.text);
        } else if definition.flag("abstract") {
            return None;
        }
        Some(*self.built.entry(definition.id).or_insert_with(|| {
            let content = self.graph.add_content();
            self.pending.push((content, definition));
            content
        }))
    }

    /// Gathers the members of a complex type from its groups and its bases.
    fn fill_type(&mut self, content: usize, definition: Part<'c>) -> Result<(), String> {
        let mut pending = vec![(definition, Inherit::default(), None::<usize>)];
        let mut particles = HashMap::new();
        while let Some((part, inherit, outer)) = pending.pop() {
            if part.get("maxOccurs") == Some("0") || part.kind() == "annotation" {
                continue;
            } else if let Some((&known, outer)) = particles.get(&(part.id, inherit.clone())).zip(outer) {
                self.graph.particles[outer].parts.push(known);
                self.graph.particles[known].is_shared = true;
                continue;
            }
            let particle = self.graph.add_particle(content, outer, occurrence(part));
            particles.insert((part.id, inherit.clone()), particle);
            let first = self.graph.contents[content].members.len();
            let mut inner: Vec<_> = part.children().collect();
            match part.kind() {
                "complexType" => {
                    let root = part.root();
                    let open = self.open_contents.entry(root.id);
                    inner.extend(*open.or_insert_with(|| root.child(&["defaultOpenContent"])));
                    if let Some(name) = root.reference("defaultAttributes", Space::AttributeGroup)? {
                        inner.extend(self.components.definitions(Space::AttributeGroup, &name));
                    }
                    if let Some(derivation) = derivation(part) {
                        let bases = self.bases(content, derivation, &inherit)?;
                        // A base that is redefined, or that two files have, has several definitions.
                        let choice = Particle { is_choice: true, ..Particle::default() };
                        let choice = self.graph.add_particle(content, Some(particle), choice);
                        pending
                            .extend(bases.into_iter().map(|(base, inherit)| (base, inherit, Some(choice))));
                    }
                }
                "group" => inner.extend(self.group(content, part, Space::Group)?),
                "attributeGroup" => inner.extend(self.group(content, part, Space::AttributeGroup)?),
                "sequence" | "choice" | "all" | "complexContent" | "simpleContent" | "extension"
                | "restriction" | "openContent" | "defaultOpenContent" => {}
                _ => inner.clear(),
            }
            self.add_part(content, part, &inherit)?;
            let mut members = self.graph.contents[content].members[first..].to_vec();
            members.retain(|&member| self.graph.pattern(member).kind == Kind::Element);
            if !members.is_empty() {
                // Other parts add members only where a definition is not at hand.
                let is_loose = !matches!(part.kind(), "element" | "any");
                let choice = Particle {
                    is_choice: true,
                    is_optional: is_loose,
                    repeats: is_loose,
                    members,
                    ..Particle::default()
                };
                self.graph.add_particle(content, Some(particle), choice);
            }
            pending.extend(inner.into_iter().map(|part| (part, inherit.clone(), Some(particle))));
        }
        Ok(())
    }

    /// Adds what the part itself declares.
    fn add_part(&mut self, content: usize, part: Part<'c>, inherit: &Inherit) -> Result<(), String> {
        match part.kind() {
            "attribute" => {
                let name = attribute_name(part)?;
                if part.get("use") != Some("prohibited") && !inherit.replaced.contains(&name) {
                    let node = self.graph.add_new_member(content, Pattern::named(Kind::Attribute, &name));
                    self.graph.mark(node).is_required = part.get("use") == Some("required");
                    self.type_attribute(node, part, &name);
                }
            }
            _ if inherit.attributes_only => return Ok(()),
            "anyAttribute" => {
                self.graph.add_new_member(content, Pattern::new(Kind::Attribute, namespaces(part), None));
            }
            "any" => {
                self.add_wildcard(content, namespaces(part), part.get("processContents") == Some("skip"))
            }
            "element" => match part.reference("ref", Space::Element)? {
                Some(name) => self.add_reference(content, name),
                None => self.add_element(content, &part.local_name("elementFormDefault")?, part),
            },
            _ => {}
        }
        // Blank space between elements is valid, and is text. Only an empty type has none.
        if part.flag("mixed") || matches!(part.kind(), "element" | "any" | "group" | "simpleContent") {
            self.graph.add_member(content, TEXT);
        }
        Ok(())
    }

    fn group(&mut self, content: usize, part: Part<'c>, space: Space) -> Result<Vec<Part<'c>>, String> {
        let Some(name) = part.reference("ref", space)? else { return Ok(Vec::new()) };
        let definitions = self.components.definitions(space, &name);
        if definitions.is_empty() && space == Space::Group {
            self.add_wildcard(content, Namespaces::ANY, true);
        } else if definitions.is_empty() {
            self.graph.add_new_member(content, Pattern::new(Kind::Attribute, Namespaces::ANY, None));
        }
        Ok(definitions)
    }

    fn bases(
        &mut self,
        content: usize,
        derivation: Part<'c>,
        outer: &Inherit,
    ) -> Result<Vec<(Part<'c>, Inherit)>, String> {
        let base = derivation.reference("base", Space::Type)?;
        let base = base.ok_or_else(|| derivation.fault(format!("`{}` needs a `base`", derivation.kind())))?;
        let mut inherit = outer.clone();
        inherit.attributes_only |= derivation.kind() == "restriction";
        if derivation.kind() == "restriction" {
            for name in self.attribute_names(derivation)? {
                if !inherit.replaced.contains(&name) {
                    inherit.replaced.push(name);
                }
            }
        }
        let definitions = self.components.definitions(Space::Type, &base);
        if definitions.is_empty() && is_open(&base) {
            if !inherit.attributes_only {
                self.open(content, true);
            } else if base.namespace != XS {
                self.graph.add_new_member(content, Pattern::new(Kind::Attribute, Namespaces::ANY, None));
            }
        }
        Ok(definitions.into_iter().map(|definition| (definition, inherit.clone())).collect())
    }

    /// The attributes that a restriction speaks of, also through groups.
    fn attribute_names(&self, restriction: Part<'c>) -> Result<Vec<Name>, String> {
        let (mut names, mut pending, mut seen) = (Vec::new(), vec![restriction], HashSet::new());
        while let Some(holder) = pending.pop() {
            for part in holder.children() {
                // In a group, `prohibited` has no effect.
                if part.kind() == "attribute"
                    && (holder.id == restriction.id || part.get("use") != Some("prohibited"))
                {
                    names.push(attribute_name(part)?);
                } else if part.kind() == "attributeGroup"
                    && let Some(name) = part.reference("ref", Space::AttributeGroup)?
                    && let [group] = self.components.definitions(Space::AttributeGroup, &name)[..]
                    && seen.insert(group.id)
                {
                    pending.push(group);
                }
            }
        }
        Ok(names)
    }
}

fn occurrence(part: Part) -> Particle {
    let is_open_content = matches!(part.kind(), "openContent" | "defaultOpenContent");
    let number = |attribute| part.get(attribute).map_or(Some(1), |digits| digits.parse::<u64>().ok());
    Particle {
        // A group that is redefined has two definitions.
        is_choice: matches!(part.kind(), "choice" | "group"),
        is_optional: is_open_content || number("minOccurs") == Some(0),
        repeats: is_open_content || number("maxOccurs") != Some(1),
        ..Particle::default()
    }
}

fn attribute_name(attribute: Part) -> Result<Name, String> {
    attribute.reference("type", Space::Type)?;
    attribute
        .reference("ref", Space::Attribute)?
        .map_or_else(|| attribute.local_name("attributeFormDefault"), Ok)
}

fn namespaces(wildcard: Part) -> Namespaces {
    let uris = |list: &str| {
        let uri = |word| match word {
            "##targetNamespace" => wildcard.namespace(),
            "##local" => "",
            uri => uri,
        };
        list.split_whitespace().map(uri).map(str::to_owned).collect()
    };
    match wildcard.get("namespace") {
        None | Some("##any") => Namespaces::Except(uris(wildcard.get("notNamespace").unwrap_or_default())),
        Some("##other") if wildcard.namespace().is_empty() => Namespaces::Except(uris("##local")),
        Some("##other") => Namespaces::Except(uris("##targetNamespace ##local")),
        Some(list) => Namespaces::Only(uris(list)),
    }
}
