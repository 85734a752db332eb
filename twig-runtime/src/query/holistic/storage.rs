//! A core node's intermediate storage: its matches in document order, and each parent's range of them.

use crate::document::label::Id;

/// The parent of an item that did not match.
const DEAD: u32 = u32::MAX;

struct Item {
    node: Id,
    /// The slot of the parent's item.
    parent: u32,
}

/// Some slots of one storage, ascending, and at least one.
#[derive(Clone, Copy)]
pub enum Slots<'s> {
    One(u32),
    /// From the first up to the second.
    Range(u32, u32),
    List(&'s [u32]),
}

#[derive(Default)]
pub(super) struct Storage {
    items: Vec<Item>,
    /// By the parent's slot: the items inside that node.
    ranges: Vec<[u32; 2]>,
    /// Whether a range may hold items that do not join its parent.
    mixed: bool,
    /// Whether ranges may overlap.
    nested: bool,
    /// The selected slots are `first..end`, or if `listed`, those places of `list`.
    first: u32,
    end: u32,
    listed: bool,
    list: Vec<u32>,
    /// By the parent's slot: whether it is among those being selected for.
    wanted: Vec<bool>,
}

impl Storage {
    /// Takes a slot on push, before it is known whether the node matches, to keep document order.
    #[inline(always)]
    pub fn reserve(&mut self, node: Id, parent: u32) -> u32 {
        let slot = self.len();
        self.items.push(Item { node, parent });
        slot
    }

    /// Marks a node that did not match, where later slots keep its own from being given back.
    #[inline(always)]
    pub fn kill(&mut self, slot: u32) {
        self.items[slot as usize].parent = DEAD;
        self.mixed = true;
    }

    #[inline(always)]
    pub fn truncate(&mut self, slot: u32) {
        self.items.truncate(slot as usize);
    }

    /// Drops the ranges from this parent's on, and gives their first slot.
    #[inline(always)]
    pub fn drop_ranges(&mut self, parent: u32) -> u32 {
        let start = self.ranges[parent as usize][0];
        self.ranges.truncate(parent as usize);
        start
    }

    #[inline(always)]
    pub fn enter(&mut self, deep: bool, nested: bool) {
        self.ranges.push([self.len(); 2]);
        if nested {
            self.nested = true;
            self.mixed |= !deep;
        }
    }

    #[inline(always)]
    pub fn leave(&mut self, parent: u32) {
        self.ranges[parent as usize][1] = self.len();
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.items.clear();
        self.ranges.clear();
        (self.mixed, self.nested) = (false, false);
    }

    #[inline(always)]
    pub fn len(&self) -> u32 {
        self.items.len() as u32
    }

    /// Selects the matches that join any of `parents`, each once.
    #[inline(always)]
    pub fn select(&mut self, deep: bool, parents: Slots<'_>) {
        let range = |parent: u32| self.ranges[parent as usize];
        [self.first, self.end] = match parents {
            Slots::One(parent) if !self.mixed => range(parent),
            Slots::Range(first, end) if !self.mixed && !self.nested => [range(first)[0], range(end - 1)[1]],
            Slots::One(parent) => return self.list_one(deep, parent),
            Slots::Range(first, end) => return self.list_many(deep, first..end),
            Slots::List(parents) => return self.list_many(deep, parents.iter().copied()),
        };
        self.listed = false;
    }

    #[inline(always)]
    pub fn selected(&self) -> Slots<'_> {
        if self.listed { Slots::List(&self.list) } else { Slots::Range(self.first, self.end) }
    }

    /// The places of the selected matches, for [`Storage::at`].
    #[inline(always)]
    pub fn places(&self) -> (u32, u32) {
        (self.first, self.end)
    }

    /// The slot and the node of a selected match.
    #[inline(always)]
    pub fn at(&self, place: u32) -> (u32, Id) {
        let slot = if self.listed { self.list[place as usize] } else { place };
        (slot, self.items[slot as usize].node)
    }

    #[inline(never)]
    fn list_one(&mut self, deep: bool, parent: u32) {
        let [start, end] = self.ranges[parent as usize];
        self.list.clear();
        for (slot, item) in (start..).zip(&self.items[start as usize..end as usize]) {
            if item.parent == parent || (deep && item.parent != DEAD) {
                self.list.push(slot);
            }
        }
        (self.first, self.end, self.listed) = (0, self.list.len() as u32, true);
    }

    #[inline(never)]
    fn list_many(&mut self, deep: bool, parents: impl Iterator<Item = u32> + Clone) {
        let by_parent = !deep && self.nested;
        if by_parent {
            self.wanted.resize(self.wanted.len().max(self.ranges.len()), false);
            parents.clone().for_each(|parent| self.wanted[parent as usize] = true);
        }
        self.list.clear();
        // A nested parent's range lies in one already read.
        let mut unread = 0;
        for parent in parents.clone() {
            let [start, end] = self.ranges[parent as usize];
            for slot in start.max(unread)..end {
                let own = self.items[slot as usize].parent;
                if own != DEAD && (!by_parent || self.wanted[own as usize]) {
                    self.list.push(slot);
                }
            }
            unread = unread.max(end);
        }
        if by_parent {
            parents.for_each(|parent| self.wanted[parent as usize] = false);
        }
        (self.first, self.end, self.listed) = (0, self.list.len() as u32, true);
    }
}
