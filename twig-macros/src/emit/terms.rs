//! Terms to Rust: a value as an expression of its type, and a sequence as loops around what takes its items.

use std::collections::BTreeMap;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::Lifetime;
use twig_parser::term::{Count, Fold, Form, Function, Item, Operand, Term, Type, Var};
use twig_parser::tpq::Comparison;

use super::local;
use super::scans::Scans;
use super::slots::{Slot, Store};
use super::sources::Use;
use super::types::{self, constant, item_type, rust_type};
use crate::plan::Planned;

pub struct Emitter<'a> {
    pub twigs: &'a BTreeMap<usize, Planned>,
    pub scans: &'a mut Scans,
    /// Whether the run needs the tree with text nodes.
    pub uses_text: bool,
    /// Whether it reads the text of any node.
    pub reads_text: bool,
    /// Whether the term in hand is a twig's test, which is inlined into its operator.
    pub is_inlined: bool,
    /// Whether a failure of the term in hand may be thrown away.
    pub is_speculative: bool,
    /// Whether its steps can leave the nodes that it starts from.
    pub looks_around: bool,
    /// For a unit: what its documents keep.
    pub store: Option<&'a mut Store>,
    /// Those that are not declared yet.
    pub slots: Vec<Slot>,
    names: usize,
}

pub fn variable(var: Var) -> Ident {
    local("value", var)
}

