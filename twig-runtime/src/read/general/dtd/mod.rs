//! The DTD: its entities and attribute lists are kept, and the rest is checked for syntax.

mod declarations;
mod parameters;
mod subset;

use std::collections::HashMap;

pub(super) use subset::DtdReader;

/// What a DTD says that changes how a document reads. Of two declarations, the first holds.
#[derive(Default)]
pub(super) struct Dtd {
    pub entities: HashMap<String, Entity>,
    /// By the element's name as written.
    pub attribute_lists: HashMap<String, AttributeList>,
}

pub(super) enum Entity {
    /// With its replacement text.
    Internal(String),
    External,
    Unparsed,
    /// Declared where a standalone document may not rely on it.
    NotStandalone,
}

#[derive(Default)]
pub(super) struct AttributeList {
    /// Each declared attribute, and whether its type is other than CDATA.
    pub tokenized: HashMap<String, bool>,
    /// Names and normalised values, in the order of declaration.
    pub defaults: Vec<(String, String)>,
}
