//! `resume`: damage in one record loses no other.

use fastrand::Rng;
use twig_runtime::{Document, ErrorKind, ParseOptions, RecordOptions};

use crate::ways::{all_ways, all_ways_with, damage, outline, pick, read_all, seeds};
use crate::{assert_limit, assert_says};

fn resuming(pattern: &str) -> RecordOptions {
    RecordOptions::new().select(pattern).resume(true)
}

#[test]
fn a_bad_record_is_one_error() {
    let slips: [&[u8]; 22] = [
        b"<rec>R & D</rec>",
        b"<rec>\x01</rec>",
        b"<rec>\xFF</rec>",
        b"<rec>1 < 2</rec>",
        b"<rec>&nbsp;</rec>",
        b"<rec><p:a/></rec>",
        b"<rec><a></b></rec>",
        b"<rec><a></rec>",
        b"<rec></a></rec>",
        b"<rec><a></b><rec/></rec>",
        b"<rec k='1>x</rec>",
        b"<rec k='1/>",
        b"<rec k=1>x</rec>",
        b"<rec k='1' k='1'/>",
        b"<rec><a>x</a>",
        b"<rec><a>te",
        b"<rec k='",
        b"<rec>x</rex>",
        b"<rec>x</rec",
        b"<rec>x<rec>",
        b"<rex>x</rec>",
        b"rec><a/></rec>",
    ];
    for slip in slips {
        for pattern in ["rec", "/all/g/rec"] {
            for (before, after) in [("<rec/>", "<rec/>"), ("", "<rec/>"), ("<rec/>", "")] {
                let start = format!("<all><g>{before}\n");
                let xml =
                    [start.as_bytes(), slip, b"\n", after.as_bytes(), b"</g><g><rec/></g></all>"].concat();
                let results = all_ways(&resuming(pattern), &xml);
                let good = "<all><g><rec/></g></all>";
                let rows: Vec<_> = outline(&results).into_iter().map(|row| row.replace("!3", "!2")).collect();
                let mut expected = vec![good; 2 + usize::from(before == after)];
                expected.insert(usize::from(!before.is_empty()), "!2");
                assert_eq!(rows, expected, "{pattern}: {}", xml.escape_ascii());
            }
        }
    }
}

#[test]
fn the_error_is_that_of_the_whole_document_and_without_resume_names_it() {
    let xml = "<all>\n<rec/>\n<rec><a>\n</b></rec><rec/></all>";
    let whole = Document::parse(xml).unwrap_err().to_string();
    assert_eq!(all_ways(&resuming("rec"), xml)[1].as_ref().unwrap_err().to_string(), whole);
    let results = all_ways(&resuming("rec").resume(false), xml);
    assert_eq!(outline(&results), ["<all><rec/></all>", "!4!"]);
    assert_says(results[1].as_ref().unwrap_err(), &format!("{whole}; `RecordOptions::resume`"));
}

fn record(random: &mut Rng, number: usize) -> String {
    let name = pick(random, &["item", "p:item", "book"]);
    let fields =
        ["<a>x</a>", "<b k='1' v=\">\"/>", "text &amp; é", "\n ", "<c><d>1</d><d/></c>", "<p:e></p:e>"];
    let content: String = (0..random.usize(..5)).map(|_| pick(random, &fields)).collect();
    if content.is_empty() {
        format!("<{name} n='{number}'/>")
    } else {
        format!("<{name} n='{number}'>{content}</{name}>")
    }
}

