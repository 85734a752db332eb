//! XPath's regular expressions in the syntax of the regex crate.
//!
//! The ranges of a class escape such as `\i` are written with `\x{..}`, and the user's characters never are.
//! That is how the flag `i` tells them apart.

use std::iter::Peekable;
use std::str::Chars;

const NAME_START: &str = r":\x{41}-\x{5A}_\x{61}-\x{7A}\x{C0}-\x{D6}\x{D8}-\x{F6}\x{F8}-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}";
const NAME_REST: &str = r"\-.0-9\x{B7}\x{300}-\x{36F}\x{203F}\x{2040}";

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

/// What XPath does not allow but other dialects do: how it is read here, and what to write.
pub type Doubt = (&'static str, &'static str);

const POSIX_CLASS: Doubt = (
    "`[:name:]` is read as its single characters, and its `]` ends the class",
    r"write a range or a category, such as `[a-zA-Z]` or `\p{L}`",
);
const INTERSECTION: Doubt = (
    "`&&[` is read as its single characters, and the first `]` ends the class",
    "write a subtraction, such as `[a-z-[aeiou]]`",
);
const NESTED_CLASS: Doubt = (
    "a `[` inside a class is read as that character, and the first `]` ends the class",
    r"write `\[` for the character, or join the two classes into one",
);
const RANGE_TO_CLASS: Doubt = (
    "a `-` between a character and a class escape is read as a range up to `[`",
    r"write `\-` for the character",
);
const EMPTY_CLASS: Doubt = (
    "a class cannot be empty, so it is read as going on after its first `]`",
    r"write `\]` for the character, or `[\s\S]` for any character",
);
const SECOND_QUANTIFIER: Doubt = (
    "a second quantifier repeats the first, and does not make it possessive",
    "remove it, or put `(?:` and `)` around what it repeats",
);

/// The pattern, and the first doubt about it.
pub fn body(pattern: &str, skips_blanks: bool, dot_is_all: bool) -> Result<(String, Option<Doubt>), String> {
    let (mut out, mut rest) = (String::new(), pattern.chars().peekable());
    let (mut doubt, mut follows_quantifier, mut in_braces) = (None, false, false);
    while let Some(c) = rest.next() {
        match c {
            ' ' | '\t' | '\n' | '\r' if skips_blanks => continue,
            '\\' => {
                while skips_blanks && rest.next_if(char::is_ascii_whitespace).is_some() {}
                out += &escape(&mut rest)?;
            }
            '[' => out += &class(&mut rest, &mut doubt)?,
            '.' => out += if dot_is_all { "(?s:.)" } else { r"[^\n\r]" },
            '(' if rest.next_if_eq(&'?').is_some() => {
                rest.next_if_eq(&':').ok_or("look-around and inline flags are not supported in a pattern")?;
                out += "(?:";
            }
            _ => out.push(c),
        }
        if follows_quantifier && matches!(c, '*' | '+' | '{') {
            doubt.get_or_insert(SECOND_QUANTIFIER);
        }
        follows_quantifier = matches!(c, '*' | '+' | '?') || c == '}' && in_braces;
        in_braces = c == '{' || in_braces && c != '}';
    }
    Ok((out, doubt))
}

/// From after its `[`.
fn class(rest: &mut Peekable<Chars<'_>>, doubt: &mut Option<Doubt>) -> Result<String, String> {
    let mut own = String::from(if rest.next_if_eq(&'^').is_some() { "[^" } else { "[" });
    if rest.peek() == Some(&']') || rest.clone().take(2).eq(['-', '[']) {
        doubt.get_or_insert(EMPTY_CLASS);
    }
    let (mut can_range, mut in_range, mut follows_range) = (false, false, false);
    loop {
        let c = rest.next().ok_or("this pattern is not valid: a `[` is not closed")?;
        match (c, rest.peek()) {
            (']', _) => return Ok(own + "]"),
            ('-', Some('[')) => {
                rest.next();
                let without = class(rest, doubt)?;
                rest.next_if_eq(&']').ok_or("this pattern is not valid: a subtraction must end its class")?;
                return Ok(format!("[{own}]--{without}]"));
            }
            ('-', Some(next)) if can_range && *next != ']' => {
                own.push('-');
                // Straight after a range, as in `[a-z-\w]`, it is a character.
                (can_range, in_range) = (false, !follows_range);
                continue;
            }
            ('\\', _) => own += &escape(rest)?,
            ('[', next) => {
                doubt.get_or_insert(match next {
                    Some(':') => POSIX_CLASS,
                    _ if own.ends_with(r"\&\&") => INTERSECTION,
                    _ => NESTED_CLASS,
                });
                own += r"\[";
            }
            _ => own += &regex_syntax::escape(c.encode_utf8(&mut [0; 4])),
        }
        can_range = !own.ends_with([']', '}']) || c != '\\';
        if in_range && !can_range {
            doubt.get_or_insert(RANGE_TO_CLASS);
        }
        (follows_range, in_range) = (in_range, false);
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
