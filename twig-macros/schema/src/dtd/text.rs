//! The tokens of a DTD, with parameter entities replaced.

use std::collections::HashMap;
use std::fmt::Display;
use std::rc::Rc;

use super::{Entity, character, spend};
use crate::file::{File, Files, not_fetched};

/// A file or the text of an entity, partly read.
struct Frame {
    /// The file, or the one that uses the entity.
    file: Rc<File>,
    entity: Option<Rc<str>>,
    offset: usize,
}

pub struct DtdText<'f> {
    current: Frame,
    outer: Vec<Frame>,
    files: &'f mut Files,
    parameters: HashMap<String, Entity>,
    /// Whether a parameter entity may be one of a part that is not at hand.
    lenient: bool,
    /// Whether some part was not at hand, the fault for the first, and whether one was more than entities.
    pub partial: bool,
    pub missing: Option<String>,
    /// The references of all those parts.
    pub skipped: Vec<String>,
    pub lacks_module: bool,
    /// Bytes of entity text so far.
    pub expanded: usize,
}

fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '-' | '.' | ':') || !(c.is_ascii() || c.is_whitespace())
}

/// Splits `name;rest`.
fn split_reference(text: &str) -> Option<(&str, &str)> {
    let (name, rest) = text.split_at(text.find(|c| !is_name_char(c))?);
    Some((name, rest.strip_prefix(';')?)).filter(|_| !name.is_empty())
}

impl<'f> DtdText<'f> {
    pub fn new(file: &Rc<File>, offset: usize, files: &'f mut Files, lenient: bool) -> Self {
        let current = Frame { file: Rc::clone(file), entity: None, offset };
        DtdText {
            current,
            outer: Vec::new(),
            files,
            parameters: HashMap::new(),
            lenient,
            partial: false,
            missing: None,
            skipped: Vec::new(),
            lacks_module: false,
            expanded: 0,
        }
    }

    /// What is left of the innermost file or entity.
    pub fn rest(&self) -> &str {
        &self.current.entity.as_deref().unwrap_or(&self.current.file.text)[self.current.offset..]
    }

    pub fn fault(&self, cause: impl Display) -> String {
        let mut frames = self.outer.iter().chain([&self.current]);
        let frame = frames.rfind(|frame| frame.entity.is_none()).unwrap_or(&self.current);
        frame.file.fault(frame.offset, cause)
    }

    pub fn expected(&self, what: &str) -> String {
        match self.rest().split_whitespace().next() {
            Some(word) => {
                self.fault(format!("expected {what}, found `{}`", word.chars().take(20).collect::<String>()))
            }
            None => self.fault(format!("expected {what}, found the end of the file")),
        }
    }

    /// Moves to the next token, into and out of parameter entities.
    pub fn skip_blanks(&mut self) -> Result<(), String> {
        loop {
            self.current.offset += self.rest().len() - self.rest().trim_ascii_start().len();
            if let Some((name, _)) = self.rest().strip_prefix('%').and_then(split_reference) {
                let name = name.to_owned();
                let entity = self.parameter(&name)?;
                self.current.offset += name.len() + 2;
                self.enter(&entity)?;
            } else if self.rest().is_empty()
                && let Some(outer) = self.outer.pop()
            {
                self.current = outer;
            } else {
                return Ok(());
            }
        }
    }

    fn parameter(&self, name: &str) -> Result<Entity, String> {
        let unknown = (self.partial && self.lenient).then(|| Entity::Internal("".into()));
        let entity = self.parameters.get(name).cloned().or(unknown);
        entity.ok_or_else(|| self.fault(format!("the parameter entity `%{name};` is not declared")))
    }

    /// The first declaration of a name holds.
    pub fn declare(&mut self, name: String, entity: Entity) {
        self.parameters.entry(name).or_insert(entity);
    }

    /// An external entity that is declared here.
    pub fn external(&mut self, public: Option<String>, reference: String) -> Result<Entity, String> {
        let path = self.files.locate(public.as_deref(), &reference, self.current.file.resolve(&reference))?;
        Ok(Entity::External { path, public, reference })
    }

    /// Reads on from the start of the entity, and comes back here at its end.
    fn enter(&mut self, entity: &Entity) -> Result<(), String> {
        let frame = self.open(entity)?;
        self.outer.push(std::mem::replace(&mut self.current, frame));
        Ok(())
    }

