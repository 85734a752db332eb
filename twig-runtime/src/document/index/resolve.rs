//! Name tests, and the names of a document that each scan of a query reads.

use super::names::{Name, NameId, Names, NodeKind};

/// How many namespaces the search for a hint tries. A stranger's document may have any number.
const HINTED_NAMESPACES: usize = 64;

/// A test of kind and name, where `None` admits any.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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

    /// Whether [`Names::scanned`] has the names that pass.
    #[inline]
    pub(crate) fn is_listed(&self) -> bool {
        match self.kind {
            Some(NodeKind::Element | NodeKind::Attribute) => self.local.is_some(),
            kind => kind == Some(NodeKind::Text),
        }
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

impl Names {
    /// For each scan of `text()` or of a local name, the names that it reads. `scans` is a `static`.
    #[inline]
    pub fn scanned(&self, scans: &'static [Scan]) -> &[Matches] {
        let matches = |(test, _): &Scan| {
            let mut matches = Matches::None;
            self.each_match(test, |name| matches.add(name));
            if let Matches::Several(names) = &mut matches {
                names.sort_unstable();
            }
            matches
        };
        let address = scans.as_ptr().addr();
        &self.scans.get(address, address, || scans.iter().map(matches).collect())[..]
    }

    /// For a test that no name passes, a name that differs only in its namespace.
    pub fn namesake(&self, test: &NameTest) -> Option<Name<'_>> {
        let (kind, local, mut found) = (test.kind?, test.local?, false);
        test.namespace?;
        self.each_match(test, |_| found = true);
        let mut namespaces = self.all_namespaces().take(if found { 0 } else { HINTED_NAMESPACES });
        namespaces.find_map(|namespace| self.find_in(namespace, kind, local)).map(|name| self.get(name))
    }

    fn each_match(&self, test: &NameTest, take: impl FnMut(NameId)) {
        let (Some(kind), Some(local), true) = (test.kind, test.local, test.is_listed()) else {
            return (test.kind == Some(NodeKind::Text)).then_some(Names::TEXT).into_iter().for_each(take);
        };
        let find = |namespace| self.find_in(namespace, kind, local);
        match test.namespace {
            Some(uris) => {
                uris.iter().filter_map(|uri| find(self.find_namespace(uri.as_bytes())?)).for_each(take)
            }
            None => self.all_namespaces().filter_map(find).for_each(take),
        }
    }
}
