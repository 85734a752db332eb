//! One query node of a holistic join.

use std::marker::PhantomData;

use super::storage::{Slots, Storage};
use super::{Branches, Entry, Parent};
use crate::document::label::{Bound, Edge, Id, Label, NONE};
use crate::document::lists::Facts;
use crate::query::operators::{Probe, Stream, Verdict};

/// A non-output node outside the core: it only sets a bit in its parent's entry.
pub const CONSTRAINT: u8 = 0;
/// A non-output node on the way to an output node.
pub const CORE: u8 = 1;
/// An output node.
pub const OUTPUT: u8 = 2;

/// A query node with all below it.
pub trait Subtwig: Send {
    /// Its node, if it is an output node, and its branches' rows.
    type Row;
    /// Whether the edge to its parent is AD.
    const DEEP: bool;
    /// Whether top-down filtering alone decides it, as it does a constraint with only AD edges.
    const DECIDED: bool;

    /// Switches off the constraints that the document makes true for every parent, and says if this is one.
    fn prune(&mut self, parent: Facts) -> bool;

    /// Where its stream stands.
    fn head(&mut self) -> Id;

    /// Top-down filtering, with an empty stack: moves the head to the first node in `from..=until` that
    /// contains the heads of all its branches, or else beyond `until`.
    fn align(&mut self, from: Id, until: Id) -> Label;

    /// Pushes and pops the nodes in `from..=until`, over which `parent` is the top of its stack.
    /// Says whether `parent` has a match here, now or `already`.
    fn run(&mut self, parent: Parent, already: bool, from: Id, until: Id) -> bool;

    /// The parent pushed a node, maybe on top of another.
    fn enter(&mut self, nested: bool);

    /// The parent popped the node in `slot`.
    fn leave(&mut self, slot: u32);

    /// Forgets the matches stored since the parent pushed the node in `slot`.
    fn discard(&mut self, slot: u32);

    /// Forgets all stored matches.
    fn clear(&mut self);

    /// Moves to the first row under any of these matches of the parent. A match always has one.
    fn open(&mut self, parents: Slots<'_>);

    /// Moves to that first row again.
    fn rewind(&mut self);

    /// Moves to the next row, if there is one.
    fn step(&mut self) -> bool;

    /// The current row.
    fn row(&self) -> Self::Row;
}

struct TwigNode<const ROLE: u8, E, S, B, P> {
    stream: S,
    nests: bool,
    given: bool,
    /// The last head that passed top-down filtering.
    aligned: Id,
    /// The stack without its top, which [`Subtwig::run`] holds while it runs.
    stack: Vec<Entry>,
    branches: B,
    storage: Storage,
    place: u32,
    current: Id,
    probe: P,
    edge: PhantomData<E>,
}

/// A query node that hangs from its parent by `E`.
#[inline]
pub fn twig_node<const ROLE: u8, E: Edge, B: Branches>(
    stream: impl Stream,
    branches: B,
    probe: impl Probe,
) -> impl Subtwig<Row = (Id, B::Row)> {
    TwigNode::<ROLE, E, _, B, _> {
        nests: stream.nests(),
        stream,
        given: false,
        aligned: NONE,
        stack: Vec::new(),
        branches,
        storage: Storage::default(),
        place: 0,
        current: 0,
        probe,
        edge: PhantomData,
    }
}

impl<const ROLE: u8, E: Edge, S: Stream, B: Branches, P: Probe> TwigNode<ROLE, E, S, B, P> {
    const STORED: bool = ROLE != CONSTRAINT;

    /// Top-down filtering of one head. `NESTED` says that it lies inside an entry of the stack.
    ///
    /// It is out of line as each ancestor comes here too, which would make code quadratic in the twig.
    #[inline(never)]
    fn admit<const NESTED: bool>(&mut self, head: Label) -> Verdict {
        self.stream.verify(head)?;
        let heads = self.branches.align::<NESTED>(head.left + 1, head.right);
        heads.map_err(|beyond| Bound { left: 0, right: beyond })
    }

    /// As [`Subtwig::align`], and only for the children of `parent` if there is one.
    #[inline(always)]
    fn find<const NESTED: bool>(&mut self, parent: Option<Id>, from: Id, until: Id) -> Label {
        let mut bound = Bound::from(from);
        loop {
            let head = self.stream.seek(bound);
            if head.left > until {
                return head;
            }
            if !E::DEEP && parent.is_some_and(|parent| head.parent != parent) {
                bound = Bound::from(head.right.min(until) + 1);
                continue;
            }
            if head.left == self.aligned {
                return head;
            }
            match if const { B::COUNT == 0 } { self.stream.verify(head) } else { self.admit::<NESTED>(head) }
            {
                Ok(()) => {
                    self.aligned = head.left;
                    return head;
                }
                Err(skip) => bound = skip.past(head.left),
            }
        }
    }

    /// With no branch pending a node matches as soon as it is aligned, so it needs no stack.
    #[inline(always)]
    fn run_stackless(&mut self, parent: Parent, mut matched: bool, mut from: Id, until: Id) -> bool {
        while Self::STORED || !matched {
            let head = self.find::<false>(Some(parent.left), from, until);
            if head.left > until {
                break;
            }
            (matched, from) = (true, head.left + 1);
            if const { Self::STORED } {
                self.storage.reserve(head.left, parent.slot);
                self.probe.store(self.storage.len() as usize);
            }
        }
        matched
    }

