//! Records from bytes that are pushed in.

use std::io::{self, Read};
use std::task::Poll;
use std::{fmt, iter};

use super::Records;
use super::extract::Extractor;
use super::stream::{Stream, Take};
use crate::document::Document;
use crate::error::Error;
use crate::typed::FromNode;

/// Gives the records of bytes that you push in as they come, and never blocks.
/// [`RecordOptions::feed`](crate::RecordOptions::feed) makes one.
///
/// ```
/// let mut feed = twig_runtime::RecordOptions::new().select("n").feed();
/// let mut sum = 0;
/// for chunk in ["<all><n>1", "2</n><n>3</n", "></all>"] {
///     feed.push(chunk.as_bytes());
///     sum += feed.extract::<u32>().sum::<Result<u32, _>>()?;
/// }
/// sum += feed.finish().extract::<u32>().sum::<Result<u32, _>>()?;
/// assert_eq!(sum, 15);
/// # Ok::<(), twig_runtime::Error>(())
/// ```
pub struct RecordFeed {
    stream: Stream,
}

impl RecordFeed {
    pub(super) fn new(stream: Stream) -> Self {
        RecordFeed { stream }
    }

    /// Adds the next bytes, which may end anywhere. They are held until their records are taken. After an
    /// error that is not [recoverable](Error::is_recoverable), they are dropped.
    pub fn push(&mut self, bytes: &[u8]) {
        let batches = &mut self.stream.batches;
        if !batches.is_done() && self.stream.error.is_none() {
            batches.input.space(bytes.len()).copy_from_slice(bytes);
            batches.input.add(bytes.len());
        }
    }

    /// The records that are complete so far, and the errors among them.
    pub fn records(&mut self) -> impl Iterator<Item = Result<Document<'static>, Error>> {
        self.ready(Extractor::document)
    }

    /// The same as values of your type, as from [`Records::extract`].
    pub fn extract<T: for<'d> FromNode<'d>>(&mut self) -> impl Iterator<Item = Result<T, Error>> {
        self.stream.forget_type();
        self.ready(Extractor::value)
    }

    /// Ends the input, and gives the remaining records. Only this can tell that the stream was cut off.
    #[must_use = "the last records and the error of a stream that is cut off are still to come"]
    pub fn finish(self) -> Records<io::Empty> {
        Records { stream: self.stream, reader: io::empty().take(0) }
    }

    fn ready<T>(&mut self, take: impl Take<T>) -> impl Iterator<Item = Result<T, Error>> {
        iter::from_fn(move || match self.stream.poll(&take) {
            Poll::Ready(item) => item,
            Poll::Pending => None,
        })
    }
}

impl fmt::Debug for RecordFeed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RecordFeed").finish_non_exhaustive()
    }
}
