//! The ancestor-filtering semi-joins, SemiJoinAncAD (Algorithm 1) and SemiJoinAncPC.
//!
//! Each is a [`Branch`], which reads `T_d`, put on `T_a`. The generalized filter of Appendix D.2
//! combines several branches in one formula.

use std::marker::PhantomData;

use super::{Probe, Stream, Verdict};
use crate::document::label::{Bound, Edge, Id, Label, NONE};
use crate::document::lists::Facts;

/// The `T_d` side of a semi-join.
pub trait Branch: Clone + Send {
    /// Whether `a` has a partner. Each call's `a` comes after the one before.
    fn reaches(&mut self, a: Label) -> Verdict;

    /// Whether each node of a stream with these facts has a partner.
    fn reaches_all(&self, ancestors: Facts) -> bool;

    /// The length of the shortest list that a partner needs a node of, or 0 if not known.
    fn shortest(&self) -> u32;
}

#[derive(Clone)]
struct SemiJoinAnc<const MOVES: bool, A, B, P> {
    ancestors: A,
    branch: B,
    /// Whether the document makes the edge true for every `a`.
    given: bool,
    /// Whether the branch is asked before those of `ancestors`.
    is_first: bool,
    probe: P,
}

/// The nodes of `ancestors` that have a partner in `branch`.
///
/// If it `MOVES`, the branch is asked before the ones written earlier when it has a shorter list than they
/// do: a rare name refuses most often, and skips farthest. A branch that reads text stays last.
#[inline]
pub fn semi_join_anc<const MOVES: bool>(
    ancestors: impl Stream,
    branch: impl Branch,
    probe: impl Probe,
) -> impl Stream {
    let facts = ancestors.facts();
    let given = branch.reaches_all(facts);
    let is_first = !given && branch.shortest() < facts.shortest_branch;
    SemiJoinAnc::<MOVES, _, _, _> { given, is_first, ancestors, branch, probe }
}

impl<const MOVES: bool, A: Stream, B: Branch, P: Probe> Stream for SemiJoinAnc<MOVES, A, B, P> {
    const BRANCHES: bool = true;

    #[inline(always)]
    fn seek(&mut self, bound: Bound) -> Label {
        self.ancestors.seek(bound)
    }

    #[inline(always)]
    fn verify(&mut self, a: Label) -> Verdict {
        self.verify_trunk(a)?;
        self.verify_branches(a)
    }

    #[inline(always)]
    fn verify_trunk(&mut self, a: Label) -> Verdict {
        self.ancestors.verify_trunk(a)
    }

    #[inline(always)]
    fn verify_branches(&mut self, a: Label) -> Verdict {
        let is_first = MOVES && A::BRANCHES && P::ELIDES && self.is_first;
        // A loop, so that each is called from one place.
        let mut skips_others = is_first;
        loop {
            if !skips_others {
                self.ancestors.verify_branches(a)?;
                if is_first {
                    break;
                }
            }
            if !self.given {
                self.branch.reaches(a)?;
            }
            if !std::mem::take(&mut skips_others) {
                break;
            }
        }
        self.probe.row();
        Ok(())
    }

    #[inline]
    fn nests(&self) -> bool {
        self.ancestors.nests()
    }

    #[inline]
    fn facts(&self) -> Facts {
        let (facts, own) =
            (self.ancestors.facts(), if self.given { u32::MAX } else { self.branch.shortest() });
        let shortest_branch = if A::BRANCHES { facts.shortest_branch.min(own) } else { own };
        Facts { shortest: facts.shortest.min(own), shortest_branch, ..facts.filtered(self.given) }
    }

    #[inline(always)]
    fn accepts_until(&self, a: Label) -> Id {
        if self.given { self.ancestors.accepts_until(a) } else { a.left }
    }
}

/// When the next `d` lies beyond `a`, so does every partner of a node inside `a`.
#[inline(always)]
pub(super) fn beyond(a: Label, d: Label) -> Bound {
    Bound { left: a.right + 1, right: d.left }
}

/// When `node` is the first partner, read or not, that a later `a` can have.
#[inline(always)]
pub(super) fn reaching(node: Id) -> Bound {
    Bound { right: node, ..Bound::ANY }
}

#[derive(Clone)]
struct BranchAD<E, D> {
    descendants: D,
    /// The last `d` accepted. A nested `a` can share it.
    found: Id,
    edge: PhantomData<E>,
}

