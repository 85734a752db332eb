//! The plan of a generalized twig pattern with one node `.` and aggregation nodes below it (Appendix D.1),
//! such as a derived type and its fields.
//!
//! With one node as `T_a`, an outer join on a PC edge is a look at that node's children. So all the PC
//! edges that leave a query node become one pass, and paths with a common prefix share their passes.
//! Where a path goes on with any other edge, BuildPlanCore plans the rest of it.

use twig_parser::tpq::{
    Comparison, Edge, Formula, Kind, NameTest, Origin, Output, Path, Predicate, QueryNode, Returned, Role,
    Source, Tpq, Value,
};
use twig_parser::{Body, Error, Span};

use super::{Compiled, Strategy};

/// What is done at each node that a query node matches. Fields are numbered.
#[derive(Clone, Debug, Default)]
pub struct Pass {
    /// The fields whose paths end here.
    pub ends: Vec<usize>,
    /// The fields whose paths go on with a plan of joins.
    pub joins: Vec<(usize, Compiled)>,
    /// The steps to attributes and children.
    pub steps: Vec<ChildStep>,
}

#[derive(Clone, Debug)]
pub struct ChildStep {
    pub test: NameTest,
    /// Applied in order.
    pub guards: Vec<Guard>,
    pub below: Pass,
}

#[derive(Clone, Debug)]
pub enum Guard {
    /// `position()` against a number.
    Position(Comparison, f64),
    /// The plan of `.[predicate]` has a row.
    Holds(Box<Compiled>),
}

impl Pass {
    /// Whether a path needs no join.
    pub(super) fn suffices(nodes: &[QueryNode]) -> bool {
        nodes.iter().all(|node| node.predicates.is_empty() && child_test(node).is_some())
    }

    /// For paths of which [`Pass::suffices`] holds.
    pub(super) fn of(paths: &[&[QueryNode]]) -> Pass {
        let mut pass = Pass::default();
        for (field, nodes) in paths.iter().enumerate() {
            nodes
                .iter()
                .filter_map(child_test)
                .fold(&mut pass, |pass, test| pass.step(test, Vec::new()))
                .ends
                .push(field);
        }
        pass
    }

    /// Each step's test, and the test of the step above it.
    pub fn scans(&self, parent: Option<&NameTest>) -> Vec<(NameTest, Option<NameTest>)> {
        let scans = |step: &ChildStep| {
            [vec![(step.test.clone(), parent.cloned())], step.below.scans(Some(&step.test))].concat()
        };
        self.steps.iter().flat_map(scans).collect()
    }

    /// Adds the aggregation node of a field.
    pub fn add(&mut self, field: usize, body: Body, query: &str) -> Result<(), Error> {
        match body {
            Body::Twig(tpq) if tpq.is_path() && tpq.outputs[0].path.origin == Origin::Context => {
                return self.path(field, &tpq.outputs[0].path.nodes);
            }
            _ => self.joins.push((field, Compiled::new(body, query, Strategy::Binary, &|_| None)?)),
        }
        Ok(())
    }

    fn path(&mut self, field: usize, nodes: &[QueryNode]) -> Result<(), Error> {
        match nodes.split_first() {
            None => self.ends.push(field),
            Some((node, rest)) if *node == QueryNode::dot(node.span) => self.path(field, rest)?,
            Some((node, rest)) => match (child_test(node), branches(node, rest)) {
                (Some(test), _) => self
                    .step(test, node.predicates.iter().map(guard).collect::<Result<_, _>>()?)
                    .path(field, rest)?,
                (_, Some(paths)) => paths.iter().try_for_each(|path| self.path(field, path))?,
                _ => self.joins.push((field, from_context(nodes.to_vec(), node.span)?)),
            },
        }
        Ok(())
    }

    /// The pass below a step, which the paths without predicates on it share.
    fn step(&mut self, test: &NameTest, guards: Vec<Guard>) -> &mut Pass {
        let shared = |step: &ChildStep| step.test == *test && step.guards.is_empty() && guards.is_empty();
        let at = self.steps.iter().position(shared).unwrap_or(self.steps.len());
        if at == self.steps.len() {
            self.steps.push(ChildStep { test: test.clone(), guards, below: Pass::default() });
        }
        &mut self.steps[at].below
    }
}

