//! Predicates: those that are the same for every context node go on their step, and a comparison with a
//! value from a loop becomes a join.

use twig_parser::syntax::Axis;
use twig_parser::term::{Count, Fold, Form, Guard, Item, Join, Term, Type, Var};
use twig_parser::tpq::{Comparison, Kind};

use super::conjuncts::{Conjuncts, all};
use super::equalities::Equalities;
use super::{Planner, is_linear};

/// The tests of a filter, by what a table that is built at some level can do with them.
#[derive(Default)]
struct Sorted {
    /// Those that depend on nothing that changes after that level.
    steady: Vec<Term>,
    keyed: Vec<Equalities>,
    /// All up to the last of those, if one of those can fail.
    recheck: Option<Term>,
    others: Vec<Term>,
}

/// The one of `values` that decides whether some of them compares so with another.
pub(super) fn decisive(values: Term, comparison: Comparison) -> Term {
    values.fold(if matches!(comparison, Comparison::Lt | Comparison::Le) {
        Fold::Lowest
    } else {
        Fold::Highest
    })
}

/// A `<` or its like between the doubles of an item and others, as that and the two sides.
fn range(test: &Term, var: Var) -> Option<(Comparison, Term, Term)> {
    let Form::Compare(comparison, sides) = &test.form else { return None };
    let (comparison, [own, other]) = match sides[0].uses(var) {
        true => (*comparison, [&sides[0], &sides[1]]),
        false => (comparison.mirrored(), [&sides[1], &sides[0]]),
    };
    let is_order =
        !matches!(comparison, Comparison::Eq | Comparison::Ne) && sides[1].ty.item.held_as() == Item::Double;
    (is_order && own.uses(var) && !other.uses(var)).then(|| (comparison, own.clone(), other.clone()))
}

impl Planner {
    pub(super) fn filter(&mut self, term: Term) -> Term {
        let (ty, span) = (term.ty, term.span);
        let Form::Filter(_, var, _) = term.form else { return term };
        let mut parts = Conjuncts::of(term, var);
        let (level, revisits) = (self.level(&parts.base), self.revisits(&parts.base));
        if let Some(spread) = self.spread(&parts) {
            return Term { ty, span, ..self.rewrite(spread) };
        }
        if !(self.guard(&mut parts) || self.hash_join(&mut parts) || self.range_join(&mut parts)) {
            self.narrow_contexts(&mut parts);
            // The first tests may leave the loop together with the sequence.
            let steady = parts.tests.iter().take_while(|test| self.level(test) <= level).count();
            let steady = parts
                .tests
                .drain(..if self.repeats_after(level) && steady < parts.tests.len() { steady } else { 0 });
            parts.base =
                self.plan(Conjuncts { base: parts.base.take(), var, tests: steady.collect() }.into_term());
        }
        if !parts.tests.is_empty() {
            self.bind(var, parts.base.ty.count, level, revisits);
            parts.tests = vec![self.plan(all(parts.tests))];
            self.scope.pop();
        }
        let planned = parts.into_term();
        Term { ty: Type { count: ty.count, ..planned.ty }, span, ..planned }
    }

    /// Whether an index of single nodes could search for the test.
    pub(super) fn is_key(&self, test: &Term, var: Var) -> bool {
        self.level(test) > 0
            && Equalities::of(test, var).is_some_and(|found| found.owns().all(|own| self.level(own) == 0))
    }

    /// Whether the items are found afresh in a loop, and a key could tell the few that pass.
    pub(super) fn wants_search(&self, Conjuncts { base, var, tests }: &Conjuncts) -> bool {
        self.fuel > 0
            && !self.repeats_after(self.level(base))
            && !base.stays_inside()
            && tests.iter().any(|test| self.is_key(test, *var))
    }

    /// The filter on each part of a union, whose steps can then be searched.
    pub(super) fn spread(&self, parts: &Conjuncts) -> Option<Term> {
        let is_safe = || !parts.tests.iter().any(Term::can_fail) || parts.base.united().is_some();
        (self.wants_search(parts) && parts.base.ty.count == Count::Many && is_safe())
            .then(|| parts.spread())?
    }

