//! The finished columns of a [`Tree`](super::Tree), wherever their memory came from.
#![expect(unsafe_code, reason = "built and mapped columns are read alike, with no test of which they are")]

use std::ptr::NonNull;
use std::sync::Arc;

use memmap2::Mmap;

use super::columns::Columns;

/// The bytes of one node in all columns together.
const ROW_BYTES: usize = 14;

/// Four columns of `len` rows, in memory that `_owner` keeps alive and unchanged.
pub(crate) struct Rows {
    start: NonNull<u32>,
    right: NonNull<u32>,
    parent: NonNull<u32>,
    code: NonNull<u16>,
    len: usize,
    _owner: (Option<Columns>, Option<Arc<Mmap>>),
}

// SAFETY: the pointers stand for shared borrows of the owner, which is `Send` and `Sync`.
unsafe impl Send for Rows {}
// SAFETY: as for `Send`.
unsafe impl Sync for Rows {}

impl Rows {
    #[inline]
    pub fn built(columns: Columns) -> Self {
        let (words, code) = columns.slices();
        let ([start, right, parent], len) = (words.map(|column| NonNull::from(column).cast()), code.len());
        Rows { start, right, parent, code: NonNull::from(code).cast(), len, _owner: (Some(columns), None) }
    }

    /// The `start`, `right`, `parent` and `code` columns, which follow each other from `offset` of `file`.
    pub fn mapped(file: Arc<Mmap>, offset: usize, len: usize) -> Self {
        let (words, code) = file[offset..][..len * ROW_BYTES].split_at(len * 3 * size_of::<u32>());
        let (words, code): (&[u32], &[u16]) = (bytemuck::cast_slice(words), bytemuck::cast_slice(code));
        let [start, right, parent] = [0, 1, 2].map(|column| NonNull::from(&words[column * len..]).cast());
        Rows { start, right, parent, code: NonNull::from(code).cast(), len, _owner: (None, Some(file)) }
    }

    #[inline]
    pub fn starts(&self) -> &[u32] {
        self.column(self.start)
    }

    #[inline]
    pub fn rights(&self) -> &[u32] {
        self.column(self.right)
    }

    #[inline]
    pub fn parents(&self) -> &[u32] {
        self.column(self.parent)
    }

    #[inline]
    pub fn codes(&self) -> &[u16] {
        self.column(self.code)
    }

    #[inline]
    fn column<T>(&self, first: NonNull<T>) -> &[T] {
        // SAFETY: each pointer was taken from a slice of `len` rows or more, which moving its owner leaves in place.
        unsafe { std::slice::from_raw_parts(first.as_ptr(), self.len) }
    }
}
