//! The ends of markup in text that may stop anywhere. Nothing is checked here: the readers do that.

use std::ops::Range;

use memchr::{memchr, memmem};

/// The name in a start tag, which `tag` begins with.
pub(super) fn name(tag: &[u8]) -> &[u8] {
    let rest = &tag[1..];
    &rest[..rest.iter().position(|&byte| ends_name(byte)).unwrap_or(rest.len())]
}

pub(super) fn has_name(tag: &[u8], name: &[u8]) -> bool {
    tag.get(1 + name.len()).is_some_and(|&byte| ends_name(byte)) && tag[1..].starts_with(name)
}

pub(super) fn ends_name(byte: u8) -> bool {
    matches!(byte, 0..=b' ' | b'>' | b'/')
}

/// The end tags for the start tags at `open`, the innermost first.
pub(super) fn end_tags(text: &[u8], open: &[Range<usize>]) -> Vec<u8> {
    open.iter().rev().flat_map(|tag| [b"</", name(&text[tag.clone()]), b">"]).flatten().copied().collect()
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
    match text {
        [b'<', b'?', b'x', b'm', b'l', next, ..] => !next.is_ascii_whitespace(),
        [b'<', b'?', ..] | [b'<', b'!', b'-' | b'[', ..] => true,
        _ => false,
    }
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
