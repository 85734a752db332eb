//! Making terms, each with the type that follows from its parts.
#![allow(missing_docs, reason = "each makes the form of its name")]

use super::{Clause, Count, Float, Fold, Form, Function, Item, Literal, Step, Term, Type, Var};
use crate::Span;
use crate::syntax::Axis;
use crate::tpq::{Comparison, NameTest};

impl Float {
    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

impl Item {
    pub fn one(self) -> Type {
        self.times(Count::One)
    }

    pub fn times(self, count: Count) -> Type {
        Type { item: self, count, ordered: count != Count::Many }
    }

    pub fn is_number(self) -> bool {
        matches!(self, Item::Integer | Item::Decimal | Item::Fraction | Item::Double)
    }

    pub fn is_text(self) -> bool {
        matches!(self, Item::Untyped | Item::String)
    }

    /// The same for all the types that Rust holds alike.
    pub fn held_as(self) -> Item {
        match self {
            Item::Nothing => Item::Node,
            Item::Untyped => Item::String,
            Item::Fraction => Item::Double,
            Item::Date => Item::DateTime,
            Item::Mixed => Item::Parameter,
            item => item,
        }
    }
}

impl Type {
    /// That of one of its items.
    pub fn each(self) -> Type {
        self.item.one()
    }

    /// That of some of its items.
    pub fn part(self) -> Type {
        Type { count: self.count.max(Count::Optional), ..self }
    }

    /// That of one such sequence for each of `loops` items.
    pub fn for_each(self, loops: Count) -> Type {
        Type { count: loops.max(self.count), ordered: loops != Count::Many && self.ordered, ..self }
    }

    /// That of a step from one node.
    pub fn of_step(axis: Axis, test: &NameTest) -> Type {
        let is_single =
            matches!(axis, Axis::Same | Axis::Parent) || (axis == Axis::Attribute && test.exact().is_some());
        if is_single { Item::Node.times(Count::Optional) } else { Type::NODES }
    }

    /// Any number of distinct nodes in document order.
    pub const NODES: Type = Type { item: Item::Node, count: Count::Many, ordered: true };
}

impl Term {
    pub fn new(form: Form, ty: Type, span: Span) -> Term {
        Term { form, ty, span, operator: None }
    }

    pub fn literal(literal: Literal, span: Span) -> Term {
        let item = match literal {
            Literal::Text(_) => Item::String,
            Literal::Pattern { .. } | Literal::Test(_) | Literal::Sorted(_) => Item::Table,
            Literal::Boolean(_) => Item::Boolean,
            Literal::Integer(_) => Item::Integer,
            Literal::Double(_) => Item::Double,
            Literal::Decimal(_) => Item::Decimal,
        };
        Term::new(Form::Literal(literal), item.one(), span)
    }

    pub fn text(text: &str, span: Span) -> Term {
        Term::literal(Literal::Text(text.to_owned()), span)
    }

    pub fn integer(value: i128, span: Span) -> Term {
        Term::literal(Literal::Integer(value), span)
    }

    pub fn double(value: f64, span: Span) -> Term {
        Term::literal(Literal::Double(Float(value.to_bits())), span)
    }

    pub fn boolean(value: bool, span: Span) -> Term {
        Term::literal(Literal::Boolean(value), span)
    }

    pub fn empty(item: Item, span: Span) -> Term {
        Term::new(Form::Sequence(Vec::new()), item.times(Count::Optional), span)
    }

    pub fn variable(var: Var, ty: Type, span: Span) -> Term {
        Term::new(Form::Variable(var), ty, span)
    }

    /// Leaves `()` in its place.
    pub fn take(&mut self) -> Term {
        std::mem::replace(self, Term::empty(Item::Nothing, self.span))
    }

    /// The same value as another type that Rust holds alike.
    pub fn typed(mut self, item: Item) -> Term {
        self.ty.item = item;
        self
    }

    pub fn function(function: Function, arguments: Vec<Term>, span: Span) -> Term {
        let ty = function.result(&arguments);
        Term::new(Form::Call(function, arguments), ty, span)
    }

    /// A call with this term as its first argument.
    pub fn call<const N: usize>(self, function: Function, others: [Term; N]) -> Term {
        let span = self.span;
        Term::function(function, [self].into_iter().chain(others).collect(), span)
    }

