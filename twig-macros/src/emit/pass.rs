//! A pass to tokens: a loop over each node's children, with a `match` on their slots.

use std::collections::BTreeMap;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;
use twig_parser::tpq::{Kind, NameTest, Role};

use super::operators::name_test;
use super::{formula, local};
use crate::input::Input;
use crate::plan::{ChildStep, Compiled, Guard, Pass};

/// Statements that give each `_field` its nodes, starting from `_node0`. `runtime` and the fields'
/// `inputs` serve only a pass that has joins or guards.
pub fn statements(runtime: &TokenStream, pass: &Pass, inputs: &[&Input]) -> TokenStream {
    let mut emitter = Emitter { runtime, inputs, tables: Vec::new(), counters: 0 };
    let body = emitter.pass(pass, 0);
    let tables = emitter.tables.iter().enumerate().map(|(at, tests)| {
        let (slots, tests) = (local("slots", at), tests.iter().map(name_test));
        quote! {
            let #slots = {
                use _twig::{NameSet, NameTest, NodeKind};
                static NAMES: NameSet = NameSet::new(&[#(#tests),*]);
                _twig::Slots::new(_context, &NAMES)
            };
        }
    });
    quote!(#(#tables)* #body)
}

/// An iterator over the items of a plan that has one column and no parameters. If it can fail, it gives
/// `Result`s of sequences.
pub fn run(runtime: &TokenStream, input: &Input, compiled: &Compiled, start: &TokenStream) -> TokenStream {
    let plan = super::plan(runtime, input, compiled);
    let rows = quote!(_twig::Plan::rows(({ #plan })(()), #start, ()));
    match compiled {
        Compiled::Twig(planned) if planned.tpq.outputs[planned.tpq.returns[0].output].role == Role::For => {
            rows
        }
        Compiled::Program(planned) if planned.program.can_fail => rows,
        _ => quote!(::core::iter::Iterator::flatten(#rows)),
    }
}

struct Emitter<'a> {
    runtime: &'a TokenStream,
    inputs: &'a [&'a Input],
    /// The tests that have slots. Each table is a `NameSet`, and nearly every type has just one.
    tables: Vec<Vec<NameTest>>,
    counters: usize,
}

impl Emitter<'_> {
    fn pass(&mut self, pass: &Pass, depth: usize) -> TokenStream {
        let (node, mut out) = (local("node", depth), TokenStream::new());
        for field in pass.ends.iter().map(|&field| local("field", field)) {
            out.extend(quote!(#field.add(_context.node(#node));));
        }
        for (field, planned) in &pass.joins {
            let rows = run(self.runtime, self.inputs[*field], planned, &quote!(_context.node(#node)));
            let field = local("field", *field);
            out.extend(match planned {
                Compiled::Program(planned) if planned.program.can_fail => {
                    quote!(for _row in #rows { for _found in _row? { #field.add(_found); } })
                }
                _ => quote!(for _found in #rows { #field.add(_found); }),
            });
        }
        if !pass.steps.is_empty() {
            out.extend(self.children(&pass.steps, depth));
        }
        out
    }

    fn children(&mut self, steps: &[ChildStep], depth: usize) -> TokenStream {
        let (parent, node) = (local("node", depth), local("node", depth + 1));
        let (mut counters, mut wildcards) = (Vec::new(), TokenStream::new());
        let mut arms = BTreeMap::<usize, BTreeMap<usize, TokenStream>>::new();
        for step in steps {
            let body = self.step(step, depth + 1, &mut counters);
            if step.test.local.is_some() {
                let (table, slot) = self.slot(&step.test);
                arms.entry(table).or_default().entry(slot).or_default().extend(body);
            } else {
                let test = name_test(&step.test);
                wildcards.extend(
                    quote!(if _context.is(#node, { use _twig::{NameTest, NodeKind}; #test }) { #body }),
                );
            }
        }
        let matches = arms.iter().map(|(&table, arms)| {
            let (slots, bodies) = (local("slots", table), arms.values());
            let numbers = arms.keys().map(|slot| Literal::usize_unsuffixed(slot + 1));
            quote!(match #slots.of(_context, #node) { #(#numbers => { #bodies })* _ => {} })
        });
        let only_attributes = steps.iter().all(|step| step.test.kind == Kind::Attribute);
        let nodes = if only_attributes { quote!(attributes) } else { quote!(children) };
        quote! {
            #(let mut #counters = 0_u32;)*
            for #node in _twig::#nodes(_context, #parent) { #(#matches)* #wildcards }
        }
    }

    /// What is done with a node that passes the step's test.
    fn step(&mut self, step: &ChildStep, depth: usize, counters: &mut Vec<Ident>) -> TokenStream {
        let node = local("node", depth);
        step.guards.iter().rfold(self.pass(&step.below, depth), |body, guard| match guard {
            Guard::Position(comparison, number) => {
                let (counter, comparison, number) =
                    (local("position", self.counters), formula::comparison(*comparison), formula::number(*number));
                self.counters += 1;
                counters.push(counter.clone());
                quote! {
                    #counter += 1;
                    if _twig::#comparison.atoms(&_twig::Atom::count(#counter as usize), &_twig::Atom::Number(#number)) { #body }
                }
            }
            Guard::Holds(planned) => {
                let rows = run(self.runtime, self.inputs[any_field(&step.below)], planned, &quote!(_context.node(#node)));
                quote!(if ::core::iter::Iterator::next(&mut #rows).is_some() { #body })
            }
        })
    }

    /// The table that has the test, and its place there.
    fn slot(&mut self, test: &NameTest) -> (usize, usize) {
        let beside = |other: &NameTest| {
            other.is_disjoint(test) && other.namespace.is_none() == test.namespace.is_none()
        };
        let fits = |tests: &Vec<NameTest>| {
            tests.contains(test) || (tests.len() < u8::MAX.into() && tests.iter().all(beside))
        };
        let table = self.tables.iter().position(fits).unwrap_or_else(|| {
            self.tables.push(Vec::new());
            self.tables.len() - 1
        });
        let tests = &mut self.tables[table];
        let slot = tests.iter().position(|other| other == test).unwrap_or_else(|| {
            tests.push(test.clone());
            tests.len() - 1
        });
        (table, slot)
    }
}

/// A step with guards serves one field only.
fn any_field(pass: &Pass) -> usize {
    let here = pass.ends.first().or(pass.joins.first().map(|(field, _)| field));
    here.copied().unwrap_or_else(|| any_field(&pass.steps[0].below))
}
