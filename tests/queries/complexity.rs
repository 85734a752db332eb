//! Time and space, by counting steps, stored labels and allocations as the input grows.

use twig_runtime::__private::{Plan, measure, measure_rows};
use twig_runtime::{Document, Query, twig};

use crate::memory;

fn repeated(unit: &str, times: usize) -> Document<'static> {
    Document::parse(format!("<r>{}</r>", unit.repeat(times))).unwrap()
}

fn nested(open: &str, close: &str, depth: usize) -> Document<'static> {
    Document::parse(open.repeat(depth) + &close.repeat(depth)).unwrap()
}

/// Checks that ten times the input takes ten times the steps, and gives the labels stored for each.
#[track_caller]
fn assert_linear(query: Query<impl Plan>, document: impl Fn(usize) -> Document<'static>) -> [u64; 2] {
    let [small, large] = [300, 3000].map(|size| measure(&query, &document(size)));
    assert!(small.rows(0) > 0 && small.steps() >= 300);
    assert!(large.steps() <= 10 * small.steps() + 100, "{} steps, then {}", small.steps(), large.steps());
    [small.peak_stored(), large.peak_stored()]
}

#[test]
fn theorem_1_one_output_node() {
    // Recursive streams are fine on AD edges, and on PC edges that lead to the output node.
    let unit = "<a><b/><a><c><b/><d><e/></d></c></a><c><d/></c></a>";
    let [small, large] = assert_linear(twig!("//a[.//b]/c[.//b]/d[e]"), |size| repeated(unit, size));
    assert!(small == large && large <= 5, "{small} labels, then {large}");
}

#[test]
fn theorem_2_a_core_path_of_simple_streams() {
    let unit = "<a><x/><b><c><d/><d/></c><c/></b><b><c><d/></c></b></a>";
    let all_output = twig!("for $r in /r, $a in $r/a[x], $b in $a//b, $c in $b/c return ($r, $a, $b, $c)");
    assert_eq!(assert_linear(all_output, |size| repeated(unit, size)), [0, 0]);
    let [small, large] =
        assert_linear(twig!("for $r in /r, $d in $r/a//b/c//d return $d"), |size| repeated(unit, size));
    assert!(small == large && large <= 6, "{small} labels, then {large}");
}

#[test]
fn appendix_c_a_recursive_stream_must_keep_rows() {
    let document =
        |size: usize| Document::parse(format!("<a><a>{}</a><b/></a>", "<b/>".repeat(size))).unwrap();
    assert_eq!(assert_linear(twig!("for $a in //a, $b in $a/b return ($a, $b)"), document), [301, 3001]);
}

#[test]
fn deep_recursion_stays_linear() {
    let document = |depth| nested("<a>", "<b/></a>", depth);
    assert_linear(twig!("//a[b]"), document);
    assert_linear(twig!("//a[not(c) and .//b]/b[last()]"), document);
    assert_linear(twig!("//a[count(.//b) > 2]"), document);
    assert_linear(twig!("for $a in //a, $b in $a/b return ($a, $b)"), document);
    assert_linear(twig!("for $a in //a let $b := $a/a/b return $b"), document);
    assert_linear(twig!("for $a in /a, $b in $a//a//a//b return $b"), document);
}

#[test]
fn an_equality_between_two_roots_is_no_nested_loop() {
    let document = |size: usize| {
        let pairs: String = (0..size).map(|id| format!("<p id='{id}'/><q ref='{id}'/>")).collect();
        Document::parse(format!("<r>{pairs}</r>")).unwrap()
    };
    assert_linear(twig!("for $p in //p, $q in //q where $q/@ref = $p/@id return ($p, $q)"), document);
}

#[test]
fn a_hundred_thousand_levels_need_no_call_stack() {
    let doc = nested("<a>x", "</a>", 100_000);
    assert_eq!(twig!("//a[a]/text()").run(&doc).count(), 99_999);
    assert_eq!(
        twig!(
            #[strategy(holistic)]
            "//a[.//a]/a"
        )
        .run(&doc)
        .count(),
        99_999
    );
    assert_eq!(doc.root().text().len(), 100_000);
}

#[test]
fn the_first_row_comes_before_the_rest_are_computed() {
    let doc = repeated("<a><b/></a>", 10_000);
    let cubic = twig!("for $r in /r, $a in $r/a[b], $b in $r//b, $c in $r/a/b return ($a, $b, $c)");
    let counters = measure_rows(&cubic, &doc, 1);
    assert_eq!(counters.rows(0), 1);
    assert!(counters.steps() < 30, "{} steps", counters.steps());
}

