//! Streams of any size, one record at a time.
//!
//! The stream is cut between records. Each part gets the prolog and its ancestors' tags,
//! and is parsed as one document, from which each record's own document is copied.

mod batch;
mod batches;
mod context;
mod extract;
mod filler;
mod ledger;
#[cfg(feature = "rayon")]
mod parallel;
mod plan;
mod range;
mod search;
mod splitter;
mod tags;

use std::fmt;
use std::io::{Read, Take};
use std::iter::FusedIterator;

use self::batch::Job;
use self::batches::Batches;
use self::context::Context;
use self::extract::Extractor;
use self::ledger::Ledger;
pub use self::range::RecordRange;
use crate::document::Document;
use crate::error::{Error, ErrorKind};
use crate::read::ParseOptions;
use crate::read::encoding::Decoded;

/// Reads a stream of any size in constant memory, as one [`Document`] for each outermost element of
/// a name.
///
/// A record keeps its ancestors' start tags, so namespaces, entities and paths from the root work as
/// in the whole file, and lines and columns are the whole file's. All of the stream is checked: the
/// records before an error come first, then the error, and then the iterator ends. A stream with no
/// record gives [`ErrorKind::NoRecords`].
///
/// ```
/// use twig_runtime::Records;
///
/// let xml = "<shop city='Brno'><book>Emma</book><book>Kim</book></shop>";
/// let mut titles = Vec::new();
/// for record in Records::new(xml.as_bytes(), "book") {
///     let record = record?;
///     assert_eq!(record.root().attribute("city").unwrap(), "Brno");
///     titles.extend(record.root().children().map(|book| book.text().into_owned()));
/// }
/// assert_eq!(titles, ["Emma", "Kim"]);
/// # Ok::<(), twig_runtime::Error>(())
/// ```
pub struct Records<R> {
    batches: Batches<Take<R>>,
    ledger: Ledger,
    current: Option<Extractor>,
    /// What follows `current`, and ends the stream.
    error: Option<Error>,
    first: FirstRecord,
}

/// Whether a stream has shown a record yet.
enum FirstRecord {
    /// It has, or need not.
    Found,
    /// With the first names of the elements that it has shown instead.
    Missing(Vec<String>),
}

impl FirstRecord {
    fn is_missing(&self) -> bool {
        matches!(self, FirstRecord::Missing(_))
    }

    fn note(&mut self, records: Option<&Extractor>) {
        match (&mut *self, records) {
            (FirstRecord::Missing(_), Some(records)) if !records.is_empty() => *self = FirstRecord::Found,
            (FirstRecord::Missing(seen), Some(records)) => {
                for name in records.element_names() {
                    if seen.len() < 8 && name.len() < 80 && !seen.iter().any(|other| other == name) {
                        seen.push(name.to_owned());
                    }
                }
            }
            _ => {}
        }
    }

    /// The error, if any, for a stream that has ended well.
    fn end(&mut self, name: &str) -> Option<Error> {
        let FirstRecord::Missing(seen) = std::mem::replace(self, FirstRecord::Found) else { return None };
        let cause = format!("no element is named `{name}`; the first names are `{}`", seen.join("`, `"));
        Some(Error::new(ErrorKind::NoRecords, cause))
    }
}

impl<R: Read> Records<R> {
    /// Reads the elements whose local name is `name`, in any namespace. `reader` needs no buffer.
    /// [`ParseOptions::records`] takes settings.
    pub fn new(reader: R, name: &str) -> Self {
        ParseOptions::new().records(reader, name)
    }

    /// Moves on to the next batch; false if there is none.
    fn advance(&mut self) -> bool {
        self.current = None;
        let Some(batch) = self.error.is_none().then(|| self.batches.next()).flatten() else { return false };
        (self.current, self.error) = batch.parse(&mut self.ledger);
        self.first.note(self.current.as_ref());
        true
    }

    /// Ends the stream, and gives its error if that has not been given.
    fn end(&mut self) -> Option<Error> {
        self.batches.stop();
        let missing = self.first.end(&self.batches.job.name);
        self.error.take().or(missing)
    }
}

impl ParseOptions {
    /// [`Records::new`] with these options. The limit on size is that of one record, and at most 1 GiB.
    pub fn records<R: Read>(&self, reader: R, name: &str) -> Records<R> {
        let input = Decoded::new(reader.take(u64::MAX), self.encoding.clone());
        let batches = Batches::new(Job::new(name, self), input, Context::empty(), false);
        Records {
            batches,
            ledger: Ledger::new(self),
            current: None,
            error: None,
            first: FirstRecord::Missing(Vec::new()),
        }
    }
}

impl<R: Read> Iterator for Records<R> {
    type Item = Result<Document<'static>, Error>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        while self.current.as_ref().is_none_or(Extractor::is_empty) {
            if !self.advance() {
                return self.end().map(Err);
            }
        }
        self.current.as_mut()?.next().map(Ok)
    }
}

impl<R: Read> FusedIterator for Records<R> {}

impl<R> fmt::Debug for Records<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Records").field("name", &self.batches.job.name).finish_non_exhaustive()
    }
}
