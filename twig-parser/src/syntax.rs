//! The query as written, with spans.

use crate::Span;
use crate::tpq::Comparison;

/// A prolog and a body.
#[derive(Clone, Debug, PartialEq)]
pub struct Query {
    /// The namespace declarations.
    pub prolog: Vec<Declaration>,
    /// Empty for a path query.
    pub clauses: Vec<Clause>,
    /// What follows `return`, or the whole of a path query.
    pub result: Expr,
}

/// `declare namespace p = "uri";` or `declare default element namespace "uri";`.
#[derive(Clone, Debug, PartialEq)]
pub struct Declaration {
    /// `None` for the default element namespace.
    pub prefix: Option<String>,
    /// The namespace.
    pub uri: String,
    /// The whole declaration.
    pub span: Span,
}

/// A clause before `return`. A comma starts a new one.
#[derive(Clone, Debug, PartialEq)]
pub enum Clause {
    /// `for $a in ...`
    For(Binding),
    /// `let $a := ...`
    Let(Binding),
    /// `where ...`
    Where(Expr),
    /// `order by ...`
    OrderBy(Vec<Ordering<Expr>>),
}

/// One key of `order by`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ordering<K> {
    /// What is compared.
    pub key: K,
    /// Whether the greatest comes first.
    pub descending: bool,
    /// Whether no value counts as the greatest, and not the least.
    pub empty_greatest: bool,
}

/// A variable and what it is bound to.
#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    /// Without its `$`.
    pub name: String,
    /// The variable.
    pub span: Span,
    /// The variable after `at`.
    pub position: Option<String>,
    /// Its value.
    pub value: Expr,
}

/// An expression.
#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    /// Its form.
    pub kind: ExprKind,
    /// Its text.
    pub span: Span,
}

/// The forms of expression.
#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    /// `a or b`
    Or(Vec<Expr>),
    /// `a and b`
    And(Vec<Expr>),
    /// `a = b`
    Compare(Comparison, Box<Expr>, Box<Expr>),
    /// `a eq b`
    CompareValues(Comparison, Box<Expr>, Box<Expr>),
    /// `a is b`, `a << b`, `a >> b`
    CompareNodes(Comparison, Box<Expr>, Box<Expr>),
    /// `a + b`
    Arithmetic(Operator, Box<Expr>, Box<Expr>),
    /// `-a` if true, else `+a`
    Sign(bool, Box<Expr>),
    /// `a intersect b` if true, else `a except b`
    Intersect(bool, Box<Expr>, Box<Expr>),
    /// `a cast as xs:date`
    Cast(Box<Expr>, Target),
    /// `a castable as xs:date`
    Castable(Box<Expr>, Target),
    /// A test, and what follows `then` and `else`.
    If(Box<[Expr; 3]>),
    /// `every` if true, else `some`
    Quantified(bool, Vec<Binding>, Box<Expr>),
    /// Clauses, and what follows `return`.
    Flwor(Vec<Clause>, Box<Expr>),
    /// `a | b`
    Union(Vec<Expr>),
    /// Parentheses around any number of items.
    Sequence(Vec<Expr>),
    /// A string literal, with its references replaced.
    Text(String),
    /// A number literal as it is written, with a minus sign that stands directly before it.
    Number(String),
    /// `$a`
    Variable(String),
    /// A function's name, the name's span and the arguments.
    Call(String, Span, Vec<Expr>),
    /// Steps. `/` alone has none.
    Path(Vec<PathStep>),
}

/// `+`, `-`, `*`, `div`, `idiv`, `mod`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    IntegerDivide,
    Modulo,
}

/// The type of a cast.
#[derive(Clone, Debug, PartialEq)]
pub struct Target {
    /// With its prefix.
    pub name: String,
    /// Whether a `?` follows.
    pub optional: bool,
    /// The name.
    pub span: Span,
}

/// A step and its predicates.
#[derive(Clone, Debug, PartialEq)]
pub struct PathStep {
    /// What comes before it.
    pub slash: Slash,
    /// Its form.
    pub kind: StepKind,
    /// The expressions in brackets.
    pub predicates: Vec<Expr>,
    /// Its text, without the slash and the predicates.
    pub span: Span,
}

/// What comes before a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slash {
    /// Nothing: the first step of a relative path.
    None,
    /// `/`
    Single,
    /// `//`
    Double,
}

