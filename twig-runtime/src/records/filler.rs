//! Cuts what has no tags: text, comments, CDATA sections and processing instructions.
//!
//! Both sides of such a cut are well-formed exactly if the whole is.

use std::ops::Range;

use memchr::{memchr, memrchr};

use super::tags;

/// Less than this waits for the next tag. A fuzzer's inputs are short.
pub(super) const LONG: usize = if cfg!(fuzzing) { 160 } else { 32 << 10 };

pub(super) struct Cut {
    pub at: usize,
    /// Ends the markup that is cut.
    pub close: &'static [u8],
    /// Where that markup starts, and what starts it again.
    pub reopen: Option<(usize, Vec<u8>)>,
}

impl Cut {
    pub fn at(at: usize) -> Self {
        Cut { at, close: b"", reopen: None }
    }
}

/// The last cut in `text`, which ends with the characters `between` and perhaps with unfinished markup.
pub(super) fn last_cut(text: &[u8], between: Range<usize>, in_root: bool) -> Cut {
    inside_markup(text, between.end, in_root)
        .unwrap_or_else(|| Cut::at(in_characters(text, between, in_root)))
}

fn inside_markup(text: &[u8], start: usize, in_root: bool) -> Option<Cut> {
    let markup = Some(&text[start..]).filter(|markup| markup.len() > LONG && tags::is_filler(markup))?;
    let (opener, close): (_, &[u8]) = if markup.starts_with(b"<!--") {
        (b"<!--".to_vec(), b"-->")
    } else if in_root && markup.starts_with(b"<![CDATA[") {
        (b"<![CDATA[".to_vec(), b"]]>")
    } else {
        let name = markup.iter().position(u8::is_ascii_whitespace).filter(|_| markup[1] == b'?')?;
        ([&markup[..name], b" "].concat(), b"?>")
    };
    // A `-` would make `--` with the comment's end. A right comment has no two in a row.
    let at =
        last_place(text, start + opener.len(), text.len(), |at| close != b"-->" || text[at - 1] != b'-')?;
    Some(Cut { at, close, reopen: Some((start, opener)) })
}

fn in_characters(text: &[u8], Range { start, mut end }: Range<usize>, in_root: bool) -> usize {
    if !in_root {
        // Other text is an error, whose message quotes it.
        end -= text[start..end].trim_ascii_start().len();
    }
    if text.get(end) == Some(&b'<') {
        return end;
    }
    let is_safe = |at: usize| !text[at - 1..].starts_with(b"]]>") && !text[..=at].ends_with(b"]]>");
    let at = last_place(text, start, end, is_safe).unwrap_or(start);
    match memrchr(b'&', &text[start..at]) {
        Some(reference) if memchr(b';', &text[start + reference..at]).is_none() => start + reference,
        _ => at,
    }
}

/// The last safe place after `start` and a little before `end` that splits no character and no line end.
fn last_place(text: &[u8], start: usize, end: usize, is_safe: impl Fn(usize) -> bool) -> Option<usize> {
    let is_whole = |at: usize| text[at] as i8 >= -0x40 && text[at - 1..=at] != *b"\r\n";
    // The last bytes may begin an end such as `]]>`.
    (start + 1..end.saturating_sub(2)).rev().find(|&at| is_whole(at) && is_safe(at))
}
