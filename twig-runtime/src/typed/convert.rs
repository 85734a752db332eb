//! How one node becomes one value.

use std::any::type_name;
use std::borrow::Cow;
use std::fmt::Display;
use std::marker::PhantomData;
use std::rc::Rc;
use std::str::FromStr;
use std::sync::Arc;

use super::FromNode;
use super::derived::look_around;
use super::error::{Cause, ConversionError, short};
use super::mode::Mode;
use super::unknown::Reads;
use crate::document::index::NodeKind;
use crate::document::markup::{Markup, element_value};
use crate::document::node::Node;
use crate::query::value::trim;

/// A conversion. Each is a type of its own, so that its calls are direct.
pub trait Convert<'d> {
    /// What a node becomes.
    type Item;
    /// Whether an optional field takes an element with `xsi:nil` like any other.
    const TAKES_NIL: bool = false;
    /// Which attributes and children of the node it reads.
    const READS: Reads = Some(&[]);

    /// Converts the node.
    fn convert<M: Mode>(&self, node: Node<'d>) -> Result<Self::Item, Cause>;

    /// The error for a node that it refused.
    #[inline]
    fn refused(node: Node<'_>, cause: Cause) -> ConversionError {
        refused::<Self::Item>(node, cause)
    }
}

/// The error for a node that did not become a `T`.
#[inline]
pub(super) fn refused<T>(node: Node<'_>, cause: Cause) -> ConversionError {
    ConversionError::refused(node, type_name::<T>(), cause)
}

/// Through [`FromNode`].
pub struct Whole<T>(pub(super) PhantomData<T>);

impl<'d, T: FromNode<'d>> Convert<'d> for Whole<T> {
    type Item = T;
    const TAKES_NIL: bool = T::__TAKES_NIL;
    const READS: Reads = T::__READS;

    #[inline]
    fn convert<M: Mode>(&self, node: Node<'d>) -> Result<T, Cause> {
        if !T::__IS_CONTAINED {
            look_around(node)?;
        }
        if M::GOES_ON { T::__read::<M>(node) } else { T::from_node(node) }
    }
}

/// Through `FromStr`, whose error can be shown.
pub struct Parsed<T>(pub(super) PhantomData<T>);

impl<T: FromStr<Err: Display>> Convert<'_> for Parsed<T> {
    type Item = T;

    #[inline]
    fn convert<M: Mode>(&self, node: Node<'_>) -> Result<T, Cause> {
        trim(&text_for::<T>(node)?).parse().map_err(|cause: T::Err| cause.to_string().into())
    }
}

