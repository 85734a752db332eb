//! Bytes in any encoding to UTF-8, with no replacement characters.

mod declarations;
mod detect;
mod single_byte;
mod stream;
mod whole;

use encoding_rs::DecoderResult;
pub(crate) use twig_encoding::Charset;

pub(crate) use self::detect::{is_declaration, usual_declaration};
use self::single_byte::Characters;
pub(crate) use self::stream::{Decoded, Taken};
pub(super) use self::whole::{skip, to_utf8, validate_utf8};
use super::budget::out_of_memory;
use crate::error::{Error, ErrorKind};
use crate::steps::step;

pub(crate) const ADVICE: &str =
    "name the real encoding in the XML declaration, or pass it to `ParseOptions::encoding`";

/// Stands for bytes that did not decode. It is one character wide and no UTF-8, so its record is refused.
const UNDECODED: &[u8] = b"\xFF\x80\xBF\x80";

pub(crate) fn cut_character() -> Error {
    Error::new(ErrorKind::Truncated, "the text ends in the middle of a character")
}

/// Converts a document piece by piece.
pub(crate) struct Transcoder {
    charset: Charset,
    /// None for ASCII.
    decoder: Option<encoding_rs::Decoder>,
    /// Writes [`UNDECODED`] for invalid bytes, and goes on.
    goes_on: bool,
}

impl Transcoder {
    pub fn new(charset: Charset) -> Self {
        let decoder = match charset {
            Charset::Ascii => None,
            Charset::Other(encoding) => Some(encoding.new_decoder_without_bom_handling()),
        };
        Transcoder { charset, decoder, goes_on: false }
    }

    /// Appends `bytes` to `text` as UTF-8. After an error, `text` ends where the error is.
    pub fn push(&mut self, mut bytes: &[u8], last: bool, text: &mut Vec<u8>) -> Result<(), Error> {
        step!(bytes.len());
        let Some(decoder) = &mut self.decoder else {
            loop {
                let valid = encoding_rs::Encoding::ascii_valid_up_to(bytes);
                text.extend_from_slice(&bytes[..valid]);
                let Some(rest) = bytes.get(valid + 1..) else { return Ok(()) };
                text.extend_from_slice(if self.goes_on { UNDECODED } else { return Err(self.invalid()) });
                bytes = rest;
            }
        };
        if decoder.encoding().is_single_byte() {
            bytes = &bytes
                [Characters::of(decoder.encoding()).push(bytes, text).map_err(|_| out_of_memory())?..];
        }
        text.try_reserve(bytes.len()).map_err(|_| out_of_memory())?;
        let mut buffer = [0; 8192];
        loop {
            let ending = last && bytes.is_empty();
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(bytes, &mut buffer, ending);
            text.try_reserve(written).map_err(|_| out_of_memory())?;
            text.extend_from_slice(&buffer[..written]);
            bytes = &bytes[read..];
            match result {
                DecoderResult::Malformed(..) if self.goes_on => text.extend_from_slice(UNDECODED),
                DecoderResult::Malformed(..) if ending => return Err(cut_character()),
                DecoderResult::Malformed(..) => return Err(self.invalid()),
                DecoderResult::InputEmpty if ending || !last => return Ok(()),
                _ => {}
            }
        }
    }

    fn invalid(&self) -> Error {
        let name = self.charset.name();
        let cause = match self.charset.is_utf16() {
            true => format!("the bytes here are not valid {name}; the document is probably damaged"),
            false if self.charset == Charset::Ascii => format!(
                "the bytes here are not valid {name}; the document may be UTF-8, which `ParseOptions::repair` \
                 reads: {ADVICE}"
            ),
            false => format!("the bytes here are not valid {name}; the document may be UTF-8: {ADVICE}"),
        };
        Error::new(ErrorKind::Encoding, cause)
    }
}
