//! `#[twig_model]`, the options and field types of derived types, and their errors.

mod containers;
mod faults;
mod model;
mod options;

use twig_runtime::{ConversionError, Document, FromNode};

const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";

#[track_caller]
fn read<T: for<'d> FromNode<'d>>(xml: &str) -> T {
    let document = Document::parse(xml).unwrap();
    assert!(document.extract_with_errors::<T>().is_ok() || document.extract::<T>().is_err());
    document.extract().unwrap()
}

#[track_caller]
fn refusal<T: for<'d> FromNode<'d>>(xml: &str) -> ConversionError {
    Document::parse(xml).unwrap().extract::<T>().err().expect("it converts")
}

/// All of them, in the sender's words and without line and column.
#[track_caller]
fn faults<T: for<'d> FromNode<'d>>(xml: &str) -> Vec<String> {
    let all = Document::parse(xml).unwrap().extract_with_errors::<T>().err().expect("it converts");
    all.iter().map(|fault| fault.for_sender().to_string().split_once(": ").unwrap().1.to_owned()).collect()
}
