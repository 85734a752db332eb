//! A hash table that numbers strings, made for short ones.
//!
//! A string's first [`HEAD`] bytes lie in its entry, so a name needs no allocation of its own. The first
//! probe hashes only sixteen bytes, without a loop; the others hash the whole string.

use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

use wide::u8x16;

use crate::steps::step;

/// How many bytes of a string its entry holds.
pub(crate) const HEAD: usize = 32;

/// Slots for each entry. A second probe is a mispredicted branch, so the table is kept sparse.
const SPARSITY: usize = 8;

const FREE: u32 = u32::MAX;

/// Random, so that a sender cannot choose names that collide.
static SEED: LazyLock<[u64; 4]> = LazyLock::new(|| {
    let random = RandomState::new();
    std::array::from_fn(|index| random.hash_one(index))
});

/// By a string's length, which bits of its first two words belong to it.
static MASKS: [[u64; HEAD + 1]; 2] = {
    let mut masks = [[u64::MAX; HEAD + 1]; 2];
    let mut len = 0;
    while len < 16 {
        let mask = (1_u128 << (8 * len)) - 1;
        (masks[0][len], masks[1][len]) = (mask as u64, (mask >> 64) as u64);
        len += 1;
    }
    masks
};

/// A tag above a length.
#[inline(always)]
fn shape(len: usize, tag: u32) -> u64 {
    u64::from(tag) << 32 | len as u64
}

#[inline(always)]
fn fold(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    product as u64 ^ (product >> 64) as u64
}

/// Up to eight of `bytes`, padded with zeros.
#[inline]
pub(crate) fn padded_word(bytes: &[u8]) -> u64 {
    let len = bytes.len();
    if let Some(&word) = bytes.first_chunk() {
        u64::from_le_bytes(word)
    } else if let (Some(&low), Some(&high)) = (bytes.first_chunk(), bytes.last_chunk()) {
        u64::from(u32::from_le_bytes(low)) | u64::from(u32::from_le_bytes(high)) << (8 * (len - 4))
    } else if len > 0 {
        [0, len / 2, len - 1].iter().fold(0, |word, &at| word | u64::from(bytes[at]) << (8 * at))
    } else {
        0
    }
}

#[inline]
fn padded_words(bytes: &[u8]) -> [u64; 2] {
    [padded_word(bytes), padded_word(bytes.get(8..).unwrap_or_default())]
}

/// As [`padded_words`] of `window[..len]`.
#[inline(always)]
fn masked_words(window: &[u8; HEAD], len: usize) -> [u64; 2] {
    let word = |index: usize| u64::from_le_bytes(window.as_chunks().0[index]) & MASKS[index][len];
    [word(0), word(1)]
}

/// A string that is known to be UTF-8.
struct Entry {
    /// The string, if it fits, and then any bytes.
    head: [u8; HEAD],
    shape: u64,
    /// Where the string is in [`Table::long`], if it does not fit.
    offset: u32,
    stamp: u32,
}

impl Entry {
    #[inline(always)]
    fn len(&self) -> usize {
        self.shape as u32 as usize
    }
}

/// What the first probe for a string finds.
pub(crate) enum Glance {
    Found(u32),
    /// The string is new, and belongs in this slot.
    Vacant(usize),
    Unsure,
}

/// Numbers pairs of a string and a tag, densely from 0.
pub(crate) struct Table {
    /// Entry numbers, or [`FREE`]. Empty, or a power of two long.
    slots: Vec<u32>,
    entries: Vec<Entry>,
    long: String,
    seed: [u64; 4],
    first_capacity: usize,
}

impl Table {
    /// Allocates nothing yet; the first string makes room for `capacity`, a power of two.
    #[inline]
    pub fn new(capacity: usize) -> Self {
        let (slots, entries, long) = Default::default();
        Table { slots, entries, long, seed: *SEED, first_capacity: capacity }
    }

    /// One that starts with an empty string for each of `tags`, which differ.
    #[inline(always)]
    pub fn with_empty_strings(capacity: usize, tags: [u32; 2]) -> Self {
        let mut table = Table::new(capacity);
        (table.slots, table.entries) = (vec![FREE; capacity * SPARSITY], Vec::with_capacity(capacity));
        for tag in tags {
            let slot = table.slot(b"", tag);
            table.slots[slot] = table.len();
            table.entries.push(Entry { head: [0; HEAD], shape: shape(0, tag), offset: 0, stamp: 0 });
        }
        table
    }

    #[inline(always)]
    pub fn len(&self) -> u32 {
        self.entries.len() as u32
    }

    #[inline]
    pub fn tag(&self, id: u32) -> u32 {
        step!();
        (self.entries[id as usize].shape >> 32) as u32
    }

    #[inline]
    #[expect(unsafe_code, reason = "a name is not validated again each time it is read")]
    pub fn text(&self, id: u32) -> &str {
        let entry = &self.entries[id as usize];
        match entry.head.get(..entry.len()) {
            // SAFETY: an entry is made only from a `str` or from ASCII, and this is all of it.
            Some(short) => unsafe { str::from_utf8_unchecked(short) },
            None => &self.long[entry.offset as usize..][..entry.len()],
        }
    }

    /// Replaces a number that the table keeps for its user, at first 0, and gives the old one.
    #[inline(always)]
    pub fn stamp(&mut self, id: u32, stamp: u32) -> u32 {
        std::mem::replace(&mut self.entries[id as usize].stamp, stamp)
    }

    pub fn find(&self, text: &[u8], tag: u32) -> Option<u32> {
        self.slots.get(self.slot(text, tag)).copied().filter(|&id| id != FREE)
    }

