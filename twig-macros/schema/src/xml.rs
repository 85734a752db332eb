//! Reads an XSD or a sample as elements with resolved names.

use std::collections::HashMap;
use std::io::BufRead;
use std::rc::Rc;

use quick_xml::Reader;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};

use super::dtd::{self, Dtd, Entity};
use super::file::{File, Files};
use super::graph::Name;

pub const XML: &str = "http://www.w3.org/XML/1998/namespace";

/// The namespace bindings in scope. The default namespace has the empty prefix.
#[derive(Clone)]
pub struct Scope(Rc<HashMap<String, String>>);

impl Scope {
    /// Resolves the name of an element, or a QName in a value.
    pub fn resolve(&self, qname: &str) -> Result<Name, String> {
        let (prefix, local) = qname.split_once(':').unwrap_or(("", qname));
        let namespace =
            self.0.get(prefix).ok_or_else(|| format!("the prefix of `{qname}` is not declared"))?;
        Ok(Name { namespace: namespace.clone(), local: local.to_owned() })
    }
}

/// A start tag.
#[derive(Clone)]
pub struct Tag {
    pub name: Name,
    pub attributes: Vec<(Name, String)>,
    pub scope: Scope,
    /// Where it is in the file, or where the entity that holds it is used.
    pub offset: usize,
}

impl Tag {
    pub fn get(&self, namespace: &str, local: &str) -> Option<&str> {
        for (name, value) in &self.attributes {
            if name.local.as_bytes() == local.as_bytes() && name.namespace == namespace {
                return Some(value);
            }
        }
        None
    }
}

pub enum Item {
    Start(Tag),
    Text,
    End,
}

/// Whether the first markup is an element or a DOCTYPE, as opposed to a declaration of a DTD.
pub fn is_document(text: &str) -> bool {
    let mut rest = text.trim_start();
    while let Some((_, close)) =
        [("<?", "?>"), ("<!--", "-->")].iter().find(|(open, _)| rest.starts_with(open))
    {
        rest = rest.split_once(close).map_or("", |(_, after)| after.trim_start());
    }
    rest.starts_with("<!DOCTYPE") || (rest.starts_with('<') && !rest.starts_with("<!"))
}

/// Passes the items of the document to `sink`, in order.
pub fn read(file: &Rc<File>, files: &mut Files, sink: &mut dyn FnMut(Item)) -> Result<(), String> {
    read_without(None, file, files, sink)
}

/// The same, but it may leave out the content of the elements that are named `skipped`.
pub fn read_without(
    skipped: Option<Name>,
    file: &Rc<File>,
    files: &mut Files,
    sink: &mut dyn FnMut(Item),
) -> Result<(), String> {
    let bindings = [("", ""), ("xml", XML)].map(|(prefix, uri)| (prefix.to_owned(), uri.to_owned()));
    let scopes = vec![Scope(Rc::new(bindings.into()))];
    let mut parser = Parser {
        file,
        files,
        sink,
        skipped,
        dtd: Dtd::default(),
        scopes,
        has_root: false,
        offset: 0,
        expanded: 0,
    };
    parser.content(&file.text, 0)?;
    if parser.has_root { Ok(()) } else { Err(file.fault(file.text.len(), "there is no root element")) }
}

struct Parser<'a> {
    file: &'a Rc<File>,
    files: &'a mut Files,
    sink: &'a mut dyn FnMut(Item),
    skipped: Option<Name>,
    dtd: Dtd,
    /// That of the document node, then one for each open element.
    scopes: Vec<Scope>,
    has_root: bool,
    offset: usize,
    /// Bytes of entity text so far.
    expanded: usize,
}

