//! Numbers, keys and parameters: XQuery's rules for values, and XPath 1.0's where XQuery would fail.

mod compare;
mod key;
pub(crate) mod number;
mod parameter;

use std::borrow::Cow;

pub use compare::Comparison;
pub use key::Key;
pub(crate) use number::{parse_boolean, parse_float, trim};
pub use parameter::{IntoParameter, OneValue, Parameter};

/// An item of a parameter, or what is compared with one. Its type is known only to rustc.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Atom<'a> {
    /// A string, or a node's text.
    Text(&'a str),
    /// A double.
    Number(f64),
    /// An integer, with its digits if the double is not exactly it.
    Integer(f64, Option<&'a str>),
}

impl<'a> Atom<'a> {
    /// `string()`
    #[inline(always)]
    pub fn string(self) -> Cow<'a, str> {
        match self {
            Atom::Text(text) => Cow::Borrowed(text),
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
