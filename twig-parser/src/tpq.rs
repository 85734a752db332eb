//! The twig pattern query (TPQ, Section 2.1), generalized as in Appendix D.
//!
//! Every [`QueryNode`] is a node of the pattern. The last node of an [`Output`]'s path is an output
//! node (or, for `let`, an aggregation node). All others, with those in predicates, are non-output.

use std::fmt;

use crate::Span;
use crate::term::{Form, Function, LAST, Literal, POSITION, Term};

/// A query, or a path in one, that is a single twig. A path has one output.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tpq {
    /// In clause order, so an output comes after the one it hangs from.
    pub outputs: Vec<Output>,
    /// The output of each column of a row.
    pub returns: Vec<usize>,
}

/// A `for` variable, a `let` variable or a returned path.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Output {
    /// Whether it gives a row for each node or all its nodes in one row.
    pub role: Role,
    /// Where its nodes are: at least one step.
    pub path: Path,
    /// The text of the path.
    pub span: Span,
}

/// How an output's nodes make rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// One row for each node.
    For,
    /// One sequence, which may be empty.
    Aggregation,
}

/// A chain of query nodes. With none, it stands for its origin.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Path {
    /// What the first node hangs from.
    pub origin: Origin,
    /// Each hangs from the one before.
    pub nodes: Vec<QueryNode>,
}

/// Where a path starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// The document node.
    Document,
    /// In a predicate, the node under test. In [`Source::Paths`], the node before that step.
    /// Elsewhere, the node or document that the query is run on.
    Context,
    /// A `for` variable: an index into [`Tpq::outputs`].
    Output(usize),
}

/// One step.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct QueryNode {
    /// The edge to the node before. `@a` is a child edge, and `//@a` a descendant edge.
    pub axis: Edge,
    /// The nodes to choose from.
    pub source: Source,
    /// Tests on the [`CANDIDATE`](crate::term::CANDIDATE), applied in order: the boolean formulas of Appendix
    /// D.2. Positions count among siblings, except after [`Source::Paths`].
    pub predicates: Vec<Term>,
    /// The name test, or the parenthesised paths.
    pub span: Span,
}

/// The relationship that an edge asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Edge {
    /// PC.
    Child,
    /// AD.
    Descendant,
    /// AD, or the same node.
    DescendantOrSelf,
    /// The same node.
    Same,
}

/// The nodes that a step chooses from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// Those that pass a name test.
    Name(NameTest),
    /// `(a[x] | b)`: those of any alternative. Each is a [`Source::Name`] on the step's own axis.
    AnyOf(Vec<QueryNode>),
    /// What any of the paths reaches from the node before; positions count in that whole sequence.
    /// The step's axis is [`Edge::Same`] and means nothing.
    Paths(Vec<Path>),
}

/// A test of kind and name. `None` is a wildcard; no namespace is the empty URI.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct NameTest {
    /// The kind of node.
    pub kind: Kind,
    /// The namespace URIs.
    pub namespace: Option<Uris>,
    /// The local name.
    pub local: Option<String>,
}

/// The namespaces that a test admits: one, or the alternatives of a prefix.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Uris(Vec<String>);

impl Uris {
    /// Any of `uris`.
    pub fn new<S: Into<String>>(uris: impl IntoIterator<Item = S>) -> Self {
        let mut uris: Vec<String> = uris.into_iter().map(S::into).collect();
        uris.sort();
        uris.dedup();
        Uris(uris)
    }

    /// The URIs, sorted.
    pub fn all(&self) -> &[String] {
        &self.0
    }

    /// The URI, if there are no alternatives.
    pub fn only(&self) -> Option<&str> {
        if let [only] = self.all() { Some(only) } else { None }
    }
}

/// The kinds of node that a test admits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// `a`, `*`.
    Element,
    /// `@a`, `@*`.
    Attribute,
    /// `text()`.
    Text,
    /// An element or the document node: what `//` passes through.
    Container,
    /// `node()`. In a twig it stands for `.`, on [`Edge::Same`] only.
    Any,
    /// `comment()`, which no twig has.
    Comment,
    /// `processing-instruction()`, which no twig has. Its target is the local name.
    Instruction,
}

/// `=`, `!=`, `<`, `<=`, `>`, `>=`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Comparison {
    /// The comparison that holds with the operands swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Comparison::Lt => Comparison::Gt,
            Comparison::Le => Comparison::Ge,
            Comparison::Gt => Comparison::Lt,
            Comparison::Ge => Comparison::Le,
            symmetric => symmetric,
        }
    }
}

impl Tpq {
    /// For the nodes of one path.
    pub fn of(path: Path, span: Span) -> Self {
        Tpq { outputs: vec![Output { role: Role::For, path, span }], returns: vec![0] }
    }

