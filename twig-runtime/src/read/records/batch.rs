//! Parses a batch, and saves what can be saved of one that is ill-formed.

use std::ops::Range;
use std::sync::Arc;

use super::context::Context;
use super::extract::Extractor;
use super::splitter::Split;
use super::tags;
use crate::document::Document;
use crate::document::source::Source;
use crate::error::{Error, ErrorKind};
use crate::read::{self, Limits, ParseOptions};

/// A document, and where its records are written.
type Indexed = (Document<'static>, Vec<Range<usize>>);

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

    pub fn too_large(&self) -> Error {
        let cause = format!(
            "a record, or a text between records, is larger than the limit of {} bytes; an end tag may be \
             missing, or `ParseOptions::max_size` too low",
            self.max_size
        );
        Error::new(ErrorKind::Limit, cause)
    }

    /// Whether `text` is wrong already, whatever follows it.
    pub fn is_ill_formed(&self, text: &[u8]) -> bool {
        read::read(text.into(), &self.options).is_err_and(|error| error.kind() != ErrorKind::Truncated)
    }

    /// Parses `text`, or gives it back.
    #[expect(unsafe_code, reason = "the text is neither copied nor validated a second time")]
    fn parse(&self, text: Vec<u8>) -> Result<Document<'static>, (Error, Vec<u8>)> {
        let Document { source, names, tree, .. } = match read::read(text.as_slice().into(), &self.options) {
            Ok(document) => document,
            Err(error) => return Err((error, text)),
        };
        let expansion = source.into_expansion();
        // SAFETY: the readers accept only UTF-8.
        let written = unsafe { String::from_utf8_unchecked(text) };
        Ok(Document::new(Source::with_expansion(written.into(), expansion), names, tree))
    }

    /// Parses `text` up to its last cut.
    fn parse_to_cut(&self, text: &[u8]) -> Result<Option<Indexed>, Error> {
        let Split { open, cut, records, .. } = Split::of(&self.name, text);
        if cut == 0 {
            return Ok(None);
        }
        let closed = [&text[..cut], &tags::end_tags(text, &open)].concat();
        Ok(Some((read::read(closed.into(), &self.options)?, records)))
    }
}

/// A part of a file, made into a document.
pub(super) struct Batch {
    pub job: Arc<Job>,
    pub context: Context,
    /// The context's text, the part, and end tags for the elements that it leaves open.
    pub text: Vec<u8>,
    /// Where the part ends.
    pub end: usize,
    pub records: Vec<Range<usize>>,
    /// What stopped the input after the part.
    pub failure: Option<Error>,
}

impl Batch {
    pub fn part(&self) -> &[u8] {
        &self.text[self.context.text.len()..self.end]
    }

    /// Gives the records, and the error that follows them.
    pub fn parse(self) -> (Option<Extractor>, Option<Error>) {
        let Batch { job, context, text, end, records, failure } = self;
        let places = context.places();
        let (good, mut error) = match job.parse(text) {
            Ok(document) => (Some((document, records)), failure),
            Err((error, text)) => {
                let (good, first) = salvage(&job, &text[..end], error);
                let is_cut_short = first.kind() == ErrorKind::Truncated;
                let first = first.relocate(|position| places.in_file(position));
                (good, failure.filter(|_| is_cut_short).or(Some(first)))
            }
        };
        let Some((document, mut spans)) = good else { return (None, error) };
        let source = &document.source;
        if source.is_expanded() {
            // The records have moved, and entities may hold more of them.
            spans = Split::of(&job.name, source.text().as_bytes()).records;
        }
        if let Some(large) = spans.iter().position(|span| span.len() > job.max_size) {
            error = Some(job.too_large().at(places.in_file(source.position(spans[large].start))));
            spans.truncate(large);
        }
        (Some(Extractor::new(document, spans, places)), error)
    }
}

/// The longest start of `text` that parses, and the first error, which may lie before `error`.
fn salvage(job: &Job, text: &[u8], mut error: Error) -> (Option<Indexed>, Error) {
    let (mut good, mut low, mut high) = (None, 0, text.len() + 1);
    while high - low > 1 {
        let middle = low.midpoint(high);
        match job.parse_to_cut(&text[..middle]) {
            Ok(parsed) => (good, low) = (parsed, middle),
            Err(earlier) => (error, high) = (earlier, middle),
        }
    }
    (good, error)
}
