//! `#[derive(FromNode)]` and `#[twig_model]`. A type is read into a [`Derived`], whose paths are parsed and planned
//! as any query is. Then it is checked against its schema, alone or with the other types of its model.

mod case;
mod doubts;
pub mod header;
pub mod joint;
mod model;
pub mod module;
mod options;
pub mod outline;
mod read;
mod strict;
pub mod types;
mod values;

use proc_macro2::Span;
use syn::Error;

pub use model::{Body, Conversion, Derived, Field, Fields, Query, Variant};
pub use options::{Fallback, TypeOptions};
pub use read::read;
pub use strict::Demand;

/// Gathers all the errors of a type, so that one build shows them all.
#[derive(Default)]
pub struct Errors(pub Vec<Error>);

impl Errors {
    fn add(&mut self, span: Span, message: impl std::fmt::Display) {
        self.0.push(Error::new(span, message));
    }

    pub fn keep<T>(&mut self, result: syn::Result<T>) -> Option<T> {
        result.map_err(|error| self.0.push(error)).ok()
    }
}
