//! `matches()`, `replace()` and `tokenize()`.

use std::borrow::Cow;
use std::sync::OnceLock;

use regex::bytes::{Captures, Match, Regex, RegexBuilder};

use crate::query::expression::{Run, Seq, Text};

/// A pattern in the syntax of the regex crate, built when it is first used.
pub struct Pattern(&'static str, OnceLock<Regex>);

impl Pattern {
    /// The compiler has parsed this pattern already, and has bounded its size.
    pub const fn new(pattern: &'static str) -> Self {
        Pattern(pattern, OnceLock::new())
    }

    fn regex(&self) -> &Regex {
        self.1.get_or_init(|| {
            RegexBuilder::new(self.0)
                .size_limit(usize::MAX)
                .build()
                .expect("the pattern was checked at build time")
        })
    }

    /// What is searched in place of `text`, with the same offsets. A pattern with `^` or `$` under the flag `m`
    /// is written for a text in which a final line feed is a CR LF: neither matches inside that.
    fn haystack<'t>(&self, text: &'t str) -> Cow<'t, [u8]> {
        if !self.0.starts_with("(?mR)") {
            return text.as_bytes().into();
        }
        let swap = |byte| match byte {
            b'\n' => b'\r',
            b'\r' => 0xFF,
            _ => byte,
        };
        text.bytes().map(swap).chain([b'\n']).collect()
    }
}

pub fn matches(_: &Run<'_>, text: Text<'_>, pattern: &Pattern) -> bool {
    match pattern.haystack(&text) {
        Cow::Borrowed(same) => pattern.regex().is_match(same),
        Cow::Owned(longer) => pattern.regex().find(&longer).is_some_and(|found| found.end() <= text.len()),
    }
}

/// Unless the replacement `is_plain`, `$1` in it is a group and `\$` a dollar sign.
pub fn replace<'d>(_: &Run<'d>, text: Text<'d>, pattern: &Pattern, by: Text<'_>, is_plain: bool) -> Text<'d> {
    let (haystack, mut out, mut done) = (pattern.haystack(&text), String::new(), 0);
    let mut copy_up_to = |found: Match<'_>, out: &mut String| {
        out.reserve(text.len() - done);
        *out += &text[done..found.start()];
        done = found.end();
    };
    if is_plain || !by.contains(['$', '\\']) {
        for found in pattern.regex().find_iter(&haystack) {
            copy_up_to(found, &mut out);
            out += &by;
        }
    } else {
        for groups in pattern.regex().captures_iter(&haystack) {
            copy_up_to(groups.get(0).expect("the whole match is a group"), &mut out);
            expand(&text, &groups, &by, &mut out);
        }
    }
    // No match is empty.
    if done == 0 { text } else { (out + &text[done..]).into() }
}

fn expand(text: &str, groups: &Captures<'_>, replacement: &str, out: &mut String) {
    let mut rest = replacement.chars().peekable();
    while let Some(c) = rest.next() {
        let digit = |c: &char| c.to_digit(10).map(|digit| digit as usize);
        match (c, rest.peek().and_then(digit)) {
            ('\\', _) => out.push(rest.next_if(|next| matches!(next, '\\' | '$')).unwrap_or(c)),
            ('$', Some(mut group)) => {
                rest.next();
                // A further digit belongs to the number only if there is such a group.
                while let Some(longer) = rest.peek().and_then(digit).map(|digit| group * 10 + digit)
                    && longer < groups.len().max(10)
                {
                    (group, _) = (longer, rest.next());
                }
                *out += groups.get(group).map_or("", |found| &text[found.range()]);
            }
            _ => out.push(c),
        }
    }
}

pub fn tokenize<'d>(_: &Run<'d>, text: Text<'d>, pattern: &Pattern) -> Seq<Text<'d>> {
    let (mut tokens, mut start) = (Seq::default(), 0);
    for separator in pattern.regex().find_iter(&pattern.haystack(&text)) {
        tokens.push(text.part(start..separator.start()));
        start = separator.end();
    }
    if !text.is_empty() {
        tokens.push(text.part(start..text.len()));
    }
    tokens
}
