//! What references stand for, and what expanding them may cost.

use std::collections::HashSet;

use super::cursor::{Cursor, Fault, Reference, Result, brief, syntax};
use super::dtd::{Dtd, Entity};
use super::output::escape;
use crate::error::ErrorKind;
use crate::read::ParseOptions;
use crate::read::budget::Budget;

pub(super) enum Meaning<'t> {
    /// A character reference or a predefined entity, which needs no DTD to be read.
    Char(char),
    /// The characters of an HTML entity.
    Literal(&'static str),
    /// A declared entity, whose replacement text must be read in turn, and then left.
    Entity { name: &'t str, text: &'t str },
}

/// Resolves references, and knows which entities are being expanded.
pub(super) struct Entities<'t> {
    dtd: &'t Dtd,
    options: &'t ParseOptions,
    pub budget: &'t mut Budget,
    active: HashSet<&'t str>,
}

impl<'t> Entities<'t> {
    pub fn new(dtd: &'t Dtd, options: &'t ParseOptions, budget: &'t mut Budget) -> Self {
        Entities { dtd, options, budget, active: HashSet::new() }
    }

    /// Reads the reference at `cursor`.
    pub fn resolve(&mut self, cursor: &mut Cursor<'t>) -> Result<Meaning<'t>> {
        let at = cursor.at;
        let name = match cursor.reference()? {
            Reference::Char(c) => return Ok(Meaning::Char(c)),
            Reference::Entity("lt") => return Ok(Meaning::Char('<')),
            Reference::Entity("gt") => return Ok(Meaning::Char('>')),
            Reference::Entity("amp") => return Ok(Meaning::Char('&')),
            Reference::Entity("apos") => return Ok(Meaning::Char('\'')),
            Reference::Entity("quot") => return Ok(Meaning::Char('"')),
            Reference::Entity(name) => name,
        };
        let problem = match self.dtd.entities.get(name) {
            Some(Entity::Internal(text)) if self.active.insert(name) => {
                self.spend(text.len() + Budget::OVERHEAD, at, self.active.len() == 1)?;
                return Ok(Meaning::Entity { name, text });
            }
            Some(Entity::Internal(_)) => "refers to itself",
            Some(Entity::External) => "is in another file, and no file that a document names is opened",
            Some(Entity::Unparsed) => "is unparsed data (NDATA), which cannot be referred to",
            Some(Entity::NotStandalone) => {
                "is declared in a parameter entity, which `standalone=\"yes\"` forbids"
            }
            None => match self.options.html_entity.and_then(|find| find(name)) {
                Some(characters) => return Ok(Meaning::Literal(characters)),
                None => {
                    "is not declared; pass the text of the DTD that declares it to `ParseOptions::dtd`, \
                     or, if it is one of HTML's, turn on `ParseOptions::html_entities`"
                }
            },
        };
        Err(Fault::new(ErrorKind::Entity, at, format!("the entity `&{};` {problem}", brief(name))))
    }

    /// Charges for one use of a default attribute.
    pub fn charge_default(&mut self, bytes: usize, at: usize) -> Result<()> {
        self.spend(bytes + Budget::OVERHEAD, at, self.active.is_empty())
    }

    /// Charges for what escaping adds to `text` in the expanded copy, if the options count that.
    pub fn charge_escapes(&mut self, text: &str, at: usize) -> Result<()> {
        if !self.options.expansion.counts_escapes {
            return Ok(());
        }
        let added = text.chars().filter_map(escape).map(|escaped| escaped.len() - 1).sum();
        self.spend(added, at, self.active.is_empty())
    }

    fn spend(&mut self, bytes: usize, at: usize, is_in_document: bool) -> Result<()> {
        if is_in_document {
            self.budget.reach(at);
        }
        self.budget.spend(bytes).map_err(Fault::limit(at))
    }

    pub fn leave(&mut self, name: &str) {
        self.active.remove(name);
    }

    /// Appends an attribute's normalised value (XML 1.0, 3.3.3) to `value`, and tells whether that
    /// took an entity other than the predefined ones. In `raw` text, CR LF is still one line end.
    pub fn attribute_value(&mut self, mut cursor: Cursor<'t>, raw: bool, value: &mut String) -> Result<bool> {
        // The entities being read, each with the place of its reference and the text that follows.
        let mut outer: Vec<(&str, usize, Cursor<'_>)> = Vec::new();
        let mut expanded = false;
        loop {
            let rest = cursor.rest();
            let plain =
                rest.bytes().position(|byte| matches!(byte, b'&' | b'<' | 0..b' ')).unwrap_or(rest.len());
            value.push_str(&rest[..plain]);
            cursor.at += plain;
            let at = cursor.at;
            let meaning = match cursor.peek() {
                Some(b'&') => self.resolve(&mut cursor),
                Some(b'<') => {
                    syntax(at, "`<` in an attribute value must be written `&lt;`; or a quote is missing")
                }
                Some(_) => {
                    cursor.at += if raw && outer.is_empty() && cursor.sees("\r\n") { 2 } else { 1 };
                    Ok(Meaning::Char(' '))
                }
                None => {
                    let Some((name, _, after)) = outer.pop() else { return Ok(expanded) };
                    self.leave(name);
                    cursor = after;
                    continue;
                }
            };
            match meaning {
                Ok(Meaning::Char(c)) => value.push(c),
                Ok(Meaning::Literal(characters)) => {
                    expanded = true;
                    value.push_str(characters);
                }
                Ok(Meaning::Entity { name, text }) => {
                    expanded = true;
                    outer.push((name, at, std::mem::replace(&mut cursor, Cursor::new(text, 0))));
                }
                Err(fault) => {
                    return Err(match outer.last() {
                        Some((name, ..)) => fault.within('&', name, outer[0].1),
                        None => fault,
                    });
                }
            }
        }
    }
}

/// The further normalisation of an attribute that is not CDATA. Tells whether it changed anything.
pub(super) fn collapse_spaces(value: &mut String) -> bool {
    let changes = value.starts_with(' ') || value.ends_with(' ') || value.contains("  ");
    if changes {
        *value = value.split(' ').filter(|token| !token.is_empty()).collect::<Vec<_>>().join(" ");
    }
    changes
}
