//! A field while it is being filled: its shape says how many nodes it takes.
//!
//! A debug build inlines none of this, which would multiply the stack that a recursive type takes.

use std::error::Error;

use super::convert::{Convert, refused, trimmed};
use super::error::{ConversionError, ConversionErrorKind};
use crate::document::index::XSI;
use crate::document::node::Node;
use crate::document::sequence::Nodes;
use crate::query::PathDescription;
use crate::query::value::parse_boolean;

/// A value, or why the XML does not give one.
pub type Filled<T> = Result<T, ConversionError>;

/// Takes the nodes of a field's path, in order, and makes the field's value of them.
pub trait Shape<'d, C: Convert<'d>> {
    /// The field's type.
    type Value;

    /// Takes the next node.
    fn add(&mut self, node: Node<'d>, convert: &C);

    /// Whether it has taken no node.
    fn is_empty(&self) -> bool;

    /// The value. `owner` is where the path started.
    fn finish(self, convert: &C, wanted: &PathDescription, owner: Node<'d>) -> Filled<Self::Value>;

    /// The value for nodes that are already gathered.
    #[inline]
    fn fill(
        mut self,
        nodes: &Nodes<'d>,
        convert: &C,
        wanted: &PathDescription,
        owner: Node<'d>,
    ) -> Filled<Self::Value>
    where
        Self: Sized,
    {
        nodes.each(|node| self.add(node, convert));
        self.finish(convert, wanted, owner)
    }

    /// As [`Shape::finish`], with `None` where a `default` applies.
    #[inline]
    fn present(self, convert: &C, wanted: &PathDescription, owner: Node<'d>) -> Filled<Option<Self::Value>>
    where
        Self: Sized,
    {
        if self.is_empty() { Ok(None) } else { self.finish(convert, wanted, owner).map(Some) }
    }
}

/// A shape with the conversion of its nodes.
pub struct Field<S, C>(pub S, pub C);

#[allow(missing_docs, reason = "each is the shape's method")]
impl<'d, S: Shape<'d, C>, C: Convert<'d>> Field<S, C> {
    #[inline]
    pub fn add(&mut self, node: Node<'d>) {
        self.0.add(node, &self.1);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn finish(self, wanted: &PathDescription, owner: Node<'d>) -> Filled<S::Value> {
        self.0.finish(&self.1, wanted, owner)
    }

    #[inline]
    pub fn present(self, wanted: &PathDescription, owner: Node<'d>) -> Filled<Option<S::Value>> {
        self.0.present(&self.1, wanted, owner)
    }
}

/// The nodes of a variant's path, until it is known which variant fits.
#[derive(Default)]
pub struct Found {
    first: Option<u32>,
    others: Vec<u32>,
}

#[allow(missing_docs, reason = "as for a field")]
impl Found {
    #[inline]
    pub fn add(&mut self, node: Node<'_>) {
        match self.first {
            None => self.first = Some(node.place()),
            Some(_) => self.others.push(node.place()),
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.first.is_none()
    }

    /// Gives the nodes to the variant's field.
    #[inline]
    pub fn fill<'d, S: Shape<'d, C>, C: Convert<'d>>(
        self,
        mut field: Field<S, C>,
        owner: Node<'d>,
    ) -> Field<S, C> {
        for place in self.first.into_iter().chain(self.others) {
            field.add(owner.at_place(place));
        }
        field
    }
}

/// Exactly one node.
#[derive(Clone, Copy, Default)]
pub struct One {
    /// The places of the first two nodes, each plus 1; 0 for none.
    first: u32,
    second: u32,
}

impl One {
    #[inline]
    fn node<'d>(self, wanted: &PathDescription, owner: Node<'d>) -> Filled<Option<Node<'d>>> {
        match (self.first.checked_sub(1), self.second.checked_sub(1)) {
            (_, Some(second)) => Err(ConversionError::several(wanted, owner, owner.at_place(second))),
            (first, None) => Ok(first.map(|first| owner.at_place(first))),
        }
    }
}

impl<'d, C: Convert<'d>> Shape<'d, C> for One {
    type Value = C::Item;

