//! Functions on whole sequences.

use std::ops::Range;

use crate::ConversionErrorKind::{Missing, Several};
use crate::document::label::Id;
use crate::query::expression::{Item, Key, Keys, Run, Seq, Text};
use crate::query::value::number;

/// `item = items`
#[inline(never)]
pub fn is_among(_: &Run<'_>, item: impl Item, items: &Keys) -> bool {
    item.key().is_some_and(|key| items.contains(&key))
}

/// The same for literals, which the compiler has sorted.
pub fn is_listed_text(_: &Run<'_>, text: Text<'_>, sorted: &[&str]) -> bool {
    sorted.binary_search(&&*text).is_ok()
}

pub fn is_listed_number(_: &Run<'_>, number: f64, sorted: &[f64]) -> bool {
    sorted.get(sorted.partition_point(|listed| *listed < number)) == Some(&number)
}

/// The key of an item in one of the alternatives of a join.
#[inline(never)]
pub fn tagged(_: &Run<'_>, item: impl Item, alternative: i128) -> Option<Key> {
    Some(item.key()?.tagged(alternative as u8))
}

/// `1 to count(items)`
pub fn positions<T>(_: &Run<'_>, items: Seq<T>) -> Seq<i128> {
    (1..=items.len() as i128).collect()
}

/// The indices that `substring()` and `subsequence()` take of `count`.
pub(super) fn window(start: f64, length: Option<f64>, count: usize) -> Range<usize> {
    let start = number::round(start, 0);
    let end = length.map_or(f64::INFINITY, |length| start + number::round(length, 0));
    let index = |position: f64| ((position - 1.0) as usize).min(count);
    if start < end { index(start)..index(end) } else { 0..0 }
}

#[inline(never)]
pub fn subsequence<T: Clone>(_: &Run<'_>, items: Seq<T>, start: f64, length: Option<f64>) -> Seq<T> {
    items[window(start, length, items.len())].iter().cloned().collect()
}

/// `items[position]`
#[inline(never)]
pub fn item_at<T: Clone>(_: &Run<'_>, items: Seq<T>, position: f64) -> Option<T> {
    items.get((position as usize).checked_sub(1)?).filter(|_| position.fract() == 0.0).cloned()
}

/// `intersect`, or with `keep` false `except`, of sequences in document order.
pub fn sift(run: &Run<'_>, left: Seq<Id>, right: Seq<Id>, keep: bool) -> Seq<Id> {
    let (read, searched) = if keep && right.len() < left.len() { (right, left) } else { (left, right) };
    run.spend(read.len());
    read.into_iter().filter(|node| searched.binary_search(node).is_ok() == keep).collect()
}

/// Fails unless there are from `least` to `most` items. `written` is their expression.
#[inline(never)]
pub fn counted<T: Clone + Placed>(
    run: &Run<'_>,
    items: Seq<T>,
    least: i128,
    most: i128,
    written: Text<'_>,
) -> Seq<T> {
    if (items.len() as i128) < least {
        run.fail(Missing, None, None, format!("there is no `{written}`"));
    } else if items.len() as i128 > most {
        let text = items[1].place().map(|node| run.text(node));
        run.fail(Several, items[1].place(), text.as_deref(), format!("there is more than one `{written}`"));
    }
    items
}

/// An item, which may be a node.
pub trait Placed {
    /// The node.
    fn place(&self) -> Option<Id> {
        None
    }
}

impl Placed for Id {
    fn place(&self) -> Option<Id> {
        Some(*self)
    }
}

impl<T: Item> Placed for T {}
impl Placed for crate::query::value::Parameter {}

/// What stands for an item that is missing, in a run that has failed.
pub fn placeholder<T: Default>(_: &Run<'_>) -> T {
    T::default()
}
