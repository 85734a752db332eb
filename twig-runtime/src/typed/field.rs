//! Choosing a conversion by a field's type.
//!
//! A blanket impl for `FromStr` types would overlap those for `Option`, `Vec` and `bool`. So generated
//! code calls methods on `&&&Type<T>`, and method resolution picks the impl with the most references
//! that applies to the field's concrete type.

use std::error::Error;
use std::fmt::Display;
use std::marker::PhantomData;
use std::str::FromStr;

use super::{ConversionError, FromNode};
use crate::document::label::Id;
use crate::document::node::Node;
use crate::document::sequence::{Ids, Nodes};
use crate::query::context::Context;
use crate::query::value::trim;

type Converted<T> = Result<T, Box<dyn Error + Send + Sync>>;
type Convert<'d, T> = fn(Node<'d>) -> Converted<T>;
type Filled<T> = Result<T, ConversionError>;

/// One returned variable of a row.
pub struct Cell<'d> {
    field: &'static str,
    nodes: Nodes<'d>,
    /// Where to report a missing value.
    owner: Id,
    context: Context<'d>,
}

impl<'d> Cell<'d> {
    /// For a `let` variable that hangs from `owner`.
    #[inline]
    pub fn sequence(context: Context<'d>, field: &'static str, owner: Id, ids: Ids) -> Self {
        Cell { field, nodes: context.nodes(ids), owner, context }
    }

    /// For a `for` variable.
    #[inline]
    pub fn node(context: Context<'d>, field: &'static str, id: Id) -> Self {
        Cell::sequence(context, field, id, Ids::new(&[id]))
    }

    #[inline]
    fn convert<T>(&self, node: Node<'d>, convert: Convert<'d, T>) -> Filled<T> {
        convert(node)
            .map_err(|cause| ConversionError::invalid(self.field, node, std::any::type_name::<T>(), cause))
    }

    #[inline]
    fn optional<T>(&self, convert: Convert<'d, T>) -> Filled<Option<T>> {
        match (self.nodes.get(0), self.nodes.get(1)) {
            (Some(first), Some(second)) => {
                Err(ConversionError::several(self.field, first, second, self.nodes.len()))
            }
            (first, _) => first.map(|node| self.convert(node, convert)).transpose(),
        }
    }

    #[inline]
    fn required<T>(&self, convert: Convert<'d, T>) -> Filled<T> {
        self.optional(convert)?
            .ok_or_else(|| ConversionError::missing(self.field, self.context.node(self.owner)))
    }

    #[inline]
    fn all<T>(&self, convert: Convert<'d, T>) -> Filled<Vec<T>> {
        self.nodes.iter().map(|node| self.convert(node, convert)).collect()
    }
}

/// Gives a closure its signature.
pub const fn converter<'d, const N: usize, T, F: Fn([Cell<'d>; N]) -> Filled<T>>(closure: F) -> F {
    closure
}

/// Stands for the type `T`.
pub struct Type<T>(PhantomData<T>);

impl<T> Type<T> {
    /// A type still to be inferred.
    pub const UNKNOWN: Self = Type(PhantomData);

    /// Never run: naming it where the field's value goes tells rustc what `T` is.
    pub fn infer(&self) -> T {
        unreachable!("generated code only names this under `if false`")
    }
}

/// How many nodes a field of type `F` takes, and the type `T` that each becomes.
pub type Shape<'d, T, F> = (Type<T>, fn(&Cell<'d>, Convert<'d, T>) -> Filled<F>);

/// `Option<Vec<T>>` and `Nodes`.
pub trait SpecialShape<'d, T, F> {
    /// The field's shape.
    fn twig_shape(&self) -> Shape<'d, T, F>;
}

impl<'d, T> SpecialShape<'d, T, Option<Vec<T>>> for &&Type<Option<Vec<T>>> {
    #[inline]
    fn twig_shape(&self) -> Shape<'d, T, Option<Vec<T>>> {
        (Type::UNKNOWN, |cell, convert| Ok(Some(cell.all(convert)?).filter(|all| !all.is_empty())))
    }
}

impl<'d> SpecialShape<'d, Node<'d>, Nodes<'d>> for &&Type<Nodes<'d>> {
    #[inline]
    fn twig_shape(&self) -> Shape<'d, Node<'d>, Nodes<'d>> {
        (Type::UNKNOWN, |cell, _| Ok(cell.nodes.clone()))
    }
}

/// `Option<T>` and `Vec<T>`.
pub trait ContainerShape<'d, T, F> {
    /// The field's shape.
    fn twig_shape(&self) -> Shape<'d, T, F>;
}

impl<'d, T> ContainerShape<'d, T, Option<T>> for &Type<Option<T>> {
    #[inline]
    fn twig_shape(&self) -> Shape<'d, T, Option<T>> {
        (Type::UNKNOWN, Cell::optional)
    }
}

impl<'d, T> ContainerShape<'d, T, Vec<T>> for &Type<Vec<T>> {
    #[inline]
    fn twig_shape(&self) -> Shape<'d, T, Vec<T>> {
        (Type::UNKNOWN, Cell::all)
    }
}

/// Any other type takes exactly one node.
pub trait PlainShape<'d, T> {
    /// The field's shape.
    #[inline]
    fn twig_shape(&self) -> Shape<'d, T, T> {
        (Type::UNKNOWN, Cell::required)
    }
}

impl<T> PlainShape<'_, T> for Type<T> {}

/// A type with [`FromNode`].
pub trait ByFromNode<'d, T: FromNode<'d>> {
    /// The conversion of one node.
    #[inline]
    fn twig_convert(&self) -> Convert<'d, T> {
        T::from_node
    }
}

impl<'d, T: FromNode<'d>> ByFromNode<'d, T> for &&&Type<T> {}

/// A type with `FromStr`, whose error can be shown.
pub trait ByFromStr<T: FromStr<Err: Display>> {
    /// The conversion of one node.
    #[inline]
    fn twig_convert<'d>(&self) -> Convert<'d, T> {
        |node| trim(&node.text()).parse().map_err(|cause: T::Err| cause.to_string().into())
    }
}

impl<T: FromStr<Err: Display>> ByFromStr<T> for &&Type<T> {}

/// A type with any other `FromStr`.
pub trait BySilentFromStr<T: FromStr> {
    /// The conversion of one node.
    #[inline]
    fn twig_convert<'d>(&self) -> Convert<'d, T> {
        |node| trim(&node.text()).parse().map_err(|_| "its `FromStr` refused the text".into())
    }
}

impl<T: FromStr> BySilentFromStr<T> for &Type<T> {}

/// Every other type, for the sake of [`FromNode`]'s error message.
pub trait Unconvertible<T> {
    /// Does not compile.
    fn twig_convert<'d>(&self) -> Convert<'d, T>
    where
        T: FromNode<'d>,
    {
        T::from_node
    }
}

impl<T> Unconvertible<T> for Type<T> {}
