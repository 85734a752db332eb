//! Checks a query against a DTD, an XSD or a sample document.

mod advice;
mod count;
mod holding;
mod near;
mod number;
mod spelling;
mod terms;
#[cfg(test)]
mod tests;
mod walk;

use std::hash::{Hash, Hasher};
use std::iter;
use std::path::PathBuf;
use std::sync::Arc;

use syn::LitStr;
use twig_parser::Error;
use twig_parser::syntax::Axis;
use twig_parser::tpq::{Edge, NameTest};
use twig_schema::{FileKind, Request, Schema};

use super::Checked;
use crate::input::files::CheckFiles;
use advice::{Advisor, OPEN};
use spelling::Spelling;
use walk::{Reached, Walk};

/// The schema or the samples that a query is checked against.
#[derive(Clone)]
pub struct SchemaCheck(Arc<Schema>);

/// Where a query starts, or what it reaches. By default that is any node.
///
/// Places are equal if their nodes, parents and grandparents are. With all ancestors, a recursive type
/// would have no end of places.
#[derive(Clone, Default)]
pub struct Place {
    possible: Option<Reached>,
    /// Without what only a wildcard allows, unless that is all.
    likely: Option<Reached>,
    /// Its elements that have `xsi:nil` are left out.
    is_without_nil: bool,
}

impl Place {
    pub fn is_known(&self) -> bool {
        self.likely.is_some()
    }

    pub fn without_nil(self) -> Self {
        Place { is_without_nil: true, ..self }
    }

    fn reached(&self) -> Option<&Reached> {
        self.likely.as_ref().or(self.possible.as_ref())
    }

    fn key(&self) -> [Vec<&[usize]>; 2] {
        [&self.possible, &self.likely].map(|reached| {
            let upwards = iter::successors(reached.as_ref(), |reached| reached.parents.as_deref());
            upwards.take(3).map(|reached| &reached.nodes[..]).collect()
        })
    }
}

impl PartialEq for Place {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key() && self.is_without_nil == other.is_without_nil
    }
}

impl Eq for Place {}

impl Hash for Place {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl SchemaCheck {
    pub fn load(CheckFiles { paths, are_samples, catalogs }: &CheckFiles) -> syn::Result<Self> {
        let names = |paths: &[LitStr]| paths.iter().map(LitStr::value).collect();
        let request = Request {
            kind: if *are_samples { FileKind::Sample } else { FileKind::Schema },
            folder: std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from).unwrap_or_default(),
            files: names(paths),
            catalogs: names(catalogs),
        };
        let blame =
            |(at, message): (usize, _)| syn::Error::new([&paths[..], catalogs].concat()[at].span(), message);
        Schema::load(&request).map(SchemaCheck).map_err(blame)
    }

    pub fn files(&self) -> &[PathBuf] {
        self.0.files()
    }

    fn walk<'w>(&'w self, query: &'w Checked, start: &Place, doubting: bool) -> Walk<'w> {
        let (graph, Checked { text, namespaces, .. }) = (&self.0.graph, query);
        let (anywhere, start) =
            if doubting { (&self.0.declared, &start.likely) } else { (&self.0.possible, &start.possible) };
        let (advisor, start) = (
            Advisor { graph, kind: self.0.kind, doubting, text, spelling: Spelling(namespaces) },
            start.clone(),
        );
        Walk {
            graph,
            advisor,
            possible: &self.0.possible,
            anywhere,
            start: start.unwrap_or_else(|| anywhere.clone().into()),
        }
    }

    /// Refuses the first step that no valid document can match. Otherwise it gives what the first column
    /// reaches, and the first step that looks like a slip but cannot be refused.
    pub fn check(&self, query: &Checked, start: &Place) -> Result<(Place, Option<Error>), Error> {
        let possible =
            self.walk(query, start, false).program(&query.program).map_err(|error| self.qualified(error))?;
        let is_without_nil = start.is_without_nil
            && query.typed.rows.stays_inside()
            && query.typed.rows.steps().all(|(axis, _)| axis == Axis::Same);
        let Error { message, span, help } = match self.walk(query, start, true).program(&query.program) {
            Ok(likely) => return Ok((Place { possible, likely, is_without_nil }, None)),
            Err(doubt) => doubt,
        };
        let why = if self.0.possible.iter().any(|&node| self.0.graph.is_wildcard(node)) {
            "inside a wildcard"
        } else {
            "in a document that is read without its DTD"
        };
        let meant = format!("if the step is meant, write `{OPEN}` after its name");
        let help = Some(help.map_or(meant.clone(), |help| format!("{help}\nnote: {meant}")));
        let doubt = Error { message: format!("this step can match only {why}: {message}"), span, help };
        Ok((Place { likely: possible.clone(), possible, is_without_nil }, Some(doubt)))
    }

    /// A refusal, with the parts that might have allowed the step.
    fn qualified(&self, error: Error) -> Error {
        let lacking: Vec<_> = self.0.graph.lacking.iter().map(String::as_str).collect();
        if lacking.is_empty() {
            return error;
        }
        let note = format!("not at hand, and so not checked against: {}", lacking.join(", "));
        Error { help: Some(error.help.map_or(note.clone(), |help| format!("{help}\nnote: {note}"))), ..error }
    }

    /// Whether a node that passes the test can have a descendant that passes it. A sample proves nothing.
    pub fn can_nest(&self, test: &NameTest) -> Option<bool> {
        let Schema { graph, possible, kind, .. } = &*self.0;
        let inner = || graph.passing(&graph.below(&graph.passing(possible, test), Edge::Descendant), test);
        (*kind == FileKind::Schema).then(|| !inner().is_empty())
    }
}
