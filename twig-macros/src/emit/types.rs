//! The types and the constants of terms, in Rust.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use twig_parser::term::{Count, Item, Literal, Type};
use twig_parser::tpq::Comparison;

use super::scans::name_test;
use crate::check::constants::decimal;

pub fn item_type(item: Item) -> TokenStream {
    match item {
        Item::Nothing | Item::Node => quote!(Id),
        Item::Untyped | Item::String => quote!(_x::Text<'d>),
        Item::Boolean => quote!(bool),
        Item::Integer => quote!(i128),
        Item::Decimal => quote!(_x::Decimal),
        Item::Fraction | Item::Double => quote!(f64),
        Item::Date | Item::DateTime => quote!(_x::DateTime),
        Item::Parameter | Item::Mixed => quote!(Parameter),
        Item::Key => quote!(_x::Key),
        Item::Keys => quote!(_x::Keys),
        Item::Table => quote!(_),
    }
}

pub fn rust_type(ty: Type) -> TokenStream {
    let item = item_type(ty.item);
    match ty.count {
        Count::One => item,
        Count::Optional => quote!(Option<#item>),
        Count::Many => quote!(_x::Seq<#item>),
    }
}

pub fn comparison(comparison: Comparison) -> TokenStream {
    let name = format_ident!("{}", format!("{comparison:?}"));
    quote!(Comparison::#name)
}

pub fn constant(literal: &Literal) -> TokenStream {
    match literal {
        Literal::Text(text) => quote!(_x::Text::new(#text)),
        Literal::Boolean(value) => quote!(#value),
        Literal::Integer(value) => quote!((#value)),
        Literal::Double(value) => {
            // A literal cannot spell infinity, which `1e999` is.
            let (value, bits) = (value.get(), value.get().to_bits());
            if value.is_finite() { quote!((#value)) } else { quote!(f64::from_bits(#bits)) }
        }
        Literal::Decimal(written) => {
            let (digits, scale) = decimal(written).unwrap_or_default();
            quote!(_f::decimal_literal(&_run, #digits, #scale))
        }
        Literal::Pattern { pattern, .. } => {
            quote!(({ static PATTERN: _x::Pattern = _x::Pattern::new(#pattern); &PATTERN }))
        }
        Literal::Test(test) => name_test(test),
        Literal::Sorted(items) => {
            let items = items
                .iter()
                .map(|item| if let Literal::Text(text) = item { quote!(#text) } else { constant(item) });
            quote!(const { &[#(#items),*] })
        }
    }
}
