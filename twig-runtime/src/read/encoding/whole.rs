//! A whole document as UTF-8.

use std::borrow::Cow;
use std::str::Utf8Error;

use encoding_rs::Encoding;

use super::detect::{Detected, detect, usual_declaration};
use super::{ADVICE, Charset, Transcoder, UNDECODED, cut_character};
use crate::document::repair::{Slip, SlipKind};
use crate::document::source::Position;
use crate::error::{Error, ErrorKind};
use crate::read::ParseOptions;

/// Gives a whole document as UTF-8 with no byte-order mark, and the repair of a false label. What already is
/// meant as UTF-8 is neither copied nor validated.
#[inline]
pub(crate) fn to_utf8<'a>(
    bytes: Cow<'a, [u8]>,
    options: &ParseOptions,
) -> Result<(Cow<'a, [u8]>, Option<Slip>), Error> {
    if options.encoding.is_none() && usual_declaration(&bytes).is_some() {
        return Ok((bytes, None));
    }
    let Detected { charset, mark, doubted } = detect(&bytes, options.encoding.as_deref(), options.repair)?;
    if let Some(label) = doubted
        && (mark > 0 || !bytes.is_ascii() && simdutf8::basic::from_utf8(&bytes).is_ok())
    {
        let at = if mark > 0 { 0 } else { Encoding::ascii_valid_up_to(&bytes) as u32 };
        return Ok((skip(bytes, mark), Some(Slip { at, kind: SlipKind::Label(label.name()) })));
    }
    transcode(bytes, charset, mark).map(|text| (text, None))
}

fn transcode(bytes: Cow<'_, [u8]>, charset: Charset, mark: usize) -> Result<Cow<'_, [u8]>, Error> {
    let keeps_ascii = !matches!(charset, Charset::Other(encoding) if !encoding.is_ascii_compatible());
    if charset == Charset::UTF_8 || keeps_ascii && bytes.is_ascii() {
        return Ok(skip(bytes, mark));
    }
    let mut text = Vec::new();
    match Transcoder::new(charset).push(&bytes[mark..], true, &mut text) {
        Ok(()) => {
            text.shrink_to(text.len() + text.len() / 4);
            Ok(Cow::Owned(text))
        }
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
        Some(_) if rest.starts_with(UNDECODED) => {
            Error::new(ErrorKind::Encoding, "the bytes here are not valid in the document's encoding")
        }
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
