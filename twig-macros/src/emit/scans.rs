//! The one table of names of a query or a unit.

use proc_macro2::TokenStream;
use quote::quote;
use twig_parser::tpq::{self, NameTest};

/// Each test, with that of the parent that a PC edge asks for.
#[derive(Default)]
pub struct Scans(pub Vec<(NameTest, Option<NameTest>)>);

impl Scans {
    pub fn number(&mut self, test: &NameTest, parent: Option<&NameTest>) -> usize {
        let scan = (test.clone(), parent.cloned());
        self.0.iter().position(|known| *known == scan).unwrap_or_else(|| {
            self.0.push(scan);
            self.0.len() - 1
        })
    }

    pub fn table(&self) -> TokenStream {
        let (count, scans) = (self.0.len(), self.0.iter().map(scan));
        quote!(static SCANS: [Scan; #count] = [#(#scans),*];)
    }
}

fn scan((test, parent): &(NameTest, Option<NameTest>)) -> TokenStream {
    let (test, parent) = (name_test(test), optional(parent.as_ref().map(name_test)));
    quote!((#test, #parent))
}

pub fn name_test(NameTest { kind, namespace, local }: &NameTest) -> TokenStream {
    let kind = optional(match kind {
        tpq::Kind::Element => Some(quote!(NodeKind::Element)),
        tpq::Kind::Attribute => Some(quote!(NodeKind::Attribute)),
        tpq::Kind::Text => Some(quote!(NodeKind::Text)),
        tpq::Kind::Comment => Some(quote!(NodeKind::Comment)),
        tpq::Kind::Instruction => Some(quote!(NodeKind::ProcessingInstruction)),
        // Leaves are harmless as containers: the steps after one find nothing in them.
        tpq::Kind::Container | tpq::Kind::Any => None,
    });
    let namespace = optional(namespace.as_ref().map(tpq::Uris::all).map(|uris| quote!(&[#(#uris),*])));
    let local = optional(local.as_ref().map(|local| quote!(#local)));
    quote!(NameTest { kind: #kind, namespace: #namespace, local: #local })
}

fn optional(value: Option<TokenStream>) -> TokenStream {
    value.map_or(quote!(::core::option::Option::None), |value| quote!(::core::option::Option::Some(#value)))
}
