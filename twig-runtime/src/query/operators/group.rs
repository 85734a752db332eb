//! The `T_d` side of StackTreeAnc and StackTreeAncSrt: the rows that join each `a`, in order.
//!
//! The paper's algorithm reads `T_a` ahead onto a stack and copies joined tuples into self- and
//! inherited-lists. Here `T_a` stays on one node, and a row of `T_d` is kept once, in a list that all
//! the nested and repeated `a` share. With a simple `T_a` nothing is kept. Where that list would outgrow the
//! document, each `a` reads its rows from a copy of `T_d` instead.

use std::marker::PhantomData;

use super::semi_join_anc::{beyond, reaching};
use super::table::row_budget;
use super::{Probe, Row, Table, Verdict};
use crate::document::label::{Bound, Edge, Id, Label};

/// Room for [`Group::collect`].
pub type Buffer = Vec<Id>;

/// Which row of a group is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Visit {
    /// The first, for an `a` that comes after the one before.
    Open,
    /// The next.
    Next,
    /// The first again, after the last was read.
    Replay,
}

/// The rows that join each `a`.
pub trait Group: Clone + Send {
    /// A row of `T_d`.
    type Row: Row;
    /// As [`Table::WIDTH`].
    const WIDTH: usize;

    /// A row for `a`. `replays` says whether [`Visit::Replay`] is ever used.
    /// Only a refusal of [`Visit::Open`] has a bound.
    fn row(&mut self, a: Label, visit: Visit, replays: bool) -> Verdict<Self::Row>;

    /// Opens `a` and gives each of its rows to `take`.
    #[inline(always)]
    fn each(&mut self, a: Label, mut take: impl FnMut(Self::Row)) {
        let mut visit = Visit::Open;
        while let Ok(row) = self.row(a, visit, false) {
            take(row);
            visit = Visit::Next;
        }
    }

    /// Opens `a` and puts its rows in `rows`, which is reused from call to call.
    #[inline(always)]
    fn collect<'r>(&mut self, a: Label, rows: &'r mut Vec<Self::Row>) -> &'r [Self::Row] {
        rows.clear();
        self.each(a, |row| rows.push(row));
        rows
    }

    /// Opens `a` and gives its first row.
    #[inline(always)]
    fn first(&mut self, a: Label) -> Option<Self::Row> {
        self.row(a, Visit::Open, false).ok()
    }

    /// Opens `a` and counts its rows.
    #[inline(always)]
    fn count(&mut self, a: Label) -> usize {
        let mut count = 0;
        self.each(a, |_| count += 1);
        count
    }
}

/// Ends a self-list.
const UNLINKED: u32 = u32::MAX;

#[derive(Clone)]
struct Kept<R> {
    key: Id,
    anchor: Id,
    /// The next row with this anchor.
    link: u32,
    row: R,
}

#[derive(Clone)]
struct Shared<E, D: Table, P> {
    descendants: D,
    nests: bool,
    /// The last key of `descendants` that was read, and whether it may have more rows.
    key: Label,
    open: bool,
    outermost: Label,
    kept: Vec<Kept<D::Row>>,
    /// For PC on a recursive `T_a`: the first and last row of each node's self-list, from `outermost` on.
    self_lists: Vec<[u32; 2]>,
    /// The first kept row that is not before the current `a`.
    start: usize,
    /// The next kept row to try.
    cursor: usize,
    /// The labels in `kept`, and the most that it may hold.
    weight: usize,
    budget: usize,
    /// Whether `kept` lacks rows that it should have.
    overflowed: bool,
    /// Whether that has happened inside `outermost`, whose nested nodes so share no rows.
    apart: bool,
    /// `descendants` before it read any row that is kept.
    unread: Option<Box<D>>,
    probe: P,
    edge: PhantomData<E>,
}

/// Groups `descendants` under each `a`. `nests` says whether `T_a` may be recursive.
///
/// If the table has a secondary join column, `E` is the secondary relationship test (Section 5.1).
#[inline]
pub fn group<E: Edge, D: Table>(
    descendants: D,
    nests: bool,
    scope: Label,
    probe: impl Probe,
) -> impl Group<Row = D::Row> {
    Shared::<E, D, _> {
        descendants,
        nests,
        key: Label::NONE,
        open: false,
        outermost: Label::NONE,
        kept: Vec::new(),
        self_lists: Vec::new(),
        start: 0,
        cursor: 0,
        weight: 0,
        budget: row_budget(scope, D::WIDTH),
        overflowed: false,
        apart: false,
        unread: None,
        probe,
        edge: PhantomData,
    }
}

impl<E: Edge, D: Table, P: Probe> Shared<E, D, P> {
    /// Whether `T_d` can hold more labels than the document has nodes.
    const GROWS: bool = D::REPEATS || D::WIDTH > 1 + D::SECONDARY as usize;

    /// Whether rows are kept for the nodes inside the current `a`.
    #[inline(always)]
    fn shares(&self) -> bool {
        self.nests && !(Self::GROWS && self.apart)
    }

    /// Rows with other anchors lie between an `a`'s own, so these are chained.
    #[inline(always)]
    fn linked(&self) -> bool {
        !E::DEEP && self.shares()
    }

    #[inline(always)]
    fn forget(&mut self) {
        self.kept.clear();
        self.self_lists.clear();
        (self.start, self.weight) = (0, 0);
    }

