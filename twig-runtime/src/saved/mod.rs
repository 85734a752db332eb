//! The saved index: a document and its index in one file. `docs/index-format.md` defines the format.

mod atomic;
mod consistency;
mod layout;
mod load;
mod memory;
mod sweep;
mod tables;
#[cfg(test)]
mod tests;

use std::io::{self, Write};
use std::path::Path;

use memmap2::MmapOptions;

use self::layout::Sections;
use crate::document::Document;
use crate::error::{Error, ErrorKind};

impl Document<'_> {
    /// Writes the document and its index to one file, which [`Document::load`] and
    /// [`Document::load_mapped`] open. Every later release opens it too.
    ///
    /// The file is replaced in one step: if saving fails or the program is killed, the old one stays whole.
    /// It keeps its permissions, and its owner and group where the program may set them.
    ///
    /// ```
    /// use twig_runtime::Document;
    ///
    /// # let path = std::env::temp_dir().join(format!("twig-shop-{}.twig", std::process::id()));
    /// Document::parse("<shop><book>Emma</book></shop>")?.save(&path)?;
    /// assert_eq!(Document::load(&path)?.root().text(), "Emma");
    /// # std::fs::remove_file(path)?;
    /// # Ok::<(), twig_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`ErrorKind::Io`] if the file cannot be written, or `path` is something other than a file.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        with_file(path.as_ref(), |path| Ok(atomic::replace(path, |file| self.write_to(file))?))
    }

    fn write_to(&self, file: &mut impl Write) -> io::Result<()> {
        let (written, provenance) = self.source.provenance(self.tree.starts());
        let sections = Sections {
            starts: self.tree.starts(),
            rights: self.tree.rights(),
            parents: self.tree.parents(),
            codes: self.tree.codes(),
            tables: &tables::encode(&self.names, self.tree.wide(), &provenance),
            written: written.as_bytes(),
            text: self.source.text().as_bytes(),
        };
        let header = sections.header(sweep::checksum(&sections));
        file.write_all(&header)?;
        sections.bytes().iter().try_for_each(|section| file.write_all(section))
    }
}

impl Document<'static> {
    /// Reads a file that [`Document::save`] wrote, and verifies all of it: the checksum, and that the index
    /// describes the text. The document owns its bytes, so nothing that then happens to the file affects it.
    ///
    /// # Errors
    /// [`ErrorKind::SavedIndex`] if the file is truncated, altered, inconsistent, of a later format or no
    /// saved index; [`ErrorKind::Limit`] if there is no room for it; [`ErrorKind::Io`] if it cannot be read.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        with_file(path.as_ref(), |path| {
            let (header, copy) = memory::read(path, memory::copy)?;
            Some(load::assemble(&header, copy)?).filter(consistency::is_consistent).ok_or_else(inconsistent)
        })
    }

    /// As [`Document::load`], but many times faster: it maps the file into memory, which processes then
    /// share, and trusts a file with a right checksum to be consistent.
    ///
    /// ```
    /// use twig_runtime::Document;
    ///
    /// # let path = std::env::temp_dir().join(format!("twig-mapped-{}.twig", std::process::id()));
    /// Document::parse("<shop><book>Emma</book></shop>")?.save(&path)?;
    /// // SAFETY: only `save` writes this file.
    /// let doc = unsafe { Document::load_mapped(&path)? };
    /// assert_eq!(doc.root().text(), "Emma");
    /// # drop(doc);
    /// # std::fs::remove_file(path)?;
    /// # Ok::<(), twig_runtime::Error>(())
    /// ```
    ///
    /// # Safety
    /// - From this call until the document is dropped, no process may write to the file or truncate it, as
    ///   `cp` onto it does, and its storage must stay readable. It may be deleted, or replaced by `save` or
    ///   a rename.
    /// - The file must not be forged. Damage is refused, but if the checksum is right, then `save` must
    ///   have written the file, or `load` must accept it.
    ///
    /// # Errors
    /// As [`Document::load`].
    #[expect(unsafe_code, reason = "only the caller can know that a file will not change")]
    pub unsafe fn load_mapped(path: impl AsRef<Path>) -> Result<Self, Error> {
        with_file(path.as_ref(), |path| {
            // SAFETY: the caller promises that the file stays as it is.
            let (header, map) =
                memory::read(path, |file, len| unsafe { MmapOptions::new().len(len).map(file) })?;
            load::assemble(&header, map)
        })
    }
}

/// Does `work` if this processor can, and names the file in its error.
fn with_file<T>(path: &Path, work: impl FnOnce(&Path) -> Result<T, Error>) -> Result<T, Error> {
    // The columns are used as they lie in the file.
    let result = if cfg!(target_endian = "big") {
        Err(io::Error::new(io::ErrorKind::Unsupported, "a saved index needs a little-endian processor")
            .into())
    } else {
        work(path)
    };
    result.map_err(|error| error.in_file(path))
}

fn refusal(cause: impl Into<String>) -> Error {
    Error::new(ErrorKind::SavedIndex, cause)
}

fn damaged(how: &str) -> Error {
    refusal(format!("the saved index is damaged: {how}; save it again from the XML"))
}

fn inconsistent() -> Error {
    damaged("its parts contradict each other")
}
