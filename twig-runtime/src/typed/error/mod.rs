//! Why XML did not convert to a type.
//!
//! An error has two wordings: the programmer's, with the field, and the sender's, with the XML's path and no
//! Rust. Each quotes only the value at fault.

mod missing;
mod xml_path;

use std::error::Error;
use std::fmt;
use std::num::ParseIntError;

use crate::document::index::NodeKind;
use crate::document::node::Node;
use crate::error::{self, ErrorKind};
use crate::query::PathDescription;

/// The characters of a text, a name or a path that a message shows.
const SHOWN: usize = 120;
/// The most faults that are gathered.
pub(super) const MAX_FAULTS: usize = 100;

/// Why a conversion refused a node.
pub type Cause = Box<dyn Error + Send + Sync>;

/// What kept a field from being filled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ConversionErrorKind {
    /// A value is needed, and its path reached no node.
    Missing,
    /// One value is taken, and its path reached several nodes.
    Several,
    /// The node does not convert to the field's type.
    Invalid,
    /// The values of a recursive type nest too deep, or are too many for the document.
    TooDeep,
    /// No field of a type with `deny_unknown` reads this element or attribute.
    Unknown,
}

/// XML that does not fit your type, or a cast in a query. Of nested types, it tells of the innermost fault.
#[derive(Debug)]
pub struct ConversionError(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ConversionErrorKind,
    path: String,
    text: Option<String>,
    position: (u64, u64),
    /// That of the node at `position`.
    identity: (usize, u64),
    problem: String,
    xml_path: String,
    /// The problem in the sender's words.
    fault: String,
    cause: Option<Cause>,
    /// Where all faults are gathered, those that were found after it. They have none of their own.
    others: Vec<ConversionError>,
    /// Whether it or one of those is a limit, after which nothing more is converted.
    is_final: bool,
}

impl ConversionError {
    fn new(kind: ConversionErrorKind, node: Node<'_>, problem: String, fault: String) -> Self {
        let node = if node.kind() == NodeKind::Document { node.document.subject() } else { node };
        ConversionError(Box::new(Details {
            kind,
            path: String::new(),
            text: None,
            position: (node.line(), node.column()),
            identity: node.identity(),
            problem,
            xml_path: xml_path::of(node),
            fault,
            cause: None,
            others: Vec::new(),
            is_final: kind == ConversionErrorKind::TooDeep,
        }))
    }

    fn of_text(mut self, text: Option<&str>, cause: Option<Cause>) -> Self {
        (self.0.text, self.0.cause) = (text.map(str::to_owned), cause);
        self
    }

    /// For a value that a query computed at `node`.
    #[cold]
    pub(crate) fn failed(
        kind: ConversionErrorKind,
        node: Node<'_>,
        text: Option<&str>,
        problem: String,
    ) -> Self {
        let fault = match (kind, text) {
            (ConversionErrorKind::Missing, _) => "a value is missing".to_owned(),
            (ConversionErrorKind::Several, _) => "there are several values where one is expected".to_owned(),
            (_, Some(text)) => format!("{:?} is not valid", brief(text)),
            (_, None) => "a value cannot be computed".to_owned(),
        };
        Self::new(kind, node, problem, fault).of_text(text, None)
    }

    /// The error for a text that did not become a `target`. `source` says where it is from.
    #[cold]
    pub(super) fn refused_text(node: Node<'_>, text: &str, source: &str, target: &str, cause: Cause) -> Self {
        let (shown, target) = (brief(text), short(target));
        let reason = reason(target, &cause);
        let problem = format!("cannot read {shown:?} {source} as `{target}`: {reason}");
        Self::new(ConversionErrorKind::Invalid, node, problem, format!("{shown:?} is not valid: {reason}"))
            .of_text(Some(text), Some(cause))
    }

    /// The error for a `node` that did not become a `target`. A fault further inside stays as it is.
    #[cold]
    pub(super) fn refused(node: Node<'_>, target: &str, cause: Cause) -> Self {
        let cause = match cause.downcast::<Self>() {
            // A conversion may have read a document of its own, whose lines mean nothing here.
            Ok(inner) if inner.0.identity.0 == node.identity().0 => return *inner,
            Ok(foreign) => foreign,
            Err(cause) => cause,
        };
        if node.children().next().is_none() {
            return Self::refused_text(node, &node.text(), &format!("in {}", named(node)), target, cause);
        }
        let reason = reason(short(target), &cause);
        let problem = format!("cannot read {} as `{}`: {reason}", named(node), short(target));
        Self::new(ConversionErrorKind::Invalid, node, problem, format!("it is not valid: {reason}"))
            .of_text(Some(&node.text()), Some(cause))
    }

