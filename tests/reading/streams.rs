//! However a file is cut into reads or ranges, its records are those of the whole document.

use std::io::Cursor;

use encoding_rs::{ISO_2022_JP, SHIFT_JIS};
use fastrand::Rng;
use twig_runtime::{Document, Error, ErrorKind, Node, RecordRange, Records};

use crate::ways::{pick, seeds, trickle};
use crate::{assert_says, show, utf16};

fn element(random: &mut Rng, depth: usize, entities: bool, xml: &mut String) {
    let name = pick(random, &["r", "r", "p:r", "rr", "g", "g", "p:gr"]);
    let attributes =
        pick(random, &["", "", " v='/>'", "\r\nv=\"'>表\" xmlns:p='w'", " xmlns='d' ", " p:v='&gt;'"]);
    xml.extend(["<", name, attributes]);
    if random.u8(..5) == 0 {
        return xml.push_str("/>");
    }
    xml.push('>');
    for _ in 0..random.usize(..6) {
        let texts = [
            "表",
            "\r\n",
            "\r",
            "\n  ",
            "/>",
            "r>",
            "'",
            "&amp;",
            "<!--</r><r>-->",
            "<![CDATA[</r>']]>",
            "<?p <r>?>",
        ];
        match random.u8(..8) {
            0..4 if depth > 0 => element(random, depth - 1, entities, xml),
            4 if entities => xml.push_str(pick(random, &["&t;", "&m;"])),
            _ => xml.push_str(pick(random, &texts)),
        }
    }
    xml.extend(["</", name, pick(random, &[">", ">", " \n>"])]);
}

pub fn file(random: &mut Rng) -> Vec<u8> {
    let label = pick(random, &["UTF-8", "UTF-8", "UTF-8", "UTF-16", "Shift_JIS", "ISO-2022-JP"]);
    let mut xml = format!("<?xml version='1.0' encoding='{label}'?>\n<!-- <r> -->");
    let entities = random.u8(..3) == 0;
    if entities {
        xml +=
            "<!DOCTYPE a [<!ENTITY t '表>'><!-- ' --><!ENTITY m '<r>&t;</r>'>\n<!ATTLIST g d CDATA ']>'>]>";
    }
    xml += "<a xmlns:p='u'>";
    (0..random.usize(..8)).for_each(|_| element(random, 3, entities, &mut xml));
    for _ in 0..random.usize(..8) {
        xml +=
            pick(random, &["<r/>", "<r v='/>'>/></r>\n", "<r><rr/></r>", "<r>/><r/></r>", "<r><r></r></r>"]);
    }
    for _ in 0..random.usize(..12) {
        xml += pick(
            random,
            &["<g/>", "<g>x</g>\n", "<g><rr/></g>", "<g><p:r/></g>", "<g><g/><g></g></g>", "<g><r\n/></g>"],
        );
    }
    xml += "<r/></a>\n<!-- </r> -->";
    let mark = pick(random, &["", "\u{FEFF}"]).to_owned();
    match label {
        "UTF-16" => utf16(&(mark + &xml), if random.bool() { u16::to_le_bytes } else { u16::to_be_bytes }),
        "Shift_JIS" => SHIFT_JIS.encode(&xml).0.into(),
        "ISO-2022-JP" => ISO_2022_JP.encode(&xml).0.into(),
        _ => (mark + &xml).into(),
    }
}

/// All that can be asked of each outermost record in `node`, and of its ancestors' tags.
fn rows(node: Node<'_>) -> Vec<String> {
    if node.local_name() != "r" {
        return node.children().flat_map(rows).collect();
    }
    let tags = std::iter::successors(Some(node), Node::parent).flat_map(|tag| tag.attributes().chain([tag]));
    let own = |node: Node<'_>| {
        (node.parent().is_some_and(|p| p.attributes().any(|a| a == node))).then(|| node.text().into_owned())
    };
    let places: Vec<_> = tags.chain(node.children()).map(|node| (format!("{node:?}"), own(node))).collect();
    vec![format!("{} {} {places:?}", show(node), node.source())]
}

fn row(record: Document<'_>) -> String {
    let [row] = rows(record.root()).try_into().unwrap();
    row
}

fn through_ranges(bytes: &[u8], random: &mut Rng) -> Result<Vec<String>, Error> {
    let size = 1 << random.u64(..10);
    let (mut rows, mut end) = (Vec::new(), 0);
    for planned in RecordRange::plan(trickle(bytes, random), "r", size)? {
        let range: RecordRange = planned.to_string().parse()?;
        assert_eq!(range.bytes().start, std::mem::replace(&mut end, range.bytes().end));
        for record in range.records(Cursor::new(bytes))? {
            rows.push(row(record?));
        }
    }
    assert_eq!(end, bytes.len() as u64);
    Ok(rows)
}

fn all_ways(bytes: &[u8], random: &mut Rng) -> [Result<Vec<String>, Error>; 3] {
    [
        Records::new(trickle(bytes, random), "r").map(|record| record.map(row)).collect(),
        Records::new(trickle(bytes, random), "r").par_map(row).collect(),
        through_ranges(bytes, random),
    ]
}

#[test]
fn rows_equal_those_of_the_whole_document() {
    for seed in seeds() {
        let random = &mut Rng::with_seed(seed);
        let bytes = file(random);
        let expected = rows(Document::parse(&bytes).unwrap().root());
        for (way, found) in all_ways(&bytes, random).into_iter().enumerate() {
            assert_eq!(found.unwrap(), expected, "seed {seed}, way {way}");
        }
    }
}

#[test]
fn a_damaged_file_gives_what_the_whole_document_does() {
    let place = |error: &Error| (error.line(), error.column());
    let is_in_characters = |error: &Error| {
        error.kind() == ErrorKind::Encoding
            || ["the character U+", "of a character"].iter().any(|words| error.to_string().contains(words))
    };
    for seed in seeds() {
        let random = &mut Rng::with_seed(seed);
        let mut bytes = file(random);
        let at = random.usize(..bytes.len());
        match random.u8(..3) {
            0 => bytes.truncate(at),
            1 => drop(bytes.remove(at)),
            _ => bytes[at] = b"<>/'\"&!?-r\xFF"[random.usize(..11)],
        }
        let expected = Document::parse(&bytes).map(|doc| rows(doc.root()));
        for (way, found) in all_ways(&bytes, random).into_iter().enumerate() {
            match (found, &expected) {
                (Ok(found), Ok(expected)) => assert_eq!(&found, expected, "seed {seed}, way {way}"),
                (Err(_), Ok(expected)) if expected.is_empty() => {}
                // The whole document is decoded first, so a stream can meet an earlier error.
                (Err(found), Err(expected))
                    if is_in_characters(expected) && place(&found) <= place(expected) => {}
                // A cut can fall inside a value that lacks its quote.
                (Err(found), Err(expected)) if expected.to_string().contains("a quote is missing") => {
                    assert_says(&found, "a quote is missing");
                }
                (Err(found), Err(expected)) => {
                    assert_eq!(found.to_string(), expected.to_string(), "seed {seed}, way {way}");
                }
                (found, _) => panic!("seed {seed}, way {way}: {found:?}, not {expected:?}"),
            }
        }
    }
}

#[test]
fn ranges_are_about_the_size_asked_for() {
    let xml = format!("<a>{}</a>", "<r>text</r>".repeat(10_000));
    let ranges = RecordRange::plan(xml.as_bytes(), "r", 10_000).unwrap();
    assert!((5..=11).contains(&ranges.len()), "{} ranges", ranges.len());
}
