//! `repair`.

use std::sync::{Arc, Mutex};

use fastrand::Rng;
use twig_runtime::{Document, ParseOptions, RecordOptions, twig};

use crate::streams::file;
use crate::ways::{all_ways_with, damage, outline, seeds, trickle};
use crate::{assert_limit, assert_says, refusal, show};

fn repairing() -> ParseOptions {
    ParseOptions::new().repair(true)
}

/// What `load` accepts is well-formed, and is what its index says.
#[track_caller]
fn assert_sound(doc: &Document<'_>, name: &str) {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    doc.save(&path).unwrap();
    assert_eq!(show(Document::load(&path).unwrap().root()), show(doc.root()));
    assert_eq!(show(Document::parse(doc.root().to_xml()).unwrap().root()), show(doc.root()));
}

#[test]
fn each_slip_is_read_and_listed_and_otherwise_names_the_option() {
    let cases: [(&[u8], _, _); 19] = [
        (b"<a>x\x0By</a>", "a\"x\u{FFFD}y\"", "column 5: the character U+000B"),
        (b"<a k='\x01'/>", "a[k=\u{FFFD}]", "column 7: the character U+0001"),
        (b"<a><![CDATA[\0]]></a>", "a\"\u{FFFD}\"", "column 13: the character U+0000"),
        (b"<!--\x01--><a/>", "a", "column 5: the character U+0001"),
        (b"<a>\xEF\xBF\xBF</a>", "a\"\u{FFFD}\"", "column 4: the character U+FFFF"),
        (b"<a>&#x1B;</a>", "a\"\u{FFFD}\"", "column 4: the character U+001B"),
        (b"<a k='&#55357;&#56832;'/>", "a[k=😀]", "column 7: two references"),
        (b"<a>R & D</a>", "a\"R & D\"", "column 6: a bare `&`"),
        (b"<a k='?x=1&y=2'/>", "a[k=?x=1&y=2]", "column 11: a bare `&`"),
        (b"<a>&#;</a>", "a\"&#;\"", "column 4: a bare `&`"),
        (b"<a>&nbsp;</a>", "a\"&nbsp;\"", "column 4: the entity `&nbsp;`"),
        (b"<!DOCTYPE a [<!ENTITY e SYSTEM 'e'>]><a k='&e;'/>", "a[k=&e;]", "column 44: the entity `&e;`"),
        (
            b"<!DOCTYPE a [<!ENTITY e '<b>&f;</b>'>]><a>&e;</a>",
            "a(b\"&f;\")\"&f;\"",
            "column 43: the entity `&f;`",
        ),
        (
            b"<a><p:b p:k='1'/></a>",
            "a({urn:twig:undeclared:p}b[{urn:twig:undeclared:p}k=1])",
            "column 5: the prefix `p`",
        ),
        (b"<a/>\n\0\0\0", "a", "line 2, column 1: control characters"),
        (
            b"<!-- c --><?xml version='1.0' encoding='latin1'?><a>&#233;</a>",
            "a\"é\"",
            "column 11: the XML declaration",
        ),
        (
            b"<?xml version='1.0' encoding='US-ASCII'?><a>\xC3\xA9</a>",
            "a\"é\"",
            "column 45: the declared encoding",
        ),
        (
            b"\xEF\xBB\xBF<?xml version='1.0' encoding='latin1'?><a>\xC3\xA9</a>",
            "a\"é\"",
            "column 1: the declared encoding",
        ),
        (
            b"<?xml version='1.0' encoding='ISO-8859-1'?><a>\xC3\xA9</a>",
            "a\"é\"",
            "column 47: the declared encoding",
        ),
    ];
    for (xml, expected, words) in cases {
        let doc = repairing().parse(xml).unwrap();
        let repairs: Vec<_> = doc.repairs().map(|repair| repair.to_string()).collect();
        assert_eq!(show(doc.root()), expected);
        assert!(matches!(&repairs[..], [only] if only.contains(words)), "{words}: {repairs:?}");
        assert_sound(&doc, "slip.twig");
        // A false label on its own is well-formed.
        if !xml.starts_with(b"<?xml version='1.0' encoding='ISO") {
            assert_says(&refusal(xml), "`ParseOptions::repair`");
        }

        let heard = Arc::new(Mutex::new(Vec::new()));
        let notes = heard.clone();
        let options = RecordOptions::new().select("a").parse_options(repairing());
        let options = options.on_repair(move |repair| notes.lock().unwrap().push(repair.to_string()));
        let records: Vec<_> =
            options.read(trickle(xml, &mut Rng::with_seed(3))).map(Result::unwrap).collect();
        assert_eq!((show(records[0].root()).as_str(), &*heard.lock().unwrap()), (expected, &repairs));
    }
}

