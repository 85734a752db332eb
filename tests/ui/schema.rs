//! `#[schema]` and `#[sample]`, through the macros.

use std::fs;
use std::path::Path;

use twig_runtime::{Document, FromNode, twig, twig_as, twig_namespaces};

#[test]
fn checked_queries_give_their_rows() {
    let site = Document::parse(include_str!("schema/files/site.xml")).unwrap();
    let by_dtd = twig_as!(
        #[schema("schema/files/site.dtd")]
        u8,
        "//person[@id]/profile/age"
    );
    let by_sample = twig_as!(
        #[sample("schema/files/site.xml")]
        u8,
        "//age"
    );
    assert_eq!(by_dtd.run(&site).next().unwrap().unwrap(), 30);
    assert_eq!(by_sample.run(&site).next().unwrap().unwrap(), 30);

    let text = "<Stmt xmlns='urn:example:statement'><Ntry><Amt Ccy='EUR'>5</Amt></Ntry></Stmt>";
    let statement = Document::parse(text).unwrap();
    let by_xsd = twig!(
        #[schema("schema/files/statement.xsd")]
        "declare default element namespace 'urn:example:statement'; //Ntry/Amt/@Ccy"
    );
    assert_eq!(by_xsd.run(&statement).next().unwrap().text(), "EUR");
}

#[test]
fn a_document_that_breaks_the_schema_still_gets_the_right_answer() {
    let nested = "<x><person><name>a</name><person><name>b</name></person><name>c</name></person></x>";
    let doc = Document::parse(nested).unwrap();
    let query = twig!(
        #[schema("schema/files/site.dtd")]
        "for $p in //person, $n in $p//name return ($p, $n)"
    );
    let rows: Vec<_> =
        query.run(&doc).map(|(person, name)| format!("{} {}", person.text(), name.text())).collect();
    assert_eq!(rows, ["abc a", "abc b", "abc c", "b b"]);
}

#[test]
fn a_schema_proves_a_plan_optimal_and_a_sample_does_not() {
    let with_schema = twig!(
        #[schema("schema/files/site.dtd")]
        #[require(optimal)]
        "//person[name]"
    );
    let with_sample = twig!(
        #[sample("schema/files/site.xml")]
        "//person[name]"
    );
    assert!(with_schema.plan().contains("Theorem 1"), "{}", with_schema.plan());
    assert!(with_sample.plan().contains("`person` may nest in itself"), "{}", with_sample.plan());
}

twig_namespaces! {
    /// A set can have other attributes too.
    #[schema("schema/files/order.xsd")]
    #[catalog("schema/files/catalog.xml")]
    order { default = "urn:example:order" }
}

type Lines = Vec<String>;

#[derive(Debug, FromNode, PartialEq)]
#[twig(at = "/Order", namespaces = order, rename_all = "PascalCase", strict)]
struct Order {
    id: String,
    #[twig(default)]
    note: String,
    ustrd: Lines,
    #[twig("Ustrd[1]")]
    first: String,
    paid: Paid,
}

#[derive(Debug, FromNode, PartialEq)]
#[twig(at = "/Order/Paid", namespaces = order, strict)]
enum Paid {
    Cash(f64),
    Card {
        #[twig("@last")]
        last: Option<String>,
    },
}

#[test]
fn a_strict_model_and_a_query_with_a_context_give_their_values() {
    let xml = "<Order xmlns='urn:example:order'><Id>7</Id><Ustrd>a</Ustrd><Paid><Card/></Paid></Order>";
    let doc = Document::parse(xml).unwrap();
    let (ustrd, first, paid) = (vec!["a".into()], "a".into(), Paid::Card { last: None });
    assert_eq!(
        doc.extract::<Order>().unwrap(),
        Order { id: "7".into(), note: String::new(), ustrd, first, paid }
    );
    let id = twig_as!(
        #[schema("schema/files/order.xsd")]
        #[context("/o:Order")]
        u8,
        "declare namespace o = 'urn:example:order'; o:Id"
    );
    assert_eq!(id.one(doc.root()).unwrap(), 7);
}

#[test]
fn diagnostics() {
    // A schema's path is relative to the manifest, and trybuild writes a manifest of its own.
    let project =
        Path::new(env!("CARGO_TARGET_TMPDIR")).join("../tests/trybuild").join(env!("CARGO_PKG_NAME"));
    fs::create_dir_all(&project).unwrap();
    for file in fs::read_dir("schema/files").unwrap().map(Result::unwrap) {
        fs::copy(file.path(), project.join(file.file_name())).unwrap();
    }
    fs::copy("../models/order.xsd", project.join("shop.xsd")).unwrap();
    trybuild::TestCases::new().compile_fail("schema/cases/*.rs");
}
