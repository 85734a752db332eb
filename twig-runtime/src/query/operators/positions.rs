//! A filter whose formula uses `position()` or `last()`.

use super::{Probe, Stream, Verdict};
use crate::document::label::{Bound, END, Id, Label};
use crate::query::context::Context;

/// A parent whose children are being counted.
#[derive(Clone)]
struct Family {
    parent: Id,
    right: Id,
    count: u32,
    /// Its place in `sizes`.
    index: u32,
}

#[derive(Clone)]
struct Positions<'d, const SIBLINGS: bool, const LAST: bool, A, F, P> {
    context: Context<'d>,
    input: A,
    scope: Label,
    limit: u32,
    formula: F,
    head: Label,
    /// Read from the input and not yet counted.
    ahead: Option<Label>,
    unread: Id,
    open: Vec<Family>,
    /// Counted nodes with their positions and families. With `LAST`, they wait for the family's size.
    queue: Vec<(Label, u32, u32)>,
    taken: usize,
    sizes: Vec<u32>,
    probe: P,
}

/// The nodes in `scope` that satisfy `formula(node, position, last)`.
///
/// Positions count among `SIBLINGS`, or else in the whole list, where none above `limit` can pass.
/// A position depends on every earlier node, so the input is read once through, without skipping.
#[inline]
pub fn positions<const SIBLINGS: bool, const LAST: bool>(
    context: Context<'_>,
    input: impl Stream,
    scope: Label,
    limit: u32,
    probe: impl Probe,
    formula: impl FnMut(Label, i128, i128) -> bool + Clone + Send,
) -> impl Stream {
    Positions::<SIBLINGS, LAST, _, _, _> {
        context,
        input,
        scope,
        limit,
        formula,
        head: Label::NONE,
        ahead: None,
        unread: scope.left,
        open: Vec::new(),
        queue: Vec::new(),
        taken: 0,
        sizes: Vec::new(),
        probe,
    }
}

impl<const SIBLINGS: bool, const LAST: bool, A: Stream, F, P: Probe> Positions<'_, SIBLINGS, LAST, A, F, P> {
    #[inline(always)]
    fn read(&mut self) -> Option<Label> {
        if !SIBLINGS && self.open.last().map_or(0, |all| all.count) >= self.limit {
            return None;
        }
        let mut bound = Bound::from(self.unread);
        loop {
            let node = self.input.seek(bound);
            if node.left > self.scope.right {
                return None;
            }
            self.unread = node.left + 1;
            match self.input.verify(node) {
                Ok(()) => return Some(node),
                Err(skip) => bound = skip.past(node.left),
            }
        }
    }

    /// Queues the next node or, with `LAST`, all nodes up to where their families are complete.
    #[inline(always)]
    fn fill(&mut self) {
        self.queue.clear();
        self.sizes.clear();
        self.taken = 0;
        while let Some(node) = self.ahead.take().or_else(|| self.read()) {
            while self.open.pop_if(|family| family.right < node.left).is_some() {}
            if self.open.is_empty() && !self.queue.is_empty() {
                self.ahead = Some(node);
                return;
            }
            let parent = if SIBLINGS { node.parent } else { 0 };
            if self.open.last().is_none_or(|family| family.parent != parent) {
                let right = if SIBLINGS { self.context.label(parent).right } else { END };
                self.open.push(Family { parent, right, count: 0, index: self.sizes.len() as u32 });
                self.sizes.push(0);
            }
            if let Some(family) = self.open.last_mut() {
                family.count += 1;
                self.queue.push((node, family.count, family.index));
                if LAST {
                    self.sizes[family.index as usize] = family.count;
                }
            }
            self.probe.store(self.open.len() + self.queue.len());
            if !LAST {
                return;
            }
        }
    }
}

impl<const SIBLINGS: bool, const LAST: bool, A, F, P> Stream for Positions<'_, SIBLINGS, LAST, A, F, P>
where
    A: Stream,
    F: FnMut(Label, i128, i128) -> bool + Clone + Send,
    P: Probe,
{
    #[inline]
    fn seek(&mut self, bound: Bound) -> Label {
        while !self.head.within(bound) {
            if self.taken == self.queue.len() {
                self.fill();
            }
            let Some(&(node, position, family)) =
                self.queue.get(self.taken).filter(|_| bound.left <= self.scope.right)
            else {
                self.head = Label::END;
                break;
            };
            self.taken += 1;
            let last = if LAST { self.sizes[family as usize] } else { 0 };
            if node.within(bound) && (self.formula)(node, position.into(), last.into()) {
                self.probe.row();
                self.head = node;
            }
        }
        self.head
    }

    #[inline(always)]
    fn verify(&mut self, _: Label) -> Verdict {
        Ok(())
    }

    fn nests(&self) -> bool {
        self.input.nests()
    }
}
