//! Cuts a file into [`RecordRange`]s.

use std::io::{self, Read};

use encoding_rs::{ISO_2022_JP, UTF_16BE};
use memchr::memchr_iter;

use super::batches::{Batches, READ_SIZE};
use super::context::Context;
use super::job::Job;
use super::ledger::Ledger;
use super::rules::Rules;
use super::stream::FirstRecord;
use super::{RecordOptions, RecordRange};
use crate::error::{Error, ErrorKind};
use crate::read::ParseOptions;
use crate::read::encoding::Charset;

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
        plan(Job::new(Rules::plain(name), self), file, size)
    }
}

impl RecordOptions {
    /// [`RecordRange::plan`] with these options. A range carries what is selected and kept, and `resume`. The
    /// [parse options](Self::parse_options) are given again, to [`ParseOptions::records_in`].
    ///
    /// # Errors
    ///
    /// As [`RecordRange::plan`]. `several_documents`, and an encoding label that `repair` finds false, are
    /// [`Options`](ErrorKind::Options) errors.
    pub fn plan_ranges(&self, file: impl Read, size: u64) -> Result<Vec<RecordRange>, Error> {
        plan(Job { on_repair: None, ..self.job()? }, file, size)
    }
}

fn plan(job: Job, file: impl Read, size: u64) -> Result<Vec<RecordRange>, Error> {
    let refuse = |cause| Err(Error::new(ErrorKind::Options, cause));
    if job.rules.several_documents {
        return refuse(
            "ranges cannot be planned with `several_documents`; `par_map` reads such a stream on all cores",
        );
    }
    let (rules, mut ledger) = (job.rules.clone(), Ledger::new(&job.options));
    let (mut batches, mut file) =
        (Batches::new(job, Context::empty()), Kept { reader: file, bytes: Vec::new(), offset: 0 });
    batches.read_size = size.clamp(1, READ_SIZE as u64) as usize;
    let (mut starts, mut last_start, mut first) =
        (vec![(0, Context::empty(), Vec::new())], 0, FirstRecord::default());
    while let Some((batch, failure)) = batches.next(&mut file) {
        if !batch.slips.is_empty() || !batches.input.false_labels.is_empty() {
            return refuse(
                "ranges cannot be planned while `repair` corrects the declared encoding; pass \"UTF-8\" to \
                 `ParseOptions::encoding`",
            );
        }
        let ends_with_tag = batches.follows_tag;
        if !batches.is_done()
            && file.pass(batch.part(), ends_with_tag, batches.input.charset())
            && file.offset - last_start >= size
        {
            starts.push((file.offset, batches.context.clone(), batches.splitter.seen()));
            last_start = file.offset;
        }
        let is_fatal = failure.is_some();
        if !first.is_found || is_fatal {
            // Only the index shows the records inside entities.
            let parsed = batch.parse(&mut ledger, failure);
            first.note(&parsed);
            if let Some(error) = parsed.error.filter(|_| is_fatal || !first.is_found) {
                return Err(error);
            }
        }
    }
    if let Some(error) = first.end(&rules) {
        return Err(error);
    }

    // Splitting stops early in a file that is ill-formed, and the last range is to tell of it.
    let file_size = file.offset + file.bytes.len() as u64 + io::copy(&mut file.reader, &mut io::sink())?;
    starts.retain(|start| start.0 < file_size);
    let ends: Vec<u64> = starts.iter().skip(1).map(|start| start.0).chain([file_size]).collect();
    let charset = batches.input.charset();
    let range = |((start, context, seen), end)| RecordRange {
        rules: Rules { seen, ..Rules::clone(&rules) },
        charset,
        context,
        bytes: start..end,
        file_size,
    };
    Ok(starts.into_iter().zip(ends).map(range).collect())
}
