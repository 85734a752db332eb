//! The small productions of XML 1.0, and the faults found in them.

use crate::document::bytes::find_any;
use crate::error::ErrorKind;
use crate::steps::step;

/// An error whose place is still a byte offset.
pub(super) struct Fault {
    pub kind: ErrorKind,
    pub at: usize,
    pub cause: String,
    /// The start of the element that the cause ends by naming.
    pub opened: Option<usize>,
}

pub(super) type Result<T, E = Box<Fault>> = std::result::Result<T, E>;

impl Fault {
    #[cold]
    pub fn new(kind: ErrorKind, at: usize, cause: impl Into<String>) -> Box<Self> {
        Box::new(Fault { kind, at, cause: cause.into(), opened: None })
    }

    pub fn limit(at: usize) -> impl FnOnce(String) -> Box<Self> {
        move |cause| Fault::new(ErrorKind::Limit, at, cause)
    }

    /// Moves a fault in an entity's text to `at`, where the user wrote the reference.
    pub fn within(mut self: Box<Self>, sigil: char, entity: &str, at: usize) -> Box<Self> {
        if self.kind == ErrorKind::Truncated {
            self.kind = ErrorKind::Syntax;
        }
        if self.kind != ErrorKind::Limit {
            self.cause = format!("in the entity `{sigil}{};`: {}", brief(entity), self.cause);
        }
        (self.at, self.opened) = (at, None);
        self
    }
}

pub(super) fn syntax<T>(at: usize, cause: impl Into<String>) -> Result<T> {
    Err(Fault::new(ErrorKind::Syntax, at, cause))
}

/// The start of a name or value, so that a sender cannot make a message long.
pub(super) fn brief(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

pub(super) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

pub(crate) fn is_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

pub(crate) const fn is_name_start(c: char) -> bool {
    matches!(c, 'a'..='z' | 'A'..='Z' | '_' | ':'
        | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}'
        | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}'
        | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}'
        | '\u{FDF0}'..='\u{FFFD}' | '\u{10000}'..='\u{EFFFF}')
}

pub(crate) const fn is_name_char(c: char) -> bool {
    is_name_start(c)
        || matches!(c, '0'..='9' | '-' | '.' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

const ASCII_NAME_CHARS: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte < 128 {
        table[byte as usize] = is_name_char(byte as char);
        byte += 1;
    }
    table
};

/// The characters that XML allows nowhere, with their offsets.
pub(super) fn forbidden(text: &str) -> impl Iterator<Item = (usize, char)> {
    // U+FFFE and U+FFFF start with 0xEF. The test has no branch, so that it is vectorised.
    let suspect = |byte: u8| (byte < 0x20) & (byte != 9) & (byte != 10) & (byte != 13) | (byte == 0xEF);
    step!(text.len());
    let blocks = (0..).step_by(64).zip(text.as_bytes().chunks(64));
    blocks
        .filter(move |(_, block)| block.iter().fold(false, |any, &byte| any | suspect(byte)))
        .flat_map(move |(start, block)| (start..).zip(block).filter(move |&(_, &byte)| suspect(byte)))
        .filter_map(|(at, _)| Some((at, text[at..].chars().next().filter(|&c| !is_char(c))?)))
}

/// Refuses the first character that XML allows nowhere, from `from` on. `advice` ends the message.
pub(super) fn check_chars(text: &str, from: usize, advice: &str) -> Result<()> {
    let Some((at, c)) = forbidden(&text[from..]).next() else { return Ok(()) };
    let hint = if c == '\0' { "; the input may be binary, padded, or wrongly decoded" } else { "" };
    syntax(from + at, format!("the character U+{:04X} is not allowed in XML{hint}{advice}", c as u32))
}

/// A name as written, which is a `QName` of Namespaces in XML.
#[derive(Clone, Copy)]
pub(super) struct QName<'t> {
    pub whole: &'t str,
    /// Empty if there is none.
    pub prefix: &'t str,
    pub local: &'t str,
}

impl<'t> QName<'t> {
    pub fn split(whole: &'t str) -> Self {
        step!(whole.len());
        match whole.bytes().position(|byte| byte == b':') {
            Some(colon) => QName { whole, prefix: &whole[..colon], local: &whole[colon + 1..] },
            None => QName { whole, prefix: "", local: whole },
        }
    }
}