#[test]
fn edges_that_always_hold_are_told_from_those_that_nearly_do() {
    let full = "<a><b><c/></b><d/></a>".repeat(50);
    let cases = [
        ("", [50, 50, 50]),
        ("<a><b/><d/></a>", [50, 51, 50]),
        ("<a><d/></a>", [50, 50, 50]),
        ("<x><b><c/></b><d/></x>", [50, 50, 50]),
        ("<a><b><c/><c/></b><a><d/></a></a>", [50, 51, 52]),
    ];
    for (odd, expected) in cases {
        let doc = Document::parse(format!("<r>{full}{odd}</r>")).unwrap();
        let binary = [
            twig!("//a[b/c]/d").run(&doc).count(),
            twig!("//a[.//b]//d").run(&doc).count(),
            twig!("/r/a/b/c").run(&doc).count(),
        ];
        assert_eq!(binary, expected, "{odd}");
        assert_eq!(
            twig!(
                #[strategy(holistic)]
                "//a[b/c]/d"
            )
            .run(&doc)
            .count(),
            expected[0],
            "{odd}"
        );
        assert_eq!(twig!("/r/a[d]/b/c").run(&doc).count(), 50, "{odd}");
        assert_eq!(twig!(".//a/b").run(doc.root().children().next().unwrap()).count(), 0);
    }
}

#[test]
fn selective_and_relative_queries_seek() {
    let many = "<a><b/><c><b/></c></a>".repeat(5000);
    let doc = Document::parse(format!("<r>{many}<a><b/><c><rare/></c></a>{many}</r>")).unwrap();
    let middle = doc.root().children().nth(2500).unwrap();
    for counters in [
        measure(&twig!("//a[c/rare]/b"), &doc),
        measure(&twig!("b"), middle),
        measure(&twig!("c/b[1]"), middle),
    ] {
        assert_eq!(counters.rows(0), 1);
        assert!(counters.steps() < 30, "{} steps", counters.steps());
    }
}

#[test]
fn rows_are_not_allocated() {
    let doc = repeated("<a><b><c/></b><a><b><c/></b></a></a>", 2000);
    let query = twig!("for $a in //a[b], $b in $a//b, $c in $a/b//c let $d := $b/c return ($a, $b, $c, $d)");
    assert_eq!([(); 2].map(|()| query.run(&doc).count()), [6000; 2]);
    let (rows, usage) = memory::measure(|| query.run(&doc).count());
    assert!(rows == 6000 && usage.blocks < 20, "{usage:?}");
}

#[test]
fn a_derived_type_allocates_nothing_but_its_values() {
    #[derive(twig_runtime::FromNode)]
    struct Row<'d> {
        #[twig("b[@k = 1]/c | d[2]")]
        text: std::borrow::Cow<'d, str>,
        #[twig("b/@k")]
        key: Option<u8>,
    }
    let doc = repeated("<a><b k='1'><c>x</c></b></a>", 2000);
    let read = || {
        twig_runtime::twig_as!(Row, "//a")
            .run(&doc)
            .flatten()
            .filter(|row| row.text == "x" && row.key == Some(1))
            .count()
    };
    assert_eq!([read(), read()], [2000; 2]);
    let (rows, usage) = memory::measure(read);
    assert_eq!((rows, usage.blocks), (2000, 0));
}

#[test]
fn a_query_on_a_part_of_a_large_document_builds_no_list() {
    let doc = repeated(&format!("<s>{}</s>", "<a><b/></a>".repeat(2000)), 20);
    let part = doc.root().children().nth(7).unwrap();
    let first = part.children().next().unwrap();
    let (rows, usage) =
        memory::measure(|| (twig!("a/b").run(part).count(), twig!(".//b").run(first).count()));
    assert!(rows == (2000, 1) && usage.live < 2000, "{usage:?}");
}

#[test]
fn lists_stay_within_their_budget_and_still_answer() {
    let (nodes, doc) = (60_001, repeated("<a><b><a/></b></a><b><a><b/></a></b>", 10_000));
    twig_runtime::__private::force_lists(&doc);
    let (counts, usage) = memory::measure(|| {
        [
            twig!("//a/b").run(&doc).count(),
            twig!("//b/a").run(&doc).count(),
            twig!("//r/a").run(&doc).count(),
            twig!("//r/b").run(&doc).count(),
            twig!("//a//b").run(&doc).count(),
        ]
    });
    assert_eq!(counts, [20_000, 20_000, 10_000, 10_000, 20_000]);
    assert!(usage.live <= 18 * nodes);
}
