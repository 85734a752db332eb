//! What is refused, and in which words.

use twig_runtime::ErrorKind::{Entity, Io, Namespace, Syntax, Truncated};
use twig_runtime::{Document, Error};

use crate::{assert_says, read, refusal};

#[test]
fn errors_give_the_place_and_the_cause() {
    let cases = [
        ("", Truncated, (1, 1), "the input is empty"),
        ("<!-- c -->", Truncated, (1, 11), "no root element"),
        ("<a>\n <b>x", Truncated, (2, 6), "`<b>` unclosed (opened at line 2, column 2)"),
        ("<a>R & D</a>", Syntax, (1, 6), "`&amp;`"),
        ("<a href='?x=1&y=2'/>", Syntax, (1, 14), "bare `&`"),
        ("<a>1 < 2</a>", Syntax, (1, 7), "`&lt;`"),
        ("<a b='<'/>", Syntax, (1, 7), "`&lt;`"),
        ("<a b=1/>", Syntax, (1, 6), "in quotes"),
        ("<a checked/>", Syntax, (1, 11), "a value for the attribute `checked`"),
        ("<a b='1'c='2'/>", Syntax, (1, 9), "expected a space"),
        ("<a b='1' b='2'/>", Syntax, (1, 10), "`b` is given twice"),
        ("<a><b></a>", Syntax, (1, 7), "`</a>` does not match `<b>` (opened at line 1, column 4)"),
        ("<a/>\r<a/>", Syntax, (2, 1), "a second root element"),
        ("<a/>x", Syntax, (1, 5), "text after the root element"),
        ("<a>]]></a>", Syntax, (1, 4), "`]]&gt;`"),
        ("<a>é\u{1}</a>", Syntax, (1, 5), "U+0001"),
        ("<a>&#0;</a>", Syntax, (1, 4), "`&#0;`"),
        ("<a><!-- -- --></a>", Syntax, (1, 9), "`--`"),
        ("<!-- --><?xml version='1.0'?><a/>", Syntax, (1, 9), "very start"),
        ("<!doctype html><html>", Syntax, (1, 1), "HTML"),
        (" {\"a\": 1}", Syntax, (1, 2), "JSON"),
        ("<a><p:b/></a>", Namespace, (1, 5), "prefix `p` of `p:b` is not declared"),
        ("<a xmlns:p='u' xmlns:q='u' p:b='' q:b=''/>", Namespace, (1, 35), "given twice"),
        ("<a xmlns:p=''/>", Namespace, (1, 4), "empty namespace"),
        ("<a:b:c/>", Namespace, (1, 2), "`a:b:c`"),
        ("<a>&nbsp;</a>", Entity, (1, 4), "`&nbsp;` is not declared; pass the text of the DTD"),
        ("<!DOCTYPE a [<!ENTITY e SYSTEM 'e.xml'>]>\n<a>&e;</a>", Entity, (2, 4), "in another file"),
        (
            "<!DOCTYPE a [<!ENTITY e '&f;'><!ENTITY f '&e;'>]>\n<a b='&e;'/>",
            Entity,
            (2, 7),
            "refers to itself",
        ),
        ("<!DOCTYPE a [<!ENTITY % e '&#37;e;'>\n%e;]><a/>", Entity, (2, 1), "refers to itself"),
        (
            "<!DOCTYPE a [<!ENTITY e '<b>'>]>\n<a>&e;</b></a>",
            Syntax,
            (2, 4),
            "in the entity `&e;`: `<b>` is not",
        ),
        ("<!DOCTYPE a [<!ENTITY e '</a><a>'>]>\n<a>&e;</a>", Syntax, (2, 4), "has no start tag"),
        ("<!DOCTYPE a [<!ENTITY e '5%'>]><a/>", Syntax, (1, 27), "`&#37;`"),
        ("<!DOCTYPE a [<!ELEMENT a (b,c|d)>]><a/>", Syntax, (1, 30), "cannot mix"),
    ];
    for (xml, kind, position, words) in cases {
        let error = refusal(xml);
        assert_eq!((error.kind(), (error.line(), error.column())), (kind, position), "{xml}: {error}");
        assert!(error.to_string().starts_with(&format!("line {}, column {}: ", position.0, position.1)));
        assert_says(&error, words);
    }
    assert_says(&refusal(b"\x1F\x8B\x08\0"), "gzip");
}

#[test]
fn a_document_cut_anywhere_is_truncated() {
    let xml = "<?xml version='1.0' encoding='UTF-8' standalone='no'?><!-- c --><?xml-style p?>
        <!DOCTYPE p:a PUBLIC 'p' 's' [<!ELEMENT a (b,(c|d)*)+><!ELEMENT b (#PCDATA|c)*><!NOTATION n PUBLIC 'n'>
        <!ATTLIST b i IDREFS #IMPLIED j ENTITIES #FIXED 'x' k NOTATION (n) 'n' l NMTOKENS #REQUIRED><!-- c -->
        <!ENTITY e 'x'><!ENTITY u SYSTEM 'u' NDATA n><!ENTITY % p ''>%p;]>
        <p:a xmlns:p='u' p:b = \"&e;\">é😀&e;&#xE9;<![CDATA[x]]><!-- c --><?p q?><b/></p:a >";
    read(xml);
    for len in 0..xml.len() {
        let error = refusal(&xml.as_bytes()[..len]);
        assert_eq!(error.kind(), Truncated, "at {len}: {error}");
    }
}

#[test]
fn open_reads_all_parts_of_a_large_file() {
    let xml = format!("<r>{}<last/></r>", "0123456789 ".repeat(900_000));
    let path = std::env::temp_dir().join(format!("twig-large-{}.xml", std::process::id()));
    std::fs::write(&path, &xml).unwrap();
    let document = Document::open(&path);
    std::fs::remove_file(&path).unwrap();
    assert!(document.unwrap().root().source() == xml);
}

#[test]
fn open_names_the_path() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"));
    let error = Document::open(folder.join("missing.xml")).unwrap_err();
    assert_eq!((error.kind(), error.line()), (Io, 0));
    assert_says(&error, "missing.xml: ");

    std::fs::write(folder.join("broken.xml"), "<a>&</a>").unwrap();
    assert_says(&Document::open(folder.join("broken.xml")).unwrap_err(), "broken.xml: line 1, column 4");
}

#[test]
fn an_error_is_one_word_and_its_message_is_short() {
    assert_eq!(size_of::<Error>(), size_of::<usize>());
    let boxed: Box<dyn std::error::Error + Send + Sync> =
        refusal(format!("<{}>", "n".repeat(100_000))).into();
    assert!(boxed.to_string().len() < 300);
}

#[test]
fn markup_that_is_cut_off_or_misplaced_is_named() {
    assert_says(&refusal("<a>&am"), "the text ends inside a reference");
    assert_says(&refusal("<a><![CDATA[x]]"), "the text ends inside a CDATA section");
    assert_says(&refusal("<a><!DOCTYPE a></a>"), "a DOCTYPE can only stand before the root element");
}
