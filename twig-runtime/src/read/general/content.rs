//! The root element: its tokens, checked and indexed.

use std::ops::Range;

use super::cursor::{Cursor, Fault, Result, brief, forbidden, syntax};
use super::dtd::Dtd;
use super::entities::{Entities, Meaning};
use super::namespaces::Namespaces;
use super::output::{Output, Pending};
use super::prolog;
use super::tag::Scratch;
use crate::document::index::Builder;
use crate::error::ErrorKind;
use crate::steps::step;

/// An entity that is being expanded, and the state of the text that refers to it.
struct Frame<'t> {
    name: &'t str,
    reference: usize,
    /// The number of open elements, which the entity must leave as it found them.
    depth: usize,
    after: Cursor<'t>,
    pending: Pending<'t>,
}

/// An element whose end tag is still to come.
pub(super) struct Open<'t> {
    pub name: &'t str,
    pub at: usize,
}

pub(super) struct Content<'t> {
    pub dtd: &'t Dtd,
    pub entities: Entities<'t>,
    pub namespaces: Namespaces<'t>,
    pub builder: Builder,
    pub output: Output<'t>,
    pub open: Vec<Open<'t>>,
    pub scratch: Scratch<'t>,
    /// In the document, or in the innermost entity.
    cursor: Cursor<'t>,
    frames: Vec<Frame<'t>>,
}

impl<'t> Content<'t> {
    /// `root` is at the root element's `<`.
    pub fn new(root: Cursor<'t>, dtd: &'t Dtd, entities: Entities<'t>, output: Output<'t>) -> Self {
        Content {
            dtd,
            entities,
            namespaces: Namespaces::new(),
            builder: Builder::new(root.text.len() / 64),
            output,
            open: Vec::new(),
            scratch: Scratch::default(),
            cursor: root,
            frames: Vec::new(),
        }
    }

