//! The twig pattern query (TPQ, Section 2.1), generalized as in Appendix D.
//!
//! Every [`QueryNode`] is a node of the pattern. The last node of an [`Output`]'s path is an output
//! node (or, for `let`, an aggregation node). All others, with those in predicates, are non-output.

use std::fmt;

use crate::Span;

/// A query, or a path in one, that is a single twig. A path has one unnamed output.
#[derive(Clone, Debug, PartialEq)]
pub struct Tpq {
    /// In clause order, so an output comes after the one it hangs from.
    pub outputs: Vec<Output>,
    /// The columns of a row.
    pub returns: Vec<Returned>,
    /// The `$names` that no clause binds, in order of first use.
    pub parameters: Vec<Parameter>,
}

/// A `for` variable, a `let` variable or a returned path.
#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    /// The variable, without its `$`.
    pub name: Option<String>,
    /// Whether it gives a row for each node or all its nodes in one row.
    pub role: Role,
    /// Where its nodes are: at least one step.
    pub path: Path,
    /// The variable, or the path if there is none.
    pub span: Span,
}

/// How an output's nodes make rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// One row for each node.
    For,
    /// One sequence, which may be empty.
    Aggregation,
}

/// A column of the result.
#[derive(Clone, Debug, PartialEq)]
pub struct Returned {
    /// An index into [`Tpq::outputs`].
    pub output: usize,
    /// Its text in the `return` clause.
    pub span: Span,
}

/// A value that the program supplies.
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    /// The name, without its `$`.
    pub name: String,
    /// Its first use.
    pub span: Span,
    /// Whether some use needs one value and not a list.
    pub single: bool,
}

/// A chain of query nodes. With none, it stands for its origin.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    /// What the first node hangs from.
    pub origin: Origin,
    /// Each hangs from the one before.
    pub nodes: Vec<QueryNode>,
}

/// Where a path starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
#[derive(Clone, Debug, PartialEq)]
pub struct QueryNode {
    /// The edge to the node before. `@a` is a child edge, and `//@a` a descendant edge.
    pub axis: Edge,
    /// The nodes to choose from.
    pub source: Source,
    /// Applied in order. Positions count among siblings, except after [`Source::Paths`].
    pub predicates: Vec<Predicate>,
    /// The name test, or the parenthesised paths.
    pub span: Span,
}

/// The relationship that an edge asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
#[derive(Clone, Debug, PartialEq)]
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

/// The contents of one pair of brackets, or one conjunct of `where`.
#[derive(Clone, Debug, PartialEq)]
pub struct Predicate {
    /// What must hold. `[2]` is `position() = 2`.
    pub formula: Formula,
    /// Its text.
    pub span: Span,
}

/// A boolean formula (Appendix D.2). A planner replaces its paths `P` by its own inputs.
#[derive(Clone, Debug, PartialEq)]
pub enum Formula<P = Path> {
    /// All hold; true if there are none.
    And(Vec<Self>),
    /// Some holds.
    Or(Vec<Self>),
    /// It does not hold.
    Not(Box<Self>),
    /// The path reaches a node. `a = 1` arrives as `a[. = 1]`, which tests on `a`'s own stream.
    Exists(P),
    /// `self::a`: the node under test passes the name test.
    Is(NameTest),
    /// Some item of the left compares so with some item of the right.
    Compare(Comparison, Value<P>, Value<P>),
    /// A test of the first string against the second.
    Match(Matching, Value<P>, Value<P>),
    /// A string that is not empty, or a number that is neither zero nor NaN.
    Truth(Value<P>),
    /// `[$p]`: with a number, `position() = $p`; with a string, its truth. The second is the position.
    Selects(Value<P>, Value<P>),
}

/// What a formula wants from a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// Whether it reaches a node.
    Existence,
    /// The nodes themselves.
    Nodes,
}

/// `=`, `!=`, `<`, `<=`, `>`, `>=`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

/// `contains`, `starts-with`, `ends-with`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Matching {
    Contains,
    StartsWith,
    EndsWith,
}

/// An operand.
#[derive(Clone, Debug, PartialEq)]
pub enum Value<P = Path> {
    /// The nodes of a path.
    Nodes(P),
    /// A string literal.
    Text(String),
    /// A number literal.
    Number(f64),
    /// A list of literals and parameters.
    List(Vec<Self>),
    /// An index into [`Tpq::parameters`].
    Parameter(usize),
    /// `position()`.
    Position,
    /// `last()`.
    Last,
    /// `last() - n`.
    Minus(Box<Self>, Box<Self>),
    /// A function of one argument.
    Call(Function, Box<Self>),
    /// A formula as an operand.
    Boolean(Box<Formula<P>>),
}

/// The functions that give a string or a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Function {
    String,
    NormalizeSpace,
    StringLength,
    Number,
    Count,
    LocalName,
    NamespaceUri,
}

impl Tpq {
    /// Whether the query is a path, whose nodes convert as a whole.
    pub fn is_path(&self) -> bool {
        matches!(&self.outputs[..], [only] if only.name.is_none() && only.role == Role::For)
    }
}

impl Parameter {
    /// The place of `name` among the `known`, which gain it if it is new.
    pub(crate) fn number(known: &mut Vec<Parameter>, name: &str, span: Span) -> usize {
        known.iter().position(|known| known.name == name).unwrap_or_else(|| {
            known.push(Parameter { name: name.to_owned(), span, single: false });
            known.len() - 1
        })
    }
}

impl QueryNode {
    /// `.` as a step.
    pub fn dot(span: Span) -> Self {
        QueryNode::unnamed(Edge::Same, Kind::Any, span)
    }

    pub(crate) fn unnamed(axis: Edge, kind: Kind, span: Span) -> Self {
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
