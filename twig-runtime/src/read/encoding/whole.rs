//! A whole document as UTF-8.

use std::borrow::Cow;
use std::str::Utf8Error;

use super::{ADVICE, Charset, Transcoder, cut_character, detect};
use crate::document::source::Position;
use crate::error::{Error, ErrorKind};

/// Gives a whole document as UTF-8 with no byte-order mark. What already is meant as UTF-8 is
/// neither copied nor validated.
pub(crate) fn to_utf8<'a>(bytes: Cow<'a, [u8]>, given: Option<&str>) -> Result<Cow<'a, [u8]>, Error> {
    let (charset, mark) = detect(&bytes, given)?;
    let keeps_ascii = !matches!(charset, Charset::Other(encoding) if !encoding.is_ascii_compatible());
    if charset == Charset::UTF_8 || keeps_ascii && bytes.is_ascii() {
        return Ok(skip(bytes, mark));
    }
    let mut text = Vec::new();
    match Transcoder::new(charset).push(&bytes[mark..], true, &mut text) {
        Ok(()) => Ok(Cow::Owned(text)),
        Err(error) => Err(error.at(Position::after(&text).into())),
    }
}

pub(crate) fn skip(bytes: Cow<'_, [u8]>, count: usize) -> Cow<'_, [u8]> {
    match bytes {
        Cow::Borrowed(bytes) => Cow::Borrowed(&bytes[count..]),
        Cow::Owned(mut bytes) => {
            bytes.drain(..count);
            Cow::Owned(bytes)
        }
    }
}

pub(crate) fn validate_utf8(bytes: Cow<'_, [u8]>) -> Result<Cow<'_, str>, Error> {
    match bytes {
        Cow::Borrowed(bytes) => {
            str::from_utf8(bytes).map(Cow::Borrowed).map_err(|error| not_utf8(bytes, error))
        }
        Cow::Owned(bytes) => String::from_utf8(bytes)
            .map(Cow::Owned)
            .map_err(|error| not_utf8(error.as_bytes(), error.utf8_error())),
    }
}

fn not_utf8(bytes: &[u8], error: Utf8Error) -> Error {
    let (valid, rest) = bytes.split_at(error.valid_up_to());
    let error = match error.error_len() {
        None => cut_character(),
        Some(_) => {
            let likely = "the document is probably in a legacy encoding such as windows-1252";
            Error::new(
                ErrorKind::Encoding,
                format!("the byte 0x{:02X} is not valid UTF-8; {likely}: {ADVICE}", rest[0]),
            )
        }
    };
    error.at(Position::after(valid).into())
}
