//! `twig_as!`: each field type, and each way that a row can fail.

use std::borrow::Cow;
use std::net::Ipv4Addr;
use std::str::FromStr;

use twig_runtime::{ConversionError, ConversionErrorKind, Document, Node, Nodes, twig_as, twig_fn};

#[derive(Debug, PartialEq)]
struct Shout(String);

impl FromStr for Shout {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        if text.is_empty() { Err(()) } else { Ok(Shout(text.to_uppercase())) }
    }
}

#[derive(Debug)]
struct Host<'d> {
    node: Node<'d>,
    name: Cow<'d, str>,
    r#type: String,
    up: bool,
    load: f32,
    address: Option<Ipv4Addr>,
    ports: Vec<u16>,
    tags: Option<Vec<Shout>>,
    rest: Nodes<'d>,
}

twig_fn! {
    fn hosts() = twig_as!(Host,
        "for $node in //host
         let $name := $node/@name, $type := $node/type, $up := $node/up, $load := $node/load,
             $address := $node/address, $ports := $node/port, $tags := $node/tag, $rest := $node/x
         return ($rest, $node, $name, $type, $up, $load, $address, $ports, $tags)");
}

fn host(content: &str) -> String {
    format!("<r>\n<host name='h'><type> t </type><load>\n1E1 </load>{content}</host></r>")
}

fn failure(content: &str) -> ConversionError {
    hosts().run(&Document::parse(host(content)).unwrap()).next().unwrap().unwrap_err()
}

#[test]
fn the_fields_type_decides_the_conversion() {
    let xml =
        host("<up> 1 </up><address> 192.0.2.1 </address><port>+80</port><port>-0</port><tag>a</tag><x/>");
    let doc = Document::parse(&xml).unwrap();
    let host = hosts().run(&doc).next().unwrap().unwrap();
    assert_eq!(
        (host.node.local_name(), host.r#type.as_str(), host.up, host.load),
        ("host", " t ", true, 10.0)
    );
    assert!(matches!(host.name, Cow::Borrowed("h")));
    assert_eq!((host.address, host.ports), (Some(Ipv4Addr::new(192, 0, 2, 1)), vec![80, 0]));
    assert_eq!((host.tags, host.rest.len()), (Some(vec![Shout("A".into())]), 1));
}

#[test]
fn one_query_serves_documents_of_different_lifetimes() {
    let query = hosts();
    for up in ["true", "false"] {
        let doc = Document::parse(host(&format!("<up>{up}</up>"))).unwrap();
        let host = query.run(&doc).next().unwrap().unwrap();
        assert_eq!(
            (host.up.to_string().as_str(), host.address, host.ports, host.tags),
            (up, None, vec![], None)
        );
    }
}

#[test]
fn a_missing_value_is_an_error_at_its_owner() {
    let error = failure("");
    assert_eq!((error.kind(), error.field(), error.text()), (ConversionErrorKind::Missing, "up", None));
    assert_eq!(error.to_string(), "line 2, column 1: `host` has no `up` (field `up`)");
}

#[test]
fn several_values_are_an_error_even_for_an_option() {
    let error = failure("<up>1</up><address>192.0.2.1</address><address>b</address>");
    assert_eq!(
        (error.kind(), error.field(), error.text()),
        (ConversionErrorKind::Several, "address", Some("b"))
    );
    assert_eq!((error.line(), error.column()), (3, 50));
}

#[test]
fn text_that_does_not_convert_is_an_error() {
    let error = failure("<up>1</up><port>70000</port>");
    assert_eq!((error.kind(), error.text()), (ConversionErrorKind::Invalid, Some("70000")));
    assert!(error.to_string().starts_with("line 3, column 22: cannot read \"70000\" in `port` as `u16`: "));
    assert_eq!(failure("<up>True</up>").field(), "up");
    assert_eq!(failure("<up>1</up><address>-</address>").field(), "address");
    assert_eq!(failure("<up>1</up><tag/>").field(), "tags");
}

#[test]
fn rows_go_on_after_an_error() {
    let doc = Document::parse("<r><n>1</n><n>inf</n><n>-INF</n></r>").unwrap();
    let rows: Vec<_> = twig_as!(f64, "//n").run(&doc).map(Result::ok).collect();
    assert_eq!(rows, [Some(1.0), None, Some(f64::NEG_INFINITY)]);
}

struct Named<'d> {
    name: Cow<'d, str>,
}

impl<'d> Named<'d> {
    fn first(doc: &'d Document<'_>) -> Option<Self> {
        twig_as!(Self, "for $name in //@name return $name").run(doc).next()?.ok()
    }

    fn last(doc: &'d Document<'_>) -> Option<Self> {
        twig_as!(Named<'d>, "for $name in //@name return $name").run(doc).last()?.ok()
    }
}

#[test]
fn the_type_can_be_self_or_name_its_lifetime() {
    let doc = Document::parse("<r name='a'><s name='b'/></r>").unwrap();
    assert_eq!([Named::first(&doc), Named::last(&doc)].map(|named| named.unwrap().name), ["a", "b"]);
}
