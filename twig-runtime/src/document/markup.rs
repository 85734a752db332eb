//! Reading values out of a document's text, which the readers have already checked.

use std::borrow::Cow;
use std::ops::Range;

use memchr::memmem;

use crate::document::bytes::{find_any, find_two};
use crate::steps::step;

/// What a `<` starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Markup {
    StartTag,
    EmptyTag,
    EndTag,
    CData,
    /// A comment or a processing instruction.
    Other,
}

pub(crate) const CDATA: (&str, &str) = ("<![CDATA[", "]]>");

/// The markup at `at`, and the offset after it.
#[inline]
pub(crate) fn markup(text: &[u8], at: usize) -> (Markup, usize) {
    let after = |skip: usize, end: &[u8]| {
        // Each of the three ends in `>`, which is quick to find in a short one.
        let first = find_any([b'>'], text, text.len().min(at + skip));
        if first < text.len() && text[at + skip..=first].ends_with(end) {
            return first + 1;
        }
        let rest = text.get(at + skip..).unwrap_or_default();
        let found = memmem::find(rest, end);
        step!(found.unwrap_or(rest.len()));
        found.map_or(text.len(), |found| at + skip + found + end.len())
    };
    match text.get(at + 1) {
        Some(b'/') | None => (Markup::EndTag, tag_end(text, at)),
        Some(b'!') if text.get(at + 2) == Some(&b'[') => {
            (Markup::CData, after(CDATA.0.len(), CDATA.1.as_bytes()))
        }
        Some(b'!') => (Markup::Other, after(4, b"-->")),
        Some(b'?') => (Markup::Other, after(2, b"?>")),
        Some(_) => {
            let end = tag_end(text, at);
            (if text[end - 2] == b'/' { Markup::EmptyTag } else { Markup::StartTag }, end)
        }
    }
}

#[inline(always)]
fn tag_end(text: &[u8], mut at: usize) -> usize {
    loop {
        at = find_any(*b">\"'", text, at);
        match text.get(at) {
            Some(b'>') => return at + 1,
            Some(&quote) => at = find_any([quote], text, at + 1) + 1,
            None => return text.len(),
        }
    }
}

/// The next `<` from `from` on, or the end of the text.
#[inline]
pub(crate) fn next_markup(text: &[u8], from: usize) -> usize {
    find_any([b'<'], text, from)
}

/// The offset after `open` more end tags than start tags, or with none open, after the element at `at`.
pub(crate) fn element_end(text: &[u8], mut at: usize, mut open: usize) -> usize {
    loop {
        let (found, end) = markup(text, next_markup(text, at));
        match found {
            Markup::StartTag => open += 1,
            Markup::EndTag => open = open.saturating_sub(1),
            _ => {}
        }
        if open == 0 || end == text.len() {
            return end;
        }
        at = end;
    }
}

/// The offset after the text node at `at`.
pub(crate) fn text_end(text: &[u8], mut at: usize) -> usize {
    loop {
        at = next_markup(text, at);
        if !text[at..].starts_with(CDATA.0.as_bytes()) {
            return at;
        }
        at = markup(text, at).1;
    }
}

/// What elements hold. Of several elements, the greatest is true of all.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Content {
    /// One text node.
    Text,
    /// That or nothing.
    OptionalText,
    Any,
}

/// What the element at `at` holds.
#[inline]
pub(crate) fn content(text: &str, at: usize) -> Content {
    match short_value(text, at) {
        Some("") => Content::OptionalText,
        Some(_) => Content::Text,
        None => long_content(text.as_bytes(), at),
    }
}

/// For an element that holds nothing but text, whether it has any. A long text is not read.
#[inline]
pub(crate) fn starts_with_text(text: &str, at: usize) -> bool {
    let (tag, end) = markup(text.as_bytes(), at);
    tag == Markup::StartTag
        && (text.as_bytes()[end] != b'<' || long_content(text.as_bytes(), at) == Content::Text)
}

