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
}

/// A variable and what it is bound to.
#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    /// Without its `$`.
    pub name: String,
    /// The variable.
    pub span: Span,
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
    /// `last() - 1`
    Minus(Box<Expr>, Box<Expr>),
    /// `a | b`
    Union(Vec<Expr>),
    /// Parentheses around any number of items.
    Sequence(Vec<Expr>),
    /// A string literal, with its references replaced.
    Text(String),
    /// A number literal.
    Number(f64),
    /// `$a`
    Variable(String),
    /// A function's name, the name's span and the arguments.
    Call(String, Span, Vec<Expr>),
    /// Steps. `/` alone has none.
    Path(Vec<Step>),
}

/// A step and its predicates.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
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

/// The supported axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Axis {
    Child,
    Descendant,
    DescendantOrSelf,
    Same,
    Attribute,
}

/// A name test or `text()`.
#[derive(Clone, Debug, PartialEq)]
pub enum NodeTest {
    /// A namespace and a local name, which is `None` for `*`.
    Name(Qualifier, Option<String>),
    /// `text()`
    Text,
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

impl Query {
    /// Where a slash starts a path in a predicate. XPath and the paper read that differently.
    pub fn slash_in_predicate(&self) -> Option<usize> {
        let clauses = self.clauses.iter().map(|clause| match clause {
            Clause::For(Binding { value, .. })
            | Clause::Let(Binding { value, .. })
            | Clause::Where(value) => value,
        });
        clauses.chain([&self.result]).find_map(|expr| expr.slash_in_predicate(false))
    }
}

impl Expr {
    fn slash_in_predicate(&self, inside: bool) -> Option<usize> {
        let ExprKind::Path(steps) = &self.kind else {
            return self.operands().into_iter().find_map(|operand| operand.slash_in_predicate(inside));
        };
        self.leading_slash().filter(|_| inside).or_else(|| {
            steps.iter().find_map(|step| {
                let in_primary = step.primary().and_then(|primary| primary.slash_in_predicate(inside));
                in_primary.or_else(|| step.predicates.iter().find_map(|test| test.slash_in_predicate(true)))
            })
        })
    }

    /// The expressions directly inside this one, predicates included.
    pub fn operands(&self) -> Vec<&Expr> {
        match &self.kind {
            ExprKind::Or(parts)
            | ExprKind::And(parts)
            | ExprKind::Union(parts)
            | ExprKind::Sequence(parts)
            | ExprKind::Call(_, _, parts) => parts.iter().collect(),
            ExprKind::Compare(_, left, right) | ExprKind::Minus(left, right) => vec![left, right],
            ExprKind::Text(_) | ExprKind::Number(_) | ExprKind::Variable(_) => Vec::new(),
            ExprKind::Path(steps) => {
                steps.iter().flat_map(|step| step.primary().into_iter().chain(&step.predicates)).collect()
            }
        }
    }

    /// Where a slash starts this path, or a path of this union.
    pub fn leading_slash(&self) -> Option<usize> {
        match &self.kind {
            ExprKind::Union(parts) | ExprKind::Sequence(parts) => parts.iter().find_map(Expr::leading_slash),
            ExprKind::Path(steps) => match steps.first() {
                Some(first) if first.slash == Slash::None => first.primary()?.leading_slash(),
                _ => Some(self.span.start),
            },
            _ => None,
        }
    }
}

impl Step {
    fn primary(&self) -> Option<&Expr> {
        match &self.kind {
            StepKind::Primary(primary) => Some(primary),
            _ => None,
        }
    }
}
