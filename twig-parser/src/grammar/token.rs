//! Names, literals and punctuation. Each parser skips the blank space and comments before it.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while};
use nom::character::complete::{char, digit0, digit1, one_of, satisfy};
use nom::combinator::{opt, recognize, value, verify};
use nom::sequence::preceded;

use super::{Fault, Parsed, expect};

pub fn blank(mut input: &str) -> Parsed<'_, ()> {
    loop {
        input = input.trim_start_matches([' ', '\t', '\r', '\n']);
        if !input.starts_with("(:") {
            return Ok((input, ()));
        }
        input = comment(input)?.0;
    }
}

/// Comments nest.
fn comment(input: &str) -> Parsed<'_, ()> {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 {
        match input.as_bytes().get(at..at + 2) {
            Some(b"(:") => (at, depth) = (at + 2, depth + 1),
            Some(b":)") => (at, depth) = (at + 2, depth - 1),
            Some(_) => at += 1,
            None => {
                return Fault::at(input, 2, "this comment is not closed").help("end it with `:)`").raise();
            }
        }
    }
    Ok((&input[at..], ()))
}

pub fn symbol<'a>(text: &'static str) -> impl FnMut(&'a str) -> Parsed<'a, &'a str> {
    move |input| preceded(blank, tag(text)).parse(input)
}

pub fn keyword<'a>(word: &'static str) -> impl FnMut(&'a str) -> Parsed<'a, &'a str> {
    move |input| verify(name, |found: &str| found == word).parse(input)
}

pub fn name(input: &str) -> Parsed<'_, &str> {
    preceded(blank, bare_name).parse(input)
}

/// An XML name without a colon, with no blank space before it.
pub fn bare_name(input: &str) -> Parsed<'_, &str> {
    recognize((satisfy(starts_name), take_while(continues_name))).parse(input)
}

pub fn variable(input: &str) -> Parsed<'_, &str> {
    preceded(symbol("$"), expect("a variable's name", name)).parse(input)
}

fn starts_name(c: char) -> bool {
    c.is_ascii_alphabetic()
        || matches!(c as u32, 0x5F | 0xC0..=0xD6 | 0xD8..=0xF6 | 0xF8..=0x2FF | 0x370..=0x37D | 0x37F..=0x1FFF
            | 0x200C..=0x200D | 0x2070..=0x218F | 0x2C00..=0x2FEF | 0x3001..=0xD7FF | 0xF900..=0xFDCF
            | 0xFDF0..=0xFFFD | 0x10000..=0xEFFFF)
}

fn continues_name(c: char) -> bool {
    starts_name(c)
        || matches!(c, '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}' | '\u{2040}')
}

/// A number without a sign.
pub fn number(input: &str) -> Parsed<'_, &str> {
    let (input, ()) = blank(input)?;
    let mantissa = alt((value((), (digit1, opt((char('.'), digit0)))), value((), (char('.'), digit1))));
    let (rest, _) = (mantissa, opt((one_of("eE"), opt(one_of("+-")), digit1))).parse(input)?;
    // nom's `recognize` would lose what `digit0` reads at the very end of the input.
    let digits = &input[..input.len() - rest.len()];
    if !rest.starts_with(starts_name) {
        return Ok((rest, digits));
    }
    let length = input.find(|c| !continues_name(c)).unwrap_or(input.len());
    let message = format!("`{}` is neither a number nor a name", &input[..length]);
    Fault::at(input, length, message).help("put text in quotes").raise()
}

/// A string in either kind of quotes, with doubled quotes and references replaced.
pub fn string(input: &str) -> Parsed<'_, String> {
    let (input, ()) = blank(input)?;
    let (mut rest, quote) = one_of("'\"").parse(input)?;
    let mut text = String::new();
    loop {
        let Some(at) = rest.find([quote, '&']) else {
            return Fault::at(input, 1, "this string is not closed")
                .help(format!("end it with `{quote}`"))
                .raise();
        };
        text += &rest[..at].replace("\r\n", "\n").replace('\r', "\n");
        rest = &rest[at..];
        if rest.starts_with('&') {
            let (after, c) = reference(rest)?;
            text.push(c);
            rest = after;
        } else if rest[1..].starts_with(quote) {
            text.push(quote);
            rest = &rest[2..];
        } else {
            return Ok((&rest[1..], text));
        }
    }
}

/// The URI of `Q{uri}`.
pub fn braced_uri(input: &str) -> Parsed<'_, String> {
    let (mut rest, _) = symbol("Q{")(input)?;
    let mut uri = String::new();
    while let Some(at) = rest.find(['}', '&']) {
        uri += &rest[..at];
        if let Some(after) = rest[at..].strip_prefix('}') {
            return Ok((after, uri.trim().to_owned()));
        }
        let (after, c) = reference(&rest[at..])?;
        uri.push(c);
        rest = after;
    }
    Fault::at(blank(input)?.0, 2, "this namespace URI is not closed").help("end it with `}`").raise()
}

fn reference(input: &str) -> Parsed<'_, char> {
    let character = |digits: &str, radix| {
        let code = u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))?;
        char::from_u32(code).filter(|&c| c >= ' ' || matches!(c, '\t' | '\n' | '\r'))
    };
    let found = input[1..].split_once(';').and_then(|(name, rest)| {
        let c = match name {
            "amp" => '&',
            "lt" => '<',
            "gt" => '>',
            "quot" => '"',
            "apos" => '\'',
            _ if name.starts_with("#x") => character(&name[2..], 16)?,
            _ => character(name.strip_prefix('#')?, 10)?,
        };
        Some((rest, c))
    });
    found.map_or_else(
        || {
            Fault::at(input, 1, "in a query, `&` starts a reference such as `&lt;` or `&#233;`")
                .help("write `&amp;` for the character itself")
                .raise()
        },
        Ok,
    )
}
