use super::{FileKind, broken, try_load};

#[test]
fn a_sample_allows_its_own_paths_only() {
    let text = "<shop xmlns:t='urn:t'><item id='1'><name>a</name></item><item><t:tax/></item><owner><name><first/></name></owner></shop>";
    let sample = try_load(FileKind::Sample, &[("a.xml", text)]).unwrap();
    sample.accepts(&["/shop/item[@id][t:tax]/name/text()", "name/first", "@id"]);
    sample.refuses(&[
        ("//item/nme", "`item` has no child `nme`; did you mean `name`?"),
        ("//item/name/first", "the sample may just lack this path"),
        ("//owner/name/text()", "`name` has no text"),
        ("/item", "`item` is not a child of the document node, but `/shop/item` is"),
        ("//tax", "`tax` is in namespace `urn:t`"),
    ]);
    assert!(sample.nests("item"), "a sample proves nothing about nesting");
}

#[test]
fn encodings_are_those_of_real_files() {
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| "\u{feff}<цена/>".encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let koi8 = b"<?xml version='1.0' encoding='KOI8-R'?><\xc3\xc5\xce\xc1/>".to_vec();
    let cp932 = b"<?xml version='1.0' encoding='cp932'?><\x84\x88\x84\x75\x84\x7e\x84\x70/>".to_vec();
    for bytes in [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), koi8, cp932, "\u{feff}<цена/>".into()]
    {
        try_load(FileKind::Sample, &[("a.xml", bytes)]).unwrap().accepts(&["/цена"]);
    }
    let message = try_load(FileKind::Sample, &[("a.xml", b"<a>\n\xff</a>")]).err().unwrap();
    assert!(message.ends_with("line 2 is not valid UTF-8"), "{message}");
}

#[test]
fn a_doctype_supplies_entities_and_defaults() {
    let text = r#"<!DOCTYPE a SYSTEM "a.dtd" [
        <!ENTITY ns "urn:&#116;"> <!ENTITY part "<b x='>'>&local;</b>"> <!ATTLIST b kind CDATA "plain"> <!-- ]> -->
    ]><a xmlns="&ns;">&part;</a>"#;
    let sample = try_load(FileKind::Sample, &[("a.xml", text), ("a.dtd", "<!ENTITY local '<c/>'>")]).unwrap();
    sample.accepts(&["/t:a/t:b[@x][@kind]/t:c"]);
    assert_eq!(sample.files().len(), 2);

    for doctype in ["SYSTEM 'gone.dtd'", "PUBLIC '-//T//A' 'https://example.invalid/a.dtd'"] {
        let text = format!("<!DOCTYPE a {doctype}><a b='&eacute;'>&nbsp;</a>");
        try_load(FileKind::Sample, &[("a.xml", text)]).unwrap().accepts(&["/a[@b]/text()"]);
    }
}

#[test]
fn a_deep_sample_needs_no_deep_stack() {
    let text = "<a>".repeat(50_000) + "<b/>" + &"</a>".repeat(50_000);
    try_load(FileKind::Sample, &[("a.xml", text)]).unwrap().accepts(&["//a/b"]);
}

#[test]
fn a_broken_sample_is_reported_with_its_line() {
    let cases = [
        ("<a>\n</b>", "expected `</a>`"),
        ("<a>\n<b>", "`<b>` is never closed"),
        ("<a/>\n<b/>", "second root"),
        ("\n", "no root element"),
        ("<a>\n<p:b/></a>", "the prefix of `p:b` is not declared"),
        ("<a>\n<b c=d/></a>", "broken attribute"),
        ("<a>\n&gone;</a>", "`&gone;` is not declared"),
        ("<!DOCTYPE a [<!ENTITY e '&e;'>]>\n<a>&e;</a>", "refers to itself"),
    ];
    for (text, cause) in cases {
        broken(FileKind::Sample, &[("a.xml", text)], cause, "a.xml, line 2");
    }
}
