//! Expressions that compile together, with one table of names and one run: the fields of a derived type.

use std::collections::{BTreeMap, HashMap};

use twig_parser::term::Term;

use super::{Planned, program, twigs};

#[derive(Default)]
pub struct Unit {
    pub expressions: Vec<Expression>,
    /// The number of each canonical term.
    known: HashMap<(Term, Role), usize>,
}

/// A planned term that is computed at each of many nodes.
pub struct Expression {
    /// Items from the `START`, or a test on the `CANDIDATE` and its `POSITION`.
    pub term: Term,
    /// By the number of their first operator.
    pub twigs: BTreeMap<usize, Planned>,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    Test,
    Items { can_fail: bool },
}

impl Unit {
    /// The number of the expression for a typed term. Equal terms have one.
    pub fn add(&mut self, term: Term, role: Role) -> usize {
        *self.known.entry((term.canonical(), role)).or_insert_with(|| {
            let mut term = twigs::take_out_of(term);
            let twigs = program::plan_at_each_node(&mut term);
            self.expressions.push(Expression { term, twigs, role });
            self.expressions.len() - 1
        })
    }
}
