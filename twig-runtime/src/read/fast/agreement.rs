//! The property that the tests and the fuzzer hold the fast path to.

use crate::document::index::{Names, Tree};
use crate::read::{ParseOptions, general};

/// Panics unless both kernels decline `bytes`, or both give the general reader's document at its cost.
/// Tells whether they took it.
pub fn assert_readers_agree(bytes: &[u8], options: &ParseOptions) -> bool {
    let shown = || String::from_utf8_lossy(bytes);
    let [native, portable] = [true, false].map(|avx2| {
        let mut budget = options.budget(bytes.len());
        let document = super::read(bytes.into(), &options.clone().avx2(avx2), &mut budget, Some, |_, _| None);
        document.map(|document| (document, budget.total))
    });
    assert_eq!(native.is_some(), portable.is_some(), "the kernels disagree on {:?}", shown());
    let Some((native, portable)) = native.zip(portable) else { return false };
    let mut budget = options.budget(bytes.len());
    let expected = general::read(bytes.into(), options, &mut budget)
        .unwrap_or_else(|error| panic!("the fast path missed \"{error}\" in {:?}", shown()));
    for (found, spent) in [native, portable] {
        assert_eq!(found.source.text(), expected.source.text(), "{:?}", shown());
        assert_eq!((found.source.original(), spent), (expected.source.original(), budget.total));
        assert!(expected.source.slips.is_empty(), "{:?} needs repairs", shown());
        assert!(same_names(&found.names, &expected.names), "the names differ for {:?}", shown());
        assert!(same_nodes(&found.tree, &expected.tree), "the nodes differ for {:?}", shown());
    }
    true
}

fn same_names(a: &Names, b: &Names) -> bool {
    a.count() == b.count() && (0..a.count()).all(|id| a.get(id) == b.get(id) && a.find(b.get(id)) == Some(id))
}

fn same_nodes(a: &Tree, b: &Tree) -> bool {
    (a.starts(), a.rights(), a.parents()) == (b.starts(), b.rights(), b.parents())
        && (0..a.codes().len() as u32).all(|node| a.name(node) == b.name(node))
}
