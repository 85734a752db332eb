//! The four markup declarations.

use super::parameters::INSIDE_DECLARATION;
use super::{DtdReader, Entity, Replacement};
use crate::error::ErrorKind;
use crate::read::general::cursor::{Cursor, Result, syntax};
use crate::read::general::entities::{Entities, collapse_spaces};

impl DtdReader<'_> {
    /// Reads one declaration; `nested` if it comes from a parameter entity, or has had those expanded.
    pub(super) fn declaration(&mut self, cursor: &mut Cursor<'_>, nested: bool) -> Result<()> {
        self.by_keyword(cursor, nested).map_err(|mut fault| {
            if fault.kind == ErrorKind::Syntax && !self.external && cursor.text[fault.at..].starts_with('%') {
                fault.cause = INSIDE_DECLARATION.to_owned();
            }
            fault
        })
    }

    fn by_keyword(&mut self, cursor: &mut Cursor<'_>, nested: bool) -> Result<()> {
        let keywords = ["<!ENTITY", "<!ATTLIST", "<!ELEMENT", "<!NOTATION"];
        let keyword = one_of(cursor, &keywords, "`<!ELEMENT`, `<!ATTLIST`, `<!ENTITY` or `<!NOTATION`")?;
        cursor.space()?;
        match keyword {
            "<!ENTITY" => self.entity(cursor, nested)?,
            "<!ATTLIST" => self.attribute_list(cursor, nested)?,
            "<!ELEMENT" => element(cursor)?,
            _ => {
                cursor.name_without_colon("a notation's name")?;
                cursor.space()?;
                external_id(cursor, true)?;
            }
        }
        cursor.spaces();
        cursor.expect(">")
    }

    fn entity(&mut self, cursor: &mut Cursor<'_>, nested: bool) -> Result<()> {
        let is_parameter = cursor.eat("%");
        if is_parameter {
            cursor.space()?;
        }
        let name = cursor.name_without_colon("an entity's name")?;
        cursor.space()?;
        let mut entity = Entity::External;
        if cursor.sees_name() {
            external_id(cursor, false)?;
            if cursor.spaces() && !is_parameter && cursor.sees_name() {
                cursor.expect("NDATA")?;
                cursor.space()?;
                cursor.name_without_colon("a notation's name")?;
                entity = Entity::Unparsed;
            }
        } else {
            entity = Entity::Internal(Replacement::new(
                self.entity_value(cursor.quoted("an entity's value")?, !nested)?,
            ));
        }
        if self.ignoring {
            return Ok(());
        }
        if is_parameter {
            let text = if let Entity::Internal(value) = entity { Some(value.text.into()) } else { None };
            self.parameters.entry(name.to_owned()).or_insert(text);
        } else if !matches!(name, "lt" | "gt" | "amp" | "apos" | "quot") {
            let entity = if nested && self.standalone { Entity::NotStandalone } else { entity };
            self.dtd.entities.declare(name, || entity);
        }
        Ok(())
    }

    fn attribute_list(&mut self, cursor: &mut Cursor<'_>, nested: bool) -> Result<()> {
        let element = cursor.qname("an element's name")?.whole;
        let mut declared = Vec::new();
        while cursor.spaces() && !cursor.sees(">") {
            let name = cursor.qname("an attribute's name")?.whole;
            cursor.space()?;
            let tokenized = attribute_type(cursor)?;
            cursor.space()?;
            declared.push((name, tokenized, self.default_value(cursor, nested)?));
        }
        if self.ignoring {
            return Ok(());
        }
        let list = self.dtd.attribute_lists.declare(element, Default::default);
        for (name, tokenized, default) in declared {
            if list.tokenized.get(name).is_some() {
                continue;
            }
            list.tokenized.declare(name, || tokenized);
            if let Some(mut value) = default {
                if tokenized {
                    collapse_spaces(&mut value);
                }
                list.defaults.push((name.to_owned(), value));
            }
        }
        Ok(())
    }

    fn default_value(&mut self, cursor: &mut Cursor<'_>, nested: bool) -> Result<Option<String>> {
        if cursor.sees("#") {
            let keywords = ["#REQUIRED", "#IMPLIED", "#FIXED"];
            if one_of(cursor, &keywords, "`#REQUIRED`, `#IMPLIED` or `#FIXED`")? != "#FIXED" {
                return Ok(None);
            }
            cursor.space()?;
        }
        let (literal, mut value) = (cursor.quoted("a default value")?, String::new());
        let mut entities = Entities::new(&self.dtd, self.options, self.budget, false);
        match entities.attribute_value(literal, !nested, &mut value) {
            // The entity may be declared in the part that was not read.
            Err(fault) if self.ignoring && fault.kind == ErrorKind::Entity => Ok(None),
            result => result.map(|_| Some(value)),
        }
    }
}

