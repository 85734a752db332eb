//! Queries that are more than one twig: the types of their rows, their failures, and exact values.

use std::borrow::Cow;

use twig_runtime::{
    ConversionErrorKind, Decimal, Document, FromNode, NodeKind, Nodes, from_xml, twig, twig_as, twig_fn,
};

use crate::texts;

const ORDER: &str = "<?xml version='1.0'?><!DOCTYPE order [<!-- not a node --><!ENTITY e ']>'>]><!--first-->
<order xml:lang='en-GB'>
  <line id='1'><price>0.10</price><quantity>3</quantity></line>
  <line id='2'><price>0.20</price><quantity>many</quantity><?note  two\r\nlines?></line>
</order><?last?>";

fn order() -> Document<'static> {
    Document::parse(ORDER).unwrap()
}

macro_rules! gives {
    ($($query:literal => $expected:literal;)*) => {$(
        let shown: Vec<_> = twig!($query).run(&order()).map(|row| row.to_string()).collect();
        assert_eq!(shown.join("|"), $expected, "{}", $query);
    )*};
}

/// For queries that can fail.
macro_rules! gives_or_fails {
    ($($query:literal => $expected:literal;)*) => {$(
        let show = |row: Result<_, twig_runtime::ConversionError>| row.map_or_else(|error| format!("{:?}", error.kind()), |row| format!("{row}"));
        assert_eq!(twig!($query).run(&order()).map(show).collect::<Vec<_>>().join("|"), $expected, "{}", $query);
    )*};
}

#[test]
fn each_column_has_its_rust_type() {
    let doc = order();
    let query = twig!(
        "for $l at $n in //line return ($n, $l/price > 0.15, $l/price * 2, string($l/@id), $l/*/name(), $l/..)"
    );
    type Row<'d> = (i128, bool, Option<f64>, Cow<'d, str>, Vec<Cow<'d, str>>, Nodes<'d>);
    let (number, is_dear, twice, id, names, parent): Row<'_> = query.first(&doc).unwrap();
    assert_eq!((number, is_dear, twice, parent.len()), (1, false, Some(0.2), 1));
    assert!(matches!(id, Cow::Borrowed("1")) && names == ["price", "quantity"]);
    let total: Decimal = twig!("sum(//price/xs:decimal(.))").one(&doc).unwrap().unwrap();
    assert_eq!(total.to_string(), "0.3");
}

#[test]
fn numbers_print_by_their_type() {
    gives! {
        "string(1e6), string(0.0000001), string(-0), string(-0e0), string(1 div 4)" => "1.0E6|0.0000001|0|-0|0.25";
        "string(1234567890123456789 + 1), string(9007199254740993 = 9007199254740992)" => "1234567890123456790|false";
        "//line[contains('1.0E6', 1e6)]/string(@id)" => "1|2";
        "string(count(//a) mod count(//a)), string(1 div 0), string(7 idiv -2)" => "NaN|INF|-3";
        "round(2.5), round(-2.5), round(0.49999999999999994e0), round(1250, -2), round(2.675e0, 2)" => "3|-2|0|1300|2.67";
    }
}

#[test]
fn casts_are_exact_or_fail() {
    gives_or_fails! {
        "//quantity/xs:integer(.)" => "3|Invalid";
        "xs:integer(//quantity)" => "Several";
        "//none cast as xs:integer" => "Missing";
        "xs:integer(//none), xs:integer(' -12 '), xs:integer(2.9)" => "-12|2";
        "xs:integer('170141183460469231731687303715884105727') + 1" => "Invalid";
        "xs:integer(1) idiv 0" => "Invalid";
        "xs:decimal('0.1') + 0.2 = 0.3" => "true";
        "xs:decimal('0.12345678901234567890123456789')" => "Invalid";
        "round(xs:decimal('-2.675'), 2), round(xs:decimal('1250'), -2), 1 div xs:integer(8)" => "-2.67|1300|0.125";
        "xs:date('2024-02-29+01:00') < xs:date('2024-02-29')" => "true";
        "xs:date('2023-02-29')" => "Invalid";
        "xs:dateTime('2023-12-31T24:00:00.0Z'), xs:dateTime(xs:date('2024-01-02'))" => "2024-01-01T00:00:00Z|2024-01-02T00:00:00";
        "//line[quantity castable as xs:integer][xs:integer(quantity) = 3]/string(@id)" => "1";
        "for $q in //quantity where $q castable as xs:integer and xs:integer($q) > 0 return string($q)" => "3";
        "count(one-or-more(//line)), count(zero-or-one(//none)), count(exactly-one(//none))" => "Missing";
    }
}

