//! The functions and operators on values. Each takes the run first, and arguments that already have its types.
#![allow(missing_docs, reason = "each is the XPath function of its name, or says what it converts")]

mod casts;
#[cfg(feature = "decimal")]
mod decimals;
mod numbers;
#[cfg(feature = "regex")]
pub(super) mod patterns;
mod sequences;
mod strings;

pub use casts::*;
#[cfg(feature = "decimal")]
pub use decimals::*;
pub use numbers::*;
#[cfg(feature = "regex")]
pub use patterns::*;
pub use sequences::*;
pub use strings::*;
