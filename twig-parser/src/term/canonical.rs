//! Telling that two terms compute the same, wherever they were written.

use super::{Clause, EACH, FIRST_FREE, Focus, Form, Literal, SegmentKind, Term, Var};
use crate::Span;
use crate::tpq::{QueryNode, Source};

impl Term {
    /// The term without its spans and operator numbers, and with the variables that it binds numbered in
    /// their order. Terms that differ only in those have equal canonical forms, with equal hashes.
    pub fn canonical(&self) -> Term {
        let (mut term, mut bound) = (self.clone(), Vec::new());
        term.each_mut(&mut |term| {
            (term.span, term.operator) = (Span::default(), None);
            erase(&mut term.form);
            bound.extend(term.binders().into_iter().map(|var| *var).filter(|&var| var >= FIRST_FREE));
        });
        // No free variable has such a number.
        let renumber = |var: &mut Var| {
            *var = bound.iter().position(|known| known == var).map_or(*var, |at| Var::MAX - at);
        };
        term.each_mut(&mut |term| match &mut term.form {
            Form::Variable(var) | Form::Once(Some(var), _) => renumber(var),
            Form::Join(join) => join.home.iter_mut().chain([&mut join.guard.var]).for_each(renumber),
            _ => term.binders().into_iter().for_each(renumber),
        });
        term
    }

    /// The variables that it names but does not bind.
    pub fn free_variables(&self) -> Vec<Var> {
        let bound = self.bound_variables();
        let mut free: Vec<_> = self.variables().filter(|var| !bound.contains(var)).collect();
        free.sort_unstable();
        free.dedup();
        free
    }

    /// A number from which on it names no variable.
    pub fn next_variable(&self) -> Var {
        self.bound_variables().into_iter().chain(self.variables()).fold(EACH, Var::max) + 1
    }

    fn bound_variables(&self) -> Vec<Var> {
        let mut bound = Vec::new();
        self.clone().each_mut(&mut |term| bound.extend(term.binders().into_iter().map(|var| *var)));
        bound
    }

    /// The variables that it binds for its parts.
    fn binders(&mut self) -> Vec<&mut Var> {
        fn all(Focus { var, position, last }: &mut Focus) -> [&mut Var; 3] {
            [var, position, last]
        }
        let mut bound = Vec::new();
        match &mut self.form {
            Form::Filter(_, var, _) => bound.push(var),
            Form::Join(join) => bound.push(&mut join.guard.var),
            Form::Step(step) => bound.extend(step.guard.iter_mut().map(|guard| &mut guard.var)),
            Form::Flwor(clauses, _) => clauses.iter_mut().for_each(|clause| match clause {
                Clause::For(var, position, _) => bound.extend([var].into_iter().chain(position)),
                Clause::Let(var, _) => bound.push(var),
                Clause::Where(_) | Clause::OrderBy(_) => {}
            }),
            Form::Path(path) => {
                bound.extend(path.predicates.iter_mut().flat_map(|one| all(&mut one.focus)));
                path.segments.iter_mut().for_each(|segment| match &mut segment.kind {
                    SegmentKind::Axis(.., own) => {
                        bound.extend(own.iter_mut().flat_map(|one| all(&mut one.focus)))
                    }
                    SegmentKind::Each(focus, _) => bound.extend(all(focus)),
                });
            }
            _ => {}
        }
        bound
    }
}

/// Erases the spans that are not those of its parts.
fn erase(form: &mut Form) {
    let none = Span::default();
    match form {
        Form::Step(step) => step.span = none,
        Form::Literal(Literal::Pattern { replacement: Some((_, span)), .. }) => *span = none,
        Form::Branch(path) => erase_nodes(&mut path.nodes),
        Form::Twig(tpq) => {
            tpq.outputs
                .iter_mut()
                .for_each(|output| (output.span, ()) = (none, erase_nodes(&mut output.path.nodes)));
        }
        Form::Path(path) => {
            path.predicates.iter_mut().for_each(|predicate| predicate.span = none);
            for segment in &mut path.segments {
                segment.span = none;
                if let SegmentKind::Axis(.., predicates) = &mut segment.kind {
                    predicates.iter_mut().for_each(|predicate| predicate.span = none);
                }
            }
        }
        _ => {}
    }
}

fn erase_nodes(nodes: &mut [QueryNode]) {
    for node in nodes {
        node.span = Span::default();
        node.predicates.iter_mut().for_each(|test| *test = test.canonical());
        match &mut node.source {
            Source::Name(_) => {}
            Source::AnyOf(nodes) => erase_nodes(nodes),
            Source::Paths(paths) => paths.iter_mut().for_each(|path| erase_nodes(&mut path.nodes)),
        }
    }
}
