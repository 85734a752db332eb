//! What the types of values have in common.

use std::cmp::Ordering;
use std::fmt::Display;

use super::{Key, Text};
use crate::query::value::number;

/// A value that can be compared. NaN alone has no order and no key.
pub trait Item: Clone + Default + PartialOrd {
    /// What it is found under in a hash table.
    fn key(&self) -> Option<Key>;
}

impl Item for Text<'_> {
    #[inline]
    fn key(&self) -> Option<Key> {
        Some(self.as_key())
    }
}

impl Item for Key {
    fn key(&self) -> Option<Key> {
        Some(*self)
    }
}

impl Item for bool {
    fn key(&self) -> Option<Key> {
        i128::from(*self).key()
    }
}

impl Item for i128 {
    fn key(&self) -> Option<Key> {
        Some(Key::number(*self, 0))
    }
}

impl Item for f64 {
    fn key(&self) -> Option<Key> {
        // Adding zero makes the two zeros one.
        (!self.is_nan()).then(|| Key::number((self + 0.0).to_bits().into(), 0))
    }
}

/// How `order by` sorts two keys: NaN stands next to the empty key.
#[inline]
pub fn sort_order<T: PartialOrd>(a: &Option<T>, b: &Option<T>, empty_greatest: bool) -> Ordering {
    let rank = |key: &Option<T>| key.as_ref().map_or(0, |key| 1 + u8::from(key.partial_cmp(key).is_some()));
    let by_rank = if empty_greatest { rank(b).cmp(&rank(a)) } else { rank(a).cmp(&rank(b)) };
    by_rank.then_with(|| a.partial_cmp(b).unwrap_or(Ordering::Equal))
}

/// A type of number. An operation gives `None` where the type has no answer.
pub trait Numeric: Copy + Default + PartialOrd + Display {
    /// `+`
    fn plus(self, other: Self) -> Option<Self>;
    /// `*`
    fn times(self, other: Self) -> Option<Self>;
    /// `div`, which for integers is `idiv`.
    fn over(self, other: Self) -> Option<Self>;
    /// `mod`
    fn rest(self, other: Self) -> Option<Self>;
    /// `-`
    fn negated(self) -> Self;
    /// The greatest whole number that is not above it.
    fn rounded_down(self) -> Self;
    /// To so many places after the point, with halves going up.
    fn rounded(self, places: i128) -> Option<Self>;
    /// The nearest double.
    fn double(self) -> f64;
    /// A count.
    fn of(count: usize) -> Self;
}

impl Numeric for i128 {
    #[inline]
    fn plus(self, other: Self) -> Option<Self> {
        // The range is kept symmetric, so that every integer can be negated.
        self.checked_add(other).filter(|&sum| sum != i128::MIN)
    }

    #[inline]
    fn times(self, other: Self) -> Option<Self> {
        self.checked_mul(other)?.plus(0)
    }

    #[inline]
    fn over(self, other: Self) -> Option<Self> {
        self.checked_div(other)
    }

    #[inline]
    fn rest(self, other: Self) -> Option<Self> {
        self.checked_rem(other)
    }

    #[inline]
    fn negated(self) -> Self {
        self.saturating_neg()
    }

    fn rounded_down(self) -> Self {
        self
    }

    fn rounded(self, places: i128) -> Option<Self> {
        let Some(unit) = 10_i128.checked_pow(places.clamp(-99, 0).unsigned_abs() as u32) else {
            return Some(0);
        };
        self.plus(unit / 2)?.div_euclid(unit).times(unit)
    }

    #[inline]
    fn double(self) -> f64 {
        i64::try_from(self).map_or(self as f64, |small| small as f64)
    }

    fn of(count: usize) -> Self {
        count as i128
    }
}

impl Numeric for f64 {
    #[inline]
    fn plus(self, other: Self) -> Option<Self> {
        Some(self + other)
    }

    #[inline]
    fn times(self, other: Self) -> Option<Self> {
        Some(self * other)
    }

    #[inline]
    fn over(self, other: Self) -> Option<Self> {
        Some(self / other)
    }

    #[inline]
    fn rest(self, other: Self) -> Option<Self> {
        Some(self % other)
    }

    #[inline]
    fn negated(self) -> Self {
        -self
    }

    fn rounded_down(self) -> Self {
        self.floor()
    }

    fn rounded(self, places: i128) -> Option<Self> {
        Some(number::round(self, places.clamp(-400, 400) as i32))
    }

    #[inline]
    fn double(self) -> f64 {
        self
    }

    fn of(count: usize) -> Self {
        count as f64
    }
}
