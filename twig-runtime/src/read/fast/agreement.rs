//! The property that the tests and the fuzzer hold the fast path to.

use super::kernel::Portable;
use super::{scan, scan_with};
use crate::document::index::{Names, Tree};
use crate::read::{ParseOptions, general};

/// Panics unless both kernels decline `bytes`, or both give the general reader's index.
/// Tells whether they took it.
pub fn assert_readers_agree(bytes: &[u8], max_depth: usize) -> bool {
    let options = ParseOptions::new().max_depth(max_depth);
    let shown = || String::from_utf8_lossy(bytes);
    let (native, portable) = (scan(bytes, options.limits), scan_with(Portable, bytes, options.limits));
    assert_eq!(native.is_some(), portable.is_some(), "the kernels disagree on {:?}", shown());
    let Some((native, portable)) = native.zip(portable) else { return false };
    let expected = general::read(bytes.into(), &options, &mut options.budget(bytes.len()))
        .unwrap_or_else(|error| panic!("the fast path missed \"{error}\" in {:?}", shown()));
    assert!(expected.source.text().as_bytes() == bytes, "{:?} needs expanding", shown());
    for (names, tree) in [native, portable] {
        assert!(same_names(&names, &expected.names), "the names differ for {:?}", shown());
        assert!(same_nodes(&tree, &expected.tree), "the nodes differ for {:?}", shown());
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
