//! Runs a compiled query and the naive evaluator on the same random documents.

use std::sync::LazyLock;

use twig_runtime::{Document, Node, NodeKind, Nodes};

use super::tree::Tree;
use super::{Rows, Value, Variables, evaluate};

/// Each tree twice: the second document's scans read lists, as those of a large one do.
pub static SAMPLES: LazyLock<Vec<(Tree, Document<'static>)>> = LazyLock::new(|| {
    let parse = |(seed, with_lists)| {
        let tree = Tree::random(seed);
        let document = Document::parse(tree.xml.clone()).unwrap();
        if with_lists {
            twig_runtime::__private::force_lists(&document);
        }
        (tree, document)
    };
    (0..40).flat_map(|seed| [(seed, false), (seed, true)]).map(parse).collect()
});

/// A row as cells of items.
pub trait Cells {
    fn cells(self) -> Vec<Vec<String>>;
}

fn place(node: Node<'_>) -> u64 {
    if node.kind() == NodeKind::Document { 0 } else { node.column() }
}

impl Cells for Node<'_> {
    fn cells(self) -> Vec<Vec<String>> {
        vec![vec![place(self).to_string()]]
    }
}

impl Cells for Nodes<'_> {
    fn cells(self) -> Vec<Vec<String>> {
        vec![self.into_iter().map(|node| place(node).to_string()).collect()]
    }
}

macro_rules! values {
    ($($type:ty),* => |$value:ident| $shown:expr) => {$(
        impl Cells for $type {
            fn cells(self) -> Vec<Vec<String>> {
                let $value = self;
                vec![vec![$shown.to_string()]]
            }
        }
    )*};
}

values!(bool, i128, std::borrow::Cow<'_, str> => |value| value);
values!(f64 => |value| value + 0.0);

impl<T: Cells> Cells for Vec<T> {
    fn cells(self) -> Vec<Vec<String>> {
        vec![self.into_iter().flat_map(T::cells).flatten().collect()]
    }
}

impl<T: Cells> Cells for Option<T> {
    fn cells(self) -> Vec<Vec<String>> {
        Vec::from_iter(self).cells()
    }
}

macro_rules! tuples {
    ($(($($type:ident $index:tt),*))*) => {$(
        impl<$($type: Cells),*> Cells for ($($type,)*) {
            fn cells(self) -> Vec<Vec<String>> {
                [$(self.$index.cells()),*].concat()
            }
        }
    )*};
}

tuples!((A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3));

/// The elements in document order.
pub fn elements<'d>(node: Node<'d>) -> Vec<Node<'d>> {
    [node].into_iter().chain(node.children().flat_map(elements)).collect()
}

/// Compares from the document and from some elements, and gives the number of rows seen.
pub fn compare(text: &str, parameters: &Variables, run: fn(Node<'_>) -> Rows) -> usize {
    let mut query = twig_parser::parse_syntax(text).unwrap();
    twig_parser::hang_from_steps(&mut query);
    let mut rows = 0;
    for pair in SAMPLES.chunks(2) {
        let (tree, document) = &pair[0];
        let top = twig_runtime::twig!("/").run(document);
        for start in top.chain(elements(document.root()).into_iter().take(12).step_by(4)) {
            let item = tree.items.iter().position(|item| item.column == place(start)).unwrap();
            let expected = evaluate(&query, tree, item, parameters);
            let twin =
                twig_runtime::twig!("/ | //*").run(&pair[1].1).find(|&node| place(node) == place(start));
            for start in [start, twin.unwrap()] {
                assert_eq!(run(start), expected, "\n{text}\nfrom {start:?} in\n{}", tree.xml);
            }
            rows += expected.len();
        }
    }
    rows
}

/// A Rust value as the naive evaluator's.
pub trait Argument {
    fn values(&self) -> Vec<Value>;
}

impl Argument for i32 {
    fn values(&self) -> Vec<Value> {
        vec![Value::Number((*self).into())]
    }
}

impl Argument for &str {
    fn values(&self) -> Vec<Value> {
        vec![Value::Text((*self).into())]
    }
}

impl<T: Argument, const N: usize> Argument for [T; N] {
    fn values(&self) -> Vec<Value> {
        self.iter().flat_map(T::values).collect()
    }
}
