//! A sequence of one type.

use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::sync::Arc;

/// Items in order. One alone needs no allocation.
pub struct Seq<T>(ManuallyDrop<Storage<T>>);

impl<T> Seq<T> {
    #[inline]
    fn new(storage: Storage<T>) -> Self {
        Seq(ManuallyDrop::new(storage))
    }
}

/// By hand, to be out of line.
impl<T> Drop for Seq<T> {
    #[inline(never)]
    fn drop(&mut self) {
        *self.0 = Storage::Owned(Vec::new());
    }
}

#[derive(Clone)]
enum Storage<T> {
    Owned(Vec<T>),
    One(T),
    Shared(Arc<Vec<T>>),
}

impl<T: Clone> Seq<T> {
    /// Of one item.
    #[inline]
    pub fn one(item: T) -> Self {
        Seq::new(Storage::One(item))
    }

    /// The first item.
    #[inline(never)]
    pub fn into_first(self) -> Option<T> {
        self.first().cloned()
    }

    /// How many items there are.
    #[inline(never)]
    pub fn total(self) -> i128 {
        self.len() as i128
    }

    /// Adds an item.
    #[inline(never)]
    pub fn push(&mut self, item: T) {
        match &mut *self.0 {
            Storage::Owned(items) if items.is_empty() => *self.0 = Storage::One(item),
            Storage::Owned(items) => items.push(item),
            Storage::One(first) => {
                let mut items = Vec::with_capacity(8);
                items.extend([first.clone(), item]);
                *self.0 = Storage::Owned(items);
            }
            Storage::Shared(items) => Arc::make_mut(items).push(item),
        }
    }

    /// The same items, in a form that is cheap to copy.
    #[must_use]
    #[inline(never)]
    pub fn shared(mut self) -> Self {
        match &mut *self.0 {
            Storage::Owned(items) if !items.is_empty() => {
                Seq::new(Storage::Shared(std::mem::take(items).into()))
            }
            _ => self,
        }
    }

    /// The items in the opposite order.
    #[must_use]
    #[inline(never)]
    pub fn reversed(mut self) -> Self {
        self.as_mut_slice().reverse();
        self
    }

    pub(super) fn as_mut_slice(&mut self) -> &mut [T] {
        match &mut *self.0 {
            Storage::Owned(items) => items,
            Storage::One(item) => std::slice::from_mut(item),
            Storage::Shared(items) => &mut Arc::make_mut(items)[..],
        }
    }
}

impl<T: Clone + Ord> Seq<T> {
    pub(super) fn sort_distinct(&mut self) {
        if !self.is_sorted_by(|a, b| a < b) {
            let mut items = self.to_vec();
            items.sort_unstable();
            items.dedup();
            *self.0 = Storage::Owned(items);
        }
    }
}

impl<T: Clone> Clone for Seq<T> {
    #[inline(never)]
    fn clone(&self) -> Self {
        Seq(self.0.clone())
    }
}

impl<T> Default for Seq<T> {
    #[inline]
    fn default() -> Self {
        Seq::new(Storage::Owned(Vec::new()))
    }
}

impl<T> Deref for Seq<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match &*self.0 {
            Storage::Owned(items) => items,
            Storage::One(item) => std::slice::from_ref(item),
            Storage::Shared(items) => items,
        }
    }
}

impl<T, const N: usize> From<[T; N]> for Seq<T> {
    #[inline(never)]
    fn from(items: [T; N]) -> Self {
        Seq::new(Storage::Owned(items.into()))
    }
}

impl<T: Clone> FromIterator<T> for Seq<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut all = Seq::default();
        items.into_iter().for_each(|item| all.push(item));
        all
    }
}

/// The iterator of [`Seq`].
pub struct SeqIter<T> {
    items: Seq<T>,
    next: usize,
}

impl<T: Clone> Iterator for SeqIter<T> {
    type Item = T;

    #[inline(never)]
    fn next(&mut self) -> Option<T> {
        self.next += 1;
        self.items.get(self.next - 1).cloned()
    }
}

impl<T: Clone> IntoIterator for Seq<T> {
    type Item = T;
    type IntoIter = SeqIter<T>;

    #[inline]
    fn into_iter(self) -> SeqIter<T> {
        SeqIter { items: self, next: 0 }
    }
}
