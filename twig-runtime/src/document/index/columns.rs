//! The memory that a [`Builder`](super::Builder) fills: four columns in one block.
#![expect(unsafe_code, reason = "four growing columns share one block and one length")]

use std::mem::MaybeUninit;
use std::slice;

use crate::document::pages::{LARGE, advise_huge_pages};

/// So many unused rows are never given back.
const SPARE: usize = 128;

/// The `start`, `right` and `parent` columns, then the `code` column, each `capacity` long.
///
/// The pointers lead to the first and the last column in `block`. The first `len` rows are initialised.
pub(crate) struct Columns {
    start: *mut u32,
    code: *mut u16,
    len: usize,
    capacity: usize,
    block: Vec<MaybeUninit<u32>>,
}

// SAFETY: the pointers lead only into `block`, which is owned, and written only through `&mut self`.
unsafe impl Send for Columns {}
// SAFETY: as for `Send`.
unsafe impl Sync for Columns {}

impl Columns {
    #[inline]
    pub fn with_capacity(capacity: usize) -> Self {
        Self::over(block(capacity), 0, capacity)
    }

    #[inline]
    fn over(mut block: Vec<MaybeUninit<u32>>, len: usize, capacity: usize) -> Self {
        assert!(len <= capacity && block.len() == words(capacity));
        let start = block.as_mut_ptr().cast::<u32>();
        Columns { start, code: start.wrapping_add(3 * capacity).cast(), len, capacity, block }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The `start`, `right` and `parent` columns, and the `code` column.
    pub fn slices(&self) -> ([&[u32]; 3], &[u16]) {
        // SAFETY: the columns are `capacity` apart, and their first `len` rows are initialised.
        unsafe {
            let words = [0, 1, 2]
                .map(|column| slice::from_raw_parts(self.start.add(column * self.capacity), self.len));
            (words, slice::from_raw_parts(self.code, self.len))
        }
    }

    /// A writer that adds children to the node `open`.
    #[inline(always)]
    pub fn writer(&mut self, open: u32) -> Writer<'_> {
        let Columns { start, code, len, capacity, .. } = *self;
        Writer { start, code, len, capacity, open, committed: &mut self.len }
    }

    /// Makes room for one more row.
    #[inline]
    pub fn reserve(&mut self) {
        if self.len == self.capacity {
            self.grow();
        }
    }

    #[cold]
    fn grow(&mut self) {
        // A large block that is full was most likely estimated a little short.
        let step = if self.is_large() { self.capacity / 4 } else { self.capacity + 16 };
        self.set_capacity(self.capacity + step);
    }

    /// Gives back the unused rows, unless they are too few to pay for moving the columns.
    #[inline]
    pub fn trim(&mut self) {
        if self.capacity - self.len > SPARE.max(self.len / 16) {
            self.set_capacity(self.len);
        }
    }

    fn is_large(&self) -> bool {
        size_of_val(&self.block[..]) >= LARGE
    }

    fn set_capacity(&mut self, capacity: usize) {
        let (len, old) = (self.len, self.capacity);
        let large = self.is_large();
        let mut block = std::mem::replace(self, Self::over(Vec::new(), 0, 0)).block;
        let rows =
            |column: usize| column * old..column * old + if column < 3 { len } else { len.div_ceil(2) };
        if !large {
            // A block that is shrunk in place teaches glibc to map, and fault in, the next one afresh.
            let mut copy = self::block(capacity);
            for column in 0..4 {
                copy[column * capacity..][..rows(column).len()].copy_from_slice(&block[rows(column)]);
            }
            block = copy;
        } else if capacity > old {
            resize(&mut block, capacity);
            (1..4).rev().for_each(|column| block.copy_within(rows(column), column * capacity));
        } else {
            (1..4).for_each(|column| block.copy_within(rows(column), column * capacity));
            resize(&mut block, capacity);
        }
        *self = Self::over(block, len, capacity);
    }
}

/// Adds nodes to [`Columns`]. It copies what it needs of them, which so can stay in registers.
pub(crate) struct Writer<'a> {
    start: *mut u32,
    code: *mut u16,
    len: usize,
    capacity: usize,
    open: u32,
    committed: &'a mut usize,
}

impl Writer<'_> {
    /// Gives `None` if there is no room.
    #[inline(always)]
    pub fn leaf(&mut self, code: u16, start: u32) -> Option<()> {
        let row = self.len;
        if row == self.capacity {
            return None;
        }
        // SAFETY: `row` is below the capacity, which is also the distance between the first three columns.
        unsafe {
            let cell = self.start.add(row);
            cell.write(start);
            cell.add(self.capacity).write(row as u32);
            cell.add(2 * self.capacity).write(self.open);
            self.code.add(row).write(code);
        }
        self.len = row + 1;
        Some(())
    }

    /// Gives `None` if there is no room.
    #[inline(always)]
    pub fn open(&mut self, code: u16, start: u32) -> Option<()> {
        self.leaf(code, start)?;
        self.open = self.len as u32 - 1;
        Some(())
    }

    #[inline(always)]
    pub fn close(&mut self) {
        assert!((self.open as usize) < self.len);
        // SAFETY: as in `leaf`, and the open node's row is initialised.
        unsafe {
            let cell = self.start.add(self.open as usize);
            cell.add(self.capacity).write(self.len as u32 - 1);
            self.open = cell.add(2 * self.capacity).read();
        }
    }

    /// Closes the open node, and drops it with its subtree.
    #[inline(always)]
    pub fn discard(&mut self) {
        let node = self.open as usize;
        self.close();
        self.len = node;
    }

    /// Keeps what was written, and gives the open node.
    #[inline(always)]
    pub fn commit(self) -> u32 {
        *self.committed = self.len;
        self.open
    }
}

/// The 32-bit words that `rows` rows take.
fn words(rows: usize) -> usize {
    rows.saturating_mul(7).div_ceil(2)
}

#[inline]
fn block(rows: usize) -> Vec<MaybeUninit<u32>> {
    let mut block = Box::new_uninit_slice(words(rows)).into_vec();
    advise_huge_pages(&mut block);
    block
}

fn resize(block: &mut Vec<MaybeUninit<u32>>, rows: usize) {
    block.reserve_exact(words(rows).saturating_sub(block.len()));
    // SAFETY: the room was just reserved, and `MaybeUninit` needs no value.
    unsafe { block.set_len(words(rows)) };
    block.shrink_to_fit();
    advise_huge_pages(block);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_survive_growing_and_trimming() {
        for (capacity, rows) in [(0, 0), (0, 1), (3, 101), (1000, 7), (300_001, 400_001), (900_000, 300_001)]
        {
            let mut columns = Columns::with_capacity(capacity);
            for row in 0..rows {
                columns.reserve();
                let mut writer = columns.writer(row / 2);
                assert_eq!(writer.leaf(row as u16, row * 3), Some(()));
                writer.commit();
            }
            columns.trim();
            let ([starts, rights, parents], codes) = columns.slices();
            assert!(codes.iter().copied().eq((0..rows).map(|row| row as u16)));
            assert!(starts.iter().copied().eq((0..rows).map(|row| row * 3)));
            assert!(rights.iter().copied().eq(0..rows));
            assert!(parents.iter().copied().eq((0..rows).map(|row| row / 2)));
            assert!(columns.block.capacity() * 4 <= rows as usize * 15 + SPARE * 14);
        }
    }
}
