//! What the fields of a type share, and what they must not.

use twig_runtime::{ConversionErrorKind, Document, FromNode, twig};

use super::{read, refusal};
use crate::memory;

/// With enough rows for each step to build its index.
fn document() -> Document<'static> {
    let products = "<p id='1' k='a'>A</p><p id='1' k='b'>B</p><s><p id='1'>S</p></s><t><p id='1'>T</p></t>";
    Document::parse(format!("<r>{products}{}</r>", "<l ref='1'><ref>1</ref><ref>9</ref></l>".repeat(50)))
        .unwrap()
}

/// Two threads read the fields, as one type, from each `l`.
macro_rules! fields {
    ($($name:ident: $path:literal => $expected:literal,)*) => {
        #[derive(FromNode)]
        #[twig(at = "//l")]
        struct Row { $(#[twig($path)] $name: Vec<String>,)* }
        let document = document();
        let check = || for row in document.extract_all::<Row>().map(Result::unwrap) {
            $(assert_eq!(row.$name.join(" "), $expected, "{}", $path);)*
        };
        std::thread::scope(|scope| drop([scope.spawn(check), scope.spawn(check)]));
    };
}

#[test]
fn fields_that_differ_only_in_a_variable_share_nothing() {
    fields! {
        a: "let $k := 'a', $r := @ref return /r/p[@k = $k][@id = $r]" => "A",
        b: "let $k := 'b', $r := @ref return /r/p[@k = $k][@id = $r]" => "B",
        c: "let $k := 'a' return ../p[@k = $k]" => "A",
        d: "let $k := 'b' return ../p[@k = $k]" => "B",
        e: "let $x := /r/p return count($x) + @ref" => "3",
        f: "let $x := /r/l return count($x) + @ref" => "51",
        g: "let $r := @ref return /r/s/(p[@id = $r] | q[@id = $r])" => "S",
        h: "let $r := @ref return /r/t/(p[@id = $r] | q[@id = $r])" => "T",
        i: "let $k := 'a' return count(../*/@k[. = $k]) + count(../p)" => "3",
        j: "let $k := 'x' return count(../*/@k[. = $k]) + count(../p)" => "2",
        k: "let $n := count(ref) return ((/r/s)[1] | (/r/l)[1] | ../x)[count(p) = $n - 1]" => "S",
    }
}

#[test]
fn a_predicate_in_the_pass_keeps_its_focus_and_sees_text() {
    fields! {
        a: "ref[some $p in //p satisfies $p/@id = .]" => "1",
        b: "ref[every $p in //p satisfies $p/@id != .]" => "9",
        c: "ref[some $p in //p satisfies $p/@id = position()]" => "1",
        d: "ref[count(.//.) > 1]" => "1 9",
        e: "ref[.//parent::ref]" => "1 9",
        f: "ref[text() = ../../p/@id]" => "1",
        g: "ref[. = ../../p/@id]" => "1",
    }
}

#[test]
fn a_failure_is_that_of_its_field_each_time() {
    #[derive(FromNode)]
    struct Large(#[twig("xs:integer(count(a)) * 170141183460469231731687303715884105727")] String);
    assert_eq!(read::<Large>("<r><a/></r>").0, i128::MAX.to_string());
    assert!(refusal::<Large>("<r><a/><a/></r>").to_string().contains("too large"));

    #[derive(FromNode)]
    #[twig(at = "//l")]
    struct Kept(#[twig("@ref + sum(/r/p/xs:integer(.))")] f64);
    let document = document();
    let kinds: Vec<_> = document
        .extract_all::<Kept>()
        .map(|row| row.map(|row| row.0).map_err(|error| error.kind()))
        .collect();
    assert_eq!(kinds, [Err(ConversionErrorKind::Invalid); 50]);
}

#[test]
fn a_document_keeps_no_copies_of_its_text() {
    #[derive(FromNode)]
    #[twig(at = "//a")]
    struct Row(
        #[twig("let $k := @k return some $s in //a/string() satisfies starts-with($s, $k)")]
        bool,
        #[twig("starts-with(max(../*/string()), 'y')")] bool,
    );
    let xml =
        format!("<a k='x'>{}", "<c/>".repeat(70)).repeat(60) + &"x".repeat(100_000) + &"</a>".repeat(60);
    let document = Document::parse(&xml).unwrap();
    let (rows, usage) =
        memory::measure(|| document.extract_all::<Row>().flatten().filter(|row| row.0 && !row.1).count());
    assert!(rows == 60 && usage.peak < 15 * xml.len() as i64, "{rows} rows, {} bytes", usage.peak);
}

#[test]
fn the_runtime_may_have_a_relative_name() {
    use twig_runtime as xml_crate;
    #[derive(FromNode)]
    #[twig(crate = xml_crate)]
    struct First(#[twig("a[1]")] String);
    assert_eq!(read::<First>("<r><a>1</a><a>2</a></r>").0, "1");
}

#[test]
fn a_key_that_fails_is_an_error_only_where_the_query_reaches_it() {
    let lines = "<l k='a' n='1'/>".repeat(40);
    let xml = format!("<r><p k='a' n='1'/><p k='b' n='x'/>{lines}<l k='b' n='1'/></r>");
    let document = Document::parse(xml).unwrap();
    let walked = twig!("for $l in //l return count($l/preceding::p[@k = $l/@k][xs:integer(@n) = $l/@n])");
    let joined = twig!("for $l in //l return count(//p[@k = $l/@k][xs:integer(@n) = $l/@n])");
    for rows in [walked.run(&document).collect::<Vec<_>>(), joined.run(&document).collect()] {
        assert!(rows[..40].iter().all(|row| matches!(row, Ok(1))));
        assert_eq!(rows[40].as_ref().unwrap_err().text(), Some("x"));
    }
}

#[test]
fn an_item_with_many_keys_in_two_columns_is_found() {
    let keys = |name: &str| (0..12).map(|key| format!("<{name}>{key}</{name}>")).collect::<String>();
    let lines = (0..40).map(|at| format!("<l a='{}' b='{at}'/>", at % 12)).collect::<String>();
    let document = Document::parse(format!("<r><p>{}{}</p>{lines}</r>", keys("a"), keys("b"))).unwrap();
    let expected: Vec<_> = (0..40).map(|at| i128::from(at < 12)).collect();
    let joined = twig!("for $l in //l return count(//p[a = $l/@a][b = $l/@b])");
    let walked = twig!("for $l in //l return count($l/preceding::p[a = $l/@a][b = $l/@b])");
    assert!(joined.run(&document).eq(expected.clone()) && walked.run(&document).eq(expected));
}
