//! Walks a twig pattern over the graph, keeping the set of nodes that each step can match.

use std::slice;

use twig_parser::tpq::{Axis, Formula, NameTest, Origin, Path, QueryNode, Source, Value};
use twig_parser::{Body, Error, Span};

use super::FileKind;
use super::advice::Advisor;
use super::graph::{DOCUMENT, Graph, Set, intersection, union};

/// With `doubting`, also refuses what looks like a slip but can match inside a wildcard.
pub fn check(graph: &Graph, kind: FileKind, body: &Body, doubting: bool) -> Result<(), Error> {
    let anywhere =
        if doubting { graph.declared_below(&[DOCUMENT], Axis::DescendantOrSelf) } else { graph.possible() };
    let advisor = Advisor { graph, kind, doubting };
    let mut walk = Walk { graph, advisor, anywhere: &anywhere, outputs: Vec::new() };
    match body {
        Body::Program(program) => walk.term(&program.rows, &mut Default::default()).map(drop),
        Body::Twig(tpq) => tpq.outputs.iter().try_for_each(|output| {
            let nodes = walk.path(&output.path, &anywhere)?;
            walk.outputs.push(nodes);
            Ok(())
        }),
    }
}

pub(super) struct Walk<'g> {
    pub graph: &'g Graph,
    pub advisor: Advisor<'g>,
    /// The nodes that can occur at all.
    pub anywhere: &'g [usize],
    /// What each output so far can match.
    outputs: Vec<Set>,
}

impl Walk<'_> {
    pub fn path(&self, path: &Path, context: &[usize]) -> Result<Set, Error> {
        let start = match path.origin {
            Origin::Document => vec![DOCUMENT],
            Origin::Context => context.to_vec(),
            Origin::Output(output) => self.outputs[output].clone(),
        };
        path.nodes.iter().try_fold(start, |from, node| self.step(node, &from))
    }

    fn step(&self, node: &QueryNode, from: &[usize]) -> Result<Set, Error> {
        let mut nodes = match &node.source {
            Source::Name(test) => self.name(test, node.axis, from, node.span)?,
            Source::AnyOf(steps) => union(all(steps, |step| self.step(step, from))?),
            Source::Paths(paths) => union(all(paths, |path| self.path(path, from))?),
        };
        for predicate in &node.predicates {
            self.formula(&predicate.formula, &nodes, predicate.span)?;
            if self.advisor.doubting {
                continue;
            }
            nodes = self.satisfying(&predicate.formula, nodes);
            if nodes.is_empty() {
                return Err(self.advisor.unsatisfied(predicate.span));
            }
        }
        Ok(nodes)
    }

    pub fn name(&self, test: &NameTest, axis: Axis, from: &[usize], span: Span) -> Result<Set, Error> {
        // A child step into a wildcard is deliberate, and so is any step within one.
        let searches = matches!(axis, Axis::Descendant | Axis::DescendantOrSelf) || from == self.anywhere;
        if self.advisor.doubting && searches && !from.iter().any(|&node| self.graph.is_wildcard(node)) {
            let here = self.graph.declared_below(from, axis);
            let declared = self.graph.passing(&here, test);
            if !declared.is_empty() {
                return Ok(declared);
            } else if self.advisor.is_slip(test, &here) {
                return Err(self.advisor.unmatched(test, axis, from, span));
            }
        }
        let nodes = self.graph.passing(&self.graph.below(from, axis), test);
        if nodes.is_empty() { Err(self.advisor.unmatched(test, axis, from, span)) } else { Ok(nodes) }
    }

    /// Checks every step in it, also those that a row does not need: a misspelt name is a fault anywhere.
    fn formula(&self, formula: &Formula, context: &[usize], span: Span) -> Result<(), Error> {
        match formula {
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter().try_for_each(|part| self.formula(part, context, span))
            }
            Formula::Not(inner) => self.formula(inner, context, span),
            Formula::Exists(path) => self.path(path, context).map(drop),
            Formula::Is(test) => self.name(test, Axis::Same, context, span).map(drop),
            Formula::Compare(_, left, right)
            | Formula::Match(_, left, right)
            | Formula::Selects(left, right) => {
                self.value(left, context, span).and_then(|()| self.value(right, context, span))
            }
            Formula::Truth(value) => self.value(value, context, span),
        }
    }

    fn value(&self, value: &Value, context: &[usize], span: Span) -> Result<(), Error> {
        match value {
            Value::Nodes(path) => self.path(path, context).map(drop),
            Value::List(items) => items.iter().try_for_each(|item| self.value(item, context, span)),
            Value::Minus(left, right) => {
                self.value(left, context, span).and_then(|()| self.value(right, context, span))
            }
            Value::Call(_, argument) => self.value(argument, context, span),
            Value::Boolean(formula) => self.formula(formula, context, span),
            Value::Text(_) | Value::Number(_) | Value::Parameter(_) | Value::Position | Value::Last => Ok(()),
        }
    }

    /// Those of `nodes` for which the formula may hold.
    fn satisfying(&self, formula: &Formula, nodes: Set) -> Set {
        match formula {
            Formula::And(parts) => parts.iter().fold(nodes, |nodes, part| self.satisfying(part, nodes)),
            Formula::Or(parts) if !parts.is_empty() => {
                union(parts.iter().map(|part| self.satisfying(part, nodes.clone())))
            }
            Formula::Is(test) => self.graph.passing(&nodes, test),
            Formula::Exists(path) if path.origin == Origin::Context => {
                intersection(&nodes, &self.reaching(&path.nodes, self.anywhere.to_vec()))
            }
            _ => nodes,
        }
    }

    /// The nodes from which the steps may lead to one of `ends`.
    fn reaching(&self, steps: &[QueryNode], ends: Set) -> Set {
        steps.iter().rfold(ends, |ends, step| {
            let ends = step.predicates.iter().fold(ends, |ends, test| self.satisfying(&test.formula, ends));
            match &step.source {
                Source::Name(test) => self.graph.above(&self.graph.passing(&ends, test), step.axis),
                Source::AnyOf(steps) => {
                    union(steps.iter().map(|step| self.reaching(slice::from_ref(step), ends.clone())))
                }
                Source::Paths(paths) => union(paths.iter().map(|path| match path.origin {
                    Origin::Context => self.reaching(&path.nodes, ends.clone()),
                    Origin::Document | Origin::Output(_) => self.anywhere.to_vec(),
                })),
            }
        })
    }
}

fn all<T>(items: &[T], walk: impl Fn(&T) -> Result<Set, Error>) -> Result<Vec<Set>, Error> {
    items.iter().map(walk).collect()
}
