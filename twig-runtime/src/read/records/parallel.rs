//! Records on all cores.

use std::collections::VecDeque;
use std::io::Read;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::{iter, thread};

use super::Records;
use super::batch::Batch;
use super::extract::Extractor;
use crate::document::Document;
use crate::error::Error;

/// The text of one task: enough to pay for waking a thread.
const TASK_SIZE: usize = 512 << 10;

/// Tasks under way for each thread, so that none runs dry while the caller takes results.
const TASKS_PER_THREAD: usize = 4;

/// The results of a task, and the error that ended it.
type Outcome<T> = (Vec<T>, Option<Error>);

/// A task gives its batches back, to be freed by the thread that allocated them. Otherwise the threads
/// queue for that one's allocator, which costs most of the gain.
type Task<T> = Receiver<(thread::Result<Outcome<T>>, Vec<Batch>)>;

struct Pipeline<R, T, F> {
    records: Records<R>,
    map: Arc<F>,
    /// Each task under way, with the size of its text.
    tasks: VecDeque<(Task<T>, usize)>,
}

impl<R: Read> Records<R> {
    /// Parses the records and calls `map` on them on all of rayon's threads, and gives the results in
    /// the order of the file. The calling thread reads the stream, about 2 MiB ahead for each thread.
    ///
    /// Errors come as they do from the plain iterator. `map` may have been called on some records
    /// that follow an error; those results are dropped. A panic in `map` goes on in the caller.
    ///
    /// ```
    /// use twig_runtime::Records;
    ///
    /// let xml = "<shop><book>Emma</book><book>Kim</book></shop>";
    /// let records = Records::new(xml.as_bytes(), "book");
    /// let titles: Result<Vec<_>, _> = records.par_map(|record| record.root().text().into_owned()).collect();
    /// assert_eq!(titles?, ["Emma", "Kim"]);
    /// # Ok::<(), twig_runtime::Error>(())
    /// ```
    pub fn par_map<T, F>(self, map: F) -> impl Iterator<Item = Result<T, Error>>
    where
        T: Send + 'static,
        F: Fn(Document<'static>) -> T + Send + Sync + 'static,
    {
        let mut pipeline = Pipeline { records: self, map: Arc::new(map), tasks: VecDeque::new() };
        let mut ready = Vec::new().into_iter();
        iter::from_fn(move || {
            loop {
                if let Some(result) = ready.next() {
                    return Some(Ok(result));
                }
                match pipeline.next_results() {
                    Some(results) => ready = results.into_iter(),
                    None => return pipeline.records.end().map(Err),
                }
            }
        })
    }
}

impl<R: Read, T: Send + 'static, F: Fn(Document<'static>) -> T + Send + Sync + 'static> Pipeline<R, T, F> {
    fn next_results(&mut self) -> Option<Vec<T>> {
        let records = &mut self.records;
        // The caller itself looks for the first record, and maps the batch that it is in.
        while records.current.as_ref().is_none_or(Extractor::is_empty) && records.first.is_missing() {
            records.advance().then_some(())?;
        }
        if let Some(current) = records.current.take() {
            return Some(current.map(&*self.map).collect());
        }
        if records.error.is_some() {
            self.tasks.clear();
            return None;
        }
        self.fill();
        let (results, error) =
            wait(&self.tasks.pop_front()?.0)?.0.unwrap_or_else(|cause| panic::resume_unwind(cause));
        self.records.error = error;
        Some(results)
    }

    fn fill(&mut self) {
        let threads = rayon_core::current_num_threads();
        let mut ahead: usize = self.tasks.iter().map(|task| task.1).sum();
        while !self.records.batches.is_done()
            && (ahead < threads * TASKS_PER_THREAD * TASK_SIZE || self.tasks.len() <= threads)
        {
            let (mut batches, mut size) = (Vec::new(), 0);
            while size < TASK_SIZE
                && let Some(batch) = self.records.batches.next()
            {
                size += batch.text.capacity();
                batches.push(batch);
            }
            let ((sender, receiver), map) = (mpsc::sync_channel(1), self.map.clone());
            rayon_core::spawn_fifo(move || {
                let outcome = panic::catch_unwind(AssertUnwindSafe(|| run(&mut batches, &*map)));
                // Nobody receives once the iterator has ended or been dropped.
                let _ = sender.send((outcome, batches));
            });
            self.tasks.push_back((receiver, size));
            ahead += size;
        }
    }
}

fn run<T>(batches: &mut [Batch], map: &impl Fn(Document<'static>) -> T) -> Outcome<T> {
    let mut results = Vec::new();
    for batch in batches {
        let copy = Batch {
            job: batch.job.clone(),
            context: batch.context.clone(),
            text: batch.text.clone(),
            end: batch.end,
            records: batch.records.clone(),
            failure: batch.failure.take(),
        };
        let (records, error) = copy.parse();
        if let Some(records) = records {
            results.extend(records.map(map));
        }
        if error.is_some() {
            return (results, error);
        }
    }
    (results, None)
}

/// A caller that is itself one of rayon's threads works while it waits, or a full pool would stall.
fn wait<T>(task: &Receiver<T>) -> Option<T> {
    loop {
        if let Ok(outcome) = task.try_recv() {
            return Some(outcome);
        }
        if rayon_core::yield_now() != Some(rayon_core::Yield::Executed) {
            return task.recv().ok();
        }
    }
}
