//! The sorted label list of each name (Section 2.6.3), built when a query first needs it.
//!
//! Building only the lists that queries read keeps the work out of the parser. A small scope needs none:
//! its part of the `code` column is searched instead.

mod column;
mod list;
mod seek;

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::document::index::{NameId, NameTest, Tree};
use crate::document::memo::Memo;
pub(crate) use column::Column;
pub use list::{Facts, List};
pub(crate) use seek::Cursor;
pub use seek::Source;

/// With the tree's 15 bytes at most and the 12.5 of a name's own list, this keeps a node within 32.
const NARROWED_BITS_PER_NODE: usize = 36;
/// Small documents are not worth rationing.
const NARROWED_BYTES_FREE: usize = 1 << 16;
/// Up to this many nodes, searching a scope costs less than finding its place in a list.
const SMALL_SCOPE: usize = 2048;

/// Which nodes a list holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Key {
    Name(NameId),
    /// The nodes of the first name whose parent has the second.
    Narrowed(NameId, NameId),
    /// The nodes that pass a test which admits several names.
    Several(&'static NameTest),
}

/// A tree's lists.
#[derive(Default)]
pub(crate) struct Lists {
    /// `None` sends a narrowed lookup to the name's own list.
    built: Memo<Key, Option<List>>,
    narrowed_bytes: AtomicUsize,
    /// The nodes of the larger scopes that were searched without lists; the most if lists are forced.
    searched: AtomicUsize,
}

impl Lists {
    /// Whether a run on a scope of `nodes` should search the `code` column. A larger scope does so until
    /// such runs together have cost what a list does, so one run never pays for the whole document.
    /// A plan that `restarts` could search its scope once for each node.
    #[inline]
    pub fn can_do_without(&self, tree: &Tree, nodes: usize, restarts: bool) -> bool {
        let spent = self.searched.load(Ordering::Relaxed);
        if nodes <= SMALL_SCOPE {
            return spent != usize::MAX;
        }
        let is_cheaper = !restarts && spent.saturating_add(nodes) <= tree.codes().len() / 2;
        if is_cheaper {
            self.searched.fetch_add(nodes, Ordering::Relaxed);
        }
        is_cheaper
    }

    pub fn force(&self) {
        self.searched.store(usize::MAX, Ordering::Relaxed);
    }

    pub fn named(&self, tree: &Tree, name: NameId) -> &List {
        let build = || Some(List::new(tree, &nodes_named(tree, name), complete(name)));
        self.entry(name, Key::Name(name), build).unwrap_or(List::empty())
    }

    /// At least the nodes of `name` that are children of a `parent`, and no others if memory allows.
    pub fn narrowed(&self, tree: &Tree, name: NameId, parent: NameId) -> &List {
        let build = || {
            let mut nodes = nodes_named(tree, name);
            let all = nodes.len();
            nodes.retain(|&node| tree.name(tree.parents()[node as usize]) == parent);
            let known = Facts { parent: Some(parent), complete: nodes.len() == all, ..complete(name) };
            if known.complete {
                // It is the name's own list, and is kept once, as that.
                self.entry(name, Key::Name(name), || Some(List::new(tree, &nodes, known)));
                None
            } else {
                Some(List::new(tree, &nodes, known)).filter(|list| self.afford(tree, list))
            }
        };
        self.entry(name, Key::Narrowed(name, parent), build).unwrap_or_else(|| self.named(tree, name))
    }

    /// The nodes of any of `names`, which are those that pass `test`.
    pub fn several(&self, tree: &Tree, test: &'static NameTest, names: &[NameId]) -> &List {
        let build = || {
            let nodes =
                (0..tree.codes().len() as u32).filter(|&node| names.binary_search(&tree.name(node)).is_ok());
            Some(List::new(tree, &nodes.collect::<Vec<_>>(), Facts::default()))
        };
        names.first().and_then(|&first| self.entry(first, Key::Several(test), build)).unwrap_or(List::empty())
    }

    fn afford(&self, tree: &Tree, list: &List) -> bool {
        let budget = NARROWED_BYTES_FREE.max(tree.codes().len() / 8 * NARROWED_BITS_PER_NODE);
        let spend = |spent: usize| Some(spent + list.bytes()).filter(|&total| total <= budget);
        self.narrowed_bytes.fetch_update(Ordering::Relaxed, Ordering::Relaxed, spend).is_ok()
    }

    fn entry(&self, name: NameId, key: Key, build: impl FnOnce() -> Option<List>) -> Option<&List> {
        self.built.get(name as usize, key, build).as_ref()
    }
}

fn complete(name: NameId) -> Facts {
    Facts { name: Some(name), complete: true, ..Facts::default() }
}

fn nodes_named(tree: &Tree, name: NameId) -> Vec<u32> {
    let mut nodes = seek::positions(tree.codes(), name.min(Tree::WIDE.into()) as u16);
    if name >= Tree::WIDE.into() {
        nodes.retain(|&node| tree.name(node) == name);
    }
    nodes
}
