//! The root element: quick-xml finds the tokens, and this checks and indexes them.

use std::ops::Range;

use quick_xml::events::Event;

use super::cursor::{Cursor, Fault, Result, brief, syntax};
use super::dtd::Dtd;
use super::entities::{Entities, Meaning};
use super::namespaces::Namespaces;
use super::output::{Output, Pending};
use super::tag::Scratch;
use crate::document::index::Builder;
use crate::error::ErrorKind;

/// The tokens of the document or of an entity.
struct Tokens<'t> {
    text: &'t str,
    reader: quick_xml::Reader<&'t [u8]>,
}

impl<'t> Tokens<'t> {
    fn new(cursor: Cursor<'t>) -> Self {
        // quick-xml would drop U+FEFF as a byte-order mark; here it is text, and needs no check.
        let mut reader = quick_xml::Reader::from_str(cursor.rest().trim_start_matches('\u{FEFF}'));
        let config = reader.config_mut();
        (config.check_end_names, config.allow_unmatched_ends) = (false, true);
        Tokens { text: cursor.text, reader }
    }

    fn cursor(&self) -> Cursor<'t> {
        Cursor::new(self.text, self.text.len() - self.reader.get_ref().len())
    }
}

/// An entity that is being expanded, and the state of the text that refers to it.
struct Frame<'t> {
    name: &'t str,
    reference: usize,
    /// The number of open elements, which the entity must leave as it found them.
    depth: usize,
    tokens: Tokens<'t>,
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
    pub max_depth: usize,
    pub scratch: Scratch<'t>,
    tokens: Tokens<'t>,
    frames: Vec<Frame<'t>>,
}

impl<'t> Content<'t> {
    /// `root` is at the root element's `<`.
    pub fn new(root: Cursor<'t>, dtd: &'t Dtd, entities: Entities<'t>, max_depth: usize) -> Self {
        Content {
            dtd,
            entities,
            namespaces: Namespaces::new(),
            builder: Builder::new(root.text.len() / 64),
            output: Output::new(root.text),
            open: Vec::new(),
            max_depth,
            scratch: Scratch::default(),
            tokens: Tokens::new(root),
            frames: Vec::new(),
        }
    }

    /// Reads the root element, and gives the place after it.
    pub fn read(&mut self) -> Result<Cursor<'t>> {
        loop {
            self.token().map_err(|fault| self.locate(fault))?;
            if self.open.is_empty() {
                return Ok(self.tokens.cursor());
            }
        }
    }

    pub fn in_entity(&self) -> bool {
        !self.frames.is_empty()
    }

    fn locate(&self, mut fault: Box<Fault>) -> Box<Fault> {
        if let Some(frame) = self.frames.last() {
            return fault.within('&', frame.name, self.frames[0].reference);
        }
        if let (ErrorKind::Truncated, Some(open)) = (fault.kind, self.open.last()) {
            fault.cause += &format!(", leaving `<{}>` unclosed", brief(open.name));
            fault.opened = Some(open.at);
        }
        fault
    }

    fn token(&mut self) -> Result<()> {
        let mut cursor = self.tokens.cursor();
        let event = self.tokens.reader.read_event();
        let range = cursor.at..self.tokens.cursor().at;
        match event {
            Ok(Event::Text(_)) => self.text(range),
            Ok(Event::Start(_) | Event::Empty(_)) => self.start_tag(cursor),
            Ok(Event::End(_)) => self.end_tag(cursor),
            Ok(Event::GeneralRef(_)) => self.reference(cursor),
            Ok(Event::Comment(_)) => cursor.comment(),
            Ok(Event::PI(_) | Event::Decl(_)) => cursor.instruction(),
            Ok(Event::CData(_)) => {
                self.protect(range.clone(), range.start + "<![CDATA[".len()..range.end - "]]>".len());
                Ok(())
            }
            Ok(Event::Eof) => self.end_of_text(cursor),
            Ok(Event::DocType(_)) => syntax(cursor.at, "a DOCTYPE can only stand before the root element"),
            Err(error) => self.explain(cursor).and_then(|()| syntax(cursor.at, error.to_string())),
        }
    }

    /// Finds what is wrong with a token that quick-xml refused.
    fn explain(&mut self, mut cursor: Cursor<'t>) -> Result<()> {
        match cursor.rest().as_bytes() {
            [b'&', ..] => match cursor.reference() {
                Err(_) if cursor.peek().is_none() && !self.in_entity() => cursor.ends("inside a reference"),
                result => result.map(drop),
            },
            [b'<', b'/', ..] => self.end_tag(cursor),
            [b'<', b'?', ..] => cursor.instruction(),
            _ if cursor.sees("<!--") => cursor.comment(),
            _ if cursor.sees("<![CDATA[") => cursor.until("]]>", "a CDATA section").map(drop),
            _ if cursor.eat("<!") => {
                cursor.expected_among(&["--", "[CDATA["], "`--` or `[CDATA[` after `<!`")
            }
            _ => self.start_tag(cursor),
        }
    }

    fn text(&mut self, range: Range<usize>) -> Result<()> {
        let text = &self.tokens.text.as_bytes()[range.clone()];
        if let Some(end) = memchr::memchr_iter(b'>', text).find(|&end| text[..end].ends_with(b"]]")) {
            return syntax(range.start + end - 2, "`]]>` in text must be written `]]&gt;`");
        }
        self.protect(range.clone(), range);
        Ok(())
    }

    /// Escapes an entity's `characters` where, as a plain copy of `token`, they would read
    /// otherwise: a CR would be a line end, and `>` could complete a `]]>`.
    fn protect(&mut self, token: Range<usize>, characters: Range<usize>) {
        let text = self.tokens.text;
        if self.in_entity() && text[characters.clone()].contains(['\r', '>']) {
            self.output.replace(token, &text[characters]);
        }
    }

    fn reference(&mut self, mut cursor: Cursor<'t>) -> Result<()> {
        let start = cursor.at;
        match self.entities.resolve(&mut cursor)? {
            Meaning::Char(_) => {}
            Meaning::Literal(characters) => self.output.replace(start..cursor.at, characters),
            Meaning::Entity { name, text } => self.frames.push(Frame {
                name,
                reference: start,
                depth: self.open.len(),
                tokens: std::mem::replace(&mut self.tokens, Tokens::new(Cursor::new(text, 0))),
                pending: self.output.enter(start..cursor.at, text),
            }),
        }
        Ok(())
    }

    fn end_of_text(&mut self, cursor: Cursor<'t>) -> Result<()> {
        let depth = self.open.len();
        if let Some(frame) = self.frames.pop_if(|frame| frame.depth == depth) {
            self.entities.leave(frame.name);
            self.output.leave(frame.pending);
            self.tokens = frame.tokens;
            return Ok(());
        }
        match self.open.last() {
            Some(open) if self.in_entity() => {
                syntax(open.at, format!("`<{}>` is not closed", brief(open.name)))
            }
            _ => cursor.ends("too early"),
        }
    }

    fn end_tag(&mut self, mut cursor: Cursor<'t>) -> Result<()> {
        let at = cursor.at;
        cursor.at += "</".len();
        let name = cursor.name("an element's name after `</`")?;
        cursor.spaces();
        cursor.expect(">")?;
        match self.open[self.frames.last().map_or(0, |frame| frame.depth)..].last() {
            Some(open) if open.name == name => {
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
