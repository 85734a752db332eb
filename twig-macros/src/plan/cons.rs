//! BuildPlanCons (Algorithm 2): the plan of a constraining subquery, made of semi-joins.

use twig_parser::Span;
use twig_parser::term::{CANDIDATE, Form, Function, Term, Type};
use twig_parser::tpq::{Comparison, Edge, NameTest, Origin, Path, QueryNode, Source};

use super::core::group;
use super::{Kind, Link, Operator, OperatorInput, Start, Test, program};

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
            if !node.predicates.iter().any(Term::uses_position)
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
        if predicate.uses_position() {
            plan = positions(restrict(plan, node, std::mem::take(&mut conjuncts)), node, predicate);
        } else {
            split(predicate, &mut conjuncts);
        }
    }
    if let Some(next) = below.first() {
        let path = Path { origin: Origin::Context, nodes: below.to_vec() };
        conjuncts.push(Term::new(Form::Branch(path.into()), Type::NODES, next.span).exists());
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

pub fn split(test: &Term, conjuncts: &mut Vec<Term>) {
    match &test.form {
        Form::And(parts) => parts.iter().for_each(|part| split(part, conjuncts)),
        _ => conjuncts.push(test.clone()),
    }
}

/// Structure is tested first, in the query's order, so that text is decoded for the fewest nodes.
fn restrict(plan: Operator, node: &QueryNode, mut conjuncts: Vec<Term>) -> Operator {
    conjuncts.sort_by_key(reads_text);
    conjuncts.into_iter().fold(plan, |plan, test| match test.required_branch() {
        Some(Path { nodes, .. }) if !restarts(&nodes[0]) => Operator::new(
            Kind::SemiJoinAnc(nodes[0].axis),
            nodes[0].span,
            [plan.stream(), branch(nodes, node)],
        ),
        _ => {
            let (formula, inputs) = formula(&test, plan, node);
            Operator::new(Kind::Filter(formula), test.span, inputs)
        }
    })
}

/// Whether a test, or one on its paths, decodes text.
fn reads_text(test: &Term) -> bool {
    fn node_reads_text(node: &QueryNode) -> bool {
        node.predicates.iter().any(reads_text)
            || match &node.source {
                Source::Name(_) => false,
                Source::AnyOf(alternatives) => alternatives.iter().any(node_reads_text),
                Source::Paths(branches) => {
                    branches.iter().flat_map(|branch| &branch.nodes).any(node_reads_text)
                }
            }
    }
    decoded(test).next().is_some() || test.branches().flat_map(|path| &path.nodes).any(node_reads_text)
}

/// The nodes whose text the test itself takes: the candidate, or those of a path.
pub fn decoded(test: &Term) -> impl Iterator<Item = &Term> {
    let reads = |term: &Term, var| term.arguments(Function::TextOf).is_some_and(|node| node[0].is(var));
    test.terms().into_iter().filter_map(move |term| match term.mapping() {
        Some((nodes, var, value)) => value.terms().iter().any(|part| reads(part, var)).then_some(nodes),
        None => reads(term, CANDIDATE).then_some(term),
    })
}

fn branch(nodes: &[QueryNode], upper: &QueryNode) -> OperatorInput {
    build_plan_cons(&nodes[0], Above::Joined(name_of(upper)), &nodes[1..]).via(Link::Branch(nodes[0].axis))
}

/// Gives each path of a test an input of its own, after `T_a`.
fn formula(test: &Term, plan: Operator, node: &QueryNode) -> (Box<Test>, Vec<OperatorInput>) {
    let (mut inputs, mut written) = (vec![plan.stream()], test.clone());
    written.each_mut(&mut |term| {
        inputs.push(match (term.required_branch(), term.branch()) {
            (Some(path), _) if !restarts(&path.nodes[0]) => branch(&path.nodes, node),
            (_, Some(path)) => group(&path.nodes, name_of(node), |plan| plan),
            _ => return,
        });
        term.form = Form::Input(inputs.len() - 1);
    });
    for nodes in decoded(&written) {
        let input = |term: &Term| if let Form::Input(input) = term.form { Some(input) } else { None };
        inputs[nodes.terms().into_iter().find_map(input).unwrap_or(0)].plan.mark_read();
    }
    (Test { planned: program::plan_test(written.clone()), written }.into(), inputs)
}

fn positions(plan: Operator, node: &QueryNode, predicate: &Term) -> Operator {
    let siblings = !restarts(node);
    let limit = match predicate.position_test() {
        Some((Comparison::Eq | Comparison::Le | Comparison::Lt, bound)) if !siblings => {
            bound.number().map(|limit| limit as u32)
        }
        _ => None,
    };
    let (test, inputs) = formula(predicate, plan, node);
    Operator::new(Kind::Positions { test, siblings, limit }, predicate.span, inputs)
}
