//! A value with its place in the document.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Deref, DerefMut};

use crate::document::node::Node;

/// A field's value with the line and column of its node, for checks that come after the conversion.
///
/// It takes whatever a field can, around the whole field or around each item. Around several nodes it has the place
/// of the first, and with none that of the node that lacks them. It compares, hashes and prints as its value.
///
/// ```
/// use twig_runtime::{FromNode, Spanned, from_xml};
///
/// #[derive(FromNode)]
/// struct Order { total: Spanned<f64> }
///
/// let order: Order = from_xml("<order>\n  <total>9.5</total></order>")?;
/// assert_eq!((*order.total, order.total.line(), order.total.column()), (9.5, 2, 3));
/// # Ok::<(), twig_runtime::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Spanned<T> {
    value: T,
    line: u64,
    column: u64,
}

impl<T> Spanned<T> {
    pub(super) fn new(value: T, node: Node<'_>) -> Self {
        let (line, column) = node.document.source.position(node.start());
        Spanned { value, line, column }
    }

    /// The line where the node starts, from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The column where the node starts, in characters from 1.
    pub fn column(&self) -> u64 {
        self.column
    }

    /// The value alone.
    pub fn into_inner(self) -> T {
        self.value
    }
}

impl<T> Deref for Spanned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Spanned<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<T: PartialEq> PartialEq for Spanned<T> {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

impl<T: Eq> Eq for Spanned<T> {}

impl<T: PartialOrd> PartialOrd for Spanned<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.value.partial_cmp(&other.value)
    }
}

impl<T: Ord> Ord for Spanned<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.value.cmp(&other.value)
    }
}

impl<T: Hash> Hash for Spanned<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.value.hash(state);
    }
}

impl<T: fmt::Display> fmt::Display for Spanned<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)
    }
}
