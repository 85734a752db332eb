//! Saving and loading.

mod refusals;
mod replacing;

use std::path::{Path, PathBuf};
use std::{env, fs, process};

use super::load::COPIED;
use crate::document::Document;
use crate::read::records::Records;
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
}

impl Drop for Folder {
    fn drop(&mut self) {
        fs::remove_dir_all(&self.0).unwrap();
    }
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
    let loaded = Document::load(path).unwrap();
    assert_eq!(describe(&loaded), describe(document));
    assert!(saved(&loaded) == fs::read(path).unwrap());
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
fn a_record_keeps_its_place_in_its_file() {
    let folder = Folder::new("records");
    let plain = "\n<a\n b='c'>\n <order/> <d> <order>\n<e/></order></d></a>";
    for (xml, name, count) in
        [(ORDERS, "order", 2), (ORDERS, "from", 1), (ORDERS, "orders", 1), (plain, "order", 2)]
    {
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
    let xml = large_xml(2 * COPIED as usize);
    let parsed = Document::parse(&xml).unwrap();
    parsed.save(folder.file()).unwrap();
    let loaded = Document::load(folder.file()).unwrap();
    Document::parse("<other/>").unwrap().save(folder.file()).unwrap();
    assert_eq!(twig!("//a/@b").run(&loaded).count(), 20_000);
    assert!(loaded.root().text() == parsed.root().text());
}

#[test]
fn a_small_document_is_free_of_its_file() {
    let folder = Folder::new("copied");
    Document::parse("<a>b</a>").unwrap().save(folder.file()).unwrap();
    let loaded = Document::load(folder.file()).unwrap();
    fs::write(folder.file(), "").unwrap();
    assert_eq!(loaded.root().text(), "b");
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
