//! The name tests of compiled code, resolved to a document's own numbers once for each table of names.

use super::names::{Name, NameId, Names, NamespaceId, NodeKind};
use super::tree::Tree;
use crate::document::memo::Memo;

/// How many namespaces the search for a hint tries. A stranger's document may have any number.
const HINTED_NAMESPACES: usize = 64;

/// A test of kind and name, where `None` admits any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NameTest {
    /// The kind of node.
    pub kind: Option<NodeKind>,
    /// The namespace URIs, of which the empty one is no namespace.
    pub namespace: Option<&'static [&'static str]>,
    /// The local name.
    pub local: Option<&'static str>,
}

/// A scan's test, and the test of the parent that a PC edge asks for.
pub type Scan = (NameTest, Option<NameTest>);

impl NameTest {
    #[inline]
    pub(crate) fn admits(self, names: &Names, id: NameId) -> bool {
        self.kind.is_none_or(|kind| kind == names.kind(id))
            && self.local.is_none_or(|local| local == names.get(id).local)
            && self.namespace.is_none_or(|uris| uris.contains(&names.get(id).namespace))
    }

    pub(crate) fn exact(self) -> Option<Name<'static>> {
        let &[namespace] = self.namespace? else { return None };
        Some(Name { kind: self.kind?, namespace, local: self.local? })
    }
}

/// The names that pass a test, in order.
#[derive(Default)]
pub(crate) enum Matches {
    #[default]
    None,
    One(NameId),
    Several(Vec<NameId>),
}

impl Matches {
    pub fn as_slice(&self) -> &[NameId] {
        match self {
            Matches::None => &[],
            Matches::One(name) => std::slice::from_ref(name),
            Matches::Several(names) => names,
        }
    }

    fn add(&mut self, name: NameId) {
        match self {
            Matches::None => *self = Matches::One(name),
            Matches::One(first) => *self = Matches::Several(vec![*first, name]),
            Matches::Several(names) => names.push(name),
        }
    }
}

/// A table that needs no allocation of its own if it is as short as a message's.
enum SlotTable {
    Inline([u8; INLINE_SLOTS], usize),
    Boxed(Box<[u8]>),
}

const INLINE_SLOTS: usize = 128;

/// What has been resolved, by the address of the `static` that holds the tests.
#[derive(Default)]
pub(super) struct Resolved {
    scans: Memo<usize, Box<[Matches]>>,
    slots: Memo<usize, SlotTable>,
}

#[inline]
fn memoized<'m, T, V>(memo: &'m Memo<usize, V>, tests: &'static [T], build: impl FnOnce() -> V) -> &'m V {
    let address = tests.as_ptr().addr();
    memo.get(((address as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 56) as usize, address, build)
}

impl Names {
    /// For each scan of `text()` or of a local name, the names that it reads.
    #[inline]
    pub fn scanned(&self, scans: &'static [Scan]) -> &[Matches] {
        let mut resolver = Resolver::new(self);
        let matches = move |(test, _): &Scan| {
            let mut matches = Matches::None;
            resolver.each_match(test, |name| matches.add(name));
            if let Matches::Several(names) = &mut matches {
                names.sort_unstable();
            }
            matches
        };
        &memoized(&self.resolved.scans, scans, || scans.iter().map(matches).collect())[..]
    }

    /// For each code below [`Tree::WIDE`], the test that admits it, counting from 1, or else 0.
    /// The tests, 255 at most, have local names, and no two admit one name.
    #[inline]
    pub fn slots(&self, tests: &'static [NameTest]) -> &[u8] {
        match memoized(&self.resolved.slots, tests, || self.slot_table(tests)) {
            SlotTable::Inline(slots, len) => &slots[..*len],
            SlotTable::Boxed(slots) => slots,
        }
    }

    fn slot_table(&self, tests: &[NameTest]) -> SlotTable {
        let len = self.count().min(Tree::WIDE.into()) as usize;
        let mut table = if len <= INLINE_SLOTS {
            SlotTable::Inline([0; INLINE_SLOTS], len)
        } else {
            SlotTable::Boxed(vec![0; len].into())
        };
        let slots = match &mut table {
            SlotTable::Inline(slots, _) => &mut slots[..],
            SlotTable::Boxed(slots) => slots,
        };
        let mut resolver = Resolver::new(self);
        for (test, slot) in tests.iter().zip(1..=u8::MAX) {
            resolver.each_match(test, |name| {
                slots.get_mut(name as usize).into_iter().for_each(|cell| *cell = slot)
            });
        }
        table
    }

    /// For a test that no name passes, a name that differs only in its namespace.
    pub fn namesake(&self, test: &NameTest) -> Option<Name<'_>> {
        let (kind, local, mut found) = (test.kind?, test.local?, false);
        test.namespace?;
        Resolver::new(self).each_match(test, |_| found = true);
        let mut namespaces = self.all_namespaces().take(if found { 0 } else { HINTED_NAMESPACES });
        namespaces.find_map(|namespace| self.find_in(namespace, kind, local)).map(|name| self.get(name))
    }
}

/// Looks tests up. Those of one type or query share a few URIs, which are long.
struct Resolver<'n> {
    names: &'n Names,
    /// The last two URIs that were looked up.
    recent: [(&'static str, Option<NamespaceId>); 2],
}

impl<'n> Resolver<'n> {
    #[inline]
    fn new(names: &'n Names) -> Self {
        Resolver { names, recent: [("", Some(NamespaceId::NONE)); 2] }
    }

    #[inline]
    fn namespace(&mut self, uri: &'static str) -> Option<NamespaceId> {
        if let Some(&(_, found)) = self.recent.iter().find(|(recent, _)| std::ptr::eq(*recent, uri)) {
            return found;
        }
        self.recent = [(uri, self.names.find_namespace(uri.as_bytes())), self.recent[0]];
        self.recent[0].1
    }

    #[inline]
    fn each_match(&mut self, test: &NameTest, take: impl FnMut(NameId)) {
        let (names, Some(kind), Some(local)) = (self.names, test.kind, test.local) else {
            return (test.kind == Some(NodeKind::Text)).then_some(Names::TEXT).into_iter().for_each(take);
        };
        let find = |namespace| names.find_in(namespace, kind, local);
        match test.namespace {
            Some(uris) => uris.iter().filter_map(|uri| find(self.namespace(uri)?)).for_each(take),
            None => names.all_namespaces().filter_map(find).for_each(take),
        }
    }
}
