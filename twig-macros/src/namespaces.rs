//! `twig_namespaces!`.
//!
//! Checks need the URIs at build time, and a macro cannot read a constant. So a set of prefixes is
//! itself a macro, which calls the compiler back with the prefixes written out as an option.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{Error, LitStr, Result, Token, bracketed};
use twig_parser::Namespace;
use twig_parser::tpq::Uris;

use crate::input::strings;

/// Any namespace or none, as XML Schema spells it.
const ANY: &str = "##any";

/// The option that a set's macro adds.
pub const WRITTEN_OUT: &str = "__namespaces";

pub fn declare(tokens: TokenStream) -> Result<TokenStream> {
    let parser = |input: ParseStream<'_>| {
        let attributes;
        bracketed!(attributes in input);
        Ok((attributes.parse::<TokenStream>()?, input.parse::<Ident>()?, input.parse::<TokenStream>()?))
    };
    let (attributes, name, written) = parser.parse2(tokens)?;
    // After an error the set is still declared, and its users repeat that error, which rustc shows once.
    let error = bindings.parse2(written.clone()).err().map(Error::into_compile_error);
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

/// `default = "uri", p = ["uri", "other"], "not-an-identifier" = "uri"`
pub fn bindings(input: ParseStream<'_>) -> Result<Vec<Namespace>> {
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
