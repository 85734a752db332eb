//! Gives each declaration its types: its own, and those that `xsi:type` can put in its place.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::build::Builder;
use super::components::{Part, Space};
use super::derive::{blocks, built_in, is_open};
use super::text::MIXED;
use crate::graph::{Name, union};
use crate::types::{Type, Typing};

/// A typing, and the contents of all its types.
type Added = (usize, Rc<[usize]>);

/// The types and typings that have been added, which many declarations share.
#[derive(Default)]
pub struct Known {
    types: HashMap<Name, usize>,
    /// By a declared type, and whether extension and restriction are blocked.
    of_elements: HashMap<(usize, [bool; 2]), Added>,
    of_attributes: HashMap<usize, usize>,
}

impl<'c> Builder<'c> {
    pub fn type_element(&mut self, node: usize, element: Part<'c>) -> Result<(), String> {
        let values = self.graph.values_mut(node);
        values.fixed = element.raw("fixed").map(str::to_owned);
        values.has_default = values.fixed.is_some() || element.raw("default").is_some();
        let blocked = ["extension", "restriction"].map(|method| blocks(element, method));
        let alternatives = element.children().filter(|child| child.kind() == "alternative");
        let mut pending: Vec<_> = alternatives.chain([element]).collect();
        let mut seen = HashSet::new();
        while let Some(part) = pending.pop() {
            let heads = part.references("substitutionGroup", Space::Element)?;
            if let Some(name) = part.reference("type", Space::Type)? {
                self.attach_named(node, name, blocked);
            } else if let Some(definition) = part.child(&["complexType", "simpleType"]) {
                self.attach_anonymous(node, definition);
            } else {
                // Without a type of its own it has that of its head, or any.
                let heads = heads.iter().flat_map(|head| self.components.definitions(Space::Element, head));
                let heads: Vec<_> = heads.filter(|head| seen.insert(head.id)).collect();
                if heads.is_empty() {
                    self.attach_any_type(node);
                }
                pending.extend(heads);
            }
        }
        Ok(())
    }

    pub fn type_attribute(&mut self, node: usize, attribute: Part<'c>, name: &Name) {
        let declarations = match attribute.get("ref") {
            Some(_) => self.components.definitions(Space::Attribute, name),
            None => vec![attribute],
        };
        let shared = if let [only] = declarations[..] { only.raw("fixed") } else { None };
        self.graph.values_mut(node).fixed = attribute.raw("fixed").or(shared).map(str::to_owned);
        for declaration in declarations {
            let typing = *self.known.of_attributes.entry(declaration.id).or_insert_with(|| {
                let text = self.texts.of_part(declaration, "type");
                let widest = vec![self.graph.add_type(Type { text, ..Type::default() })];
                self.graph.add_typing(Typing { widest, ..Typing::default() })
            });
            self.graph.values_mut(node).typings.push(typing);
        }
    }

    pub fn attach_any_type(&mut self, node: usize) {
        self.attach_named(node, built_in("anyType"), [false; 2]);
    }

    fn attach_anonymous(&mut self, node: usize, definition: Part<'c>) {
        let contents: Vec<_> = self.content_of(definition).into_iter().collect();
        contents.iter().for_each(|&content| self.graph.attach(node, content));
        let text = self.texts.of_definition(definition);
        let widest = vec![self.graph.add_type(Type { name: None, contents, text })];
        let is_open = definition.kind() == "simpleType";
        let typing = self.graph.add_typing(Typing { widest, is_open, ..Typing::default() });
        self.graph.values_mut(node).typings.push(typing);
    }

    fn attach_named(&mut self, node: usize, name: Name, blocked: [bool; 2]) {
        let key = (self.named_type(&name), blocked);
        let (typing, contents) = self.known.of_elements.get(&key).cloned().unwrap_or_else(|| {
            let added = self.add_typing(name, key.0, blocked);
            self.known.of_elements.insert(key, added.clone());
            added
        });
        self.graph.mark(node).has_any_type |= contents.contains(&self.lax);
        self.graph.values_mut(node).typings.push(typing);
        contents.iter().for_each(|&content| self.graph.attach(node, content));
    }

    fn add_typing(&mut self, name: Name, declared: usize, blocked: [bool; 2]) -> Added {
        let definitions = self.components.definitions(Space::Type, &name);
        let is_blocked = |method: &str| blocked[usize::from(method != "extension")];
        let mut names = self.derived.closure(name.clone(), is_blocked);
        let is_any = definitions.is_empty() && is_open(&name);
        if is_any {
            names.extend(self.components.all(Space::Type).map(|(name, _)| name.clone()));
        }
        let all = self.concrete_types(&names);
        let contents = union(all.iter().map(|&id| self.graph.types[id].contents.clone()));

        let type_blocks = |method: &str| {
            let is_complex = |part: Part| part.kind() == "complexType";
            !definitions.is_empty()
                && definitions.iter().all(|&part| is_complex(part) && blocks(part, method))
        };
        let named = match names.len() > 1 && ["extension", "restriction"].into_iter().any(type_blocks) {
            true => {
                let names = self.derived.closure(name, |method| is_blocked(method) || type_blocks(method));
                self.concrete_types(&names)
            }
            false => all.clone(),
        };
        let Type { contents: own, text, .. } = &self.graph.types[declared];
        // Deriving from a type with simple content can only narrow its text.
        let is_widest = is_any || !text.is_empty() && text.iter().all(|text| text.name != MIXED);
        let typing = Typing {
            widest: if is_widest { vec![declared] } else { named.clone() },
            named,
            needs_name: own.is_empty(),
            is_open: is_any || own.contains(&self.text) || !self.graph.absent.is_empty(),
            ignores_xsi: false,
        };
        (self.graph.add_typing(typing), contents.into())
    }

    fn concrete_types(&mut self, names: &[Name]) -> Vec<usize> {
        let mut types = union([names.iter().map(|name| self.named_type(name)).collect()]);
        types.retain(|&id| !self.graph.types[id].contents.is_empty());
        types
    }

    fn named_type(&mut self, name: &Name) -> usize {
        if let Some(&known) = self.known.types.get(name) {
            return known;
        }
        let contents = match &self.components.definitions(Space::Type, name)[..] {
            [] if is_open(name) => vec![self.lax],
            [] => vec![self.text],
            definitions => definitions.iter().filter_map(|&definition| self.content_of(definition)).collect(),
        };
        let text = self.texts.of_name(name);
        let id = self.graph.add_type(Type { name: Some(name.clone()), contents, text });
        self.known.types.insert(name.clone(), id);
        id
    }
}
