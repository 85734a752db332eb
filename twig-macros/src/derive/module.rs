//! The module of a `#[twig_model]`: finds its derived types, and hands each the model's options.

use std::collections::HashMap;

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::discouraged::Speculative;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, DeriveInput, Error, Meta, Result, Token, Type, Visibility, parse_quote, token};

use super::header::mentions;
use super::options::OF_THE_MODEL;
use crate::input::until_comma;

/// An inline module.
pub struct Module {
    /// Up to its name.
    head: TokenStream,
    body: Group,
}

/// What a model checks together.
#[derive(Default)]
pub struct Contents {
    pub types: Vec<DeriveInput>,
    /// Those without type parameters.
    pub aliases: HashMap<String, Type>,
}

impl Module {
    pub fn parse(tokens: TokenStream) -> Result<Self> {
        let parser = |input: ParseStream<'_>| {
            let (attributes, visibility) =
                (input.call(Attribute::parse_outer)?, input.parse::<Visibility>()?);
            let (keyword, name, body) =
                (input.parse::<Token![mod]>()?, input.parse::<Ident>()?, input.parse::<Group>()?);
            Ok(Module { head: quote!(#(#attributes)* #visibility #keyword #name), body })
        };
        parser.parse2(tokens).map_err(|_| {
            Error::new(
                Span::call_site(),
                "`#[twig_model]` stands on an inline module\nhelp: put the types in `mod model { ... }`",
            )
        })
    }

    /// The module with `options` on each derived type, and what `last` makes of its contents at its end.
    pub fn rewritten(
        self,
        options: &TokenStream,
        last: impl FnOnce(Contents) -> TokenStream,
    ) -> Result<TokenStream> {
        let (Module { head, body }, mut contents) = (self, Contents::default());
        let items =
            (|input: ParseStream<'_>| scan(input, options, Some(&mut contents))).parse2(body.stream())?;
        let (last, span) = (last(contents), body.span());
        let mut body = Group::new(Delimiter::Brace, quote!(#items #last));
        body.set_span(span);
        Ok(quote!(#head #body))
    }
}

impl Contents {
    /// From the tokens of [`ToTokens`].
    pub fn parse(input: ParseStream<'_>) -> Result<Self> {
        let mut contents = Contents::default();
        while !input.is_empty() {
            match alias(input) {
                Ok((name, ty)) => _ = contents.aliases.insert(name, ty),
                Err(_) => contents.types.push(input.parse()?),
            }
        }
        Ok(contents)
    }
}

impl ToTokens for Contents {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        for (name, ty) in &self.aliases {
            let name = syn::parse_str::<Ident>(name).ok();
            tokens.extend(quote!(type #name = #ty;));
        }
        self.types.iter().for_each(|item| item.to_tokens(tokens));
    }
}

/// Reads nothing unless there is one.
fn alias(input: ParseStream<'_>) -> Result<(String, Type)> {
    let fork = input.fork();
    let (_, name, generics) =
        (fork.parse::<Token![type]>()?, fork.parse::<Ident>()?, fork.parse::<syn::Generics>()?);
    let (_, ty, _) = (fork.parse::<Token![=]>()?, fork.parse()?, fork.parse::<Token![;]>()?);
    if generics.type_params().next().is_some() {
        return Err(fork.error("it is generic"));
    }
    input.advance_to(&fork);
    Ok((name.to_string(), ty))
}

/// Copies the items. Without `contents`, as in an inner module, each type is left to check itself.
fn scan(
    input: ParseStream<'_>,
    options: &TokenStream,
    mut contents: Option<&mut Contents>,
) -> Result<TokenStream> {
    let (mut out, mut is_own_model) = (TokenStream::new(), false);
    let [checked, alone] = OF_THE_MODEL.map(|option| Ident::new(option, Span::call_site()));
    while !input.is_empty() {
        let fork = input.fork();
        if input.peek(Token![#])
            && let Ok(mut item) = fork.parse::<DeriveInput>()
        {
            input.advance_to(&fork);
            match (item.attrs.iter().find(|attribute| derives(attribute)).map(condition), &mut contents) {
                (None, _) => {}
                (Some(Some(condition)), _) => {
                    item.attrs.push(parse_quote!(#[cfg_attr(#condition, twig(#alone = #options))]))
                }
                (Some(None), Some(contents)) if !has_conditional_options(&item) => {
                    item.attrs.push(parse_quote!(#[twig(#checked = #options)]));
                    contents.types.push(item.clone());
                }
                (Some(None), _) => item.attrs.push(parse_quote!(#[twig(#alone = #options)])),
            }
            item.to_tokens(&mut out);
        } else if input.peek(Token![mod]) && input.peek3(token::Brace) {
            let (keyword, name, body) =
                (input.parse::<Token![mod]>()?, input.parse::<Ident>()?, input.parse::<Group>()?);
            let inner = |input: ParseStream<'_>| scan(input, options, None);
            let items = if std::mem::take(&mut is_own_model) {
                body.stream()
            } else {
                inner.parse2(body.stream())?
            };
            out.extend(quote!(#keyword #name { #items }));
        } else {
            if let Some(contents) = contents.as_mut().filter(|_| input.peek(Token![type])) {
                contents.aliases.extend(alias(&input.fork()));
            }
            let token: TokenTree = input.parse()?;
            if let TokenTree::Group(group) = &token
                && group.delimiter() == Delimiter::Bracket
            {
                is_own_model |= mentions(group, &|word| word == "twig_model");
            }
            token.to_tokens(&mut out);
        }
    }
    Ok(out)
}

fn derives(attribute: &Attribute) -> bool {
    mentions(attribute, &|word| word == "derive") && mentions(attribute, &|word| word == "FromNode")
}

/// Only its derive learns which of them hold.
fn has_conditional_options(item: &DeriveInput) -> bool {
    fn is_in(tokens: TokenStream) -> bool {
        let tokens: Vec<_> = tokens.into_iter().collect();
        tokens.iter().enumerate().any(|(at, token)| match (at.checked_sub(1).map(|at| &tokens[at]), token) {
            (Some(TokenTree::Ident(name)), TokenTree::Group(list)) if name == "cfg_attr" => {
                mentions(list, &|word| word == "twig")
            }
            (_, TokenTree::Group(group)) => is_in(group.stream()),
            _ => false,
        })
    }
    is_in(item.to_token_stream())
}

/// That of a `cfg_attr`.
fn condition(attribute: &Attribute) -> Option<TokenStream> {
    let Meta::List(list) = &attribute.meta else { return None };
    let first = |input: ParseStream<'_>| Ok((until_comma(input, false)?, input.parse::<TokenStream>()?).0);
    first.parse2(list.tokens.clone()).ok().filter(|_| list.path.is_ident("cfg_attr"))
}
