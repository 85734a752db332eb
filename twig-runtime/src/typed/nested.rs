//! Warnings about a derived type that stands in another, outside a model.
//!
//! One macro cannot see the other's type. So each type implements what it knows of itself, and the outer one calls
//! a method that is deprecated if the inner one has that impl.
#![allow(missing_docs, reason = "each trait has one method")]

use super::select::Type;

/// A type that names an element, and has no `namespaces`.
pub trait NamesNoNamespace {}

/// A `strict` type with an `at` that ends in a name.
pub trait StandsSomewhere {}

/// The same, by the hash of that name.
pub trait StandsAt<const NAME: u64> {}

impl<T: NamesNoNamespace> NamesNoNamespace for Box<T> {}
impl<T: StandsSomewhere> StandsSomewhere for Box<T> {}
impl<T: StandsAt<NAME>, const NAME: u64> StandsAt<NAME> for Box<T> {}

pub trait LacksNamespaces {
    #[deprecated(
        note = "this field's type has no `namespaces`, so its names are in no namespace, unlike those here\n\
                         help: give it the same `#[twig(namespaces = ..)]`, or put both in a `#[twig_model]`"
    )]
    fn twig_namespaces(&self) {}
}

impl<T: NamesNoNamespace> LacksNamespaces for &Type<T> {}

/// The type `T`, at an element whose name has this hash.
pub struct Named<T, const NAME: u64>(std::marker::PhantomData<T>);

pub fn nested<const NAME: u64, T>(_: &Type<T>) -> Named<T, NAME> {
    Named(std::marker::PhantomData)
}

pub trait StandsHere {
    fn twig_at(&self) {}
}

impl<T: StandsAt<NAME>, const NAME: u64> StandsHere for &&Named<T, NAME> {}

pub trait StandsElsewhere {
    #[deprecated(note = "the `at` of this field's type names another element, so it is not checked here\n\
                         help: lengthen this field's path to that element, or put both types in a `#[twig_model]`")]
    fn twig_at(&self) {}
}

impl<T: StandsSomewhere, const NAME: u64> StandsElsewhere for &Named<T, NAME> {}

pub trait NoDoubt {
    fn twig_namespaces(&self) {}
    fn twig_at(&self) {}
}

impl<T> NoDoubt for Type<T> {}
impl<T, const NAME: u64> NoDoubt for Named<T, NAME> {}
