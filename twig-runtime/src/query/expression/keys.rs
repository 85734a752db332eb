//! The keys of a join, and the table that finds items by all their keys at once.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::{Item, Key, Run, Seq};

/// Up to this many keys are searched one by one.
const FEW: usize = 8;
/// The most combinations that an item is filed under where it has several keys in each of two columns.
const WIDEST: usize = 64;

/// The distinct keys of a sequence.
#[derive(Clone, Default)]
pub struct Keys {
    all: Seq<Key>,
    hashed: Option<Arc<HashSet<Key>>>,
}

impl Keys {
    #[inline]
    pub(super) fn contains(&self, key: &Key) -> bool {
        self.hashed.as_ref().map_or_else(|| self.all.contains(key), |hashed| hashed.contains(key))
    }

    /// Whether the two have a key in common in each column.
    #[inline]
    pub(super) fn meet(run: &Run<'_>, own: &[Keys], wanted: &[Keys]) -> bool {
        own.iter().zip(wanted).all(|(own, wanted)| {
            let (fewer, more) = if own.all.len() <= wanted.all.len() { (own, wanted) } else { (wanted, own) };
            run.spend(fewer.all.len());
            fewer.all.iter().any(|key| more.contains(key))
        })
    }
}

/// Makes [`Keys`], item by item.
#[derive(Default)]
pub struct KeysOf {
    all: Seq<Key>,
    hashed: Option<HashSet<Key>>,
}

impl KeysOf {
    /// Takes an item.
    #[inline(never)]
    pub fn add(&mut self, _: &Run<'_>, item: impl Item) {
        let Some(key) = item.key() else { return };
        if self.all.len() == FEW && self.hashed.is_none() {
            self.hashed = Some(self.all.iter().copied().collect());
        }
        if self.hashed.as_mut().map_or_else(|| !self.all.contains(&key), |hashed| hashed.insert(key)) {
            self.all.push(key);
        }
    }

    /// The keys.
    #[inline(never)]
    pub fn finish(self, _: &Run<'_>) -> Keys {
        let all = if self.all.len() > 1 { self.all.shared() } else { self.all };
        Keys { all, hashed: self.hashed.map(Arc::new) }
    }
}

/// What the tests of a join say of an item, before the values that it is joined with are known.
pub enum Filing {
    /// It fails a test of its own.
    Out,
    /// It has these keys, in a column for each equality.
    Under(Seq<Keys>),
    /// After these columns came an error, which the query may never reach. So any further keys find it, and it is
    /// tested then.
    Unsure(Seq<Keys>),
}

/// The columns of an item so far.
pub struct Columns<'a, 'd>(&'a Run<'d>, Seq<Keys>);

impl Columns<'_, '_> {
    /// Whether the item goes on to the next column.
    pub fn add(&mut self, keys: Keys) -> bool {
        let goes_on = !self.0.has_failed() && !keys.all.is_empty();
        if goes_on {
            self.1.push(keys);
        }
        goes_on
    }
}

impl Filing {
    /// For tests that can fail, which `passes` runs in their order.
    pub fn attempt<'a, 'd>(run: &'a Run<'d>, passes: impl FnOnce(&mut Columns<'a, 'd>) -> bool) -> Filing {
        let mut columns = Columns(run, Seq::default());
        match run.attempt(|| passes(&mut columns)).ok() {
            Some(true) => Filing::Under(columns.1),
            Some(false) => Filing::Out,
            None => Filing::Unsure(columns.1),
        }
    }
}

/// The number of a combination of keys in the first columns. 0 is that of no column.
type Prefix = u32;

/// Numbers in buckets `B`, under each combination of their keys.
pub(super) struct KeyTable<B> {
    buckets: HashMap<(Prefix, Key), (Prefix, B)>,
    /// The numbers with too many combinations, under those of their first columns and with the other columns.
    wide: HashMap<Prefix, Vec<(u32, Vec<Keys>)>>,
    unsure: HashMap<Prefix, B>,
}

