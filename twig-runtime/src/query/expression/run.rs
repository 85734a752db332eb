//! What all the parts of one run share.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::collections::hash_map::{Entry, HashMap};
use std::sync::Arc;

use super::{Seq, Text};
use crate::document::index::{Matches, Scan};
use crate::document::label::{Id, Label};
use crate::document::node::Node;
use crate::document::sequence::{Ids, Nodes};
use crate::query::context::Context;
use crate::typed::error::{ConversionError, ConversionErrorKind};

/// A node that takes this many bytes to write is decoded at most twice, however often it is read.
const LONG: usize = 512;

/// One run of a query.
pub struct Run<'d> {
    /// The node that the query is run on.
    pub start: Id,
    pub(super) context: Context<'d>,
    /// The tests of the query's steps, and the names that pass each.
    pub(super) scans: &'static [Scan],
    pub(super) names: &'d [Matches],
    /// The node whose text was read last, which an error points at.
    last_read: Cell<Id>,
    /// In a box, so that making and dropping a run takes little code in each query.
    cold: RefCell<Option<Box<ColdState<'d>>>>,
    has_failed: Cell<bool>,
    work: Cell<usize>,
}

#[derive(Default)]
struct ColdState<'d> {
    /// The long nodes that have been read, with the text of those that were read again.
    long: HashMap<Id, Option<Text<'d>>>,
    /// The bytes of those texts that are not borrowed from the document.
    bytes: usize,
    long_names: HashMap<Id, Text<'d>>,
    failure: Option<Arc<Failure>>,
}

/// What a [`ConversionError`] is made of, once it is certain that the query raises it.
struct Failure {
    kind: ConversionErrorKind,
    /// That of the node, in either tree.
    place: u32,
    text: Option<String>,
    problem: String,
}

/// A value, which is a placeholder if computing it failed. The run goes on as if it had not been computed.
#[derive(Clone)]
pub struct Attempt<T>(T, Option<Arc<Failure>>);

impl<T> Attempt<T> {
    /// The value, unless it failed.
    pub fn ok(self) -> Option<T> {
        self.1.is_none().then_some(self.0)
    }

    /// The value, for a run that has come to where it is computed.
    #[inline]
    pub(super) fn replay(&self, run: &Run<'_>) -> &T {
        if let Some(failure) = &self.1 {
            run.raise(Arc::clone(failure));
        }
        &self.0
    }
}

impl<'d> Run<'d> {
    /// `scans` is a `static`.
    #[inline(never)]
    pub fn new(start: Node<'d>, uses_text: bool, scans: &'static [Scan]) -> Self {
        let (context, Label { left: start, .. }) = Context::new(start, uses_text);
        let names = if scans.is_empty() { &[] } else { context.document.names.scanned(scans) };
        Run { start, scans, names, last_read: start.into(), ..Run::on(context) }
    }

    /// For a twig's test, which has no steps.
    #[inline(always)]
    pub fn on(context: Context<'d>) -> Self {
        Run {
            start: 0,
            context,
            scans: &[],
            names: &[],
            last_read: 0.into(),
            cold: RefCell::default(),
            has_failed: false.into(),
            work: 0.into(),
        }
    }

    /// What a twig needs to start at a node.
    #[inline]
    pub fn origin(&self, node: Id) -> (Context<'d>, Label) {
        (self.context, self.context.label(node))
    }

    /// Begins the next expression of a unit.
    #[inline]
    pub fn start_at(&self, node: Id) {
        self.last_read.set(node);
    }