    /// Reads the entity in place of the rest of the input.
    pub fn switch_to(&mut self, entity: &Entity) -> Result<(), String> {
        self.current = self.open(entity)?;
        self.outer.clear();
        Ok(())
    }

    fn open(&mut self, entity: &Entity) -> Result<Frame, String> {
        let here = Rc::clone(&self.current.file);
        let (file, entity) = match entity {
            Entity::Internal(text) => (here, Some(Rc::clone(text))),
            Entity::External { path, public, reference } => {
                let read = |path| self.files.read(path).map_err(|cause| format!("cannot read {cause}"));
                match path.as_deref().map(read).unwrap_or_else(|| Err(not_fetched(reference))) {
                    Ok(file) => (file, None),
                    Err(cause) if path.as_ref().is_some_and(|path| path.is_file()) => {
                        return Err(self.fault(cause));
                    }
                    Err(cause) => {
                        let is_entities = reference.ends_with(".ent")
                            || public.as_ref().is_some_and(|id| id.contains("//ENTITIES"));
                        self.skipped.push(reference.clone());
                        self.missing = self.missing.take().or_else(|| Some(self.fault(cause)));
                        (self.partial, self.lacks_module) = (true, self.lacks_module || !is_entities);
                        (here, Some("".into()))
                    }
                }
            }
        };
        let text = entity.as_deref().unwrap_or(&file.text);
        spend(&mut self.expanded, text, self.outer.len()).map_err(|cause| self.fault(cause))?;
        let has_declaration = entity.is_none() && text.starts_with("<?xml");
        let offset = text.find("?>").filter(|_| has_declaration).map_or(0, |at| at + 2);
        Ok(Frame { file, entity, offset })
    }

    pub fn eat(&mut self, token: &str) -> Result<bool, String> {
        self.skip_blanks()?;
        let found = self.rest().starts_with(token);
        self.current.offset += if found { token.len() } else { 0 };
        Ok(found)
    }

    pub fn expect(&mut self, token: &str) -> Result<(), String> {
        if self.eat(token)? { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    /// Takes the first of `tokens` that comes next.
    pub fn eat_any<'t>(&mut self, tokens: &[&'t str]) -> Result<Option<&'t str>, String> {
        self.skip_blanks()?;
        let found = tokens.iter().copied().find(|token| self.rest().starts_with(token));
        self.current.offset += found.map_or(0, str::len);
        Ok(found)
    }

    pub fn name(&mut self) -> Result<String, String> {
        self.skip_blanks()?;
        let name = self.rest().split(|c| !is_name_char(c)).next().unwrap_or_default().to_owned();
        self.current.offset += name.len();
        if name.is_empty() { Err(self.expected("a name")) } else { Ok(name) }
    }

    /// Takes the text up to `end`, and `end` itself.
    pub fn until(&mut self, end: &str) -> Result<String, String> {
        let (text, _) = self
            .rest()
            .split_once(end)
            .ok_or_else(|| self.fault(format!("the closing `{end}` is missing")))?;
        let text = text.to_owned();
        self.current.offset += text.len() + end.len();
        Ok(text)
    }

    pub fn literal(&mut self) -> Result<String, String> {
        let quote = self.eat_any(&["\"", "'"])?.ok_or_else(|| self.expected("a quoted value"))?;
        self.until(quote)
    }

    /// The text of an entity: parameter entities and characters are replaced now, general entities on use.
    pub fn replacement(&mut self, literal: &str, depth: usize) -> Result<String, String> {
        let mut text = String::new();
        let mut rest = literal;
        while let Some(at) = rest.find(['%', '&']) {
            text += &rest[..at];
            let (mark, after) = rest[at..].split_at(1);
            rest = after;
            if let ("%", Some((name, after))) = (mark, split_reference(after)) {
                let frame = self.open(&self.parameter(name)?)?;
                match frame.entity {
                    Some(replaced) => text += &replaced,
                    None => {
                        spend(&mut self.expanded, "", depth).map_err(|cause| self.fault(cause))?;
                        text += &self.replacement(&frame.file.text[frame.offset..], depth + 1)?;
                    }
                }
                rest = after;
            } else if let ("&", Some((name, after))) = (mark, after.split_once(';'))
                && name.starts_with('#')
            {
                text += &character(name).map_err(|cause| self.fault(cause))?;
                rest = after;
            } else {
                text += mark;
            }
        }
        Ok(text + rest)
    }
}
