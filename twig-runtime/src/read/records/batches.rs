//! Cuts a stream into batches: documents that each hold a run of whole records.

use std::io::Read;
use std::ops::Range;
use std::sync::Arc;

use super::batch::{Batch, Job, Stage};
use super::context::Context;
use super::filler::{self, Cut, LONG};
use super::splitter::{Excess, Split, Splitter};
use super::tags;
use crate::error::{Error, ErrorKind};
use crate::read::encoding::Decoded;

/// Enough to pay for a batch's set-up, and little enough to stay in the cache.
pub(super) const READ_SIZE: usize = 32 << 10;

/// A context that is parsed again for each read costs little up to this size.
const CHEAP_CONTEXT: usize = 4 << 10;

/// A batch is eight times its context, as long as that is no more than this.
const LARGE_BATCH: usize = 8 << 20;

/// How much unfinished markup may be scanned again before scans wait for it to double.
const CHEAP_RESCANS: usize = 4 * READ_SIZE;

/// The length at which a text with no cut is first suspected of being ill-formed.
const FIRST_CHECK: usize = 1 << 20;

pub(super) struct Batches<R> {
    pub job: Arc<Job>,
    pub input: Decoded<R>,
    pub read_size: usize,
    /// The input is a range that stops before the file does, so its open elements are to be closed.
    stops_early: bool,
    pub context: Context,
    /// The context ends inside the root element, right after a tag.
    pub follows_tag: bool,
    in_epilog: bool,
    /// How much entities and default attributes add to the context, each time that it is parsed.
    context_expansion: usize,
    /// The context's text, and what has been read since the last cut.
    text: Vec<u8>,
    splitter: Splitter,
    /// The length of `text` at the last scan, and that from which another is worth its cost.
    scanned: usize,
    scan_from: usize,
    /// How much has been scanned again since the splitter last moved on.
    rescanned: usize,
    /// The length of `text` from which to look for a cut that is not at a tag.
    filler_from: usize,
    /// The length of `text` at which to see whether it has no cut because it is ill-formed.
    check_at: usize,
    done: bool,
}

impl<R: Read> Batches<R> {
    pub fn new(job: Arc<Job>, input: Decoded<R>, context: Context, stops_early: bool) -> Self {
        Batches {
            splitter: Splitter::new(&job.name, job.max_size, job.options.max_context),
            context_expansion: expansion(&job, &context),
            job,
            input,
            read_size: READ_SIZE,
            stops_early,
            text: context.text.clone(),
            context,
            follows_tag: false,
            in_epilog: false,
            scanned: 0,
            scan_from: 0,
            rescanned: 0,
            filler_from: 0,
            check_at: FIRST_CHECK,
            done: false,
        }
    }

    fn read_batch(&mut self) -> Batch {
        loop {
            let known = self.text.len();
            let more = self.input.read(&mut self.text, self.read_size);
            if matches!(more, Ok(true)) && !self.is_worth_a_scan(known) {
                continue;
            }
            self.scan();
            if let Some(excess) = self.splitter.excess(&self.text) {
                return self.refuse(&excess);
            }
            match more {
                Ok(true) => {}
                Ok(false) => return self.finish(None),
                Err(error) => {
                    let position = self.context.position_after(&self.text).into();
                    let is_placed = error.line() > 0 || error.kind() == ErrorKind::Io;
                    return self.finish(Some(if is_placed { error } else { error.at(position) }));
                }
            }
            if let Some(batch) = self.try_cut() {
                return batch;
            }
            if self.text.len() >= self.check_at {
                self.check_at = self.text.len().saturating_mul(4);
                if self.job.probe(&self.text, self.context.text.len()).0 {
                    self.stops_early = false;
                    return self.finish(None);
                }
            }
        }
    }

    /// Only a `>` among the bytes from `new` on can have completed a record.
    fn is_worth_a_scan(&self, new: usize) -> bool {
        self.text.len() >= self.scan_from
            && (self.text.len() >= self.scanned + LONG || self.text[new..].contains(&b'>'))
    }

    fn scan(&mut self) {
        let before = self.splitter.scanned();
        self.splitter.scan(&self.text);
        self.scanned = self.text.len();
        // Markup that is not yet whole is scanned again from its start.
        let again = self.scanned - self.splitter.scanned();
        self.rescanned =
            if self.splitter.scanned() > before { 0 } else { self.rescanned.saturating_add(again) };
        self.scan_from = if self.rescanned > CHEAP_RESCANS { self.scanned.saturating_add(again) } else { 0 };
    }

    /// The first cut that makes a batch large enough to pay for its context.
    fn earliest_cut(&self) -> usize {
        let context = self.context.text.len();
        let dtd = self.job.options.dtd.as_ref().map_or(0, |dtd| dtd.len());
        let overhead = (context + dtd).saturating_add(self.context_expansion);
        let least = overhead.saturating_mul(8).min(overhead.max(LARGE_BATCH));
        context.saturating_add(if overhead > CHEAP_CONTEXT { least } else { 1 })
    }

