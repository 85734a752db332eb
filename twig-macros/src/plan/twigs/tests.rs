use twig_parser::tpq::{Edge, Origin, Path, Role, Source, Tpq};

fn twig(query: &str) -> Option<Tpq> {
    super::clauses::whole(&twig_parser::parse(query).unwrap().program)
}

/// Each query node's edge and name test.
fn chain(path: &Path) -> Vec<(Edge, String)> {
    let name = |source: &Source| if let Source::Name(test) = source { test.to_string() } else { "()".into() };
    path.nodes.iter().map(|node| (node.axis, name(&node.source))).collect()
}

#[test]
fn a_path_has_one_output_node_and_its_predicates_none() {
    let tpq = twig("//a[/b and //c]/@k").unwrap();
    let [output] = &tpq.outputs[..] else { panic!("one output") };
    assert_eq!((output.role, output.path.origin), (Role::For, Origin::Document));
    assert_eq!(chain(&output.path), [(Edge::Descendant, "a".into()), (Edge::Child, "@k".into())]);

    let branches: Vec<_> =
        output.path.nodes[0].predicates[0].branches().map(|path| (path.origin, chain(path))).collect();
    let branch = |axis, name: &str| (Origin::Context, vec![(axis, name.to_owned())]);
    assert_eq!(branches, [branch(Edge::Child, "b"), branch(Edge::Descendant, "c")]);
}

#[test]
fn each_for_and_each_returned_let_is_an_output() {
    let tpq = twig("for $a in a, $c in $a//b/c let $d := $c/d, $unused := $a/e return ($d, $a)").unwrap();
    let outputs: Vec<_> =
        tpq.outputs.iter().map(|output| (output.role, output.path.origin, output.path.nodes.len())).collect();
    assert_eq!(
        outputs,
        [
            (Role::For, Origin::Context, 1),
            (Role::For, Origin::Output(0), 2),
            (Role::Aggregation, Origin::Output(1), 1),
        ]
    );
    assert_eq!(tpq.returns, [2, 0]);
}

#[test]
fn a_conjunct_on_one_variable_becomes_its_predicate() {
    let tpq = twig("for $a in //a, $b in $a/b where (($b/c) and $a = 1) and count($b/d) return $a").unwrap();
    assert_eq!([0, 1].map(|output| tpq.outputs[output].path.nodes[0].predicates.len()), [1, 2]);
}

#[test]
fn a_twig_has_one_root_and_tests_no_two_variables() {
    for query in [
        "for $a in //a, $b in //b return $a",
        "for $a in //a, $b in $a/b where $a = $b return $a",
        "for $a in //a, $b in $a/b, $c in $a/c, $d in $b/d return $d",
        "let $a := //a return $a",
        "//a[b = /c]",
    ] {
        assert_eq!(twig(query), None, "{query}");
    }
}
