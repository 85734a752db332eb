//! What the code of a query calls where the query is more than one twig: sequences, steps on any axis,
//! hash joins and functions. Each value has a Rust type that the compiler has inferred.
//!
//! Much here is kept out of line: a rule set has hundreds of queries, whose build time follows their code.

mod axis_cursor;
mod axis_index;
mod date_time;
mod fold;
pub mod functions;
mod item;
mod joins;
mod kept;
mod keys;
mod prefetching;
mod run;
mod seq;
mod sets;
mod text;
mod walk;

pub use axis_cursor::{Axis, AxisStep};
pub use date_time::DateTime;
pub use fold::{Average, Distinct, DocumentOrder, Highest, Lowest, Max, Min, Sum, TwoDistinct};
pub use item::{Item, sort_order};
pub use joins::{Bounds, HashTable};
pub use kept::{ByNode, Kept};
pub use keys::{Filing, Keys, KeysOf};
pub use prefetching::{Prefetching, prefetching};
pub use run::Run;
pub use seq::Seq;
pub use sets::step_all;
pub use text::Text;
pub use walk::{Guard, Walker};

pub use super::value::Key;
#[cfg(feature = "regex")]
pub use functions::patterns::Pattern;
#[cfg(feature = "decimal")]
pub use rust_decimal::Decimal;
