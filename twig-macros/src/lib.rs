//! The compiler behind `twig!` and `#[derive(FromNode)]`: read, check, plan, emit. Use it through `twig-runtime`.

mod check;
mod derive;
mod emit;
mod expand;
mod input;
mod plan;

/// Expands `twig!`, `twig_as!` and each item of `twig_fn!`.
#[doc(hidden)]
#[proc_macro]
pub fn compile(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand::query(input.into()).into()
}

/// Expands each set of `twig_namespaces!`.
#[doc(hidden)]
#[proc_macro]
pub fn declare_namespaces(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    input::namespaces::declare(input.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}

// twig-runtime has its manual.
#[allow(missing_docs)]
#[proc_macro_derive(FromNode, attributes(twig))]
pub fn derive_from_node(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand::derived(input.into()).into()
}

#[allow(missing_docs)]
#[proc_macro_attribute]
pub fn twig_model(
    options: proc_macro::TokenStream,
    item: proc_macro::TokenStream,
) -> proc_macro::TokenStream {
    expand::model(options.into(), item.into(), &[]).into()
}
