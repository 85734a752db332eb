//! A string that is borrowed, owned, or part of a saved index.
#![expect(unsafe_code, reason = "mapped text is validated once, when it is loaded")]

use std::borrow::Cow;
use std::ops::{Deref, Range};
use std::sync::Arc;

use memmap2::Mmap;

#[derive(Clone)]
pub(crate) struct Text<'a> {
    /// If it borrows from `_file`, it is not really valid for `'a`, and so is lent only through `Deref`.
    text: Cow<'a, str>,
    _file: Option<Arc<Mmap>>,
}

impl Text<'_> {
    /// # Safety
    /// The bytes in `range` must be UTF-8.
    pub unsafe fn mapped(file: Arc<Mmap>, range: Range<usize>) -> Self {
        let bytes: *const [u8] = &file[range];
        // SAFETY: the caller vouches for the bytes, and they stay in place for as long as `file` is held.
        Text { text: Cow::Borrowed(unsafe { str::from_utf8_unchecked(&*bytes) }), _file: Some(file) }
    }

    pub fn into_owned(self) -> String {
        self.text.into_owned()
    }
}

impl<'a, T: Into<Cow<'a, str>>> From<T> for Text<'a> {
    #[inline]
    fn from(text: T) -> Self {
        Text { text: text.into(), _file: None }
    }
}

impl Deref for Text<'_> {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        &self.text
    }
}
