//! The namespace bindings in scope.

use super::naming::is_name;
use crate::document::bytes::{as_str, cold_path, find_any};
use crate::document::index::{HEAD, Names, NamespaceId, XML, XMLNS, padded_word};
use crate::steps::step;

const BUCKETS: usize = 128;
const RECENT: usize = 16;

/// A longer search declines the document, so prefixes that are chosen to collide gain nothing.
const MAX_PROBES: usize = 32;

struct Binding<'a> {
    prefix: &'a [u8],
    /// The first eight bytes of the prefix, padded with zeros.
    word: u64,
    namespace: NamespaceId,
    /// The binding before it in its bucket.
    previous: u16,
    previous_default: NamespaceId,
    /// The number of ancestors of the element that declares it.
    depth: usize,
}

/// A stack of bindings, chained by the hash of their prefix.
pub(super) struct Scopes<'a> {
    bindings: Vec<Binding<'a>>,
    /// The innermost binding of each bucket, or `u16::MAX`.
    buckets: [u16; BUCKETS],
    /// URIs that were declared, by their length and last bytes. Those of one sender often start alike.
    recent: [(&'a [u8], NamespaceId); RECENT],
    /// The namespace of an element without a prefix.
    pub default: NamespaceId,
    /// The depth of the innermost binding, or 0.
    pub depth: usize,
}

#[inline(always)]
fn bucket(word: u64) -> usize {
    (word.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - BUCKETS.ilog2())) as usize
}

#[inline(never)]
fn intern(names: &mut Names, uri: &[u8]) -> Option<NamespaceId> {
    let needs_decoding = find_any(*b"&\t\n\r", uri, 0) < uri.len();
    if needs_decoding || uri == XML.as_bytes() || uri == XMLNS.as_bytes() {
        return None;
    }
    Some(names.intern_namespace(as_str(uri)?))
}

impl<'a> Scopes<'a> {
    #[inline(always)]
    pub fn new() -> Self {
        Scopes {
            bindings: Vec::new(),
            buckets: [u16::MAX; BUCKETS],
            recent: [(&[], NamespaceId::NONE); RECENT],
            default: NamespaceId::NONE,
            depth: 0,
        }
    }

    /// Declines a URI that is reserved or needs decoding.
    #[inline(always)]
    pub fn namespace(&mut self, names: &mut Names, uri: &'a [u8]) -> Option<NamespaceId> {
        let last = uri.last_chunk().map_or(0, |&last| u64::from_le_bytes(last));
        let recent = &mut self.recent[bucket(last ^ uri.len() as u64) % RECENT];
        step!(uri.len());
        if recent.0 != uri {
            *recent = (uri, intern(names, uri)?);
        }
        Some(recent.1)
    }

    /// Binds `prefix`, or the default namespace, to an attribute's value.
    #[inline(always)]
    pub fn declare(
        &mut self,
        names: &mut Names,
        prefix: Option<&'a [u8]>,
        uri: &'a [u8],
        depth: usize,
    ) -> Option<()> {
        if prefix
            .is_some_and(|prefix| uri.is_empty() || !is_name(prefix) || matches!(prefix, b"xml" | b"xmlns"))
        {
            return None;
        }
        let prefix = prefix.unwrap_or_default();
        let siblings = self.chain(prefix).take_while(|binding| binding.depth == depth);
        if siblings.enumerate().any(|(probes, binding)| probes == MAX_PROBES || binding.prefix == prefix) {
            return None;
        }
        let namespace = self.namespace(names, uri)?;
        self.bind(prefix, namespace, depth)
    }

    #[inline]
    pub fn bind(&mut self, prefix: &'a [u8], namespace: NamespaceId, depth: usize) -> Option<()> {
        let word = padded_word(prefix);
        let index = u16::try_from(self.bindings.len() + 1).ok()? - 1;
        let previous = std::mem::replace(&mut self.buckets[bucket(word)], index);
        if self.bindings.capacity() == 0 {
            self.bindings = Vec::with_capacity(16);
        }
        self.bindings.push(Binding {
            prefix,
            word,
            namespace,
            previous,
            previous_default: self.default,
            depth,
        });
        self.depth = depth;
        if prefix.is_empty() {
            self.default = namespace;
        }
        Some(())
    }

    /// The namespace of the prefix `window[..len]`, which is not empty.
    #[inline(always)]
    pub fn find_in_window(&self, window: &[u8; HEAD], len: usize) -> Option<NamespaceId> {
        if len < 8 {
            let word = u64::from_le_bytes(window.as_chunks().0[0]) & ((1 << (8 * len)) - 1);
            let binding = self.bindings.get(usize::from(self.buckets[bucket(word)]))?;
            if binding.word == word {
                return Some(binding.namespace);
            }
        }
        cold_path();
        self.find(&window[..len])
    }

    #[inline(never)]
    fn find(&self, prefix: &[u8]) -> Option<NamespaceId> {
        let binding = self.chain(prefix).take(MAX_PROBES).find(|binding| binding.prefix == prefix)?;
        (!prefix.is_empty()).then_some(binding.namespace)
    }

    pub fn resolve(&mut self, names: &mut Names, prefix: &'a [u8]) -> Option<NamespaceId> {
        if let Some(namespace) = self.find(prefix) {
            return Some(namespace);
        }
        // Bound on first use, as most documents have no use for it.
        let namespace = (prefix == b"xml").then(|| names.intern_namespace(XML))?;
        self.bind(prefix, namespace, self.depth).map(|()| namespace)
    }

    #[inline(always)]
    fn chain(&self, prefix: &[u8]) -> impl Iterator<Item = &Binding<'a>> {
        let binding = |index: u16| self.bindings.get(usize::from(index));
        let first = binding(self.buckets[bucket(padded_word(prefix))]);
        std::iter::successors(first, move |inner| {
            step!();
            binding(inner.previous)
        })
    }

    /// Ends the innermost element's bindings.
    pub fn leave(&mut self) {
        while let Some(binding) = self.bindings.pop_if(|binding| binding.depth == self.depth) {
            step!();
            self.buckets[bucket(binding.word)] = binding.previous;
            self.default = binding.previous_default;
        }
        self.depth = self.bindings.last().map_or(0, |binding| binding.depth);
    }
}
