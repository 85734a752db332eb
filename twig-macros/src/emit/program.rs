//! A program to an iterator over its rows.
//!
//! The outermost clauses become a state machine with a level for each `for`, so that rows are computed as
//! they are read. All loops inside them are plain loops. The whole is kept out of its caller, so that rustc
//! can build many queries side by side.

use proc_macro2::TokenStream;
use quote::quote;
use twig_parser::term::{Clause, Count, Form, Program};

use super::clauses::{bound, repeats};
use super::local;
use super::rows::Rows;
use super::terms::{Emitter, turn, variable};
use super::types::{item_type, rust_type};

/// The statements of `Plan::rows`.
pub fn body(rows: &Rows<'_>, program: &Program, emitter: &mut Emitter<'_>) -> TokenStream {
    let uses_text = emitter.uses_text;
    let Form::Flwor(clauses, row) = &program.rows.form else { return Default::default() };
    let cells: Vec<_> = row.parts().into_iter().map(|cell| emitter.value(cell)).collect();
    let (row, turn) = (rows.program_row(&cells), turn(&program.rows));

    let outcome = if program.can_fail { quote!(_run.outcome(_row)) } else { quote!(_row) };
    let end = quote!(_probe.steps(_run.take_work()); #outcome);
    let start = quote! {
        let _run = _x::Run::new(_start, #uses_text, &SCANS);
        let _value0 = _run.start;
    };
    if clauses.iter().any(repeats) {
        let mut machine = Machine { emitter, state: TokenStream::new(), arms: TokenStream::new() };
        let first = machine.clauses(clauses, quote!(let _row = #row; #turn break Some(_row);));
        let Machine { state, arms, .. } = machine;
        let (slots, stop) = (
            emitter.declare(None),
            program.can_fail.then(|| {
                quote!(if _run.has_failed() {
                    break None;
                })
            }),
        );
        quote! {
            #start #slots #state
            let mut _level = 0_usize;
            ::core::iter::from_fn(#[inline(never)] move || {
                let _row = loop {
                    #stop
                    match _level {
                        0 => { _level = usize::MAX; #first }
                        #arms
                        _ => break None,
                    }
                };
                #end
            })
        }
    } else {
        // With at most one row, nothing has to last between calls.
        let loops = emitter.clauses(clauses, quote!(if true { #turn break 'row Some(#row); }));
        let slots = emitter.declare(None);
        quote! {
            let mut _is_read = false;
            ::core::iter::from_fn(#[inline(never)] move || {
                if ::core::mem::replace(&mut _is_read, true) { return None; }
                #start #slots
                let _row = 'row: { #loops None };
                #end
            })
        }
    }
}

struct Machine<'e, 'a> {
    emitter: &'e mut Emitter<'a>,
    /// The declarations of all that lasts from row to row.
    state: TokenStream,
    arms: TokenStream,
}

impl Machine<'_, '_> {
    /// The statements that enter the clauses, and run `innermost` for each of their bindings.
    fn clauses(&mut self, clauses: &[Clause], innermost: TokenStream) -> TokenStream {
        let Some((last, before)) = clauses.split_last() else { return innermost };
        let inner = match last {
            Clause::Let(var, value) => {
                let (name, ty, value) = (variable(*var), rust_type(value.ty), self.emitter.shared(value));
                self.state.extend(quote!(let mut #name: #ty = Default::default();));
                quote!(#name = #value; #innermost)
            }
            Clause::Where(test) => {
                let test = self.emitter.value(test);
                quote!(if #test { #innermost })
            }
            Clause::OrderBy(_) if !before.iter().any(repeats) => innermost,
            Clause::OrderBy(_) => {
                let types = bound(before).into_iter().map(|(_, ty)| rust_type(ty));
                let (empty, bind) =
                    (quote!(<_x::Seq<(#(#types,)*)>>::default().into_iter()), self.bind(before));
                let source = self.emitter.sorted(clauses);
                return self.level(
                    clauses,
                    Some(empty),
                    &quote!(#source.into_iter()),
                    &quote!(#bind #innermost),
                    None,
                );
            }
            Clause::For(_, position, items) => {
                let (bind, position) = (self.bind(std::slice::from_ref(last)), position.map(variable));
                let (item, reads_text) = (item_type(items.ty.item), self.emitter.reads_text);
                let (empty, source) = if let Form::Twig(_) = items.form {
                    // A twig that is not kept is read once at most, so its plan can be made beforehand.
                    let twig = self.emitter.twig(items);
                    (None, quote!(_x::prefetching(&_run, #twig, #reads_text)))
                } else {
                    let all = self.emitter.value_as(items, Count::Many);
                    let [empty, source] = [quote!(<_x::Seq<#item>>::default()), all]
                        .map(|all| self.emitter.items(&all, items.ty.item));
                    (Some(empty), source)
                };
                let next = position.iter();
                let body = quote!(let _item = (_item, #(#next + 1,)*); #bind #innermost);
                self.level(clauses, empty, &source, &body, position.map(|position| quote!(#position = 0;)))
            }
        };
        self.clauses(before, inner)
    }

    /// The statements that set the variables of `clauses` from `_item`, and forget what depended on them.
    fn bind(&mut self, clauses: &[Clause]) -> TokenStream {
        let (mut names, mut forget) = (Vec::new(), TokenStream::new());
        for (var, ty) in bound(clauses) {
            let (name, ty) = (variable(var), rust_type(ty));
            self.state.extend(quote!(let mut #name: #ty = Default::default();));
            names.push(name);
            for slot in self.emitter.take_slots(Some(var)) {
                let name = &slot.name;
                self.state.extend(slot.declaration());
                forget.extend(quote!(#name = Default::default();));
            }
        }
        quote!((#(#names,)*) = _item; #forget)
    }

    /// Adds the level of the last of `clauses`, which runs `body` for each `_item` of `source`, and gives the
    /// statements that enter it. Until then its iterator is `empty`, or else `source` from the start.
    fn level(
        &mut self,
        clauses: &[Clause],
        empty: Option<TokenStream>,
        source: &TokenStream,
        body: &TokenStream,
        start: Option<TokenStream>,
    ) -> TokenStream {
        let (level, items) = (clauses.len(), local("items", clauses.len()));
        let has_level = |end: &usize| match clauses[end - 1] {
            Clause::For(..) => true,
            Clause::OrderBy(_) => clauses[..*end].iter().any(repeats),
            _ => false,
        };
        // What comes before `order by` has run to its end.
        let outer =
            (1..level).rev().find(has_level).filter(|_| matches!(clauses[level - 1], Clause::For(..)));
        let outer = outer.unwrap_or(usize::MAX);
        self.arms.extend(quote!(#level => match #items.next() {
            Some(_item) => { _probe.step(); #body }
            None => _level = #outer,
        },));
        let fill = empty.is_some().then(|| quote!(#items = #source;));
        let first = empty.as_ref().unwrap_or(source);
        self.state.extend(quote!(let mut #items = #first;));
        quote!(#fill #start _level = #level;)
    }
}
