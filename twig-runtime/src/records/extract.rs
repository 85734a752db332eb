//! Gives each record of a parsed batch: as the user's type, or as a document of its own.

use std::ops::Range;
use std::sync::Arc;

use super::split::{Role, Split, Top};
use super::surroundings::{Step, Surroundings, replay};
use crate::document::Document;
use crate::document::index::{Builder, NameId, NodeKind, Tree};
use crate::document::node::Node;
use crate::document::source::{Excerpt, Places, Source, Whole};
use crate::error::{Error, Extent};
use crate::typed::FromNode;
use crate::typed::derived::{At, convert};

pub(super) struct Extractor {
    pub whole: Arc<Whole>,
    batch: Document<'static>,
    split: Split,
    /// The numbers of the next record, of its frame, and of the first node that is in no record so far.
    record: usize,
    frame: usize,
    node: usize,
    surroundings: Option<Surroundings>,
    learnt: Learnt,
}

/// What has turned out about the type that the records become.
#[derive(Default)]
struct Learnt {
    looks_around: bool,
    /// A context and a name for which `at` reaches the record.
    reached: Option<(Top, NameId)>,
}

/// One record of the batch.
struct Record {
    span: Range<usize>,
    top: Top,
    node: usize,
}

impl Extractor {
    /// `split` is that of the document's text.
    pub fn new(document: Document<'static>, split: Split, places: Places) -> Self {
        let Document { source, names, tree, .. } = document;
        let whole = Arc::new(Whole { source, places });
        let batch = Document::new(Source::batch(whole.clone()), names, tree);
        Extractor {
            whole,
            batch,
            split,
            record: 0,
            frame: 0,
            node: 1,
            surroundings: None,
            learnt: Learnt::default(),
        }
    }

    #[inline]
    pub fn remaining(&self) -> usize {
        self.split.records.len() - self.record
    }

    pub fn has_others(&self) -> bool {
        self.split.has_others
    }

    /// How many elements with no prolog and no parent are no records, and whether one holds a value.
    pub fn loose_roots(&self) -> (usize, bool) {
        let has_value = |root: Node<'_>| {
            root.attributes().next().is_some()
                || root.children().next().is_none() && !root.text().trim_ascii().is_empty()
        };
        (self.split.loose_roots, self.is_wrapped() && self.batch.root().children().any(has_value))
    }

    fn is_wrapped(&self) -> bool {
        self.split.piece(1).is_some_and(|piece| piece.role == Role::Wrapper)
    }

    /// The local names of the batch's elements, in order of first appearance.
    pub fn element_names(&self) -> impl Iterator<Item = &str> {
        let names = (0..self.batch.names.count()).map(|id| self.batch.names.get(id));
        let is_stand_in = self.is_wrapped() || !self.split.has_root;
        names.filter(|name| name.kind == NodeKind::Element).map(|name| name.local).skip(is_stand_in.into())
    }

    /// For when the next records may become another type.
    pub fn forget_type(&mut self) {
        self.learnt = Learnt::default();
    }

    #[inline]
    fn advance(&mut self) -> Record {
        let (tree, Split { records, frames, .. }) = (&self.batch.tree, &self.split);
        while frames.get(self.frame + 1).is_some_and(|next| next.0 <= self.record) {
            self.frame += 1;
        }
        let span = records[self.record].clone();
        let node = self.node
            + tree.starts()[self.node..].iter().take_while(|&&at| (at as usize) < span.start).count();
        (self.record, self.node) = (self.record + 1, tree.rights()[node] as usize + 1);
        Record { span, top: frames[self.frame].1, node }
    }

    /// The next record, of which there must be one.
    pub fn document(&mut self) -> Result<Document<'static>, Error> {
        let record = self.advance();
        Ok(self.copy(record))
    }

    /// What `extract` gives for [`Extractor::document`]. Unless the type looks outside the record, that is
    /// read where it stands.
    #[inline]
    pub fn value<T: for<'d> FromNode<'d>>(&mut self) -> Result<T, Error> {
        let record = self.advance();
        if T::__IS_CONTAINED
            && !self.learnt.looks_around
            && (T::__AT == At::Subject || self.is_reached(&record))
        {
            let value = convert(Node::new(&self.batch, false, record.node as u32));
            self.learnt.looks_around = self.batch.source.take_refusal();
            // The path in an error would count the other records of the batch.
            if let (Ok(value), false) = (value, self.learnt.looks_around) {
                return Ok(value);
            }
        }
        self.value_of_copy(record)
    }

    fn is_reached(&self, &Record { top, node, .. }: &Record) -> bool {
        let (tree, codes) = (&self.batch.tree, self.batch.tree.codes());
        self.learnt.reached == Some((top, tree.name(node as u32)))
            && !codes[node + 1..=tree.rights()[node] as usize].contains(&codes[node])
    }

    #[inline(never)]
    fn value_of_copy<T: for<'d> FromNode<'d>>(&mut self, record: Record) -> Result<T, Error> {
        let key = (record.top, self.batch.tree.name(record.node as u32));
        let document = self.copy(record);
        if T::__AT == At::Names && !self.learnt.looks_around && T::__at(&document).eq(document.record()) {
            self.learnt.reached = Some(key);
        }
        document.extract().map_err(|error| Error::from(error).confined_to(Extent::Record))
    }

    /// Copies the record's text and its part of the index.
    #[inline(always)]
    fn copy(&mut self, Record { span, top, node }: Record) -> Document<'static> {
        let Document { names, tree, source, .. } = &self.batch;
        self.surroundings.take_if(|surroundings| surroundings.top != top);
        let Surroundings { frame, head, end_tags, nodes, depth, .. } = self
            .surroundings
            .get_or_insert_with(|| Surroundings::of(&self.split, top, &self.whole, &self.batch));

        let mut text = String::with_capacity(head.len() + span.len() + end_tags.len());
        text.push_str(head);
        text.push_str(&source.text()[span.clone()]);
        text.push_str(end_tags);

        let mut builder = Builder::new(1 + nodes.len() + (self.node - node));
        let shift = (head.len() as u32).wrapping_sub(span.start as u32);
        let around = (&nodes[..], *depth);
        if names.count() <= Tree::WIDE.into() {
            builder.write(|writer| {
                let name = |node: usize| tree.codes()[node].into();
                replay(tree, node, shift, around, name, |step| match step {
                    Step::Open(name, start) => drop(writer.open(name as u16, start)),
                    Step::Leaf(name, start) => drop(writer.leaf(name as u16, start)),
                    Step::Close => writer.close(),
                });
            });
        } else {
            let name = |node: usize| tree.name(node as u32);
            replay(tree, node, shift, around, name, |step| match step {
                Step::Open(name, start) => builder.open(name, start),
                Step::Leaf(name, start) => builder.leaf(name, start),
                Step::Close => builder.close(),
            });
        }

        let excerpt = Excerpt { frame: frame.clone(), span: span.start as u32..span.end as u32 };
        Document::new(Source::record(text, excerpt), names.clone(), builder.finish())
    }
}
