//! Where a value that is used again is kept: in a variable of the run, or for a unit in the document.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use twig_parser::term::{Count, Form, Term, Var};

use super::terms::Emitter;

/// A variable that outlives the loops inside the binding of its `home`.
pub struct Slot {
    pub home: Option<Var>,
    pub name: Ident,
    pub ty: TokenStream,
}

impl Slot {
    pub fn declaration(&self) -> TokenStream {
        let Slot { name, ty, .. } = self;
        quote!(let mut #name: #ty = Default::default();)
    }
}

/// The values that a unit keeps in a document, each with its type. Equal terms share one, whichever expression
/// they are in.
#[derive(Default)]
pub struct Store(Vec<(Term, String)>);

impl Store {
    pub fn table(&self) -> TokenStream {
        let count = self.0.len();
        quote!(static KEPT: [u8; #count] = [0; #count];)
    }
}

impl Emitter<'_> {
    pub fn slot(&mut self, home: Option<Var>, ty: TokenStream) -> Ident {
        let name = self.name("slot");
        self.slots.push(Slot { home, name: name.clone(), ty });
        name
    }

    pub fn take_slots(&mut self, home: Option<Var>) -> Vec<Slot> {
        self.slots.extract_if(.., |slot| slot.home == home).collect()
    }

    /// Declares the slots that the code inside the binding of `home` has asked for.
    pub fn declare(&mut self, home: Option<Var>) -> TokenStream {
        self.take_slots(home).iter().map(Slot::declaration).collect()
    }

    pub fn declare_all(&mut self) -> TokenStream {
        self.slots.drain(..).map(|slot| slot.declaration()).collect()
    }

    /// A place of this type that lasts as long as it can, for a value that `identity` decides. `given` of its
    /// free variables have no part in that.
    pub fn lasting(&mut self, identity: &Term, given: usize, ty: &TokenStream) -> TokenStream {
        let Some(Store(known)) = self.store.as_deref_mut() else {
            let slot = self.slot(None, ty.clone());
            return quote!(#slot);
        };
        // A free variable may stand for another value in each place.
        let (entry, is_closed) =
            ((identity.canonical(), ty.to_string()), identity.free_variables().len() <= given);
        let at = known.iter().position(|known| is_closed && *known == entry).unwrap_or_else(|| {
            known.push(entry);
            known.len() - 1
        });
        quote!(_run.kept::<#ty>(&KEPT[#at]))
    }

    /// A reference to what `compute` gives at its first use after `home` was bound.
    pub fn once(
        &mut self,
        home: Option<Var>,
        identity: &Term,
        ty: &TokenStream,
        compute: &TokenStream,
    ) -> TokenStream {
        // A failure that may be thrown away must come again at the next use.
        let kept = match home {
            None if self.store.is_some() => self.lasting(identity, 0, &quote!(_x::Kept<#ty>)),
            _ if self.is_speculative => self.slot(home, quote!(_x::Kept<#ty>)).into_token_stream(),
            _ => {
                let slot = self.slot(home, quote!(Option<#ty>));
                return quote!(#slot.get_or_insert_with(|| { #compute }));
            }
        };
        quote!(#kept.get(&_run, || { #compute }))
    }

    /// What `compute` gives, once for each node of `anchor`.
    pub fn once_for(
        &mut self,
        anchor: &Term,
        identity: &Term,
        ty: &TokenStream,
        compute: &TokenStream,
    ) -> TokenStream {
        let climbs = |term: &Term| term.steps().filter(|(axis, _)| !axis.is_downward()).count();
        let is_rooted = identity.terms().iter().any(|term| matches!(term.form, Form::Root | Form::Twig(_)));
        let text_from = match identity.ty.item.is_text() {
            false => quote!(None),
            true if is_rooted || identity.free_variables().len() > 1 || climbs(identity) > climbs(anchor) => {
                quote!(Some(0))
            }
            true => quote!(_anchor),
        };
        let identity = Term::all(vec![anchor.clone(), identity.clone()], anchor.span);
        let (node, values) =
            (self.value_as(anchor, Count::Optional), self.lasting(&identity, 1, &quote!(_x::ByNode<#ty>)));
        quote!(({ let _anchor = #node; #values.get(&_run, _anchor, #text_from, &mut || { #compute }) }))
    }
}
