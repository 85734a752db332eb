//! The values that formulas compute with: XQuery's rules, and XPath 1.0's where XQuery would fail.

mod compare;
mod key;
pub(crate) mod number;
mod parameter;

use std::borrow::Cow;

pub use compare::{Comparison, any_text, compare_nodes};
pub use key::Key;
pub(crate) use number::{parse_boolean, parse_float, trim};
pub use parameter::{IntoParameter, OneValue, Parameter};

use crate::document::label::Id;
use crate::query::context::Context;

/// One item. Generated code knows most variants when it is compiled, so the matches fold away.
///
/// A node's text is untyped in XQuery: a string beside a string, a number beside a number. XPath 1.0
/// treats a string alike, so one variant serves both.
#[derive(Clone, Debug)]
pub enum Atom<'a> {
    /// A string, or a node's text.
    Text(Cow<'a, str>),
    /// A double.
    Number(f64),
    /// An integer, with its digits if the double is not exactly it.
    Integer(f64, Option<&'a str>),
}

impl<'a> Atom<'a> {
    /// A string literal.
    #[inline(always)]
    pub fn literal(text: &'a str) -> Self {
        Atom::Text(Cow::Borrowed(text))
    }

    /// A test's outcome as an operand. It is only ever compared with another.
    #[inline(always)]
    pub fn boolean(value: bool) -> Self {
        Atom::Number(value.into())
    }

    /// A node's text; the empty string for no node.
    #[inline(always)]
    pub fn text_of(context: Context<'a>, node: Option<Id>) -> Self {
        Atom::Text(node.map_or(Cow::Borrowed(""), |node| context.node(node).text()))
    }

    /// `local-name()`
    #[inline]
    pub fn local_name(context: Context<'a>, node: Option<Id>) -> Self {
        Atom::literal(node.map_or("", |node| context.node(node).local_name()))
    }

    /// `namespace-uri()`
    #[inline]
    pub fn namespace_uri(context: Context<'a>, node: Option<Id>) -> Self {
        Atom::literal(node.and_then(|node| context.node(node).namespace()).unwrap_or(""))
    }

    /// `count()`
    #[inline(always)]
    pub fn count(count: usize) -> Self {
        Atom::Integer(count as f64, None)
    }

    /// `string()`
    #[inline(always)]
    pub fn string(self) -> Cow<'a, str> {
        match self {
            Atom::Text(text) => text,
            Atom::Number(number) => Cow::Owned(number::format(number)),
            Atom::Integer(number, digits) => {
                digits.map_or_else(|| Cow::Owned(number.to_string()), Cow::Borrowed)
            }
        }
    }

    /// `number()`
    #[inline(always)]
    pub fn number(&self) -> f64 {
        match self {
            Atom::Text(text) => number::parse(text),
            Atom::Number(number) | Atom::Integer(number, _) => *number,
        }
    }

    /// Its digits, if it has more than its double shows.
    #[inline(always)]
    fn numeral(&self) -> Option<&str> {
        match self {
            Atom::Text(text) => Some(text),
            Atom::Integer(_, digits) => *digits,
            Atom::Number(_) => None,
        }
    }

    /// `string-length()`
    #[inline]
    pub fn string_length(self) -> Self {
        Atom::count(self.string().chars().count())
    }

    /// `normalize-space()`
    pub fn normalize_space(self) -> Self {
        let text = self.string();
        let trimmed = trim(&text);
        let regular = !trimmed.contains(['\t', '\n', '\r']) && !trimmed.contains("  ");
        Atom::Text(match text {
            Cow::Borrowed(text) if regular => Cow::Borrowed(trim(text)),
            _ => {
                let (mut bytes, mut last) = (trimmed.as_bytes().to_vec(), 0);
                bytes.retain_mut(|byte| {
                    *byte = if matches!(byte, b'\t' | b'\n' | b'\r') { b' ' } else { *byte };
                    (std::mem::replace(&mut last, *byte), *byte) != (b' ', b' ')
                });
                Cow::Owned(String::from_utf8(bytes).unwrap_or_default())
            }
        })
    }

    /// The effective boolean value.
    #[inline(always)]
    pub fn truth(&self) -> bool {
        match self {
            Atom::Text(text) => !text.is_empty(),
            Atom::Number(number) | Atom::Integer(number, _) => *number != 0.0 && !number.is_nan(),
        }
    }

    /// As a whole predicate, a number is a position.
    #[inline(always)]
    pub fn selects(&self, position: f64) -> bool {
        match self {
            Atom::Number(number) | Atom::Integer(number, _) => *number == position,
            text => text.truth(),
        }
    }
}
