//! Values that a document computes once, on first use, and then shares among threads.

use std::sync::OnceLock;

const BUCKETS: usize = 16;

type Slot<K, V> = OnceLock<Box<Entry<K, V>>>;

struct Entry<K, V> {
    key: K,
    value: V,
    next: Slot<K, V>,
}

/// A map whose entries are only added, so reading takes no lock. Its keys come from the program's
/// queries, so a document cannot lengthen its chains.
pub(crate) struct Memo<K, V> {
    /// A message often gets one query, which then needs no buckets.
    first: Slot<K, V>,
    /// Boxed, so that a small document is cheap to move and to drop.
    buckets: OnceLock<Box<[Slot<K, V>; BUCKETS]>>,
}

impl<K, V> Default for Memo<K, V> {
    #[inline]
    fn default() -> Self {
        Memo { first: OnceLock::new(), buckets: OnceLock::new() }
    }
}

impl<K: Copy + Eq, V> Memo<K, V> {
    /// Equal keys must have equal hashes.
    #[inline]
    pub fn get(&self, hash: usize, key: K, build: impl FnOnce() -> V) -> &V {
        match self.first.get() {
            None => return Self::add(&self.first, key, build),
            Some(entry) if entry.key == key => return &entry.value,
            Some(_) => {}
        }
        let mut slot = &self.buckets.get_or_init(Box::default)[hash % BUCKETS];
        while let Some(entry) = slot.get() {
            if entry.key == key {
                return &entry.value;
            }
            slot = &entry.next;
        }
        Self::add(slot, key, build)
    }

    /// The value is built outside any lock. If another thread gets there first, its value is used.
    #[inline(never)]
    fn add(mut slot: &Slot<K, V>, key: K, build: impl FnOnce() -> V) -> &V {
        let mut new = Some(Box::new(Entry { key, value: build(), next: OnceLock::new() }));
        loop {
            let entry = slot.get_or_init(|| new.take().expect("once it is placed, the search ends"));
            if entry.key == key {
                return &entry.value;
            }
            slot = &entry.next;
        }
    }
}
