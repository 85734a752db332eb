//! The index scans and joins that generated code composes into one type per query.
//!
//! The paper's streams have `advance`, `current` and `finished`. Here an operator offers a candidate
//! with `seek`, which only touches its own list, and decides on it with `verify`, which consults the
//! other inputs. A refusal says how far the caller can skip. So a rare name anywhere in the plan
//! moves every scan, and no branch is evaluated for a node that nobody asks about.
//!
//! Each method calls an input's method from one place only, so inlining keeps code linear in the plan.

mod filter;
mod group;
mod own_text;
mod pass;
mod positions;
mod probe;
mod restart;
mod scan;
mod semi_join_anc;
mod semi_join_desc;
mod stack_tree_anc;
mod stack_tree_desc;
mod table;

pub use filter::{filter, from_origin, union};
pub use group::{Buffer, Group, Visit, group};
pub use own_text::{TextParents, text_column, text_scan};
pub use pass::{Sequences, Slots, attributes, children, pass};
pub use positions::positions;
pub use probe::{Counted, Counters, Probe};
pub use restart::{apply, restart};
pub use scan::{index_scan, reading_scan, wildcard_scan};
pub use semi_join_anc::{Branch, branch_ad, branch_pc, semi_join_anc};
pub use semi_join_desc::{semi_join_desc_ad, semi_join_desc_pc};
pub use stack_tree_anc::{stack_tree_anc, stack_tree_anc_outer};
pub use stack_tree_desc::stack_tree_desc;
pub use table::{Row, Rows, Table, column, out_of_line, rows};

use crate::document::label::{Bound, END, Id, Label};
use crate::document::lists::Facts;

/// Acceptance, or a bound below which no later candidate is accepted either.
pub type Verdict<T = ()> = Result<T, Bound>;

/// A list of labels in document order.
pub trait Stream: Clone + Send {
    /// Moves to the first candidate within `bound` and stays on it. It never moves back.
    /// One end of `bound` at least is not negative.
    fn seek(&mut self, bound: Bound) -> Label;

    /// Whether the current candidate, which is not the end, is in the list. Asked at most once for each.
    fn verify(&mut self, candidate: Label) -> Verdict;

    /// Whether [`Stream::verify`] ends in semi-joins that can be asked in any order.
    const BRANCHES: bool = false;

    /// [`Stream::verify`] up to those.
    #[inline(always)]
    fn verify_trunk(&mut self, candidate: Label) -> Verdict {
        self.verify(candidate)
    }

    /// The rest of it.
    #[inline(always)]
    fn verify_branches(&mut self, _candidate: Label) -> Verdict {
        Ok(())
    }

    /// Whether the stream may be recursive (Section 7).
    fn nests(&self) -> bool;

    /// After `accepted` was: the last node up to which every later candidate would be too.
    #[inline(always)]
    fn accepts_until(&self, accepted: Label) -> Id {
        accepted.left
    }

    /// What is known of all its nodes.
    fn facts(&self) -> Facts {
        Facts::default()
    }

    /// The first label of the list within `bound`, which must lie past any candidate already verified.
    #[inline(always)]
    fn next(&mut self, mut bound: Bound) -> Label {
        loop {
            let candidate = self.seek(bound);
            if candidate.left == END {
                return candidate;
            }
            match self.verify(candidate) {
                Ok(()) => return candidate,
                Err(skip) => {
                    bound = Bound { right: skip.right.max(bound.right), ..skip.past(candidate.left) }
                }
            }
        }
    }
}