#[test]
fn damaging_one_record_loses_no_other() {
    for seed in seeds().flat_map(|seed| 10 * seed..10 * seed + 10) {
        let random = &mut Rng::with_seed(seed);
        let mut records: Vec<_> = (0..random.usize(2..9)).map(|n| record(random, n).into_bytes()).collect();
        let (victim, gap) = (random.usize(..records.len()), pick(random, &["", "\n", "</g><g>", "<x>1</x>"]));
        let originals = records.clone();
        damage(&mut records[victim], random);
        // It would open an instruction that nothing closes.
        if records[victim].windows(2).any(|pair| pair == b"<?") {
            continue;
        }
        let xml = [&b"<all xmlns:p='u'><g>"[..], &records.join(gap.as_bytes()), b"</g></all>"].concat();
        println!("seed {seed}");
        let results = all_ways_with(&resuming("item").select("book"), &ParseOptions::new(), &xml, random);
        let mut rows = results.iter().flatten();
        for (_, original) in originals.iter().enumerate().filter(|&(n, _)| n != victim) {
            let original = str::from_utf8(original).unwrap();
            assert!(
                rows.any(|row| row.contains(original)),
                "seed {seed}: {} gave {results:#?}",
                xml.escape_ascii()
            );
        }
        let errors: Vec<_> = results.iter().filter_map(|result| result.as_ref().err()).collect();
        assert!(errors.iter().all(|error| error.is_recoverable()), "seed {seed}: {errors:?}");
        // A `<` or a `>` can make two faults of one.
        let expected = if Document::parse(&xml).is_err() { 1..=2 } else { 0..=0 };
        assert!(expected.contains(&errors.len()), "seed {seed}: {} {errors:#?}", xml.escape_ascii());
    }
}

#[test]
fn what_cannot_be_contained_ends_the_stream() {
    for rest in [
        "<rec><!-- x</rec><rec/></all>",
        "<rec><![CDATA[x</rec><rec/></all>",
        "<rec><?p x</rec><rec/></all>",
        "<rec>x",
        "",
    ] {
        let results = all_ways(&resuming("rec"), format!("<all><rec/>{rest}"));
        assert_eq!(outline(&results), ["<all><rec/></all>", "!1!"], "{rest}");
        assert_eq!(results[1].as_ref().unwrap_err().kind(), ErrorKind::Truncated);
    }
    assert_eq!(read_all(&resuming("rec"), "{\"rec\": 1}"), ["!1!"]);
    let xml = b"<all><rec>&</rec><rec/><rec>0123456789</rec><rec/></all>";
    let results =
        all_ways_with(&resuming("rec"), &ParseOptions::new().max_size(15), xml, &mut Rng::with_seed(1));
    assert_eq!(outline(&results), ["!1", "<all><rec/></all>", "!1!"]);
    assert_limit(results[2].as_ref().unwrap_err(), "max_size");
}

#[test]
fn each_record_of_a_bad_context_is_an_error() {
    let xml = "<all>\n<g k='&'><rec/><rec/></g>\n<g><h>&</h><rec/></g><rec/></all>";
    assert_eq!(read_all(&resuming("rec").keep("h"), xml), ["!2", "!2", "!3", "<all><rec/></all>"]);
}

#[test]
fn bytes_that_do_not_decode_spoil_one_record() {
    for label in ["Shift_JIS", "US-ASCII"] {
        let head = format!("<?xml version='1.0' encoding='{label}'?><all>");
        let results =
            all_ways(&resuming("rec"), [head.as_bytes(), b"\n<rec>\x81</rec><rec/></all>"].concat());
        assert_eq!(outline(&results), ["!2", "<all><rec/></all>"]);
        assert_says(results[0].as_ref().unwrap_err(), "column 6: the bytes here are not valid");
    }
}

#[test]
fn the_wait_for_a_missing_end_tag_is_bounded() {
    let xml = format!("<all><rec>{}", "<rec>x</rec>".repeat(1000));
    let mut feed = resuming("rec").parse_options(ParseOptions::new().max_size(2000)).feed();
    feed.push(xml.as_bytes());
    let results: Vec<_> = feed.records().collect();
    assert_says(results[0].as_ref().unwrap_err(), "column 6: the record that starts here has no end tag");
    assert_eq!(results.iter().flatten().count(), 1000);
}

