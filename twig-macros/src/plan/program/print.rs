//! Numbers the operators of a program, in pre-order, and gives each its line.

use std::collections::BTreeMap;

use twig_parser::syntax::Axis;
use twig_parser::term::{Clause, Count, Form, Literal, Program, Term, Var};
use twig_parser::tpq::Comparison;
use twig_parser::{Error, Span};

use crate::plan::{Planned, Strategy, print};

/// The characters of a query's text that one line shows.
const SHOWN: usize = 60;

/// The lines, and the plans of the twigs.
pub(super) fn number(
    program: &mut Program,
    query: &str,
    strategy: Strategy,
) -> Result<(Vec<String>, BTreeMap<usize, Planned>), Error> {
    let mut printer =
        Printer { query, names: &program.names, strategy, lines: Vec::new(), twigs: BTreeMap::new() };
    printer.term(&mut program.rows, 0)?;
    Ok((printer.lines, printer.twigs))
}

struct Printer<'a> {
    query: &'a str,
    names: &'a [(Var, String)],
    strategy: Strategy,
    lines: Vec<String>,
    twigs: BTreeMap<usize, Planned>,
}

impl Printer<'_> {
    fn term(&mut self, term: &mut Term, mut depth: usize) -> Result<(), Error> {
        let (number, indent) = (self.lines.len(), "  ".repeat(depth));
        if let Form::Twig(tpq) = &term.form {
            let plan = |strategy| Planned::new((**tpq).clone(), strategy, &|_| None);
            let planned = plan(self.strategy).or_else(|_| plan(Strategy::Binary))?;
            self.lines.extend(planned.operators().lines().map(|line| format!("{indent}{line}")));
            self.twigs.insert(number, planned);
            term.operator = Some(number);
        } else if let Some(head) = self.head(term, depth == 0) {
            self.lines.push(indent + &head.replace(char::is_control, " "));
            (term.operator, depth) = (Some(number), depth + 1);
        }
        term.parts_mut().into_iter().try_for_each(|part| self.term(part, depth))
    }

    fn head(&self, term: &Term, is_top: bool) -> Option<String> {
        Some(match &term.form {
            Form::Flwor(clauses, _) => {
                let clauses: Vec<_> =
                    clauses.iter().filter_map(|clause| self.clause(clause, is_top)).collect();
                let name = if is_top { "Rows" } else { "Loop" };
                if clauses.is_empty() {
                    is_top.then(|| name.to_owned())?
                } else {
                    format!("{name}[{}]", clauses.join(", "))
                }
            }
            Form::Step(step) => {
                let axis = Axis::ALL.iter().find(|(_, axis)| *axis == step.axis).map_or("", |(name, _)| name);
                let mut text = format!("{axis}::#{}", step.test);
                if let Some(guard) = &step.guard {
                    if !matches!(guard.test.form, Form::Literal(Literal::Boolean(true))) {
                        text += &format!(", {}", self.text(guard.test.span));
                    }
                    text.extend(
                        guard.key.iter().map(|key| format!(", hashed {}", self.pair(key, Comparison::Eq))),
                    );
                }
                format!("{}[{text}]", if step.from.ty.count == Count::Many { "SemiJoin" } else { "Walk" })
            }
            Form::Filter(_, _, test) => format!("Filter[{}]", self.text(test.span)),
            Form::Join(join) => {
                let pairs: Vec<_> = join.keys.iter().map(|key| self.pair(key, join.comparison)).collect();
                let name = if join.comparison == Comparison::Eq { "HashJoin" } else { "RangeJoin" };
                format!("{name}[{}]", pairs.join(" and "))
            }
            Form::Once(None, _) => "Once".to_owned(),
            Form::Once(Some(var), _) => {
                format!("Once[for each {}]", self.name(*var).unwrap_or("item".to_owned()))
            }
            Form::OnceFor(_) => "Once[for each parent]".to_owned(),
            Form::Count(_) => "Count".to_owned(),
            Form::Fold(name, _) => (*name).to_owned(),
            _ => return None,
        })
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
        self.names.iter().find(|(known, _)| *known == var).map(|(_, name)| format!("${name}"))
    }

    fn pair(&self, [own, other]: &[Term; 2], comparison: Comparison) -> String {
        format!("{} {} {}", self.text(own.span), print::symbol(comparison), self.text(other.span))
    }

    fn text(&self, span: Span) -> String {
        let text = self.query[span.start..span.end].split_whitespace().collect::<Vec<_>>().join(" ");
        text.char_indices().nth(SHOWN).map_or(text.clone(), |(end, _)| format!("{}...", &text[..end]))
    }
}
