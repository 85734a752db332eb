//! A field while it is being filled: its shape says how many nodes it takes.
//!
//! A debug build inlines none of this, which would multiply the stack that a recursive type takes.

use std::error::Error;
use std::marker::PhantomData;

use super::convert::{Convert, trimmed};
use super::error::{ConversionError, ConversionErrorKind};
use super::mode::{FirstFault, Mode};
use super::unknown::Reads;
use crate::document::index::{NameTest, XSI};
use crate::document::node::Node;
use crate::document::sequence::Nodes;
use crate::query::PathDescription;
use crate::query::value::{parse_boolean, trim};

/// A value, or why the XML does not give one.
pub type Filled<T> = Result<T, ConversionError>;

/// Takes the nodes of a field's path, in order, and makes the field's value of them.
pub trait Shape<'d, C: Convert<'d>>: Sized {
    /// The field's type.
    type Value;

    /// Takes the next node.
    fn add<M: Mode>(&mut self, node: Node<'d>, convert: &C);

    /// Whether it has taken no node.
    fn is_empty(&self) -> bool;

    /// The value. `owner` is where the path started.
    fn finish<M: Mode>(self, convert: &C, wanted: &PathDescription, owner: Node<'d>) -> Filled<Self::Value>;

    /// The value for nodes that are already gathered.
    #[inline]
    fn fill(
        mut self,
        nodes: &Nodes<'d>,
        convert: &C,
        wanted: &PathDescription,
        owner: Node<'d>,
    ) -> Filled<Self::Value> {
        nodes.each(|node| self.add::<FirstFault>(node, convert));
        self.finish::<FirstFault>(convert, wanted, owner)
    }

    /// As [`Shape::finish`], with `None` where a `default` applies.
    #[inline]
    fn present<M: Mode>(
        self,
        convert: &C,
        wanted: &PathDescription,
        owner: Node<'d>,
    ) -> Filled<Option<Self::Value>> {
        if self.is_empty() { Ok(None) } else { self.finish::<M>(convert, wanted, owner).map(Some) }
    }

    /// The same, with `None` where `required` fails.
    #[inline]
    fn given<M: Mode>(
        self,
        convert: &C,
        wanted: &PathDescription,
        owner: Node<'d>,
    ) -> Filled<Option<Self::Value>> {
        self.present::<M>(convert, wanted, owner)
    }
}

/// A shape with the conversion of its nodes.
pub struct Field<S, C, M = FirstFault>(pub S, pub C, pub PhantomData<M>);

#[allow(missing_docs, reason = "each is the shape's method")]
impl<'d, S: Shape<'d, C>, C: Convert<'d>, M: Mode> Field<S, C, M> {
    #[inline]
    pub fn add(&mut self, node: Node<'d>) {
        self.0.add::<M>(node, &self.1);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn finish(self, wanted: &PathDescription, owner: Node<'d>) -> Filled<S::Value> {
        self.0.finish::<M>(&self.1, wanted, owner)
    }

    #[inline]
    pub fn present(self, wanted: &PathDescription, owner: Node<'d>) -> Filled<Option<S::Value>> {
        self.0.present::<M>(&self.1, wanted, owner)
    }

    #[inline]
    pub fn required(self, wanted: &PathDescription, owner: Node<'d>) -> Filled<S::Value> {
        self.0.given::<M>(&self.1, wanted, owner)?.ok_or_else(|| ConversionError::missing(wanted, owner))
    }

    #[inline]
    pub fn reads(&self) -> Reads {
        C::READS
    }
}

/// A field that remembers its first node, for a `Spanned` or an error about its whole value.
pub struct Placed<'d, F>(pub F, pub Option<Node<'d>>);

impl<'d, S: Shape<'d, C>, C: Convert<'d>, M: Mode> Placed<'d, Field<S, C, M>> {
    /// Takes the next node.
    #[inline]
    pub fn add(&mut self, node: Node<'d>) {
        self.1.get_or_insert(node);
        self.0.add(node);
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

    /// Keeps the elements whose `xsi:type` is one of `types`.
    pub fn of_type(self, types: &[NameTest], owner: Node<'_>) -> Self {
        let mut kept = Found::default();
        let has_type = |node: Node<'_>| {
            let written = xsi(node, "type")?.text();
            let (prefix, local) = trim(&written).split_once(':').unwrap_or(("", trim(&written)));
            let uri = node.lookup_namespace(prefix).or(prefix.is_empty().then_some(""));
            let is_in = |uris: &[&str]| uri.is_some_and(|uri| uris.contains(&uri));
            Some(types.iter().any(|test| test.local == Some(local) && test.namespace.is_none_or(is_in)))
        };
        self.each(owner, |node| {
            if has_type(node) == Some(true) {
                kept.add(node)
            }
        });
        kept
    }

