//! A query as typed terms: what is left when names are resolved and conversions are written out.
//!
//! The type check gives most forms. The planner takes the twigs out of them, and adds forms of its own.

mod build;
mod canonical;
mod function;
mod path;
mod visit;

use crate::Span;
use crate::syntax::{Axis, Ordering};
use crate::tpq::{Comparison, NameTest, Path, Tpq};
pub use function::{Fails, Fold, Function, Operand, Signature};
pub use path::{Focus, PathTerm, Predicate, Segment, SegmentKind, Selection};

/// A variable's number. The focus of a predicate or a step is a variable too.
pub type Var = usize;

/// The node that the query is run on.
pub const START: Var = 0;
/// In a twig's tests: the node under test.
pub const CANDIDATE: Var = 1;
/// Its `position()`.
pub const POSITION: Var = 2;
/// Its `last()`.
pub const LAST: Var = 3;
/// The item of a loop of the planner's, which holds no other.
pub const EACH: Var = 4;
/// The first variable that a query binds.
pub const FIRST_FREE: Var = 5;

/// A whole query.
#[derive(Clone, Debug)]
pub struct Program {
    /// A [`Form::Flwor`] of a [`Form::Row`], or else one [`Form::Twig`].
    pub rows: Term,
    /// What each part of a row is.
    pub columns: Vec<Column>,
    /// Whether each row is one item of the query, and not the variables of its `return`.
    pub is_sequence: bool,
    /// The `$names` that no clause binds, in order of first use.
    pub parameters: Vec<Parameter>,
    /// The names that clauses bind.
    pub names: Vec<(Var, String)>,
    /// Whether its rows are `Result`s.
    pub can_fail: bool,
}

/// A value that the program supplies.
#[derive(Clone, Debug)]
pub struct Parameter {
    /// The name, without its `$`.
    pub name: String,
    /// Its first use.
    pub span: Span,
    /// Whether some use needs one value and not a list.
    pub single: bool,
}

/// A part of a row.
#[derive(Clone, Debug)]
pub struct Column {
    /// The variable that is returned.
    pub name: Option<String>,
    /// Its text in `return`.
    pub span: Span,
    /// The expression that gives its value.
    pub written: Span,
    /// The tests of that expression's steps, if it is a path.
    pub tests: Vec<NameTest>,
    /// Nodes are a `Node` if there is always one, and else `Nodes`.
    pub ty: Type,
}

/// The type of each item of a sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    /// Of `()`, which goes with any other type.
    Nothing,
    /// A node.
    Node,
    /// A node's text, which becomes what it meets.
    Untyped,
    /// `xs:string`
    String,
    /// `xs:boolean`
    Boolean,
    /// `xs:integer`
    Integer,
    /// `xs:decimal`
    Decimal,
    /// An `xs:decimal` held as a double, in a query that casts to no exact type.
    Fraction,
    /// `xs:double`
    Double,
    /// `xs:date`
    Date,
    /// `xs:dateTime`
    DateTime,
    /// A string or a number from a parameter.
    Parameter,
    /// The same from a list that has both, which can only be compared.
    Mixed,
    /// What a value is found under in a hash join.
    Key,
    /// The keys of a sequence.
    Keys,
    /// A constant that only a function takes: a pattern, a name test or a sorted list.
    Table,
}

/// How many items a sequence can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs)]
pub enum Count {
    One,
    Optional,
    Many,
}

/// The type of a sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    /// Of each item.
    pub item: Item,
    /// How many there are.
    pub count: Count,
    /// Whether they are known to be distinct nodes in document order.
    pub ordered: bool,
}

/// An expression with its type. `==` sees spans and variable numbers, unless both sides are [`Term::canonical`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    /// What it computes.
    pub form: Form,
    /// What it gives.
    pub ty: Type,
    /// The text that it comes from.
    pub span: Span,
    /// Its line in the plan, if the planner has given it one.
    pub operator: Option<usize>,
}

/// A constant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Literal {
    Text(String),
    Boolean(bool),
    Integer(i128),
    Double(Float),
    /// A decimal as it is written.
    Decimal(String),
    /// A pattern and its flags, as XPath writes them, for a function.
    Pattern {
        pattern: String,
        flags: String,
        function: String,
        replacement: Option<(String, Span)>,
    },
    Test(NameTest),
    /// Literals of one type, in ascending order.
    Sorted(Vec<Literal>),
}

/// A double that equals only one with the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Float(u64);

