//! Sub-plans that start again at each node.
//!
//! `(a//b)[2]` and `descendant::b[2]` count afresh from every context node, so no one pass serves
//! them all.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::table::row_budget;
use super::{Group, Probe, Row, Rows, Stream, Table, Verdict, Visit, rows};
use crate::document::label::{Bound, END, Id, Label};

#[derive(Clone)]
struct Restart<F, T: Table, P> {
    start: F,
    running: Option<Rows<T>>,
    kept: Vec<T::Row>,
    cursor: usize,
    /// What is left for the rows of this `a`; `None` once one did not fit.
    room: Option<usize>,
    probe: P,
}

/// The group of each `a` is the whole table `start(a)`.
#[inline]
pub fn restart<T: Table>(
    probe: impl Probe,
    start: impl FnMut(Label) -> T + Clone + Send,
) -> impl Group<Row = T::Row> {
    Restart { start, running: None, kept: Vec::new(), cursor: 0, room: None, probe }
}

impl<F: FnMut(Label) -> T + Clone + Send, T: Table, P: Probe> Group for Restart<F, T, P> {
    type Row = T::Row;
    const WIDTH: usize = T::WIDTH;

    #[inline]
    fn row(&mut self, a: Label, visit: Visit, replays: bool) -> Verdict<T::Row> {
        if visit == Visit::Open || (visit == Visit::Replay && self.room.is_none()) {
            self.running = Some(rows((self.start)(a)));
            self.kept.clear();
            self.room = Some(row_budget(a, T::WIDTH));
        }
        self.cursor = if visit == Visit::Next { self.cursor + 1 } else { 0 };
        if let Some(row) = self.kept.get(self.cursor) {
            return Ok(row.clone());
        }
        let row = self.running.as_mut().and_then(Iterator::next).ok_or(Bound::ANY)?;
        self.room = self.room.filter(|_| replays).and_then(|room| room.checked_sub(row.weight()));
        if self.room.is_some() {
            self.kept.push(row.clone());
            self.probe.store(self.kept.len() * T::WIDTH);
        }
        Ok(row)
    }
}

#[derive(Clone)]
struct Apply<A, F, P> {
    contexts: A,
    start: F,
    /// The next context node. What it gives cannot come before it.
    context: Label,
    found: BinaryHeap<Reverse<Label>>,
    /// A bit for each node from `first` on that has been found. Nested context nodes find the same again.
    seen: Vec<u64>,
    first: Id,
    probe: P,
}

/// The nodes of `start(a)` for all `a` in `contexts`, merged into document order.
#[inline]
pub fn apply<S: Stream>(
    contexts: impl Stream,
    start: impl FnMut(Label) -> S + Clone + Send,
    probe: impl Probe,
) -> impl Stream {
    Apply {
        contexts,
        start,
        context: Label::NONE,
        found: BinaryHeap::new(),
        seen: Vec::new(),
        first: 0,
        probe,
    }
}

impl<A: Stream, S: Stream, F: FnMut(Label) -> S + Clone + Send, P: Probe> Stream for Apply<A, F, P> {
    #[inline]
    fn seek(&mut self, bound: Bound) -> Label {
        loop {
            while self.found.peek().is_some_and(|node| !node.0.within(bound)) {
                self.found.pop();
            }
            let head = self.found.peek().map_or(Label::END, |node| node.0);
            if head.left <= self.context.left {
                self.probe.land(head.left);
                return head;
            }
            let reach = bound.left.max(bound.right);
            if self.context.right >= reach {
                if self.found.is_empty() {
                    self.seen.clear();
                    self.first = self.context.left;
                }
                let (mut nodes, mut from) = ((self.start)(self.context), 0);
                while let node = nodes.next(Bound::from(from))
                    && node.left != END
                {
                    from = node.left + 1;
                    let at = (node.left - self.first) as usize;
                    self.seen.resize(self.seen.len().max(at / 64 + 1), 0);
                    let (word, bit) = (&mut self.seen[at / 64], 1 << (at % 64));
                    if *word & bit == 0 {
                        *word |= bit;
                        self.found.push(Reverse(node));
                    }
                }
                self.probe.store(self.found.len());
            }
            self.context = self.contexts.next(Bound { left: self.context.left + 1, right: reach });
        }
    }

    #[inline(always)]
    fn verify(&mut self, _: Label) -> Verdict {
        Ok(())
    }

    fn nests(&self) -> bool {
        true
    }
}
