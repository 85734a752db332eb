//! Predicates: those that are the same for every context node go on their step, and a comparison with a
//! value from a loop becomes a join.

use twig_parser::syntax::Axis;
use twig_parser::term::{Clause, Count, Fold, Form, Guard, Item, Join, Literal, Term, Type, Var};
use twig_parser::tpq::{Comparison, Kind};

use super::{Planner, is_linear};

/// A sequence, and the tests of the filters around it, in order.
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
        let span = self.tests.iter().map(|test| test.span).reduce(|a, b| a.to(b));
        match span {
            Some(span) => self.base.filter(self.var, Term::all(self.tests, span)),
            None => self.base,
        }
    }
}

pub(super) fn conjuncts(test: Term) -> Vec<Term> {
    if let Form::And(parts) = test.form {
        parts.into_iter().flat_map(conjuncts).collect()
    } else {
        vec![test]
    }
}

/// A test as a comparison of an item's own values with others.
pub(super) struct Correlation {
    pub comparison: Comparison,
    pub own: Term,
    pub other: Term,
}

/// The test as a [`Correlation`] that a join can run, where the item is `var`.
pub(super) fn correlation(test: &Term, var: Var) -> Option<Correlation> {
    let inner = match &test.form {
        Form::Compare(comparison, sides) => {
            let (comparison, [own, other]) = match sides[0].uses(var) {
                true => (*comparison, [&sides[0], &sides[1]]),
                false => (comparison.mirrored(), [&sides[1], &sides[0]]),
            };
            let has_keys = match (comparison, sides[1].ty.item) {
                (Comparison::Ne, _) | (_, Item::Node | Item::Parameter) => false,
                (Comparison::Eq, _) => true,
                (_, item) => matches!(item, Item::Double | Item::Fraction),
            };
            let is_parted = own.uses(var) && !other.uses(var);
            return (has_keys && is_parted).then(|| Correlation {
                comparison,
                own: own.clone(),
                other: other.clone(),
            });
        }
        Form::Exists(inner) => inner,
        _ => return None,
    };
    // `b[@k = $x]` holds where `b/@k = $x` does, and so does `some $b in b satisfies $b/@k = $x`.
    let Conjuncts { base, var: item, mut tests } = match &inner.form {
        Form::Filter(_, item, _) => Conjuncts::of((**inner).clone(), *item),
        Form::Flwor(clauses, result) if result.ty.count == Count::One => match &clauses[..] {
            [Clause::For(item, None, items), Clause::Where(test)] => {
                Conjuncts::of(items.clone().filter(*item, test.clone()), *item)
            }
            _ => return None,
        },
        _ => return None,
    };
    let is_outer = |found: &Correlation| !found.other.uses(var) && found.other.variables().next().is_some();
    let (at, found) = tests
        .iter()
        .enumerate()
        .find_map(|(at, test)| Some((at, correlation(test, item).filter(is_outer)?)))?;
    tests.remove(at);
    let own = Conjuncts { base, var: item, tests }.into_term().each(item, found.own);
    Some(Correlation { own, ..found }).filter(|found| found.own.uses(var) && !test.can_fail())
}

pub(super) fn keys(values: Term) -> Term {
    values.fold(Fold::KeysOf)
}

/// The one of `values` that decides whether some of them compares so with another.
pub(super) fn decisive(values: Term, comparison: Comparison) -> Term {
    values.fold(if matches!(comparison, Comparison::Lt | Comparison::Le) {
        Fold::Lowest
    } else {
        Fold::Highest
    })
}

impl Planner {
    pub(super) fn filter(&mut self, term: Term) -> Term {
        let (ty, span) = (term.ty, term.span);
        let Form::Filter(_, var, _) = term.form else { return term };
        let mut parts = Conjuncts::of(term, var);
        let level = self.level(&parts.base);
        if !(self.guard(&mut parts) || self.join(&mut parts)) {
            // The first tests may leave the loop together with the sequence.
            let steady = parts.tests.iter().take_while(|test| self.level(test) <= level).count();
            let steady = parts
                .tests
                .drain(..if self.repeats_after(level) && steady < parts.tests.len() { steady } else { 0 });
            parts.base =
                self.plan(Conjuncts { base: parts.base.take(), var, tests: steady.collect() }.into_term());
        }
        if !parts.tests.is_empty() {
            let span = parts.tests.iter().fold(parts.tests[0].span, |span, test| span.to(test.span));
            self.bind(var, parts.base.ty.count, level);
            parts.tests = vec![self.plan(Term::all(parts.tests, span))];
            self.scope.pop();
        }
        let planned = parts.into_term();
        Term { ty: Type { count: ty.count, ..planned.ty }, span, ..planned }
    }

