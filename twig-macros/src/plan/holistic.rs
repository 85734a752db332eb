//! Plans with a holistic join: for the whole twig, or for its core alone (Section 8.5.1).

use twig_parser::term::{Form, Function};
use twig_parser::tpq::{Edge, NameTest, Origin, QueryNode, Role, Source};
use twig_parser::{Error, Span};

use super::cons::{Above, build_plan_cons, name_of, split};
use super::core::Core;
use super::{Kind, Operator, ROOM, Start, Strategy, TwigNode, TwigRole};

/// A stack entry has a bit for each branch.
const MAX_BRANCHES: usize = 64;

struct Builder<'c> {
    core: &'c Core<'c>,
    strategy: Strategy,
    nodes: Vec<TwigNode>,
    streams: Vec<Operator>,
}

/// `strategy` is holistic or combined.
pub fn build_plan(core: &Core<'_>, strategy: Strategy) -> Result<Operator, Error> {
    let mut builder = Builder { core, strategy, nodes: Vec::new(), streams: Vec::new() };
    if let Some(aggregation) = core.outputs.iter().find(|output| output.role == Role::Aggregation) {
        return Err(builder.lacks(aggregation.span, "`let`, or paths in `return`"));
    }
    match strategy {
        Strategy::Combined if core.outputs.len() == 1 => {
            return Ok(Operator { column: Some(0), ..core.build_plan_top() });
        }
        Strategy::Combined => {
            let root = builder.add(None, Edge::Descendant, TwigRole::Core, core.build_plan_top())?;
            builder.output(0, root)?;
        }
        _ => builder.core_path(0, None)?,
    }
    let streams = std::mem::take(&mut builder.streams).into_iter().map(Operator::stream);
    let plan = Operator::new(Kind::TwigJoin(builder.nodes.clone()), core.outputs[0].span, streams);
    plan.too_deep(ROOM).map_or(Ok(plan), |span| Err(builder.lacks(span, "a twig of this size")))
}

impl Builder<'_> {
    fn lacks(&self, span: Span, construct: &str) -> Error {
        let name = if self.strategy == Strategy::Combined { "combined" } else { "holistic" };
        Error::new(
            span,
            format!("the {name} strategy does not support {construct}, so binary joins run this query"),
        )
        .help("use `#[strategy(auto)]` or the default strategy, which take every query")
    }

    fn add(
        &mut self,
        parent: Option<usize>,
        axis: Edge,
        role: TwigRole,
        stream: Operator,
    ) -> Result<usize, Error> {
        if self.nodes.iter().filter(|node| node.parent == parent).count() == MAX_BRANCHES {
            return Err(self.lacks(stream.span, &format!("more than {MAX_BRANCHES} branches on one step")));
        }
        self.nodes.push(TwigNode { parent, axis, role });
        self.streams.push(stream);
        Ok(self.nodes.len() - 1)
    }

    /// Makes `node` the output node of `output`, and adds the core below it.
    fn output(&mut self, output: usize, node: usize) -> Result<(), Error> {
        self.nodes[node].role = TwigRole::Output;
        self.streams[node].column = Some(output);
        let (core, name) = (self.core, self.core.outputs[output].path.nodes.last().and_then(name_of));
        core.children(output, Role::For).try_for_each(|child| self.core_path(child, Some((node, name))))
    }

    fn core_path(&mut self, output: usize, parent: Option<(usize, Option<&NameTest>)>) -> Result<(), Error> {
        let path = &self.core.outputs[output].path;
        let start = if path.origin == Origin::Document { Start::Document } else { Start::Context };
        let last = self.path(&path.nodes, parent, start, TwigRole::Core)?;
        last.map_or(Ok(()), |node| self.output(output, node))
    }

    fn path<'q>(
        &mut self,
        nodes: &'q [QueryNode],
        mut parent: Option<(usize, Option<&'q NameTest>)>,
        start: Start,
        role: TwigRole,
    ) -> Result<Option<usize>, Error> {
        for node in nodes {
            let (own, branches) = self.separate(node, parent.is_none())?;
            let (above, axis) = match parent {
                Some((_, name)) => (Above::Joined(name), node.axis),
                None => (Above::Origin(start), Edge::Descendant),
            };
            let added =
                self.add(parent.map(|(parent, _)| parent), axis, role, build_plan_cons(&own, above, &[]))?;
            parent = Some((added, name_of(node)));
            for branch in &branches {
                self.path(branch, parent, start, TwigRole::Constraint)?;
            }
        }
        Ok(parent.map(|(node, _)| node))
    }

    /// The node with the predicates that go on its stream, and the paths that become its branches.
    fn separate(&self, node: &QueryNode, is_root: bool) -> Result<(QueryNode, Vec<Vec<QueryNode>>), Error> {
        let holistic = self.strategy == Strategy::Holistic;
        match node.source {
            Source::Paths(_) => {
                return Err(self.lacks(node.span, "unions, or positions in a parenthesised path"));
            }
            Source::AnyOf(_) if holistic => return Err(self.lacks(node.span, "unions")),
            _ if !is_root && matches!(node.axis, Edge::Same | Edge::DescendantOrSelf) => {
                return Err(self.lacks(node.span, "`self::` and `descendant-or-self::` steps"));
            }
            _ if !holistic => return Ok((node.clone(), Vec::new())),
            _ => {}
        }
        let (mut conjuncts, mut branches) = (Vec::new(), Vec::new());
        node.predicates.iter().for_each(|predicate| split(predicate, &mut conjuncts));
        let mut own = QueryNode { predicates: Vec::new(), ..node.clone() };
        for test in conjuncts {
            let lacking = match (test.required_branch(), &test.form) {
                (Some(path), _) => {
                    branches.push(path.nodes.clone());
                    continue;
                }
                _ if test.uses_position() => "positions",
                _ if test.branches().next().is_none() => {
                    own.predicates.push(test);
                    continue;
                }
                (_, Form::Or(_)) => "`or` and `|` among paths",
                (_, Form::Call(Function::Not, _)) => "`not()` and `empty()` of a path",
                _ => "a path as an operand, unless it is compared with a constant",
            };
            return Err(self.lacks(test.span, lacking));
        }
        Ok((own, branches))
    }
}
