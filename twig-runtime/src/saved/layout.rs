//! The header, and the sections that follow it.

use super::{damaged, refusal};
use crate::error::Error;

/// As in PNG, the first and the last bytes show a transfer that took the file for text.
const MAGIC: [u8; 8] = *b"\x89TWIG\r\n\x1A";

const VERSION: u32 = 1;

pub(super) const HEADER: usize = 48;

/// The part of the header before the checksum.
pub(super) const SUMMED: usize = 40;

/// A file after its header.
pub(super) struct Sections<'a> {
    pub starts: &'a [u32],
    pub rights: &'a [u32],
    pub parents: &'a [u32],
    pub codes: &'a [u16],
    pub tables: &'a [u8],
    pub written: &'a [u8],
    pub text: &'a [u8],
}

impl<'a> Sections<'a> {
    /// Cuts up the file that `header` was read from, which must be aligned for `u32`.
    pub fn of(file: &'a [u8], header: &Header) -> Self {
        let mut rest = &file[HEADER..];
        let [starts, rights, parents, codes, tables, written, text] = header.lengths().map(|len| {
            let section;
            (section, rest) = rest.split_at(len as usize);
            section
        });
        let [starts, rights, parents] = [starts, rights, parents].map(bytemuck::cast_slice);
        Sections { starts, rights, parents, codes: bytemuck::cast_slice(codes), tables, written, text }
    }

    /// The sections in the order of the file.
    pub fn bytes(&self) -> [&'a [u8]; 7] {
        let [starts, rights, parents] = [self.starts, self.rights, self.parents].map(bytemuck::cast_slice);
        [starts, rights, parents, bytemuck::cast_slice(self.codes), self.tables, self.written, self.text]
    }

    pub fn header(&self, checksum: u64) -> [u8; HEADER] {
        let mut header = [0; HEADER];
        header[..8].copy_from_slice(&MAGIC);
        header[8..12].copy_from_slice(&VERSION.to_le_bytes());
        header[12..16].copy_from_slice(&(self.codes.len() as u32).to_le_bytes());
        let words = [self.tables.len() as u64, self.written.len() as u64, self.text.len() as u64, checksum];
        header[16..].copy_from_slice(words.map(u64::to_le_bytes).as_flattened());
        header
    }
}

/// A header that fits its file.
pub(super) struct Header {
    nodes: u64,
    tables: u64,
    written: u64,
    text: u64,
    pub checksum: u64,
}

impl Header {
    /// Reads the first [`HEADER`] bytes, or all if there are fewer, of a file of `size` bytes.
    pub fn read(start: &[u8], size: u64) -> Result<Self, Error> {
        if !start.starts_with(&MAGIC) && (start.is_empty() || !MAGIC.starts_with(start)) {
            return Err(foreign(start));
        }
        let truncated = |expected: u64| {
            refusal(format!("the saved index is truncated: it has {size} of at least {expected} bytes"))
        };
        let number = |at: usize, len: usize| {
            let bytes = start.get(at..at + len).ok_or_else(|| truncated(HEADER as u64))?;
            Ok::<_, Error>(bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)))
        };
        match number(8, 4)? {
            0 => return Err(damaged("it has no format version")),
            version if version > VERSION.into() => {
                return Err(refusal(format!(
                    "the saved index has format version {version}, newer than version {VERSION}, which this \
                     program reads; update twig-runtime, or save it again from the XML"
                )));
            }
            _ => {}
        }
        let (nodes, tables, written) = (number(12, 4)?, number(16, 8)?, number(24, 8)?);
        let header = Header { nodes, tables, written, text: number(32, 8)?, checksum: number(SUMMED, 8)? };
        match header.lengths().into_iter().try_fold(HEADER as u64, u64::checked_add) {
            Some(expected) if expected > size => Err(truncated(expected)),
            Some(expected) if expected == size => Ok(header),
            _ => Err(damaged("its size is not the one its header gives")),
        }
    }

    fn lengths(&self) -> [u64; 7] {
        let (words, codes) = (self.nodes * 4, self.nodes * 2);
        [words, words, words, codes, self.tables, self.written, self.text]
    }
}

fn foreign(start: &[u8]) -> Error {
    let text = start.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(start);
    refusal(match text.trim_ascii_start() {
        _ if start.is_empty() => "the file is empty, not a saved index",
        [b'<', ..] => "this looks like XML, not a saved index; read it with `Document::open`",
        _ => "this is not a saved index, as `Document::save` writes it",
    })
}
