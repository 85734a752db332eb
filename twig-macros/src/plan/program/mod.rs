//! The plan of a query that is more than one twig. Its twigs get the paper's plans. Around them, what does
//! not depend on a loop leaves it, and a test that does becomes a join where it can.

mod anchors;
mod clauses;
mod comparisons;
mod conjuncts;
mod equalities;
mod filters;
mod number;
mod print;

use std::collections::BTreeMap;

use twig_parser::term::{
    CANDIDATE, Clause, Count, Form, Function, LAST, POSITION, Program, START, Term, Type, Var,
};
use twig_parser::tpq::{Comparison, Edge, Path};

use super::{Planned, Strategy};
pub use print::print;

/// Plans the terms, and gives the plans of the twigs among them by the number of their first operator.
pub fn plan(program: &mut Program, strategy: Strategy) -> BTreeMap<usize, Planned> {
    let mut planner = Planner::new(&[], &program.rows);
    program.rows = planner.prepared(program.rows.take());
    program.rows = planner.rows(program.rows.take());
    number::number(&mut program.rows, &program.names, strategy)
}

/// The same for an expression of a unit. What does not depend on its node is computed once for a document.
pub fn plan_at_each_node(term: &mut Term) -> BTreeMap<usize, Planned> {
    let mut planner = Planner::new(&[START, CANDIDATE, POSITION], term);
    *term = planner.prepared(term.take());
    // Alone, a twig may do without the tree that has text nodes, which is worth more than keeping a plain path.
    let is_plain =
        |path: &Path| path.nodes.iter().all(|node| node.predicates.is_empty() && node.axis == Edge::Child);
    if !matches!(&term.form, Form::Twig(tpq) if tpq.only_path().is_some_and(is_plain)) {
        *term = planner.plan(term.take());
    }
    number::number(term, &[], Strategy::Binary)
}

/// Plans the test of a twig's filter. Each of its inputs is then read at most once for a candidate.
pub fn plan_test(test: Term) -> Term {
    Planner::new(&[CANDIDATE, POSITION, LAST], &test).plan(test)
}

/// How many times its size a query may grow by copies of its tests.
const FUEL: usize = 20;

/// A variable in scope.
struct Binding {
    var: Var,
    /// How many bindings, from the outermost, its value depends on.
    level: usize,
    /// Whether what follows it runs for each of many items.
    repeats: bool,
    /// Whether it can be the same node again and again.
    revisits: bool,
}

struct Planner {
    scope: Vec<Binding>,
    variables: usize,
    /// The size of the scope at which a term has been given its anchor, which its parts then need not have.
    anchored: Option<usize>,
    /// The terms that may still be planned before the rules that copy a test stop. Nested copies multiply.
    fuel: usize,
    /// Whether what is at level 0 is kept in the document.
    is_in_unit: bool,
}

impl Planner {
    /// For a term that is computed once, or else at each of many nodes, which `variables` describe.
    fn new(variables: &[Var], term: &Term) -> Self {
        let binding = |(at, &var)| Binding { var, level: 1, repeats: at == 0, revisits: false };
        Planner {
            scope: variables.iter().enumerate().map(binding).collect(),
            variables: term.next_variable(),
            anchored: None,
            is_in_unit: variables.contains(&START),
            fuel: FUEL * (100 + term.terms().len()),
        }
    }

    /// The same term in the forms that the other rules look for.
    fn prepared(&mut self, mut term: Term) -> Term {
        term.parts_mut().into_iter().for_each(|part| *part = self.prepared(part.take()));
        match term.form {
            Form::Reverse(items) if walks(&items) => turned(*items),
            // `a except .` as `a[not(. is $x)]`, which leaves the step of `a` in sight.
            Form::Call(Function::Sift, ref sides)
                if sides[1].alone().ty.count != Count::Many && !sides[1].can_fail() =>
            {
                let var = self.fresh();
                let same = Term::variable(var, term.ty.each(), term.span)
                    .compare(Comparison::Eq, sides[1].alone().clone());
                let test = if sides[2] == Term::boolean(true, sides[2].span) { same } else { same.negated() };
                sides[0].clone().filter(var, test)
            }
            _ => term,
        }
    }

    fn fresh(&mut self) -> Var {
        self.variables += 1;
        self.variables - 1
    }

    /// How many bindings, from the outermost, the term depends on. At level 0 it never changes.
    fn level(&self, term: &Term) -> usize {
        term.variables().filter_map(|var| Some(self.binding(var)?.level)).max().unwrap_or(0)
    }

    /// A string borrows from the document, which so cannot keep it. A copy could be far larger than its source.
    fn is_for_one_run(&self, term: &Term) -> bool {
        self.is_in_unit && term.ty.item.is_text()
    }

    fn level_to_keep(&self, term: &Term) -> usize {
        self.level(term).max(self.is_for_one_run(term).into())
    }

    fn binding(&self, var: Var) -> Option<&Binding> {
        self.scope.iter().rev().find(|binding| binding.var == var)
    }

    /// Whether a loop around the term can make it give the same node again, other than inside nested nodes.
    fn revisits(&self, term: &Term) -> bool {
        let is_revisited = |var| self.binding(var).is_some_and(|binding| binding.revisits);
        self.repeats_after(self.level(term))
            || (self.repeats_after(0) && (!term.stays_inside() || term.variables().any(is_revisited)))
    }

    /// Whether a term of this level would be computed again with the same value.
    fn repeats_after(&self, level: usize) -> bool {
        self.scope[level..].iter().any(|binding| binding.repeats)
    }

