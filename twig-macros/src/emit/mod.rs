//! Plan to tokens: the query value, its `Plan` impl and its parameters.
//!
//! The plan has a module of its own, which neither the user's tokens nor the user's traits enter.

mod derive;
mod formula;
mod holistic;
mod operators;
mod pass;
mod rows;
mod wanted;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use twig_parser::tpq::Parameter;

use crate::check::Checked;
use crate::input::{Head, Input};
use crate::plan::Planned;
pub use derive::{derived, stub};
use operators::Pipeline;
use rows::Rows;

pub fn query(head: &Head, input: &Input, planned: &Planned, checked: &Checked) -> TokenStream {
    let Head { runtime, function, .. } = head;
    let rows = Rows { runtime, input, tpq: &planned.tpq };
    let (notices, plan) = (notices(input, checked), plan(runtime, input, planned));
    let arguments = planned.tpq.parameters.iter().map(|parameter| argument(runtime, input, parameter));
    let arguments = if planned.tpq.parameters.is_empty() { quote!(()) } else { quote!([#(#arguments),*]) };
    let plan = quote!(({ #notices #plan })(#arguments));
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

/// Statements that pass on what the checks learnt.
fn notices(input: &Input, checked: &Checked) -> TokenStream {
    // Naming a file in `include_bytes!` is how a stable macro makes cargo watch it.
    let files = checked.files().iter().map(|file| file.to_string_lossy());
    // Using a deprecated item is how a stable macro warns.
    let warning = checked.warning.as_ref().map(|warning| {
        let note = warning.render(&input.query.value());
        let name = Ident::new("DOUBTFUL_STEP", input.query.span());
        quote!({ #[deprecated(note = #note)] const #name: () = (); let () = #name; })
    });
    quote!(#(const _: &[u8] = ::core::include_bytes!(#files);)* #warning)
}

/// The contents of a block whose value makes the plan from its parameters.
fn plan(runtime: &TokenStream, input: &Input, planned: &Planned) -> TokenStream {
    let Planned { tpq, plan, .. } = planned;
    let rows = Rows { runtime, input, tpq };
    let (row, build_row, place) = (rows.row_type(&quote!('d)), rows.row(), rows.place());
    let Pipeline { setup, table, scans, passed } = Pipeline::new(plan, tpq);
    let (pattern, text) = (operators::pattern(plan), planned.text());
    let (operators, count, scan_count) = (plan.all().len(), tpq.parameters.len(), scans.len());
    let copy = tpq.parameters.is_empty().then(|| quote!(#[derive(::core::marker::Copy)]));
    let field = if count == 0 { quote!(()) } else { quote!([Parameter; #count]) };
    let (wanted, indices) = (wanted::rows(input, tpq), 0..scan_count);
    quote! {
        mod twig_plan {
            use #runtime::__private::{self as _twig, *};

            #[derive(::core::clone::Clone)]
            #copy
            pub(super) struct TwigPlan(pub(super) #field);

            static SCANS: [Scan; #scan_count] = [#(#scans),*];

            impl Plan for TwigPlan {
                type Row<'d> = #row;
                const TEXT: &'static str = #text;
                const OPERATORS: usize = #operators;
                const SCANS: &'static [Scan] = &[#(SCANS[#indices],)* #(#passed),*];
                const WANTED: &'static Wanted = #wanted;

                fn place<'d>(_row: &Self::Row<'d>) -> ::core::option::Option<#runtime::Node<'d>> {
                    #place
                }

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