    fn inside(self, form: impl FnOnce(Box<Term>) -> Form, ty: Type) -> Term {
        let span = self.span;
        Term::new(form(self.into()), ty, span)
    }

    pub fn fold(self, fold: Fold) -> Term {
        let ty = fold.result(self.ty.item);
        self.inside(|input| Form::Fold(fold, input), ty)
    }

    pub fn exists(self) -> Term {
        self.inside(Form::Exists, Item::Boolean.one())
    }

    pub fn negated(self) -> Term {
        self.call(Function::Not, [])
    }

    pub fn count(self) -> Term {
        self.inside(Form::Count, Item::Integer.one())
    }

    pub fn nth(self, index: usize) -> Term {
        let ty = self.ty.item.times(Count::Optional);
        if index == 0 && self.ty.count != Count::Many {
            self
        } else {
            self.inside(|input| Form::Nth(input, index), ty)
        }
    }

    pub fn first(self, count: usize) -> Term {
        let ty = self.ty.part();
        self.inside(|input| Form::Take(input, count), ty)
    }

    pub fn reverse(self) -> Term {
        let ty = Type { ordered: false, ..self.ty };
        if ty.count == Count::Many { self.inside(Form::Reverse, ty) } else { self }
    }

    /// Its first item, or else `default`.
    pub fn or(self, default: Term) -> Term {
        let (span, ty) = (self.span, self.ty.each());
        if self.ty.count == Count::One {
            self
        } else {
            Term::new(Form::Else([self.nth(0), default].into()), ty, span)
        }
    }

    /// Its distinct nodes in document order.
    pub fn in_order(self) -> Term {
        if self.ty.ordered { self } else { self.fold(Fold::DocumentOrder) }
    }

    /// The same items, as an argument that takes any number.
    pub fn many(self) -> Term {
        let ty = Type { count: Count::Many, ..self.ty };
        if self.ty == ty { self } else { self.inside(|only| Form::Sequence(vec![*only]), ty) }
    }

    pub fn sequence(parts: Vec<Term>, item: Item, span: Span) -> Term {
        Term::new(Form::Sequence(parts), item.times(Count::Many), span)
    }

    pub fn union(parts: Vec<Term>, span: Span) -> Term {
        Term::sequence(parts, Item::Node, span).in_order()
    }

    pub fn step(self, axis: Axis, test: NameTest, span: Span) -> Term {
        let ty = if self.ty.count == Count::Many { Type::NODES } else { Type::of_step(axis, &test) };
        let step = Step { from: self.in_order(), axis, test, span, backward: false, guard: None };
        Term::new(Form::Step(step.into()), ty, span)
    }

    pub fn filter(self, var: Var, test: Term) -> Term {
        let ty = self.ty.part();
        self.inside(|input| Form::Filter(input, var, test.into()), ty)
    }

    pub fn compare(self, comparison: Comparison, right: Term) -> Term {
        let span = self.span.to(right.span);
        Term::new(Form::Compare(comparison, [self, right].into()), Item::Boolean.one(), span)
    }

    pub fn all(mut parts: Vec<Term>, span: Span) -> Term {
        if parts.len() == 1 {
            parts.remove(0)
        } else {
            Term::new(Form::And(parts), Item::Boolean.one(), span)
        }
    }

    pub fn any(mut parts: Vec<Term>, span: Span) -> Term {
        if parts.len() == 1 { parts.remove(0) } else { Term::new(Form::Or(parts), Item::Boolean.one(), span) }
    }

    /// `result` for each item, which is `var`.
    pub fn each(self, var: Var, result: Term) -> Term {
        let span = self.span;
        Term::flwor(vec![Clause::For(var, None, self)], result, span)
    }

    pub fn flwor(clauses: Vec<Clause>, result: Term, span: Span) -> Term {
        let count = |clause: &Clause| match clause {
            Clause::For(_, _, items) => items.ty.count,
            Clause::Where(_) => Count::Optional,
            Clause::Let(..) | Clause::OrderBy(_) => Count::One,
        };
        let ty = result.ty.for_each(clauses.iter().map(count).max().unwrap_or(Count::One));
        Term::new(Form::Flwor(clauses, result.into()), ty, span)
    }
}
