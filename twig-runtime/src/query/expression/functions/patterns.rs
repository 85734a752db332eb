//! `matches()`, `replace()` and `tokenize()`.

use std::sync::OnceLock;

use regex::{Captures, Regex, RegexBuilder};

use crate::query::expression::{Run, Seq, Text};

/// A pattern in the syntax of the regex crate, built when it is first used.
pub struct Pattern(&'static str, OnceLock<Regex>);

impl Pattern {
    /// The compiler has built this pattern already, with the same crate.
    pub const fn new(pattern: &'static str) -> Self {
        Pattern(pattern, OnceLock::new())
    }

    fn regex(&self) -> &Regex {
        self.1.get_or_init(|| {
            // With all its features the crate builds more automata than the compiler's check has limited.
            RegexBuilder::new(self.0)
                .size_limit(usize::MAX)
                .build()
                .expect("the pattern was checked at build time")
        })
    }
}

pub fn matches(_: &Run<'_>, text: Text<'_>, pattern: &Pattern) -> bool {
    pattern.regex().is_match(&text)
}

/// Unless the replacement `is_plain`, `$1` in it is a group and `\$` a dollar sign.
pub fn replace<'d>(_: &Run<'d>, text: Text<'d>, pattern: &Pattern, by: Text<'_>, is_plain: bool) -> Text<'d> {
    let replaced = if is_plain || !by.contains(['$', '\\']) {
        pattern.regex().replace_all(&text, regex::NoExpand(&by))
    } else {
        pattern.regex().replace_all(&text, |groups: &Captures<'_>| expand(groups, &by))
    };
    if let std::borrow::Cow::Owned(changed) = replaced { changed.into() } else { text }
}

fn expand(groups: &Captures<'_>, replacement: &str) -> String {
    let (mut out, mut rest) = (String::new(), replacement.chars().peekable());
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
                out += groups.get(group).map_or("", |found| found.as_str());
            }
            _ => out.push(c),
        }
    }
    out
}

pub fn tokenize<'d>(_: &Run<'d>, text: Text<'d>, pattern: &Pattern) -> Seq<Text<'d>> {
    let (mut tokens, mut start) = (Seq::default(), 0);
    for separator in pattern.regex().find_iter(&text) {
        tokens.push(text.part(start..separator.start()));
        start = separator.end();
    }
    if !text.is_empty() {
        tokens.push(text.part(start..text.len()));
    }
    tokens
}
