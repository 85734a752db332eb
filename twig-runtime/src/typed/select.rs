//! Choosing a field's shape and conversion by its type.
//!
//! A blanket impl for `FromStr` types would overlap those for `Option`, `Vec` and `bool`. So generated
//! code calls methods on `&&&Type<T>`, and method resolution picks the impl with the most references
//! that applies to the field's concrete type.
#![allow(missing_docs, reason = "the traits of each group share one method")]

use std::fmt::Display;
use std::marker::PhantomData;
use std::str::FromStr;

use super::FromNode;
use super::convert::{Boxed, Convert, NO_REASON, Parsed, SilentlyParsed, Text, Trimmed, Whole, With, with};
use super::error::Cause;
use super::field::{All, One, Optional, OptionalAll, Sequence};
use super::values::{FromText, Reader};
use crate::document::node::Node;
use crate::document::sequence::Nodes;
use crate::query::value::trim;

/// Stands for the type `T`.
pub struct Type<T>(PhantomData<T>);

impl<T> Type<T> {
    /// A type that may be still to be inferred.
    pub const UNKNOWN: Self = Type(PhantomData);

    #[inline]
    pub fn of(_: &T) -> Self {
        Type::UNKNOWN
    }
}

/// A field's type `F`, and the type `T` that each of its nodes becomes.
impl<F, T> Type<(F, T)> {
    #[inline]
    pub fn converted_by<'d>(_: &impl Convert<'d, Item = T>) -> Self {
        Type::UNKNOWN
    }

    /// Never run: naming it where the field's value goes tells rustc what `F` is.
    pub fn infer(&self) -> F {
        unreachable!("generated code only names this under `if false`")
    }
}

// `twig_shape`: the shape of a field, and the type of its items.

pub trait SpecialShape<S, T> {
    fn twig_shape(&self) -> (S, Type<T>);
}

pub trait ContainerShape<S, T> {
    fn twig_shape(&self) -> (S, Type<T>);
}

macro_rules! shapes {
    ($($trait:ident<$($generic:tt),*> for [$($references:tt)*] $field:ty, $item:ty => $shape:ty = $empty:expr;)*) => {$(
        impl<$($generic),*> $trait<$shape, $item> for $($references)* Type<($field, $item)> {
            #[inline]
            fn twig_shape(&self) -> ($shape, Type<$item>) {
                ($empty, Type::UNKNOWN)
            }
        }
    )*};
}

shapes! {
    SpecialShape<T> for [&&] Option<Vec<T>>, T => OptionalAll<T> = OptionalAll(All::default());
    SpecialShape<'d> for [&&] Nodes<'d>, Node<'d> => Sequence<'d> = Sequence::default();
    ContainerShape<T> for [&] Option<T>, T => Optional = Optional::default();
    ContainerShape<T> for [&] Vec<T>, T => All<T> = All::default();
}

#[diagnostic::on_unimplemented(
    message = "the `with` function gives `{T}`, which does not fit a field of type `{Self}`",
    note = "the field has the function's type, alone or in `Option` or `Vec`"
)]
pub trait Is<T> {}

impl<T> Is<T> for T {}

pub trait PlainShape<F, T> {
    #[inline]
    fn twig_shape(&self) -> (One, Type<F>)
    where
        F: Is<T>,
    {
        (One::default(), Type::UNKNOWN)
    }
}

impl<F, T> PlainShape<F, T> for Type<(F, T)> {}

// `twig_convert`: the conversion to an item. `twig_trim`: the same, for a field with `trim`.
// `twig_read`: the same, from a value.

macro_rules! conversions {
    ($($trait:ident<$($lifetime:lifetime)?> $method:ident for $type:ty where [$($bound:tt)*] => $convert:ty = $value:expr;)*) => {$(
        pub trait $trait<$($lifetime,)? T: $($bound)*> {
            #[inline]
            fn $method(&self) -> $convert {
                $value
            }
        }

        impl<$($lifetime,)? T: $($bound)*> $trait<$($lifetime,)? T> for $type {}
    )*};
}

