//! Checks a query against a DTD, an XSD or a sample document.
//!
//! The files become one [`Graph`] of what may stand below what. The graph may allow more than the schema
//! does (it ignores order) but never less, so no step is wrongly refused.

mod advice;
mod catalog;
mod check;
mod count;
mod dtd;
mod file;
mod graph;
mod number;
mod sample;
mod terms;
#[cfg(test)]
mod tests;
mod xml;
mod xsd;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use twig_parser::tpq::{Axis, Kind, NameTest};
use twig_parser::{Body, Error, Namespace};

use advice::{Advisor, OPEN};
use check::{Reached, Walk};
use file::Files;
use graph::{DOCUMENT, Graph, Set};

/// What the user says that a file is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FileKind {
    /// A DTD, an XSD or a WSDL, told apart by content.
    Schema,
    /// An example document.
    Sample,
}

impl FileKind {
    fn noun(self) -> &'static str {
        match self {
            FileKind::Schema => "schema",
            FileKind::Sample => "sample",
        }
    }
}

/// The files to check against, as the user names them.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Request {
    pub kind: FileKind,
    /// What the names are relative to.
    pub folder: PathBuf,
    pub files: Vec<String>,
    pub catalogs: Vec<String>,
}

/// The paths that documents may have.
pub struct Schema {
    kind: FileKind,
    graph: Graph,
    files: Files,
    /// The nodes that can occur, and those that can without a wildcard.
    possible: Set,
    declared: Set,
}

/// A query with what its messages need.
#[derive(Clone, Copy)]
pub struct Query<'q> {
    pub body: &'q Body,
    pub text: &'q str,
    pub namespaces: &'q [Namespace],
}

/// Where a query starts, or what it reaches. By default that is any node.
#[derive(Clone, Default)]
pub struct Place {
    possible: Option<Reached>,
    /// Without what only a wildcard allows, unless that is all.
    likely: Option<Reached>,
}

impl Place {
    pub fn is_known(&self) -> bool {
        self.likely.is_some()
    }
}

/// One process expands all the macros of a crate; an editor's lives on while files change.
static CACHE: LazyLock<Mutex<HashMap<Request, Arc<Schema>>>> = LazyLock::new(Mutex::default);

impl Schema {
    /// Reads the files and those they refer to, unless none has changed since last time. An error comes with
    /// the number of the file at fault, counting on through the catalogs.
    pub fn load(request: &Request) -> Result<Arc<Schema>, (usize, String)> {
        let cache = || CACHE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(schema) = cache().get(request).filter(|schema| schema.files.unchanged()) {
            return Ok(Arc::clone(schema));
        }
        let schema = Arc::new(Self::read(request)?);
        cache().insert(request.clone(), Arc::clone(&schema));
        Ok(schema)
    }

