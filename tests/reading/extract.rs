//! `records.extract()` gives what each record's own document would.

#![expect(dead_code, reason = "the values are only shown")]

use std::fmt::Debug;

use fastrand::Rng;
use twig_runtime::{Error, ErrorKind, FromNode, Node, RecordOptions, Records};

use crate::memory::measure;
use crate::ways::{pick, seeds, trickle};

#[derive(FromNode, Debug)]
struct Inside {
    #[twig("@n")]
    number: u8,
    #[twig(".//v/text()")]
    texts: Vec<String>,
    #[twig("count(.//v[. = 1])")]
    ones: usize,
    #[twig("v[last()]")]
    last: Option<Leaf<u8>>,
    #[twig("w")]
    needed: String,
}

#[derive(FromNode, Debug)]
struct Leaf<T>(T);

#[derive(FromNode, Debug)]
struct Around {
    #[twig("../h")]
    header: Vec<String>,
    #[twig("count(preceding-sibling::*) + count(//r)")]
    others: usize,
}

#[derive(FromNode, Debug)]
#[twig(dialect = xpath)]
struct Rooted(#[twig("v[. = /a/*/@n]")] Vec<u8>);

#[derive(Debug)]
struct ByHand(usize);

fn siblings(node: Node<'_>) -> Result<usize, String> {
    Ok(std::iter::successors(Some(node), Node::parent).map(|node| node.children().count()).sum())
}

impl FromNode<'_> for ByHand {
    fn from_node(node: Node<'_>) -> Result<Self, Box<dyn std::error::Error + Send + Sync>> {
        Ok(ByHand(siblings(node)?))
    }
}

#[derive(FromNode, Debug)]
struct Holding<T> {
    #[twig("v[1]")]
    inner: Option<T>,
}

#[derive(FromNode, Debug)]
struct Function(#[twig(with = siblings)] usize);

#[derive(FromNode, Debug)]
#[twig(at = "/a/r")]
struct Placed(#[twig("@n")] u8);

#[derive(FromNode, Debug)]
#[twig(at = "//r")]
struct Anywhere(#[twig("@n")] u8);

#[derive(FromNode, Debug)]
#[twig(at = "//r[v]/v")]
struct Below(String);

fn stream(random: &mut Rng) -> String {
    let parts =
        ["<v>1</v>", "<v/>", "<v>x</v>", "<w/>", "<w/>", "<w xmlns='u'/>", "<r n='9'/>", "<b><v>&e;</v></b>"];
    let record = |random: &mut Rng| {
        let content: String = (0..random.usize(..4)).map(|_| pick(random, &parts)).collect();
        let record = format!("<r n='{}'>{content}</r>\n", pick(random, &["1", "1", "2", "300"]));
        match random.u8(..10) {
            0 => format!("<g>{record}</g>"),
            1 => format!("<h>k</h>{record}"),
            _ => record,
        }
    };
    format!("<!DOCTYPE a [<!ENTITY e '1'>]><a>{}</a>", (0..20).map(|_| record(random)).collect::<String>())
}

fn assert_same<T: for<'d> FromNode<'d> + Debug + 'static>(xml: &str, random: &mut Rng) {
    let options = RecordOptions::new().select("r").keep("h");
    let shown = |value: Result<T, Error>| format!("{value:?}");
    let alone = options.read(trickle(xml.as_bytes(), random)).map(|record| Ok(record?.extract()?));
    let expected: Vec<_> = alone.map(shown).collect();
    assert_eq!(options.read(xml.as_bytes()).extract().map(shown).collect::<Vec<_>>(), expected, "{xml}");
    let parallel =
        options.read(trickle(xml.as_bytes(), random)).extract::<T>().par_map(|value| format!("{value:?}"));
    let unwrapped = |result: Result<String, Error>| {
        result.map_or_else(|error| format!("Err({error:?})"), |value| format!("Ok({value})"))
    };
    assert_eq!(parallel.map(unwrapped).collect::<Vec<_>>(), expected, "{xml}");
}

#[test]
fn a_type_sees_only_its_own_record() {
    for seed in seeds().take(30) {
        let random = &mut Rng::with_seed(seed);
        let xml = stream(random);
        let checks = [
            assert_same::<Inside>,
            assert_same::<Around>,
            assert_same::<Rooted>,
            assert_same::<ByHand>,
            assert_same::<Holding<ByHand>>,
            assert_same::<Holding<Around>>,
            assert_same::<Holding<Function>>,
            assert_same::<Placed>,
            assert_same::<Anywhere>,
            assert_same::<Below>,
            assert_same::<String>,
        ];
        checks.iter().for_each(|check| check(&xml, random));
    }
}

#[test]
fn a_record_that_does_not_convert_has_the_files_line_and_the_stream_goes_on() {
    let xml = format!("<a>\n{}<r n='x'/>\n<r n='2'/></a>", "<r n='1'/>\n".repeat(10_000));
    let results: Vec<_> = Records::new(xml.as_bytes(), "r").extract::<Placed>().collect();
    let error = results[10_000].as_ref().unwrap_err();
    assert_eq!((error.kind(), error.line(), error.column()), (ErrorKind::Conversion, 10_002, 4));
    assert!(error.is_recoverable() && matches!(results[10_001], Ok(Placed(2))));
}

#[test]
fn no_document_is_made_for_a_record() {
    fn blocks<T: for<'d> FromNode<'d>>() -> u64 {
        let xml = format!("<a>{}</a>", "<r n='1'>1</r>".repeat(100_000));
        measure(|| Records::new(xml.as_bytes(), "r").extract::<T>().for_each(|value| assert!(value.is_ok())))
            .1
            .blocks
    }
    assert!(
        [blocks::<Leaf<u8>>(), blocks::<Placed>(), blocks::<Anywhere>()].iter().all(|&blocks| blocks < 5000)
    );
}
