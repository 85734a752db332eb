//! `twig_namespaces!`.
//!
//! Checks need the URIs at build time, and a macro cannot read a constant. So a set of prefixes is
//! itself a macro, which calls the compiler back with the prefixes and the set's schema written out as an option.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Error, LitStr, Result, Token, bracketed};
use twig_parser::Namespace;
use twig_parser::tpq::Uris;

use crate::input::files::CheckFiles;
use crate::input::{malformed, strings};

/// Any namespace or none, as XML Schema spells it.
const ANY: &str = "##any";

/// The option that a set's macro adds.
pub const WRITTEN_OUT: &str = "__namespaces";

pub fn declare(tokens: TokenStream) -> Result<TokenStream> {
    let parser = |input: ParseStream<'_>| {
        let attributes;
        bracketed!(attributes in input);
        Ok((attributes.call(Attribute::parse_outer)?, input.parse::<Ident>()?, input.parse::<TokenStream>()?))
    };
    let (attributes, name, bindings) = parser.parse2(tokens)?;
    let is_ours =
        |attribute: &Attribute| CheckFiles::OPTIONS.iter().any(|option| attribute.path().is_ident(option));
    let (files, attributes): (Vec<_>, Vec<_>) = attributes.into_iter().partition(is_ours);
    let (written, attributes) = (quote!(#(#files)* #bindings), quote!(#(#attributes)*));
    // After an error the set is still declared, and its users repeat that error, which rustc shows once.
    let error = written_out(written.clone(), &mut CheckFiles::default()).err().map(Error::into_compile_error);
    let (hidden, option) = (format_ident!("__twig_namespaces_{}", name), format_ident!("{}", WRITTEN_OUT));
    let call = error.clone().unwrap_or_else(|| {
        quote!($($runtime)*::__private::compile! {
            [$($runtime)*] $form $function $($before)* #[#option(#written)] $($rest)*
        })
    });
    Ok(quote! {
        #error
        #attributes
        #[allow(unused_macros)]
        macro_rules! #hidden {
            ([$($runtime:tt)*] $form:tt $function:tt [$($before:tt)*] $($rest:tt)*) => { #call };
        }
        #attributes
        #[allow(unused_imports)]
        pub(crate) use #hidden as #name;
    })
}

/// Reads the arguments of [`WRITTEN_OUT`], and adds the set's files to `files`.
pub fn written_out(tokens: TokenStream, files: &mut CheckFiles) -> Result<Vec<Namespace>> {
    let parser = |input: ParseStream<'_>| {
        for attribute in input.call(Attribute::parse_outer)? {
            let option = attribute.path().require_ident()?;
            let paths = attribute.parse_args_with(CheckFiles::list).ok().filter(|paths| !paths.is_empty());
            files.add(option, paths.ok_or_else(|| malformed(option))?)?;
        }
        bindings(input)
    };
    parser.parse2(tokens)
}

/// `default = "uri", p = ["uri", "other"], "not-an-identifier" = "uri"`
fn bindings(input: ParseStream<'_>) -> Result<Vec<Namespace>> {
    let mut namespaces: Vec<Namespace> = Vec::new();
    while !input.is_empty() {
        let span = input.span();
        let prefix = match input.parse::<Option<LitStr>>()? {
            Some(quoted) => Some(quoted.value()),
            None => {
                Some(input.call(Ident::parse_any)?.unraw().to_string()).filter(|prefix| prefix != "default")
            }
        };
        input.parse::<Token![=]>()?;
        let uris: Vec<_> = strings(input)?.iter().map(LitStr::value).collect();
        let uris = (!uris.iter().any(|uri| uri == ANY)).then(|| Uris::new(uris));
        if matches!(prefix.as_deref(), Some("xml" | "xmlns")) {
            return Err(Error::new(span, "the prefixes `xml` and `xmlns` cannot be declared"));
        }
        if namespaces.iter().any(|known| known.prefix == prefix) {
            return Err(Error::new(
                span,
                format!("`{}` is declared twice", prefix.as_deref().unwrap_or("default")),
            ));
        }
        namespaces.push(Namespace { prefix, uris });
        if !input.is_empty() {
            input.parse::<Token![,]>()?;
        }
    }
    Ok(namespaces)
}
