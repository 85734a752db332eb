//! The compiler behind `twig!` and `#[derive(FromNode)]`: read, check, plan, emit. Use it through `twig-runtime`.

mod against;
mod check;
mod constants;
mod derive;
mod emit;
mod files;
mod input;
mod namespaces;
mod never;
#[cfg(feature = "regex")]
mod pattern;
mod plan;
#[cfg(feature = "schema")]
mod schema;

use proc_macro2::TokenStream;

use input::{Head, Input, Invocation};
use plan::Compiled;

/// Expands `twig!`, `twig_as!` and each item of `twig_fn!`.
#[doc(hidden)]
#[proc_macro]
pub fn compile(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(input.into()).into()
}

/// Expands each set of `twig_namespaces!`.
#[doc(hidden)]
#[proc_macro]
pub fn declare_namespaces(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    namespaces::declare(input.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}

// twig-runtime has its manual.
#[allow(missing_docs)]
#[proc_macro_derive(FromNode, attributes(twig))]
pub fn derive_from_node(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    derive::expand(input.into()).into()
}

fn expand(tokens: TokenStream) -> TokenStream {
    // An error alone stands for a value of any type, so its uses raise no errors of their own.
    Head::split(tokens)
        .and_then(|(head, rest)| generate(&head, rest))
        .unwrap_or_else(syn::Error::into_compile_error)
}

fn generate(head: &Head, tokens: TokenStream) -> syn::Result<TokenStream> {
    if head.form == derive::FORM {
        return Ok(derive::expand(tokens));
    }
    let input = match Input::read(head, tokens)? {
        Invocation::Complete(input) => input,
        Invocation::Deferred(call) => return Ok(call),
    };
    let (parsed, against) = (input.parse(input.target.is_some())?, input.files.load()?);
    let context = input
        .context
        .as_ref()
        .map(|path| check::context(path, &input, &parsed, against.as_ref()))
        .transpose()?;
    let start = context.as_ref().map(|(_, context)| context.reached.clone()).unwrap_or_default();
    let checked = check::check(&input, parsed, against.as_ref(), &start)?;
    let compiled = Compiled::new(checked.body.clone(), &checked.text, input.strategy, &|test| {
        against.as_ref()?.can_nest(test)
    })
    .map_err(|error| input.blame(&error))?;
    check::required_proof(&input, compiled.proof())?;
    let mut notices = emit::watch(against.as_ref());
    notices.extend(context.iter().map(|(input, context)| emit::warnings(input, context)));
    notices.extend(emit::warnings(&input, &checked));
    Ok(emit::query(head, &input, &compiled, &notices))
}
