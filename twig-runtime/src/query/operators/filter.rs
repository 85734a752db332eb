//! Operators on one list that are not joins: formulas, the edge to the origin, and union.

use std::marker::PhantomData;

use super::{Probe, Stream, Verdict};
use crate::document::index::Names;
use crate::document::label::{Bound, Edge, Id, Label};
use crate::document::lists::Facts;
use crate::query::context::Context;

#[derive(Clone)]
struct Filter<A, F, P> {
    input: A,
    formula: F,
    probe: P,
}

/// The nodes that satisfy a formula (Appendix D.2). The formula owns its `T_d` streams.
#[inline]
pub fn filter(
    input: impl Stream,
    probe: impl Probe,
    formula: impl FnMut(Label) -> bool + Clone + Send,
) -> impl Stream {
    Filter { input, formula, probe }
}

impl<A: Stream, F: FnMut(Label) -> bool + Clone + Send, P: Probe> Stream for Filter<A, F, P> {
    #[inline(always)]
    fn seek(&mut self, bound: Bound) -> Label {
        self.input.seek(bound)
    }

    #[inline(always)]
    fn verify(&mut self, a: Label) -> Verdict {
        self.input.verify(a)?;
        if !(self.formula)(a) {
            return Err(Bound::ANY);
        }
        self.probe.row();
        Ok(())
    }

    #[inline]
    fn nests(&self) -> bool {
        self.input.nests()
    }

    #[inline]
    fn facts(&self) -> Facts {
        self.input.facts().filtered(false)
    }
}

#[derive(Clone)]
struct FromOrigin<'d, E, D, P> {
    context: Context<'d>,
    origin: Label,
    /// No child before this node holds a later candidate.
    child: Id,
    input: D,
    probe: P,
    edge: PhantomData<E>,
}

/// A descendant-filtering semi-join whose `T_a` is the one node that a path starts from.
#[inline]
pub fn from_origin<E: Edge>(
    context: Context<'_>,
    origin: Label,
    input: impl Stream,
    probe: impl Probe,
) -> impl Stream {
    FromOrigin::<E, _, _> { context, origin, child: origin.left + 1, input, probe, edge: PhantomData }
}

impl<E, D, P: Probe> FromOrigin<'_, E, D, P> {
    /// The child of the origin that holds `node`, and so no other child. The way up from `node` may be as long as
    /// the way along the children, so both are taken in turns.
    #[inline(always)]
    fn child_around(&mut self, node: Id) -> Label {
        let mut above = self.context.label(node);
        while above.parent != self.origin.left {
            self.probe.step();
            let child = self.context.label(self.child);
            if child.right >= node {
                return child;
            }
            (self.child, above) = (child.right + 1, self.context.label(above.parent));
        }
        self.child = above.left;
        above
    }
}

impl<E: Edge, D: Stream, P: Probe> Stream for FromOrigin<'_, E, D, P> {
    #[inline(always)]
    fn seek(&mut self, bound: Bound) -> Label {
        let d = self.input.seek(Bound { left: bound.left.max(E::first(self.origin.left)), ..bound });
        if d.left > self.origin.right { Label::END } else { d }
    }

    #[inline(always)]
    fn verify(&mut self, d: Label) -> Verdict {
        if !E::admits(self.origin.left, E::anchor(d)) {
            if E::REFLEXIVE || d.left == self.origin.left {
                return Err(Bound::END);
            }
            return Err(Bound::from(self.child_around(d.left).right + 1));
        }
        self.input.verify(d)?;
        self.probe.row();
        Ok(())
    }

    #[inline]
    fn nests(&self) -> bool {
        E::DEEP && self.input.nests()
    }

    #[inline]
    fn facts(&self) -> Facts {
        let facts = self.input.facts();
        let only_the_root = !E::REFLEXIVE && facts.parent == Some(Names::DOCUMENT);
        facts.filtered(self.origin.left == 0 && (E::DEEP || only_the_root))
    }
}

#[derive(Clone)]
struct Union<A, B, P> {
    first: A,
    second: B,
    heads: [Label; 2],
    probe: P,
}

/// The nodes of either list.
#[inline]
pub fn union(first: impl Stream, second: impl Stream, probe: impl Probe) -> impl Stream {
    Union { first, second, heads: [Label::NONE; 2], probe }
}

impl<A: Stream, B: Stream, P: Probe> Stream for Union<A, B, P> {
    #[inline(always)]
    fn seek(&mut self, bound: Bound) -> Label {
        if !self.heads[0].within(bound) {
            self.heads[0] = self.first.seek(bound);
        }
        if !self.heads[1].within(bound) {
            self.heads[1] = self.second.seek(bound);
        }
        self.heads[usize::from(self.heads[1].left < self.heads[0].left)]
    }

    #[inline(always)]
    fn verify(&mut self, node: Label) -> Verdict {
        // Each side may skip as far as it likes, but the union only to the nearer head.
        let mut skip = [self.heads[0].left, self.heads[1].left];
        if skip[0] == node.left {
            skip[0] = self.first.verify(node).map_or_else(|bound| bound.past(node.left).left, |()| node.left);
        }
        if skip[1] == node.left && skip[0] != node.left {
            skip[1] =
                self.second.verify(node).map_or_else(|bound| bound.past(node.left).left, |()| node.left);
        }
        let nearest = skip[0].min(skip[1]);
        if nearest != node.left {
            return Err(Bound::from(nearest));
        }
        self.probe.row();
        Ok(())
    }

    fn nests(&self) -> bool {
        true
    }
}
