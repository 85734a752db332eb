//! Loops over nodes that ask for the memory of later nodes in time. In a large document each node's columns
//! and its text are cache misses, which would otherwise be waited for one by one.

use super::{Run, Seq};
use crate::document::bytes::prefetch;
use crate::document::label::Id;
use crate::query::context::Context;

/// The nodes that are asked for at a time.
const BATCH: usize = 4;
/// The most nodes that a lazy plan is read ahead.
const MOST: usize = 1024;

/// The nodes of a sequence.
pub struct Prefetching<'d> {
    context: Context<'d>,
    nodes: Seq<Id>,
    next: usize,
    reads_text: bool,
}

impl<'d> Prefetching<'d> {
    /// For a loop that `reads_text` in or near the nodes, or does not.
    #[inline(never)]
    pub fn new(run: &Run<'d>, nodes: Seq<Id>, reads_text: bool) -> Self {
        run.spend(nodes.len());
        Prefetching { context: run.context, nodes, next: 0, reads_text }
    }

    fn ask(&self) {
        let (tree, text) = (self.context.tree, self.context.document.source.text().as_bytes());
        let batch =
            |ahead: usize| self.nodes.get(self.next + ahead * BATCH..).unwrap_or_default().iter().take(BATCH);
        for node in batch(4).map(|&node| node as usize) {
            prefetch(tree.codes(), node);
            prefetch(tree.rights(), node);
            prefetch(tree.parents(), node);
            if self.reads_text {
                prefetch(tree.starts(), node);
            }
        }
        for &node in batch(2).filter(|_| self.reads_text) {
            let start = tree.starts()[node as usize] as usize;
            [0, 64, 128].into_iter().for_each(|further| prefetch(text, start + further));
        }
    }
}

impl Iterator for Prefetching<'_> {
    type Item = Id;

    #[inline(never)]
    fn next(&mut self) -> Option<Id> {
        let node = *self.nodes.get(self.next)?;
        if self.next.is_multiple_of(BATCH) && self.nodes.len() > 4 * BATCH {
            self.ask();
        }
        self.next += 1;
        Some(node)
    }
}

/// The same for a lazy plan, which is never read further ahead than it has been read.
#[inline]
pub fn prefetching<'d, I: Iterator<Item = Id> + Send>(
    run: &Run<'d>,
    mut plan: I,
    reads_text: bool,
) -> impl Iterator<Item = Id> + Send + use<'d, I> {
    let mut read = Prefetching::new(run, Seq::default(), reads_text);
    std::iter::from_fn(move || {
        read.next().or_else(|| {
            let mut nodes = Seq::default();
            plan.by_ref().take((2 * read.next).clamp(1, MOST)).for_each(|node| nodes.push(node));
            (read.nodes, read.next) = (nodes, 0);
            read.next()
        })
    })
}
