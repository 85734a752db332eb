//! What the checks against a schema leave to rustc: warnings, and demands on types that may be aliases.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use super::derive::Emitter;
use super::field::{is_placed, located};
use super::{local, warning, watch};
use crate::check::SchemaCheck;
use crate::derive::joint::Member;
use crate::derive::{Conversion, Demand, Field, header};

pub fn findings(members: &[Member<'_>], schemas: &[SchemaCheck]) -> TokenStream {
    members.iter().filter_map(of_member).chain([watch(schemas)]).collect()
}

fn of_member(Member { item, options, derived, .. }: &Member<'_>) -> Option<TokenStream> {
    let (runtime, emitter) = (&options.runtime, Emitter::new(item, options, derived));
    let at = derived.at.iter().filter_map(|(at, _)| {
        Some(warning("DOUBTFUL_STEP", at.input.query.span(), at.doubt.get()?.as_ref()?))
    });
    let mut statements: TokenStream =
        at.chain(derived.warning.get().map(|note| warning("UNFIT_TYPE", item.ident.span(), note))).collect();
    let conditions = item.attrs.iter().filter(|attribute| attribute.path().is_ident("cfg"));
    for field in derived.fields() {
        let findings = field.findings.borrow();
        statements.extend(
            findings.warning.iter().map(|(name, note)| warning(name, field.query.input.query.span(), note)),
        );
        statements.extend(
            findings
                .demand
                .iter()
                .filter(|_| !findings.has_error)
                .filter_map(|demand| emitter.demand(field, demand)),
        );
    }
    let (header, lifetime) =
        (header::header(runtime, &quote!(_TwigFindings), item, Some(derived)), &emitter.lifetime);
    (!statements.is_empty()).then(|| {
        quote! {
            #(#conditions)*
            const _: () = {
                use #runtime::__private::{self as _twig, selectors::*};

                trait _TwigFindings<'d> {
                    fn _check<TwigMode: _twig::Mode>(_node: #runtime::Node<'d>);
                }

                #header {
                    fn _check<TwigMode: _twig::Mode>(_node: #runtime::Node<#lifetime>) { #statements }
                }
            };
        }
    })
}

impl Emitter<'_> {
    /// A statement that fails to compile unless the field's type is an alias for what `strict` asks.
    fn demand(&self, field: &Field, Demand { takes_several, message }: &Demand) -> Option<TokenStream> {
        let (runtime, layers) = (&self.options.runtime, field.layers()?);
        let (ty, message) = (layers.value, message.replace('{', "{{").replace('}', "}}"));
        let label = if *takes_several { "this takes one node at most" } else { "this needs a node" };
        let lists = [
            (quote!(T), quote!(::std::vec::Vec<T>)),
            (quote!(T, const N: usize), quote!([T; N])),
            (quote!(T, S), quote!(::std::collections::HashSet<T, S>)),
            (quote!(T), quote!(::std::collections::BTreeSet<T>)),
        ];
        let optional = |(generics, item): &(TokenStream, TokenStream)| {
            (generics.clone(), quote!(::core::option::Option<#item>))
        };
        let (mut shapes, is_with) = (lists.to_vec(), matches!(field.conversion, Conversion::With(_)));
        shapes.extend(lists.iter().filter(|_| *takes_several || is_with).map(optional));
        shapes.extend((!takes_several).then(|| optional(&(quote!(T), quote!(T)))));
        let (nodes, check) = if is_with {
            shapes.iter_mut().for_each(|(_, shape)| *shape = quote!(_twig::Type<(#shape, T)>));
            let (declaration, name) = (self.declare(field, 0), local("field", 0));
            let convert = if is_placed(field) { quote!(#name.0.1) } else { quote!(#name.1) };
            let converted = quote_spanned!(located(ty)=> _twig::Type::<#ty>::UNKNOWN.twig_with(&#convert));
            (None, quote!(fn strict(_: impl Strict) {} #declaration let _ = &mut #name; strict(#converted);))
        } else {
            let nodes = quote!(#[diagnostic::do_not_recommend] impl Strict for #runtime::Nodes<'_> {});
            (Some(nodes), quote!(fn strict<T: Strict>() {} strict::<#ty>();))
        };
        let (generics, shapes): (Vec<_>, Vec<_>) = shapes.into_iter().unzip();
        let conditions = &field.conditions;
        Some(quote!(#(#conditions)* {
            #[diagnostic::on_unimplemented(message = #message, label = #label)]
            trait Strict {}
            #(#[diagnostic::do_not_recommend] impl<#generics> Strict for #shapes {})*
            #nodes
            #check
        }))
    }
}
