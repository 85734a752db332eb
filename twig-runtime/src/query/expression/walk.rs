//! One step from one node, on any axis, read from the `parent` and `right` columns.
//!
//! Walking costs nothing to set up, but may cover the same nodes again for each context node. So once a
//! step's walks have cost as much as the document is long, it finds all its [`AxisIndex`] in one pass and
//! searches those from then on.

use std::collections::HashMap;

use super::axis_cursor::{Axis, AxisCursor, AxisStep};
use super::axis_index::{AxisIndex, Found};
use super::{Key, Keys, Run, Seq, step_all};
use crate::document::label::Id;

/// Whether a node passes the predicates that depend on nothing else. It adds the node's keys, if a
/// correlated equality is among them.
pub type Guard<'a, 'd> = &'a mut dyn FnMut(Id, &mut Vec<Key<'d>>) -> bool;

/// What one step of a query remembers from node to node.
#[derive(Default)]
pub struct Walker<'d> {
    spent: usize,
    /// In a box, so that making and dropping a walker takes little code in each query.
    kept: Option<Box<Kept<'d>>>,
}

#[derive(Default)]
struct Kept<'d> {
    /// Under `None` if the step has no key.
    index: Option<HashMap<Option<Key<'d>>, AxisIndex>>,
    keys: Vec<Key<'d>>,
    /// The nodes of a walk that cannot find them in order.
    found: Vec<Id>,
}

/// The nodes of a step from one node.
pub struct Walk<'a, 'd> {
    run: &'a Run<'d>,
    way: Way<'a, 'd>,
}

enum Way<'a, 'd> {
    Direct {
        cursor: AxisCursor<'d>,
        walker: &'a mut Walker<'d>,
        guard: Option<Guard<'a, 'd>>,
        wanted: Option<&'a Keys<'d>>,
    },
    Indexed(Found<'a>),
}

impl<'d> Walker<'d> {
    /// The nodes that pass `guard` and have one of the `wanted` keys, in document order or `backward`.
    pub fn walk<'a>(
        &'a mut self,
        run: &'a Run<'d>,
        step: AxisStep,
        from: Id,
        backward: bool,
        guard: Option<Guard<'a, 'd>>,
        wanted: Option<&'a Keys<'d>>,
    ) -> Walk<'a, 'd> {
        let way = if !backward && matches!(step.0, Axis::Ancestor | Axis::AncestorOrSelf) {
            let guard = guard.map(|guard| guard as Guard<'_, 'd>);
            let nearest_first = self.walk(run, step, from, true, guard, wanted).collect();
            let found = &mut self.kept.get_or_insert_default().found;
            *found = nearest_first;
            Way::Indexed(Found::among(found, true))
        } else if self.is_due(run, step) && step.is_indexable(run, from) {
            Way::Indexed(self.search(run, step, from, backward, guard, wanted))
        } else {
            Way::Direct { cursor: AxisCursor::new(run, step, from, backward), walker: self, guard, wanted }
        };
        Walk { run, way }
    }

    /// Whether walking has cost what finding all partners would. Walks to the end of the document always
    /// overlap, and a list soon pays for them.
    #[inline(always)]
    fn is_due(&self, run: &Run<'_>, step: AxisStep) -> bool {
        let share = if matches!(step.0, Axis::Following | Axis::Preceding) { 256 } else { 1 };
        self.spent > run.context.tree.codes().len() / share
    }

    /// The first node of a step that has no guard.
    pub fn first(&mut self, run: &Run<'d>, step: AxisStep, from: Id, backward: bool) -> Option<Id> {
        if self.is_due(run, step) || matches!(step.0, Axis::Ancestor | Axis::AncestorOrSelf) {
            return self.walk(run, step, from, backward, None, None).next();
        }
        let mut spent = 0;
        let node = AxisCursor::new(run, step, from, backward).next(&mut spent);
        self.spent += spent;
        run.spend(spent);
        node
    }

    #[inline(never)]
    fn search<'a>(
        &'a mut self,
        run: &Run<'d>,
        step: AxisStep,
        from: Id,
        backward: bool,
        mut guard: Option<Guard<'_, 'd>>,
        wanted: Option<&Keys<'d>>,
    ) -> Found<'a> {
        let Kept { index, found, .. } = &mut **self.kept.get_or_insert_default();
        let all = &*index.get_or_insert_with(|| find_all(run, step, &mut guard, wanted.is_some()));
        let under = |key: Option<Key<'d>>| {
            all.get(&key).map_or(Found::among(&[], false), |all| all.of(run, step.0, from, backward))
        };
        match wanted.map(Keys::as_slice) {
            None => under(None),
            Some([only]) => under(Some(only.clone())),
            Some(several) => {
                *found = several.iter().flat_map(|key| under(Some(key.clone()))).collect();
                run.spend(several.len() + found.len());
                found.sort_unstable();
                found.dedup();
                Found::among(found, backward)
            }
        }
    }
}

#[cold]
fn find_all<'d>(
    run: &Run<'d>,
    step: AxisStep,
    guard: &mut Option<Guard<'_, 'd>>,
    is_keyed: bool,
) -> HashMap<Option<Key<'d>>, AxisIndex> {
    let (mut all, mut keys) = (HashMap::<_, Vec<Id>>::new(), Vec::new());
    let axis = if run.scans[step.1].0.kind.is_none() { Axis::DescendantOrSelf } else { Axis::Descendant };
    for node in step_all(run, AxisStep(axis, step.1), Seq::one(0)) {
        keys.clear();
        if guard.as_mut().is_none_or(|guard| guard(node, &mut keys)) {
            for key in keys.drain(..).map(Some).chain((!is_keyed).then_some(None)) {
                let nodes = all.entry(key).or_default();
                nodes.extend((nodes.last() != Some(&node)).then_some(node));
            }
        }
    }
    all.into_iter().map(|(key, nodes)| (key, AxisIndex::new(run.context.tree, step.0, nodes))).collect()
}

impl Iterator for Walk<'_, '_> {
    type Item = Id;

    fn next(&mut self) -> Option<Id> {
        match &mut self.way {
            Way::Direct { cursor, walker, guard, wanted } => loop {
                let mut spent = 0;
                let node = cursor.next(&mut spent);
                walker.spent += spent;
                self.run.spend(spent);
                let (Some(node), Some(guard)) = (node, guard.as_mut()) else { return node };
                let keys = &mut walker.kept.get_or_insert_default().keys;
                keys.clear();
                // A guard may walk too, which the index would save as well.
                let before = self.run.work();
                let passes = guard(node, keys);
                walker.spent += self.run.work().wrapping_sub(before);
                if passes && wanted.is_none_or(|wanted| keys.iter().any(|key| wanted.contains(key))) {
                    return Some(node);
                }
            },
            Way::Indexed(found) => found.next(),
        }
    }
}

impl Walk<'_, '_> {
    /// How many nodes there are.
    pub fn total(self) -> i128 {
        if let Way::Indexed(found) = &self.way { found.total() as i128 } else { self.count() as i128 }
    }
}
