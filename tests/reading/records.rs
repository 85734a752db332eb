//! `Records` on streams that are awkward or broken.

use std::io::{self, Cursor, Read};

use twig_runtime::{Error, ErrorKind, ParseOptions, RecordRange, Records};

use crate::{assert_says, show};

/// Each record's root, and the error that ends them.
fn collect(records: Records<impl Read>) -> (Vec<String>, Option<Error>) {
    let mut results: Vec<_> = records.map(|record| record.map(|record| show(record.root()))).collect();
    let error = results.pop_if(|last| last.is_err()).and_then(Result::err);
    (results.into_iter().map(Result::unwrap).collect(), error)
}

#[track_caller]
fn records(xml: &str) -> Vec<String> {
    let (records, error) = collect(Records::new(xml.as_bytes(), "r"));
    assert!(error.is_none(), "{error:?}");
    records
}

#[test]
fn a_record_keeps_its_ancestors_and_nothing_else() {
    let xml = "<a xmlns:p='u'>x<g n='1'><p:r/><rr/></g><g n='2>'><r>y<r>z</r></r></g><r/></a>";
    assert_eq!(records(xml), ["a(g[n=1]({u}r))", "a(g[n=2>](r(r\"z\")\"yz\")\"yz\")\"yz\"", "a(r)"]);
    assert_eq!(records("<r><r/></r>"), ["r(r)"]);
}

#[test]
fn the_dtd_applies_to_each_record() {
    let xml =
        "<!DOCTYPE a [<!ENTITY e '<r>1</r>'><!-- ]><r> --><!ATTLIST a v CDATA '2'>]><a>&e;<r>&e;</r></a>";
    assert_eq!(records(xml), ["a[v=2](r\"1\")\"1\"", "a[v=2](r(r\"1\")\"1\")\"1\""]);
    let options = ParseOptions::new().dtd("<!ENTITY e 'x'>").encoding("latin1");
    assert_eq!(collect(options.records(&b"<a><r>\xE9&e;</r></a>"[..], "r")).0, ["a(r\"éx\")\"éx\""]);
}

#[test]
fn records_in_an_entity_come_before_a_later_error() {
    for rest in ["", "<!-- -->]]>", "<r>&</r>"] {
        let xml = format!("<!DOCTYPE a [<!ENTITY e '<r/>'>]><a>&e;{rest}");
        assert!(
            matches!(collect(Records::new(xml.as_bytes(), "r")), (records, Some(_)) if records.len() == 1)
        );
    }
}

#[test]
fn whole_records_come_before_an_error() {
    let start = format!("<a>\n<g>\n{}", "<r>x</r>\n".repeat(10_000));
    let cases: [(&[u8], _, _, _); 6] = [
        (b"<r>x", ErrorKind::Truncated, 5, "`<r>` unclosed (opened at line 10003, column 1)"),
        (b"", ErrorKind::Truncated, 1, "`<g>` unclosed (opened at line 2, column 1)"),
        (b"<r>&</r><r>\x01</r></g></a>", ErrorKind::Syntax, 4, "bare `&`"),
        (b"<r>\xFF</r></g></a>", ErrorKind::Encoding, 4, "0xFF"),
        (b"<x></y><r/></g></a>", ErrorKind::Syntax, 4, "does not match"),
        (b"</g></a><a><r/></a>", ErrorKind::Syntax, 9, "second root"),
    ];
    for (rest, kind, column, words) in cases {
        let xml = [start.as_bytes(), rest].concat();
        let parallel: Vec<_> = Records::new(&xml[..], "r").par_map(drop).collect();
        let plain: Vec<_> = Records::new(&xml[..], "r").map(|record| record.map(drop)).collect();
        for results in [plain, parallel] {
            assert_eq!(results.len(), 10_001);
            let error = results[10_000].as_ref().unwrap_err();
            assert_eq!((error.kind(), error.line(), error.column()), (kind, 10_003, column), "{error}");
            assert_says(error, words);
        }
    }
}

struct Failing;

impl Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other("the line is down"))
    }
}

