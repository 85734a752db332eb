//! The DOCTYPE, and the run of declarations that makes a subset.

use std::collections::HashMap;
use std::rc::Rc;

use super::Dtd;
use super::declarations::external_id;
use super::parameters::Inputs;
use crate::read::ParseOptions;
use crate::read::budget::Budget;
use crate::read::general::cursor::{Cursor, Result, check_chars, syntax};
use crate::read::general::prolog;

/// Builds a [`Dtd`] from the internal subset and then from the DTD that the caller gave.
pub(in crate::read::general) struct DtdReader<'o> {
    pub dtd: Dtd,
    pub budget: &'o mut Budget,
    pub(super) options: &'o ParseOptions,
    /// Replacement texts; an external entity has none.
    pub(super) parameters: HashMap<String, Option<Rc<str>>>,
    pub(super) standalone: bool,
    /// Reading the caller's DTD, where parameter entities and conditional sections can stand anywhere.
    pub(super) external: bool,
    /// There may be declarations that were not read, so an unknown parameter entity is no error.
    pub(super) partial: bool,
    /// An unread parameter entity may have overridden the declarations that follow (XML 1.0, 5.1).
    pub(super) ignoring: bool,
    /// The number of open `INCLUDE` sections.
    included: usize,
}

impl<'o> DtdReader<'o> {
    pub fn new(options: &'o ParseOptions, budget: &'o mut Budget, standalone: bool) -> Self {
        DtdReader {
            dtd: Dtd::default(),
            budget,
            options,
            parameters: HashMap::new(),
            standalone,
            external: false,
            partial: false,
            ignoring: false,
            included: 0,
        }
    }

    /// Reads what follows `<!DOCTYPE`.
    pub fn doctype(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        cursor.space()?;
        cursor.qname("the root element's name")?;
        if cursor.spaces() && cursor.sees_name() {
            external_id(cursor, false)?;
            cursor.spaces();
            self.partial = true;
        }
        if cursor.eat("[") {
            self.subset(cursor)?;
            cursor.expect("]")?;
            cursor.spaces();
        }
        cursor.expect(">")
    }

    pub fn external_subset(&mut self, text: &str) -> Result<()> {
        (self.external, self.partial, self.standalone) = (true, true, false);
        check_chars(text, 0, "")?;
        let mut cursor = Cursor::new(text, 0);
        prolog::declaration(&mut cursor, true)?;
        self.subset(&mut cursor)?;
        if self.included > 0 { cursor.expect("]]>") } else { Ok(()) }
    }

    fn subset(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let mut inputs = Inputs::new(*cursor);
        while self.next(&mut inputs).map_err(|fault| inputs.locate(fault))? {}
        cursor.at = inputs.base.at;
        Ok(())
    }

    /// Reads one item of a subset; false at its end.
    fn next(&mut self, inputs: &mut Inputs<'_>) -> Result<bool> {
        let nested = inputs.is_nested();
        let next = inputs.read(|cursor| {
            cursor.spaces();
            Ok(cursor.peek())
        })?;
        let mut ahead = inputs.cursor();
        match next {
            None => return Ok(inputs.leave()),
            Some(b']') if !self.external && !nested => return Ok(false),
            Some(b']') if self.included > 0 => {
                self.included -= 1;
                inputs.read(|cursor| cursor.expect("]]>"))?;
            }
            Some(b'%') => {
                // With the DTD in hand, the caller has said what the unread entities hold.
                let unread = !self.enter_parameter(inputs, false)?;
                self.ignoring |= unread && !self.standalone && self.options.dtd.is_none();
                self.partial = true;
            }
            _ if ahead.sees("<!--") => inputs.read(|cursor| cursor.comment())?,
            _ if ahead.rest() == "<!-" => return ahead.ends("inside a comment"),
            _ if ahead.sees("<?") => inputs.read(|cursor| cursor.instruction())?,
            _ if ahead.sees("<![") && !self.external => {
                return syntax(ahead.at, "`<![` is not allowed in the internal subset of a DTD");
            }
            _ if ahead.sees("<![") => self.conditional_section(inputs)?,
            _ if self.external && ahead.eat("<!") => {
                let at = inputs.base.at;
                let text = self.flatten(inputs, b'>')?;
                self.declaration(&mut Cursor::new(&text, 0), true).map_err(|mut fault| {
                    fault.at = at;
                    fault
                })?;
            }
            _ => inputs.read(|cursor| self.declaration(cursor, nested))?,
        }
        Ok(true)
    }

    fn conditional_section(&mut self, inputs: &mut Inputs<'_>) -> Result<()> {
        inputs.read(|cursor| cursor.expect("<!["))?;
        match self.flatten(inputs, b'[')?.trim_end_matches('[').trim_ascii() {
            "INCLUDE" => self.included += 1,
            "IGNORE" => inputs.read(skip_ignored)?,
            _ => return syntax(inputs.cursor().at, "a conditional section must say `INCLUDE` or `IGNORE`"),
        }
        Ok(())
    }
}

fn skip_ignored(cursor: &mut Cursor<'_>) -> Result<()> {
    let mut open = 1;
    while open > 0 {
        open += cursor.until("]]>", "an ignored section")?.matches("<![").count();
        open -= 1;
    }
    Ok(())
}
