//! General comparisons: some item of one side against some item of the other.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::collections::HashSet;

use super::key::Key;
use super::number::order_exactly;
use super::parameter::Number;
use super::{Atom, Parameter};
use crate::document::label::Id;
use crate::query::context::Context;

/// `=`, `!=`, `<`, `<=`, `>`, `>=`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Comparison {
    /// For two values of one type.
    #[inline(always)]
    pub fn of<T: PartialOrd + ?Sized>(self, left: &T, right: &T) -> bool {
        match self {
            Comparison::Eq => left == right,
            Comparison::Ne => left != right,
            Comparison::Lt => left < right,
            Comparison::Le => left <= right,
            Comparison::Gt => left > right,
            Comparison::Ge => left >= right,
        }
    }

    /// Two strings compare by code point; with a number, both are numbers. A large integer is not rounded.
    #[inline(always)]
    pub fn atoms(self, left: &Atom<'_>, right: &Atom<'_>) -> bool {
        match (left, right) {
            (Atom::Text(left), Atom::Text(right)) => self.of::<str>(left, right),
            _ => match (left.number(), right.number(), left.numeral(), right.numeral()) {
                (a, b, Some(left), Some(right)) if a == b => {
                    self.of(&order_exactly(left, right), &Ordering::Equal)
                }
                (a, b, ..) => self.of(&a, &b),
            },
        }
    }

    /// Against sorted strings.
    #[inline]
    pub fn texts(self, left: &Atom<'_>, sorted: &[impl AsRef<str>]) -> bool {
        match left {
            Atom::Text(left) if self == Comparison::Eq => {
                sorted.binary_search_by(|text| text.as_ref().cmp(left)).is_ok()
            }
            _ => sorted.iter().any(|text| self.atoms(left, &Atom::literal(text.as_ref()))),
        }
    }

    /// Against numbers sorted by `total_cmp`, with any NaN last.
    #[inline]
    pub fn numbers(self, left: &Atom<'_>, sorted: &[f64]) -> bool {
        let left = left.number();
        match self {
            Comparison::Eq => sorted.get(sorted.partition_point(|number| *number < left)) == Some(&left),
            _ => sorted.iter().any(|number| self.of(&left, number)),
        }
    }

    /// Against a parameter of any type.
    #[inline(always)]
    pub fn parameter(self, left: &Atom<'_>, right: &Parameter) -> bool {
        match right {
            Parameter::Text(text) => self.atoms(left, &Atom::literal(text)),
            Parameter::Number(Number { value, digits: None, .. }) => self.of(&left.number(), value),
            Parameter::Number(large) => self.any_number(left, std::slice::from_ref(large)),
            Parameter::Texts(sorted, _) => self.texts(left, sorted),
            Parameter::Numbers(sorted, _) => self.any_number(left, sorted),
        }
    }

    fn any_number(self, left: &Atom<'_>, sorted: &[Number]) -> bool {
        let value = left.number();
        let holds = |right: &Number| {
            if right.value == value { self.atoms(left, &right.atom()) } else { self.of(&value, &right.value) }
        };
        match self {
            Comparison::Eq => {
                let from = sorted.partition_point(|number| number.value < value);
                sorted[from..].iter().take_while(|number| number.value == value).any(holds)
            }
            _ => sorted.iter().any(holds),
        }
    }
}

/// Whether the text of some node passes.
#[inline(always)]
pub fn any_text(context: Context<'_>, nodes: &[Id], mut test: impl FnMut(Atom<'_>) -> bool) -> bool {
    nodes.iter().any(|&node| test(Atom::text_of(context, Some(node))))
}

/// Compares the texts of two sequences, decoding each node once.
pub fn compare_nodes(context: Context<'_>, comparison: Comparison, left: &[Id], right: &[Id]) -> bool {
    let text = |&node: &Id| context.node(node).text();
    let (mut lefts, mut rights) = (left.iter().map(text), right.iter().map(text));
    let against = |right: Option<Cow<'_, str>>| {
        right.is_some_and(|right| lefts.clone().any(|left| comparison.of(&left, &right)))
    };
    match (comparison, left, right) {
        (_, [], _) | (_, _, []) => false,
        (_, _, [_]) => against(rights.next()),
        (_, [left], _) => {
            let left = text(left);
            rights.any(|right| comparison.of(&left, &right))
        }
        (Comparison::Lt | Comparison::Le, ..) => against(rights.max()),
        (Comparison::Gt | Comparison::Ge, ..) => against(rights.min()),
        (Comparison::Ne, ..) => against(rights.clone().min()) || against(rights.max()),
        (Comparison::Eq, ..) => {
            let rights: HashSet<_> = rights.map(Key::text).collect();
            lefts.any(|left| rights.contains(&Key::text(left)))
        }
    }
}
