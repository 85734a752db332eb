//! Why a document could not be read.

use std::path::{Path, PathBuf};
use std::{fmt, io};

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or stream could not be read or written.
    Io,
    /// The encoding is unknown, or the bytes are not valid in it.
    Encoding,
    /// The input is not well-formed XML.
    Syntax,
    /// The input ends before the document does.
    Truncated,
    /// A prefix is not declared, or a rule of XML namespaces is broken.
    Namespace,
    /// An entity is not declared, or cannot be expanded.
    Entity,
    /// The document is beyond a limit of [`ParseOptions`](crate::ParseOptions).
    Limit,
    /// A stream is well-formed, but has no element of those that [`Records`](crate::Records) was told to read.
    NoRecords,
    /// A [`RecordRange`](crate::RecordRange) is damaged, or was planned for another file.
    Range,
    /// A saved index is damaged, of a later version, or no saved index at all.
    SavedIndex,
    /// The document is well-formed, but does not fit your type. The error's `source()` is the
    /// [`ConversionError`](crate::ConversionError).
    Conversion,
    /// A name or a path of [`RecordOptions`](crate::RecordOptions) is not valid, or ranges cannot have an option.
    Options,
}

/// How much of a stream an error concerns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    /// All that is left of it.
    Rest,
    Record,
    /// A record whose end had to be guessed.
    UnclosedRecord,
    /// What stands between two records.
    Gap,
    /// The same, if it cannot be read for a fault in its context, which has been given before.
    Unread,
}

/// Why a document could not be read.
pub struct Error(Box<Details>);

struct Details {
    kind: ErrorKind,
    extent: Extent,
    cause: String,
    position: (u64, u64),
    /// The start of the element that the cause ends by naming.
    opened: Option<(u64, u64)>,
    path: Option<PathBuf>,
    source: Option<Box<dyn std::error::Error + Send + Sync>>,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Error(Box::new(Details {
            kind,
            extent: Extent::Rest,
            cause: cause.into(),
            position: (0, 0),
            opened: None,
            path: None,
            source: None,
        }))
    }

    /// Sets the line and column.
    pub(crate) fn at(mut self, position: (u64, u64)) -> Self {
        self.0.position = position;
        self
    }

    pub(crate) fn opened_at(mut self, position: Option<(u64, u64)>) -> Self {
        self.0.opened = position;
        self
    }

    pub(crate) fn confined_to(mut self, extent: Extent) -> Self {
        self.0.extent = extent;
        self
    }

    pub(crate) fn extent(&self) -> Extent {
        self.0.extent
    }

    pub(crate) fn is_of_record(&self) -> bool {
        matches!(self.0.extent, Extent::Record | Extent::UnclosedRecord)
    }

    /// Adds to the end of the cause.
    pub(crate) fn advising(mut self, advice: &str) -> Self {
        self.0.cause.extend([&self.0.opened.take().map(opened).unwrap_or_default(), advice]);
        self
    }

    /// Moves the positions from a part of a file to the whole.
    pub(crate) fn relocate(mut self, in_file: impl Fn((u64, u64)) -> (u64, u64)) -> Self {
        if self.line() > 0 {
            self.0.position = in_file(self.0.position);
        }
        self.0.opened = self.0.opened.map(in_file);
        self
    }

    pub(crate) fn caused_by(mut self, source: impl std::error::Error + Send + Sync + 'static) -> Self {
        self.0.source = Some(Box::new(source));
        self
    }

    /// Names the file in the message.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.0.path = Some(path.to_owned());
        self
    }

    /// The class of the error. Its cause is in the message.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Whether the stream that gave this error goes on: a record did not convert, or
    /// [`RecordOptions::resume`](crate::RecordOptions::resume) has skipped something ill-formed.
    pub fn is_recoverable(&self) -> bool {
        self.0.extent != Extent::Rest
    }

    /// The line, from 1; or 0 if the error has no place in the text, as when a file is missing.
    pub fn line(&self) -> u64 {
        self.0.position.0
    }

    /// The column, in characters from 1; or 0 if the error has no place in the text.
    pub fn column(&self) -> u64 {
        self.0.position.1
    }
}

impl From<io::Error> for Error {
    fn from(io: io::Error) -> Self {
        Error::new(ErrorKind::Io, io.to_string()).caused_by(io)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = &self.0.path {
            write!(f, "{}: ", path.display())?;
        }
        if self.line() > 0 {
            write!(f, "line {}, column {}: ", self.line(), self.column())?;
        }
        f.write_str(&self.0.cause)?;
        self.0.opened.map_or(Ok(()), |position| f.write_str(&opened(position)))
    }
}

fn opened((line, column): (u64, u64)) -> String {
    format!(" (opened at line {line}, column {column})")
}

// `main` and `unwrap` print errors through `Debug`, so it reads as the message does.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} error: {self}", self.0.kind)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}
