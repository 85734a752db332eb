//! The stages in their order: read the input, check it, plan it, emit it.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, DeriveInput, Error};

use crate::derive::joint::{self, Member};
use crate::derive::module::{Contents, Module};
use crate::derive::{Errors, TypeOptions};
use crate::input::{Head, Input, Invocation, namespaces};
use crate::plan::Compiled;
use crate::{check, emit};

/// The forms in which a set of namespaces calls the compiler back, beside those of queries.
const DERIVE: &str = "derive";
const MODEL: &str = "model";
const CHECK_MODEL: &str = "check_model";

/// `twig!` and its kin.
pub fn query(tokens: TokenStream) -> TokenStream {
    // An error alone stands for a value of any type, so its uses raise no errors of their own.
    Head::split(tokens)
        .and_then(|(head, rest)| generate(&head, rest))
        .unwrap_or_else(syn::Error::into_compile_error)
}

fn generate(head: &Head, tokens: TokenStream) -> syn::Result<TokenStream> {
    if head.form == DERIVE {
        return Ok(derived(tokens));
    } else if head.form == MODEL || head.form == CHECK_MODEL {
        return (|input: ParseStream<'_>| resume_model(head, input)).parse2(tokens);
    }
    let input = match Input::read(head, tokens)? {
        Invocation::Complete(input) => input,
        Invocation::Deferred(call) => return Ok(call),
    };
    let (parsed, schema) = (input.parse(input.target.is_some())?, check::load(&input.files)?);
    let context = input
        .context
        .as_ref()
        .map(|path| check::context(path, &input, &parsed, schema.as_ref()))
        .transpose()?;
    let start = context.as_ref().map(|(_, context)| context.reached.clone()).unwrap_or_default();
    let mut checked = check::check(&input, parsed, schema.as_ref(), &start)?;
    let compiled =
        Compiled::new(checked.program.clone(), input.strategy, &|test| schema.as_ref()?.can_nest(test));
    check::required_proof(&input, &compiled.proof(&checked.text))?;
    checked
        .warnings
        .extend(compiled.twig().and_then(|twig| twig.fallback.clone()).map(|why| ("OTHER_STRATEGY", why)));
    let mut notices = emit::watch(schema.as_slice());
    notices.extend(context.iter().map(|(input, context)| emit::warnings(input, context)));
    notices.extend(emit::warnings(&input, &checked));
    Ok(emit::query(head, &input, &compiled, &notices))
}

/// `#[derive(FromNode)]`
pub fn derived(tokens: TokenStream) -> TokenStream {
    let item: DeriveInput = match syn::parse2(tokens.clone()) {
        Ok(item) => item,
        Err(error) => return error.into_compile_error(),
    };
    let mut errors = Errors::default();
    let mut options = TypeOptions::read(&item.attrs, &mut errors);
    let sets = written_sets(&item.attrs);
    if let Some(set) = options.namespaces.get(sets.len()) {
        return call_back(set, &options.runtime, DERIVE, &tokens);
    }
    options.take_sets(sets, &mut errors);
    let member = [Member::read(&item, options, &mut errors)];
    let [Member { options, derived, .. }] = &member;
    let findings = (!options.is_checked_by_model).then(|| {
        let schemas = joint::check(&member, None, &mut errors);
        emit::findings(&member, &schemas)
    });
    let implementation = if errors.0.is_empty() {
        emit::derived(&item, options, derived)
    } else {
        emit::stub(&options.runtime, &item)
    };
    errors.0.into_iter().map(Error::into_compile_error).chain([implementation]).chain(findings).collect()
}

/// `#[twig_model]`. Its sets are named from outside the module, and so are written out first.
pub fn model(arguments: TokenStream, item: TokenStream, sets: &[Attribute]) -> TokenStream {
    let mut errors = Errors::default();
    let mut options = TypeOptions::of_model(arguments.clone(), &mut errors);
    let (written, runtime) = (written_sets(sets), options.runtime.clone());
    if let Some(set) = options.namespaces.get(written.len()) {
        return call_back(set, &runtime, MODEL, &quote!(#(#sets)* [#arguments] #item));
    }
    let handed = quote!([#(#written)* #arguments]);
    options.take_sets(written, &mut errors);
    let module = Module::parse(item.clone())
        .and_then(|module| module.rewritten(&handed, |contents| check_model(&runtime, &contents, &[])));
    let module = errors.keep(module).unwrap_or(item);
    errors.0.into_iter().map(Error::into_compile_error).chain([module]).collect()
}

/// Checks the types of a model together, once the sets that they name themselves are written out.
fn check_model(runtime: &TokenStream, contents: &Contents, sets: &[Attribute]) -> TokenStream {
    // Each type's derive reports what is wrong with it alone.
    let read = |item: &DeriveInput| {
        let mut own = Errors::default();
        (TypeOptions::read(&item.attrs, &mut own), own)
    };
    let (options, written): (Vec<_>, _) = (contents.types.iter().map(read).collect(), written_sets(sets));
    let (mut names, mut paths) = (Vec::new(), Vec::new());
    for set in options.iter().flat_map(|(options, _)| &options.namespaces) {
        if !names.contains(&set.to_string()) {
            names.push(set.to_string());
            paths.push(set);
        }
    }
    if let Some(set) = paths.get(written.len()) {
        return call_back(set, runtime, CHECK_MODEL, &quote!(#(#sets)* [] #contents));
    }
    let member = |(item, (mut options, mut own)): (_, (TypeOptions, Errors))| {
        let places = options
            .namespaces
            .iter()
            .filter_map(|set| names.iter().position(|name| *name == set.to_string()));
        options.take_sets(places.map(|at| written[at]).collect::<Vec<_>>(), &mut own);
        Member::read(item, options, &mut own)
    };
    let (members, mut errors): (Vec<_>, _) =
        (contents.types.iter().zip(options).map(member).collect(), Errors::default());
    let schemas = joint::check(&members, Some(&contents.aliases), &mut errors);
    errors.0.into_iter().map(Error::into_compile_error).chain([emit::findings(&members, &schemas)]).collect()
}

/// Has a set of namespaces put its bindings before `tokens`, and call the compiler with them.
fn call_back(set: &TokenStream, runtime: &TokenStream, form: &str, tokens: &TokenStream) -> TokenStream {
    let form = Ident::new(form, Span::call_site());
    quote!(#set! { [#runtime] [#form] [] [] #tokens })
}

/// In the order in which they were named, which is the reverse of where they stand.
fn written_sets(attributes: &[Attribute]) -> Vec<&Attribute> {
    attributes.iter().rev().filter(|attribute| attribute.path().is_ident(namespaces::WRITTEN_OUT)).collect()
}

/// For a model that a set has called back.
fn resume_model(head: &Head, input: ParseStream<'_>) -> syn::Result<TokenStream> {
    let (sets, arguments);
    sets = input.call(Attribute::parse_outer)?;
    syn::bracketed!(arguments in input);
    Ok(match head.form == MODEL {
        true => model(arguments.parse()?, input.parse()?, &sets),
        false => check_model(&head.runtime, &Contents::parse(input)?, &sets),
    })
}
