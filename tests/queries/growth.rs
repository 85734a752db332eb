//! Every operator on documents of seven shapes, at two sizes.
//!
//! Steps and allocated bytes may grow with the document and the rows together. The most memory that is
//! held at once may grow only with the document.

use twig_runtime::__private::{Plan, measure};
use twig_runtime::{Document, Query, twig};

use crate::memory;

const SIZES: [usize; 2] = [150, 1500];

/// Each has `a`, `b` and `c` elements, and `@k` on some.
fn shapes(n: usize) -> [(&'static str, String); 7] {
    let each = |part: &dyn Fn(usize) -> String| (0..n).map(part).collect::<String>();
    [
        ("flat", each(&|i| format!("<a k='{i}'><b k='{i}'>{i}</b><c k='{}'>&lt;</c></a>", i + 1))),
        ("wide", format!("<a k='0'>{}</a>", each(&|i| format!("<b k='{i}'>{i}</b><!--x--><c k='{i}'/>")))),
        (
            "deep",
            each(&|i| format!("<a k='{i}'><b>"))
                + &each(&|i| format!("<c k='{i}'/>"))
                + &"</b></a>".repeat(n),
        ),
        (
            "many names",
            format!("<a>{}</a>", each(&|i| format!("<n{i}><p:b xmlns:p='urn:{i}' k='{i}'/><c/></n{i}>"))),
        ),
        (
            "many attributes",
            format!("<a{} k='1'>{}</a>", each(&|i| format!(" n{i}='{i}'")), "<b k='1'/><c/>".repeat(n)),
        ),
        ("equal values", format!("<a>{}</a>{}", "<b>1</b>".repeat(n), "<c k='1'/>".repeat(n))),
        ("long value", format!("<a k='{}'>{}</a>", "&lt;".repeat(10 * n), "<b k='1'/><c/>".repeat(n))),
    ]
    .map(|(shape, xml)| (shape, format!("<r>{xml}</r>")))
}

/// `work` gives its steps and its rows.
#[track_caller]
pub fn assert_growth(name: &str, work: &dyn Fn(&Document<'_>) -> (u64, u64)) {
    for ((shape, small), (_, large)) in shapes(SIZES[0]).into_iter().zip(shapes(SIZES[1])) {
        let [small, large] = [small, large].map(|xml| {
            let document = Document::parse(&xml).unwrap();
            let ((steps, rows), usage) = memory::measure(|| work(&document));
            let job = xml.len() as f64 / 16.0 + rows as f64;
            [steps as f64 / job, usage.total as f64 / job, usage.peak as f64 / xml.len() as f64]
        });
        for ((what, slack), (small, large)) in
            [("steps", 2.0), ("bytes", 64.0), ("peak", 4.0)].into_iter().zip(small.into_iter().zip(large))
        {
            assert!(
                large <= 2.1 * small + slack,
                "{name}, {shape}: {what} per unit grow from {small:.1} to {large:.1}"
            );
        }
    }
}

fn run(query: &Query<impl Plan>, document: &Document<'_>) -> (u64, u64) {
    let counters = measure(query, document);
    (counters.steps(), counters.rows(0))
}

macro_rules! linear {
    ($($(#[$($option:tt)*])* $query:literal;)*) => {$(
        assert_growth($query, &|document| run(&twig!($(#[$($option)*])* $query), document));
    )*};
}

#[test]
fn semi_joins_filters_and_positions() {
    linear! {
        "//a[b]//c[@k]";
        "//a[.//c and not(b/d)]/*:b";
        "//*[@k = 1 or . = 'x']/@*";
        "//a/b[last()] | //c[2] | //text()";
        "(//a//c)[position() > 1]";
        "//a[b = c/@k]";
        "//a[count(.//c) > 1]";
        "for $s in . let $a := $s/r/a, $k := $s/r/a/@k return ($a, $k)";
    }
}

#[test]
fn partial_and_holistic_joins() {
    linear! {
        "for $a in //a, $b in $a/b return ($a, $b)";
        "for $a in //a, $b in $a/b, $k in $a/@k let $c := $b/c return ($k, $c)";
        "for $r in /r, $c in $r//a//c return $c";
        #[strategy(holistic)] "for $a in //a[.//c], $b in $a/b return ($a, $b)";
        #[strategy(combined)] "for $a in //a[not(d)], $b in $a/b return ($a, $b)";
    }
}

#[test]
fn rows_that_outnumber_the_nodes_are_not_kept() {
    let small = |query: &dyn Fn(&Document<'_>) -> (u64, u64)| {
        let peaks = [30, 300].map(|n| {
            let document = Document::parse(shapes(n)[2].1.clone()).unwrap();
            memory::measure(|| query(&document)).1.peak
        });
        assert!(peaks[1] <= 21 * peaks[0] + 50_000, "{peaks:?}");
    };
    small(&|document| run(&twig!("//a[count(b//c) > 1]"), document));
    small(&|document| run(&twig!("//a/descendant::c[position() > 1]"), document));
    small(&|document| run(&twig!("for $a in //a, $b in $a/b, $c in $b//c return ($a, $c)"), document));
    small(&|document| run(&twig!("for $a in //a, $c in //c return ($a, $c)"), document));
    small(&|document| {
        run(
            &twig!("sum(for $a in //a, $c in $a//c return 1), count(//a/(.//c)[position() > 1]/..)"),
            document,
        )
    });
    small(&|document| run(&twig!("//a/(.//c/name())"), document));
    small(&|document| run(&twig!("for $a in //a let $c := $a//c order by count($c) return $c[1]"), document));
}

#[test]
fn one_node_with_too_many_rows_does_not_slow_those_after_it() {
    let steps = SIZES.map(|n| {
        let crowded = "<a><b>".repeat(12) + &"<d><c/></d>".repeat(2 * n) + &"</b></a>".repeat(12);
        let xml = format!("<r><a><b>{crowded}{}</b></a></r>", "<a><b><c/></b></a>".repeat(n));
        run(&twig!("for $a in //a, $b in $a/b, $c in $b//c[1] return $c"), &Document::parse(xml).unwrap()).0
    });
    assert!(steps[1] <= 12 * steps[0], "{steps:?}");
}

#[test]
fn steps_on_every_axis() {
    linear! {
        "//c/../../ancestor-or-self::*/following-sibling::*/preceding-sibling::node()";
        "//b/following::c/preceding::b/ancestor::a//comment()";
        "//c[ancestor::d or ancestor::a[@k = 'x'] or ancestor::r]";
        "//*[following-sibling::d or preceding-sibling::*[@k = 'x'] or following::d/e]";
        "//*[not(preceding::a/b[. = 'x']) and not(preceding::a)]";
        "//b[../d or ../c[@k = 'x'] or ../@none]";
        "//c/(preceding-sibling::b[1], following::c[2], ancestor::*[1], following-sibling::*[last()])";
        "//c[count(preceding::*) + count(ancestor::a) + count(following-sibling::c) > 3]";
        "//*[.//d[..] or name() = 'x']";
        "//b[lang('en') or @k = ../@k or sum(../c/@k) = count(../*/@k)]";
    }
}

#[test]
fn equalities_are_joins_wherever_their_variables_hang() {
    linear! {
        "for $a in /r/a, $c in /r/c where $a/b = $c/@k return $c";
        "for $a in //a, $b in $a/b where $b/@k = $a/@k return $b";
        "for $a in //a, $b in $a/b, $c in $a/c where $b/@k = $c/@k return ($b, $c)";
        "for $a in //a, $c in $a//c where $c/@k = $a/@k return $c";
        "for $c in //c, $a in //a, $b in $a/b where $b/@k = $c/@k return ($b, $c)";
        "for $b in //b where number($b) = //c/@k return $b";
        "for $b in //b, $c in //c let $k := $c/@k where name($c) = name($b/../c) and $k = $b/@k return $c";
        "for $b in //b return count(//c[@k = $b/@k]) + count(//c[@k > number($b)])";
        "//b[not(@k = preceding-sibling::b/@k) and not(. = following::*/@k)]";
        "for $b in //b, $c in //c where zero-or-one($c/@k) != 'x' and $c/@k = $b/@k return $c";
        "//b[some $c in //c satisfies $c/@k eq @k]";
        "//c[@k != //b or @k > max(//b)] except //c[. is (//c)[1]]";
    }
}

#[test]
fn functions_and_order() {
    linear! {
        "for $k in distinct-values(//@k) order by $k descending return string-length($k)";
        "string-join(reverse(//c/concat(@k, '-')), ','), string(avg(//b)), subsequence(//b, 2)/upper-case(.)";
        "let $all := //b for $c at $i in //c return $all[$i]";
        "//*[matches(@k, '1+$')]/tokenize(replace(@k, '0', ' '), ' ')";
    }
}
