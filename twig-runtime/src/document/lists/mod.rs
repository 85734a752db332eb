//! The sorted label list of each name (Section 2.6.3), built when queries keep asking for it.
//!
//! Building only those lists keeps the work out of the parser. A small scope needs none, and nor does a
//! first run: they search the `code` column, which costs only as much as they reach.

mod codes;
mod column;
mod list;
mod seek;

use std::any::Any;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::panic::AssertUnwindSafe;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use crate::document::index::{Matches, NameId, NameTest, Tree};
use crate::document::markup::Content;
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
/// Runs that have cost so many whole trees must have searched the same nodes again.
const OVERDRAFT: usize = 16;

/// Which nodes a list holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Key {
    Name(NameId),
    /// The nodes of the first name whose parent has the second.
    Narrowed(NameId, NameId),
    /// The nodes that pass a test which admits several names.
    Several(&'static NameTest),
}

impl Key {
    #[inline]
    fn hash(self) -> usize {
        match self {
            Key::Name(name) => name as usize,
            Key::Narrowed(name, parent) => name as usize ^ (!parent as usize).rotate_left(usize::BITS / 2),
            // Not its address: equal tests of different queries share a list.
            Key::Several(test) => BuildHasherDefault::<DefaultHasher>::new().hash_one(test) as usize,
        }
    }
}

/// One list, and what doing without it has cost.
#[derive(Default)]
struct Account {
    /// `None` sends a narrowed lookup to the name's own list.
    list: OnceLock<Option<List>>,
    /// For a run that began without the list, and has overdrawn.
    spare: OnceLock<Box<List>>,
    /// In nodes.
    searched: AtomicUsize,
    /// What the elements of a name hold.
    content: OnceLock<Content>,
}

impl Account {
    /// Whether a run on `nodes` should search them. Runs do until they have cost as much as the list would.
    fn can_search(&self, tree: &Tree, nodes: usize) -> bool {
        let is_cheaper = self.list.get().is_none()
            && self.searched.load(Ordering::Relaxed) <= tree.codes().len().saturating_sub(nodes);
        if is_cheaper {
            self.charge(nodes);
        }
        is_cheaper
    }

    fn charge(&self, nodes: usize) {
        self.searched.store(self.searched.load(Ordering::Relaxed).saturating_add(nodes), Ordering::Relaxed);
    }

    fn is_overdrawn(&self, tree: &Tree) -> bool {
        self.searched.load(Ordering::Relaxed) / OVERDRAFT > tree.codes().len()
    }

    fn spare_list(&self, tree: &Tree, names: &Matches) -> &List {
        self.spare.get_or_init(|| several(tree, names.as_slice()).into())
    }
}

/// A tree's lists.
#[derive(Default)]
pub(crate) struct Lists {
    accounts: Memo<Key, Account>,
    narrowed_bytes: AtomicUsize,
    is_forced: AtomicBool,
    /// What the fields of derived types have computed of the tree. Nothing in it is left half made by a panic.
    kept: Memo<usize, AssertUnwindSafe<Box<dyn Any + Send + Sync>>>,
}

/// What a scan reads: the nodes of `names`, which are those that pass `test`. Those whose parent is not a
/// `parent` may be left out.
#[derive(Clone, Copy)]
pub(crate) struct Request<'d> {
    pub test: &'static NameTest,
    pub names: &'d Matches,
    pub parent: Option<NameId>,
}

impl Lists {
    /// Whether a scope of `nodes` is always searched.
    #[inline]
    pub fn is_small(&self, nodes: usize) -> bool {
        nodes <= SMALL_SCOPE && !self.is_forced.load(Ordering::Relaxed)
    }

    pub fn force(&self) {
        self.is_forced.store(true, Ordering::Relaxed);
    }

