//! Where the loops of a program get their items: steps, joins and twigs.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use twig_parser::syntax::Axis;
use twig_parser::term::{Count, Form, Join, Step, Term};
use twig_parser::tpq::Comparison;

use super::operators::pattern;
use super::terms::{Emitter, comparison, item_type, variable};

impl Emitter<'_> {
    /// The runtime's `AxisStep`.
    pub fn step(&mut self, Step { axis, test, .. }: &Step) -> TokenStream {
        let scan = self.scans.number(test, None);
        let axis =
            format_ident!("{}", format!("{:?}", if *axis == Axis::Attribute { Axis::Child } else { *axis }));
        quote!(_x::AxisStep(_x::Axis::#axis, #scan))
    }

    /// The first node of a step that has no guard, as an `Option`.
    pub fn nearest(&mut self, term: &Term) -> TokenStream {
        let Form::Step(step) = &term.form else { return TokenStream::new() };
        let (from, walker) =
            (self.value_as(&step.from, Count::Optional), self.slot(None, quote!(_x::Walker<'d>)));
        let (backward, step, number) = (step.backward, self.step(step), term.operator.unwrap_or_default());
        quote!(({
            let _first = match #from { Some(_from) => #walker.first(&_run, #step, _from, #backward), None => None };
            _probe.at(#number).turn(_first.is_some().into());
            _first
        }))
    }

    /// Statements that give `take` the runtime's `Walk`, if there is a context node.
    pub fn walk(&mut self, step: &Step, take: impl FnOnce(TokenStream) -> TokenStream) -> TokenStream {
        let (from, walker, backward) =
            (self.name("from"), self.slot(None, quote!(_x::Walker<'d>)), step.backward);
        let (mut setup, mut arguments) = (TokenStream::new(), [quote!(None), quote!(None)]);
        if let Some(guard) = &step.guard {
            let (node, test, item) = (variable(guard.var), self.value(&guard.test), self.name("item"));
            let keys = guard
                .key
                .as_ref()
                .map(|[own, _]| self.each(own, &item, quote!(_keys.extend(_x::Item::key(&#item));)));
            let slots = self.declare(Some(guard.var));
            if let Some([_, wanted]) = &guard.key {
                let wanted = self.value(wanted);
                (setup, arguments[1]) = (quote!(let _wanted = #wanted;), quote!(Some(&_wanted)));
            }
            setup.extend(quote!(let mut _guard = |#node: Id, _keys: &mut Vec<_x::Key<'d>>| { #slots #test && { #keys true } };));
            arguments[0] = quote!(Some(&mut _guard));
        }
        let runtime_step = self.step(step);
        let body = take(quote!(#walker.walk(&_run, #runtime_step, #from, #backward, #(#arguments),*)));
        self.each(&step.from, &from, quote!(#setup #body))
    }

    /// Statements that give `take` the items that the join finds, or if it `counts`, their number.
    pub fn join(
        &mut self,
        join: &Join,
        counts: bool,
        take: impl FnOnce(TokenStream) -> TokenStream,
    ) -> TokenStream {
        let (name, item, table) = (variable(join.var), self.name("item"), self.name("table"));
        let (item_type, comparison) = (item_type(join.input.ty.item), comparison(join.comparison));
        let (ty, add) = if join.comparison == Comparison::Eq {
            let file = |(column, [own, _]): (usize, &[Term; 2])| {
                self.each(own, &item, quote!(#table.file(#column, _x::Item::key(&#item));))
            };
            let files: TokenStream = join.keys.iter().enumerate().map(file).collect();
            (quote!(_x::HashTable<'d, #item_type>), quote!(#table.push(Clone::clone(&#name)); #files))
        } else {
            let number = self.value_as(&join.keys[0][0], Count::Optional);
            (quote!(_x::Bounds<#item_type>), quote!(#table.push(Clone::clone(&#name), #number);))
        };
        let slots = self.declare(Some(join.var));
        let fill = self.each(&join.input, &name, quote!(#slots #add));
        let slot = self.slot(join.home, quote!(Option<#ty>));
        let others: Vec<_> = join.keys.iter().map(|[_, other]| self.value(other)).collect();
        let body = take(match (join.comparison, counts) {
            (Comparison::Eq, false) => quote!(#table.find(&_run, &[#(#others),*])),
            (Comparison::Eq, true) => quote!(#table.find(&_run, &[#(#others),*]).total()),
            (_, false) => quote!(#table.find(&_run, #comparison, #(#others)*)),
            (_, true) => quote!(#table.total(#comparison, #(#others)*)),
        });
        quote!({
            let #table = #slot.get_or_insert_with(|| { let mut #table = <#ty>::default(); #fill #table });
            #body
        })
    }

    /// An iterator over the nodes of a twig.
    pub fn twig(&mut self, term: &Term) -> TokenStream {
        let number = term.operator.unwrap_or_default();
        let planned = &self.twigs[&number];
        let (pipeline, pattern) = (self.pipeline(planned, number, false), pattern(&planned.plan));
        quote!(({ let (_context, _origin) = _run.origin(_value0); #pipeline Iterator::map(_rows, |#pattern| _column0) }))
    }
}