    /// As [`Table::find`], for the string `id` of `other`. Its entry spares the branches on its length.
    #[inline(always)]
    pub fn find_entry_of(&self, other: &Table, id: u32, tag: u32) -> Option<u32> {
        let entry = &other.entries[id as usize];
        if let len @ ..=16 = entry.len() {
            let same = |a: &_, b: &_| if masked_words(a, len) == masked_words(b, len) { len } else { 0 };
            match self.glance(&entry.head, len, tag, same) {
                Glance::Found(found) => return Some(found),
                Glance::Vacant(_) => return None,
                Glance::Unsure => {}
            }
        }
        self.find(other.text(id).as_bytes(), tag)
    }

    pub fn intern(&mut self, text: &str, tag: u32) -> u32 {
        if self.is_full() {
            self.grow();
        }
        let slot = self.slot(text.as_bytes(), tag);
        if self.slots[slot] == FREE {
            self.slots[slot] = self.len();
            let (shape, offset) = (shape(text.len(), tag), self.long.len() as u32);
            let mut entry = Entry { head: [0; HEAD], shape, offset, stamp: 0 };
            if let Some(short) = entry.head.get_mut(..text.len()) {
                short.copy_from_slice(text.as_bytes());
            } else {
                self.long.reserve(if offset == 0 { 256 } else { 0 });
                self.long.push_str(text);
            }
            self.entries.push(entry);
        }
        self.slots[slot]
    }

    /// Makes the first probe for `window[..len]`. `common_len` counts the first bytes that are equal.
    #[inline(always)]
    pub fn glance(
        &self,
        window: &[u8; HEAD],
        len: usize,
        tag: u32,
        common_len: impl Fn(&[u8; HEAD], &[u8; HEAD]) -> usize,
    ) -> Glance {
        let slot = self.first_slot(masked_words(window, len), shape(len, tag));
        let Some(&id) = self.slots.get(slot) else { return Glance::Unsure };
        match self.entries.get(id as usize) {
            Some(entry) if entry.shape == shape(len, tag) && common_len(window, &entry.head) >= len => {
                Glance::Found(id)
            }
            Some(_) => Glance::Unsure,
            None => Glance::Vacant(slot),
        }
    }

    /// Adds `window[..len]` where [`Table::glance`] said, if it is ASCII and there is room.
    #[inline(always)]
    pub fn try_insert(&mut self, slot: usize, window: &[u8; HEAD], len: usize, tag: u32) -> Option<u32> {
        let non_ascii = |half: usize| u8x16::new(window.as_chunks().0[half]).move_mask() as u32;
        if self.is_full() || len > (non_ascii(0) | non_ascii(1) << 16).trailing_zeros() as usize {
            return None;
        }
        let id = self.len();
        self.entries.push(Entry { head: *window, shape: shape(len, tag), offset: 0, stamp: 0 });
        self.slots[slot] = id;
        Some(id)
    }

    /// Forgets the strings from number `len` on.
    pub fn truncate(&mut self, len: u32) {
        // No search for an older string passes the slot of the newest, so it can simply be freed.
        for id in (len..self.len()).rev() {
            let slot = self.slot(self.text(id).as_bytes(), self.tag(id));
            self.slots[slot] = FREE;
            if let Some(long) = self.entries.pop().filter(|entry| entry.len() > HEAD) {
                self.long.truncate(long.offset as usize);
            }
        }
    }

    #[inline(always)]
    fn first_slot(&self, [a, b]: [u64; 2], shape: u64) -> usize {
        step!();
        fold(a ^ self.seed[0], b ^ self.seed[1] ^ shape) as usize & self.slots.len().wrapping_sub(1)
    }

    /// The slot that holds `text`, or else the free one where it belongs.
    #[inline(always)]
    fn slot(&self, text: &[u8], tag: u32) -> usize {
        let shape = shape(text.len(), tag);
        let words = padded_words(text);
        let first = self.first_slot(words, shape);
        let is_there = |entry: &Entry| match text.len() {
            // The words that were hashed are all of it, which saves a call of `memcmp`.
            len @ ..=16 => entry.shape == shape && masked_words(&entry.head, len) == words,
            _ => self.ends_search(first, text, shape),
        };
        if self.slots.get(first).and_then(|&id| self.entries.get(id as usize)).is_none_or(is_there) {
            first
        } else {
            self.later_slot(text, shape)
        }
    }

    #[inline(always)]
    fn ends_search(&self, slot: usize, text: &[u8], shape: u64) -> bool {
        step!();
        let id = self.slots.get(slot).copied().unwrap_or(FREE);
        let Some(entry) = self.entries.get(id as usize) else { return true };
        entry.shape == shape && self.text(id).as_bytes() == text
    }

    #[cold]
    fn later_slot(&self, text: &[u8], shape: u64) -> usize {
        step!(text.len());
        let mix = |state, [a, b]: [u64; 2]| fold(a ^ self.seed[2], b ^ state);
        let mut slot = text.chunks(16).map(padded_words).fold(mix(self.seed[3], [shape, 0]), mix) as usize;
        loop {
            slot = slot.wrapping_add(1) & (self.slots.len() - 1);
            if self.ends_search(slot, text, shape) {
                return slot;
            }
        }
    }

    #[inline(always)]
    fn is_full(&self) -> bool {
        self.entries.len() == self.entries.capacity() || self.entries.len() >= self.slots.len() / SPARSITY
    }

    #[cold]
    fn grow(&mut self) {
        let capacity = self.first_capacity.max(2 * self.entries.len());
        self.entries.reserve_exact(capacity - self.entries.len());
        self.slots = vec![FREE; capacity * SPARSITY];
        for id in 0..self.len() {
            let slot = self.slot(self.text(id).as_bytes(), self.tag(id));
            self.slots[slot] = id;
        }
    }
}
