//! One field of a derived type: its declaration, in which rustc chooses its shape and its conversion, and its value.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::Type;
use syn::spanned::Spanned;
use twig_parser::tpq::{NameTest, Uris};

use super::derive::{Emitter, name_hash};
use super::{description, local};
use crate::derive::types::{self, Layers};
use crate::derive::{Conversion, Fallback, Field, Query};

/// Brings in the names that a `PathDescription` uses, for it alone: they must not hide the user's.
pub fn named(wanted: TokenStream) -> TokenStream {
    quote!({ use _twig::{NameTest, NodeKind, PathDescription}; #wanted })
}

/// What the query of a field looks for.
pub fn sought(field: &str, Query { input, checked, .. }: &Query) -> TokenStream {
    named(description::rows(field, input, &checked.program))
}

/// Points rustc's messages at the user's tokens, while lints still see generated code.
pub fn located(tokens: &impl Spanned) -> Span {
    Span::call_site().located_at(tokens.span())
}

/// The `Result` of the user's function, with a `Cause`.
pub fn called(function: &TokenStream, argument: &TokenStream) -> TokenStream {
    quote_spanned! {located(function)=>
        (match _twig::Outcome::result((#function)(#argument)) {
            ::core::result::Result::Ok(_value) => ::core::result::Result::Ok(_value),
            ::core::result::Result::Err(_error) => {
                ::core::result::Result::Err((&&&_twig::Type::of(&_error)).twig_cause(_error))
            }
        })
    }
}

/// The value of a `default`. Inside wrappers, `stand_in` has its type.
pub fn fallback(fallback: &Fallback, ty: &Type, stand_in: Option<TokenStream>) -> TokenStream {
    match (fallback, stand_in) {
        (Fallback::Value(value), Some(stand_in)) => quote!(#stand_in.twig_is(#value)),
        (Fallback::Value(value), None) => quote!({ let _default: #ty = #value; _default }),
        _ => quote_spanned!(located(ty)=> ::core::default::Default::default()),
    }
}

/// Whether it asks for a name in no namespace.
pub fn is_bare(test: &NameTest) -> bool {
    test.namespace.as_ref().and_then(Uris::only) == Some("")
}

/// Whether it needs to know its first node.
pub fn is_placed(field: &Field) -> bool {
    !field.gives_values()
        && (field.validate.is_some() || field.layers().is_some_and(|layers| !layers.outer.is_empty()))
}

/// Statements that take `count` wrappers off `_item`, run `inside`, and put them around its `_convert`.
fn unwrapped(count: usize, inside: &TokenStream, span: Span) -> TokenStream {
    let (names, back) =
        ((0..count).map(|at| local("inner", at)), (0..count).rev().map(|at| local("inner", at)));
    quote_spanned! {span=>
        #(let (#names, _item) = (&&&_item.twig_with_item::<_twig::NoItem>()).twig_unwrap();)*
        #inside
        #(let _convert = _twig::Wrapped(#back, _convert);)*
    }
}

impl Emitter<'_> {
    /// The statement that declares `_field`, with no node yet. Wrappers around the whole value are in `_outer`.
    pub fn declare(&self, field: &Field, at: usize) -> TokenStream {
        let (name, own) = (local("field", at), syn::parse_quote!(Self));
        let (ty, span) = field.ty.as_ref().map_or((&own, Span::call_site()), |ty| (ty, located(ty)));
        let layers = field.layers_of(ty);
        let function = self.function(field, &layers, span);
        let typed = if function.is_some() {
            quote!(twig_with(&_convert))
        } else {
            quote!(twig_with_item::<_twig::NoItem>())
        };
        let outer: Vec<_> = (0..layers.outer.len()).map(|at| local("wrapper", at)).collect();
        let shape = match (&field.conversion, &function) {
            (Conversion::Entry(entry), _) => {
                let (key, value) = (self.build(None, &entry[1], false), &entry[0].list[1]);
                let (node, lifetime) = (&self.options.runtime, &self.lifetime);
                let merge = match (&value.ty, value.layers()) {
                    (Some(ty), Some(layers)) if layers.is_list || value.goes_by_type() => {
                        quote!((&&_twig::Type::<#ty>::UNKNOWN).twig_merge())
                    }
                    _ => quote!(::core::option::Option::None),
                };
                let (map, key) = (
                    layers.item,
                    quote!(_twig::with(|_node: #node::Node<#lifetime>| _twig::variant(_node, |_context, _node0| { #key }))),
                );
                let entries = quote_spanned!(span=> _twig::Entries::<#map, _>::new(#merge, #key));
                if layers.is_optional {
                    quote!(let _shape = _twig::UnlessEmpty(#entries);)
                } else {
                    quote!(let _shape = #entries;)
                }
            }
            (_, Some(_)) => {
                let inner = layers.inner.iter().rev();
                quote_spanned! {span=>
                    (&&_type.twig_with(&_convert)).twig_infer();
                    #(let _convert = _twig::Wrapped((&&_twig::Type::<#inner>::UNKNOWN.twig_with(&_convert)).twig_wrap(), _convert);)*
                    let (_shape, _) = (&&&_type.twig_with(&_convert)).twig_shape();
                }
            }
            (_, None) => {
                let convert = unwrapped(layers.inner.len(), &self.by_type(field, &layers, span), span);
                quote_spanned!(span=> let (_shape, _item) = (&&&_type.twig_with_item()).twig_shape(); #convert)
            }
        };
        let shape =
            if field.shares_node { quote!(#shape let _convert = _twig::Sharing(_convert);) } else { shape };
        let mut value = match field.gives_values() {
            true => quote_spanned!(span=> _twig::ValueField::new(_shape, _convert)),
            false => {
                quote_spanned!(span=> _twig::Field(_shape, _convert, ::core::marker::PhantomData::<TwigMode>))
            }
        };
        if is_placed(field) {
            value = quote!(_twig::Placed(#value, ::core::option::Option::None));
        }
        let steps = quote_spanned! {span=>
            let _type = _twig::Type::<#ty>::UNKNOWN;
            #function
            #(let (#outer, _type) = (&&&_type.#typed).twig_unwrap();)*
            #shape
        };
        if outer.is_empty() {
            return quote!(let mut #name = { #steps #value };);
        }
        let wrappers = local("outer", at);
        quote!(let (mut #name, #wrappers) = { #steps (#value, (_type, #(#outer),*)) };)
    }

    /// The statement that declares `_convert`, if an option and not the item's type decides it.
    fn function(&self, field: &Field, layers: &Layers<'_>, span: Span) -> Option<TokenStream> {
        let (runtime, lifetime, item) = (&self.options.runtime, &self.lifetime, layers.item);
        let nested = |name: Option<&TokenStream>, fields| {
            let build = self.build(name, fields, self.options.deny_unknown);
            quote!(_twig::variant(_node, |_context, _node0| { #build }))
        };
        let body = match &field.conversion {
            Conversion::With(function) => called(function, &quote!(_node)),
            Conversion::Variant(name, fields) => nested(Some(&quote!(Self::#name)), fields),
            Conversion::Entry(entry) => nested(None, &entry[0]),
            Conversion::Binary(code) => {
                let code = Ident::new(code, span);
                return Some(
                    quote_spanned!(span=> let _convert = _twig::Binary(::core::marker::PhantomData::<#item>, _twig::#code);),
                );
            }
            Conversion::Words => {
                let read = quote_spanned!(span=> let _convert = (&&&&&_item).twig_read(););
                let read = unwrapped(Layers::of(item).inner.len(), &read, span);
                return Some(quote_spanned! {span=>
                    let _item = _twig::Type::<<#item as _twig::Collection>::Item>::UNKNOWN;
                    #read
                    let _convert = _twig::Words(::core::marker::PhantomData::<#item>, _convert);
                });
            }
            Conversion::ByType | Conversion::Trim | Conversion::TrimIfText | Conversion::Presence => {
                return None;
            }
        };
        Some(quote_spanned!(span=> let _convert = _twig::with(|_node: #runtime::Node<#lifetime>| #body);))
    }

    /// The statements that declare `_convert` for the type `_item`.
    fn by_type(&self, field: &Field, layers: &Layers<'_>, span: Span) -> TokenStream {
        let plain = quote_spanned!(span=> (&&&&&&_item).twig_convert());
        let convert = match field.conversion {
            _ if field.gives_values() => {
                return quote_spanned!(span=> let _convert = (&&&&&_item).twig_read(););
            }
            Conversion::Trim => quote_spanned!(span=> (&&&&_item).twig_trim()),
            Conversion::TrimIfText => quote_spanned!(span=> (&&_item).twig_or_trim(#plain)),
            _ => plain,
        };
        let doubts = (!types::is_scalar(layers.unboxed())).then(|| self.doubts(field, layers.unboxed()));
        quote!(#doubts let _convert = #convert;)
    }

    /// Calls that are deprecated if `_item` is a derived type that does not fit here.
    fn doubts(&self, field: &Field, item: &Type) -> TokenStream {
        let default = self.options.bindings.iter().rev().find(|binding| binding.prefix.is_none());
        let has_default = default
            .and_then(|default| default.uris.as_ref())
            .is_some_and(|uris| !uris.all().contains(&String::new()));
        let [namespaces, at] = ["twig_namespaces", "twig_at"].map(|method| Ident::new(method, item.span()));
        let namespaces = (has_default && !field.query.last_test().is_some_and(is_bare))
            .then(|| quote!((&&_item).#namespaces();));
        let is_other = !types::is(item, &["Self", &self.item.ident.to_string()]);
        let at = field
            .query
            .last_test()
            .filter(|_| self.is_strict_alone() && is_other)
            .map(name_hash)
            .map(|hash| quote!((&&&_twig::nested::<#hash, _>(&_item)).#at();));
        quote!(#namespaces #at)
    }

    /// An expression for what the field reads of its nodes.
    pub fn reads(&self, field: &Field, at: usize) -> TokenStream {
        let name = local("field", at);
        match field.conversion {
            Conversion::Presence if field.xsi_types.is_empty() => quote!(::core::option::Option::None),
            _ if field.gives_values() || matches!(field.conversion, Conversion::Presence) => {
                quote!(::core::option::Option::Some(&[]))
            }
            _ if is_placed(field) => quote!(#name.0.reads()),
            _ => quote!(#name.reads()),
        }
    }

    /// The `Result` of a field that has its nodes. It takes the failure of its expression, unless it is a variant.
    pub fn value(&self, field: &Field, at: usize, takes_failure: bool) -> TokenStream {
        let (name, wanted, label) = (local("field", at), sought(&field.name, &field.query), &field.name);
        let (outer, wrappers) = (field.layers().map_or(0, |layers| layers.outer.len()), local("outer", at));
        let (place, filled) = if is_placed(field) {
            (quote!(#name.1.unwrap_or(_node)), quote!(#name.0))
        } else {
            (quote!(_node), quote!(#name))
        };
        let mut value = match (&field.fallback, &field.ty) {
            (Fallback::Required, _) => quote!(#filled.required(#wanted, _node)),
            (Fallback::None, _) | (_, None) => quote!(#filled.finish(#wanted, _node)),
            (default, Some(ty)) => {
                let default = fallback(default, ty, (outer > 0).then(|| quote!(#wrappers.0)));
                quote! {
                    (match #filled.present(#wanted, _node) {
                        ::core::result::Result::Ok(::core::option::Option::Some(_value)) => ::core::result::Result::Ok(_value),
                        ::core::result::Result::Ok(::core::option::Option::None) => ::core::result::Result::Ok(#default),
                        ::core::result::Result::Err(_error) => ::core::result::Result::Err(_error),
                    })
                }
            }
        };
        if takes_failure && field.query.checked.typed.can_fail {
            let failure = local("failure", at);
            value = quote! {
                (match #failure {
                    ::core::result::Result::Ok(()) => #value,
                    ::core::result::Result::Err(_error) => ::core::result::Result::Err(_twig::failed_in(#label, _error)),
                })
            };
        }
        for wrapper in (1..=outer).rev().map(syn::Index::from) {
            value = quote!(_twig::Wrap::wrap(&#wrappers.#wrapper, #value, _place));
        }
        if let (Some(function), ty) = (&field.validate, &field.ty) {
            let verdict = called(function, &quote!(&_value));
            value = quote! {
                #value.and_then(|_value: #ty| #verdict.map(|()| _value).map_err(|_cause| _twig::invalid(#label, _place, _cause)))
            };
        }
        if outer > 0 || field.validate.is_some() { quote!(({ let _place = #place; #value })) } else { value }
    }
}
