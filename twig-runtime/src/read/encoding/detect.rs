//! Which encoding a document is in (XML 1.0, appendix F, and RFC 7303).

use twig_encoding::{declared, marked};

use super::Charset;
use crate::document::source::Position;
use crate::error::{Error, ErrorKind};

/// How far into a document `repair` looks for a declaration that comments precede.
pub(super) const LATE_DECLARATION: usize = 16 << 10;

pub(super) struct Detected {
    pub charset: Charset,
    /// The length of the byte-order mark.
    pub mark: usize,
    /// With `repair`, a declared encoding that the text may belie by being UTF-8.
    pub doubted: Option<Charset>,
}

/// `head` starts the document, and holds its XML declaration if it has one. A byte-order mark goes before
/// the `given` label, and that before the declaration.
pub(super) fn detect(head: &[u8], given: Option<&str>, repair: bool) -> Result<Detected, Error> {
    refuse_other_formats(head)?;
    let (marked, mark) = marked(head).map_or((None, 0), |(encoding, len)| (Some(encoding), len));
    let sure = |charset| Ok(Detected { charset, mark, doubted: None });
    if let Some(label) = given {
        let charset = Charset::for_label(label.as_bytes()).ok_or_else(|| unknown(label.as_bytes()))?;
        return sure(marked.map_or(charset.eight_bit(), Charset::Other));
    }

    let decoded;
    let head = match marked {
        Some(encoding) if Charset::Other(encoding).is_utf16() => {
            decoded = encoding.decode_without_bom_handling(&head[mark..head.len().min(1024)]).0;
            decoded.as_bytes()
        }
        _ => &head[mark..],
    };
    let start = if repair { after_comments(head).unwrap_or(0) } else { 0 };
    let Some((at, label)) = declared(&head[start..]) else {
        return sure(marked.map_or(Charset::UTF_8, Charset::Other));
    };
    let locate = |error: Error| error.at(Position::after(&head[..start + at]).into());
    let declared = Charset::for_label(label).ok_or_else(|| locate(unknown(label)))?;
    let is_narrow = !matches!(declared, Charset::Other(encoding) if !encoding.is_single_byte());
    let doubted = (repair && is_narrow).then_some(declared);
    match marked.map(Charset::Other) {
        None => Ok(Detected { charset: declared.eight_bit(), mark, doubted }),
        Some(found) if found == declared || declared.is_utf16() => sure(found),
        Some(found) if (found, declared) == (Charset::UTF_8, Charset::Ascii) => sure(found),
        Some(charset) if charset == Charset::UTF_8 && doubted.is_some() => {
            Ok(Detected { charset, mark, doubted })
        }
        Some(found) => {
            let advice =
                if found == Charset::UTF_8 && is_narrow { ", or turn on `ParseOptions::repair`" } else { "" };
            let (found, label) = (found.name(), label.escape_ascii());
            let cause = format!(
                "the declaration says {label}, but the first bytes show {found}; correct the declaration, \
                 or pass \"{found}\" to `ParseOptions::encoding`{advice}"
            );
            Err(locate(Error::new(ErrorKind::Encoding, cause)))
        }
    }
}

/// Where the markup after the first comments, instructions and control characters starts. `None` if `head`
/// ends before that markup does.
pub(super) fn after_comments(head: &[u8]) -> Option<usize> {
    let (head, mut at) = (&head[..head.len().min(LATE_DECLARATION)], 0);
    loop {
        at += head[at..].iter().position(|&byte| byte > b' ')?;
        let (opener, closer): (usize, &[u8]) = match &head[at..] {
            [b'<', b'!', b'-', b'-', ..] => (4, b"-->"),
            markup @ [b'<', b'?', ..] if !is_declaration(markup) => (2, b"?>"),
            markup => return markup.contains(&b'>').then_some(at),
        };
        at += opener + memchr::memmem::find(&head[at + opener..], closer)? + closer.len();
    }
}

/// The end of the declaration that most documents start with, whose encoding is UTF-8.
#[inline(always)]
pub(crate) fn usual_declaration(bytes: &[u8]) -> Option<usize> {
    let usual = [br#"<?xml version="1.0" encoding="UTF-8"?>"#, br#"<?xml version="1.0" encoding="utf-8"?>"#];
    let start = bytes.first_chunk()?;
    (start == usual[0] || start == usual[1]).then_some(start.len())
}

pub(crate) fn is_declaration(markup: &[u8]) -> bool {
    matches!(markup, [b'<', b'?', b'x', b'm', b'l', next, ..] if next.is_ascii_whitespace())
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
