//! Query text to syntax tree to typed program and twig patterns. An internal crate of `twig-runtime`,
//! with no stable API.

mod dialect;
mod error;
mod grammar;
mod inspect;
mod lower;
mod names;
mod reach;
pub mod syntax;
pub mod term;
#[cfg(test)]
mod tests;
pub mod tpq;
mod typing;

pub use dialect::{Dialect, hang_from_steps};
pub use error::{Error, Span, is_near, nearest};
pub use grammar::{MAX_NESTING, parse_syntax};
pub use lower::MAX_NODES;
pub use names::Namespace;

/// What stands outside the query's text.
#[derive(Clone, Copy, Default)]
pub struct Options<'a> {
    /// The query's prolog overrides them.
    pub namespaces: &'a [Namespace],
    /// Without one, the paper's holds.
    pub dialect: Option<Dialect>,
    /// Whether the values of a row become their text, for the user's types to read.
    pub as_text: bool,
}

/// A query that has passed the type check.
#[derive(Clone, Debug)]
pub struct Parsed {
    /// What it computes.
    pub body: Body,
    /// A slash that has the paper's meaning though no dialect was chosen.
    pub doubtful_slash: Option<Span>,
    /// All its prefixes, with those of the prolog. Later ones hide earlier ones.
    pub namespaces: Vec<Namespace>,
    /// What is allowed, but may be a slip.
    pub warnings: Vec<Error>,
}

/// A whole query.
#[derive(Clone, Debug)]
pub enum Body {
    /// It is one twig pattern.
    Twig(tpq::Tpq),
    /// It is more, and may have twigs inside.
    Program(term::Program),
}

impl Body {
    /// Whether each row is one item of the query, and not the variables of its `return`.
    pub fn is_sequence(&self) -> bool {
        match self {
            Body::Twig(tpq) => tpq.is_path(),
            Body::Program(program) => program.is_sequence,
        }
    }

    /// For each column of a row, its variable and its text.
    pub fn returned(&self) -> Vec<(Option<&str>, Span)> {
        match self {
            Body::Twig(tpq) => {
                tpq.returns.iter().map(|one| (tpq.outputs[one.output].name.as_deref(), one.span)).collect()
            }
            Body::Program(program) => {
                program.columns.iter().map(|one| (one.name.as_deref(), one.span)).collect()
            }
        }
    }

    /// The names that clauses bind.
    pub fn variables(&self) -> Vec<&str> {
        match self {
            Body::Twig(tpq) => tpq.outputs.iter().filter_map(|output| output.name.as_deref()).collect(),
            Body::Program(program) => program.names.iter().map(|(_, name)| name.as_str()).collect(),
        }
    }

    /// Whether the first column has values, and not nodes.
    pub fn gives_values(&self) -> bool {
        matches!(self, Body::Program(program) if program.columns[0].ty.item != term::Item::Node)
    }

    /// The `$names` that no clause binds.
    pub fn parameters(&self) -> &[tpq::Parameter] {
        match self {
            Body::Twig(tpq) => &tpq.parameters,
            Body::Program(program) => &program.parameters,
        }
    }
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
    let (program, warnings) = typing::program(text, &mut query, &prefixes, options.as_text)?;
    let twig = lower::lower(&query.clauses, &query.result, &prefixes, &[], Vec::new());
    let body = twig.map_or(Body::Program(program), Body::Twig);
    Ok(Parsed {
        body,
        namespaces: prefixes.0,
        doubtful_slash: slash.filter(|_| options.dialect.is_none()),
        warnings,
    })
}