/// The test of a step that a pass can take: it can tell of each child in turn whether it matches.
fn child_test(node: &QueryNode) -> Option<&NameTest> {
    let decidable =
        |Predicate { formula, .. }: &Predicate| !formula.uses_position() || position(formula).is_some();
    match &node.source {
        Source::Name(test @ NameTest { kind: Kind::Element | Kind::Attribute, .. })
            if node.axis == Edge::Child && node.predicates.iter().all(decidable) =>
        {
            Some(test)
        }
        _ => None,
    }
}

/// `(a | b/c)/d` as `a/d` and `b/c/d`, if no child starts two of them. Then one pass still finds each
/// node once, and in document order.
fn branches(node: &QueryNode, rest: &[QueryNode]) -> Option<Vec<Vec<QueryNode>>> {
    let heads: Vec<&[QueryNode]> = match &node.source {
        Source::Name(_) => return None,
        Source::AnyOf(steps) => steps.iter().map(std::slice::from_ref).collect(),
        Source::Paths(paths) => paths
            .iter()
            .map(|path| (path.origin == Origin::Context).then_some(&path.nodes[..]))
            .collect::<Option<_>>()?,
    };
    let tests: Vec<_> = heads.iter().map(|head| child_test(head.first()?)).collect::<Option<_>>()?;
    let disjoint = (0..tests.len()).all(|at| tests[..at].iter().all(|other| other.is_disjoint(tests[at])));
    // Below a descendant step the rest could find one node twice, and another union would multiply the copies.
    let is_plain = |nodes: &[QueryNode]| nodes.iter().all(|node| child_test(node).is_some());
    let can_follow = rest.is_empty() || (is_plain(rest) && heads.iter().all(|head| is_plain(head)));
    (disjoint && can_follow && node.predicates.is_empty())
        .then(|| heads.iter().map(|head| [head, rest].concat()).collect())
}

fn position(formula: &Formula) -> Option<Guard> {
    match *formula {
        Formula::Compare(comparison, Value::Position, Value::Number(number)) => {
            Some(Guard::Position(comparison, number))
        }
        _ => None,
    }
}

fn guard(predicate: &Predicate) -> Result<Guard, Error> {
    if let Some(guard) = position(&predicate.formula) {
        return Ok(guard);
    }
    let dot = QueryNode { predicates: vec![predicate.clone()], ..QueryNode::dot(predicate.span) };
    Ok(Guard::Holds(from_context(vec![dot], predicate.span)?.into()))
}

fn from_context(nodes: Vec<QueryNode>, span: Span) -> Result<Compiled, Error> {
    let path = Path { origin: Origin::Context, nodes };
    let tpq = Tpq {
        outputs: vec![Output { name: None, role: Role::For, path, span }],
        returns: vec![Returned { output: 0, span }],
        parameters: Vec::new(),
    };
    Compiled::new(Body::Twig(tpq), "", Strategy::Binary, &|_| None)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(pass: &Pass) -> String {
        let ends = pass.ends.iter().map(usize::to_string);
        let joins = pass.joins.iter().map(|(field, _)| format!("join {field}"));
        let steps = pass
            .steps
            .iter()
            .map(|step| format!("{}{}({})", step.test, "?".repeat(step.guards.len()), shown(&step.below)));
        ends.chain(joins).chain(steps).collect::<Vec<_>>().join(" ")
    }

    fn planned(paths: &[&str]) -> String {
        let mut pass = Pass::default();
        for (field, path) in paths.iter().enumerate() {
            pass.add(field, twig_parser::parse(path).unwrap().body, path).unwrap();
        }
        shown(&pass)
    }

    #[test]
    fn paths_share_the_passes_of_their_common_prefix() {
        assert_eq!(planned(&["a/b", "a/@k", "./a", ".", "c[@k][1]/b"]), "3 a(2 b(0) @k(1)) c??(b(4))");
        assert_eq!(planned(&["a/(b | c/d)", "(a | e)/b"]), "a(b(0 1) c(d(0))) e(b(1))");
    }

    #[test]
    fn joins_take_over_where_a_pass_cannot_go_on() {
        assert_eq!(
            planned(&["a//b", "a/b[last()]", "a/text()", "a | *", "/a"]),
            "join 3 join 4 a(join 0 join 1 join 2)"
        );
    }
}
