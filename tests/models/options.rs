//! `skip`, `required`, `validate`, `trim`, `deny_unknown` and `xsi_type`.

use twig_runtime::ConversionErrorKind::{Invalid, Missing, Unknown};
use twig_runtime::{Document, FromNode, Node, twig, twig_namespaces};

use crate::{XSI, faults, read, refusal};

#[test]
fn skip_required_and_trim() {
    #[derive(FromNode, Debug)]
    #[twig(trim)]
    struct Item {
        #[twig(required)]
        name: String,
        #[twig("name", trim = false)]
        raw: String,
        #[twig("tag", required)]
        tags: Vec<Box<str>>,
        #[twig(skip)]
        seen: bool,
        #[twig(skip, default = 7)]
        level: u8,
    }
    let item: Item = read("<r><name> a </name><tag> b</tag><seen>true</seen></r>");
    assert_eq!((&*item.name, &*item.raw, &*item.tags[0], item.seen, item.level), ("a", " a ", "b", false, 7));
    assert_eq!(refusal::<Item>("<r><name/></r>").path(), "tags");
    assert_eq!(refusal::<Item>(&format!("<r {XSI}><name xsi:nil='1'/><tag/></r>")).kind(), Missing);
}

#[test]
fn validate() {
    fn is_short(text: &str) -> Result<(), &'static str> {
        if text.len() < 3 { Ok(()) } else { Err("it is too long") }
    }
    #[derive(FromNode, Debug)]
    #[twig(validate = Self::is_ordered)]
    struct Range {
        #[twig(validate = is_short)]
        name: String,
        low: u8,
        high: u8,
    }
    impl Range {
        fn is_ordered(&self) -> Result<(), String> {
            if self.low <= self.high { Ok(()) } else { Err(format!("{} ends before it starts", self.name)) }
        }
    }
    assert_eq!(read::<Range>("<r><name>a</name><low>1</low><high>2</high></r>").high, 2);
    assert_eq!(
        faults::<Range>("<r><name>a</name><low>3</low><high>2</high></r>"),
        ["/r: a ends before it starts"]
    );
    let error = refusal::<Range>("<r><name>abc</name><low>3</low><high>2</high></r>");
    assert_eq!(
        (error.kind(), error.path(), error.xml_path(), error.text()),
        (Invalid, "name", "/r/name", Some("abc"))
    );
}

#[test]
fn deny_unknown() {
    #[derive(FromNode, Debug)]
    struct Party {
        name: Option<String>,
    }
    #[derive(FromNode, Debug)]
    #[twig(deny_unknown)]
    struct Order {
        #[twig("lines/line[@qty > 0]/sku")]
        skus: Vec<String>,
        #[twig("count(note)")]
        notes: u8,
        seller: Option<Party>,
        #[twig("seller/@id")]
        seller_id: Option<u8>,
        #[twig(".")]
        own: Party,
        #[twig("more//id")]
        ids: Vec<u8>,
    }
    let order: Order = read(&format!(
        "<r {XSI} xsi:type='t' xml:lang='en'><lines><line qty='1'><sku>a</sku></line><line qty='0'/></lines><note/>
         <seller id='1'><name>S</name></seller><name>N</name><more><x><id>4</id></x></more></r>"
    ));
    assert_eq!((order.skus.len(), order.notes, order.seller_id, order.ids), (1, 1, Some(1), vec![4]));
    assert_eq!((order.seller.unwrap().name.unwrap(), order.own.name.unwrap()), ("S".into(), "N".into()));
    assert_eq!(refusal::<Order>("<r><x/></r>").kind(), Unknown);
    assert_eq!(
        faults::<Order>(
            "<r k='1'><Lines/><lines><line x='1'/></lines><seller><y/></seller><more><z/></more></r>"
        ),
        [
            "/r/@k: this attribute is not known here",
            "/r/Lines: this element is not known here; expected `lines`",
            "/r/lines/line/@x: this attribute is not known here",
            "/r/seller/y: this element is not known here",
            "/r/more/z: this element is not known here",
        ]
    );

    #[derive(FromNode, Debug, PartialEq)]
    #[twig(deny_unknown)]
    enum Paid {
        Card { number: u8 },
        Cash,
    }
    assert_eq!(read::<Paid>("<p><Card><number>1</number></Card></p>"), Paid::Card { number: 1 });
    assert_eq!(faults::<Paid>("<p><Card><number>1</number><a/></Card><Cash/></p>").len(), 2);
}

