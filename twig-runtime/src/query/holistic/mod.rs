//! One operator for a whole twig, in the manner of GTPStack (Bača, Krátký, Ling and Lu, 2013).
//!
//! Each query node has a stream and a stack. A head is pushed only if the heads of all its branches
//! can lie inside it (top-down filtering), and kept on pop only if each branch matched (bottom-up
//! filtering). A constraint with only AD edges is decided by the first, and is never pushed. Only core
//! nodes are stored, in document order, so rows need no sort.
//!
//! The twig is a type: a [`Subtwig`] per query node, and a nested pair of [`Branches`] below each.

mod branches;
mod choice;
mod node;
mod storage;

pub use branches::Branches;
pub use choice::{Choice, Estimate, Strategy};
pub use node::{CONSTRAINT, CORE, OUTPUT, Subtwig, twig_node};

use crate::document::label::{END, Id, NONE};
use crate::document::lists::Facts;
use crate::query::operators::Probe;
use storage::Slots;

/// A node on a stack.
#[derive(Clone, Copy)]
pub struct Entry {
    left: Id,
    right: Id,
    /// A bit for each pending branch that has matched.
    matched: u64,
    /// Its place in its query node's storage.
    slot: u32,
}

/// What a branch needs of the entry that it hangs from. It fits in a register.
#[derive(Clone, Copy)]
pub struct Parent {
    left: Id,
    slot: u32,
}

struct TwigJoin<R, P> {
    root: R,
    from: Id,
    /// Whether stored matches may have more rows.
    open: bool,
    probe: P,
}

/// The rows of a twig. They are enumerated each time the root's stack empties.
#[inline]
pub fn twig_join<R: Subtwig>(mut root: R, probe: impl Probe) -> impl Iterator<Item = R::Row> + Send {
    root.prune(Facts::default());
    TwigJoin { root, from: 0, open: false, probe }
}

impl<R: Subtwig, P: Probe> TwigJoin<R, P> {
    /// Stores the matches under the next outermost root node that has any.
    #[inline(never)]
    fn fill(&mut self) -> bool {
        let document = Parent { left: NONE, slot: 0 };
        loop {
            let head = self.root.align(self.from, END - 1);
            if head.left == END {
                return false;
            }
            self.from = head.right + 1;
            self.root.clear();
            self.root.enter(false);
            if self.root.run(document, false, head.left, head.right) {
                self.root.leave(document.slot);
                self.root.open(Slots::One(document.slot));
                return true;
            }
        }
    }
}

impl<R: Subtwig, P: Probe> Iterator for TwigJoin<R, P> {
    type Item = R::Row;

    #[inline]
    fn next(&mut self) -> Option<R::Row> {
        self.open = (self.open && self.root.step()) || self.fill();
        self.open.then(|| {
            self.probe.row();
            self.root.row()
        })
    }
}
