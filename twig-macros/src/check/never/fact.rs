//! Statements about one node of a tree. Equal statements have equal ids, wherever they were written.

use std::collections::HashMap;

use twig_parser::tpq::{Edge, NameTest};

use super::solve::Conflict;
use super::values::{Bound, Quantity};

pub type Id = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Fact {
    /// True if empty.
    All(Vec<Id>),
    Not(Id),
    False(Conflict),
    /// The fact holds for some child. Attributes count as children.
    Child(Id),
    /// The fact holds for some descendant.
    Descendant(Id),
    Is(NameTest),
    IsDocument,
    /// A number of this node compares so with a literal.
    Number(Quantity, Bound),
    /// A string of this node, known by its key, is this literal.
    Equals(String, String),
    /// Something that is true or false, and the same wherever its key is the same.
    Opaque(String),
}

#[derive(Default)]
pub struct Facts {
    facts: Vec<Fact>,
    ids: HashMap<Fact, Id>,
}

impl Facts {
    pub fn get(&self, id: Id) -> &Fact {
        &self.facts[id]
    }

    pub fn add(&mut self, fact: Fact) -> Id {
        *self.ids.entry(fact).or_insert_with_key(|fact| {
            self.facts.push(fact.clone());
            self.facts.len() - 1
        })
    }

    pub fn all(&mut self, parts: Vec<Id>) -> Id {
        if let [only] = parts[..] { only } else { self.add(Fact::All(parts)) }
    }

    pub fn any(&mut self, parts: Vec<Id>) -> Id {
        let negated = parts.into_iter().map(|part| self.not(part)).collect();
        let none = self.all(negated);
        self.not(none)
    }

    pub fn not(&mut self, id: Id) -> Id {
        if let Fact::Not(inner) = self.facts[id] { inner } else { self.add(Fact::Not(id)) }
    }

    pub fn constant(&mut self, holds: bool) -> Id {
        self.add(if holds { Fact::All(Vec::new()) } else { Fact::False(Conflict::AlwaysFalse) })
    }

    /// The fact holds for some node on the axis.
    pub fn on(&mut self, axis: Edge, id: Id) -> Id {
        match axis {
            Edge::Same => id,
            Edge::Child => self.add(Fact::Child(id)),
            Edge::Descendant => self.add(Fact::Descendant(id)),
            Edge::DescendantOrSelf => {
                let below = self.add(Fact::Descendant(id));
                self.any(vec![id, below])
            }
        }
    }
}
