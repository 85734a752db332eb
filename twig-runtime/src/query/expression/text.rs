//! A string that is cheap to copy.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::mem::{self, ManuallyDrop};
use std::ops::{Deref, Range};
use std::sync::{Arc, OnceLock};

use crate::query::value::{Key, number};

/// A string, or a node's text.
#[derive(Clone)]
pub struct Text<'d>(ManuallyDrop<Storage<'d>>);

/// By hand, to keep all but the test out of line.
impl Drop for Text<'_> {
    #[inline]
    fn drop(&mut self) {
        #[inline(never)]
        fn release(_: Storage<'_>) {}

        if let Storage::Shared(_) = *self.0 {
            release(mem::replace(&mut *self.0, Storage::Borrowed("")));
        }
    }
}

#[derive(Clone)]
enum Storage<'d> {
    Borrowed(&'d str),
    Shared(Arc<Shared<'d>>),
}

/// With what takes a pass over the text to find out.
struct Shared<'d> {
    text: Cow<'d, str>,
    number: OnceLock<f64>,
    key: OnceLock<Key>,
}

impl<'d> Text<'d> {
    /// A literal, or a part of the document.
    #[inline]
    pub const fn new(text: &'d str) -> Self {
        Text(ManuallyDrop::new(Storage::Borrowed(text)))
    }

    pub(super) fn shared(text: Cow<'d, str>) -> Self {
        Text(ManuallyDrop::new(Storage::Shared(
            Shared { text, number: OnceLock::new(), key: OnceLock::new() }.into(),
        )))
    }

    /// As a column of a row.
    pub fn into_cow(mut self) -> Cow<'d, str> {
        match mem::replace(&mut *self.0, Storage::Borrowed("")) {
            Storage::Borrowed(text) => Cow::Borrowed(text),
            Storage::Shared(shared) => {
                Arc::try_unwrap(shared).map_or_else(|shared| shared.text.clone(), |only| only.text)
            }
        }
    }

    pub(super) fn part(&self, range: Range<usize>) -> Self {
        match &*self.0 {
            Storage::Borrowed(text) => Text::new(&text[range]),
            Storage::Shared(shared) => match &shared.text {
                Cow::Borrowed(text) => Text::new(&text[range]),
                Cow::Owned(text) => text[range].to_owned().into(),
            },
        }
    }

    /// For a `slice` of this text.
    pub(super) fn part_at(&self, slice: &str) -> Self {
        let start = slice.as_ptr().addr() - self.as_ptr().addr();
        if slice.len() == self.len() { self.clone() } else { self.part(start..start + slice.len()) }
    }

    #[inline(never)]
    pub(super) fn number(&self) -> f64 {
        match &*self.0 {
            Storage::Borrowed(text) => number::parse(text),
            Storage::Shared(shared) => *shared.number.get_or_init(|| number::parse(&shared.text)),
        }
    }

    #[inline(never)]
    pub(super) fn as_key(&self) -> Key {
        match &*self.0 {
            Storage::Borrowed(text) => Key::text(text),
            Storage::Shared(shared) => *shared.key.get_or_init(|| Key::text(&shared.text)),
        }
    }
}

impl<'d> From<Cow<'d, str>> for Text<'d> {
    #[inline]
    fn from(text: Cow<'d, str>) -> Self {
        if let Cow::Borrowed(text) = text { Text::new(text) } else { Text::shared(text) }
    }
}

impl From<String> for Text<'_> {
    fn from(text: String) -> Self {
        Text::shared(Cow::Owned(text))
    }
}

impl Default for Text<'_> {
    #[inline]
    fn default() -> Self {
        Text::new("")
    }
}

impl Deref for Text<'_> {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        match &*self.0 {
            Storage::Borrowed(text) => text,
            Storage::Shared(shared) => &shared.text,
        }
    }
}

impl PartialEq for Text<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (&*self.0, &*other.0) {
            // Two long texts may be compared again and again.
            (Storage::Shared(a), Storage::Shared(b))
                if a.text.len() == b.text.len() && a.text.len() > 1024 =>
            {
                self.as_key() == other.as_key()
            }
            _ => **self == **other,
        }
    }
}

impl PartialOrd for Text<'_> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some((**self).cmp(&**other))
    }
}

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}
