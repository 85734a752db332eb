//! Maps, sets, arrays and the types around a value.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

use twig_runtime::ConversionErrorKind::{Invalid, Missing, Several};
use twig_runtime::{ConversionError, Decimal, Document, FromNode, Node, RecordOptions, Spanned, twig_as};

use crate::{XSI, faults, read, refusal};

#[derive(FromNode, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[twig(rename_all = "lowercase")]
enum Colour {
    Red,
    Blue,
}

#[test]
fn maps() {
    type Sizes = HashMap<u8, f64>;
    #[derive(FromNode, Debug)]
    #[twig(trim)]
    struct Maps {
        #[twig("e", key = "@k")]
        texts: BTreeMap<String, String>,
        #[twig("n", key = "@k", value = "@v")]
        lists: BTreeMap<String, Vec<u8>>,
        #[twig("c/*", key = "name()", value = "count(*)")]
        by_name: BTreeMap<Colour, u8>,
        #[twig("s", key = "@k")]
        aliased: Sizes,
        #[twig("b", key = "@k", hex)]
        bytes: Option<HashMap<String, Vec<u8>>>,
    }
    let maps: Maps = read(
        "<r><e k=' a'> 1 </e><e k='b'/><n k='x' v='1'/><n k='x' v='2'/><c><red><i/></red></c><s k='1'>2.5</s></r>",
    );
    assert_eq!(maps.texts, [("a".into(), "1".into()), ("b".into(), String::new())].into());
    assert_eq!(
        (&maps.lists["x"], maps.by_name[&Colour::Red], maps.aliased[&1], maps.bytes),
        (&vec![1, 2], 1, 2.5, None)
    );

    let error = refusal::<Maps>("<r><e k='a'/><e k='a'/></r>");
    assert_eq!(
        (error.kind(), error.text(), error.path(), error.xml_path()),
        (Several, Some("a"), "texts[1]", "/r/e[2]")
    );
    assert_eq!(refusal::<Maps>("<r><b k='a'>00</b><b k='a'>01</b></r>").kind(), Several);
    assert_eq!(refusal::<Maps>("<r><s k='1'>x</s></r>").path(), "aliased[0].value");
    assert_eq!(faults::<Maps>("<r><e/></r>"), ["/r/e: attribute `k` is missing"]);
}

#[test]
fn sets_arrays_and_pointers() {
    #[derive(FromNode, Debug)]
    struct All {
        #[twig("a")]
        sorted: BTreeSet<u8>,
        #[twig("a")]
        hashed: HashSet<u8>,
        #[twig("a")]
        three: [u8; 3],
        #[twig("none")]
        none: Option<[u8; 2]>,
        #[twig("a/(. * 2)")]
        computed: BTreeSet<u8>,
        #[twig("a[1]")]
        exact: Rc<Decimal>,
        #[twig("a")]
        shared: Vec<Arc<u8>>,
        #[twig("a[1]", trim)]
        text: Rc<str>,
    }
    let xml = "<r><a> 2</a><a>1</a><a>2</a></r>";
    let all: All = read(xml);
    assert_eq!(
        (all.sorted, all.hashed, all.three, all.none),
        ([1, 2].into(), [1, 2].into(), [2, 1, 2], None)
    );
    assert_eq!((all.computed, *all.exact, *all.shared[1], &*all.text), ([2, 4].into(), 2.into(), 1, "2"));
    assert_eq!(refusal::<All>("<r><a>1</a></r>").kind(), Missing);
    assert_eq!(
        faults::<All>(&format!("<r>{}</r>", "<a>1</a>".repeat(4))),
        ["/r: expected 3 of element `a`, and found 4"]
    );

    struct Row {
        a: BTreeSet<Spanned<u8>>,
    }
    let row = twig_as!(Row, "for $r in /r let $a := $r/a return $a").one(&Document::parse(xml).unwrap());
    assert_eq!(row.unwrap().a.len(), 2);
}

