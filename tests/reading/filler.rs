//! Long text, comments, CDATA sections and instructions are cut, and still checked as in the whole document.

use std::io::Cursor;

use fastrand::Rng;
use twig_runtime::{Document, ParseOptions, RecordRange};

use crate::{stream, utf16};

/// Each has a place for long filler.
const PLACES: [&str; 12] = [
    "<a><r/>#<r/></a>",
    "<a><r/><!--#--><r/></a>",
    "<a><r/><![CDATA[#]]><r/></a>",
    "<a><r/><?p\r#?><r/></a>",
    "<!--#--><!DOCTYPE a [<!ENTITY e '<r/>'>]><?p #?><a>&e;</a>",
    "<?xml version='1.0'?><!--#--><a><r/></a>",
    "<!--#--><?xml version='1.0'?><a><r/></a>",
    "<!DOCTYPE a><!--#--><!DOCTYPE a><a><r/></a>",
    "<r/><!--#--><?p #?>",
    "<r/><!--#--><r/>",
    "<a><r/></a><!--#",
    "<!--#-->",
];

#[test]
fn records_and_errors_are_those_of_the_whole_document() {
    let random = &mut Rng::with_seed(1);
    let pieces = ["x", "é", "\r\n", "\n", "\r", "]", "]]x", "-x", "?x", "x>", "&amp;", "&#x41;"];
    for place in PLACES {
        for slip in ["", "]]>", "--", "& ", "\u{1}"] {
            let mut filler: String = (0..25_000).map(|_| pieces[random.usize(..pieces.len())]).collect();
            filler.extend([slip, "x"]);
            let xml = place.replace('#', &filler);
            let (records, error) = stream(&ParseOptions::new(), xml.as_bytes(), &[random.usize(500..5000)]);
            match Document::parse(&xml) {
                Ok(doc) => {
                    let all =
                        doc.root().children().chain([doc.root()]).filter(|node| node.local_name() == "r");
                    assert_eq!(records, all.map(|node| (node.line(), node.column())).collect::<Vec<_>>());
                    assert!(error.is_none(), "{place} {slip:?}: {error:?}");
                }
                Err(expected) => {
                    assert_eq!(error.unwrap().to_string(), expected.to_string(), "{place} {slip:?}")
                }
            }
        }
    }
}

#[test]
fn an_error_before_unfinished_markup_does_not_depend_on_the_reads() {
    let blank = " ".repeat(70_000);
    for slip in [&b"<a><r/>\xE4<e"[..], b"<r/><!DOCTYPE a [", b"<a><r/>& \xFF", b"<a><!& >", b"<![CDATA["] {
        let xml = [blank.as_bytes(), slip, blank.as_bytes(), b"/></a>"].concat();
        assert!(stream(&ParseOptions::new(), &xml, &[100]).1.is_some());
    }
}

#[test]
fn ranges_start_only_after_tags() {
    let long = format!("{0}>{0}", "é".repeat(40_000));
    let xml = format!("\u{FEFF}<!--{long}--><a><r/>{long}<r/><!--{long}--><r/><r/></a><!--{long}-->");
    let latin = ["<?xml version='1.0' encoding='latin1'?>", &xml[3..]].concat();
    for file in [utf16(&xml, u16::to_le_bytes), utf16(&xml, u16::to_be_bytes), xml.into(), latin.into()] {
        let ranges = RecordRange::plan(&file[..], "r", 4).unwrap();
        let records = ranges.iter().flat_map(|range| range.records(Cursor::new(&file)).unwrap());
        assert_eq!((ranges.len() > 2, records.map(Result::unwrap).count()), (true, 4));
    }
}
