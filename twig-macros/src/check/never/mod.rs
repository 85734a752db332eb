//! Refuses a query that can give no row on any document.
//!
//! The pattern becomes one fact about the node that the query is run on, and a tableau looks for a
//! tree in which that fact holds. What the tableau does not understand it takes to be possible.

mod fact;
mod lower;
mod solve;
#[cfg(test)]
mod tests;
mod values;

use twig_parser::term::{Clause, Fold, Form, Term};
use twig_parser::tpq::{Role, Tpq};
use twig_parser::{Error, Span};

use lower::Lower;
use solve::Conflict;

/// Checks each twig without which there is no row.
pub fn check(term: &Term) -> Result<(), Error> {
    match &term.form {
        Form::Twig(tpq) => check_twig(tpq),
        Form::Step(step) => check(&step.from),
        Form::Filter(input, ..) | Form::Nth(input, _) | Form::Fold(Fold::DocumentOrder, input) => {
            check(input)
        }
        Form::Flwor(clauses, _) => clauses.iter().try_for_each(|clause| match clause {
            Clause::For(_, _, items) => check(items),
            _ => Ok(()),
        }),
        _ => Ok(()),
    }
}

/// Blames the first step or predicate that makes a row impossible.
fn check_twig(tpq: &Tpq) -> Result<(), Error> {
    let Some(conflict) = conflict(tpq, usize::MAX) else { return Ok(()) };
    let outputs = tpq.outputs.iter().filter(|output| output.role == Role::For);
    let steps = outputs.flat_map(|output| &output.path.nodes);
    let parts = steps.flat_map(|step| step.predicates.iter().map(|test| test.span).chain([step.span]));
    let mut spans: Vec<Span> = parts.collect();
    spans.sort_by_key(|span| span.start);

    let possible = spans.partition_point(|span| self::conflict(tpq, span.start).is_none());
    let first = spans[possible..].iter().find_map(|&span| Some((span, self::conflict(tpq, span.start)?)));
    let (span, conflict) = first.unwrap_or((Span::default(), conflict));
    let (cause, fix) = conflict.explain();
    Err(Error::new(span, format!("this query can never match: {cause}")).help(fix))
}

/// Why the parts of the query that start at or before `limit` cannot all hold.
fn conflict(tpq: &Tpq, limit: usize) -> Option<Conflict> {
    let mut lower = Lower::default();
    let fact = lower.query(tpq, limit);
    solve::conflict(&mut lower.facts, fact)
}
