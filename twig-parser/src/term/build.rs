//! Making terms, each with the type that follows from its parts.
#![allow(missing_docs, reason = "each makes the form of its name")]

use super::{Clause, Count, Form, Item, Literal, Term, Type, Var};
use crate::Span;
use crate::tpq::Comparison;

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

    /// Any number of distinct nodes in document order.
    pub const NODES: Type = Type { item: Item::Node, count: Count::Many, ordered: true };
}

impl Term {
    pub fn new(form: Form, ty: Type, span: Span) -> Term {
        Term { form, ty, span, operator: None }
    }

    pub fn literal(literal: Literal, span: Span) -> Term {
        let item = match literal {
            Literal::Text(_) | Literal::Pattern { .. } => Item::String,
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

    pub fn boolean(value: bool, span: Span) -> Term {
        Term::literal(Literal::Boolean(value), span)
    }

    pub fn empty(item: Item, span: Span) -> Term {
        Term::new(Form::Sequence(Vec::new()), item.times(Count::Optional), span)
    }

    pub fn variable(var: Var, ty: Type, span: Span) -> Term {
        Term::new(Form::Variable(var), ty, span)
    }

    /// The same value as another type that Rust holds alike.
    pub fn typed(mut self, item: Item) -> Term {
        self.ty.item = item;
        self
    }

    /// A call with this term as its first argument.
    pub fn call<const N: usize>(self, name: &'static str, others: [Term; N], ty: Type) -> Term {
        let span = self.span;
        Term::new(Form::Call(name, [self].into_iter().chain(others).collect()), ty, span)
    }

    fn inside(self, form: impl FnOnce(Box<Term>) -> Form, ty: Type) -> Term {
        let span = self.span;
        Term::new(form(self.into()), ty, span)
    }

    pub fn fold(self, name: &'static str, ty: Type) -> Term {
        self.inside(|input| Form::Fold(name, input), ty)
    }

    pub fn exists(self) -> Term {
        self.inside(Form::Exists, Item::Boolean.one())
    }

    pub fn negated(self) -> Term {
        self.call("not", [], Item::Boolean.one())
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

    pub fn take(self, count: usize) -> Term {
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
        if self.ty.ordered { self } else { self.fold("DocumentOrder", Type::NODES) }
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
        let loops = clauses.iter().map(count).max().unwrap_or(Count::One);
        let ty = Type {
            count: loops.max(result.ty.count),
            ordered: loops != Count::Many && result.ty.ordered,
            ..result.ty
        };
        Term::new(Form::Flwor(clauses, result.into()), ty, span)
    }
}
