//! The files to check against, as a query, a type or a set of namespaces names them.

use proc_macro2::Ident;
use syn::parse::{Parse, ParseStream};
use syn::{Error, LitStr, Result, Token};

#[derive(Clone, Default)]
pub struct CheckFiles {
    pub paths: Vec<LitStr>,
    pub are_samples: bool,
    pub catalogs: Vec<LitStr>,
}

impl CheckFiles {
    pub const OPTIONS: [&str; 3] = ["schema", "sample", "catalog"];

    /// `"a.xsd", "b.xsd"`
    pub fn list(input: ParseStream<'_>) -> Result<Vec<LitStr>> {
        Ok(input.parse_terminated(<LitStr as Parse>::parse, Token![,])?.into_iter().collect())
    }

    /// `option` is one of [`CheckFiles::OPTIONS`].
    pub fn add(&mut self, option: &Ident, paths: Vec<LitStr>) -> Result<()> {
        if option == "catalog" {
            self.catalogs.extend(paths);
        } else if self.paths.is_empty() || self.are_samples == (option == "sample") {
            self.are_samples = option == "sample";
            self.paths.extend(paths);
        } else {
            return Err(Error::new(option.span(), "give `schema` or `sample`, not both"));
        }
        Ok(())
    }

    /// Takes the catalogs of the sets of namespaces, and their files unless it has its own.
    pub fn inherit(&mut self, sets: CheckFiles) {
        if self.paths.is_empty() {
            (self.paths, self.are_samples) = (sets.paths, sets.are_samples);
        }
        self.catalogs.extend(sets.catalogs);
    }
}
