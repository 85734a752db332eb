//! The ends of markup in text that may stop anywhere. Nothing is checked here: the readers do that.

use memchr::{memchr, memmem, memrchr};

use crate::document::bytes::find_any;
use crate::read::encoding::is_declaration;

/// The name in a start tag, which `tag` begins with.
pub(super) fn name(tag: &[u8]) -> &[u8] {
    let rest = &tag[1..];
    &rest[..rest.iter().position(|&byte| ends_name(byte)).unwrap_or(rest.len())]
}

pub(super) fn has_name(tag: &[u8], name: &[u8]) -> bool {
    tag.get(1 + name.len()).is_some_and(|&byte| ends_name(byte)) && tag[1..].starts_with(name)
}

pub(super) fn ends_name(byte: u8) -> bool {
    matches!(byte, 0..=b' ' | b'<' | b'>' | b'/')
}

/// The offset after the start tag at `at`.
#[inline]
pub(super) fn start_tag_end(text: &[u8], at: usize) -> Option<usize> {
    outside_quotes(text, at, |byte| byte == b'>')
}

/// Whether `text`, which ends with `>` and is followed by a tag, is all one start tag.
pub(super) fn is_one_tag(text: &[u8]) -> bool {
    // No value holds a `<`, so the only `>` before the next tag is outside quotes.
    memchr(b'>', text) == Some(text.len() - 1) || start_tag_end(text, 0) == Some(text.len())
}

/// Whether `text` begins with a comment, a CDATA section, or a processing instruction other than the XML
/// declaration.
pub(super) fn is_filler(text: &[u8]) -> bool {
    matches!(text, [b'<', b'?', ..] | [b'<', b'!', b'-' | b'[', ..]) && !is_declaration(text)
}

/// Whether `text` begins with `word`; `None` if it ends too early to tell.
fn begins(text: &[u8], word: &[u8]) -> Option<bool> {
    (text.len() >= word.len() || !word.starts_with(text)).then(|| text.starts_with(word))
}

/// Whether `markup` is an XML declaration or a DOCTYPE; `None` if it ends too early to tell.
pub(super) fn starts_document(markup: &[u8]) -> Option<bool> {
    begins(markup, b"<?xml ")?;
    Some(is_declaration(markup) || begins(markup, b"<!DOCTYPE")?)
}

/// Whether `markup` truly opens a comment, a CDATA section or an instruction; `None` as above.
pub(super) fn hides_tags(markup: &[u8]) -> Option<bool> {
    Some(begins(markup, b"<?")? || begins(markup, b"<!--")? || begins(markup, b"<![CDATA[")?)
}

/// A tag that may be damaged.
pub(super) struct Tag<'t> {
    /// As much as can be a name. It may be empty.
    pub name: &'t [u8],
    pub end: usize,
    pub is_end_tag: bool,
    pub is_empty: bool,
    /// It has its `>`. If not, it ends at the next `<`, which no tag can hold.
    pub is_whole: bool,
}

impl<'t> Tag<'t> {
    /// `None` if the text ends first.
    #[inline]
    pub fn at(text: &'t [u8], start: usize) -> Option<Self> {
        const IN_NAME: [bool; 256] = {
            let (mut table, mut byte) = ([true; 256], 0u8);
            while byte < 0x80 {
                table[byte as usize] =
                    byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'.' | b'_' | b':');
                byte += 1;
            }
            table
        };
        let is_end_tag = *text.get(start + 1)? == b'/';
        let first = start + 1 + usize::from(is_end_tag);
        let mut at = first + text[first..].iter().position(|&byte| !IN_NAME[usize::from(byte)])?;
        let name = &text[first..at];
        loop {
            match *text.get(at)? {
                b'>' => {
                    return Some(Tag {
                        name,
                        end: at + 1,
                        is_end_tag,
                        is_empty: text[at - 1] == b'/',
                        is_whole: true,
                    });
                }
                b'<' => break,
                quote @ (b'"' | b'\'') => {
                    at = find_any([quote, b'<'], text, at + 1);
                    at += usize::from(*text.get(at)? == quote);
                }
                _ => at = find_any(*b"<>\"'", text, at),
            }
        }
        let rest = text[first..at].trim_ascii_end();
        let is_empty = rest.ends_with(b"/") || memmem::find(rest, b"/>").is_some();
        Some(Tag { name, end: at, is_end_tag, is_empty, is_whole: false })
    }
}

/// Whether the last tag of `text`, if it has more than its `<`, still needs its `>`.
pub(super) fn ends_in_tag(text: &[u8]) -> bool {
    memrchr(b'<', text).is_some_and(|last| last + 1 < text.len() && Tag::at(text, last).is_none())
}

/// The offset after the comment, CDATA section, processing instruction or declaration at `at`. A
/// DOCTYPE ends at its `[`, after which the declarations are markup of their own.
pub(super) fn special_end(text: &[u8], at: usize) -> Option<usize> {
    let after =
        |skip: usize, end: &[u8]| Some(at + skip + memmem::find(&text[at + skip..], end)? + end.len());
    match &text[at..] {
        [b'<', b'?', ..] => after(2, b"?>"),
        [b'<', b'!', b'-', b'-', ..] => after(4, b"-->"),
        [b'<', b'!', b'[', ..] => after(3, b"]]>"),
        _ => outside_quotes(text, at, |byte| matches!(byte, b'>' | b'[')),
    }
}

fn outside_quotes(text: &[u8], mut at: usize, is_end: impl Fn(u8) -> bool) -> Option<usize> {
    loop {
        let byte = *text.get(at)?;
        at += 1;
        if is_end(byte) {
            return Some(at);
        } else if matches!(byte, b'"' | b'\'') {
            at += memchr(byte, &text[at..])? + 1;
        }
    }
}
