//! Moving through a list, or through a column that stands in for one.

#![allow(unsafe_code)]

use wide::{CmpLt, i8x16, i16x8, i32x8};

use super::column::Column;
use super::list::{BLOCK, List, PADDING};
use crate::document::label::{Bound, Id, Label};

/// The labels that one compare covers.
const WINDOW: usize = 8;

/// Where a scan finds its labels.
#[derive(Clone, Copy)]
pub struct Source<'d> {
    list: &'d List,
    column: Option<Column<'d>>,
}

impl<'d> Source<'d> {
    #[inline]
    pub(crate) fn listed(list: &'d List) -> Self {
        Source { list, column: None }
    }

    #[inline]
    pub(crate) fn searched(column: Column<'d>) -> Self {
        Source { list: List::passed(), column: Some(column) }
    }

    /// The list, of which nothing is known if a column stands in for it.
    #[inline]
    pub fn list(self) -> &'d List {
        self.list
    }
}

/// A position in a source. It only moves forward, and stops on the first end label.
///
/// Over a column it holds [`List::passed`], so reading a real list takes no test of which it has.
#[derive(Clone)]
pub(crate) struct Cursor<'d> {
    source: Source<'d>,
    /// The cells from the current label's `left` on.
    at: *const Id,
    parent: usize,
    right: usize,
    /// In a column: the current node, and the last of the scope.
    node: Id,
    last: Id,
}

// SAFETY: `at` only ever reads from the list, which is shared and immutable.
unsafe impl Send for Cursor<'_> {}

impl<'d> Cursor<'d> {
    /// It may leave out the nodes that are not in `scope`.
    #[inline]
    pub fn new(source: Source<'d>, scope: Label) -> Self {
        let List { ref cells, len, right, .. } = *source.list;
        Cursor {
            source,
            at: cells.as_ptr(),
            parent: len + PADDING,
            right,
            node: scope.left,
            last: scope.right,
        }
    }

    #[inline]
    pub fn list(&self) -> &'d List {
        self.source.list
    }

    /// Whether some node from here on may contain another.
    #[inline]
    pub fn nests(&self) -> bool {
        self.source.column.map_or(self.list().nests(), |column| column.nests(self.node, self.last))
    }

    /// The node `AHEAD` places on, or the end.
    #[inline(always)]
    pub fn peek<const AHEAD: usize>(&self) -> Id {
        const { assert!(AHEAD < PADDING) };
        // SAFETY: `at` is at most on the first of `PADDING` end labels.
        unsafe { *self.at.add(AHEAD) }
    }

    /// Moves to the first label within `bound`, which [`Label::NONE`] must not be.
    #[inline(always)]
    pub fn seek(&mut self, bound: Bound) -> Label {
        debug_assert!(!Label::NONE.within(bound));
        // SAFETY: `at` is at most on the first end label, which every column has. An end label is
        // within every bound, so no step passes it.
        unsafe {
            let within = |at: *const Id| *at >= bound.left && *at.add(self.right) >= bound.right;
            // Most seeks stay or take one step, which a predicted branch finds sooner than a compare.
            if !within(self.at) {
                self.at = self.at.add(1);
                if !within(self.at) {
                    if let Some(column) = self.source.column {
                        self.at = self.at.sub(1);
                        let label =
                            column.seek(Bound { left: bound.left.max(self.node), ..bound }, self.last);
                        self.node = label.left;
                        return label;
                    }
                    self.at = leap(self.source.list, self.at, bound);
                }
            }
            Label { left: *self.at, right: *self.at.add(self.right), parent: *self.at.add(self.parent) }
        }
    }
}

/// The `left` cell of the first label within `bound`. It is out of line to keep each query's code small.
///
/// # Safety
/// `at` points into the `left` column of `list`, at most to its first end label.
#[inline(never)]
unsafe fn leap(list: &List, at: *const Id, bound: Bound) -> *const Id {
    // SAFETY: every column has `PADDING` end labels, so a window from `at` stays inside. They are
    // within every bound, so the result does not pass the first of them.
    unsafe {
        match window(&*at.cast(), &*at.add(list.right).cast(), bound) {
            0 => gallop(list, at, bound),
            within => at.add(within.trailing_zeros() as usize),
        }
    }
}

/// The `left` cell of the first label within `bound`, given that none is in the window `at`.
#[inline(never)]
fn gallop(list: &List, at: *const Id, bound: Bound) -> *const Id {
    let from = (at.addr() - list.cells.as_ptr().addr()) / size_of::<Id>() + WINDOW;
    let fences = list.fences();
    let short = |&[left, right]: &[Id; 2]| left < bound.left || right < bound.right;
    let (mut block, mut step) = (from / BLOCK, 1);
    while fences.get(block + step - 1).is_some_and(short) {
        block += step;
        step *= 2;
    }
    block += fences[block..(block + step - 1).min(fences.len())].partition_point(short);
    let mut at = from.max(block * BLOCK);
    while let (Some(left), Some(right)) =
        (list.cells[at..].first_chunk(), list.cells[list.right + at..].first_chunk())
    {
        match window(left, right, bound) {
            0 => at += WINDOW,
            within => return list.cells.as_ptr().wrapping_add(at + within.trailing_zeros() as usize),
        }
    }
    list.cells.as_ptr().wrapping_add(list.len)
}

/// A bit for each label that is within `bound`, twice.
#[inline(always)]
fn window(left: &[Id; WINDOW], right: &[Id; WINDOW], bound: Bound) -> u32 {
    let short = i32x8::new(*left).cmp_lt(i32x8::splat(bound.left))
        | i32x8::new(*right).cmp_lt(i32x8::splat(bound.right));
    let short = i16x8::from_i32x8_saturate(short);
    i8x16::from_i16x16_saturate(bytemuck::cast([short, short])).move_mask() as u32 ^ 0xFFFF
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::document::Document;
    use crate::document::index::Matches;

    #[test]
    fn a_seek_finds_what_a_linear_search_does() {
        let mut rng = fastrand::Rng::with_seed(2);
        for round in 0..300 {
            let (mut xml, mut depth) = (String::from("<r>"), 0);
            for _ in 0..round * 3 {
                let open = depth == 0 || (depth <= round % 7 && rng.bool());
                (xml, depth) = if open { (xml + "<a>", depth + 1) } else { (xml + "</a>", depth - 1) };
            }
            let document = Document::parse(xml + &"</a>".repeat(depth) + "</r>").unwrap();
            let (tree, count) = (&document.tree, document.tree.codes().len() as Id);
            let list = List::new(tree, &(2..count as u32).collect::<Vec<_>>(), Default::default());
            let column = Column::new(tree, &Matches::One(3));
            assert_eq!(column.nests(0, count - 1), list.nests());
            let source = if round % 2 == 0 { Source::listed(&list) } else { Source::searched(column) };
            let (mut cursor, mut from) = (Cursor::new(source, Label::of(tree, 0)), 2);
            while from < count {
                let mut jump = || from + rng.i32(0..1 << (round % 9));
                let bound = Bound { left: jump(), right: jump() };
                let expected =
                    (from..count).map(|node| Label::of(tree, node)).find(|label| label.within(bound));
                from = expected.map_or(count, |label| label.left);
                assert_eq!(cursor.seek(bound), expected.unwrap_or(Label::END));
                from += 1;
                cursor.seek(Bound::from(from));
            }
            assert_eq!(cursor.seek(Bound::END), Label::END);
        }
    }
}
