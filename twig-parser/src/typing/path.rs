//! Paths and predicates.

use super::{Focus, Typed, Typer, many, union};
use crate::syntax::{self, Axis, Expr, ExprKind, NodeTest, Slash, StepKind};
use crate::term::{Clause, Count, Form, Item, Literal, START, Step, Term, Type};
use crate::tpq::{Comparison, Kind, NameTest};
use crate::{Error, Span};

/// A predicate, with the variables that it may use.
struct Predicate {
    focus: Focus,
    /// A test, or the positions that are wanted.
    term: Term,
}

impl Predicate {
    fn counts(&self) -> bool {
        self.term.ty.item != Item::Boolean
            || self.term.uses(self.focus.position)
            || self.term.uses(self.focus.last)
    }
}

pub(super) fn step(from: Term, axis: Axis, test: NameTest, span: Span) -> Term {
    let is_named_attribute = axis == Axis::Attribute && test.exact().is_some();
    let is_single =
        from.ty.count != Count::Many && (is_named_attribute || matches!(axis, Axis::Same | Axis::Parent));
    let ty = if is_single { Item::Node.times(Count::Optional) } else { Type::NODES };
    Term::new(
        Form::Step(Step { from: from.in_order(), axis, test, span, backward: false, guard: None }.into()),
        ty,
        span,
    )
}

