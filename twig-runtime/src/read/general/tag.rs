//! Start tags: attributes, their defaults, and the namespaces that they declare.

use std::collections::HashSet;
use std::hash::Hash;

use super::content::{Content, Open};
use super::cursor::{Cursor, Fault, QName, Result, brief, syntax};
use super::dtd::AttributeList;
use super::entities::Written;
use super::namespaces::Namespaces;
use crate::document::index::{NameId, NodeKind};
use crate::document::repair::{Slip, SlipKind, UNDECLARED};
use crate::error::ErrorKind;
use crate::steps::step;

/// An attribute that waits until all of its tag's namespaces are known.
struct Attribute<'t> {
    name: QName<'t>,
    at: usize,
    /// Its place in the output.
    start: u32,
}

/// The state of one tag, kept for its allocations.
#[derive(Default)]
pub(super) struct Scratch<'t> {
    attributes: Vec<Attribute<'t>>,
    written: Seen<&'t str>,
    expanded: Seen<NameId>,
    value: String,
}

/// A set that is a list while it is small, as that of a tag's attributes nearly always is.
#[derive(Default)]
pub(super) struct Seen<T> {
    few: Vec<T>,
    many: Option<HashSet<T>>,
}

impl<T: Eq + Hash> Seen<T> {
    pub fn clear(&mut self) {
        self.few.clear();
        self.many = None;
    }

    /// Tells whether `item` is new.
    pub fn insert(&mut self, item: T) -> bool {
        step!(1 + self.few.len());
        if self.few.contains(&item) {
            return false;
        }
        if self.few.len() == 16 {
            return self.many.get_or_insert_default().insert(item);
        }
        self.few.push(item);
        true
    }
}

impl<'t> Content<'t> {
    /// Reads a start tag or an empty-element tag, from its `<`.
    pub(super) fn start_tag(&mut self, cursor: &mut Cursor<'t>) -> Result<()> {
        let (at, start) = (cursor.at, self.output.offset(cursor.at));
        cursor.at += 1;
        let name = cursor.qname("an element's name after `<` (in text, write `&lt;`)")?;
        let options = self.entities.options;
        if self.open.len() >= options.limits.depth {
            let cause = format!(
                "elements nest deeper than the limit of {}; `ParseOptions::max_depth` raises it",
                options.limits.depth - usize::from(options.is_wrapped)
            );
            return Err(Fault::new(ErrorKind::Limit, at, cause));
        }
        self.open.push(Open { name: name.whole, at });
        self.scratch.attributes.clear();
        self.scratch.written.clear();

        let spent = self.entities.budget.total;
        let declared = self.dtd.attribute_lists.get(name.whole);
        while cursor.spaces() && !matches!(cursor.peek(), Some(b'>' | b'/')) {
            self.attribute(cursor, declared)?;
        }
        let (end, is_empty) = (cursor.at, cursor.eat("/"));
        if !cursor.eat(">") {
            return cursor.expected(if is_empty {
                "`>` after `/`"
            } else {
                "a space, `>` or `/>` in the tag"
            });
        }
        for (name, value) in declared.map_or(&[][..], |list| &list.defaults) {
            if self.scratch.written.insert(name) {
                self.default_attribute(QName::split(name), value, at, end)?;
            }
        }

        let element = self.resolve(NodeKind::Element, name, at + 1, end)?;
        self.builder.open(element, start);
        self.index_attributes(end)?;
        if is_empty {
            self.close();
        } else if let added @ 1.. = self.entities.budget.total - spent {
            self.entities.budget.hold(self.open.len(), added).map_err(Fault::limit(at))?;
        }
        Ok(())
    }

    fn attribute(&mut self, cursor: &mut Cursor<'t>, declared: Option<&AttributeList>) -> Result<()> {
        let (at, start) = (cursor.at, self.output.offset(cursor.at));
        let name = cursor.qname("an attribute's name, `>` or `/>`")?;
        cursor.spaces();
        if !cursor.eat("=") {
            return cursor.expected(&format!("`=` and a value for the attribute `{}`", brief(name.whole)));
        }
        cursor.spaces();
        let literal = match cursor.quoted("an attribute's value") {
            // The quote is missing rather than cut off, which the `<` will show.
            Err(fault) if fault.kind == ErrorKind::Truncated && cursor.rest().contains('<') => {
                Cursor::new(cursor.text, cursor.at + 1)
            }
            literal => literal?,
        };
        if !self.scratch.written.insert(name.whole) {
            return syntax(at, format!("the attribute `{}` is given twice", brief(name.whole)));
        }

        let raw = !self.in_entity();
        let value = &mut self.scratch.value;
        let is_tokenized = declared.is_some_and(|list| list.is_tokenized(name.whole));
        self.entities.write_value(Written { at, literal, raw, is_tokenized }, value, &mut self.output)?;
        match Namespaces::declared_by(name) {
            Some(prefix) => self.namespaces.bind(prefix, value, self.open.len(), at)?,
            None => self.scratch.attributes.push(Attribute { name, at, start }),
        }
        Ok(())
    }

    /// Adds an attribute to the tag that starts `at` and has its `>` or `/>` at `end`.
    fn default_attribute(&mut self, name: QName<'t>, value: &str, at: usize, end: usize) -> Result<()> {
        self.entities.charge_default(name.whole, value, at)?;
        let start = self.output.insert_attribute(end, name.whole, value);
        match Namespaces::declared_by(name) {
            Some(prefix) => self.namespaces.bind(prefix, value, self.open.len(), at)?,
            None => self.scratch.attributes.push(Attribute { name, at, start }),
        }
        Ok(())
    }

    /// The number of a name that stands `at`, in the tag that has its `>` or `/>` at `end`.
    #[inline]
    fn resolve(&mut self, kind: NodeKind, name: QName<'t>, at: usize, end: usize) -> Result<NameId> {
        match self.namespaces.resolve(kind, name, at) {
            Err(fault) if name.prefix != "xmlns" => self.declare(name.prefix, fault, end)?,
            resolved => return resolved,
        }
        self.namespaces.resolve(kind, name, at)
    }

    /// Repairs the `fault` of an undeclared prefix.
    #[cold]
    fn declare(&mut self, prefix: &'t str, fault: Box<Fault>, end: usize) -> Result<()> {
        let (at, name, uri) = (fault.at, format!("xmlns:{prefix}"), format!("{UNDECLARED}{prefix}"));
        let slip = Slip { at: at as u32, kind: SlipKind::Prefix(brief(prefix).into()) };
        self.entities.repair(|| fault, "makes one up", slip, name.len() + uri.len() + " =''".len())?;
        self.output.insert_attribute(end, &name, &uri);
        self.namespaces.bind(prefix, &uri, self.open.len(), at)
    }

    fn index_attributes(&mut self, end: usize) -> Result<()> {
        self.scratch.expanded.clear();
        for index in 0..self.scratch.attributes.len() {
            let Attribute { name, at, start } = self.scratch.attributes[index];
            let id = self.resolve(NodeKind::Attribute, name, at, end)?;
            if !name.prefix.is_empty() && !self.scratch.expanded.insert(id) {
                let cause = format!(
                    "the attribute `{}` is given twice, under two prefixes for one namespace",
                    brief(name.whole)
                );
                return Err(Fault::new(ErrorKind::Namespace, at, cause));
            }
            self.builder.leaf(id, start);
        }
        Ok(())
    }
}