    /// Reads the root element, and gives the place after it.
    pub fn read(&mut self) -> Result<Cursor<'t>> {
        loop {
            if self.is_between_documents() {
                let repairs = self.entities.options.repair.then_some(&mut self.output);
                prolog::between_documents(&mut self.cursor, repairs)?;
            }
            self.token().map_err(|fault| self.locate(fault))?;
            if self.open.is_empty() {
                return Ok(self.cursor);
            }
        }
    }

    pub fn in_entity(&self) -> bool {
        !self.frames.is_empty()
    }

    fn is_between_documents(&self) -> bool {
        self.entities.options.is_wrapped && self.open.len() == 1
    }

    fn locate(&self, mut fault: Box<Fault>) -> Box<Fault> {
        if let Some(frame) = self.frames.last() {
            return fault.within('&', frame.name, self.frames[0].reference);
        }
        if let (ErrorKind::Truncated, Some(open)) = (fault.kind, self.open.last())
            && !self.is_between_documents()
        {
            fault.cause += &format!(", leaving `<{}>` unclosed", brief(open.name));
            fault.opened = Some(open.at);
        }
        fault
    }

    fn token(&mut self) -> Result<()> {
        let mut cursor = self.cursor;
        let start = cursor.at;
        let is_tag = matches!(cursor.rest().as_bytes(), [b'<', next, ..] if !matches!(next, b'!' | b'?'));
        match cursor.rest().as_bytes() {
            [] => return self.end_of_text(cursor),
            [b'&', ..] => return self.reference(cursor),
            [b'<', b'/', ..] => self.end_tag(&mut cursor)?,
            [b'<', b'?', ..] => cursor.instruction()?,
            [b'<', b'!', ..] if cursor.sees("<!--") => cursor.comment()?,
            [b'<', b'!', ..] if cursor.eat("<![CDATA[") => {
                let characters = cursor.at..cursor.at + cursor.until("]]>", "a CDATA section")?.len();
                self.protect(start..cursor.at, characters)?;
            }
            [b'<', b'!', rest @ ..]
                if rest.get(..7).is_some_and(|word| word.eq_ignore_ascii_case(b"DOCTYPE")) =>
            {
                return syntax(start, "a DOCTYPE can only stand before the root element");
            }
            [b'<', b'!', ..] => {
                cursor.at += "<!".len();
                return cursor.expected_among(&["--", "[CDATA["], "`--` or `[CDATA[` after `<!`");
            }
            [b'<', ..] => self.start_tag(&mut cursor)?,
            rest => {
                cursor.at += memchr::memchr2(b'<', b'&', rest).unwrap_or(rest.len());
                self.text(start..cursor.at)?;
            }
        }
        self.cursor = cursor;
        if self.entities.options.repair && !is_tag { self.mend(start..cursor.at) } else { Ok(()) }
    }

    /// Replaces the characters in `token` that XML forbids.
    fn mend(&mut self, token: Range<usize>) -> Result<()> {
        for (offset, c) in forbidden(&self.cursor.text[token.clone()]) {
            let at = token.start + offset;
            self.output.replace(at..at + c.len_utf8(), self.entities.replace_character(c.into(), at)?);
        }
        Ok(())
    }

    fn text(&mut self, range: Range<usize>) -> Result<()> {
        let text = &self.cursor.text.as_bytes()[range.clone()];
        step!(text.len());
        if let Some(end) = memchr::memchr_iter(b'>', text).find(|&end| text[..end].ends_with(b"]]")) {
            return syntax(range.start + end - 2, "`]]>` in text must be written `]]&gt;`");
        }
        self.protect(range.clone(), range)
    }

    /// Escapes an entity's `characters` where, as a plain copy of `token`, they would read
    /// otherwise: a CR would be a line end, and `>` could complete a `]]>`.
    fn protect(&mut self, token: Range<usize>, characters: Range<usize>) -> Result<()> {
        let text = self.cursor.text;
        step!(characters.len());
        if self.in_entity() && text[characters.clone()].contains(['\r', '>']) {
            self.entities.charge_escapes(&text[characters.clone()], token.start)?;
            self.output.replace(token, &text[characters]);
        }
        Ok(())
    }

    fn reference(&mut self, mut cursor: Cursor<'t>) -> Result<()> {
        let start = cursor.at;
        let meaning = self.entities.resolve(&mut cursor);
        if meaning.is_err() && cursor.peek().is_none() && !cursor.text.ends_with(';') && !self.in_entity() {
            return cursor.ends("inside a reference");
        }
        self.cursor = cursor;
        match meaning? {
            Meaning::Char(_) => {}
            Meaning::Literal(characters) => self.output.replace(start..cursor.at, characters),
            Meaning::Joined(c) => self.output.replace(start..cursor.at, c.encode_utf8(&mut [0; 4])),
            Meaning::Entity { name, text } => self.frames.push(Frame {
                name,
                reference: start,
                depth: self.open.len(),
                after: std::mem::replace(&mut self.cursor, Cursor::new(text, 0)),
                pending: self.output.enter(start..cursor.at, text),
            }),
        }
        Ok(())
    }

    fn end_of_text(&mut self, cursor: Cursor<'t>) -> Result<()> {
        let depth = self.open.len();
        if let Some(frame) = self.frames.pop_if(|frame| frame.depth == depth) {
            self.entities.leave();
            self.output.leave(frame.pending);
            self.cursor = frame.after;
            return Ok(());
        }
        match self.open.last() {
            Some(open) if self.in_entity() => {
                syntax(open.at, format!("`<{}>` is not closed", brief(open.name)))
            }
            _ => cursor.ends("too early"),
        }
    }

    fn end_tag(&mut self, cursor: &mut Cursor<'t>) -> Result<()> {
        let at = cursor.at;
        cursor.at += "</".len();
        let name = cursor.name("an element's name after `</`")?;
        cursor.spaces();
        cursor.expect(">")?;
        match self.open[self.frames.last().map_or(0, |frame| frame.depth)..].last() {
            Some(open) if open.name == name => {
                self.entities.budget.release(self.open.len());
                self.close();
                Ok(())
            }
            Some(open) => {
                let cause =
                    format!("the end tag `</{}>` does not match `<{}>`", brief(name), brief(open.name));
                let mut fault = Fault::new(ErrorKind::Syntax, at, cause);
                fault.opened = Some(open.at);
                Err(fault)
            }
            None => syntax(at, format!("the end tag `</{}>` has no start tag", brief(name))),
        }
    }

    pub fn close(&mut self) {
        self.namespaces.leave(self.open.len());
        self.open.pop();
        self.builder.close();
    }
}
