mod dtd;
mod sample;
mod xsd;

use std::fs;
use std::sync::Arc;

use tempfile::TempDir;
use twig_parser::Namespace;
use twig_parser::tpq::Source;

use super::{FileKind, Schema};

/// Writes the files and loads the first.
fn try_load(kind: FileKind, files: &[(&str, impl AsRef<[u8]>)]) -> Result<Arc<Schema>, String> {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    Schema::load(&folder.path().join(files[0].0), kind)
}

fn load(files: &[(&str, &str)]) -> Arc<Schema> {
    try_load(FileKind::Schema, files).unwrap()
}

#[track_caller]
fn broken(kind: FileKind, files: &[(&str, &str)], cause: &str, place: &str) {
    let message = try_load(kind, files).err().expect(cause);
    assert!(message.contains(cause) && message.ends_with(place), "{message}");
}

/// In these tests the prefixes `t` and `u` stand for `urn:t` and `urn:u`.
fn parse(query: &str) -> twig_parser::Body {
    let namespaces = ["t", "u"].map(|prefix| Namespace::new(Some(prefix), &format!("urn:{prefix}")));
    let options = twig_parser::Options { namespaces: &namespaces, ..Default::default() };
    twig_parser::parse_with(query, options).unwrap_or_else(|error| panic!("{}", error.render(query))).body
}

fn twig(query: &str) -> twig_parser::tpq::Tpq {
    let twig_parser::Body::Twig(tpq) = parse(query) else { panic!("{query} is no twig") };
    tpq
}

impl Schema {
    #[track_caller]
    fn accepts(&self, queries: &[&str]) {
        for query in queries {
            assert_eq!(self.check(&parse(query)), Ok(()), "{query}");
        }
    }

    /// Each query comes with a part of its drawn error.
    #[track_caller]
    fn refuses(&self, cases: &[(&str, &str)]) {
        for (query, expected) in cases {
            let message = self.check(&parse(query)).expect_err(query).render(query);
            assert!(message.contains(expected), "{message}");
        }
    }

    fn nests(&self, step: &str) -> bool {
        let Source::Name(test) = &twig(step).outputs[0].path.nodes[0].source else { panic!("{step}") };
        self.can_nest(test)
    }
}

#[test]
fn a_schema_is_read_once_until_one_of_its_files_changes() {
    let folder = TempDir::new().unwrap();
    let (main, part) = (folder.path().join("main.dtd"), folder.path().join("part.ent"));
    fs::write(&main, "<!ENTITY % part SYSTEM 'part.ent'> %part;").unwrap();
    fs::write(&part, "<!ELEMENT a EMPTY>").unwrap();
    let load = || Schema::load(&main, FileKind::Schema);

    let first = load().unwrap();
    assert_eq!(first.files(), [main.clone(), part.clone()]);
    assert!(Arc::ptr_eq(&first, &load().unwrap()));

    fs::write(&part, "<!ELEMENT other EMPTY>").unwrap();
    load().unwrap().accepts(&["/other"]);

    fs::remove_file(&part).unwrap();
    assert!(load().err().unwrap().contains("no such file"));
}

#[test]
fn a_file_that_is_no_schema_is_named_as_such() {
    let folder = TempDir::new().unwrap();
    let fault = |path: &std::path::Path| Schema::load(path, FileKind::Schema).err().unwrap();
    assert!(fault(&folder.path().join("gone.xsd")).contains("gone.xsd`: there is no such file"));
    assert!(fault(folder.path()).ends_with("it is not a file"));
    broken(FileKind::Schema, &[("a.xml", "\n<a/>")], "#[sample(..)]", "a.xml, line 2");
    broken(FileKind::Schema, &[("a.dtd", "")], "declares no element", "a.dtd, line 1");
    broken(FileKind::Schema, &[("a.json", "{}")], "expected a DTD declaration", "a.json, line 1");
}

#[test]
fn steps_outside_twigs_are_checked_on_every_axis() {
    let dtd = "<!ELEMENT r (a*)><!ELEMENT a (b, c)><!ATTLIST a k CDATA #IMPLIED><!ELEMENT b (#PCDATA)><!ELEMENT c EMPTY>";
    let schema = try_load(FileKind::Schema, &[("r.dtd", dtd)]).ok().unwrap();
    schema.accepts(&[
        "//b/../@k/ancestor::r/..",
        "sum(//c/preceding-sibling::b) + count(//@k/following::c)",
        "for $a in //a return string($a/node()/parent::a/comment()/../c)",
        "../following-sibling::a[b = /r/a/@k]",
    ]);
    schema.refuses(&[
        ("//b/parent::r", "no `r` on the `parent` axis"),
        ("//@k/ancestor::b", "no `b` on the `ancestor` axis"),
        ("count(//@k/../r)", "has no child `r`"),
        ("for $c in //c order by $c/../@m return $c", "@m"),
        ("//b/ancestor::nothing", "nothing"),
    ]);
}
