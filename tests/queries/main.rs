//! Compiled queries, end to end.

mod against_naive;
mod api;
mod complexity;
mod derived;
mod expressions;
mod first_run;
mod functions;
mod growth;
mod join_growth;
mod large;
#[path = "../reading/memory.rs"]
mod memory;
mod naive;
mod node_growth;
mod operators;
mod own_text;
mod patterns;
mod plans;
mod regressions;
mod typed;
mod values;

use twig_runtime::Node;

fn texts<'d>(nodes: impl IntoIterator<Item = Node<'d>>) -> Vec<String> {
    nodes.into_iter().map(|node| node.text().into_owned()).collect()
}
