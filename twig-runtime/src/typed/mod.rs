//! Turning nodes into the user's types.

pub(crate) mod collections;
pub(crate) mod convert;
#[cfg(any(feature = "chrono", feature = "jiff"))]
mod dates;
pub(crate) mod derived;
pub(crate) mod error;
pub(crate) mod field;
pub(crate) mod mode;
pub(crate) mod nested;
mod nesting;
pub(crate) mod query;
pub(crate) mod select;
pub(crate) mod spanned;
pub(crate) mod unknown;
pub(crate) mod values;
pub(crate) mod words;
pub(crate) mod wrap;

use std::borrow::Cow;
use std::error::Error;
use std::rc::Rc;
use std::sync::Arc;

use crate::document::Document;
use crate::document::node::Node;
use crate::query::PathDescription;
use crate::query::value::{parse_boolean, parse_float, trim};
use convert::unjoined_text;
use derived::At;
use error::Cause;
use mode::Mode;
use unknown::Reads;
use values::FromText;

/// A type that can be made from one node: a field of a derived type, or a row of [`twig_as!`](crate::twig_as).
///
/// [Derive it](macro@crate::FromNode) for your structs and enums. A type that implements
/// [`FromStr`](std::str::FromStr) needs no more. By hand, it looks like this:
///
/// ```
/// use twig_runtime::{Document, FromNode, Node, twig_as};
///
/// #[derive(Debug, PartialEq)]
/// struct Money { currency: String, amount: f64 }
///
/// impl FromNode<'_> for Money {
///     fn from_node(node: Node<'_>) -> Result<Self, Box<dyn std::error::Error + Send + Sync>> {
///         let currency = node.attribute("in").ok_or("no currency")?.into_owned();
///         Ok(Money { currency, amount: f64::from_node(node)? })
///     }
/// }
///
/// let doc = Document::parse(r#"<bill><sum in="EUR">9.50</sum></bill>"#)?;
/// let sum = twig_as!(Money, "//sum").run(&doc).next().unwrap()?;
/// assert_eq!(sum, Money { currency: "EUR".into(), amount: 9.5 });
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "twig cannot convert a node to `{Self}`",
    note = "use `Node`, `Cow<str>`, `String`, a number, `bool`, or a type with `FromStr` or `#[derive(FromNode)]`, alone or in a container that the docs of `FromNode` list"
)]
pub trait FromNode<'d>: Sized {
    /// Converts the node.
    ///
    /// # Errors
    /// The cause only: twig adds the field, the text, the line and the column. A
    /// [`ConversionError`](crate::ConversionError) from a node further inside keeps its own.
    fn from_node(node: Node<'d>) -> Result<Self, Box<dyn Error + Send + Sync>>;

    /// `from_node`, in either mode.
    #[doc(hidden)]
    fn __read<M: Mode>(node: Node<'d>) -> Result<Self, Cause> {
        Self::from_node(node)
    }

    #[doc(hidden)]
    const __TAKES_NIL: bool = false;

    #[doc(hidden)]
    const __READS: Reads = None;

    /// Whether it reads only the node and what that holds, or else calls `look_around` first.
    #[doc(hidden)]
    const __IS_CONTAINED: bool = false;

    #[doc(hidden)]
    const __AT: At = At::Subject;

    /// What `at` looks for.
    #[doc(hidden)]
    const __DESCRIPTION: &'static PathDescription =
        &PathDescription { field: "", xml: "root", names: &[], rests: &[] };

    /// The nodes of `at`.
    #[doc(hidden)]
    fn __at(document: &'d Document<'d>) -> impl Iterator<Item = Node<'d>> + Send {
        std::iter::once(document.subject())
    }
}

macro_rules! from_node {
    ($($type:ty),* => $read:expr, |$text:ident| $value:expr) => {$(
        impl<'d> FromText<'d> for $type {
            #[inline(always)]
            fn from_text($text: Cow<'d, str>) -> Result<Self, Box<dyn Error + Send + Sync>> {
                $value
            }
        }

        impl<'d> FromNode<'d> for $type {
            const __IS_CONTAINED: bool = true;
            const __READS: Reads = Some(&[]);

            #[inline]
            fn from_node(node: Node<'d>) -> Result<Self, Box<dyn Error + Send + Sync>> {
                Self::from_text($read(node)?)
            }
        }
    )*};
}

impl<'d> FromNode<'d> for Node<'d> {
    const __TAKES_NIL: bool = true;

    #[inline]
    fn from_node(node: Node<'d>) -> Result<Self, Box<dyn Error + Send + Sync>> {
        Ok(node)
    }
}

#[cfg(any(feature = "chrono", feature = "jiff"))]
use from_node;

from_node!(Cow<'d, str> => any_text, |text| Ok(text));
from_node!(String => any_text, |text| Ok(text.into_owned()));
from_node!(Box<str>, Rc<str>, Arc<str> => any_text, |text| Ok(text.into()));
from_node!(i8, i16, i32, i64, i128, isize => unjoined_text, |text| Ok(trim(&text).parse()?));
from_node!(u8, u16, u32, u64, u128, usize => unjoined_text, |text| Ok(unsigned(&text).parse()?));
from_node!(f32, f64 => unjoined_text, |text| Ok(parse_float(&text).ok_or("expected a number such as 1.5, -2E3 or INF")?));
from_node!(bool => unjoined_text, |text| Ok(parse_boolean(&text).ok_or("expected true, false, 1 or 0")?));

#[inline(always)]
fn any_text(node: Node<'_>) -> Result<Cow<'_, str>, Cause> {
    Ok(node.text())
}

/// XML Schema lets an unsigned zero have a minus sign.
fn unsigned(text: &str) -> &str {
    let text = trim(text);
    text.strip_prefix('-').filter(|digits| digits.bytes().all(|digit| digit == b'0')).unwrap_or(text)
}
