//! Tables (Section 2.5): rows sorted by a key column, which the partial joins read and produce.

use super::{Stream, Verdict};
use crate::document::label::{Bound, END, Id, Label};
use crate::document::sequence::Ids;

/// Nested pairs of nodes and sequences.
pub trait Row: Clone + Default + Send {
    /// The labels that it holds.
    fn weight(&self) -> usize;
}

impl Row for Id {
    #[inline(always)]
    fn weight(&self) -> usize {
        1
    }
}

impl Row for Ids {
    #[inline(always)]
    fn weight(&self) -> usize {
        1 + self.as_slice().len()
    }
}

impl<A: Row, B: Row> Row for (A, B) {
    #[inline(always)]
    fn weight(&self) -> usize {
        self.0.weight() + self.1.weight()
    }
}

/// The most labels that an operator keeps in rows of this width. A table can have far more rows than
/// its scope has nodes; beyond this they are computed again, which then costs no more than giving them.
#[inline]
pub(super) fn row_budget(scope: Label, width: usize) -> usize {
    ((scope.right - scope.left) as usize + 64).saturating_mul(width + 1)
}

/// Rows in lexicographic order, read key by key.
pub trait Table: Clone + Send {
    /// What it gives.
    type Row: Row;
    /// The labels in a row, for [`Probe::store`](super::Probe::store).
    const WIDTH: usize;
    /// Whether a key can have several rows, which makes this a repeating stream (Section 7).
    const REPEATS: bool;
    /// Whether rows have a secondary join column (Section 5.1).
    const SECONDARY: bool = false;

    /// As [`Stream::seek`], on the key column.
    fn seek(&mut self, bound: Bound) -> Label;

    /// The `first` or else the next row of the current key. Only a refusal of the first has a bound.
    fn row(&mut self, key: Label, first: bool) -> Verdict<Self::Row>;

    /// The secondary join column of the row just given, or else its key.
    #[inline(always)]
    fn secondary(&self, key: Label) -> Label {
        key
    }

    /// Lets it leave out the rows whose secondary join column is no child of `parent`, until it is told again.
    #[inline(always)]
    fn focus(&mut self, _parent: Option<Id>) {}

    /// Whether the key column may be recursive.
    fn nests(&self) -> bool;
}

#[derive(Clone)]
struct Column<S, M>(S, M);

/// A list as a table of one column.
#[inline]
pub fn column(stream: impl Stream) -> impl Table<Row = Id> {
    Column(stream, std::convert::identity)
}

/// The same, with the bits of `mark` set in each row.
#[inline]
pub(super) fn marked_column(stream: impl Stream, mark: Id) -> impl Table<Row = Id> {
    Column(stream, move |node| node | mark)
}

impl<S: Stream, M: Fn(Id) -> Id + Clone + Send> Table for Column<S, M> {
    type Row = Id;
    const WIDTH: usize = 1;
    const REPEATS: bool = false;

    #[inline(always)]
    fn seek(&mut self, bound: Bound) -> Label {
        self.0.seek(bound)
    }

    #[inline(always)]
    fn row(&mut self, key: Label, first: bool) -> Verdict<Id> {
        if !first {
            return Err(Bound::ANY);
        }
        self.0.verify(key).map(|()| self.1(key.left))
    }

    #[inline]
    fn nests(&self) -> bool {
        self.0.nests()
    }
}

/// Reads a table's rows across its keys.
#[derive(Clone)]
pub struct Rows<T> {
    table: T,
    key: Label,
    /// Whether `key` may have more rows.
    open: bool,
}

/// The rows of a table, lazily.
#[inline]
pub fn rows<T: Table>(table: T) -> Rows<T> {
    Rows { table, key: Label::NONE, open: false }
}

impl<T: Table> Iterator for Rows<T> {
    type Item = T::Row;

    #[inline]
    fn next(&mut self) -> Option<T::Row> {
        let mut skip = Bound::ANY;
        loop {
            let first = !(T::REPEATS && self.open);
            if first {
                let key = self.table.seek(skip.past(self.key.left));
                if key.left == END {
                    return None;
                }
                self.key = key;
            }
            let row = self.table.row(self.key, first);
            self.open = row.is_ok();
            match row {
                Ok(row) => return Some(row),
                Err(bound) => skip = if first { bound } else { Bound::ANY },
            }
        }
    }
}

struct OutOfLine<I>(I);

/// Keeps a large pipeline out of its caller's loop. The call costs little beside such a plan's work for
/// a row, and the two compile sooner apart.
#[inline]
pub fn out_of_line<I: Iterator + Send>(rows: I) -> impl Iterator<Item = I::Item> + Send {
    OutOfLine(rows)
}

impl<I: Iterator> Iterator for OutOfLine<I> {
    type Item = I::Item;

    #[inline(never)]
    fn next(&mut self) -> Option<I::Item> {
        self.0.next()
    }
}