/// The forms of term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// One item.
    Literal(Literal),
    /// Its value.
    Variable(Var),
    /// An index into [`Program::parameters`]. It is one item even if it is a list.
    Parameter(usize),
    /// The document node.
    Root,
    /// A path as it is written.
    Path(Box<PathTerm>),
    /// A step from one node, or from all the nodes of an ordered sequence.
    Step(Box<Step>),
    /// The items of the first term for which the second holds.
    Filter(Box<Term>, Var, Box<Term>),
    /// Clauses and their result.
    Flwor(Vec<Clause>, Box<Term>),
    /// The items of each in turn.
    Sequence(Vec<Term>),
    /// Each column, and then for each the node that its errors point at.
    Row(Vec<Term>),
    /// A test, and its two outcomes.
    If(Box<[Term; 3]>),
    /// All hold.
    And(Vec<Term>),
    /// Some holds.
    Or(Vec<Term>),
    /// Some item of the left compares so with some item of the right. Both have one type, unless the
    /// right is [`Item::Parameter`].
    Compare(Comparison, Box<[Term; 2]>),
    /// Whether there is an item.
    Exists(Box<Term>),
    /// How many items there are.
    Count(Box<Term>),
    /// The item at an index from 0.
    Nth(Box<Term>, usize),
    /// The first so many items.
    Take(Box<Term>, usize),
    /// The items in the opposite order.
    Reverse(Box<Term>),
    /// The item of the first term, or else the second term.
    Else(Box<[Term; 2]>),
    /// A function on its arguments.
    Call(Function, Vec<Term>),
    /// A fold over a sequence.
    Fold(Fold, Box<Term>),
    /// From the planner: the nodes or the rows of a twig, from the root or from [`START`].
    Twig(Box<Tpq>),
    /// From the planner, in a twig's test: the nodes of a path from the [`CANDIDATE`].
    Branch(Box<Path>),
    /// From the planner: a branch as this input of its operator. As a boolean, whether it has a node.
    Input(usize),
    /// From the planner: computed at its first use after this variable was bound, or once in all.
    Once(Option<Var>, Box<Term>),
    /// From the planner: the second term, computed once for each node of the first.
    OnceFor(Box<[Term; 2]>),
    /// From the planner: a filter that searches its input.
    Join(Box<Join>),
}

/// A step.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    /// The context nodes.
    pub from: Term,
    /// Attributes are children, and descendants, to a test for attributes.
    pub axis: Axis,
    /// What a node must be.
    pub test: NameTest,
    /// The text of the axis and the test.
    pub span: Span,
    /// From the planner: whether it gives its nodes against document order.
    pub backward: bool,
    /// From the planner: the predicates that its index can hold.
    pub guard: Option<Guard>,
}

/// The predicates that a table of items can hold.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Guard {
    /// The item under test.
    pub var: Var,
    /// What must hold of it alone.
    pub test: Term,
    /// Its own values and the others. For `=` both are [`Item::Keys`], and each pair must share one.
    /// Else there is one pair, of at most one double each.
    pub keys: Vec<[Term; 2]>,
    /// If those can fail: the predicates as written, for the items and the values on which they do.
    pub recheck: Option<Term>,
}

/// The items of `input` whose own values compare so with values from an inner loop.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Join {
    /// It is read once for each binding of `home`, or for each node of `anchor`.
    pub input: Term,
    /// As for [`Form::Once`].
    pub home: Option<Var>,
    /// As for [`Form::OnceFor`].
    pub anchor: Option<Term>,
    /// That of the guard's keys.
    pub comparison: Comparison,
    /// What is asked of an item.
    pub guard: Guard,
}

/// A clause.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Clause {
    /// The variable for each item, that for its position, and the items.
    For(Var, Option<Var>, Term),
    /// The variable for all the items.
    Let(Var, Term),
    /// What must hold.
    Where(Term),
    /// Keys of at most one item.
    OrderBy(Vec<Ordering<Term>>),
}

impl Program {
    /// The twig, if it is all of the query.
    pub fn twig(&self) -> Option<&Tpq> {
        if let Form::Twig(tpq) = &self.rows.form { Some(tpq) } else { None }
    }

    /// The items of the first column, in all rows.
    pub fn first_column(&self) -> Term {
        let Form::Flwor(clauses, row) = &self.rows.form else { return self.rows.clone() };
        let cell = row.parts()[0].alone();
        match &clauses[..] {
            [] => cell.clone(),
            [Clause::For(var, None, items)] if cell.is(*var) => items.clone(),
            _ => Term::flwor(clauses.clone(), cell.clone(), self.rows.span),
        }
    }

    /// Whether the first column has values, and not nodes.
    pub fn gives_values(&self) -> bool {
        self.columns[0].ty.item != Item::Node
    }
}
