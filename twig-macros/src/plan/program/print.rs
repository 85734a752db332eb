//! The plan of a program as text.

use std::fmt::Write;

use twig_parser::Span;
use twig_parser::syntax::Axis;
use twig_parser::term::{Clause, Count, Form, Guard, Term, Var};
use twig_parser::tpq::Comparison;

use crate::plan::{Compiled, print};

/// The characters of a query's text that one line shows.
const SHOWN: usize = 60;

/// One line for each operator, in the order of their numbers.
pub fn print(compiled: &Compiled, query: &str) -> String {
    let mut text = String::new();
    Printer { compiled, query }.lines(&compiled.program.rows, 0, &mut text);
    text
}

struct Printer<'a> {
    compiled: &'a Compiled,
    query: &'a str,
}

impl Printer<'_> {
    fn lines(&self, term: &Term, depth: usize, text: &mut String) {
        let own = term.operator.map(|number| match self.compiled.twigs.get(&number) {
            Some(twig) => print::print(&twig.plan, &self.compiled.program.parameters),
            None => self.head(term, depth == 0).replace(char::is_control, " "),
        });
        for line in own.iter().flat_map(|own| own.lines()) {
            let _ = writeln!(text, "{:1$}{line}", "", 2 * depth);
        }
        term.parts().into_iter().for_each(|part| self.lines(part, depth + usize::from(own.is_some()), text));
    }

    fn head(&self, term: &Term, is_top: bool) -> String {
        match &term.form {
            Form::Flwor(clauses, _) => {
                let clauses: Vec<_> =
                    clauses.iter().filter_map(|clause| self.clause(clause, is_top)).collect();
                let name = if is_top { "Rows" } else { "Loop" };
                if clauses.is_empty() { name.to_owned() } else { format!("{name}[{}]", clauses.join(", ")) }
            }
            Form::Step(step) => {
                let axis = Axis::ALL.iter().find(|(_, axis)| *axis == step.axis).map_or("", |(name, _)| name);
                let mut text = format!("{axis}::#{}", step.test);
                if let Some(guard) = &step.guard {
                    text.extend(
                        Some(self.text(guard.test.span))
                            .filter(|test| !test.is_empty())
                            .map(|test| format!(", {test}")),
                    );
                    text.extend(
                        guard.keys.first().map(|_| format!(", hashed {}", self.pairs(guard, Comparison::Eq))),
                    );
                }
                format!("{}[{text}]", if step.from.ty.count == Count::Many { "SemiJoin" } else { "Walk" })
            }
            Form::Filter(_, _, test) => format!("Filter[{}]", self.text(test.span)),
            Form::Join(join) => {
                let name = if join.comparison == Comparison::Eq { "HashJoin" } else { "RangeJoin" };
                format!("{name}[{}]", self.pairs(&join.guard, join.comparison))
            }
            Form::Once(None, _) => "Once".to_owned(),
            Form::Once(Some(var), _) => {
                format!("Once[for each {}]", self.name(*var).unwrap_or("item".to_owned()))
            }
            Form::OnceFor(_) => "Once[for each anchor]".to_owned(),
            Form::Fold(fold, _) => format!("{fold:?}"),
            _ => "Count".to_owned(),
        }
    }

    fn clause(&self, clause: &Clause, is_top: bool) -> Option<String> {
        match clause {
            Clause::For(var, ..) => self.name(*var).map(|name| format!("for {name}")),
            Clause::Let(var, _) => self.name(*var).map(|name| format!("let {name}")),
            Clause::Where(test) => is_top.then(|| format!("where {}", self.text(test.span))),
            Clause::OrderBy(_) => Some("order by".to_owned()),
        }
    }

    fn name(&self, var: Var) -> Option<String> {
        self.compiled
            .program
            .names
            .iter()
            .find(|(known, _)| *known == var)
            .map(|(_, name)| format!("${name}"))
    }

    fn pairs(&self, guard: &Guard, comparison: Comparison) -> String {
        let pair = |[own, other]: &[Term; 2]| match own.span.start.max(other.span.start)
            < own.span.end.min(other.span.end)
        {
            // The sides of alternatives lie among each other.
            true => format!("({})", self.text(own.span.to(other.span))),
            false => {
                format!("{} {} {}", self.text(own.span), print::symbol(comparison), self.text(other.span))
            }
        };
        guard.keys.iter().map(pair).collect::<Vec<_>>().join(" and ")
    }

    fn text(&self, span: Span) -> String {
        let text = self.query[span.start..span.end].split_whitespace().collect::<Vec<_>>().join(" ");
        text.char_indices().nth(SHOWN).map_or(text.clone(), |(end, _)| format!("{}...", &text[..end]))
    }
}
