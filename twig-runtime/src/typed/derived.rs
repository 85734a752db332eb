//! What the code of `#[derive(FromNode)]` runs in, and the ways from a document to a type.

use super::FromNode;
use super::convert::refused;
use super::error::{Cause, ConversionError, brief};
use super::field::{Filled, xsi};
use super::mode::EveryFault;
use super::nesting::Level;
use super::query::only;
use crate::document::Document;
use crate::document::label::Id;
use crate::document::node::Node;
use crate::query::context::Context;
use crate::query::{PathDescription, Start};

/// What decides whether a type's `at` reaches an element.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum At {
    /// There is no `at`.
    Subject,
    /// The names of the element and its ancestors. It reaches nothing inside the element that has another name.
    Names,
    /// Anything in the document.
    Anything,
}

/// Comes before code that may look outside `node`. It fails for a record that is read where it stands in
/// its batch, which then gets a document of its own.
#[inline]
pub fn look_around(node: Node<'_>) -> Result<(), Cause> {
    if node.document.source.allows_looking_around() { Ok(()) } else { Err("".into()) }
}

/// The body of a derived `from_node`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn derived<'d, T>(node: Node<'d>, fill: impl FnOnce(Context<'d>, Id) -> Filled<T>) -> Result<T, Cause> {
    let _level = Level::enter(node, std::any::type_name::<T>()).map_err(boxed)?;
    variant(node, fill)
}

/// Fills the fields of a struct or of a variant.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn variant<'d, T>(node: Node<'d>, fill: impl FnOnce(Context<'d>, Id) -> Filled<T>) -> Result<T, Cause> {
    let (context, label) = Context::new(node, false);
    fill(context, label.left).map_err(boxed)
}

/// Finishes the fields. In a debug build, what that takes of the stack is then free while lists are filled.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn apart<T>(finish: impl FnOnce() -> Filled<T>) -> Filled<T> {
    finish()
}

#[cold]
fn boxed(error: ConversionError) -> Cause {
    Box::new(error)
}

/// The error for an enum none of whose paths has a node.
#[cold]
pub fn no_variant(wanted: &PathDescription, node: Node<'_>) -> ConversionError {
    ConversionError::missing(wanted, node)
}

/// The error for an enum none of whose texts is that of the node.
#[cold]
pub fn unknown_text<T>(expected: &'static str, node: Node<'_>) -> ConversionError {
    refused::<T>(node, expected.into())
}

/// The error for an enum none of whose `xsi_type`s is that of the node.
#[cold]
pub fn unknown_type(expected: &str, node: Node<'_>) -> ConversionError {
    let Some(written) = xsi(node, "type") else {
        return ConversionError::lacks(node, &format!("`xsi:type` is missing: {expected}"));
    };
    ConversionError::invalid(
        written,
        format!("{:?} is not a known type: {expected}", brief(&written.text())).into(),
    )
}

/// The error for a value that `validate` refused.
#[cold]
pub fn invalid(field: &str, node: Node<'_>, cause: Cause) -> ConversionError {
    ConversionError::invalid(node, cause).within(field, None)
}

/// The error for a field whose expression failed.
#[cold]
pub fn failed_in(field: &str, error: ConversionError) -> ConversionError {
    error.within(field, None)
}

impl<'d> Node<'d> {
    /// Converts this node. A type's `at` does not matter here.
    ///
    /// # Errors
    /// If the node does not convert.
    pub fn extract<T: FromNode<'d>>(&self) -> Result<T, ConversionError> {
        convert(*self)
    }
}

impl Document<'_> {
    /// Converts the one node that the type's `at` reaches. Without `at`, that is the root element, or
    /// a record's own element.
    ///
    /// ```
    /// use twig_runtime::{Document, FromNode};
    ///
    /// #[derive(FromNode)]
    /// #[twig(at = "/shop/book")]
    /// struct Book { title: String }
    ///
    /// let doc = Document::parse("<shop><book><title>Emma</title></book></shop>")?;
    /// assert_eq!(doc.extract::<Book>()?.title, "Emma");
    /// # Ok::<(), twig_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `at` reaches no node or several, or the node does not convert.
    pub fn extract<'d, T: FromNode<'d>>(&'d self) -> Result<T, ConversionError> {
        convert(only(T::__at(self), T::__DESCRIPTION, self.start(), |node| Some(*node))?)
    }

    /// As [`extract`](Self::extract), but it goes on after a fault, so that the sender learns of them all.
    ///
    /// ```
    /// #[derive(twig_runtime::FromNode, Debug)]
    /// struct Line { sku: String, qty: u8 }
    ///
    /// let doc = twig_runtime::Document::parse("<line><qty>many</qty></line>")?;
    /// let faults = doc.extract_with_errors::<Line>().unwrap_err();
    /// assert_eq!(faults.iter().map(|fault| fault.xml_path()).collect::<Vec<_>>(), ["/line", "/line/qty"]);
    /// # Ok::<(), twig_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// The first 100 faults, in document order. A value with a fault inside is not validated.
    pub fn extract_with_errors<'d, T: FromNode<'d>>(&'d self) -> Result<T, Vec<ConversionError>> {
        only(T::__at(self), T::__DESCRIPTION, self.start(), |node| Some(*node))
            .and_then(|node| T::__read::<EveryFault>(node).map_err(|cause| refused::<T>(node, cause)))
            .map_err(ConversionError::into_all)
    }

    /// Converts each node that the type's `at` reaches, lazily. There may be none, and the rows after
    /// an error still follow.
    pub fn extract_all<'d, T: FromNode<'d>>(
        &'d self,
    ) -> impl Iterator<Item = Result<T, ConversionError>> + Send {
        T::__at(self).map(convert)
    }
}

#[inline]
pub(crate) fn convert<'d, T: FromNode<'d>>(node: Node<'d>) -> Filled<T> {
    T::from_node(node).map_err(|cause| refused::<T>(node, cause))
}
