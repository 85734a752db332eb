//! Plan to tokens: the query value, its `Plan` impl and its parameters.
//!
//! The plan has a module of its own, which neither the user's tokens nor the user's traits enter.

mod formula;
mod holistic;
mod operators;
mod rows;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use twig_parser::tpq::{Parameter, Tpq};

use crate::check::Checked;
use crate::input::{Head, Input};
use crate::plan::Operator;
use operators::Pipeline;
use rows::Rows;

pub fn query(
    head: &Head,
    input: &Input,
    tpq: &Tpq,
    plan: &Operator,
    text: &str,
    checked: &Checked,
) -> TokenStream {
    let Head { runtime, function, .. } = head;
    let rows = Rows { runtime, input, tpq };
    let (row, build_row) = (rows.row_type(&quote!('d)), rows.row());
    let Pipeline { setup, table, scans } = Pipeline::new(plan, tpq);
    let pattern = operators::pattern(plan);
    let (operators, count) = (plan.all().len(), tpq.parameters.len());
    // Naming a file in `include_bytes!` is how a stable macro makes cargo watch it.
    let files = checked.files().iter().map(|file| file.to_string_lossy());
    // Using a deprecated item is how a stable macro warns.
    let warning = checked.warning.as_ref().map(|warning| {
        let note = warning.render(&input.query.value());
        let name = Ident::new("DOUBTFUL_STEP", input.query.span());
        quote!(#[deprecated(note = #note)] const #name: () = (); let () = #name;)
    });
    let arguments = tpq.parameters.iter().map(|parameter| argument(runtime, input, parameter));
    let copy = tpq.parameters.is_empty().then(|| quote!(#[derive(::core::marker::Copy)]));
    let (field, arguments) = match count {
        0 => (quote!(()), quote!(())),
        _ => (quote!([Parameter; #count]), quote!([#(#arguments),*])),
    };

    let plan = quote! {
        ({
            #(const _: &[u8] = ::core::include_bytes!(#files);)*
            #warning

            mod twig_plan {
                use #runtime::{NodeKind, __private::*};

                #[derive(::core::clone::Clone)]
                #copy
                pub(super) struct TwigPlan(pub(super) #field);

                impl Plan for TwigPlan {
                    type Row<'d> = #row;
                    const TEXT: &'static str = #text;
                    const OPERATORS: usize = #operators;
                    const SCANS: &'static [(NameTest, ::core::option::Option<NameTest>)] = &[#(#scans),*];

                    #[inline]
                    fn rows<'d, P: Probe>(self, _start: #runtime::Node<'d>, _probe: P)
                        -> impl ::core::iter::Iterator<Item = Self::Row<'d>> + ::core::marker::Send
                    {
                        let TwigPlan(_parameters) = self;
                        #setup
                        ::core::iter::Iterator::map(#table, move |#pattern| #build_row)
                    }
                }
            }
            twig_plan::TwigPlan
        })(#arguments)
    };
    let value = match rows.converter(!function.is_empty()) {
        Some(converter) => quote!(#runtime::__private::typed_query(#plan, #converter)),
        None => quote!(#runtime::__private::query(#plan)),
    };
    if function.is_empty() {
        return value;
    }
    let query_type = rows.query_type();
    quote! {
        #[allow(unknown_lints, elided_lifetimes_in_paths, mismatched_lifetime_syntaxes)]
        #function -> #query_type { #value }
    }
}

/// Converts an argument through a trait of its own, so that a type error names the parameter.
fn argument(runtime: &TokenStream, input: &Input, Parameter { name, single, .. }: &Parameter) -> TokenStream {
    let Some(argument) = input.arguments.iter().find(|argument| argument.name.unraw() == name) else {
        return TokenStream::new();
    };
    let message = format!("parameter `{name}` cannot be `{{Self}}`");
    let (bound, label) = match single {
        true => (quote!(OneValue), "the query uses it as one string or number"),
        false => (quote!(IntoParameter), "expected a string, a number, or a slice of either"),
    };
    let value = &argument.value;
    let borrowed = quote_spanned!(argument.name.span().resolved_at(Span::call_site())=> &(#value));
    quote! {
        ({
            use #runtime::__private::{#bound as Allowed, Parameter};
            #[diagnostic::on_unimplemented(message = #message, label = #label)]
            trait Argument {
                fn convert(&self) -> Parameter;
            }
            #[diagnostic::do_not_recommend]
            impl<T: Allowed + ?::core::marker::Sized> Argument for T {
                fn convert(&self) -> Parameter {
                    #runtime::__private::IntoParameter::parameter(self)
                }
            }
            Argument::convert
        })(#borrowed)
    }
}

/// A generated variable. The underscore lets it go unused.
fn local(prefix: &str, number: usize) -> Ident {
    Ident::new(&format!("_{prefix}{number}"), Span::call_site())
}