    /// The same for an expression that needs the tree with text nodes.
    pub fn with_text<T>(&self, node: Id, compute: impl FnOnce(&Run<'d>) -> T) -> T {
        let inner = Run::new(self.node(node), true, self.scans);
        let value = compute(&inner);
        self.spend(inner.work());
        inner.take_failure().into_iter().for_each(|failure| self.raise(failure));
        value
    }

    /// What the document keeps for the runs of a unit, under the address of one of its statics.
    #[inline]
    pub fn kept<T: Default + Send + Sync + 'static>(&self, key: &'static u8) -> &'d T {
        self.context.document.index(self.context.has_text_nodes()).1.kept(key)
    }

    /// Computes a value that the query may not need.
    #[inline]
    pub fn attempt<T>(&self, compute: impl FnOnce() -> T) -> Attempt<T> {
        let (last_read, outer) = (self.last_read.get(), self.take_failure());
        let has_failed = self.has_failed.replace(false);
        let attempt = Attempt(compute(), self.take_failure());
        self.has_failed.set(has_failed && outer.is_none());
        outer.into_iter().for_each(|failure| self.raise(failure));
        self.last_read.set(last_read);
        attempt
    }

    /// A node of a row.
    #[inline]
    pub fn node(&self, id: Id) -> Node<'d> {
        self.context.node(id)
    }

    /// A sequence of a row.
    pub fn nodes(&self, ids: Seq<Id>) -> Nodes<'d> {
        self.context.nodes(Ids::new(&ids))
    }

    pub(super) fn text(&self, id: Id) -> Text<'d> {
        self.last_read.set(id);
        let node = self.node(id);
        node.short_text().map_or_else(|| self.any_text(node), Text::new)
    }

    /// The bytes from the start of a node to that of the next one outside it.
    pub(super) fn extent(&self, id: Id) -> usize {
        let (starts, size) = (self.context.tree.starts(), self.context.document.source.text().len());
        let after = starts.get(self.context.label(id).right as usize + 1).map_or(size, |&at| at as usize);
        after.saturating_sub(starts[id as usize] as usize)
    }

    fn any_text(&self, node: Node<'d>) -> Text<'d> {
        let (id, size) = (node.id() as Id, self.context.document.source.text().len());
        if self.extent(id) < LONG {
            return node.text().into();
        }
        let mut cold = self.cold.borrow_mut();
        let cold = cold.get_or_insert_default();
        if cold.bytes > size {
            cold.long.clear();
            cold.bytes = 0;
        }
        let kept = match cold.long.entry(id) {
            Entry::Occupied(again) => again.into_mut(),
            Entry::Vacant(first) => {
                first.insert(None);
                return node.text().into();
            }
        };
        let decode = || {
            let text = node.text();
            self.spend(text.len() / 64);
            cold.bytes += if let Cow::Owned(text) = &text { text.len() } else { 0 };
            Text::shared(text)
        };
        kept.get_or_insert_with(decode).clone()
    }

    /// Finding the end of a name reads its prefix, which no limit bounds.
    pub(super) fn written_name(&self, id: Id) -> Text<'d> {
        let mut cold = self.cold.borrow_mut();
        if let Some(name) = cold.as_ref().and_then(|cold| cold.long_names.get(&id)) {
            return name.clone();
        }
        match self.node(id).written_name() {
            name if name.len() < LONG => Text::new(name),
            name => {
                cold.get_or_insert_default().long_names.entry(id).or_insert(Text::shared(name.into())).clone()
            }
        }
    }

    /// Notes the first failure. The run goes on with a placeholder, but gives no further row.
    #[cold]
    pub(super) fn fail(
        &self,
        kind: ConversionErrorKind,
        at: Option<Id>,
        text: Option<&str>,
        problem: String,
    ) {
        let place = self.node(at.unwrap_or(self.last_read.get())).place();
        self.raise(Failure { kind, place, text: text.map(str::to_owned), problem }.into());
    }

    #[cold]
    fn raise(&self, failure: Arc<Failure>) {
        if !self.has_failed.replace(true) {
            self.cold.borrow_mut().get_or_insert_default().failure = Some(failure);
        }
    }

    /// Whether there is no point in going on.
    #[inline]
    pub fn has_failed(&self) -> bool {
        self.has_failed.get()
    }

    /// The next row of a query that can fail. An error is its last.
    pub fn outcome<R>(&self, row: Option<R>) -> Option<Result<R, ConversionError>> {
        if self.has_failed() { self.take_error().map(Err) } else { row.map(Ok) }
    }

    /// Ends an expression of a unit that can fail.
    ///
    /// # Errors
    /// Its first failure.
    pub fn checked(&self) -> Result<(), ConversionError> {
        let outcome = self.outcome(None).unwrap_or(Ok(()));
        self.has_failed.set(false);
        outcome
    }

    #[cold]
    fn take_error(&self) -> Option<ConversionError> {
        let Failure { kind, place, text, problem } = &*self.take_failure()?;
        Some(ConversionError::failed(*kind, self.node(0).at_place(*place), text.as_deref(), problem.clone()))
    }

    #[inline]
    fn take_failure(&self) -> Option<Arc<Failure>> {
        self.has_failed().then(|| self.cold.borrow_mut().as_mut()?.failure.take())?
    }

    #[inline]
    pub(super) fn spend(&self, steps: usize) {
        crate::steps::step!(steps);
        self.work.set(self.work.get().wrapping_add(steps));
    }

    #[inline]
    pub(super) fn work(&self) -> usize {
        self.work.get()
    }

    /// The steps that the runtime has taken since this was last asked.
    #[inline]
    pub fn take_work(&self) -> usize {
        self.work.take()
    }
}