#[test]
fn an_error_has_the_text_and_its_place() {
    let doc = order();
    let error = twig!("sum(//line/xs:integer(normalize-space(quantity)))").one(&doc).unwrap().unwrap_err();
    assert_eq!((error.text(), error.line(), error.column()), (Some("many"), 4, 35));
    assert_eq!(error.to_string(), "line 4, column 35: cannot read \"many\" as `xs:integer`");
    let error = twig!("exactly-one(//price)").one(&doc).unwrap().unwrap_err();
    assert_eq!((error.kind(), error.text(), error.line()), (ConversionErrorKind::Several, Some("0.20"), 4));
}

#[test]
fn patterns_have_the_meaning_of_xpath() {
    gives! {
        r"matches('é', '^\w$'), matches('_', '\w'), matches('a-', '^[a-z-[b]]-$'), matches('b', '[a-z-[b]]')" => "true|false|true|false";
        r"matches('A B', 'a\sb', 'i'), matches('ab', 'a b', 'x'), matches('a.c', 'a.', 'q'), matches('x', '\p{IsBasicLatin}')" => "true|true|true|true";
        r"replace('2024-03-05', '(\d+)-(\d+)-(\d+)', '$3.$2.$10\$'), replace('abc', 'b', '$', 'q')" => "05.03.20240$|a$c";
        "tokenize(',a,,b', ','), tokenize(' c  d '), tokenize('', ',')" => "|a||b|c|d";
        "translate('abcd', 'abc', 'AB'), string(lang('en', /order/line[1]))" => "ABd|true";
    }
}

#[test]
fn comments_and_instructions_are_nodes_for_queries_that_ask() {
    let doc = order();
    let found: Vec<_> = twig!("//comment() | //processing-instruction()").run(&doc).collect();
    let shown: Vec<_> = found.iter().map(|node| (node.kind(), node.local_name(), node.text())).collect();
    let instruction = NodeKind::ProcessingInstruction;
    assert_eq!(
        shown,
        [
            (NodeKind::Comment, "", "first".into()),
            (instruction, "note", "two\nlines".into()),
            (instruction, "last", "".into())
        ]
    );
    assert_eq!((found[0].source(), found[0].parent(), found[1].line()), ("<!--first-->", None, 4));
    assert_eq!(texts(twig!("preceding-sibling::*[1]").run(found[1])), ["many"]);
    assert_eq!(twig!("/*").one(found[2]).unwrap(), doc.root());
    assert_eq!(doc.root().children().flat_map(|line| line.children()).count(), 4);
}

#[test]
fn a_leading_slash_follows_the_dialect() {
    let doc = Document::parse("<r><tax/><line/></r>").unwrap();
    assert_eq!(
        twig!(
            #[dialect(xpath)]
            "//line[not(//tax)]"
        )
        .run(&doc)
        .count(),
        0
    );
    assert_eq!(
        twig!(
            #[dialect(paper)]
            "//line[not(//tax)]"
        )
        .run(&doc)
        .count(),
        1
    );
    assert_eq!(
        twig!(
            #[dialect(paper)]
            "//line[count(//tax) = 1 and boolean(/r)]"
        )
        .run(&doc)
        .count(),
        1
    );
}

#[test]
fn integer_parameters_are_exact_at_any_width() {
    let doc = Document::parse(
        "<r><t id='1234567890123456789'/><t id='1234567890123456790'/><t id='4000123456789010'/></r>",
    )
    .unwrap();
    let n = 1_234_567_890_123_456_789_u64;
    assert_eq!(texts(twig!("//t/@id[. = $n]", n = n).run(&doc)), ["1234567890123456789"]);
    assert_eq!(texts(twig!("//t/@id[. > $n]", n = i128::from(n)).run(&doc)), ["1234567890123456790"]);
    assert_eq!(twig!("count(//@id[. = $n]/..[../t/@id = $n])", n = [n, 7]).one(&doc).unwrap(), 1);
    assert_eq!(twig!("//t[contains(@id, $n)]", n = 4_000_123_456_789_010_u64).run(&doc).count(), 1);
    assert_eq!(twig!("//t[1234567890123456789 = @id]").run(&doc).count(), 1);
    assert_eq!(twig!("string($n)", n = u128::MAX).one(&doc).unwrap(), u128::MAX.to_string());
    assert_eq!(twig!("xs:integer($n) + 1", n = n).one(&doc).unwrap().unwrap(), i128::from(n) + 1);
}

