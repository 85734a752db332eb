//! Joins on values: a sequence that a loop searches again and again is read once, with its keys.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use super::keys::{Filing, KeyTable};
use super::{Keys, Run, Seq};
use crate::query::value::Comparison;

/// The items of a hash join.
#[derive(Default)]
pub struct HashTable<T> {
    items: Vec<T>,
    positions: KeyTable<Seq<u32>>,
}

impl<T: Clone> HashTable<T> {
    /// Adds an item.
    #[inline(never)]
    pub fn push(&mut self, run: &Run<'_>, item: T, filing: Filing) {
        self.positions.file(run, self.items.len() as u32, filing);
        self.items.push(item);
    }

    /// The items, in order, that have a wanted key in each column. Without keys, any item may.
    #[inline(never)]
    pub fn find(&self, run: &Run<'_>, wanted: Option<&[Keys]>) -> Matching<'_, T> {
        let (mut several, hits) = (BinaryHeap::new(), wanted.map(|wanted| self.positions.find(run, wanted)));
        let is_sure = hits.as_ref().is_some_and(|hits| hits.unsure.is_empty());
        let only = match hits {
            None => (0..self.items.len() as u32).collect(),
            Some(hits) if hits.others.is_empty() && is_sure && hits.buckets.len() <= 1 => {
                Cow::Borrowed(hits.buckets.first().map_or(&[][..], |&only| &only[..]))
            }
            Some(mut hits) => {
                let buckets = hits.buckets.iter().chain(hits.unsure.iter()).map(|&bucket| &bucket[..]);
                several.extend(buckets.filter_map(|bucket| Some(Reverse((*bucket.first()?, Rest(bucket))))));
                hits.others.sort_unstable();
                Cow::Owned(hits.others)
            }
        };
        Matching { items: &self.items, only, read: 0, several, last: None, is_sure }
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

/// One list of positions, and any others that are merged with it as they are read.
pub struct Matching<'a, T> {
    items: &'a [T],
    only: Cow<'a, [u32]>,
    read: usize,
    several: BinaryHeap<Reverse<(u32, Rest<'a>)>>,
    last: Option<u32>,
    is_sure: bool,
}

impl<T: Clone> Iterator for Matching<'_, T> {
    type Item = T;

    #[inline(never)]
    fn next(&mut self) -> Option<T> {
        loop {
            let at = match self.only.get(self.read) {
                Some(&at) if self.several.peek().is_none_or(|other| at < other.0.0) => (self.read += 1, at).1,
                _ => {
                    let Reverse((at, Rest(bucket))) = self.several.pop()?;
                    self.several.extend(bucket.get(1).map(|&next| Reverse((next, Rest(&bucket[1..])))));
                    at
                }
            };
            if self.last.replace(at) != Some(at) {
                return Some(self.items[at as usize].clone());
            }
        }
    }
}

impl<T: Clone> Matching<'_, T> {
    /// Whether all its items are known to pass the join's tests.
    pub fn is_sure(&self) -> bool {
        self.is_sure
    }

    /// How many there are.
    #[inline(never)]
    pub fn total(self) -> i128 {
        (if let Cow::Borrowed(only) = self.only { only.len() } else { self.count() }) as i128
    }
}

/// Items with the number that decides a `<` or a `>` for each.
#[derive(Default)]
pub struct Bounds<T> {
    items: Vec<T>,
    numbers: Vec<f64>,
    /// For counting.
    sorted: OnceLock<Vec<f64>>,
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
    pub fn find(&self, run: &Run<'_>, comparison: Comparison, other: Option<f64>) -> impl Iterator<Item = T> {
        let (count, other) = (self.total(comparison, other) as usize, other.unwrap_or(f64::NAN));
        run.spend(count.min(1) * self.numbers.len() / 8);
        let passing =
            self.numbers.iter().zip(&self.items).filter(move |(number, _)| comparison.of(*number, &other));
        passing.map(|(_, item)| item.clone()).take(count)
    }

    /// How many items [`Bounds::find`] gives.
    #[inline(never)]
    pub fn total(&self, comparison: Comparison, other: Option<f64>) -> i128 {
        let sorted = self.sorted.get_or_init(|| {
            let mut sorted = self.numbers.clone();
            sorted.sort_unstable_by(f64::total_cmp);
            sorted
        });
        let passes = |number: &f64| other.is_some_and(|other| comparison.of(number, &other));
        (match comparison {
            Comparison::Lt | Comparison::Le => sorted.partition_point(passes),
            _ => sorted.len() - sorted.partition_point(|number| !passes(number)),
        }) as i128
    }
}
