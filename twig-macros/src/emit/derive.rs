//! A derived type to its impl of `FromNode`.

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::DeriveInput;
use twig_parser::term::Count;
use twig_parser::tpq::{Kind, NameTest, Tpq, Uris};

use super::description::{Written, needed, wanted};
use super::field::{called, fallback, is_bare, named, sought};
use super::scans::name_test;
use super::{local, pass, unit, warning, warnings};
use crate::derive::outline::Outline;
use crate::derive::{Body, Conversion, Derived, Field, Fields, Query, TypeOptions, Variant, header, types};
use crate::input::Input;
use crate::plan::Compiled;

/// The impl for a type that has errors, so that its uses raise none of their own.
pub fn stub(runtime: &TokenStream, item: &DeriveInput) -> TokenStream {
    let (header, lifetime) =
        (header::header(runtime, &quote!(#runtime::FromNode), item, None), header::lifetime(item));
    quote! {
        #header {
            fn from_node(_: #runtime::Node<#lifetime>) -> ::core::result::Result<Self, #runtime::__private::Cause> {
                ::core::unreachable!()
            }
        }
    }
}

pub fn derived(item: &DeriveInput, options: &TypeOptions, derived: &Derived) -> TokenStream {
    let (runtime, emitter) = (&options.runtime, Emitter::new(item, options, derived));
    let body = match &derived.body {
        Body::Struct(fields) => emitter.build(Some(&quote!(Self)), fields, options.deny_unknown),
        Body::Enum(variants, paths) => emitter.choose(variants, paths),
    };
    let lifetime = &emitter.lifetime;
    let at = derived.at.as_ref().map(|(query @ Query { input, checked, .. }, planned)| {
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
    let stays_inside = |field: &&Field| {
        field.query.checked.typed.rows.stays_inside() && !matches!(field.conversion, Conversion::With(_))
    };
    let guard = (!derived.fields().iter().all(stays_inside)).then(|| quote!(_twig::look_around(_node)?;));
    let mut value = quote!(_twig::derived::<Self>(_node, |_context, _node0| { #body }));
    if let Some(function) = &options.validate {
        let (verdict, read) = (called(function, &quote!(&_value)), value);
        value = quote! {
            let _value = #read?;
            #verdict.map(|()| _value).map_err(|_cause| _twig::invalid("", _node, _cause).into())
        };
    }
    let header = header::header(runtime, &quote!(#runtime::FromNode), item, Some(derived));
    let (unit, reads, others) =
        (unit::module(runtime, &derived.unit), reads(derived.own_fields()), emitter.other_impls());
    quote! {
        const _: () = {
            use #runtime::__private::{self as _twig, selectors::*};

            #[automatically_derived]
            #header {
                fn from_node(_node: #runtime::Node<#lifetime>) -> ::core::result::Result<Self, _twig::Cause> {
                    <Self as #runtime::FromNode<#lifetime>>::__read::<_twig::FirstFault>(_node)
                }

                #[inline]
                fn __read<TwigMode: _twig::Mode>(_node: #runtime::Node<#lifetime>) -> ::core::result::Result<Self, _twig::Cause> {
                    #unit #guard #value
                }

                const __IS_CONTAINED: bool = true;
                const __READS: _twig::Reads = #reads;
                #at
            }

            #others
        };
    }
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

/// The attributes and children that the fields start with, for the `deny_unknown` of a type around them.
fn reads(fields: &Fields) -> TokenStream {
    let Outline(nodes) = Outline::of(&fields.list);
    let reads_text = |field: &Field| {
        field.goes_by_type() && field.layers().is_some_and(|layers| types::is_scalar(layers.unboxed()))
    };
    let steps = nodes[0].steps.iter().map(|&step| &nodes[step]);
    if steps.clone().any(|step| step.is_deep)
        || !nodes[0].fields.iter().all(|&field| reads_text(&fields.list[field]))
    {
        return quote!(::core::option::Option::None);
    }
    let tests = steps.map(|step| name_test(&step.test));
    named(quote!(::core::option::Option::Some(&[#(&#tests),*])))
}

/// What stands for a name in a type.
pub(super) fn name_hash(test: &NameTest) -> u64 {
    let mut hasher = DefaultHasher::new();
    test.local.hash(&mut hasher);
    hasher.finish()
}

pub(super) struct Emitter<'a> {
    pub item: &'a DeriveInput,
    pub options: &'a TypeOptions,
    derived: &'a Derived,
    /// The document's.
    pub lifetime: TokenStream,
}

impl<'a> Emitter<'a> {
    pub fn new(item: &'a DeriveInput, options: &'a TypeOptions, derived: &'a Derived) -> Self {
        Emitter { item, options, derived, lifetime: header::lifetime(item).into_token_stream() }
    }

    /// Whether `strict` checks it with no sight of the types around it.
    pub fn is_strict_alone(&self) -> bool {
        self.options.strict.is_some() && !self.options.is_checked_by_model
    }

    /// What other macros cannot see of the type, and the way from a word to an enum of texts.
    fn other_impls(&self) -> TokenStream {
        let (name, (parameters, arguments, bounds)) = (&self.item.ident, self.item.generics.split_for_impl());
        let implement = |what: TokenStream, body| quote!(impl #parameters _twig::#what for #name #arguments #bounds { #body });
        let mut impls = TokenStream::new();
        let is_plain = |field: &&Field| {
            let is_element = |test: &NameTest| test.kind == Kind::Element && test.local.is_some();
            field.query.checked.typed.rows.steps().any(|(_, test)| is_element(test) && is_bare(test))
                && !field.query.checked.text.contains("Q{}")
        };
        // Its own schema has confirmed the names.
        if self.options.bindings.is_empty()
            && self.options.files.paths.is_empty()
            && self.derived.fields().iter().any(is_plain)
        {
            impls.extend(implement(quote!(NamesNoNamespace), None));
        }
        if let Some(last) =
            self.derived.at.as_ref().filter(|_| self.is_strict_alone()).and_then(|(at, _)| at.last_test())
        {
            let hash = name_hash(last);
            impls
                .extend([implement(quote!(StandsSomewhere), None), implement(quote!(StandsAt<#hash>), None)]);
        }
        if let Body::Enum(variants, _) = &self.derived.body
            && let Some(other) = self.derived.other_words()
            && self.options.validate.is_none()
        {
            let arms = variants.iter().filter(|variant| variant.path.is_none()).map(|Variant { name, texts, .. }| quote!(#(#texts)|* => ::core::result::Result::Ok(Self::#name {}),));
            let expected = self.expected(Vec::new());
            let otherwise = match other {
                None => quote!(Err(#expected.into())),
                Some((name, true)) => quote!(Ok(Self::#name(_text.into()))),
                Some((name, false)) => quote!(Ok(Self::#name {})),
            };
            let function = quote! {
                #[inline]
                fn from_word(_text: &::core::primitive::str) -> ::core::result::Result<Self, _twig::Cause> {
                    match _text { #(#arms)* _ => ::core::result::Result::#otherwise }
                }
            };
            impls.extend(implement(quote!(FromWord), Some(function)));
        }
        impls
    }

    /// The texts of its variants, and then `others`.
    fn expected(&self, others: Vec<String>) -> String {
        let all: Vec<_> = self.derived.texts().map(|text| format!("{text:?}")).chain(others).collect();
        format!("expected {}", listed(&all))
    }

    /// Statements that end in a `Result` of the struct or variant `name`, or else of a tuple.
    pub fn build(&self, name: Option<&TokenStream>, fields: &Fields, deny_unknown: bool) -> TokenStream {
        let gather = self.gather(fields, |field, at| self.declare(field, at));
        let known = deny_unknown.then(|| self.deny_unknown(fields.list.iter().enumerate()));
        let names: Vec<_> = (0..fields.list.len()).map(|at| local("value", at)).collect();
        let values = fields.list.iter().enumerate().map(|(at, field)| self.value(field, at, true));
        let members = fields.list.iter().map(|field| &field.member);
        let skipped = fields.skipped.iter().map(|(member, ty, value)| {
            let value = fallback(value, ty, None);
            quote!(#member: #value)
        });
        let whole = match name {
            Some(name) => quote!(#name { #(#members: #names.take(),)* #(#skipped,)* }),
            None => quote!((#(#names.take(),)*)),
        };
        quote! {
            #gather
            _twig::apart(move || {
                let mut _faults = _twig::Faults::<TwigMode>::NONE;
                #known
                #(let #names = _twig::Faults::keep(&mut _faults, #values)?;)*
                _faults.finish()?;
                ::core::result::Result::Ok(#whole)
            })
        }
    }

    /// The statement that adds to `_faults` what none of these fields reads.
    fn deny_unknown<'f>(&self, fields: impl Iterator<Item = (usize, &'f Field)> + Clone) -> TokenStream {
        fn written(outline: &Outline, at: usize) -> TokenStream {
            let node = &outline.0[at];
            let (test, is_deep, fields) = (name_test(&node.test), node.is_deep, &node.fields);
            let steps = node.steps.iter().map(|&step| written(outline, step));
            quote!(_twig::Outline { test: #test, is_deep: #is_deep, fields: &[#(#fields),*], steps: &[#(#steps),*] })
        }
        let outline = named(written(&Outline::of(fields.clone().map(|(_, field)| field)), 0));
        let reads = fields.map(|(at, field)| self.reads(field, at));
        quote!(_twig::Faults::keep(&mut _faults, _twig::deny_unknown::<TwigMode>(_node, const { &#outline }, &[#(#reads),*]))?;)
    }

    /// Statements that end in a `Result` of the first variant that the node fits.
    fn choose(&self, variants: &[Variant], paths: &Fields) -> TokenStream {
        // Only the variant that fits converts its nodes: the others may be recursive too.
        let gather = self.gather(paths, |_, at| {
            let name = local("field", at);
            quote!(let mut #name = _twig::Found::default();)
        });
        let (mut arms, mut tests) = (TokenStream::new(), TokenStream::new());
        for (number, Variant { name, path, texts }) in variants.iter().enumerate() {
            tests.extend(match *path {
                Some(at) => self.variant(name, &paths.list[at], at),
                None => {
                    arms.extend(quote!(#(#texts)|* => #number,));
                    quote!(if _by_text == #number { return ::core::result::Result::Ok(Self::#name {}); })
                }
            });
        }
        let (typed, plain): (Vec<_>, Vec<_>) =
            paths.list.iter().partition(|field| !field.xsi_types.is_empty() && field.is_on_the_node());
        let written: Vec<_> = plain.iter().map(|field| format!("`{}`", field.query.checked.text)).collect();
        let error = if !arms.is_empty() {
            // A sender can read a name, but no query.
            let is_name = |path: &String| !path.contains(['[', '(', ':', '|']);
            let expected = self.expected(written.into_iter().filter(is_name).collect());
            tests = quote!(let _by_text = match &*_twig::trimmed(_node) { #arms _ => usize::MAX }; #tests);
            quote!(_twig::unknown_text::<Self>(#expected, _node))
        } else if !typed.is_empty() {
            let names = typed.iter().flat_map(|field| &field.xsi_types).map(|(_, test)| {
                let uri = test.namespace.as_ref().and_then(Uris::only).filter(|uri| !uri.is_empty());
                format!(
                    "`{}`{}",
                    test.local.as_deref().unwrap_or_default(),
                    uri.map(|uri| format!(" of {uri:?}")).unwrap_or_default()
                )
            });
            let expected = self.expected(names.collect());
            quote!(_twig::unknown_type(#expected, _node))
        } else {
            let each = plain
                .iter()
                .map(|field| Some(needed(&field.query.input, field.query.checked.program.twig()?)));
            let wanted = named(match each.collect::<Option<Vec<Vec<Written<'_>>>>>() {
                Some(each) => wanted("", &each.concat(), " or "),
                None => {
                    let xml = written.join(" or ");
                    quote!(&PathDescription { field: "", xml: #xml, names: &[], rests: &[] })
                }
            });
            quote!(_twig::no_variant(#wanted, _node))
        };
        let failures = paths
            .list
            .iter()
            .enumerate()
            .filter(|(_, field)| field.query.checked.typed.can_fail)
            .map(|(at, _)| local("failure", at));
        quote!(#gather #(#failures?;)* #tests ::core::result::Result::Err(#error))
    }

    /// The statements that return this variant if its path has a node.
    fn variant(&self, name: &syn::Ident, field: &Field, at: usize) -> TokenStream {
        let (found, types) = (local("field", at), field.xsi_types.iter().map(|(_, test)| name_test(test)));
        let types = named(quote!(&[#(#types),*]));
        let narrow =
            (!field.xsi_types.is_empty()).then(|| quote!(let #found = #found.of_type(#types, _node);));
        let known = self.options.deny_unknown.then(|| self.deny_unknown([(at, field)].into_iter()));
        let (fill, value) = match field.conversion {
            Conversion::Presence => (None, quote!(::core::result::Result::Ok(Self::#name {}))),
            _ => {
                let (declare, value) = (self.declare(field, at), self.value(field, at, false));
                let fill = quote!(let _found = #found; #declare _found.each(_node, |_one| #found.add(_one)););
                (Some(fill), if field.ty.is_some() { quote!(#value.map(Self::#name)) } else { value })
            }
        };
        let value = match known {
            None => value,
            Some(known) => quote!({
                let mut _faults = _twig::Faults::<TwigMode>::NONE;
                #known
                let _value = _twig::Faults::keep(&mut _faults, #value)?;
                _faults.finish().map(|()| _value.take())
            }),
        };
        quote!(#narrow if !#found.is_empty() { #fill return #value; })
    }

    /// Statements that declare each `_field`, and give it its nodes.
    fn gather(&self, fields: &Fields, declare: impl Fn(&Field, usize) -> TokenStream) -> TokenStream {
        let declared = fields.list.iter().enumerate().map(|(at, field)| {
            let Query { input, checked, .. } = &field.query;
            let (notices, declaration) = (warnings(input, checked), declare(field, at));
            let doubts = field.warnings.iter().map(|(name, note)| warning(name, input.query.span(), note));
            quote!(#notices #(#doubts)* #declaration)
        });
        let pass = pass::statements(&fields.pass, &self.derived.unit);
        quote!(#(#declared)* #pass)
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
