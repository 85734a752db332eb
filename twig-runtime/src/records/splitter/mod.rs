//! Finds the records in a growing text, and the places where it can be cut.
//!
//! Outside records it follows the tags, to know the context. As a rule it trusts the text to be well-formed,
//! and skips most of it; where it is not, the parts that come of it fail to parse. With `resume` it is careful.

mod careful;
mod search;
mod trusting;
mod unclosed;

use std::ops::Range;
use std::sync::Arc;

use memchr::{memchr, memchr2, memrchr};

use self::careful::Careful;
use self::trusting::Searches;
use super::job::Job;
use super::rules::{Pattern, Rules};
use super::split::{Mark, Piece, Place, Role, Split, Top, WRAPPER};
use super::tags;

/// Among how many open or kept elements a name is looked for.
const REACH: usize = 64;

/// Something that has grown beyond its limit.
pub(super) struct Excess {
    /// As much of it as is within the limit.
    pub allowed: Range<usize>,
    pub is_record: bool,
}

/// `text`, without what lies more than `len` after `start`. Markup that is too long so stays unfinished.
fn within(text: &[u8], start: usize, len: usize) -> &[u8] {
    &text[..text.len().min(start.saturating_add(len))]
}

pub(super) struct Splitter {
    pub split: Split,
    /// A document starts or ends at the cut, and the splitter has stopped there.
    pub is_at_boundary: bool,
    rules: Arc<Rules>,
    place: Place,
    /// How far the text has been read.
    at: usize,
    /// The context at `at`.
    top: Top,
    /// The pieces up to this one are those of some record.
    pinned: Top,
    /// The start tags of the elements outside records that are open, without the wrapper.
    open: Vec<Top>,
    /// The depths of those that will be kept, unless a record starts first.
    keeping: Vec<usize>,
    /// The start of the record that is open at `at`.
    record: Option<usize>,
    /// The start of the element before `at`, if that is a sibling of the next.
    sibling: Option<usize>,
    /// The end of the last markup outside records.
    markup_end: usize,
    /// The start of the DOCTYPE, while `at` is in its internal subset.
    doctype: Option<usize>,
    max_context: usize,
    max_record: usize,
    searches: Searches,
    careful: Option<Careful>,
}

impl Split {
    /// For a text that is whole, mostly well-formed, and starts with so many bytes of `context`. Inside the
    /// root, its cut is also after the last reference, whose entity may hold records.
    pub fn of(job: &Job, place: Place, text: &[u8], context: usize) -> Self {
        let mut splitter = Splitter::unlimited(job.rules.clone());
        splitter.pass_context(place, &text[..context.min(text.len())]);
        splitter.scan(text, true);
        let Splitter { split, record, top, .. } = &splitter;
        if split.is_in_root(*top) && !splitter.is_at_boundary {
            let after_reference = |between: Range<usize>| {
                between.start + memrchr(b';', &text[between]).map_or(0, |found| found + 1)
            };
            let cut = record.or(splitter.between().map(after_reference)).map(|at| Mark { at, top: *top });
            splitter.split.cut = cut.unwrap_or(split.cut);
        }
        splitter.split
    }
}

impl Splitter {
    fn unlimited(rules: Arc<Rules>) -> Self {
        Splitter {
            split: Split::default(),
            is_at_boundary: false,
            searches: Searches::new(&rules),
            rules,
            place: Place::Document,
            at: 0,
            top: 0,
            pinned: 0,
            open: Vec::new(),
            keeping: Vec::new(),
            record: None,
            sibling: None,
            markup_end: 0,
            doctype: None,
            max_context: usize::MAX,
            max_record: usize::MAX,
            careful: None,
        }
    }

    /// For a stream that starts with this `context`.
    pub fn new(job: &Job, place: Place, context: &[u8]) -> Self {
        let (max_record, max_context) = (job.max_size, job.options.max_context);
        let mut splitter = Splitter { max_record, max_context, ..Self::unlimited(job.rules.clone()) };
        splitter.careful = job.rules.resume.then(|| Careful::new(job.patience, job.rules.seen.clone()));
        splitter.pass_context(place, context);
        // That of a damaged range word may hold anything.
        let Splitter { split, top, .. } = &mut splitter;
        (split.records, split.frames, split.unclosed) = Default::default();
        split.cut = Mark { at: context.len(), top: *top };
        (splitter.at, splitter.record, splitter.doctype, splitter.is_at_boundary) =
            (context.len(), None, None, false);
        splitter
    }

    fn pass_context(&mut self, place: Place, context: &[u8]) {
        self.begin(place, context);
        self.scan(context, false);
        self.split.loose_roots = 0;
        // An element that is to be kept is never cut, so those that are open here have held records.
        if !std::mem::take(&mut self.keeping).is_empty() {
            self.mark_cut();
        }
        self.careful.iter_mut().for_each(Careful::settle);
    }

