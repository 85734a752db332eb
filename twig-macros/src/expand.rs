//! The stages in their order: read the input, check it, plan it, emit it.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::{DeriveInput, Error};

use crate::derive::{Errors, Model, TypeOptions};
use crate::input::files::CheckFiles;
use crate::input::{Head, Input, Invocation, namespaces};
use crate::plan::Compiled;
use crate::{check, emit};

/// The form in which a set of namespaces calls the compiler back.
const FORM: &str = "derive";

/// `twig!` and its kin.
pub fn query(tokens: TokenStream) -> TokenStream {
    // An error alone stands for a value of any type, so its uses raise no errors of their own.
    Head::split(tokens)
        .and_then(|(head, rest)| generate(&head, rest))
        .unwrap_or_else(syn::Error::into_compile_error)
}

fn generate(head: &Head, tokens: TokenStream) -> syn::Result<TokenStream> {
    if head.form == FORM {
        return Ok(derived(tokens));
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
    let mut notices = emit::watch(schema.as_ref());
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
    let (runtime, mut of_sets) = (&options.runtime, CheckFiles::default());

    // Each set has put its bindings before the item, so the last one named comes first.
    let written_out =
        item.attrs.iter().filter(|attribute| attribute.path().is_ident(namespaces::WRITTEN_OUT));
    let bindings = written_out
        .rev()
        .map(|set| namespaces::written_out(set.meta.require_list()?.tokens.clone(), &mut of_sets));
    let bindings: Vec<_> = bindings.map(|set| errors.keep(set).unwrap_or_default()).collect();
    if let Some(set) = options.namespaces.get(bindings.len()) {
        let form = Ident::new(FORM, Span::call_site());
        return quote!(#set! { [#runtime] [#form] [] [] #tokens });
    }

    options.files.inherit(of_sets);
    let model = Model::read(&item, &options, bindings.concat(), &mut errors);
    if errors.0.is_empty() {
        return emit::derived(runtime, &item, &model);
    }
    errors.0.into_iter().map(Error::into_compile_error).chain([emit::stub(runtime, &item)]).collect()
}
