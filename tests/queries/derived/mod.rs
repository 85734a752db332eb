//! `#[derive(FromNode)]`.

mod against_naive;
mod enums;
mod errors;
mod fields;
mod units;

use twig_runtime::{ConversionError, Document, FromNode};

#[track_caller]
fn read<T: for<'d> FromNode<'d>>(xml: &str) -> T {
    Document::parse(xml).unwrap().extract().unwrap()
}

#[track_caller]
fn refusal<T: for<'d> FromNode<'d>>(xml: &str) -> ConversionError {
    Document::parse(xml).unwrap().extract::<T>().err().expect("it converts")
}
