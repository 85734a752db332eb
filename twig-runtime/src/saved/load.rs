//! From a file's bytes to a document, with the checks that cost no more than the checksum.

use std::sync::Arc;

use memmap2::Mmap;

use super::layout::{HEADER, Header, Sections};
use super::tables::{self, Tables};
use super::{damaged, inconsistent, sweep};
use crate::document::Document;
use crate::document::index::{Names, NodeKind, Rows, Tree};
use crate::document::source::{Source, Text};
use crate::error::Error;

/// The texts are UTF-8 and every number is in range, but the index need not describe the text.
pub(super) fn assemble(header: &Header, file: Mmap) -> Result<Document<'static>, Error> {
    let file = Arc::new(file);
    let sections = Sections::of(&file, header);
    let tables = tables::decode(sections.tables);
    let (checksum, in_range) =
        sweep::verify(&sections, tables.as_ref().map_or(0, |tables| tables.names.count()));
    if checksum != header.checksum {
        return Err(damaged("its checksum does not match"));
    }
    let Tables { names, wide, provenance } = tables.filter(|_| in_range).ok_or_else(inconsistent)?;

    let text = file.len() - sections.text.len()..file.len();
    let written = text.start - sections.written.len()..text.start;
    #[expect(unsafe_code, reason = "the text is not validated a second time")]
    // SAFETY: `sweep::verify` has found both sections to be UTF-8.
    let [text, written] = [text, written].map(|range| unsafe { Text::mapped(file.clone(), range) });
    let source = Source::restore(text, written, provenance).ok_or_else(inconsistent)?;
    let tree = Tree::new(Rows::mapped(file.clone(), HEADER, sections.codes.len()), wide);
    if !is_well_named(&tree, &names) {
        return Err(inconsistent());
    }
    Ok(Document::new(source, names, tree))
}

/// Whether the wide names are complete, and the first two nodes the document and its root element.
fn is_well_named(tree: &Tree, names: &Names) -> bool {
    let is_complete = if names.count() > Tree::WIDE.into() {
        let nodes = (0..).zip(tree.codes()).filter_map(|(node, &code)| (code == Tree::WIDE).then_some(node));
        nodes.eq(tree.wide().iter().map(|&(node, _)| node))
    } else {
        tree.wide().is_empty()
    };
    is_complete
        && tree.wide().iter().all(|&(_, name)| (Tree::WIDE.into()..names.count()).contains(&name))
        && tree.codes().len() > 1
        && [0, 1].map(|node| names.kind(tree.name(node))) == [NodeKind::Document, NodeKind::Element]
}
