//! Cost at sizes n and 10n, counted in allocated bytes and in steps. Each batch of a stream and each record
//! allocates the text that it parses or copies, so the total also counts work that is repeated.

use std::io::{self, Read};

use twig_runtime::__private::count_steps;
use twig_runtime::{ErrorKind, ParseOptions, RecordOptions, RecordRange, Records};

use crate::memory::{Usage, measure};
use crate::{Reads, assert_limit};

/// A name, and a document of about the given number of bytes.
type Shape = (&'static str, fn(usize) -> String);

fn fill(piece: &str, size: usize) -> String {
    piece.repeat(size / piece.len())
}

fn numbered(size: usize, piece: impl Fn(usize) -> String) -> String {
    (0..size / piece(size).len()).map(piece).collect()
}

fn wide_root(size: usize) -> String {
    format!("<a{}>{}</a>", numbered(size / 2, |n| format!(" a{n}=''")), fill("<r/>", size / 2))
}

fn with_dtd(subset: &str, content: &str) -> String {
    format!("<!DOCTYPE a [{subset}]><a>{content}<r/></a>")
}

/// What may stand around records in any amount.
const SURROUNDINGS: [Shape; 13] = [
    ("records", |n| format!("<a>{}</a>", fill("<r>some text, and more of it</r>", n))),
    ("text", |n| format!("<a><r/>{}<r/></a>", fill("some text &amp; ]] é\r\n", n))),
    ("brackets", |n| format!("<a><r/>{}<r/></a>", fill("]", n))),
    ("one comment", |n| format!("<a><r/><!--{}--><r/></a>", fill("-<r>", n))),
    ("comments", |n| format!("<a><r/>{}<r/></a>", fill("<!-- a comment -->", n))),
    ("CDATA", |n| format!("<a><r/><![CDATA[{}]]><r/></a>", fill("]]<r>", n))),
    ("an instruction", |n| format!("<a><r/><?p {}?><r/></a>", fill("?<r>", n))),
    ("other elements", |n| format!("<a><r/><g>{}</g><r/></a>", fill("<e>some other text</e>", n))),
    ("names", |n| format!("<a>{}<r/></a>", numbered(n, |n| format!("<element-{n:08}/>")))),
    ("prolog", |n| {
        format!("{0}<!DOCTYPE a><!--{1}-->{0}<a><r/></a>", fill("<?p data?>", n / 3), fill("x", n / 3))
    }),
    ("epilog", |n| format!("<a><r/></a>{}<?p {}?>", fill("<!-- a comment -->", n / 2), fill("x", n / 2))),
    ("blank space", |n| format!("<?xml version='1.0'?>{0}<r/>{0}", fill("\n", n / 2))),
    ("entities", |n| with_dtd("<!ENTITY e 'é'>", &fill("some text &e;", n))),
];

/// What costs memory, up to a limit.
const CONTEXTS: [Shape; 8] = [
    ("depth", |n| format!("{}<r/>{}", "<a>".repeat(n / 7), "</a>".repeat(n / 7))),
    ("attributes", |n| {
        format!("<a{}>{}<r/></a>", numbered(n / 2, |n| format!(" a{n}=''")), fill("<e/>", n / 2))
    }),
    ("bindings", |n| format!("<a{}><r/></a>", numbered(n, |n| format!(" xmlns:p{n}='{n}'")))),
    ("one value", |n| format!("<a><e v='{}'/><r/></a>", fill(">", n))),
    ("declarations", |n| with_dtd(&numbered(n / 2, |n| format!("<!ENTITY e{n} ''>")), &fill("<e/>", n / 2))),
    ("attribute lists", |n| {
        with_dtd(&numbered(n / 2, |n| format!("<!ATTLIST e a{n} ID #IMPLIED>")), &fill("<e/>", n / 2))
    }),
    ("an expanded root", |n| {
        let subset =
            format!("<!ENTITY e '{}'><!ATTLIST a v CDATA '{}'>", fill("x", 100), fill("&e;", n / 40));
        with_dtd(&subset, &fill("<e/>", n))
    }),
    ("names in entities", |n| {
        let names = numbered(n / 2, |n| format!("<e{n}/>"));
        with_dtd(&format!("<!ENTITY e '{names}'>"), &format!("<g xmlns='u'>&e;&e;</g>{names}"))
    }),
];

/// What makes a reader search, look back or look up, beyond the above.
const SEARCHES: [Shape; 14] = [
    ("a wide root", wide_root),
    ("nested bindings", |n| {
        let open = numbered(n / 2, |n| format!("<a xmlns:p{n}='{n}' p0:k=''>"));
        format!("{open}{}", "</a>".repeat(open.matches('<').count()))
    }),
    ("rebound prefixes", |n| {
        format!("<a>{}</a>", numbered(n, |n| format!("<p:e xmlns:p='{n}' xmlns='{n}'/>")))
    }),
    ("prefixed attributes", |n| format!("<a{}/>", numbered(n, |n| format!(" xmlns:p{n}='{n}' p{n}:k=''")))),
    ("a long namespace", |n| {
        format!("<a xmlns='{}'>{}</a>", fill("u", n / 2), numbered(n / 2, |n| format!("<e{n}/>")))
    }),
    ("names that start alike", |n| {
        format!("<a>{}</a>", numbered(n, |n| format!("<{}{n:06}/>", "e".repeat(40))))
    }),
    ("a long name", |n| format!("<{0}></{0}>", fill("é", n / 2))),
    ("blanks in a tag", |n| format!("<a{0}k{0}={0}''{0}></a{0}>", fill(" ", n / 5))),
    ("a long reference", |n| format!("<a>&#{}65;</a>", fill("0", n))),
    ("references in one value", |n| {
        with_dtd("<!ENTITY e 'x'>", &format!("<e v='{}'/>", fill("&e;&#65; ", n)))
    }),
    ("line ends before entities", |n| {
        with_dtd("<!ENTITY e ''>", &(fill("\r", n / 2) + &fill("\r&e;", n / 2)))
    }),
    ("a chain of entities", |n| {
        let chain = numbered(n, |n| format!("<!ENTITY e{} '&e{n};'>", n + 1));
        with_dtd(
            &format!("<!ENTITY e0 ''>{chain}"),
            &format!("<e v='&e{0};'>&e{0};</e>", chain.matches('<').count()),
        )
    }),
    ("parameter entities", |n| {
        with_dtd(&numbered(n, |n| format!("<!ENTITY % p{n} '<!ENTITY e{n} \"\">'>%p{n};")), "")
    }),
    ("defaults and tokens", |n| {
        with_dtd(
            &numbered(n / 2, |n| format!("<!ATTLIST e{n} k ID ' x '>")),
            &numbered(n / 2, |n| format!("<e{}/><e0 k=' y'/>", n % 99)),
        )
    }),
];

/// What `work` takes at the sizes `n` and `10 * n`. Tables that double, and a change of reader, can make the
/// factor of the bytes 30; quadratic work makes it 100.
#[track_caller]
fn assert_linear((name, shape): Shape, n: usize, work: impl Fn(&[u8])) -> [Usage; 2] {
    assert_tenfold(name, [shape(n), shape(10 * n)], work)
}

#[track_caller]
fn assert_tenfold(name: &str, documents: [String; 2], work: impl Fn(&[u8])) -> [Usage; 2] {
    // The larger may be left to the general reader, which takes a few steps more for each byte.
    let slack = 6 * documents[1].len() as u64;
    let [(few, small), (many, large)] =
        documents.map(|xml| measure(|| count_steps(|| work(xml.as_bytes())).1));
    assert!(large.total <= 30 * small.total, "{name}: {small:?}, then {large:?}");
    assert!(few > 0 && many <= 12 * few + slack, "{name}: {few} steps, then {many}");
    [small, large]
}

fn read_all(reader: impl Read) {
    Records::new(reader, "r").for_each(|record| drop(record.unwrap()));
}

#[test]
fn both_readers_are_linear() {
    for shape in SURROUNDINGS.into_iter().chain(CONTEXTS).chain(SEARCHES) {
        for fast in [true, false] {
            assert_linear(shape, 10_000, |xml| drop(ParseOptions::new().fast_path(fast).parse(xml).unwrap()));
        }
    }
}

#[test]
fn a_stream_takes_constant_memory() {
    for shape in SURROUNDINGS {
        let [small, large] = assert_linear(shape, 200_000, |xml| read_all(xml));
        assert!(large.peak <= 2 * small.peak, "{}: {small:?}, then {large:?}", shape.0);
    }
}

#[test]
fn a_plan_takes_constant_memory() {
    for (name, shape) in &SURROUNDINGS[..4] {
        for declaration in ["", "<?xml version='1.0' encoding='latin1'?>"] {
            let xml = declaration.to_owned() + &shape(1_000_000);
            let (_, usage) = measure(|| RecordRange::plan(xml.as_bytes(), "r", 1 << 20).unwrap());
            assert!(usage.peak < 600_000, "{name}: {usage:?}");
        }
    }
}

#[test]
fn a_large_context_is_not_parsed_for_each_short_read() {
    for shape in CONTEXTS {
        let [_, large] = assert_linear(shape, 20_000, |xml| read_all(Reads(xml, 100)));
        assert!(large.total < 200 << 20, "{}: {large:?}", shape.0);
    }
}

#[test]
fn kept_records_take_linear_memory() {
    let keep = |xml: &[u8], size| Records::new(Reads(xml, size), "r").collect::<Vec<_>>();
    let [small, _] = assert_linear(("a wide root", wide_root), 100_000, |xml| {
        assert_limit(keep(xml, usize::MAX).last().unwrap().as_ref().unwrap_err(), "max_context");
    });
    assert!(small.peak < 50 << 20, "{small:?}");
    let [_, large] = assert_linear(SURROUNDINGS[0], 3200, |xml| drop(keep(xml, 10)));
    assert!(large.peak < 1000 * 8000, "{large:?}");
}

#[test]
fn endless_markup_is_refused_after_few_bytes() {
    let starts = ["<!DOCTYPE a [<!--", "<?xml ", "<a v='", "<a><", "<a></a", "<a><?", "<a>&", "<a><r>"];
    for start in starts {
        let filler = if start == "<?xml " { b' ' } else { b'x' };
        let mut input = start.as_bytes().chain(io::repeat(filler)).take(u64::MAX);
        let options = ParseOptions::untrusted().max_size(10_000).max_context(10_000);
        let error = options.records(&mut input, "r").next().unwrap().unwrap_err();
        assert_limit(&error, if start == "<a><r>" { "max_size" } else { "max_context" });
        assert!(u64::MAX - input.limit() < 3 << 20, "{start}");
    }
}

#[test]
fn an_untrusted_megabyte_takes_little_memory() {
    for (name, shape) in CONTEXTS {
        let xml = shape(1 << 20);
        let (result, usage) = measure(|| ParseOptions::untrusted().parse(&xml).map(drop));
        assert!(result.is_ok() || result.is_err_and(|error| error.kind() == ErrorKind::Limit), "{name}");
        println!("{name}: {usage:?}");
        assert!(usage.peak < 64 << 20, "{name}: {usage:?}");
    }
}

#[test]
fn repair_is_linear() {
    let slips = ["&", "&a", "&#", "&x;", "\u{1}", "<p:e q:k='&'/>", "<!--\0-->", "&#xD83D;"];
    for slip in slips {
        let documents = [10_000, 100_000].map(|n| format!("<a>{}</a>{}", fill(slip, n), fill("\0 ", n)));
        assert_tenfold(slip, documents, |xml| {
            assert!(ParseOptions::new().repair(true).parse(xml).unwrap().repairs().count() > 0);
        });
    }
}

#[test]
fn damage_and_joined_documents_take_linear_work() {
    let shapes: [Shape; 7] = [
        ("bad records", |n| format!("<a>{}</a>", fill("<r>&</r><r/>", n))),
        ("no end tags", |n| format!("<a>{}</a>", fill("<r><b>x", n))),
        ("wrong end tags", |n| format!("<a>{}</a>", fill("<r>some text</x>", n))),
        ("stray end tags", |n| format!("{}{}", fill("<a>", n / 2), fill("</x>", n / 2))),
        ("a large DTD", |n| {
            with_dtd(&numbered(n / 2, |n| format!("<!ENTITY e{n} ''>")), &fill("<r>&</r>", n / 2))
        }),
        ("documents", |n| fill("<?xml version='1.0'?><r>some text</r>", n)),
        ("after a comment", |n| {
            format!("<!--{}-->{}", fill("><?xml ", n / 2), fill("<!DOCTYPE r><r/>", n / 2))
        }),
    ];
    let limits = ParseOptions::new().max_context(200_000);
    let options = RecordOptions::new().select("r").resume(true).several_documents(true).parse_options(limits);
    for shape in shapes {
        assert_linear(shape, 6000, |xml| assert!(options.read(xml).count() > 0));
    }
}