    #[inline]
    fn add(&mut self, node: Node<'d>, _: &C) {
        if self.first == 0 {
            self.first = node.place() + 1;
        } else if self.second == 0 {
            self.second = node.place() + 1;
        }
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.first == 0
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn finish(self, convert: &C, wanted: &PathDescription, owner: Node<'d>) -> Filled<C::Item> {
        let node = self.node(wanted, owner)?.ok_or_else(|| ConversionError::missing(wanted, owner))?;
        convert.convert(node).map_err(|cause| refused::<C::Item>(node, cause).within(wanted.field, None))
    }

    #[inline]
    fn present(self, convert: &C, wanted: &PathDescription, owner: Node<'d>) -> Filled<Option<C::Item>> {
        let Some(node) = self.node(wanted, owner)? else { return Ok(None) };
        if !C::TAKES_NIL && !node.is_leaf() && is_nil(node) {
            return Ok(None);
        }
        match convert.convert(node) {
            Ok(value) => Ok(Some(value)),
            Err(cause) if is_blank(node, &*cause) => Ok(None),
            Err(cause) => Err(refused::<C::Item>(node, cause).within(wanted.field, None)),
        }
    }
}

fn is_nil(node: Node<'_>) -> bool {
    let nil = node.attributes().find(|at| at.local_name() == "nil" && at.namespace() == Some(XSI));
    nil.is_some_and(|nil| parse_boolean(&nil.text()) == Some(true))
}

/// Whether `node` was refused for being blank. A fault in one of its attributes is not that.
#[cold]
fn is_blank(node: Node<'_>, cause: &(dyn Error + 'static)) -> bool {
    let is_about_the_text = |inner: &ConversionError| {
        inner.refuses_text_of(node)
            || (inner.kind() != ConversionErrorKind::TooDeep && node.attributes().next().is_none())
    };
    node.children().next().is_none()
        && trimmed(node).is_empty()
        && cause.downcast_ref().is_none_or(is_about_the_text)
}

/// At most one node: `Option<T>`.
#[derive(Default)]
pub struct Optional(One);

impl<'d, C: Convert<'d>> Shape<'d, C> for Optional {
    type Value = Option<C::Item>;

    #[inline]
    fn add(&mut self, node: Node<'d>, convert: &C) {
        self.0.add(node, convert);
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.0.first == 0
    }

    #[inline]
    fn finish(self, convert: &C, wanted: &PathDescription, owner: Node<'d>) -> Filled<Self::Value> {
        self.0.present(convert, wanted, owner)
    }
}

/// Any number of nodes: `Vec<T>`. Each converts as it is found, so no list of nodes is kept.
pub struct All<T> {
    items: Vec<T>,
    /// The first failure, which follows `items`.
    failure: Option<ConversionError>,
}

impl<T> Default for All<T> {
    #[inline]
    fn default() -> Self {
        All { items: Vec::new(), failure: None }
    }
}

impl<'d, C: Convert<'d>> Shape<'d, C> for All<C::Item> {
    type Value = Vec<C::Item>;

    #[inline]
    fn add(&mut self, node: Node<'d>, convert: &C) {
        if self.failure.is_none() {
            match convert.convert(node) {
                Ok(item) => self.items.push(item),
                Err(cause) => self.failure = Some(refused::<C::Item>(node, cause)),
            }
        }
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.items.is_empty() && self.failure.is_none()
    }

    #[inline]
    fn finish(self, _: &C, wanted: &PathDescription, _: Node<'d>) -> Filled<Self::Value> {
        match self.failure {
            None => Ok(self.items),
            Some(failure) => Err(failure.within(wanted.field, Some(self.items.len()))),
        }
    }
}

/// `Option<Vec<T>>`, which is `None` rather than empty.
pub struct OptionalAll<T>(pub(super) All<T>);

impl<'d, C: Convert<'d>> Shape<'d, C> for OptionalAll<C::Item> {
    type Value = Option<Vec<C::Item>>;

    #[inline]
    fn add(&mut self, node: Node<'d>, convert: &C) {
        self.0.add(node, convert);
    }

    #[inline]
    fn is_empty(&self) -> bool {
        Shape::<C>::is_empty(&self.0)
    }

    #[inline]
    fn finish(self, convert: &C, wanted: &PathDescription, owner: Node<'d>) -> Filled<Self::Value> {
        self.0.present(convert, wanted, owner)
    }
}

/// `Nodes`.
#[derive(Default)]
pub struct Sequence<'d>(Vec<Node<'d>>);

impl<'d, C: Convert<'d>> Shape<'d, C> for Sequence<'d> {
    type Value = Nodes<'d>;

    #[inline]
    fn add(&mut self, node: Node<'d>, _: &C) {
        self.0.push(node);
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    fn finish(self, _: &C, _: &PathDescription, owner: Node<'d>) -> Filled<Nodes<'d>> {
        Ok(Nodes::gather(owner.document, &self.0))
    }

    #[inline]
    fn fill(self, nodes: &Nodes<'d>, _: &C, _: &PathDescription, _: Node<'d>) -> Filled<Nodes<'d>> {
        Ok(nodes.clone())
    }
}