/// The numbers that have some wanted keys.
pub(super) struct Hits<'t, B> {
    pub buckets: Seq<&'t B>,
    /// Those whose further keys are not known.
    pub unsure: Seq<&'t B>,
    /// Those that are in no bucket, in any order.
    pub others: Vec<u32>,
}

impl<B> Default for KeyTable<B> {
    fn default() -> Self {
        KeyTable { buckets: HashMap::new(), wide: HashMap::new(), unsure: HashMap::new() }
    }
}

impl KeyTable<Seq<u32>> {
    /// Numbers must come in ascending order.
    pub fn file(&mut self, run: &Run<'_>, number: u32, filing: Filing) {
        match filing {
            Filing::Out => {}
            Filing::Unsure(columns) => self.file_below(run, (number, false), 0, &columns, 1),
            Filing::Under(columns) => self.file_below(run, (number, true), 0, &columns, 1),
        }
    }

    /// `item` is a number and whether it is sure. `ways` is the number of combinations in the columns before.
    fn file_below(
        &mut self,
        run: &Run<'_>,
        item: (u32, bool),
        prefix: Prefix,
        columns: &[Keys],
        ways: usize,
    ) {
        let (number, is_sure) = item;
        let fits =
            |(keys, _): &(&Keys, _)| ways == 1 || keys.all.len() <= 1 || ways * keys.all.len() <= WIDEST;
        let Some((Keys { all, .. }, rest)) = columns.split_first().filter(fits) else {
            return match is_sure {
                true => self.wide.entry(prefix).or_default().push((number, columns.to_vec())),
                false => self.unsure.entry(prefix).or_default().push(number),
            };
        };
        run.spend(all.len());
        for &key in all.iter() {
            let next = self.buckets.len() as Prefix + 1;
            let (longer, bucket) =
                self.buckets.entry((prefix, key)).or_insert_with(|| (next, Seq::default()));
            match *longer {
                _ if rest.is_empty() && is_sure => bucket.push(number),
                longer => self.file_below(run, item, longer, rest, ways * all.len()),
            }
        }
    }
}

impl<B> KeyTable<B> {
    pub fn map<C>(self, mut change: impl FnMut(B) -> C) -> KeyTable<C> {
        let buckets = self.buckets.into_iter().map(|(key, (prefix, bucket))| (key, (prefix, change(bucket))));
        let buckets = buckets.collect();
        let unsure = self.unsure.into_iter().map(|(prefix, bucket)| (prefix, change(bucket))).collect();
        KeyTable { buckets, wide: self.wide, unsure }
    }

    /// Those that have a wanted key in each column, or may have.
    #[inline]
    pub fn find(&self, run: &Run<'_>, wanted: &[Keys]) -> Hits<'_, B> {
        let mut hits = Hits { buckets: Seq::default(), unsure: Seq::default(), others: Vec::new() };
        self.find_below(run, 0, wanted, &mut hits);
        hits
    }

    fn find_below<'t>(&'t self, run: &Run<'_>, prefix: Prefix, wanted: &[Keys], hits: &mut Hits<'t, B>) {
        self.unsure.get(&prefix).into_iter().for_each(|bucket| hits.unsure.push(bucket));
        let [Keys { all, .. }, rest @ ..] = wanted else { return };
        if let Some(wide) = self.wide.get(&prefix) {
            hits.others
                .extend(wide.iter().filter(|(_, own)| Keys::meet(run, own, wanted)).map(|wide| wide.0));
        }
        run.spend(all.len());
        for (longer, bucket) in all.iter().filter_map(|&key| self.buckets.get(&(prefix, key))) {
            if rest.is_empty() {
                hits.buckets.push(bucket)
            } else {
                self.find_below(run, *longer, rest, hits)
            }
        }
    }
}
