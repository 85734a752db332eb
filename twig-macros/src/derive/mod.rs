//! `#[derive(FromNode)]`: reads a type into a [`Model`], whose paths are parsed, checked and planned
//! as any query is.

mod case;
pub mod header;
mod model;
mod options;
mod strict;

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::{DeriveInput, Error};

use crate::files::CheckFiles;
use crate::{emit, namespaces};
pub use model::{Body, Conversion, Field, Fields, Model, Query, Variant};
pub use options::Fallback;
use options::TypeOptions;
pub use strict::Demand;

/// The form in which a set of namespaces calls the compiler back.
pub const FORM: &str = "derive";

/// Gathers all the errors of a type, so that one build shows them all.
#[derive(Default)]
struct Errors(Vec<Error>);

impl Errors {
    fn add(&mut self, span: Span, message: impl std::fmt::Display) {
        self.0.push(Error::new(span, message));
    }

    fn keep<T>(&mut self, result: syn::Result<T>) -> Option<T> {
        result.map_err(|error| self.0.push(error)).ok()
    }
}

pub fn expand(tokens: TokenStream) -> TokenStream {
    let item: DeriveInput = match syn::parse2(tokens.clone()) {
        Ok(item) => item,
        Err(error) => return error.into_compile_error(),
    };
    let mut errors = Errors::default();
    let mut options = TypeOptions::read(&item.attrs, &mut errors);
    let (runtime, mut of_sets) = (&options.runtime, CheckFiles::default());

    // Each set has put its bindings before the item, so the last one named comes first.
    let written_out =
        item.attrs.iter().filter(|attribute| attribute.path().is_ident(namespaces::WRITTEN_OUT));
    let bindings = written_out
        .rev()
        .map(|set| namespaces::written_out(set.meta.require_list()?.tokens.clone(), &mut of_sets));
    let bindings: Vec<_> = bindings.map(|set| errors.keep(set).unwrap_or_default()).collect();
    if let Some(set) = options.namespaces.get(bindings.len()) {
        let form = Ident::new(FORM, Span::call_site());
        return quote!(#set! { [#runtime] [#form] [] [] #tokens });
    }

    options.files.inherit(of_sets);
    let model = Model::read(&item, &options, bindings.concat(), &mut errors);
    if errors.0.is_empty() {
        return emit::derived(runtime, &item, &model);
    }
    errors.0.into_iter().map(Error::into_compile_error).chain([emit::stub(runtime, &item)]).collect()
}
