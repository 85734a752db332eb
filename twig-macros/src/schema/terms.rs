//! Walks the terms of a program over the graph, as `check` walks a twig.

use std::collections::HashMap;

use twig_parser::Error;
use twig_parser::syntax::Axis;
use twig_parser::term::{Clause, Form, Step, Term, Var};
use twig_parser::tpq::{self, Kind};

use super::check::Walk;
use super::graph::{DOCUMENT, Set, intersection};

/// What a term's nodes can match; `None` where the graph cannot tell.
type Matched = Option<Set>;

impl Walk<'_> {
    pub(super) fn term(&self, term: &Term, variables: &mut HashMap<Var, Matched>) -> Result<Matched, Error> {
        Ok(match &term.form {
            Form::Root => Some(vec![DOCUMENT]),
            Form::Variable(var) => variables.get(var).cloned().flatten(),
            Form::Twig(tpq) => Some(self.path(&tpq.outputs[0].path, self.anywhere)?),
            Form::Step(step) => {
                let from = self.term(&step.from, variables)?;
                self.any_step(step, from.as_deref().unwrap_or(self.anywhere))?
            }
            Form::Filter(input, var, test) => {
                let nodes = self.term(input, variables)?;
                variables.insert(*var, nodes.clone());
                self.term(test, variables).map(|_| nodes)?
            }
            Form::Flwor(clauses, result) => {
                for clause in clauses {
                    for part in clause.parts() {
                        let nodes = self.term(part, variables)?;
                        if let Clause::For(var, ..) | Clause::Let(var, _) = clause {
                            variables.insert(*var, nodes);
                        }
                    }
                }
                self.term(result, variables)?
            }
            Form::Nth(input, _)
            | Form::Take(input, _)
            | Form::Reverse(input)
            | Form::Fold("DocumentOrder", input) => self.term(input, variables)?,
            _ => term
                .parts()
                .into_iter()
                .try_for_each(|part| self.term(part, variables).map(drop))
                .map(|()| None)?,
        })
    }

    fn any_step(&self, Step { axis, test, span, .. }: &Step, from: &[usize]) -> Result<Matched, Error> {
        let above = |edge| intersection(&self.graph.above(from, edge), &self.graph.possible());
        let below = |edge| self.name(test, edge, from, *span).map(Some);
        let is_upward = matches!(axis, Axis::Parent | Axis::Ancestor);
        let candidates = match axis {
            // The graph has no comments or processing instructions, so they can be anywhere.
            _ if matches!(test.kind, Kind::Comment | Kind::Instruction)
                || (test.kind == Kind::Any && !is_upward) =>
            {
                return Ok(None);
            }
            Axis::Child | Axis::Attribute => return below(tpq::Axis::Child),
            Axis::Descendant => return below(tpq::Axis::Descendant),
            Axis::DescendantOrSelf => return below(tpq::Axis::DescendantOrSelf),
            Axis::Same => return below(tpq::Axis::Same),
            _ if from == self.anywhere => self.graph.possible(),
            Axis::Parent => above(tpq::Axis::Child),
            Axis::Ancestor => above(tpq::Axis::Descendant),
            Axis::AncestorOrSelf => above(tpq::Axis::DescendantOrSelf),
            Axis::FollowingSibling | Axis::PrecedingSibling => {
                self.graph.below(&above(tpq::Axis::Child), tpq::Axis::Child)
            }
            Axis::Following | Axis::Preceding => self.graph.possible(),
        };
        let nodes = self.graph.passing(&candidates, test);
        if nodes.is_empty() && !self.advisor.doubting {
            // A name that is nowhere at all has the better advice.
            self.name(test, tpq::Axis::DescendantOrSelf, &[DOCUMENT], *span)?;
            let name = Axis::ALL.iter().find(|known| known.1 == *axis).map_or("", |known| known.0);
            let message = format!(
                "this step can never match: the {} has no `{test}` on the `{name}` axis here",
                self.advisor.kind.noun()
            );
            return Err(Error::new(*span, message).help("check the steps before it"));
        }
        Ok(Some(nodes).filter(|nodes| !nodes.is_empty()))
    }
}
