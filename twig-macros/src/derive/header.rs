//! The generics of a derived impl.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{DeriveInput, GenericParam, Lifetime, LifetimeParam, WherePredicate, parse_quote};

use super::{Conversion, Derived, Fallback};

/// The document's lifetime: the type's first, if it has one.
pub fn lifetime(item: &DeriveInput) -> Lifetime {
    let own = item.generics.lifetimes().next().map(|own| own.lifetime.clone());
    own.unwrap_or_else(|| Lifetime::new("'twig", Span::call_site()))
}

/// `impl<..> Trait<'d> for Type<..> where ..`, with the bounds that `FromNode` needs.
pub fn header(
    runtime: &TokenStream,
    name: &TokenStream,
    item: &DeriveInput,
    derived: Option<&Derived>,
) -> TokenStream {
    let (fields, implemented) = (derived.map(Derived::fields).unwrap_or_default(), name);
    let skipped: Vec<_> =
        derived.iter().flat_map(|derived| derived.all_fields()).flat_map(|fields| &fields.skipped).collect();
    let (document, mut generics) = (lifetime(item), item.generics.clone());
    let mut bounds: Vec<WherePredicate> = Vec::new();
    if generics.lifetimes().next().is_none() {
        generics.params.insert(0, GenericParam::Lifetime(LifetimeParam::new(document.clone())));
    }
    // All that is borrowed comes from the one document.
    for other in item.generics.lifetimes().skip(1).map(|other| &other.lifetime) {
        bounds.extend([parse_quote!(#other: #document), parse_quote!(#document: #other)]);
    }
    for parameter in item.generics.type_params() {
        let name = &parameter.ident;
        let users = || fields.iter().filter(|field| mentions(&field.ty, &|word| word == name));
        // A parameter that the type itself bounds converts by that bound.
        let converts = |word: &Ident| word == "FromStr" || word == "FromNode";
        let mut clauses = item.generics.where_clause.iter().flat_map(|clause| &clause.predicates);
        let is_bound = mentions(&parameter.bounds, &converts)
            || clauses.any(|clause| mentions(clause, &|word| word == name) && mentions(clause, &converts));
        if !is_bound
            && users().any(|field| !matches!(field.conversion, Conversion::With(_) | Conversion::Entry(_)))
        {
            bounds.push(parse_quote!(#name: #runtime::FromNode<#document>));
        }
        let of_skipped = skipped
            .iter()
            .map(|(_, ty, value)| (ty, value))
            .filter(|(ty, _)| mentions(ty, &|word| word == name));
        let all =
            users().filter_map(|field| Some((field.layers()?.value, &field.fallback))).chain(of_skipped);
        for (ty, _) in all.filter(|(_, fallback)| matches!(fallback, Fallback::Default)) {
            bounds.push(parse_quote!(#ty: ::core::default::Default));
        }
    }
    generics.make_where_clause().predicates.extend(bounds);
    let ((parameters, _, bounds), name, arguments) =
        (generics.split_for_impl(), &item.ident, item.generics.split_for_impl().1);
    quote!(impl #parameters #implemented<#document> for #name #arguments #bounds)
}

pub fn mentions(code: &impl ToTokens, wanted: &impl Fn(&Ident) -> bool) -> bool {
    code.to_token_stream().into_iter().any(|token| match token {
        TokenTree::Ident(word) => wanted(&word),
        TokenTree::Group(group) => mentions(&group.stream(), wanted),
        _ => false,
    })
}
