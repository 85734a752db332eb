//! The DTD: its entities and attribute lists are kept, and the rest is checked for syntax.

mod declarations;
mod parameters;
mod subset;

use std::cell::Cell;

pub(super) use subset::DtdReader;

use crate::document::bytes::find_any;
use crate::document::index::Table;
use crate::steps::step;

/// What a DTD says that changes how a document reads. Of two declarations, the first holds.
#[derive(Default)]
pub(super) struct Dtd {
    pub entities: Declared<Entity>,
    /// By the element's name as written.
    pub attribute_lists: Declared<AttributeList>,
}

pub(super) enum Entity {
    Internal(Replacement),
    External,
    Unparsed,
    /// Declared where a standalone document may not rely on it.
    NotStandalone,
}

pub(super) struct Replacement {
    pub text: String,
    /// Whether the text can be copied into content as it is.
    pub is_plain: bool,
    /// Whether it is being read.
    pub is_active: Cell<bool>,
}

impl Replacement {
    pub fn new(text: String) -> Self {
        let is_plain = find_any(*b"<>&\r", text.as_bytes(), 0) == text.len();
        Replacement { text, is_plain, is_active: false.into() }
    }
}

#[derive(Default)]
pub(super) struct AttributeList {
    /// Each declared attribute, and whether its type is other than CDATA.
    pub tokenized: Declared<bool>,
    /// Names and normalised values, in the order of declaration.
    pub defaults: Vec<(String, String)>,
}

/// How a tag can read otherwise than it is written.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Effect {
    None,
    /// Its values may lose spaces.
    Tokens,
    /// It may also gain attributes.
    Defaults,
}

impl AttributeList {
    pub fn effect(&self) -> Effect {
        if !self.defaults.is_empty() {
            Effect::Defaults
        } else if self.tokenized.iter().any(|(_, &is_tokenized)| is_tokenized) {
            Effect::Tokens
        } else {
            Effect::None
        }
    }

    pub fn is_tokenized(&self, attribute: &str) -> bool {
        self.tokenized.get(attribute) == Some(&true)
    }
}

/// A map from names, on the table that is made for them.
pub(super) struct Declared<T> {
    names: Table,
    values: Vec<T>,
}

impl<T> Default for Declared<T> {
    fn default() -> Self {
        Declared { names: Table::new(16), values: Vec::new() }
    }
}

impl<T> Declared<T> {
    #[inline]
    pub fn get(&self, name: impl AsRef<[u8]>) -> Option<&T> {
        step!();
        self.values.first()?;
        self.values.get(self.names.find(name.as_ref(), 0)? as usize)
    }

    /// The value of `name`, which is `new` only if it had none.
    pub fn declare(&mut self, name: &str, new: impl FnOnce() -> T) -> &mut T {
        let id = self.names.intern(name, 0) as usize;
        if id == self.values.len() {
            self.values.reserve(if id == 0 { 16 } else { 1 });
            self.values.push(new());
        }
        &mut self.values[id]
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &T)> {
        self.values.iter().zip(0..).map(|(value, id)| {
            step!();
            (self.names.text(id), value)
        })
    }
}
