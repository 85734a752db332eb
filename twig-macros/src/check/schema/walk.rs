//! Walks a twig pattern over the graph, keeping the set of nodes that each step can match.

use std::rc::Rc;
use std::slice;

use twig_parser::tpq::{Edge, Formula, NameTest, Origin, Path, QueryNode, Source, Value};
use twig_parser::{Body, Error, Span};

use super::advice::Advisor;
use twig_schema::graph::{DOCUMENT, Graph, Set, intersection, union};

/// The nodes that a step can match, and those of the step before if it went to children.
#[derive(Clone)]
pub struct Reached {
    pub nodes: Set,
    pub parents: Option<Rc<Reached>>,
}

impl From<Set> for Reached {
    fn from(nodes: Set) -> Self {
        Reached { nodes, parents: None }
    }
}

impl Reached {
    /// `nodes`, which `axis` has led to from here.
    pub fn on(&self, axis: Edge, nodes: Set) -> Reached {
        let parents = match axis {
            Edge::Child => Some(Rc::new(self.clone())),
            Edge::Same => self.parents.clone(),
            Edge::Descendant | Edge::DescendantOrSelf => None,
        };
        Reached { nodes, parents }
    }
}

/// An advisor that is doubting also has it refuse what looks like a slip, but can match through a wildcard.
pub(super) struct Walk<'g> {
    pub graph: &'g Graph,
    pub advisor: Advisor<'g>,
    /// The nodes that can occur at all.
    pub anywhere: &'g [usize],
    /// Where the query starts.
    pub start: Reached,
    /// What each output so far can match.
    pub outputs: Vec<Reached>,
}

impl Walk<'_> {
    /// What the first column can match, if the graph can tell.
    pub fn body(&mut self, body: &Body) -> Result<Option<Reached>, Error> {
        let tpq = match body {
            Body::Program(program) => return self.term(&program.rows, &mut self.variables()),
            Body::Twig(tpq) => tpq,
        };
        for output in &tpq.outputs {
            self.outputs.push(self.path(&output.path, &self.start)?);
        }
        Ok(Some(self.outputs[tpq.returns[0].output].clone()))
    }

    pub fn path(&self, path: &Path, context: &Reached) -> Result<Reached, Error> {
        let start = match path.origin {
            Origin::Document => vec![DOCUMENT].into(),
            Origin::Context => context.clone(),
            Origin::Output(output) => self.outputs[output].clone(),
        };
        path.nodes.iter().try_fold(start, |from, node| self.step(node, &from))
    }

    fn step(&self, node: &QueryNode, from: &Reached) -> Result<Reached, Error> {
        let mut here = match &node.source {
            Source::Name(test) => from.on(node.axis, self.name(test, node.axis, &from.nodes, node.span)?),
            Source::AnyOf(steps) => from.on(node.axis, all(steps, |step| self.step(step, from))?),
            Source::Paths(paths) => all(paths, |path| self.path(path, from))?.into(),
        };
        for predicate in &node.predicates {
            self.formula(&predicate.formula, &here, predicate.span)?;
            match self.satisfying(&predicate.formula, here.nodes.clone()) {
                nodes if !nodes.is_empty() => here.nodes = nodes,
                _ if self.advisor.doubting => {}
                _ => return Err(self.advisor.unsatisfied(predicate.span)),
            }
        }
        Ok(here)
    }

    pub fn name(&self, test: &NameTest, axis: Edge, from: &[usize], span: Span) -> Result<Set, Error> {
        let graph = self.graph;
        // Within a wildcard anything goes, and a `*` may be meant to lead into one.
        let leads_in = test.local.is_none() && axis == Edge::Child && from != self.anywhere;
        if self.advisor.doubting && !leads_in && !from.iter().any(|&node| graph.is_wildcard(node)) {
            let here = graph.declared_below(from, axis);
            let declared = graph.passing(&here, test);
            if !declared.is_empty() && !self.advisor.is_open(span) {
                return Ok(declared);
            } else if self.advisor.is_slip(test, &here, span) {
                return Err(self.advisor.unmatched(test, axis, from, span));
            }
        }
        let nodes = graph.passing(&graph.below(from, axis), test);
        if nodes.is_empty() { Err(self.advisor.unmatched(test, axis, from, span)) } else { Ok(nodes) }
    }

    /// Checks every step in it, also those that a row does not need: a misspelt name is a fault anywhere.
    fn formula(&self, formula: &Formula, context: &Reached, span: Span) -> Result<(), Error> {
        match formula {
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter().try_for_each(|part| self.formula(part, context, span))
            }
            Formula::Not(inner) => self.formula(inner, context, span),
            Formula::Exists(path) => self.path(path, context).map(drop),
            Formula::Is(test) => self.name(test, Edge::Same, &context.nodes, span).map(drop),
            Formula::Compare(_, left, right)
            | Formula::Match(_, left, right)
            | Formula::Selects(left, right) => {
                self.value(left, context, span).and_then(|()| self.value(right, context, span))
            }
            Formula::Truth(value) => self.value(value, context, span),
        }
    }

    fn value(&self, value: &Value, context: &Reached, span: Span) -> Result<(), Error> {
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
    pub fn satisfying(&self, formula: &Formula, nodes: Set) -> Set {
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
                Source::Name(test) => {
                    let starts = self.graph.above(&self.graph.passing(&ends, test), step.axis);
                    if self.advisor.doubting { intersection(&starts, self.anywhere) } else { starts }
                }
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

fn all<T>(items: &[T], walk: impl Fn(&T) -> Result<Reached, Error>) -> Result<Set, Error> {
    items.iter().map(|item| Ok(walk(item)?.nodes)).collect::<Result<Vec<_>, _>>().map(union)
}