    fn try_cut(&mut self) -> Option<Batch> {
        let (earliest, len) = (self.earliest_cut(), self.text.len());
        let Split { open, cut, .. } = &self.splitter.split;
        let (in_root, last_tag) = (!open.is_empty(), *cut);
        if in_root && last_tag >= earliest {
            return Some(self.cut(Cut::at(last_tag)));
        }
        if len < earliest.saturating_add(LONG).max(self.filler_from) {
            return None;
        }
        let cut = filler::last_cut(&self.text, self.splitter.between()?, in_root);
        if cut.at >= earliest {
            return Some(self.cut(cut));
        }
        // What cannot be cut is a tag, which the splitter limits, a reference, or an instruction's name.
        let (stuck, limit) = (len - cut.at, self.job.options.max_context.max(FIRST_CHECK));
        self.filler_from = len.saturating_add(stuck);
        let is_name = matches!(self.text[cut.at..], [b'&', ..] | [b'<', b'?', ..]);
        (is_name && stuck > limit)
            .then(|| self.refuse(&Excess { allowed: cut.at..cut.at + limit, is_record: false }))
    }

    fn cut(&mut self, cut: Cut) -> Batch {
        let split = self.splitter.restart();
        let (part, after) = self.text.split_at(cut.at);
        let is_after_root = split.has_root && split.open.is_empty();
        let (kept, stand_in): (&[_], Option<&[u8]>) = if is_after_root {
            (&[], Some(b"<_/>"))
        } else {
            // After a comment, an XML declaration is still an error.
            let had_comments = !split.has_root && split.prolog.is_empty() && !part.trim_ascii().is_empty();
            (&split.prolog, had_comments.then_some(b"<!---->"))
        };
        let tags = kept.iter().chain(&split.open).map(|tag| (tag.start, &part[tag.clone()]));
        let reopened = cut.reopen.as_ref().map(|(at, opener)| (*at, &opener[..]));
        let next =
            self.context.after(part, stand_in.map(|text| (0, text)).into_iter().chain(tags).chain(reopened));

        // A record keeps its batch, so short reads get no room for long ones.
        let room = self.read_size.min(self.text.len().saturating_mul(2));
        let mut rest = Vec::with_capacity(next.text.len() + after.len() + room);
        rest.extend_from_slice(&next.text);
        rest.extend_from_slice(after);
        let mut text = std::mem::replace(&mut self.text, rest);
        text.truncate(cut.at);
        text.extend_from_slice(cut.close);
        text.extend(tags::end_tags(&text, &split.open));

        let (job, stage) = (self.job.clone(), if split.has_root { self.stage() } else { Stage::Prolog });
        if is_after_root {
            (self.job, self.in_epilog) = (job.for_epilog(), true);
        }
        if next.text != self.context.text {
            self.context_expansion = expansion(&self.job, &next);
        }
        self.follows_tag = !split.open.is_empty() && cut.at == split.cut;
        let context = std::mem::replace(&mut self.context, next);
        (self.scanned, self.scan_from, self.rescanned, self.filler_from) = (0, 0, 0, 0);
        Batch { job, context, stage, text, end: cut.at, split, failure: None }
    }

    fn stage(&self) -> Stage {
        if self.in_epilog { Stage::Epilog } else { Stage::Root }
    }

    /// Ends the stream where the limit is passed, so that what has been read beyond that does not count.
    fn refuse(&mut self, excess: &Excess) -> Batch {
        let Range { start, end } = excess.allowed;
        let position = self.context.position_after(&self.text[..start]);
        self.text.truncate(end.max(self.context.text.len()));
        self.splitter.split.records.retain(|record| record.end <= end);
        self.finish(Some(self.job.refuse(excess).at(position.into())))
    }

    /// The last batch, which is followed by `failure` if the input did not end in its own time.
    fn finish(&mut self, failure: Option<Error>) -> Batch {
        self.done = true;
        let split = self.splitter.restart();
        let mut text = std::mem::take(&mut self.text);
        let end = text.len();
        if self.stops_early && failure.is_none() && split.cut == end {
            text.extend(tags::end_tags(&text, &split.open));
        }
        let (job, context) = (self.job.clone(), self.context.clone());
        Batch { job, context, stage: self.stage(), text, end, split, failure }
    }

    pub fn stop(&mut self) {
        self.done = true;
    }

    /// Whether the last batch has been given.
    pub fn is_done(&self) -> bool {
        self.done
    }
}

fn expansion(job: &Job, context: &Context) -> usize {
    let has_dtd = job.options.dtd.is_some() || memchr::memmem::find(&context.text, b"<!DOCTYPE").is_some();
    let added = if has_dtd { job.probe(&context.text, context.text.len()).1 } else { 0 };
    added.try_into().unwrap_or(usize::MAX)
}

impl<R: Read> Iterator for Batches<R> {
    type Item = Batch;

    fn next(&mut self) -> Option<Batch> {
        (!self.done).then(|| self.read_batch())
    }
}