    /// Runs the branches from each push or pop to the next. Inlining it gains nothing and doubles build time.
    #[inline(never)]
    fn run_stack(&mut self, parent: Parent, mut matched: bool, mut from: Id, until: Id) -> bool {
        let mut open = self.stack.pop();
        loop {
            self.probe.step();
            let satisfied = !Self::STORED && matched;
            let mut top = match open {
                Some(top) => top,
                None if satisfied => return true,
                None => {
                    let head = self.find::<false>(Some(parent.left), from, until);
                    if head.left > until {
                        return matched;
                    }
                    from = head.left + 1;
                    self.push(head, parent, false)
                }
            };
            // Otherwise `top` hangs from an outer parent, and is popped when that is on top again.
            let own = top.left > parent.left;
            let limit = top.right.min(until);
            let inner = match self.nests && !satisfied && (E::DEEP || !own) {
                true => self.find::<true>(Some(parent.left), from, limit),
                false => Label::END,
            };
            let closes = own && inner.left > limit && top.right <= until;
            // No other entry needs what lies in such a node, so one failed branch settles it.
            let alone = closes && from == top.left + 1 && self.stack.is_empty();
            let stop = inner.left.min(limit);
            self.branches.run(&mut top, from, stop, alone);
            from = stop + 1;
            if closes {
                matched |= self.pop(top);
                let inherited = top.matched & B::DEEP;
                open = self.stack.pop().map(|outer| Entry { matched: outer.matched | inherited, ..outer });
            } else {
                self.stack.push(top);
                if inner.left > limit {
                    return matched;
                }
                open = Some(self.push(inner, parent, true));
            }
        }
    }

    #[inline(always)]
    fn push(&mut self, Label { left, right, .. }: Label, parent: Parent, nested: bool) -> Entry {
        let slot = if const { Self::STORED } { self.storage.reserve(left, parent.slot) } else { 0 };
        self.branches.enter(nested);
        self.probe.store(1 + self.stack.len() + self.storage.len() as usize);
        Entry { left, right, matched: 0, slot }
    }

    /// Bottom-up filtering.
    #[inline(always)]
    fn pop(&mut self, entry: Entry) -> bool {
        let matched = entry.matched == B::PENDING;
        if const { !Self::STORED } {
            return matched;
        }
        if !matched && self.stack.is_empty() && entry.slot + 1 == self.storage.len() {
            self.storage.truncate(entry.slot);
            self.branches.discard(entry.slot);
        } else {
            self.branches.leave(entry.slot);
            if !matched {
                self.storage.kill(entry.slot);
            }
        }
        matched
    }

    #[inline(always)]
    fn visit(&mut self, place: u32) {
        let (slot, node) = self.storage.at(place);
        (self.place, self.current) = (place, node);
        self.branches.open(Slots::One(slot));
    }
}

impl<const ROLE: u8, E: Edge, S: Stream, B: Branches, P: Probe> Subtwig for TwigNode<ROLE, E, S, B, P> {
    type Row = (Id, B::Row);
    const DEEP: bool = E::DEEP;
    const DECIDED: bool = !Self::STORED && E::DEEP && B::PENDING == 0;

    fn prune(&mut self, parent: Facts) -> bool {
        let facts = self.stream.facts();
        self.given = self.branches.prune(facts) && !Self::STORED && facts.child_of_each(parent);
        self.given
    }

    #[inline(always)]
    fn head(&mut self) -> Id {
        if !Self::STORED && self.given { NONE } else { self.stream.seek(Bound::from(0)).left }
    }

    #[inline(always)]
    fn align(&mut self, from: Id, until: Id) -> Label {
        if !Self::STORED && self.given { Label::NONE } else { self.find::<false>(None, from, until) }
    }

    #[inline(always)]
    fn run(&mut self, parent: Parent, matched: bool, from: Id, until: Id) -> bool {
        if !Self::STORED && self.given {
            return true;
        }
        if const { B::PENDING == 0 } {
            self.run_stackless(parent, matched, from, until)
        } else {
            self.run_stack(parent, matched, from, until)
        }
    }

    #[inline(always)]
    fn enter(&mut self, nested: bool) {
        if const { Self::STORED } {
            self.storage.enter(E::DEEP, nested);
        }
    }

    #[inline(always)]
    fn leave(&mut self, slot: u32) {
        if const { Self::STORED } {
            self.storage.leave(slot);
        }
    }

    #[inline]
    fn discard(&mut self, slot: u32) {
        if const { Self::STORED } {
            let first = self.storage.drop_ranges(slot);
            if first < self.storage.len() {
                self.storage.truncate(first);
                self.probe.store(first as usize);
                self.branches.discard(first);
            }
        }
    }

    #[inline(always)]
    fn clear(&mut self) {
        if const { Self::STORED } {
            self.storage.clear();
            self.probe.store(0);
            self.branches.clear();
        }
    }

    #[inline(always)]
    fn open(&mut self, parents: Slots<'_>) {
        if const { Self::STORED } {
            self.storage.select(E::DEEP, parents);
        }
        if const { ROLE == OUTPUT } {
            self.visit(self.storage.places().0);
        } else if const { ROLE == CORE } {
            self.branches.open(self.storage.selected());
        }
    }

    #[inline(always)]
    fn rewind(&mut self) {
        if const { ROLE == OUTPUT } {
            self.visit(self.storage.places().0);
        } else if const { ROLE == CORE } {
            self.branches.rewind();
        }
    }

    #[inline(always)]
    fn step(&mut self) -> bool {
        if self.branches.step() {
            return true;
        }
        let more = ROLE == OUTPUT && self.place + 1 < self.storage.places().1;
        if more {
            self.visit(self.place + 1);
        }
        more
    }

    #[inline(always)]
    fn row(&self) -> Self::Row {
        (self.current, self.branches.row())
    }
}
