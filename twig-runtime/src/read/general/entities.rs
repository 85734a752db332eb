//! What references stand for, and what expanding them may cost.

use std::cell::Cell;

use super::cursor::{Cursor, Fault, Reference, Result, brief, is_char, syntax};
use super::dtd::{Dtd, Entity, Replacement};
use super::output::Output;
use crate::document::repair::{Slip, SlipKind};
use crate::document::write::escape;
use crate::error::ErrorKind;
use crate::read::ParseOptions;
use crate::read::budget::Budget;
use crate::steps::step;

/// The bytes at which an attribute's value may stop being what is written.
const ENDS_PLAIN: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0);
    while byte < 256 {
        table[byte] = matches!(byte as u8, b'&' | b'<' | 0..b' ' | 0xEF);
        byte += 1;
    }
    table
};

pub(super) enum Meaning<'t> {
    /// A character reference or a predefined entity, which needs no DTD to be read.
    Char(char),
    /// The characters of an HTML entity, or those that a repair gives.
    Literal(&'t str),
    /// What references to a pair of surrogates were meant as.
    Joined(char),
    /// A declared entity, whose replacement text must be read in turn, and then left.
    Entity { name: &'t str, text: &'t str },
}

/// An attribute as it stands in a tag.
pub(super) struct Written<'t> {
    pub at: usize,
    pub literal: Cursor<'t>,
    /// It is not from an entity.
    pub raw: bool,
    pub is_tokenized: bool,
}

/// An entity that is being expanded. An error ends that too.
struct Active<'t>(&'t Cell<bool>);

impl Drop for Active<'_> {
    fn drop(&mut self) {
        self.0.set(false);
    }
}

/// Resolves references, and knows which entities are being expanded.
pub(super) struct Entities<'t> {
    dtd: &'t Dtd,
    pub options: &'t ParseOptions,
    pub budget: &'t mut Budget,
    active: Vec<Active<'t>>,
    /// Where the document refers to the outermost of those.
    reference: usize,
    /// Nothing is repaired in a DTD.
    in_root: bool,
    pub slips: Vec<Slip>,
}

impl<'t> Entities<'t> {
    pub fn new(dtd: &'t Dtd, options: &'t ParseOptions, budget: &'t mut Budget, in_root: bool) -> Self {
        Entities { dtd, options, budget, active: Vec::new(), reference: 0, in_root, slips: Vec::new() }
    }

    /// Notes the repair of `fault`, which adds `bytes` to the text. Without that option it is an error, whose
    /// message says how the option `reads` it.
    pub fn repair(
        &mut self,
        fault: impl FnOnce() -> Box<Fault>,
        reads: &str,
        slip: Slip,
        bytes: usize,
    ) -> Result<()> {
        if self.in_root && self.options.repair {
            return self.note(slip, bytes);
        }
        let mut fault = fault();
        if self.in_root {
            fault.cause.extend(["; `ParseOptions::repair` ", reads]);
        }
        Err(fault)
    }

    fn note(&mut self, Slip { at, kind }: Slip, bytes: usize) -> Result<()> {
        self.slips.push(Slip { at: if self.active.is_empty() { at } else { self.reference as u32 }, kind });
        self.spend(bytes, at as usize, self.active.is_empty())
    }