    /// Puts tests on a step from one node, and plans that step.
    fn guard(&mut self, Conjuncts { base, var, tests }: &mut Conjuncts) -> bool {
        let Form::Step(step) = &mut base.form else { return false };
        let level = self.level(&step.from);
        if step.from.ty.count == Count::Many
            || base.ty.count != Count::Many
            || level == 0
            || !self.repeats_after(0)
        {
            return false;
        }
        let safe = tests.iter().position(Term::can_fail).unwrap_or(tests.len());
        let is_key = |found: &Correlation| {
            found.comparison == Comparison::Eq && self.level(&found.own) == 0 && self.level(&found.other) > 0
        };
        let found: Vec<_> =
            (0..safe).filter_map(|at| Some((at, correlation(&tests[at], *var).filter(is_key)?))).collect();
        // The children of each node in turn are read once in all. And a hash table can choose among several keys.
        let is_local = (step.axis == Axis::Child
            || step.test.kind == Kind::Attribute && step.axis != Axis::Descendant)
            && matches!(step.from.form, Form::Variable(_));
        let can_leave = self.repeats_after(level);
        if (found.is_empty() && is_local && !can_leave) || (found.len() > 1 && can_leave) {
            return false;
        }
        let (keyed, found) = found.into_iter().next().unzip();
        let (mut steady, mut others) = (Vec::new(), Vec::new());
        for (at, test) in tests.drain(..).enumerate().filter(|(at, _)| Some(*at) != keyed) {
            if at < safe && self.level(&test) == 0 { &mut steady } else { &mut others }.push(test);
        }
        *tests = others;
        if steady.is_empty() && found.is_none() {
            return false;
        }
        let span = steady.iter().map(|test| test.span).reduce(|a, b| a.to(b));
        let test =
            span.map_or(Term::literal(Literal::Boolean(true), base.span), |span| Term::all(steady, span));
        let key = found.map(|found| [self.plan_for_each(*var, found.own), self.plan(keys(found.other))]);
        step.guard = Some(Guard { var: *var, test: self.plan_for_each(*var, test), key });
        step.from = self.plan(step.from.take());
        true
    }

    /// Makes a join of the sequence and some tests, and plans it.
    fn join(&mut self, Conjuncts { base, var, tests }: &mut Conjuncts) -> bool {
        let (outer, var) = (self.level(base), *var);
        // The first tests, which do not depend on the loop, run on the same items either way, and so does the next.
        let leading = tests.iter().take_while(|test| self.level(test) <= outer).count();
        let safe = leading + tests[leading..].iter().take_while(|test| !test.can_fail()).count();
        let usable = safe.max(leading + 1);
        let candidate = |(at, test)| {
            let found = correlation(test, var)?;
            let level = outer.max(self.level(&found.own));
            (self.level(&found.other) > level && self.repeats_after(level)).then_some((at, level, found))
        };
        let mut found: Vec<_> = tests.iter().take(usable).enumerate().filter_map(candidate).collect();
        found.sort_by_key(|(_, level, found)| (found.comparison != Comparison::Eq, *level));
        let Some(&(first, level, Correlation { comparison, .. })) = found.first() else { return false };
        if base.ty.count != Count::Many || !is_linear(base) {
            return false;
        }
        found.retain(|other| other.0 == first || (other.1, other.2.comparison) == (level, Comparison::Eq));
        let (mut steady, mut others) = (Vec::new(), Vec::new());
        for (at, test) in tests.drain(..).enumerate().filter(|(at, _)| *at != first || found.len() > 1) {
            if at < safe && self.level(&test) <= level { &mut steady } else { &mut others }.push(test);
        }
        *tests = others;
        let (ty, span) = (base.ty.part(), base.span);
        let input = Conjuncts { base: base.take(), var, tests: steady }.into_term();
        let input = self.outside(level, |planner| planner.plan(input));
        let key = |(.., Correlation { own, other, .. }): (usize, usize, Correlation)| {
            let (own, other) = match comparison {
                Comparison::Eq => (own, keys(other)),
                _ => (decisive(own, comparison), decisive(other, comparison.mirrored())),
            };
            [self.outside(level, |planner| planner.plan_for_each(var, own)), self.plan(other)]
        };
        let keys = found.into_iter().map(key).collect();
        *base = Term::new(
            Form::Join(Join { input, home: self.home(level), var, comparison, keys }.into()),
            ty,
            span,
        );
        true
    }
}
