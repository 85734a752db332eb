//! What may stand in for what: derived types through `xsi:type`, and elements through substitution groups.

use std::collections::{BTreeMap, HashSet};
use std::sync::LazyLock;

use super::XS;
use super::components::{Components, Part, Space};
use crate::graph::Name;

/// Each built-in type, followed by those that restrict it.
const BUILT_IN: &[&str] = &[
    "anyType anySimpleType",
    "anySimpleType anyAtomicType NMTOKENS IDREFS ENTITIES error",
    "anyAtomicType string boolean decimal float double duration dateTime time date gYearMonth gYear gMonthDay \
     gDay gMonth hexBinary base64Binary anyURI QName NOTATION",
    "string normalizedString",
    "normalizedString token",
    "token language Name NMTOKEN",
    "Name NCName",
    "NCName ID IDREF ENTITY",
    "decimal integer",
    "integer nonPositiveInteger long nonNegativeInteger",
    "nonPositiveInteger negativeInteger",
    "long int",
    "int short",
    "short byte",
    "nonNegativeInteger positiveInteger unsignedLong",
    "unsignedLong unsignedInt",
    "unsignedInt unsignedShort",
    "unsignedShort unsignedByte",
    "duration yearMonthDuration dayTimeDuration",
    "dateTime dateTimeStamp",
];

pub fn is_built_in(local: &str) -> bool {
    static NAMES: LazyLock<HashSet<&str>> =
        LazyLock::new(|| BUILT_IN.iter().flat_map(|family| family.split(' ')).collect());
    NAMES.contains(local)
}

pub fn built_in(local: &str) -> Name {
    Name { namespace: XS.to_owned(), local: local.to_owned() }
}

/// Whether a type without a definition allows anything: all do but the built-in simple ones.
pub fn is_open(name: &Name) -> bool {
    name.namespace != XS || name.local == "anyType"
}

/// The `extension` or `restriction` of a complex type.
pub fn derivation(complex_type: Part) -> Option<Part> {
    complex_type.child(&["complexContent", "simpleContent"])?.child(&["extension", "restriction"])
}

/// Whether an element or a complex type forbids stand-ins that come about by `method`.
pub fn blocks(element: Part, method: &str) -> bool {
    let blocked = element.get("block").or(element.root().get("blockDefault")).unwrap_or_default();
    blocked.split_whitespace().any(|word| word == method || word == "#all")
}

/// From a name to those that may directly stand in for it, each with its method.
#[derive(Default)]
pub struct StandIns(BTreeMap<Name, Vec<(Name, &'static str)>>);

impl StandIns {
    pub fn of_types(components: &Components) -> Result<Self, String> {
        let mut all = StandIns::default();
        for (base, derived) in BUILT_IN.iter().filter_map(|family| family.split_once(' ')) {
            derived.split(' ').for_each(|local| all.add(built_in(base), built_in(local), "restriction"));
        }
        for (name, definition) in components.all(Space::Type) {
            if definition.kind() == "simpleType" {
                all.add_simple(name, definition)?;
            } else if let Some(derivation) = derivation(definition)
                && let Some(base) = derivation.reference("base", Space::Type)?
            {
                let method = if derivation.kind() == "extension" { "extension" } else { "restriction" };
                all.add(base, name.clone(), method);
            }
        }
        Ok(all)
    }

    fn add_simple(&mut self, name: &Name, definition: Part) -> Result<(), String> {
        self.add(built_in("anySimpleType"), name.clone(), "restriction");
        let mut pending = vec![definition];
        while let Some(part) = pending.pop() {
            if let Some(base) = part.reference("base", Space::Type)? {
                self.add(base, name.clone(), "restriction");
            }
            for member in part.references("memberTypes", Space::Type)? {
                self.add(name.clone(), member, "restriction");
            }
            pending.extend(
                part.children()
                    .filter(|child| matches!(child.kind(), "restriction" | "union" | "simpleType")),
            );
        }
        Ok(())
    }

    pub fn of_elements(components: &Components) -> Result<Self, String> {
        let mut all = StandIns::default();
        for (name, element) in components.all(Space::Element) {
            for head in element.references("substitutionGroup", Space::Element)? {
                all.add(head, name.clone(), "substitution");
            }
        }
        Ok(all)
    }

    fn add(&mut self, original: Name, stand_in: Name, method: &'static str) {
        self.0.entry(original).or_default().push((stand_in, method));
    }

    /// The names that have stand-ins.
    pub fn originals(&self) -> impl Iterator<Item = &Name> {
        self.0.keys()
    }

    /// The name, and all that may stand in for it by methods that are not blocked.
    pub fn closure(&self, name: Name, blocked: impl Fn(&str) -> bool) -> Vec<Name> {
        let (mut names, mut seen, mut next) = (vec![&name], HashSet::new(), 0);
        while let Some(&original) = names.get(next) {
            for (stand_in, method) in self.0.get(original).into_iter().flatten() {
                if !blocked(method) && *stand_in != name && seen.insert(stand_in) {
                    names.push(stand_in);
                }
            }
            next += 1;
        }
        names.into_iter().cloned().collect()
    }
}
