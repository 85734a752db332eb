//! Where the loops of a program get their items: steps, joins and twigs.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use twig_parser::syntax::Axis;
use twig_parser::term::{Count, Form, Guard, Item, Join, START, Step, Term};
use twig_parser::tpq::Comparison;

use super::operators::pattern;
use super::terms::{Emitter, variable};
use super::types::{comparison, item_type};

/// What is done with the items of a walk or a join.
pub enum Use<'a> {
    /// These statements run with each as this variable.
    Each(&'a Ident, TokenStream),
    /// This gives the statements for their number.
    Count(&'a dyn Fn(TokenStream) -> TokenStream),
    /// The one at this position goes to `_found`.
    At(TokenStream),
}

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
        let (from, walker) = (self.value_as(&step.from, Count::Optional), self.walker(step));
        let (backward, step, number) = (step.backward, self.step(step), term.operator.unwrap_or_default());
        quote!(({
            let _first = match #from { Some(_from) => #walker.first(&_run, #step, _from, #backward), None => None };
            _probe.at(#number).turn(_first.is_some().into());
            _first
        }))
    }

    /// The node of a step at a position, as an `Option`.
    pub fn node_at(&mut self, term: &Term, position: &Term) -> TokenStream {
        let Form::Step(step) = &term.form else { return TokenStream::new() };
        let (position, number) = (self.value(position), term.operator.unwrap_or_default());
        let walk = self.walk(step, Use::At(quote!(_position)));
        quote!(({
            let (mut _found, _position) = (None::<Id>, #position);
            #walk
            _probe.at(#number).turn(_found.is_some().into());
            _found
        }))
    }

    /// The runtime's `Walker`. That of a unit lasts, unless each of its runs reads only its own node.
    fn walker(&mut self, step: &Step) -> TokenStream {
        if !self.looks_around || matches!(step.axis, Axis::Parent | Axis::Same) {
            let slot = self.slot(None, quote!(_x::Walker));
            return quote!(#slot);
        }
        let guard = step.guard.as_ref().map(own_side);
        let step = Step { from: Term::empty(Item::Node, step.span), backward: false, guard, ..step.clone() };
        self.lasting(
            &Term::new(Form::Step(step.into()), Item::Node.one(), Default::default()),
            0,
            &quote!(_x::Walker),
        )
    }

    /// Statements that use the nodes of a step, if there is a context node.
    pub fn walk(&mut self, step: &Step, usage: Use<'_>) -> TokenStream {
        let (from, walker, backward) = (self.name("from"), self.walker(step), step.backward);
        let (setup, guard) = step.guard.as_ref().map_or((None, quote!(None)), |guard| {
            let (node, filing, wanted, can_fail) = (variable(guard.var), self.filing(guard), self.wanted(guard), guard.recheck.is_some());
            (
                Some(quote!(let _wanted = #wanted; let mut _file = |#node: Id| #filing;)),
                quote!(Some(_x::Guard { file: &mut _file, wanted: _wanted.as_ref().map(|_keys| &_keys[..]), can_fail: #can_fail })),
            )
        });
        let runtime_step = self.step(step);
        let body = self.using(
            &quote!(#walker.walk(&_run, #runtime_step, #from, #backward, #guard)),
            step.guard.as_ref(),
            usage,
        );
        self.each(&step.from, &from, quote!(#setup #body))
    }

    /// Statements that use the items that a join finds.
    pub fn join(
        &mut self,
        join @ Join { input, home, anchor, guard, .. }: &Join,
        usage: Use<'_>,
    ) -> TokenStream {
        let (name, table, comparison) =
            (variable(guard.var), self.name("table"), comparison(join.comparison));
        let (item_type, item) = (item_type(input.ty.item), quote!(Clone::clone(&#name)));
        let (ty, add) = if join.comparison == Comparison::Eq {
            let filing = self.filing(guard);
            (quote!(_x::HashTable<#item_type>), quote!(#table.push(&_run, #item, #filing);))
        } else {
            let (number, slots) =
                (self.value_as(&guard.keys[0][0], Count::Optional), self.declare(Some(guard.var)));
            (quote!(_x::Bounds<#item_type>), quote!(#slots #table.push(#item, #number);))
        };
        let fill = self.each(input, &name, add);
        let fill = quote!({ let mut #table = <#ty>::default(); #fill #table });
        let identity = Join { anchor: None, guard: own_side(guard), ..join.clone() };
        let identity = Term::new(Form::Join(identity.into()), input.ty, input.span);
        let kept = match anchor {
            Some(anchor) => {
                self.once_for(anchor, &identity, &quote!(::std::sync::Arc<#ty>), &quote!(#fill.into()))
            }
            None => self.once(*home, &identity, &ty, &fill),
        };
        let body = if join.comparison == Comparison::Eq {
            let wanted = self.wanted(guard);
            let found = self.using(
                &quote!(#table.find(&_run, _wanted.as_ref().map(|_keys| &_keys[..]))),
                Some(guard),
                usage,
            );
            quote!(let _wanted = #wanted; #found)
        } else {
            let other = self.value(&guard.keys[0][1]);
            match usage {
                Use::Count(add) => add(quote!(#table.total(#comparison, #other))),
                usage => self.using(&quote!(#table.find(&_run, #comparison, #other)), None, usage),
            }
        };
        quote!({ let #table = #kept; #body })
    }

    /// Statements that use the items of `found`, and test those again that the guard could not.
    fn using(&mut self, found: &TokenStream, guard: Option<&Guard>, usage: Use<'_>) -> TokenStream {
        let recheck = guard.and_then(|guard| {
            let (name, test, slots) =
                (variable(guard.var), self.value(guard.recheck.as_ref()?), self.declare(Some(guard.var)));
            Some((name, quote!(({ #slots #test }))))
        });
        match (usage, recheck) {
            (Use::At(position), _) => quote!(_found = #found.at(#position);),
            (Use::Each(item, body), None) => quote!(for #item in #found { #body }),
            (Use::Count(add), None) => add(quote!(#found.total())),
            (Use::Each(item, body), Some((name, test))) => quote! {
                let _all = #found;
                let _is_sure = _all.is_sure();
                for #name in _all { if _is_sure || #test { let #item = #name; #body } }
            },
            (Use::Count(add), Some((name, test))) => add(quote!(({
                let (_all, mut _passing) = (#found, 0);
                if _all.is_sure() { _all.total() } else { for #name in _all { _passing += i128::from(#test); } _passing }
            }))),
        }
    }

    /// An expression for the `Filing` of the guard's item.
    fn filing(&mut self, guard: &Guard) -> TokenStream {
        let (filing, slots) = self.speculating(guard, |emitter| {
            let keys: Vec<_> = guard.keys.iter().map(|[own, _]| emitter.value(own)).collect();
            let test = emitter.value(&guard.test);
            let filing = match (&guard.recheck, &keys[..]) {
                (Some(_), _) => quote!(_x::Filing::attempt(&_run, |_columns| #test #(&& _columns.add(#keys))*)),
                (None, []) => quote!(if #test { _x::Filing::Under(_x::Seq::default()) } else { _x::Filing::Out }),
                (None, [only]) => quote!(if #test { _x::Filing::Under(_x::Seq::one(#only)) } else { _x::Filing::Out }),
                (None, _) => quote!(if #test { _x::Filing::Under(_x::Seq::from([#(#keys),*])) } else { _x::Filing::Out }),
            };
            (filing, emitter.declare(Some(guard.var)))
        });
        quote!({ #slots #filing })
    }

    /// An expression for the other sides of the guard's keys, as an `Option` of an array.
    fn wanted(&mut self, guard: &Guard) -> TokenStream {
        let keys: Vec<_> = self
            .speculating(guard, |emitter| guard.keys.iter().map(|[_, other]| emitter.value(other)).collect());
        let count = keys.len();
        match guard.recheck {
            Some(_) => quote!(_run.attempt::<[_x::Keys; #count]>(|| [#(#keys),*]).ok()),
            None => quote!(Some::<[_x::Keys; #count]>([#(#keys),*])),
        }
    }

    fn speculating<T>(&mut self, guard: &Guard, emit: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.is_speculative;
        self.is_speculative |= guard.recheck.is_some();
        let emitted = emit(self);
        self.is_speculative = outer;
        emitted
    }

    /// An iterator over the nodes of a twig.
    pub fn twig(&mut self, term: &Term) -> TokenStream {
        let number = term.operator.unwrap_or_default();
        let planned = &self.twigs[&number];
        let (pipeline, pattern) = (self.pipeline(planned, number, false), pattern(&planned.plan));
        let origin = if term.uses(START) { variable(START).into_token_stream() } else { quote!(0) };
        quote!(({ let (_context, _origin) = _run.origin(#origin); #pipeline Iterator::map(_rows, |#pattern| _column0) }))
    }
}

/// What decides the table of a guard.
fn own_side(guard: &Guard) -> Guard {
    let keys = guard.keys.iter().map(|[own, _]| [own.clone(), Term::empty(Item::Keys, own.span)]).collect();
    Guard { keys, recheck: None, ..guard.clone() }
}
