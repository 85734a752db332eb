//! The labelled index: what the readers build and the operators read.

mod columns;
mod names;
mod resolve;
mod rows;
mod table;
mod tree;
mod vocabulary;

pub(crate) use columns::Writer;
pub use names::NodeKind;
pub(crate) use names::{Name, NameId, Names, NamespaceId, XML, XMLNS, XSI};
pub(crate) use resolve::Matches;
pub use resolve::{NameTest, Scan};
pub(crate) use rows::Rows;
pub(crate) use table::{Glance, HEAD, Table, padded_word};
pub(crate) use tree::{Builder, Tree};
pub use vocabulary::NameSet;
