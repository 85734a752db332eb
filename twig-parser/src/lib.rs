//! Query text to syntax tree to typed terms. An internal crate of `twig-runtime`,
//! with no stable API.

mod dialect;
mod error;
mod grammar;
mod names;
pub mod syntax;
pub mod term;
#[cfg(test)]
mod tests;
pub mod tpq;
mod typing;

pub use dialect::{Dialect, hang_from_steps};
pub use error::{Error, Span, is_near, nearest};
pub use grammar::{MAX_NESTING, parse_syntax};
pub use names::{Namespace, XSI};
pub use typing::{Errors, Fractions, MAX_STEPS, function_names};

/// What stands outside the query's text.
#[derive(Clone, Copy, Default)]
pub struct Options<'a> {
    /// The query's prolog overrides them.
    pub namespaces: &'a [Namespace],
    /// Without one, the paper's holds.
    pub dialect: Option<Dialect>,
    /// Whether the values of a row become their text, for the user's types to read.
    pub as_text: bool,
    /// What `1.5` and `1 div 3` are.
    pub fractions: Fractions,
    /// What becomes of XPath's dynamic errors.
    pub errors: Errors,
}

/// A query that has passed the type check.
#[derive(Clone, Debug)]
pub struct Parsed {
    /// What it computes.
    pub program: term::Program,
    /// A slash that has the paper's meaning though no dialect was chosen.
    pub doubtful_slash: Option<Span>,
    /// All its prefixes, with those of the prolog. Later ones hide earlier ones.
    pub namespaces: Vec<Namespace>,
    /// What is allowed, but may be a slip.
    pub warnings: Vec<Error>,
}

/// Parses a query with no options.
///
/// # Errors
/// The first fault in the query.
pub fn parse(query: &str) -> Result<Parsed, Error> {
    parse_with(query, Options::default())
}

/// Parses a query and infers its types.
///
/// # Errors
/// The first fault in the query.
pub fn parse_with(text: &str, options: Options<'_>) -> Result<Parsed, Error> {
    let mut query = parse_syntax(text)?;
    let slash = if options.dialect == Some(Dialect::XPath) { None } else { hang_from_steps(&mut query) };
    let prefixes = names::Prefixes::new(options.namespaces, &query.prolog)?;
    let (program, warnings) = typing::program(text, &mut query, &prefixes, options)?;
    Ok(Parsed {
        program,
        namespaces: prefixes.0,
        doubtful_slash: slash.filter(|_| options.dialect.is_none()),
        warnings,
    })
}
