//! BuildPlanCore (Algorithm 3): the plan of the query core, made of partial joins.

use twig_parser::tpq::{Axis, Comparison, Formula, NameTest, Origin, Output, Path, QueryNode, Role, Value};
use twig_parser::{Error, Span};

use super::cons::{Above, build_plan_cons, build_plan_path, name_of, restarts};
use super::{Input, Kind, Link, Operand, Operator, Pass, Start};

/// A `where` on several variables, over their columns.
pub type Condition = (Formula<Operand>, Span);

/// The output nodes, with an aggregation added for each path that a `where` condition reads.
pub struct Core {
    pub outputs: Vec<Output>,
}

impl Core {
    /// The outputs that hang from `parent`, or from the root.
    pub fn children(&self, parent: Option<usize>, role: Role) -> impl Iterator<Item = usize> {
        (0..self.outputs.len()).filter(move |&child| {
            let output = &self.outputs[child];
            let above = if let Origin::Output(above) = output.path.origin { Some(above) } else { None };
            above == parent && output.role == role
        })
    }

    /// Rows come in the pre-order of the output nodes, so that must be the order of the clauses (Appendix A).
    pub fn check_order(&self) -> Result<(), Error> {
        let (mut order, mut todo) = (Vec::new(), vec![None]);
        while let Some(parent) = todo.pop() {
            order.extend(parent);
            todo.extend(self.children(parent, Role::For).map(Some).collect::<Vec<_>>().into_iter().rev());
        }
        let Some(pair) = order.windows(2).find(|pair| pair[0] > pair[1]) else { return Ok(()) };
        let name = |output: usize| format!("${}", self.outputs[output].name.as_deref().unwrap_or_default());
        let message = format!(
            "no pipelined plan keeps this order of `for` clauses: `{}` is parted from its branch by `{}`",
            name(pair[0]),
            name(pair[1])
        );
        let working: Vec<_> = order.iter().map(|&output| name(output)).collect();
        let help =
            format!("bind them in the order {}; `return` can list them in any order", working.join(", "));
        Err(Error::new(self.outputs[pair[0]].span, message).help(help))
    }

    pub fn columns(&mut self, condition: &twig_parser::tpq::Predicate) -> Formula<Operand> {
        condition.formula.map(&mut |path, _| match path.origin {
            Origin::Output(output) if path.nodes.is_empty() => Operand::Node(output),
            _ => {
                let same = |known: &Output| known.role == Role::Aggregation && known.path == *path;
                Operand::Sequence(self.outputs.iter().position(same).unwrap_or_else(|| {
                    let (path, span) = (path.clone(), condition.span);
                    self.outputs.push(Output { name: None, role: Role::Aggregation, path, span });
                    self.outputs.len() - 1
                }))
            }
        })
    }

    /// The core starts at the topmost output node. Several of those make a product, which takes over
    /// a condition that equates its two sides.
    pub fn build_plan(&self, conditions: &mut Vec<Condition>) -> Operator {
        let roots = self.children(None, Role::For).chain(self.children(None, Role::Aggregation));
        let twigs = roots.map(|root| {
            let plan = self.build_plan_core(root, self.build_plan_top(root));
            if self.outputs[root].role == Role::For {
                plan
            } else {
                Operator::new(Kind::Gather, plan.span, [plan.stream()])
            }
        });
        let join = |left: Operator, right: Operator| {
            let keys = conditions
                .iter()
                .enumerate()
                .find_map(|(at, (formula, _))| Some((at, equated(formula, &left, &right)?)));
            let kind = keys.map_or(Kind::Product, |(at, keys)| {
                conditions.remove(at);
                Kind::HashJoin(keys)
            });
            Operator::new(kind, right.span, [left.stream(), right.stream()])
        };
        twigs.reduce(join).unwrap_or_else(|| build_plan_path(&[], Start::Context))
    }

    /// The constraining subquery of an output that hangs from the root.
    pub fn build_plan_top(&self, output: usize) -> Operator {
        let path = &self.outputs[output].path;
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
            self.children(Some(q), Role::Aggregation).partition(|&c| self.is_passed(q, c));
        if !passed.is_empty() {
            let paths: Vec<_> = passed.iter().map(|&c| &self.outputs[c].path.nodes[..]).collect();
            plan = Operator::new(
                Kind::Pass(Pass::of(&paths), passed.clone()),
                self.outputs[passed[0]].span,
                [plan.stream()],
            );
        }
        // Aggregations go last, so that they are gathered only for nodes that have a row.
        for c in self.children(Some(q), Role::For).chain(joined) {
            let upper = self.outputs[q].path.nodes.last().and_then(name_of);
            let Output { role, span, path, .. } = &self.outputs[c];
            let kind = if *role == Role::For { Kind::StackTreeAnc } else { Kind::StackTreeAncOuter };
            let rows = group(&path.nodes, upper, |cons| self.build_plan_core(c, cons));
            plan = Operator::new(kind, *span, [plan.stream(), rows]);
        }
        plan
    }
}

/// The columns of `left` and `right` that the formula says are equal, if it says just that.
fn equated(formula: &Formula<Operand>, left: &Operator, right: &Operator) -> Option<[Operand; 2]> {
    let Formula::Compare(Comparison::Eq, Value::Nodes(a), Value::Nodes(b)) = *formula else { return None };
    let has = |plan: &Operator, operand| {
        matches!(operand, Operand::Node(output) | Operand::Sequence(output)
            if plan.columns().contains(&output))
    };
    [[a, b], [b, a]].into_iter().find(|&[first, second]| has(left, first) && has(right, second))
}

/// The `T_d` that joins a node named `upper` to the end of a path: lines 4 to 19 of Algorithm 3.
/// `core` extends the plan of the path's last node by whatever hangs from it.
pub fn group(
    nodes: &[QueryNode],
    upper: Option<&NameTest>,
    core: impl FnOnce(Operator) -> Operator,
) -> Input {
    let (Some((c, rest)), false) =
        (nodes.split_first(), nodes.iter().any(|node| restarts(node) || node.axis == Axis::Same))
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