    /// Starts on a `text` that has no context but that of its place.
    pub fn begin(&mut self, place: Place, text: &[u8]) {
        (self.place, self.split.has_root) = (place, place != Place::Document);
        match place {
            Place::Document => {}
            Place::Between => {
                self.at = WRAPPER.len();
                self.push(text, 0..self.at, Role::Wrapper);
                self.mark_cut();
            }
            Place::Epilog => self.careful = None,
        }
    }

    /// Gives what it has found, and is ready for another text, where what stood `at` comes after `context` bytes.
    pub fn restart(&mut self, at: usize, context: usize) -> Split {
        self.split.rest = Mark { at: self.record.or(self.doctype).unwrap_or(self.at), top: self.top };
        (self.at, self.top, self.pinned, self.markup_end) = (0, 0, 0, 0);
        (self.record, self.sibling, self.doctype, self.is_at_boundary) = (None, None, None, false);
        self.open.clear();
        self.keeping.clear();
        self.careful.iter_mut().for_each(|careful| careful.shift(at, context));
        let records = Vec::with_capacity(self.split.records.len() * 5 / 4);
        std::mem::replace(&mut self.split, Split { records, ..Split::default() })
    }

    /// Goes on in the same document, with a text that has the context at the cut of `old` from `start` on.
    pub fn carry(&mut self, old: &Split, start: usize) {
        self.at = start;
        for piece in old.context(old.cut.top) {
            let range = self.at..self.at + piece.range.len() + usize::from(piece.is_unfinished);
            self.at = range.end;
            self.split.pieces.push(Piece { range, outer: self.top, is_unfinished: false, ..*piece });
            self.top += 1;
            self.open.extend((piece.role == Role::Open).then_some(self.top));
        }
        (self.split.has_root, self.markup_end) = (old.has_root, self.at);
        self.mark_cut();
    }

    /// Forgets the records from `start` on, where something is too large.
    pub fn stop_at(&mut self, start: usize) {
        let count = self.split.records.partition_point(|record| record.start < start);
        if let Some((_, top)) = self.split.runs().find(|(records, _)| records.contains(&count)) {
            (self.record, self.top) = (Some(start), top);
        }
        self.split.records.truncate(count);
        self.split.unclosed.retain(|&record| record < count);
    }

    /// How much of the text is behind it for good.
    pub fn scanned(&self) -> usize {
        self.at
    }

    /// Whether all of `text` has been passed, and no element is open but the wrapper.
    pub fn is_between_documents(&self, text: &[u8]) -> bool {
        self.is_in_wrapper() && self.record.is_none() && self.at == text.len()
    }

    /// Whether a new splitter, given the context at the cut, would find what this one will.
    pub fn can_hand_over(&self) -> bool {
        self.careful.as_ref().is_none_or(|careful| careful.can_hand_over(&self.split, self.open.len()))
    }

    /// The names that a `*` has made records of, as far as `resume` goes by them.
    pub fn seen(&self) -> Vec<String> {
        self.careful.as_ref().map_or(Vec::new(), |careful| careful.seen.clone())
    }

    /// The characters between the last markup and the next, unless something is open that cannot be cut.
    pub fn between(&self) -> Option<Range<usize>> {
        (self.record.is_none() && self.doctype.is_none() && self.keeping.is_empty())
            .then(|| self.markup_end.max(self.split.cut.at)..self.at)
    }

    /// The first thing in the scanned `text` that is too large, whether or not it is whole.
    pub fn excess(&self, text: &[u8]) -> Option<Excess> {
        let max_record = self.max_record;
        let large = || self.split.records.iter().find(|record| record.len() > max_record);
        let whole = (text.len() > max_record).then(large).flatten().map(|record| record.start);
        let (rest, room) = (&text[self.at..], self.room(self.top));
        let (start, limit, is_record) = match (whole.or(self.record), self.held()) {
            (Some(start), _) => (start, max_record, true),
            (_, Some((start, room))) => (start, room, false),
            _ if self.is_at_boundary || b"<!".starts_with(rest) || tags::is_filler(rest) => return None,
            _ if rest.get(1) == Some(&b'/') => (self.at, self.max_context, false),
            _ if tags::name(rest).len() + 1 < rest.len() && self.is_record(text, tags::name(rest)) => {
                (self.at, max_record, true)
            }
            _ => (self.at, room, false),
        };
        (text.len() - start > limit).then(|| Excess { allowed: start..start + limit, is_record })
    }