    fn read(Request { kind, folder, files: names, catalogs }: &Request) -> Result<Schema, (usize, String)> {
        let (noun, mut files, mut graph, mut xsds) =
            (kind.noun(), Files::default(), Graph::new(), Vec::new());
        let open = |files: &mut Files, noun: &str, name: &str| {
            let path = files
                .locate(None, name, Some(folder.join(name)))
                .map_err(|cause| format!("cannot use the catalog: {cause}"))?;
            let path = path.unwrap_or_default();
            files.read(&path).map_err(|cause| match path.exists() {
                false if name.contains("://") => file::not_fetched(name),
                false => format!(
                    "cannot read the {noun} {cause}\nhelp: the path is relative to the crate's Cargo.toml"
                ),
                true => format!("cannot read the {noun} {cause}"),
            })
        };
        for (name, at) in catalogs.iter().zip(names.len()..) {
            let file = open(&mut files, "catalog", name).map_err(|cause| (at, cause))?;
            catalog::add(&file, &mut files)
                .map_err(|fault| (at, format!("cannot use the catalog: {fault}")))?;
        }
        let unusable = |at| move |fault| (at, format!("cannot use the {noun}: {fault}"));
        for (at, name) in names.iter().enumerate() {
            let file = open(&mut files, noun, name).map_err(|cause| (at, cause))?;
            match kind {
                FileKind::Sample => sample::read(&file, &mut files, &mut graph).map_err(unusable(at))?,
                FileKind::Schema if xml::is_document(&file.text) => xsds.push((at, file)),
                FileKind::Schema => dtd::read(&file, &mut files, &mut graph).map_err(unusable(at))?,
            }
        }
        if let Some(&(first, _)) = xsds.first() {
            let places: Vec<_> =
                xsds.iter().map(|(at, file)| (*at, file.path.display().to_string())).collect();
            xsd::read(xsds.into_iter().map(|xsd| xsd.1).collect(), &mut files, &mut graph).map_err(
                |fault| {
                    let named = places.iter().find(|(_, path)| fault.contains(path));
                    unusable(named.map_or(first, |place| place.0))(fault)
                },
            )?;
        }
        let (possible, declared) =
            (graph.possible(), graph.declared_below(&[DOCUMENT], Axis::DescendantOrSelf));
        Ok(Schema { kind: *kind, graph, files, possible, declared })
    }

    /// Every file that was read, so that editing one rebuilds the query.
    pub fn files(&self) -> &[PathBuf] {
        self.files.paths()
    }

    fn walk<'w>(&'w self, query: Query<'w>, start: &Place, doubting: bool) -> Walk<'w> {
        let (graph, Query { text, namespaces, .. }) = (&self.graph, query);
        let (anywhere, start) =
            if doubting { (&self.declared, &start.likely) } else { (&self.possible, &start.possible) };
        let (advisor, start) =
            (Advisor { graph, kind: self.kind, doubting, text, namespaces }, start.clone());
        Walk {
            graph,
            advisor,
            anywhere,
            start: start.unwrap_or_else(|| anywhere.clone().into()),
            outputs: Vec::new(),
        }
    }

    /// Refuses the first step that no valid document can match. Otherwise it gives what the first column
    /// reaches, and the first step that looks like a slip but cannot be refused.
    pub fn check(&self, query: Query<'_>, start: &Place) -> Result<(Place, Option<Error>), Error> {
        let possible =
            self.walk(query, start, false).body(query.body).map_err(|error| self.qualified(error))?;
        let Error { message, span, help } = match self.walk(query, start, true).body(query.body) {
            Ok(likely) => return Ok((Place { possible, likely }, None)),
            Err(doubt) => doubt,
        };
        let why = if self.possible.iter().any(|&node| self.graph.is_wildcard(node)) {
            "inside a wildcard"
        } else {
            "in a document that is read without its DTD"
        };
        let meant = format!("if the step is meant, write `{OPEN}` after its name");
        let help = Some(help.map_or(meant.clone(), |help| format!("{help}\nnote: {meant}")));
        let doubt = Error { message: format!("this step can match only {why}: {message}"), span, help };
        Ok((Place { likely: possible.clone(), possible }, Some(doubt)))
    }

    /// A refusal, with the parts that might have allowed the step.
    fn qualified(&self, error: Error) -> Error {
        let lacking: Vec<_> = self.graph.lacking.iter().map(String::as_str).collect();
        if lacking.is_empty() {
            return error;
        }
        let note = format!("not at hand, and so not checked against: {}", lacking.join(", "));
        Error { help: Some(error.help.map_or(note.clone(), |help| format!("{help}\nnote: {note}"))), ..error }
    }

    /// Whether a node that passes the test can have a descendant that passes it.
    pub fn can_nest(&self, test: &NameTest) -> bool {
        if self.kind == FileKind::Sample {
            // One document proves nothing about the next.
            return !matches!(test.kind, Kind::Attribute | Kind::Text);
        }
        let outer = self.graph.passing(&self.possible, test);
        !self.graph.passing(&self.graph.below(&outer, Axis::Descendant), test).is_empty()
    }
}
