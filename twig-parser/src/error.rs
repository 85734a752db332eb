//! A fault in a query, and the one way it is drawn.

use std::fmt::{self, Write};

use unicode_width::UnicodeWidthStr;

/// A byte range of the query text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    /// The first byte.
    pub start: usize,
    /// The byte after the last.
    pub end: usize,
}

impl Span {
    /// The range that covers both.
    pub fn to(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

/// What is wrong with a query, where, and how to fix it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// The cause, on one line.
    pub message: String,
    /// The text at fault.
    pub span: Span,
    /// The fix.
    pub help: Option<String>,
}

/// Characters shown on each side of the fault in a long line.
const MARGIN: usize = 70;

impl Error {
    /// An error without a fix.
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Error { message: message.into(), span, help: None }
    }

    /// Adds the fix.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// The cause, the line of `query` with carets under the fault, and the fix.
    pub fn render(&self, query: &str) -> String {
        let boundary =
            |at: usize| (0..=at.min(query.len())).rfind(|&at| query.is_char_boundary(at)).unwrap_or(0);
        let start = boundary(self.span.start);
        let line_start = query[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = query[start..].find('\n').map_or(query.len(), |at| start + at);
        let end = boundary(self.span.end).clamp(start, line_end);

        let before = printable(&last_chars(&query[line_start..start]));
        let fault = printable(&first_chars(&query[start..end]));
        let after = printable(&first_chars(&query[end..line_end]));
        let gutter = if query.contains('\n') {
            format!("{} | ", query[..start].matches('\n').count() + 1)
        } else {
            String::new()
        };
        let indent = " ".repeat(gutter.len() + before.width());
        let carets = "^".repeat(fault.width().max(1));
        let line = format!("{gutter}{before}{fault}{after}");

        let mut text = format!("{}\n  {}\n  {indent}{carets}", self.message, line.trim_end());
        if let Some(help) = &self.help {
            let _ = write!(text, "\nhelp: {help}");
        }
        text
    }
}

fn first_chars(text: &str) -> String {
    match text.char_indices().nth(MARGIN) {
        Some((at, _)) => format!("{}...", &text[..at]),
        None => text.to_owned(),
    }
}

fn last_chars(text: &str) -> String {
    match text.char_indices().nth_back(MARGIN) {
        Some((at, _)) => format!("...{}", &text[at..]),
        None => text.to_owned(),
    }
}

/// Tabs and other controls have no fixed width, which would move the caret.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Whether two long texts, such as URIs, differ by no more than a slip or a version number.
pub fn is_near(one: &str, other: &str) -> bool {
    strsim::osa_distance(one, other) <= (one.len() / 12).min(3)
}

/// The known name that `name` is most likely a slip for, if any is close.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let length = name.chars().count();
    let distance = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        // A slip in a shortened name, `emial` for `emailaddress`, ranks after a slip in a whole one.
        let head: String = candidate.chars().take(length).collect();
        let shortened = if length >= 4 { 2 * strsim::osa_distance(&name, &head) + 1 } else { usize::MAX };
        shortened.min(2 * strsim::osa_distance(&name, &candidate))
    };
    let scored = known.into_iter().map(|candidate| (distance(candidate), candidate));
    scored.filter(|(score, _)| score / 2 <= (length / 3).max(1)).min().map(|(_, candidate)| candidate)
}
