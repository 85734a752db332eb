//! Paths and predicates.

use super::{MAX_STEPS, Typed, Typer};
use crate::syntax::{Axis, Expr, NodeTest, PathStep, Slash, StepKind};
use crate::term::{Focus, Form, Function, Item, Literal, Predicate, Segment, SegmentKind, Selection, Term};
use crate::tpq::{Comparison, Kind, NameTest};
use crate::{Error, Span};

impl Typer<'_> {
    pub(super) fn dot(&self, span: Span) -> Term {
        Term::variable(self.focus.0.var, self.focus.1.one(), span)
    }

    pub(super) fn path(&mut self, steps: &[PathStep], span: Span) -> Typed {
        let outer = self.steps;
        self.steps += steps.iter().map(|step| 1 + step.predicates.len()).sum::<usize>();
        if self.steps > MAX_STEPS {
            let error =
                Error::new(span, format!("this path is more than {MAX_STEPS} steps and predicates deep"));
            return Err(error.help("run a second query on the rows of the first"));
        }
        let ((mut start, predicates), rest) = match steps {
            [
                first @ PathStep { slash: Slash::None, kind: StepKind::Dot | StepKind::Primary(_), .. },
                rest @ ..,
            ] => (self.filtered(first)?, rest),
            [PathStep { slash: Slash::None, span, .. }, ..] => ((self.dot(*span), Vec::new()), steps),
            _ => ((Term::new(Form::Root, Item::Node.one(), span), Vec::new()), steps),
        };
        let mut segments: Vec<Segment> = Vec::new();
        for next in rest {
            match segments.last().map(|last| &last.kind) {
                None => start = self.require_nodes(start, "a step")?,
                Some(SegmentKind::Each(_, each)) => drop(self.require_nodes(each.clone(), "a step")?),
                Some(SegmentKind::Axis(..)) => {}
            }
            segments.push(self.segment(next)?);
        }
        self.steps = outer;
        Ok(Term::path(start, predicates, segments, span))
    }

    /// A step that is on no axis, and its predicates.
    fn filtered(&mut self, step: &PathStep) -> Typed<(Term, Vec<Predicate>)> {
        let items = if let StepKind::Primary(primary) = &step.kind {
            self.term(primary)?
        } else {
            self.dot(step.span)
        };
        let predicates = self.predicates(&step.predicates, items.ty.item)?;
        Ok((items, predicates))
    }

    fn segment(&mut self, step: &PathStep) -> Typed<Segment> {
        self.grow(step.span)?;
        let kind = if let StepKind::Axis(axis, test) = &step.kind {
            let test = self.node_test(*axis, test, step.span)?;
            SegmentKind::Axis(*axis, test, self.predicates(&step.predicates, Item::Node)?)
        } else {
            let (focus, (items, predicates)) = self.focused(Item::Node, |typer| typer.filtered(step))?;
            SegmentKind::Each(focus, Term::path(items, predicates, Vec::new(), step.span))
        };
        Ok(Segment { is_deep: step.slash == Slash::Double, kind, span: step.span })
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

    fn focused<T>(&mut self, item: Item, inside: impl FnOnce(&mut Self) -> Typed<T>) -> Typed<(Focus, T)> {
        let focus = Focus { var: self.fresh(), position: self.fresh(), last: self.fresh() };
        let outer = std::mem::replace(&mut self.focus, (focus, item));
        let typed = inside(self)?;
        self.focus = outer;
        Ok((focus, typed))
    }

    fn predicates(&mut self, exprs: &[Expr], item: Item) -> Typed<Vec<Predicate>> {
        let predicate = |expr: &Expr| {
            let (focus, selection) = self.focused(item, |typer| typer.selection(expr))?;
            Ok(Predicate { focus, selection, span: expr.span })
        };
        exprs.iter().map(predicate).collect()
    }

    fn selection(&mut self, expr: &Expr) -> Typed<Selection> {
        let (term, focus) = (self.condition(expr)?, self.focus.0);
        let position = Term::variable(focus.position, Item::Integer.one(), expr.span);
        if term.ty.item == Item::Parameter {
            let given = self.first(term);
            let selects =
                self.map(given, |_, given| Ok(given.call(Function::ParameterSelects, [position])))?;
            return self.truth(selects).map(Selection::Test);
        }
        if let Some(fixed) = fixed_positions(&term, focus) {
            return Ok(fixed);
        }
        Ok(match &term.form {
            _ if !term.ty.item.is_number() => Selection::Test(self.truth(term)?),
            Form::Sequence(items) if items.len() > 1 => {
                let error = Error::new(expr.span, "a predicate takes one position");
                return Err(error.help("write `position() = (1, 2)`"));
            }
            _ if term.uses(focus.var) || focus.is_counted_in(&term) => {
                let wanted = self.first(term);
                Selection::Test(self.compare_terms(Comparison::Eq, position, wanted)?)
            }
            _ => {
                let wanted = self.first(term);
                Selection::At(self.convert(wanted, Item::Double)?.or(Term::double(0.0, expr.span)))
            }
        })
    }
}

/// `[2]`, `[last() - 1]`, `[position() < 3]` and their like.
fn fixed_positions(term: &Term, focus: Focus) -> Option<Selection> {
    let whole = |term: &Term| match term.form {
        Form::Literal(Literal::Integer(number)) => usize::try_from(number).ok(),
        _ => None,
    };
    let at = |term: &Term| match term.is(focus.last) {
        true => Some(Selection::NthLast(0)),
        false => whole(term)?.checked_sub(1).map(Selection::Nth),
    };
    match &term.form {
        Form::Call(Function::Subtract, parts) if parts[0].is(focus.last) => {
            whole(&parts[1]).map(Selection::NthLast)
        }
        Form::Compare(comparison, sides) if sides[0].is(focus.position) => match comparison {
            Comparison::Eq => at(&sides[1]),
            Comparison::Le => whole(&sides[1]).map(Selection::Take),
            Comparison::Lt => whole(&sides[1]).map(|end| Selection::Take(end.saturating_sub(1))),
            _ => None,
        },
        _ => at(term),
    }
}
