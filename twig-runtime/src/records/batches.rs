//! Cuts a stream into batches: documents that each hold a run of whole records.

use std::io::{self, Read};
use std::ops::Range;
use std::sync::Arc;
use std::task::Poll;

use super::batch::{Batch, End};
use super::context::Context;
use super::filler::{self, Cut, LONG};
use super::job::Job;
use super::split::{Place, Split, WRAPPER};
use super::splitter::{Excess, Splitter};
use crate::document::repair::{Slip, SlipKind};
use crate::error::{Error, ErrorKind};
use crate::read::encoding::{Decoded, Taken};

/// Enough to pay for a batch's set-up, and little enough to stay in the cache.
pub(super) const READ_SIZE: usize = 32 << 10;

/// What is first taken of a document, so that little has to be given back if it is small.
const FIRST_STEP: usize = 512;

/// A context that is parsed again for each read costs little up to this size.
const CHEAP_CONTEXT: usize = 4 << 10;

/// A batch is eight times its context, as long as that is no more than this.
const LARGE_BATCH: usize = 8 << 20;

/// How much unfinished markup may be scanned again before scans wait for it to double.
const CHEAP_RESCANS: usize = 4 * READ_SIZE;

/// The length at which a text with no cut is first suspected of being ill-formed.
const FIRST_CHECK: usize = 1 << 20;

/// A batch, and what stopped the input after it.
pub(super) type Next = (Batch, Option<Error>);

pub(super) struct Batches {
    pub job: Arc<Job>,
    pub input: Decoded,
    pub read_size: usize,
    /// How much to take of the input next.
    step: usize,
    /// The input is a range that stops before the file does, so its open elements are to be closed.
    pub stops_early: bool,
    pub context: Context,
    /// The context ends inside the root element, right after a tag, where a range can start.
    pub follows_tag: bool,
    place: Place,
    /// As [`Job::overhead`], for the context.
    overhead: usize,
    /// How much of the input's text earlier batches have had.
    passed: u64,
    /// The context's text, and what has been read since the last cut.
    text: Vec<u8>,
    pub splitter: Splitter,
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

impl Batches {
    /// For a stream that goes on after `context`, which is empty at its start.
    pub fn new(job: Job, mut context: Context) -> Self {
        let mut place = Place::Document;
        if job.rules.several_documents {
            (place, context) = (Place::Between, context.after(&[], [(0, WRAPPER.into())].into_iter()));
        }
        let mut input = Decoded::new(&job.options, job.rules.several_documents);
        input.goes_on = job.rules.resume;
        Batches {
            splitter: Splitter::new(&job, place, &context.text),
            overhead: job.overhead(place, &context),
            job: job.into(),
            input,
            read_size: READ_SIZE,
            step: READ_SIZE,
            stops_early: false,
            text: context.text.clone(),
            context,
            follows_tag: false,
            place,
            passed: 0,
            scanned: 0,
            scan_from: 0,
            rescanned: 0,
            filler_from: 0,
            check_at: FIRST_CHECK,
            done: false,
        }
    }

    /// Gives the input what one read brings. It waits for no more, so a slow stream is read as it arrives.
    pub fn fill(&mut self, reader: &mut impl Read) {
        let read = reader.read(self.space());
        self.filled(read);
    }

    pub fn space(&mut self) -> &mut [u8] {
        self.input.space(self.read_size)
    }

    /// Takes the outcome of a read into the [space](Batches::space).
    pub fn filled(&mut self, read: io::Result<usize>) {
        match read {
            Ok(len @ 1..) => self.input.add(len),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            end => self.input.close(end.err().map(Error::from)),
        }
    }

    pub fn next(&mut self, reader: &mut impl Read) -> Option<Next> {
        loop {
            match self.poll() {
                Poll::Ready(next) => return next,
                Poll::Pending => self.fill(reader),
            }
        }
    }

