//! Reads a DTD, as a schema or as the DOCTYPE of another file.

mod build;
mod parse;
mod text;

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::rc::Rc;

use quick_xml::escape::{resolve_xml_entity, unescape};

use super::file::{File, Files};
use super::graph::Graph;
use text::DtdText;

/// The most entities that may lie within each other.
const ENTITY_DEPTH: usize = 40;
/// The most bytes that the entities of one file may expand to.
const ENTITY_BYTES: usize = 16 << 20;

/// The declarations that bear on paths. Names are as written, with their prefixes.
#[derive(Default)]
pub struct Dtd {
    elements: BTreeMap<String, Model>,
    /// By element.
    pub attributes: BTreeMap<String, Vec<Attribute>>,
    /// The general entities.
    pub entities: HashMap<String, Entity>,
    /// Whether some part was not at hand.
    pub partial: bool,
    /// That part may have declared attributes.
    lacks_module: bool,
    skipped: Vec<String>,
}

enum Model {
    Empty,
    Any,
    /// These elements, and text: blank space is valid between elements too.
    Children(Vec<Item>),
}

/// A group or a name in a content model. A group comes before its items.
#[derive(Default)]
struct Item {
    group: Option<usize>,
    name: Option<String>,
    is_choice: bool,
    is_optional: bool,
    repeats: bool,
}

pub struct Attribute {
    pub name: String,
    pub default: Option<String>,
    /// Its keyword, which is `NMTOKEN` for an enumeration.
    kind: &'static str,
    values: Option<Vec<String>>,
    fixed: bool,
    is_required: bool,
}

#[derive(Clone)]
pub enum Entity {
    Internal(Rc<str>),
    /// It has a path if the reference is local, or a catalog lists it.
    External {
        reference: String,
        public: Option<String>,
        path: Option<PathBuf>,
    },
}

/// Reads a file of declarations. A part that is not at hand must be one that nothing else needs, such as
/// a set of character entities.
pub fn read(file: &Rc<File>, files: &mut Files, graph: &mut Graph) -> Result<(), String> {
    let dtd = parse::schema(DtdText::new(file, 0, files, false))?;
    if dtd.elements.is_empty() {
        return Err(file.fault(0, "it declares no element; a schema is a DTD or an XSD"));
    }
    build::add(&dtd, graph);
    graph.lacking.extend(dtd.skipped.iter().map(|reference| format!("`{reference}`")));
    Ok(())
}

/// Reads the DOCTYPE at `offset`, with those of its external parts that are at hand.
pub fn read_doctype(file: &Rc<File>, offset: usize, files: &mut Files) -> Result<Dtd, String> {
    parse::doctype(DtdText::new(file, offset, files, true))
}

/// Counts an entity's text against the limits, which stop one that refers to itself or multiplies.
pub fn spend(expanded: &mut usize, text: &str, depth: usize) -> Result<(), String> {
    // Even an empty one takes time.
    *expanded += text.len().max(32);
    if depth >= ENTITY_DEPTH {
        Err(format!("an entity refers to itself, or entities nest more than {ENTITY_DEPTH} deep"))
    } else if *expanded > ENTITY_BYTES {
        Err(format!("entities expand to more than {} MiB", ENTITY_BYTES >> 20))
    } else {
        Ok(())
    }
}

/// The character that `&name;` stands for, where the name starts with `#`.
fn character(name: &str) -> Result<String, String> {
    let reference = format!("&{name};");
    unescape(&reference).map(String::from).map_err(|_| format!("`{reference}` is not a character"))
}

impl Dtd {
    /// Replaces the references in the value of an attribute.
    pub fn attribute_value(&self, raw: &str, expanded: &mut usize, depth: usize) -> Result<String, String> {
        let mut parts = raw.split('&');
        let mut value = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let (name, rest) = part.split_once(';').ok_or("`&` in a value must be written `&amp;`")?;
            match (resolve_xml_entity(name), self.entities.get(name)) {
                _ if name.starts_with('#') => value += &character(name)?,
                (Some(predefined), _) => value += predefined,
                (None, Some(Entity::Internal(text))) => {
                    spend(expanded, text, depth)?;
                    value += &self.attribute_value(text, expanded, depth + 1)?;
                }
                (None, None) if self.partial => {}
                (None, _) => return Err(format!("the entity `&{name};` is not declared")),
            }
            value += rest;
        }
        Ok(value)
    }
}
