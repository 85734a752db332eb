//! The plan of a generalized twig pattern with one node `.` and aggregation nodes below it (Appendix D.1),
//! such as a derived type and its fields.
//!
//! With one node as `T_a`, an outer join on a PC edge is a look at that node's children. So all the PC
//! edges that leave a query node become one pass, and paths with a common prefix share their passes.
//! Where a path goes on with any other step, the rest of it is an expression of the type's unit.

use twig_parser::syntax::Axis;
use twig_parser::term::{
    CANDIDATE, Focus, Form, Item, POSITION, Predicate, Program, START, Segment, SegmentKind, Term, Var,
};
use twig_parser::tpq::{Edge, Kind, NameTest, QueryNode, Source};

use super::unit::{Role, Unit};

/// What is done at each node that a query node matches. Fields are numbered.
#[derive(Clone, Debug, Default)]
pub struct Pass {
    /// The fields whose paths end here.
    pub ends: Vec<usize>,
    /// The fields that go on with an expression of the unit.
    pub expressions: Vec<(usize, usize)>,
    /// The steps to attributes and children.
    pub steps: Vec<ChildStep>,
}

#[derive(Clone, Debug)]
pub struct ChildStep {
    pub test: NameTest,
    /// The tests of its predicates in the unit, applied in order.
    pub guards: Vec<usize>,
    pub below: Pass,
}

impl Pass {
    /// Whether a twig's path needs no join.
    pub(super) fn suffices(nodes: &[QueryNode]) -> bool {
        nodes.iter().all(|node| plain_test(node).is_some())
    }

