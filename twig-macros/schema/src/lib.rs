//! Reads DTDs, XSDs, WSDLs and sample documents. An internal crate of `twig-runtime`, with no stable API.
//!
//! The files become one [`Graph`] of what may stand below what. The graph may allow more than the schema
//! does (it ignores order) but never less, so no step is wrongly refused.

mod catalog;
mod dtd;
mod file;
pub mod graph;
mod reference;
mod sample;
pub mod types;
mod xml;
mod xsd;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use twig_parser::tpq::Edge;

use file::Files;
use graph::{DOCUMENT, Graph, Set};
pub use xsd::XSI;

/// What the user says that a file is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FileKind {
    /// A DTD, an XSD or a WSDL, told apart by content.
    Schema,
    /// An example document.
    Sample,
}

impl FileKind {
    /// Its name in a message.
    pub fn noun(self) -> &'static str {
        match self {
            FileKind::Schema => "schema",
            FileKind::Sample => "sample",
        }
    }
}

/// The files to check against, as the user names them.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Request {
    /// What they are.
    pub kind: FileKind,
    /// What the names are relative to.
    pub folder: PathBuf,
    /// The schemas or samples.
    pub files: Vec<String>,
    /// XML catalogs, which say where local copies are.
    pub catalogs: Vec<String>,
}

/// The paths that documents may have.
pub struct Schema {
    /// What it was read from.
    pub kind: FileKind,
    /// What may stand below what.
    pub graph: Graph,
    /// The nodes that can occur.
    pub possible: Set,
    /// Those that can without a wildcard.
    pub declared: Set,
    files: Files,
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
            (graph.possible(), graph.declared_below(&[DOCUMENT], Edge::DescendantOrSelf));
        Ok(Schema { kind: *kind, graph, files, possible, declared })
    }

    /// Every file that was read, so that editing one rebuilds the query.
    pub fn files(&self) -> &[PathBuf] {
        self.files.paths()
    }
}
