//! Paths and unions to chains of query nodes.

use super::{Lowering, Place, Size};
use crate::syntax::{self, Expr, ExprKind, NodeTest, Qualifier, Slash, Step, StepKind};
use crate::tpq::{Axis, Formula, Kind, NameTest, Origin, Path, Predicate, QueryNode, Source, Uris, Value};
use crate::{Error, Span};

impl Lowering {
    /// An operand that must be nodes, because `user` needs them.
    pub(super) fn nodes(&mut self, expr: &Expr, place: Place, user: &str) -> Result<Path, Error> {
        let value = self.value(expr, place)?;
        self.require_nodes(value, expr, user)
    }

    /// An operand that `user` counts: nodes, or a parameter's values.
    pub(super) fn items(&mut self, expr: &Expr, place: Place, user: &str) -> Result<Value, Error> {
        match self.value(expr, place)? {
            parameter @ Value::Parameter(_) => Ok(parameter),
            value => self.require_nodes(value, expr, user).map(Value::Nodes),
        }
    }

    fn require_nodes(&self, value: Value, expr: &Expr, user: &str) -> Result<Path, Error> {
        let help = match (value, &expr.kind) {
            (Value::Nodes(path), _) => return Ok(path),
            (Value::Parameter(_), ExprKind::Variable(name)) if self.variable(name).is_none() => {
                return Err(self.unknown_variable(name, expr.span));
            }
            (Value::Boolean(_), _) => "put the test in a predicate, as in `a[b = 1]`",
            _ => "select the nodes, then use `text()` or `count()` in Rust, or convert them with `twig_as!`",
        };
        Err(Error::new(expr.span, format!("a value is not supported here: {user} needs nodes")).help(help))
    }

    fn branch(&mut self, expr: &Expr, place: Place, user: &str) -> Result<Path, Error> {
        let value = self.bare(expr, place)?;
        self.require_nodes(value, expr, user)
    }

    pub(super) fn union(&mut self, parts: &[Expr], span: Span, place: Place) -> Result<Path, Error> {
        let mut branches =
            parts.iter().map(|part| self.branch(part, place, "`|`")).collect::<Result<Vec<_>, _>>()?;
        let mut origin = branches.first().map_or(Origin::Context, |first| first.origin);
        if branches.iter().all(|branch| branch.origin == origin) {
            branches.iter_mut().for_each(|branch| branch.origin = Origin::Context);
        } else if branches.iter().any(|branch| matches!(branch.origin, Origin::Output(_))) {
            let error = Error::new(span, "a union of paths from different variables is not supported");
            return Err(error.help("return each path on its own"));
        } else {
            origin = Origin::Context;
        }
        Ok(Path { origin, nodes: vec![alternatives(branches, span)] })
    }

    pub(super) fn path(&mut self, steps: &[Step], place: Place) -> Result<Path, Error> {
        let mut path = Path { origin: place.focus(), nodes: Vec::new() };
        match (steps.first(), place) {
            (Some(Step { slash: Slash::None, .. }), _) | (_, Place::Predicate | Place::Join(_)) => {}
            _ => path.origin = Origin::Document,
        }
        // A `//` waits here while `.` steps follow it.
        let mut deep = false;
        for step in steps {
            let mut nodes = match &step.kind {
                StepKind::Dot => Vec::new(),
                StepKind::Axis(axis, test) => vec![self.axis_step(*axis, test, step.span)?],
                StepKind::Primary(primary) if step.slash == Slash::None => {
                    let start = self.branch(primary, place, "a path")?;
                    path.origin = start.origin;
                    start.nodes
                }
                StepKind::Primary(primary) => self.parenthesised_step(primary)?,
            };
            for predicate in &step.predicates {
                let predicate = self.predicate(predicate, Place::Predicate)?;
                filter(&mut nodes, predicate, step.span);
            }
            deep |= step.slash == Slash::Double;
            if deep && !nodes.is_empty() {
                descend(&mut nodes)?;
                deep = false;
            }
            nodes.into_iter().for_each(|node| append(&mut path.nodes, node));
        }
        match steps.last() {
            Some(last) if deep => Err(every_node(last.span)),
            _ => Ok(path),
        }
    }

    fn parenthesised_step(&mut self, primary: &Expr) -> Result<Vec<QueryNode>, Error> {
        if let Some(start) = primary.leading_slash() {
            let error =
                Error::new(Span { start, end: start + 1 }, "a path from the root is not supported as a step");
            return Err(error.help("write `./` or `.//` to go on from the step before"));
        }
        Ok(self.branch(primary, Place::Step, "a step")?.nodes)
    }

