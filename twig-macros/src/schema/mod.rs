//! Checks a query against a DTD, an XSD or a sample document.
//!
//! Each of the three becomes a [`Graph`] of what may stand below what. The graph may allow more than
//! the schema does (it ignores order and counts) but never less, so no step is wrongly refused.

mod advice;
mod check;
mod dtd;
mod file;
mod graph;
mod sample;
mod terms;
#[cfg(test)]
mod tests;
mod xml;
mod xsd;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use twig_parser::tpq::{Axis, Kind, NameTest};
use twig_parser::{Body, Error};

use file::Files;
use graph::Graph;

/// What the user says that a file is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FileKind {
    /// A DTD or an XSD, told apart by content.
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

/// The paths that documents may have.
pub struct Schema {
    kind: FileKind,
    graph: Graph,
    files: Files,
}

type Cache = HashMap<(PathBuf, FileKind), Arc<Schema>>;

/// One process expands all the macros of a crate; an editor's lives on while files change.
static CACHE: LazyLock<Mutex<Cache>> = LazyLock::new(Mutex::default);

impl Schema {
    /// Reads the file at an absolute path and those it refers to, unless none has changed since last time.
    pub fn load(path: &Path, kind: FileKind) -> Result<Arc<Schema>, String> {
        let cache = || CACHE.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (path.to_owned(), kind);
        if let Some(schema) = cache().get(&key).filter(|schema| schema.files.unchanged()) {
            return Ok(Arc::clone(schema));
        }
        let schema = Arc::new(Self::read(path, kind)?);
        cache().insert(key, Arc::clone(&schema));
        Ok(schema)
    }

    fn read(path: &Path, kind: FileKind) -> Result<Schema, String> {
        let noun = kind.noun();
        let mut files = Files::default();
        let file = files.read(path).map_err(|cause| {
            let help =
                if path.exists() { "" } else { "\nhelp: the path is relative to the crate's Cargo.toml" };
            format!("cannot read the {noun} {cause}{help}")
        })?;
        let graph = match kind {
            FileKind::Sample => sample::read(&file, &mut files),
            FileKind::Schema if xml::is_document(&file.text) => xsd::read(file, &mut files),
            FileKind::Schema => dtd::read(&file, &mut files),
        };
        let graph = graph.map_err(|fault| format!("cannot use the {noun}: {fault}"))?;
        Ok(Schema { kind, graph, files })
    }

    /// Every file that was read, so that editing one rebuilds the query.
    pub fn files(&self) -> &[PathBuf] {
        self.files.paths()
    }

    /// Refuses the first step that no valid document can match.
    pub fn check(&self, body: &Body) -> Result<(), Error> {
        check::check(&self.graph, self.kind, body, false)
    }

    /// For a query that passed [`Self::check`]: a step that looks like a slip, yet cannot be refused
    /// because it can match inside a wildcard.
    pub fn doubt(&self, body: &Body) -> Option<Error> {
        let error = check::check(&self.graph, self.kind, body, true).err()?;
        Some(Error {
            message: format!("this step can match only inside a wildcard: {}", error.message),
            ..error
        })
    }

    /// Whether a node that passes the test can have a descendant that passes it.
    pub fn can_nest(&self, test: &NameTest) -> bool {
        if self.kind == FileKind::Sample {
            // One document proves nothing about the next.
            return !matches!(test.kind, Kind::Attribute | Kind::Text);
        }
        let outer = self.graph.passing(&self.graph.possible(), test);
        !self.graph.passing(&self.graph.below(&outer, Axis::Descendant), test).is_empty()
    }
}