    /// `preceding::a/b[. = $x]` as `preceding::a[b[. = $x]]/b[. = $x]`, whose first step can be searched.
    fn narrow_contexts(&mut self, parts: &mut Conjuncts) {
        if self.wants_search(parts)
            && let Some(contexts) = self.passing_contexts(parts.clone())
            && let Form::Step(step) = &mut parts.base.form
        {
            step.from = contexts;
        }
    }

    /// For a filtered step from many nodes: those of them from which it finds some.
    pub(super) fn passing_contexts(&mut self, mut parts: Conjuncts) -> Option<Term> {
        let Form::Step(step) = &mut parts.base.form else { return None };
        (step.from.ty.count == Count::Many).then_some(())?;
        let context = self.fresh();
        let contexts = step.from.take();
        let base = Term::variable(context, Item::Node.one(), contexts.span).step(
            step.axis,
            step.test.clone(),
            step.span,
        );
        Some(contexts.filter(context, Conjuncts { base, ..parts }.into_term().exists()))
    }

    /// Sorts the tests up to the first that can fail and is of no use: nothing after that may run before it.
    fn sort(&self, tests: &[Term], var: Var, level: usize) -> Sorted {
        let (mut sorted, mut is_stopped, mut can_fail, mut used) =
            (Sorted::default(), self.fuel == 0, false, 0);
        for (at, test) in tests.iter().enumerate() {
            let keyed =
                || Equalities::of(test, var).filter(|found| found.owns().all(|own| self.level(own) <= level));
            if !is_stopped && self.level(test) <= level {
                // The table computes these before any keys. Where that could show, the test is a key too.
                match sorted.keyed.is_empty() || !(can_fail || test.can_fail()) {
                    true => sorted.steady.push(test.clone()),
                    false => sorted.keyed.push(Equalities::whole(test, var)),
                }
            } else if !is_stopped
                && let Some(keyed) = keyed().filter(|keyed| keyed.is_exact || keyed.fails_as(test))
            {
                sorted.others.extend((!keyed.is_exact).then(|| test.clone()));
                sorted.keyed.push(keyed);
            } else {
                is_stopped |= test.can_fail();
                sorted.others.push(test.clone());
                continue;
            }
            (can_fail, used) = (can_fail || test.can_fail(), at + 1);
        }
        Sorted { recheck: can_fail.then(|| all(tests[..used].to_vec())), ..sorted }
    }

    /// Plans the sorted tests for a table that is built at `level`, and leaves the others in `tests`.
    fn plan_guard(
        &mut self,
        sorted: Sorted,
        Conjuncts { var, tests, .. }: &mut Conjuncts,
        level: usize,
    ) -> Guard {
        let (Sorted { steady, keyed, recheck, others }, var) = (sorted, *var);
        let own =
            |planner: &mut Self, term| planner.outside(level, |planner| planner.plan_for_each(var, term));
        let keys = keyed.into_iter().flat_map(Equalities::into_keys);
        let keys = keys.map(|[keys, wanted]| [own(self, keys), self.plan(wanted)]).collect();
        *tests = others;
        Guard {
            var,
            test: own(self, all(steady)),
            keys,
            recheck: recheck.map(|test| self.plan_for_each(var, test)),
        }
    }

    /// Puts tests on a step from one node, and plans that step.
    fn guard(&mut self, parts: &mut Conjuncts) -> bool {
        let Form::Step(step) = &parts.base.form else { return false };
        let level = self.level(&step.from);
        if step.from.ty.count == Count::Many
            || parts.base.ty.count != Count::Many
            || level == 0
            || !self.repeats_after(0)
        {
            return false;
        }
        // The children of each node in turn are read once in all.
        let is_local = (step.axis == Axis::Child
            || step.test.kind == Kind::Attribute && step.axis != Axis::Descendant)
            && !self.revisits(&step.from)
            && matches!(step.from.form, Form::Variable(_));
        let sorted = self.sort(&parts.tests, parts.var, 0);
        if sorted.keyed.is_empty() && (is_local || sorted.steady.is_empty()) {
            return false;
        }
        let guard = self.plan_guard(sorted, parts, 0);
        if let Form::Step(step) = &mut parts.base.form {
            (step.guard, step.from) = (Some(guard), self.plan(step.from.take()));
        }
        true
    }

