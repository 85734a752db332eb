//! Values that a document computes once, on first use, and then shares among threads.

use std::sync::OnceLock;

/// How many bits of a hash choose among an entry's children.
const BITS: u32 = 4;

type Slot<K, V> = OnceLock<Box<Entry<K, V>>>;

struct Entry<K, V> {
    key: K,
    value: V,
    /// Made on first use: a message often gets one query, and most entries are leaves.
    children: OnceLock<Box<[Slot<K, V>; 1 << BITS]>>,
}

impl<K, V> Entry<K, V> {
    /// Where a search goes on. Each level takes the next bits of `path`.
    #[inline]
    fn child(&self, path: &mut u64) -> &Slot<K, V> {
        *path = path.rotate_left(BITS);
        &self.children.get_or_init(Box::default)[*path as usize % (1 << BITS)]
    }
}

/// A map whose entries are only added, so reading takes no lock. It is a trie on the bits of the hashes,
/// so keys with different hashes lie at most 16 levels below the first.
pub(crate) struct Memo<K, V> {
    first: Slot<K, V>,
}

impl<K, V> Default for Memo<K, V> {
    #[inline]
    fn default() -> Self {
        Memo { first: OnceLock::new() }
    }
}

impl<K: Copy + Eq, V> Memo<K, V> {
    /// Equal keys must have equal hashes, and others should not. An address or a small number will do.
    #[inline]
    pub fn get(&self, hash: usize, key: K, build: impl FnOnce() -> V) -> &V {
        // An odd factor keeps hashes apart, and carries their differences to the high bits.
        let (mut slot, mut path) = (&self.first, (hash as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15));
        while let Some(entry) = slot.get() {
            if entry.key == key {
                return &entry.value;
            }
            slot = entry.child(&mut path);
        }
        Self::add(slot, path, key, build)
    }

    /// The value is built outside any lock. If another thread gets there first, its value is used.
    #[inline(never)]
    fn add(mut slot: &Slot<K, V>, mut path: u64, key: K, build: impl FnOnce() -> V) -> &V {
        let mut new = Some(Box::new(Entry { key, value: build(), children: OnceLock::new() }));
        loop {
            let entry = slot.get_or_init(|| new.take().expect("once it is placed, the search ends"));
            if entry.key == key {
                return &entry.value;
            }
            slot = entry.child(&mut path);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::thread;

    use super::Memo;

    /// A key that counts its comparisons.
    #[derive(Clone, Copy)]
    struct Counted<'c>(usize, &'c Cell<u32>);

    impl PartialEq for Counted<'_> {
        fn eq(&self, other: &Self) -> bool {
            self.1.set(self.1.get() + 1);
            self.0 == other.0
        }
    }

    impl Eq for Counted<'_> {}

    #[test]
    fn a_lookup_compares_a_logarithm_of_the_keys() {
        // Small numbers, addresses, and numbers that differ only in their high half.
        for stride in [1, 8, 80, 4096, 1 << (usize::BITS / 2)] {
            for (keys, most) in [(1, 1), (16, 4), (1000, 6), (50_000, 7)] {
                let comparisons = Cell::new(0);
                let memo = Memo::default();
                let get = |n, value| *memo.get(0x5000 + n * stride, Counted(n, &comparisons), || value);
                assert!((0..keys).all(|n| get(n, n) == n));
                for n in 0..keys {
                    comparisons.set(0);
                    assert_eq!(get(n, usize::MAX), n);
                    assert!(comparisons.get() <= most, "{comparisons:?} of {keys} keys, {stride} apart");
                }
            }
        }
    }

    #[test]
    fn threads_agree_on_each_value_even_if_hashes_collide() {
        let memo = &Memo::default();
        let fill =
            |thread| move || (0..1000).map(|n| *memo.get(n / 40, n, || (n, thread))).collect::<Vec<_>>();
        let seen =
            thread::scope(|scope| [0, 1, 2, 3].map(|n| scope.spawn(fill(n))).map(|run| run.join().unwrap()));
        assert!(seen.iter().all(|values| *values == seen[0]));
        assert!(seen[0].iter().map(|value| value.0).eq(0..1000));
    }
}
