//! `select` and `keep`.

use std::io::Cursor;

use fastrand::Rng;
use twig_runtime::{Document, ErrorKind, Node, ParseOptions, RecordOptions, RecordRange, Records};

use crate::streams::file;
use crate::ways::{all_ways, all_ways_with, damage, pick, read_all, seeds};
use crate::{assert_limit, assert_says, show};

fn select(pattern: &str) -> RecordOptions {
    RecordOptions::new().select(pattern)
}

#[test]
fn several_names_and_paths() {
    let xml = "<s><a>1</a><b><a/></b><c/><p:d xmlns:p='u'/></s>";
    assert_eq!(read_all(&select("b").select("a"), xml), ["<s><a>1</a></s>", "<s><b><a/></b></s>"]);
    assert_eq!(
        read_all(&select("/*/b/a").select("/s/d"), xml),
        ["<s><b><a/></b></s>", "<s><p:d xmlns:p='u'/></s>"]
    );
    assert_eq!(read_all(&select("/s/*"), xml), read_all(&RecordOptions::new(), xml));
    assert_eq!(read_all(&select("/s/*"), xml).len(), 4);
    assert_eq!(read_all(&select("/i/i"), "<i><i>1</i><i/></i>"), ["<i><i>1</i></i>", "<i><i/></i>"]);
}

#[test]
fn a_kept_element_lasts_while_its_parent_is_open() {
    let xml = "<f><e/><h>A</h><x/><g><h k='1'><v/></h><e/></g><h/><e><h/></e></f>";
    let expected =
        ["<f><e/></f>", "<f><h>A</h><g><h k='1'><v/></h><e/></g></f>", "<f><h>A</h><h/><e><h/></e></f>"];
    assert_eq!(read_all(&select("e").keep("h"), xml), expected);
    assert_eq!(read_all(&select("e").keep("/f/g/*"), xml)[2], "<f><e><h/></e></f>");
    assert_eq!(
        read_all(&select("e").keep("g").keep("t"), "<f><g><t/><e/></g><e/></f>"),
        ["<f><g><t/><e/></g></f>", "<f><e/></f>"]
    );
}

#[test]
fn a_kept_element_has_the_files_positions_also_when_saved() {
    let xml = "<!DOCTYPE f [<!ENTITY n 'A'>]><f>\n<x/> <h>\n<v>&n;</v></h>\n<e/></f>";
    let record = select("e").keep("h").read(xml.as_bytes()).next().unwrap().unwrap();
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("kept.twig");
    record.save(&path).unwrap();
    for doc in [record, Document::load(&path).unwrap()] {
        let value = doc.root().children().next().unwrap().children().next().unwrap();
        assert_eq!(
            format!("{value:?} {} {:?}", value.text(), doc.record().unwrap()),
            "<v> at 3:1 A <e> at 4:1"
        );
    }
    assert!(Document::parse(xml).unwrap().record().is_none());
}

#[test]
fn kept_elements_are_limited() {
    let (options, limits) = (select("e").keep("h"), ParseOptions::new().max_context(3000));
    let xml = format!("<f><h>{}</h><e/></f>", "<v/>".repeat(1000));
    let results = all_ways_with(&options, &limits, xml.as_bytes(), &mut Rng::with_seed(1));
    assert_limit(results[0].as_ref().unwrap_err(), "or kept outside records");
}

#[test]
fn an_empty_export_is_no_error_but_a_wrong_name_is() {
    for xml in ["<orders></orders>", "<orders n='0'/>", "<orders><h><v/></h> none </orders>"] {
        assert!(all_ways(&select("order").keep("h"), xml).is_empty());
        assert!(select("order").keep("h").plan_ranges(xml.as_bytes(), 1).is_ok());
    }
    let error = Records::new(&b"<orders/>"[..], "order").next().unwrap().unwrap_err();
    assert_says(&error, "`RecordOptions` reads an empty root");
    let error = all_ways(&select("order").select("/a/b"), "<orders><Order/></orders>").remove(0).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NoRecords);
    assert_says(&error, "no element matches `order` or `/a/b`; the first names are `orders`, `Order`");
}

#[test]
fn what_is_no_name_and_no_path_is_refused() {
    for pattern in ["", "/", "a/b", "//a", "/a/", "a[1]", "@a", "p:a", " a"] {
        for options in [select(pattern), select("a").keep(pattern)] {
            let [Err(error)] = &all_ways(&options, "<a/>")[..] else { panic!("{pattern}") };
            assert_eq!((error.kind(), error.is_recoverable()), (ErrorKind::Options, false));
            assert_says(error, &format!("`{pattern}` is neither a local name"));
        }
    }
}

