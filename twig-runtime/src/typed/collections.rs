//! The shapes of fields that take any number of nodes: lists, sets, arrays and maps. Each node converts as it
//! is found, so no list of nodes is kept.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, btree_map, hash_map};
use std::hash::{BuildHasher, Hash};
use std::marker::PhantomData;

use super::convert::Convert;
use super::error::ConversionError;
use super::field::{Filled, Shape};
use super::mode::Mode;
use crate::document::node::Node;
use crate::query::PathDescription;

/// What a field makes of all its items.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot hold a list",
    note = "use `Vec`, an array, `HashSet` or `BTreeSet`"
)]
pub trait Collection: Sized {
    /// The type of each.
    type Item;

    /// The error is the number of items that it takes.
    fn of(items: Vec<Self::Item>) -> Result<Self, usize>;
}

impl<T> Collection for Vec<T> {
    type Item = T;

    #[inline]
    fn of(items: Vec<T>) -> Result<Self, usize> {
        Ok(items)
    }
}

impl<T, const N: usize> Collection for [T; N] {
    type Item = T;

    fn of(items: Vec<T>) -> Result<Self, usize> {
        items.try_into().map_err(|_| N)
    }
}

impl<T: Eq + Hash, S: BuildHasher + Default> Collection for HashSet<T, S> {
    type Item = T;

    fn of(items: Vec<T>) -> Result<Self, usize> {
        Ok(items.into_iter().collect())
    }
}

impl<T: Ord> Collection for BTreeSet<T> {
    type Item = T;

    fn of(items: Vec<T>) -> Result<Self, usize> {
        Ok(items.into_iter().collect())
    }
}

#[inline]
pub(super) fn collected<F: Collection>(
    items: Vec<F::Item>,
    wanted: &PathDescription,
    owner: Node<'_>,
) -> Filled<F> {
    let found = items.len();
    F::of(items).map_err(|length| ConversionError::wrong_length(wanted, owner, found, length))
}

/// The nodes of a field that were refused.
#[derive(Default)]
struct Refused {
    error: Option<ConversionError>,
    count: usize,
}

impl Refused {
    /// Whether no further node matters.
    #[inline]
    fn is_done<M: Mode>(&self) -> bool {
        self.error.as_ref().is_some_and(|error| !M::GOES_ON || error.is_full())
    }

    /// For the node that follows so many good ones.
    #[cold]
    fn add(&mut self, error: ConversionError, taken: usize) {
        ConversionError::join(&mut self.error, error.within("", Some(taken + self.count)));
        self.count += 1;
    }

    #[inline]
    fn finish(self, wanted: &PathDescription) -> Filled<()> {
        self.error.map_or(Ok(()), |error| Err(error.within(wanted.field, None)))
    }
}

/// A `Vec<T>`, or another collection `F` of `T`.
pub struct All<T, F> {
    items: Vec<T>,
    refused: Refused,
    collection: PhantomData<F>,
}

impl<T, F> Default for All<T, F> {
    #[inline]
    fn default() -> Self {
        All { items: Vec::new(), refused: Refused::default(), collection: PhantomData }
    }
}

impl<'d, C: Convert<'d>, F: Collection<Item = C::Item>> Shape<'d, C> for All<C::Item, F> {
    type Value = F;

    #[inline]
    fn add<M: Mode>(&mut self, node: Node<'d>, convert: &C) {
        if !self.refused.is_done::<M>() {
            match convert.convert::<M>(node) {
                Ok(item) => self.items.push(item),
                Err(cause) => self.refused.add(C::refused(node, cause), self.items.len()),
            }
        }
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.items.is_empty() && self.refused.error.is_none()
    }

    #[inline]
    fn finish<M: Mode>(self, _: &C, wanted: &PathDescription, owner: Node<'d>) -> Filled<F> {
        self.refused.finish(wanted)?;
        collected(self.items, wanted, owner)
    }
}

/// An `Option` of a collection, which is `None` rather than empty.
#[derive(Default)]
pub struct UnlessEmpty<S>(pub S);

impl<'d, C: Convert<'d>, S: Shape<'d, C>> Shape<'d, C> for UnlessEmpty<S> {
    type Value = Option<S::Value>;

    #[inline]
    fn add<M: Mode>(&mut self, node: Node<'d>, convert: &C) {
        self.0.add::<M>(node, convert);
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    fn finish<M: Mode>(self, convert: &C, wanted: &PathDescription, owner: Node<'d>) -> Filled<Self::Value> {
        self.0.present::<M>(convert, wanted, owner)
    }
}

/// The type of a field that has a `key`.
#[diagnostic::on_unimplemented(message = "`key` needs a `HashMap` or a `BTreeMap`, and this is `{Self}`")]
#[allow(missing_docs)]
pub trait Map: Default {
    type Key;
    type Value;

    /// If the key is there already, it gives that one's value and `value`.
    fn add(&mut self, key: Self::Key, value: Self::Value) -> Option<(&mut Self::Value, Self::Value)>;
}

macro_rules! map {
    ($module:ident $($header:tt)*) => {
        $($header)* {
            type Key = K;
            type Value = V;

            #[inline]
            fn add(&mut self, key: K, value: V) -> Option<(&mut V, V)> {
                match self.entry(key) {
                    $module::Entry::Occupied(earlier) => Some((earlier.into_mut(), value)),
                    $module::Entry::Vacant(place) => (place.insert(value), None).1,
                }
            }
        }
    };
}

map!(hash_map impl<K: Eq + Hash, V, S: BuildHasher + Default> Map for HashMap<K, V, S>);
map!(btree_map impl<K: Ord, V> Map for BTreeMap<K, V>);

/// Adds the values of a repeated key to the earlier ones.
pub type Merge<V> = Option<fn(&mut V, V)>;

/// A map. Each node converts to a key and a value.
pub struct Entries<F: Map, K> {
    map: F,
    taken: usize,
    refused: Refused,
    merge: Merge<F::Value>,
    /// Gives a node's key as it is written.
    written_key: K,
}

impl<F: Map, K> Entries<F, K> {
    /// With no entry yet.
    #[inline]
    pub fn new(merge: Merge<F::Value>, written_key: K) -> Self {
        Entries { map: F::default(), taken: 0, refused: Refused::default(), merge, written_key }
    }
}

impl<'d, C, F, K> Shape<'d, C> for Entries<F, K>
where
    C: Convert<'d, Item = (F::Key, F::Value)>,
    F: Map,
    K: Convert<'d, Item = (String,)>,
{
    type Value = F;

    #[inline]
    fn add<M: Mode>(&mut self, node: Node<'d>, convert: &C) {
        if self.refused.is_done::<M>() {
            return;
        }
        match (convert.convert::<M>(node).map(|(key, value)| self.map.add(key, value)), self.merge) {
            (Ok(None), _) => self.taken += 1,
            (Ok(Some((earlier, value))), Some(merge)) => {
                merge(earlier, value);
                self.taken += 1;
            }
            (Ok(Some(_)), None) => {
                let (key,) = self.written_key.convert::<M>(node).unwrap_or_default();
                self.refused.add(ConversionError::repeated_key(node, &key), self.taken);
            }
            (Err(cause), _) => self.refused.add(C::refused(node, cause), self.taken),
        }
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.taken == 0 && self.refused.error.is_none()
    }

    #[inline]
    fn finish<M: Mode>(self, _: &C, wanted: &PathDescription, _: Node<'d>) -> Filled<F> {
        self.refused.finish(wanted).map(|()| self.map)
    }
}
