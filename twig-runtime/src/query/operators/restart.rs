//! Sub-plans that start again at each node.
//!
//! `(a//b)[2]` and `descendant::b[2]` count afresh from every context node, so no one pass serves
//! them all.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::table::row_budget;
use super::{Group, Probe, Row, Rows, Stream, Table, Verdict, Visit, rows};
use crate::document::label::{Bound, END, Label};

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
    /// The length of `found` at which to drop the repeats, which nested context nodes give.
    crowded: usize,
    probe: P,
}

/// The nodes of `start(a)` for all `a` in `contexts`, merged into document order.
#[inline]
pub fn apply<S: Stream>(
    contexts: impl Stream,
    start: impl FnMut(Label) -> S + Clone + Send,
    probe: impl Probe,
) -> impl Stream {
    Apply { contexts, start, context: Label::NONE, found: BinaryHeap::new(), crowded: 1024, probe }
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
                let (mut nodes, mut from) = ((self.start)(self.context), 0);
                while let node = nodes.next(Bound::from(from))
                    && node.left != END
                {
                    from = node.left + 1;
                    self.found.push(Reverse(node));
                }
                if self.found.len() > self.crowded {
                    drop_repeats(&mut self.found);
                    self.crowded = self.crowded.max(2 * self.found.len());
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

#[cold]
fn drop_repeats(heap: &mut BinaryHeap<Reverse<Label>>) {
    let mut labels = std::mem::take(heap).into_vec();
    labels.sort_unstable_by_key(|label| label.0.left);
    labels.dedup();
    *heap = labels.into();
}
