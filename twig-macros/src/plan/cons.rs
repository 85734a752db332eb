//! BuildPlanCons (Algorithm 2): the plan of a constraining subquery, made of semi-joins.

use std::cell::{Cell, RefCell};

use twig_parser::Span;
use twig_parser::tpq::{
    self, Comparison, Edge, Formula, NameTest, Need, Origin, Path, QueryNode, Source, Value,
};

use super::core::group;
use super::{Kind, Link, Operand, Operator, OperatorInput, Start};

/// The most operators that are copied so that each path of a union step joins the step before.
const MAX_COPIED: usize = 16;

/// The neighbour above a query node.
pub enum Above<'q> {
    /// A core node or the node of a predicate, which joins this one itself. Only its name is of use.
    Joined(Option<&'q NameTest>),
    /// A non-output node, with its plan and its name.
    Plan(Operator, Option<&'q NameTest>),
    Origin(Start),
}

/// The plan for `node`, restricted by what is above it, its predicates, and the path `below` it.
pub fn build_plan_cons(node: &QueryNode, above: Above<'_>, below: &[QueryNode]) -> Operator {
    let mut plan = match (&node.source, above) {
        (Source::Paths(branches), Above::Origin(start)) => union(
            branches.iter().map(|branch| {
                build_plan_path(
                    &branch.nodes,
                    if branch.origin == Origin::Document { Start::Document } else { start },
                )
            }),
            node.span,
        ),
        // `a/(b | c//d)` is `a/b | a/c//d`, unless a position counts what each `a` gives.
        (Source::Paths(branches), Above::Plan(contexts, name))
            if !node.predicates.iter().any(|predicate| predicate.formula.uses_position())
                && contexts.all().len() * (branches.len() - 1) <= MAX_COPIED =>
        {
            union(branches.iter().map(|branch| extend(contexts.clone(), name, &branch.nodes)), node.span)
        }
        (Source::Paths(_), Above::Plan(contexts, _)) => {
            let each = build_plan_cons(node, Above::Origin(Start::Context), below);
            return Operator::new(Kind::Apply, node.span, [contexts.stream(), each.via(Link::Restart)]);
        }
        (_, Above::Joined(parent)) => index_scan(node, parent),
        (_, Above::Plan(upper, parent)) => Operator::new(
            Kind::SemiJoinDesc(node.axis),
            node.span,
            [upper.stream(), index_scan(node, parent).stream()],
        ),
        (_, Above::Origin(Start::Document)) if node.axis == Edge::Descendant => index_scan(node, None),
        (_, Above::Origin(start)) => {
            Operator::new(Kind::FromOrigin(node.axis, start), node.span, [index_scan(node, None).stream()])
        }
    };

    // Predicates can be reordered, but not across one that counts positions.
    let mut conjuncts = Vec::new();
    for predicate in &node.predicates {
        if predicate.formula.uses_position() {
            plan = positions(restrict(plan, node, std::mem::take(&mut conjuncts)), node, predicate);
        } else {
            split(&predicate.formula, predicate.span, &mut conjuncts);
        }
    }
    if let Some(next) = below.first() {
        conjuncts.push((Formula::Exists(Path { origin: Origin::Context, nodes: below.to_vec() }), next.span));
    }
    restrict(plan, node, conjuncts)
}

/// The plan for the last node of a path; those before it belong to its constraining subquery.
pub fn build_plan_path(nodes: &[QueryNode], start: Start) -> Operator {
    match nodes {
        [] => build_plan_cons(&QueryNode::dot(Span::default()), Above::Origin(start), &[]),
        [first, rest @ ..] => extend(build_plan_cons(first, Above::Origin(start), &[]), name_of(first), rest),
    }
}

/// The plan for the end of a path that goes on from the nodes of `upper`, which have this name.
fn extend<'q>(mut upper: Operator, mut name: Option<&'q NameTest>, nodes: &'q [QueryNode]) -> Operator {
    for node in nodes {
        (upper, name) = (build_plan_cons(node, Above::Plan(upper, name), &[]), name_of(node));
    }
    upper
}

/// The one element name that a query node admits.
pub fn name_of(node: &QueryNode) -> Option<&NameTest> {
    match &node.source {
        Source::Name(test) if test.exact().is_some() => Some(test),
        _ => None,
    }
}

/// Whether no edge describes the step, so that its plan must start again at each context node.
pub fn restarts(node: &QueryNode) -> bool {
    matches!(node.source, Source::Paths(_))
}

fn index_scan(node: &QueryNode, parent: Option<&NameTest>) -> Operator {
    match &node.source {
        Source::Name(test) => {
            let parent = parent.filter(|_| node.axis == Edge::Child).cloned();
            Operator::new(Kind::IndexScan { test: test.clone(), parent, read: false }, node.span, [])
        }
        Source::AnyOf(alternatives) => {
            union(alternatives.iter().map(|one| build_plan_cons(one, Above::Joined(parent), &[])), node.span)
        }
        Source::Paths(_) => build_plan_cons(node, Above::Origin(Start::Context), &[]),
    }
}

