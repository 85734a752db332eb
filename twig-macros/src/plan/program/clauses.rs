//! FLWOR: each `where` moves into the `for` that it tests, where it can become a join.

use twig_parser::Span;
use twig_parser::term::{Clause, Count, Form, Function, Term};

use super::anchors::is_climb;
use super::conjuncts::{Conjuncts, conjuncts};
use super::equalities::Equalities;
use super::{Binding, Planner, is_linear};

/// The largest test that has the values of `let` variables written into it.
const MAX_INLINED: usize = 400;

impl Planner {
    /// The outermost FLWOR, which gives its rows one at a time and so keeps the items of each inner `for`.
    pub(super) fn rows(&mut self, rows: Term) -> Term {
        let Form::Flwor(clauses, row) = rows.form else { return rows };
        let mut flat = Vec::new();
        clauses.into_iter().for_each(|clause| splice(clause, &mut flat));
        let mut planned = self.flwor(flat, *row, rows.span);
        if let Form::Flwor(clauses, _) = &mut planned.form {
            unfilter_first(clauses);
        }
        planned
    }

    pub(super) fn flwor(&mut self, mut written: Vec<Clause>, mut result: Term, span: Span) -> Term {
        for at in (0..written.len()).rev() {
            self.number_items(&mut written, at);
            inline_climb(&mut written, at, &mut result);
        }
        let mut clauses = Vec::new();
        for clause in written {
            let Clause::Where(test) = clause else {
                let again = if let Clause::OrderBy(_) = clause { sequences(&clauses) } else { Vec::new() };
                clauses.push(clause);
                clauses.extend(again);
                continue;
            };
            for test in conjuncts(test) {
                if !self.push_down(&mut clauses, &test) {
                    clauses.push(Clause::Where(test));
                }
            }
        }
        for at in (0..clauses.len()).rev() {
            let is_used = |var| {
                clauses[at + 1..].iter().flat_map(Clause::parts).chain([&result]).any(|term| term.uses(var))
            };
            if matches!(clauses[at], Clause::Let(var, _) if !is_used(var)) {
                clauses.remove(at);
            }
        }
        let outer = self.scope.len();
        for clause in &mut clauses {
            let level = clause.parts().into_iter().map(|part| self.level(part)).max().unwrap_or(0);
            let revisits = clause.parts().into_iter().any(|part| self.revisits(part));
            clause.parts_mut().into_iter().for_each(|part| *part = self.plan(part.take()));
            match *clause {
                Clause::For(var, position, ref items) => {
                    self.bind(var, items.ty.count, level, revisits);
                    let level = self.scope.last().map_or(0, |binding| binding.level);
                    self.scope.extend(position.map(|var| Binding { var, level, repeats: false, revisits }));
                }
                Clause::Let(var, _) => self.bind(var, Count::One, level, revisits),
                Clause::Where(_) | Clause::OrderBy(_) => {}
            }
        }
        let result = self.plan(result);
        self.scope.truncate(outer);
        Term::flwor(clauses, result, span)
    }

    /// `for $a at $i in A` as `let $all := A for $i in 1 to count($all) let $a := $all[$i]`, if a later `where`
    /// can then join its positions.
    fn number_items(&mut self, clauses: &mut Vec<Clause>, at: usize) {
        let (before, [Clause::For(var, Some(position), items), after @ ..]) = clauses.split_at(at) else {
            return;
        };
        let (var, position) = (*var, *position);
        let is_join = |test: &Term| [var, position].iter().any(|&var| Equalities::of(test, var).is_some());
        let tests = after
            .iter()
            .filter_map(|clause| if let Clause::Where(test) = clause { Some(test) } else { None });
        let is_inner = self.repeats_after(0) || before.iter().any(|clause| matches!(clause, Clause::For(..)));
        if !(is_inner
            && items.ty.count == Count::Many
            && is_linear(items)
            && tests.cloned().flat_map(conjuncts).any(|test| is_join(&test)))
        {
            return;
        }
        let (items, span, all_var) = (items.clone(), items.span, self.fresh());
        let all = Term::variable(all_var, items.ty, span);
        let positions = all.clone().call(Function::Positions, []);
        let index = Term::variable(position, positions.ty.each(), span).call(Function::Double, []);
        let item =
            all.call(Function::ItemAt, [index])
                .or(Term::function(Function::Placeholder, Vec::new(), span).typed(items.ty.item));
        clauses.splice(
            at..=at,
            [Clause::Let(all_var, items), Clause::For(position, None, positions), Clause::Let(var, item)],
        );
    }

