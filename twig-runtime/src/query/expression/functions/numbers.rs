//! Arithmetic.

use crate::ConversionErrorKind::Invalid;
use crate::query::expression::Run;
use crate::query::expression::item::Numeric;

/// For an operation that has no answer.
#[cold]
#[inline(never)]
pub(super) fn no_answer<T: Numeric>(run: &Run<'_>, left: T, operator: &str, right: T) -> T {
    let why = if right == T::default() { "divides by zero" } else { "is too large" };
    let text = format!("{left} {operator} {right}");
    run.fail(Invalid, None, Some(&text), format!("{text} {why}"));
    left
}

macro_rules! operators {
    ($($name:ident $symbol:literal => $method:ident),*) => {$(
        #[inline]
        pub fn $name<T: Numeric>(run: &Run<'_>, left: T, right: T) -> T {
            left.$method(right).unwrap_or_else(|| no_answer(run, left, $symbol, right))
        }
    )*};
}

operators!(add "+" => plus, multiply "*" => times, divide "div" => over, remainder "mod" => rest);

#[inline]
pub fn subtract<T: Numeric>(run: &Run<'_>, left: T, right: T) -> T {
    add(run, left, right.negated())
}

#[inline]
pub fn negate<T: Numeric>(_: &Run<'_>, number: T) -> T {
    number.negated()
}

pub fn abs<T: Numeric>(run: &Run<'_>, number: T) -> T {
    // Adding zero drops the sign of a zero.
    if number < T::default() { number.negated() } else { add(run, number, T::default()) }
}

pub fn floor<T: Numeric>(_: &Run<'_>, number: T) -> T {
    number.rounded_down()
}

pub fn ceiling<T: Numeric>(_: &Run<'_>, number: T) -> T {
    number.negated().rounded_down().negated()
}

#[inline(never)]
pub fn round<T: Numeric>(run: &Run<'_>, number: T, places: i128) -> T {
    number.rounded(places).unwrap_or_else(|| no_answer(run, number, "rounded to", T::of(10)))
}

/// Toward zero.
pub fn truncate<T: Numeric>(run: &Run<'_>, number: T) -> T {
    if number < T::default() { ceiling(run, number) } else { floor(run, number) }
}

#[inline]
pub fn double<T: Numeric>(_: &Run<'_>, number: T) -> f64 {
    number.double()
}

/// The effective boolean value.
#[inline]
pub fn is_not_zero<T: Numeric>(_: &Run<'_>, number: T) -> bool {
    number.partial_cmp(&T::default()).is_some_and(|order| order.is_ne())
}
