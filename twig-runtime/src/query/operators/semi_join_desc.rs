//! The descendant-filtering semi-joins, SemiJoinDescAD and SemiJoinDescPC.

use std::marker::PhantomData;

use super::{Probe, Stream, Verdict};
use crate::document::label::{Bound, END, Edge, Id, Label, NONE};
use crate::document::lists::Facts;

#[derive(Clone)]
struct SemiJoinDescAD<E, A, D, P> {
    ancestors: A,
    descendants: D,
    /// The `right` of the last `a` accepted. Nested ones add nothing, so there is no stack.
    /// It is the end if the document makes the edge true for every `d`.
    covered: Id,
    probe: P,
    edge: PhantomData<E>,
}

/// The nodes of `descendants` that have an ancestor in `ancestors`.
#[inline]
pub fn semi_join_desc_ad<E: Edge>(
    ancestors: impl Stream,
    descendants: impl Stream,
    probe: impl Probe,
) -> impl Stream {
    let covered = if descendants.facts().parents_in(ancestors.facts()) { END } else { NONE };
    SemiJoinDescAD::<E, _, _, _> { ancestors, descendants, covered, probe, edge: PhantomData }
}

impl<E: Edge, A: Stream, D: Stream, P: Probe> Stream for SemiJoinDescAD<E, A, D, P> {
    #[inline(always)]
    fn seek(&mut self, bound: Bound) -> Label {
        self.descendants.seek(bound)
    }

    #[inline(always)]
    fn verify(&mut self, d: Label) -> Verdict {
        let mut bound = Bound::ANY;
        while self.covered < d.left {
            let a = self.ancestors.seek(Bound { right: bound.right.max(d.left), ..bound });
            if a.left > E::anchor(d) {
                return Err(Bound::from(E::first(a.left)));
            }
            match self.ancestors.verify(a) {
                Ok(()) => self.covered = a.right,
                Err(skip) => bound = skip.past(a.left),
            }
        }
        self.descendants.verify(d)?;
        self.probe.row();
        Ok(())
    }

    #[inline]
    fn nests(&self) -> bool {
        self.descendants.nests()
    }

    #[inline]
    fn facts(&self) -> Facts {
        self.descendants.facts().filtered(self.covered == END)
    }

    #[inline(always)]
    fn accepts_until(&self, d: Label) -> Id {
        self.covered.min(self.descendants.accepts_until(d))
    }
}

#[derive(Clone)]
struct SemiJoinDescPC<E, A, D, P> {
    parents: A,
    children: D,
    /// The innermost accepted `a`. It stands apart so that a simple stream never allocates.
    top: Label,
    below: Vec<Label>,
    /// The first `a` not yet verified.
    unread: Id,
    /// Each `d` up to this node is known to have its parent; the end, if the document says so of all.
    covered: Id,
    /// Whether each `d` inside an `a` that has one as a child is its child too.
    flat: bool,
    /// Whether, besides, the parent of each `d` is a candidate of `T_a`.
    listed: bool,
    probe: P,
    edge: PhantomData<E>,
}

/// The nodes of `children` that have their parent in `parents`.
#[inline]
pub fn semi_join_desc_pc<E: Edge>(
    parents: impl Stream,
    children: impl Stream,
    probe: impl Probe,
) -> impl Stream {
    let (top, below) = (Label::NONE, Vec::new());
    let (upper, lower) = (parents.facts(), children.facts());
    let covered = if !E::REFLEXIVE && lower.parents_in(upper) { END } else { NONE };
    let flat = !E::REFLEXIVE && lower.flat;
    let listed = lower.parents_in(Facts { unfiltered: true, ..upper });
    SemiJoinDescPC::<E, _, _, _> {
        parents,
        children,
        top,
        below,
        unread: 0,
        covered,
        flat,
        listed,
        probe,
        edge: PhantomData,
    }
}

impl<E: Edge, A: Stream, D, P: Probe> SemiJoinDescPC<E, A, D, P> {
    #[inline(always)]
    fn find_parent(&mut self, d: Label) -> Verdict {
        if self.top.right < d.left && !self.below.is_empty() {
            self.top = pop_ended(&mut self.below, d.left);
        }
        let mut bound = Bound::from(self.unread);
        while self.top.left != E::anchor(d) {
            let a = self.parents.seek(Bound { right: bound.right.max(d.left), ..bound });
            if a.left > E::anchor(d) {
                // An open `a` can have another child, but none inside `d`.
                let sibling = if self.top.right >= d.left { d.right + 1 } else { END };
                return Err(Bound::from(E::first(a.left).min(sibling)));
            }
            self.unread = a.left + 1;
            match self.parents.verify(a) {
                Ok(()) => {
                    if self.top.right >= d.left {
                        push(&mut self.below, self.top);
                    }
                    self.top = a;
                    self.probe.store(self.below.len() + 1);
                    bound = Bound::from(self.unread);
                }
                Err(skip) => bound = skip.past(a.left),
            }
        }
        Ok(())
    }
}

impl<E: Edge, A: Stream, D: Stream, P: Probe> Stream for SemiJoinDescPC<E, A, D, P> {
    #[inline(always)]
    fn seek(&mut self, bound: Bound) -> Label {
        self.children.seek(bound)
    }

    #[inline(always)]
    fn verify(&mut self, d: Label) -> Verdict {
        if d.left > self.covered {
            self.find_parent(d)?;
            if self.flat {
                let siblings = if self.listed { self.parents.accepts_until(self.top) } else { NONE };
                self.covered = self.top.right.max(siblings);
            }
        }
        self.children.verify(d)?;
        self.probe.row();
        Ok(())
    }

    #[inline]
    fn nests(&self) -> bool {
        // Children of unrelated parents are unrelated.
        self.parents.nests() && self.children.nests()
    }

    #[inline]
    fn facts(&self) -> Facts {
        self.children.facts().filtered(self.covered == END)
    }

    #[inline(always)]
    fn accepts_until(&self, d: Label) -> Id {
        self.covered.min(self.children.accepts_until(d))
    }
}

/// The innermost label that contains `node`. Only recursive streams get here, so it is out of line.
fn pop_ended(stack: &mut Vec<Label>, node: Id) -> Label {
    std::iter::from_fn(|| stack.pop()).find(|outer| outer.right >= node).unwrap_or(Label::NONE)
}

#[inline(never)]
fn push(stack: &mut Vec<Label>, label: Label) {
    stack.push(label);
}