conversions! {
    ByFromNode<'d> twig_convert for &&&&&Type<T> where [FromNode<'d>] => Whole<T> = Whole(PhantomData);
    ByFromStr<> twig_convert for &&&&Type<T> where [FromStr<Err: Display>] => Parsed<T> = Parsed(PhantomData);
    BySilentFromStr<> twig_convert for &&&Type<T> where [FromStr] => SilentlyParsed<T> = SilentlyParsed(PhantomData);
    BoxByFromNode<'d> twig_convert for &&Type<Box<T>> where [FromNode<'d>] => Boxed<Whole<T>> = Boxed(Whole(PhantomData));
    BoxByFromStr<> twig_convert for &Type<Box<T>> where [FromStr<Err: Display>] => Boxed<Parsed<T>> = Boxed(Parsed(PhantomData));

    TrimText<'d> twig_trim for &&&Type<T> where [Text<'d>] => Trimmed<T> = Trimmed(PhantomData);
    // Numbers and other `FromStr` types are trimmed anyway.
    TrimFromNode<'d> twig_trim for &&Type<T> where [FromNode<'d> + FromStr + Copy] => Whole<T> = Whole(PhantomData);
    TrimFromStr<> twig_trim for &Type<T> where [FromStr<Err: Display>] => Parsed<T> = Parsed(PhantomData);

    ReadFromText<'d> twig_read for &&&Type<T> where [FromText<'d>] => Reader<'d, T> = T::from_text;
    ReadFromStr<'d> twig_read for &&Type<T> where [FromStr<Err: Display>] => Reader<'d, T> =
        |text| trim(&text).parse().map_err(|cause: T::Err| cause.to_string().into());
    ReadSilentFromStr<'d> twig_read for &Type<T> where [FromStr] => Reader<'d, T> =
        |text| trim(&text).parse().map_err(|_| NO_REASON.into());
}

type Function<'d, T> = With<fn(Node<'d>) -> Result<T, Cause>>;

/// Every other type, for the sake of one clear error message.
pub trait Unconvertible<T> {
    fn twig_convert<'d>(&self) -> Function<'d, T>
    where
        T: FromNode<'d>,
    {
        with(T::from_node)
    }

    fn twig_read<'d>(&self) -> Reader<'d, T>
    where
        T: FromText<'d>,
    {
        T::from_text
    }

    fn twig_trim<'d>(&self) -> Function<'d, T>
    where
        T: Text<'d>,
    {
        with(|node| Trimmed(PhantomData).convert(node))
    }
}

impl<T> Unconvertible<T> for Type<T> {}

// `twig_cause`: the error of a `with` function, kept whole if it can be.

pub trait KeptCause<E: Into<Cause>> {
    fn twig_cause(&self, error: E) -> Cause {
        error.into()
    }
}

impl<E: Into<Cause>> KeptCause<E> for &&Type<E> {}

pub trait ShownCause<E: Display> {
    fn twig_cause(&self, error: E) -> Cause {
        error.to_string().into()
    }
}

impl<E: Display> ShownCause<E> for &Type<E> {}

pub trait SilentCause<E> {
    fn twig_cause(&self, _: E) -> Cause {
        NO_REASON.into()
    }
}

impl<E> SilentCause<E> for Type<E> {}

/// The traits without their names, which so cannot hide the user's.
pub mod selectors {
    pub use super::{
        BoxByFromNode as _, BoxByFromStr as _, ByFromNode as _, ByFromStr as _, BySilentFromStr as _,
        ContainerShape as _, KeptCause as _, PlainShape as _, ReadFromStr as _, ReadFromText as _,
        ReadSilentFromStr as _, ShownCause as _, SilentCause as _, SpecialShape as _, TrimFromNode as _,
        TrimFromStr as _, TrimText as _, Unconvertible as _,
    };
}
