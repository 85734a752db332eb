//! One step from one node, on any axis, read from the `parent` and `right` columns.
//!
//! Walking costs nothing to set up, but may cover the same nodes again for each context node. So once a
//! step's walks have cost as much as the document is long, it builds an [`AxisIndex`] of all its nodes in one
//! pass and searches that from then on.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::axis_cursor::{Axis, AxisCursor, AxisStep};
use super::axis_index::{AxisIndex, Found};
use super::keys::{Filing, KeyTable};
use super::seq::SeqIter;
use super::{Keys, Run, Seq, step_all};
use crate::document::label::Id;

/// The predicates of a step that its index can hold.
pub struct Guard<'a> {
    /// Those that depend on the node alone, and the node's side of each equality.
    pub file: &'a mut dyn FnMut(Id) -> Filing,
    /// The other sides, unless computing one has failed.
    pub wanted: Option<&'a [Keys]>,
    /// Whether they can fail. Then only the index uses them, and the query tests what is not sure.
    pub can_fail: bool,
}

/// What one step of a query remembers from node to node. The runs of a unit share it, on any thread.
#[derive(Default)]
pub struct Walker {
    spent: AtomicUsize,
    /// In a box, so that making and dropping a walker takes little code in each query.
    index: OnceLock<Box<Index>>,
}

struct Index {
    /// The nodes of a step without keys.
    plain: AxisIndex,
    keyed: KeyTable<AxisIndex>,
}

/// The nodes of a step from one node.
pub struct Walk<'a, 'd> {
    run: &'a Run<'d>,
    way: Way<'a, 'd>,
    is_sure: bool,
}

enum Way<'a, 'd> {
    Direct {
        cursor: AxisCursor<'d>,
        walker: &'a Walker,
        guard: Option<Guard<'a>>,
    },
    Indexed(Found<'a>),
    /// For nodes that cannot be found in order.
    Listed(SeqIter<Id>),
}

impl Walker {
    /// The nodes that pass `guard`, in document order or `backward`.
    pub fn walk<'a, 'd>(
        &'a self,
        run: &'a Run<'d>,
        step: AxisStep,
        from: Id,
        backward: bool,
        guard: Option<Guard<'a>>,
    ) -> Walk<'a, 'd> {
        if !backward && matches!(step.0, Axis::Ancestor | Axis::AncestorOrSelf) {
            let nearest_first = self.walk(run, step, from, true, guard);
            let is_sure = nearest_first.is_sure;
            return Walk {
                run,
                way: Way::Listed(nearest_first.collect::<Seq<_>>().reversed().into_iter()),
                is_sure,
            };
        }
        let has_keys = guard.as_ref().is_none_or(|guard| guard.wanted.is_some());
        if self.is_due(run, step) && step.is_indexable(run, from) && has_keys {
            return self.search(run, step, from, backward, guard);
        }
        let (cursor, is_sure) =
            (AxisCursor::new(run, step, from, backward), guard.as_ref().is_none_or(|guard| !guard.can_fail));
        Walk { run, way: Way::Direct { cursor, walker: self, guard: guard.filter(|_| is_sure) }, is_sure }
    }

    /// Whether walking has cost what the index would. Walks to the end of the document always overlap, and
    /// an index soon pays for them.
    #[inline(always)]
    fn is_due(&self, run: &Run<'_>, step: AxisStep) -> bool {
        let share = if matches!(step.0, Axis::Following | Axis::Preceding) { 256 } else { 1 };
        self.spent.load(Relaxed) > run.context.tree.codes().len() / share
    }

    /// Threads may lose each other's steps, which only puts the index off.
    #[inline(always)]
    fn spend(&self, steps: usize) {
        self.spent.store(self.spent.load(Relaxed).saturating_add(steps), Relaxed);
    }

    /// The first node of a step that has no guard.
    pub fn first(&self, run: &Run<'_>, step: AxisStep, from: Id, backward: bool) -> Option<Id> {
        if self.is_due(run, step) || matches!(step.0, Axis::Ancestor | Axis::AncestorOrSelf) {
            return self.walk(run, step, from, backward, None).next();
        }
        let mut spent = 0;
        let node = AxisCursor::new(run, step, from, backward).next(&mut spent);
        self.spend(spent);
        run.spend(spent);
        node
    }

