//! The rows that the user sees: tuples for `twig!`, the user's type for `twig_as!`.

use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::quote;
use twig_parser::term::{Column, Count, Item, Program};
use twig_parser::tpq::{Origin, Output, Role, Tpq};

use super::description::{column, wanted};
use super::local;
use crate::input::Input;

pub struct Rows<'a> {
    pub runtime: &'a TokenStream,
    pub input: &'a Input,
    pub program: &'a Program,
}

impl Rows<'_> {
    /// Each column's variable, and the type of its items with how many there are.
    fn columns(&self) -> Vec<(Option<&str>, Item, Count)> {
        self.program
            .columns
            .iter()
            .map(|Column { name, ty, .. }| (name.as_deref(), ty.item, ty.count))
            .collect()
    }

    pub fn row_type(&self, lifetime: &TokenStream) -> TokenStream {
        let (runtime, columns) = (self.runtime, self.columns());
        let own = columns.iter().map(|&(_, item, count)| {
            let value = match (item, count) {
                (Item::Node, Count::One) => return quote!(#runtime::Node<#lifetime>),
                (Item::Node, _) => return quote!(#runtime::Nodes<#lifetime>),
                (Item::Boolean, _) => quote!(::core::primitive::bool),
                (Item::Integer, _) => quote!(::core::primitive::i128),
                (Item::Fraction | Item::Double, _) => quote!(::core::primitive::f64),
                (Item::Decimal, _) => quote!(#runtime::Decimal),
                _ => quote!(::std::borrow::Cow<#lifetime, ::core::primitive::str>),
            };
            match count {
                Count::One => value,
                Count::Optional => quote!(::core::option::Option<#value>),
                Count::Many => quote!(::std::vec::Vec<#value>),
            }
        });
        let nodes = columns.iter().filter(|column| column.1 == Item::Node).count();
        let values = columns.len() - nodes;
        let row = if self.input.target.is_some() {
            quote!(#runtime::__private::Cells<#lifetime, #nodes, #values>)
        } else {
            tuple(own)
        };
        if self.program.can_fail {
            quote!(::core::result::Result<#row, #runtime::ConversionError>)
        } else {
            row
        }
    }

    /// A row, or a pattern for one, from its columns.
    fn row(&self, cells: impl Iterator<Item = TokenStream>, module: &TokenStream) -> TokenStream {
        if self.input.target.is_none() {
            return tuple(cells);
        }
        let (nodes, values): (Vec<_>, Vec<_>) =
            cells.zip(self.columns()).partition(|(_, column)| column.1 == Item::Node);
        let [nodes, values] = [nodes, values].map(|cells| cells.into_iter().map(|(cell, _)| cell));
        quote!(#module::Cells([#(#nodes),*], [#(#values),*]))
    }

    /// Builds a row from the values of a program's columns, which are followed by their owners.
    pub fn program_row(&self, values: &[TokenStream]) -> TokenStream {
        let program = self.program;
        let cells = program.columns.iter().zip(values).enumerate().map(
            |(at, (own @ Column { name, ty, .. }, value))| {
                if let Some(owner) =
                    values.get(program.columns.len() + at).filter(|_| self.input.target.is_some())
                {
                    let field = column(
                        name.as_deref().filter(|_| !program.is_sequence).unwrap_or_default(),
                        self.input,
                        own,
                    );
                    return match ty.item {
                        Item::Node => quote!(Cell::new(#field, _run.node(#owner), _run.nodes(#value))),
                        _ => quote!(Values::new(#field, _run.node(#owner), #value)),
                    };
                }
                let item = if ty.item == Item::String {
                    quote!(_x::Text::into_cow)
                } else {
                    quote!(::core::convert::identity)
                };
                match (ty.item, ty.count) {
                    (Item::Node, Count::One) => quote!(_run.node(#value)),
                    (Item::Node, _) => quote!(_run.nodes(#value)),
                    (_, Count::One) => quote!(#item(#value)),
                    (_, Count::Optional) => quote!(#value.map(#item)),
                    (_, Count::Many) => quote!(#value.into_iter().map(#item).collect::<Vec<_>>()),
                }
            },
        );
        self.row(cells, &quote!(_twig))
    }

    /// Builds a row from the columns of a twig's plan.
    pub fn twig_row(&self, tpq: &Tpq) -> TokenStream {
        let typed = self.input.target.is_some();
        let cells = tpq.returns.iter().enumerate().map(|(at, &output)| {
            let (column, Output { path, .. }) = (local("column", output), &tpq.outputs[output]);
            let field = wanted(
                self.program.columns[at].name.as_deref().unwrap_or_default(),
                &[(self.input, path)],
                "",
            );
            let again = tpq.returns[at + 1..].contains(&output);
            let owner = match tpq.outputs[output].path.origin {
                Origin::Output(owner) => quote::ToTokens::into_token_stream(local("column", owner)),
                Origin::Document | Origin::Context => quote!(_origin.left),
            };
            match tpq.outputs[output].role {
                Role::For if typed => quote!(Cell::node(_context, #field, #column)),
                Role::Aggregation if typed => quote!(Cell::sequence(_context, #field, #owner, #column)),
                Role::For => quote!(_context.node(#column)),
                Role::Aggregation if again => quote!(_context.nodes(::core::clone::Clone::clone(&#column))),
                Role::Aggregation => quote!(_context.nodes(#column)),
            }
        });
        self.row(cells, &quote!(_twig))
    }

    /// The first node of `_row`.
    pub fn place(&self) -> TokenStream {
        let columns = self.columns();
        let row = if self.program.can_fail { quote!((*_row.as_ref().ok()?)) } else { quote!((*_row)) };
        let first = if columns.len() == 1 || self.input.target.is_some() { row } else { quote!(#row.0) };
        match columns[0] {
            _ if self.input.target.is_some() => quote!(#first.first()),
            (_, Item::Node, Count::One) => quote!(::core::option::Option::Some(#first)),
            (_, Item::Node, _) => quote!(#first.first()),
            _ => quote!(::core::option::Option::None),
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
        let names: Vec<_> = (0..self.columns().len()).map(|at| local("cell", at)).collect();
        let values = names.iter().zip(self.columns()).map(|(cell, (_, item, _))| {
            let field = match item {
                Item::Node => quote!(#runtime::__private::Field(_shape, (&&&&&&_item).twig_convert(), ::core::marker::PhantomData)),
                _ => quote!(#runtime::__private::ValueField::new(_shape, (&&&&&_item).twig_read())),
            };
            quote! {{
                use #runtime::__private::selectors::*;
                let _field = #runtime::__private::Type::UNKNOWN;
                if false {
                    _field.infer()
                } else {
                    let (_shape, _item) = (&&&_field).twig_shape();
                    #cell.fill(#field)?
                }
            }}
        });
        let value = if self.program.is_sequence {
            quote!(#(#values)*)
        } else {
            let path: TokenStream =
                target.clone().into_iter().take_while(|token| !is_punct(token, '<')).collect();
            let fields = self
                .columns()
                .into_iter()
                .map(|(name, ..)| Ident::new_raw(name.unwrap_or_default(), self.input.query.span()));
            quote!(#path { #(#fields: #values),* })
        };
        let row = elided(target.clone());
        let (pattern, check) = (
            self.row(names.iter().map(|name| quote!(#name)), &quote!(#runtime::__private)),
            self.program.can_fail.then(|| quote!(?)),
        );
        let body = quote!({
            let #pattern = _cells #check;
            let _row: #row = #value;
            ::core::result::Result::Ok(_row)
        });
        // A nested function cannot see `Self` or a type parameter; a closure can, but serves one document
        // lifetime only.
        Some(if !is_item && self.may_be_generic(target) {
            quote!(#runtime::__private::converter::<#cells, _, _>(|_cells| #body))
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
        let mut arguments = self.program.is_sequence;
        target.clone().into_iter().any(|token| {
            arguments |= is_punct(&token, '<');
            let name = token.to_string();
            name == "Self" || (arguments && matches!(name.as_bytes(), [b'A'..=b'Z']))
        })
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
