//! Each operator, built by hand, against its definition in Section 2.6.

use twig_runtime::__private::*;
use twig_runtime::{Node, NodeKind};

use crate::naive::compare::{SAMPLES, elements};

#[derive(Clone, Copy)]
struct Sample<'d> {
    context: Context<'d>,
    root: Node<'d>,
}

impl<'d> Sample<'d> {
    fn scan(self, name: &'static str) -> impl Stream {
        const fn scan(local: &'static str) -> Scan {
            (NameTest { kind: Some(NodeKind::Element), namespace: Some(&[""]), local: Some(local) }, None)
        }
        static SCANS: [Scan; 4] = [scan("a"), scan("b"), scan("c"), scan("d")];
        let (at, scope) =
            (SCANS.iter().position(|scan| scan.0.local == Some(name)).unwrap(), self.context.label(0));
        index_scan(self.context.sources(&SCANS, scope, false).get(at), scope, ())
    }

    fn named(self, name: &str) -> Vec<Node<'d>> {
        elements(self.root)
            .into_iter()
            .filter(|node| node.local_name() == name && node.namespace().is_none())
            .collect()
    }

    fn list(self, stream: impl Stream) -> Vec<Node<'d>> {
        rows(column(stream)).map(|id| self.context.node(id)).collect()
    }

    fn pairs(self, table: impl Table<Row = (i32, i32)>) -> Vec<(Node<'d>, Node<'d>)> {
        rows(table).map(|(a, d)| (self.context.node(a), self.context.node(d))).collect()
    }

    /// All related pairs, sorted by `a` and then `d`.
    fn joined(self, a: &str, d: &str, related: Related) -> Vec<(Node<'d>, Node<'d>)> {
        let all = self.named(a).into_iter().flat_map(|a| self.named(d).into_iter().map(move |d| (a, d)));
        all.filter(|&(a, d)| related(a, d)).collect()
    }
}

type Related = fn(Node<'_>, Node<'_>) -> bool;

fn pc(a: Node<'_>, d: Node<'_>) -> bool {
    d.parent().is_some_and(|parent| parent.column() == a.column())
}

fn ad(a: Node<'_>, d: Node<'_>) -> bool {
    pc(a, d) || d.parent().is_some_and(|parent| ad(a, parent))
}

fn distinct<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    items.into_iter().collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

/// Equal names cover a node that is in both inputs, and is not its own ancestor.
fn for_each_sample(test: impl Fn(Sample<'_>, &'static str, &'static str)) {
    for (_, document) in SAMPLES.iter() {
        let sample = Sample { context: Context::new(document.root(), false).0, root: document.root() };
        [("a", "b"), ("a", "a"), ("d", "c")].into_iter().for_each(|(a, d)| test(sample, a, d));
    }
}

#[test]
fn index_scan_gives_each_node_of_a_name() {
    for_each_sample(|s, a, _| assert_eq!(s.list(s.scan(a)), s.named(a)));
}

#[test]
fn semi_joins_keep_the_ancestors() {
    for_each_sample(|s, a, d| {
        let expected = |related| distinct(s.joined(a, d, related).into_iter().map(|(a, _)| a));
        assert_eq!(s.list(semi_join_anc::<true>(s.scan(a), branch_ad::<AD>(s.scan(d)), ())), expected(ad));
        let children = branch_pc::<PC>(s.scan(d), s.scan(a).nests(), ());
        assert_eq!(s.list(semi_join_anc::<true>(s.scan(a), children, ())), expected(pc));
    });
}

#[test]
fn semi_joins_keep_the_descendants() {
    for_each_sample(|s, a, d| {
        let expected = |related| distinct(s.joined(a, d, related).into_iter().map(|(_, d)| d));
        assert_eq!(s.list(semi_join_desc_ad::<AD>(s.scan(a), s.scan(d), ())), expected(ad));
        assert_eq!(s.list(semi_join_desc_pc::<PC>(s.scan(a), s.scan(d), ())), expected(pc));
    });
}

#[test]
fn stack_tree_anc_sorts_by_ancestor() {
    for_each_sample(|s, a, d| {
        let nests = s.scan(a).nests();
        let descendants = group::<AD, _>(column(s.scan(d)), nests, s.context.label(0), ());
        assert_eq!(s.pairs(stack_tree_anc(column(s.scan(a)), descendants, ())), s.joined(a, d, ad));
        let children = group::<PC, _>(column(s.scan(d)), nests, s.context.label(0), ());
        assert_eq!(s.pairs(stack_tree_anc(column(s.scan(a)), children, ())), s.joined(a, d, pc));
    });
}

#[test]
fn stack_tree_desc_sorts_by_descendant() {
    for_each_sample(|s, a, d| {
        let expected = |related| {
            let mut column: Vec<_> = s.joined(a, d, related).into_iter().map(|(_, d)| d).collect();
            column.sort();
            column
        };
        let by_ad = stack_tree_desc::<AD, PC, _>(column(s.scan(a)), column(s.scan(d)), ());
        assert_eq!(rows(by_ad).map(|id| s.context.node(id)).collect::<Vec<_>>(), expected(ad));
        let by_pc = stack_tree_desc::<PC, PC, _>(column(s.scan(a)), column(s.scan(d)), ());
        assert_eq!(rows(by_pc).map(|id| s.context.node(id)).collect::<Vec<_>>(), expected(pc));
    });
}

#[test]
fn stack_tree_anc_srt_applies_the_secondary_test_and_gives_distinct_rows() {
    for_each_sample(|s, a, middle| {
        let expected = |alpha| {
            let below = s.joined(middle, "b", ad);
            let through =
                |(a, m)| below.iter().filter(move |(upper, _)| *upper == m).map(move |&(_, b)| (a, b));
            distinct(s.joined(a, middle, alpha).into_iter().flat_map(through))
        };
        let (inner, leaf, top) = (|| column(s.scan(middle)), || column(s.scan("b")), || column(s.scan(a)));
        let by_ad = group::<AD, _>(
            stack_tree_desc::<AD, AD, _>(inner(), leaf(), ()),
            top().nests(),
            s.context.label(0),
            (),
        );
        assert_eq!(s.pairs(stack_tree_anc(top(), by_ad, ())), expected(ad));
        let by_pc = group::<PC, _>(
            stack_tree_desc::<AD, PC, _>(inner(), leaf(), ()),
            top().nests(),
            s.context.label(0),
            (),
        );
        assert_eq!(s.pairs(stack_tree_anc(top(), by_pc, ())), expected(pc));
    });
}
