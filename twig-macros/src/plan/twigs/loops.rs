//! The segments and predicates that are in no twig, as steps, filters and loops.

use twig_parser::syntax::Axis;
use twig_parser::term::{
    Clause, Count, Focus, Form, Function, Item, Predicate, Segment, SegmentKind, Selection, Term, Var,
};
use twig_parser::tpq::{Kind, NameTest};

use super::Splitter;

impl Splitter {
    pub(super) fn segment(&mut self, from: Term, Segment { is_deep, kind, span }: Segment) -> Term {
        let any = || NameTest::of(Kind::Any);
        let below = |from: Term| if is_deep { from.step(Axis::DescendantOrSelf, any(), span) } else { from };
        match kind {
            SegmentKind::Axis(axis, test, predicates) => {
                let is_below = is_deep && matches!(axis, Axis::Child | Axis::Attribute);
                if predicates.iter().all(|predicate| predicate.plain_test().is_some()) {
                    let nodes = match is_below {
                        true => from.step(Axis::Descendant, test, span),
                        false => below(from).step(axis, test, span),
                    };
                    return self.select_all(nodes, predicates);
                }
                let contexts = match is_below {
                    // Only the parents of such nodes can have one at any position.
                    true => from.step(Axis::Descendant, test.clone(), span).step(Axis::Parent, any(), span),
                    false => below(from),
                };
                let var = self.fresh();
                let each = |context: Term| {
                    let nodes = context.step(axis, test, span);
                    self.select_all(if axis.is_reverse() { nodes.reverse() } else { nodes }, predicates)
                };
                if contexts.ty.count == Count::One {
                    return each(contexts).in_order();
                }
                let each = each(Term::variable(var, Item::Node.one(), contexts.span));
                contexts.each(var, each).in_order()
            }
            SegmentKind::Each(focus, each) if each.is(focus.var) => below(from).in_order(),
            SegmentKind::Each(focus, each) if is_relative(&each, focus.var) => {
                self.go_on(from, each, is_deep)
            }
            SegmentKind::Each(focus, each) => {
                let each = self.term(each);
                let all = Term::flwor(self.loop_over(below(from), focus, &each), each, span);
                if all.ty.item == Item::Node { all.in_order() } else { all }
            }
        }
    }

    /// `from/(a/b | c)` as `from/a/b | from/c`, so that each step takes all its context nodes at once.
    fn go_on(&mut self, from: Term, relative: Term, is_deep: bool) -> Term {
        let span = relative.span;
        if let Some(parts) = relative.united() {
            let (var, from) = (self.fresh(), from.in_order());
            let contexts = Term::variable(var, from.ty, from.span);
            let parts =
                parts.iter().map(|part| self.go_on(contexts.clone(), part.clone(), is_deep)).collect();
            return Term::flwor(vec![Clause::Let(var, from)], Term::union(parts, span), span);
        }
        let Form::Path(mut path) = relative.form else {
            let focus = Focus::on(self.fresh());
            let kind = SegmentKind::Each(focus, Term::variable(focus.var, Item::Node.one(), span));
            return self.segment(from, Segment { is_deep, kind, span });
        };
        path.segments[0].is_deep |= is_deep;
        path.segments.into_iter().fold(from, |from, segment| self.segment(from, segment))
    }

    fn select_all(&mut self, items: Term, predicates: Vec<Predicate>) -> Term {
        predicates.into_iter().fold(items, |items, predicate| self.select(items, predicate))
    }

    pub(super) fn select(&mut self, items: Term, Predicate { focus, selection, .. }: Predicate) -> Term {
        let test = match selection {
            Selection::Nth(index) => return items.nth(index),
            Selection::NthLast(index) => return items.reverse().nth(index),
            Selection::Take(count) => return items.first(count),
            Selection::At(position) => return items.many().call(Function::ItemAt, [self.term(position)]),
            Selection::Test(test) => self.term(test),
        };
        if !focus.is_counted_in(&test) {
            return items.filter(focus.var, test);
        }
        let (span, ty) = (items.span, items.ty.part());
        let mut clauses = self.loop_over(items, focus, &test);
        clauses.push(Clause::Where(test));
        Term { ty, ..Term::flwor(clauses, Term::variable(focus.var, ty.each(), span), span) }
    }

    /// The clauses that give `body` each of the items as its focus.
    fn loop_over(&mut self, items: Term, focus: Focus, body: &Term) -> Vec<Clause> {
        let position = body.uses(focus.position).then_some(focus.position);
        if !body.uses(focus.last) {
            return vec![Clause::For(focus.var, position, items)];
        }
        let var = self.fresh();
        let all = Term::variable(var, items.ty, items.span);
        vec![
            Clause::Let(var, items),
            Clause::Let(focus.last, all.clone().count()),
            Clause::For(focus.var, position, all),
        ]
    }
}

/// Whether it is a path, or a union of paths, of steps on axes from `var`.
fn is_relative(term: &Term, var: Var) -> bool {
    let is_step = |segment: &Segment| match &segment.kind {
        SegmentKind::Axis(..) => true,
        SegmentKind::Each(focus, each) => each.is(focus.var),
    };
    match (&term.form, term.united()) {
        (_, Some(parts)) => parts.iter().all(|part| is_relative(part, var)),
        (Form::Path(path), _) => {
            path.start.is(var) && path.predicates.is_empty() && path.segments.iter().all(is_step)
        }
        _ => term.is(var),
    }
}
