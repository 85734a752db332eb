//! The text that a type allows, from its bases and facets.

use std::collections::HashMap;
use std::rc::Rc;

use super::XS;
use super::components::{Components, Part, Space};
use super::derive::derivation;
use crate::graph::Name;
use crate::types::{Datatype, Family, enumerated};

/// How many bases are followed before any text counts as possible.
const DEPTH: usize = 100;

/// The name of the text between child elements.
pub const MIXED: &str = "mixed content";

/// What cannot be resolved allows any text: a fault in a part that no path needs must not fail a build.
pub struct Texts<'c> {
    components: &'c Components,
    known: HashMap<usize, Rc<[Datatype]>>,
    /// The definitions that are being read.
    open: Vec<usize>,
}

impl<'c> Texts<'c> {
    pub fn new(components: &'c Components) -> Self {
        Texts { components, known: HashMap::new(), open: Vec::new() }
    }

    pub fn of_name(&mut self, name: &Name) -> Vec<Datatype> {
        let mut definitions = self.components.definitions(Space::Type, name);
        // A redefinition refers to its own name, and means the definition that it replaces.
        definitions.retain(|definition| !self.open.contains(&definition.id));
        if definitions.len() > 1 && definitions.iter().any(|definition| definition.is_redefinition()) {
            definitions.retain(|definition| definition.is_redefinition());
        }
        match definitions[..] {
            [] if name.namespace == XS => vec![built_in(&name.local)],
            [] => vec![Datatype::undeclared(&name.local)],
            _ => distinct(definitions.into_iter().flat_map(|definition| self.of_definition(definition))),
        }
    }

    pub fn of_definition(&mut self, definition: Part<'c>) -> Vec<Datatype> {
        if let Some(known) = self.known.get(&definition.id) {
            return known.to_vec();
        } else if self.open.len() == DEPTH {
            return any();
        }
        self.open.push(definition.id);
        let text = match definition.kind() {
            "simpleType" => self.of_simple(definition),
            _ => self.of_complex(definition),
        };
        self.open.pop();
        self.known.insert(definition.id, text.as_slice().into());
        text
    }

    /// Of the type that a part defines within itself, or else names in `attribute`.
    pub fn of_part(&mut self, part: Part<'c>, attribute: &str) -> Vec<Datatype> {
        match (part.child(&["simpleType"]), part.reference(attribute, Space::Type)) {
            (Some(definition), _) => self.of_definition(definition),
            (None, Ok(Some(name))) => self.of_name(&name),
            _ => any(),
        }
    }

    fn of_simple(&mut self, definition: Part<'c>) -> Vec<Datatype> {
        let Some(part) = definition.child(&["restriction", "list", "union"]) else { return any() };
        let text = match part.kind() {
            "restriction" => restricted(self.of_part(part, "base"), part),
            "list" => {
                let items = self.of_part(part, "itemType");
                let names: Vec<_> = items.iter().map(|item| item.name.as_str()).collect();
                vec![Datatype::list(&format!("list of {}", names.join(" or ")), items)]
            }
            _ => {
                let Ok(names) = part.references("memberTypes", Space::Type) else { return any() };
                let mut members: Vec<_> = names.iter().flat_map(|name| self.of_name(name)).collect();
                for inner in part.children().filter(|child| child.kind() == "simpleType") {
                    members.extend(self.of_definition(inner));
                }
                distinct(members)
            }
        };
        if text.is_empty() { any() } else { text }
    }

    fn of_complex(&mut self, definition: Part<'c>) -> Vec<Datatype> {
        let content = definition.child(&["simpleContent", "complexContent"]);
        match derivation(definition) {
            Some(part) if content.is_some_and(|content| content.kind() == "simpleContent") => {
                let text = restricted(self.of_part(part, "base"), part);
                if text.is_empty() { any() } else { text }
            }
            _ if definition.flag("mixed") || content.is_some_and(|content| content.flag("mixed")) => {
                vec![Datatype::new(MIXED, Family::String)]
            }
            // One that adds only attributes keeps the text of its base.
            Some(part) if part.kind() == "extension" => self.of_part(part, "base"),
            _ => Vec::new(),
        }
    }
}

