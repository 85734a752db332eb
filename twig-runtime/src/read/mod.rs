//! XML to index: the fast path where it applies, the general reader for everything else.

pub(crate) mod budget;
pub(crate) mod encoding;
mod fast;
mod general;
mod options;

use std::borrow::Cow;

use self::budget::Budget;
use crate::document::Document;
use crate::error::{Error, ErrorKind};
#[cfg(fuzzing)]
pub use fast::agreement::assert_readers_agree;
pub(crate) use general::{ends_at_root, is_local_name, legal_len};
pub(crate) use options::Limits;
pub use options::{Input, ParseOptions};

/// Indexes `bytes`, which are meant as UTF-8 whatever encoding they declare, but are not validated.
/// They have no byte-order mark, and are within the size limit.
#[inline]
pub(crate) fn read<'a>(
    bytes: Cow<'a, [u8]>,
    options: &ParseOptions,
    budget: &mut Budget,
) -> Result<Document<'a>, Error> {
    if options.max_name == usize::MAX {
        return read_either_way(bytes, options, budget);
    }
    let document = read_either_way(bytes, options, budget)?;
    if document.names.longest() > options.max_name {
        let cause =
            format!("a name or a namespace URI is longer than {} bytes; raise `max_name`", options.max_name);
        return Err(Error::new(ErrorKind::Limit, cause));
    }
    Ok(document)
}

/// A document is large, so each way ends in building it where the caller wants it.
#[inline(never)]
fn read_either_way<'a>(
    bytes: Cow<'a, [u8]>,
    options: &ParseOptions,
    budget: &mut Budget,
) -> Result<Document<'a>, Error> {
    match options.fast_path {
        true => fast::read(bytes, options, budget, Ok, |bytes, budget| general::read(bytes, options, budget)),
        false => general::read(bytes, options, budget),
    }
}