/// The forms of step.
#[derive(Clone, Debug, PartialEq)]
pub enum StepKind {
    /// `child::a`, `a`, `@a`
    Axis(Axis, NodeTest),
    /// `.`
    Dot,
    /// A variable, a parenthesised expression, a call or a literal.
    Primary(Box<Expr>),
}

/// The axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Axis {
    Child,
    Descendant,
    DescendantOrSelf,
    Same,
    Attribute,
    Parent,
    Ancestor,
    AncestorOrSelf,
    FollowingSibling,
    PrecedingSibling,
    Following,
    Preceding,
}

impl Axis {
    /// Each with its name.
    pub const ALL: [(&str, Axis); 12] = [
        ("child", Axis::Child),
        ("descendant", Axis::Descendant),
        ("descendant-or-self", Axis::DescendantOrSelf),
        ("self", Axis::Same),
        ("attribute", Axis::Attribute),
        ("parent", Axis::Parent),
        ("ancestor", Axis::Ancestor),
        ("ancestor-or-self", Axis::AncestorOrSelf),
        ("following-sibling", Axis::FollowingSibling),
        ("preceding-sibling", Axis::PrecedingSibling),
        ("following", Axis::Following),
        ("preceding", Axis::Preceding),
    ];

    /// Whether its positions count against document order.
    pub fn is_reverse(self) -> bool {
        matches!(self, Axis::Ancestor | Axis::AncestorOrSelf | Axis::PrecedingSibling | Axis::Preceding)
    }

    /// Whether it stays inside the node that it starts from.
    pub fn is_downward(self) -> bool {
        matches!(self, Axis::Child | Axis::Descendant | Axis::DescendantOrSelf | Axis::Same | Axis::Attribute)
    }
}

/// A name test or a kind test.
#[derive(Clone, Debug, PartialEq)]
pub enum NodeTest {
    /// A namespace and a local name, which is `None` for `*`.
    Name(Qualifier, Option<String>),
    /// `text()`
    Text,
    /// `node()`
    Node,
    /// `comment()`
    Comment,
    /// `processing-instruction()`, and the target if it names one.
    Instruction(Option<String>),
}

/// How a name test gives its namespace.
#[derive(Clone, Debug, PartialEq)]
pub enum Qualifier {
    /// `a`
    None,
    /// `*`, `*:a`
    Any,
    /// `p:a`
    Prefix(String),
    /// `Q{uri}a`
    Uri(String),
}

impl Clause {
    /// The expressions directly inside it.
    pub fn operands_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Clause::For(Binding { value, .. })
            | Clause::Let(Binding { value, .. })
            | Clause::Where(value) => vec![value],
            Clause::OrderBy(keys) => keys.iter_mut().map(|ordering| &mut ordering.key).collect(),
        }
    }
}

impl Expr {
    /// The expressions directly inside this one, predicates included.
    pub fn operands_mut(&mut self) -> Vec<&mut Expr> {
        match &mut self.kind {
            ExprKind::Or(parts)
            | ExprKind::And(parts)
            | ExprKind::Union(parts)
            | ExprKind::Sequence(parts)
            | ExprKind::Call(_, _, parts) => parts.iter_mut().collect(),
            ExprKind::Compare(_, left, right)
            | ExprKind::CompareValues(_, left, right)
            | ExprKind::CompareNodes(_, left, right)
            | ExprKind::Arithmetic(_, left, right)
            | ExprKind::Intersect(_, left, right) => vec![left, right],
            ExprKind::Sign(_, only) | ExprKind::Cast(only, _) | ExprKind::Castable(only, _) => vec![only],
            ExprKind::If(parts) => parts.iter_mut().collect(),
            ExprKind::Quantified(_, bindings, test) => {
                bindings.iter_mut().map(|binding| &mut binding.value).chain([&mut **test]).collect()
            }
            ExprKind::Flwor(clauses, result) => {
                clauses.iter_mut().flat_map(Clause::operands_mut).chain([&mut **result]).collect()
            }
            ExprKind::Text(_) | ExprKind::Number(_) | ExprKind::Variable(_) => Vec::new(),
            ExprKind::Path(steps) => steps
                .iter_mut()
                .flat_map(|PathStep { kind, predicates, .. }| {
                    let primary =
                        if let StepKind::Primary(primary) = kind { Some(&mut **primary) } else { None };
                    primary.into_iter().chain(predicates)
                })
                .collect(),
        }
    }

    /// What stands inside any parentheses around it alone.
    pub fn bare(&self) -> &Expr {
        match &self.kind {
            ExprKind::Sequence(only) if only.len() == 1 => only[0].bare(),
            _ => self,
        }
    }
}
