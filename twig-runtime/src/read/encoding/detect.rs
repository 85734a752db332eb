//! Which encoding a document is in (XML 1.0, appendix F, and RFC 7303).

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::Charset;
use crate::source::Position;
use crate::{Error, ErrorKind};

/// Gives the encoding and the length of the byte-order mark. `head` starts the document, and holds
/// its XML declaration if it has one. The mark goes before the `given` label, and that before the
/// declaration.
pub(crate) fn detect(head: &[u8], given: Option<&str>) -> Result<(Charset, usize), Error> {
    refuse_other_formats(head)?;
    let (marked, mark) = match (Encoding::for_bom(head), head) {
        (Some((encoding, len)), _) => (Some(encoding), len),
        (None, [b'<' | b' ' | b'\t' | b'\r' | b'\n', 0, ..]) => (Some(UTF_16LE), 0),
        (None, [0, b'<' | b' ' | b'\t' | b'\r' | b'\n', ..]) => (Some(UTF_16BE), 0),
        _ => (None, 0),
    };
    if let Some(label) = given {
        let charset = Charset::for_label(label.as_bytes()).ok_or_else(|| unknown(label.as_bytes()))?;
        return Ok((marked.map_or(eight_bit(charset), Charset::Other), mark));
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
        None => Ok((eight_bit(declared), 0)),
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

/// For bytes that are plainly not UTF-16. Programs that build XML in a UTF-16 string declare that
/// encoding, and then send UTF-8.
fn eight_bit(named: Charset) -> Charset {
    if named.is_utf16() { Charset::UTF_8 } else { named }
}

/// The declared encoding and its offset. The reader checks the declaration's syntax later.
fn declared(head: &[u8]) -> Option<(usize, &[u8])> {
    let rest = head.trim_ascii_start().strip_prefix(b"<?xml")?;
    rest.first().filter(|byte| byte.is_ascii_whitespace())?;
    let name = rest.iter().position(|byte| matches!(byte, b'>' | b'g'))?;
    rest[..=name].ends_with(b"encoding").then_some(())?;
    let (quote, value) =
        rest[name + 1..].trim_ascii_start().strip_prefix(b"=")?.trim_ascii_start().split_first()?;
    let len = value.iter().take(64).position(|byte| byte == quote)?;
    matches!(quote, b'"' | b'\'').then_some((head.len() - value.len(), &value[..len]))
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
