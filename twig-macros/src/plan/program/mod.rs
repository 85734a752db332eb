//! The plan of a query that is more than one twig. Its twigs get the paper's plans. Around them, what does
//! not depend on a loop leaves it, and a test that does becomes a join where it can.

mod clauses;
mod comparisons;
mod filters;
mod number;
mod print;

use std::collections::BTreeMap;

use twig_parser::syntax::Axis;
use twig_parser::term::{
    CANDIDATE, Clause, Count, Form, Item, LAST, POSITION, Program, Step, Term, Type, Var,
};
use twig_parser::tpq::{Kind, NameTest};

use super::{Planned, Strategy};
pub use print::print;

/// Plans the terms, and gives the plans of the twigs among them by the number of their first operator.
pub fn plan(program: &mut Program, strategy: Strategy) -> BTreeMap<usize, Planned> {
    let mut planner = Planner { scope: Vec::new(), variables: program.rows.next_variable() };
    program.rows = planner.rows(program.rows.take());
    number::number(&mut program.rows, &program.names, strategy)
}

/// The same for an expression of a unit.
pub fn plan_at_each_node(term: &mut Term) -> BTreeMap<usize, Planned> {
    *term = Planner { scope: Vec::new(), variables: term.next_variable() }.plan(term.take());
    number::number(term, &[], Strategy::Binary)
}

/// Plans the test of a twig's filter. Each of its inputs is then read at most once for a candidate.
pub fn plan_test(test: Term) -> Term {
    let scope = [CANDIDATE, POSITION, LAST].map(|var| Binding { var, level: 1, repeats: var == CANDIDATE });
    Planner { scope: scope.into(), variables: test.next_variable() }.plan(test)
}

/// A variable in scope.
struct Binding {
    var: Var,
    /// How many bindings, from the outermost, its value depends on.
    level: usize,
    /// Whether what follows it runs for each of many items.
    repeats: bool,
}

struct Planner {
    scope: Vec<Binding>,
    variables: usize,
}

impl Planner {
    fn fresh(&mut self) -> Var {
        self.variables += 1;
        self.variables - 1
    }

    /// How many bindings, from the outermost, the term depends on. At level 0 it never changes.
    fn level(&self, term: &Term) -> usize {
        let level =
            |var| self.scope.iter().rev().find(|binding| binding.var == var).map(|binding| binding.level);
        term.variables().filter_map(level).max().unwrap_or(0)
    }

    /// Whether a term of this level would be computed again with the same value.
    fn repeats_after(&self, level: usize) -> bool {
        self.scope[level..].iter().any(|binding| binding.repeats)
    }

    fn home(&self, level: usize) -> Option<Var> {
        level.checked_sub(1).map(|at| self.scope[at].var)
    }

    /// Binds `var` to each item of a sequence of this level.
    fn bind(&mut self, var: Var, count: Count, level: usize) {
        let repeats = count == Count::Many;
        self.scope.push(Binding { var, level: if repeats { self.scope.len() + 1 } else { level }, repeats });
    }

    /// Plans a term in which `var` is each of many items.
    fn plan_for_each(&mut self, var: Var, term: Term) -> Term {
        self.bind(var, Count::Many, 0);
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
        if is_trivial(&term) || !is_linear(&term) {
            return self.rewrite(term);
        }
        let level = self.level(&term);
        if self.repeats_after(level) {
            let once = self.outside(level, |planner| planner.rewrite(term));
            return Term::new(Form::Once(self.home(level), once.into()), ty, span);
        }
        match self.shared_parent(&term, level) {
            Some(parent) => Term::new(Form::OnceFor([parent, self.rewrite(term)].into()), ty, span),
            None => self.rewrite(term),
        }
    }

    /// For an aggregate such as `sum(../a)`, which is the same for all siblings: their parent.
    fn shared_parent(&self, term: &Term, level: usize) -> Option<Term> {
        let var = self.home(level).filter(|_| matches!(term.form, Form::Count(_) | Form::Fold(..)))?;
        let is_var = |term: &Term| term.is(var);
        let parents = term.terms().into_iter().filter_map(|term| match &term.form {
            Form::Step(step) if step.axis == Axis::Parent && is_var(&step.from) => Some(step),
            _ => None,
        });
        let parents: Vec<_> = parents.collect();
        let changing = term
            .terms()
            .into_iter()
            .filter(|term| matches!(term.form, Form::Variable(_)) && self.level(term) > 0);
        let step = Step { test: NameTest::of(Kind::Any), ..(***parents.first()?).clone() };
        (changing.count() == parents.len())
            .then(|| Term::new(Form::Step(step.into()), Item::Node.times(Count::Optional), term.span))
    }

    fn rewrite(&mut self, mut term: Term) -> Term {
        let (ty, span) = (term.ty, term.span);
        match term.form {
            Form::Filter(..) => self.filter(term),
            Form::Flwor(clauses, result) => Term { ty, ..self.flwor(clauses, *result, span) },
            Form::Exists(items) => self.exists(*items),
            Form::Compare(comparison, sides) => self.compare(comparison, *sides),
            Form::Count(items) => self.plan(outward(*items)).count(),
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
        Form::Sequence(parts) => parts.len() <= 1 && parts.iter().all(is_trivial),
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
