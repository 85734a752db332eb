//! Joins on values: a sequence that a loop searches again and again is read once, with its keys.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};
use std::sync::Arc;

use super::{Item, Key, Run, Seq};
use crate::query::value::Comparison;

/// Up to this many keys are searched one by one.
const FEW: usize = 8;

/// The distinct keys of a sequence.
#[derive(Clone, Default)]
pub struct Keys<'d> {
    all: Seq<Key<'d>>,
    hashed: Option<Arc<HashSet<Key<'d>>>>,
}

impl<'d> Keys<'d> {
    pub(super) fn as_slice(&self) -> &[Key<'d>] {
        &self.all
    }

    #[inline]
    pub(super) fn contains(&self, key: &Key<'d>) -> bool {
        self.hashed.as_ref().map_or_else(|| self.all.contains(key), |hashed| hashed.contains(key))
    }
}

/// Makes [`Keys`], item by item.
#[derive(Default)]
pub struct KeysOf<'d> {
    all: Seq<Key<'d>>,
    hashed: Option<HashSet<Key<'d>>>,
}

impl<'d> KeysOf<'d> {
    /// Takes an item.
    #[inline(never)]
    pub fn add(&mut self, _: &Run<'d>, item: impl Item<'d>) {
        item.key().into_iter().for_each(|key| self.insert(key));
    }

    fn insert(&mut self, key: Key<'d>) {
        if self.all.len() == FEW && self.hashed.is_none() {
            self.hashed = Some(self.all.iter().cloned().collect());
        }
        if self.hashed.as_mut().map_or_else(|| !self.all.contains(&key), |hashed| hashed.insert(key.clone()))
        {
            self.all.push(key);
        }
    }

    /// The keys.
    #[inline(never)]
    pub fn finish(self, _: &Run<'d>) -> Keys<'d> {
        Keys { all: self.all.shared(), hashed: self.hashed.map(Arc::new) }
    }
}

/// Items under their keys, in a column for each equality of a hash join.
#[derive(Default)]
pub struct HashTable<'d, T> {
    items: Vec<T>,
    columns: Vec<HashMap<Key<'d>, Seq<u32>>>,
}

impl<'d, T: Clone> HashTable<'d, T> {
    /// Adds an item, whose keys follow.
    #[inline(never)]
    pub fn push(&mut self, item: T) {
        self.items.push(item);
    }

    /// Files the last item under a key.
    #[inline(never)]
    pub fn file(&mut self, column: usize, key: Option<Key<'d>>) {
        let (Some(key), at) = (key, self.items.len() as u32 - 1) else { return };
        self.columns.resize_with(self.columns.len().max(column + 1), HashMap::new);
        let bucket = self.columns[column].entry(key).or_default();
        if bucket.last() != Some(&at) {
            bucket.push(at);
        }
    }

    /// The items, in order, that have a wanted key in the column where the fewest do.
    #[inline(never)]
    pub fn find<'a>(&'a self, run: &Run<'d>, wanted: &[Keys<'d>]) -> Matching<'a, T> {
        let buckets = |(column, keys): (usize, &Keys<'d>)| -> Seq<&'a [u32]> {
            run.spend(keys.all.len());
            keys.all.iter().filter_map(|key| Some(&self.columns.get(column)?.get(key)?[..])).collect()
        };
        let size = |buckets: &Seq<&[u32]>| buckets.iter().map(|bucket| bucket.len()).sum::<usize>();
        let (only, several) =
            match &wanted.iter().enumerate().map(buckets).min_by_key(size).unwrap_or_default()[..] {
                &[only] => (only, BinaryHeap::new()),
                several => {
                    (&[][..], several.iter().map(|&bucket| Reverse((bucket[0], Rest(bucket)))).collect())
                }
            };
        Matching { items: &self.items, only, several, last: None }
    }
}

/// What is left of a bucket. Its first position alone orders it.
struct Rest<'a>(&'a [u32]);

impl PartialEq for Rest<'_> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Rest<'_> {}

impl PartialOrd for Rest<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Rest<'_> {
    fn cmp(&self, _: &Self) -> std::cmp::Ordering {
        std::cmp::Ordering::Equal
    }
}

/// One bucket, or several that are merged as they are read.
pub struct Matching<'a, T> {
    items: &'a [T],
    only: &'a [u32],
    several: BinaryHeap<Reverse<(u32, Rest<'a>)>>,
    last: Option<u32>,
}

impl<T: Clone> Iterator for Matching<'_, T> {
    type Item = T;

    #[inline(never)]
    fn next(&mut self) -> Option<T> {
        if let [at, rest @ ..] = self.only {
            self.only = rest;
            return Some(self.items[*at as usize].clone());
        }
        loop {
            let Reverse((at, Rest(bucket))) = self.several.pop()?;
            self.several.extend(bucket.get(1).map(|&next| Reverse((next, Rest(&bucket[1..])))));
            if self.last.replace(at) != Some(at) {
                return Some(self.items[at as usize].clone());
            }
        }
    }
}

impl<T: Clone> Matching<'_, T> {
    /// How many there are.
    #[inline(never)]
    pub fn total(self) -> i128 {
        (if self.several.is_empty() { self.only.len() } else { self.count() }) as i128
    }
}

/// Items with the number that decides a `<` or a `>` for each.
#[derive(Default)]
pub struct Bounds<T> {
    items: Vec<T>,
    numbers: Vec<f64>,
    /// For counting.
    sorted: Vec<f64>,
}

impl<T: Clone> Bounds<T> {
    /// Adds an item.
    #[inline(never)]
    pub fn push(&mut self, item: T, number: Option<f64>) {
        if let Some(number) = number.filter(|number| !number.is_nan()) {
            self.items.push(item);
            self.numbers.push(number);
        }
    }

    /// The items, in order, whose number compares so with `other`.
    #[inline]
    pub fn find(
        &mut self,
        run: &Run<'_>,
        comparison: Comparison,
        other: Option<f64>,
    ) -> impl Iterator<Item = T> {
        let (count, other) = (self.total(comparison, other) as usize, other.unwrap_or(f64::NAN));
        run.spend(count.min(1) * self.numbers.len() / 8);
        let passing =
            self.numbers.iter().zip(&self.items).filter(move |(number, _)| comparison.of(*number, &other));
        passing.map(|(_, item)| item.clone()).take(count)
    }

    /// How many items [`Bounds::find`] gives.
    #[inline(never)]
    pub fn total(&mut self, comparison: Comparison, other: Option<f64>) -> i128 {
        if self.sorted.is_empty() {
            self.sorted.clone_from(&self.numbers);
            self.sorted.sort_unstable_by(f64::total_cmp);
        }
        let passes = |number: &f64| other.is_some_and(|other| comparison.of(number, &other));
        (match comparison {
            Comparison::Lt | Comparison::Le => self.sorted.partition_point(passes),
            _ => self.sorted.len() - self.sorted.partition_point(|number| !passes(number)),
        }) as i128
    }
}
