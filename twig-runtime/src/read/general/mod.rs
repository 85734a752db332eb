//! The general reader: a non-validating XML 1.0 processor with namespaces. It words every error.

mod content;
mod cursor;
mod dtd;
mod entities;
mod expand;
mod namespaces;
mod output;
mod prolog;
mod tag;

use std::borrow::Cow;

use self::content::Content;
pub(super) use self::cursor::is_char;
use self::cursor::{Cursor, Fault, Result, is_name_char, is_name_start};
use self::dtd::DtdReader;
use self::entities::Entities;
pub(super) use self::expand::expand;
use self::output::Output;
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
    if !options.repair {
        cursor::check_chars(&text, 0, "; `ParseOptions::repair` reads past it")
            .map_err(|fault| to_error(*fault, &text))?;
    }
    let mut output = Output::new(&text);
    let (mut dtd, root) =
        read_prolog(&text, options, budget, &mut output).map_err(|fault| to_error(*fault, &text))?;
    if let Some(given) = &options.dtd {
        dtd.external_subset(given).map_err(|mut fault| {
            let kind = if fault.kind == ErrorKind::Truncated { ErrorKind::Syntax } else { fault.kind };
            let Position { line, column, .. } = Position::after(&given.as_bytes()[..fault.at]);
            fault.cause =
                format!("in the DTD that was passed, line {line}, column {column}: {}", fault.cause);
            Error::new(kind, fault.cause)
        })?;
    }
    let (expansion, names, tree) =
        read_root(root, dtd, options, output).map_err(|fault| to_error(*fault, &text))?;
    if expansion.copy.len().max(text.len()) > Limits::MAX_SIZE {
        return Err(Error::new(
            ErrorKind::Limit,
            format!("the document expands to more than {} bytes", Limits::MAX_SIZE),
        ));
    }
    Ok(Document::new(Source::with_expansion(text.into(), expansion), names, tree))
}

/// Whether `text` is a prolog that some options accept, and then the root element's `<`.
pub(crate) fn ends_at_root(text: &str) -> bool {
    let mut options = ParseOptions::new();
    options.html_entity = Some(|_| Some(""));
    cursor::forbidden(text).next().is_none()
        && read_prolog(text, &options, &mut options.budget(text.len()), &mut Output::new(text))
            .map_or_else(|fault| fault.kind == ErrorKind::Limit, |(_, root)| root.rest() == "<")
}

pub(crate) fn is_local_name(text: &str) -> bool {
    text.starts_with(is_name_start) && text.chars().all(|c| c != ':' && is_name_char(c))
}

/// How much of `bytes` passes the check of all characters, which comes before any other.
pub(crate) fn legal_len(bytes: &[u8], options: &ParseOptions) -> usize {
    let text = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    if options.repair { text.len() } else { cursor::forbidden(text).next().map_or(text.len(), |(at, _)| at) }
}

fn read_prolog<'t>(
    text: &'t str,
    options: &'t ParseOptions,
    budget: &'t mut Budget,
    output: &mut Output<'_>,
) -> Result<(DtdReader<'t>, Cursor<'t>)> {
    let mut repairs = options.repair.then_some(output);
    let mut cursor = Cursor::new(text, 0);
    let mut dtd = DtdReader::new(options, budget, prolog::opening(&mut cursor, repairs.as_deref_mut())?);
    let start = cursor.at;
    if cursor.eat("<!DOCTYPE") {
        dtd.doctype(&mut cursor)?;
        if options.repair {
            cursor::check_chars(&text[..cursor.at], start, ", and a DOCTYPE is not repaired")?;
        }
        prolog::misc(&mut cursor, repairs)?;
    }
    prolog::expect_root(cursor)?;
    Ok((dtd, cursor))
}

fn read_root<'t>(
    root: Cursor<'t>,
    dtd: DtdReader<'_>,
    options: &ParseOptions,
    output: Output<'t>,
) -> Result<(Expansion, Names, Tree)> {
    let DtdReader { dtd, budget, .. } = dtd;
    budget.end_prolog();
    let mut content = Content::new(root, &dtd, Entities::new(&dtd, options, budget, true), output);
    prolog::epilog(content.read()?, options.repair.then_some(&mut content.output))?;
    Ok((content.output.finish(content.entities.slips), content.namespaces.names, content.builder.finish()))
}

fn to_error(fault: Fault, text: &str) -> Error {
    let position = |at| Position::after(&text.as_bytes()[..at]).into();
    Error::new(fault.kind, fault.cause).at(position(fault.at)).opened_at(fault.opened.map(position))
}
