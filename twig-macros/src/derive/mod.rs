//! `#[derive(FromNode)]`: reads a type into a [`Model`], whose paths are parsed, checked and planned
//! as any query is.

mod case;
pub mod header;
mod model;
mod options;
mod strict;

use proc_macro2::Span;
use syn::Error;

pub use model::{Body, Conversion, Field, Fields, Model, Query, Variant};
pub use options::{Fallback, TypeOptions};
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