    fn home(&self, level: usize) -> Option<Var> {
        level.checked_sub(1).map(|at| self.scope[at].var)
    }

    /// Binds `var` to each item of a sequence of this level.
    fn bind(&mut self, var: Var, count: Count, level: usize, revisits: bool) {
        let repeats = count == Count::Many;
        self.scope.push(Binding {
            var,
            level: if repeats { self.scope.len() + 1 } else { level },
            repeats,
            revisits,
        });
    }

    /// Plans a term in which `var` is each of many items.
    fn plan_for_each(&mut self, var: Var, term: Term) -> Term {
        self.bind(var, Count::Many, 0, false);
        let planned = self.plan(term);
        self.scope.pop();
        planned
    }

    /// Plans what runs only once for each binding of this level.
    fn outside<T>(&mut self, level: usize, plan: impl FnOnce(&mut Self) -> T) -> T {
        let repeats: Vec<_> =
            self.scope[level..].iter_mut().map(|binding| std::mem::take(&mut binding.repeats)).collect();
        let planned = plan(self);
        self.scope[level..].iter_mut().zip(repeats).for_each(|(binding, repeats)| binding.repeats = repeats);
        planned
    }

    fn plan(&mut self, term: Term) -> Term {
        let (ty, span) = (term.ty, term.span);
        self.fuel = self.fuel.saturating_sub(1);
        if is_trivial(&term) || !is_linear(&term) {
            return self.rewrite(term);
        }
        let level = self.level_to_keep(&term);
        if self.repeats_after(level) {
            let once = self.outside(level, |planner| planner.rewrite(term));
            return Term::new(Form::Once(self.home(level), once.into()), ty, span);
        }
        match (anchors::is_costly(&term) && self.anchored != Some(self.scope.len()))
            .then(|| self.anchor(&term))
            .flatten()
        {
            Some(anchor) => {
                let outer = self.anchored.replace(self.scope.len());
                let parts = [self.rewrite(anchor), self.rewrite(term)];
                self.anchored = outer;
                Term::new(Form::OnceFor(parts.into()), ty, span)
            }
            None => self.rewrite(term),
        }
    }

    fn rewrite(&mut self, mut term: Term) -> Term {
        let (ty, span) = (term.ty, term.span);
        match term.form {
            Form::Filter(..) => self.filter(term),
            Form::Flwor(clauses, result) => Term { ty, ..self.flwor(clauses, *result, span) },
            Form::Exists(items) => self.exists(*items),
            Form::Compare(comparison, sides) => self.compare(comparison, *sides),
            Form::Count(items) => self.count(outward(*items)),
            // From the root, a step that is read to its end is better off with the lists of a semi-join.
            Form::Step(ref mut step)
                if matches!(step.from.form, Form::Root) && ty.count == Count::Many && !step.backward =>
            {
                step.from = Term::new(Form::Sequence(vec![step.from.take()]), Type::NODES, span);
                term
            }
            Form::Nth(ref items, _) | Form::Take(ref items, _) if is_from_root(items) => term,
            Form::Reverse(items) if walks(&items) => self.rewrite(turned(*items)),
            _ => {
                self.plan_parts(&mut term);
                term
            }
        }
    }

    fn plan_parts(&mut self, term: &mut Term) {
        for part in term.parts_mut() {
            *part = self.plan(part.take());
        }
    }
}

/// Whether computing it costs no more than keeping it.
fn is_trivial(term: &Term) -> bool {
    match &term.form {
        Form::Literal(_) | Form::Variable(_) | Form::Parameter(_) | Form::Root | Form::Row(_) => true,
        Form::Sequence(parts) | Form::And(parts) => parts.len() <= 1 && parts.iter().all(is_trivial),
        _ => false,
    }
}

/// Whether it has no more items than the document has nodes or characters, so that it may be kept.
fn is_linear(term: &Term) -> bool {
    let Form::Flwor(clauses, result) = &term.form else { return true };
    let sources = clauses
        .iter()
        .filter_map(|clause| if let Clause::For(_, _, items) = clause { Some(items) } else { None });
    let loops: Vec<_> = sources.chain([&**result]).filter(|items| items.ty.count == Count::Many).collect();
    loops.len() <= 1 && loops.into_iter().all(is_linear)
}

/// Whether it is a step from one node, which can be walked in either direction.
fn walks(term: &Term) -> bool {
    match &term.form {
        Form::Step(step) => step.from.ty.count != Count::Many,
        Form::Filter(input, ..) | Form::Reverse(input) => walks(input),
        _ => false,
    }
}

/// What [`walks`], in the other direction.
fn turned(mut term: Term) -> Term {
    match term.form {
        Form::Reverse(input) => return *input,
        Form::Step(ref mut step) => step.backward = !step.backward,
        Form::Filter(ref mut input, ..) => **input = turned(input.take()),
        _ => {}
    }
    term.ty.ordered = false;
    term
}

/// For items whose order does not matter: a walk goes from the nearest node on.
fn outward(term: Term) -> Term {
    fn is_inward(term: &Term) -> bool {
        match &term.form {
            Form::Step(step) => step.axis.is_reverse() != step.backward,
            Form::Filter(input, ..) => is_inward(input),
            _ => false,
        }
    }
    if walks(&term) && is_inward(&term) { turned(term) } else { term }
}

fn is_from_root(term: &Term) -> bool {
    matches!(&term.form, Form::Step(step) if matches!(step.from.form, Form::Root))
}