/// Only its name tells a number of another crate from a type that is made for mixed content.
#[inline]
fn text_for<T>(node: Node<'_>) -> Result<Cow<'_, str>, Cause> {
    let is_number =
        || ["Decimal", "BigDecimal", "BigInt", "BigUint", "NonZero"].contains(&short(type_name::<T>()));
    match node.short_text() {
        Some(text) => Ok(text.into()),
        None if !node.is_leaf() && is_number() => long_unjoined_text(node),
        None => Ok(node.text()),
    }
}

/// The text of a number, which no tag may part: `<a><b>10</b><c>2</c></a>` is not 102.
#[inline]
pub(super) fn unjoined_text(node: Node<'_>) -> Result<Cow<'_, str>, Cause> {
    node.short_text().map_or_else(|| long_unjoined_text(node), |text| Ok(text.into()))
}

fn long_unjoined_text(node: Node<'_>) -> Result<Cow<'_, str>, Cause> {
    let node = if node.kind() == NodeKind::Document { node.document.root() } else { node };
    if node.children().next().is_none() {
        return Ok(node.text());
    }
    let mut tags = Vec::new();
    let (text, _) = element_value(node.document.source.text(), node.start(), |markup, at| {
        if matches!(markup, Markup::StartTag | Markup::EmptyTag | Markup::EndTag) && tags.last() != Some(&at)
        {
            tags.push(at);
        }
    });
    let (first, end) = (text.len() - text.trim_ascii_start().len(), text.trim_ascii_end().len());
    match tags.iter().any(|&at| first < at && at < end) {
        true => Err("expected one value, but its text is in several elements".into()),
        false => Ok(text),
    }
}

/// Through any other `FromStr`.
pub struct SilentlyParsed<T>(pub(super) PhantomData<T>);

impl<T: FromStr> Convert<'_> for SilentlyParsed<T> {
    type Item = T;

    #[inline]
    fn convert<M: Mode>(&self, node: Node<'_>) -> Result<T, Cause> {
        trim(&node.text()).parse().map_err(|_| NO_REASON.into())
    }
}

/// The cause for an error that cannot be shown.
pub(super) const NO_REASON: &str = "it is not a valid value";

/// Into a `Box`. A blanket impl of [`FromNode`] would clash with those that users have for their own boxes.
pub struct Boxed<C>(pub(super) C);

impl<'d, C: Convert<'d>> Convert<'d> for Boxed<C> {
    type Item = Box<C::Item>;
    const TAKES_NIL: bool = C::TAKES_NIL;
    const READS: Reads = C::READS;

    #[inline]
    fn convert<M: Mode>(&self, node: Node<'d>) -> Result<Self::Item, Cause> {
        self.0.convert::<M>(node).map(Box::new)
    }

    fn refused(node: Node<'_>, cause: Cause) -> ConversionError {
        C::refused(node, cause)
    }
}

/// Into a string without blank space at its ends.
pub struct Trimmed<T>(pub(super) PhantomData<T>);

/// A type that keeps text as it is, unless it is told to trim.
#[diagnostic::on_unimplemented(
    message = "`trim` does not apply to `{Self}`",
    note = "it is for strings; in a derived type, put it on the inner field"
)]
pub trait Text<'d>: From<Cow<'d, str>> {}

impl<'d> Text<'d> for Cow<'d, str> {}
impl Text<'_> for String {}
impl Text<'_> for Box<str> {}
impl Text<'_> for Rc<str> {}
impl Text<'_> for Arc<str> {}

impl<'d, T: Text<'d>> Convert<'d> for Trimmed<T> {
    type Item = T;

    #[inline]
    fn convert<M: Mode>(&self, node: Node<'d>) -> Result<T, Cause> {
        Ok(trimmed(node).into())
    }
}

/// The node's text without blank space at its ends.
#[inline]
pub fn trimmed(node: Node<'_>) -> Cow<'_, str> {
    match node.text() {
        Cow::Borrowed(text) => Cow::Borrowed(trim(text)),
        Cow::Owned(text) if trim(&text).len() == text.len() => Cow::Owned(text),
        Cow::Owned(text) => Cow::Owned(trim(&text).to_owned()),
    }
}

/// Through a function.
pub struct With<F>(F);

/// Gives a closure its signature.
#[inline]
pub fn with<'d, T, F: Fn(Node<'d>) -> Result<T, Cause>>(function: F) -> With<F> {
    With(function)
}

impl<'d, T, F: Fn(Node<'d>) -> Result<T, Cause>> Convert<'d> for With<F> {
    type Item = T;
    const READS: Reads = None;

    #[inline]
    fn convert<M: Mode>(&self, node: Node<'d>) -> Result<T, Cause> {
        self.0(node)
    }
}

/// What a `with` or a `validate` function returns.
#[diagnostic::on_unimplemented(
    message = "this function must return a `Result`, and it returns `{Self}`",
    note = "one that cannot fail returns `Result<{Self}, std::convert::Infallible>`, with `Ok(..)` around its value"
)]
#[allow(missing_docs)]
pub trait Outcome {
    type Value;
    type Error;

    fn result(self) -> Result<Self::Value, Self::Error>;
}

#[diagnostic::do_not_recommend]
impl<T, E> Outcome for Result<T, E> {
    type Value = T;
    type Error = E;

    #[inline(always)]
    fn result(self) -> Self {
        self
    }
}
