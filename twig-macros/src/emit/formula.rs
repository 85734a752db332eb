//! Formulas to Rust expressions.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use twig_parser::tpq::{Comparison, Formula, Function, Matching, Value};

use super::local;
use super::operators::name_test;
use crate::plan::Operand;

/// An expression of type `bool`.
pub fn test(formula: &Formula<Operand>) -> TokenStream {
    match formula {
        Formula::And(parts) => {
            let parts = parts.iter().map(test);
            quote!((true #(&& #parts)*))
        }
        Formula::Or(parts) => any_of(parts.iter().map(test)),
        Formula::Not(inner) => {
            let inner = test(inner);
            quote!((!#inner))
        }
        Formula::Exists(Operand::Branch(input)) => {
            let input = local("input", *input);
            quote!(#input.reaches(_node).is_ok())
        }
        Formula::Exists(path) => {
            let first = first(*path);
            quote!(#first.is_some())
        }
        Formula::Is(name) => {
            let name = name_test(name);
            quote!(_context.is(_node.left, #name))
        }
        Formula::Compare(operator, left, right) => compare(*operator, left, right),
        Formula::Match(matching, text, part) => {
            let (text, part) = (atom(text), atom(part));
            let method = match matching {
                Matching::Contains => quote!(contains),
                Matching::StartsWith => quote!(starts_with),
                Matching::EndsWith => quote!(ends_with),
            };
            quote!(#text.string().#method(&*#part.string()))
        }
        Formula::Truth(value) => {
            let value = atom(value);
            quote!(#value.truth())
        }
        Formula::Selects(value, _) => {
            let value = atom(value);
            quote!(#value.selects(_position))
        }
    }
}

fn any_of(tests: impl Iterator<Item = TokenStream>) -> TokenStream {
    quote!((false #(|| #tests)*))
}

/// How many items an operand can have: one, several constants, or several nodes.
fn rank(value: &Value<Operand>) -> u8 {
    match value {
        Value::Nodes(Operand::Group(_)) => 0,
        Value::Text(_) | Value::Number(_) => 2,
        Value::Parameter(_) | Value::List(_) => 3,
        _ => 1,
    }
}

fn compare(operator: Comparison, left: &Value<Operand>, right: &Value<Operand>) -> TokenStream {
    // Sequences go left and constants right, so that each side is evaluated once.
    if rank(left) > rank(right) {
        return compare(operator.mirrored(), right, left);
    }
    let operator = comparison(operator);
    let (prepare, against) = match right {
        Value::Nodes(right) if rank(left) == 0 => {
            let (Value::Nodes(left), right) = (left, all(*right)) else { return quote!(false) };
            let left = all(*left);
            return quote!(compare_nodes(_context, #operator, #left, #right));
        }
        Value::Parameter(_) => (None, against_list(&operator, std::slice::from_ref(right))),
        Value::List(items) => (None, against_list(&operator, items)),
        _ => {
            let right = atom(right);
            (Some(quote!(let _right = #right;)), quote!(#operator.atoms(&_left, &_right)))
        }
    };
    let each = |item: &Value<Operand>| match item {
        Value::Nodes(path) if rank(item) == 0 => {
            let nodes = all(*path);
            quote!(any_text(_context, #nodes, |_left| #against))
        }
        Value::Parameter(index) => quote!(_parameters[#index].any(|_left| #against)),
        _ => {
            let item = atom(item);
            quote!(({ let _left = #item; #against }))
        }
    };
    let test = if let Value::List(items) = left { any_of(items.iter().map(each)) } else { each(left) };
    quote!(({ #prepare #test }))
}

pub fn comparison(operator: Comparison) -> TokenStream {
    let operator = format_ident!("{}", format!("{operator:?}"));
    quote!(Comparison::#operator)
}

/// Compares `_left` with literals, which are sorted here, and parameters.
fn against_list(operator: &TokenStream, items: &[Value<Operand>]) -> TokenStream {
    let (mut texts, mut numbers, mut tests) = (Vec::new(), Vec::new(), Vec::new());
    for item in items {
        match item {
            Value::Text(text) => texts.push(text),
            Value::Number(number) => numbers.push(*number),
            Value::Parameter(index) => tests.push(quote!(#operator.parameter(&_left, &_parameters[#index]))),
            _ => {}
        }
    }
    texts.sort();
    numbers.sort_by(f64::total_cmp);
    if !texts.is_empty() {
        tests.push(quote!(#operator.texts(&_left, &[#(#texts),*])));
    }
    if !numbers.is_empty() {
        let numbers = numbers.into_iter().map(number);
        tests.push(quote!(#operator.numbers(&_left, const { &[#(#numbers),*] })));
    }
    any_of(tests.into_iter())
}

/// An expression of type `Atom`. A path gives its first node's text.
fn atom(value: &Value<Operand>) -> TokenStream {
    match value {
        Value::Nodes(path) => {
            let first = first(*path);
            quote!(Atom::text_of(_context, #first))
        }
        Value::Text(text) => quote!(Atom::literal(#text)),
        Value::Number(value) => {
            let value = number(*value);
            quote!(Atom::Number(#value))
        }
        Value::Parameter(index) => quote!(_parameters[#index].atom()),
        Value::List(_) => quote!(::core::compile_error!("a list can only be compared")),
        Value::Position => quote!(Atom::Integer(_position, ::core::option::Option::None)),
        Value::Last => quote!(Atom::Integer(_last, ::core::option::Option::None)),
        Value::Minus(left, right) => {
            let (left, right) = (atom(left), atom(right));
            quote!(Atom::Number(#left.number() - #right.number()))
        }
        Value::Boolean(formula) => {
            let test = test(formula);
            quote!(Atom::boolean(#test))
        }
        Value::Call(function, argument) => call(*function, argument),
    }
}

fn call(function: Function, argument: &Value<Operand>) -> TokenStream {
    let value = match argument {
        Value::Boolean(formula) if function != Function::Number => {
            let test = test(formula);
            quote!(Atom::literal(if #test { "true" } else { "false" }))
        }
        _ => atom(argument),
    };
    let path = if let Value::Nodes(path) = argument { *path } else { Operand::Candidate };
    let first = first(path);
    let count = if let Value::Parameter(index) = argument {
        quote!(_parameters[#index].count())
    } else {
        count(path)
    };
    match function {
        Function::String => quote!(Atom::Text(#value.string())),
        Function::NormalizeSpace => quote!(#value.normalize_space()),
        Function::StringLength => quote!(#value.string_length()),
        Function::Number => quote!(Atom::Number(#value.number())),
        Function::Count => quote!(Atom::count(#count)),
        Function::LocalName => quote!(Atom::local_name(_context, #first)),
        Function::NamespaceUri => quote!(Atom::namespace_uri(_context, #first)),
    }
}

/// A literal cannot spell infinity, which `1e999` is.
pub fn number(value: f64) -> TokenStream {
    let bits = value.to_bits();
    if value.is_finite() { quote!(#value) } else { quote!(f64::from_bits(#bits)) }
}

/// An expression of type `&[Id]`.
fn all(path: Operand) -> TokenStream {
    match path {
        Operand::Candidate => quote!((&[_node.left])),
        Operand::Branch(input) | Operand::Group(input) => {
            let (input, buffer) = (local("input", input), local("buffer", input));
            quote!(#input.collect(_node, &mut #buffer))
        }
    }
}

/// An expression of type `Option<Id>`.
fn first(path: Operand) -> TokenStream {
    let all = all(path);
    group_input(path).map_or(quote!(#all.first().copied()), |input| quote!(#input.first(_node)))
}

fn count(path: Operand) -> TokenStream {
    let all = all(path);
    group_input(path).map_or(quote!(#all.len()), |input| quote!(#input.count(_node)))
}

fn group_input(path: Operand) -> Option<proc_macro2::Ident> {
    if let Operand::Group(input) = path { Some(local("input", input)) } else { None }
}
