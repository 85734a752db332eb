//! A field that takes the values of an expression, such as `count(line)`, in place of nodes.
//!
//! A value converts as a node with its text would.

use std::any::type_name;
use std::borrow::Cow;

use super::error::{Cause, ConversionError, ConversionErrorKind};
use super::field::{All, Filled, One, Optional, OptionalAll};
use crate::document::node::Node;
use crate::query::PathDescription;
use crate::query::expression::{Seq, Text};
use crate::query::value::trim;

/// A type that twig itself reads from text.
#[diagnostic::on_unimplemented(
    message = "twig cannot convert a value to `{Self}`",
    note = "this expression gives values, not nodes: use a string, a number, `bool`, or a type with `FromStr`"
)]
pub trait FromText<'d>: Sized {
    /// Converts the text.
    fn from_text(text: Cow<'d, str>) -> Result<Self, Cause>;
}

/// How a value's text becomes a `T`.
pub type Reader<'d, T> = fn(Cow<'d, str>) -> Result<T, Cause>;

/// The values of one returned variable of `twig_as!`.
pub struct Values<'d> {
    wanted: &'static PathDescription,
    owner: Node<'d>,
    texts: Seq<Text<'d>>,
}

impl<'d> Values<'d> {
    /// `owner` is where an error points.
    pub fn new(wanted: &'static PathDescription, owner: Node<'d>, texts: Seq<Text<'d>>) -> Self {
        Values { wanted, owner, texts }
    }

    /// The value of the field that they fill.
    pub fn fill<S: ValueShape<T>, T>(self, field: ValueField<'d, S, T>) -> Filled<S::Value> {
        ValueField { texts: self.texts, ..field }.finish(self.wanted, self.owner)
    }
}

/// As a `Field`.
pub struct ValueField<'d, S, T> {
    _shape: S,
    read: Reader<'d, T>,
    texts: Seq<Text<'d>>,
}

#[allow(missing_docs, reason = "as for a field")]
impl<'d, S: ValueShape<T>, T> ValueField<'d, S, T> {
    pub fn new(shape: S, read: Reader<'d, T>) -> Self {
        ValueField { _shape: shape, read, texts: Seq::default() }
    }

    pub fn add(&mut self, text: Cow<'d, str>) {
        self.texts.push(text.into());
    }

    pub fn finish(self, wanted: &PathDescription, owner: Node<'d>) -> Filled<S::Value> {
        S::of(self.items(wanted, owner, S::MAY_LACK)?).ok_or_else(|| ConversionError::missing(wanted, owner))
    }

    pub fn present(self, wanted: &PathDescription, owner: Node<'d>) -> Filled<Option<S::Value>> {
        let items = self.items(wanted, owner, true)?;
        Ok(if items.is_empty() { None } else { S::of(items) })
    }

    /// If it `may_lack`, a single blank value that `T` refuses counts as none.
    fn items(&self, wanted: &PathDescription, owner: Node<'d>, may_lack: bool) -> Filled<Vec<T>> {
        if let (Some(second), false) = (self.texts.get(1), S::IS_LIST) {
            let problem = format!("{} has more than one value", wanted.xml);
            let error = ConversionError::failed(ConversionErrorKind::Several, owner, Some(second), problem);
            return Err(error.within(wanted.field, None));
        }
        let convert = |(at, text): (usize, &Text<'d>)| match (self.read)(text.clone().into_cow()) {
            Err(_) if may_lack && !S::IS_LIST && trim(text).is_empty() => None,
            read => Some(read.map_err(|cause| {
                ConversionError::refused_value(wanted, owner, text, type_name::<T>(), cause)
                    .within(wanted.field, S::IS_LIST.then_some(at))
            })),
        };
        self.texts.iter().enumerate().filter_map(convert).collect()
    }
}

/// How many values a field takes.
pub trait ValueShape<T> {
    /// The field's type.
    type Value;
    /// Whether it takes several.
    const IS_LIST: bool;
    /// Whether it takes none.
    const MAY_LACK: bool;

    /// `None` if it lacks a value.
    fn of(items: Vec<T>) -> Option<Self::Value>;
}

macro_rules! shapes {
    ($($shape:ty => $value:ty, $is_list:literal, $may_lack:literal, $of:expr;)*) => {$(
        impl<T> ValueShape<T> for $shape {
            type Value = $value;
            const IS_LIST: bool = $is_list;
            const MAY_LACK: bool = $may_lack;

            fn of(items: Vec<T>) -> Option<$value> {
                $of(items)
            }
        }
    )*};
}

shapes! {
    One => T, false, false, |mut items: Vec<T>| items.pop();
    Optional => Option<T>, false, true, |mut items: Vec<T>| Some(items.pop());
    All<T> => Vec<T>, true, true, Some;
    OptionalAll<T> => Option<Vec<T>>, true, true, |items: Vec<T>| Some((!items.is_empty()).then_some(items));
}
