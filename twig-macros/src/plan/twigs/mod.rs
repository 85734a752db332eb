//! The planner's first stage: takes the twig patterns out of a query's terms, and makes loops of its other paths.
//!
//! A function here that gives `None` has met something that no twig has.

mod clauses;
mod conditions;
mod loops;
mod paths;
#[cfg(test)]
mod tests;

use twig_parser::Span;
use twig_parser::term::{
    Clause, Count, Focus, Form, Item, PathTerm, Predicate, Program, SegmentKind, Selection, Term, Type, Var,
};
use twig_parser::tpq::{Role, Tpq};

use paths::{Matcher, Scope};

/// Leaves no [`Form::Path`].
pub fn take_out(program: &mut Program) {
    if let Some(tpq) = clauses::whole(program).filter(super::can_build) {
        for (column, &output) in program.columns.iter_mut().zip(&tpq.returns) {
            column.ty.count = if tpq.outputs[output].role == Role::For { Count::One } else { Count::Many };
        }
        program.rows.form = Form::Twig(tpq.into());
        return;
    }
    let mut splitter = Splitter { variables: program.rows.next_variable() };
    let Form::Flwor(clauses, row) = &mut program.rows.form else { return };
    *clauses = splitter.clauses(std::mem::take(clauses), Loops::Outermost);
    for (at, cell) in row.parts_mut().into_iter().enumerate() {
        *cell = splitter.widened(cell.take(), false);
        program.columns.iter_mut().skip(at).take(1).for_each(|column| column.ty.count = cell.ty.count);
    }
}

/// The same for an expression of a unit.
pub fn take_out_of(term: Term) -> Term {
    // As a twig, a path may do without the tree that has text nodes.
    let twig = Some(&term).filter(|term| term.needs_text()).and_then(twig);
    twig.unwrap_or_else(|| Splitter { variables: term.next_variable() }.widened(term, true))
}

#[derive(Clone, Copy, PartialEq)]
enum Loops {
    /// The first `for` is read lazily.
    Outermost,
    Inner,
    /// Those that return a literal, as `some` and `every` do. Rule sets are full of them, and a twig for each test would slow their build.
    Quantifier,
}

impl Loops {
    fn of(result: &Term) -> Self {
        if matches!(result.form, Form::Literal(_)) { Loops::Quantifier } else { Loops::Inner }
    }
}

struct Splitter {
    variables: usize,
}

impl Splitter {
    fn fresh(&mut self) -> Var {
        self.variables += 1;
        self.variables - 1
    }

    fn term(&mut self, term: Term) -> Term {
        let count = term.ty.count;
        let split = self.widened(term, false);
        if split.ty.count > count { split.nth(0) } else { split }
    }

    /// A twig has any number of nodes, so a FLWOR over one may get a wider type than it had.
    fn widened(&mut self, mut term: Term, is_lazy: bool) -> Term {
        let Term { ty, span, .. } = term;
        match term.form {
            Form::Path(path) => {
                let split = self.path(*path, span, is_lazy);
                debug_assert_eq!(split.ty.count, ty.count);
                Term { span, ..split.typed(ty.item) }
            }
            Form::Flwor(clauses, result) => {
                Term::flwor(self.clauses(clauses, Loops::of(&result)), self.term(*result), span)
                    .typed(ty.item)
            }
            _ => {
                term.parts_mut().into_iter().for_each(|part| *part = self.term(part.take()));
                uncut(term)
            }
        }
    }

    fn clauses(&mut self, clauses: Vec<Clause>, loops: Loops) -> Vec<Clause> {
        let mut outermost = loops == Loops::Outermost;
        let (mut split, mut rest) = (Vec::new(), clauses.into_iter());
        while let Some(mut clause) = rest.next() {
            let is_lazy = matches!(clause, Clause::For(..)) && std::mem::take(&mut outermost);
            if let Clause::For(var, None, items) = &mut clause
                && loops != Loops::Quantifier
                && let Some((twig, tests)) = tested_twig(items, *var, rest.as_slice())
            {
                *items = twig;
                rest.nth(tests - 1);
            } else if let (Clause::For(.., items @ Term { form: Form::Path(_), .. }), true) =
                (&mut clause, is_lazy)
            {
                *items = self.widened(items.take(), true);
            } else {
                clause.parts_mut().into_iter().for_each(|part| *part = self.term(part.take()));
            }
            split.push(clause);
        }
        split
    }

    /// The longest twig that the path starts with, and loops for the rest. A path without a predicate runs as
    /// well on the joins that the runtime has compiled already, unless it `is_lazy`: a twig holds no nodes back.
    fn path(&mut self, mut path: PathTerm, span: Span, is_lazy: bool) -> Term {
        let is_filtered = |each: &Term| matches!(&each.form, Form::Path(own) if own.segments.is_empty());
        let has_predicate = path.all_predicates().next().is_some()
            || path
                .segments
                .iter()
                .any(|one| matches!(&one.kind, SegmentKind::Each(_, each) if is_filtered(each)));
        if (is_lazy || has_predicate)
            && path.ty().count == Count::Many
            && let Some(twig) =
                twig(&Term::path(path.start.clone(), path.predicates.clone(), path.segments.clone(), span))
        {
            return twig;
        }
        let own = match path.segments.last_mut().map(|last| &mut last.kind) {
            Some(SegmentKind::Axis(.., predicates)) => predicates.pop_if(|last| last.plain_test().is_some()),
            Some(SegmentKind::Each(..)) => None,
            None => path.predicates.pop(),
        };
        if let Some(predicate) = own {
            let items = self.path(path, span, is_lazy);
            return self.select(items, predicate);
        }
        let Some(last) = path.segments.pop() else { return self.term(path.start) };
        let from = self.path(path, span, is_lazy).typed(Item::Node);
        self.segment(from, last)
    }
}

/// A path from the root, or from the node that the query runs on.
fn twig(nodes: &Term) -> Option<Term> {
    let tpq = Tpq::of(Matcher::default().output_path(nodes, Scope::Clause(&[]))?, nodes.span);
    super::can_build(&tpq).then(|| Term::new(Form::Twig(tpq.into()), Type::NODES, nodes.span))
}

/// The items of a `for` and the first `where` clauses after it as one twig, and how many clauses that takes.
fn tested_twig(items: &Term, var: Var, after: &[Clause]) -> Option<(Term, usize)> {
    let mut predicates = Vec::new();
    let twigs = after.iter().map_while(|clause| {
        let Clause::Where(test) = clause else { return None };
        test.uses(var).then_some(())?;
        predicates.push(Predicate {
            focus: Focus::on(var),
            selection: Selection::Test(test.clone()),
            span: test.span,
        });
        twig(&Term::path(items.clone(), predicates.clone(), Vec::new(), items.span))
    });
    twigs.zip(1..).last()
}

/// Undoes the cut that lets a cast see whether there is a second item: a step from many nodes finds all at once.
fn uncut(term: Term) -> Term {
    match term.form {
        Form::Take(all, _) if matches!(&all.form, Form::Step(step) if step.from.ty.count == Count::Many) => {
            *all
        }
        _ => term,
    }
}
