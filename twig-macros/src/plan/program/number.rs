//! Gives each twig of a program its plan, and each operator its number, in pre-order.

use std::collections::BTreeMap;

use twig_parser::term::{Clause, Form, Term, Var};

use crate::plan::{Planned, Strategy};

/// The plans of the twigs, by the number of their first operator.
pub(super) fn number(
    term: &mut Term,
    names: &[(Var, String)],
    strategy: Strategy,
) -> BTreeMap<usize, Planned> {
    let (mut twigs, mut next) = (BTreeMap::new(), 0);
    term.each_mut(&mut |term| {
        let count = if let Form::Twig(tpq) = &term.form {
            twigs.entry(next).or_insert(Planned::new((**tpq).clone(), strategy, &|_| None)).plan.all().len()
        } else {
            usize::from(next == 0 || is_operator(term, names))
        };
        term.operator = (count > 0).then_some(next);
        next += count;
    });
    twigs
}

/// Whether it has a line in the plan. A FLWOR has, if it is one that the query's text has too.
fn is_operator(term: &Term, names: &[(Var, String)]) -> bool {
    match &term.form {
        Form::Flwor(clauses, _) => clauses.iter().any(|clause| match clause {
            Clause::For(var, ..) | Clause::Let(var, _) => names.iter().any(|(named, _)| named == var),
            Clause::OrderBy(_) => true,
            Clause::Where(_) => false,
        }),
        Form::Step(_) | Form::Filter(..) | Form::Join(_) | Form::Count(_) | Form::Fold(..) => true,
        form => matches!(form, Form::Once(..) | Form::OnceFor(_)),
    }
}
