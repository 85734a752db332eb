//! `xs:decimal`, with 28 digits.

use rust_decimal::prelude::ToPrimitive;
use rust_decimal::{Decimal, RoundingStrategy};

use super::numbers::no_answer;
use crate::query::expression::item::Numeric;
use crate::query::expression::{Item, Key, Run, Text};
use crate::query::value::{Atom, Parameter, trim};

impl Item for Decimal {
    fn key(&self) -> Option<Key> {
        let plain = self.normalize();
        Some(Key::number(plain.mantissa(), plain.scale().into()))
    }
}

impl Numeric for Decimal {
    #[inline(never)]
    fn plus(self, other: Self) -> Option<Self> {
        self.checked_add(other)
    }

    #[inline(never)]
    fn times(self, other: Self) -> Option<Self> {
        self.checked_mul(other)
    }

    #[inline(never)]
    fn over(self, other: Self) -> Option<Self> {
        self.checked_div(other)
    }

    #[inline(never)]
    fn rest(self, other: Self) -> Option<Self> {
        self.checked_rem(other)
    }

    fn negated(self) -> Self {
        // A decimal has one zero.
        if self.is_zero() { Decimal::ZERO } else { -self }
    }

    fn rounded_down(self) -> Self {
        self.floor()
    }

    fn rounded(self, places: i128) -> Option<Self> {
        let up = match self.is_sign_negative() {
            true => RoundingStrategy::MidpointTowardZero,
            false => RoundingStrategy::MidpointAwayFromZero,
        };
        match places {
            0.. => Some(self.round_dp_with_strategy(places.min(99) as u32, up)),
            _ => Decimal::try_from_i128_with_scale(self.floor().to_i128()?.rounded(places)?, 0).ok(),
        }
    }

    fn double(self) -> f64 {
        // The crate's own conversion is not always the nearest double.
        self.to_string().parse().map_or(f64::NAN, |double: f64| double + 0.0)
    }

    fn of(count: usize) -> Self {
        count.into()
    }
}

/// `idiv`, by long division: a quotient of decimals is rounded, which can make it one too large.
pub fn whole_quotient(run: &Run<'_>, left: Decimal, right: Decimal) -> i128 {
    let exact = || {
        let (dividend, divisor) =
            (left.mantissa() / 10_i128.pow(left.scale().saturating_sub(right.scale())), right.mantissa());
        let next = |(whole, rest): (i128, i128), _| {
            Some((whole.times(10)?.plus(rest * 10 / divisor)?, rest * 10 % divisor))
        };
        (left.scale()..right.scale()).try_fold((dividend.over(divisor)?, dividend % divisor), next)
    };
    exact().map_or_else(|| integer_of_decimal(run, no_answer(run, left, "idiv", right)), |(whole, _)| whole)
}

/// Without the zeros at its end, as XPath prints it.
pub fn plain_decimal(_: &Run<'_>, number: Decimal) -> Decimal {
    number.normalize()
}

/// A numeral with more digits than a decimal holds is refused, not rounded.
pub fn decimal_of_text(_: &Run<'_>, text: Text<'_>) -> Option<Decimal> {
    let text = trim(&text);
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    (whole.len() + fraction.len() > 0).then_some(())?;
    let fraction = fraction.trim_end_matches('0');
    let add = |sum: i128, digit: char| sum.checked_mul(10)?.checked_add(digit.to_digit(10)?.into());
    let digits = whole.chars().chain(fraction.chars()).try_fold(0, add)?;
    let digits = if text.starts_with('-') { -digits } else { digits };
    Decimal::try_from_i128_with_scale(digits, fraction.len().try_into().ok()?).ok()
}

pub fn decimal_of_integer(_: &Run<'_>, number: i128) -> Option<Decimal> {
    Decimal::try_from_i128_with_scale(number, 0).ok()
}

/// The shortest decimal that reads back as this double.
pub fn decimal_of_double(run: &Run<'_>, number: f64) -> Option<Decimal> {
    let read = |text: String| decimal_of_text(run, text.into());
    read(number.to_string()).or_else(|| read(format!("{number:.28}")))
}

pub fn decimal_of_parameter(run: &Run<'_>, given: &Parameter) -> Option<Decimal> {
    match given.atom() {
        Atom::Number(number) => decimal_of_double(run, number),
        other => decimal_of_text(run, other.string().into()),
    }
}

pub fn integer_of_decimal(_: &Run<'_>, number: Decimal) -> i128 {
    number.trunc().to_i128().unwrap_or_default()
}

/// A literal that the compiler has checked.
#[inline(never)]
pub fn decimal_literal(_: &Run<'_>, digits: i128, scale: i128) -> Decimal {
    Decimal::try_from_i128_with_scale(digits, scale as u32).unwrap_or_default()
}
