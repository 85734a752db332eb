//! The branches below a query node, as a list of types.

use super::storage::Slots;
use super::{Entry, Parent, Subtwig};
use crate::document::label::Id;
use crate::document::lists::Facts;

/// `()` or `(first, rest)`. Each method is [`Subtwig`]'s, on all of them.
pub trait Branches: Send {
    /// Their rows, in nested pairs.
    type Row;
    /// How many there are.
    const COUNT: u32 = 0;
    /// The bits of those that are not [`Subtwig::DECIDED`].
    const PENDING: u64 = 0;
    /// The bits of those on an AD edge.
    const DEEP: u64 = 0;

    /// Whether all are given.
    fn prune(&mut self, _parent: Facts) -> bool {
        true
    }
    /// `Err` has the first head that lies beyond `until`.
    #[inline(always)]
    fn align<const NESTED: bool>(&mut self, _from: Id, _until: Id) -> Result<(), Id> {
        Ok(())
    }
    /// Sets the bits of those that match. With `all_or_none` it stops at the first that does not.
    #[inline(always)]
    fn run(&mut self, _parent: &mut Entry, _from: Id, _until: Id, _all_or_none: bool) {}
    /// As [`Subtwig::enter`].
    #[inline(always)]
    fn enter(&mut self, _nested: bool) {}
    /// As [`Subtwig::leave`].
    #[inline(always)]
    fn leave(&mut self, _slot: u32) {}
    /// As [`Subtwig::discard`].
    #[inline(always)]
    fn discard(&mut self, _slot: u32) {}
    /// As [`Subtwig::clear`].
    #[inline(always)]
    fn clear(&mut self) {}
    /// As [`Subtwig::open`].
    #[inline(always)]
    fn open(&mut self, _parents: Slots<'_>) {}
    /// As [`Subtwig::rewind`].
    #[inline(always)]
    fn rewind(&mut self) {}
    /// Moves to the next combination of their rows.
    #[inline(always)]
    fn step(&mut self) -> bool {
        false
    }
    /// The current combination.
    fn row(&self) -> Self::Row;
}

impl Branches for () {
    type Row = ();

    #[inline(always)]
    fn row(&self) {}
}

impl<B: Subtwig, R: Branches> Branches for (B, R) {
    type Row = (B::Row, R::Row);
    const COUNT: u32 = R::COUNT + 1;
    const PENDING: u64 = R::PENDING | (!B::DECIDED as u64) << R::COUNT;
    const DEEP: u64 = R::DEEP | (B::DEEP as u64) << R::COUNT;

    fn prune(&mut self, parent: Facts) -> bool {
        self.0.prune(parent) & self.1.prune(parent)
    }

    #[inline(always)]
    fn align<const NESTED: bool>(&mut self, from: Id, until: Id) -> Result<(), Id> {
        // An outer entry may still need the nodes before `from`, unless they were decided on its push.
        let head =
            if const { NESTED && !B::DECIDED } { self.0.head() } else { self.0.align(from, until).left };
        if head > until { Err(head) } else { self.1.align::<NESTED>(from, until) }
    }

    #[inline(always)]
    fn run(&mut self, parent: &mut Entry, from: Id, until: Id, all_or_none: bool) {
        if const { !B::DECIDED } {
            let bit = 1 << R::COUNT;
            if self.0.run(
                Parent { left: parent.left, slot: parent.slot },
                parent.matched & bit != 0,
                from,
                until,
            ) {
                parent.matched |= bit;
            } else if all_or_none {
                return;
            }
        }
        self.1.run(parent, from, until, all_or_none);
    }

    #[inline(always)]
    fn enter(&mut self, nested: bool) {
        self.0.enter(nested);
        self.1.enter(nested);
    }

    #[inline(always)]
    fn leave(&mut self, slot: u32) {
        self.0.leave(slot);
        self.1.leave(slot);
    }

    #[inline(always)]
    fn discard(&mut self, slot: u32) {
        self.0.discard(slot);
        self.1.discard(slot);
    }

    #[inline(always)]
    fn clear(&mut self) {
        self.0.clear();
        self.1.clear();
    }

    #[inline(always)]
    fn open(&mut self, parents: Slots<'_>) {
        self.0.open(parents);
        self.1.open(parents);
    }

    #[inline(always)]
    fn rewind(&mut self) {
        self.0.rewind();
        self.1.rewind();
    }

    #[inline(always)]
    fn step(&mut self) -> bool {
        // An odometer: the later branches turn fastest.
        if self.1.step() {
            return true;
        }
        let stepped = self.0.step();
        if stepped {
            self.1.rewind();
        }
        stepped
    }

    #[inline(always)]
    fn row(&self) -> Self::Row {
        (self.0.row(), self.1.row())
    }
}
