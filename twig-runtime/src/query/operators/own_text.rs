//! `text()` without the tree that has text nodes.
//!
//! Where the elements that a query takes `text()` from hold nothing else, each one's label stands for its
//! text too. One plan serves for this and for that tree, and each run finds out which it needs.

use super::table::marked_column;
use super::{Probe, Stream, Table, Verdict, index_scan};
use crate::document::index::{Matches, NodeKind, Scan};
use crate::document::label::{Bound, Id, Label};
use crate::document::lists::{Column, Facts, Source};
use crate::document::markup::{Content, content, starts_with_text};
use crate::document::node::{Node, OWN_TEXT};
use crate::query::context::Context;

/// A scope of up to so many bytes is looked at by each run. For others, the whole document is, once.
const SHORT: u32 = 16 << 10;

/// The nodes that a plan takes `text()` from.
pub struct TextParents {
    /// The elements of these scans.
    pub scans: &'static [usize],
    /// The node that the plan runs on.
    pub start: bool,
    /// Whether the plan reads the whole document, and not only below that node.
    pub from_root: bool,
}

impl TextParents {
    /// As [`Context::new`]. `scans` is a `static`.
    #[inline]
    pub fn context<'d>(&self, start: Node<'d>, scans: &'static [Scan]) -> (Context<'d>, Label) {
        let (context, origin) = Context::new(start, false);
        match self.content(context, origin, scans) {
            Content::Any => Context::new(start, true),
            content => (context.with_own_text(content), origin),
        }
    }

    #[inline]
    fn content(&self, context: Context<'_>, origin: Label, scans: &'static [Scan]) -> Content {
        if context.has_text_nodes() {
            return Content::Any;
        }
        let scope = if self.from_root { context.label(0) } else { origin };
        let named =
            |&scan: &usize| content_of_all(context, &context.document.names.scanned(scans)[scan], scope);
        let own = if self.start { content_of(context, origin.left) } else { Content::Text };
        self.scans.iter().map(named).fold(own, Content::max)
    }
}

/// Where `node` starts, if it is an element.
#[inline]
fn element_start(Context { document, tree, .. }: Context<'_>, node: Id) -> Option<usize> {
    (document.names.kind(tree.name(node as u32)) == NodeKind::Element)
        .then(|| tree.starts()[node as usize] as usize)
}

#[inline]
fn content_of(context: Context<'_>, node: Id) -> Content {
    element_start(context, node)
        .map_or(Content::OptionalText, |at| content(context.document.source.text(), at))
}

fn content_of_all(context: Context<'_>, names: &Matches, scope: Label) -> Content {
    let of = |names: &Matches, scope: Label| {
        let (column, mut all) = (Column::new(context.tree, names), Content::Text);
        let mut from = scope.left as usize;
        while let Some(node) = column.next(from, scope.right as usize).filter(|_| all != Content::Any) {
            (from, all) = (node + 1, all.max(content_of(context, node as Id)));
        }
        all
    };
    let lists = context.document.index(false).1;
    let (starts, size) = (context.tree.starts(), context.document.source.text().len() as u32);
    let bytes = starts.get(scope.right as usize + 1).unwrap_or(&size) - starts[scope.left as usize];
    if bytes <= SHORT && lists.is_small((scope.right - scope.left) as usize) {
        return of(names, scope);
    }
    let whole = |&name| lists.content(name, || of(&Matches::One(name), context.label(0)));
    names.as_slice().iter().map(whole).fold(Content::Text, Content::max)
}

#[derive(Clone)]
struct TextScan<'d, S, P> {
    context: Context<'d>,
    listed: S,
    at: Id,
    last: Id,
    probe: P,
}

/// The text nodes in `scope`, for the edge [`ToText`](crate::__private::ToText).
///
/// Without their tree it offers every node as its own text, and the joins skip to the [`TextParents`].
#[inline]
pub fn text_scan<'d>(
    context: Context<'d>,
    source: Source<'d>,
    scope: Label,
    probe: impl Probe,
) -> impl Stream {
    TextScan { context, listed: index_scan(source, scope, probe), at: scope.left, last: scope.right, probe }
}

impl<S: Stream, P: Probe> Stream for TextScan<'_, S, P> {
    #[inline(always)]
    fn seek(&mut self, bound: Bound) -> Label {
        if self.context.has_text_nodes() {
            return self.listed.seek(bound);
        }
        self.probe.step();
        self.at = self.at.max(bound.left).max(bound.right);
        if self.at > self.last {
            Label::END
        } else {
            Label { left: self.at, right: self.at, parent: self.at }
        }
    }

    #[inline(always)]
    fn verify(&mut self, text: Label) -> Verdict {
        let is_filled = |at| starts_with_text(self.context.document.source.text(), at);
        match self.context.own_text() {
            Content::Any => return Ok(()),
            Content::OptionalText if !element_start(self.context, text.left).is_some_and(is_filled) => {
                return Err(Bound::ANY);
            }
            _ => self.probe.row(),
        }
        Ok(())
    }

    #[inline]
    fn nests(&self) -> bool {
        false
    }

    #[inline]
    fn facts(&self) -> Facts {
        self.listed.facts()
    }
}

/// [`column`](super::column) for the nodes of a [`text_scan`].
#[inline]
pub fn text_column(context: Context<'_>, stream: impl Stream) -> impl Table<Row = Id> {
    marked_column(stream, if context.has_text_nodes() { 0 } else { OWN_TEXT as Id })
}
