//! Terms that change with a loop, but only when it comes to another parent or ancestor, as `sum(../a)` does.
//! That node is the term's anchor, and the term is computed once for each.

use twig_parser::syntax::Axis;
use twig_parser::term::{Count, Form, Item, Term};
use twig_parser::tpq::{Kind, NameTest};

use super::{Planner, outward};

impl Planner {
    /// The one node that the term depends on, if it comes again in the loops around it.
    pub(super) fn anchor(&self, term: &Term) -> Option<Term> {
        let mut climbs = Vec::new();
        (self.repeats_after(0) && !self.is_for_one_run(term)).then_some(())?;
        self.climbs(term, &mut climbs);
        let (first, start) = (climbs.first()?, |climb: &Term| climb.variables().next());
        let var = start(first).filter(|&var| climbs.iter().all(|climb| start(climb) == Some(var)))?;
        let is_step = |climb: &&Term| matches!(climb.form, Form::Step(_));
        let node = first
            .terms()
            .pop()
            .filter(|node| node.is(var) && node.ty.item == Item::Node && node.ty.count != Count::Many)?
            .clone();
        if is_step(first) && climbs.iter().all(|climb| climb.canonical() == first.canonical()) {
            // The nearest ancestor of a name tells the others.
            return Some(outward((*first).clone()).nth(0));
        }
        let is_above =
            |climb: &&Term| is_step(climb) && climb.steps().all(|(axis, _)| axis != Axis::AncestorOrSelf);
        match climbs.iter().all(is_above) {
            true => Some(node.step(Axis::Parent, NameTest::of(Kind::Any), first.span)),
            false => self.binding(var)?.revisits.then(|| node.many().nth(0)),
        }
    }

    /// Adds each use of a variable that changes, with the steps that go up from it.
    fn climbs<'t>(&self, term: &'t Term, found: &mut Vec<&'t Term>) {
        match is_climb(term) || term.parts().is_empty() {
            true => found.extend(Some(term).filter(|term| self.level(term) > 0)),
            false => term.parts().into_iter().for_each(|part| self.climbs(part, found)),
        }
    }
}

/// Whether it is a variable, then any steps to a parent, then at most one to ancestors.
pub(super) fn is_climb(term: &Term) -> bool {
    match &term.form {
        Form::Step(step) => {
            matches!(step.axis, Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf)
                && step.from.ty.count != Count::Many
                && step.guard.is_none()
                && is_climb(&step.from)
        }
        form => matches!(form, Form::Variable(_)),
    }
}

/// Whether computing it again may read many nodes, which no index of one step saves.
pub(super) fn is_costly(term: &Term) -> bool {
    match &term.form {
        Form::Step(step) => step.from.ty.count == Count::Many,
        Form::Count(items) | Form::Fold(_, items) => items.ty.count == Count::Many && !is_climb(items),
        _ => false,
    }
}