    /// Where a table of the sequence, with these values of its items, is built: once for each anchor, or else
    /// at a level after which the test changes.
    fn place<'t>(
        &self,
        base: &'t Term,
        owns: impl Iterator<Item = &'t Term>,
        test: &Term,
    ) -> Option<(usize, Option<Term>)> {
        (base.ty.count == Count::Many && is_linear(base)).then_some(())?;
        let own = owns.map(|own| self.level(own)).max().unwrap_or(0);
        let level = own.max(self.level_to_keep(base));
        match self.anchor(base).filter(|_| own == 0 && self.level(test) > 0) {
            Some(anchor) => Some((0, Some(anchor))),
            None => (self.level(test) > level && self.repeats_after(level)).then_some((level, None)),
        }
    }

    /// Makes a join of the sequence and all its equalities, and plans it.
    fn hash_join(&mut self, parts: &mut Conjuncts) -> bool {
        let places = parts.tests.iter().filter_map(|test| {
            let found = Equalities::of(test, parts.var)?;
            self.place(&parts.base, found.owns(), test)
        });
        let Some((level, anchor)) = places.min_by_key(|place| place.0) else {
            return false;
        };
        // The first tests run on the same items either way, so they may fail.
        let leading = parts.tests.iter().take_while(|test| self.level(test) <= level).count();
        let sorted = self.sort(&parts.tests[leading..], parts.var, level);
        if sorted.keyed.is_empty() {
            return false;
        }
        let leading = parts.tests[..leading].to_vec();
        let guard = self.plan_guard(sorted, parts, level);
        self.join(parts, leading, (level, anchor), Comparison::Eq, guard);
        true
    }

    /// The same for the first `<` or its like.
    fn range_join(&mut self, parts: &mut Conjuncts) -> bool {
        let (var, outer) = (parts.var, self.level(&parts.base));
        // The first tests, which do not depend on the loop, run on the same items either way, and so does the next.
        let leading = parts.tests.iter().take_while(|test| self.level(test) <= outer).count();
        let safe = leading + parts.tests[leading..].iter().take_while(|test| !test.can_fail()).count();
        let found = parts.tests.iter().take(safe.max(leading + 1)).enumerate().find_map(|(at, test)| {
            let (comparison, own, other) = range(test, var)?;
            let place = self
                .place(&parts.base, [&own].into_iter(), test)
                .filter(|place| place.1.is_none() || !parts.tests[..=at].iter().any(Term::can_fail))?;
            Some((at, comparison, place, [decisive(own, comparison), decisive(other, comparison.mirrored())]))
        });
        let Some((joined, comparison, (level, anchor), [own, other])) = found else { return false };
        let (mut steady, mut others) = (Vec::new(), Vec::new());
        for (at, test) in parts.tests.drain(..).enumerate().filter(|(at, _)| *at != joined) {
            let is_steady = at < safe && self.level(&test) <= level && (anchor.is_none() || !test.can_fail());
            if is_steady { &mut steady } else { &mut others }.push(test);
        }
        parts.tests = others;
        let keys = vec![[self.outside(level, |planner| planner.plan_for_each(var, own)), self.plan(other)]];
        self.join(
            parts,
            steady,
            (level, anchor),
            comparison,
            Guard { var, test: all(Vec::new()), keys, recheck: None },
        );
        true
    }

    /// Puts a join on the items that pass `tests` in the place of the sequence.
    fn join(
        &mut self,
        parts: &mut Conjuncts,
        tests: Vec<Term>,
        (level, anchor): (usize, Option<Term>),
        comparison: Comparison,
        guard: Guard,
    ) {
        let (ty, span) = (parts.base.ty.part(), parts.base.span);
        let input = Conjuncts { base: parts.base.take(), var: parts.var, tests }.into_term();
        let (input, anchor) =
            (self.outside(level, |planner| planner.plan(input)), anchor.map(|anchor| self.rewrite(anchor)));
        parts.base = Term::new(
            Form::Join(Join { input, home: self.home(level), anchor, comparison, guard }.into()),
            ty,
            span,
        );
    }
}
