//! Choosing a field's shape and conversion by its type.
//!
//! A blanket impl for `FromStr` types would overlap those for `Option`, `Vec` and `bool`. So generated
//! code calls methods on `&&&Type<T>`, and method resolution picks the impl with the most references
//! that applies to the field's concrete type.
#![allow(missing_docs, reason = "the traits of each group share one method")]

use std::collections::{BTreeSet, HashSet};
use std::fmt::Display;
use std::marker::PhantomData;
use std::rc::Rc;
use std::str::FromStr;
use std::sync::Arc;

use super::FromNode;
use super::collections::{All, Merge, UnlessEmpty};
use super::convert::{Boxed, Convert, NO_REASON, Parsed, SilentlyParsed, Text, Trimmed, Whole, With, with};
use super::error::Cause;
use super::field::{Filled, One, Optional, Sequence};
use super::mode::FirstFault;
use super::spanned::Spanned;
use super::values::{FromText, FromWord, Reader};
use super::wrap::{Bare, InArc, InOption, InRc, InResult, InSpanned};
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

    /// As a field whose items are of a type to be inferred.
    #[inline]
    pub fn twig_with_item<I>(&self) -> Type<(T, I)> {
        Type::UNKNOWN
    }

    /// As a field with this conversion.
    #[inline]
    pub fn twig_with<'d, C: Convert<'d>>(&self, _: &C) -> Type<(T, C::Item)> {
        Type::UNKNOWN
    }

    /// Tells rustc the type of a `default`.
    #[inline(always)]
    pub fn twig_is(&self, value: T) -> T {
        value
    }
}

/// A field's type `F`, and the type `T` that each of its nodes becomes.
impl<F, T> Type<(F, T)> {
    /// Never run: naming it where the field's value goes tells rustc what `F` is.
    pub fn infer(&self) -> F {
        unreachable!("generated code only names this under `if false`")
    }
}

// `twig_unwrap`: the wrapper that a type is, if any, and the type inside it. A type that only has a wrapper's
// name is none, and nor is the very type that a `with` function gives.

pub trait Converted<F> {
    #[inline]
    fn twig_unwrap(&self) -> (Bare, Type<F>) {
        (Bare, Type::UNKNOWN)
    }
}

impl<F> Converted<F> for &&Type<(F, F)> {}

pub trait Wrapper<W, T> {
    fn twig_unwrap(&self) -> (W, Type<T>);
}

macro_rules! wrappers {
    ($($type:ty => $wrapper:ident),*) => {$(
        impl<T, I> Wrapper<$wrapper, T> for &Type<($type, I)> {
            #[inline]
            fn twig_unwrap(&self) -> ($wrapper, Type<T>) {
                ($wrapper, Type::UNKNOWN)
            }
        }

        impl<T> ExactWrapper<$wrapper> for &Type<($type, T)> {
            #[inline]
            fn twig_wrap(&self) -> $wrapper {
                $wrapper
            }
        }
    )*};
}

wrappers!(Spanned<T> => InSpanned, Filled<T> => InResult, Option<T> => InOption, Rc<T> => InRc, Arc<T> => InArc);

// `twig_wrap`: the wrapper that makes the first type of the second, if any.

pub trait ExactWrapper<W> {
    fn twig_wrap(&self) -> W;
}

pub trait NoWrapper<F> {
    #[inline]
    fn twig_wrap(&self) -> Bare {
        Bare
    }

    #[inline]
    fn twig_unwrap(&self) -> (Bare, Type<F>) {
        (Bare, Type::UNKNOWN)
    }
}

impl<F, I> NoWrapper<F> for Type<(F, I)> {}

/// Stands for the item of a field that has no `with`.
pub enum NoItem {}

// `twig_shape`: the shape of a field, and the type of its items.

pub trait SpecialShape<S, T> {
    fn twig_shape(&self) -> (S, Type<T>);
}

pub trait ContainerShape<S, T> {
    fn twig_shape(&self) -> (S, Type<T>);
}

