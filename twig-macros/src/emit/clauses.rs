//! The clauses of a FLWOR as nested loops.

use proc_macro2::TokenStream;
use quote::quote;
use twig_parser::term::{Clause, Count, Item, Type, Var};

use super::terms::{Emitter, variable};
use super::types::{item_type, rust_type};

impl Emitter<'_> {
    /// The contents of a block that runs `innermost` for each binding of the clauses' variables. If there
    /// is always just one, the block has its value.
    pub fn clauses(&mut self, clauses: &[Clause], innermost: TokenStream) -> TokenStream {
        let Some((last, before)) = clauses.split_last() else { return innermost };
        let inner = match last {
            Clause::For(var, position, items) => {
                let (slots, seen) = (self.declare(Some(*var)), self.name("seen"));
                let position =
                    position.map(variable).map(|position| quote!(#seen += 1; let #position = #seen;));
                let start = position.is_some().then(|| quote!(let mut #seen = 0_i128;));
                let each = self.each(items, &variable(*var), quote!(#position #slots #innermost));
                quote!(#start #each)
            }
            Clause::Let(var, value) => {
                let (name, ty, value) = (variable(*var), rust_type(value.ty), self.shared(value));
                quote!(let #name: #ty = #value; #innermost)
            }
            Clause::Where(test) => {
                let test = self.value(test);
                quote!(if #test { #innermost })
            }
            Clause::OrderBy(_) if !before.iter().any(repeats) => innermost,
            Clause::OrderBy(_) => {
                let variables = bound(before);
                let slots: TokenStream = variables.iter().map(|&(var, _)| self.declare(Some(var))).collect();
                let (names, sorted) = (variables.iter().map(|&(var, _)| variable(var)), self.sorted(clauses));
                return quote!(for (#(#names,)*) in #sorted { #slots #innermost });
            }
        };
        self.clauses(before, inner)
    }

    /// A `Seq` of the variables of clauses that end in `order by`.
    pub fn sorted(&mut self, clauses: &[Clause]) -> TokenStream {
        let Some((Clause::OrderBy(keys), before)) = clauses.split_last() else { return TokenStream::new() };
        let (all, variables) = (self.name("all"), bound(before));
        let (names, types) =
            (variables.iter().map(|&(var, _)| variable(var)), variables.iter().map(|&(_, ty)| rust_type(ty)));
        let values: Vec<_> =
            keys.iter().map(|ordering| self.value_as(&ordering.key, Count::Optional)).collect();
        let key_types = keys.iter().map(|ordering| item_type(ordering.key.ty.item));
        let orders = keys.iter().enumerate().map(|(at, ordering)| {
            let (at, empty_greatest) = (syn::Index::from(at), ordering.empty_greatest);
            let (a, b) =
                if ordering.descending { (quote!(_b), quote!(_a)) } else { (quote!(_a), quote!(_b)) };
            quote!(.then_with(|| _x::sort_order(&#a.#at, &#b.#at, #empty_greatest)))
        });
        let loops = self.clauses(before, quote!(#all.push(((#(#values,)*), (#(Clone::clone(&#names),)*)));));
        quote!(({
            let mut #all = Vec::<((#(Option<#key_types>,)*), (#(#types,)*))>::new();
            { #loops }
            #all.sort_by(|(_a, _), (_b, _)| ::core::cmp::Ordering::Equal #(#orders)*);
            #all.into_iter().map(|_row| _row.1).collect::<_x::Seq<_>>()
        }))
    }
}

pub fn repeats(clause: &Clause) -> bool {
    matches!(clause, Clause::For(_, _, items) if items.ty.count == Count::Many)
}

/// The variables that clauses bind, but for sequences, which are computed again after `order by`.
pub fn bound(clauses: &[Clause]) -> Vec<(Var, Type)> {
    let variables = |clause: &Clause| match *clause {
        Clause::For(var, position, ref items) => [(var, items.ty.each())]
            .into_iter()
            .chain(position.map(|var| (var, Item::Integer.one())))
            .collect(),
        Clause::Let(var, ref value) if value.ty.count != Count::Many => vec![(var, value.ty)],
        _ => Vec::new(),
    };
    clauses.iter().flat_map(variables).collect()
}
