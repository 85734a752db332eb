//! Sharing the parts of a large file among threads.

use std::fs::File;
use std::sync::Mutex;
use std::{io, thread};

use crate::document::pages::advise_huge_pages;

/// What a thread reads at a time: whole huge pages, so that threads seldom wait for the same one.
pub(crate) const PART: usize = 4 << 20;

/// More threads than this only wait for memory.
const MAX_THREADS: usize = 8;

/// Does all `tasks` on at most `wanted` threads, of which this is one.
/// They take tasks as they get to them, so one that is late or never starts holds up nothing.
pub(crate) fn in_parallel<T>(tasks: impl Iterator<Item = T> + Send, wanted: usize, work: impl Fn(T) + Sync) {
    let threads = match wanted {
        0 | 1 => 1,
        _ => thread::available_parallelism().map_or(1, usize::from).min(wanted).min(MAX_THREADS),
    };
    let tasks = Mutex::new(tasks);
    let worker = || std::iter::from_fn(|| tasks.lock().ok()?.next()).for_each(&work);
    thread::scope(|scope| {
        (1..threads).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, worker)));
        worker();
    });
}

/// Fills fresh memory with the start of `file`. The kernel takes longer to clear the pages and copy to them
/// than a scan does, so threads share that.
pub(crate) fn read_in_parallel(file: &File, bytes: &mut [u8]) -> io::Result<()> {
    advise_huge_pages(bytes);
    let mut results: Vec<_> = bytes.chunks(PART).map(|_| Ok(())).collect();
    let threads = if cfg!(unix) { bytes.len() / PART } else { 1 };
    in_parallel(bytes.chunks_mut(PART).zip(&mut results).enumerate(), threads, |(index, (part, result))| {
        *result = read_at(file, part, (index * PART) as u64);
    });
    results.into_iter().collect()
}

#[cfg(unix)]
fn read_at(file: &File, part: &mut [u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, part, offset)
}

/// Moves the file's one cursor, and so is for one thread only.
#[cfg(not(unix))]
fn read_at(mut file: &File, part: &mut [u8], offset: u64) -> io::Result<()> {
    io::Seek::seek(&mut file, io::SeekFrom::Start(offset))?;
    io::Read::read_exact(&mut file, part)
}
