//! Queries and programs at the edges of the language and of the macros' hygiene.

use std::str::FromStr;

use twig_runtime::{Document, twig, twig_as};

use crate::texts;

fn numbers() -> Document<'static> {
    Document::parse("<r><a>1</a><a>2</a></r>").unwrap()
}

#[test]
fn a_list_parameter_can_be_counted() {
    let doc = numbers();
    let chosen = |ids: &[u8]| texts(twig!("//a[empty($ids) or . = $ids]", ids = ids).run(&doc));
    assert_eq!([chosen(&[]), chosen(&[2, 3])], [vec!["1", "2"], vec!["2"]]);
    assert_eq!(texts(twig!("//a[exists($one)][count($two)]", one = "", two = ["x", "x"]).run(&doc)), ["2"]);
}

#[test]
fn a_test_in_a_string_function_reads_true_or_false() {
    assert_eq!(texts(twig!("//a[starts-with(. = 2, 'tr')]").run(&numbers())), ["2"]);
}

#[test]
fn a_union_step_is_joined_in_one_pass() {
    let doc = Document::parse("<a><c/>".repeat(1000) + &"<b/></a>".repeat(1000)).unwrap();
    let counters = twig_runtime::__private::measure(&twig!("//a/(b | .//c)"), &doc);
    assert_eq!(counters.rows(0), 2000);
    assert!(counters.steps() < 20_000, "{} steps", counters.steps());
}

#[test]
#[expect(deprecated, reason = "it compares paths with `<`")]
fn many_conditions_and_products_compile() {
    let query = twig!(
        "for $a in //a, $b in //a, $c in //a, $d in //a, $e in //a, $f in //a, $g in //a, $h in //a,
             $i in //a, $j in //a, $k in //a, $l in //a, $m in //a, $n in //a, $o in //a, $p in //a
         where $a = $b and $b = $c and $c = $d and $d = $e and $e = $f and $f = $g and $g = $h
           and $h <= $i and $i <= $j and $j <= $k and $k <= $l and $l <= $m and $m <= $n and $n <= $o
           and $o <= $p and $a <= $p and $b <= $p and $c <= $p and $d <= $p and $e < $p
         return ($a, $b, $c, $d, $e, $f, $g, $h, $i, $j, $k, $l, $m, $n, $o, $p)"
    );
    // One row for each of `$i` to `$p` as the first to be 2.
    assert_eq!(texts(query.run(&numbers()).map(|row| row.15)), ["2"; 8]);
}

struct Row<T> {
    value: T,
}

#[test]
fn a_row_type_can_have_type_parameters() {
    fn both<T: FromStr>(doc: &Document<'_>) -> Vec<T> {
        let rows = twig_as!(Row<T>, "for $value in //a return $value").run(doc).map(|row| row.unwrap().value);
        rows.chain(twig_as!(T, "//a").run(doc).map(Result::unwrap)).collect()
    }
    assert_eq!(both::<u8>(&numbers()), [1, 2, 1, 2]);
    let doc = numbers();
    let first = twig_as!(Row::<u8>, "for $value in //a return $value").run(&doc).next();
    assert_eq!(first.unwrap().unwrap().value, 1);
}

#[test]
#[allow(non_upper_case_globals)]
fn the_users_traits_and_constants_do_not_reach_generated_code() {
    trait Everything {
        fn first(&self) -> u8 {
            1
        }
        fn parameter(&self) -> u8 {
            2
        }
    }
    impl<T> Everything for T {}
    static node: u8 = 1;
    const item: u8 = 2;

    let doc = numbers();
    let query = twig_as!(u8, "/r[contains(a, $one)]/*[. = $two]", one = node.first(), two = item.parameter());
    assert_eq!(query.run(&doc).map(Result::unwrap).collect::<Vec<_>>(), [2]);
}
