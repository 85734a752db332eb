//! The ways to make a [`Document`] from XML.

mod input;

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Arc, LazyLock};

pub use self::input::Input;
use super::budget::{Bucket, Budget, out_of_memory};
use super::encoding;
use crate::document::Document;
use crate::error::{Error, ErrorKind};
use crate::parallel::{PART, read_in_parallel};

/// What a document may cost.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    /// The most elements open at once; an empty element counts as open.
    pub depth: usize,
    /// The most bytes of input; at most [`Limits::MAX_SIZE`].
    pub size: usize,
}

impl Limits {
    /// Offsets have 32 bits, and on a 32-bit target a slice has 31.
    pub const MAX_SIZE: usize = (if usize::BITS > 32 { u32::MAX } else { u32::MAX / 2 }) as usize - 1023;
    pub const DEFAULT: Limits = Limits { depth: 1_000_000, size: Self::MAX_SIZE };
}

/// What entities and default attributes may add.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ExpansionLimit {
    base: usize,
    /// For each byte of input.
    rate: usize,
    /// The caller gave `base`, which is then all that a document gets.
    is_given: bool,
    /// Escaping can make the expanded copy five times as long as what it stands for.
    pub counts_escapes: bool,
}

impl ExpansionLimit {
    const DEFAULT: Self = ExpansionLimit { base: 8 << 20, rate: 10, is_given: false, counts_escapes: false };
}

/// How to read a document: its encoding, the entities it does not declare, and its limits.
///
/// ```
/// use twig_runtime::ParseOptions;
///
/// let options = ParseOptions::new().encoding("windows-1252").html_entities(true).max_size(1 << 20);
/// let doc = options.parse(b"<p>caf\xE9&hellip;</p>")?;
/// assert_eq!(doc.root().text(), "café…");
/// # Ok::<(), twig_runtime::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ParseOptions {
    pub(crate) limits: Limits,
    pub(crate) encoding: Option<String>,
    pub(crate) dtd: Option<Arc<str>>,
    /// A pointer, so that the table is linked only into programs that ask for it.
    pub(crate) html_entity: Option<fn(&str) -> Option<&'static str>>,
    pub(crate) expansion: ExpansionLimit,
    pub(crate) max_context: usize,
    pub(crate) max_name: usize,
    pub(crate) repair: bool,
    /// The text is a run of root elements inside a `<_>`, which the limit on depth includes.
    pub(crate) is_wrapped: bool,
    pub(super) fast_path: bool,
    pub(super) avx2: bool,
}

impl Default for ParseOptions {
    fn default() -> Self {
        Self::new()
    }
}

impl ParseOptions {
    /// The options of [`Document::parse`].
    pub const fn new() -> Self {
        ParseOptions {
            limits: Limits::DEFAULT,
            encoding: None,
            dtd: None,
            html_entity: None,
            expansion: ExpansionLimit::DEFAULT,
            max_context: 16 << 20,
            max_name: usize::MAX,
            repair: false,
            is_wrapped: false,
            fast_path: !cfg!(twig_general_reader),
            avx2: true,
        }
    }

    /// Limits for messages from strangers, far above those of real ones. The other methods change them.
    ///
    /// | Limit | Value |
    /// |---|---|
    /// | [`max_depth`](Self::max_depth) | 64 |
    /// | [`max_name`](Self::max_name) | 1 KiB |
    /// | [`max_size`](Self::max_size) | 16 MiB |
    /// | [`max_expansion`](Self::max_expansion) | 64 KiB plus the message's own size |
    /// | [`max_context`](Self::max_context) | 1 MiB |
    ///
    /// ```
    /// use twig_runtime::{ErrorKind, ParseOptions};
    ///
    /// let deep = "<a>".repeat(1000);
    /// assert_eq!(ParseOptions::untrusted().parse(&deep).unwrap_err().kind(), ErrorKind::Limit);
    /// ```
    pub const fn untrusted() -> Self {
        let mut options = Self::new();
        options.limits = Limits { depth: 64, size: 16 << 20 };
        options.expansion = ExpansionLimit { base: 64 << 10, rate: 1, is_given: false, counts_escapes: true };
        options.max_context = 1 << 20;
        options.max_name = 1 << 10;
        options
    }

    /// The most bytes in the local name or the namespace URI of a node. A URI is written once, but a query
    /// may read it for every node. There is no limit by default.
    pub fn max_name(mut self, bytes: usize) -> Self {
        self.max_name = bytes;
        self
    }

