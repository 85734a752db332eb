//! StackTreeDesc, the descendant-sorted partial join, for a core path through non-output nodes.
//!
//! Its projection mask is always `10*`: of the ancestors' columns it keeps the path's first node, for
//! StackTreeAncSrt's secondary test. Algorithm 3 as printed repeats a row for each way that the path
//! matches. Such rows are dropped here, before they are made, which also bounds the stack.

use std::marker::PhantomData;

use super::{Probe, Table, Verdict};
use crate::document::label::{Bound, Edge, Id, Label};

#[derive(Clone)]
struct Entry {
    left: Id,
    right: Id,
    /// The first node of a path that ends on this one.
    top: Label,
}

#[derive(Clone)]
struct StackTreeDesc<E, Alpha, A, D: Table, P> {
    ancestors: A,
    descendants: D,
    /// Sorted by `left`, then by `top`.
    stack: Vec<Entry>,
    unread: Id,
    /// The one parent that a top must have, if no other is asked for.
    focus: Option<Id>,
    /// The entries from `start` up join the current `d`; `entry` gave the last row.
    start: usize,
    entry: usize,
    current: D::Row,
    probe: P,
    edges: PhantomData<(E, Alpha)>,
}

/// Joins by `E` (β in Algorithm 3). `Alpha` is the secondary test that the rows will meet.
#[inline]
pub fn stack_tree_desc<E: Edge, Alpha: Edge, D: Table>(
    ancestors: impl Table,
    descendants: D,
    probe: impl Probe,
) -> impl Table<Row = D::Row> {
    StackTreeDesc::<E, Alpha, _, D, _> {
        ancestors,
        descendants,
        stack: Vec::new(),
        unread: 0,
        focus: None,
        start: 0,
        entry: 0,
        current: D::Row::default(),
        probe,
        edges: PhantomData,
    }
}

impl<E: Edge, Alpha: Edge, A: Table, D: Table, P: Probe> StackTreeDesc<E, Alpha, A, D, P> {
    /// Leaves on the stack the rows of `T_a` that contain `d`, and finds those that join it.
    #[inline(always)]
    fn open(&mut self, d: Label) -> Verdict {
        while self.stack.pop_if(|entry| entry.right < d.left).is_some() {}
        let mut bound = Bound::from(self.unread);
        let next = loop {
            let a = self.ancestors.seek(Bound { right: bound.right.max(d.left), ..bound });
            if a.left > E::anchor(d) {
                break a;
            }
            self.unread = a.left + 1;
            bound = self.push(a).past(a.left);
        };
        let joins = |entry: &&Entry| E::DEEP || entry.left == E::anchor(d);
        let Some(_) = self.stack.last().filter(joins) else {
            return Err(Bound::from(if self.stack.is_empty() { E::first(next.left) } else { 0 }));
        };
        // Whatever contains a higher top also contains the deepest, so for AD that one is enough.
        self.start = match (Alpha::DEEP, E::DEEP) {
            (true, _) => self.stack.len() - 1,
            (false, true) => 0,
            (false, false) => self.stack.len() - self.stack.iter().rev().take_while(joins).count(),
        };
        Ok(())
    }

    #[inline(always)]
    fn push(&mut self, a: Label) -> Bound {
        let mut first = true;
        loop {
            if let Err(skip) = self.ancestors.row(a, first) {
                return if first { skip } else { Bound::ANY };
            }
            self.probe.step();
            let top = self.ancestors.secondary(a);
            // For AD, an outer entry already stands for every top down to its own.
            let is_new = !E::DEEP || self.stack.last().is_none_or(|outer| outer.top.left < top.left);
            if is_new && (Alpha::DEEP || self.focus.is_none_or(|parent| top.parent == parent)) {
                self.stack.push(Entry { left: a.left, right: a.right, top });
                self.probe.store(2 * self.stack.len());
            }
            if !A::REPEATS {
                return Bound::ANY;
            }
            first = false;
        }
    }
}

impl<E: Edge, Alpha: Edge, A: Table, D: Table, P: Probe> Table for StackTreeDesc<E, Alpha, A, D, P> {
    type Row = D::Row;
    const WIDTH: usize = 1 + D::WIDTH;
    const REPEATS: bool = D::REPEATS || !Alpha::DEEP;
    const SECONDARY: bool = true;

    #[inline(always)]
    fn seek(&mut self, bound: Bound) -> Label {
        self.descendants.seek(bound)
    }

    #[inline(always)]
    fn row(&mut self, d: Label, first: bool) -> Verdict<D::Row> {
        if first {
            self.open(d)?;
        }
        if first || self.entry + 1 == self.stack.len() {
            self.current = self.descendants.row(d, first)?;
            self.entry = self.start;
        } else {
            self.entry += 1;
        }
        self.probe.row();
        Ok(self.current.clone())
    }

    #[inline(always)]
    fn secondary(&self, _: Label) -> Label {
        self.stack[self.entry].top
    }

    #[inline(always)]
    fn focus(&mut self, parent: Option<Id>) {
        self.focus = parent;
        self.ancestors.focus(parent);
    }

    #[inline]
    fn nests(&self) -> bool {
        self.descendants.nests()
    }
}