    fn axis_step(&mut self, axis: syntax::Axis, test: &NodeTest, span: Span) -> Result<QueryNode, Error> {
        self.grow(Size { nodes: 1, terms: 0 }, span)?;
        let (edge, kind) = match axis {
            syntax::Axis::Child => (Axis::Child, Kind::Element),
            syntax::Axis::Attribute => (Axis::Child, Kind::Attribute),
            syntax::Axis::Descendant => (Axis::Descendant, Kind::Element),
            syntax::Axis::DescendantOrSelf => (Axis::DescendantOrSelf, Kind::Element),
            syntax::Axis::Same => (Axis::Same, Kind::Element),
        };
        let test = match test {
            NodeTest::Text if kind == Kind::Attribute => {
                let error = Error::new(span, "this step can never match: an attribute is not a text node");
                return Err(error.help("write `@name` or `text()`"));
            }
            NodeTest::Text => NameTest { kind: Kind::Text, namespace: None, local: None },
            NodeTest::Name(qualifier, local) => {
                let namespace = match qualifier {
                    Qualifier::Any => None,
                    Qualifier::None if kind == Kind::Attribute => Some(Uris::new([""])),
                    Qualifier::None => self.namespace(None).unwrap_or_else(|| Some(Uris::new([""]))),
                    Qualifier::Uri(uri) => Some(Uris::new([uri])),
                    Qualifier::Prefix(prefix) => {
                        self.namespace(Some(prefix)).ok_or_else(|| self.unknown_prefix(prefix, span))?
                    }
                };
                NameTest { kind, namespace, local: local.clone() }
            }
        };
        Ok(QueryNode { axis: edge, source: Source::Name(test), predicates: Vec::new(), span })
    }
}

fn paths(mut branches: Vec<Path>, span: Span) -> QueryNode {
    branches
        .iter_mut()
        .filter(|branch| branch.nodes.is_empty())
        .for_each(|branch| branch.nodes.push(QueryNode::dot(span)));
    QueryNode { axis: Axis::Same, source: Source::Paths(branches), predicates: Vec::new(), span }
}

/// A union as one step. Single steps on one axis share an edge.
fn alternatives(branches: Vec<Path>, span: Span) -> QueryNode {
    let edge = |branch: &Path| match &branch.nodes[..] {
        [QueryNode { axis, source: Source::Name(_), .. }] if branch.origin == Origin::Context => Some(*axis),
        _ => None,
    };
    match branches.first().and_then(edge) {
        Some(axis) if axis != Axis::Same && branches.iter().all(|branch| edge(branch) == Some(axis)) => {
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
        [QueryNode { axis: Axis::Child, .. } | QueryNode { source: Source::Paths(_), .. }]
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

/// Puts `//` before a chain.
fn descend(nodes: &mut Vec<QueryNode>) -> Result<(), Error> {
    let Some(first) = nodes.first_mut() else { return Ok(()) };
    let span = first.span;
    let counted = first.predicates.iter().any(|predicate| predicate.formula.uses_position());
    let keeps_leaf = can_keep_leaf(first);
    match &mut first.source {
        Source::Paths(branches) if !counted => {
            branches.iter_mut().try_for_each(|branch| descend(&mut branch.nodes))?;
        }
        Source::Paths(_) if keeps_leaf => return Err(every_node(span)),
        Source::Paths(_) => {
            nodes.insert(0, QueryNode::unnamed(Axis::DescendantOrSelf, Kind::Container, span))
        }
        Source::Name(NameTest { kind: Kind::Any, .. }) => return Err(every_node(span)),
        source => {
            first.axis = match first.axis {
                Axis::Child | Axis::Descendant => Axis::Descendant,
                Axis::Same | Axis::DescendantOrSelf => Axis::DescendantOrSelf,
            };
            if let Source::AnyOf(alternatives) = source {
                alternatives.iter_mut().for_each(|alternative| alternative.axis = first.axis);
            }
        }
    }
    Ok(())
}

/// Whether the step can select a text node or a comment that it starts from.
fn can_keep_leaf(node: &QueryNode) -> bool {
    match &node.source {
        Source::Name(test) => {
            matches!(node.axis, Axis::Same | Axis::DescendantOrSelf)
                && matches!(test.kind, Kind::Text | Kind::Any)
        }
        Source::AnyOf(alternatives) => alternatives.iter().any(can_keep_leaf),
        Source::Paths(branches) => {
            branches.iter().filter_map(|branch| branch.nodes.first()).any(can_keep_leaf)
        }
    }
}

fn every_node(span: Span) -> Error {
    Error::new(span, "`//.`, which selects every kind of node, is not supported")
        .help("write `//*` for elements, or `//text()` for text")
}

/// A `self::` step becomes predicates of the step before it.
fn append(chain: &mut Vec<QueryNode>, node: QueryNode) {
    match (chain.last_mut(), &node.source) {
        (Some(last), Source::Name(test)) if node.axis == Axis::Same => {
            if test.kind != Kind::Any {
                last.predicates.push(Predicate { formula: Formula::Is(test.clone()), span: node.span });
            }
            last.predicates.extend(node.predicates);
        }
        _ => chain.push(node),
    }
}
