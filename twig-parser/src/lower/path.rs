//! Paths and unions to chains of query nodes.

use super::{Lowering, Place, Size};
use crate::Span;
use crate::syntax::{self, Expr, NodeTest, PathStep, Slash, StepKind};
use crate::tpq::{Edge, Formula, Kind, NameTest, Origin, Path, Predicate, QueryNode, Source, Value};

impl Lowering<'_> {
    pub(super) fn nodes(&mut self, expr: &Expr, place: Place) -> Option<Path> {
        if let Value::Nodes(path) = self.value(expr, place)? { Some(path) } else { None }
    }

    pub(super) fn union(&mut self, parts: &[Expr], span: Span, place: Place) -> Option<Path> {
        let mut branches = parts.iter().map(|part| self.nodes(part, place)).collect::<Option<Vec<_>>>()?;
        let mut origin = branches.first()?.origin;
        if branches.iter().all(|branch| branch.origin == origin) {
            branches.iter_mut().for_each(|branch| branch.origin = Origin::Context);
        } else if branches.iter().any(|branch| matches!(branch.origin, Origin::Output(_))) {
            return None;
        } else {
            origin = Origin::Context;
        }
        Some(Path { origin, nodes: vec![alternatives(branches, span)] })
    }

    pub(super) fn path(&mut self, steps: &[PathStep], place: Place) -> Option<Path> {
        let origin = match (steps.first(), place) {
            (Some(PathStep { slash: Slash::None, .. }), _) => Origin::Context,
            (_, Place::Clause) => Origin::Document,
            _ => return None,
        };
        let mut path = Path { origin, nodes: Vec::new() };
        // A `//` waits here while `.` steps follow it.
        let mut deep = false;
        for step in steps {
            let mut nodes = match &step.kind {
                StepKind::Dot => Vec::new(),
                StepKind::Axis(axis, test) => vec![self.axis_step(*axis, test, step.span)?],
                StepKind::Primary(primary) if step.slash == Slash::None => {
                    let start = self.nodes(primary, place)?;
                    path.origin = start.origin;
                    start.nodes
                }
                StepKind::Primary(primary) => self.nodes(primary, Place::Step)?.nodes,
            };
            for predicate in &step.predicates {
                filter(&mut nodes, self.predicate(predicate)?, step.span);
            }
            deep |= step.slash == Slash::Double;
            if deep && !nodes.is_empty() {
                descend(&mut nodes)?;
                deep = false;
            }
            nodes.into_iter().for_each(|node| append(&mut path.nodes, node));
        }
        (!deep).then_some(path)
    }

    fn axis_step(&mut self, axis: syntax::Axis, test: &NodeTest, span: Span) -> Option<QueryNode> {
        self.grow(Size { nodes: 1, terms: 0 })?;
        let (edge, kind) = match axis {
            syntax::Axis::Child => (Edge::Child, Kind::Element),
            syntax::Axis::Attribute => (Edge::Child, Kind::Attribute),
            syntax::Axis::Descendant => (Edge::Descendant, Kind::Element),
            syntax::Axis::DescendantOrSelf => (Edge::DescendantOrSelf, Kind::Element),
            syntax::Axis::Same => (Edge::Same, Kind::Element),
            _ => return None,
        };
        let test = match test {
            NodeTest::Text if kind == Kind::Element => NameTest::of(Kind::Text),
            NodeTest::Name(qualifier, local) => {
                self.prefixes.test(kind, qualifier, local.as_deref(), span).ok()?
            }
            _ => return None,
        };
        Some(QueryNode { axis: edge, source: Source::Name(test), predicates: Vec::new(), span })
    }
}

fn paths(mut branches: Vec<Path>, span: Span) -> QueryNode {
    branches
        .iter_mut()
        .filter(|branch| branch.nodes.is_empty())
        .for_each(|branch| branch.nodes.push(QueryNode::dot(span)));
    QueryNode { axis: Edge::Same, source: Source::Paths(branches), predicates: Vec::new(), span }
}