#[derive(Debug, PartialEq)]
struct Summary {
    id: u8,
    parts: usize,
    names: Vec<String>,
    missing: Option<f32>,
}

twig_fn! {
    fn lines() = twig!("count(//line)");
    fn summaries() = twig_as!(Summary, "for $l in //line let $id := $l/@id, $parts := count($l/*) * 1e6, $names := $l/*/name(),
        $missing := string($l/none) return ($id, $parts, $names, $missing)");
}

#[test]
fn values_fill_fields() {
    let doc = order();
    let expected =
        Summary { id: 1, parts: 2_000_000, names: vec!["price".into(), "quantity".into()], missing: None };
    assert_eq!((summaries().first(&doc).unwrap(), lines().one(&doc).unwrap()), (Some(expected), 2));
    let error = twig_as!(u8, "count(//*) * 100").one(&doc).unwrap_err();
    assert_eq!((error.kind(), error.text()), (ConversionErrorKind::Invalid, Some("700")));
    assert_eq!(
        twig_as!(u8, "//quantity/xs:integer(.)").run(&doc).map(|row| row.ok()).collect::<Vec<_>>(),
        [Some(3), None]
    );

    #[derive(Debug, PartialEq, FromNode)]
    #[twig(at = "//quantity[. = 3]/..", dialect = xpath)]
    struct Line<'d> {
        #[twig("count(../line)")]
        of: u32,
        #[twig("xs:decimal(price) * xs:integer(quantity)")]
        total: Decimal,
        #[twig("ancestor::*/@xml:lang")]
        language: Cow<'d, str>,
        #[twig("following-sibling::line[//price]/@id")]
        next: Vec<u8>,
        #[twig("max(none)", default = 9)]
        most: i32,
        #[twig("price > 0")]
        is_paid: bool,
    }
    let expected = Line {
        of: 2,
        total: Decimal::new(3, 1),
        language: "en-GB".into(),
        next: vec![2],
        most: 9,
        is_paid: true,
    };
    assert_eq!(doc.extract::<Line<'_>>().unwrap(), expected);

    #[derive(Debug, FromNode)]
    struct Sum(#[twig("sum(n/xs:integer(.))")] u8);
    assert_eq!(from_xml::<Sum>("<r><n>1</n><n>2</n></r>").unwrap().0, 3);
    assert!(
        from_xml::<Sum>("<r><n>x</n></r>")
            .unwrap_err()
            .to_string()
            .contains("cannot read \"x\" as `xs:integer`")
    );
}

#[test]
fn the_plan_shows_what_is_kept_and_what_is_joined() {
    let query = twig!("for $l in //line[price] return count(//line[@id = $l/@id]/..)");
    let expected = "Rows[for $l]
  SemiJoinAncPC
    IndexScan(#line)
    IndexScan(#price)
  Count
    SemiJoin[parent::#node()]
      HashJoin[@id = $l/@id]
        SemiJoin[descendant::#line]";
    assert!(query.plan().starts_with(expected), "{}", query.plan());
    assert!(
        query.plan().ends_with(
            "not proved optimal: Theorems 1 and 2 do not cover a query that is more than one twig"
        )
    );
    let explained = query.explain(&order());
    assert!(
        explained.lines().any(|line| line.contains("HashJoin") && line.ends_with("2 rows")),
        "{explained}"
    );
}

#[test]
fn a_parameter_keeps_its_order_and_its_kind() {
    let doc = order();
    assert_eq!(
        twig!("string-join($list, ','), $list[1]", list = ["b", "a", "b"]).run(&doc).collect::<Vec<_>>(),
        ["b,a,b", "b"]
    );
    assert_eq!(
        twig!("for $n in $list order by $n return $n", list = [10, 9, 100]).run(&doc).collect::<Vec<_>>(),
        ["9", "10", "100"]
    );
    let exact = twig!("xs:decimal('0.1') * $n + xs:decimal($x) + xs:integer($x)", n = 3, x = 1_000_000.5);
    assert_eq!(exact.one(&doc).unwrap().unwrap().to_string(), "2000000.8");
}

#[test]
fn a_node_beside_a_number_keeps_its_text() {
    gives! {
        "//line/string(if (price) then price else 0)" => "0.10|0.20";
        "count(distinct-values((//quantity, 1))), sum((//@id, 1))" => "3|4";
        r"matches('a', '^\w{1,200}$')" => "true";
    }
}
