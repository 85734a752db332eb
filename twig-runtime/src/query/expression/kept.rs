//! Values that are computed once and used again: in one run, or in all the runs of a unit on one document.

use std::collections::HashMap;
use std::sync::{Mutex, OnceLock, PoisonError};

use super::Run;
use super::run::Attempt;
use crate::document::label::Id;

/// A value that took fewer steps is computed again once another node has been asked for.
const CHEAP: usize = 64;
/// The values of a [`ByNode`] may weigh so many times the document's nodes, and its bytes besides.
const BUDGET: usize = 16;

/// One value. If computing it fails, each run that asks for it fails.
pub struct Kept<T>(OnceLock<Attempt<T>>);

impl<T> Default for Kept<T> {
    fn default() -> Self {
        Kept(OnceLock::new())
    }
}

impl<T> Kept<T> {
    /// The value, which the first call computes.
    #[inline]
    pub fn get(&self, run: &Run<'_>, compute: impl FnOnce() -> T) -> &T {
        self.0.get_or_init(|| run.attempt(compute)).replay(run)
    }
}

/// A value for each node, such as the sum of its children.
pub struct ByNode<T>(Mutex<Values<T>>);

struct Values<T> {
    last: Option<(Option<Id>, Attempt<T>)>,
    costly: HashMap<Option<Id>, Attempt<T>>,
    /// Their weight: the steps that they took, and a part of the bytes that their strings are from.
    spent: usize,
}

impl<T> Default for ByNode<T> {
    fn default() -> Self {
        ByNode(Mutex::new(Values { last: None, costly: HashMap::new(), spent: 0 }))
    }
}

impl<T: Clone> ByNode<T> {
    /// The value for `node`. It is computed outside the lock. Any strings in it are from inside `text_from`.
    #[inline(never)]
    pub fn get(
        &self,
        run: &Run<'_>,
        node: Option<Id>,
        text_from: Option<Id>,
        compute: &mut dyn FnMut() -> T,
    ) -> T {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let values = lock();
        let last = values.last.as_ref().filter(|last| last.0 == node).map(|last| &last.1);
        if let Some(known) = last.or_else(|| values.costly.get(&node)) {
            return known.replay(run).clone();
        }
        drop(values);
        let before = run.work();
        let computed = run.attempt(compute);
        let (value, cost, mut values) =
            (computed.replay(run).clone(), run.work().wrapping_sub(before), lock());
        if cost >= CHEAP {
            // Nested nodes may each have a value as large as the document.
            if values.spent > BUDGET * run.context.tree.codes().len() + run.extent(0) {
                (values.costly, values.spent) = Default::default();
            }
            values.spent += cost + text_from.map_or(0, |node| run.extent(node) / 4);
            values.costly.insert(node, computed.clone());
        }
        values.last = Some((node, computed));
        value
    }
}