/// Counts a row of the term's operator.
pub fn turn(term: &Term) -> Option<TokenStream> {
    term.operator.map(|number| quote!(_probe.at(#number).turn(1);))
}

/// Whether it finds its items one by one, and not all at once.
fn streams(term: &Term) -> bool {
    match &term.form {
        Form::Step(step) => step.from.ty.count != Count::Many,
        Form::Flwor(..) | Form::Input(_) => term.ty.count != Count::One,
        Form::Twig(_) | Form::Filter(..) | Form::Take(..) | Form::Join(_) => true,
        _ => false,
    }
}

/// The variable of an operator's input, if the term is one.
fn input(term: &Term) -> Option<Ident> {
    if let Form::Input(input) = term.form { Some(local("input", input)) } else { None }
}

/// Whether it is a step from one node, with no guard.
fn is_plain_walk(term: &Term) -> bool {
    matches!(&term.form, Form::Step(step) if step.guard.is_none() && streams(term))
}

/// Whether it is a step from one node whose nodes need no further test.
fn is_sure_walk(term: &Term) -> bool {
    matches!(&term.form, Form::Step(step) if streams(term) && step.guard.as_ref().is_none_or(|guard| guard.recheck.is_none()))
}

impl<'a> Emitter<'a> {
    /// For the terms inside `whole`.
    pub fn new(whole: &Term, twigs: &'a BTreeMap<usize, Planned>, scans: &'a mut Scans) -> Self {
        let uses_text = whole.needs_text() || twigs.values().any(|twig| twig.plan.uses_text());
        let reads_text = whole.terms().iter().any(|term| term.arguments(Function::TextOf).is_some());
        Emitter {
            twigs,
            scans,
            uses_text,
            reads_text,
            is_inlined: false,
            is_speculative: false,
            looks_around: !whole.stays_inside(),
            store: None,
            slots: Vec::new(),
            names: 0,
        }
    }

    pub fn name(&mut self, prefix: &str) -> Ident {
        self.names += 1;
        local(prefix, self.names)
    }

    fn label(&mut self) -> Lifetime {
        Lifetime::new(&format!("'{}", self.name("done")), Span::call_site())
    }

    /// An expression of the term's type.
    pub fn value(&mut self, term: &Term) -> TokenStream {
        if streams(term) {
            return self.value_as(term, term.ty.count);
        }
        let (value, ty) = (self.computed(term), rust_type(term.ty));
        let Some(number) = term.operator else { return value };
        let rows = match term.ty.count {
            Count::One => quote!(1),
            Count::Optional => quote!(_all.is_some().into()),
            Count::Many => quote!(_all.len()),
        };
        // What is kept counts its rows when it is computed.
        if matches!(term.form, Form::Once(..) | Form::OnceFor(_)) {
            value
        } else {
            quote!(({ let _all: #ty = #value; _probe.at(#number).turn(#rows); _all }))
        }
    }

    /// The same as a type that allows more items or, from many, its first.
    pub fn value_as(&mut self, term: &Term, count: Count) -> TokenStream {
        let (item, ty) = (self.name("item"), item_type(term.ty.item));
        match count {
            _ if count == term.ty.count && !streams(term) => self.value(term),
            Count::Many if term.ty.count == Count::One => {
                let value = self.value(term);
                quote!(<_x::Seq<#ty>>::one(#value))
            }
            Count::Optional if term.ty.count == Count::Many && !streams(term) => {
                let value = self.value(term);
                quote!(#value.into_first())
            }
            Count::Optional if input(term).is_some() => {
                let input = input(term);
                quote!(#input.first(_node))
            }
            Count::Optional if is_plain_walk(term) => self.nearest(term),
            Count::Many => {
                let all = self.name("all");
                let each = self.each(term, &item, quote!(#all.push(#item);));
                quote!(({ let mut #all = <_x::Seq<#ty>>::default(); #each #all }))
            }
            _ => self.search(term, &item, |done| quote!(break #done Some(#item);), &quote!(None::<#ty>)),
        }
    }

    /// A reference to the value, which saves a copy of what is kept anyway.
    fn reference(&mut self, term: &Term) -> TokenStream {
        let value = match &term.form {
            Form::Variable(var) => variable(*var).into_token_stream(),
            Form::Parameter(index) => quote!(_parameters[#index]),
            Form::Once(home, inner) => {
                let (value, turn) = (self.shared(inner), turn(term));
                let kept = self.once(*home, inner, &rust_type(term.ty), &quote!(#turn #value));
                quote!(*#kept)
            }
            _ => self.value(term),
        };
        quote!(&#value)
    }

    fn call(&mut self, function: Function, arguments: &[Term], ty: Type) -> TokenStream {
        let argument = |(operand, argument): (&Operand, &Term)| {
            if operand.is_borrowed { self.reference(argument) } else { self.value(argument) }
        };
        let arguments: Vec<_> = function.signature().arguments.iter().zip(arguments).map(argument).collect();
        let (name, ty) = (format_ident!("{}", function.name()), rust_type(ty));
        match function {
            Function::Not => quote!((!#(#arguments)*)),
            Function::TextOf if self.is_inlined => {
                quote!(_x::Text::from(_context.node(#(#arguments)*).text()))
            }
            // Only their results tell the types of these.
            Function::Refuse | Function::Placeholder => quote!(_f::#name::<#ty>(&_run #(, #arguments)*)),
            _ => quote!(_f::#name(&_run #(, #arguments)*)),
        }
    }

    /// A value that may be copied often.
    pub fn shared(&mut self, term: &Term) -> TokenStream {
        let value = self.value(term);
        if term.ty.count == Count::Many { quote!(#value.shared()) } else { value }
    }

    /// A block that `body` leaves for some item, and that otherwise ends in `missing`.
    fn search(
        &mut self,
        term: &Term,
        item: &Ident,
        body: impl FnOnce(&Lifetime) -> TokenStream,
        missing: &TokenStream,
    ) -> TokenStream {
        let done = self.label();
        // Without the `if`, a term that always has an item would make rustc warn of unreachable code.
        let body = body(&done);
        let each = self.each(term, item, quote!(if true { #body }));
        quote!((#done: { #each #missing }))
    }

    fn computed(&mut self, term: &Term) -> TokenStream {
        let (item, ty) = (self.name("item"), item_type(term.ty.item));
        match &term.form {
            Form::Literal(literal) => constant(literal),
            Form::Variable(var) => {
                let name = variable(*var);
                let is_copy =
                    term.ty.count != Count::Many && (term.ty.item == Item::Node || term.ty.item.is_number());
                if is_copy { quote!(#name) } else { quote!(Clone::clone(&#name)) }
            }
            Form::Parameter(index) => quote!(Clone::clone(&_parameters[#index])),
            Form::Root => quote!(0),
            Form::Step(step) => {
                let (from, step) = (self.value(&step.from), self.step(step));
                quote!(_x::step_all(&_run, #step, #from))
            }
            Form::Flwor(clauses, result) => {
                let result = self.value(result);
                let block = self.clauses(clauses, result);
                quote!(({ #block }))
            }
            Form::Sequence(parts) => self.sequence(parts, term.ty),
            Form::If(parts) => {
                let count = term.ty.count;
                let (test, yes, no) =
                    (self.value(&parts[0]), self.value_as(&parts[1], count), self.value_as(&parts[2], count));
                quote!((if #test { #yes } else { #no }))
            }
            Form::And(parts) => {
                let parts = parts.iter().map(|part| self.value(part));
                quote!((true #(&& #parts)*))
            }
            Form::Or(parts) => {
                let parts = parts.iter().map(|part| self.value(part));
                quote!((false #(|| #parts)*))
            }
            Form::Compare(comparison, sides) => {
                let (comparison, left, right) =
                    (types::comparison(*comparison), self.reference(&sides[0]), self.reference(&sides[1]));
                let ty = item_type(sides[0].ty.item);
                match sides[1].ty.item {
                    Item::Parameter => quote!(<#ty as _f::Comparable>::against(#left, #comparison, #right)),
                    _ => quote!(#comparison.of::<#ty>(#left, #right)),
                }
            }
            Form::Exists(items) if matches!(&items.form, Form::Join(join) if join.comparison != Comparison::Eq) =>
            {
                let count = self.count(items);
                quote!((#count > 0))
            }
            Form::Exists(items) if is_plain_walk(items) || input(items).is_some() || !streams(items) => {
                let first = self.value_as(items, Count::Optional);
                quote!(#first.is_some())
            }
            Form::Exists(items) => {
                self.search(items, &item, |done| quote!(break #done true;), &quote!(false))
            }
            Form::Count(items) => self.count(items),
            Form::Nth(items, 0) => self.value_as(items, Count::Optional),
            Form::Nth(items, index) if streams(items) => {
                let seen = self.name("seen");
                let body =
                    |done: &Lifetime| quote!(if #seen == #index { break #done Some(#item); } #seen += 1;);
                let search = self.search(items, &item, body, &quote!(None::<#ty>));
                quote!(({ let mut #seen = 0_usize; #search }))
            }
            Form::Nth(items, index) => {
                let items = self.value_as(items, Count::Many);
                quote!(#items.get(#index).cloned())
            }
            Form::Reverse(items) => {
                let items = self.value(items);
                quote!(#items.reversed())
            }
            Form::Else(parts) => {
                let (first, default) = (self.value(&parts[0]), self.value(&parts[1]));
                quote!((match #first { Some(#item) => #item, None => #default }))
            }
            Form::Call(Function::ItemAt, arguments) if is_sure_walk(&arguments[0]) => {
                self.node_at(&arguments[0], &arguments[1])
            }
            Form::Call(function, arguments) => self.call(*function, arguments, term.ty),
            Form::Fold(kind, items) => {
                let (name, fold) = (format_ident!("{}", format!("{kind:?}")), self.name("fold"));
                let each = self.each(items, &item, quote!(#fold.add(&_run, #item);));
                let parameter =
                    (!matches!(kind, Fold::DocumentOrder | Fold::KeysOf)).then(|| quote!(::<#ty>));
                quote!(({ let mut #fold = _x::#name #parameter::default(); #each #fold.finish(&_run) }))
            }
            Form::Input(_) => {
                let input = input(term);
                quote!(#input.reaches(_node).is_ok())
            }
            Form::Once(..) => {
                let kept = self.reference(term);
                quote!(Clone::clone(#kept))
            }
            Form::OnceFor(parts) => {
                let (value, turn) = (self.shared(&parts[1]), turn(term));
                self.once_for(&parts[0], &parts[1], &rust_type(term.ty), &quote!(#turn #value))
            }
            Form::Row(_)
            | Form::Path(_)
            | Form::Branch(_)
            | Form::Twig(_)
            | Form::Filter(..)
            | Form::Take(..)
            | Form::Join(_) => {
                quote!(::core::compile_error!("this term is not a value"))
            }
        }
    }

    fn sequence(&mut self, parts: &[Term], ty: Type) -> TokenStream {
        let (all, item, item_type) = (self.name("all"), self.name("item"), item_type(ty.item));
        match parts {
            [] => {
                let ty = rust_type(ty);
                quote!(<#ty>::default())
            }
            [only] => self.value_as(only, ty.count),
            _ if parts.iter().all(|part| part.ty.count == Count::One) => {
                let items = parts.iter().map(|part| self.value(part));
                quote!(<_x::Seq<#item_type>>::from([#(#items),*]))
            }
            _ => {
                let loops: Vec<_> =
                    parts.iter().map(|part| self.each(part, &item, quote!(#all.push(#item);))).collect();
                quote!(({ let mut #all = <_x::Seq<#item_type>>::default(); #(#loops)* #all }))
            }
        }
    }

    fn count(&mut self, items: &Term) -> TokenStream {
        if !streams(items) && items.ty.count == Count::Many {
            let items = self.value(items);
            return quote!(#items.total());
        }
        let (total, item) = (self.name("total"), self.name("item"));
        let add = |count: TokenStream| {
            let turn = items.operator.map(|number| quote!(_probe.at(#number).turn(_count as usize);));
            quote!(let _count = #count; #turn #total += _count;)
        };
        let loops = match &items.form {
            Form::Step(step) => self.walk(step, Use::Count(&add)),
            Form::Join(join) => self.join(join, Use::Count(&add)),
            Form::Input(_) => {
                add(input(items).map(|input| quote!(#input.count(_node) as i128)).unwrap_or_default())
            }
            _ => self.each(items, &item, quote!(#total += 1;)),
        };
        quote!(({ let mut #total = 0_i128; #loops #total }))
    }

    /// An iterator over a `Seq`.
    pub fn items(&self, sequence: &TokenStream, item: Item) -> TokenStream {
        let reads_text = self.reads_text;
        if item == Item::Node {
            quote!(_x::Prefetching::new(&_run, #sequence, #reads_text))
        } else {
            quote!(#sequence.into_iter())
        }
    }

    /// Statements that run `body` with each of the term's items as `item`.
    pub fn each(&mut self, term: &Term, item: &Ident, body: TokenStream) -> TokenStream {
        let ty = item_type(term.ty.item);
        if let Form::Sequence(parts) = &term.form
            && let [only] = &parts[..]
        {
            return self.each(only, item, body);
        }
        if !streams(term) || (is_plain_walk(term) && term.ty.count == Count::Optional) {
            let value = self.value(term);
            return match term.ty.count {
                Count::One => quote!({ let #item: #ty = #value; #body }),
                Count::Optional => quote!(if let Some::<#ty>(#item) = #value { #body }),
                Count::Many => {
                    let items = self.items(&value, term.ty.item);
                    quote!(for #item in #items { #body })
                }
            };
        }
        let turn = turn(term).filter(|_| !matches!(term.form, Form::Twig(_)));
        let body = quote!(#turn #body);
        match &term.form {
            Form::Step(step) => self.walk(step, Use::Each(item, body)),
            Form::Join(join) => self.join(join, Use::Each(item, body)),
            Form::Filter(input, var, test) => {
                let (test, slots, tested) = (self.value(test), self.declare(Some(*var)), variable(*var));
                self.each(input, &tested, quote!(#slots if #test { let #item: #ty = #tested; #body }))
            }
            Form::Flwor(clauses, result) => {
                let innermost = self.each(result, item, body);
                let loops = self.clauses(clauses, innermost);
                quote!({ #loops })
            }
            Form::Input(number) => {
                let (input, buffer) = (input(term), local("buffer", *number));
                quote!(for &#item in #input.collect(_node, &mut #buffer) { #body })
            }
            Form::Take(_, 0) => quote!(if let Some(#item) = None::<#ty> { #body }),
            Form::Take(input, count) => {
                let (done, seen) = (self.label(), self.name("seen"));
                let each =
                    self.each(input, item, quote!({ #body } #seen += 1; if #seen == #count { break #done; }));
                quote!(#done: { let mut #seen = 0_usize; #each };)
            }
            _ => {
                let rows = self.twig(term);
                quote!(for #item in #rows { #body })
            }
        }
    }
}
