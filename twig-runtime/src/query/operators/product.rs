//! Operators on whole rows: joins of twigs that share no node, and `where` on several variables.
//!
//! Those that can be stacked are structs: a closure's type would repeat its input's, doubling at each level.

use std::borrow::Cow;
use std::collections::HashMap;
use std::iter;

use super::{Buffer, Probe};
use crate::document::label::Id;
use crate::document::sequence::Ids;
use crate::query::context::Context;

struct Select<I, F, P> {
    rows: I,
    condition: F,
    probe: P,
}

/// The rows that pass a `where` on several variables.
#[inline]
pub fn select<R>(
    rows: impl Iterator<Item = R> + Send,
    probe: impl Probe,
    condition: impl FnMut(&R) -> bool + Send,
) -> impl Iterator<Item = R> + Send {
    Select { rows, condition, probe }
}

impl<I: Iterator, F: FnMut(&I::Item) -> bool, P: Probe> Iterator for Select<I, F, P> {
    type Item = I::Item;

    #[inline]
    fn next(&mut self) -> Option<I::Item> {
        loop {
            let row = self.rows.next()?;
            if (self.condition)(&row) {
                self.probe.row();
                return Some(row);
            }
        }
    }
}

/// One row that holds all the nodes: a `let` from the root.
#[inline]
pub fn gather(nodes: impl Iterator<Item = Id> + Send, probe: impl Probe) -> impl Iterator<Item = Ids> + Send {
    iter::once_with(move || {
        probe.row();
        Ids::new(&nodes.collect::<Vec<_>>())
    })
}

struct Product<L: Iterator, R: Iterator, P> {
    left: L,
    right: iter::Fuse<R>,
    current: Option<L::Item>,
    kept: Vec<R::Item>,
    cursor: usize,
    probe: P,
}

/// Each left row with each right row. The right rows are computed once, as the first left row needs them.
#[inline]
pub fn product<L: Clone + Send, R: Clone + Send>(
    left: impl Iterator<Item = L> + Send,
    right: impl Iterator<Item = R> + Send,
    probe: impl Probe,
) -> impl Iterator<Item = (L, R)> + Send {
    Product { left, right: right.fuse(), current: None, kept: Vec::new(), cursor: 0, probe }
}

impl<L: Iterator<Item: Clone>, R: Iterator<Item: Clone>, P: Probe> Iterator for Product<L, R, P> {
    type Item = (L::Item, R::Item);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if self.current.is_none() {
                (self.current, self.cursor) = (Some(self.left.next()?), 0);
            }
            if self.cursor == self.kept.len() {
                self.kept.extend(self.right.next());
                self.probe.store(self.kept.len());
            }
            self.probe.step();
            match self.kept.get(self.cursor) {
                Some(row) => {
                    self.cursor += 1;
                    self.probe.row();
                    return self.current.clone().zip(Some(row.clone()));
                }
                None if self.cursor == 0 => return None,
                None => self.current = None,
            }
        }
    }
}

struct HashJoin<'d, L: Iterator, R: Iterator, F, G, P> {
    context: Context<'d>,
    left: L,
    /// Read into `kept` and `index` for the first left row.
    right: Option<R>,
    left_keys: F,
    right_keys: G,
    keys: Buffer,
    kept: Vec<R::Item>,
    index: HashMap<Cow<'d, str>, Vec<usize>>,
    current: Option<L::Item>,
    /// In descending order, to be popped.
    matches: Vec<usize>,
    probe: P,
}

/// The rows of [`product`] in which some left key has the text of some right key, in the same order.
/// Each key function adds a row's key nodes to a buffer.
#[inline]
pub fn hash_join<L: Clone + Send, R: Clone + Send>(
    context: Context<'_>,
    left: impl Iterator<Item = L> + Send,
    right: impl Iterator<Item = R> + Send,
    left_keys: impl Fn(&L, &mut Buffer) + Send,
    right_keys: impl Fn(&R, &mut Buffer) + Send,
    probe: impl Probe,
) -> impl Iterator<Item = (L, R)> + Send {
    HashJoin {
        context,
        left,
        right: Some(right),
        left_keys,
        right_keys,
        keys: Buffer::new(),
        kept: Vec::new(),
        index: HashMap::new(),
        current: None,
        matches: Vec::new(),
        probe,
    }
}

impl<L, R, F, G, P> Iterator for HashJoin<'_, L, R, F, G, P>
where
    L: Iterator<Item: Clone>,
    R: Iterator<Item: Clone>,
    F: Fn(&L::Item, &mut Buffer),
    G: Fn(&R::Item, &mut Buffer),
    P: Probe,
{
    type Item = (L::Item, R::Item);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        while self.matches.is_empty() {
            let row = self.left.next()?;
            if let Some(right) = self.right.take() {
                for row in right {
                    (self.right_keys)(&row, &mut self.keys);
                    for key in self.keys.drain(..) {
                        let rows = self.index.entry(self.context.node(key).text()).or_default();
                        rows.extend((rows.last() != Some(&self.kept.len())).then_some(self.kept.len()));
                    }
                    self.kept.push(row);
                }
                self.probe.store(self.kept.len());
            }
            (self.left_keys)(&row, &mut self.keys);
            for key in self.keys.drain(..) {
                self.matches.extend(self.index.get(&self.context.node(key).text()).into_iter().flatten());
            }
            self.matches.sort_unstable();
            self.matches.reverse();
            self.matches.dedup();
            self.current = Some(row);
        }
        self.probe.row();
        self.current.clone().zip(Some(self.kept[self.matches.pop()?].clone()))
    }
}