#[test]
fn nil_and_blank_items() {
    #[derive(FromNode)]
    struct Items(#[twig("b")] Vec<Option<String>>, #[twig("b")] Vec<Option<u8>>);
    let Items(texts, numbers) = read(&format!("<r {XSI}><b>1</b><b xsi:nil='true'/><b/></r>"));
    assert_eq!(
        (texts, numbers),
        (vec![Some("1".into()), None, Some(String::new())], vec![Some(1), None, None])
    );
    assert_eq!(refusal::<Items>("<r><b>x</b></r>").kind(), Invalid);
}

#[test]
fn a_result_keeps_its_error_from_the_type() {
    #[derive(FromNode)]
    struct Lenient {
        a: Result<u8, ConversionError>,
        none: Result<u8, ConversionError>,
        #[twig("*")]
        each: Vec<Result<u8, ConversionError>>,
        #[twig("xs:integer(a)")]
        cast: Result<u8, ConversionError>,
    }
    let xml = "<r><a>x</a><b>1</b></r>";
    let stream = format!("<all>{}</all>", xml.repeat(3));
    let mut records = RecordOptions::new().select("r").read(stream.as_bytes()).extract::<Lenient>();
    for (lenient, path) in [(read::<Lenient>(xml), "/r/a"), (records.nth(2).unwrap().unwrap(), "/all/r/a")] {
        assert_eq!((lenient.a.unwrap_err().xml_path(), lenient.none.unwrap_err().kind()), (path, Missing));
        assert!(matches!(lenient.each[..], [Err(_), Ok(1)]) && lenient.cast.is_err());
    }
}

#[test]
fn spanned_takes_whatever_a_field_can() {
    fn length(node: Node<'_>) -> Result<usize, std::convert::Infallible> {
        Ok(node.text().len())
    }
    #[derive(FromNode)]
    struct Places {
        #[twig("a[1]")]
        one: Spanned<Decimal>,
        #[twig("a")]
        each: Vec<Spanned<u8>>,
        #[twig("a")]
        all: Spanned<Vec<u8>>,
        #[twig("none")]
        outer: Spanned<Option<u8>>,
        #[twig("a[2]", trim)]
        inner: Option<Spanned<String>>,
        #[twig("none", default = 7)]
        default: Spanned<u8>,
        #[twig("a", with = length)]
        with: Vec<Spanned<usize>>,
        #[twig("a[2]", list)]
        list: Spanned<Vec<u8>>,
        #[twig("count(a)")]
        count: Spanned<u8>,
        #[twig("a", key = ".")]
        map: Spanned<BTreeMap<u8, Spanned<u8>>>,
    }
    let places: Places = read("<r>\n<a>1</a>\n <a> 2</a></r>");
    assert_eq!(
        (places.one.line(), places.each[1].line(), places.each[1].column(), *places.each[1]),
        (2, 3, 2, 2)
    );
    assert_eq!((places.all.line(), places.outer.line(), *places.outer, *places.default), (2, 1, None, 7));
    assert_eq!(
        (places.inner.unwrap().into_inner(), *places.with[1], places.with[1].line()),
        ("2".into(), 2, 3)
    );
    assert_eq!((places.list.line(), places.list[0], *places.count, places.map[&2].line()), (3, 2, 2, 3));
}

#[test]
fn a_type_of_ones_own_may_have_a_wrappers_name() {
    struct Spanned<T>(T);
    impl<T: Default> FromNode<'_> for Spanned<T> {
        fn from_node(_: Node<'_>) -> Result<Self, Box<dyn std::error::Error + Send + Sync>> {
            Ok(Spanned(T::default()))
        }
    }
    fn shared(node: Node<'_>) -> Result<Vec<Arc<usize>>, String> {
        Ok(vec![node.text().len().into(); 2])
    }
    #[derive(FromNode)]
    struct Own(#[twig("a")] Spanned<Vec<()>>, #[twig("a", with = shared)] Option<Vec<Arc<usize>>>);
    let Own(Spanned(none), lengths) = read("<r><a>xyz</a></r>");
    assert_eq!((none.len(), lengths), (0, Some(vec![3.into(); 2])));
}

#[test]
fn a_function_of_an_inferred_type_gives_a_whole_set() {
    #[derive(FromNode)]
    struct Inferred {
        #[twig(with = |node: Node<'_>| Ok::<_, String>(node.text().split(' ').map(String::from).collect()))]
        t: BTreeSet<String>,
        #[twig("t", with = |node: Node<'_>| node.text().as_bytes().try_into().map_err(|_| "not three"))]
        bytes: Option<[u8; 3]>,
        #[twig("t", with = |node: Node<'_>| Ok::<usize, String>(node.text().len()))]
        each: BTreeSet<usize>,
    }
    let Inferred { t, bytes, each } = read("<r><t>x y</t></r>");
    assert_eq!((t.len(), bytes, each), (2, Some(*b"x y"), [3].into()));
}

#[test]
fn words_and_values_of_other_types() {
    #[derive(FromNode, Debug, PartialEq)]
    enum Word {
        Yes,
        #[twig(".")]
        Other(String),
    }
    #[derive(FromNode, Debug)]
    struct Row(#[twig("@w", list)] Vec<Word>, #[twig("b/string(.)")] Vec<Option<u8>>);
    let Row(words, numbers) = read("<r w='Yes x'><b>1</b><b/></r>");
    assert_eq!((words, numbers), (vec![Word::Yes, Word::Other("x".into())], vec![Some(1), None]));
    assert_eq!(refusal::<Row>("<r w=''><b>x</b></r>").kind(), Invalid);
}

#[test]
fn words() {
    #[derive(FromNode, Debug)]
    struct Lists {
        #[twig("@sizes", list)]
        sizes: Option<Vec<u32>>,
        #[twig("p", list)]
        point: [f64; 3],
        #[twig("c", list)]
        colours: Vec<BTreeSet<Colour>>,
    }
    let lists: Lists = read("<r sizes=' 1\t2 '><p>1 2.5&#32;3</p><c>red blue</c><c/></r>");
    assert_eq!((lists.sizes, lists.point), (Some(vec![1, 2]), [1.0, 2.5, 3.0]));
    assert_eq!(lists.colours, [[Colour::Red, Colour::Blue].into(), BTreeSet::new()]);
    assert_eq!(refusal::<Lists>("<r><p>1 2 3</p><p>4</p></r>").kind(), Several);
    for end in ["\n", "\r\n"] {
        let error = refusal::<Lists>(&["<r><p>1", "2", " x</p></r>"].join(end));
        assert_eq!((error.line(), error.column(), error.text(), error.path()), (3, 2, Some("x"), "point[2]"));
    }
    assert_eq!(
        faults::<Lists>("<r><p>1 2</p></r>"),
        [r#"/r/p: "1 2" is not valid: expected 3 values, and found 2"#]
    );
}

#[test]
fn bytes() {
    #[derive(FromNode, Debug)]
    struct Bytes(#[twig("b", base64)] Option<Vec<u8>>, #[twig("h", hex)] Vec<[u8; 2]>);
    let Bytes(scan, hashes) = read("<r><b>aGVs\n bG8=</b><h> 00fF </h></r>");
    assert_eq!((scan.unwrap(), hashes), (b"hello".to_vec(), vec![[0, 255]]));
    for bad in ["<b>a*</b>", "<h>0</h>", "<h>000g</h>", "<h>00</h>", "<h>+1+1</h>", "<h>é</h>"] {
        assert_eq!(refusal::<Bytes>(&format!("<r>{bad}</r>")).kind(), Invalid, "{bad}");
    }
}

#[test]
fn dates_in_the_spellings_of_xml_schema() {
    macro_rules! reads {
        ($($type:ty: $text:literal => $expected:literal;)*) => {$(
            assert_eq!(read::<$type>(concat!("<d> ", $text, " </d>")).to_string(), $expected);
            assert_eq!(refusal::<$type>("<d>2013-02-30</d>").kind(), Invalid);
        )*};
    }
    reads! {
        chrono::NaiveDate: "2013-06-30+01:00" => "2013-06-30";
        chrono::NaiveTime: "24:00:00" => "00:00:00";
        chrono::NaiveDateTime: "2013-06-30T24:00:00Z" => "2013-07-01 00:00:00";
        chrono::DateTime<chrono::Utc>: "2013-06-30T24:00:00+01:00" => "2013-06-30 23:00:00 UTC";
        jiff::civil::Date: "2013-06-30Z" => "2013-06-30";
        jiff::civil::Time: "10:30:00Z" => "10:30:00";
        jiff::civil::DateTime: "2013-12-31T24:00:00" => "2014-01-01T00:00:00";
        jiff::Timestamp: "2013-06-30T24:00:00+01:00" => "2013-06-30T23:00:00Z";
        jiff::ZonedDateTime: "2013-06-30T10:00:00+01:00" => "2013-06-30T10:00:00+01:00[+01:00]";
    }
    assert_eq!(refusal::<jiff::Timestamp>("<d>2013-06-30T10:00:00</d>").kind(), Invalid);
}
