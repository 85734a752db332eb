//! Walks a twig pattern over the graph, keeping the set of nodes that each step can match.

use std::rc::Rc;
use std::slice;

use twig_parser::term::{Form, Term};
use twig_parser::tpq::{Edge, NameTest, Origin, Output, Path, QueryNode, Source, Tpq};
use twig_parser::{Error, Span};

use super::advice::Advisor;
use super::count::Counter;
use twig_schema::graph::{DOCUMENT, Graph, Set, union};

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
    pub possible: &'g [usize],
    /// Those, but when doubting only the declared ones.
    pub anywhere: &'g [usize],
    /// Where the query starts.
    pub start: Reached,
}

impl Walk<'_> {
    /// What the first column can match.
    pub fn twig(&self, tpq: &Tpq) -> Result<Reached, Error> {
        let mut outputs: Vec<Reached> = Vec::new();
        for Output { path, .. } in &tpq.outputs {
            let from = if let Origin::Output(output) = path.origin { &outputs[output] } else { &self.start };
            outputs.push(self.path(path, from)?);
        }
        Ok(outputs.swap_remove(tpq.returns[0]))
    }

    fn path(&self, path: &Path, context: &Reached) -> Result<Reached, Error> {
        let start = if path.origin == Origin::Document { vec![DOCUMENT].into() } else { context.clone() };
        path.nodes.iter().try_fold(start, |from, node| self.step(node, &from))
    }

    fn step(&self, node: &QueryNode, from: &Reached) -> Result<Reached, Error> {
        let mut here = match &node.source {
            Source::Name(test) => from.on(node.axis, self.name(test, node.axis, &from.nodes, node.span)?),
            Source::AnyOf(steps) => from.on(node.axis, all(steps, |step| self.step(step, from))?),
            Source::Paths(paths) => all(paths, |path| self.path(path, from))?.into(),
        };
        for predicate in &node.predicates {
            self.test(predicate, &here)?;
            match self.satisfying(predicate, here.nodes.clone()) {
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
        if self.advisor.doubting && !leads_in && !from.iter().any(|&node| graph.is_open(node)) {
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
    fn test(&self, test: &Term, context: &Reached) -> Result<(), Error> {
        test.terms().into_iter().try_for_each(|term| match (term.branch(), term.name_test()) {
            (Some(path), _) => self.path(path, context).map(drop),
            (_, Some(name)) => self.name(name, Edge::Same, &context.nodes, term.span).map(drop),
            _ => Ok(()),
        })
    }

    /// Those of `nodes` for which the test may hold.
    fn satisfying(&self, test: &Term, nodes: Set) -> Set {
        match (&test.form, test.required_branch(), test.name_test()) {
            (Form::And(parts), ..) => parts.iter().fold(nodes, |nodes, part| self.satisfying(part, nodes)),
            (Form::Or(parts), ..) => union(parts.iter().map(|part| self.satisfying(part, nodes.clone()))),
            (_, Some(path), _) => self.having(path, nodes),
            (.., Some(name)) => self.graph.passing(&nodes, name),
            _ => nodes,
        }
    }

    /// Those of `nodes` from which the path may reach a node.
    pub fn having(&self, path: &Path, nodes: Set) -> Set {
        match path.origin {
            Origin::Context => {
                // Going back from only these ends spares a pass over the whole graph.
                let ends = path
                    .nodes
                    .iter()
                    .fold(nodes.clone(), |from, step| Counter(self.graph, &[]).ends(&from, step));
                self.graph
                    .within(&nodes, &self.reaching(&path.nodes, self.graph.within(&ends, self.anywhere)))
            }
            _ => nodes,
        }
    }

    /// The nodes from which the steps may lead to one of `ends`.
    fn reaching(&self, steps: &[QueryNode], ends: Set) -> Set {
        steps.iter().rfold(ends, |ends, step| {
            let ends = step.predicates.iter().fold(ends, |ends, test| self.satisfying(test, ends));
            match &step.source {
                Source::Name(test) => {
                    let starts = self.graph.above(&self.graph.passing(&ends, test), step.axis);
                    if self.advisor.doubting { self.graph.within(&starts, self.anywhere) } else { starts }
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
