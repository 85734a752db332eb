//! `to_xml` and `lookup_namespace`.

use fastrand::Rng;
use twig_runtime::{Document, twig};

use crate::show;
use crate::streams::file;
use crate::ways::seeds;

#[test]
fn any_element_parses_back_to_the_same_tree() {
    for seed in seeds() {
        let bytes = file(&mut Rng::with_seed(seed));
        let doc = Document::parse(&bytes).unwrap();
        for element in twig!("//*").run(&doc) {
            let copy = Document::parse(element.to_xml()).unwrap();
            assert_eq!(show(copy.root()), show(element), "seed {seed}");
            for prefix in ["", "p", "q"] {
                assert_eq!(copy.root().lookup_namespace(prefix), element.lookup_namespace(prefix));
            }
            if element.source().starts_with("<p:") {
                assert_eq!(element.lookup_namespace("p"), element.namespace(), "seed {seed}");
            }
        }
    }
}

#[test]
fn a_payload_takes_the_envelopes_prefixes() {
    let xml = "<s:E xmlns:s='s' xmlns:t='t&amp;\"' xmlns='d'><x xmlns:u='u'>xmlns:v='v'</x>\
               <s:B xmlns=''><p xmlns:s='own' k='t:C'/></s:B></s:E>";
    let doc = Document::parse(xml).unwrap();
    let payload = twig!("//p").run(&doc).next().unwrap();
    assert_eq!(payload.to_xml(), "<p xmlns:t=\"t&amp;&#34;\" xmlns:s='own' k='t:C'/>");
    let kind = payload.attributes().next().unwrap();
    let found = ["t", "s", "", "u", "v", "xml"].map(|prefix| kind.lookup_namespace(prefix));
    assert_eq!(
        found,
        [Some("t&\""), Some("own"), None, None, None, Some("http://www.w3.org/XML/1998/namespace")]
    );
    let text = twig!("//text()").run(&doc).next().unwrap();
    assert_eq!((text.lookup_namespace("u"), text.lookup_namespace("")), (Some("u"), Some("d")));
}

#[test]
fn text_stays_text() {
    let xml = "<!DOCTYPE a [<!ENTITY e ']]'><!ENTITY f '&#38;#60;b/>&#13;'>]><a k='&lt;\"&#10;'>&e;>&f;<![CDATA[<c/>&]]></a>";
    let doc = Document::parse(xml).unwrap();
    assert_eq!(show(Document::parse(doc.root().to_xml()).unwrap().root()), "a[k=<\"\n]\"]]><b/>\r<c/>&\"");
    for node in twig!("/a/text() | /a/@k").run(&doc) {
        let placed = Document::parse(format!("<x k='{0}' v=\"{0}\">{0}</x>", node.to_xml())).unwrap();
        assert_eq!(show(placed.root()), format!("x[k={0}][v={0}]\"{0}\"", node.text()));
    }
}