    /// What stands for a forbidden character, which only `repair` lets the reader meet.
    pub fn replace_character(&mut self, code: u32, at: usize) -> Result<&'static str> {
        self.note(Slip { at: at as u32, kind: SlipKind::Character(code) }, 2).map(|()| "\u{FFFD}")
    }

    /// Reads on after the `&` at `at`, which starts no right reference.
    #[cold]
    fn bad_reference(
        &mut self,
        cursor: &mut Cursor<'t>,
        at: usize,
        fault: Box<Fault>,
    ) -> Result<Meaning<'t>> {
        let (kind, reads, meaning, len, added) = match code(&cursor.text[at..]) {
            None => (SlipKind::Ampersand, "reads it as text", Meaning::Literal("&"), 1, "amp;".len()),
            Some((first, len)) => match code(&cursor.text[at + len..]).and_then(|next| joined(first, next)) {
                Some((c, more)) => {
                    (SlipKind::Surrogates, "joins the pair", Meaning::Joined(c), len + more, 0)
                }
                None => {
                    (SlipKind::Character(first), "reads it as U+FFFD", Meaning::Literal("\u{FFFD}"), len, 0)
                }
            },
        };
        self.repair(|| fault, reads, Slip { at: at as u32, kind }, added)?;
        cursor.at = at + len;
        Ok(meaning)
    }

    /// Reads the reference at `cursor`.
    pub fn resolve(&mut self, cursor: &mut Cursor<'t>) -> Result<Meaning<'t>> {
        let at = cursor.at;
        let reference = match cursor.reference() {
            Ok(reference) => reference,
            Err(fault) => return self.bad_reference(cursor, at, fault),
        };
        let name = match reference {
            Reference::Char(c) => return Ok(Meaning::Char(c)),
            Reference::Entity("lt") => return Ok(Meaning::Char('<')),
            Reference::Entity("gt") => return Ok(Meaning::Char('>')),
            Reference::Entity("amp") => return Ok(Meaning::Char('&')),
            Reference::Entity("apos") => return Ok(Meaning::Char('\'')),
            Reference::Entity("quot") => return Ok(Meaning::Char('"')),
            Reference::Entity(name) => name,
        };
        let entity = self.dtd.entities.get(name);
        let problem = match entity {
            Some(Entity::Internal(Replacement { text, is_active, .. })) if !is_active.replace(true) => {
                self.active.push(Active(is_active));
                if self.active.len() == 1 {
                    self.reference = at;
                }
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
        let fault = || Fault::new(ErrorKind::Entity, at, format!("the entity `&{};` {problem}", brief(name)));
        if !matches!(entity, None | Some(Entity::External)) {
            return Err(fault());
        }
        let slip = Slip { at: at as u32, kind: SlipKind::Entity(brief(name).into()) };
        self.repair(fault, "keeps it as written", slip, "amp;".len())?;
        Ok(Meaning::Literal(&cursor.text[at..cursor.at]))
    }

    /// The text of the entity `name`, if it is plain and the budget has room. The document refers to it `at`.
    #[inline]
    pub fn plain(&mut self, name: &[u8], at: usize) -> Option<&'t str> {
        let Entity::Internal(Replacement { text, is_plain: true, .. }) = self.dtd.entities.get(name)? else {
            return None;
        };
        self.spend(text.len() + Budget::OVERHEAD, at, true).ok().map(|()| text.as_str())
    }

    /// Charges for one use of a default attribute.
    pub fn charge_default(&mut self, name: &str, value: &str, at: usize) -> Result<()> {
        self.spend(name.len() + value.len() + Budget::OVERHEAD, at, self.active.is_empty())?;
        self.charge_escapes(value, at)
    }

    /// Charges for what escaping adds to `text` in the expanded copy, if the options count that.
    pub fn charge_escapes(&mut self, text: &str, at: usize) -> Result<()> {
        if !self.options.expansion.counts_escapes {
            return Ok(());
        }
        step!(text.len());
        let added = text.chars().filter_map(escape).map(|escaped| escaped.len() - 1).sum();
        self.spend(added, at, self.active.is_empty())
    }

    #[inline]
    fn spend(&mut self, bytes: usize, at: usize, is_in_document: bool) -> Result<()> {
        if is_in_document {
            self.budget.reach(at);
        }
        self.budget.spend(bytes).map_err(Fault::limit(at))
    }

    /// Ends the innermost entity.
    pub fn leave(&mut self) {
        self.active.pop();
    }

    /// Sets `value` to that of an attribute, and writes it out if it could not be read without the DTD.
    pub fn write_value(
        &mut self,
        written: Written<'t>,
        value: &mut String,
        output: &mut Output<'_>,
    ) -> Result<()> {
        let Written { at, literal, raw, is_tokenized } = written;
        value.clear();
        let differs = self.attribute_value(literal, raw, value)? | (is_tokenized && collapse_spaces(value));
        if differs || !raw && literal.rest().contains('\r') {
            self.charge_escapes(value, at)?;
            output.replace(literal.at..literal.text.len(), value);
        }
        Ok(())
    }

    /// Appends an attribute's normalised value (XML 1.0, 3.3.3) to `value`, and tells whether that
    /// took a repair, or an entity other than the predefined ones. In `raw` text, CR LF is still one line end.
    pub fn attribute_value(&mut self, mut cursor: Cursor<'t>, raw: bool, value: &mut String) -> Result<bool> {
        // The entities being read, each with the place of its reference and the text that follows.
        let mut outer: Vec<(&str, usize, Cursor<'_>)> = Vec::new();
        let mut expanded = false;
        loop {
            let rest = cursor.rest();
            let plain = rest.bytes().position(|byte| ENDS_PLAIN[usize::from(byte)]).unwrap_or(rest.len());
            step!(plain);
            value.push_str(&rest[..plain]);
            cursor.at += plain;
            let at = cursor.at;
            let meaning = match cursor.peek() {
                Some(b'&') => self.resolve(&mut cursor),
                Some(b'<') => {
                    syntax(at, "`<` in an attribute value must be written `&lt;`; or a quote is missing")
                }
                Some(b'\t' | b'\n' | b'\r') => {
                    cursor.at += if raw && outer.is_empty() && cursor.sees("\r\n") { 2 } else { 1 };
                    Ok(Meaning::Char(' '))
                }
                Some(_) => {
                    let c = cursor.rest().chars().next().unwrap_or_default();
                    cursor.at += c.len_utf8();
                    if is_char(c) {
                        Ok(Meaning::Char(c))
                    } else {
                        self.replace_character(c.into(), at).map(Meaning::Literal)
                    }
                }
                None => {
                    let Some((.., after)) = outer.pop() else { return Ok(expanded) };
                    self.leave();
                    cursor = after;
                    continue;
                }
            };
            match meaning {
                Ok(Meaning::Char(c)) => value.push(c),
                Ok(Meaning::Joined(c)) => {
                    expanded = true;
                    value.push(c);
                }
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

/// The number in the character reference that starts `text`, and the reference's length.
fn code(text: &str) -> Option<(u32, usize)> {
    let (radix, digits) =
        text.strip_prefix("&#x").map(|rest| (16, rest)).or(text.strip_prefix("&#").map(|rest| (10, rest)))?;
    let (digits, rest) = digits.split_at(digits.find(|c: char| !c.is_digit(radix))?);
    step!(digits.len());
    Some((u32::from_str_radix(digits, radix).ok()?, text.len() - rest.strip_prefix(';')?.len()))
}

/// Programs that hold text as UTF-16 write an emoji as two references.
fn joined(first: u32, (second, len): (u32, usize)) -> Option<(char, usize)> {
    let c = char::decode_utf16([first.try_into().ok()?, second.try_into().ok()?]).next()?.ok()?;
    (c.len_utf16() == 2).then_some((c, len))
}

/// The further normalisation of an attribute that is not CDATA. Tells whether it changed anything.
pub(super) fn collapse_spaces(value: &mut String) -> bool {
    step!(value.len());
    let changes = value.starts_with(' ') || value.ends_with(' ') || value.contains("  ");
    if changes {
        *value = value.split(' ').filter(|token| !token.is_empty()).collect::<Vec<_>>().join(" ");
    }
    changes
}
