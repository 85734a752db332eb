//! Whether a file's index describes its text, which a checksum cannot tell: anyone can compute one.
//!
//! The readers index the text again, so that they alone say what a document is.

use crate::document::Document;
use crate::document::index::{Names, NodeKind};
use crate::read::{self, Limits, ParseOptions};

/// For a document that [`assemble`](super::load::assemble) gave.
pub(super) fn is_consistent(document: &Document<'_>) -> bool {
    let (text, root) = (document.source.text(), document.tree.starts()[1] as usize);
    // Without its prolog, as the DTD has been applied, and may have been one that the file lacks.
    let options = ParseOptions::new().max_depth(usize::MAX).max_expansion(0);
    text.len() <= Limits::MAX_SIZE
        && text.get(..=root).is_some_and(read::ends_at_root)
        && options.parse(&text[root..]).is_ok_and(|read| has_nodes_of(document, &read, root as u32))
        && document.source.is_alike_between_edits()
        && record_is_an_element(document)
}

/// `read` starts at the offset `root` of `document`. Their names have other numbers if that is a record.
fn has_nodes_of(document: &Document<'_>, read: &Document<'_>, root: u32) -> bool {
    let (tree, expected) = (&document.tree, &read.tree);
    let numbers = read.names.translate(&document.names, read.names.count(), None);
    let is_same = |node: u32| {
        let name = numbers[expected.name(node) as usize];
        // That number also stands for a name that the file lacks.
        name != Names::DOCUMENT
            && tree.name(node) == name
            && tree.starts()[node as usize] == expected.starts()[node as usize] + root
    };
    (tree.rights(), tree.parents()) == (expected.rights(), expected.parents())
        && tree.starts()[0] == 0
        && (1..tree.codes().len() as u32).all(is_same)
}

fn record_is_an_element(document: &Document<'_>) -> bool {
    let Some(span) = document.source.record_span() else { return true };
    document.tree.starts()[1..].binary_search(&span.start).is_ok() && {
        let record = document.subject();
        // A label counts from 1.
        record.kind() == NodeKind::Element && record.label().right == u64::from(span.end) + 1
    }
}
