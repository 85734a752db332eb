//! Each `Node` method on every node of a document, at two sizes.

use std::hint::black_box;

use twig_runtime::__private::count_steps;
use twig_runtime::{Document, Node, twig};

use crate::growth::assert_growth;

type Method = fn(Node<'_>) -> usize;
type Bound = fn(Node<'_>, usize) -> usize;

/// Beside the shapes of the operators, those that strain decoding, positions and namespaces.
fn shapes(n: usize) -> [(&'static str, String); 8] {
    let each = |part: &dyn Fn(usize) -> String| (0..n).map(part).collect::<String>();
    let nested = |open: &dyn Fn(usize) -> String| each(open) + &"</a>".repeat(n);
    [
        ("lines", "<a\r\nk='1\r\n2'>é\r\n</a>\r".repeat(n)),
        ("one text in pieces", "x&#233;<![CDATA[>\r]]>&lt;\r".repeat(n)),
        ("comments and instructions", "<!-- > -->x<?p > ?>".repeat(n)),
        ("entities and defaults", "<d k='&t;'>&e;&t;</d>".repeat(n)),
        ("nested text", nested(&|_| "<a>x&lt;".into())),
        ("nested bindings", nested(&|i| format!("<a xmlns:p='urn:{i}'>"))),
        ("many bindings", format!("<a{}><b/></a>", each(&|i| format!(" xmlns:p{i}='urn:{i}'")))),
        ("`xmlns` as text", format!("<a{}>{}</a>", each(&|i| format!(" xmlns{i}=''")), "xmlns ".repeat(n))),
    ]
    .map(|(shape, xml)| {
        let subset = "<!ENTITY t 'text'><!ENTITY e '<b>&t;</b>'><!ATTLIST d v CDATA 'x'>";
        (shape, format!("<!DOCTYPE r [{subset}]><r>{xml}</r>"))
    })
}

/// The text of a `b` comes twice, as the text of a leaf is a node of its own kind.
fn nodes<'d>(document: &'d Document<'_>) -> Vec<Node<'d>> {
    twig!("//node() | //@*").run(document).chain(twig!("//b/text()").run(document)).collect()
}

/// The steps of `method` on all nodes, and the sum of what is `allowed` at each, given its depth.
fn run(document: &Document<'_>, method: Method, allowed: Bound) -> (u64, u64) {
    let (nodes, mut path, mut bound) = (nodes(document), Vec::new(), 0);
    for &node in &nodes {
        while path.pop_if(|last| Some(*last) != node.parent()).is_some() {}
        path.push(node);
        bound += allowed(node, path.len());
    }
    (count_steps(|| black_box(nodes.iter().copied().map(method).sum::<usize>())).1, bound as u64)
}

/// The steps may grow with the document and the bound together.
#[track_caller]
fn assert_steps(name: &str, method: Method, allowed: Bound) {
    for ((shape, small), (_, large)) in shapes(50).into_iter().zip(shapes(500)) {
        let [small, large] = [small, large].map(|xml| {
            let (steps, bound) = run(&Document::parse(&xml).unwrap(), method, allowed);
            assert!(steps > 0, "{name}, {shape}: nothing is counted");
            steps as f64 / (xml.len() as u64 + bound) as f64
        });
        assert!(large <= 2.1 * small, "{name}, {shape}: steps per unit grow from {small:.2} to {large:.2}");
    }
}

/// Also on the shapes of the operators, and for memory.
#[track_caller]
fn assert_all(name: &str, method: Method, allowed: Bound) {
    assert_steps(name, method, allowed);
    assert_growth(name, &|document| run(document, method, allowed));
}

#[test]
fn most_methods_are_linear_in_the_document() {
    let linear = |name, method| assert_all(name, method, |_, _| 0);
    linear("names", |node| {
        node.local_name().len() + node.namespace().map_or(0, str::len) + node.kind() as usize
    });
    linear("text", |node| node.text().len());
    linear("attribute", |node| node.attribute("k").into_iter().chain(node.attribute("p:k")).count());
    linear("neighbours", |node| node.attributes().chain(node.children()).chain(node.parent()).count());
    linear("position", |node| (node.line() + node.column()) as usize);
    linear("order", |node| usize::from(node.parent() < Some(node)));
}

#[test]
fn adding_text_nodes_is_linear() {
    assert_growth("//node()", &|document| (count_steps(|| nodes(document)).1, 0));
}

#[test]
fn a_climb_takes_the_depth() {
    assert_all("label", |node| node.label().level as usize, |_, depth| depth);
    assert_all("source", |node| node.source().len(), |_, depth| depth);
    assert_all("lookup_namespace", |node| node.lookup_namespace("q").map_or(0, str::len), |_, depth| depth);
    assert_steps("to_xml", |node| node.to_xml().len(), |node, depth| depth + node.to_xml().len() / 16);
}

#[test]
fn a_lookup_by_name_takes_the_attributes() {
    assert_steps(
        "attribute of the parent",
        |node| node.parent().and_then(|parent| parent.attribute("none")).map_or(0, |value| value.len()),
        |node, _| node.parent().map_or(0, |parent| parent.attributes().count()),
    );
}