#[inline(always)]
fn one_of<'k>(cursor: &mut Cursor<'_>, keywords: &[&'k str], what: &str) -> Result<&'k str> {
    // A text that ends in `IDRE` has not said `ID`.
    let rest = cursor.rest();
    match keywords.iter().find(|keyword| rest.starts_with(**keyword) || keyword.starts_with(rest)) {
        Some(keyword) if cursor.eat(keyword) => Ok(keyword),
        _ => cursor.expected_among(keywords, what),
    }
}

/// `SYSTEM` or `PUBLIC` and their literals. Only a notation can do without the system literal.
pub(super) fn external_id(cursor: &mut Cursor<'_>, is_notation: bool) -> Result<()> {
    if one_of(cursor, &["SYSTEM", "PUBLIC"], "`SYSTEM` or `PUBLIC`")? == "PUBLIC" {
        cursor.space()?;
        let id = cursor.quoted("a public identifier")?;
        let allowed = |c: char| matches!(c, 'a'..='z' | '?'..='Z' | '\''..=';' | '#'..='%' | ' ' | '!' | '=' | '_' | '\r' | '\n');
        if let Some((at, c)) = id.rest().char_indices().find(|&(_, c)| !allowed(c)) {
            return syntax(id.at + at, format!("{c:?} is not allowed in a public identifier"));
        }
        let mut ahead = *cursor;
        ahead.spaces();
        if is_notation && ahead.sees(">") {
            return Ok(());
        }
    }
    cursor.space()?;
    cursor.quoted("a system identifier").map(drop)
}

/// Tells whether the type is other than CDATA.
fn attribute_type(cursor: &mut Cursor<'_>) -> Result<bool> {
    let types =
        ["CDATA", "IDREFS", "IDREF", "ID", "ENTITY", "ENTITIES", "NMTOKENS", "NMTOKEN", "NOTATION", "("];
    let keyword = one_of(cursor, &types, "an attribute type such as `CDATA`")?;
    match keyword {
        "NOTATION" => cursor.space().and_then(|()| cursor.expect("("))?,
        "(" => {}
        _ => return Ok(keyword != "CDATA"),
    }
    loop {
        cursor.spaces();
        match keyword {
            "NOTATION" => cursor.name_without_colon("a notation's name")?,
            _ => cursor.name_token("one of the attribute's values")?,
        };
        cursor.spaces();
        if one_of(cursor, &["|", ")"], "`|` or `)`")? == ")" {
            return Ok(true);
        }
    }
}

fn element(cursor: &mut Cursor<'_>) -> Result<()> {
    cursor.qname("an element's name")?;
    cursor.space()?;
    if one_of(cursor, &["EMPTY", "ANY", "("], "`EMPTY`, `ANY` or `(`")? != "(" {
        return Ok(());
    }
    cursor.spaces();
    if cursor.sees("#") { mixed_content(cursor) } else { element_content(cursor) }
}

fn mixed_content(cursor: &mut Cursor<'_>) -> Result<()> {
    cursor.expect("#PCDATA")?;
    cursor.spaces();
    if cursor.eat(")") {
        cursor.eat("*");
        return Ok(());
    }
    while one_of(cursor, &["|", ")*"], "`|` or `)*`")? == "|" {
        cursor.spaces();
        cursor.qname("an element's name")?;
        cursor.spaces();
    }
    Ok(())
}

/// Reads a content model, after its first `(`.
fn element_content(cursor: &mut Cursor<'_>) -> Result<()> {
    // The separator of each open group, once it has shown one.
    let mut groups: Vec<Option<&str>> = vec![None];
    loop {
        cursor.spaces();
        if cursor.eat("(") {
            groups.push(None);
            continue;
        }
        cursor.qname("an element's name or `(`")?;
        loop {
            cursor.at += usize::from(matches!(cursor.peek(), Some(b'?' | b'*' | b'+')));
            let Some(separator) = groups.last_mut() else { return Ok(()) };
            cursor.spaces();
            match one_of(cursor, &[",", "|", ")"], "`,`, `|` or `)`")? {
                ")" => groups.pop(),
                found if *separator.get_or_insert(found) == found => break,
                _ => return syntax(cursor.at - 1, "one group of a content model cannot mix `,` and `|`"),
            };
        }
    }
}
