//! Parses a batch, and saves what can be saved of one that is ill-formed.

use std::sync::Arc;

use super::context::Context;
use super::extract::Extractor;
use super::job::Job;
use super::ledger::Ledger;
use super::split::{Place, Split, WRAPPER};
use crate::document::Document;
use crate::document::repair::{Repair, Slip};
use crate::document::source::{Source, Text};
use crate::error::{Error, ErrorKind, Extent};
use crate::read::budget::{Bucket, Budget};
use crate::read::{self, ParseOptions};

/// How a batch ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    /// What it leaves open is closed for it.
    Cut,
    /// Another document starts before this one has ended.
    Interrupted,
    Stream,
}

/// A part of a file, made into a document.
#[derive(Clone)]
pub(super) struct Batch {
    pub job: Arc<Job>,
    pub context: Context,
    pub place: Place,
    /// The context's text, the part, and the ends of what it leaves open.
    pub text: Arc<Vec<u8>>,
    /// Where the part ends.
    pub len: usize,
    pub end: End,
    pub split: Split,
    /// The repairs of encoding labels.
    pub slips: Vec<Slip>,
}

/// What a batch gives, in order.
#[derive(Default)]
pub(super) struct Parsed {
    /// Runs of records, and errors after which the stream goes on.
    pub parts: Vec<Result<Extractor, Error>>,
    /// Only if someone listens.
    pub repairs: Vec<Repair>,
    /// What ends the stream.
    pub error: Option<Error>,
}

impl Batch {
    pub fn part(&self) -> &[u8] {
        &self.text[self.context.text.len()..self.len]
    }

    /// `ledger` is as the part before left it, and `failure` is what stopped the input after this one.
    pub fn parse(mut self, ledger: &mut Ledger, failure: Option<Error>) -> Parsed {
        let mut parsed = Parsed::default();
        let resumes = self.job.rules.resume && self.place != Place::Epilog;
        let (before, is_whole) = (*ledger, self.split.unclosed.is_empty());
        match is_whole.then(|| self.attempt(ledger, &mut parsed)) {
            Some(Ok(())) => {}
            Some(Err(error)) if !(resumes && self.split.has_root) => {
                self.salvage(error, before, ledger, &mut parsed);
            }
            _ => {
                *ledger = before;
                self.isolate_damage(ledger, &mut parsed);
            }
        }
        // The failure explains why the text is cut short.
        let is_explained = |error: &mut Error| error.kind() == ErrorKind::Truncated && failure.is_some();
        parsed.error.take_if(is_explained);
        if self.end == End::Interrupted
            && let Some(error) = parsed.error.take_if(|error| error.kind() != ErrorKind::Limit)
        {
            parsed.parts.push(Err(error.confined_to(Extent::Gap)));
        }
        Parsed { error: parsed.error.or(failure), ..parsed }
    }

    fn options(&self) -> ParseOptions {
        let options = self.job.options_at(self.place);
        if self.split.has_loose_text { options.fast_path(false) } else { options }
    }

    /// Adds the records if all of the text is well-formed. The error is placed in that text.
    #[expect(unsafe_code, reason = "the text is neither copied nor validated a second time")]
    pub fn attempt(&mut self, ledger: &mut Ledger, parsed: &mut Parsed) -> Result<(), Error> {
        ledger.begin(self.context.text.len());
        let mut budget = self.job.budget(ledger.expansion);
        let is_blank = self.place == Place::Between
            && self.end == End::Cut
            && self.context.text == WRAPPER
            && self.part().trim_ascii().is_empty();
        let read = (!is_blank).then(|| read::read(self.text.as_slice().into(), &self.options(), &mut budget));
        ledger.expansion = budget.bucket;
        let result = match read {
            None => Ok(()),
            Some(Ok(Document { source, names, tree, .. })) => {
                let expansion = source.into_expansion();
                // SAFETY: the readers accept only UTF-8.
                let written = unsafe { Text::shared(self.text.clone()) };
                let document = Document::new(Source::with_expansion(written, expansion), names, tree);
                let split = std::mem::take(&mut self.split);
                self.admit((document, self.len), split, ledger, parsed);
                Ok(())
            }
            // A part of the prolog is right if it is only cut short.
            Some(Err(error))
                if error.kind() == ErrorKind::Truncated && self.end == End::Cut && !self.split.has_root =>
            {
                self.note_prolog(parsed);
                Ok(())
            }
            Some(Err(error)) => Err(error),
        };
        ledger.reach(self.len);
        result
    }

    /// Tells of the repairs in a part of the prolog, which only a whole document has.
    fn note_prolog(&self, parsed: &mut Parsed) {
        if self.job.on_repair.is_some() && self.job.options.repair {
            let (text, len) = ([&self.text, &b"<_/>"[..]].concat().into(), self.text.len());
            let split = Split { has_root: true, ..Split::default() };
            let mut rooted = Batch { text, len, split, place: Place::Epilog, ..self.clone() };
            drop(rooted.attempt(&mut Ledger::new(&self.job.options), parsed));
        }
    }

