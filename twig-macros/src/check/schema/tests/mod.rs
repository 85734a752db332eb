mod advice;
mod catalog;
mod context;
mod dtd;
mod holding;
mod number;
mod sample;
mod wsdl;
mod xsd;

use std::fs;
use std::path::Path;
use std::sync::Arc;

use tempfile::TempDir;
use twig_parser::{Error, Namespace, Parsed};

use twig_schema::{FileKind, Request, Schema};

use super::{Place, SchemaCheck};
use crate::check::Checked;

fn open(folder: &Path, kind: FileKind, files: &[&str], catalogs: &[&str]) -> Result<SchemaCheck, String> {
    let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
    let request = Request { kind, folder: folder.to_owned(), files: owned(files), catalogs: owned(catalogs) };
    Schema::load(&request).map(SchemaCheck).map_err(|(_, message)| message)
}

fn folder_of(files: &[(&str, impl AsRef<[u8]>)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

/// Writes the files and loads the first.
fn try_load(kind: FileKind, files: &[(&str, impl AsRef<[u8]>)]) -> Result<SchemaCheck, String> {
    open(folder_of(files).path(), kind, &[files[0].0], &[])
}

fn load(files: &[(&str, &str)]) -> SchemaCheck {
    try_load(FileKind::Schema, files).unwrap()
}

#[track_caller]
fn broken(kind: FileKind, files: &[(&str, &str)], cause: &str, place: &str) {
    let message = try_load(kind, files).err().expect(cause);
    assert!(message.contains(cause) && message.ends_with(place), "{message}");
}

/// In these tests the prefixes `t` and `u` stand for `urn:t` and `urn:u`.
fn parse(query: &str) -> Parsed {
    let namespaces = ["t", "u"].map(|prefix| Namespace::new(Some(prefix), &format!("urn:{prefix}")));
    let options = twig_parser::Options { namespaces: &namespaces, ..Default::default() };
    twig_parser::parse_with(query, options).unwrap_or_else(|error| panic!("{}", error.render(query)))
}

impl SchemaCheck {
    /// In these tests `CONTEXT ! QUERY` is a query with a context.
    fn run<T>(&self, text: &str, work: &dyn Fn(&Checked, &Place) -> Result<T, Error>) -> Result<T, String> {
        let (start, text) = match text.split_once(" ! ") {
            Some((context, text)) => (self.run(context, &|query, start| self.check(query, start))?.0, text),
            None => (Place::default(), text),
        };
        let Parsed { program: typed, namespaces, .. } = parse(text);
        let mut program = typed.clone();
        crate::plan::twigs::take_out(&mut program);
        let query = Checked {
            typed,
            program,
            text: text.to_owned(),
            namespaces,
            warnings: Vec::new(),
            reached: Place::default(),
        };
        work(&query, &start).map_err(|error| error.render(text))
    }

    /// The warning, or else the error.
    fn verdict(&self, text: &str) -> Result<Option<String>, String> {
        self.run(text, &|query, start| Ok(self.check(query, start)?.1.map(|doubt| doubt.render(&query.text))))
    }

    #[track_caller]
    fn is_silent_on(&self, queries: &[&str]) {
        queries.iter().for_each(|query| assert_eq!(self.verdict(query), Ok(None), "{query}"));
    }

    #[track_caller]
    fn doubts(&self, cases: &[(&str, &str)]) {
        for (query, expected) in cases {
            let message = self.verdict(query).expect(query).expect(query);
            assert!(message.contains(expected), "{message}");
        }
    }

    #[track_caller]
    fn accepts(&self, queries: &[&str]) {
        for query in queries {
            assert_eq!(self.verdict(query).map(drop), Ok(()), "{query}");
        }
    }

    /// Each query comes with a part of its drawn error.
    #[track_caller]
    fn refuses(&self, cases: &[(&str, &str)]) {
        for (query, expected) in cases {
            let message = self.verdict(query).expect_err(query);
            assert!(message.contains(expected), "{message}");
        }
    }

    fn nests(&self, step: &str) -> bool {
        self.can_nest(parse(step).program.rows.steps().next().unwrap().1) != Some(false)
    }
}

#[test]
fn a_schema_is_read_once_until_one_of_its_files_changes() {
    let folder = TempDir::new().unwrap();
    let (main, part) = (folder.path().join("main.dtd"), folder.path().join("part.ent"));
    fs::write(&main, "<!ENTITY % part SYSTEM 'part.ent'> %part;").unwrap();
    fs::write(&part, "<!ELEMENT a EMPTY>").unwrap();
    let load = || open(folder.path(), FileKind::Schema, &["main.dtd"], &[]);

    let first = load().unwrap();
    assert_eq!(first.files(), [main.clone(), part.clone()]);
    assert!(Arc::ptr_eq(&first.0, &load().unwrap().0));

    fs::write(&part, "<!ELEMENT other EMPTY>").unwrap();
    load().unwrap().accepts(&["/other"]);

    fs::remove_file(&part).unwrap();
    assert!(load().err().unwrap().contains("no such file"));
}

#[test]
fn a_file_that_is_no_schema_is_named_as_such() {
    let folder = TempDir::new().unwrap();
    let fault = |name| open(folder.path(), FileKind::Schema, &[name], &[]).err().unwrap();
    assert!(fault("gone.xsd").contains("gone.xsd`: there is no such file"));
    assert!(fault(".").ends_with("it is not a file"));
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
        "//self::text()[1]",
    ]);
    schema.refuses(&[
        ("//b/parent::r", "no `r` on the `parent` axis"),
        ("//@k/ancestor::b", "no `b` on the `ancestor` axis"),
        ("count(//@k/../r)", "has no child `r`"),
        ("for $c in //c order by $c/../@m return $c", "@m"),
        ("//b/ancestor::nothing", "nothing"),
        ("/r/a/b/.. | /r/a ! r", "has no child `r`"),
    ]);
}
