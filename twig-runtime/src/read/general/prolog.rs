//! What stands before and after the root element.

use super::cursor::{Cursor, Fault, Result, brief, forbidden, is_char, is_space, syntax};
use super::output::Output;
use crate::document::repair::SlipKind;
use crate::error::ErrorKind;

const MISPLACED: &str = "an XML declaration can only stand at the very start";
const SEVERAL: &str =
    "; `RecordOptions::several_documents` reads joined documents, and elements with no root";

/// Reads the XML declaration, if there is one, and tells whether it says `standalone="yes"`.
/// That of a DTD (`is_dtd`) need not have a version.
pub(super) fn declaration(cursor: &mut Cursor<'_>, is_dtd: bool) -> Result<bool> {
    cursor.spaces();
    if !cursor.sees_declaration() {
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

/// XML wants a letter first, but Java programs write `8859_1`.
fn is_encoding_name(name: &[u8]) -> bool {
    (name.first().is_some_and(u8::is_ascii_alphabetic) || name.starts_with(b"8859_"))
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
    if let [quote @ (b'"' | b'\''), rest @ ..] = ahead.rest().as_bytes()
        && rest.iter().find(|byte| [*quote, b'>'].contains(byte)) == Some(&b'>')
    {
        return syntax(ahead.at, format!("the value of `{name}` has no closing quote"));
    }
    let value = ahead.quoted("a value")?;
    if !is_valid(value.rest()) {
        return syntax(value.at, format!("`{name}` must be {allowed}, not `{}`", brief(value.rest())));
    }
    *cursor = ahead;
    Ok(Some(value.rest()))
}

/// Skips blank space, comments and processing instructions, up to anything else or an XML declaration.
/// With `repairs`, it also mends forbidden characters.
pub(super) fn misc(cursor: &mut Cursor<'_>, mut repairs: Option<&mut Output<'_>>) -> Result<()> {
    loop {
        cursor.spaces();
        let start = cursor.at;
        if cursor.sees("<!--") {
            cursor.comment()?;
        } else if cursor.sees("<?") && !cursor.sees_declaration() {
            cursor.instruction()?;
        } else if let Some(output) = &mut repairs
            && cursor.rest().starts_with(|c| !is_char(c))
        {
            cursor.at = cursor.text.len() - cursor.rest().trim_start_matches(|c| !is_char(c)).len();
            output.repair(start..cursor.at, "", SlipKind::Padding);
            continue;
        } else {
            return Ok(());
        }
        if let Some(output) = &mut repairs {
            for (at, c) in forbidden(&cursor.text[start..cursor.at]) {
                output.repair(
                    start + at..start + at + c.len_utf8(),
                    "\u{FFFD}",
                    SlipKind::Character(c.into()),
                );
            }
        }
    }
}

/// Reads the XML declaration and what stands around it, and tells whether it says `standalone="yes"`.
pub(super) fn opening(cursor: &mut Cursor<'_>, mut repairs: Option<&mut Output<'_>>) -> Result<bool> {
    cursor.spaces();
    let first = cursor.at;
    misc(cursor, repairs.as_deref_mut())?;
    let (start, is_late) = (cursor.at, cursor.at > first && cursor.sees_declaration());
    if is_late && repairs.is_none() {
        return syntax(start, format!("{MISPLACED}; `ParseOptions::repair` reads it here too"));
    }
    let standalone = declaration(cursor, false)?;
    if let Some(output) = repairs.as_deref_mut().filter(|_| is_late) {
        output.repair(start..cursor.at, "", SlipKind::LateDeclaration);
    }
    misc(cursor, repairs).map(|()| standalone)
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
        _ if cursor.sees_declaration() => syntax(cursor.at, MISPLACED),
        [b'<', ..] => Ok(()),
        [b'{' | b'[', ..] => syntax(cursor.at, "this looks like JSON, not XML"),
        _ if cursor.sees("&lt;") || cursor.sees("%3C") => {
            syntax(cursor.at, "this looks like XML that was escaped; unescape it first")
        }
        _ => syntax(cursor.at, format!("text before the root element: {}", excerpt(rest))),
    }
}

/// Checks what follows the root element.
pub(super) fn epilog(mut cursor: Cursor<'_>, repairs: Option<&mut Output<'_>>) -> Result<()> {
    misc(&mut cursor, repairs)?;
    let next =
        Cursor::new(cursor.text, cursor.text.len() - cursor.rest().trim_start_matches('\u{FEFF}').len());
    let (what, advice) = match next.rest().as_bytes() {
        _ if cursor.rest().is_empty() => return Ok(()),
        _ if next.sees_declaration() => return syntax(cursor.at, format!("{MISPLACED}{SEVERAL}")),
        [b'<', b'/', ..] => ("an end tag with no start tag", ""),
        [b'<', ..] if Cursor::new(next.text, next.at + 1).sees_name() => ("a second root element", SEVERAL),
        _ if next.sees("<!DOCTYPE") => ("a DOCTYPE after the root element", SEVERAL),
        _ => ("text after the root element", ""),
    };
    syntax(cursor.at, format!("{what}: {}{advice}", excerpt(cursor.rest())))
}

/// Skips what may stand between documents, in the element that stands in for their missing root.
pub(super) fn between_documents(cursor: &mut Cursor<'_>, mut repairs: Option<&mut Output<'_>>) -> Result<()> {
    misc(cursor, repairs.as_deref_mut())?;
    while cursor.eat("\u{FEFF}") {
        misc(cursor, repairs.as_deref_mut())?;
    }
    match cursor.rest().as_bytes() {
        [] | b"</_>" => Ok(()),
        [b'<', b'/', ..] => syntax(cursor.at, "an end tag with no start tag"),
        [b'<', ..] if !cursor.sees("<![") => Ok(()),
        _ => syntax(cursor.at, "text outside the root elements"),
    }
}

/// The start of `text`, as far as the end of a line or a tag.
fn excerpt(text: &str) -> String {
    let piece = text.split_inclusive(['>', '\r', '\n']).next().unwrap_or_default();
    format!("{:?}", piece.chars().take(30).collect::<String>().trim_ascii_end())
}
