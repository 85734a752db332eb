//! The general reader: a non-validating XML 1.0 processor with namespaces. It words every error.

mod content;
mod cursor;
mod dtd;
mod entities;
mod namespaces;
mod output;
mod prolog;
mod tag;

use std::borrow::Cow;

use self::content::Content;
use self::cursor::{Cursor, Fault, Result};
pub(super) use self::cursor::{is_char, is_name_char, is_name_start};
use self::dtd::DtdReader;
use self::entities::Entities;
use super::budget::Budget;
use super::{Limits, encoding};
use crate::document::Document;
use crate::document::index::{Names, Tree};
use crate::document::source::{Expansion, Position, Source};
use crate::error::{Error, ErrorKind};
use crate::read::ParseOptions;

pub(super) fn read<'a>(
    bytes: Cow<'a, [u8]>,
    options: &ParseOptions,
    budget: &mut Budget,
) -> Result<Document<'a>, Error> {
    let text = encoding::validate_utf8(bytes)?;
    let (mut dtd, root) = read_prolog(&text, options, budget).map_err(|fault| to_error(*fault, &text))?;
    if let Some(given) = &options.dtd {
        dtd.external_subset(given).map_err(|mut fault| {
            let kind = if fault.kind == ErrorKind::Truncated { ErrorKind::Syntax } else { fault.kind };
            let Position { line, column, .. } = Position::after(&given.as_bytes()[..fault.at]);
            fault.cause =
                format!("in the DTD that was passed, line {line}, column {column}: {}", fault.cause);
            Error::new(kind, fault.cause)
        })?;
    }
    let (expansion, names, tree) = read_root(root, dtd, options).map_err(|fault| to_error(*fault, &text))?;
    if expansion.copy.len().max(text.len()) > Limits::MAX_SIZE {
        return Err(Error::new(
            ErrorKind::Limit,
            format!("the document expands to more than {} bytes", Limits::MAX_SIZE),
        ));
    }
    Ok(Document::new(Source::with_expansion(text, expansion), names, tree))
}

/// Whether `text` is a prolog that some options accept, and then the root element's `<`.
pub(crate) fn ends_at_root(text: &str) -> bool {
    let mut options = ParseOptions::new();
    options.html_entity = Some(|_| Some(""));
    read_prolog(text, &options, &mut options.budget(text.len()))
        .map_or_else(|fault| fault.kind == ErrorKind::Limit, |(_, root)| root.rest() == "<")
}

/// How much of `bytes` is UTF-8 for characters that XML allows.
pub(super) fn legal_len(bytes: &[u8]) -> usize {
    let text = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    cursor::check_chars(text).map_or_else(|fault| fault.at, |()| text.len())
}

fn read_prolog<'t>(
    text: &'t str,
    options: &'t ParseOptions,
    budget: &'t mut Budget,
) -> Result<(DtdReader<'t>, Cursor<'t>)> {
    cursor::check_chars(text)?;
    let mut cursor = Cursor::new(text, 0);
    let standalone = prolog::declaration(&mut cursor, false)?;
    let mut dtd = DtdReader::new(options, budget, standalone);
    prolog::misc(&mut cursor)?;
    if cursor.eat("<!DOCTYPE") {
        dtd.doctype(&mut cursor)?;
        prolog::misc(&mut cursor)?;
    }
    prolog::expect_root(cursor)?;
    Ok((dtd, cursor))
}

fn read_root(
    root: Cursor<'_>,
    dtd: DtdReader<'_>,
    options: &ParseOptions,
) -> Result<(Expansion, Names, Tree)> {
    let DtdReader { dtd, budget, .. } = dtd;
    budget.end_prolog();
    let mut content = Content::new(root, &dtd, Entities::new(&dtd, options, budget), options.limits.depth);
    prolog::epilog(content.read()?)?;
    Ok((content.output.finish(), content.namespaces.names, content.builder.finish()))
}

fn to_error(fault: Fault, text: &str) -> Error {
    let position = |at| Position::after(&text.as_bytes()[..at]).into();
    Error::new(fault.kind, fault.cause).at(position(fault.at)).opened_at(fault.opened.map(position))
}