fn any() -> Vec<Datatype> {
    vec![built_in("anySimpleType")]
}

fn distinct(all: impl IntoIterator<Item = Datatype>) -> Vec<Datatype> {
    let mut kept = Vec::new();
    for datatype in all {
        if !kept.contains(&datatype) {
            kept.push(datatype);
        }
    }
    kept
}

fn built_in(local: &str) -> Datatype {
    let name = format!("xs:{local}");
    let family = match local {
        "anyType" | "anySimpleType" | "anyAtomicType" => return Datatype::undeclared(&name),
        "NMTOKENS" | "IDREFS" => return Datatype::list(&name, vec![built_in(&local[..local.len() - 1])]),
        "ENTITIES" => return Datatype::list(&name, vec![built_in("ENTITY")]),
        "boolean" => Family::Boolean,
        "integer" | "long" | "int" | "short" | "byte" => Family::Integer,
        _ if local.ends_with("Integer") || local.starts_with("unsigned") => Family::Integer,
        "decimal" => Family::Decimal,
        "float" | "double" => Family::Double,
        "base64Binary" => Family::Base64,
        "hexBinary" => Family::Hex,
        "string" => Family::String,
        "normalizedString" | "token" | "anyURI" => Family::Token,
        "language" | "Name" | "NCName" | "NMTOKEN" | "ID" | "IDREF" | "ENTITY" => Family::Word,
        _ => Family::Other,
    };
    Datatype::new(&name, family)
}

/// Applies the facets that bear on spelling.
fn restricted(mut members: Vec<Datatype>, restriction: Part) -> Vec<Datatype> {
    let facets = |kind: &str| -> Vec<_> {
        restriction
            .children()
            .filter(|facet| facet.kind() == kind)
            .filter_map(|facet| facet.raw("value"))
            .collect()
    };
    let (patterns, values) = (facets("pattern"), facets("enumeration"));
    let folds_blanks = facets("whiteSpace").iter().any(|value| value.trim() != "preserve");
    for member in &mut members {
        if folds_blanks && member.family == Family::String {
            member.family = Family::Token;
        }
        let is_number = matches!(member.family, Family::Decimal | Family::Double);
        // The patterns of one restriction are alternatives.
        member.is_integer |= !patterns.is_empty()
            && (is_number || matches!(member.family, Family::String | Family::Token | Family::Word))
            && patterns
                .iter()
                .flat_map(|pattern| pattern.split('|'))
                .all(|branch| is_integer(branch, is_number));
    }
    if values.is_empty() { members } else { enumerated(&members, &values) }
}

/// Whether a pattern plainly admits only one or more ASCII digits. Only a number may have a sign, and only
/// there does `\d` exclude the digits of other scripts.
fn is_integer(pattern: &str, is_number: bool) -> bool {
    let signs = [r"[\-+]?", r"[+\-]?", r"[\-\+]?", r"[\+\-]?", "[-+]?", "[+-]?", r"\-?", "-?", r"\+?"];
    let unsigned = signs.iter().find_map(|sign| pattern.strip_prefix(sign)).filter(|_| is_number);
    let (mut rest, mut has_digit) = (unsigned.unwrap_or(pattern), false);
    let is_digit = |character: char| character.is_ascii_digit();
    while !rest.is_empty() {
        let class = rest.strip_prefix('[').and_then(|rest| rest.split_once(']')).filter(|(class, _)| {
            class.split('-').all(|digits| !digits.is_empty() && digits.chars().all(is_digit))
        });
        let single = rest.strip_prefix(r"\d").filter(|_| is_number).or(rest.strip_prefix(is_digit));
        let Some(after) = class.map(|(_, after)| after).or(single) else { return false };
        let (least, after) = match after.strip_prefix('{').and_then(|after| after.split_once('}')) {
            Some((bounds, after)) => (bounds.split(',').next().and_then(|least| least.parse().ok()), after),
            None => match after.strip_prefix(['?', '*']) {
                Some(after) => (Some(0), after),
                None => (Some(1), after.strip_prefix('+').unwrap_or(after)),
            },
        };
        has_digit |= least > Some(0_u32);
        rest = after;
    }
    has_digit || is_number
}
