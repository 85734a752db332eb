//! `several_documents`.

use fastrand::Rng;
use twig_runtime::{ErrorKind, ParseOptions, RecordOptions, Records};

use crate::ways::{all_ways, all_ways_with, outline, read_all};
use crate::{assert_limit, assert_says, refusal, utf16};

fn several(name: &str) -> RecordOptions {
    RecordOptions::new().select(name).several_documents(true)
}

#[test]
fn a_log_has_no_root() {
    let xml = "<e>1</e>\n<!-- c --><x><e/></x>\n<e>3</e><e/>\n";
    assert_eq!(read_all(&several("e"), xml), ["<e>1</e>", "<x><e/></x>", "<e>3</e>", "<e/>"]);
    assert_eq!(read_all(&several("/e"), xml).len(), 3);
    assert_eq!(read_all(&RecordOptions::new().several_documents(true), xml)[1], "<x><e/></x>");
    assert!(all_ways(&several("e"), xml)[2].as_ref().unwrap().starts_with("3:1 "));
    assert_says(
        all_ways(&several("x"), "<e n='1'/><e>2</e>")[0].as_ref().unwrap_err(),
        "no element is named `x`",
    );
    for empty in ["<all n='0'/>", "", "\n", "<!-- c -->", "<all/><all></all>"] {
        assert!(all_ways(&several("e"), empty).is_empty());
    }
    assert_says(
        all_ways(&several("e"), "<a><b/></a>")[0].as_ref().unwrap_err(),
        "the first names are `a`, `b`",
    );
}

#[test]
fn each_document_has_its_own_prolog() {
    let xml = [
        &b"<?xml version='1.0' encoding='latin1'?><!DOCTYPE p [<!ENTITY e '\xE9'><!ATTLIST p v CDATA '1'>]><p>&e;</p>"[..],
        b"<p>\xE9</p>\n",
        "\u{FEFF}<?xml version='1.0'?><p><![CDATA[<?xml version='1.0' encoding='koi8-r'?>é]]></p>".as_bytes(),
        b"<!DOCTYPE p [<!ENTITY e 'x'>]><p>&e;</p><?xml version='1.0' encoding='koi8-r'?><p>\xD1</p>\n<p>&e;</p>",
    ];
    let rows = read_all(&several("p"), xml.concat());
    assert_eq!(rows[..2], ["<p v=\"1\">é</p>", "<p>é</p>"]);
    assert!(rows[2].ends_with("é]]></p>"));
    assert_eq!(rows[3..], ["<p>x</p>", "<p>я</p>", "!3!"]);

    let wide = utf16(&"\u{FEFF}<?xml version='1.0' encoding='UTF-16'?><p>é</p>".repeat(3), u16::to_le_bytes);
    assert_eq!(read_all(&several("p"), wide), ["<p>é</p>"; 3]);
}

#[test]
fn what_is_no_document_is_refused() {
    let cases = [
        ("<e/>\njunk<e/>", "text outside the root elements"),
        ("<e/>\n&amp;<e/>", "text outside the root elements"),
        ("<e/>\n<![CDATA[]]><e/>", "text outside the root elements"),
        ("<e/>\n</_><_><e/>", "an end tag with no start tag"),
        ("<e/>\n</e><e/>", "an end tag with no start tag"),
        ("<e/>\n<e>", "leaving `<e>` unclosed"),
        ("<e/>\n<?xml version='1.0'?>", "no root element"),
        ("<e/>\n<?xml version='1.0' encoding='x'?><e/>", "\"x\" is not supported"),
    ];
    for (xml, words) in cases {
        let results = all_ways(&several("e"), xml);
        assert_eq!(outline(&results), ["<e/>", "!2!"], "{xml}");
        assert_says(results[1].as_ref().unwrap_err(), words);
    }
    let cut = all_ways(&several("e"), "<e/><!-- c").remove(1).unwrap_err();
    assert!(cut.kind() == ErrorKind::Truncated && !cut.to_string().contains("<_>"), "{cut}");
    let shallow = ParseOptions::new().max_depth(2);
    let results =
        all_ways_with(&several("e"), &shallow, b"<e><a/></e><e><a><b/></a></e>", &mut Rng::with_seed(1));
    assert_limit(results[1].as_ref().unwrap_err(), "the limit of 2;");
}

#[test]
fn without_the_option_the_error_names_it() {
    for xml in ["<e/><e/>", "<e/>\n<?xml version='1.0'?><e/>", "<e/><!DOCTYPE e><e/>", "<e/>\u{FEFF}<e/>"] {
        assert_says(&refusal(xml), "`RecordOptions::several_documents`");
        assert_says(&Records::new(xml.as_bytes(), "e").last().unwrap().unwrap_err(), "several_documents");
        let resumed = all_ways(&RecordOptions::new().select("e").resume(true), xml);
        assert_says(resumed[1].as_ref().unwrap_err(), "several_documents");
    }
}

#[test]
fn with_resume_a_document_that_is_cut_off_spares_the_next() {
    let options = several("e").resume(true);
    let head = "\n<?xml version='1.0'?>";
    for cut in ["<e><a>te", "<e k='", "<all>", "<all><e>", "", "<!DOCTYPE e []>"] {
        let xml = format!("<e>1</e>{head}{cut}{head}<e>2</e>");
        let rows = read_all(&options, &xml);
        assert!(rows.len() == 3 && rows[2] == "<e>2</e>" && !rows[1].ends_with('!'), "{xml}: {rows:?}");
    }
    assert_eq!(read_all(&options, "<e>1\n<e>2</e>\njunk <e>3</e>"), ["!1", "<e>2</e>", "!3", "<e>3</e>"]);
}
