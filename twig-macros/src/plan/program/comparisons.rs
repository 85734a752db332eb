//! Tests on sequences: whether there is an item, and general comparisons.

use twig_parser::term::{Clause, Count, Fold, Form, Function, Item, Literal, Term, Type};
use twig_parser::tpq::Comparison;

use super::filters::{Conjuncts, correlation, decisive, keys};
use super::{Planner, is_from_root, outward};

/// Up to this many literals are compared one by one.
const FEW: usize = 6;

impl Planner {
    pub(super) fn exists(&mut self, items: Term) -> Term {
        let span = items.span;
        match items.form {
            Form::Fold(Fold::DocumentOrder, inner) | Form::Reverse(inner) | Form::Nth(inner, 0) => {
                self.exists(*inner)
            }
            Form::Sequence(parts) => self.rewrite(Term::new(
                Form::Or(parts.into_iter().map(Term::exists).collect()),
                Item::Boolean.one(),
                span,
            )),
            Form::Flwor(clauses, result) if matches!(clauses[..], [Clause::Let(..)]) => {
                self.flwor(clauses, result.exists(), span)
            }
            _ if is_from_root(&items) => items.exists(),
            Form::Step(_) | Form::Filter(..) if self.repeats_after(0) => self.nest(items),
            _ => self.plan(items).exists(),
        }
    }

    /// Asks whether there is an `a[b[test]]` in place of an `a/b[test]`. Then the first `b` ends the search,
    /// and what follows `a` is among its predicates.
    fn nest(&mut self, items: Term) -> Term {
        let var = if let Form::Filter(_, var, _) = items.form { var } else { self.fresh() };
        let mut parts = Conjuncts::of(items, var);
        let level = self.level(&parts.base);
        let is_steady = |test: &Term| self.level(test) == 0;
        let is_key =
            |test: &Term| correlation(test, var).is_some_and(|found| found.comparison == Comparison::Eq);
        let is_guarded = parts.tests.iter().all(is_steady) || parts.tests.iter().any(is_key);
        match &mut parts.base.form {
            Form::Step(step)
                if step.from.ty.count == Count::Many
                    && !self.repeats_after(level)
                    && (is_guarded || step.axis.is_downward())
                    && !parts.tests.iter().any(Term::can_fail) =>
            {
                let (context, span) = (self.fresh(), step.from.span);
                let contexts =
                    std::mem::replace(&mut step.from, Term::variable(context, Item::Node.one(), span));
                self.exists(contexts.filter(context, parts.into_term().exists()))
            }
            _ => self.plan(outward(parts.into_term())).exists(),
        }
    }

    pub(super) fn compare(&mut self, comparison: Comparison, [left, right]: [Term; 2]) -> Term {
        if (left.ty.count, right.ty.count) == (Count::One, Count::One) {
            return self.plan(left).compare(comparison, self.plan(right));
        }
        let is_parameter = right.ty.item == Item::Parameter;
        // The side that changes less often goes right, where it is read once.
        let rank = |side: &Term| {
            (self.level(side), side.ty.count == Count::Many && is_sideways(side), side.ty.count)
        };
        let (comparison, left, right) = if !is_parameter && rank(&left) < rank(&right) {
            (comparison.mirrored(), right, left)
        } else {
            (comparison, left, right)
        };
        let span = left.span.to(right.span);
        if self.repeats_after(0)
            && left.ty.count == Count::Many
            && is_sideways(&left)
            && !left.can_fail()
            && let Form::Flwor(clauses, value) = &left.form
            && let [Clause::For(var, None, nodes)] = &clauses[..]
        {
            // `preceding::a = x` as `preceding::a[. = x]`, whose step can be searched.
            return self.exists(nodes.clone().filter(*var, value.clone().compare(comparison, right)));
        }
        let (own, other) = (self.fresh(), self.fresh());
        let (item, mut clauses) = (Term::variable(own, left.ty.each(), left.span), Vec::new());
        let test = match &right.form {
            _ if right.ty.count == Count::One => item.compare(comparison, right),
            Form::Sequence(parts)
                if parts.len() <= FEW && parts.iter().all(|part| matches!(part.form, Form::Literal(_))) =>
            {
                let tests = parts.iter().map(|part| item.clone().compare(comparison, part.clone()));
                Term::any(tests.collect(), span)
            }
            Form::Sequence(parts) if comparison == Comparison::Eq && sorted(parts).is_some() => {
                let function =
                    if right.ty.item.is_text() { Function::IsListedText } else { Function::IsListedNumber };
                item.call(
                    function,
                    [Term::literal(Literal::Sorted(sorted(parts).unwrap_or_default()), right.span)],
                )
            }
            _ if right.ty.count == Count::Many && comparison == Comparison::Eq && !is_parameter => {
                item.call(Function::IsAmong, [keys(right)])
            }
            _ => {
                let ty = Type { ordered: false, ..right.ty };
                let right = match comparison {
                    _ if is_parameter || ty.count != Count::Many => right,
                    Comparison::Ne => right.fold(Fold::TwoDistinct),
                    _ => decisive(right, comparison.mirrored()),
                };
                clauses.push(Clause::For(other, None, right));
                item.compare(comparison, Term::variable(other, ty.each(), span))
            }
        };
        clauses.extend([Clause::For(own, None, left), Clause::Where(Term { span, ..test })]);
        self.flwor(clauses, Term::boolean(true, span), span).exists()
    }
}

/// The items of a list of strings or of doubles, if all are literals.
fn sorted(list: &[Term]) -> Option<Vec<Literal>> {
    let literal = |item: &Term| match &item.form {
        Form::Literal(literal @ (Literal::Text(_) | Literal::Double(_))) => Some(literal.clone()),
        _ => None,
    };
    let mut literals = list.iter().map(literal).collect::<Option<Vec<_>>>()?;
    literals.sort_by(|a, b| match (a, b) {
        (Literal::Text(a), Literal::Text(b)) => a.cmp(b),
        (Literal::Double(a), Literal::Double(b)) => a.get().total_cmp(&b.get()),
        _ => std::cmp::Ordering::Equal,
    });
    Some(literals)
}

/// Whether the nodes that it comes from lie outside the node where their path starts.
fn is_sideways(term: &Term) -> bool {
    match &term.form {
        Form::Step(step) => !step.axis.is_downward() || is_sideways(&step.from),
        Form::Filter(input, ..) => is_sideways(input),
        Form::Flwor(clauses, _) => {
            matches!(&clauses[..], [Clause::For(_, None, nodes)] if is_sideways(nodes))
        }
        _ => false,
    }
}
