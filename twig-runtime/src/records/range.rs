//! A byte range of a file that another process can read records from.

use std::fmt;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::str::FromStr;

use super::Records;
use super::batches::Batches;
use super::context::Context;
use super::job::Job;
use super::rules::Rules;
use super::stream::Stream;
use crate::document::source::Position;
use crate::error::{Error, ErrorKind};
use crate::read::ParseOptions;
use crate::read::encoding::Charset;

/// The format with the records' name, and that with the options of a `RecordOptions` in its place.
const PLAIN: &str = "twig-range-1";
const WITH_OPTIONS: &str = "twig-range-2";

/// A byte range of a file that holds whole records, with the context needed to read them: the
/// encoding, the prolog, the open start tags, the kept elements and the position.
///
/// [`Display`](fmt::Display) writes it as one word of ASCII and [`FromStr`] reads that back, so that it
/// can be sent to another process or machine that has the same file.
///
/// ```
/// use std::io::Cursor;
/// use twig_runtime::RecordRange;
///
/// let file = format!("<shop xmlns='urn:shop'>{}</shop>", "<book>Emma</book>".repeat(1000));
/// let mut books = 0;
/// for planned in RecordRange::plan(file.as_bytes(), "book", 4096)? {
///     let received: RecordRange = planned.to_string().parse()?;
///     for record in received.records(Cursor::new(&file))? {
///         assert_eq!(record?.root().namespace(), Some("urn:shop"));
///         books += 1;
///     }
/// }
/// assert_eq!(books, 1000);
/// # Ok::<(), twig_runtime::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RecordRange {
    pub(super) rules: Rules,
    pub(super) charset: Charset,
    pub(super) context: Context,
    pub(super) bytes: Range<u64>,
    pub(super) file_size: u64,
}

impl RecordRange {
    /// Cuts a file into ranges of about `size` bytes or more, whose records together are those of
    /// [`Records::new`]. It reads the file once, looking only for tags.
    ///
    /// # Errors
    ///
    /// If the file cannot be read or decoded, or has no such record. Most other errors come from the
    /// range that holds them, when it is read.
    pub fn plan(file: impl Read, name: &str, size: u64) -> Result<Vec<RecordRange>, Error> {
        ParseOptions::new().plan_ranges(file, name, size)
    }

    /// The range's place in the file. The ranges of a plan follow each other, and cover the file.
    pub fn bytes(&self) -> Range<u64> {
        self.bytes.clone()
    }

    /// Reads this range of `file`. A range can have no record, which is not an error.
    ///
    /// # Errors
    ///
    /// If seeking fails, or the file's size is not that of the file that was planned.
    pub fn records<R: Read + Seek>(&self, file: R) -> Result<Records<R>, Error> {
        ParseOptions::new().records_in(file, self)
    }
}

impl ParseOptions {
    /// [`RecordRange::records`] with these options. The encoding is the one that the plan found.
    ///
    /// # Errors
    ///
    /// As [`RecordRange::records`].
    pub fn records_in<R: Read + Seek>(&self, mut file: R, range: &RecordRange) -> Result<Records<R>, Error> {
        let RecordRange { rules, charset, context, bytes, file_size } = range;
        let size = file.seek(SeekFrom::End(0))?;
        if size != *file_size {
            let cause = format!(
                "the range is for a file of {file_size} bytes, but this one has {size}; plan it again"
            );
            return Err(Error::new(ErrorKind::Range, cause));
        }
        file.seek(SeekFrom::Start(bytes.start))?;
        let options = self.clone().encoding(charset.name());
        let mut batches = Batches::new(Job::new(rules.clone(), &options), context.clone());
        batches.stops_early = bytes.end < size;
        if bytes.start > 0 {
            batches.input.set_charset(*charset);
        }
        let mut stream = Stream::of(batches);
        stream.first.is_found = true;
        Ok(Records { stream, reader: file.take(bytes.end - bytes.start) })
    }
}

// The size comes last, so that a word that was cut short fits no file.
impl fmt::Display for RecordRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Context { text, starts } = &self.context;
        f.write_str(if self.rules.is_plain { PLAIN } else { WITH_OPTIONS })?;
        for (index, (start, Position { line, column, .. })) in starts.iter().enumerate() {
            let end = starts.get(index + 1).map_or(text.len(), |next| next.0);
            write!(f, ",{line}:{column}:{}", to_hex(&text[*start..end]))?;
        }
        let (name, Range { start, end }) = (to_hex(self.rules.to_text().as_bytes()), &self.bytes);
        write!(f, ",{name},{},{start},{end},{}", self.charset.name(), self.file_size)
    }
}

impl FromStr for RecordRange {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self, Error> {
        parse(word.trim()).ok_or_else(|| {
            Error::new(
                ErrorKind::Range,
                format!("not a record range of the format `{PLAIN}` or `{WITH_OPTIONS}`, or a damaged one"),
            )
        })
    }
}

fn parse(word: &str) -> Option<RecordRange> {
    let fields: Vec<&str> = word.split(',').collect();
    let [format @ (PLAIN | WITH_OPTIONS), ref pieces @ .., name, charset, start, end, file_size] = fields[..]
    else {
        return None;
    };
    // Far enough from the top that a file's length can be added.
    let number = |digits: &str| digits.parse::<u64>().ok().filter(|&number| number < 1 << 62);
    let mut context = Context { text: Vec::new(), starts: Vec::new() };
    for piece in pieces {
        let [line, column, text] = piece.split(':').collect::<Vec<_>>()[..] else { return None };
        context.starts.push((context.text.len(), Position::new(number(line)?, number(column)?)));
        context.text.extend(from_hex(text)?);
    }
    let name = String::from_utf8(from_hex(name)?).ok()?;
    let range = RecordRange {
        rules: if format == PLAIN { Rules::plain(&name) } else { Rules::from_lines(&name)? },
        charset: Charset::for_label(charset.as_bytes())?,
        bytes: number(start)?..number(end)?,
        file_size: number(file_size)?,
        context,
    };
    let is_whole = range.context.starts.last()?.0 == range.context.text.len();
    (is_whole && range.bytes.start <= range.bytes.end && range.bytes.end <= range.file_size).then_some(range)
}

fn to_hex(bytes: &[u8]) -> String {
    bytes
        .iter()
        .flat_map(|byte| [byte >> 4, byte & 15])
        .filter_map(|digit| char::from_digit(digit.into(), 16))
        .collect()
}

fn from_hex(digits: &str) -> Option<Vec<u8>> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    digits
        .as_bytes()
        .chunks(2)
        .map(|pair| Some((digit(pair[0])? << 4 | digit(*pair.get(1)?)?) as u8))
        .collect()
}
