//! Sharing the parts of a large file among threads.

use std::sync::Mutex;
use std::thread;

/// More threads than this only wait for memory.
const MAX_THREADS: usize = 8;

/// Does all `tasks` on at most `wanted` threads, of which this is one.
/// They take tasks as they get to them, so one that is late or never starts holds up nothing.
pub(super) fn in_parallel<T>(tasks: impl Iterator<Item = T> + Send, wanted: usize, work: impl Fn(T) + Sync) {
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
