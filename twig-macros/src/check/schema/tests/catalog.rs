use super::xsd::{root, xsd};
use super::{FileKind, folder_of, open};

fn catalog(entries: &str) -> String {
    let doctype =
        "<!DOCTYPE catalog PUBLIC '-//OASIS//DTD XML Catalogs V1.1//EN' 'https://example.invalid/c.dtd'>";
    format!("{doctype}<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entries}</catalog>")
}

#[test]
fn every_kind_of_entry_finds_a_module() {
    let entries = [
        "<public publicId='-//T//ELEMENTS\n  B//EN' uri='../lib/b.mod'/>",
        "<system systemId='https://example.invalid/x/b.mod' uri='../lib/b.mod'/>",
        "<rewriteSystem systemIdStartString='https://' rewritePrefix='no/'/>
         <rewriteSystem systemIdStartString='https://example.invalid/x/' rewritePrefix='../lib/'/>",
        "<group xml:base='../lib/'><systemSuffix systemIdSuffix='/b.mod' uri='b.mod'/></group>",
        "<group xml:base='.'><systemSuffix systemIdSuffix='/b.mod' uri='../lib/b.mod'/></group>",
        "<group xml:base='..'><systemSuffix systemIdSuffix='/b.mod' uri='lib/b.mod#all'/></group>",
        "<group xml:base='gone/'><systemSuffix systemIdSuffix='/b.mod' uri='../../lib/b.mod'/></group>",
        "<rewriteSystem systemIdStartString='https://example.invalid/x/' rewritePrefix='../lib/gone/..'/>",
        "<rewriteSystem xml:base='../lib/' systemIdStartString='https://example.invalid/x/' rewritePrefix='.'/>",
        "<delegatePublic publicIdStartString='-//T//' catalog='../lib/next.xml'/>",
        "<nextCatalog catalog='gone.xml'/><nextCatalog catalog='main.xml'/><nextCatalog catalog='../lib/next.xml'/>",
    ];
    for entries in entries {
        let folder = folder_of(&[
            (
                "a.dtd",
                "<!ELEMENT a (b)><!ENTITY % b PUBLIC '-//T//ELEMENTS B//EN' 'https://example.invalid/x/b.mod'>%b;",
            ),
            ("lib/b.mod", "<!ELEMENT b EMPTY>"),
            ("lib/next.xml", &catalog("<public publicId='-//T//ELEMENTS B//EN' uri='b.mod'/>")),
            ("etc/main.xml", &catalog(entries)),
        ]);
        let schema = open(folder.path(), FileKind::Schema, &["a.dtd"], &["etc/main.xml"]).unwrap();
        schema.refuses(&[("/a/b/*", "`b` has no child")]);
        assert_eq!(schema.files().len(), 3 + usize::from(entries.contains("next.xml")), "{entries}");
        assert!(
            open(folder.path(), FileKind::Schema, &["a.dtd"], &[]).err().unwrap().contains("`#[catalog]`")
        );
    }
}

#[test]
fn an_import_is_found_by_its_location_or_its_namespace() {
    for name in ["https://example.invalid/u.xsd", "urn:u"] {
        let import = "<import namespace='urn:u' schemaLocation='https://example.invalid/u.xsd'/>";
        let folder = folder_of(&[
            (
                "a.xsd",
                xsd(
                    "targetNamespace='urn:t'",
                    &format!("{import}{}", root("<all><element ref='u:far'/></all>")),
                ),
            ),
            ("u.xsd", xsd("targetNamespace='urn:u'", "<element name='far' type='int'/>")),
            (
                "c.xml",
                catalog(&format!(
                    "<uri name='{name}' uri='u.xsd'/><uri name='https://example.invalid/a' uri='a.xsd'/>"
                )),
            ),
        ]);
        let schema =
            open(folder.path(), FileKind::Schema, &["https://example.invalid/a"], &["c.xml"]).unwrap();
        schema.refuses(&[("/t:r/u:far/x", "`far` has no child")]);
    }
}

#[test]
fn an_include_is_resolved_against_its_base() {
    let part = xsd("", "<element name='far' type='int'/>");
    let listed = catalog("<uri name='https://example.invalid/lib/b.xsd' uri='lib/b.xsd'/>");
    let folder = folder_of(&[("lib/b.xsd", &part), ("c.xml", &listed)]);
    let url =
        format!("FILE://localhost/{}/lib/b.xsd", folder.path().display().to_string().trim_start_matches('/'));
    let cases = [
        (".", "lib/", "b.xsd"),
        ("lib/gone/", "..", "b.xsd"),
        ("https://example.invalid/x/a.xsd", "../lib/", "b.xsd"),
        ("https://example.invalid/", "", "lib/b.xsd"),
        ("https://example.invalid/other/", "", "lib/b.xsd"),
        ("", "", &url),
    ];
    for (at, (outer, inner, location)) in cases.into_iter().enumerate() {
        let include = format!("<include xml:base='{inner}' schemaLocation='{location}'/>");
        let name = format!("{at}.xsd");
        std::fs::write(folder.path().join(&name), xsd(&format!("xml:base='{outer}'"), &include)).unwrap();
        open(folder.path(), FileKind::Schema, &[&name], &["c.xml"]).unwrap().accepts(&["/far"]);
    }
}

#[test]
fn a_broken_catalog_is_reported_with_its_line() {
    for (text, cause) in [
        ("\n<catalog/>".to_owned(), "not `catalog` in namespace"),
        (catalog("\n<uri/>"), "needs `name` and `uri`"),
    ] {
        let folder = folder_of(&[("a.dtd", "<!ELEMENT a EMPTY>"), ("c.xml", &text)]);
        let message = open(folder.path(), FileKind::Schema, &["a.dtd"], &["c.xml"]).err().unwrap();
        assert!(message.contains(cause) && message.ends_with("c.xml, line 2"), "{message}");
    }
}
