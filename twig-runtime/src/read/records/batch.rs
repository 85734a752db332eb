//! Parses a batch, and saves what can be saved of one that is ill-formed.

use std::sync::Arc;

use super::context::Context;
use super::extract::Extractor;
use super::ledger::Ledger;
use super::splitter::{Excess, Split};
use super::tags;
use crate::document::Document;
use crate::document::source::Source;
use crate::error::{Error, ErrorKind};
use crate::read::budget::{Bucket, Budget};
use crate::read::{self, Limits, ParseOptions, general};

/// A document, and where its records are written.
type Indexed = (Document<'static>, Split);

/// What is the same for all batches of a stream.
pub(super) struct Job {
    pub name: String,
    /// The limit on the size of one record.
    pub max_size: usize,
    pub options: ParseOptions,
}

impl Job {
    pub fn new(name: &str, options: &ParseOptions) -> Arc<Self> {
        // A batch is a record and a little more, and its offsets too have 32 bits.
        let max_size = options.limits.size.min(Limits::MAX_SIZE / 4);
        Arc::new(Job { name: name.to_owned(), max_size, options: options.clone().max_size(usize::MAX) })
    }

    fn too_large(&self) -> Error {
        let cause = format!(
            "a record is larger than the limit of {} bytes; an end tag may be missing, or \
             `ParseOptions::max_size` too low",
            self.max_size
        );
        Error::new(ErrorKind::Limit, cause)
    }

    pub fn refuse(&self, excess: &Excess) -> Error {
        if excess.is_record {
            return self.too_large();
        }
        let cause = format!(
            "the DOCTYPE and the markup that is open outside records are larger than the limit of {} bytes; \
             `ParseOptions::max_context` raises it",
            self.options.max_context
        );
        Error::new(ErrorKind::Limit, cause)
    }

    fn budget(&self, bucket: Bucket) -> Budget {
        Budget::for_part(bucket, self.options.max_context)
    }

    /// Reads `text`, whose first `context` bytes are paid for, as if nothing had been spent before it. Tells
    /// whether it is wrong already, whatever follows it, and how much it expands.
    pub fn probe(&self, text: &[u8], context: usize) -> (bool, u64) {
        let mut bucket = self.options.stream_expansion();
        bucket.begin(context);
        let mut budget = self.budget(bucket);
        let result = read::read(text.into(), &self.options, &mut budget);
        (result.is_err_and(|error| error.kind() != ErrorKind::Truncated), budget.total)
    }

    /// The same job for what follows the root element, where no DTD applies.
    pub fn for_epilog(&self) -> Arc<Self> {
        let mut options = self.options.clone();
        options.dtd = None;
        Arc::new(Job { name: self.name.clone(), max_size: self.max_size, options })
    }

    /// Parses `text`, or gives it back.
    #[expect(unsafe_code, reason = "the text is neither copied nor validated a second time")]
    fn parse(&self, text: Vec<u8>, budget: &mut Budget) -> Result<Document<'static>, (Error, Vec<u8>)> {
        let Document { source, names, tree, .. } =
            match read::read(text.as_slice().into(), &self.options, budget) {
                Ok(document) => document,
                Err(error) => return Err((error, text)),
            };
        let expansion = source.into_expansion();
        // SAFETY: the readers accept only UTF-8.
        let written = unsafe { String::from_utf8_unchecked(text) };
        Ok(Document::new(Source::with_expansion(written.into(), expansion), names, tree))
    }

    /// The longest start of `text` that parses, and the first error, which may lie before `error`.
    fn salvage(&self, text: &[u8], bucket: Bucket, mut error: Error) -> (Option<Indexed>, Error) {
        let read = |text: Vec<u8>| read::read(text.into(), &self.options, &mut self.budget(bucket));
        // The readers check all characters first, so their error would depend on where the batch ends.
        let legal = &text[..general::legal_len(text)];
        if legal.len() < text.len() {
            let earlier = read(legal.to_vec()).err().filter(|error| error.kind() != ErrorKind::Truncated);
            let rest = text[legal.len()..].utf8_chunks().next().map_or("", |chunk| chunk.valid());
            let forbidden = || read(text[..legal.len() + rest.chars().next()?.len_utf8()].to_vec()).err();
            error = earlier.or_else(forbidden).unwrap_or(error);
        }
        let (mut good, mut low, mut high) = (None, 0, legal.len() + 1);
        while high - low > 1 {
            let middle = low.midpoint(high);
            let split = Split::of(&self.name, &legal[..middle]);
            if split.cut == good.as_ref().map_or(0, |(_, good): &Indexed| good.cut) {
                low = middle;
                continue;
            }
            match read([&legal[..split.cut], &tags::end_tags(legal, &split.open)].concat()) {
                Ok(document) => (good, low) = (Some((document, split)), middle),
                Err(earlier) => (error, high) = (earlier, split.cut.max(low + 1)),
            }
        }
        (good, error)
    }
}

/// Which part of the file a batch is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// It ends before the root element, so it is right if it is only cut short.
    Prolog,
    Root,
    /// It starts after the root element, for which its context has a stand-in.
    Epilog,
}

/// A part of a file, made into a document.
pub(super) struct Batch {
    pub job: Arc<Job>,
    pub context: Context,
    pub stage: Stage,
    /// The context's text, the part, and the ends of what it leaves open.
    pub text: Vec<u8>,
    /// Where the part ends.
    pub end: usize,
    pub split: Split,
    /// What stopped the input after the part.
    pub failure: Option<Error>,
}

impl Batch {
    pub fn part(&self) -> &[u8] {
        &self.text[self.context.text.len()..self.end]
    }

    /// Gives the records, and the error that follows them. `ledger` is as the part before left it.
    pub fn parse(self, ledger: &mut Ledger) -> (Option<Extractor>, Option<Error>) {
        let Batch { job, context, stage, text, end, split, failure } = self;
        let places = context.places();
        ledger.begin(context.text.len());
        let mut budget = job.budget(ledger.expansion);
        let (good, mut error) = match job.parse(text, &mut budget) {
            Ok(document) => (Some((document, split)), failure),
            Err((error, _)) if stage == Stage::Prolog && error.kind() == ErrorKind::Truncated => (None, None),
            Err((error, text)) => {
                let (good, first) = job.salvage(&text[..end], ledger.expansion, error);
                let is_cut_short = first.kind() == ErrorKind::Truncated;
                let first = first.relocate(|position| places.in_file(position));
                (good, failure.filter(|_| is_cut_short).or(Some(first)))
            }
        };
        ledger.expansion = budget.bucket;
        let records = good.filter(|_| stage == Stage::Root).map(|(document, mut split)| {
            if let Some((index, refusal)) = admit(&job, &document.source, &mut split, ledger) {
                error =
                    Some(refusal.at(places.in_file(document.source.position(split.records[index].start))));
                split.records.truncate(index);
            }
            Extractor::new(document, split.records, places)
        });
        ledger.reach(end);
        (records, error)
    }
}

/// Brings `split` up to the expanded text, and gives the first record that is beyond a limit.
fn admit(job: &Job, source: &Source<'_>, split: &mut Split, ledger: &mut Ledger) -> Option<(usize, Error)> {
    if !source.is_expanded() {
        return ledger.copy_ancestors(split, &[]);
    }
    // The records have moved, and entities may hold more of them.
    *split = Split::of(&job.name, source.text().as_bytes());
    let large = split.records.iter().position(|span| span.len() > job.max_size);
    let costly = ledger.copy_ancestors(split, source.original().1);
    large.map(|index| (index, job.too_large())).into_iter().chain(costly).min_by_key(|refused| refused.0)
}
