//! XML to index: the fast path where it applies, the general reader for everything else.

mod budget;
mod encoding;
mod fast;
mod general;
mod options;
pub(crate) mod records;

use std::borrow::Cow;

use self::budget::Budget;
use crate::document::Document;
use crate::error::Error;
#[cfg(fuzzing)]
pub use fast::agreement::assert_readers_agree;
pub(crate) use general::ends_at_root;
pub(crate) use options::Limits;
pub use options::{Input, ParseOptions};

/// Indexes `bytes`, which are meant as UTF-8 whatever encoding they declare, but are not validated.
/// They have no byte-order mark, and are within the size limit.
fn read<'a>(
    bytes: Cow<'a, [u8]>,
    options: &ParseOptions,
    budget: &mut Budget,
) -> Result<Document<'a>, Error> {
    if options.allows_fast_path() {
        fast::read(bytes, options.limits).or_else(|declined| general::read(declined, options, budget))
    } else {
        general::read(bytes, options, budget)
    }
}
