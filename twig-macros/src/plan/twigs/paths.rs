//! Paths and unions to chains of query nodes.

use twig_parser::Span;
use twig_parser::syntax::Axis;
use twig_parser::term::{Form, Item, PathTerm, START, Segment, SegmentKind, Term, Var};
use twig_parser::tpq::{Edge, Kind, NameTest, Origin, Path, QueryNode, Source};

use super::conditions::passes;

/// The most query nodes of a twig. Each use of a `let` variable counts its steps again.
const MAX_NODES: usize = 128;

/// Where a path can start.
#[derive(Clone, Copy)]
pub(super) enum Scope<'v> {
    /// At the root, at the node that the query runs on, or at the output of one of these variables.
    Clause(&'v [Option<Var>]),
    /// At the focus of a predicate or a segment.
    Focus(Var),
}

#[derive(Default)]
pub(super) struct Matcher {
    nodes: usize,
}

impl Matcher {
    /// A path of at least one node.
    pub fn output_path(&mut self, term: &Term, scope: Scope<'_>) -> Option<Path> {
        let mut path = self.path(term, scope)?;
        if path.nodes.is_empty() {
            path.nodes.push(QueryNode::dot(term.span));
        }
        Some(path)
    }

    pub fn path(&mut self, term: &Term, scope: Scope<'_>) -> Option<Path> {
        let origin = match (&term.form, scope) {
            _ if term.ty.item != Item::Node => return None,
            (Form::Path(path), _) => return self.segments(path, scope),
            (Form::Root, Scope::Clause(_)) => Origin::Document,
            (Form::Variable(START), Scope::Clause(_)) => Origin::Context,
            (&Form::Variable(var), Scope::Clause(outputs)) => {
                Origin::Output(outputs.iter().position(|&output| output == Some(var))?)
            }
            (_, Scope::Focus(var)) if term.is(var) => Origin::Context,
            _ => return self.union(term.united()?, term.span, scope),
        };
        Some(Path { origin, nodes: Vec::new() })
    }

    fn union(&mut self, parts: &[Term], span: Span, scope: Scope<'_>) -> Option<Path> {
        let mut branches = parts.iter().map(|part| self.path(part, scope)).collect::<Option<Vec<_>>>()?;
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

    fn segments(
        &mut self,
        PathTerm { start, predicates, segments }: &PathTerm,
        scope: Scope<'_>,
    ) -> Option<Path> {
        let mut path = self.path(start, scope)?;
        for predicate in predicates {
            filter(&mut path.nodes, self.predicate(predicate)?, start.span);
        }
        // A `//` waits here while `.` steps follow it.
        let mut is_deep = false;
        for segment in segments {
            let mut nodes = self.segment(segment)?;
            is_deep |= segment.is_deep;
            if is_deep && !nodes.is_empty() {
                descend(&mut nodes)?;
                is_deep = false;
            }
            nodes.into_iter().for_each(|node| append(&mut path.nodes, node));
        }
        (!is_deep).then_some(path)
    }

    fn segment(&mut self, Segment { kind, span, .. }: &Segment) -> Option<Vec<QueryNode>> {
        let (axis, test, predicates) = match kind {
            SegmentKind::Each(focus, each) => return Some(self.path(each, Scope::Focus(focus.var))?.nodes),
            SegmentKind::Axis(axis, test, predicates) => (axis, test, predicates),
        };
        let edge = match axis {
            Axis::Child | Axis::Attribute => Edge::Child,
            Axis::Descendant => Edge::Descendant,
            Axis::DescendantOrSelf => Edge::DescendantOrSelf,
            Axis::Same => Edge::Same,
            _ => return None,
        };
        self.nodes += 1;
        (self.nodes <= MAX_NODES && matches!(test.kind, Kind::Element | Kind::Attribute | Kind::Text))
            .then_some(())?;
        let mut nodes = vec![QueryNode {
            axis: edge,
            source: Source::Name(test.clone()),
            predicates: Vec::new(),
            span: *span,
        }];
        for predicate in predicates {
            filter(&mut nodes, self.predicate(predicate)?, *span);
        }
        Some(nodes)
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
fn filter(nodes: &mut Vec<QueryNode>, predicate: Term, span: Span) {
    let counts_alike = matches!(
        nodes[..],
        [QueryNode { axis: Edge::Child, .. } | QueryNode { source: Source::Paths(_), .. }]
    );
    if predicate.uses_position() && !counts_alike {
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
    let counted = first.predicates.iter().any(Term::uses_position);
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
                last.predicates.push(passes(test, node.span));
            }
            last.predicates.extend(node.predicates);
        }
        _ => chain.push(node),
    }
}
