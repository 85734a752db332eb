//! A file's bytes in memory: a copy, or the file itself.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use memmap2::{Mmap, MmapMut};

use super::layout::{HEADER, Header};
use super::{damaged, refusal};
use crate::error::{Error, ErrorKind};
use crate::parallel::read_in_parallel;

/// Checks the header, so that no foreign file is read, and has `fetch` get the file's bytes, given their number.
pub(super) fn read(
    path: &Path,
    fetch: impl FnOnce(&File, usize) -> io::Result<Mmap>,
) -> Result<(Header, Mmap), Error> {
    if !path.metadata()?.is_file() {
        return Err(refusal("this is not a regular file, as a saved index must be"));
    }
    let file = File::open(path)?;
    let (size, mut start) = (file.metadata()?.len(), Vec::with_capacity(HEADER));
    (&file).take(HEADER as u64).read_to_end(&mut start)?;
    let header = Header::read(&start, size)?;
    Ok((header, fetch_all(size, |len| fetch(&file, len))?))
}

fn fetch_all(size: u64, fetch: impl FnOnce(usize) -> io::Result<Mmap>) -> Result<Mmap, Error> {
    let too_large = || {
        Error::new(
            ErrorKind::Limit,
            format!("the saved index has {size} bytes, more than this program can hold"),
        )
    };
    // No slice is longer, which on a 32-bit target is 2 GiB.
    let len = isize::try_from(size).map_err(|_| too_large())?;
    fetch(len as usize).map_err(|error| match error.kind() {
        io::ErrorKind::OutOfMemory => too_large(),
        io::ErrorKind::UnexpectedEof => damaged("it changed while it was read"),
        _ => error.into(),
    })
}

/// The first `len` bytes of `file`, in memory that has no tie to it.
pub(super) fn copy(file: &File, len: usize) -> io::Result<Mmap> {
    let mut copy = MmapMut::map_anon(len)?;
    read_in_parallel(file, &mut copy)?;
    copy.make_read_only()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_beyond_the_address_space_is_beyond_a_limit() {
        for size in [isize::MAX as u64, isize::MAX as u64 + 1, u64::MAX] {
            let error = fetch_all(size, |len| MmapMut::map_anon(len)?.make_read_only()).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Limit, "{size}");
        }
    }
}
