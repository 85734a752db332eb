//! A string that is borrowed, owned, shared by records, or part of a saved index.
#![expect(unsafe_code, reason = "a saved text is validated once, and all are read alike")]

use std::borrow::Cow;
use std::marker::PhantomData;
use std::ops::{Deref, Range};
use std::ptr::NonNull;
use std::sync::Arc;

use memmap2::Mmap;

use super::Whole;

pub(crate) struct Text<'a> {
    /// Not a reference, which would have to stay valid all through a call that drops the owner.
    text: NonNull<str>,
    owner: Owner<'a>,
}

/// What keeps a text alive and unchanged.
#[derive(Clone)]
enum Owner<'a> {
    Caller(PhantomData<&'a str>),
    String(String),
    File { _bytes: Arc<Mmap> },
    Shared { _bytes: Arc<Vec<u8>> },
    Batch { _whole: Arc<Whole> },
}

// SAFETY: the pointer stands for a shared borrow of the owner, which is `Send` and `Sync`.
unsafe impl Send for Text<'_> {}
// SAFETY: as for `Send`.
unsafe impl Sync for Text<'_> {}

impl Text<'_> {
    /// # Safety
    /// The bytes in `range` must be UTF-8.
    pub unsafe fn mapped(file: Arc<Mmap>, range: Range<usize>) -> Self {
        // SAFETY: the caller vouches for the bytes.
        let text = unsafe { str::from_utf8_unchecked(&file[range]) }.into();
        Text { text, owner: Owner::File { _bytes: file } }
    }

    /// # Safety
    /// The bytes must be UTF-8.
    pub unsafe fn shared(bytes: Arc<Vec<u8>>) -> Self {
        // SAFETY: the caller vouches for the bytes.
        let text = unsafe { str::from_utf8_unchecked(&bytes) }.into();
        Text { text, owner: Owner::Shared { _bytes: bytes } }
    }

    pub fn of_batch(whole: Arc<Whole>) -> Self {
        Text { text: whole.source.text().into(), owner: Owner::Batch { _whole: whole } }
    }

    pub fn into_owned(self) -> String {
        if let Owner::String(text) = self.owner { text } else { str::to_owned(&self) }
    }
}

impl<'a, T: Into<Cow<'a, str>>> From<T> for Text<'a> {
    #[inline]
    fn from(text: T) -> Self {
        match text.into() {
            Cow::Borrowed(text) => Text { text: text.into(), owner: Owner::Caller(PhantomData) },
            Cow::Owned(text) => Text { text: text.as_str().into(), owner: Owner::String(text) },
        }
    }
}

impl Clone for Text<'_> {
    fn clone(&self) -> Self {
        match self.owner.clone() {
            Owner::String(copy) => copy.into(),
            owner => Text { text: self.text, owner },
        }
    }
}

impl Deref for Text<'_> {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        // SAFETY: the pointer was taken from the owner's text, which moving the owner leaves in place.
        unsafe { self.text.as_ref() }
    }
}
