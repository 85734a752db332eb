//! Joins and lookups on an invoice, at two sizes. Its lines all have one currency, and each its own `id`.

use twig_runtime::__private::count_steps;
use twig_runtime::{Document, FromNode, Node, twig};

use crate::memory;

fn invoice(n: usize) -> String {
    let each = |part: &dyn Fn(usize) -> String| (0..n).map(part).collect::<String>();
    let lines = each(&|i| format!("<line id='l{i}' cur='EUR' ref='p{i}'><amt>{i}</amt></line>"));
    let products = each(&|i| format!("<prod id='p{i}' cur='EUR' n='{i}'/>"));
    format!("<inv><hdr><cur>EUR</cur></hdr>{lines}{products}<more>{products}</more></inv>")
}

fn nested(n: usize) -> String {
    "<a><b>".repeat(n) + &"<c/>".repeat(n) + &"</b></a>".repeat(n)
}

/// `work` gets the size and counts its rows. Ten times the size may cost twenty times the steps and bytes.
#[track_caller]
fn assert_linear(
    name: &str,
    shape: fn(usize) -> String,
    rows: usize,
    work: &dyn Fn(&Document<'_>, usize) -> usize,
) {
    let [small, large] = [100, 1000].map(|n| {
        let document = Document::parse(shape(n)).unwrap();
        let ((found, steps), usage) = memory::measure(|| count_steps(|| work(&document, n)));
        assert!(n < 1000 || found == rows, "{name}: {found} rows");
        [steps, usage.total]
    });
    assert!(small[0] >= 100, "{name}: its steps are not counted");
    assert!(large[0] <= 20 * small[0], "{name}: steps grow from {} to {}", small[0], large[0]);
    assert!(large[1] <= 20 * small[1] + 100_000, "{name}: bytes grow from {} to {}", small[1], large[1]);
}

macro_rules! linear {
    ($shape:ident: $($query:literal => $rows:literal;)*) => {$(
        assert_linear($query, $shape, $rows, &|document, _| twig!($query).run(document).count());
    )*};
}

#[test]
fn equalities_in_any_order() {
    linear! { invoice:
        "for $l in //line, $e in $l/preceding-sibling::line[@cur = $l/@cur and @id = $l/@id] return $e" => 0;
        "for $l in //line, $e in $l/preceding-sibling::line[@id = $l/@id and @cur = $l/@cur] return $e" => 0;
        "for $l in //line, $p in $l/../prod[@cur = $l/@cur][@id = $l/@ref] return $p" => 1000;
        "for $l in //line, $p in //prod where $p/@cur = $l/@cur and $l/@ref = $p/@id return $p" => 2000;
        "for $l in //line, $e in $l/preceding-sibling::line[@ref = $l/@ref][1] return $e" => 0;
        "for $l in //line, $e in $l/preceding-sibling::line[@cur = $l/@cur][1] return $e" => 999;
        "//line[@id = (preceding-sibling::line | following-sibling::line)/@id]" => 0;
        "//line[@id = (../line except .)/@id]" => 0;
    }
}

#[test]
fn keys_of_any_kind() {
    linear! { invoice:
        "for $l in //line, $p in $l/../prod[xs:integer(@n) = xs:integer($l/amt)] return $p" => 1000;
        "for $l in //line, $p at $i in //prod where $p/@id = $l/@ref return $i" => 2000;
        "for $l at $i in //line, $p in //prod where $p/@n = $i return $p" => 1998;
        "for $l in //line, $p in $l/../prod[@id = $l/@ref or @n = $l/amt] return $p" => 1000;
        "for $l in //line, $p in //prod where $p/@id = $l/@ref or $p/@id = $l/@id return $p" => 2000;
    }
    // No `@id` is an integer, and no cast is reached.
    linear! { invoice:
        "for $l in //line, $p in $l/../prod[@cur = 'USD'][xs:integer(@id) = $l/amt] return $p" => 0;
        "for $l in //line, $p in $l/../prod[@id = $l/@id][xs:integer(@id) = $l/amt] return $p" => 0;
        "for $l in //line, $p in //prod[@id = $l/@id][xs:integer(@id) > 0] return $p" => 0;
        "for $l in //line, $p in $l/following::*[@id castable as xs:integer and xs:integer(@id) = $l/amt] return $p" => 0;
    }
    assert_linear("a list of strings", invoice, 2000, &|document, n| {
        let ids: Vec<_> = (0..n).map(|i| format!("p{i}")).collect();
        twig!("for $i in $ids, $p in //prod[@id = $i] return $p", ids = &ids).run(document).count()
    });
    assert_linear("a list of numbers", invoice, 2000, &|document, n| {
        let ids: Vec<_> = (0..n).collect();
        twig!("for $i in $ids return //prod[@n = $i]", ids = &ids).run(document).flatten().count()
    });
}

#[test]
fn inequalities() {
    linear! { invoice:
        "//line[@cur != ../line/@cur]" => 0;
        "//line[@cur != preceding-sibling::line/@cur]" => 0;
        "every $a in //line, $b in //line satisfies ($a is $b or $a/@id != $b/@id)" => 1;
        "//inv[every $a in line, $b in line satisfies ($a is $b or $a/@id != $b/@id)]" => 1;
    }
}

#[test]
fn steps_through_an_ancestor_or_by_position() {
    linear! { invoice:
        "for $l in //line, $c in $l/ancestor::inv/hdr/cur return $c" => 1000;
        "for $l in //line return $l/ancestor::inv/hdr/cur" => 1000;
        "for $l at $i in //line return /inv/line[$i - 1]" => 1000;
        "for $l in //line, $p in $l/ancestor::inv[1]/more/prod[@id = $l/@ref] return $p" => 1000;
        "for $l in //line let $inv := $l/ancestor::inv return count($inv/more/prod[@id = $l/@ref])" => 1000;
        "//line[amt > sum(../line/amt) div count(../line)]" => 500;
    }
}

#[test]
fn fields_share_what_they_ask_of_the_document() {
    #[derive(FromNode)]
    struct Line<'d> {
        #[twig("../hdr/cur")]
        currency: String,
        #[twig("let $r := @ref return /inv/prod[@id = $r]/@n")]
        product: u32,
        #[twig("let $r := @ref return ../more/prod[@id = $r]/@n")]
        other: u32,
        #[twig("count(preceding-sibling::line)")]
        earlier: u32,
        #[twig("sum(../line/amt)")]
        total: f64,
        #[twig("//hdr")]
        header: Node<'d>,
    }
    assert_linear("fields", invoice, 1000, &|document, n| {
        let lines = twig!("//line").run(document).map(|node| Line::from_node(node).unwrap());
        let is_right = |(line, at): &(Line<'_>, u32)| {
            (&*line.currency, line.product, line.other, line.earlier) == ("EUR", *at, *at, *at)
                && line.total == (n * (n - 1) / 2) as f64
                && line.header.text() == "EUR"
        };
        lines.zip(0..).filter(is_right).count()
    });
}

#[test]
fn nested_nodes() {
    linear! { nested:
        "//a[count(b//c) > 1]" => 1000;
    }
    assert_linear("a child step from each node", nested, 1000, &|document, _| {
        twig!("//a").run(document).flat_map(|a| twig!("b").run(a)).count()
    });
    let alternating = |n| format!("<r>{}</r>", "<c><c>x</c></c>".repeat(n));
    linear! { alternating:
        "for $c in //c return max($c/../c/string())" => 2000;
    }
    let without = |n| "<a>".repeat(n) + &"<b/>".repeat(n) + &"</a>".repeat(n);
    assert_linear("a child step that finds nothing", without, 1000, &|document, _| {
        twig!("//a").run(document).flat_map(|a| twig!("b").run(a)).count()
    });
}
