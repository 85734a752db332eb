//! The sorted label list of each name (Section 2.6.3), built when a query first needs it.
//!
//! A service parses a message to run one query, which reads a few of its names. Building only those
//! lists keeps the work out of the parser.

mod list;
mod seek;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::document::index::{NameId, Tree};
pub use list::{Facts, List};
pub(crate) use seek::Cursor;

/// With the tree's 15 bytes at most and the 12.5 of a name's own list, this keeps a node within 32.
const NARROWED_BITS_PER_NODE: usize = 36;
/// Small documents are not worth rationing.
const NARROWED_BYTES_FREE: usize = 1 << 16;
const BUCKETS: usize = 16;

/// Which nodes a list holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Key {
    Name(NameId),
    /// The nodes of the first name whose parent has the second.
    Narrowed(NameId, NameId),
    /// The nodes whose kind and local name are those of this name, in any namespace.
    Local(NameId),
}

struct Entry {
    key: Key,
    /// `None` sends a narrowed lookup to the name's own list.
    list: Option<List>,
    next: OnceLock<Box<Entry>>,
}

/// A tree's lists. Entries are only added, so reading takes no lock.
#[derive(Default)]
pub(crate) struct Lists {
    /// Boxed, so that a small document is cheap to move and to drop.
    buckets: OnceLock<Box<[OnceLock<Box<Entry>>; BUCKETS]>>,
    narrowed_bytes: AtomicUsize,
}

impl Lists {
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

    /// The nodes of any of `names`, which share a kind and a local name.
    pub fn local(&self, tree: &Tree, names: &[NameId]) -> &List {
        let build = || {
            let nodes =
                (0..tree.codes().len() as u32).filter(|&node| names.binary_search(&tree.name(node)).is_ok());
            Some(List::new(tree, &nodes.collect::<Vec<_>>(), Facts::default()))
        };
        names.first().and_then(|&first| self.entry(first, Key::Local(first), build)).unwrap_or(List::empty())
    }

    fn afford(&self, tree: &Tree, list: &List) -> bool {
        let budget = NARROWED_BYTES_FREE.max(tree.codes().len() / 8 * NARROWED_BITS_PER_NODE);
        let spend = |spent: usize| Some(spent + list.bytes()).filter(|&total| total <= budget);
        self.narrowed_bytes.fetch_update(Ordering::Relaxed, Ordering::Relaxed, spend).is_ok()
    }

    fn entry(&self, name: NameId, key: Key, build: impl FnOnce() -> Option<List>) -> Option<&List> {
        let mut slot = &self.buckets.get_or_init(Box::default)[name as usize % BUCKETS];
        while let Some(entry) = slot.get() {
            if entry.key == key {
                return entry.list.as_ref();
            }
            slot = &entry.next;
        }
        // Built outside any lock; if another thread got there first, its list is used.
        let mut new = Some(Box::new(Entry { key, list: build(), next: OnceLock::new() }));
        loop {
            if let Some(entry) = new.take() {
                new = slot.set(entry).err();
            }
            let entry = slot.get()?;
            if entry.key == key {
                return entry.list.as_ref();
            }
            slot = &entry.next;
        }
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
