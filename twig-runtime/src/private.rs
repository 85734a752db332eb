//! What generated code calls. None of it is public API.

pub use twig_macros::{compile, declare_namespaces};

pub use crate::document::label::{AD, ADS, Bound, Edge, Id, Label, PC, Same};
pub use crate::document::lists::{Facts, List};
pub use crate::query::context::{Context, NameTest};
pub use crate::query::holistic::*;
pub use crate::query::operators::*;
pub use crate::query::value::{
    Atom, Comparison, IntoParameter, OneValue, Parameter, SortedTexts, any_text, compare_nodes,
};
pub use crate::query::{Plan, Start, measure, measure_rows, query};
pub use crate::typed::field::*;
pub use crate::typed::typed_query;