#[test]
fn a_range_word_carries_the_options() {
    let word = "twig-range-2,1:1:3c663e,1:4:3c682f3e,1:12:,73656c656374202f662f2a0a6b65657020680a726573756d650a,UTF-8,11,25,25";
    let range: RecordRange = word.parse().unwrap();
    assert_eq!(range.to_string(), word);
    let records = range.records(Cursor::new("<f><h/><e/><e>&</e><e/>  ")).unwrap();
    let shown: Vec<_> = records.map(|record| record.map(|record| record.root().to_xml()).ok()).collect();
    assert_eq!(shown, [None, Some("<f><h/><e/></f>".into()), None]);
    let refusal = select("e").several_documents(true).plan_ranges(&b"<e/>"[..], 1).unwrap_err();
    assert_says(&refusal, "`several_documents`");
}

fn matches(pattern: &str, node: Node<'_>) -> bool {
    let mut upwards = std::iter::successors(Some(node), Node::parent);
    let mut is_next = |step: &str| match upwards.next() {
        Some(node) => step == "*" || step == node.local_name(),
        None => step.is_empty(),
    };
    pattern.rsplit('/').all(&mut is_next)
}

/// Each record with the elements that are kept for it, worked out from the whole document.
fn expected_rows(node: Node<'_>, select: &[&str], keep: &str, kept: &mut Vec<String>) -> Vec<String> {
    if select.iter().any(|pattern| matches(pattern, node) && !(pattern.ends_with('*') && matches(keep, node)))
    {
        return vec![format!("{kept:?} {node:?} {}", show(node))];
    }
    let before = kept.len();
    let rows: Vec<_> = node.children().flat_map(|child| expected_rows(child, select, keep, kept)).collect();
    kept.truncate(before);
    if rows.is_empty() && node.parent().is_some() && matches(keep, node) {
        kept.push(format!("{node:?} {}", show(node)));
    }
    rows
}

const SELECTS: [&str; 8] = ["r", "rr", "gr", "/a/*", "/a/r", "/a/g/r", "/*/*/*", "/a/g/g"];

#[test]
fn records_are_those_of_the_whole_document() {
    for seed in seeds() {
        let random = &mut Rng::with_seed(seed);
        let (bytes, keep) = (file(random), pick(random, &["g", "rr", "/a/gr", "/a/g/*", "none"]));
        let selects = [pick(random, &SELECTS), pick(random, &SELECTS)];
        let options = select(selects[0]).select(selects[1]).keep(keep).resume(random.bool());
        let options = options.several_documents(random.bool());
        let row =
            |record: Document<'_>| expected_rows(record.root(), &selects, keep, &mut Vec::new()).concat();
        let found: Vec<_> = options.read(&bytes[..]).map_while(Result::ok).map(row).collect();
        let whole = Document::parse(&bytes).unwrap();
        // An element from an entity is not kept.
        if keep != "/a/g/*" || !whole.root().source().contains("&m;") {
            assert_eq!(found, expected_rows(whole.root(), &selects, keep, &mut Vec::new()), "seed {seed}");
        }
        all_ways_with(&options, &ParseOptions::new(), &bytes, random);
    }
}

#[test]
fn a_damaged_stream_gives_the_same_however_it_is_cut() {
    for seed in seeds() {
        let random = &mut Rng::with_seed(seed);
        let (mut bytes, is_joined) = (file(random), random.bool());
        if is_joined {
            bytes.extend(pick(random, &["<r/>\n<g><r>x</r></g><r></r>", "<!DOCTYPE r><r/><r/>"]).bytes());
            bytes.extend(file(random));
        }
        (0..random.u8(..3)).for_each(|_| damage(&mut bytes, random));
        let options = select(pick(random, &SELECTS)).keep(pick(random, &["g", "rr", "none"]));
        let options = options.resume(random.bool()).several_documents(is_joined);
        println!("seed {seed}");
        all_ways_with(&options, &ParseOptions::new().repair(random.bool()), &bytes, random);
    }
}

#[test]
fn the_latest_header_takes_the_place_of_the_last() {
    let options = select("e").keep_latest("h").keep("t");
    let rows = read_all(&options, "<f><h>A</h><t/><e/><h>B</h><e/><g><h/><e/></g></f>");
    assert_eq!(
        rows,
        ["<f><h>A</h><t/><e/></f>", "<f><t/><h>B</h><e/></f>", "<f><t/><h>B</h><g><h/><e/></g></f>"]
    );
    let flat = format!("<f>{}</f>", "<h>A</h><e/>".repeat(20_000));
    assert_eq!(options.read(flat.as_bytes()).map(Result::unwrap).count(), 20_000);
}
