//! What a query or a field looks for, as its errors will name it.

use proc_macro2::TokenStream;
use quote::quote;
use twig_parser::Span;
use twig_parser::term::{Column, Program};
use twig_parser::tpq::{Edge, Kind, Origin, Path, QueryNode, Role, Source, Tpq};

use super::scans::name_test;
use crate::input::Input;

/// A path, and the text of the query that has it.
pub type Written<'a> = (&'a Input, &'a Path);

/// A `&'static PathDescription` that names `paths`, with `joint` between them.
pub fn wanted(field: &str, paths: &[Written<'_>], joint: &str) -> TokenStream {
    let xml: Vec<_> =
        paths.iter().map(|(input, path)| format!("`{}`", written(&input.query.value(), path))).collect();
    let xml = xml.join(joint);
    let names = paths.iter().flat_map(|(_, path)| &path.nodes).filter_map(|node| match &node.source {
        Source::Name(test) if test.local.is_some() => Some(name_test(test)),
        _ => None,
    });
    let rests = if let [(input, path)] = paths { rests(&input.query.value(), path) } else { Vec::new() };
    quote!(&PathDescription { field: #field, xml: #xml, names: &[#(&#names),*], rests: &[#(#rests),*] })
}

/// What is left of the path after each of its first steps that are a child's name alone.
fn rests(query: &str, Path { nodes, .. }: &Path) -> Vec<String> {
    let is_plain = |node: &QueryNode| {
        let is_named =
            matches!(&node.source, Source::Name(test) if test.kind == Kind::Element && test.local.is_some());
        is_named && node.axis == Edge::Child && node.predicates.is_empty()
    };
    let rest = |at: usize| {
        format!("`{}`", written(query, &Path { origin: Origin::Context, nodes: nodes[at..].to_vec() }))
    };
    (1..nodes.len()).take_while(|&at| is_plain(&nodes[at - 1])).map(rest).collect()
}

/// For the rows of a whole query.
pub fn rows(field: &str, input: &Input, program: &Program) -> TokenStream {
    match program.twig() {
        Some(tpq) => wanted(field, &needed(input, tpq), " with "),
        None => column(field, input, &program.columns[0]),
    }
}

/// For a column of a program: its expression, without a variable that it starts from.
pub fn column(field: &str, input: &Input, Column { written, tests, .. }: &Column) -> TokenStream {
    let text =
        input.query.value()[written.start..written.end].split_whitespace().collect::<Vec<_>>().join(" ");
    let is_variable =
        |start: &str| start.strip_prefix('$').is_some_and(|name| !name.contains([' ', '[', ',']));
    let xml = match text.split_once('/') {
        Some((start, steps)) if is_variable(start) && steps.starts_with('/') => format!("`./{steps}`"),
        Some((start, steps)) if is_variable(start) => format!("`{steps}`"),
        _ => format!("`{text}`"),
    };
    let names = tests.iter().filter(|test| test.exact().is_some()).map(name_test);
    quote!(&PathDescription { field: #field, xml: #xml, names: &[#(&#names),*], rests: &[] })
}

/// The paths without which a query gives no node.
pub fn needed<'a>(input: &'a Input, tpq: &'a Tpq) -> Vec<Written<'a>> {
    let only = if let [only] = tpq.returns[..] { Some(only) } else { None };
    let outputs = tpq.outputs.iter().enumerate();
    outputs
        .filter(|&(at, output)| output.role == Role::For || Some(at) == only)
        .map(|(_, output)| (input, &output.path))
        .collect()
}

/// The steps as the user wrote them, without the variables that join them.
fn written(query: &str, path: &Path) -> String {
    let text = |span: Span| query[span.start..span.end].split_whitespace().collect::<Vec<_>>().join(" ");
    let mut out = String::new();
    for QueryNode { axis, source, predicates, span } in &path.nodes {
        let step = match source {
            Source::Name(test) if test.local.is_none() && *axis == Edge::Same => ".".to_owned(),
            Source::Name(_) => text(*span),
            Source::AnyOf(_) | Source::Paths(_) if path.nodes.len() == 1 => text(*span),
            Source::AnyOf(_) | Source::Paths(_) => format!("({})", text(*span)),
        };
        let is_deep = matches!(axis, Edge::Descendant | Edge::DescendantOrSelf) && !step.contains("::");
        let starts_here = out.is_empty() && path.origin != Origin::Document;
        out += match (starts_here, is_deep) {
            (true, true) => ".//",
            (true, false) => "",
            (false, true) => "//",
            (false, false) => "/",
        };
        out += &step;
        // A condition from `where` is written with variables, which mean nothing to a document's sender.
        let is_written = |span: Span| query[..span.start].trim_end().ends_with('[');
        out.extend(predicates.iter().map(|predicate| {
            if is_written(predicate.span) {
                format!("[{}]", text(predicate.span))
            } else {
                "[...]".to_owned()
            }
        }));
    }
    out
}