    /// For a scope of `nodes` that is not small.
    pub fn source<'d>(
        &'d self,
        tree: &'d Tree,
        request: Request<'d>,
        nodes: usize,
        needs_list: bool,
    ) -> Source<'d> {
        let Request { test, names, parent } = request;
        let (name, key) = match (names, parent) {
            (Matches::None, _) => return Source::listed(List::empty()),
            (&Matches::One(name), None) => (name, Key::Name(name)),
            (&Matches::One(name), Some(parent)) => (name, Key::Narrowed(name, parent)),
            (Matches::Several(names), _) => (names[0], Key::Several(test)),
        };
        let account = self.account(key);
        if !needs_list && !self.is_forced.load(Ordering::Relaxed) && account.can_search(tree, nodes) {
            return Source::searched(Column::new(tree, names).charged(account));
        }
        let list = account.list.get_or_init(|| match key {
            Key::Name(name) => Some(named(tree, name)),
            Key::Narrowed(name, parent) => self.narrowed(tree, name, parent),
            Key::Several(_) => Some(several(tree, names.as_slice())),
        });
        Source::listed(list.as_ref().unwrap_or_else(|| self.named(tree, name)))
    }

    /// The value under the address of a `static`, which starts as its default.
    #[inline]
    pub fn kept<T: Default + Send + Sync + 'static>(&self, key: &'static u8) -> &T {
        let address = std::ptr::from_ref(key).addr();
        let value = self.kept.get(address, address, || AssertUnwindSafe(Box::new(T::default())));
        value.0.downcast_ref().expect("each key has one type")
    }

    /// What the elements of `name` hold, which `find` finds out the first time.
    pub fn content(&self, name: NameId, find: impl FnOnce() -> Content) -> Content {
        *self.account(Key::Name(name)).content.get_or_init(find)
    }

    pub fn named(&self, tree: &Tree, name: NameId) -> &List {
        let list = self.account(Key::Name(name)).list.get_or_init(|| Some(named(tree, name)));
        list.as_ref().unwrap_or(List::empty())
    }

    /// The nodes of `name` that are children of a `parent`, unless those are all or memory is short.
    fn narrowed(&self, tree: &Tree, name: NameId, parent: NameId) -> Option<List> {
        let mut nodes = nodes_named(tree, name);
        let all = nodes.len();
        // Unlike `retain`, this has no branch to mispredict.
        let mut kept = 0;
        for at in 0..all {
            nodes[kept] = nodes[at];
            kept += usize::from(tree.name(tree.parents()[nodes[at] as usize]) == parent);
        }
        nodes.truncate(kept);
        let known = Facts { parent: Some(parent), complete: nodes.len() == all, ..complete(name) };
        if known.complete {
            // It is the name's own list, and is kept once, as that.
            self.account(Key::Name(name)).list.get_or_init(|| Some(List::new(tree, &nodes, known)));
            return None;
        }
        Some(List::new(tree, &nodes, known)).filter(|list| self.afford(tree, list))
    }

    fn afford(&self, tree: &Tree, list: &List) -> bool {
        let budget = NARROWED_BYTES_FREE.max(tree.codes().len() / 8 * NARROWED_BITS_PER_NODE);
        let spend = |spent: usize| Some(spent + list.bytes()).filter(|&total| total <= budget);
        self.narrowed_bytes.fetch_update(Ordering::Relaxed, Ordering::Relaxed, spend).is_ok()
    }

    fn account(&self, key: Key) -> &Account {
        self.accounts.get(key.hash(), key, Account::default)
    }
}

fn named(tree: &Tree, name: NameId) -> List {
    List::new(tree, &nodes_named(tree, name), complete(name))
}

fn several(tree: &Tree, names: &[NameId]) -> List {
    let nodes = (0..tree.codes().len() as u32).filter(|&node| names.binary_search(&tree.name(node)).is_ok());
    List::new(tree, &nodes.collect::<Vec<_>>(), Facts::default())
}

fn complete(name: NameId) -> Facts {
    Facts { name: Some(name), complete: true, ..Facts::default() }
}

fn nodes_named(tree: &Tree, name: NameId) -> Vec<u32> {
    let mut nodes = codes::positions(tree.codes(), name.min(Tree::WIDE.into()) as u16);
    if name >= Tree::WIDE.into() {
        nodes.retain(|&node| tree.name(node) == name);
    }
    nodes
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::{Key, NameTest};

    #[test]
    fn keys_with_one_name_have_different_hashes() {
        let test = |namespace| &*Box::leak(Box::new(NameTest { kind: None, namespace, local: Some("a") }));
        let several =
            [None, None, Some(&["u", "v"][..]), Some(&["u", "w"])].map(|uris| Key::Several(test(uris)));
        let keys = (0..100).map(|parent| Key::Narrowed(2, parent)).chain([Key::Name(2)]).chain(several);
        assert_eq!(keys.map(Key::hash).collect::<HashSet<_>>().len(), 100 + 1 + 3);
    }
}
