//! Cuts a stream into batches: documents that each hold a run of whole records.

use std::io::Read;
use std::iter;
use std::sync::Arc;

use super::batch::{Batch, Job};
use super::context::Context;
use super::splitter::{Split, Splitter};
use super::tags;
use crate::error::{Error, ErrorKind};
use crate::read::Limits;
use crate::read::encoding::Decoded;

/// Enough to pay for a batch's set-up, and little enough to stay in the cache.
pub(super) const READ_SIZE: usize = 32 << 10;

/// A context that is parsed again for each read costs little up to this size.
const CHEAP_CONTEXT: usize = 4 << 10;

pub(super) struct Batches<R> {
    pub job: Arc<Job>,
    pub input: Decoded<R>,
    pub read_size: usize,
    /// The input is a range that stops before the file does, so its open elements are to be closed.
    stops_early: bool,
    pub context: Context,
    /// The context's text, and what has been read since the last cut.
    text: Vec<u8>,
    splitter: Splitter,
    /// The length of `text` from which another scan is worth its cost.
    scan_from: usize,
    /// The length of `text` at which to see whether it has no cut because it is ill-formed.
    check_at: usize,
    done: bool,
}

impl<R: Read> Batches<R> {
    pub fn new(job: Arc<Job>, input: Decoded<R>, context: Context, stops_early: bool) -> Self {
        Batches {
            splitter: Splitter::new(&job.name),
            job,
            input,
            read_size: READ_SIZE,
            stops_early,
            text: context.text.clone(),
            context,
            scan_from: 0,
            check_at: 1 << 20,
            done: false,
        }
    }

    fn read_batch(&mut self) -> Batch {
        loop {
            let more = self.input.read(&mut self.text, self.read_size);
            if !matches!(more, Ok(true)) || self.text.len() >= self.scan_from {
                self.splitter.scan(&self.text);
                // Markup that is not yet whole is scanned again from its start.
                let again = self.text.len() - self.splitter.scanned();
                self.scan_from = if again > READ_SIZE { self.text.len() + again } else { 0 };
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
            if self.can_cut() {
                return self.cut();
            }
            let unfinished = self.splitter.unfinished();
            // Small records are measured exactly once they are whole.
            if self.text.len() - unfinished > 2 * self.job.max_size.max(READ_SIZE)
                || self.text.len() > Limits::MAX_SIZE / 2
            {
                let position = self.context.position_after(&self.text[..unfinished]);
                return self.finish(Some(self.job.too_large().at(position.into())));
            }
            if self.text.len() >= self.check_at {
                self.check_at = self.text.len().saturating_mul(4);
                if self.job.is_ill_formed(&self.text) {
                    self.stops_early = false;
                    return self.finish(None);
                }
            }
        }
    }

    fn can_cut(&self) -> bool {
        let context = self.context.text.len();
        let overhead = context + self.job.options.dtd.as_ref().map_or(0, |dtd| dtd.len());
        let least = if overhead > CHEAP_CONTEXT { 8 * overhead } else { 1 };
        !self.splitter.split.open.is_empty() && self.splitter.split.cut >= context + least
    }

    fn cut(&mut self) -> Batch {
        let Split { root, open, cut, records } = self.splitter.restart();
        let pieces = iter::once(0..root.unwrap_or(0)).chain(open.iter().cloned());
        let next = self.context.after(&self.text[..cut], pieces);
        let mut rest = Vec::with_capacity(next.text.len() + (self.text.len() - cut) + self.read_size);
        rest.extend_from_slice(&next.text);
        rest.extend_from_slice(&self.text[cut..]);

        let mut text = std::mem::replace(&mut self.text, rest);
        text.truncate(cut);
        text.extend(tags::end_tags(&text, &open));
        let context = std::mem::replace(&mut self.context, next);
        self.scan_from = 0;
        Batch { job: self.job.clone(), context, text, end: cut, records, failure: None }
    }

    /// The last batch, which is followed by `failure` if the input did not end in its own time.
    fn finish(&mut self, failure: Option<Error>) -> Batch {
        self.done = true;
        let Split { open, cut, records, .. } = self.splitter.restart();
        let mut text = std::mem::take(&mut self.text);
        let end = text.len();
        if self.stops_early && failure.is_none() && cut == end {
            text.extend(tags::end_tags(&text, &open));
        }
        Batch { job: self.job.clone(), context: self.context.clone(), text, end, records, failure }
    }

    pub fn stop(&mut self) {
        self.done = true;
    }

    /// Whether the last batch has been given.
    pub fn is_done(&self) -> bool {
        self.done
    }
}

impl<R: Read> Iterator for Batches<R> {
    type Item = Batch;

    fn next(&mut self) -> Option<Batch> {
        (!self.done).then(|| self.read_batch())
    }
}
