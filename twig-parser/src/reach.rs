//! How far from its start node a query can look.

use crate::term::{Form, Step};
use crate::tpq::{Edge, Origin, Path, QueryNode, Source, Tpq};
use crate::{Body, syntax};

impl Body {
    /// Whether it reads only the start node and what that holds.
    pub fn stays_inside(&self) -> bool {
        use syntax::Axis::{Attribute, Child, Descendant, DescendantOrSelf, Same};
        let goes_down =
            |step: &Step| matches!(step.axis, Child | Descendant | DescendantOrSelf | Same | Attribute);
        match self {
            Body::Twig(tpq) => twig_stays_inside(tpq),
            Body::Program(program) => program.rows.terms().iter().all(|term| match &term.form {
                Form::Root => false,
                Form::Twig(tpq) => twig_stays_inside(tpq),
                Form::Step(step) => goes_down(step),
                _ => true,
            }),
        }
    }

    /// Whether the names of an element and its ancestors decide if it is reached, and nothing of another
    /// name is reached inside one that is.
    pub fn goes_by_names(&self) -> bool {
        let Body::Twig(tpq) = self else { return false };
        let nodes = &tpq.outputs[0].path.nodes;
        let has_one_name =
            |node: &QueryNode| matches!(&node.source, Source::Name(test) if test.exact().is_some());
        tpq.is_path()
            && nodes.iter().all(|node| node.predicates.is_empty() && matches!(node.source, Source::Name(_)))
            && (nodes.iter().all(|node| node.axis == Edge::Child) || nodes.last().is_some_and(has_one_name))
    }
}

fn twig_stays_inside(tpq: &Tpq) -> bool {
    tpq.outputs.iter().all(|output| path_stays_inside(&output.path))
}

fn path_stays_inside(path: &Path) -> bool {
    path.origin != Origin::Document && path.nodes.iter().all(node_stays_inside)
}

fn node_stays_inside(QueryNode { source, predicates, .. }: &QueryNode) -> bool {
    let mut stays = match source {
        Source::Name(_) => true,
        Source::AnyOf(nodes) => nodes.iter().all(node_stays_inside),
        Source::Paths(paths) => paths.iter().all(path_stays_inside),
    };
    for predicate in predicates {
        predicate.formula.map(&mut |path, _| stays &= path_stays_inside(path));
    }
    stays
}