/// SemiJoinAncAD's `T_d`: it needs no stack.
#[inline]
pub fn branch_ad<E: Edge>(descendants: impl Stream) -> impl Branch {
    BranchAD::<E, _> { descendants, found: NONE, edge: PhantomData }
}

impl<E: Edge, D: Stream> Branch for BranchAD<E, D> {
    #[inline]
    fn reaches_all(&self, ancestors: Facts) -> bool {
        self.descendants.facts().child_of_each(ancestors)
    }

    #[inline]
    fn shortest(&self) -> u32 {
        self.descendants.facts().shortest
    }

    #[inline(always)]
    fn reaches(&mut self, a: Label) -> Verdict {
        let mut bound = Bound::from(E::first(a.left));
        loop {
            let d = self.descendants.seek(bound);
            if d.left > a.right {
                return Err(beyond(a, d));
            }
            let verdict = if d.left == self.found { Ok(()) } else { self.descendants.verify(d) };
            match verdict {
                Ok(()) => {
                    self.found = d.left;
                    return Ok(());
                }
                Err(skip) => bound = skip.past(d.left),
            }
        }
    }
}

#[derive(Clone)]
struct BranchPC<E, D, P> {
    children: D,
    nests: bool,
    seen: Parents,
    probe: P,
    edge: PhantomData<E>,
}

/// SemiJoinAncPC's `T_d`. `nests` says whether `T_a` may be recursive.
///
/// The children of a nested `a` can go by while an outer `a` still waits for its own. The paper keeps
/// such an `a` in a list; a bit does the same here, since `T_a` is not read ahead.
#[inline]
pub fn branch_pc<E: Edge>(children: impl Stream, nests: bool, probe: impl Probe) -> impl Branch {
    BranchPC::<E, _, _> { children, nests, seen: Parents::default(), probe, edge: PhantomData }
}

impl<E: Edge, D: Stream, P: Probe> Branch for BranchPC<E, D, P> {
    #[inline]
    fn reaches_all(&self, ancestors: Facts) -> bool {
        !E::REFLEXIVE && self.children.facts().child_of_each(ancestors)
    }

    #[inline]
    fn shortest(&self) -> u32 {
        self.children.facts().shortest
    }

    #[inline(always)]
    fn reaches(&mut self, a: Label) -> Verdict {
        if self.seen.contains(a.left) {
            return Ok(());
        }
        let mut bound = Bound::from(E::first(a.left));
        loop {
            let d = self.children.seek(bound);
            if d.left > a.right {
                return Err(if self.seen.end > a.left {
                    reaching(self.seen.next(a.left).min(d.left))
                } else {
                    beyond(a, d)
                });
            }
            let own = E::anchor(d) == a.left;
            if !own && !self.nests {
                bound = Bound::from(d.right + 1);
                continue;
            }
            match self.children.verify(d) {
                Ok(()) if own => return Ok(()),
                Ok(()) => {
                    self.seen.insert(a.left, E::anchor(d));
                    self.probe.store(self.seen.words.len());
                    bound = Bound::from(d.left + 1);
                }
                Err(skip) => bound = skip.past(d.left),
            }
        }
    }
}

/// A set of nodes inside one outermost `a`.
#[derive(Clone, Default)]
struct Parents {
    /// The node of the first bit.
    base: Id,
    /// One more than the last node in the set.
    end: Id,
    words: Vec<u64>,
}

impl Parents {
    /// The first node in the set from `from` on, which must be before `end`.
    fn next(&self, from: Id) -> Id {
        let bit = (from - self.base) as usize;
        let (mut at, mut word) = (bit / 64, self.words[bit / 64] >> (bit % 64) << (bit % 64));
        while word == 0 {
            at += 1;
            word = self.words[at];
        }
        self.base + (at * 64) as Id + word.trailing_zeros() as Id
    }

    #[inline(always)]
    fn contains(&self, node: Id) -> bool {
        let bit = (node - self.base) as usize;
        node < self.end && self.words.get(bit / 64).is_some_and(|word| word >> (bit % 64) & 1 != 0)
    }

    /// Adds `node`, which lies inside the current candidate `a`.
    fn insert(&mut self, a: Id, node: Id) {
        if self.end <= a {
            self.words.clear();
            self.base = a;
        }
        let bit = (node - self.base) as usize;
        while self.words.len() <= bit / 64 {
            self.words.push(0);
        }
        self.words[bit / 64] |= 1 << (bit % 64);
        self.end = self.end.max(node + 1);
    }
}
