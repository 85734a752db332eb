//! Records on all cores.

use std::any::Any;
use std::collections::VecDeque;
use std::io::Read;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::task::Poll;

use super::batch::Batch;
use super::extract::Extractor;
use super::ledger::Ledger;
use super::stream::{Echoes, Take};
use super::{Extracted, Records};
use crate::document::Document;
use crate::document::repair::Repair;
use crate::error::Error;
use crate::typed::FromNode;

/// The text of one task: enough to pay for waking a thread.
const TASK_SIZE: usize = 320 << 10;

/// What a batch counts as at least, for its set-up.
const LEAST_BATCH: usize = 4 << 10;

/// Tasks under way for each thread, so that none runs dry while the caller takes results.
const TASKS_PER_THREAD: usize = 4;

type Panic = Box<dyn Any + Send>;

/// What a task did. It cannot know what the tasks before it leave of the budgets, so it starts with full ones.
struct Outcome<T> {
    results: Vec<Result<T, Error>>,
    /// For each batch that ended well, its number of results, what it spent, and its repairs.
    finished: Vec<(usize, Ledger, Vec<Repair>)>,
    panic: Option<Panic>,
    /// Given back, to be freed by the thread that allocated them. Otherwise the threads queue for that
    /// one's allocator, which costs most of the gain.
    batches: Vec<Batch>,
}

struct Shared<F> {
    take: F,
    is_cancelled: AtomicBool,
}

struct Pipeline<R, T, F> {
    records: Records<R>,
    shared: Arc<Shared<F>>,
    /// Each task under way, with the size of its text.
    tasks: VecDeque<(Receiver<Outcome<T>>, usize)>,
    ready: std::vec::IntoIter<Result<T, Error>>,
    /// What stopped the input after the last batch.
    failure: Option<Error>,
    /// What follows the results of `tasks`.
    panic: Option<Panic>,
    has_ended: bool,
}

impl<R: Read> Records<R> {
    /// Parses the records and calls `map` on them on all of rayon's threads, and gives the results in
    /// the order of the file. The calling thread reads the stream, about 1.3 MiB ahead for each thread.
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
        Pipeline::new(self, move |records: &mut Extractor| records.document().map(&map))
    }
}

impl<R: Read, T: for<'d> FromNode<'d>> Extracted<R, T> {
    /// Converts the records and calls `map` on the values on all of rayon's threads, as
    /// [`Records::par_map`] does. To get the values themselves, pass `|value| value`.
    pub fn par_map<U, F>(self, map: F) -> impl Iterator<Item = Result<U, Error>>
    where
        T: 'static,
        U: Send + 'static,
        F: Fn(T) -> U + Send + Sync + 'static,
    {
        Pipeline::new(self.records, move |records: &mut Extractor| records.value().map(&map))
    }
}

impl<R, T, F> Pipeline<R, T, F> {
    fn new(records: Records<R>, take: F) -> Self {
        Pipeline {
            records,
            shared: Arc::new(Shared { take, is_cancelled: AtomicBool::new(false) }),
            tasks: VecDeque::new(),
            ready: Vec::new().into_iter(),
            failure: None,
            panic: None,
            has_ended: false,
        }
    }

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

impl<R: Read, T: Send + 'static, F: Take<T> + Send + Sync + 'static> Iterator for Pipeline<R, T, F> {
    type Item = Result<T, Error>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.ready.next().or_else(|| self.after_ready())
    }
}

impl<R: Read, T: Send + 'static, F: Take<T> + Send + Sync + 'static> Pipeline<R, T, F> {
    fn after_ready(&mut self) -> Option<Result<T, Error>> {
        // It stays set if anything below panics.
        if std::mem::replace(&mut self.has_ended, true) {
            return None;
        }
        if let Some(result) = self.next_result() {
            self.has_ended = false;
            return Some(result);
        }
        self.cancel();
        match self.panic.take() {
            Some(cause) if self.records.stream.error.is_none() => panic::resume_unwind(cause),
            _ => self.records.stream.end().map(Err),
        }
    }