    /// `Pending` asks for more input.
    pub fn poll(&mut self) -> Poll<Option<Next>> {
        while !self.done {
            let known = self.text.len();
            let taken = self.input.take(&mut self.text, self.step.min(self.read_size));
            match taken {
                Ok(Taken::Nothing) => return Poll::Pending,
                Ok(Taken::Text) => self.step = READ_SIZE.min(2 * self.step),
                _ => {}
            }
            let has_more = matches!(taken, Ok(Taken::Text));
            if has_more && !self.is_worth_a_scan(known) {
                continue;
            }
            self.scan(!has_more);
            if let Some(excess) = self.splitter.excess(&self.text) {
                return Poll::Ready(Some(self.refuse(&excess)));
            }
            let next = match taken {
                _ if self.splitter.is_at_boundary => {
                    if let Err(error) = taken {
                        self.input.fail(error);
                    }
                    Some((self.cut(Cut::at(self.splitter.split.cut.at)), None))
                }
                Ok(Taken::Text) => self.try_cut().or_else(|| self.is_hopeless().then(|| self.finish(None))),
                Ok(_) => Some(self.finish(None)),
                Err(error) if error.line() > 0 || error.kind() == ErrorKind::Io => {
                    Some(self.finish(Some(error)))
                }
                Err(error) => {
                    let position = self.context.position_after(&self.text).into();
                    Some(self.finish(Some(error.at(position))))
                }
            };
            if next.is_some() {
                return Poll::Ready(next);
            }
        }
        Poll::Ready(None)
    }

    /// Whether a long text has no cut because it is ill-formed.
    fn is_hopeless(&mut self) -> bool {
        if self.text.len() < self.check_at || self.job.rules.resume && self.place != Place::Epilog {
            return false;
        }
        self.check_at = self.text.len().saturating_mul(4);
        let is_wrong = self.job.probe(self.place, &self.text, self.context.text.len()).0;
        self.stops_early &= !is_wrong;
        is_wrong
    }

    /// Only a `>` among the bytes from `new` on can have completed a record.
    fn is_worth_a_scan(&self, new: usize) -> bool {
        self.text.len() >= self.scan_from
            && (self.text.len() >= self.scanned + LONG || self.text[new..].contains(&b'>'))
    }

    fn scan(&mut self, is_all: bool) {
        let before = self.splitter.scanned();
        self.splitter.scan(&self.text, is_all);
        self.scanned = self.text.len();
        // Markup that is not yet whole is scanned again from its start.
        let again = self.scanned - self.splitter.scanned();
        self.rescanned =
            if self.splitter.scanned() > before { 0 } else { self.rescanned.saturating_add(again) };
        self.scan_from = if self.rescanned > CHEAP_RESCANS { self.scanned.saturating_add(again) } else { 0 };
    }

    /// The first cut that makes a batch large enough to pay for its context.
    fn earliest_cut(&self) -> usize {
        let least = self.overhead.saturating_mul(8).min(self.overhead.max(LARGE_BATCH));
        self.context.text.len().saturating_add(if self.overhead > CHEAP_CONTEXT { least } else { 1 })
    }

    fn try_cut(&mut self) -> Option<Next> {
        let (earliest, len, split) = (self.earliest_cut(), self.text.len(), &self.splitter.split);
        let (in_root, last_tag) = (split.is_in_root(split.cut.top), split.cut.at);
        if in_root && last_tag >= earliest {
            return Some((self.cut(Cut::at(last_tag)), None));
        }
        if len < earliest.saturating_add(LONG).max(self.filler_from) {
            return None;
        }
        let cut = filler::last_cut(&self.text, self.splitter.between()?, in_root);
        if cut.at >= earliest {
            return Some((self.cut(cut), None));
        }
        // What cannot be cut is a tag, which the splitter limits, a reference, an instruction's name, or an error.
        let (stuck, limit) = (len - cut.at, self.job.options.max_context.max(FIRST_CHECK));
        self.filler_from = len.saturating_add(stuck);
        let is_tag = matches!(self.text[cut.at..], [b'<', next, ..] if !matches!(next, b'!' | b'?'));
        let is_name = matches!(self.text[cut.at..], [b'&', ..] | [b'<', b'?', ..]);
        ((is_name || self.job.rules.resume && !is_tag) && stuck > limit)
            .then(|| self.refuse(&Excess { allowed: cut.at..cut.at + limit, is_record: false }))
    }