macro_rules! shapes {
    ($($trait:ident[$($generic:tt)*] for [$($references:tt)*] $field:ty, $item:ty => $shape:ty;)*) => {$(
        impl<$($generic)*> $trait<$shape, $item> for $($references)* Type<($field, $item)> {
            #[inline]
            fn twig_shape(&self) -> ($shape, Type<$item>) {
                (Default::default(), Type::UNKNOWN)
            }
        }
    )*};
}

macro_rules! collections {
    ($([$($generic:tt)*] $field:ty;)*) => {$(
        shapes! {
            SpecialShape[$($generic)*] for [&&] Option<$field>, T => UnlessEmpty<All<T, $field>>;
            ContainerShape[$($generic)*] for [&] $field, T => All<T, $field>;
        }

        impl<$($generic)*> InferWhole for &Type<($field, $field)> {}
        impl<$($generic)*> InferWhole for &Type<(Option<$field>, $field)> {}
    )*};
}

/// A `with` function whose result is left to inference gives a whole set or array, but each item of a `Vec`.
pub trait InferWhole {
    fn twig_infer(&self) {}
}

pub trait InferNothing {
    fn twig_infer(&self) {}
}

impl<T> InferNothing for Type<T> {}

shapes! {
    SpecialShape['d] for [&&] Nodes<'d>, Node<'d> => Sequence<'d>;
    SpecialShape[T] for [&&] Option<Vec<T>>, T => UnlessEmpty<All<T, Vec<T>>>;
    ContainerShape[T] for [&] Option<T>, T => Optional;
    ContainerShape[T] for [&] Vec<T>, T => All<T, Vec<T>>;
}

collections! {
    [T, const N: usize] [T; N];
    [T, S] HashSet<T, S>;
    [T] BTreeSet<T>;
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

    ReadFromText<'d> twig_read for &&&&Type<T> where [FromText<'d>] => Reader<'d, T> = T::from_text;
    ReadFromStr<'d> twig_read for &&&Type<T> where [FromStr<Err: Display>] => Reader<'d, T> =
        |text| trim(&text).parse().map_err(|cause: T::Err| cause.to_string().into());
    ReadSilentFromStr<'d> twig_read for &&Type<T> where [FromStr] => Reader<'d, T> =
        |text| trim(&text).parse().map_err(|_| NO_REASON.into());
    ReadFromWord<'d> twig_read for &Type<T> where [FromWord] => Reader<'d, T> = |text| T::from_word(trim(&text));

    // `twig_merge`: what becomes of a repeated key of a map with such values.
    NoMerge<> twig_merge for Type<T> where [Sized] => Merge<T> = None;
    MergeLists<> twig_merge for &Type<Vec<T>> where [Sized] => Merge<Vec<T>> = Some(Vec::extend);
}

// `twig_or_trim`: a conversion, or for a string the one that trims it.

pub trait TrimAnyText<'d, T: Text<'d>> {
    #[inline]
    fn twig_or_trim<C>(&self, _: C) -> Trimmed<T> {
        Trimmed(PhantomData)
    }
}

impl<'d, T: Text<'d>> TrimAnyText<'d, T> for &Type<T> {}

pub trait TrimNothing {
    #[inline]
    fn twig_or_trim<C>(&self, convert: C) -> C {
        convert
    }
}

impl<T> TrimNothing for Type<T> {}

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
        with(|node| Trimmed(PhantomData).convert::<FirstFault>(node))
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
        ContainerShape as _, Converted as _, ExactWrapper as _, InferNothing as _, InferWhole as _,
        KeptCause as _, MergeLists as _, NoMerge as _, NoWrapper as _, PlainShape as _, ReadFromStr as _,
        ReadFromText as _, ReadFromWord as _, ReadSilentFromStr as _, ShownCause as _, SilentCause as _,
        SpecialShape as _, TrimAnyText as _, TrimFromNode as _, TrimFromStr as _, TrimNothing as _,
        TrimText as _, Unconvertible as _, Wrapper as _,
    };
    pub use crate::typed::nested::{
        LacksNamespaces as _, NoDoubt as _, StandsElsewhere as _, StandsHere as _,
    };
}
