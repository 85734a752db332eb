//! Saving and loading.

mod forgeries;
mod refusals;
mod replacing;

use std::path::{Path, PathBuf};
use std::{env, fs, process};

use crate::document::Document;
use crate::error::Error;
use crate::read::ParseOptions;
use crate::records::Records;
use crate::twig;

const ORDERS: &str = include_str!("orders.xml");

/// A folder for one test.
struct Folder(PathBuf);

impl Folder {
    fn new(test: &str) -> Self {
        let path = env::temp_dir().join(format!("twig-{test}-{}", process::id()));
        fs::create_dir_all(&path).unwrap();
        Folder(path)
    }

    fn file(&self) -> PathBuf {
        self.0.join("saved.twig")
    }

    fn load(&self, bytes: &[u8]) -> Result<Document<'static>, Error> {
        fs::write(self.file(), bytes).unwrap();
        Document::load(self.file())
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        fs::remove_dir_all(&self.0).unwrap();
    }
}

#[expect(unsafe_code, reason = "it is what is tested")]
fn load_mapped(path: &Path) -> Result<Document<'static>, Error> {
    // SAFETY: no test maps a forged file, or writes to a file that it has mapped.
    unsafe { Document::load_mapped(path) }
}

fn saved(document: &Document<'_>) -> Vec<u8> {
    let mut bytes = Vec::new();
    document.write_to(&mut bytes).unwrap();
    bytes
}

/// All that a user can learn of each node.
fn describe(document: &Document<'_>) -> Vec<String> {
    let describe = |node: crate::document::node::Node<'_>| {
        let name = (node.kind(), node.namespace(), node.local_name());
        let place = (node.label(), node.parent().map(|parent| parent.label()), node.line(), node.column());
        format!("{name:?} {place:?} {:?} {:?}", node.text(), node.source())
    };
    twig!("//* | //@* | //text()").run(document).map(describe).collect()
}

fn assert_survives(document: &Document<'_>, path: &Path) {
    document.save(path).unwrap();
    for loaded in [Document::load(path).unwrap(), load_mapped(path).unwrap()] {
        assert_eq!(describe(&loaded), describe(document));
        assert!(saved(&loaded) == fs::read(path).unwrap());
    }
}

fn first_order() -> Document<'static> {
    Records::new(ORDERS.as_bytes(), "order").next().unwrap().unwrap()
}

/// Several blocks of each section, with characters that straddle them.
fn large_xml(bytes: usize) -> String {
    format!("<r>{}<t>{}</t></r>", "<a b='é'/>".repeat(20_000), "茶😀".repeat(bytes / 7))
}

#[test]
fn a_document_comes_back_as_it_was() {
    let folder = Folder::new("round-trip");
    let latin1 = b"<?xml version='1.0' encoding='latin1'?>\r\n<a b='\xE9'>\r\n<\xE9/></a>";
    for xml in [&b"<a/>"[..], ORDERS.as_bytes(), latin1] {
        assert_survives(&Document::parse(xml).unwrap(), &folder.file());
    }
}

#[test]
fn a_document_comes_back_without_the_options_that_read_it() {
    let folder = Folder::new("options");
    let plain = ParseOptions::new;
    let laughs: String =
        (1..5).map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10))).collect();
    let costly = format!("<!DOCTYPE a [<!ENTITY e0 '{:1000}'>{laughs}<!ATTLIST b c CDATA '&e4;'>]><a/>", "");
    let cases = [
        (plain().dtd("<!ENTITY e '<p:b/>'><!ATTLIST a xmlns:p CDATA 'u'>"), "<a>&e;</a>"),
        (plain().dtd(""), "<!DOCTYPE a SYSTEM 'a' [%p;<!ENTITY e 'f'><!ATTLIST a b CDATA '&e;'>]><a>&e;</a>"),
        (plain().html_entities(true), "<!DOCTYPE a [<!ATTLIST a b CDATA '&nbsp;'>]><a>]&rsqb;>&eacute;</a>"),
        (plain().max_expansion(usize::MAX), &costly),
        (plain(), "<!DOCTYPE a [<!ENTITY e ''><!ENTITY f '&#13;>'>]><a>\r&e;\n]]&e;>\n\r\r&e;&f;]]&f;</a>"),
        (plain(), "<!DOCTYPE a [<!ATTLIST a xmlns NMTOKEN #IMPLIED>]><a xmlns=' u '/>"),
        (plain(), "\n<?xml version='1.0'?><!-- <b/> --><!DOCTYPE a [<!ENTITY e '<a/>'>]><?p?><a/><!---->"),
    ];
    for (options, xml) in cases {
        assert_survives(&options.parse(xml).unwrap(), &folder.file());
    }
    let deep = "<a>".repeat(1_000_001) + &"</a>".repeat(1_000_001);
    folder.load(&saved(&plain().max_depth(usize::MAX).parse(deep).unwrap())).unwrap();
}

