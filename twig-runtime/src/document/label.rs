//! Node labels (Section 2.4) as the operators see them, and the edges between them.

use crate::document::index::Tree;

/// A node's position in document order. Signed, as vector compares are, and to leave room for `NONE`.
pub type Id = i32;

/// After every node.
pub const END: Id = Id::MAX;
/// Before every node.
pub const NONE: Id = -1;

/// A containment label. It holds the parent in place of the level, so a PC test is one comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Label {
    /// The node.
    pub left: Id,
    /// The last node of its subtree.
    pub right: Id,
    /// Its parent.
    pub parent: Id,
}

impl Label {
    /// What a finished stream gives.
    pub const END: Label = Label { left: END, right: END, parent: END };
    /// What an operator holds before it has read anything.
    pub const NONE: Label = Label { left: NONE, right: NONE, parent: NONE };

    #[inline]
    pub(crate) fn of(tree: &Tree, node: Id) -> Label {
        let at = node as usize;
        let parent = if node == 0 { NONE } else { tree.parents()[at] as Id };
        Label { left: node, right: tree.rights()[at] as Id, parent }
    }

    /// Whether neither end lies below `bound`.
    #[inline(always)]
    pub fn within(self, bound: Bound) -> bool {
        self.left >= bound.left && self.right >= bound.right
    }
}

/// A lower bound on both ends of a label: what a stream may skip to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bound {
    /// The node is this one or a later one.
    pub left: Id,
    /// The node contains this one or comes after it.
    pub right: Id,
}

impl Bound {
    /// Skips nothing. With the least number, the compiler drops the comparisons.
    pub const ANY: Bound = Bound { left: Id::MIN, right: Id::MIN };
    /// Skips everything.
    pub const END: Bound = Bound { left: END, right: END };

    /// Skips the nodes before `left`.
    #[inline(always)]
    pub fn from(left: Id) -> Bound {
        Bound { left, ..Bound::ANY }
    }

    /// Also skips `node` and all before it.
    #[inline(always)]
    pub fn past(self, node: Id) -> Bound {
        Bound { left: self.left.max(node + 1), right: self.right }
    }
}

/// The relationship α of a join.
pub trait Edge: Clone + Send + 'static {
    /// Whether any ancestor will do, and not only the nearest.
    const DEEP: bool;
    /// Whether a node relates to itself.
    const REFLEXIVE: bool;

    /// The deepest node that `lower` can relate to.
    #[inline(always)]
    fn anchor(lower: Label) -> Id {
        if Self::REFLEXIVE { lower.left } else { lower.parent }
    }

    /// The first node that can relate to `upper`.
    #[inline(always)]
    fn first(upper: Id) -> Id {
        if Self::REFLEXIVE { upper } else { upper.saturating_add(1) }
    }

    /// Whether `upper` relates to one of its descendants, which has this anchor.
    #[inline(always)]
    fn admits(upper: Id, anchor: Id) -> bool {
        if Self::DEEP { anchor >= upper } else { anchor == upper }
    }
}

/// An [`Edge`], by its two properties.
#[derive(Clone)]
pub struct Axis<const DEEP: bool, const REFLEXIVE: bool>;

impl<const DEEP: bool, const REFLEXIVE: bool> Edge for Axis<DEEP, REFLEXIVE> {
    const DEEP: bool = DEEP;
    const REFLEXIVE: bool = REFLEXIVE;
}

/// Parent-child.
pub type PC = Axis<false, false>;
/// Ancestor-descendant.
pub type AD = Axis<true, false>;
/// Ancestor-descendant, or the same node.
pub type ADS = Axis<true, true>;
/// The same node.
pub type Same = Axis<false, true>;

/// PC to a text node, whose label may be its parent's: see [`text_scan`](crate::__private::text_scan).
#[derive(Clone)]
pub struct ToText;

impl Edge for ToText {
    const DEEP: bool = false;
    const REFLEXIVE: bool = false;

    #[inline(always)]
    fn first(upper: Id) -> Id {
        upper
    }
}