    fn next_result(&mut self) -> Option<Result<T, Error>> {
        let Records { stream, reader } = &mut self.records;
        // The caller itself looks for the first record, and maps the batch that it is in.
        loop {
            match stream.at_hand(&self.shared.take) {
                None if stream.first.is_found => break,
                None => match stream.advance() {
                    Poll::Ready(went_on) => went_on.then_some(())?,
                    Poll::Pending => stream.batches.fill(reader),
                },
                item => return item,
            }
        }
        while self.records.stream.error.is_none() {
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
    fn settle(
        &mut self,
        Outcome { mut results, finished, panic, batches }: Outcome<T>,
    ) -> Vec<Result<T, Error>> {
        let (mut finished, mut count, stream) = (finished.into_iter(), 0, &mut self.records.stream);
        let (mut batches, mut has_ended) = (batches.into_iter(), false);
        while !has_ended && let Some(batch) = batches.next() {
            let failure = self.failure.take_if(|_| batches.len() == 0 && self.tasks.is_empty());
            if let Some((len, spent, repairs)) = finished.next().filter(|_| failure.is_none())
                && let Some(next) = stream.ledger.after(&spent)
            {
                (count, stream.ledger) = (count + len, next);
                stream.tell(repairs);
                continue;
            }
            // The stream ends in this batch. The true budgets tell where.
            let parsed = batch.parse(&mut stream.ledger, failure);
            count +=
                parsed.parts.iter().map(|part| part.as_ref().map_or(1, Extractor::remaining)).sum::<usize>();
            stream.tell(parsed.repairs);
            (stream.error, has_ended) = (parsed.error.filter(|_| results.len() >= count), true);
        }
        results.truncate(count);
        if stream.batches.job.rules.resume {
            results.retain(|result| match result {
                Ok(_) => {
                    stream.echoes = Echoes::default();
                    true
                }
                Err(error) => stream.echoes.is_new(error),
            });
        }
        if has_ended {
            stream.batches.stop();
            self.panic = panic;
            self.cancel();
        }
        results
    }

    fn fill(&mut self) {
        let threads = rayon_core::current_num_threads();
        let mut ahead: usize = self.tasks.iter().map(|task| task.1).sum();
        while !self.records.stream.batches.is_done()
            && (ahead < threads * TASKS_PER_THREAD * TASK_SIZE || self.tasks.len() <= threads)
        {
            let (mut batches, mut size) = (Vec::new(), 0);
            while size < TASK_SIZE
                && let Some(batch) = self.next_batch()
            {
                size += batch.text.capacity().max(LEAST_BATCH);
                batches.push(batch);
            }
            let ((sender, receiver), shared) = (mpsc::sync_channel(1), self.shared.clone());
            let ledger = Ledger::new(&self.records.stream.batches.job.options);
            // Nobody receives once the iterator has ended or been dropped.
            rayon_core::spawn_fifo(move || drop(sender.send(shared.run(batches, ledger))));
            self.tasks.push_back((receiver, size));
            ahead = ahead.saturating_add(size);
        }
    }

    fn next_batch(&mut self) -> Option<Batch> {
        let Records { stream, reader } = &mut self.records;
        let next =
            panic::catch_unwind(AssertUnwindSafe(|| stream.batches.next(reader))).unwrap_or_else(|cause| {
                self.panic = Some(cause);
                stream.batches.stop();
                None
            });
        next.map(|(batch, failure)| {
            self.failure = failure;
            batch
        })
    }
}

impl<F> Shared<F> {
    fn run<T>(&self, batches: Vec<Batch>, mut ledger: Ledger) -> Outcome<T>
    where
        F: Take<T>,
    {
        let records = batches.iter().map(|batch| batch.split.records.len()).sum();
        let (mut results, mut finished) = (Vec::with_capacity(records), Vec::new());
        let is_wanted = || !self.is_cancelled.load(Ordering::Relaxed);
        let work = || {
            for batch in batches.iter().take_while(|_| is_wanted()) {
                ledger.mark();
                let (parsed, before) = (batch.clone().parse(&mut ledger, None), results.len());
                for part in parsed.parts {
                    match part {
                        Ok(mut records) => {
                            while records.remaining() > 0 && is_wanted() {
                                results.push((self.take)(&mut records));
                            }
                        }
                        Err(error) => results.push(Err(error)),
                    }
                }
                if parsed.error.is_some() {
                    break;
                }
                finished.push((results.len() - before, ledger, parsed.repairs));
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