    /// Reads bytes in this encoding, such as the `charset` of an HTTP header, whatever the document
    /// declares. A byte-order mark still goes first. An unknown name is an error when parsing.
    pub fn encoding(mut self, name: impl Into<String>) -> Self {
        self.encoding = Some(name.into());
        self
    }

    /// Uses this text as the document's external DTD, for its entities and default attributes.
    /// No file that a document names is ever opened.
    pub fn dtd(mut self, text: impl AsRef<str>) -> Self {
        let text = text.as_ref().trim_start_matches('\u{FEFF}');
        self.dtd = Some(text.replace("\r\n", "\n").replace('\r', "\n").into());
        self
    }

    /// Reads `&nbsp;`, `&eacute;` and the other entities of HTML 5 where the document does not
    /// declare them. Off by default.
    #[inline]
    pub fn html_entities(mut self, on: bool) -> Self {
        self.html_entity = on.then_some(html_entity);
        self
    }

    /// Reads input that is almost XML, and lists each change in [`Document::repairs`]. Off by default.
    ///
    /// | Slip | Is read as |
    /// |---|---|
    /// | A control character, or a reference to one | U+FFFD; outside the root element, nothing |
    /// | References to a pair of surrogates | Their character |
    /// | A bare `&`; an unknown or external entity | Text, as it is written |
    /// | An undeclared prefix `p` | The namespace `urn:twig:undeclared:p`, which `*:name` matches |
    /// | A comment before the XML declaration | As if it came after |
    /// | UTF-8 that is declared as ISO-8859-1, or another encoding of single bytes | UTF-8 |
    ///
    /// ```
    /// let doc = twig_runtime::ParseOptions::new().repair(true).parse("<a>R & D</a>")?;
    /// assert_eq!(doc.root().text(), "R & D");
    /// let repair = doc.repairs().next().unwrap();
    /// assert_eq!(repair.to_string(), "line 1, column 6: a bare `&` is read as `&amp;`");
    /// # Ok::<(), twig_runtime::Error>(())
    /// ```
    pub fn repair(mut self, on: bool) -> Self {
        self.repair = on;
        self
    }

    /// Refuses elements nested deeper than this. The default is 1,000,000.
    pub fn max_depth(mut self, levels: usize) -> Self {
        self.limits.depth = levels;
        self
    }

    /// Refuses a larger document. The default, which is also the most, is 4 GiB less 1 KiB, or
    /// 2 GiB less 1 KiB on a 32-bit target.
    pub fn max_size(mut self, bytes: usize) -> Self {
        self.limits.size = bytes.min(Limits::MAX_SIZE);
        self
    }

    /// Refuses a document whose entities and default attributes add more than this, counting 16 bytes
    /// more for each use. The default is 8 MiB plus ten times the document's size.
    ///
    /// In a stream of records, any stretch may add this much plus ten times its own size. Each further
    /// 8 MiB of the limit allows ten times more.
    pub fn max_expansion(mut self, bytes: usize) -> Self {
        (self.expansion.base, self.expansion.is_given) = (bytes, true);
        self
    }

    /// Refuses a stream of records in which the DOCTYPE, the start tags that are open outside records
    /// and the kept elements are together larger than this. The default is 16 MiB.
    ///
    /// Each record gets a copy of its ancestors' tags and of the kept elements. In any stretch of the stream, the copies may take
    /// this much, and as much again for each 32 KiB of the stretch.
    pub fn max_context(mut self, bytes: usize) -> Self {
        self.max_context = bytes;
        self
    }

    /// For tests that compare the two readers.
    #[doc(hidden)]
    pub fn fast_path(mut self, on: bool) -> Self {
        self.fast_path = on;
        self
    }

    /// For tests and benchmarks: off, the scanner runs as on a processor without AVX2.
    #[doc(hidden)]
    pub fn avx2(mut self, on: bool) -> Self {
        self.avx2 = on;
        self
    }

