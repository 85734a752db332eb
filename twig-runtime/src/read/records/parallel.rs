//! Records on all cores.

use std::any::Any;
use std::collections::VecDeque;
use std::io::Read;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};

use super::Records;
use super::batch::Batch;
use super::batches::READ_SIZE;
use super::extract::Extractor;
use super::ledger::Ledger;
use crate::document::Document;
use crate::error::Error;

/// The text of one task: enough to pay for waking a thread.
const TASK_SIZE: usize = 512 << 10;

/// Tasks under way for each thread, so that none runs dry while the caller takes results.
const TASKS_PER_THREAD: usize = 4;

type Panic = Box<dyn Any + Send>;

/// What a task did. It cannot know what the tasks before it leave of the budgets, so it starts with full ones.
struct Outcome<T> {
    results: Vec<T>,
    /// For each batch that ended well, its number of records and what it spent.
    finished: Vec<(usize, Ledger)>,
    panic: Option<Panic>,
    /// Given back, to be freed by the thread that allocated them. Otherwise the threads queue for that
    /// one's allocator, which costs most of the gain.
    batches: Vec<Batch>,
}

struct Shared<F> {
    map: F,
    is_cancelled: AtomicBool,
}

struct Pipeline<R, T, F> {
    records: Records<R>,
    shared: Arc<Shared<F>>,
    /// Each task under way, with the size of its text.
    tasks: VecDeque<(Receiver<Outcome<T>>, usize)>,
    ready: std::vec::IntoIter<T>,
    /// What follows the results of `tasks`.
    panic: Option<Panic>,
    has_ended: bool,
}

impl<R: Read> Records<R> {
    /// Parses the records and calls `map` on them on all of rayon's threads, and gives the results in
    /// the order of the file. The calling thread reads the stream, about 2 MiB ahead for each thread.
    ///
    /// Errors come as they do from the plain iterator. `map` may have been called on some records
    /// that follow an error; those results are dropped. A panic in `map` or in the reader goes on in the
    /// caller after all earlier results, and ends the iterator. Dropping the iterator cancels the work
    /// that is queued; only the calls of `map` that are under way finish.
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
        Pipeline {
            records: self,
            shared: Arc::new(Shared { map, is_cancelled: AtomicBool::new(false) }),
            tasks: VecDeque::new(),
            ready: Vec::new().into_iter(),
            panic: None,
            has_ended: false,
        }
    }
}

impl<R, T, F> Pipeline<R, T, F> {
    fn cancel(&mut self) {
        self.shared.is_cancelled.store(true, Ordering::Relaxed);
        self.tasks.clear();
    }
}

impl<R, T, F> Drop for Pipeline<R, T, F> {
    fn drop(&mut self) {
        self.cancel();
    }
}

impl<R: Read, T: Send + 'static, F: Fn(Document<'static>) -> T + Send + Sync + 'static> Iterator
    for Pipeline<R, T, F>
{
    type Item = Result<T, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(result) = self.ready.next() {
            return Some(Ok(result));
        }
        // It stays set if anything below panics.
        if std::mem::replace(&mut self.has_ended, true) {
            return None;
        }
        if let Some(result) = self.next_result() {
            self.has_ended = false;
            return Some(Ok(result));
        }
        self.cancel();
        match self.panic.take() {
            Some(cause) if self.records.error.is_none() => panic::resume_unwind(cause),
            _ => self.records.end().map(Err),
        }
    }
}

impl<R: Read, T: Send + 'static, F: Fn(Document<'static>) -> T + Send + Sync + 'static> Pipeline<R, T, F> {
    fn next_result(&mut self) -> Option<T> {
        let records = &mut self.records;
        // The caller itself looks for the first record, and maps the batch that it is in.
        while records.current.as_ref().is_none_or(Extractor::is_empty) && records.first.is_missing() {
            records.advance().then_some(())?;
        }
        if let Some(record) = records.current.as_mut().and_then(Iterator::next) {
            return Some((self.shared.map)(record));
        }
        records.current = None;
        while self.records.error.is_none() {
            self.fill();
            let outcome = wait(&self.tasks.pop_front()?.0)?;
            self.ready = self.settle(outcome).into_iter();
            if let Some(result) = self.ready.next() {
                return Some(result);
            }
        }
        None
    }

    /// Charges a task to the stream's budgets, and gives the results that the plain iterator would reach.
    fn settle(&mut self, Outcome { mut results, finished, panic, batches }: Outcome<T>) -> Vec<T> {
        let (mut finished, mut count) = (finished.iter(), 0);
        let Records { ledger, error, .. } = &mut self.records;
        for batch in batches {
            if let Some((records, next)) =
                finished.next().and_then(|done| Some((done.0, ledger.after(&done.1)?)))
            {
                (count, *ledger) = (count + records, next);
                continue;
            }
            // The stream ends in this batch. The true budgets tell where.
            let (records, end) = batch.parse(ledger);
            count += records.map_or(0, |records| records.remaining());
            if results.len() < count || end.is_none() {
                self.panic = panic;
            } else {
                *error = end;
            }
            results.truncate(count);
            self.records.batches.stop();
            self.cancel();
            break;
        }
        results
    }

    fn fill(&mut self) {
        let threads = rayon_core::current_num_threads();
        let mut ahead: usize = self.tasks.iter().map(|task| task.1).sum();
        while !self.records.batches.is_done()
            && (ahead < threads * TASKS_PER_THREAD * TASK_SIZE || self.tasks.len() <= threads)
        {
            let (mut batches, mut size) = (Vec::new(), 0);
            while size < TASK_SIZE
                && let Some(batch) = self.next_batch()
            {
                size += batch.text.capacity().max(READ_SIZE);
                batches.push(batch);
            }
            let ((sender, receiver), shared) = (mpsc::sync_channel(1), self.shared.clone());
            let ledger = Ledger::new(&self.records.batches.job.options);
            // Nobody receives once the iterator has ended or been dropped.
            rayon_core::spawn_fifo(move || drop(sender.send(shared.run(batches, ledger))));
            self.tasks.push_back((receiver, size));
            ahead = ahead.saturating_add(size);
        }
    }

    fn next_batch(&mut self) -> Option<Batch> {
        panic::catch_unwind(AssertUnwindSafe(|| self.records.batches.next())).unwrap_or_else(|cause| {
            self.panic = Some(cause);
            self.records.batches.stop();
            None
        })
    }
}

impl<F> Shared<F> {
    fn run<T>(&self, batches: Vec<Batch>, mut ledger: Ledger) -> Outcome<T>
    where
        F: Fn(Document<'static>) -> T,
    {
        let (mut results, mut finished) = (Vec::new(), Vec::new());
        let is_wanted = || !self.is_cancelled.load(Ordering::Relaxed);
        let work = || {
            for batch in batches.iter().take_while(|_| is_wanted()) {
                let copy = Batch {
                    job: batch.job.clone(),
                    context: batch.context.clone(),
                    text: batch.text.clone(),
                    split: batch.split.clone(),
                    failure: None,
                    ..*batch
                };
                let (records, error) = copy.parse(&mut ledger);
                let before = results.len();
                for record in records.into_iter().flatten().take_while(|_| is_wanted()) {
                    results.push((self.map)(record));
                }
                if error.is_some() || batch.failure.is_some() {
                    break;
                }
                finished.push((results.len() - before, ledger));
            }
        };
        let panic = panic::catch_unwind(AssertUnwindSafe(work)).err();
        Outcome { results, finished, panic, batches }
    }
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
