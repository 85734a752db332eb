//! A derived type to its impl of `FromNode`.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::DeriveInput;
use syn::spanned::Spanned;
use twig_parser::term::Count;
use twig_parser::tpq::Tpq;

use super::description::{self, Written, needed, wanted};
use super::{local, pass, unit, warnings, watch};
use crate::derive::{Body, Conversion, Demand, Fallback, Field, Fields, Model, Query, Variant, header};
use crate::input::Input;
use crate::plan::{Compiled, Unit};

/// The impl for a type that has errors, so that its uses raise none of their own.
pub fn stub(runtime: &TokenStream, item: &DeriveInput) -> TokenStream {
    wrap(runtime, item, &[], &quote!(::core::unreachable!()), &TokenStream::new())
}

pub fn derived(runtime: &TokenStream, item: &DeriveInput, model: &Model<'_>) -> TokenStream {
    let emitter =
        Emitter { runtime, unit: &model.unit, lifetime: header::lifetime(item).into_token_stream() };
    let body = match &model.body {
        Body::Struct(fields) => emitter.build(&quote!(Self), fields),
        Body::Enum(variants, paths) => emitter.choose(variants, paths),
    };
    let lifetime = &emitter.lifetime;
    let at = model.at.as_ref().map(|(query @ Query { input, checked, .. }, planned)| {
        let (wanted, notices) = (sought("", query), warnings(input, checked));
        let rows = at_nodes(runtime, input, planned);
        let kind = if checked.program.twig().is_some_and(Tpq::goes_by_names) {
            quote!(Names)
        } else {
            quote!(Anything)
        };
        quote! {
            const __AT: _twig::At = _twig::At::#kind;
            const __DESCRIPTION: &'static _twig::PathDescription = #wanted;

            fn __at(_document: &#lifetime #runtime::Document<#lifetime>)
                -> impl ::core::iter::Iterator<Item = #runtime::Node<#lifetime>> + ::core::marker::Send
            {
                #notices
                #rows
            }
        }
    });
    let fields = model.fields();
    let stays_inside = |field: &&Field<'_>| {
        field.query.checked.typed.rows.stays_inside() && !matches!(field.conversion, Conversion::With(_))
    };
    let guard = (!fields.iter().all(stays_inside)).then(|| quote!(_twig::look_around(_node)?;));
    let (watch, unit) = (watch(model.schema.as_ref()), unit::module(runtime, &model.unit));
    let from_node = quote!(#watch #unit #guard _twig::derived(_node, |_context, _node0| { #body }));
    wrap(runtime, item, &fields, &from_node, &quote!(const __IS_CONTAINED: bool = true; #at))
}

/// An iterator over the nodes of `at` in `_document`.
fn at_nodes(runtime: &TokenStream, input: &Input, compiled: &Compiled) -> TokenStream {
    let plan = super::plan(runtime, input, compiled);
    let rows = quote!(_twig::Plan::rows(({ #plan })(()), _twig::Start::start(_document), ()));
    match compiled.program.columns[0].ty.count {
        Count::One => rows,
        _ => quote!(::core::iter::Iterator::flatten(#rows)),
    }
}

fn wrap(
    runtime: &TokenStream,
    item: &DeriveInput,
    fields: &[&Field<'_>],
    from_node: &TokenStream,
    others: &TokenStream,
) -> TokenStream {
    let (header, lifetime) = (header::header(runtime, item, fields), header::lifetime(item));
    quote! {
        const _: () = {
            use #runtime::__private::{self as _twig, selectors::*};

            #[automatically_derived]
            #header {
                fn from_node(_node: #runtime::Node<#lifetime>) -> ::core::result::Result<Self, _twig::Cause> {
                    #from_node
                }

                #others
            }
        };
    }
}

/// Brings in the names that a `PathDescription` uses, for it alone: they must not hide the user's.
fn named(wanted: TokenStream) -> TokenStream {
    quote!({ use _twig::{NameTest, NodeKind, PathDescription}; #wanted })
}

/// What the query of a field looks for.
fn sought(field: &str, Query { input, checked }: &Query) -> TokenStream {
    named(description::rows(field, input, &checked.program))
}

/// Points rustc's messages at the user's tokens, while lints still see generated code.
fn located(tokens: &impl Spanned) -> Span {
    Span::call_site().located_at(tokens.span())
}

struct Emitter<'a> {
    runtime: &'a TokenStream,
    unit: &'a Unit,
    /// The document's.
    lifetime: TokenStream,
}

impl Emitter<'_> {
    /// Statements that end in a `Result` of the struct or variant `name`.
    fn build(&self, name: &TokenStream, fields: &Fields<'_>) -> TokenStream {
        let (gather, members, skipped) = (
            self.gather(fields, |field| self.empty(field)),
            fields.list.iter().map(|field| &field.member),
            &fields.markers,
        );
        let values = fields.list.iter().enumerate().map(|(at, field)| value(field, at));
        quote! {
            #gather
            _twig::apart(move || {
                ::core::result::Result::Ok(#name { #(#members: #values,)* #(#skipped: ::core::marker::PhantomData,)* })
            })
        }
    }

    /// Statements that end in a `Result` of the first variant that the node fits.
    fn choose(&self, variants: &[Variant<'_>], paths: &Fields<'_>) -> TokenStream {
        // Only the variant that fits converts its nodes: the others may be recursive too.
        let gather = self.gather(paths, |_| quote!(_twig::Found::default()));
        let (mut texts, mut arms, mut tests) = (Vec::new(), TokenStream::new(), TokenStream::new());
        for (number, variant) in variants.iter().enumerate() {
            let name = variant.name;
            let (test, value) = match variant.path {
                None => {
                    let own = &variant.texts;
                    texts.extend(own.iter().map(|text| format!("{text:?}")));
                    arms.extend(quote!(#(#own)|* => #number,));
                    (quote!(_by_text == #number), quote!(Self::#name {}))
                }
                Some(at) => {
                    let (field, found) = (&paths.list[at], local("field", at));
                    let (empty, value) = (self.empty(field), value(field, at));
                    let payload = quote!({ let #found = #found.fill(#empty, _node); #value });
                    let value = match field.conversion {
                        Conversion::Presence => quote!(Self::#name {}),
                        Conversion::Variant(..) => payload,
                        _ => quote!(Self::#name(#payload)),
                    };
                    (quote!(!#found.is_empty()), value)
                }
            };
            tests.extend(
                quote!(if #test { let _variant = #value; return ::core::result::Result::Ok(_variant); }),
            );
        }
        let written: Vec<_> =
            paths.list.iter().map(|field| format!("`{}`", field.query.input.query.value())).collect();
        if texts.is_empty() {
            let each = paths
                .list
                .iter()
                .map(|field| Some(needed(&field.query.input, field.query.checked.program.twig()?)));
            let wanted = named(match each.collect::<Option<Vec<Vec<Written<'_>>>>>() {
                Some(each) => wanted("", &each.concat(), " or "),
                None => {
                    let xml = written.join(" or ");
                    quote!(&PathDescription { field: "", xml: #xml, names: &[] })
                }
            });
            return quote!(#gather #tests ::core::result::Result::Err(_twig::no_variant(#wanted, _node)));
        }
        texts.extend(written);
        let expected = format!("expected {}", listed(&texts));
        quote! {
            #gather
            let _by_text = match &*_twig::trimmed(_node) { #arms _ => usize::MAX };
            #tests
            ::core::result::Result::Err(_twig::unknown_text::<Self>(#expected, _node))
        }
    }

    /// Statements that declare each `_field`, and give it its nodes.
    fn gather(&self, fields: &Fields<'_>, empty: impl Fn(&Field<'_>) -> TokenStream) -> TokenStream {
        let declared = fields.list.iter().enumerate().map(|(at, field)| {
            let (name, value, Query { input, checked, .. }) =
                (local("field", at), empty(field), &field.query);
            let notices = warnings(input, checked);
            let demand = field.demand.as_ref().map(|demand| self.demand(field, &name, demand));
            quote!(#notices let mut #name = #value; #demand)
        });
        let pass = pass::statements(&fields.pass, self.unit);
        quote!(#(#declared)* #pass)
    }

    /// A statement that fails to compile unless the field's type is an alias for what `strict` asks.
    fn demand(
        &self,
        field: &Field<'_>,
        name: &syn::Ident,
        Demand { takes_several, message }: &Demand,
    ) -> TokenStream {
        let (runtime, span) = (self.runtime, field.query.input.query.span());
        let Some(ty) = field.ty else { return syn::Error::new(span, message).into_compile_error() };
        let message = message.replace('{', "{{").replace('}', "}}");
        let label = if *takes_several { "this takes one node at most" } else { "this needs a node" };
        let mut shapes = vec![quote!(::std::vec::Vec<T>)];
        let optional = |item| quote!(::core::option::Option<#item>);
        shapes.push(optional(if *takes_several { shapes[0].clone() } else { quote!(T) }));
        let (nodes, check) = if matches!(field.conversion, Conversion::With(_)) {
            shapes.extend((!takes_several).then(|| optional(shapes[0].clone())));
            shapes = shapes.iter().map(|shape| quote!(_twig::Type<(#shape, T)>)).collect();
            let converted = quote_spanned!(located(ty)=> _twig::Type::<(#ty, _)>::converted_by(&#name.1));
            (None, quote!(fn strict(_: impl Strict) {} strict(#converted);))
        } else {
            let nodes = quote!(#[diagnostic::do_not_recommend] impl Strict for #runtime::Nodes<'_> {});
            (Some(nodes), quote!(fn strict<T: Strict>() {} strict::<#ty>();))
        };
        quote!({
            #[diagnostic::on_unimplemented(message = #message, label = #label)]
            trait Strict {}
            #(#[diagnostic::do_not_recommend] impl<T> Strict for #shapes {})*
            #nodes
            #check
        })
    }

    /// A `Field` that has no node yet.
    fn empty(&self, field: &Field<'_>) -> TokenStream {
        let Emitter { runtime, lifetime, .. } = self;
        let node = quote!(#runtime::Node<#lifetime>);
        let (ty, span) = field.ty.map_or((quote!(Self), Span::call_site()), |ty| (quote!(#ty), located(ty)));
        let by_type = |ty: &TokenStream, convert: TokenStream| {
            quote_spanned! {span=> {
                let (_shape, _item) = (&&&_twig::Type::<(#ty, _)>::UNKNOWN).twig_shape();
                _twig::Field(_shape, #convert)
            }}
        };
        let function = match &field.conversion {
            _ if field.query.checked.program.gives_values() => {
                return quote_spanned! {span=> {
                    let (_shape, _item) = (&&&_twig::Type::<(#ty, _)>::UNKNOWN).twig_shape();
                    _twig::ValueField::new(_shape, (&&&&_item).twig_read())
                }};
            }
            Conversion::ByType => return by_type(&ty, quote_spanned!(span=> (&&&&&&_item).twig_convert())),
            Conversion::Trim => return by_type(&ty, quote_spanned!(span=> (&&&&_item).twig_trim())),
            Conversion::Presence => return TokenStream::new(),
            Conversion::With(function) => quote_spanned! {located(function)=>
                match (#function)(_node) {
                    ::core::result::Result::Ok(_value) => ::core::result::Result::Ok(_value),
                    ::core::result::Result::Err(_error) => {
                        ::core::result::Result::Err((&&&_twig::Type::of(&_error)).twig_cause(_error))
                    }
                }
            },
            Conversion::Variant(name, fields) => {
                let build = self.build(&quote!(Self::#name), fields);
                quote!(_twig::variant(_node, |_context, _node0| { #build }))
            }
        };
        quote_spanned! {span=> {
            let _convert = _twig::with(|_node: #node| #function);
            let (_shape, _) = (&&&_twig::Type::<(#ty, _)>::converted_by(&_convert)).twig_shape();
            _twig::Field(_shape, _convert)
        }}
    }
}

/// The value of the field with this number, once it has its nodes.
fn value(field: &Field<'_>, at: usize) -> TokenStream {
    let (name, wanted) = (local("field", at), sought(&field.name, &field.query));
    let default = match &field.fallback {
        Fallback::None => return quote!(#name.finish(#wanted, _node)?),
        Fallback::Default => {
            quote_spanned!(field.ty.map_or_else(Span::call_site, located)=> ::core::default::Default::default())
        }
        Fallback::Value(value) => {
            let ty = field.ty;
            quote!({ let _default: #ty = #value; _default })
        }
    };
    quote! {
        match #name.present(#wanted, _node)? {
            ::core::option::Option::Some(_value) => _value,
            ::core::option::Option::None => #default,
        }
    }
}

/// `a, b or c`, or the start of a long list.
fn listed(items: &[String]) -> String {
    const SHOWN: usize = 12;
    match items {
        [others @ .., last] if (1..SHOWN).contains(&others.len()) => {
            format!("{} or {last}", others.join(", "))
        }
        _ if items.len() > SHOWN => {
            format!("{} or one of {} others", items[..SHOWN - 1].join(", "), items.len() + 1 - SHOWN)
        }
        _ => items.concat(),
    }
}
