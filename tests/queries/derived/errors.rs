//! What an error says, and `one` and `first`.

use std::error::Error;

use twig_runtime::ConversionErrorKind::{Invalid, Missing, Several};
use twig_runtime::{
    ConversionError, Document, ErrorKind, FromNode, Node, from_xml, twig, twig_as, twig_namespaces,
};

use super::refusal;

twig_namespaces! {
    shop { default = "urn:shop" }
}

#[derive(Debug, FromNode)]
#[twig(at = "/order", namespaces = shop)]
struct Order {
    #[twig("line")]
    _lines: Vec<Line>,
}

#[derive(Debug, FromNode)]
#[twig(namespaces = shop)]
struct Line {
    #[twig("price/amount[@kind = 'net']")]
    _amount: u8,
    #[twig("parts", with = no_parts)]
    _parts: Option<()>,
}

fn no_parts(_: Node<'_>) -> Result<(), &'static str> {
    Err("no parts are sold")
}

fn order(second_line: &str) -> String {
    let line = "<line><price><amount kind='net'>1</amount></price></line>";
    format!("<order xmlns='urn:shop'>secret\n{line}\n<line>secret{second_line}</line></order>")
}

#[test]
fn an_error_has_the_path_and_the_innermost_place() {
    let net = "<amount kind='net'>";
    let cases = [
        (
            format!("<price>{net}300</amount></price>"),
            (Invalid, Some("300")),
            "line 3, column 20: cannot read \"300\" in `amount` as `u8`: expected a whole number from 0 to 255",
        ),
        ("<price/>".into(), (Missing, None), "line 3, column 13: `price` has no `amount[@kind = 'net']`"),
        (
            format!("<price>{net}1</amount>{net}2</amount></price>"),
            (Several, Some("2")),
            "line 3, column 49: `line` has more than one `price/amount[@kind = 'net']`",
        ),
    ];
    for (line, (kind, text), message) in cases {
        let error = refusal::<Order>(&order(&line));
        assert_eq!(
            (error.kind(), error.text(), error.path(), error.field()),
            (kind, text, "_lines[1]._amount", "_lines")
        );
        assert_eq!(error.to_string(), format!("{message} (field `_lines[1]._amount`)"));
    }
    let error =
        refusal::<Order>(&order(&format!("<price>{net}1</amount></price><parts><p>secret</p></parts>")));
    assert!(error.to_string().contains("cannot read `parts` as `()`: no parts are sold"), "{error}");
}

#[test]
fn no_match_names_the_root_and_the_namespace() {
    assert_eq!(
        refusal::<Order>("<invoice/>").to_string(),
        "line 1, column 1: the document has no `/order`; its root is `invoice` in no namespace"
    );
    let hint = "`order` is expected in namespace \"urn:shop\", but stands in namespace \"urn:old\"";
    assert!(refusal::<Order>("<order xmlns='urn:old'/>").to_string().ends_with(hint));
    assert!(refusal::<Line>("<line><price/></line>").to_string().contains("but stands in no namespace"));
}

#[test]
fn from_xml_gives_one_error_type() {
    let error = from_xml::<Order>(order("")).unwrap_err();
    let inner: &ConversionError = error.source().unwrap().downcast_ref().unwrap();
    assert_eq!(
        (error.kind(), error.line(), error.to_string()),
        (ErrorKind::Conversion, 3, inner.to_string())
    );
    assert_eq!(from_xml::<Order>("<order").unwrap_err().kind(), ErrorKind::Truncated);
}

#[test]
fn at_must_reach_one_node_unless_all_are_asked_for() {
    #[derive(Debug, PartialEq, FromNode)]
    #[twig(at = "//n")]
    struct Number(u8);
    let doc = Document::parse("<r><n>1</n><n>x</n><n>3</n></r>").unwrap();
    let error = doc.extract::<Number>().unwrap_err();
    assert_eq!(error.to_string(), "line 1, column 12: the document has more than one `//n`");
    let rows: Vec<_> = doc.extract_all().map(Result::ok).collect();
    assert_eq!(rows, [Some(Number(1)), None, Some(Number(3))]);
}

#[test]
fn one_and_first_give_a_single_row() {
    let doc = Document::parse("<r><a>1</a><b>x</b><b>3</b><c xmlns='urn:c'/></r>").unwrap();
    assert_eq!(twig!("//a").one(&doc).unwrap().text(), "1");
    assert_eq!(twig!("for $b in //b return ($b/z, $b)").one(&doc).unwrap_err().kind(), Several);
    assert_eq!(twig!("b").one(doc.root()).unwrap_err().column(), 20);
    assert!(
        twig!("c").one(doc.root()).unwrap_err().to_string().contains("`r` has no `c`; `c` is expected in no")
    );
    assert_eq!((twig!("//b").first(&doc).unwrap().text(), twig!("//z").first(&doc)), ("x".into(), None));
    assert_eq!(twig_as!(u8, "//a").one(&doc).unwrap(), 1);
    assert_eq!(twig_as!(u8, "//z").first(&doc).unwrap(), None);
    assert_eq!(twig_as!(u8, "//b").first(&doc).unwrap_err().kind(), Invalid);
}

#[test]
fn a_fault_in_an_embedded_document_is_placed_in_the_outer_one() {
    #[derive(FromNode)]
    struct Wrapper {
        #[twig("payload", with = embedded)]
        _order: Order,
    }
    fn embedded(node: Node<'_>) -> Result<Order, Box<dyn Error + Send + Sync>> {
        Ok(Document::parse(node.text())?.extract()?)
    }
    let error = refusal::<Wrapper>("<w>\n\n<payload>&lt;other/></payload></w>");
    assert_eq!((error.kind(), error.line(), error.path()), (Invalid, 3, "_order"));
}
