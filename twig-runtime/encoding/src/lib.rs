//! How an XML file names its encoding. An internal crate of `twig-runtime`, with no stable API.
//!
//! The macros read schemas and the runtime reads documents; through this crate they take the same names.

mod labels;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
pub use labels::Charset;

/// The encoding that the first bytes show, and the length of the byte-order mark, if there is one.
#[inline]
pub fn marked(head: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(head).or(match head {
        [b'<' | b' ' | b'\t' | b'\r' | b'\n', 0, ..] => Some((UTF_16LE, 0)),
        [0, b'<' | b' ' | b'\t' | b'\r' | b'\n', ..] => Some((UTF_16BE, 0)),
        _ => None,
    })
}

/// The declared encoding and its offset. The declaration's syntax is not checked.
#[inline]
pub fn declared(head: &[u8]) -> Option<(usize, &[u8])> {
    let rest = head.trim_ascii_start().strip_prefix(b"<?xml")?;
    rest.first().filter(|byte| byte.is_ascii_whitespace())?;
    let name = rest.iter().position(|byte| matches!(byte, b'>' | b'g'))?;
    rest[..=name].ends_with(b"encoding").then_some(())?;
    let (quote, value) =
        rest[name + 1..].trim_ascii_start().strip_prefix(b"=")?.trim_ascii_start().split_first()?;
    let len = value.iter().take(64).take_while(|&&byte| byte != b'>').position(|byte| byte == quote)?;
    matches!(quote, b'"' | b'\'').then_some((head.len() - value.len(), &value[..len]))
}
