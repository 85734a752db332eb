//! Structs: field types, options, and the ways from a document to a type.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::net::Ipv4Addr;
use std::str::FromStr;

use twig_runtime::{Document, FromNode, Node, Records, from_xml, twig, twig_as, twig_namespaces};

use super::{read, refusal};

const XSI: &str = "xmlns:i='http://www.w3.org/2001/XMLSchema-instance'";

twig_namespaces! {
    bank { default = ["urn:v2", "urn:v8"], x = "##any" }
    extra { e = "urn:extra" }
}

#[derive(Debug, PartialEq, FromNode)]
#[twig(at = "/Document/Stmt", namespaces = bank, namespaces = extra, rename_all = "PascalCase")]
struct Statement<'d> {
    id: Cow<'d, str>,
    #[twig("Ntry[Amt > 0]")]
    entries: Vec<Entry>,
    #[twig("x:Note | e:Memo", trim, default)]
    note: String,
    legal_number: Option<Number>,
}

#[derive(Debug, PartialEq, FromNode)]
#[twig(namespaces = bank)]
struct Entry(#[twig("Amt/@Ccy")] Box<str>, #[twig("Amt")] Box<i32>);

#[derive(Debug, PartialEq, FromNode)]
struct Number(u8);

fn statement(version: u8, rest: &str) -> String {
    let entries = "<Ntry><Amt Ccy='EUR'>5</Amt></Ntry><Ntry><Amt Ccy='EUR'>-1</Amt></Ntry>";
    format!("<Document xmlns='urn:v{version}'><Stmt><Id>s</Id>{entries}{rest}</Stmt></Document>")
}

#[test]
fn a_message_fills_nested_structs_in_either_namespace() {
    for version in [2, 8] {
        let xml =
            statement(version, "<Note xmlns='urn:other'> a &amp; b </Note><LegalNumber>7</LegalNumber>");
        let doc = Document::parse(&xml).unwrap();
        let found: Statement<'_> = doc.extract().unwrap();
        assert!(matches!(found.id, Cow::Borrowed("s")));
        assert_eq!(found.entries, [Entry("EUR".into(), 5.into())]);
        assert_eq!((found.note.as_str(), found.legal_number), ("a & b", Some(Number(7))));
        assert_eq!(
            twig_as!(
                #[namespaces(bank)]
                Entry,
                "//Ntry"
            )
            .run(&doc)
            .flatten()
            .count(),
            2
        );
    }
    let other = Document::parse(statement(3, "")).unwrap();
    assert_eq!(other.extract_all::<Statement<'_>>().count(), 0);
}

#[test]
fn alternatives_meet_in_one_document_of_any_size() {
    for padding in [0, 3000] {
        let xml =
            format!("<r xmlns='urn:v2'><a/><a xmlns='urn:v8'/><a xmlns=''/>{}</r>", "<b/>".repeat(padding));
        let doc = Document::parse(xml).unwrap();
        assert_eq!(
            twig!(
                #[namespaces(bank)]
                "/r/a"
            )
            .run(&doc)
            .count(),
            2
        );
        assert_eq!(
            twig!(
                #[namespaces(bank)]
                "/r/x:a"
            )
            .run(&doc)
            .count(),
            3
        );
        assert_eq!(
            twig!(
                #[namespaces(bank)]
                "/r/*[self::a]"
            )
            .run(&doc)
            .count(),
            2
        );
    }
}

#[test]
fn nil_and_blank_values_are_absent() {
    #[derive(Debug, PartialEq, FromNode)]
    struct Part {
        #[twig("@k")]
        key: u8,
    }
    #[derive(FromNode)]
    struct Row<'d> {
        #[twig("n")]
        text: Option<String>,
        #[twig("n")]
        number: Option<u32>,
        #[twig("n")]
        node: Option<Node<'d>>,
        #[twig("n", default = 9)]
        or_nine: u32,
    }
    for (n, text, number) in [
        ("<n i:nil='true'/>", None, None),
        ("<n i:nil=' 1 '>4</n>", None, None),
        ("<n i:nil='false'>4</n>", Some("4"), Some(4)),
        ("<n nil='true'/>", Some(""), None),
        ("<n>\n</n>", Some("\n"), None),
    ] {
        let doc = Document::parse(format!("<r {XSI}>{n}</r>")).unwrap();
        let row: Row<'_> = doc.extract().unwrap();
        assert_eq!(
            (row.text.as_deref(), row.number, row.or_nine),
            (text, number, number.unwrap_or(9)),
            "{n}"
        );
        assert!(row.node.is_some());
        assert_eq!(twig_as!(Option<u32>, "//n").one(&doc).unwrap(), number);
        assert_eq!(twig_as!(Option<String>, "//n").one(&doc).unwrap().as_deref(), text);
    }

    #[derive(FromNode)]
    struct Holder {
        part: Option<Part>,
    }
    assert_eq!(read::<Holder>("<r><part/></r>").part, None);
    assert_eq!(refusal::<Holder>("<r><part k='x'/></r>").path(), "part.key");
    assert_eq!(refusal::<Holder>("<r><part j='1'/></r>").path(), "part.key");
    assert_eq!(refusal::<Holder>("<r><part><k/></part></r>").path(), "part.key");
}

fn bytes(node: Node<'_>) -> Result<Vec<u8>, std::num::ParseIntError> {
    node.text().split(' ').map(u8::from_str).collect()
}

#[test]
fn with_converts_each_node_and_default_fills_a_gap() {
    fn name(node: Node<'_>) -> Result<&str, ()> {
        Ok(node.local_name())
    }
    #[derive(Debug, PartialEq, FromNode)]
    struct Row<'d> {
        #[twig(with = bytes)]
        key: Vec<u8>,
        #[twig("none", with = bytes)]
        none: Option<Vec<u8>>,
        #[twig("*", with = name)]
        names: Vec<&'d str>,
        #[twig("key", with = |node: Node<'_>| Ok::<_, String>(node.line()))]
        line: Option<u64>,
        #[twig(default = vec![1, 2])]
        sizes: Vec<u8>,
        #[twig(default = "none".into(), trim)]
        label: Cow<'d, str>,
        #[twig(trim)]
        r#type: Option<Vec<Ipv4Addr>>,
    }
    let doc = Document::parse("<r><key>1 2</key><type> 192.0.2.1 </type></r>").unwrap();
    let expected = Row {
        key: vec![1, 2],
        none: None,
        names: vec!["key", "type"],
        line: Some(1),
        sizes: vec![1, 2],
        label: "none".into(),
        r#type: Some(vec![Ipv4Addr::new(192, 0, 2, 1)]),
    };
    assert_eq!(doc.extract::<Row<'_>>().unwrap(), expected);
}

#[test]
fn types_can_be_generic() {
    #[derive(FromNode)]
    struct Envelope<'a, 'b, B, H: FromStr, M, const N: usize> {
        #[twig("body/*")]
        body: Vec<B>,
        #[twig(default)]
        extra: B,
        host: H,
        a: Cow<'a, str>,
        #[twig("a")]
        b: Node<'b>,
        marker: PhantomData<M>,
    }
    let doc = Document::parse("<e><host>192.0.2.1</host><a>x</a><body><n>1</n></body></e>").unwrap();
    let found: Envelope<'_, '_, u8, Ipv4Addr, (), 3> = doc.extract().unwrap();
    assert_eq!((found.body, found.extra, found.host.octets()[3]), (vec![1], 0, 1));
    assert_eq!(found.a, found.b.text());
}

#[test]
fn without_at_a_type_takes_the_root_or_the_record() {
    #[derive(Debug, PartialEq, FromNode)]
    struct Item {
        #[twig("@n")]
        n: u8,
    }
    assert_eq!(from_xml::<Item>(b"<any n='1'/>").unwrap(), Item { n: 1 });
    let records = Records::new("<r n='9'><s n='8'><i n='1'/><i n='2'/></s></r>".as_bytes(), "i");
    let items: Vec<Item> = records.map(|record| record.unwrap().extract().unwrap()).collect();
    assert_eq!(items, [Item { n: 1 }, Item { n: 2 }]);
}

#[test]
fn names_beyond_the_narrow_column_fill_fields() {
    #[derive(Debug, PartialEq, FromNode)]
    struct Wide {
        n7: u32,
        n69998: u32,
        #[twig("*:n65540")]
        any: u32,
    }
    let children: String = (0..70_000).map(|n| format!("<n{n}>{n}</n{n}>")).collect();
    assert_eq!(read::<Wide>(&format!("<r>{children}</r>")), Wide { n7: 7, n69998: 69998, any: 65540 });
}

#[test]
fn a_type_that_first_runs_later_finds_its_names_on_any_thread() {
    #[derive(FromNode)]
    struct Early {
        early_name: u8,
    }
    #[derive(FromNode)]
    struct Late {
        late_name: u8,
    }
    let doc = Document::parse("<r><early_name>1</early_name><late_name>2</late_name></r>").unwrap();
    assert_eq!(doc.extract::<Early>().unwrap().early_name, 1);
    std::thread::scope(|threads| {
        for _ in 0..4 {
            threads.spawn(|| assert_eq!(doc.extract::<Late>().unwrap().late_name, 2));
        }
    });
    assert_eq!(read::<Late>("<r><late_name>3</late_name></r>").late_name, 3);
}

#[test]
fn the_papers_dialect_keeps_a_leading_slash_relative() {
    #[derive(FromNode)]
    #[twig(dialect = paper)]
    struct Row {
        #[twig("a[/b]/@k")]
        key: u8,
    }
    assert_eq!(read::<Row>("<r><a k='1'/><a k='2'><b/></a></r>").key, 2);
}