pub(super) enum Reference<'t> {
    Char(char),
    Entity(&'t str),
}

/// A place in a text.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'t> {
    pub text: &'t str,
    pub at: usize,
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str, at: usize) -> Self {
        Cursor { text, at }
    }

    #[inline]
    pub fn rest(&self) -> &'t str {
        step!();
        &self.text[self.at..]
    }

    #[inline]
    pub fn peek(&self) -> Option<u8> {
        step!();
        self.text.as_bytes().get(self.at).copied()
    }

    #[inline]
    pub fn sees(&self, literal: &str) -> bool {
        step!();
        self.text.as_bytes()[self.at..].starts_with(literal.as_bytes())
    }

    #[inline]
    pub fn eat(&mut self, literal: &str) -> bool {
        let seen = self.sees(literal);
        self.at += if seen { literal.len() } else { 0 };
        seen
    }

    #[inline]
    pub fn expect(&mut self, literal: &str) -> Result<()> {
        if self.eat(literal) { Ok(()) } else { self.expected_among(&[literal], &format!("`{literal}`")) }
    }

    /// Skips blank space, and tells whether there was any.
    #[inline]
    pub fn spaces(&mut self) -> bool {
        let start = self.at;
        while self.peek().is_some_and(is_space) {
            self.at += 1;
        }
        self.at > start
    }

    #[inline]
    pub fn space(&mut self) -> Result<()> {
        if self.spaces() { Ok(()) } else { self.expected("a space") }
    }

    #[cold]
    pub fn expected<T>(&self, what: &str) -> Result<T> {
        let found = match self.rest().chars().next() {
            None => return self.ends(&format!("where {what} should follow")),
            Some(' ' | '\t') => "a space".to_owned(),
            Some('\n' | '\r') => "a line break".to_owned(),
            Some(c) if c.is_ascii_graphic() => format!("`{c}`"),
            Some(c) => format!("`{}` (U+{:04X})", c.escape_debug(), c as u32),
        };
        syntax(self.at, format!("expected {what}, found {found}"))
    }

    /// As [`Cursor::expected`], but text that stops partway through one of `literals` is truncated.
    #[cold]
    pub fn expected_among<T>(&self, literals: &[&str], what: &str) -> Result<T> {
        let cut = literals.iter().any(|literal| literal.starts_with(self.rest()));
        Cursor::new(self.text, if cut { self.text.len() } else { self.at }).expected(what)
    }

    #[cold]
    pub fn ends<T>(&self, place: &str) -> Result<T> {
        Err(Fault::new(ErrorKind::Truncated, self.text.len(), format!("the text ends {place}")))
    }

    /// Takes the text up to `end`, and skips `end`. `inside` names the construct.
    pub fn until(&mut self, end: &str, inside: &str) -> Result<&'t str> {
        let (start, bytes) = (self.at, self.text.as_bytes());
        let mut at = start;
        loop {
            at = find_any([end.as_bytes()[0]], bytes, at);
            if at == bytes.len() {
                return self.ends(&format!("inside {inside}, with no `{end}`"));
            } else if bytes[at..].starts_with(end.as_bytes()) {
                self.at = at + end.len();
                return Ok(&self.text[start..at]);
            }
            at += 1;
        }
    }

    #[inline]
    pub fn name_token(&mut self, what: &str) -> Result<&'t str> {
        let rest = self.rest();
        let ascii = rest.bytes().take_while(|&byte| ASCII_NAME_CHARS[usize::from(byte)]).count();
        let len = match rest.as_bytes().get(ascii) {
            Some(0x80..) => rest.find(|c| !is_name_char(c)).unwrap_or(rest.len()),
            _ => ascii,
        };
        step!(len);
        self.at += len;
        if len == 0 { self.expected(what) } else { Ok(&rest[..len]) }
    }

    #[inline]
    pub fn sees_name(&self) -> bool {
        self.rest().starts_with(is_name_start)
    }

    #[inline]
    pub fn name(&mut self, what: &str) -> Result<&'t str> {
        if self.sees_name() { self.name_token(what) } else { self.expected(what) }
    }

    /// The name of an entity, a notation or a processing instruction.
    pub fn name_without_colon(&mut self, what: &str) -> Result<&'t str> {
        let (at, name) = (self.at, self.name(what)?);
        if name.bytes().any(|byte| byte == b':') {
            let cause = format!("{what} cannot hold a colon, as `{}` does", brief(name));
            return Err(Fault::new(ErrorKind::Namespace, at, cause));
        }
        Ok(name)
    }

    /// The name of an element or an attribute.
    pub fn qname(&mut self, what: &str) -> Result<QName<'t>> {
        let (at, name) = (self.at, QName::split(self.name(what)?));
        let has_colon = name.local.len() < name.whole.len();
        if has_colon
            && (name.prefix.is_empty() || !name.local.starts_with(is_name_start) || name.local.contains(':'))
        {
            if self.peek().is_none() {
                return self.ends("inside a name");
            }
            let cause =
                format!("`{}` is neither a plain name nor of the form `prefix:name`", brief(name.whole));
            return Err(Fault::new(ErrorKind::Namespace, at, cause));
        }
        Ok(name)
    }

    #[inline]
    pub fn equals(&mut self) -> Result<()> {
        self.spaces();
        self.expect("=")?;
        self.spaces();
        Ok(())
    }

    /// A cursor at the start of what stands between quotes, whose text ends where that does.
    #[inline]
    pub fn quoted(&mut self, what: &str) -> Result<Cursor<'t>> {
        let Some(quote @ (b'"' | b'\'')) = self.peek() else {
            return self.expected(&format!("{what} in quotes"));
        };
        let start = self.at + 1;
        let end = find_any([quote], self.text.as_bytes(), start);
        if end == self.text.len() {
            return self.ends(&format!("inside {what}, with no closing quote"));
        }
        self.at = end + 1;
        Ok(Cursor::new(&self.text[..end], start))
    }

    /// Reads a reference, from its `&`.
    pub fn reference(&mut self) -> Result<Reference<'t>> {
        let start = self.at;
        self.at += 1;
        if self.eat("#") {
            return self.char_reference(start).map(Reference::Char);
        }
        match self.sees_name().then(|| self.name_token("a name")).transpose()? {
            Some(name) if self.eat(";") => Ok(Reference::Entity(name)),
            _ => syntax(start, "a bare `&` must be written `&amp;`, and a reference must end with `;`"),
        }
    }

    fn char_reference(&mut self, start: usize) -> Result<char> {
        let radix = if self.eat("x") { 16 } else { 10 };
        let rest = self.rest();
        let digits = &rest[..rest.find(|c: char| !c.is_digit(radix)).unwrap_or(rest.len())];
        step!(digits.len());
        self.at += digits.len();
        if digits.is_empty() || !self.eat(";") {
            return syntax(start, "a character reference is written as `&#233;` or `&#xE9;`");
        }
        match u32::from_str_radix(digits, radix).ok().and_then(char::from_u32) {
            Some(c) if is_char(c) => Ok(c),
            _ => {
                let written = brief(&self.text[start..self.at]);
                syntax(start, format!("`{written}` stands for a character that is not allowed in XML 1.0"))
            }
        }
    }

    pub fn sees_declaration(&self) -> bool {
        crate::read::encoding::is_declaration(self.rest().as_bytes())
    }

    /// Skips a comment, from its `<!--`.
    pub fn comment(&mut self) -> Result<()> {
        self.at += "<!--".len();
        if self.until("--", "a comment").is_err() || self.peek().is_none() {
            return self.ends("inside a comment, with no `-->`");
        }
        if self.eat(">") { Ok(()) } else { syntax(self.at - 2, "`--` is not allowed inside a comment") }
    }

    /// Skips a processing instruction, from its `<?`.
    pub fn instruction(&mut self) -> Result<()> {
        let start = self.at;
        self.at += "<?".len();
        let target = self.name_without_colon("the name of a processing instruction")?;
        if target.eq_ignore_ascii_case("xml") && self.peek().is_some() {
            return syntax(start, "an XML declaration can only stand at the very start, written `<?xml`");
        }
        if self.spaces() { self.until("?>", "a processing instruction").map(drop) } else { self.expect("?>") }
    }
}
