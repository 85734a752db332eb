//! Errors, for the programmer and for the sender.

use twig_runtime::__private::count_steps;
use twig_runtime::ConversionErrorKind::{Invalid, TooDeep};
use twig_runtime::{ConversionError, Decimal, Document, FromNode, ParseOptions, from_xml};

use crate::{faults, read, refusal};

#[derive(FromNode, Debug)]
#[expect(dead_code, reason = "only its errors are read")]
struct Line {
    #[twig("@qty")]
    qty: u32,
    #[twig("price/net")]
    net: f64,
    #[twig("price/@cur")]
    currency: String,
}

#[derive(FromNode, Debug)]
#[twig(at = "/order")]
#[expect(dead_code, reason = "only its errors are read")]
struct Order {
    #[twig("line")]
    lines: Vec<Line>,
    #[twig("xs:integer(@id)")]
    id: u8,
}

#[test]
fn every_fault_comes_once_and_in_document_order() {
    let xml = "<order id='x'><line qty='3.0'/><line qty='-1'><price cur='E'><net>1</net><net>2</net></price></line></order>";
    assert_eq!(
        faults::<Order>(xml),
        [
            r#"/order/@id: "x" is not valid"#,
            "/order/line[1]: element `price` is missing",
            r#"/order/line[1]/@qty: "3.0" is not valid: expected a whole number from 0 to 4294967295"#,
            r#"/order/line[2]/@qty: "-1" is not valid: expected a whole number from 0 to 4294967295"#,
            "/order/line[2]/price/net[2]: only one is allowed here",
        ]
    );
    let all = Document::parse(xml).unwrap().extract_with_errors::<Order>().unwrap_err();
    let paths: Vec<_> = all.iter().map(ConversionError::path).collect();
    assert_eq!(paths, ["id", "lines[0].net", "lines[0].qty", "lines[1].qty", "lines[1].net"]);
    assert_eq!(from_xml::<Order>(xml).unwrap_err().conversion().unwrap().path(), "lines[0].qty");
    assert!(from_xml::<Order>("<").unwrap_err().conversion().is_none());
}

#[test]
fn the_first_hundred_faults_are_kept() {
    let all = faults::<Order>(&format!("<order id='x'>{}</order>", "<line qty='1'/>".repeat(5000)));
    assert_eq!((all.len(), &all[0][..10], &all[99][..15]), (100, "/order/@id", "/order/line[99]"));
}

#[test]
fn errors_among_many_siblings_take_linear_time() {
    #[derive(FromNode)]
    #[twig(at = "/r/a")]
    struct Row(#[expect(dead_code, reason = "it fails")] u8);
    let steps = [200, 2000].map(|n| {
        let document = Document::parse(format!("<r><b/>{}</r>", "<a>x</a>".repeat(n))).unwrap();
        let (last, steps) = count_steps(|| document.extract_all::<Row>().filter_map(Result::err).last());
        assert_eq!(last.unwrap().xml_path(), format!("/r/a[{n}]"));
        steps
    });
    assert!(steps[1] < 15 * steps[0], "{steps:?}");
}

#[test]
fn a_missing_node_is_reported_at_the_deepest_step_with_a_hint() {
    #[derive(FromNode, Debug)]
    #[expect(dead_code, reason = "only its errors are read")]
    struct Deep(#[twig("a/b/c")] u8, #[twig("id")] u8);
    let error = refusal::<Deep>("<r><a/>\n<a>\n<b><C/></b></a></r>");
    assert_eq!(error.to_string(), "line 3, column 1: `b` has no `c`; it has `C` (field `0`)");
    assert_eq!(
        error.for_sender().to_string(),
        "line 3, column 1: /r/a[2]/b: element `c` is missing; it has `C`"
    );
    assert!(
        refusal::<Deep>("<r id='1'><a><b><c>1</c></b></a></r>").to_string().contains("no `id`; it has `@id`")
    );

    #[derive(FromNode, Debug)]
    #[twig(rename_all = "lowercase")]
    #[expect(dead_code, reason = "only its errors are read")]
    enum Item {
        Book(String),
        Film(String),
    }
    assert!(refusal::<Item>("<book/>").to_string().ends_with("`self::book`"));
    assert_eq!(faults::<Item>("<book/>"), ["/book: expected element `book` or element `film`"]);
}

#[test]
fn a_number_is_never_joined_from_several_elements() {
    #[derive(FromNode, Debug)]
    struct Exact(Decimal);
    for xml in ["<p><net>10</net><tax>2</tax></p>", "<f>12<n>3</n></f>", "<f>1<br/>0</f>"] {
        assert_eq!(
            [refusal::<f64>(xml), refusal::<u32>(xml), refusal::<Exact>(xml)].map(|error| error.kind()),
            [Invalid; 3]
        );
    }
    assert_eq!(refusal::<bool>("<f>tr<b>ue</b></f>").kind(), Invalid);
    for xml in ["<p>\n <net>10</net>\n <tax/></p>", "<p k='1'>1<!--c--><![CDATA[0]]></p>"] {
        assert_eq!((read::<f64>(xml), read::<Exact>(xml).0), (10.0, 10.into()));
    }
}

#[test]
fn a_recursive_type_makes_values_in_proportion_to_the_document() {
    #[derive(FromNode, Debug)]
    struct Tree(
        #[twig(".//a")]
        Vec<Result<Tree, ConversionError>>,
    );
    let nested = |depth| "<a>".repeat(depth) + &"</a>".repeat(depth);
    assert_eq!(read::<Tree>(&nested(10)).0.len(), 9);
    let document = ParseOptions::untrusted().parse(nested(60)).unwrap();
    assert_eq!(document.extract::<Tree>().unwrap_err().kind(), TooDeep);
    assert_eq!(document.extract_with_errors::<Tree>().unwrap_err()[0].kind(), TooDeep);

    #[derive(FromNode)]
    struct Plain(
        #[twig(".//a")]
        Vec<Plain>,
    );
    let document = Document::parse(nested(100)).unwrap();
    let (faults, steps) =
        count_steps(|| document.extract_with_errors::<Plain>().map(|plain| plain.0.len()).unwrap_err());
    assert!(faults.len() == 1 && steps < 2 * count_steps(|| document.extract::<Plain>().is_ok()).1);

    // A join may ask for more.
    #[derive(FromNode)]
    struct Leaf {}
    #[derive(FromNode)]
    struct Row(#[twig("../a")] Vec<Leaf>);
    #[derive(FromNode)]
    struct Square(#[twig("a")] Vec<Row>);
    assert_eq!(read::<Square>(&format!("<r>{}</r>", "<a/>".repeat(300))).0[299].0.len(), 300);
}