#[test]
fn positions_and_sources_are_as_written() {
    let doc = repairing().parse("<a>& <m:b k='&'>&x;</m:b>\n<c/></a>").unwrap();
    let found = twig!("/a/*:b").run(&doc).next().unwrap();
    assert_eq!((found.source(), found.column()), ("<m:b k='&'>&x;</m:b>", 6));
    assert_eq!(doc.repairs().map(|repair| repair.column()).collect::<Vec<_>>(), [4, 7, 14, 17]);
    assert_eq!(twig!("/a/b").run(&doc).count(), 0);
}

#[test]
fn a_true_label_is_kept_and_other_faults_stay_errors() {
    let late =
        repairing().parse(b"<!--\xE9--><?xml version='1.0' encoding='latin1'?><a>\xC3\xA9 \xE9</a>").unwrap();
    assert_eq!((late.root().text().as_ref(), late.repairs().count()), ("Ã© é", 1));
    for xml in ["<a><b></a>", "<a\u{1}/>", "<a>&am", "<a/>x", "<!DOCTYPE a [<!--\u{1}-->]><a/>", "<xmlns:a/>"]
    {
        assert!(!repairing().parse(xml).unwrap_err().to_string().contains("::repair"), "{xml}");
    }
    let flood = format!("<a>{}</a>", "&".repeat(100_000));
    assert_limit(&ParseOptions::untrusted().repair(true).parse(&flood).unwrap_err(), "max_expansion");
}

#[test]
fn a_record_lists_its_own_repairs() {
    let xml = "<?xml version='1.0' encoding='latin1'?><a k='&'>&<r>é</r>\n<r>&</r></a>";
    let options = RecordOptions::new().select("r");
    let rows = outline(&all_ways_with(&options, &repairing(), xml.as_bytes(), &mut Rng::with_seed(1)));
    assert!(rows[0].starts_with("<a k='&amp;'><r>é</r></a> [line 1, column 46: a bare"), "{rows:?}");
    assert!(
        rows[0].contains("column 53: the declared encoding") && rows[1].contains("[line 2, column 4: a bare")
    );
    assert_eq!(rows.concat().matches('[').count(), 4);
    assert_says(&options.parse_options(repairing()).plan_ranges(xml.as_bytes(), 9).unwrap_err(), "`repair`");
}

#[test]
fn any_input_gives_an_error_or_a_sound_document() {
    for seed in seeds() {
        let random = &mut Rng::with_seed(seed);
        let mut bytes = file(random);
        for _ in 0..4 {
            match (Document::parse(&bytes), repairing().parse(&bytes)) {
                (Ok(strict), repaired) => {
                    let repaired = repaired.unwrap();
                    assert_eq!((show(repaired.root()), repaired.repairs().count()), (show(strict.root()), 0));
                }
                (Err(_), Ok(repaired)) => {
                    assert!(repaired.repairs().next().is_some(), "seed {seed}");
                    assert_sound(&repaired, "repaired.twig");
                }
                (Err(_), Err(_)) => {}
            }
            damage(&mut bytes, random);
        }
    }
}

#[test]
fn a_false_label_in_a_bad_record_is_told_if_the_stream_goes_on() {
    let xml = "<?xml version='1.0' encoding='latin1'?><a><r/><r>a long text, 1 < 2 €</r><r>é</r></a>";
    for resumes in [false, true] {
        let heard = Arc::new(Mutex::new(0));
        let count = heard.clone();
        let options = RecordOptions::new().select("r").resume(resumes).parse_options(repairing());
        let results = options.on_repair(move |_| *count.lock().unwrap() += 1).read(xml.as_bytes()).count();
        assert_eq!((results, *heard.lock().unwrap()), if resumes { (3, 1) } else { (2, 0) });
    }
}