/// Balanced, to keep the plan shallow.
fn union(plans: impl Iterator<Item = Operator>, span: Span) -> Operator {
    let mut plans: Vec<_> = plans.collect();
    if plans.len() == 1 {
        return plans.remove(0);
    }
    let second = union(plans.split_off(plans.len() / 2).into_iter(), span);
    Operator::new(Kind::Union, span, [union(plans.into_iter(), span).stream(), second.stream()])
}

pub fn split(formula: &Formula, span: Span, conjuncts: &mut Vec<(Formula, Span)>) {
    match formula {
        Formula::And(parts) => parts.iter().for_each(|part| split(part, span, conjuncts)),
        Formula::Exists(path) if path.nodes.is_empty() => {}
        other => conjuncts.push((other.clone(), span)),
    }
}

/// Structure is tested first, in the query's order, so that text is decoded for the fewest nodes.
fn restrict(plan: Operator, node: &QueryNode, mut conjuncts: Vec<(Formula, Span)>) -> Operator {
    conjuncts.sort_by_key(|(formula, _)| reads_text(formula));
    conjuncts.into_iter().fold(plan, |plan, (formula, span)| match &formula {
        Formula::Exists(Path { nodes, .. }) if !restarts(&nodes[0]) => Operator::new(
            Kind::SemiJoinAnc(nodes[0].axis),
            nodes[0].span,
            [plan.stream(), branch(nodes, node)],
        ),
        _ => {
            let (formula, inputs) = formula_inputs(&formula, plan, node);
            Operator::new(Kind::Filter(formula), span, inputs)
        }
    })
}

/// Whether a formula, or a predicate on one of its paths, decodes text.
pub fn reads_text(formula: &Formula) -> bool {
    fn node_reads_text(node: &QueryNode) -> bool {
        node.predicates.iter().any(|predicate| reads_text(&predicate.formula))
            || match &node.source {
                Source::Name(_) => false,
                Source::AnyOf(alternatives) => alternatives.iter().any(node_reads_text),
                Source::Paths(branches) => {
                    branches.iter().flat_map(|branch| &branch.nodes).any(node_reads_text)
                }
            }
    }
    let mut below = false;
    formula.map(&mut |path, _| below |= path.nodes.iter().any(node_reads_text));
    below || !decoded(&formula.map(&mut |_, _| ())).is_empty()
}

/// The paths whose text the formula itself takes.
pub fn decoded<P: Copy>(formula: &Formula<P>) -> Vec<P> {
    use tpq::Function::{Count, LocalName, NamespaceUri};
    // A function is visited just before its argument.
    let (paths, unread) = (RefCell::new(Vec::new()), Cell::new(false));
    formula.any_value(&|value| {
        let skipped = unread.replace(matches!(value, Value::Call(Count | LocalName | NamespaceUri, _)));
        if let (Value::Nodes(path), false) = (value, skipped) {
            paths.borrow_mut().push(*path);
        }
        false
    });
    paths.into_inner()
}

fn branch(nodes: &[QueryNode], upper: &QueryNode) -> OperatorInput {
    build_plan_cons(&nodes[0], Above::Joined(name_of(upper)), &nodes[1..]).via(Link::Branch(nodes[0].axis))
}

/// Gives each path of a formula an input of its own, after `T_a`.
fn formula_inputs(
    formula: &Formula,
    plan: Operator,
    node: &QueryNode,
) -> (Formula<Operand>, Vec<OperatorInput>) {
    let mut inputs = vec![plan.stream()];
    let formula = formula.map(&mut |path, need| match path.nodes.first() {
        None => Operand::Candidate,
        Some(first) if need == Need::Existence && !restarts(first) => {
            inputs.push(branch(&path.nodes, node));
            Operand::Branch(inputs.len() - 1)
        }
        Some(_) => {
            inputs.push(group(&path.nodes, name_of(node), |plan| plan));
            Operand::Group(inputs.len() - 1)
        }
    });
    for operand in decoded(&formula) {
        inputs[if let Operand::Group(input) = operand { input } else { 0 }].plan.mark_read();
    }
    (formula, inputs)
}

fn positions(plan: Operator, node: &QueryNode, predicate: &tpq::Predicate) -> Operator {
    let siblings = !restarts(node);
    let limit = match predicate.formula {
        Formula::Compare(
            Comparison::Eq | Comparison::Le | Comparison::Lt,
            Value::Position,
            Value::Number(limit),
        ) => Some(limit as u32).filter(|_| !siblings),
        _ => None,
    };
    let (formula, inputs) = formula_inputs(&predicate.formula, plan, node);
    Operator::new(Kind::Positions { formula, siblings, limit }, predicate.span, inputs)
}
