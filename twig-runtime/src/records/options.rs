//! The settings of a stream.

use std::fmt;
use std::io::Read;
use std::sync::Arc;

use super::job::{Job, OnRepair};
use super::rules::{Pattern, Rules};
use super::stream::Stream;
use super::{RecordFeed, Records};
use crate::document::repair::Repair;
use crate::error::Error;
use crate::read::ParseOptions;

/// Which elements of a stream are records, and what else the stream may hold.
///
/// ```
/// use twig_runtime::{FromNode, RecordOptions};
///
/// #[derive(FromNode)]
/// struct Entry {
///     #[twig("../account")] account: String,
///     amount: f64,
/// }
///
/// let xml = "<file><account>A</account><entry><amount>2.5</amount></entry><entry>R & D</entry></file>";
/// let options = RecordOptions::new().select("entry").keep("account").resume(true);
/// let mut entries = options.read(xml.as_bytes()).extract::<Entry>();
/// assert_eq!(entries.next().unwrap()?.account, "A");
/// assert!(entries.next().unwrap().is_err_and(|error| error.is_recoverable()));
/// # Ok::<(), twig_runtime::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct RecordOptions {
    select: Vec<String>,
    keep: Vec<String>,
    latest: Vec<String>,
    several_documents: bool,
    resume: bool,
    parse: ParseOptions,
    on_repair: Option<OnRepair>,
}

impl RecordOptions {
    /// Until something is selected, the records are the root's children, or with
    /// [`several_documents`](Self::several_documents) the roots.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes records of the elements with this local name, such as `item`, or at this path of local names and
    /// `*` from the root, such as `/feed/*/item`. `*` alone is the root. Each call adds to the others. What lies inside a record is
    /// part of it. Any other text is an [`Options`](crate::ErrorKind::Options) error when reading.
    pub fn select(mut self, name_or_path: impl Into<String>) -> Self {
        self.select.push(name_or_path.into());
        self
    }

    /// Keeps these elements, which stand outside the records, in each later record's document, for as long as
    /// their parent is open. This goes before a `*` of [`select`](Self::select). A root, and an element that
    /// holds a record, are not kept.
    pub fn keep(mut self, name_or_path: impl Into<String>) -> Self {
        self.keep.push(name_or_path.into());
        self
    }

    /// As [`keep`](Self::keep), but each takes the place of the last one of its name under the same parent.
    /// It is for a flat file, in which a header comes before each run of records.
    pub fn keep_latest(mut self, name_or_path: impl Into<String>) -> Self {
        self.latest.push(name_or_path.into());
        self
    }

    /// Reads joined documents, each with its own prolog, and logs of elements with no root.
    pub fn several_documents(mut self, on: bool) -> Self {
        self.several_documents = on;
        self
    }

    /// Gives one [recoverable](Error::is_recoverable) error for an ill-formed record, and goes on with the
    /// next. So it does for what is ill-formed between two records. A limit on size, a failure to read, a stream
    /// that is cut off and an unclosed comment still end the stream.
    pub fn resume(mut self, on: bool) -> Self {
        self.resume = on;
        self
    }

    /// The encoding, the DTD, `repair` and the limits. The limit on size is that of one record, and at most
    /// 1 GiB.
    pub fn parse_options(mut self, options: ParseOptions) -> Self {
        self.parse = options;
        self
    }

    /// Tells of each change that [`ParseOptions::repair`] makes, also outside the records. The calls come in
    /// the order of the stream, on the thread that reads it, and before the record concerned.
    pub fn on_repair(mut self, notice: impl Fn(Repair) + Send + Sync + 'static) -> Self {
        self.on_repair = Some(Arc::new(notice));
        self
    }

    /// Reads the records of `reader`, which needs no buffer.
    pub fn read<R: Read>(&self, reader: R) -> Records<R> {
        Records { stream: self.stream(), reader: reader.take(u64::MAX) }
    }

    /// For bytes that you push in as they come.
    pub fn feed(&self) -> RecordFeed {
        RecordFeed::new(self.stream())
    }

    pub(super) fn stream(&self) -> Stream {
        self.job().map_or_else(Stream::failed, Stream::new)
    }

    pub(super) fn job(&self) -> Result<Job, Error> {
        let patterns =
            |texts: &[String]| texts.iter().map(|text| Pattern::parse(text)).collect::<Result<_, _>>();
        let all = [if self.several_documents { "/*" } else { "/*/*" }.to_owned()];
        let rules = Rules {
            select: patterns(if self.select.is_empty() { &all } else { &self.select })?,
            keep: patterns(&[&self.keep[..], &self.latest].concat())?,
            latest: patterns(&self.latest)?,
            seen: Vec::new(),
            several_documents: self.several_documents,
            resume: self.resume,
            is_plain: false,
        };
        Ok(Job { on_repair: self.on_repair.clone(), ..Job::new(rules, &self.parse) })
    }
}

impl fmt::Debug for RecordOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RecordOptions")
            .field("select", &self.select)
            .field("keep", &self.keep)
            .field("keep_latest", &self.latest)
            .field("several_documents", &self.several_documents)
            .field("resume", &self.resume)
            .field("parse_options", &self.parse)
            .finish_non_exhaustive()
    }
}