impl Typer<'_> {
    pub(super) fn dot(&self, span: Span) -> Term {
        Term::variable(self.focus.var, self.focus.item.one(), span)
    }

    pub(super) fn path(&mut self, steps: &[syntax::PathStep], span: Span, is_lazy: bool) -> Typed {
        let (mut current, rest) = match steps {
            [first @ syntax::PathStep { slash: Slash::None, kind: StepKind::Dot, .. }, rest @ ..] => {
                (self.filter(self.dot(first.span), &first.predicates)?, rest)
            }
            [
                first @ syntax::PathStep { slash: Slash::None, kind: StepKind::Primary(primary), .. },
                rest @ ..,
            ] => {
                let items = self.term(primary)?;
                (self.filter(items, &first.predicates)?, rest)
            }
            [syntax::PathStep { slash: Slash::None, span, .. }, ..] => (self.dot(*span), steps),
            _ => (Term::new(Form::Root, Item::Node.one(), span), steps),
        };
        // A path that starts at the root, or at the node that the query is run on, may start with a twig.
        let mut is_twig =
            self.focus.var == START || steps.first().is_some_and(|first| first.slash != Slash::None);
        for (at, next) in steps.iter().enumerate() {
            if at >= steps.len() - rest.len() {
                current = self.step(current, next, next.slash == Slash::Double)?;
            }
            is_twig = is_twig && self.use_twig(&mut current, &steps[..=at], span, is_lazy);
        }
        Ok(Term { span, ..current })
    }

    /// Replaces the term of `steps` by a twig, or as much of it as is one, and says whether all is.
    /// Without a predicate, a path runs as well on the joins that the runtime has compiled already.
    fn use_twig(&mut self, term: &mut Term, steps: &[syntax::PathStep], span: Span, is_lazy: bool) -> bool {
        let path = Expr { kind: ExprKind::Path(steps.to_vec()), span };
        if let Some(tpq) = self.lower(&[], &path) {
            let has_predicate = |step: &syntax::PathStep| !step.predicates.is_empty();
            if term.ty.count == Count::Many && (is_lazy || steps.iter().any(has_predicate)) {
                *term = self.twig(tpq, span);
            }
            return true;
        }
        // Only a predicate that counts nothing is a filter around the term of the others.
        let mut shorter = steps.to_vec();
        if let (Form::Filter(input, ..), Some(_)) =
            (&mut term.form, shorter.last_mut().and_then(|last| last.predicates.pop()))
        {
            self.use_twig(input, &shorter, span, is_lazy);
        }
        false
    }

    /// `from/next`, or if it is `deep`, `from//next`.
    fn step(&mut self, from: Term, next: &syntax::PathStep, deep: bool) -> Typed {
        let (from, span) = (self.require_nodes(from, "a step")?, next.span);
        let below = |from| {
            if deep { step(from, Axis::DescendantOrSelf, NameTest::of(Kind::Any), span) } else { from }
        };
        match &next.kind {
            StepKind::Axis(axis, test) => {
                self.grow(1, 0, span)?;
                let test = self.node_test(*axis, test, span)?;
                let predicates = next
                    .predicates
                    .iter()
                    .map(|one| self.predicate(one, Item::Node))
                    .collect::<Typed<Vec<_>>>()?;
                let is_below = deep && matches!(axis, Axis::Child | Axis::Attribute);
                if !predicates.iter().any(Predicate::counts) {
                    let nodes = if is_below {
                        step(from, Axis::Descendant, test, span)
                    } else {
                        step(below(from), *axis, test, span)
                    };
                    return predicates
                        .into_iter()
                        .try_fold(nodes, |nodes, predicate| self.select(nodes, predicate));
                }
                // Only the parents of such nodes can have one at any position.
                let parents = |from| {
                    step(
                        step(from, Axis::Descendant, test.clone(), span),
                        Axis::Parent,
                        NameTest::of(Kind::Any),
                        span,
                    )
                };
                let contexts = if is_below { parents(from) } else { below(from) };
                let each = |typer: &mut Self, context| {
                    let nodes = step(context, *axis, test, span);
                    let nodes = if axis.is_reverse() { nodes.reverse() } else { nodes };
                    predicates.into_iter().try_fold(nodes, |nodes, predicate| typer.select(nodes, predicate))
                };
                Ok(self.map(contexts, each)?.in_order())
            }
            StepKind::Dot if next.predicates.is_empty() => Ok(below(from).in_order()),
            StepKind::Primary(primary) if next.predicates.is_empty() && is_relative(primary) => {
                self.go_on(from, primary, deep)
            }
            StepKind::Dot | StepKind::Primary(_) => {
                let (focus, result) = self.focused(Item::Node, |typer| {
                    let items = if let StepKind::Primary(primary) = &next.kind {
                        typer.term(primary)?
                    } else {
                        typer.dot(span)
                    };
                    typer.filter(items, &next.predicates)
                })?;
                let clauses = self.loop_over(below(from), focus, &result);
                let all = Term::flwor(clauses, result, span);
                Ok(if all.ty.item == Item::Node { all.in_order() } else { all })
            }
        }
    }

    /// `from/(a/b | c)` as `from/a/b | from/c`, so that each step takes all its context nodes at once.
    fn go_on(&mut self, from: Term, expr: &Expr, deep: bool) -> Typed {
        match &expr.bare().kind {
            ExprKind::Union(parts) => {
                let (var, from) = (self.fresh(), from.in_order());
                let contexts = Term::variable(var, from.ty, from.span);
                let parts = parts
                    .iter()
                    .map(|part| self.go_on(contexts.clone(), part, deep))
                    .collect::<Typed<_>>()?;
                Ok(Term::flwor(vec![Clause::Let(var, from)], union(parts, expr.span), expr.span))
            }
            ExprKind::Path(steps) => steps.iter().try_fold(from, |from, next| {
                self.step(
                    from,
                    next,
                    if next.slash == Slash::None { deep } else { next.slash == Slash::Double },
                )
            }),
            _ => Ok(from),
        }
    }

    fn node_test(&self, axis: Axis, test: &NodeTest, span: Span) -> Typed<NameTest> {
        let kind = if axis == Axis::Attribute { Kind::Attribute } else { Kind::Element };
        Ok(match test {
            NodeTest::Name(qualifier, local) => {
                self.prefixes.test(kind, qualifier, local.as_deref(), span)?
            }
            NodeTest::Node if kind == Kind::Attribute => NameTest::of(kind),
            _ if kind == Kind::Attribute => {
                let error =
                    Error::new(span, "this step can never match: an attribute is no other kind of node");
                return Err(error.help("write `@name`, or leave out the `@`"));
            }
            NodeTest::Node => NameTest::of(Kind::Any),
            NodeTest::Text => NameTest::of(Kind::Text),
            NodeTest::Comment => NameTest::of(Kind::Comment),
            NodeTest::Instruction(target) => {
                NameTest { local: target.clone(), ..NameTest::of(Kind::Instruction) }
            }
        })
    }

    fn focused(&mut self, item: Item, inside: impl FnOnce(&mut Self) -> Typed) -> Typed<(Focus, Term)> {
        let focus = Focus { var: self.fresh(), item, position: self.fresh(), last: self.fresh() };
        let outer = std::mem::replace(&mut self.focus, focus);
        let term = inside(self)?;
        self.focus = outer;
        Ok((focus, term))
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

    fn filter(&mut self, items: Term, predicates: &[Expr]) -> Typed {
        predicates.iter().try_fold(items, |items, predicate| {
            let predicate = self.predicate(predicate, items.ty.item)?;
            self.select(items, predicate)
        })
    }

    fn predicate(&mut self, expr: &Expr, item: Item) -> Typed<Predicate> {
        let (focus, term) = self.focused(item, |typer| match typer.condition(expr)? {
            given if given.ty.item == Item::Parameter => {
                let position = Term::variable(typer.focus.position, Item::Integer.one(), expr.span);
                let given = typer.first(given);
                let selects = typer.map(given, |_, given| {
                    Ok(given.call("parameter_selects", [position], Item::Boolean.one()))
                })?;
                typer.truth(selects)
            }
            list if list.ty.item.is_number()
                && matches!(&list.form, Form::Sequence(items) if items.len() > 1) =>
            {
                Err(Error::new(expr.span, "a predicate takes one position")
                    .help("write `position() = (1, 2)`"))
            }
            number if number.ty.item.is_number() => Ok(number),
            other => typer.truth(other),
        })?;
        Ok(Predicate { focus, term })
    }

    fn select(&mut self, items: Term, predicate: Predicate) -> Typed {
        if !predicate.counts() {
            return Ok(items.filter(predicate.focus.var, predicate.term));
        }
        let Predicate { focus, term } = predicate;
        let (span, ty) = (items.span, items.ty.part());
        let is = |term: &Term, var| matches!(term.form, Form::Variable(used) if used == var);
        let index = |term: &Term| {
            if let Form::Literal(Literal::Integer(number)) = term.form {
                usize::try_from(number).ok()
            } else {
                None
            }
        };
        let test = match &term.form {
            _ if index(&term) > Some(0) => return Ok(items.nth(index(&term).unwrap_or(1) - 1)),
            _ if is(&term, focus.last) => return Ok(items.reverse().nth(0)),
            Form::Call("subtract", parts) if is(&parts[0], focus.last) && index(&parts[1]).is_some() => {
                return Ok(items.reverse().nth(index(&parts[1]).unwrap_or(0)));
            }
            Form::Compare(comparison, sides) if is(&sides[0], focus.position) => {
                match (comparison, index(&sides[1])) {
                    (Comparison::Eq, Some(position @ 1..)) => return Ok(items.nth(position - 1)),
                    (Comparison::Eq, _) if is(&sides[1], focus.last) => return Ok(items.reverse().nth(0)),
                    (Comparison::Le, Some(position)) => return Ok(items.take(position)),
                    (Comparison::Lt, Some(position)) => return Ok(items.take(position.saturating_sub(1))),
                    _ => term,
                }
            }
            _ if term.ty.item == Item::Boolean => term,
            _ if [focus.var, focus.position, focus.last].iter().all(|&var| !term.uses(var)) => {
                let position =
                    self.convert(term.nth(0), Item::Double)?.or(Term::literal(Literal::Double(0.0), span));
                return Ok(many(items).call("item_at", [position], ty.item.times(Count::Optional)));
            }
            _ => {
                let position = Term::variable(focus.position, Item::Integer.one(), term.span);
                self.compare_terms(Comparison::Eq, position, term.nth(0))?
            }
        };
        let mut clauses = self.loop_over(items, focus, &test);
        clauses.push(Clause::Where(test));
        Ok(Term { ty, ..Term::flwor(clauses, Term::variable(focus.var, ty.each(), span), span) })
    }
}

/// Whether it is a path, or a union of paths, of steps on axes from the context node.
fn is_relative(expr: &Expr) -> bool {
    match &expr.bare().kind {
        ExprKind::Union(parts) => parts.iter().all(is_relative),
        ExprKind::Path(steps) => {
            steps.first().is_some_and(|first| first.slash == Slash::None)
                && steps.iter().all(|step| !matches!(step.kind, StepKind::Primary(_)))
        }
        _ => false,
    }
}