fn long_content(text: &[u8], at: usize) -> Content {
    let (mut found, mut at) = markup(text, at);
    let mut content = Content::OptionalText;
    while found != Markup::EmptyTag {
        let next = next_markup(text, at);
        if next > at {
            content = Content::Text;
        }
        match text.get(next + 1..) {
            Some([b'/', ..]) => break,
            Some([b'!', b'[', ..]) => (found, at) = markup(text, next),
            _ => return Content::Any,
        }
        if at - next > CDATA.0.len() + CDATA.1.len() {
            content = Content::Text;
        }
    }
    content
}

/// The name that starts at `at`.
pub(crate) fn name(text: &str, at: usize) -> &str {
    &text[at..find_any(*b" \t\n\r=/>?", text.as_bytes(), at)]
}

/// The value, inside its quotes, of the attribute whose name is at `at`.
pub(crate) fn attribute_range(text: &[u8], at: usize) -> Range<usize> {
    let (quote, start) = opening_quote(text, at);
    start..find_any([quote], text, start)
}

#[inline(always)]
fn opening_quote(text: &[u8], at: usize) -> (u8, usize) {
    let open = find_any(*b"\"'", text, at).min(text.len() - 1);
    (text[open], open + 1)
}

/// The value of the element or attribute at `at`, if it is short and needs no decoding, as most are.
#[inline(always)]
pub(crate) fn short_value(text: &str, at: usize) -> Option<&str> {
    let bytes = text.as_bytes();
    let (open, close) = if bytes[at] == b'<' {
        // A tag has no `<`, so a `>` that is the last before one ends the tag.
        find_two::<64, 4>(*b"<>&\r", bytes, at + 1)
            .filter(|&(open, close)| bytes[open - 1] != b'/' && bytes[close..].starts_with(b"</"))?
    } else {
        find_two::<32, 6>(*b"\"'&\t\n\r", bytes, at)
            .filter(|&(open, close)| bytes[open] == bytes[close] && matches!(bytes[open], b'"' | b'\''))?
    };
    #[expect(unsafe_code, reason = "checking the ends again is a tenth of reading a value")]
    // SAFETY: `open` is before `close`, and each is the place of an ASCII byte in `text`.
    Some(unsafe { text.get_unchecked(open + 1..close) })
}

pub(crate) fn attribute_value(text: &str, at: usize) -> Cow<'_, str> {
    let (quote, start) = opening_quote(text.as_bytes(), at);
    let end = find_any([quote, b'&', b'\t', b'\n', b'\r'], text.as_bytes(), start);
    if text.as_bytes().get(end) == Some(&quote) {
        return Cow::Borrowed(&text[start..end]);
    }
    Cow::Owned(normalised_attribute(text, start, quote))
}

fn normalised_attribute(text: &str, mut at: usize, quote: u8) -> String {
    let end = find_any([quote], text.as_bytes(), at);
    let mut value = String::with_capacity(end - at);
    loop {
        let special = find_any([quote, b'&', b'\t', b'\n', b'\r'], text.as_bytes(), at).min(end);
        value += &text[at..special];
        let (c, length) = match &text[special..] {
            _ if special == end => return value,
            rest if rest.starts_with('&') => reference(rest),
            rest => (' ', line_end(rest)),
        };
        value.push(c);
        at = special + length;
    }
}

/// The string value of the element at `at`, and the offset where reading it stopped. `visit` is told of
/// each tag inside, with the length of the value so far.
#[inline]
pub(crate) fn element_value(
    text: &str,
    at: usize,
    visit: impl FnMut(Markup, usize),
) -> (Cow<'_, str>, usize) {
    let content = tag_end(text.as_bytes(), at);
    if text.as_bytes()[content - 2] == b'/' {
        return (Cow::Borrowed(""), content);
    }
    let end = next_special(text, content);
    if text.as_bytes()[end..].starts_with(b"</") {
        return (Cow::Borrowed(&text[content..end]), end);
    }
    decode(text, content, true, visit)
}

/// The value of the comment or the processing instruction at `at`.
pub(crate) fn other_value(text: &str, at: usize) -> Cow<'_, str> {
    let written = &text[at..markup(text.as_bytes(), at).1];
    let value = match written.strip_prefix("<!--") {
        Some(rest) => rest.strip_suffix("-->"),
        None => written[2 + name(written, 2).len()..].trim_ascii_start().strip_suffix("?>"),
    };
    step!(written.len());
    match value.unwrap_or_default() {
        value if value.contains('\r') => value.replace("\r\n", "\n").replace('\r', "\n").into(),
        value => value.into(),
    }
}

