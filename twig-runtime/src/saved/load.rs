//! From a file to a document.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use memmap2::{Mmap, MmapMut};

use super::layout::{HEADER, Header, Sections};
use super::tables::{self, Tables};
use super::{damaged, refusal, sweep};
use crate::document::Document;
use crate::document::index::{Names, NodeKind, Rows, Tree};
use crate::document::source::{Source, Text};
use crate::error::Error;

/// A file up to this size is copied, which takes little time and frees the document from it.
pub(super) const COPIED: u64 = 4 << 20;

pub(super) fn load(path: &Path) -> Result<Document<'static>, Error> {
    let (header, file) = read(path)?;
    let sections = Sections::of(&file, &header);
    let tables = tables::decode(sections.tables);
    let (checksum, in_range) =
        sweep::verify(&sections, tables.as_ref().map_or(0, |tables| tables.names.count()));
    if checksum != header.checksum {
        return Err(damaged("its checksum does not match"));
    }
    let inconsistent = || damaged("its parts contradict each other");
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

/// The header is checked first, so that no foreign file is mapped.
fn read(path: &Path) -> Result<(Header, Arc<Mmap>), Error> {
    if !path.metadata()?.is_file() {
        return Err(refusal("this is not a regular file, as a saved index must be"));
    }
    let mut file = File::open(path)?;
    let (size, mut start) = (file.metadata()?.len(), Vec::with_capacity(HEADER));
    (&file).take(HEADER as u64).read_to_end(&mut start)?;
    let header = Header::read(&start, size)?;
    let bytes = if size <= COPIED {
        let mut copy = MmapMut::map_anon(size as usize)?;
        start.as_slice().chain(&mut file).read_exact(&mut copy)?;
        copy.make_read_only()?
    } else {
        #[expect(unsafe_code, reason = "copying a large file takes longer than parsing its XML")]
        // SAFETY: `save` never changes a file in place, and `Document::load` forbids it to its callers.
        unsafe {
            Mmap::map(&file)?
        }
    };
    if bytes.len() as u64 != size {
        return Err(damaged("it changed while it was read"));
    }
    Ok((header, Arc::new(bytes)))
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
        && tree.wide().iter().all(|&(_, name)| name < names.count())
        && tree.codes().len() > 1
        && [0, 1].map(|node| names.kind(tree.name(node))) == [NodeKind::Document, NodeKind::Element]
}