    /// Gives the nodes to the variant's field.
    #[inline]
    pub fn each<'d>(self, owner: Node<'d>, add: impl FnMut(Node<'d>)) {
        self.first.into_iter().chain(self.others).map(|place| owner.at_place(place)).for_each(add);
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
    fn add<M: Mode>(&mut self, node: Node<'d>, _: &C) {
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
    fn finish<M: Mode>(self, convert: &C, wanted: &PathDescription, owner: Node<'d>) -> Filled<C::Item> {
        let node = self.node(wanted, owner)?.ok_or_else(|| ConversionError::missing(wanted, owner))?;
        convert.convert::<M>(node).map_err(|cause| C::refused(node, cause).within(wanted.field, None))
    }

    #[inline]
    fn present<M: Mode>(
        self,
        convert: &C,
        wanted: &PathDescription,
        owner: Node<'d>,
    ) -> Filled<Option<C::Item>> {
        let Some(node) = self.node(wanted, owner)? else { return Ok(None) };
        if !C::TAKES_NIL && is_nil(node) {
            return Ok(None);
        }
        match convert.convert::<M>(node) {
            Ok(value) => Ok(Some(value)),
            Err(cause) if is_blank(node, &*cause) => Ok(None),
            Err(cause) => Err(C::refused(node, cause).within(wanted.field, None)),
        }
    }

    #[inline]
    fn given<M: Mode>(
        self,
        convert: &C,
        wanted: &PathDescription,
        owner: Node<'d>,
    ) -> Filled<Option<C::Item>> {
        match self.node(wanted, owner)? {
            Some(nil) if is_nil(nil) => {
                Err(ConversionError::lacks(nil, "a value is required, and not nil")
                    .within(wanted.field, None))
            }
            node => node.map(|_| self.finish::<M>(convert, wanted, owner)).transpose(),
        }
    }
}

/// An element's attribute `xsi:local`.
pub(super) fn xsi<'d>(node: Node<'d>, local: &str) -> Option<Node<'d>> {
    node.attributes().find(|at| at.local_name() == local && at.namespace() == Some(XSI))
}

#[inline]
pub(super) fn is_nil(node: Node<'_>) -> bool {
    fn says_so(node: Node<'_>) -> bool {
        xsi(node, "nil").is_some_and(|nil| parse_boolean(&nil.text()) == Some(true))
    }
    !node.is_leaf() && says_so(node)
}

/// Whether `node` was refused for being blank, going by its first fault. One in an attribute is not that.
#[cold]
pub(super) fn is_blank(node: Node<'_>, cause: &(dyn Error + 'static)) -> bool {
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
    fn add<M: Mode>(&mut self, node: Node<'d>, convert: &C) {
        self.0.add::<M>(node, convert);
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.0.first == 0
    }

    #[inline]
    fn finish<M: Mode>(self, convert: &C, wanted: &PathDescription, owner: Node<'d>) -> Filled<Self::Value> {
        self.0.present::<M>(convert, wanted, owner)
    }
}

/// `Nodes`.
#[derive(Default)]
pub struct Sequence<'d>(Vec<Node<'d>>);

impl<'d, C: Convert<'d>> Shape<'d, C> for Sequence<'d> {
    type Value = Nodes<'d>;

    #[inline]
    fn add<M: Mode>(&mut self, node: Node<'d>, _: &C) {
        self.0.push(node);
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    fn finish<M: Mode>(self, _: &C, _: &PathDescription, owner: Node<'d>) -> Filled<Nodes<'d>> {
        Ok(Nodes::gather(owner.document, &self.0))
    }

    #[inline]
    fn fill(self, nodes: &Nodes<'d>, _: &C, _: &PathDescription, _: Node<'d>) -> Filled<Nodes<'d>> {
        Ok(nodes.clone())
    }
}