impl Parser<'_> {
    /// Reads the file, or the text of an entity that lies `depth` entities deep.
    fn content(&mut self, text: &str, depth: usize) -> Result<(), String> {
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        let mut open = Vec::new();
        loop {
            let start = reader.buffer_position() as usize;
            let event = reader.read_event();
            if depth == 0 {
                self.offset = if event.is_ok() { start } else { reader.error_position() as usize };
            }
            match event.map_err(|error| self.fault(error))? {
                Event::Start(tag) => {
                    if self.start(&tag).map_err(|cause| self.fault(cause))? {
                        let rest = *reader.get_ref();
                        let is_empty = text.as_bytes()[..text.len() - rest.len()].ends_with(b"/>");
                        let length = if is_empty { None } else { content_length(rest, tag.name().0) };
                        reader.stream().consume(length.unwrap_or(0));
                    }
                    open.push(tag);
                }
                Event::End(_) => {
                    open.pop();
                    self.scopes.pop();
                    (self.sink)(Item::End);
                }
                Event::Text(text) if self.scopes.len() == 1 && text.trim_ascii().is_empty() => {}
                Event::Text(_) | Event::CData(_) => self.text()?,
                Event::GeneralRef(name) => self.reference(&name, depth)?,
                Event::DocType(_) if depth == 0 && !self.has_root => {
                    self.dtd = dtd::read_doctype(self.file, start, self.files)?;
                }
                Event::Eof => {
                    let unclosed =
                        |tag: BytesStart| self.fault(format!("`<{}>` is never closed", tag.name().0));
                    return open.pop().map(unclosed).map_or(Ok(()), Err);
                }
                _ => {}
            }
        }
    }

    fn fault(&self, cause: impl std::fmt::Display) -> String {
        self.file.fault(self.offset, cause)
    }

    fn text(&mut self) -> Result<(), String> {
        if self.scopes.len() == 1 {
            return Err(self.fault("there is text outside the root element"));
        }
        (self.sink)(Item::Text);
        Ok(())
    }

    fn reference(&mut self, name: &str, depth: usize) -> Result<(), String> {
        let text = match self.dtd.entities.get(name) {
            _ if name.starts_with('#') || resolve_xml_entity(name).is_some() => return self.text(),
            Some(Entity::Internal(text)) => Rc::clone(text),
            Some(Entity::External { path: Some(path), .. }) if path.is_file() => {
                self.files.read(path).map_err(|cause| self.fault(cause))?.text.as_str().into()
            }
            // Those of a DTD that is not at hand are nearly always characters.
            Some(Entity::External { .. }) => return self.text(),
            None if self.dtd.partial => return self.text(),
            None => return Err(self.fault(format!("the entity `&{name};` is not declared"))),
        };
        dtd::spend(&mut self.expanded, &text, depth).map_err(|cause| self.fault(cause))?;
        self.content(&text, depth + 1)
    }

    /// Whether the content is to be skipped.
    fn start(&mut self, tag: &BytesStart) -> Result<bool, String> {
        if std::mem::replace(&mut self.has_root, true) && self.scopes.len() == 1 {
            return Err("there is a second root element".to_owned());
        }
        let qname = tag.name().0;
        let mut written = Vec::new();
        for attribute in tag.attributes() {
            let attribute =
                attribute.map_err(|error| format!("`<{qname}>` has a broken attribute: {error}"))?;
            written
                .push((attribute.key.0, self.dtd.attribute_value(&attribute.value, &mut self.expanded, 0)?));
        }
        for declared in self.dtd.attributes.get(qname).into_iter().flatten() {
            if let Some(default) = &declared.default
                && written.iter().all(|(name, _)| *name != declared.name)
            {
                written.push((&declared.name, default.clone()));
            }
        }

        let mut scope = self.scopes[self.scopes.len() - 1].clone();
        for (name, uri) in &written {
            if let Some(prefix) = bound_prefix(name) {
                Rc::make_mut(&mut scope.0).insert(prefix.to_owned(), uri.clone());
            }
        }
        let mut attributes = Vec::new();
        for (name, value) in written.into_iter().filter(|(name, _)| bound_prefix(name).is_none()) {
            let name = match name.contains(':') {
                true => scope.resolve(name)?,
                false => Name { namespace: String::new(), local: name.to_owned() },
            };
            attributes.push((name, value));
        }
        let name = scope.resolve(qname)?;
        self.scopes.push(scope.clone());
        let is_skipped =
            self.skipped.as_ref().is_some_and(|skipped| skipped.local == name.local && *skipped == name);
        (self.sink)(Item::Start(Tag { name, attributes, scope, offset: self.offset }));
        Ok(is_skipped)
    }
}

/// The bytes before the end tag of `qname`, unless a comment or the like makes that hard to tell.
fn content_length(content: &[u8], qname: &str) -> Option<usize> {
    let (name, mut at) = (qname.as_bytes(), 0);
    loop {
        // Unlike a loop of ours, this search is optimised even where macros are not.
        let mut rest = &content[at..];
        at += rest.skip_until(b'<').ok()?;
        match rest {
            [] | [b'!' | b'?', ..] => return None,
            [b'/', first, ..] if name.first() == Some(first) && rest[1..].starts_with(name) => {
                return Some(at - 1);
            }
            [first, ..] if name.first() == Some(first) && rest.starts_with(name) => return None,
            _ => {}
        }
    }
}

/// The prefix that an attribute of this name binds, if it is a namespace declaration.
pub fn bound_prefix(attribute: &str) -> Option<&str> {
    if attribute == "xmlns" { Some("") } else { attribute.strip_prefix("xmlns:") }
}
