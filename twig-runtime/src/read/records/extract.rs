//! Makes a document of each record in a parsed batch, by copying its text and its part of the index.

use std::ops::Range;
use std::sync::Arc;
use std::{iter, vec};

use super::tags;
use crate::document::Document;
use crate::document::index::{Builder, NameId, Names, NodeKind, Tree};
use crate::document::source::{Excerpt, Frame, Places, Source, Whole};

pub(super) struct Extractor {
    whole: Arc<Whole>,
    names: Arc<Names>,
    tree: Tree,
    spans: vec::IntoIter<Range<usize>>,
    /// The first node that is in no record so far.
    next: usize,
    ancestors: Option<Ancestors>,
}

/// What surrounds the records of one parent.
struct Ancestors {
    parent: u32,
    frame: Arc<Frame>,
    start_tags: String,
    end_tags: String,
    /// Their elements and attributes, with offsets in `start_tags`.
    nodes: Vec<Step>,
}

impl Ancestors {
    fn of(parent: u32, whole: &Arc<Whole>, names: &Names, tree: &Tree) -> Self {
        let text = whole.source.text();
        let upwards = iter::successors(Some(parent), |&node| Some(tree.parents()[node as usize]));
        let path: Vec<u32> = upwards.take_while(|&node| node != 0).collect();
        // Room for ordinary tags, as this is done for each parent.
        let (mut start_tags, mut nodes) = (String::with_capacity(128), Vec::with_capacity(16));
        let mut places = Vec::with_capacity(path.len());
        for &element in path.iter().rev() {
            let start = |node: u32| tree.starts()[node as usize] as usize;
            let (here, there) = (start_tags.len(), start(element));
            let is_attribute = |&node: &u32| names.kind(tree.name(node)) == NodeKind::Attribute;
            // The record comes later, so the attributes end before the nodes do.
            for node in iter::once(element).chain((element + 1..).take_while(is_attribute)) {
                let step = if node == element { Step::Open } else { Step::Leaf };
                nodes.push(step(tree.name(node), (start(node) - there + here) as u32));
            }
            start_tags += &text[there..tags::start_tag_end(text.as_bytes(), there).unwrap_or(there)];
            places.push((here, there));
        }
        let name = |there: usize| &text[there + 1..][..tags::name(&text.as_bytes()[there..]).len()];
        let end_tags = places.iter().rev().flat_map(|&(_, there)| ["</", name(there), ">"]).collect();
        let frame = Arc::new(Frame { whole: whole.clone(), tags: places, head: start_tags.len() });
        Ancestors { parent, frame, start_tags, end_tags, nodes }
    }
}

impl Extractor {
    /// `spans` are the records in the document's text.
    pub fn new(document: Document<'static>, spans: Vec<Range<usize>>, places: Places) -> Self {
        let Document { source, names, tree, .. } = document;
        let whole = Arc::new(Whole { source, places });
        Extractor { whole, names, tree, spans: spans.into_iter(), next: 1, ancestors: None }
    }

    pub fn is_empty(&self) -> bool {
        self.remaining() == 0
    }

    pub fn remaining(&self) -> usize {
        self.spans.len()
    }

    /// The local names of the batch's elements, in order of first appearance.
    pub fn element_names(&self) -> impl Iterator<Item = &str> {
        let names = (0..self.names.count()).map(|id| self.names.get(id));
        names.filter(|name| name.kind == NodeKind::Element).map(|name| name.local)
    }
}

impl Iterator for Extractor {
    type Item = Document<'static>;

    fn next(&mut self) -> Option<Document<'static>> {
        let span = self.spans.next()?;
        let (source, tree) = self.extract(span);
        Some(Document::new(source, self.names.clone(), tree))
    }
}

impl Extractor {
    #[inline(always)]
    fn extract(&mut self, span: Range<usize>) -> (Source<'static>, Tree) {
        let (starts, rights, parents) = (self.tree.starts(), self.tree.rights(), self.tree.parents());
        let first =
            self.next + starts[self.next..].iter().take_while(|&&at| (at as usize) < span.start).count();
        self.next = rights[first] as usize + 1;
        self.ancestors.take_if(|ancestors| ancestors.parent != parents[first]);
        let Ancestors { frame, start_tags, end_tags, nodes, .. } = self
            .ancestors
            .get_or_insert_with(|| Ancestors::of(parents[first], &self.whole, &self.names, &self.tree));

        let mut text = String::with_capacity(start_tags.len() + span.len() + end_tags.len());
        text.push_str(start_tags);
        text.push_str(&self.whole.source.text()[span.clone()]);
        text.push_str(end_tags);

        let mut builder = Builder::new(1 + nodes.len() + (self.next - first));
        let shift = (start_tags.len() as u32).wrapping_sub(span.start as u32);
        let record =
            Subtree { tree: &self.tree, root: first, shift, ancestors: nodes, depth: frame.tags.len() };
        if self.names.count() <= Tree::WIDE.into() {
            builder.write(|writer| {
                record.replay(
                    |node| self.tree.codes()[node].into(),
                    |step| match step {
                        Step::Open(name, start) => drop(writer.open(name as u16, start)),
                        Step::Leaf(name, start) => drop(writer.leaf(name as u16, start)),
                        Step::Close => writer.close(),
                    },
                );
            });
        } else {
            record.replay(
                |node| self.tree.name(node as u32),
                |step| match step {
                    Step::Open(name, start) => builder.open(name, start),
                    Step::Leaf(name, start) => builder.leaf(name, start),
                    Step::Close => builder.close(),
                },
            );
        }

        let excerpt = Excerpt { frame: frame.clone(), span: span.start as u32..span.end as u32 };
        (Source::record(text, excerpt), builder.finish())
    }
}

#[derive(Clone, Copy)]
enum Step {
    Open(NameId, u32),
    Leaf(NameId, u32),
    Close,
}

/// A record's nodes, and those of its ancestors' tags.
struct Subtree<'e> {
    tree: &'e Tree,
    root: usize,
    /// From offsets in the batch to offsets in the record's own text.
    shift: u32,
    ancestors: &'e [Step],
    depth: usize,
}

impl Subtree<'_> {
    #[inline(always)]
    fn replay(&self, name: impl Fn(usize) -> NameId, mut add: impl FnMut(Step)) {
        let (starts, rights, parents) = (self.tree.starts(), self.tree.rights(), self.tree.parents());
        self.ancestors.iter().for_each(|&step| add(step));
        for node in self.root..rights[self.root] as usize + 1 {
            let (name, start) = (name(node), starts[node].wrapping_add(self.shift));
            if rights[node] as usize > node {
                add(Step::Open(name, start));
                continue;
            }
            add(Step::Leaf(name, start));
            let mut open = parents[node] as usize;
            while open >= self.root && rights[open] as usize == node {
                add(Step::Close);
                open = parents[open] as usize;
            }
        }
        (0..self.depth).for_each(|_| add(Step::Close));
    }
}
