//! A path as it is written, with its types. The planner makes a twig of it, or loops.

use super::{Count, Form, Function, Item, Term, Type, Var};
use crate::Span;
use crate::syntax::Axis;
use crate::tpq::{Comparison, NameTest};

/// `start[predicates]/segments`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PathTerm {
    /// The root, the focus, or any other term.
    pub start: Term,
    /// Their positions count in all of `start`.
    pub predicates: Vec<Predicate>,
    /// Each goes on from the nodes before it.
    pub segments: Vec<Segment>,
}

/// A slash and what follows it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Segment {
    /// Whether the slash is `//`.
    pub is_deep: bool,
    /// What it gives for each node.
    pub kind: SegmentKind,
    /// Its text, without the slash and the predicates.
    pub span: Span,
}

/// The forms of segment.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum SegmentKind {
    /// `a[b]`, whose positions count afresh for each node.
    Axis(Axis, NameTest, Vec<Predicate>),
    /// `(a | b)`, `.`, `string()`
    Each(Focus, Term),
}

/// The variables that stand for `.`, `position()` and `last()`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub struct Focus {
    pub var: Var,
    pub position: Var,
    pub last: Var,
}

/// The contents of one pair of brackets.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Predicate {
    /// That of its test.
    pub focus: Focus,
    /// Which items it keeps.
    pub selection: Selection,
    /// Its text.
    pub span: Span,
}

/// The forms of predicate.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Selection {
    /// The items for which this holds.
    Test(Term),
    /// The item at an index from 0.
    Nth(usize),
    /// The same from the end.
    NthLast(usize),
    /// The first so many items.
    Take(usize),
    /// The item at a position, which is a double that does not depend on the focus.
    At(Term),
}

impl Focus {
    /// For what has no position.
    pub fn on(var: Var) -> Focus {
        Focus { var, position: var, last: var }
    }

    /// Whether the term asks for `position()` or `last()`.
    pub fn is_counted_in(self, term: &Term) -> bool {
        self.position != self.var && (term.uses(self.position) || term.uses(self.last))
    }
}

impl Predicate {
    /// Its test, if that does not depend on positions.
    pub fn plain_test(&self) -> Option<&Term> {
        match &self.selection {
            Selection::Test(test) if !self.focus.is_counted_in(test) => Some(test),
            _ => None,
        }
    }

    /// What must hold for an item.
    pub fn test(&self) -> Term {
        let [position, last] = [self.focus.position, self.focus.last]
            .map(|var| Term::variable(var, Item::Integer.one(), self.span));
        let integer = |value: usize| Term::integer(value as i128, self.span);
        let test = match &self.selection {
            Selection::Test(test) => test.clone(),
            Selection::Nth(index) => position.compare(Comparison::Eq, integer(index + 1)),
            Selection::NthLast(0) => position.compare(Comparison::Eq, last),
            Selection::NthLast(index) => {
                position.compare(Comparison::Eq, last.call(Function::Subtract, [integer(*index)]))
            }
            Selection::Take(count) => position.compare(Comparison::Le, integer(*count)),
            Selection::At(wanted) => {
                position.call(Function::Double, []).compare(Comparison::Eq, wanted.clone())
            }
        };
        Term { span: self.span, ..test }
    }

    fn result(&self, items: Type) -> Type {
        match self.selection {
            Selection::Nth(0) | Selection::NthLast(0) if items.count != Count::Many => items,
            Selection::Test(_) | Selection::Take(_) => items.part(),
            _ => items.item.times(Count::Optional),
        }
    }
}

impl Segment {
    fn result(&self, from: Type) -> Type {
        let from = if self.is_deep { Type::NODES } else { from };
        let each = match &self.kind {
            SegmentKind::Axis(axis, test, predicates) => {
                predicates.iter().fold(Type::of_step(*axis, test), |ty, predicate| predicate.result(ty))
            }
            SegmentKind::Each(_, each) => each.ty,
        };
        match each.for_each(from.count) {
            Type { item: Item::Node, ordered: false, .. } => Type::NODES,
            ty => ty,
        }
    }
}

impl PathTerm {
    /// What it gives.
    pub fn ty(&self) -> Type {
        let start = self.predicates.iter().fold(self.start.ty, |ty, predicate| predicate.result(ty));
        self.segments.iter().fold(start, |ty, segment| segment.result(ty))
    }

    /// Its own predicates, and those of its steps on axes.
    pub fn all_predicates(&self) -> impl Iterator<Item = &Predicate> {
        let of_steps = self.segments.iter().flat_map(|segment| match &segment.kind {
            SegmentKind::Axis(_, _, predicates) => &predicates[..],
            SegmentKind::Each(..) => &[],
        });
        self.predicates.iter().chain(of_steps)
    }
}

impl Term {
    /// `start[predicates]/segments`
    pub fn path(start: Term, predicates: Vec<Predicate>, segments: Vec<Segment>, span: Span) -> Term {
        let path = PathTerm { start, predicates, segments };
        if path.predicates.is_empty() && path.segments.is_empty() {
            return path.start;
        }
        let ty = path.ty();
        Term::new(Form::Path(path.into()), ty, span)
    }
}
