//! Parameter entities: between declarations, inside them, and in entity values.

use std::collections::HashSet;
use std::rc::Rc;

use super::DtdReader;
use crate::error::ErrorKind;
use crate::read::budget::Budget;
use crate::read::general::cursor::{Cursor, Fault, Reference, Result, brief, syntax};
use crate::steps::step;

pub(super) const INSIDE_DECLARATION: &str = "in the internal subset of a DTD, `%` can only stand between declarations; write a percent sign as `&#37;`";

struct Expansion {
    name: Rc<str>,
    text: Rc<str>,
    at: usize,
}

/// A text, and the parameter entities that are being read in its place.
pub(super) struct Inputs<'t> {
    pub base: Cursor<'t>,
    /// Where `base` has the reference to the first of `stack`.
    reference: usize,
    stack: Vec<Expansion>,
    active: HashSet<Rc<str>>,
}

impl<'t> Inputs<'t> {
    pub fn new(base: Cursor<'t>) -> Self {
        Inputs { base, reference: 0, stack: Vec::new(), active: HashSet::new() }
    }

    pub fn is_nested(&self) -> bool {
        !self.stack.is_empty()
    }

    pub fn cursor(&self) -> Cursor<'_> {
        self.stack.last().map_or(self.base, |top| Cursor::new(&top.text, top.at))
    }

    /// Lets `step` advance in the innermost text.
    pub fn read<T>(&mut self, step: impl FnOnce(&mut Cursor<'_>) -> Result<T>) -> Result<T> {
        let mut cursor = self.cursor();
        let value = step(&mut cursor)?;
        let at = cursor.at;
        *self.stack.last_mut().map_or(&mut self.base.at, |top| &mut top.at) = at;
        Ok(value)
    }

    /// Ends the innermost entity; false if there is none.
    pub fn leave(&mut self) -> bool {
        self.stack.pop().is_some_and(|top| self.active.remove(&top.name))
    }

    pub fn locate(&self, fault: Box<Fault>) -> Box<Fault> {
        match self.stack.last() {
            Some(top) => fault.within('%', &top.name, self.reference),
            None => fault,
        }
    }

    /// Appends the text up to the next of `stops` or the end of the innermost text; gives that byte.
    fn copy_until(&mut self, stops: &[u8], out: &mut String) -> Result<Option<u8>> {
        self.read(|cursor| {
            let rest = cursor.rest();
            let len = rest.bytes().position(|byte| stops.contains(&byte)).unwrap_or(rest.len());
            step!(len);
            out.push_str(&rest[..len]);
            cursor.at += len;
            Ok(cursor.peek())
        })
    }
}

impl DtdReader<'_> {
    /// Reads `%name;` and goes on in that entity. False if its text is unknown and not `needed`.
    pub(super) fn enter_parameter(&mut self, inputs: &mut Inputs<'_>, needed: bool) -> Result<bool> {
        let at = inputs.cursor().at;
        let name: Rc<str> = inputs.read(|cursor| {
            cursor.at += 1;
            let name = cursor.name_without_colon("the name of a parameter entity")?;
            cursor.expect(";").map(|()| name.into())
        })?;
        let problem = match self.parameters.get(&*name) {
            Some(Some(text)) if inputs.active.insert(name.clone()) => {
                self.budget.spend(text.len() + Budget::OVERHEAD).map_err(Fault::limit(at))?;
                if !inputs.is_nested() {
                    inputs.reference = at;
                }
                inputs.stack.push(Expansion { name, text: text.clone(), at: 0 });
                return Ok(true);
            }
            Some(Some(_)) => "refers to itself",
            Some(None) if needed => "is in another file, and no file that a DTD names is opened",
            None if needed || self.standalone || !self.partial => "is not declared",
            _ => return Ok(false),
        };
        Err(Fault::new(ErrorKind::Entity, at, format!("the parameter entity `%{};` {problem}", brief(&name))))
    }

    /// The text up to and with `end`, with the parameter entities outside quotes expanded. Line ends inside
    /// quotes become LFs here, where they can still be told from an entity's `&#13;`.
    pub(super) fn flatten(&mut self, inputs: &mut Inputs<'_>, end: u8) -> Result<String> {
        let mut text = String::new();
        loop {
            match inputs.copy_until(&[b'%', b'"', b'\'', end], &mut text)? {
                None if inputs.leave() => text.push(' '),
                None => return inputs.base.ends("inside a declaration"),
                Some(b'%') if Cursor::new(inputs.cursor().rest(), 1).sees_name() => {
                    self.enter_parameter(inputs, true)?;
                    text.push(' ');
                }
                Some(byte) => {
                    let raw = !inputs.is_nested();
                    inputs.read(|cursor| {
                        let start = cursor.at;
                        match byte {
                            b'"' | b'\'' => cursor.at = cursor.quoted("a value")?.text.len() + 1,
                            _ => cursor.at += 1,
                        }
                        match &cursor.text[start..cursor.at] {
                            part if raw && part.contains('\r') => {
                                text += &part.replace("\r\n", "\n").replace('\r', "\n")
                            }
                            part => text += part,
                        }
                        Ok(())
                    })?;
                    if byte == end {
                        return Ok(text);
                    }
                }
            }
        }
    }

    /// The replacement text of an entity (XML 1.0, 4.5). In `raw` text, line ends are as written.
    pub(super) fn entity_value(&mut self, literal: Cursor<'_>, raw: bool) -> Result<String> {
        if memchr::memchr3(b'%', b'&', b'\r', literal.rest().as_bytes()).is_none() {
            return Ok(literal.rest().to_owned());
        }
        let (mut inputs, mut value) = (Inputs::new(literal), String::new());
        while self.entity_value_part(&mut inputs, raw, &mut value).map_err(|fault| inputs.locate(fault))? {}
        Ok(value)
    }

    fn entity_value_part(&mut self, inputs: &mut Inputs<'_>, raw: bool, value: &mut String) -> Result<bool> {
        let stops: &[u8] = if raw && !inputs.is_nested() { b"%&\r" } else { b"%&" };
        match inputs.copy_until(stops, value)? {
            None => return Ok(inputs.leave()),
            Some(b'%') if self.external => return self.enter_parameter(inputs, true),
            Some(b'%') => return syntax(inputs.base.at, INSIDE_DECLARATION),
            Some(b'&') => inputs.read(|cursor| {
                let start = cursor.at;
                match cursor.reference()? {
                    Reference::Char(c) => value.push(c),
                    Reference::Entity(_) => value.push_str(&cursor.text[start..cursor.at]),
                }
                Ok(())
            })?,
            Some(_) => {
                inputs.base.at += 1;
                inputs.base.eat("\n");
                value.push('\n');
            }
        }
        Ok(true)
    }
}