    fn cut(&mut self, cut: Cut) -> Batch {
        let (split, is_at_boundary) = (&self.splitter.split, self.splitter.is_at_boundary);
        let (part, after) = self.text.split_at(cut.at);
        let (top, is_in_root) = (split.cut.top, split.is_in_root(split.cut.top));
        let is_after_root = split.has_root && !is_in_root;
        let (place, stand_in): (_, Option<(usize, &[u8])>) = match is_after_root {
            true if self.job.rules.several_documents => (Some(Place::Between), Some((cut.at, WRAPPER))),
            true => (Some(Place::Epilog), Some((0, b"<_/>"))),
            false if is_at_boundary => (Some(Place::Document), None),
            // After a comment, an XML declaration is still an error.
            false => (None, (top == 0 && !part.trim_ascii().is_empty()).then_some((0, b"<!---->"))),
        };
        let carried = split.context(if place.is_some() { 0 } else { top });
        let pieces = carried.iter().map(|piece| (piece.range.start, piece.in_context(part)));
        let reopened = cut.reopen.as_ref().map(|(at, opener)| (*at, opener[..].into()));
        let first = stand_in.map(|(at, text)| (at, text.into()));
        let next = self.context.after(part, first.into_iter().chain(pieces).chain(reopened));
        let is_interrupted = place == Some(Place::Document) && !self.splitter.is_between_documents(part);
        self.follows_tag = is_in_root && cut.at == split.cut.at && self.splitter.can_hand_over();

        // A record keeps its batch, so short reads get no room for long ones.
        let after = if is_at_boundary {
            self.input.give_back(after);
            self.step = FIRST_STEP;
            &[]
        } else {
            after
        };
        let room = self.read_size.min(self.text.len().saturating_mul(2));
        let mut rest = Vec::with_capacity(next.text.len() + after.len() + room);
        rest.extend_from_slice(&next.text);
        rest.extend_from_slice(after);
        let mut text = std::mem::replace(&mut self.text, rest);
        text.truncate(cut.at);
        let split = self.splitter.restart(cut.at, next.text.len());
        if !is_interrupted {
            text.extend_from_slice(cut.close);
            text.extend(split.end_tags(&text, top));
        }
        match place {
            Some(place) => self.splitter.begin(place, &self.text),
            None => self.splitter.carry(&split, stand_in.map_or(0, |(_, text)| text.len())),
        }

        let batch = self.batch(text, cut.at, split, if is_interrupted { End::Interrupted } else { End::Cut });
        self.place = place.unwrap_or(self.place);
        if next.text != self.context.text {
            self.overhead = self.job.overhead(self.place, &next);
        }
        self.context = next;
        (self.scanned, self.scan_from, self.rescanned, self.filler_from) = (0, 0, 0, 0);
        batch
    }

    fn batch(&mut self, text: Vec<u8>, len: usize, split: Split, end: End) -> Batch {
        let (start, mut slips) = (self.context.text.len(), Vec::new());
        let passed = self.passed + len.saturating_sub(start) as u64;
        while let Some(&(at, label)) = self.input.false_labels.front().filter(|label| label.0 < passed) {
            slips.push(Slip { at: (start as u64 + at - self.passed) as u32, kind: SlipKind::Label(label) });
            self.input.false_labels.pop_front();
        }
        self.passed = passed;
        Batch {
            job: self.job.clone(),
            context: self.context.clone(),
            place: self.place,
            text: text.into(),
            len,
            end,
            split,
            slips,
        }
    }

    /// Ends the stream where the limit is passed, so that what has been read beyond that does not count.
    fn refuse(&mut self, excess: &Excess) -> Next {
        let Range { start, end } = excess.allowed;
        let position = self.context.position_after(&self.text[..start]);
        self.text.truncate(end.max(self.context.text.len()));
        self.splitter.stop_at(start);
        self.finish(Some(self.job.refuse(excess).at(position.into())))
    }

    /// The last batch, which is followed by `failure` if the input did not end in its own time.
    fn finish(&mut self, failure: Option<Error>) -> Next {
        self.done = true;
        let (mut text, is_at_cut) = (std::mem::take(&mut self.text), self.stops_early && failure.is_none());
        let is_whole = self.splitter.is_between_documents(&text)
            || is_at_cut && self.splitter.split.cut.at == text.len();
        let (len, split) = (text.len(), self.splitter.restart(0, 0));
        if is_whole {
            text.extend(split.end_tags(&text, split.cut.top));
        }
        (self.batch(text, len, split, if is_whole { End::Cut } else { End::Stream }), failure)
    }

    pub fn stop(&mut self) {
        self.done = true;
    }

    /// Whether the last batch has been given.
    pub fn is_done(&self) -> bool {
        self.done
    }
}