#[test]
fn records_are_given_as_they_arrive_and_then_the_readers_error() {
    let (records, error) = collect(Records::new(b"<a><r/><r/><r".chain(Failing), "r"));
    assert_eq!((records.len(), error.as_ref().map(Error::kind)), (2, Some(ErrorKind::Io)));

    let mut stream = b"<a><r>1</r>".chain(&b"<r>2</r></a>"[..]);
    assert!(Records::new(&mut stream, "r").next().unwrap().is_ok());
    assert_eq!(stream.get_ref().1.len(), 12, "it waited for more than the first record");
}

#[test]
fn no_record_is_not_success() {
    let xml = &b"<a><row/><!-- <r/> --></a>"[..];
    let plain = collect(Records::new(xml, "r")).1.unwrap();
    let parallel = Records::new(xml, "r").par_map(drop).next().unwrap().unwrap_err();
    for error in [plain, parallel, RecordRange::plan(xml, "r", 4).unwrap_err()] {
        assert_eq!(error.kind(), ErrorKind::NoRecords);
        assert_says(&error, "no element is named `r`; the first names are `a`, `row`");
    }
    assert_says(&collect(Records::new(io::empty(), "r")).1.unwrap(), "the input is empty");
    assert_says(&collect(Records::new(&b"\x1F\x8B\x08"[..], "r")).1.unwrap(), "gzip");
}

#[test]
fn an_endless_record_is_stopped() {
    let options = ParseOptions::new().max_size(10);
    for rest in [Box::new(io::repeat(b'x')) as Box<dyn Read>, Box::new(&b"1234</r></a>"[..])] {
        let (records, error) = collect(options.records(b"<a><r>123</r><r>".chain(rest), "r"));
        let error = error.unwrap();
        assert_eq!((records.len(), error.kind(), error.column()), (1, ErrorKind::Limit, 14));
    }
    let stray = collect(options.records(&b"<a><r/>  </r><r/></a>"[..], "r")).1.unwrap();
    assert_says(&stray, "`</r>` does not match `<a>`");
    let mistyped = collect(Records::new(b"<a><r></x>".chain(io::repeat(b'x')), "r")).1.unwrap();
    assert_says(&mistyped, "`</x>` does not match `<r>`");
}

#[test]
fn large_markup_spans_many_reads() {
    let long = "<r>".repeat(100_000);
    let xml = format!("<a><!--{long}--><r v='{}'><![CDATA[{long}]]></r><r/></a>", "/>".repeat(100_000));
    let lengths = Records::new(xml.as_bytes(), "r").map(|record| record.unwrap().root().text().len());
    assert_eq!(lengths.collect::<Vec<_>>(), [long.len(), 0]);
}

#[test]
fn the_parallel_map_keeps_order_over_many_tasks() {
    let filler = "x".repeat(10_000);
    let xml: String = (0..1000).map(|n| format!("<r n='{n}'>{filler}</r>")).collect();
    let number = |record: twig_runtime::Document<'_>| -> usize {
        record.root().children().next().unwrap().attribute("n").unwrap().parse().unwrap()
    };
    let numbers = Records::new(b"<a>".chain(xml.as_bytes()).chain(&b"</a>"[..]), "r").par_map(number);
    assert!(numbers.map(Result::unwrap).eq(0..1000));
}

#[test]
fn a_record_can_have_more_names_than_a_code_holds() {
    let xml = format!("<a><r>{}</r></a>", (0..70_000).map(|n| format!("<e{n}/>")).collect::<String>());
    let record = Records::new(xml.as_bytes(), "r").next().unwrap().unwrap();
    assert_eq!(record.root().children().flat_map(|r| r.children()).last().unwrap().local_name(), "e69999");
}

#[test]
fn a_saved_range_stays_readable_and_a_wrong_one_is_refused() {
    let (xml, word) = ("<a>\n<r>1</r>\n<r>2</r></a>", "twig-range-1,1:1:,1:1:3c613e,2:9:,72,UTF-8,12,21,25");
    let range: RecordRange = word.parse().unwrap();
    assert_eq!((range.to_string().as_str(), range.bytes()), (word, 12..21));
    assert_eq!(collect(range.records(Cursor::new(xml)).unwrap()).0, ["a(r\"2\")\"2\""]);

    assert_eq!(range.records(Cursor::new("<a/>")).unwrap_err().kind(), ErrorKind::Range);
    for len in 0..word.len() {
        let read = word[..len].parse().and_then(|range: RecordRange| range.records(Cursor::new(xml)));
        assert_eq!(read.unwrap_err().kind(), ErrorKind::Range);
    }
}
