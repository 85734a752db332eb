//! The types that stand around a value and take the same nodes as it does, such as `Spanned<T>`.
#![allow(missing_docs, reason = "each wrapper is named after its type")]

use std::rc::Rc;
use std::sync::Arc;

use super::FromNode;
use super::convert::Convert;
use super::error::{Cause, ConversionError};
use super::field::{Filled, is_blank, is_nil};
use super::mode::Mode;
use super::spanned::Spanned;
use super::unknown::Reads;
use crate::document::node::Node;

/// Makes a wrapped value of a `T`, be that one item of a field or all of it.
pub trait Wrap<T> {
    type Value;
    const TAKES_NIL: bool = false;

    /// `node` is where the value is from.
    fn wrap(&self, value: Filled<T>, node: Node<'_>) -> Filled<Self::Value>;

    /// The same for a value or a word, which is or is not blank.
    #[inline]
    fn wrap_text(&self, value: Filled<T>, _: bool, node: Node<'_>) -> Filled<Self::Value> {
        self.wrap(value, node)
    }

    /// The value for a node that needs no conversion.
    #[inline]
    fn instead(&self, _: Node<'_>) -> Option<Self::Value> {
        None
    }
}

macro_rules! wrappers {
    ($($name:ident => $type:ty, |$value:ident, $node:pat_param| $wrap:expr;)*) => {$(
        pub struct $name;

        impl<T> Wrap<T> for $name {
            type Value = $type;

            #[inline]
            fn wrap(&self, $value: Filled<T>, $node: Node<'_>) -> Filled<$type> {
                $wrap
            }
        }
    )*};
}

wrappers! {
    Bare => T, |value, _| value;
    InRc => Rc<T>, |value, _| value.map(Rc::new);
    InArc => Arc<T>, |value, _| value.map(Arc::new);
    InSpanned => Spanned<T>, |value, node| value.map(|value| Spanned::new(value, node));
    InResult => Filled<T>, |value, node| match value {
        // A limit must end the whole conversion. In a batch of records, an error has no path yet.
        Err(error) if error.is_final() || node.document.source.is_batch() => {
            node.document.source.allows_looking_around();
            Err(error)
        }
        value => Ok(value),
    };
}

/// For the items of a `Vec<Option<T>>`.
pub struct InOption;

impl<T> Wrap<T> for InOption {
    type Value = Option<T>;
    const TAKES_NIL: bool = true;

    #[inline]
    fn wrap(&self, value: Filled<T>, node: Node<'_>) -> Filled<Option<T>> {
        value.map(Some).or_else(|error| if is_blank(node, &error) { Ok(None) } else { Err(error) })
    }

    fn wrap_text(&self, value: Filled<T>, is_blank: bool, _: Node<'_>) -> Filled<Option<T>> {
        if is_blank { Ok(value.ok()) } else { value.map(Some) }
    }

    #[inline]
    fn instead(&self, node: Node<'_>) -> Option<Option<T>> {
        is_nil(node).then_some(None)
    }
}

/// A conversion of nodes or values, with a wrapper around each result.
pub struct Wrapped<W, C>(pub W, pub C);

impl<'d, C: Convert<'d>, W: Wrap<C::Item>> Convert<'d> for Wrapped<W, C> {
    type Item = W::Value;
    const TAKES_NIL: bool = W::TAKES_NIL || C::TAKES_NIL;
    const READS: Reads = C::READS;

    #[inline]
    fn convert<M: Mode>(&self, node: Node<'d>) -> Result<W::Value, Cause> {
        if let Some(value) = self.0.instead(node).filter(|_| !C::TAKES_NIL) {
            return Ok(value);
        }
        Ok(self.0.wrap(self.1.convert::<M>(node).map_err(|cause| C::refused(node, cause)), node)?)
    }
}

// For `extract`, `twig_as!` and an alias, where no macro sees the wrapper.
macro_rules! from_node {
    ($($wrapper:ident: $type:ty),*) => {$(
        impl<'d, T: FromNode<'d>> FromNode<'d> for $type {
            const __TAKES_NIL: bool = T::__TAKES_NIL;
            const __IS_CONTAINED: bool = T::__IS_CONTAINED;
            const __READS: Reads = T::__READS;

            fn from_node(node: Node<'d>) -> Result<Self, Cause> {
                Self::__read::<super::mode::FirstFault>(node)
            }

            fn __read<M: Mode>(node: Node<'d>) -> Result<Self, Cause> {
                let value = T::__read::<M>(node).map_err(|cause| ConversionError::refused(node, std::any::type_name::<T>(), cause));
                Ok($wrapper.wrap(value, node)?)
            }
        }
    )*};
}

from_node!(InRc: Rc<T>, InArc: Arc<T>, InSpanned: Spanned<T>);
