//! The nodes that a twig takes `text()` from. Where they hold only text, a run needs no tree with text nodes.

use twig_parser::term::{Form, Function, Term};
use twig_parser::tpq::{Edge, Kind, NameTest, Origin, QueryNode, Source, Tpq};

use crate::plan::{self, Operator};

#[derive(Clone, Debug, PartialEq)]
pub enum TextParent {
    /// The node that the query runs on.
    Start,
    Named(NameTest),
}

/// `None` if the twig takes no text, or takes some in a way that needs the tree.
pub fn text_parents(tpq: &Tpq, plan: &Operator) -> Option<Vec<TextParent>> {
    if plan.all().into_iter().any(counts_all_text) {
        return None;
    }
    let (mut found, mut ends) = (Vec::new(), Vec::<Option<TextParent>>::new());
    for output in &tpq.outputs {
        let from = match output.path.origin {
            Origin::Document => None,
            Origin::Context => Some(TextParent::Start),
            Origin::Output(output) => ends[output].clone(),
        };
        // A text node has the label of its element, so nothing may hang from it.
        if matches!(output.path.origin, Origin::Output(owner) if tpq.outputs[owner].path.nodes.last().is_some_and(is_text))
        {
            return None;
        }
        ends.push(steps(&output.path.nodes, from, &mut found)?);
    }
    (!found.is_empty()).then_some(found)
}

/// Positions are counted without skipping, so with no join below them they would visit every node.
fn counts_all_text(operator: &Operator) -> bool {
    fn is_unjoined(operator: &Operator) -> bool {
        match operator.kind {
            plan::Kind::Filter(_) | plan::Kind::Positions { .. } => is_unjoined(&operator.inputs[0].plan),
            _ => operator.inputs.is_empty(),
        }
    }
    matches!(operator.kind, plan::Kind::Positions { .. }) && operator.gives_text() && is_unjoined(operator)
}

fn is_text(node: &QueryNode) -> bool {
    matches!(node.source, Source::Name(NameTest { kind: Kind::Text, .. }))
}

/// Adds the parents in `nodes` to `found`, and gives the last node as a parent, if it can be one.
fn steps(
    nodes: &[QueryNode],
    mut from: Option<TextParent>,
    found: &mut Vec<TextParent>,
) -> Option<Option<TextParent>> {
    for (at, node) in nodes.iter().enumerate() {
        from = match &node.source {
            _ if is_text(node) => {
                let is_plain = node.predicates.iter().all(tests_value);
                let parent =
                    from.filter(|_| is_plain && node.axis == Edge::Child && at + 1 == nodes.len())?;
                found.extend(Some(parent).filter(|parent| !found.contains(parent)));
                None
            }
            Source::Name(test @ NameTest { kind: Kind::Element, local: Some(_), .. }) => {
                Some(TextParent::Named(test.clone()))
            }
            Source::Name(_) => from.filter(|_| node.axis == Edge::Same),
            // A union would take a text node for its element.
            Source::AnyOf(steps) => {
                steps.iter().all(|step| has_no_text(std::slice::from_ref(step))).then_some(None)?
            }
            Source::Paths(paths) => paths.iter().all(|path| has_no_text(&path.nodes)).then_some(None)?,
        };
        for predicate in &node.predicates {
            predicate.branches().try_for_each(|path| {
                steps(&path.nodes, from.clone().filter(|_| path.origin == Origin::Context), found).map(drop)
            })?;
        }
    }
    Some(from)
}

fn has_no_text(nodes: &[QueryNode]) -> bool {
    let mut found = Vec::new();
    steps(nodes, None, &mut found).is_some() && found.is_empty()
}

/// Whether a predicate says the same of an element as of the text that is all its content.
fn tests_value(test: &Term) -> bool {
    use Function::{LocalName, NamespaceUri, Passes};
    !test
        .terms()
        .iter()
        .any(|term| matches!(term.form, Form::Branch(_) | Form::Call(LocalName | NamespaceUri | Passes, _)))
}
