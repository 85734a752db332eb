//! Cuts a file into [`RecordRange`]s.

use std::io::{self, Read};

use encoding_rs::{ISO_2022_JP, UTF_16BE};
use memchr::memchr_iter;

use super::batch::Job;
use super::batches::{Batches, READ_SIZE};
use super::context::Context;
use super::ledger::Ledger;
use super::{FirstRecord, RecordRange};
use crate::error::Error;
use crate::read::ParseOptions;
use crate::read::encoding::{Charset, Decoded};

/// A reader that keeps its bytes until the text made of them has been placed in a range.
struct Kept<R> {
    reader: R,
    bytes: Vec<u8>,
    /// The offset in the file of the first of `bytes`.
    offset: u64,
}

impl<R: Read> Read for Kept<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.reader.read(buffer)?;
        self.bytes.extend_from_slice(&buffer[..len]);
        Ok(len)
    }
}

impl<R> Kept<R> {
    /// Passes the bytes that gave `text`, and tells whether reading can begin after them if it `ends_with_tag`.
    /// Offsets differ between the file and its text, but the number of `>` does not.
    fn pass(&mut self, text: &[u8], ends_with_tag: bool, charset: Charset) -> bool {
        // After other text, all can go that comes before the next `>`.
        let nth = || memchr_iter(b'>', text).count() - usize::from(ends_with_tag);
        let is_stateful = charset == Charset::Other(ISO_2022_JP);
        let len = if is_stateful {
            // What its bytes mean depends on all that came before.
            self.bytes.len()
        } else if charset.is_utf16() {
            let unit = if charset == Charset::Other(UTF_16BE) { [0, b'>'] } else { [b'>', 0] };
            let units = self.bytes.as_chunks().0;
            let found = units.iter().enumerate().filter(|&(_, &found)| found == unit).nth(nth());
            2 * found.map_or(units.len(), |(index, _)| index + usize::from(ends_with_tag))
        } else if charset == Charset::UTF_8 {
            let has_mark = self.offset == 0 && self.bytes.starts_with("\u{FEFF}".as_bytes());
            text.len() + if has_mark { 3 } else { 0 }
        } else {
            let found = memchr_iter(b'>', &self.bytes).nth(nth());
            found.map_or(self.bytes.len(), |index| index + usize::from(ends_with_tag))
        };
        self.offset += self.bytes.drain(..len).len() as u64;
        ends_with_tag && !is_stateful
    }
}

impl ParseOptions {
    /// [`RecordRange::plan`] with these options.
    ///
    /// # Errors
    ///
    /// As [`RecordRange::plan`].
    pub fn plan_ranges(&self, file: impl Read, name: &str, size: u64) -> Result<Vec<RecordRange>, Error> {
        let input = Decoded::new(Kept { reader: file, bytes: Vec::new(), offset: 0 }, self.encoding.clone());
        let mut batches = Batches::new(Job::new(name, self), input, Context::empty(), false);
        batches.read_size = size.clamp(1, READ_SIZE as u64) as usize;
        let mut first = FirstRecord::Missing(Vec::new());
        let mut ledger = Ledger::new(self);
        let (mut starts, mut last_start) = (vec![(0, Context::empty())], 0);
        while let Some(batch) = batches.next() {
            let charset = batches.input.charset();
            if !batches.is_done() && batches.input.reader.pass(batch.part(), batches.follows_tag, charset) {
                let offset = batches.input.reader.offset;
                if offset - last_start >= size {
                    starts.push((offset, batches.context.clone()));
                    last_start = offset;
                }
            }
            if first.is_missing() || batch.failure.is_some() {
                // Only the index shows the records inside entities.
                let is_fatal = batch.failure.is_some();
                let (records, error) = batch.parse(&mut ledger);
                first.note(records.as_ref());
                if let Some(error) = error.filter(|_| is_fatal || first.is_missing()) {
                    return Err(error);
                }
            }
        }
        if let Some(error) = first.end(name) {
            return Err(error);
        }

        let (charset, kept) = (batches.input.charset(), &mut batches.input.reader);
        // Splitting stops early in a file that is ill-formed, and the last range is to tell of it.
        let file_size = kept.offset + kept.bytes.len() as u64 + io::copy(&mut kept.reader, &mut io::sink())?;
        starts.retain(|start| start.0 < file_size);
        let ends: Vec<u64> = starts.iter().skip(1).map(|start| start.0).chain([file_size]).collect();
        let range = |((start, context), end)| RecordRange {
            name: name.to_owned(),
            charset,
            context,
            bytes: start..end,
            file_size,
        };
        Ok(starts.into_iter().zip(ends).map(range).collect())
    }
}
