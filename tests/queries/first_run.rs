//! A first run searches the document's columns, and a later one reads lists.

use fastrand::Rng;
use twig_runtime::{Document, twig};

use crate::memory;

/// Over 2^16 nodes, in parts that are up to 120 deep, with a rare name.
fn large(seed: u64) -> String {
    let (mut rng, mut xml, mut open) = (Rng::with_seed(seed), String::from("<r>"), Vec::new());
    for step in 0..150_000 {
        if open.len() < [4, 12, 120][step / 1000 % 3] && rng.u8(..100) < 54 {
            let name =
                if rng.u16(..400) == 0 { "rare" } else { rng.choice(["a", "b", "c", "x", "y"]).unwrap() };
            xml.extend(["<", name, ">"]);
            open.push(name);
        } else if let Some(name) = open.pop() {
            xml.extend(["</", name, ">"]);
        }
    }
    open.into_iter().rev().for_each(|name| xml.extend(["</", name, ">"]));
    xml + "</r>"
}

#[test]
fn both_give_the_same_rows() {
    let xml = large(1);
    macro_rules! assert_same {
        ($($query:literal,)*) => {$(
            let document = Document::parse(&xml).unwrap();
            let [first, second] = [(); 2].map(|()| twig!($query).run(&document).collect::<Vec<_>>());
            assert!(first == second && !first.is_empty(), "{}", $query);
        )*};
    }
    assert_same! {
        "//a[.//rare]",
        "//a[b and rare and .//c]/x",
        "//a[b/c]//b[.//x and .//rare]/y",
        "//rare//a[b]",
        "for $a in //a[rare], $b in $a/b, $c in $b//c return ($a, $b, $c)",
    }
}

#[test]
fn only_a_second_run_builds_lists() {
    let document = Document::parse(large(2)).unwrap();
    let [first, second, third] =
        [(); 3].map(|()| memory::measure(|| twig!("//a[b]//c").run(&document).count()).1.live);
    assert!(first < 2000 && second > 100_000 && third == 0, "{first}, {second} and {third} bytes");
}

#[test]
fn a_run_that_keeps_searching_one_stretch_turns_to_a_list() {
    // The outer nodes have too many rows to share, so each of those inside reads its own.
    let crowded = "<a><b>".repeat(40) + &"<c/>".repeat(2000) + &"</b></a>".repeat(40);
    let document = Document::parse(format!("<a><b>{crowded}{}<c/></b></a>", "<x/>".repeat(20_000))).unwrap();
    let rows =
        || twig!("for $a in //a, $b in $a/b, $c in $b//c return ($a, $c)").run(&document).collect::<Vec<_>>();
    let (first, usage) = memory::measure(rows);
    assert!(usage.live - size_of_val(&first[0]) as i64 * first.capacity() as i64 > 10_000, "{usage:?}");
    assert_eq!(first, rows());
}

#[test]
fn the_text_of_leaves_builds_no_tree() {
    let document = Document::parse(format!("<r>{}</r>", "<a k='1'>x</a>\n".repeat(5000))).unwrap();
    let (rows, usage) = memory::measure(|| twig!("//a[text() = 'x']/text()").run(&document).count());
    assert!(rows == 5000 && usage.total < 2000, "{usage:?}");
}

#[test]
fn the_first_text_of_a_rare_name_skips_all_others() {
    let document = Document::parse(format!("<r>{}<a>x</a></r>", "<b k='1'/>".repeat(5000))).unwrap();
    let counters = twig_runtime::__private::measure(&twig!("//a[text()[1] = 'x']"), &document);
    assert!(counters.rows(0) == 1 && counters.steps() < 30, "{} steps", counters.steps());
}