#[test]
fn a_damaged_header_fails_its_records() {
    for header in ["<h>B<br></h>", "<h>B</x>", "<x>B</h>", "h>B</h>", "<h B</h>", "<h>1 < 2</h>"] {
        let xml = format!("<all><g><h>A</h><rec/>\n{header}<rec/><rec/></g><rec/></all>");
        let rows = read_all(&resuming("rec").keep("h"), xml);
        assert_eq!(rows, ["<all><g><h>A</h><rec/></g></all>", "!2", "!2", "<all><rec/></all>"], "{header}");
    }
}

const UNFINISHED_HEADERS: [&str; 5] = ["<h>B</h", "<h<>B</h>", "<h", "<h k='B'", "<h k='<B'/>"];

#[test]
fn the_next_header_replaces_a_damaged_one() {
    let others = ["<h>B</x>", "<h k=>B</h>", "B</h>", "h>B</h>", "<x>B</h>", "B</h"];
    for header in others.into_iter().chain(UNFINISHED_HEADERS) {
        for pattern in ["rec", "/all/rec"] {
            let xml = format!("<all><h>A</h><rec/>\n{header}<rec/><rec/><h>C</h><rec/></all>");
            let rows = read_all(&resuming(pattern).keep_latest("h"), xml);
            let expected = ["<all><h>A</h><rec/></all>", "!2", "!2", "<all><h>C</h><rec/></all>"];
            assert_eq!(rows, expected, "{pattern}: {header}");
        }
    }
    let xml = "<all><h>A</h><rec/>\n</h></h><rec/><h>C</h><rec/></all>";
    let rows = read_all(&resuming("rec").keep_latest("h"), xml);
    assert_eq!(rows, ["<all><h>A</h><rec/></all>", "!2", "!2", "<all><h>C</h><rec/></all>"]);
}

#[test]
fn a_damaged_header_changes_no_ancestor() {
    for header in ["<hB</h>", "<h k='B'<c>1</c></h>"].into_iter().chain(UNFINISHED_HEADERS) {
        for pattern in ["rec", "/all/g/rec"] {
            let options = resuming(pattern).keep_latest("h");
            let rows = read_all(&options, format!("<all><g>\n{header}<h>C</h><rec/></g><g><rec/></g></all>"));
            let good: Vec<_> = rows.iter().skip_while(|row| *row == "!2").collect();
            assert_eq!(good, ["<all><g><h>C</h><rec/></g></all>", "<all><g><rec/></g></all>"], "{header}");

            let xml = format!("<all><h>A</h>\n{header}<g><rec/></g><h>C</h><g><rec/></g></all>");
            let mut rows = read_all(&options, xml);
            rows.dedup_by(|row, before| row == "!2" && before == "!2");
            assert_eq!(rows, ["!2", "<all><h>C</h><g><rec/></g></all>"], "{pattern}: {header}");
        }
    }
}

#[test]
fn an_unfinished_header_hides_no_other() {
    for header in UNFINISHED_HEADERS {
        for (before, after) in [("", ""), ("<rec/>", ""), ("", "<rec/>"), ("<rec/>", "<rec/>")] {
            for pattern in ["rec", "/all/rec", "/all/*"] {
                let xml =
                    format!("<all><k>1</k><h>A</h>\n{header}{before}<k>2</k>{after}<h>C</h><rec/></all>");
                let rows = read_all(&resuming(pattern).keep_latest("h").keep_latest("k"), &xml);
                let (last, failed) = rows.split_last().unwrap();
                assert_eq!(last, "<all><k>2</k><h>C</h><rec/></all>", "{pattern}: {xml}");
                assert!(failed.iter().all(|row| row == "!2"), "{pattern}: {xml}: {rows:?}");
                assert!(failed.len() >= (before.len() + after.len()) / 6, "{pattern}: {xml}: {rows:?}");
            }
        }
    }
}

