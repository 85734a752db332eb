//! XML queries compiled into Rust.
//!
//! [`twig!`] parses and plans a query at build time, and turns it into one inlined pipeline of joins.
//! [`Document`] reads XML into the index that those joins run on.
//!
//! ```
//! use twig_runtime::{Document, twig};
//!
//! let doc = Document::parse("<site><item><name>Lamp</name><bold/></item><item/></site>")?;
//! let names: Vec<_> = twig!("//item[.//bold]/name").run(&doc).map(|name| name.text()).collect();
//! assert_eq!(names, ["Lamp"]);
//! # Ok::<(), twig_runtime::Error>(())
//! ```
//!
//! [`#[derive(FromNode)]`](macro@FromNode) reads a whole message into nested structs, and
//! [`#[twig_model]`](twig_model) checks those together against a schema. [`twig_as!`] fills a
//! struct from each row of a query, [`twig_fn!`] names a query, and [`twig_namespaces!`] shares
//! namespace prefixes among queries. [`RecordOptions`] reads streams of any size.

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;
mod document;
mod error;
mod macros;
mod parallel;
mod query;
mod read;
mod records;
mod saved;
mod steps;
mod typed;

pub use document::Document;
pub use document::index::NodeKind;
pub use document::node::{Label, Node};
pub use document::repair::Repair;
pub use document::sequence::{Nodes, NodesIter};
pub use error::{Error, ErrorKind};
pub use query::Query;
#[cfg(fuzzing)]
pub use read::assert_readers_agree;
pub use read::{Input, ParseOptions};
#[cfg(feature = "tokio")]
pub use records::AsyncRecords;
pub use records::{Extracted, RecordFeed, RecordOptions, RecordRange, Records};
/// The type of `xs:decimal` in a row.
#[cfg(feature = "decimal")]
pub use rust_decimal::Decimal;
#[doc = include_str!("derive.md")]
pub use twig_macros::FromNode;
#[doc = include_str!("model.md")]
pub use twig_macros::twig_model;
pub use typed::FromNode;
pub use typed::error::{ConversionError, ConversionErrorKind};
pub use typed::query::TypedQuery;
pub use typed::spanned::Spanned;

/// Parses a message and [extracts](Document::extract) a type that borrows nothing from it.
///
/// ```
/// #[derive(twig_runtime::FromNode)]
/// struct Order { id: u32 }
///
/// let order: Order = twig_runtime::from_xml("<order><id>7</id></order>")?;
/// assert_eq!(order.id, 7);
/// # Ok::<(), twig_runtime::Error>(())
/// ```
///
/// # Errors
/// As [`Document::parse`], or [`ErrorKind::Conversion`] if the document does not fit the type.
pub fn from_xml<'a, T: for<'d> FromNode<'d>>(input: impl Into<Input<'a>>) -> Result<T, Error> {
    Ok(Document::parse(input)?.extract()?)
}
