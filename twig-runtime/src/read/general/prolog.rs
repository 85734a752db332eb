//! What stands before and after the root element.

use super::cursor::{Cursor, Fault, Result, brief, is_space, syntax};
use crate::error::ErrorKind;

/// Reads the XML declaration, if there is one, and tells whether it says `standalone="yes"`.
/// That of a DTD (`is_dtd`) need not have a version.
pub(super) fn declaration(cursor: &mut Cursor<'_>, is_dtd: bool) -> Result<bool> {
    cursor.spaces();
    if !matches!(cursor.rest().as_bytes(), [b'<', b'?', b'x', b'm', b'l', next, ..] if is_space(*next)) {
        return Ok(false);
    }
    cursor.at += "<?xml".len();
    let is_version = |value: &str| {
        value
            .strip_prefix("1.")
            .is_some_and(|minor| !minor.is_empty() && minor.bytes().all(|b| b.is_ascii_digit()))
    };
    if setting(cursor, "version", "`1.0`", is_version)?.is_none() && !is_dtd {
        cursor.spaces();
        return cursor.expected_among(&["version"], "`version` first in the XML declaration");
    }
    setting(cursor, "encoding", "a name such as `UTF-8`", |value| is_encoding_name(value.as_bytes()))?;
    let standalone = setting(cursor, "standalone", "`yes` or `no`", |value| matches!(value, "yes" | "no"))?;
    cursor.spaces();
    if !cursor.eat("?>") {
        return cursor.expected_among(&["?>", "encoding", "standalone"], "`?>` to end the XML declaration");
    }
    Ok(standalone == Some("yes"))
}

fn is_encoding_name(name: &[u8]) -> bool {
    name.first().is_some_and(u8::is_ascii_alphabetic)
        && name.iter().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(byte))
}

fn setting<'t>(
    cursor: &mut Cursor<'t>,
    name: &str,
    allowed: &str,
    is_valid: impl Fn(&str) -> bool,
) -> Result<Option<&'t str>> {
    let mut ahead = *cursor;
    if !(ahead.spaces() && ahead.eat(name)) {
        return Ok(None);
    }
    ahead.equals()?;
    let value = ahead.quoted("a value")?;
    if !is_valid(value.rest()) {
        return syntax(value.at, format!("`{name}` must be {allowed}, not `{}`", brief(value.rest())));
    }
    *cursor = ahead;
    Ok(Some(value.rest()))
}

/// Skips blank space, comments and processing instructions.
pub(super) fn misc(cursor: &mut Cursor<'_>) -> Result<()> {
    loop {
        cursor.spaces();
        if cursor.sees("<!--") {
            cursor.comment()?;
        } else if cursor.sees("<?") {
            cursor.instruction()?;
        } else {
            return Ok(());
        }
    }
}

/// Checks that a start tag comes next.
pub(super) fn expect_root(cursor: Cursor<'_>) -> Result<()> {
    let truncated = |cause| Err(Fault::new(ErrorKind::Truncated, cursor.at, cause));
    let rest = cursor.rest();
    match rest.as_bytes() {
        [] if cursor.text.bytes().all(is_space) => truncated("the input is empty"),
        [] => truncated("the input ends with no root element"),
        [b'<', b'!', ..] if cursor.sees("<!DOCTYPE") => syntax(cursor.at, "a second DOCTYPE"),
        [b'<', b'!', ..] if rest.get(..9).is_some_and(|start| start.eq_ignore_ascii_case("<!DOCTYPE")) => {
            syntax(cursor.at, "`<!DOCTYPE` must be in capitals; this may be HTML, not XML")
        }
        [b'<', b'!', ..] if "<!DOCTYPE".starts_with(rest) || rest == "<!-" => {
            cursor.ends("before the root element")
        }
        [b'<', b'!' | b'/', ..] => {
            syntax(cursor.at, format!("expected the root element, found {}", excerpt(rest)))
        }
        [b'<', ..] => Ok(()),
        [b'{' | b'[', ..] => syntax(cursor.at, "this looks like JSON, not XML"),
        _ if cursor.sees("&lt;") || cursor.sees("%3C") => {
            syntax(cursor.at, "this looks like XML that was escaped; unescape it first")
        }
        _ => syntax(cursor.at, format!("text before the root element: {}", excerpt(rest))),
    }
}

/// Checks what follows the root element.
pub(super) fn epilog(mut cursor: Cursor<'_>) -> Result<()> {
    misc(&mut cursor)?;
    let what = match cursor.rest().as_bytes() {
        [] => return Ok(()),
        [b'<', b'/', ..] => "an end tag with no start tag",
        [b'<', ..] if Cursor::new(cursor.text, cursor.at + 1).sees_name() => "a second root element",
        _ => "text after the root element",
    };
    syntax(cursor.at, format!("{what}: {}", excerpt(cursor.rest())))
}

/// The start of `text`, as far as the end of a line or a tag.
fn excerpt(text: &str) -> String {
    let piece = text.split_inclusive(['>', '\r', '\n']).next().unwrap_or_default().trim_ascii_end();
    format!("{:?}", piece.chars().take(30).collect::<String>())
}
