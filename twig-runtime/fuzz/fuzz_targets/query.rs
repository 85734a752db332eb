//! From the text of a query to tokens, as `twig!` and as a field. They parse as Rust, and nothing panics.
#![no_main]
#![allow(dead_code, reason = "it takes all the compiler's modules")]

// No program can link a crate of macros.
#[path = "../../../twig-macros/src/check/mod.rs"]
mod check;
#[path = "../../../twig-macros/src/derive/mod.rs"]
mod derive;
#[path = "../../../twig-macros/src/emit/mod.rs"]
mod emit;
#[path = "../../../twig-macros/src/expand.rs"]
mod expand;
#[path = "../../../twig-macros/src/input/mod.rs"]
mod input;
#[path = "../../../twig-macros/src/plan/mod.rs"]
mod plan;

use quote::quote;

libfuzzer_sys::fuzz_target!(|query: &str| {
    let parameter = query.contains("$p").then(|| quote!(, p = 1));
    let strategy = [quote!(binary), quote!(holistic), quote!(combined), quote!(auto)];
    let strategy = &strategy[query.len() % strategy.len()];
    let call = expand::query(quote!([runtime] [twig] [] #[strategy(#strategy)] #query #parameter));
    let derived = expand::derived(quote!(struct Row { #[twig(#query)] field: Vec<String>, other: u8 }));
    if let Err(error) = syn::parse2::<syn::Block>(quote!({ #derived #call })) {
        panic!("{error}");
    }
});
