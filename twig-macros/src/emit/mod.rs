//! Plan to tokens: the query value, its `Plan` impl and its parameters.
//!
//! The plan has a module of its own, which neither the user's tokens nor the user's traits enter.

mod clauses;
mod derive;
mod description;
mod field;
mod findings;
mod holistic;
mod operators;
mod pass;
mod program;
mod rows;
mod scans;
mod slots;
mod sources;
mod terms;
mod types;
mod unit;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use twig_parser::term::Parameter;

use crate::check::Checked;
use crate::check::SchemaCheck;
use crate::input::{Head, Input};
use crate::plan::Compiled;
pub use derive::{derived, stub};
pub use findings::findings;
use rows::Rows;
use scans::Scans;
use terms::Emitter;

pub fn query(head: &Head, input: &Input, compiled: &Compiled, notices: &TokenStream) -> TokenStream {
    let Head { runtime, function, .. } = head;
    let rows = Rows { runtime, input, program: &compiled.program };
    let plan = plan(runtime, input, compiled);
    let arguments = compiled.program.parameters.iter().map(|parameter| argument(runtime, input, parameter));
    let arguments =
        if compiled.program.parameters.is_empty() { quote!(()) } else { quote!([#(#arguments),*]) };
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

/// Items that make a change to a schema's files rebuild the crate. `include_bytes!` is a stable macro's only way.
pub fn watch(schemas: &[SchemaCheck]) -> TokenStream {
    let files = schemas.iter().flat_map(SchemaCheck::files).map(|file| file.to_string_lossy());
    // As the value of a constant, each file would be copied.
    quote!(#(const _: () = { let _ = ::core::include_bytes!(#files); };)*)
}

/// Statements that warn.
pub fn warnings(input: &Input, checked: &Checked) -> TokenStream {
    let each = |(name, note): &(&str, twig_parser::Error)| {
        warning(name, input.query.span(), &note.render(&checked.text))
    };
    checked.warnings.iter().map(each).collect()
}

/// Using a deprecated item is a stable macro's only way to warn.
fn warning(name: &str, span: Span, note: &str) -> TokenStream {
    let name = Ident::new(name, span);
    quote!({ #[deprecated(note = #note)] const #name: () = (); let () = #name; })
}

/// The contents of a block whose value makes the plan from its parameters.
fn plan(runtime: &TokenStream, input: &Input, compiled: &Compiled) -> TokenStream {
    let Compiled { program, twigs } = compiled;
    let (rows, mut scans) = (Rows { runtime, input, program }, Scans::default());
    let (row, place, text) = (rows.row_type(&quote!('d)), rows.place(), compiled.text(&input.query.value()));
    let mut emitter = Emitter::new(&program.rows, twigs, &mut scans);
    let body = match compiled.twig() {
        None => program::body(&rows, program, &mut emitter),
        Some(planned) => {
            let (table, pattern, row) =
                (emitter.whole_twig(planned), operators::pattern(&planned.plan), rows.twig_row(&planned.tpq));
            quote!(#table Iterator::map(_rows, move |#pattern| #row))
        }
    };
    let (operators, count) = (text.lines().count() - 1, program.parameters.len());
    let copy = (count == 0).then(|| quote!(#[derive(::core::marker::Copy)]));
    let field = if count == 0 { quote!(()) } else { quote!([Parameter; #count]) };
    let (wanted, prelude, scans) = (description::rows("", input, program), prelude(runtime), scans.table());
    quote! {
        mod twig_plan {
            #prelude

            #[derive(::core::clone::Clone)]
            #copy
            pub(super) struct TwigPlan(pub(super) #field);

            #scans

            impl Plan for TwigPlan {
                type Row<'d> = #row;
                const TEXT: &'static str = #text;
                const OPERATORS: usize = #operators;
                const SCANS: &'static [Scan] = &SCANS;
                const DESCRIPTION: &'static PathDescription = #wanted;

                fn place<'d>(_row: &Self::Row<'d>) -> ::core::option::Option<#runtime::Node<'d>> {
                    #place
                }

                #[inline]
                fn rows<'d, P: Probe>(self, _start: #runtime::Node<'d>, _probe: P)
                    -> impl ::core::iter::Iterator<Item = Self::Row<'d>> + ::core::marker::Send
                {
                    let TwigPlan(_parameters) = self;
                    #body
                }
            }
        }
        twig_plan::TwigPlan
    }
}

/// The imports of a generated module.
fn prelude(runtime: &TokenStream) -> TokenStream {
    quote! {
        use #runtime::__private::{self as _twig, expression::{self as _x, functions as _f}, *};
        use ::std::prelude::rust_2021::*;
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
