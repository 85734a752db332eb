//! Limits, and large shapes below them. Quadratic work or recursion would not get through these.

use twig_runtime::{Document, ParseOptions};

use crate::{assert_limit, assert_says, refusal};

const MANY: usize = 100_000;

fn general(xml: &str) -> Document<'_> {
    ParseOptions::new().fast_path(false).parse(xml).unwrap()
}

fn many(piece: impl Fn(usize) -> String) -> String {
    (0..MANY).map(piece).collect()
}

#[test]
fn limits_are_exact_and_name_their_option() {
    let xml = "<a><b><c/></b></a>";
    assert!(ParseOptions::new().max_depth(3).max_size(xml.len()).parse(xml).is_ok());
    assert_limit(&ParseOptions::new().max_depth(2).parse(xml).unwrap_err(), "max_depth");
    assert_limit(&ParseOptions::new().max_size(xml.len() - 1).parse(xml).unwrap_err(), "max_size");

    let xml = "<!DOCTYPE a [<!ENTITY e '1234'>]><a>&e;&e;</a>";
    assert!(ParseOptions::new().max_expansion(40).parse(xml).is_ok());
    assert_limit(&ParseOptions::new().max_expansion(39).parse(xml).unwrap_err(), "max_expansion");
}

#[test]
fn expansion_is_bounded_in_every_form() {
    let tower = |percent: &str, sigil: &str| -> String {
        let level =
            |n: usize| format!("<!ENTITY {percent} e{n} '{}'>", format!("{sigil}e{};", n - 1).repeat(10));
        format!("<!ENTITY {percent} e0 ''>{}", (1..=9).map(level).collect::<String>())
    };
    let (long, options) = ("x".repeat(10_000), ParseOptions::new().max_expansion(100_000));
    for (subset, root) in [
        (tower("", "&"), "<a>&e9;</a>".to_owned()),
        (tower("", "&"), "<a b='&e9;'/>".to_owned()),
        (tower("", "&") + "<!ATTLIST a b CDATA '&e9;'>", "<a/>".to_owned()),
        (tower("%", "&#37;") + "%e9;", "<a/>".to_owned()),
        (format!("<!ATTLIST b c CDATA '{long}'>"), format!("<a>{}</a>", "<b/>".repeat(11))),
    ] {
        assert_limit(&options.parse(format!("<!DOCTYPE a [{subset}]>{root}")).unwrap_err(), "max_expansion");
    }
    let by_default = refusal(format!("<!DOCTYPE a [<!ENTITY e '{long}'>]><a>{}</a>", "&e;".repeat(MANY)));
    assert_limit(&by_default, "max_expansion");
}

#[test]
fn untrusted_has_the_stated_limits() {
    let options = ParseOptions::untrusted();
    let nested = |depth| "<a>".repeat(depth) + &"</a>".repeat(depth);
    assert!(options.parse(nested(64)).is_ok());
    assert_limit(&options.parse(nested(65)).unwrap_err(), "max_depth");
    assert_limit(&options.parse(vec![b' '; (16 << 20) + 1]).unwrap_err(), "max_size");

    let uses =
        |c: &str, n| format!("<!DOCTYPE a [<!ENTITY e '{}'>]><a>{}</a>", c.repeat(1000), "&e;".repeat(n));
    assert!(options.parse(uses("x", 65)).is_ok());
    assert_limit(&options.parse(uses("x", 66)).unwrap_err(), "max_expansion");
    // Each of these is four bytes in the expanded text.
    assert_limit(&options.parse(uses(">", 17)).unwrap_err(), "max_expansion");
    assert!(options.max_expansion(1 << 20).parse(uses("x", 66)).is_ok());
}

#[test]
fn a_file_beyond_the_address_space_is_refused_unread() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("sparse.xml");
    let gibibytes = if usize::BITS > 32 { 5 } else { 3 };
    std::fs::File::create(&path).unwrap().set_len(gibibytes << 30).unwrap();
    let error = Document::open(&path).unwrap_err();
    std::fs::remove_file(path).unwrap();
    assert_limit(&error, "`Records`");
}

#[test]
fn nothing_recurses() {
    assert_eq!(general(&format!("{}x{}", "<a>".repeat(MANY), "</a>".repeat(MANY))).root().text(), "x");

    let (chain, model) =
        (many(|n| format!("<!ENTITY e{} '&e{n};'>", n + 1)), "(".repeat(MANY) + "a" + &")".repeat(MANY));
    let xml =
        format!("<!DOCTYPE a [<!ELEMENT a {model}><!ENTITY e0 'x'>{chain}]><a b='&e{MANY};'>&e{MANY};</a>");
    assert_eq!(crate::show(general(&xml).root()), "a[b=x]\"x\"");
}

#[test]
fn many_attributes_names_and_bindings_are_read() {
    let attributes = many(|n| format!(" xmlns:p{n}='u{n}' p{n}:a='{n}'"));
    let xml = format!("<a{attributes}>{}</a>", many(|n| format!("<p{n}:e{n} b=''/>")));
    let doc = general(&xml);
    assert_eq!(doc.root().attributes().count(), MANY);
    let last = doc.root().children().last().unwrap();
    assert_eq!((last.namespace(), last.local_name()), (Some("u99999"), "e99999"));

    let few = (0..100).map(|n| format!(" a{n}=''")).collect::<String>();
    assert_says(&refusal(format!("<a{few} a70=''/>")), "`a70` is given twice");
}

#[test]
fn a_long_name_or_namespace_is_refused_under_its_limit() {
    let long = "n".repeat(1025);
    for xml in [format!("<{long}/>"), format!("<r {long}=''/>"), format!("<r xmlns='{long}'/>")] {
        crate::assert_limit(&ParseOptions::untrusted().parse(&xml).unwrap_err(), "max_name");
        assert!(
            ParseOptions::untrusted().max_name(1025).parse(&xml).is_ok() && Document::parse(&xml).is_ok()
        );
    }
}
