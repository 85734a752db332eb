//! BuildPlanCore (Algorithm 3): the plan of the query core, made of partial joins.

use twig_parser::tpq::{Edge, NameTest, Origin, Output, Path, QueryNode, Role};

use super::cons::{Above, build_plan_cons, build_plan_path, name_of, restarts};
use super::{Kind, Link, Operator, OperatorInput, Pass, Start};

/// The output nodes. All hang from the first.
pub struct Core<'q> {
    pub outputs: &'q [Output],
}

impl Core<'_> {
    /// The outputs that hang from `parent`.
    pub fn children(&self, parent: usize, role: Role) -> impl Iterator<Item = usize> {
        let hangs =
            move |output: &Output| output.path.origin == Origin::Output(parent) && output.role == role;
        (0..self.outputs.len()).filter(move |&child| hangs(&self.outputs[child]))
    }

    /// The core starts at the topmost output node.
    pub fn build_plan(&self) -> Operator {
        self.build_plan_core(0, self.build_plan_top())
    }

    /// The constraining subquery of the topmost output node.
    pub fn build_plan_top(&self) -> Operator {
        let path = &self.outputs[0].path;
        build_plan_path(
            &path.nodes,
            if path.origin == Origin::Document { Start::Document } else { Start::Context },
        )
    }

    /// Whether a pass over the children of `q` answers the aggregation `c`. That is so where `q` is the
    /// one node that the query runs on: there, setting joins up would cost more than running them.
    fn is_passed(&self, q: usize, c: usize) -> bool {
        let Path { origin, nodes } = &self.outputs[q].path;
        *origin == Origin::Context
            && *nodes == [QueryNode::dot(nodes[0].span)]
            && Pass::suffices(&self.outputs[c].path.nodes)
    }

    /// Extends `plan`, which is BuildPlanCons of the output `q`, by the core below `q`.
    fn build_plan_core(&self, q: usize, mut plan: Operator) -> Operator {
        plan.column = Some(q);
        let (passed, joined): (Vec<_>, Vec<_>) =
            self.children(q, Role::Aggregation).partition(|&c| self.is_passed(q, c));
        if !passed.is_empty() {
            let paths: Vec<_> = passed.iter().map(|&c| &self.outputs[c].path.nodes[..]).collect();
            plan = Operator::new(
                Kind::Pass(Pass::of(&paths), passed.clone()),
                self.outputs[passed[0]].span,
                [plan.stream()],
            );
        }
        // Aggregations go last, so that they are gathered only for nodes that have a row.
        for c in self.children(q, Role::For).chain(joined) {
            let upper = self.outputs[q].path.nodes.last().and_then(name_of);
            let Output { role, span, path, .. } = &self.outputs[c];
            let kind = if *role == Role::For { Kind::StackTreeAnc } else { Kind::StackTreeAncOuter };
            let rows = group(&path.nodes, upper, |cons| self.build_plan_core(c, cons));
            plan = Operator::new(kind, *span, [plan.stream(), rows]);
        }
        plan
    }
}

/// The `T_d` that joins a node named `upper` to the end of a path: lines 4 to 19 of Algorithm 3.
/// `core` extends the plan of the path's last node by whatever hangs from it.
pub fn group(
    nodes: &[QueryNode],
    upper: Option<&NameTest>,
    core: impl FnOnce(Operator) -> Operator,
) -> OperatorInput {
    let (Some((c, rest)), false) =
        (nodes.split_first(), nodes.iter().any(|node| restarts(node) || node.axis == Edge::Same))
    else {
        return core(build_plan_path(nodes, Start::Context)).via(Link::Restart);
    };
    let alpha = c.axis;
    let cons = |d: &QueryNode, parent| build_plan_cons(d, Above::Joined(parent), &[]);
    let join = |r: Operator, d: &QueryNode, s: Operator| {
        Operator::new(Kind::StackTreeDesc { beta: d.axis, alpha }, d.span, [r.stream(), s.stream()])
    };
    let (mut r, mut parent) = (cons(c, upper), c);
    let Some((output, between)) = rest.split_last() else { return core(r).via(Link::Group(alpha)) };
    for d in between {
        r = join(r, d, cons(d, name_of(parent)));
        parent = d;
    }
    join(r, output, core(cons(output, name_of(parent)))).via(Link::Group(alpha))
}
