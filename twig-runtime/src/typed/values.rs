//! A field that takes the values of an expression, such as `count(line)`, in place of nodes.
//!
//! A value converts as a node with its text would.

use std::any::type_name;
use std::borrow::Cow;

use super::collections::{All, Collection, UnlessEmpty, collected};
use super::error::{Cause, ConversionError, ConversionErrorKind};
use super::field::{Filled, One, Optional};
use super::wrap::{Wrap, Wrapped};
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

/// A derived enum whose variants are all texts.
pub trait FromWord: Sized {
    /// Converts a trimmed text.
    fn from_word(text: &str) -> Result<Self, Cause>;
}

/// How a value or a word becomes an item.
pub trait Read<'d> {
    /// The item's type.
    type Item;

    /// An error points at `node`, and says with `source` where the text is from.
    fn read(&self, text: Cow<'d, str>, node: Node<'d>, source: &dyn Fn() -> String) -> Filled<Self::Item>;
}

impl<'d, T> Read<'d> for Reader<'d, T> {
    type Item = T;

    #[inline]
    fn read(&self, text: Cow<'d, str>, node: Node<'d>, source: &dyn Fn() -> String) -> Filled<T> {
        self(text.clone())
            .map_err(|cause| ConversionError::refused_text(node, &text, &source(), type_name::<T>(), cause))
    }
}

impl<'d, R: Read<'d>, W: Wrap<R::Item>> Read<'d> for Wrapped<W, R> {
    type Item = W::Value;

    fn read(&self, text: Cow<'d, str>, node: Node<'d>, source: &dyn Fn() -> String) -> Filled<W::Value> {
        let is_blank = trim(&text).is_empty();
        self.0.wrap_text(self.1.read(text, node, source), is_blank, node)
    }
}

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
    pub fn fill<S: ValueShape<R::Item>, R: Read<'d>>(self, field: ValueField<'d, S, R>) -> Filled<S::Value> {
        ValueField { texts: self.texts, ..field }.finish(self.wanted, self.owner)
    }
}

/// As a `Field`.
pub struct ValueField<'d, S, R> {
    _shape: S,
    read: R,
    texts: Seq<Text<'d>>,
}

#[allow(missing_docs, reason = "as for a field")]
impl<'d, S: ValueShape<R::Item>, R: Read<'d>> ValueField<'d, S, R> {
    pub fn new(shape: S, read: R) -> Self {
        ValueField { _shape: shape, read, texts: Seq::default() }
    }

    pub fn add(&mut self, text: Cow<'d, str>) {
        self.texts.push(text.into());
    }

    pub fn finish(self, wanted: &PathDescription, owner: Node<'d>) -> Filled<S::Value> {
        S::of(self.items(wanted, owner, S::MAY_LACK)?, wanted, owner)
    }

    pub fn present(self, wanted: &PathDescription, owner: Node<'d>) -> Filled<Option<S::Value>> {
        let items = self.items(wanted, owner, true)?;
        (!items.is_empty()).then(|| S::of(items, wanted, owner)).transpose()
    }

    pub fn required(self, wanted: &PathDescription, owner: Node<'d>) -> Filled<S::Value> {
        if self.texts.is_empty() {
            Err(ConversionError::missing(wanted, owner))
        } else {
            self.finish(wanted, owner)
        }
    }

    /// If it `may_lack`, a single blank value that is refused counts as none.
    fn items(&self, wanted: &PathDescription, owner: Node<'d>, may_lack: bool) -> Filled<Vec<R::Item>> {
        if let (Some(second), false) = (self.texts.get(1), S::IS_LIST) {
            let problem = format!("{} has more than one value", wanted.xml);
            let error = ConversionError::failed(ConversionErrorKind::Several, owner, Some(second), problem);
            return Err(error.within(wanted.field, None));
        }
        let source = || format!("from {}", wanted.xml);
        let convert =
            |(at, text): (usize, &Text<'d>)| match self.read.read(text.clone().into_cow(), owner, &source) {
                Err(_) if may_lack && !S::IS_LIST && trim(text).is_empty() => None,
                read => Some(read.map_err(|error| error.within(wanted.field, S::IS_LIST.then_some(at)))),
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
    const MAY_LACK: bool = true;

    /// Fails for a number of items that it does not take.
    fn of(items: Vec<T>, wanted: &PathDescription, owner: Node<'_>) -> Filled<Self::Value>;
}

impl<T> ValueShape<T> for One {
    type Value = T;
    const IS_LIST: bool = false;
    const MAY_LACK: bool = false;

    fn of(mut items: Vec<T>, wanted: &PathDescription, owner: Node<'_>) -> Filled<T> {
        items.pop().ok_or_else(|| ConversionError::missing(wanted, owner))
    }
}

impl<T> ValueShape<T> for Optional {
    type Value = Option<T>;
    const IS_LIST: bool = false;

    fn of(mut items: Vec<T>, _: &PathDescription, _: Node<'_>) -> Filled<Option<T>> {
        Ok(items.pop())
    }
}

impl<T, F: Collection<Item = T>> ValueShape<T> for All<T, F> {
    type Value = F;
    const IS_LIST: bool = true;

    fn of(items: Vec<T>, wanted: &PathDescription, owner: Node<'_>) -> Filled<F> {
        collected(items, wanted, owner)
    }
}

impl<T, S: ValueShape<T>> ValueShape<T> for UnlessEmpty<S> {
    type Value = Option<S::Value>;
    const IS_LIST: bool = true;

    fn of(items: Vec<T>, wanted: &PathDescription, owner: Node<'_>) -> Filled<Self::Value> {
        (!items.is_empty()).then(|| S::of(items, wanted, owner)).transpose()
    }
}