#[test]
fn a_type_does_not_deny_what_shares_its_node() {
    #[derive(FromNode)]
    #[twig(deny_unknown)]
    struct Inner(#[twig("a/b")] u8);
    #[derive(FromNode)]
    #[twig(deny_unknown)]
    struct Outer(
        #[twig("id")] u8,
        #[twig(".")] Inner,
        #[twig("e", key = "@k")] std::collections::BTreeMap<u8, Inner>,
    );
    let Outer(id, Inner(b), map) = read("<r><id>1</id><a><b>2</b></a><e k='3'><a><b>4</b></a></e></r>");
    assert_eq!((id, b, map[&3].0), (1, 2, 4));
    assert_eq!(
        faults::<Outer>("<r><id>1</id><x/><a><b>2</b><y/></a><e k='3' z=''><a><b>4</b></a></e></r>").len(),
        3
    );
}

#[test]
fn xsi_type_goes_by_the_namespace() {
    twig_namespaces! { types { t = "urn:t" } }
    #[derive(FromNode, Debug, PartialEq)]
    #[twig(namespaces = types)]
    enum Device {
        #[twig(xsi_type = ["t:Disk", "t:Drive"])]
        Disk { size: u8 },
        #[twig(xsi_type = "Cable")]
        Cable,
    }
    let device = |attributes: &str| format!("<d {XSI} {attributes}><size xmlns=''>1</size></d>");
    for written in ["xmlns:ns2='urn:t' xsi:type=' ns2:Disk '", "xmlns='urn:t' xsi:type='Drive'"] {
        assert_eq!(read::<Device>(&device(written)), Device::Disk { size: 1 });
    }
    assert_eq!(read::<Device>(&device("xsi:type='Cable'")), Device::Cable);
    for written in [
        "xmlns:t='urn:other' xsi:type='t:Disk'",
        "xsi:type='t:Disk'",
        "xsi:type='t:Cable'",
        "xsi:type='Disk'",
    ] {
        assert_eq!(refusal::<Device>(&device(written)).xml_path(), "/d/@xsi:type", "{written}");
    }
    assert_eq!(refusal::<Device>(&device("")).kind(), Missing);
}

#[test]
fn the_methods_of_a_node() {
    let document = Document::parse("<r xmlns:p='u' k='1'>x<a>1<p:b/></a><!--c--><c/>&lt;</r>").unwrap();
    let (root, names) = (document.root(), |node: Node<'_>| node.local_name().to_owned());
    assert_eq!(root.descendants().map(names).collect::<Vec<_>>(), ["a", "b", "c"]);
    assert_eq!(root.inner_xml(), r#"x<a xmlns:p="u">1<p:b/></a><!--c--><c xmlns:p="u"/>&lt;"#);
    let next: Vec<_> = twig!("//node() | //@k")
        .run(&document)
        .map(|node| node.next_sibling().map(names).unwrap_or_default())
        .collect();
    assert_eq!(next.join(","), ",,a,c,b,,c,,");
    let [a, c] = [0, 1].map(|at| root.children().nth(at).unwrap());
    assert_eq!((a.extract::<u8>().unwrap(), c.inner_xml(), c.descendants().count()), (1, String::new(), 0));
}

#[test]
fn one_row_of_a_query_that_can_fail() {
    let query = twig!("//a/xs:integer(.)");
    let outcome = |xml| {
        let document = Document::parse(xml).unwrap();
        (
            query.try_one(&document).map_err(|error| error.kind()),
            query.try_first(&document).map_err(|error| error.kind()),
        )
    };
    assert_eq!(outcome("<a>1</a>"), (Ok(1), Ok(Some(1))));
    assert_eq!(outcome("<r/>"), (Err(Missing), Ok(None)));
    assert_eq!(outcome("<a>x</a>"), (Err(Invalid), Err(Invalid)));
    assert_eq!(outcome("<r><a>1</a><a>x</a></r>").0, Err(Invalid));
}