    /// For a value that converted, and that `validate` or its own kind of field then refused.
    #[cold]
    pub(super) fn invalid(node: Node<'_>, cause: Cause) -> Self {
        let text = node.children().next().is_none().then(|| node.text());
        let problem = format!("{} is not valid: {cause}", named(node));
        Self::new(ConversionErrorKind::Invalid, node, problem, cause.to_string())
            .of_text(text.as_deref(), Some(cause))
    }

    #[cold]
    pub(super) fn several(wanted: &PathDescription, owner: Node<'_>, second: Node<'_>) -> Self {
        let problem = format!("{} has more than one {}", missing::subject(wanted, owner), wanted.xml);
        Self::new(ConversionErrorKind::Several, second, problem, "only one is allowed here".into())
            .of_text(Some(&second.text()), None)
            .within(wanted.field, None)
    }

    /// For a node that lacks something other than the nodes of a path.
    #[cold]
    pub(super) fn lacks(node: Node<'_>, fault: &str) -> Self {
        Self::new(ConversionErrorKind::Missing, node, format!("in {}, {fault}", named(node)), fault.into())
    }

    /// For a field of type `[T; N]`.
    #[cold]
    pub(super) fn wrong_length(
        wanted: &PathDescription,
        owner: Node<'_>,
        found: usize,
        length: usize,
    ) -> Self {
        let kind = if found < length { ConversionErrorKind::Missing } else { ConversionErrorKind::Several };
        let problem = format!("{} has {found} of {}, and not {length}", named(owner), wanted.xml);
        let what = wanted.names.last().map_or("values".to_owned(), |test| missing::described(test));
        Self::new(kind, owner, problem, format!("expected {length} of {what}, and found {found}"))
            .within(wanted.field, None)
    }

    #[cold]
    pub(super) fn repeated_key(entry: Node<'_>, key: &str) -> Self {
        let fault = format!("the key {:?} is there already", brief(key));
        Self::new(ConversionErrorKind::Several, entry, format!("in {}, {fault}", named(entry)), fault)
            .of_text(Some(key), None)
    }

    /// `like` is a known name that differs only in its case or namespace.
    #[cold]
    pub(super) fn unknown(node: Node<'_>, like: Option<String>) -> Self {
        let noun = if node.kind() == NodeKind::Attribute { "attribute" } else { "element" };
        let hint = like.map(|like| format!("; expected {like}")).unwrap_or_default();
        let problem = format!("no field reads the {noun} {}{hint}", named(node));
        Self::new(ConversionErrorKind::Unknown, node, problem, format!("this {noun} is not known here{hint}"))
    }

    #[cold]
    pub(super) fn too_deep(node: Node<'_>, limit: &str) -> Self {
        let fault = format!("nested too deep: the limit is {limit}");
        Self::new(ConversionErrorKind::TooDeep, node, format!("{} is {fault}", named(node)), fault)
    }

    /// Moves it to an offset in the text of its node's document.
    pub(super) fn at_offset(mut self, node: Node<'_>, offset: usize) -> Self {
        self.0.position = node.document.source.position(offset);
        self
    }

    /// Puts a field, and the place in it if it is a list, before the path.
    #[cold]
    pub(super) fn within(mut self, field: &str, index: Option<usize>) -> Self {
        let step = index.map_or_else(|| field.to_owned(), |index| format!("{field}[{index}]"));
        let Details { path, others, .. } = &mut *self.0;
        for path in others.iter_mut().map(|other| &mut other.0.path).chain([path]) {
            let joins = !(step.is_empty() || path.is_empty() || path.starts_with('['));
            *path = [step.as_str(), if joins { "." } else { "" }, path.as_str()].concat();
        }
        self
    }

    /// Adds a later error to `first`. Of the others, it keeps those that come first in the document.
    #[cold]
    pub(super) fn join(first: &mut Option<Self>, mut later: Self) {
        let Some(first) = first else { return *first = Some(later) };
        first.0.is_final |= later.0.is_final;
        let mut others = std::mem::take(&mut first.0.others);
        for error in std::mem::take(&mut later.0.others).into_iter().chain([later]) {
            let at = others.partition_point(|other| other.0.position <= error.0.position);
            // Two fields can miss one wrapper, or read one node.
            let is_same =
                |other: &Self| (other.0.position, &other.0.fault) == (error.0.position, &error.0.fault);
            if !is_same(first) && !others[..at].iter().any(is_same) {
                others.insert(at, error);
                others.truncate(MAX_FAULTS);
            }
        }
        first.0.others = others;
    }

    /// Whether no fault further on in the document would be kept.
    pub(super) fn is_full(&self) -> bool {
        self.0.is_final || self.0.others.len() + 1 >= MAX_FAULTS
    }

