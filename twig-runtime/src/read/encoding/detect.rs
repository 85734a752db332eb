//! Which encoding a document is in (XML 1.0, appendix F, and RFC 7303).

use twig_encoding::{declared, marked};

use super::Charset;
use crate::document::source::Position;
use crate::error::{Error, ErrorKind};

/// Gives the encoding and the length of the byte-order mark. `head` starts the document, and holds
/// its XML declaration if it has one. The mark goes before the `given` label, and that before the
/// declaration.
pub(crate) fn detect(head: &[u8], given: Option<&str>) -> Result<(Charset, usize), Error> {
    refuse_other_formats(head)?;
    let (marked, mark) = marked(head).map_or((None, 0), |(encoding, len)| (Some(encoding), len));
    if let Some(label) = given {
        let charset = Charset::for_label(label.as_bytes()).ok_or_else(|| unknown(label.as_bytes()))?;
        return Ok((marked.map_or(charset.eight_bit(), Charset::Other), mark));
    }

    let decoded;
    let head = match marked {
        Some(encoding) if Charset::Other(encoding).is_utf16() => {
            decoded = encoding.decode_without_bom_handling(&head[mark..head.len().min(1024)]).0;
            decoded.as_bytes()
        }
        _ => &head[mark..],
    };
    let Some((at, label)) = declared(head) else {
        return Ok((marked.map_or(Charset::UTF_8, Charset::Other), mark));
    };
    let locate = |error: Error| error.at(Position::after(&head[..at]).into());
    let declared = Charset::for_label(label).ok_or_else(|| locate(unknown(label)))?;
    match marked.map(Charset::Other) {
        None => Ok((declared.eight_bit(), 0)),
        Some(found) if found == declared || declared.is_utf16() => Ok((found, mark)),
        Some(found) if (found, declared) == (Charset::UTF_8, Charset::Ascii) => Ok((found, mark)),
        Some(found) => {
            let (found, label) = (found.name(), label.escape_ascii());
            let cause = format!(
                "the declaration says {label}, but the first bytes show {found}; correct the declaration, \
                 or pass \"{found}\" to `ParseOptions::encoding`"
            );
            Err(locate(Error::new(ErrorKind::Encoding, cause)))
        }
    }
}

fn unknown(label: &[u8]) -> Error {
    let cause = format!(
        "the encoding \"{}\" is not supported; convert the document to UTF-8, or pass its real encoding to \
         `ParseOptions::encoding`",
        label.escape_ascii()
    );
    Error::new(ErrorKind::Encoding, cause)
}

fn refuse_other_formats(head: &[u8]) -> Result<(), Error> {
    use ErrorKind::{Encoding, Syntax};
    let (kind, cause) = match head {
        [0x1F, 0x8B, ..] => (Syntax, "this is gzip data, not XML; decompress it first"),
        [0xFD, b'7', b'z', b'X', b'Z', ..] => (Syntax, "this is xz data, not XML; decompress it first"),
        [0x28, 0xB5, 0x2F, 0xFD, ..] => (Syntax, "this is zstd data, not XML; decompress it first"),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => (Syntax, "this is bzip2 data, not XML; decompress it first"),
        [b'P', b'K', 3, 4, ..] => {
            (Syntax, "this is a zip archive (as .xlsx and .docx files are), not XML; read the XML inside it")
        }
        [b'%', b'P', b'D', b'F', ..] => (Syntax, "this is a PDF file, not XML"),
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] | [b'<', 0, 0, 0, ..] | [0, 0, 0, b'<', ..] => {
            (Encoding, "the encoding UTF-32 is not supported; convert the document to UTF-8")
        }
        [0x4C, 0x6F, 0xA7, 0x94, ..] => (Encoding, "EBCDIC is not supported; convert the document to UTF-8"),
        _ => return Ok(()),
    };
    Err(Error::new(kind, cause).at((1, 1)))
}