    /// Adds the records of `document`, which is the first `len` bytes of this batch, up to the first that is beyond a limit.
    fn admit(
        &self,
        (mut document, len): (Document<'static>, usize),
        mut split: Split,
        ledger: &mut Ledger,
        parsed: &mut Parsed,
    ) {
        let (job, start, places) = (&*self.job, self.context.text.len(), self.context.places());
        self.slips
            .iter()
            .filter(|slip| (slip.at as usize) < len)
            .for_each(|slip| document.source.add_slip(slip.clone()));
        let (source, mut large) = (&document.source, None);
        if self.place == Place::Epilog {
            split = Split::default();
        } else if source.is_expanded() {
            // The records have moved, and entities may hold more of them, also in a kept element.
            split = Split::of(job, self.place, source.text().as_bytes(), source.text_offset(start));
            split.drop_first_records(
                split.records.partition_point(|span| source.written_start(span.start) < start),
            );
            large = split.records.iter().position(|span| span.len() > job.max_size);
        }
        let costly = ledger.copy_ancestors(&split, source.original().1);
        let refused = large.map(|index| (index, job.too_large())).into_iter().chain(costly);
        if let Some((index, refusal)) = refused.min_by_key(|refused| refused.0) {
            parsed.error = Some(refusal.at(places.in_file(source.position(split.records[index].start))));
            split.records.truncate(index);
        }
        let records = Extractor::new(document, split, places);
        if job.on_repair.is_some() {
            parsed.repairs.extend(records.whole.repairs(start..len.max(start)));
        }
        parsed.parts.push(Ok(records));
    }

    fn read(&self, text: Vec<u8>, mut budget: Budget) -> Result<Document<'static>, Error> {
        read::read(text.into(), &self.options(), &mut budget)
    }

    fn budget(&self, mut bucket: Bucket) -> Budget {
        bucket.begin(self.context.text.len());
        self.job.budget(bucket)
    }

    /// The first error in the text, which may lie before `error`, and the length of the legal characters. The
    /// readers check all characters first, so their error would depend on where the batch ends.
    pub fn first_error(&self, error: Error, bucket: Bucket) -> (Error, usize) {
        let text = &self.text[..self.len];
        let legal = read::legal_len(text, &self.job.options);
        if legal == text.len() {
            return (error, legal);
        }
        let error_in = |len: usize| self.read(text[..len].to_vec(), self.budget(bucket)).err();
        let earlier = error_in(legal).filter(|error| error.kind() != ErrorKind::Truncated);
        let rest = text[legal..].utf8_chunks().next().map_or("", |chunk| chunk.valid());
        (earlier.or_else(|| error_in(legal + rest.chars().next()?.len_utf8())).unwrap_or(error), legal)
    }

    pub fn in_file(&self, error: Error) -> Error {
        let places = self.context.places();
        error.relocate(|position| places.in_file(position))
    }

    /// Adds the records of the longest start of the text that parses, and the first error.
    fn salvage(&self, error: Error, before: Ledger, ledger: &mut Ledger, parsed: &mut Parsed) {
        let (mut error, legal) = self.first_error(error, before.expansion);
        let (mut low, mut high) = (self.context.text.len().saturating_sub(1), legal + 1);
        let mut good = None::<(Document<'static>, Split)>;
        while high > low + 1 {
            let middle = low.midpoint(high);
            let split = Split::of(&self.job, self.place, &self.text[..middle], self.context.text.len());
            if split.cut.at == good.as_ref().map_or(0, |(_, good)| good.cut.at) {
                low = middle;
                continue;
            }
            let text = [&self.text[..split.cut.at], &split.end_tags(&self.text, split.cut.top)].concat();
            match self.read(text, self.budget(before.expansion)) {
                Ok(document) => (good, low) = (Some((document, split)), middle),
                Err(earlier) => (error, high) = (earlier, split.cut.at.max(low + 1)),
            }
        }
        let is_in_root = good.as_ref().is_some_and(|(_, good)| good.is_in_root(good.cut.top));
        let can_resume = !matches!(error.kind(), ErrorKind::Truncated | ErrorKind::Limit);
        error = self.in_file(error);
        if is_in_root && can_resume && !self.job.rules.is_plain {
            error = error.advising("; `RecordOptions::resume` goes on with the next record");
        }
        parsed.error = Some(error);
        if let Some((document, split)) = good {
            *ledger = before;
            ledger.begin(self.context.text.len());
            self.admit((document, split.cut.at), split, ledger, parsed);
        }
    }
}