    /// Makes `test` a filter on the items of the last `for` that it names, if that changes nothing.
    fn push_down(&mut self, clauses: &mut [Clause], test: &Term) -> bool {
        let (mut test, fails, mut inlined) = (test.clone(), test.can_fail(), false);
        for at in (0..clauses.len()).rev() {
            let (earlier, [clause, ..]) = clauses.split_at_mut(at) else { break };
            match *clause {
                Clause::Let(var, ref value) if test.uses(var) => {
                    let uses = test.variables().filter(|&used| used == var).count();
                    if value.can_fail() || test.terms().len() + uses * value.terms().len() > MAX_INLINED {
                        break;
                    }
                    test.replace(var, &|used| value.clone().typed(used.ty.item));
                    inlined = true;
                }
                Clause::For(var, None, ref mut items) if test.uses(var) && items.ty.count == Count::Many => {
                    let others = Equalities::of(&test, var).map(|found| found.others().cloned().collect());
                    let others = others.map(|others| Term::sequence(others, items.ty.item, test.span));
                    // Computing a `let` twice is worth it only for a join.
                    if inlined && others.as_ref().is_none_or(|others| others.variables().next().is_none()) {
                        break;
                    }
                    let source = Conjuncts::of(items.clone(), var).base;
                    if !fails
                        && self.fuel > 0
                        && others.is_some_and(|others| self.is_bound_before(earlier, &others, &source))
                    {
                        // Most of the nodes that `source` starts from may have no partner either.
                        self.push_down(earlier, &source.filter(var, test.clone()).exists());
                    }
                    *items = items.take().filter(var, test);
                    return true;
                }
                Clause::For(var, position, _)
                    if test.uses(var) || position.is_some_and(|var| test.uses(var)) =>
                {
                    break;
                }
                Clause::For(..) | Clause::Where(_) if fails => break,
                Clause::OrderBy(_) => break,
                _ => {}
            }
        }
        false
    }

    /// Whether `first` changes, but only in a loop around the last one that `second` depends on.
    fn is_bound_before(&self, clauses: &[Clause], first: &Term, second: &Term) -> bool {
        let last = |term: &Term| {
            clauses.iter().rposition(
                |clause| matches!(*clause, Clause::For(var, ..) | Clause::Let(var, _) if term.uses(var)),
            )
        };
        last(first) < last(second) && (last(first).is_some() || self.level(first) > 0)
    }
}

/// Writes `let $a := ancestor::a` into the terms after it, which then show their anchor.
fn inline_climb(clauses: &mut [Clause], at: usize, result: &mut Term) {
    if let [Clause::Let(var, value), after @ ..] = &mut clauses[at..]
        && value.ty.count == Count::Many
        && matches!(value.form, Form::Step(_))
        && is_climb(value)
    {
        let terms = after.iter_mut().flat_map(Clause::parts_mut).chain([result]);
        terms.for_each(|term| term.replace(*var, &|_| value.clone()));
    }
}

/// `for $a in (for $b in B return A)` as `for $b in B, $a in A`, unless its items may be kept and used again.
fn splice(clause: Clause, clauses: &mut Vec<Clause>) {
    let is_first = !clauses.iter().any(|clause| matches!(clause, Clause::For(..)));
    let sorts = |inner: &[Clause]| inner.iter().any(|clause| matches!(clause, Clause::OrderBy(_)));
    match clause {
        Clause::For(var, None, items) if is_first || !is_linear(&items) => match items.form {
            Form::Flwor(inner, result) if !sorts(&inner) => {
                inner
                    .into_iter()
                    .chain([Clause::For(var, None, *result)])
                    .for_each(|clause| splice(clause, clauses));
            }
            _ => clauses.push(Clause::For(var, None, items)),
        },
        other => clauses.push(other),
    }
}

/// Turns the filter of the first `for` back into a `where`, so that its input is read lazily.
fn unfilter_first(clauses: &mut Vec<Clause>) {
    let Some(at) = clauses.iter().position(|clause| matches!(clause, Clause::For(..))) else { return };
    if let Clause::For(var, None, Term { form: Form::Filter(input, tested, test), ty, span, .. }) =
        &mut clauses[at]
    {
        let again =
            (var != tested).then(|| Clause::For(*var, None, Term::variable(*tested, ty.each(), *span)));
        let parts = [Clause::For(*tested, None, input.take()), Clause::Where(test.take())];
        clauses.splice(at..=at, parts.into_iter().chain(again));
    }
}

/// The `let` clauses of sequences. `order by` does not keep one for each row: they are computed again after it.
fn sequences(clauses: &[Clause]) -> Vec<Clause> {
    let sorts = clauses
        .iter()
        .any(|clause| matches!(clause, Clause::For(_, _, items) if items.ty.count == Count::Many));
    let mut seen = std::collections::HashSet::new();
    let is_sequence = |clause: &&Clause| matches!(clause, Clause::Let(var, value) if sorts && value.ty.count == Count::Many && seen.insert(*var));
    clauses.iter().filter(is_sequence).cloned().collect()
}
