//! A unit to a function for each expression. Where they can be in a module, the user's names and traits stay out.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use twig_parser::term::{CANDIDATE, Form, Item, POSITION, START};

use super::operators::pattern;
use super::scans::Scans;
use super::slots::Store;
use super::terms::{Emitter, variable};
use super::{local, prelude};
use crate::plan::{Expression, Role, Unit};

/// The module `twig_unit`, unless the unit is empty.
pub fn module(runtime: &TokenStream, unit: &Unit) -> Option<TokenStream> {
    unit.expressions.first()?;
    let (mut scans, mut store) = (Scans::default(), Store::default());
    let functions: Vec<_> = unit
        .expressions
        .iter()
        .enumerate()
        .map(|(at, one)| function(runtime, at, one, &mut scans, &mut store))
        .collect();
    let (prelude, scans, store) = (prelude(runtime), scans.table(), store.table());
    let functions = quote! {
        #[inline]
        pub fn run<'d>(_context: Context<'d>, _node: Id) -> _x::Run<'d> {
            _x::Run::new(_context.node(_node), false, &SCANS)
        }

        #(#functions)*
    };
    // A path such as `rt` or `super::rt` means nothing inside a module.
    let first = runtime.clone().into_iter().next();
    Some(if matches!(first, Some(TokenTree::Ident(first)) if first != "crate" && first != "$crate") {
        quote! {
            enum twig_unit {}
            const _: () = { #prelude #scans #store impl twig_unit { #functions } };
        }
    } else {
        quote!(mod twig_unit { #prelude #scans #store #functions })
    })
}

/// The statement that starts the one run for `_node0`.
pub fn start() -> TokenStream {
    quote!(let _run = twig_unit::run(_context, _node0);)
}

/// An expression for whether `node` passes a test.
pub fn holds(test: usize, node: &syn::Ident, position: &TokenStream) -> TokenStream {
    let test = local("expression", test);
    quote!(twig_unit::#test(&_run, #node, #position))
}

/// The statements that add the items of an expression to a field. If it can fail, they declare its `_failure`.
pub fn add(unit: &Unit, expression: usize, node: &syn::Ident, field: usize) -> TokenStream {
    let (name, failure, field) =
        (local("expression", expression), local("failure", field), local("field", field));
    let can_fail = unit.expressions[expression].role == Role::Items { can_fail: true };
    let check = can_fail.then(|| quote!(let #failure = _run.checked();));
    quote!(twig_unit::#name(&_run, #node, |_found| #field.add(_found)); #check)
}

fn function(
    runtime: &TokenStream,
    number: usize,
    expression: &Expression,
    scans: &mut Scans,
    store: &mut Store,
) -> TokenStream {
    let (Expression { term, twigs, role }, name) = (expression, local("expression", number));
    let mut emitter = Emitter::new(term, twigs, scans);
    emitter.store = Some(store);
    let [start, candidate, position] = [START, CANDIDATE, POSITION].map(variable);
    if *role == Role::Test {
        let (test, slots) = (emitter.value(term), emitter.declare_all());
        let body = match emitter.uses_text {
            true => quote!(_run.with_text(#candidate, |_run| { let #candidate = _run.start; #slots #test })),
            false => quote!(#slots #test),
        };
        return quote! {
            #[inline]
            pub fn #name<'d>(_run: &_x::Run<'d>, #candidate: Id, #position: i128) -> bool {
                let (_probe, _parameters) = ((), ());
                #body
            }
        };
    }
    let (found, take) = match term.ty.item {
        Item::Node => (quote!(#runtime::Node<'d>), quote!(_take(_run.node(_item));)),
        _ => (quote!(::std::borrow::Cow<'d, str>), quote!(_take(_x::Text::into_cow(_item));)),
    };
    let body = if let Form::Twig(_) = term.form {
        let (table, pattern) = (emitter.whole_twig(&twigs[&0]), pattern(&twigs[&0].plan));
        quote!(let _start = _run.node(#start); #table for #pattern in _rows { _take(_context.node(_column0)); })
    } else {
        let take = if *role == (Role::Items { can_fail: true }) {
            quote!(if !_run.has_failed() { #take })
        } else {
            take
        };
        let (each, slots) = (emitter.each(term, &quote::format_ident!("_item"), take), emitter.declare_all());
        let body = quote!(#slots #each);
        match emitter.uses_text {
            true => quote!(_run.with_text(#start, |_run| { let #start = _run.start; #body });),
            false => quote!(_run.start_at(#start); #body),
        }
    };
    quote! {
        pub fn #name<'d>(_run: &_x::Run<'d>, #start: Id, mut _take: impl FnMut(#found)) {
            let (_probe, _parameters) = ((), ());
            #body
        }
    }
}
