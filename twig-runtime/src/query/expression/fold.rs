//! What is made of a sequence item by item, so that the sequence itself is never held.
#![allow(missing_docs, reason = "each starts as its default, takes items with `add`, and ends with `finish`")]

use std::cmp::Ordering;
use std::collections::HashSet;

use super::functions::{add, divide};
use super::item::{Item, Numeric};
use super::{Key, Run, Seq};
use crate::document::label::Id;

/// `sum()`, which has no value for no item: the query says what it is then.
#[derive(Default)]
pub struct Sum<T>(Option<T>);

impl<T: Numeric> Sum<T> {
    #[inline]
    pub fn add(&mut self, run: &Run<'_>, item: T) {
        self.0 = Some(self.0.map_or(item, |sum| add(run, sum, item)));
    }

    pub fn finish(self, _: &Run<'_>) -> Option<T> {
        self.0
    }
}

/// `avg()`
#[derive(Default)]
pub struct Average<T>(Sum<T>, usize);

impl<T: Numeric> Average<T> {
    #[inline]
    pub fn add(&mut self, run: &Run<'_>, item: T) {
        self.0.add(run, item);
        self.1 += 1;
    }

    pub fn finish(self, run: &Run<'_>) -> Option<T> {
        Some(divide(run, self.0.0?, T::of(self.1)))
    }
}

/// The greatest or the least item. A NaN either `SPOILS` it or is passed over.
#[derive(Default)]
pub struct Extreme<T, const GREATEST: bool, const SPOILS: bool>(Option<T>);

/// `max()`
pub type Max<T> = Extreme<T, true, true>;
/// `min()`
pub type Min<T> = Extreme<T, false, true>;
/// The one item that decides `x < items`.
pub type Highest<T> = Extreme<T, true, false>;
/// The one item that decides `x > items`.
pub type Lowest<T> = Extreme<T, false, false>;

impl<T: PartialOrd, const GREATEST: bool, const SPOILS: bool> Extreme<T, GREATEST, SPOILS> {
    #[inline]
    pub fn add(&mut self, _: &Run<'_>, item: T) {
        let better = if GREATEST { Ordering::Greater } else { Ordering::Less };
        let replaces = match item.partial_cmp(&item) {
            None => SPOILS,
            Some(_) => self.0.as_ref().is_none_or(|best| item.partial_cmp(best) == Some(better)),
        };
        if replaces {
            self.0 = Some(item);
        }
    }

    pub fn finish(self, _: &Run<'_>) -> Option<T> {
        self.0
    }
}

/// The items that decide `x != items`.
#[derive(Default)]
pub struct TwoDistinct<T>(Seq<T>);

impl<T: Clone + PartialOrd> TwoDistinct<T> {
    pub fn add(&mut self, _: &Run<'_>, item: T) {
        if self.0.len() < 2 && self.0.first() != Some(&item) {
            self.0.push(item);
        }
    }

    pub fn finish(self, _: &Run<'_>) -> Seq<T> {
        self.0
    }
}

/// `distinct-values()`
#[derive(Default)]
pub struct Distinct<T>(Seq<T>, HashSet<Option<Key>>);

impl<T: Item> Distinct<T> {
    #[inline(never)]
    pub fn add(&mut self, _: &Run<'_>, item: T) {
        if self.1.insert(item.key()) {
            self.0.push(item);
        }
    }

    pub fn finish(self, _: &Run<'_>) -> Seq<T> {
        self.0
    }
}

/// Distinct nodes in document order. Repeats are dropped on the way, or they could outgrow the document.
#[derive(Default)]
pub struct DocumentOrder {
    nodes: Seq<Id>,
    distinct: usize,
}

impl DocumentOrder {
    pub fn add(&mut self, _: &Run<'_>, node: Id) {
        self.nodes.push(node);
        if self.nodes.len() > 2 * self.distinct + 4096 {
            self.nodes.sort_distinct();
            self.distinct = self.nodes.len();
        }
    }

    pub fn finish(mut self, _: &Run<'_>) -> Seq<Id> {
        self.nodes.sort_distinct();
        self.nodes
    }
}