    pub(super) fn is_final(&self) -> bool {
        self.0.is_final
    }

    /// It and the others, in document order.
    pub(super) fn into_all(mut self) -> Vec<Self> {
        let mut all = std::mem::take(&mut self.0.others);
        all.insert(all.partition_point(|other| other.0.position < self.0.position), self);
        all.truncate(MAX_FAULTS);
        all
    }

    /// Whether it was the text of `node` itself that did not convert.
    pub(super) fn refuses_text_of(&self, node: Node<'_>) -> bool {
        self.0.kind == ConversionErrorKind::Invalid && self.0.identity == node.identity()
    }

    /// What went wrong.
    pub fn kind(&self) -> ConversionErrorKind {
        self.0.kind
    }

    /// The fields that lead to the fault, as in `entries[3].amount`. Lists count from 0.
    /// It is empty when a node converts as a whole.
    pub fn path(&self) -> &str {
        &self.0.path
    }

    /// The first field of [`path`](Self::path).
    pub fn field(&self) -> &str {
        self.path().split(['.', '[']).next().unwrap_or_default()
    }

    /// The text that did not convert, or the second of several; otherwise `None`.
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

    /// The path of that node, as in `/order/line[2]/@qty`, with the document's own prefixes. An index counts
    /// from 1, and stands only where the name repeats. A path of over 1,000 bytes starts with `...`.
    pub fn xml_path(&self) -> &str {
        &self.0.xml_path
    }

    /// The place and the fault for whoever sent the document, with no Rust type, field or query.
    ///
    /// ```
    /// #[derive(twig_runtime::FromNode, Debug)]
    /// struct Line { qty: u8 }
    ///
    /// let error = twig_runtime::Document::parse("<line><qty>-1</qty></line>")?.extract::<Line>().unwrap_err();
    /// assert_eq!(
    ///     error.for_sender().to_string(),
    ///     r#"line 1, column 7: /line/qty: "-1" is not valid: expected a whole number from 0 to 255"#
    /// );
    /// # Ok::<(), twig_runtime::Error>(())
    /// ```
    pub fn for_sender(&self) -> impl fmt::Display + '_ {
        format!("line {}, column {}: {}: {}", self.line(), self.column(), self.xml_path(), self.0.fault)
    }

    fn message(&self) -> String {
        match self.path() {
            "" => self.0.problem.clone(),
            path => format!("{} (field `{}`)", self.0.problem, brief(path)),
        }
    }
}

/// A type's name without its module and its parameters.
pub(super) fn short(target: &str) -> &str {
    target.split('<').next().and_then(|path| path.rsplit("::").next()).unwrap_or(target)
}

/// The cause in words. Those of Rust for an integer do not say what it takes.
fn reason(target: &str, cause: &Cause) -> String {
    let bits = |prefix| match target.strip_prefix(prefix)? {
        "size" => Some(usize::BITS),
        bits => bits.parse().ok().filter(|bits| (8..=128).contains(bits)),
    };
    let range = match (bits('u'), bits('i')) {
        (Some(bits), _) => format!("0 to {}", u128::MAX >> (128 - bits)),
        (_, Some(bits)) => format!("{} to {}", i128::MIN >> (128 - bits), i128::MAX >> (128 - bits)),
        _ => return cause.to_string(),
    };
    if cause.is::<ParseIntError>() {
        format!("expected a whole number from {range}")
    } else {
        cause.to_string()
    }
}

pub(super) fn named(node: Node<'_>) -> String {
    let parent = || node.parent().map(named).unwrap_or_default();
    match node.kind() {
        NodeKind::Element => format!("`{}`", brief(node.local_name())),
        NodeKind::Attribute => format!("`@{}` of {}", brief(node.local_name()), parent()),
        NodeKind::Text | NodeKind::Comment | NodeKind::ProcessingInstruction => parent(),
        NodeKind::Document => "the document".to_owned(),
    }
}

/// The start of a text, so that a sender cannot make a message long.
pub(crate) fn brief(text: &str) -> String {
    match text.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

impl fmt::Display for ConversionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}: {}", self.line(), self.column(), self.message())
    }
}

impl Error for ConversionError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.0.cause.as_deref().map(|cause| cause as _)
    }
}

impl From<ConversionError> for error::Error {
    fn from(error: ConversionError) -> Self {
        error::Error::new(ErrorKind::Conversion, error.message()).at(error.0.position).caused_by(error)
    }
}

impl error::Error {
    /// What did not fit the type, for an error of kind [`ErrorKind::Conversion`].
    pub fn conversion(&self) -> Option<&ConversionError> {
        self.source()?.downcast_ref()
    }
}