    /// [`Document::parse`] with these options.
    pub fn parse<'a>(&self, input: impl Into<Input<'a>>) -> Result<Document<'a>, Error> {
        self.parse_input(input.into())
    }

    /// [`Document::open`] with these options.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Document<'static>, Error> {
        let path = path.as_ref();
        self.read_file(path).and_then(|bytes| self.parse(bytes)).map_err(|error| error.in_file(path))
    }

    fn parse_input<'a>(&self, Input { bytes, is_text }: Input<'a>) -> Result<Document<'a>, Error> {
        self.check_size(bytes.len() as u64)?;
        let (bytes, slip) = if is_text {
            let mark = if bytes.starts_with("\u{FEFF}".as_bytes()) { 3 } else { 0 };
            (encoding::skip(bytes, mark), None)
        } else {
            encoding::to_utf8(bytes, self)?
        };
        if bytes.len() > Limits::MAX_SIZE {
            return Err(too_large(Limits::MAX_SIZE));
        }
        let mut budget = self.budget(bytes.len());
        let Some(slip) = slip else { return super::read(bytes, self, &mut budget) };
        let mut document = super::read(bytes, self, &mut budget)?;
        document.source.add_slip(slip);
        Ok(document)
    }

    fn read_file(&self, path: &Path) -> Result<Vec<u8>, Error> {
        let mut file = File::open(path)?;
        let size = file.metadata()?.len();
        self.check_size(size)?;
        let mut bytes = Vec::new();
        if size >= PART as u64 {
            bytes = bytemuck::try_zeroed_vec(size as usize).map_err(|()| out_of_memory())?;
            match read_in_parallel(&file, &mut bytes) {
                // It is shorter than it said.
                Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => bytes.clear(),
                read => read?,
            }
            file.seek(SeekFrom::Start(bytes.len() as u64))?;
        }
        bytes.try_reserve_exact(size as usize - bytes.len()).map_err(|_| out_of_memory())?;
        // A pipe has no size to check beforehand.
        match file.take((self.limits.size + 1 - bytes.len()) as u64).read_to_end(&mut bytes) {
            Ok(_) => Ok(bytes),
            Err(error) if error.kind() == io::ErrorKind::OutOfMemory => Err(out_of_memory()),
            Err(error) => Err(error.into()),
        }
    }

    fn check_size(&self, size: u64) -> Result<(), Error> {
        if size > self.limits.size as u64 { Err(too_large(self.limits.size)) } else { Ok(()) }
    }

    /// For a whole document of this size.
    pub(super) fn budget(&self, size: usize) -> Budget {
        let ExpansionLimit { base, rate, is_given, .. } = self.expansion;
        let limit = if is_given { base } else { size.saturating_mul(rate).saturating_add(base) };
        // On a 32-bit target the copy, which grows by doubling, has to stay a slice.
        Budget::for_document(limit.min(usize::MAX / 16))
    }

    pub(crate) fn stream_expansion(&self) -> Bucket {
        let ExpansionLimit { base, rate, .. } = self.expansion;
        Bucket::full(base.min(usize::MAX / 16), rate * (base / ExpansionLimit::DEFAULT.base).max(1))
    }
}

fn too_large(limit: usize) -> Error {
    let raise = if limit < Limits::MAX_SIZE { "`ParseOptions::max_size` raises it, and " } else { "" };
    let cause = format!(
        "the document is larger than the limit of {limit} bytes; {raise}`Records` reads one of any size in parts"
    );
    Error::new(ErrorKind::Limit, cause)
}

fn html_entity(name: &str) -> Option<&'static str> {
    static TABLE: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
        let named =
            |entity: &entities::Entity| Some((entity.entity[1..].strip_suffix(';')?, entity.characters));
        entities::ENTITIES.iter().filter_map(named).collect()
    });
    TABLE.get(name).copied()
}

impl<'a> Document<'a> {
    /// Reads XML from bytes or text. It borrows from a `&[u8]`, `&Vec<u8>`, `&str` or `&String`; from a
    /// `Vec<u8>` or a `String` it gives a `Document<'static>`. [`ParseOptions`] has the settings.
    ///
    /// ```
    /// use twig_runtime::Document;
    ///
    /// assert_eq!(Document::parse("<a>1 &lt; 2</a>")?.root().text(), "1 < 2");
    ///
    /// let error = Document::parse("<a>\nR & D</a>").unwrap_err();
    /// assert_eq!((error.line(), error.column()), (2, 3));
    /// # Ok::<(), twig_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the input is not well-formed XML 1.0 with namespaces, or is beyond a limit.
    pub fn parse(input: impl Into<Input<'a>>) -> Result<Self, Error> {
        ParseOptions::new().parse(input)
    }
}

impl Document<'static> {
    /// Reads an XML file.
    ///
    /// # Errors
    ///
    /// As [`Document::parse`], or if the file cannot be read. The message names the path.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        ParseOptions::new().open(path)
    }
}
