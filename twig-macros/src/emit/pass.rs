//! A pass to tokens: a loop over each node's children, with a `match` on their slots.

use std::collections::BTreeMap;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;
use twig_parser::term::POSITION;
use twig_parser::tpq::{Kind, NameTest};

use super::scans::name_test;
use super::{local, unit};
use crate::plan::{ChildStep, Pass, Unit};

/// Statements that give each `_field` its nodes, starting from `_node0`.
pub fn statements(pass: &Pass, unit: &Unit) -> TokenStream {
    let mut emitter = Emitter { unit, tables: Vec::new(), counters: 0, needs_run: false };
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
    let run = emitter.needs_run.then(unit::start);
    quote!(#(#tables)* #run #body)
}

struct Emitter<'a> {
    unit: &'a Unit,
    needs_run: bool,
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
        for &(field, expression) in &pass.expressions {
            self.needs_run = true;
            out.extend(unit::add(self.unit, expression, &node, field));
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
            #(let mut #counters = 0_i128;)*
            for #node in _twig::#nodes(_context, #parent) { #(#matches)* #wildcards }
        }
    }

    /// What is done with a node that passes the step's test.
    fn step(&mut self, step: &ChildStep, depth: usize, counters: &mut Vec<Ident>) -> TokenStream {
        let node = local("node", depth);
        step.guards.iter().rfold(self.pass(&step.below, depth), |body, &guard| {
            self.needs_run = true;
            if !self.unit.expressions[guard].term.uses(POSITION) {
                let holds = unit::holds(guard, &node, &quote!(0));
                return quote!(if #holds { #body });
            }
            let counter = local("position", self.counters);
            self.counters += 1;
            counters.push(counter.clone());
            let holds = unit::holds(guard, &node, &quote!(#counter));
            quote!(#counter += 1; if #holds { #body })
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
