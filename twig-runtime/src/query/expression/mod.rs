//! What the code of a query calls where the query is more than one twig: sequences, steps on any axis,
//! hash joins and functions. Each value has a Rust type that the compiler has inferred.
//!
//! Much here is kept out of line: a rule set has hundreds of queries, whose build time follows their code.

mod ahead;
mod fold;
pub mod functions;
mod item;
mod joins;
mod moment;
mod partners;
mod route;
mod run;
mod seq;
mod sets;
mod text;
mod walk;

pub use ahead::{Ahead, ahead};
pub use fold::{Average, Distinct, DocumentOrder, Highest, Lowest, Max, Min, Sum, TwoDistinct};
pub use item::{Item, sort_order};
pub use joins::{Bounds, HashTable, Keys, KeysOf};
pub use moment::Moment;
pub use route::{Axis, Step};
pub use run::Run;
pub use seq::Seq;
pub use sets::step_all;
pub use text::Text;
pub use walk::Walker;

pub use super::value::Key;
#[cfg(feature = "regex")]
pub use functions::patterns::Pattern;
#[cfg(feature = "decimal")]
pub use rust_decimal::Decimal;