/// `load` reads an expanded text again, so that must be well-formed however its pieces were joined.
#[test]
fn any_expansion_comes_back() {
    let folder = Folder::new("expansions");
    let mut rng = fastrand::Rng::with_seed(1);
    let pieces = "] ]] > \r \n é &#13; &#38;#60; &#93; &rsqb; &lt; <![CDATA[]]]> <!--\r--> <b/> <b\rc='\r'>]</b> \
                  <p:b\tc='&v;'/> <b\nxmlns='&v;'/> &v; &v; &e; &e; &e; &f; &f; &f;";
    let pieces: Vec<_> = pieces.split(' ').collect();
    let mut some =
        |kinds: usize| (0..rng.usize(0..5)).map(|_| pieces[rng.usize(0..kinds)]).collect::<String>();
    let (options, mut accepted) = (ParseOptions::new().html_entities(true), 0);
    for _ in 0..1000 {
        let [v, e, f, before, inside] = [11, 19, 22, 25, 25].map(&mut some);
        let xml = format!(
            "<!DOCTYPE a [<!ENTITY v \"{v}\"><!ENTITY e \"{e}\"><!ENTITY f \"{f}\">\
             <!ATTLIST a xmlns:p CDATA 'u&v;'><!ATTLIST b c NMTOKENS '&v;'>]><a>{before}<b>{inside}</b></a>"
        );
        let Ok(whole) = options.parse(xml.clone()) else { continue };
        accepted += 1;
        for document in options.records(xml.as_bytes(), "b").map(Result::unwrap).chain([whole]) {
            assert_eq!(
                describe(&folder.load(&saved(&document)).expect(&xml)),
                describe(&document),
                "{xml:?}"
            );
        }
    }
    assert!(accepted > 500, "{accepted}");
}

#[test]
fn a_record_keeps_its_place_in_its_file() {
    let folder = Folder::new("records");
    let plain = "\n<a\n b='c'>\n <order/> <d> <order>\n<e/></order></d></a>";
    for (xml, name, count) in [
        (ORDERS, "order", 2),
        (ORDERS, "from", 1),
        (ORDERS, "orders", 1),
        (plain, "order", 2),
        (ORDERS, "b", 1),
    ] {
        let records: Vec<_> = Records::new(xml.as_bytes(), name).map(Result::unwrap).collect();
        assert_eq!(records.len(), count);
        records.iter().for_each(|record| assert_survives(record, &folder.file()));
    }
}

#[test]
fn more_names_than_codes_come_back() {
    let folder = Folder::new("wide");
    let attributes: String = (0..66_000).map(|n| format!(" a{n}='{n}'")).collect();
    Document::parse(format!("<r{attributes}/>")).unwrap().save(folder.file()).unwrap();
    let loaded = Document::load(folder.file()).unwrap();
    assert_eq!(twig!("/r/@a65999").run(&loaded).next().unwrap().text(), "65999");
}

#[test]
fn a_mapped_document_outlives_the_replacing_of_its_file() {
    let folder = Folder::new("mapped");
    let xml = large_xml(100_000);
    let parsed = Document::parse(&xml).unwrap();
    parsed.save(folder.file()).unwrap();
    let loaded = load_mapped(&folder.file()).unwrap();
    Document::parse("<other/>").unwrap().save(folder.file()).unwrap();
    assert_eq!(twig!("//a/@b").run(&loaded).count(), 20_000);
    assert!(loaded.root().text() == parsed.root().text());
}

#[test]
fn a_loaded_document_is_free_of_its_file() {
    let folder = Folder::new("copied");
    for xml in ["<a>b</a>".to_owned(), large_xml(9 << 20)] {
        let parsed = Document::parse(&xml).unwrap();
        let bytes = saved(&parsed);
        let loaded = folder.load(&bytes).unwrap();
        let source = loaded.root().source();
        for other in [vec![0xFF; bytes.len()], Vec::new()] {
            fs::write(folder.file(), other).unwrap();
            assert!(source == xml && loaded.root().text() == parsed.root().text());
        }
    }
}

/// These files must never be written again: every release has to open them.
#[test]
fn version_1_files_open() {
    let load = |name| {
        Document::load(Path::new(env!("CARGO_MANIFEST_DIR")).join("src/saved/tests").join(name)).unwrap()
    };
    let whole = load("v1-orders.twig");
    assert_eq!(describe(&whole), describe(&Document::parse(ORDERS).unwrap()));
    assert_eq!(describe(&load("v1-record.twig")), describe(&first_order()));
    let from = twig!("//*:order[@state = 'open']/*:from").run(&whole).next().unwrap();
    assert_eq!(
        (&*from.text(), from.source(), from.line(), from.column()),
        ("Café Nord", "<from>&shop;</from>", 9, 26)
    );
}

/// The checksum of a file with many blocks is part of the format too.
#[test]
fn version_1_checksums_stay() {
    let bytes = saved(&Document::parse(large_xml(100_000)).unwrap());
    assert_eq!(u64::from_le_bytes(bytes[40..48].try_into().unwrap()), 0xD1C9_2875_3D27_6223);
}