/// A union as one step. Single steps on one axis share an edge.
fn alternatives(branches: Vec<Path>, span: Span) -> QueryNode {
    let edge = |branch: &Path| match &branch.nodes[..] {
        [QueryNode { axis, source: Source::Name(_), .. }] if branch.origin == Origin::Context => Some(*axis),
        _ => None,
    };
    match branches.first().and_then(edge) {
        Some(axis) if axis != Edge::Same && branches.iter().all(|branch| edge(branch) == Some(axis)) => {
            let nodes = branches.into_iter().flat_map(|branch| branch.nodes).collect();
            QueryNode { axis, source: Source::AnyOf(nodes), predicates: Vec::new(), span }
        }
        _ => paths(branches, span),
    }
}

/// Adds a predicate to one step's nodes.
///
/// A position counts in the whole step's sequence. That is the count among siblings only for one
/// child step, so anything else is wrapped: `(.//a)[1]` is not `.//a[1]`.
fn filter(nodes: &mut Vec<QueryNode>, predicate: Predicate, span: Span) {
    let counts_alike = matches!(
        nodes[..],
        [QueryNode { axis: Edge::Child, .. } | QueryNode { source: Source::Paths(_), .. }]
    );
    if predicate.formula.uses_position() && !counts_alike {
        *nodes = vec![paths(vec![Path { origin: Origin::Context, nodes: std::mem::take(nodes) }], span)];
    } else if nodes.is_empty() {
        nodes.push(QueryNode::dot(span));
    }
    if let Some(last) = nodes.last_mut() {
        last.predicates.push(predicate);
    }
}

/// Puts `//` before a chain, unless that would select nodes of every kind.
fn descend(nodes: &mut Vec<QueryNode>) -> Option<()> {
    let Some(first) = nodes.first_mut() else { return Some(()) };
    let span = first.span;
    let counted = first.predicates.iter().any(|predicate| predicate.formula.uses_position());
    let keeps_leaf = can_keep_leaf(first);
    match &mut first.source {
        Source::Paths(branches) if !counted => {
            branches.iter_mut().try_for_each(|branch| descend(&mut branch.nodes))?;
        }
        Source::Paths(_) if keeps_leaf => return None,
        Source::Paths(_) => {
            nodes.insert(0, QueryNode::unnamed(Edge::DescendantOrSelf, Kind::Container, span))
        }
        Source::Name(NameTest { kind: Kind::Any, .. }) => return None,
        source => {
            first.axis = match first.axis {
                Edge::Child | Edge::Descendant => Edge::Descendant,
                Edge::Same | Edge::DescendantOrSelf => Edge::DescendantOrSelf,
            };
            if let Source::AnyOf(alternatives) = source {
                alternatives.iter_mut().for_each(|alternative| alternative.axis = first.axis);
            }
        }
    }
    Some(())
}

/// Whether the step can select a text node or a comment that it starts from.
fn can_keep_leaf(node: &QueryNode) -> bool {
    match &node.source {
        Source::Name(test) => {
            matches!(node.axis, Edge::Same | Edge::DescendantOrSelf)
                && matches!(test.kind, Kind::Text | Kind::Any)
        }
        Source::AnyOf(alternatives) => alternatives.iter().any(can_keep_leaf),
        Source::Paths(branches) => {
            branches.iter().filter_map(|branch| branch.nodes.first()).any(can_keep_leaf)
        }
    }
}

/// A `self::` step becomes predicates of the step before it.
fn append(chain: &mut Vec<QueryNode>, node: QueryNode) {
    match (chain.last_mut(), &node.source) {
        (Some(last), Source::Name(test)) if node.axis == Edge::Same => {
            if test.kind != Kind::Any {
                last.predicates.push(Predicate { formula: Formula::Is(test.clone()), span: node.span });
            }
            last.predicates.extend(node.predicates);
        }
        _ => chain.push(node),
    }
}