    /// Reads on in `text`, which is the text of the last call with more at its end, unless it `is_all`.
    pub fn scan(&mut self, text: &[u8], is_all: bool) {
        self.searches.forget();
        while !self.is_at_boundary {
            let went_on = match self.record {
                Some(start) if self.careful.is_some() => self.finish_record_carefully(text, start, is_all),
                Some(start) => self.finish_record(text, start),
                None => self.markup(self.held().map_or(text, |(start, room)| within(text, start, room))),
            };
            if went_on.is_none() {
                return;
            }
        }
    }

    /// How much a context leaves of the limit on it.
    fn room(&self, top: Top) -> usize {
        self.max_context.saturating_sub(self.split.piece(top).map_or(0, |piece| piece.size))
    }

    /// The start of the DOCTYPE or the kept element that is open, and the room for it.
    #[inline]
    fn held(&self) -> Option<(usize, usize)> {
        match self.keeping.first() {
            Some(&depth) => {
                self.split.piece(self.open[depth]).map(|tag| (tag.range.start, self.room(tag.outer)))
            }
            None => self.doctype.map(|start| (start, self.room(self.top))),
        }
    }

    fn is_in_wrapper(&self) -> bool {
        self.place == Place::Between && self.open.is_empty()
    }

    /// The start tag of the open element at `depth`, and all after it.
    fn ancestor<'t>(&self, text: &'t [u8], depth: usize) -> &'t [u8] {
        &text[self.split.pieces[self.open[depth] - 1].range.start..]
    }

    /// For an element inside the first `depth` open ones.
    #[inline]
    fn matches(&self, pattern: &Pattern, text: &[u8], name: &[u8], depth: usize) -> bool {
        pattern.matches(name, depth, |level| tags::name(self.ancestor(text, level)))
    }

    #[inline]
    fn matches_any(&self, patterns: &[Pattern], text: &[u8], name: &[u8], depth: usize) -> bool {
        patterns.iter().any(|pattern| self.matches(pattern, text, name, depth))
    }

    #[inline]
    fn is_record(&self, text: &[u8], name: &[u8]) -> bool {
        let selects = |pattern: &Pattern| {
            self.matches(pattern, text, name, self.open.len())
                && (pattern.local.is_some() || !self.is_kept(text, name))
        };
        self.rules.select.iter().any(selects)
            // A name is limited before it is known to be a record's.
            && name.len() < self.room(self.top)
    }

    fn is_kept(&self, text: &[u8], name: &[u8]) -> bool {
        let depth = self.open.len();
        depth > 0 && self.matches_any(&self.rules.keep, text, name, depth)
    }

    /// Passes a piece of markup outside records; `None` if the text ends first.
    fn markup(&mut self, text: &[u8]) -> Option<()> {
        if let Some(start) = self.doctype {
            return self.subset(start, text);
        }
        self.at = text.len() - text[self.at..].trim_ascii_start().len();
        if *text.get(self.at)? != b'<' {
            self.at = memchr(b'<', &text[self.at..]).map_or(text.len(), |found| self.at + found);
            self.split.has_loose_text |= self.is_in_wrapper();
        }
        match text.get(self.at + 1)? {
            b'!' | b'?' => self.special(text),
            _ if self.careful.is_some() => self.tag_carefully(text),
            b'/' => {
                self.at += memchr(b'>', &within(text, self.at, self.max_context)[self.at..])? + 1;
                self.close(text);
                Some(())
            }
            _ => self.element(text),
        }
    }

    fn special(&mut self, text: &[u8]) -> Option<()> {
        let (start, markup) = (self.at, &text[self.at..]);
        if self.rules.several_documents && tags::starts_document(markup)? {
            let is_in_document = self.split.has_root || self.top > 0 && markup[1] == b'?';
            if self.is_in_wrapper() || self.careful.is_some() && is_in_document {
                (self.split.cut, self.is_at_boundary) = (Mark { at: start, top: self.top }, true);
                return Some(());
            }
        }
        self.split.has_loose_text |= self.is_in_wrapper() && markup.starts_with(b"<![");
        if self.careful.is_some() && self.split.has_root && !tags::hides_tags(markup)? {
            return self.tag_carefully(text);
        }
        if tags::is_filler(markup) {
            self.at = tags::special_end(text, start)?;
            self.markup_end = self.at;
            return Some(());
        }
        self.at = tags::special_end(within(text, start, self.room(self.top)), start)?;
        if self.split.has_root {
            // An error. After the root, its message quotes as far as a `>`.
            if text[self.at - 1] == b'>' || self.split.is_in_root(self.top) {
                self.markup_end = self.at;
            }
        } else if text[self.at - 1] == b'[' {
            self.doctype = Some(start);
        } else {
            self.keep_in_prolog(text, start);
        }
        Some(())
    }

    /// Passes a declaration in the DOCTYPE that begins at `start`, or its end.
    fn subset(&mut self, start: usize, text: &[u8]) -> Option<()> {
        self.at = memchr2(b'<', b']', &text[self.at..]).map_or(text.len(), |found| self.at + found);
        if *text.get(self.at)? == b'<' {
            self.at = tags::special_end(text, self.at)?;
        } else {
            self.at += memchr(b'>', &text[self.at..])? + 1;
            self.doctype = None;
            self.keep_in_prolog(text, start);
        }
        Some(())
    }

    fn keep_in_prolog(&mut self, text: &[u8], start: usize) {
        self.markup_end = self.at;
        self.push(text, start..self.at, Role::Prolog);
        self.split.cut.top = self.top;
    }

    fn push(&mut self, text: &[u8], range: Range<usize>, role: Role) {
        let (mut size, mut weight) =
            self.split.piece(self.top).map_or((0, 0), |outer| (outer.size, outer.weight));
        size += if role == Role::Wrapper { 0 } else { range.len() };
        let mut is_unfinished = false;
        if matches!(role, Role::Open | Role::Kept) {
            is_unfinished = self.rules.resume && tags::ends_in_tag(&text[range.clone()]);
            let nodes = 1 + text[range.clone()].iter().filter(|byte| matches!(byte, b'<' | b'=')).count();
            weight = weight.saturating_add(range.len()).saturating_add(nodes.saturating_mul(16));
        }
        self.split.pieces.push(Piece { range, role, outer: self.top, size, weight, is_unfinished });
        self.top = self.split.pieces.len();
    }

    /// Keeps the element from `start` to `at`. Of one that has lost its start tag, that is the end tag.
    fn keep(&mut self, text: &[u8], start: usize) {
        let tag = |at: usize| &text[at + usize::from(text[at..].starts_with(b"</"))..];
        let name = tags::name(tag(start));
        if self.matches_any(&self.rules.latest, text, name, self.open.len()) {
            let kept = self.split.chain(self.top).take(REACH).take_while(|piece| piece.role == Role::Kept);
            let mut later: Vec<_> = kept.map(|piece| (piece.range.clone(), piece.outer)).collect();
            if let Some(at) = later.iter().position(|(range, _)| tags::has_name(tag(range.start), name)) {
                self.top = later[at].1;
                later.drain(..at).rev().for_each(|(range, _)| self.push(text, range, Role::Kept));
            }
        }
        self.push(text, start..self.at, Role::Kept);
    }

    /// Notes that a tag or a record ends at `at`.
    #[inline]
    fn mark_cut(&mut self) {
        self.markup_end = self.at;
        if self.keeping.is_empty() {
            self.split.cut = Mark { at: self.at, top: self.top };
        }
        self.is_at_boundary = self.open.is_empty()
            && self.split.has_root
            && self.place == Place::Document
            && (self.rules.several_documents || self.rules.resume);
    }

    /// Notes the context of the next records.
    #[inline]
    fn begin_records(&mut self) {
        self.keeping.clear();
        (self.split.has_root, self.pinned) = (true, self.pinned.max(self.top));
        if self.split.frames.last().is_none_or(|last| last.1 != self.top) {
            self.split.frames.push((self.split.records.len(), self.top));
        }
    }

    #[inline]
    fn end_record(&mut self, start: usize) {
        self.split.records.push(start..self.at);
        (self.record, self.sibling) = (None, Some(start));
        self.mark_cut();
    }

    /// After the start tag, from `start` to `at`, of an element that is no record.
    fn enter(&mut self, text: &[u8], start: usize, is_empty: bool) {
        let (is_kept, depth) = (self.is_kept(text, tags::name(&text[start..])), self.open.len());
        self.split.loose_roots += usize::from(self.is_in_wrapper());
        self.split.has_others |= depth > 0 && !is_kept && self.keeping.is_empty();
        (self.split.has_root, self.sibling) = (true, is_empty.then_some(start));
        if !is_empty {
            self.keeping.extend(is_kept.then_some(depth));
            self.push(text, start..self.at, Role::Open);
            self.open.push(self.top);
        } else if is_kept {
            self.keep(text, start);
        }
        self.mark_cut();
    }

    /// After an end tag, which ends at `at`.
    fn close(&mut self, text: &[u8]) {
        self.sibling = None;
        if let Some(tag) = self.open.pop() {
            let Piece { range: Range { start, .. }, outer, .. } = self.split.pieces[tag - 1];
            (self.top, self.sibling) = (outer, Some(start));
            self.split.pieces.truncate(self.top.max(self.pinned));
            if self.keeping.pop_if(|depth| *depth == self.open.len()).is_some() {
                self.keep(text, start);
            }
        } else {
            self.split.has_loose_text |= self.place == Place::Between && self.at < text.len();
        }
        self.mark_cut();
    }
}
