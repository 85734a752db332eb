//! The saved index: a document and its index in one file. `docs/index-format.md` defines the format.

mod atomic;
mod layout;
mod load;
mod sweep;
mod tables;
#[cfg(test)]
mod tests;

use std::io::{self, Write};
use std::path::Path;

use self::layout::Sections;
use crate::document::Document;
use crate::error::{Error, ErrorKind};

impl Document<'_> {
    /// Writes the document and its index to one file, which [`Document::load`] opens without parsing.
    /// Every later release opens it too.
    ///
    /// The file is replaced in one step: if saving fails or the program is killed, the old one stays whole.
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
        let path = path.as_ref();
        check_byte_order()
            .and_then(|()| atomic::replace(path, |file| self.write_to(file)))
            .map_err(|error| Error::from(error).in_file(path))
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
    /// Opens a file that [`Document::save`] wrote, and verifies all of it.
    ///
    /// A file of more than 4 MiB is mapped into memory, not copied. While its document lives, the file may
    /// be deleted, or replaced by `save` or a rename, but **must not be written to or truncated**, as `cp`
    /// onto it does: the program could crash or misread it.
    ///
    /// The checksum finds damage, not forgery. Take XML, not a saved index, from a sender you do not trust.
    ///
    /// # Errors
    /// [`ErrorKind::SavedIndex`] if the file is truncated, altered, of a later format or no saved index;
    /// [`ErrorKind::Io`] if it cannot be read.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        check_byte_order()
            .map_err(Error::from)
            .and_then(|()| load::load(path))
            .map_err(|error| error.in_file(path))
    }
}

/// The columns are used as they lie in the file.
fn check_byte_order() -> io::Result<()> {
    if cfg!(target_endian = "big") {
        return Err(io::Error::new(
            io::ErrorKind::Unsupported,
            "a saved index needs a little-endian processor",
        ));
    }
    Ok(())
}

fn refusal(cause: impl Into<String>) -> Error {
    Error::new(ErrorKind::SavedIndex, cause)
}

fn damaged(how: &str) -> Error {
    refusal(format!("the saved index is damaged: {how}; save it again from the XML"))
}
