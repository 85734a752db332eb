//! Why a row did not convert.

use std::error::Error;
use std::fmt;

use crate::document::node::Node;

/// The characters of a text that a message shows.
const SHOWN: usize = 80;

/// What kept a field from being filled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ConversionErrorKind {
    /// The field needs a value, and its path reached no node.
    Missing,
    /// The field takes one value, and its path reached several nodes.
    Several,
    /// The node does not convert to the field's type.
    Invalid,
}

/// A row that [`twig_as!`](crate::twig_as) could not turn into your type.
#[derive(Debug)]
pub struct ConversionError(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ConversionErrorKind,
    field: &'static str,
    text: Option<String>,
    position: (u64, u64),
    problem: String,
    cause: Option<Box<dyn Error + Send + Sync>>,
}

impl ConversionError {
    fn new(kind: ConversionErrorKind, field: &'static str, node: Node<'_>, problem: String) -> Self {
        let text = (kind != ConversionErrorKind::Missing).then(|| node.text().into_owned());
        let position = (node.line(), node.column());
        ConversionError(Box::new(Details { kind, field, text, position, problem, cause: None }))
    }

    #[cold]
    pub(super) fn missing(field: &'static str, owner: Node<'_>) -> Self {
        let place = match owner.local_name() {
            "" => String::new(),
            name => format!(" in this `{name}`"),
        };
        let problem = format!("has no value{place}; use `Option` if it may be absent");
        Self::new(ConversionErrorKind::Missing, field, owner, problem)
    }

    #[cold]
    pub(super) fn several(field: &'static str, first: Node<'_>, second: Node<'_>, count: usize) -> Self {
        let (a, b) = (quoted(&first.text()), quoted(&second.text()));
        let problem = format!(
            "takes one value but has {count}, starting {a}, {b}; use `Vec`, or choose one with `[1]`"
        );
        Self::new(ConversionErrorKind::Several, field, second, problem)
    }

    #[cold]
    pub(super) fn invalid(
        field: &'static str,
        node: Node<'_>,
        target: &str,
        cause: Box<dyn Error + Send + Sync>,
    ) -> Self {
        let target = if target.contains('<') { target } else { target.rsplit("::").next().unwrap_or(target) };
        let problem = format!("cannot take {} as `{target}`: {cause}", quoted(&node.text()));
        let mut error = Self::new(ConversionErrorKind::Invalid, field, node, problem);
        error.0.cause = Some(cause);
        error
    }

    /// What went wrong.
    pub fn kind(&self) -> ConversionErrorKind {
        self.0.kind
    }

    /// The field's name; empty when a path query's node converts as a whole.
    pub fn field(&self) -> &str {
        self.0.field
    }

    /// The text that did not convert, or the second of several; `None` if the value is missing.
    pub fn text(&self) -> Option<&str> {
        self.0.text.as_deref()
    }

    /// The line, from 1, of that text's node, or of the node that lacks the value.
    pub fn line(&self) -> u64 {
        self.0.position.0
    }

    /// The column of the same node, in characters from 1.
    pub fn column(&self) -> u64 {
        self.0.position.1
    }
}

fn quoted(text: &str) -> String {
    match text.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

impl fmt::Display for ConversionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}: ", self.line(), self.column())?;
        match self.0.field {
            "" => write!(f, "the row {}", self.0.problem),
            field => write!(f, "field `{field}` {}", self.0.problem),
        }
    }
}

impl Error for ConversionError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.0.cause.as_deref().map(|cause| cause as _)
    }
}
