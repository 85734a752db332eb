//! A value as the key of a hash table.

use std::hash::{BuildHasher, Hash, Hasher, RandomState};
use std::sync::LazyLock;

/// The longest text that a key holds. A UUID in braces fits.
const SHORT: usize = 38;
/// The length of a key that holds a digest, in the place of a text.
const DIGEST: u8 = u8::MAX;

/// Equal for equal values of one type. It borrows nothing, and its size is fixed: the texts of nested elements
/// repeat each other, and together can be far longer than their document.
///
/// Its bytes are a tag, a length, and the value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
pub struct Key([u8; 2 + SHORT]);

impl Key {
    /// For a string. A long one gives 128 bits of its hash under secret random keys, which two texts share
    /// by chance alone.
    #[inline]
    pub(crate) fn text(text: &str) -> Self {
        static SECRETS: LazyLock<[RandomState; 2]> = LazyLock::new(Default::default);
        if text.len() <= SHORT {
            return Key::of(text.as_bytes());
        }
        let mut key =
            Key::of(SECRETS.each_ref().map(|secret| secret.hash_one(text).to_le_bytes()).as_flattened());
        key.0[1] = DIGEST;
        key
    }

    /// For any other value, as numbers that no other value of its type has.
    #[inline]
    pub(crate) fn number(major: i128, minor: u64) -> Self {
        Key::of([major as u64, (major >> 64) as u64, minor].map(u64::to_le_bytes).as_flattened())
    }

    #[inline(always)]
    fn of(bytes: &[u8]) -> Self {
        let mut key = Key::default();
        key.0[1] = bytes.len() as u8;
        key.0[2..][..bytes.len()].copy_from_slice(bytes);
        key
    }

    /// The same value as a key that only those with this tag equal.
    pub(crate) fn tagged(mut self, tag: u8) -> Self {
        self.0[0] = tag;
        self
    }
}

impl Default for Key {
    #[inline]
    fn default() -> Self {
        Key([0; 2 + SHORT])
    }
}

impl Hash for Key {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write(&self.0[..2 + usize::from(self.0[1]).min(SHORT)]);
    }
}
