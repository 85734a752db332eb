//! Comparisons of two values, and of a value with a parameter.

use std::cmp::Ordering;

use super::number::order_exactly;
use super::parameter::Number;
use super::{Atom, Parameter};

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
    pub(super) fn atoms(self, left: &Atom<'_>, right: &Atom<'_>) -> bool {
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

    /// Against a parameter of any type.
    #[inline(always)]
    pub(crate) fn parameter(self, left: &Atom<'_>, right: &Parameter) -> bool {
        match right {
            Parameter::Text(text) => self.atoms(left, &Atom::Text(text)),
            Parameter::Number(Number { value, digits: None, .. }) => self.of(&left.number(), value),
            Parameter::Number(large) => self.any_number(left, std::slice::from_ref(large)),
            Parameter::Texts(sorted, _) => match left {
                Atom::Text(left) if self == Comparison::Eq => {
                    sorted.binary_search_by(|text| (**text).cmp(left)).is_ok()
                }
                _ => sorted.iter().any(|text| self.atoms(left, &Atom::Text(text))),
            },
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
