//! Query text to syntax tree: the prolog, and what all its parts share.

mod clauses;
mod expression;
mod path;
mod token;
mod unsupported;

use std::cell::Cell;

use nom::Parser;

use crate::syntax::{Declaration, Expr, ExprKind, Query};
use crate::{Error, Span};
use token::{blank, keyword, name, string, symbol};

/// The deepest nesting of brackets, parentheses and calls.
pub const MAX_NESTING: usize = 64;

/// Parses a query into its syntax tree.
///
/// # Errors
/// The first syntax error, or construct that is not supported.
pub fn parse_syntax(query: &str) -> Result<Query, Error> {
    let grammar = Grammar { length: query.len(), depth: Cell::new(0), links: Cell::new(0) };
    match grammar.query(query) {
        Ok((_, query)) => Ok(query),
        Err(nom::Err::Error(fault) | nom::Err::Failure(fault)) => Err(fault.locate(query.len())),
        Err(nom::Err::Incomplete(_)) => Err(Error::new(Span::default(), "the query is incomplete")),
    }
}

type Parsed<'a, T> = nom::IResult<&'a str, T, Fault>;

/// An error placed from the end of the query, which is all that a nom parser knows.
struct Fault {
    remaining: usize,
    length: usize,
    message: String,
    help: Option<String>,
}

impl Fault {
    /// A final error on the first `length` bytes of `input`.
    fn at(input: &str, length: usize, message: impl Into<String>) -> Self {
        Fault { remaining: input.len(), length, message: message.into(), help: None }
    }

    fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    fn raise<'a, T>(self) -> Parsed<'a, T> {
        Err(nom::Err::Failure(self))
    }

    fn locate(self, total: usize) -> Error {
        let start = total - self.remaining;
        Error { message: self.message, span: Span { start, end: start + self.length }, help: self.help }
    }
}

impl nom::error::ParseError<&str> for Fault {
    fn from_error_kind(input: &str, _: nom::error::ErrorKind) -> Self {
        Fault::at(input, 0, String::new())
    }

    fn append(_: &str, _: nom::error::ErrorKind, other: Self) -> Self {
        other
    }
}

/// Makes a mismatch final, saying what was wanted.
fn expect<'a, T>(
    wanted: &'static str,
    mut parser: impl Parser<&'a str, Output = T, Error = Fault>,
) -> impl FnMut(&'a str) -> Parsed<'a, T> {
    move |input| match parser.parse(input) {
        Err(nom::Err::Error(_)) => unexpected(input, wanted),
        other => other,
    }
}

fn unexpected<'a, T>(input: &'a str, wanted: &str) -> Parsed<'a, T> {
    let (input, ()) = blank(input)?;
    let Some(first) = input.chars().next() else {
        return Fault::at(input, 0, format!("expected {wanted}, but the query ends")).raise();
    };
    let found = token::bare_name(input).map_or(&input[..first.len_utf8()], |(_, name)| name);
    let fault = Fault::at(input, found.len(), format!("expected {wanted}, found `{found}`"));
    let keywords = wanted.split('`').skip(1).step_by(2).filter(|word| word.len() > 1);
    match crate::nearest(found, keywords).filter(|_| first.is_alphabetic()) {
        Some(keyword) => fault.help(format!("did you mean `{keyword}`?")).raise(),
        None if "‘’“”".contains(first) => fault.help("write strings in straight quotes").raise(),
        None => fault.raise(),
    }
}

struct Grammar {
    length: usize,
    depth: Cell<usize>,
    /// The operators so far, such as `+`, that each put what came before one level deeper.
    links: Cell<usize>,
}

impl Grammar {
    /// Runs `parser` after any blank space, and adds the span of what it read.
    fn spanned<'a, T>(
        &self,
        input: &'a str,
        parser: impl FnOnce(&'a str) -> Parsed<'a, T>,
    ) -> Parsed<'a, (T, Span)> {
        let (input, ()) = blank(input)?;
        let (rest, value) = parser(input)?;
        Ok((rest, (value, Span { start: self.length - input.len(), end: self.length - rest.len() })))
    }

    fn query<'a>(&self, mut input: &'a str) -> Parsed<'a, Query> {
        let (whole, mut prolog) = (input, Vec::new());
        while let (rest, (Some((prefix, uri)), span)) = self.spanned(input, declaration)? {
            prolog.push(Declaration { prefix, uri, span });
            input = rest;
        }
        let (input, (mut items, span)) = self.spanned(input, |input| self.items(input))?;
        let (input, ()) = blank(input)?;
        if !input.is_empty() {
            return unexpected(input, "the end of the query");
        }
        let (clauses, result) = match items.remove(0) {
            Expr { kind: ExprKind::Flwor(..), span } if !items.is_empty() => {
                let comma = blank(&whole[span.end..])?.0;
                let fault = Fault::at(comma, 1, "a sequence after `return` needs parentheses");
                return fault.help("write `return ($a, $b)`").raise();
            }
            Expr { kind: ExprKind::Flwor(clauses, result), .. } => (clauses, *result),
            only if items.is_empty() => (Vec::new(), only),
            first => (Vec::new(), Expr { kind: ExprKind::Sequence([vec![first], items].concat()), span }),
        };
        Ok((input, Query { prolog, clauses, result }))
    }
}

/// A prefix (none for the default) and its URI, if a declaration comes next.
fn declaration(input: &str) -> Parsed<'_, Option<(Option<String>, String)>> {
    let uri = || expect("the namespace URI in quotes", string);
    let (rest, prefix) = if let Ok((rest, _)) = (keyword("declare"), keyword("namespace")).parse(input) {
        let (rest, (prefix, _)) = (expect("a prefix", name), expect("`=`", symbol("="))).parse(rest)?;
        (rest, Some(prefix.to_owned()))
    } else if let Ok((rest, _)) = (keyword("declare"), keyword("default"), keyword("element")).parse(input) {
        (expect("`namespace`", keyword("namespace"))(rest)?.0, None)
    } else {
        unsupported::declaration(input)?;
        return Ok((input, None));
    };
    let (rest, (uri, _)) = (uri(), expect("`;` after the declaration", symbol(";"))).parse(rest)?;
    Ok((rest, Some((prefix, uri.trim().to_owned()))))
}
