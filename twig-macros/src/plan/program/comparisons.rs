//! Tests on sequences: whether there is an item, how many there are, and general comparisons.

use twig_parser::syntax::Axis;
use twig_parser::term::{Clause, Count, Fold, Form, Function, Item, Literal, Term, Type, Var};
use twig_parser::tpq::Comparison;

use super::conjuncts::Conjuncts;
use super::equalities::Equalities;
use super::filters::decisive;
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
        let parts = Conjuncts::of(items, var);
        if let Some(spread) = self.spread(&parts) {
            return self.exists(spread);
        }
        let is_key = |test: &Term| Equalities::of(test, var).is_some();
        let is_guarded =
            parts.tests.iter().all(|test| self.level(test) == 0) || parts.tests.iter().any(is_key);
        let stays_in_loop = !self.repeats_after(self.level(&parts.base));
        let Form::Step(step) = &parts.base.form else { return self.plan(parts.into_term()).exists() };
        if stays_in_loop
            && (is_guarded || step.axis.is_downward())
            && (!parts.tests.iter().any(Term::can_fail) || self.wants_search(&parts))
            && let Some(contexts) = self.passing_contexts(parts.clone())
        {
            return self.exists(contexts);
        }
        match self.differing(&parts) {
            Some(counted) => self.rewrite(counted),
            None => self.plan(outward(parts.into_term())).exists(),
        }
    }

    /// `preceding::a[@k != $x]` has a node if fewer have `$x` for their only `@k` than have any. An index counts both.
    fn differing(&mut self, Conjuncts { base, var, tests }: &Conjuncts) -> Option<Term> {
        let is_walk = matches!(&base.form, Form::Step(step) if step.from.ty.count != Count::Many);
        (is_walk
            && self.fuel > 0
            && base.ty.count == Count::Many
            && !base.stays_inside()
            && !tests.iter().any(Term::can_fail))
        .then_some(())?;
        let mut changing =
            tests.iter().enumerate().filter(|(_, test)| self.level(test) > 0 && !self.is_key(test, *var));
        let ((at, test), None) = (changing.next()?, changing.next()) else { return None };
        let [own, other] = inequality(test, *var).filter(|[own, _]| self.level(own) == 0)?;
        let (each, span) = (self.fresh(), test.span);
        let count = |own_tests: Vec<Term>| {
            let tests = [&tests[..at], &own_tests, &tests[at + 1..]].concat();
            Conjuncts { base: base.clone(), var: *var, tests }.into_term().count()
        };
        let is_one =
            own.clone().fold(Fold::TwoDistinct).count().compare(Comparison::Eq, Term::integer(1, span));
        let is_same = own.clone().compare(Comparison::Eq, Term::variable(each, other.ty.each(), span));
        let differs = count(vec![own.exists()]).compare(Comparison::Gt, count(vec![is_one, is_same]));
        Some(other.fold(Fold::TwoDistinct).filter(each, differs).exists())
    }

    /// `count(a//b)` as the sum of a count for each `a`, which an index knows. Children hold different nodes.
    pub(super) fn count(&mut self, items: Term) -> Term {
        match items.form {
            Form::Step(step)
                if step.axis == Axis::Descendant
                    && step.from.ty.count == Count::Many
                    && self.repeats_after(0)
                    && are_apart(&step.from) =>
            {
                let (var, span) = (self.fresh(), items.span);
                let each =
                    Term::variable(var, Item::Node.one(), span).step(step.axis, step.test, step.span).count();
                self.rewrite(step.from.each(var, each).fold(Fold::Sum).or(Term::integer(0, span)))
            }
            _ => self.plan(items).count(),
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
            && (comparison == Comparison::Eq || !left.can_fail())
            && (comparison == Comparison::Eq || self.level(&right) == 0 || self.anchor(&left).is_none())
            && let Form::Flwor(clauses, value) = &left.form
            && let [Clause::For(var, None, nodes)] = &clauses[..]
        {
            // `preceding::a = x` as `preceding::a[. = x]`, whose step can be searched.
            return self.exists(nodes.clone().filter(*var, value.clone().compare(comparison, right)));
        }
        // What is the same for a whole anchor goes right too.
        let is_anchored = !is_parameter
            && left.ty.count == Count::Many
            && is_sideways(&left)
            && self.anchor(&left).is_some();
        let (comparison, left, right) = if is_anchored && self.level(&right) > 0 {
            (comparison.mirrored(), right, left)
        } else {
            (comparison, left, right)
        };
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
                item.call(Function::IsAmong, [right.fold(Fold::KeysOf)])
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

/// The two sides of a `!=` between the values of `var` and others, also where it stands as `b[. != $x]`.
fn inequality(test: &Term, var: Var) -> Option<[Term; 2]> {
    match &test.form {
        Form::Compare(Comparison::Ne, sides) if !matches!(sides[1].ty.item, Item::Node | Item::Parameter) => {
            let [own, other] =
                if sides[0].uses(var) { [&sides[0], &sides[1]] } else { [&sides[1], &sides[0]] };
            (own.uses(var) && !other.uses(var)).then(|| [own.clone(), other.clone()])
        }
        Form::Exists(items) => {
            let Form::Filter(nodes, item, test) = &items.form else { return None };
            let [own, other] = inequality(test, *item).filter(|[_, other]| !other.uses(var))?;
            Some([(**nodes).clone().each(*item, own), other])
        }
        _ => None,
    }
}

/// Whether none of its nodes can hold another.
fn are_apart(term: &Term) -> bool {
    match &term.form {
        Form::Step(step) => step.axis == Axis::Child && are_apart(&step.from) || term.ty.count != Count::Many,
        Form::Filter(input, ..) => are_apart(input),
        _ => term.ty.count != Count::Many,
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
        Form::Filter(input, ..) | Form::Fold(Fold::DocumentOrder, input) => is_sideways(input),
        Form::Sequence(parts) | Form::Call(Function::Sift, parts) => parts.iter().any(is_sideways),
        Form::Flwor(clauses, result) => match &clauses[..] {
            [Clause::For(_, None, nodes)] => is_sideways(nodes),
            [Clause::Let(..)] => is_sideways(result),
            _ => false,
        },
        _ => false,
    }
}
