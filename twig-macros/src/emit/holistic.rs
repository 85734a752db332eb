//! Holistic joins, and the choice among strategies, to tokens.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::local;
use super::operators::edge;
use crate::plan::{Operator, TwigNode, TwigRole};

/// `(a, (b, ()))` of what `item` gives for each child of `parent`.
fn branches(nodes: &[TwigNode], parent: usize, item: impl Fn(usize) -> TokenStream) -> TokenStream {
    let children = (0..nodes.len()).filter(|&child| nodes[child].parent == Some(parent));
    children.map(item).rfold(quote!(()), |rest, child| quote!((#child, #rest)))
}

/// The twig from `at` down. `streams` holds each node's variable and operator number.
pub fn twig(nodes: &[TwigNode], streams: &[(Ident, usize)], at: usize) -> TokenStream {
    let role = match nodes[at].role {
        TwigRole::Constraint => quote!(CONSTRAINT),
        TwigRole::Core => quote!(CORE),
        TwigRole::Output => quote!(OUTPUT),
    };
    let ((stream, number), edge) = (&streams[at], edge(nodes[at].axis));
    let branches = branches(nodes, at, |child| twig(nodes, streams, child));
    quote!(twig_node::<#role, #edge, _>(#stream, #branches, _probe.beside(#number)))
}

pub fn pattern(join: &Operator, nodes: &[TwigNode], at: usize) -> TokenStream {
    let column = join.inputs[at].plan.column.map(|output| local("column", output));
    let column = column.map_or(quote!(_), |column| quote!(#column));
    let branches = branches(nodes, at, |child| pattern(join, nodes, child));
    quote!((#column, #branches))
}

/// The flat tuple that the plans of a choice all give.
pub fn columns(plan: &Operator) -> TokenStream {
    let mut outputs = plan.columns();
    outputs.sort_unstable();
    outputs.dedup();
    let columns = outputs.into_iter().map(|output| local("column", output));
    quote!((#(#columns,)*))
}
