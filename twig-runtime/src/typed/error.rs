//! Why XML did not convert to a type.
//!
//! The messages are for whoever sent the document: they name XML, and quote only the value at fault.

use std::error::Error;
use std::fmt::{self, Write};

use crate::document::Document;
use crate::document::index::{Name, NameId, NameTest, NodeKind};
use crate::document::node::Node;
use crate::error::{self, ErrorKind};
use crate::query::PathDescription;
use crate::query::explain::in_namespace;

/// The characters of a text, a name or a path that a message shows.
const SHOWN: usize = 120;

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
    /// The values of a recursive type nest too deep.
    TooDeep,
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
    cause: Option<Cause>,
}

impl ConversionError {
    fn new(kind: ConversionErrorKind, node: Node<'_>, problem: String) -> Self {
        let node = if node.kind() == NodeKind::Document { node.document.subject() } else { node };
        let has_text = matches!(kind, ConversionErrorKind::Several | ConversionErrorKind::Invalid);
        ConversionError(Box::new(Details {
            kind,
            path: String::new(),
            text: has_text.then(|| node.text().into_owned()),
            position: (node.line(), node.column()),
            identity: node.identity(),
            problem,
            cause: None,
        }))
    }

    /// For a value that a query computed at `node`.
    #[cold]
    pub(crate) fn failed(
        kind: ConversionErrorKind,
        node: Node<'_>,
        text: Option<&str>,
        problem: String,
    ) -> Self {
        let mut error = Self::new(ConversionErrorKind::Missing, node, problem);
        (error.0.kind, error.0.text) = (kind, text.map(str::to_owned));
        error
    }

    /// The error for the value of an expression that did not become a `target`.
    #[cold]
    pub(super) fn refused_value(
        wanted: &PathDescription,
        owner: Node<'_>,
        text: &str,
        target: &str,
        cause: Cause,
    ) -> Self {
        let problem =
            format!("cannot read {:?} from {} as `{}`: {cause}", brief(text), wanted.xml, short(target));
        let mut error = Self::failed(ConversionErrorKind::Invalid, owner, Some(text), problem);
        error.0.cause = Some(cause);
        error
    }

    #[cold]
    pub(super) fn missing(wanted: &PathDescription, owner: Node<'_>) -> Self {
        let (document, whole) = (owner.document, is_whole(wanted, owner));
        let mut problem = format!("{} has no {}", subject(wanted, owner), wanted.xml);
        if whole {
            let root = document.root();
            let namespace = in_namespace(&[&brief(root.namespace().unwrap_or(""))]);
            let _ = write!(problem, "; its root is {} {namespace}", named(root));
        }
        if let Some((test, other)) = wanted
            .names
            .iter()
            .find_map(|test| Some((test, namesake(test, if whole { document.root() } else { owner })?)))
        {
            let (found, asked) =
                (in_namespace(&[&brief(other.namespace)]), in_namespace(test.namespace.unwrap_or(&[])));
            let _ = write!(problem, "; `{}` is expected {asked}, but stands {found}", other.local);
        }
        Self::new(ConversionErrorKind::Missing, owner, problem).within(wanted.field, None)
    }

    #[cold]
    pub(super) fn several(wanted: &PathDescription, owner: Node<'_>, second: Node<'_>) -> Self {
        let problem = format!("{} has more than one {}", subject(wanted, owner), wanted.xml);
        Self::new(ConversionErrorKind::Several, second, problem).within(wanted.field, None)
    }

    #[cold]
    pub(super) fn too_deep(node: Node<'_>, levels: u32) -> Self {
        let problem = format!("{} is nested too deep: the limit is {levels} levels", named(node));
        Self::new(ConversionErrorKind::TooDeep, node, problem)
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
        let target = short(target);
        let value = match node.children().next() {
            None => format!("{:?} in ", brief(&node.text())),
            Some(_) => String::new(),
        };
        let problem = format!("cannot read {value}{} as `{target}`: {cause}", named(node));
        let mut error = Self::new(ConversionErrorKind::Invalid, node, problem);
        error.0.cause = Some(cause);
        error
    }

    /// Puts a field, and the place in it if it is a list, before the path.
    #[cold]
    pub(super) fn within(mut self, field: &str, index: Option<usize>) -> Self {
        let step = index.map_or_else(|| field.to_owned(), |index| format!("{field}[{index}]"));
        let joins = !(step.is_empty() || self.0.path.is_empty() || self.0.path.starts_with('['));
        self.0.path.insert_str(0, &(step + if joins { "." } else { "" }));
        self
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

    fn message(&self) -> String {
        match self.path() {
            "" => self.0.problem.clone(),
            path => format!("{} (field `{}`)", self.0.problem, brief(path)),
        }
    }
}

/// For a test that no name passes, a name that differs only in its namespace.
fn namesake<'d>(test: &NameTest, scope: Node<'d>) -> Option<Name<'d>> {
    let Document { names, tree, source, .. } = scope.document;
    if !source.shares_names() {
        return names.namesake(test);
    }
    // The table also has the names of whichever records were read with this one.
    let first = scope.id_in(false);
    let last = tree.rights().get(first as usize).filter(|_| scope.kind() == NodeKind::Element)?;
    let mut alike = (first..=*last).map(|node| tree.name(node));
    let is_alike = |&name: &NameId| NameTest { namespace: None, ..*test }.admits(names, name);
    let is_found = alike.clone().any(|name| test.admits(names, name));
    alike.find(is_alike).filter(|_| !is_found).map(|name| names.get(name))
}

/// A type's name without its module and its parameters.
fn short(target: &str) -> &str {
    target.split('<').next().and_then(|path| path.rsplit("::").next()).unwrap_or(target)
}

fn is_whole(wanted: &PathDescription, owner: Node<'_>) -> bool {
    owner.kind() == NodeKind::Document || wanted.xml.starts_with("`/")
}

fn subject(wanted: &PathDescription, owner: Node<'_>) -> String {
    if is_whole(wanted, owner) { "the document".to_owned() } else { named(owner) }
}

fn named(node: Node<'_>) -> String {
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
