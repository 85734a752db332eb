//! The records of a stream and its errors, in order, wherever its bytes come from.

use std::io::Read;
use std::task::{Poll, ready};
use std::vec;

use super::batch::Parsed;
use super::batches::Batches;
use super::context::Context;
use super::extract::Extractor;
use super::job::Job;
use super::ledger::Ledger;
use super::rules::{Pattern, Rules};
use crate::document::repair::Repair;
use crate::error::{Error, ErrorKind, Extent};
use crate::read::ParseOptions;

/// Makes something of the next record.
pub(super) trait Take<T>: Fn(&mut Extractor) -> Result<T, Error> {}

impl<T, F: Fn(&mut Extractor) -> Result<T, Error>> Take<T> for F {}

pub(super) struct Stream {
    pub batches: Batches,
    pub ledger: Ledger,
    /// The records at hand, and the rest of their batch.
    current: Option<Extractor>,
    parts: vec::IntoIter<Result<Extractor, Error>>,
    /// What follows those, and ends the stream.
    pub error: Option<Error>,
    pub first: FirstRecord,
    pub echoes: Echoes,
}

impl Stream {
    pub fn new(job: Job) -> Self {
        Self::of(Batches::new(job, Context::empty()))
    }

    pub fn of(batches: Batches) -> Self {
        Stream {
            ledger: Ledger::new(&batches.job.options),
            batches,
            current: None,
            parts: vec::IntoIter::default(),
            error: None,
            first: FirstRecord::default(),
            echoes: Echoes::default(),
        }
    }

    /// One that gives only this error.
    pub fn failed(error: Error) -> Self {
        Stream { error: Some(error), ..Self::new(Job::new(Rules::default(), &ParseOptions::new())) }
    }

    /// The next item. `Pending` asks for more input.
    #[inline]
    pub fn poll<T>(&mut self, take: impl Take<T>) -> Poll<Option<Result<T, Error>>> {
        loop {
            if let Some(item) = self.at_hand(&take) {
                return Poll::Ready(Some(item));
            } else if !ready!(self.advance()) {
                return Poll::Ready(self.end().map(Err));
            }
        }
    }

    #[inline]
    pub fn next<T>(&mut self, reader: &mut impl Read, take: impl Take<T>) -> Option<Result<T, Error>> {
        loop {
            match self.poll(&take) {
                Poll::Ready(item) => return item,
                Poll::Pending => self.batches.fill(reader),
            }
        }
    }

    /// The next item of the batch that has been parsed.
    #[inline]
    pub fn at_hand<T>(&mut self, take: impl Take<T>) -> Option<Result<T, Error>> {
        if self.current.as_ref().is_none_or(|records| records.remaining() == 0)
            && let Some(error) = self.next_part()
        {
            return Some(Err(error));
        }
        self.current.as_mut().map(take)
    }

    /// Moves on to the next records of the batch, if it has any, or gives the error that comes first.
    fn next_part(&mut self) -> Option<Error> {
        self.current = None;
        for part in &mut self.parts {
            match part {
                Ok(records) if records.remaining() > 0 => {
                    (self.current, self.echoes) = (Some(records), Echoes::default());
                    break;
                }
                Err(error) if self.echoes.is_new(&error) => return Some(error),
                _ => {}
            }
        }
        None
    }

    /// Parses the next batch; false if there is none.
    pub fn advance(&mut self) -> Poll<bool> {
        let next = if self.error.is_none() { ready!(self.batches.poll()) } else { None };
        let Some((batch, failure)) = next else { return Poll::Ready(false) };
        let parsed = batch.parse(&mut self.ledger, failure);
        self.first.note(&parsed);
        self.tell(parsed.repairs);
        (self.parts, self.error) = (parsed.parts.into_iter(), parsed.error);
        Poll::Ready(true)
    }

    pub fn tell(&self, repairs: Vec<Repair>) {
        if let Some(notice) = &self.batches.job.on_repair {
            repairs.into_iter().for_each(&**notice);
        }
    }

    /// Ends the stream, and gives its error if that has not been given.
    pub fn end(&mut self) -> Option<Error> {
        self.batches.stop();
        let missing = self.first.end(&self.batches.job.rules);
        self.error.take().or(missing)
    }

    /// For when the next records may become another type.
    pub fn forget_type(&mut self) {
        self.current.iter_mut().for_each(Extractor::forget_type);
    }
}

/// Keeps one fault from being several errors. The first in a gap stands for all in it, and the error of a
/// record with no end tag also for what that left behind.
#[derive(Default)]
pub(super) struct Echoes {
    is_after_damage: bool,
    /// The place of the gap's error, which the next record repeats if it is in that one's context.
    in_gap: Option<(u64, u64)>,
}

impl Echoes {
    pub fn is_new(&mut self, error: &Error) -> bool {
        let place = Some((error.line(), error.column()));
        if error.is_of_record() {
            self.is_after_damage = error.extent() == Extent::UnclosedRecord;
            return self.in_gap.take() != place;
        }
        let is_new = !std::mem::replace(&mut self.is_after_damage, true) && error.extent() == Extent::Gap;
        self.in_gap = if is_new { place } else { self.in_gap };
        is_new
    }
}

/// What a stream has shown while it has shown no record.
#[derive(Default)]
pub(super) struct FirstRecord {
    /// It has shown one, or need not.
    pub is_found: bool,
    has_others: bool,
    /// Part of it could not be read, so its names are not known.
    has_gaps: bool,
    /// As [`Extractor::loose_roots`]. Several with values are a log, and not empty exports.
    loose_roots: (usize, bool),
    names: Vec<String>,
}

impl FirstRecord {
    pub fn note(&mut self, parsed: &Parsed) {
        for part in &parsed.parts {
            self.is_found |=
                part.as_ref().map_or_else(Error::is_of_record, |records| records.remaining() > 0);
            self.has_gaps |= part.is_err();
            let Some(records) = part.as_ref().ok().filter(|_| !self.is_found) else { continue };
            let (count, have_values) = records.loose_roots();
            self.loose_roots = (self.loose_roots.0 + count, self.loose_roots.1 || have_values);
            self.has_others |= records.has_others() || matches!(self.loose_roots, (2.., true));
            for name in records.element_names() {
                if self.names.len() < 8 && name.len() < 80 && !self.names.iter().any(|other| other == name) {
                    self.names.push(name.to_owned());
                }
            }
        }
    }

    /// The error, if any, for a stream that has ended well.
    pub fn end(&mut self, rules: &Rules) -> Option<Error> {
        if std::mem::replace(&mut self.is_found, true)
            || !(self.has_others || self.has_gaps || rules.is_plain)
        {
            return None;
        }
        let wanted = rules.select.iter().map(Pattern::to_string).collect::<Vec<_>>().join("` or `");
        let verb = if wanted.contains('/') { "matches" } else { "is named" };
        let mut cause = format!("no element {verb} `{wanted}`");
        if !self.has_gaps {
            let advice =
                if self.has_others { "" } else { "; `RecordOptions` reads an empty root as no records" };
            cause += &format!("; the first names are `{}`{advice}", self.names.join("`, `"));
        }
        Some(Error::new(ErrorKind::NoRecords, cause))
    }
}
