//! XPath's regular expressions in the syntax of the regex crate.

use std::iter::Peekable;
use std::str::Chars;

const NAME_START: &str = r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}";
const NAME_REST: &str = r"\-.0-9\xB7\x{300}-\x{36F}\x{203F}\x{2040}";

/// The Unicode blocks that `\p{Is...}` can name.
const BLOCKS: [(&str, u32, u32); 12] = [
    ("BasicLatin", 0, 0x7F),
    ("Latin-1Supplement", 0x80, 0xFF),
    ("LatinExtended-A", 0x100, 0x17F),
    ("LatinExtended-B", 0x180, 0x24F),
    ("Greek", 0x370, 0x3FF),
    ("Cyrillic", 0x400, 0x4FF),
    ("Hebrew", 0x590, 0x5FF),
    ("Arabic", 0x600, 0x6FF),
    ("Thai", 0xE00, 0xE7F),
    ("Hiragana", 0x3040, 0x309F),
    ("Katakana", 0x30A0, 0x30FF),
    ("CJKUnifiedIdeographs", 0x4E00, 0x9FFF),
];

/// The pattern for `function`, or what is wrong with it.
pub fn translate(pattern: &str, flags: &str, function: &str) -> Result<String, String> {
    if let Some(unknown) = flags.chars().find(|&flag| !"smixq".contains(flag)) {
        return Err(format!("unknown flag `{unknown}`: the flags are `s`, `m`, `i`, `x` and `q`"));
    }
    let has = |flag| flags.contains(flag);
    let body = if has('q') { regex::escape(pattern) } else { body(pattern, has('x'), has('s'))? };
    let translated =
        format!("{}{}{body}", if has('i') { "(?i)" } else { "" }, if has('m') { "(?m)" } else { "" });
    let regex = regex::Regex::new(&translated).map_err(|error| {
        let error = error.to_string();
        let cause = error.lines().last().unwrap_or_default();
        format!("this pattern is not valid: {}", cause.trim_start_matches("error: "))
    })?;
    if function != "matches" && regex.is_match("") {
        return Err(format!("the pattern of `{function}()` must not match the empty string"));
    }
    Ok(translated)
}

/// Whether each `$` in a replacement starts a number, and each `\` escapes one of the two.
pub fn is_replacement(text: &str) -> bool {
    let mut rest = text.chars();
    while let Some(c) = rest.next() {
        if matches!(c, '$' | '\\')
            && !matches!((c, rest.next()), ('$', Some('0'..='9')) | ('\\', Some('\\' | '$')))
        {
            return false;
        }
    }
    true
}

fn body(pattern: &str, skips_blanks: bool, dot_is_all: bool) -> Result<String, String> {
    let (mut out, mut rest) = (String::new(), pattern.chars().peekable());
    while let Some(c) = rest.next() {
        match c {
            ' ' | '\t' | '\n' | '\r' if skips_blanks => {}
            '\\' => {
                while skips_blanks && rest.next_if(char::is_ascii_whitespace).is_some() {}
                out += &escape(&mut rest)?;
            }
            '[' => out += &class(&mut rest)?,
            '.' => out += if dot_is_all { "(?s:.)" } else { r"[^\n\r]" },
            '(' if rest.next_if_eq(&'?').is_some() => {
                rest.next_if_eq(&':').ok_or("look-around and inline flags are not supported in a pattern")?;
                out += "(?:";
            }
            _ => out.push(c),
        }
    }
    Ok(out)
}

/// From after its `[`.
fn class(rest: &mut Peekable<Chars<'_>>) -> Result<String, String> {
    let mut own = String::from(if rest.next_if_eq(&'^').is_some() { "[^" } else { "[" });
    let mut can_range = false;
    loop {
        let c = rest.next().ok_or("this pattern is not valid: a `[` is not closed")?;
        match (c, rest.peek()) {
            (']', _) => return Ok(own + "]"),
            ('-', Some('[')) => {
                rest.next();
                let without = class(rest)?;
                rest.next_if_eq(&']').ok_or("this pattern is not valid: a subtraction must end its class")?;
                return Ok(format!("[{own}]--{without}]"));
            }
            ('-', Some(next)) if can_range && *next != ']' => {
                own.push('-');
                can_range = false;
                continue;
            }
            ('\\', _) => own += &escape(rest)?,
            _ => own += &regex::escape(c.encode_utf8(&mut [0; 4])),
        }
        can_range = !own.ends_with([']', '}']) || c != '\\';
    }
}

/// From after its `\`.
fn escape(rest: &mut Peekable<Chars<'_>>) -> Result<String, String> {
    let c = rest.next().ok_or("this pattern is not valid: it ends in `\\`")?;
    let not = if c.is_ascii_uppercase() { "^" } else { "" };
    Ok(match c {
        'n' | 'r' | 't' => format!("\\{c}"),
        '\\' | '|' | '.' | '?' | '*' | '+' | '(' | ')' | '{' | '}' | '$' | '-' | '[' | ']' | '^' => {
            format!("\\x{:02X}", c as u32)
        }
        'd' | 'D' => format!("[{not}\\d]"),
        's' | 'S' => format!(r"[{not} \t\n\r]"),
        'w' => r"[^\p{P}\p{Z}\p{C}]".to_owned(),
        'W' => r"[\p{P}\p{Z}\p{C}]".to_owned(),
        'i' | 'I' => format!("[{not}{NAME_START}]"),
        'c' | 'C' => format!("[{not}{NAME_START}{NAME_REST}]"),
        'p' | 'P' if rest.next_if_eq(&'{').is_some() => {
            let name: String = rest.take_while(|&c| c != '}').collect();
            let Some(block) = name.strip_prefix("Is") else { return Ok(format!("\\{c}{{gc={name}}}")) };
            let (_, first, last) = BLOCKS.iter().find(|known| known.0 == block).ok_or_else(|| {
                format!("the block `{name}` is not supported in a pattern: write the range of its characters")
            })?;
            format!("[{not}\\x{{{first:X}}}-\\x{{{last:X}}}]")
        }
        '1'..='9' => {
            return Err(
                "back-references are not supported in a pattern: they cannot be matched in linear time"
                    .into(),
            );
        }
        _ => return Err(format!("this pattern is not valid: `\\{c}` means nothing in XPath")),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_cannot_be_matched_as_xpath_means_it_is_refused() {
        for (pattern, flags, cause) in [
            (r"(a)\1", "", "back-references"),
            ("a(?=b)", "", "look-around"),
            (r"\bword", "", "means nothing"),
            (r"\p{IsOgham}", "", "block"),
            ("[a", "", "not closed"),
            ("(a", "", "not valid"),
            ("a", "g", "unknown flag"),
            ("a*", "", "empty string"),
        ] {
            let message = translate(pattern, flags, "replace").unwrap_err();
            assert!(message.contains(cause), "{pattern}: {message}");
        }
        assert_eq!(["$1\\$", "$", "\\n"].map(is_replacement), [true, false, false]);
    }
}
