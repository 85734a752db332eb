//! Streams of any size, one record at a time.
//!
//! The stream is cut between records. Each part gets its context, and is parsed as one document, in which
//! the records are converted, or from which each record's own document is copied.

#[cfg(feature = "tokio")]
mod asynchronous;
mod batch;
mod batches;
mod context;
mod extract;
mod feed;
mod filler;
mod job;
mod ledger;
mod options;
#[cfg(feature = "rayon")]
mod parallel;
mod plan;
mod range;
mod resume;
mod rules;
mod split;
mod splitter;
mod stream;
mod surroundings;
mod tags;

use std::fmt;
use std::io::{Read, Take};
use std::iter::FusedIterator;
use std::marker::PhantomData;

#[cfg(feature = "tokio")]
pub use self::asynchronous::AsyncRecords;
use self::extract::Extractor;
pub use self::feed::RecordFeed;
use self::job::Job;
pub use self::options::RecordOptions;
pub use self::range::RecordRange;
use self::rules::Rules;
use self::stream::Stream;
use crate::document::Document;
use crate::error::Error;
use crate::read::ParseOptions;
use crate::typed::FromNode;

/// Reads a stream of any size in constant memory, as one [`Document`] for each outermost element of
/// a name.
///
/// A record keeps its ancestors' start tags, so namespaces, entities and paths from the root work as
/// in the whole file, and lines and columns are the whole file's. All of the stream is checked: the
/// records before an error come first, then the error, and then the iterator ends. A stream with no
/// record gives [`NoRecords`](crate::ErrorKind::NoRecords). [`RecordOptions`] reads other kinds of stream.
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
    stream: Stream,
    reader: Take<R>,
}

impl<R: Read> Records<R> {
    /// Reads the elements whose local name is `name`, in any namespace. `reader` needs no buffer.
    /// [`ParseOptions::records`] takes settings.
    pub fn new(reader: R, name: &str) -> Self {
        ParseOptions::new().records(reader, name)
    }

    /// Gives what [`Document::extract`] would for each record, but makes no document of it unless the type
    /// can look outside its record. A record that does not convert is a
    /// [`Conversion`](crate::ErrorKind::Conversion) error, and the stream goes on.
    ///
    /// ```
    /// #[derive(twig_runtime::FromNode)]
    /// struct Book { year: u16 }
    ///
    /// let xml = "<shop><book><year>1815</year></book>\n<book/></shop>";
    /// let mut books = twig_runtime::Records::new(xml.as_bytes(), "book").extract::<Book>();
    /// assert_eq!(books.next().unwrap()?.year, 1815);
    /// assert!(books.next().unwrap().is_err_and(|error| error.line() == 2));
    /// # Ok::<(), twig_runtime::Error>(())
    /// ```
    pub fn extract<T: for<'d> FromNode<'d>>(mut self) -> Extracted<R, T> {
        self.stream.forget_type();
        Extracted { records: self, item: PhantomData }
    }
}

impl ParseOptions {
    /// [`Records::new`] with these options. The limit on size is that of one record, and at most 1 GiB.
    pub fn records<R: Read>(&self, reader: R, name: &str) -> Records<R> {
        Records { stream: Stream::new(Job::new(Rules::plain(name), self)), reader: reader.take(u64::MAX) }
    }
}

impl<R: Read> Iterator for Records<R> {
    type Item = Result<Document<'static>, Error>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.stream.next(&mut self.reader, Extractor::document)
    }
}

impl<R: Read> FusedIterator for Records<R> {}

impl<R> fmt::Debug for Records<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Records").field("rules", &self.stream.batches.job.rules).finish_non_exhaustive()
    }
}

/// The records of a stream as values of your type: what [`Records::extract`] gives.
pub struct Extracted<R, T> {
    records: Records<R>,
    item: PhantomData<fn() -> T>,
}

impl<R: Read, T: for<'d> FromNode<'d>> Iterator for Extracted<R, T> {
    type Item = Result<T, Error>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.records.stream.next(&mut self.records.reader, Extractor::value)
    }
}

impl<R: Read, T: for<'d> FromNode<'d>> FusedIterator for Extracted<R, T> {}

impl<R, T> fmt::Debug for Extracted<R, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Extracted").field(&self.records).finish()
    }
}
