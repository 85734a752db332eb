//! The text of deeply nested elements, decoded once for them all.
//!
//! Each element's string value holds those of the elements inside it, so decoding all of them one by one
//! reads the document once for each level.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::Document;
use super::index::NodeKind;
use super::markup::{Markup, element_value};
use super::node::Node;

/// An element with fewer levels inside it is always decoded on its own.
const DEEP: usize = 12;
/// How often deep elements may cover the document before it is decoded as a whole.
const PASSES: usize = 3;

#[derive(Default)]
pub(super) struct FlatText {
    /// The bytes that were read for deep elements.
    spent: AtomicUsize,
    whole: OnceLock<Box<Whole>>,
}

struct Whole {
    /// The string value of the root.
    text: String,
    /// Each element's part of it, by its number in the tree without text nodes.
    parts: Vec<Range<u32>>,
}

impl FlatText {
    pub fn element_value<'d>(&'d self, element: Node<'d>) -> Cow<'d, str> {
        if let Some(Whole { text, parts }) = self.whole.get().map(Box::as_ref) {
            let part = &parts[element.id_in(false) as usize];
            return Cow::Borrowed(&text[part.start as usize..part.end as usize]);
        }
        let (text, mut depth, mut deepest) = (element.document.source.text(), 0, 0);
        let (value, end) = element_value(text, element.start(), |markup, _| {
            depth = depth + usize::from(markup == Markup::StartTag) - usize::from(markup == Markup::EndTag);
            deepest = deepest.max(depth);
        });
        if deepest >= DEEP
            && self.spent.fetch_add(end - element.start(), Ordering::Relaxed) / PASSES > text.len()
        {
            self.whole.get_or_init(|| Whole::of(element.document).into());
        }
        value
    }
}

impl Whole {
    fn of(document: &Document<'_>) -> Self {
        let (tree, names) = (&document.tree, &document.names);
        let mut parts = vec![0..0; tree.codes().len()];
        let mut later =
            (2..parts.len()).filter(|&node| names.kind(tree.name(node as u32)) == NodeKind::Element);
        let mut open = 1;
        let (text, _) =
            element_value(document.source.text(), document.root().start(), |markup, len| match markup {
                Markup::StartTag => {
                    open = later.next().unwrap_or(open);
                    parts[open].start = len as u32;
                }
                Markup::EndTag => {
                    parts[open].end = len as u32;
                    open = tree.parents()[open] as usize;
                }
                Markup::EmptyTag => drop(later.next()),
                Markup::CData | Markup::Other => {}
            });
        parts[1].end = text.len() as u32;
        Whole { text: text.into_owned(), parts }
    }
}