/// The value of the text node at `at`.
pub(crate) fn text_value(text: &str, at: usize) -> Cow<'_, str> {
    decode(text, at, false, |_, _| {}).0
}

#[inline]
fn next_special(text: &str, from: usize) -> usize {
    find_any(*b"<&\r", text.as_bytes(), from)
}

/// Character data from `at` up to the next tag or comment, or if `deep`, up to the enclosing end tag.
fn decode(
    text: &str,
    mut at: usize,
    deep: bool,
    mut visit: impl FnMut(Markup, usize),
) -> (Cow<'_, str>, usize) {
    let mut value = Cow::Borrowed("");
    let mut open = 0;
    loop {
        let special = next_special(text, at);
        append(&mut value, &text[at..special]);
        match text.as_bytes().get(special) {
            Some(b'&') => {
                let (c, length) = reference(&text[special..]);
                owned(&mut value, text, special).push(c);
                at = special + length;
            }
            Some(b'\r') => {
                owned(&mut value, text, special).push('\n');
                at = special + line_end(&text[special..]);
            }
            _ => {
                let (found, end) = markup(text.as_bytes(), special);
                match found {
                    Markup::CData => append_cdata(&mut value, &text[special..end]),
                    Markup::EndTag if open == 0 => return (value, special),
                    _ if !deep => return (value, special),
                    Markup::EndTag => open -= 1,
                    Markup::StartTag => open += 1,
                    Markup::EmptyTag | Markup::Other => {}
                }
                visit(found, value.len());
                at = end;
            }
        }
    }
}

/// `value` to write to, with room for the text from `at` to the next markup.
#[inline]
fn owned<'v>(value: &'v mut Cow<'_, str>, text: &str, at: usize) -> &'v mut String {
    if let Cow::Borrowed(first) = value {
        let mut copy = String::with_capacity(first.len() + next_markup(text.as_bytes(), at) - at);
        copy.push_str(first);
        *value = Cow::Owned(copy);
    }
    value.to_mut()
}

#[inline]
fn append<'t>(value: &mut Cow<'t, str>, piece: &'t str) {
    match value {
        _ if piece.is_empty() => {}
        Cow::Borrowed("") => *value = Cow::Borrowed(piece),
        // Room for the pieces that usually follow a second one.
        Cow::Borrowed(first) => {
            let mut joined = String::with_capacity(2 * (first.len() + piece.len()));
            joined.extend([*first, piece]);
            *value = Cow::Owned(joined);
        }
        Cow::Owned(joined) => joined.push_str(piece),
    }
}

fn append_cdata<'t>(value: &mut Cow<'t, str>, section: &'t str) {
    let content =
        section.strip_prefix(CDATA.0).and_then(|rest| rest.strip_suffix(CDATA.1)).unwrap_or_default();
    step!(content.len());
    if content.contains('\r') {
        value.to_mut().push_str(&content.replace("\r\n", "\n").replace('\r', "\n"));
    } else {
        append(value, content);
    }
}

fn line_end(text: &str) -> usize {
    1 + usize::from(text.starts_with("\r\n"))
}

/// The character that the reference at the start of `text` stands for, and the reference's length.
#[inline]
fn reference(text: &str) -> (char, usize) {
    match text.as_bytes() {
        [_, b'a', b'm', ..] => ('&', 5),
        [_, b'l', ..] => ('<', 4),
        [_, b'g', ..] => ('>', 4),
        [_, b'q', ..] => ('"', 6),
        [_, b'a', ..] => ('\'', 6),
        _ => character(text).unwrap_or(('&', 1)),
    }
}

fn character(reference: &str) -> Option<(char, usize)> {
    let digits = reference.strip_prefix("&#")?.split_once(';')?.0;
    step!(digits.len());
    let code = digits.strip_prefix('x').map_or_else(|| digits.parse(), |hex| u32::from_str_radix(hex, 16));
    Some((char::from_u32(code.ok()?)?, digits.len() + 3))
}
