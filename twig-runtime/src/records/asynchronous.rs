//! Records from tokio's `AsyncRead`.

use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::{fmt, future};

use tokio::io::{AsyncRead, ReadBuf};

use super::RecordOptions;
use super::extract::Extractor;
use super::stream::Stream;
use crate::document::Document;
use crate::error::Error;
use crate::typed::FromNode;

/// After this many reads, other tasks get their turn even if the reader is always ready.
const READS_IN_A_TURN: u8 = 16;

/// The records of an [`AsyncRead`], as documents or as values of your type. It is a
/// [`Stream`](futures_core::Stream), and reads only when the next record is asked for.
///
/// ```
/// # async fn sum(body: impl tokio::io::AsyncRead + Unpin) -> Result<u32, twig_runtime::Error> {
/// let mut numbers = twig_runtime::RecordOptions::new().select("n").read_async(body).extract::<u32>();
/// let mut sum = 0;
/// while let Some(number) = numbers.next().await {
///     sum += number?;
/// }
/// # Ok(sum)
/// # }
/// ```
pub struct AsyncRecords<R, T = Document<'static>> {
    stream: Stream,
    reader: R,
    take: fn(&mut Extractor) -> Result<T, Error>,
    reads: u8,
}

impl RecordOptions {
    /// Reads the records of `reader` without blocking a thread. It needs the feature `tokio`.
    pub fn read_async<R: AsyncRead + Unpin>(&self, reader: R) -> AsyncRecords<R> {
        AsyncRecords { stream: self.stream(), reader, take: Extractor::document, reads: 0 }
    }
}

impl<R> AsyncRecords<R> {
    /// As [`Records::extract`](crate::Records::extract).
    pub fn extract<T: for<'d> FromNode<'d>>(self) -> AsyncRecords<R, T> {
        AsyncRecords { stream: self.stream, reader: self.reader, take: Extractor::value, reads: self.reads }
    }
}

impl<R: AsyncRead + Unpin, T> AsyncRecords<R, T> {
    /// The next record or error. Nothing is lost if the future is dropped.
    pub async fn next(&mut self) -> Option<Result<T, Error>> {
        future::poll_fn(|task| futures_core::Stream::poll_next(Pin::new(&mut *self), task)).await
    }
}

impl<R: AsyncRead + Unpin, T> futures_core::Stream for AsyncRecords<R, T> {
    type Item = Result<T, Error>;

    fn poll_next(self: Pin<&mut Self>, task: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let AsyncRecords { stream, reader, take, reads } = self.get_mut();
        loop {
            if let item @ Poll::Ready(_) = stream.poll(*take) {
                return item;
            }
            *reads = (*reads + 1) % READS_IN_A_TURN;
            if *reads == 0 {
                task.waker().wake_by_ref();
                return Poll::Pending;
            }
            let mut space = ReadBuf::new(stream.batches.space());
            let read =
                ready!(Pin::new(&mut *reader).poll_read(task, &mut space)).map(|()| space.filled().len());
            stream.batches.filled(read);
        }
    }
}

impl<R, T> fmt::Debug for AsyncRecords<R, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AsyncRecords").finish_non_exhaustive()
    }
}
