//! From one type to another. A conversion that can fail gives an `Option`.

use std::fmt::Display;

use crate::ConversionErrorKind::Invalid;
use crate::document::label::Id;
use crate::query::expression::{DateTime, Run, Seq, Text};
use crate::query::value::{Atom, Comparison, IntoParameter, Parameter, number, parse_boolean, trim};
use crate::typed::error::brief;

/// The end of a cast that failed.
#[cold]
#[inline(never)]
pub fn refuse<T: Default>(run: &Run<'_>, text: Text<'_>, target: Text<'_>) -> T {
    run.fail(Invalid, None, Some(&text), format!("cannot read {:?} as `{target}`", brief(&text)));
    T::default()
}

#[inline(never)]
pub fn text_of<'d>(run: &Run<'d>, node: Id) -> Text<'d> {
    run.text(node)
}

#[inline(never)]
pub fn shown<'d>(_: &Run<'d>, value: impl Display) -> Text<'d> {
    value.to_string().into()
}

pub fn shown_double<'d>(_: &Run<'d>, value: f64) -> Text<'d> {
    number::format(value).into()
}

/// For a double that stands for a decimal, which has no exponent and one zero.
pub fn shown_fraction<'d>(run: &Run<'d>, value: f64) -> Text<'d> {
    if value.is_finite() { shown(run, value + 0.0) } else { shown_double(run, value) }
}

#[inline]
pub fn number_of_text(_: &Run<'_>, text: Text<'_>) -> f64 {
    text.number()
}

pub fn double_of_text(_: &Run<'_>, text: Text<'_>) -> Option<f64> {
    Some(text.number()).filter(|number| !number.is_nan() || trim(&text) == "NaN")
}

pub fn integer_of_text(_: &Run<'_>, text: Text<'_>) -> Option<i128> {
    trim(&text).parse().ok().filter(|&integer| integer != i128::MIN)
}

pub fn integer_of_double(_: &Run<'_>, number: f64) -> Option<i128> {
    (number.abs() < i128::MAX as f64).then_some(number as i128)
}

#[inline]
pub fn integer_of_boolean(_: &Run<'_>, value: bool) -> i128 {
    value.into()
}

pub fn boolean_of_text(_: &Run<'_>, text: Text<'_>) -> Option<bool> {
    parse_boolean(&text)
}

pub fn date_of_text(_: &Run<'_>, text: Text<'_>, with_time: bool) -> Option<DateTime> {
    DateTime::parse(&text, with_time)
}

pub fn date_of_date(_: &Run<'_>, date_time: DateTime, with_time: bool) -> DateTime {
    date_time.with_time(with_time)
}

// A parameter's type is known only to rustc, which checks it where the query is made.

pub fn parameter_of_text(_: &Run<'_>, text: Text<'_>) -> Parameter {
    str::parameter(&text)
}

pub fn parameter_of_number(_: &Run<'_>, number: impl IntoParameter) -> Parameter {
    number.parameter()
}

pub fn items_of_parameter(_: &Run<'_>, given: &Parameter) -> Seq<Parameter> {
    given.items().collect()
}

pub fn shown_parameter<'d>(_: &Run<'d>, given: &Parameter) -> Text<'d> {
    given.atom().string().into_owned().into()
}

pub fn number_of_parameter(_: &Run<'_>, given: &Parameter) -> f64 {
    given.atom().number()
}

/// Its value, if that is a string.
pub fn text_in_parameter<'d>(run: &Run<'d>, given: &Parameter) -> Option<Text<'d>> {
    matches!(given.atom(), Atom::Text(_)).then(|| shown_parameter(run, given))
}

/// Its value, if that is a number.
pub fn number_in_parameter(_: &Run<'_>, given: &Parameter) -> Option<f64> {
    Some(given.atom()).filter(|atom| !matches!(atom, Atom::Text(_))).map(|number| number.number())
}

pub fn integer_of_parameter(run: &Run<'_>, given: &Parameter) -> Option<i128> {
    match given.atom() {
        Atom::Number(number) => integer_of_double(run, number),
        other => integer_of_text(run, other.string().into()),
    }
}

pub fn boolean_of_parameter(run: &Run<'_>, given: &Parameter) -> Option<bool> {
    match given.atom() {
        Atom::Text(text) => boolean_of_text(run, Text::new(text)),
        number => Some(number.truth()),
    }
}

pub fn truth_of_parameter(_: &Run<'_>, given: &Parameter) -> bool {
    given.atom().truth()
}

pub fn parameter_selects(_: &Run<'_>, given: &Parameter, position: i128) -> bool {
    given.atom().selects(position as f64)
}

/// What a parameter, which may be a list, can be compared with.
pub trait Comparable {
    /// Whether some item of it compares so with some item of `given`.
    fn against(&self, comparison: Comparison, given: &Parameter) -> bool;
}

impl Comparable for Text<'_> {
    #[inline]
    fn against(&self, comparison: Comparison, given: &Parameter) -> bool {
        comparison.parameter(&Atom::Text(self), given)
    }
}

impl Comparable for f64 {
    #[inline]
    fn against(&self, comparison: Comparison, given: &Parameter) -> bool {
        comparison.parameter(&Atom::Number(*self), given)
    }
}

impl Comparable for i128 {
    fn against(&self, comparison: Comparison, given: &Parameter) -> bool {
        self.parameter().against(comparison, given)
    }
}

impl Comparable for Parameter {
    fn against(&self, comparison: Comparison, given: &Parameter) -> bool {
        self.any(|left| comparison.parameter(&left, given))
    }
}