    /// For paths of which [`Pass::suffices`] holds.
    pub(super) fn of(paths: &[&[QueryNode]]) -> Pass {
        let mut pass = Pass::default();
        for (field, nodes) in paths.iter().enumerate() {
            nodes
                .iter()
                .filter_map(plain_test)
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

    /// Adds the aggregation node of a field, from its typed program.
    pub fn add(&mut self, field: usize, program: &Program, unit: &mut Unit) {
        let items = program.first_column();
        // A failure ends the type's conversion, so what can fail does not take turns with the other fields.
        match segments(&items, START).filter(|_| !program.can_fail) {
            Some(segments) => self.path(field, &segments, unit),
            None => {
                self.expressions.push((field, unit.add(items, Role::Items { can_fail: program.can_fail })))
            }
        }
    }

    fn path(&mut self, field: usize, segments: &[Segment], unit: &mut Unit) {
        let Some((first, rest)) = segments.split_first() else { return self.ends.push(field) };
        if let Some((test, predicates)) = child_step(first) {
            let guards = predicates.iter().map(|predicate| unit.add(guard(predicate), Role::Test)).collect();
            self.step(test, guards).path(field, rest, unit);
        } else if let Some(paths) = branches(first, rest) {
            paths.iter().for_each(|path| self.path(field, path, unit));
        } else {
            let start = Term::variable(START, Item::Node.one(), first.span);
            self.expressions.push((
                field,
                unit.add(
                    Term::path(start, Vec::new(), segments.to_vec(), first.span),
                    Role::Items { can_fail: false },
                ),
            ));
        }
    }

    /// The pass below a step, which the paths with equal predicates on it share.
    fn step(&mut self, test: &NameTest, guards: Vec<usize>) -> &mut Pass {
        let at = self.steps.iter().position(|step| step.test == *test && step.guards == guards);
        let at = at.unwrap_or_else(|| {
            self.steps.push(ChildStep { test: test.clone(), guards, below: Pass::default() });
            self.steps.len() - 1
        });
        &mut self.steps[at].below
    }
}

fn plain_test(node: &QueryNode) -> Option<&NameTest> {
    let Source::Name(test @ NameTest { kind: Kind::Element | Kind::Attribute, .. }) = &node.source else {
        return None;
    };
    (node.axis == Edge::Child && node.predicates.is_empty()).then_some(test)
}

/// The term as a path from `var` whose steps all go down. What such a path gives from each child in turn is in
/// document order.
fn segments(term: &Term, var: Var) -> Option<Vec<Segment>> {
    let goes_down = |segment: &Segment| match &segment.kind {
        SegmentKind::Axis(axis, ..) => axis.is_downward(),
        SegmentKind::Each(focus, each) => {
            each.ty.item == Item::Node && each.stays_inside() && !focus.is_counted_in(each)
        }
    };
    match &term.form {
        Form::Path(path) if path.predicates.is_empty() && path.segments.iter().all(goes_down) => {
            Some([segments(&path.start, var)?, path.segments.clone()].concat())
        }
        _ if term.is(var) => Some(Vec::new()),
        _ => {
            term.united()?.iter().try_for_each(|part| segments(part, var).map(drop))?;
            Some(vec![Segment {
                is_deep: false,
                kind: SegmentKind::Each(Focus::on(var), term.clone()),
                span: term.span,
            }])
        }
    }
}

/// A step that a pass can take: it can tell of each child in turn whether it matches.
fn child_step(segment: &Segment) -> Option<(&NameTest, &[Predicate])> {
    let SegmentKind::Axis(Axis::Child | Axis::Attribute, test, predicates) = &segment.kind else {
        return None;
    };
    let is_decided = |predicate: &Predicate| {
        // As a twig, `a[text() = 'x']` may do without the tree that has text nodes.
        let test = predicate.test();
        !test.uses(predicate.focus.last) && !test.needs_text()
    };
    (!segment.is_deep
        && matches!(test.kind, Kind::Element | Kind::Attribute)
        && predicates.iter().all(is_decided))
    .then_some((test, predicates))
}

fn guard(predicate: &Predicate) -> Term {
    let mut test = predicate.test();
    test.rename(predicate.focus.var, CANDIDATE);
    test.rename(predicate.focus.position, POSITION);
    test
}

/// `(a | b/c)/d` as `a/d` and `b/c/d`, if no child starts two of them. Then one pass still finds each
/// node once, and in document order.
fn branches(first: &Segment, rest: &[Segment]) -> Option<Vec<Vec<Segment>>> {
    let SegmentKind::Each(focus, each) = &first.kind else { return None };
    (!first.is_deep).then_some(())?;
    let Some(parts) = each.united() else { return Some(vec![[&segments(each, focus.var)?, rest].concat()]) };
    let heads: Vec<_> = parts.iter().map(|part| segments(part, focus.var)).collect::<Option<_>>()?;
    let tests: Vec<_> = heads.iter().map(|head| Some(child_step(head.first()?)?.0)).collect::<Option<_>>()?;
    let disjoint = (0..tests.len()).all(|at| tests[..at].iter().all(|other| other.is_disjoint(tests[at])));
    // Another union would multiply the copies.
    let can_follow = rest.iter().all(|segment| matches!(segment.kind, SegmentKind::Axis(..)));
    (disjoint && can_follow).then(|| heads.iter().map(|head| [head, rest].concat()).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(pass: &Pass) -> String {
        let ends = pass.ends.iter().map(usize::to_string);
        let joins = pass.expressions.iter().map(|(field, _)| format!("join {field}"));
        let steps = pass
            .steps
            .iter()
            .map(|step| format!("{}{}({})", step.test, "?".repeat(step.guards.len()), shown(&step.below)));
        ends.chain(joins).chain(steps).collect::<Vec<_>>().join(" ")
    }

    fn planned(paths: &[&str]) -> String {
        let (mut pass, mut unit) = (Pass::default(), Unit::default());
        for (field, path) in paths.iter().enumerate() {
            pass.add(field, &twig_parser::parse(path).unwrap().program, &mut unit);
        }
        shown(&pass)
    }

    #[test]
    fn paths_share_the_passes_of_their_common_prefix() {
        assert_eq!(planned(&["a/b", "a/@k", "./a", ".", "c[@k][1]/b"]), "3 a(2 b(0) @k(1)) c??(b(4))");
        assert_eq!(planned(&["a/(b | c/d)", "(a | e)/b"]), "a(b(0 1) c(d(0))) e(b(1))");
    }

    #[test]
    fn predicates_stay_in_the_pass_and_equal_ones_are_tested_once() {
        let paths = ["a[@q > 0]/b", "a[ @q>0 ]/c", "a[@q > 1]", "a[b * c > ../@k][position() > 1]"];
        assert_eq!(planned(&paths), "a?(b(0) c(1)) a?(2) a??(3)");
    }

    #[test]
    fn joins_take_over_where_a_pass_cannot_go_on() {
        assert_eq!(
            planned(&["a//b", "a/b[last()]", "a/text()", "a | *", "/a"]),
            "join 3 join 4 a(join 0 join 1 join 2)"
        );
    }
}