    #[inline(never)]
    fn search<'a, 'd>(
        &'a self,
        run: &'a Run<'d>,
        step: AxisStep,
        from: Id,
        backward: bool,
        guard: Option<Guard<'a>>,
    ) -> Walk<'a, 'd> {
        let wanted = guard.as_ref().and_then(|guard| guard.wanted).unwrap_or_default();
        let index = self.index.get_or_init(|| Index::new(run, step, guard).into());
        let mut hits = index.keyed.find(run, wanted);
        if wanted.is_empty() {
            hits.buckets.push(&index.plain);
        }
        let of = |index: &'a AxisIndex| index.of(run, step.0, from, backward);
        let is_sure = hits.unsure.iter().all(|unsure| of(unsure).next().is_none());
        let way = match (&hits.buckets[..], is_sure && hits.others.is_empty()) {
            ([], true) => Way::Indexed(Found::none()),
            ([only], true) => Way::Indexed(of(only)),
            (several, _) => {
                hits.others.sort_unstable();
                hits.others.dedup();
                let others = Index::of(run, step, &hits.others);
                let all = several.iter().chain(hits.unsure.iter()).copied().chain([&others]);
                let mut found: Seq<_> = all.flat_map(|index| index.of(run, step.0, from, backward)).collect();
                run.spend(found.len());
                found.sort_distinct();
                Way::Listed(if backward { found.reversed() } else { found }.into_iter())
            }
        };
        Walk { run, way, is_sure }
    }
}

impl Index {
    #[cold]
    fn new(run: &Run<'_>, step: AxisStep, mut guard: Option<Guard<'_>>) -> Self {
        let (mut plain, mut keyed) = (Vec::new(), KeyTable::default());
        let axis = if run.scans[step.1].0.kind.is_none() { Axis::DescendantOrSelf } else { Axis::Descendant };
        for node in step_all(run, AxisStep(axis, step.1), Seq::one(0)) {
            match guard.as_mut().map_or(Filing::Under(Seq::default()), |guard| (guard.file)(node)) {
                Filing::Under(columns) if columns.is_empty() => plain.push(node),
                filing => keyed.file(run, node as u32, filing),
            }
        }
        Index {
            plain: AxisIndex::new(run.context.tree, step.0, plain),
            keyed: keyed.map(|nodes| Index::of(run, step, &nodes)),
        }
    }

    fn of(run: &Run<'_>, step: AxisStep, nodes: &[u32]) -> AxisIndex {
        AxisIndex::new(run.context.tree, step.0, nodes.iter().map(|&node| node as Id).collect())
    }
}

impl Iterator for Walk<'_, '_> {
    type Item = Id;

    fn next(&mut self) -> Option<Id> {
        match &mut self.way {
            Way::Direct { cursor, walker, guard } => loop {
                let (before, mut spent) = (self.run.work(), 0);
                let node = cursor.next(&mut spent);
                self.run.spend(spent);
                let passes = node.zip(guard.as_mut()).is_none_or(|(node, guard)| match (guard.file)(node) {
                    Filing::Under(own) => Keys::meet(self.run, &own, guard.wanted.unwrap_or_default()),
                    _ => false,
                });
                // A guard may walk too, which the index would save as well.
                walker.spend(self.run.work().wrapping_sub(before));
                if passes {
                    return node;
                }
            },
            Way::Indexed(found) => {
                self.run.spend(1);
                found.next()
            }
            Way::Listed(nodes) => nodes.next(),
        }
    }
}

impl Walk<'_, '_> {
    /// Whether all its nodes are known to pass the guard.
    pub fn is_sure(&self) -> bool {
        self.is_sure
    }

    /// How many nodes there are.
    pub fn total(self) -> i128 {
        if let Way::Indexed(found) = &self.way { found.total() as i128 } else { self.count() as i128 }
    }

    /// The node at a position from 1.
    pub fn at(mut self, position: f64) -> Option<Id> {
        let index = (position as usize).checked_sub(1).filter(|_| position.fract() == 0.0)?;
        if let Way::Indexed(found) = &mut self.way { found.at(self.run, index) } else { self.nth(index) }
    }
}