    /// Whether the names of an element and its ancestors decide if it is reached, and nothing of another
    /// name is reached inside one that is.
    pub fn goes_by_names(&self) -> bool {
        let has_one_name =
            |node: &QueryNode| matches!(&node.source, Source::Name(test) if test.exact().is_some());
        self.only_path().is_some_and(|Path { nodes, .. }| {
            nodes.iter().all(|node| node.predicates.is_empty() && matches!(node.source, Source::Name(_)))
                && (nodes.iter().all(|node| node.axis == Edge::Child)
                    || nodes.last().is_some_and(has_one_name))
        })
    }

    /// Its one path, if it has no other.
    pub fn only_path(&self) -> Option<&Path> {
        if let [only] = &self.outputs[..] { Some(&only.path) } else { None }
    }
}

impl Path {
    /// Whether it, or a branch of a union at its start, starts at `origin`.
    pub fn starts_at(&self, origin: Origin) -> bool {
        match self.nodes.first().map(|first| &first.source) {
            Some(Source::Paths(paths)) if self.origin == Origin::Context => {
                paths.iter().any(|path| path.starts_at(origin))
            }
            _ => self.origin == origin,
        }
    }
}

/// Questions about a twig's test. None of them looks into the tests of its branches.
impl Term {
    /// Whether it uses `position()` or `last()`.
    pub fn uses_position(&self) -> bool {
        self.uses(POSITION) || self.uses(LAST)
    }

    /// Its paths, from left to right.
    pub fn branches(&self) -> impl Iterator<Item = &Path> {
        self.terms().into_iter().filter_map(Term::branch)
    }

    /// The path, if it is one.
    pub fn branch(&self) -> Option<&Path> {
        if let Form::Branch(path) = &self.form { Some(path) } else { None }
    }

    /// The path, if all that it asks is whether that has a node.
    pub fn required_branch(&self) -> Option<&Path> {
        if let Form::Exists(nodes) = &self.form { nodes.branch() } else { None }
    }

    /// The `a` of `self::a`.
    pub fn name_test(&self) -> Option<&NameTest> {
        if let Form::Literal(Literal::Test(test)) = &self.arguments(Function::Passes)?[1].form {
            Some(test)
        } else {
            None
        }
    }

    /// How it compares `position()`, and with what.
    pub fn position_test(&self) -> Option<(Comparison, &Term)> {
        let Form::Compare(comparison, sides) = &self.form else { return None };
        sides[0].arguments(Function::Double).unwrap_or(&sides[..1])[0]
            .is(POSITION)
            .then(|| (*comparison, &sides[1]))
    }
}

impl Kind {
    /// Whether a test of this kind lets a node of the other pass.
    pub fn admits(self, node: Kind) -> bool {
        self == node || self == Kind::Any || (self == Kind::Container && node == Kind::Element)
    }
}

impl NameTest {
    /// For all nodes of a kind.
    pub fn of(kind: Kind) -> Self {
        NameTest { kind, namespace: None, local: None }
    }

    /// The namespace and the local name, if it admits just one name.
    pub fn exact(&self) -> Option<(&str, &str)> {
        Some((self.namespace.as_ref()?.only()?, self.local.as_deref()?))
    }

    /// Whether no node passes both tests.
    pub fn is_disjoint(&self, other: &NameTest) -> bool {
        let namespaces = self.namespace.as_ref().zip(other.namespace.as_ref());
        !(self.kind.admits(other.kind) || other.kind.admits(self.kind))
            || namespaces
                .is_some_and(|(ours, theirs)| !ours.all().iter().any(|uri| theirs.all().contains(uri)))
            || (self.local.is_some() && other.local.is_some() && self.local != other.local)
    }
}

impl QueryNode {
    /// `.` as a step.
    pub fn dot(span: Span) -> Self {
        QueryNode::unnamed(Edge::Same, Kind::Any, span)
    }

    /// A step to all nodes of a kind.
    pub fn unnamed(axis: Edge, kind: Kind, span: Span) -> Self {
        let source = Source::Name(NameTest::of(kind));
        QueryNode { axis, source, predicates: Vec::new(), span }
    }
}

impl fmt::Display for NameTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            Kind::Text => return f.write_str("text()"),
            Kind::Container | Kind::Any => return f.write_str("node()"),
            Kind::Comment => return f.write_str("comment()"),
            Kind::Instruction => {
                return write!(f, "processing-instruction({})", self.local.as_deref().unwrap_or(""));
            }
            Kind::Attribute => f.write_str("@")?,
            Kind::Element => {}
        }
        let namespace = self.namespace.as_ref().map(|uris| uris.all().join(" | "));
        match (namespace.as_deref(), self.local.as_deref()) {
            (None, None) => f.write_str("*"),
            (None, Some(local)) => write!(f, "*:{local}"),
            (Some(""), Some(local)) => f.write_str(local),
            (Some(uri), local) => write!(f, "Q{{{uri}}}{}", local.unwrap_or("*")),
        }
    }
}
