//! What generated code calls. None of it is public API.

pub use twig_macros::{compile, declare_namespaces};

pub use crate::document::index::{NameSet, NameTest, NodeKind, Scan};
pub use crate::document::label::{AD, ADS, Bound, Edge, Id, Label, PC, Same, ToText};
pub use crate::document::lists::{Facts, Source};
pub use crate::document::sequence::IdsBuilder;
pub use crate::query::context::{Context, force_lists};
pub use crate::query::expression;
pub use crate::query::holistic::*;
pub use crate::query::operators::*;
pub use crate::query::value::{Comparison, IntoParameter, OneValue, Parameter};
pub use crate::query::{PathDescription, Plan, Start, measure, measure_rows, query};
#[cfg(feature = "__steps")]
pub use crate::steps::count_steps;
pub use crate::typed::collections::{Collection, Entries, Map, UnlessEmpty};
pub use crate::typed::convert::{Outcome, trimmed, with};
pub use crate::typed::derived::{
    At, apart, derived, failed_in, invalid, look_around, no_variant, unknown_text, unknown_type, variant,
};
pub use crate::typed::error::Cause;
pub use crate::typed::field::{Field, Found, Placed};
pub use crate::typed::mode::{Faults, FirstFault, Mode};
pub use crate::typed::nested::{NamesNoNamespace, StandsAt, StandsSomewhere, nested};
pub use crate::typed::query::{Cell, Cells, converter, typed_query};
pub use crate::typed::select::{NoItem, Type, selectors};
pub use crate::typed::unknown::{Outline, Reads, Sharing, deny_unknown};
pub use crate::typed::values::{FromWord, ValueField, Values};
#[cfg(feature = "base64")]
pub use crate::typed::words::base64;
pub use crate::typed::words::{Binary, Words, hex};
pub use crate::typed::wrap::{Wrap, Wrapped};
