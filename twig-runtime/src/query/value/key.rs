//! A value as the key of a hash table.

use std::borrow::Cow;
use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

/// The longest text that a key holds.
const SHORT: usize = 64;

/// Equal for equal values. Its size is bounded: the texts of nested elements repeat each other, and
/// together can be far longer than their document.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Key<'d> {
    /// A short text.
    Text(Cow<'d, str>),
    /// 128 bits of a long text's hash, under secret random keys. Two texts share them by chance alone.
    Digest([u64; 2]),
    /// Any other value, as numbers that no other value of its type has.
    Number([u64; 3]),
}

impl<'d> Key<'d> {
    /// For a string.
    #[inline]
    pub fn text(text: Cow<'d, str>) -> Self {
        Key::digest(&text).map_or(Key::Text(text), Key::Digest)
    }

    /// For a text that is too long to be its own key.
    #[inline]
    pub(crate) fn digest(text: &str) -> Option<[u64; 2]> {
        static SECRETS: LazyLock<[RandomState; 2]> = LazyLock::new(Default::default);
        (text.len() > SHORT).then(|| SECRETS.each_ref().map(|secret| secret.hash_one(text)))
    }

    pub(crate) fn number(major: i128, minor: u64) -> Self {
        Key::Number([major as u64, (major >> 64) as u64, minor])
    }
}