#[test]
fn no_cut_changes_what_damaged_headers_give() {
    let parts = [
        "<h n='1'/>",
        "<h>2</h>",
        "<h><c>3</c></h>",
        "<k>4</k>",
        "<rec/>",
        "<rec>5</rec>",
        "<x><rec/></x>",
        "\n",
    ];
    for seed in seeds() {
        let random = &mut Rng::with_seed(seed);
        let mut body: Vec<_> =
            (0..random.usize(3..10)).map(|_| pick(random, &parts).as_bytes().to_vec()).collect();
        let victim = random.usize(..body.len());
        body[victim] = pick(random, &UNFINISHED_HEADERS).into();
        let victim = random.usize(..body.len());
        if random.bool() && body[victim].len() > 2 {
            damage(&mut body[victim], random);
        }
        let xml = [b"<all>", &body.concat()[..], b"</all>"].concat();
        println!("seed {seed}: {}", xml.escape_ascii());
        let options = resuming(pick(random, &["rec", "/all/rec", "/all/*"])).keep_latest("h");
        let options = if random.bool() { options.keep_latest("k") } else { options.keep("k") };
        let results = all_ways_with(&options, &ParseOptions::new(), &xml, random);
        assert!(results.iter().any(Result::is_err) || Document::parse(&xml).is_ok(), "seed {seed}");
    }
}

#[test]
fn no_cut_changes_the_quoted_text_after_the_root() {
    let xml = format!("<all><rec/></all>{}    b", "a".repeat(28));
    let results = all_ways(&RecordOptions::new().select("rec"), xml);
    assert_says(results[1].as_ref().unwrap_err(), &format!("\"{}\"", "a".repeat(28)));
}

#[test]
fn no_cut_changes_what_a_header_with_an_unfinished_tag_gives() {
    for xml in [
        "<r><h>0</h><h>1</h<f/>2</h><e>3</h></e><h>4</h></r>",
        "<r><i>0</i><h>1</h<g>2</g><e>3</e>h>4</h><f>5</f></r>",
        "<r><h>0</</>h><e>1</e><e>2</e><h>3</h><e>5</e></r>",
        "<r><f>0</f><h>1</<>h><g>2</g></r>",
    ] {
        for options in [resuming("/r/*").keep("h"), resuming("/r/*").keep_latest("h")] {
            assert!(all_ways(&options, xml).iter().any(Result::is_err));
        }
    }
}

#[test]
fn an_ancestors_end_tag_in_a_record_may_be_the_slip() {
    for slip in
        ["<rec>x</g>", "<rec>x</g></rec>", "<rec>x</all>", "<rec><?xml version='1.0'?><!DOCTYPE a><a/></rec>"]
    {
        for rest in ["", "<rec/><rec/>"] {
            let xml = format!("<all><g><rec/>\n{slip}{rest}</g></all>");
            let rows = read_all(&resuming("/all/g/rec"), xml);
            let good = rows.iter().filter(|row| *row == "<all><g><rec/></g></all>").count();
            assert_eq!(
                (good, rows.len()),
                (1 + rest.len() / 6, 2 + rest.len() / 6),
                "{slip}{rest}: {rows:?}"
            );
        }
    }
    let xml = "<all><rec><!DOCTYPE html><html/></rec><rec/></all>";
    assert_eq!(read_all(&resuming("rec").several_documents(true), xml), ["!1", "<all><rec/></all>"]);
}

#[test]
fn after_a_star_the_next_record_has_a_known_name() {
    let rows = read_all(&resuming("/s/*"), "<s><a>1</a><b><v>2</v><a>3</a><c/></s>");
    assert_eq!(rows, ["<s><a>1</a></s>", "!1", "<s><a>3</a></s>", "<s><c/></s>"]);
}

#[test]
fn a_record_that_is_too_deep_is_one_error() {
    let xml = format!("<all><rec>{}</rec><rec/></all>", "l<br>".repeat(70));
    let results =
        all_ways_with(&resuming("rec"), &ParseOptions::untrusted(), xml.as_bytes(), &mut Rng::with_seed(1));
    assert_eq!(outline(&results), ["!1", "<all><rec/></all>"]);
}
