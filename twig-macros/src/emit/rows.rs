//! The rows that the user sees: tuples for `twig!`, the user's type for `twig_as!`.

use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::quote;
use twig_parser::tpq::{Origin, Output, Returned, Role, Tpq};

use super::local;
use super::wanted::wanted;
use crate::check::is_path;
use crate::input::Input;

pub struct Rows<'a> {
    pub runtime: &'a TokenStream,
    pub input: &'a Input,
    pub tpq: &'a Tpq,
}

impl Rows<'_> {
    pub fn row_type(&self, lifetime: &TokenStream) -> TokenStream {
        let (runtime, count) = (self.runtime, self.tpq.returns.len());
        if self.input.target.is_some() {
            return quote!([#runtime::__private::Cell<#lifetime>; #count]);
        }
        tuple(self.tpq.returns.iter().map(|returned| match self.tpq.outputs[returned.output].role {
            Role::For => quote!(#runtime::Node<#lifetime>),
            Role::Aggregation => quote!(#runtime::Nodes<#lifetime>),
        }))
    }

    /// Builds a row from the plan's columns.
    pub fn row(&self) -> TokenStream {
        let typed = self.input.target.is_some();
        let cells = self.tpq.returns.iter().enumerate().map(|(at, &Returned { output, .. })| {
            let (column, Output { name, path, .. }) = (local("column", output), &self.tpq.outputs[output]);
            let field = wanted(name.as_deref().unwrap_or_default(), &[(self.input, path)], "");
            let again = self.tpq.returns[at + 1..].iter().any(|later| later.output == output);
            let owner = match self.tpq.outputs[output].path.origin {
                Origin::Output(owner) => quote::ToTokens::into_token_stream(local("column", owner)),
                Origin::Document | Origin::Context => quote!(_origin.left),
            };
            match self.tpq.outputs[output].role {
                Role::For if typed => quote!(Cell::node(_context, #field, #column)),
                Role::Aggregation if typed => quote!(Cell::sequence(_context, #field, #owner, #column)),
                Role::For => quote!(_context.node(#column)),
                Role::Aggregation if again => quote!(_context.nodes(::core::clone::Clone::clone(&#column))),
                Role::Aggregation => quote!(_context.nodes(#column)),
            }
        });
        if typed { quote!([#(#cells),*]) } else { tuple(cells) }
    }

    /// The first node of `_row`.
    pub fn place(&self) -> TokenStream {
        let first = if self.tpq.returns.len() == 1 { quote!((*_row)) } else { quote!(_row.0) };
        match self.tpq.outputs[self.tpq.returns[0].output].role {
            _ if self.input.target.is_some() => quote!(_row[0].first()),
            Role::For => quote!(::core::option::Option::Some(#first)),
            Role::Aggregation => quote!(#first.first()),
        }
    }

    /// The return type of a `twig_fn!` item.
    pub fn query_type(&self) -> TokenStream {
        let (runtime, row) = (self.runtime, self.row_type(&quote!('twig)));
        let plan = quote!(impl for<'twig> #runtime::__private::Plan<Row<'twig> = #row> + use<>);
        match self.signature() {
            Some((cells, result)) => quote!(#runtime::TypedQuery<#plan, fn(#cells) -> #result>),
            None => quote!(#runtime::Query<#plan>),
        }
    }

    /// Elision ties the row type's lifetime, if it has one, to the document's.
    fn signature(&self) -> Option<(TokenStream, TokenStream)> {
        let (runtime, target) = (self.runtime, elided(self.input.target.clone()?));
        Some((self.row_type(&quote!('_)), quote!(::core::result::Result<#target, #runtime::ConversionError>)))
    }

    /// The function from a row's cells to the user's type. `is_item` is for `twig_fn!`.
    pub fn converter(&self, is_item: bool) -> Option<TokenStream> {
        let (runtime, target, (cells, result)) =
            (self.runtime, self.input.target.as_ref()?, self.signature()?);
        let names: Vec<_> = (0..self.tpq.returns.len()).map(|at| local("cell", at)).collect();
        let values = names.iter().map(|cell| {
            quote! {{
                use #runtime::__private::selectors::*;
                let _field = #runtime::__private::Type::UNKNOWN;
                if false {
                    _field.infer()
                } else {
                    let (_shape, _item) = (&&&_field).twig_shape();
                    #cell.fill(#runtime::__private::Field(_shape, (&&&&&&_item).twig_convert()))?
                }
            }}
        });
        let value = if is_path(self.tpq) {
            quote!(#(#values)*)
        } else {
            let path: TokenStream =
                target.clone().into_iter().take_while(|token| !is_punct(token, '<')).collect();
            let fields = self.tpq.returns.iter().map(|returned| self.field(returned));
            quote!(#path { #(#fields: #values),* })
        };
        let row = elided(target.clone());
        let body = quote!({
            let [#(#names),*] = _cells;
            let _row: #row = #value;
            ::core::result::Result::Ok(_row)
        });
        // A nested function cannot see `Self` or a type parameter; a closure can, but serves one document
        // lifetime only.
        Some(if !is_item && self.may_be_generic(target) {
            quote!(#runtime::__private::converter(|_cells| #body))
        } else {
            quote! {{
                #[allow(unknown_lints, elided_lifetimes_in_paths, mismatched_lifetime_syntaxes)]
                #[inline]
                fn twig_row(_cells: #cells) -> #result #body
                twig_row
            }}
        })
    }

    /// Whether the type names `Self`, or has one capital letter where a type parameter can stand.
    fn may_be_generic(&self, target: &TokenStream) -> bool {
        let mut arguments = is_path(self.tpq);
        target.clone().into_iter().any(|token| {
            arguments |= is_punct(&token, '<');
            let name = token.to_string();
            name == "Self" || (arguments && matches!(name.as_bytes(), [b'A'..=b'Z']))
        })
    }

    fn field(&self, returned: &Returned) -> Ident {
        Ident::new_raw(
            self.tpq.outputs[returned.output].name.as_deref().unwrap_or_default(),
            self.input.query.span(),
        )
    }
}

fn tuple(items: impl Iterator<Item = TokenStream>) -> TokenStream {
    let mut items: Vec<_> = items.collect();
    if items.len() == 1 { items.remove(0) } else { quote!((#(#items),*)) }
}

fn is_punct(token: &TokenTree, wanted: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == wanted)
}

/// The type with `'_` for each named lifetime.
fn elided(tokens: TokenStream) -> TokenStream {
    let mut after_quote = false;
    let replace =
        |token: TokenTree| match (std::mem::replace(&mut after_quote, is_punct(&token, '\'')), token) {
            (true, TokenTree::Ident(name)) if name != "static" => Ident::new("_", Span::call_site()).into(),
            (_, TokenTree::Group(group)) => Group::new(group.delimiter(), elided(group.stream())).into(),
            (_, token) => token,
        };
    tokens.into_iter().map::<TokenTree, _>(replace).collect()
}