    /// Starts on the rows of `a` afresh, and keeps no others. The nodes after `a` can read on from there.
    #[cold]
    fn read_again(&mut self, a: Label) {
        self.forget();
        self.outermost = a;
        (self.key, self.open, self.overflowed, self.apart) = (Label::NONE, false, false, true);
        if let Some(unread) = &mut self.unread {
            unread.seek(Bound::from(E::first(a.left)));
            self.descendants = D::clone(unread);
            self.descendants.focus(Some(a.left));
        }
    }

    #[cold]
    fn copy_unread(&mut self) {
        self.unread = Some(self.descendants.clone().into());
    }

    #[inline(always)]
    fn rewind(&mut self, a: Label, visit: Visit) {
        if Self::GROWS && self.unread.is_none() {
            self.copy_unread();
        }
        if a.left > self.outermost.right {
            self.outermost = a;
            self.forget();
            if Self::GROWS && self.apart {
                self.descendants.focus(None);
            }
            (self.overflowed, self.apart) = (false, false);
        } else if Self::GROWS && (self.overflowed || (self.apart && visit == Visit::Open)) {
            self.read_again(a);
        }
        while self.kept.get(self.start).is_some_and(|kept| kept.key < E::first(a.left)) {
            self.start += 1;
        }
        self.cursor = if self.linked() {
            self.self_lists.get((a.left - self.outermost.left) as usize).map_or(UNLINKED, |list| list[0])
                as usize
        } else {
            self.start
        };
    }

    #[inline]
    fn keep(&mut self, anchor: Id, row: D::Row) {
        if Self::GROWS {
            self.weight += row.weight();
            self.overflowed |= self.weight > self.budget;
            if self.overflowed {
                return;
            }
        }
        let index = self.kept.len() as u32;
        self.kept.push(Kept { key: self.key.left, anchor, link: UNLINKED, row });
        if self.linked() {
            let node = (anchor - self.outermost.left) as usize;
            if self.self_lists.len() <= node {
                self.self_lists.resize(node + 1, [UNLINKED; 2]);
            }
            let list = &mut self.self_lists[node];
            match self.kept.get_mut(list[1] as usize) {
                Some(last) => last.link = index,
                None => list[0] = index,
            }
            list[1] = index;
        }
        self.probe.store(self.kept.len() * D::WIDTH);
    }

    /// Reads `T_d` up to its next row that joins `a`.
    #[inline(always)]
    fn read(&mut self, a: Label, keep: bool) -> Verdict<D::Row> {
        let mut bound = Bound::from(E::first(a.left));
        loop {
            let first = !(D::REPEATS && self.open && self.key.left >= bound.left);
            let d = if first { self.descendants.seek(bound.past(self.key.left)) } else { self.key };
            if d.left > a.right {
                self.open &= !first;
                return Err(beyond(a, d));
            }
            self.key = d;
            if !E::DEEP && !D::SECONDARY && !self.shares() && E::anchor(d) != a.left {
                bound = Bound::from(d.right + 1);
                continue;
            }
            let row = self.descendants.row(d, first);
            self.open = row.is_ok();
            match row {
                Ok(row) => {
                    self.probe.step();
                    let anchor = E::anchor(self.descendants.secondary(d));
                    let joins = (E::DEEP && !D::SECONDARY) || E::admits(a.left, anchor);
                    if keep && (joins || (self.shares() && anchor > a.left)) {
                        self.keep(anchor, row.clone());
                    }
                    if joins {
                        return Ok(row);
                    }
                }
                Err(skip) if first => bound = Bound { left: bound.left.max(skip.left), ..skip },
                Err(_) => {}
            }
        }
    }
}

impl<E: Edge, D: Table, P: Probe> Group for Shared<E, D, P> {
    type Row = D::Row;
    const WIDTH: usize = D::WIDTH;

    #[inline(always)]
    fn row(&mut self, a: Label, visit: Visit, replays: bool) -> Verdict<D::Row> {
        let keep = replays || self.nests;
        if keep {
            if visit != Visit::Next {
                self.rewind(a, visit);
            }
            while let Some(kept) = self.kept.get(self.cursor) {
                self.probe.step();
                if E::DEEP && kept.key > a.right {
                    return Err(reaching(self.kept[self.start].key));
                }
                self.cursor = if self.linked() { kept.link as usize } else { self.cursor + 1 };
                if !(E::DEEP && D::SECONDARY) || kept.anchor >= a.left {
                    return Ok(kept.row.clone());
                }
            }
            self.cursor = UNLINKED as usize;
        }
        // A row that was read may join a later `a` that the unread ones do not reach.
        self.read(a, keep).map_err(|skip| match self.kept.get(self.start) {
            _ if Self::GROWS && (self.overflowed || self.apart) => Bound::ANY,
            first => first.map_or(skip, |first| reaching(first.key)),
        })
    }

    #[inline(always)]
    fn count(&mut self, a: Label) -> usize {
        let (mut count, mut visit) = (0, Visit::Open);
        if E::DEEP && !D::SECONDARY && !Self::GROWS && self.nests {
            // The kept rows of a nested `a` are adjacent, so they need no visit.
            self.rewind(a, visit);
            count = self.kept[self.start..].partition_point(|kept| kept.key <= a.right);
            (self.cursor, visit) = (self.start + count, Visit::Next);
        }
        while self.row(a, visit, false).is_ok() {
            (count, visit) = (count + 1, Visit::Next);
        }
        count
    }
}
