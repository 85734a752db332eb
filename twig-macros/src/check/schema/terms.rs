//! Walks the terms of a program over the graph, as `walk` does a twig.

use std::collections::HashMap;

use twig_parser::Error;
use twig_parser::syntax::Axis;
use twig_parser::term::{self, Clause, Fold, Form, Function, Literal, Program, START, Step, Term, Var};
use twig_parser::tpq::{self, Kind};

use super::count::{Count, Counter, any_of};
use super::walk::{Reached, Walk};
use twig_schema::graph::{DOCUMENT, union};

/// What a term's nodes can match; `None` where the graph cannot tell.
type Matched = Option<Reached>;

pub(super) struct Variables {
    nodes: HashMap<Var, Matched>,
    /// Those of `let`.
    counts: HashMap<Var, Count>,
}

impl Walk<'_> {
    /// What the first column can match, if the graph can tell.
    pub(super) fn program(&self, program: &Program) -> Result<Matched, Error> {
        self.term(&program.rows, &mut self.variables())
    }

    pub(super) fn variables(&self) -> Variables {
        Variables { nodes: HashMap::from([(START, Some(self.start.clone()))]), counts: HashMap::new() }
    }

    pub(super) fn term(&self, term: &Term, variables: &mut Variables) -> Result<Matched, Error> {
        Ok(match &term.form {
            Form::Root => Some(vec![DOCUMENT].into()),
            Form::Variable(var) => variables.nodes.get(var).cloned().flatten(),
            Form::Twig(tpq) => Some(self.twig(tpq)?),
            Form::Step(step) => {
                let from = self.term(&step.from, variables)?;
                self.any_step(step, &from.unwrap_or_else(|| self.anywhere.to_vec().into()))?
            }
            Form::Filter(input, var, test) => {
                let nodes = self.term(input, variables)?;
                variables.nodes.insert(*var, nodes.clone());
                self.term(test, variables).map(|_| nodes)?
            }
            Form::Flwor(clauses, result) => {
                for clause in clauses {
                    for part in clause.parts() {
                        let nodes = self.term(part, variables)?;
                        if let Clause::For(var, ..) | Clause::Let(var, _) = clause {
                            variables.nodes.insert(*var, nodes);
                        }
                    }
                }
                self.term(result, variables)?
            }
            Form::Nth(input, _)
            | Form::Take(input, _)
            | Form::Reverse(input)
            | Form::Fold(Fold::DocumentOrder, input) => self.term(input, variables)?,
            Form::Row(parts) => {
                let columns =
                    parts.iter().map(|part| self.term(part, variables)).collect::<Result<Vec<_>, _>>()?;
                columns.into_iter().next().flatten()
            }
            Form::Sequence(parts) => {
                let parts =
                    parts.iter().map(|part| self.term(part, variables)).collect::<Result<Vec<_>, _>>()?;
                let sets: Option<Vec<_>> = parts.into_iter().map(|part| Some(part?.nodes)).collect();
                sets.filter(|sets| !sets.is_empty()).map(|sets| union(sets).into())
            }
            _ => term
                .parts()
                .into_iter()
                .try_for_each(|part| self.term(part, variables).map(drop))
                .map(|()| None)?,
        })
    }

    fn any_step(&self, Step { axis, test, span, .. }: &Step, from: &Reached) -> Result<Matched, Error> {
        let graph = self.graph;
        // From within a wildcard, the way out leads through it.
        let is_declared =
            self.advisor.doubting && graph.within(&from.nodes, self.anywhere).len() == from.nodes.len();
        let possible = if is_declared { self.anywhere } else { self.possible };
        let above = |edge| graph.within(&graph.above(&from.nodes, edge), possible);
        let parents = || match &from.parents {
            Some(known) => known
                .on(tpq::Edge::Same, graph.within(&known.nodes, &graph.above(&from.nodes, tpq::Edge::Child))),
            None => above(tpq::Edge::Child).into(),
        };
        let below = |edge| self.name(test, edge, &from.nodes, *span).map(|nodes| Some(from.on(edge, nodes)));
        let is_upward = matches!(axis, Axis::Parent | Axis::Ancestor);
        let candidates: Reached = match axis {
            // The graph has no comments or processing instructions, so they can be anywhere.
            _ if matches!(test.kind, Kind::Comment | Kind::Instruction)
                || (test.kind == Kind::Any && !is_upward) =>
            {
                return Ok(None);
            }
            Axis::Child | Axis::Attribute => return below(tpq::Edge::Child),
            Axis::Descendant => return below(tpq::Edge::Descendant),
            Axis::DescendantOrSelf => return below(tpq::Edge::DescendantOrSelf),
            Axis::Same => return below(tpq::Edge::Same),
            Axis::Following | Axis::Preceding => self.possible.to_vec().into(),
            _ if from.nodes == self.anywhere => self.possible.to_vec().into(),
            Axis::Parent => parents(),
            Axis::Ancestor => above(tpq::Edge::Descendant).into(),
            Axis::AncestorOrSelf => above(tpq::Edge::DescendantOrSelf).into(),
            Axis::FollowingSibling | Axis::PrecedingSibling => {
                let parents = parents();
                parents.on(tpq::Edge::Child, graph.below(&parents.nodes, tpq::Edge::Child))
            }
        };
        let mut nodes = graph.passing(&candidates.nodes, test);
        let mut is_refused = nodes.is_empty();
        if is_declared && test.local.is_some() && !self.advisor.is_open(*span) {
            let here = graph.within(&candidates.nodes, self.anywhere);
            let declared = graph.passing(&here, test);
            is_refused |= declared.is_empty() && self.advisor.is_slip(test, &here, *span);
            nodes = if declared.is_empty() { nodes } else { declared };
        }
        if is_refused {
            // A name that is nowhere at all has the better advice.
            self.name(test, tpq::Edge::DescendantOrSelf, &[DOCUMENT], *span)?;
            let name = Axis::ALL.iter().find(|known| known.1 == *axis).map_or("", |known| known.0);
            let verdict = if self.advisor.doubting { "" } else { "this step can never match: " };
            let message = format!(
                "{verdict}the {} has no `{test}` on the `{name}` axis here",
                self.advisor.kind.noun()
            );
            return Err(Error::new(*span, message).help("check the steps before it"));
        }
        Ok(Some(Reached { nodes, ..candidates }))
    }

    /// How many items a term has. [`Walk::term`] has been through it, and has left the `variables`.
    pub(super) fn count(&self, term: &Term, variables: &mut Variables) -> Count {
        let by_type = match term.ty.count {
            term::Count::One => return Count::ONE,
            term::Count::Optional => Count::OPTIONAL,
            term::Count::Many => Count::ANY,
        };
        let count = match &term.form {
            Form::Variable(var) => variables.counts.get(var).copied().unwrap_or(by_type),
            Form::Twig(tpq) => tpq
                .only_path()
                .map_or(Count::ANY, |path| Counter(self.graph, &[]).count(&self.start.nodes, &[path])),
            Form::Step(step) => {
                let from = self.term(&step.from, variables).ok().flatten();
                let each = from.map_or(Count::ANY, |from| self.count_step(step.axis, &step.test, &from));
                self.count(&step.from, variables).times(each)
            }
            Form::Flwor(clauses, result) => {
                clauses.iter().fold(self.count(result, variables), |count, clause| match clause {
                    Clause::For(.., input) => count.times(self.count(input, variables)),
                    Clause::Where(_) => count.times(Count::OPTIONAL),
                    Clause::Let(..) | Clause::OrderBy(_) => count,
                })
            }
            Form::Filter(input, ..) => self.count(input, variables).times(Count::OPTIONAL),
            Form::Nth(input, 0) | Form::Take(input, 1..) => self.count(input, variables),
            Form::Call(Function::Counted, inputs) => self.count(&inputs[0], variables),
            Form::Reverse(input) | Form::Fold(Fold::DocumentOrder, input) => self.count(input, variables),
            Form::Sequence(parts) => {
                parts.iter().map(|part| self.count(part, variables)).fold(Count::NONE, Count::plus)
            }
            Form::If(parts) => self.count(&parts[1], variables).or(self.count(&parts[2], variables)),
            // These give nothing only for nothing.
            Form::Call(_, inputs) if !by_type.repeats() => {
                inputs.iter().map(|input| self.count(input, variables)).fold(Count::ONE, Count::times)
            }
            Form::Fold(_, input) if !by_type.repeats() => self.count(input, variables),
            _ => by_type,
        };
        if by_type.repeats() { count } else { count.first() }
    }

    /// Notes how many items each `let` in a term binds.
    pub(super) fn count_lets(&self, term: &Term, variables: &mut Variables) {
        let Form::Flwor(clauses, result) = &term.form else {
            return term.parts().into_iter().for_each(|part| self.count_lets(part, variables));
        };
        for clause in clauses {
            clause.parts().into_iter().for_each(|part| self.count_lets(part, variables));
            if let Clause::Let(var, items) = clause {
                let count = self.count(items, variables);
                variables.counts.insert(*var, count);
            }
        }
        self.count_lets(result, variables);
    }

    /// Whether a cast, or a function such as `exactly-one`, can get more than the one item that it takes.
    pub(super) fn overfills(&self, term: &Term, variables: &mut Variables) -> bool {
        let is_one = |most: &Term| matches!(most.form, Form::Literal(Literal::Integer(1)));
        matches!(&term.form, Form::Call(Function::Counted, inputs)
            if is_one(&inputs[2]) && self.count(&inputs[0], variables).repeats())
            || term.parts().into_iter().any(|part| self.overfills(part, variables))
    }

    fn count_step(&self, axis: Axis, test: &tpq::NameTest, from: &Reached) -> Count {
        let graph = self.graph;
        let each = |nodes: &[usize], edge| {
            any_of(nodes.iter().map(|&node| Counter(graph, &[]).count_step(node, edge, test)))
        };
        let parents = || match &from.parents {
            Some(known) => Reached::clone(known),
            None => graph.within(&graph.above(&from.nodes, tpq::Edge::Child), self.anywhere).into(),
        };
        let unless_top = if from.nodes.contains(&DOCUMENT) { Count::OPTIONAL } else { Count::ONE };
        match axis {
            Axis::Child | Axis::Attribute => each(&from.nodes, tpq::Edge::Child),
            Axis::Descendant => each(&from.nodes, tpq::Edge::Descendant),
            Axis::DescendantOrSelf => each(&from.nodes, tpq::Edge::DescendantOrSelf),
            Axis::Same => each(&from.nodes, tpq::Edge::Same),
            Axis::Parent => each(&parents().nodes, tpq::Edge::Same).times(unless_top),
            Axis::AncestorOrSelf => {
                each(&from.nodes, tpq::Edge::Same).plus(self.count_step(Axis::Ancestor, test, from))
            }
            Axis::Ancestor if from.parents.is_some() => {
                self.count_step(Axis::AncestorOrSelf, test, &parents())
            }
            Axis::Ancestor => {
                let above = |nodes: &[usize]| {
                    graph.within(
                        &graph.passing(&graph.above(nodes, tpq::Edge::Descendant), test),
                        self.anywhere,
                    )
                };
                match above(&from.nodes) {
                    nodes if nodes.is_empty() => Count::NONE,
                    nodes if above(&nodes).is_empty() => Count::OPTIONAL,
                    _ => Count::ANY,
                }
            }
            Axis::FollowingSibling | Axis::PrecedingSibling => {
                each(&parents().nodes, tpq::Edge::Child).times(Count::OPTIONAL)
            }
            Axis::Following | Axis::Preceding => Count::ANY,
        }
    }
}
