//! A filter as a sequence and the tests that must all hold.

use twig_parser::term::{Clause, Fold, Form, Function, Literal, Term, Var};

/// A sequence, and the tests of the filters around it, in order.
#[derive(Clone)]
pub(super) struct Conjuncts {
    pub base: Term,
    pub var: Var,
    pub tests: Vec<Term>,
}

impl Conjuncts {
    /// In each test, the item is `var`.
    pub fn of(term: Term, var: Var) -> Self {
        let Form::Filter(input, own, mut test) = term.form else {
            return Conjuncts { base: term, var, tests: Vec::new() };
        };
        test.rename(own, var);
        let mut all = Conjuncts::of(*input, var);
        all.tests.extend(conjuncts(*test));
        all
    }

    pub fn into_term(self) -> Term {
        if self.tests.is_empty() { self.base } else { self.base.filter(self.var, all(self.tests)) }
    }

    /// `(a | b)[test]` as `a[test] | b[test]`, and likewise for `(a, b)` and the left of `except`.
    pub fn spread(&self) -> Option<Term> {
        let filtered = |part: &Term| Conjuncts { base: part.clone(), ..self.clone() };
        let inside = |part: &Term| filtered(part).spread().unwrap_or_else(|| filtered(part).into_term());
        let mut term = self.base.clone();
        match &mut term.form {
            Form::Sequence(parts) => parts.iter_mut().for_each(|part| *part = inside(part)),
            Form::Call(Function::Sift, sides) => sides[0] = inside(&sides[0]),
            Form::Fold(Fold::DocumentOrder, inner) => **inner = filtered(inner).spread()?,
            Form::Flwor(clauses, result) if matches!(clauses[..], [Clause::Let(..)]) => {
                **result = filtered(result).spread()?;
            }
            _ => return None,
        }
        Some(term)
    }
}

/// The tests as one, with the text of them all.
pub(super) fn all(tests: Vec<Term>) -> Term {
    let span = tests.iter().map(|test| test.span).reduce(|a, b| a.to(b));
    Term::all(tests, span.unwrap_or_default())
}

pub(super) fn conjuncts(test: Term) -> Vec<Term> {
    match normal(test) {
        Term { form: Form::And(parts), .. } => parts.into_iter().flat_map(conjuncts).collect(),
        test => vec![test],
    }
}

/// The same test, which starts with `and` or `or` if it can. It computes the same parts in the same order.
pub(super) fn normal(test: Term) -> Term {
    let span = test.span;
    let negated = |parts: &[Term]| parts.iter().cloned().map(Term::negated).collect();
    let is = |term: &Term, value| term.form == Form::Literal(Literal::Boolean(value));
    match &test.form {
        Form::If(parts) if is(&parts[2], false) => Term::all(parts[..2].to_vec(), span),
        Form::If(parts) if is(&parts[2], true) => {
            Term::any(vec![parts[0].clone().negated(), parts[1].clone()], span)
        }
        Form::Call(Function::Not, inner) => match normal(inner[0].clone()).form {
            Form::Call(Function::Not, mut twice) => normal(twice.remove(0)),
            Form::Or(parts) => Term::all(negated(&parts), span),
            Form::And(parts) => Term::any(negated(&parts), span),
            _ => test,
        },
        _ => test,
    }
}
