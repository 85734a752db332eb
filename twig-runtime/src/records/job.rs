//! What is the same for all batches of a stream.

use std::sync::Arc;

use super::context::Context;
use super::rules::Rules;
use super::split::Place;
use super::splitter::Excess;
use crate::document::repair::Repair;
use crate::error::{Error, ErrorKind};
use crate::read::budget::{Bucket, Budget};
use crate::read::{self, Limits, ParseOptions};

/// Unless `max_size` is given, `resume` waits this long for the end of a record that holds others.
pub(super) const PATIENCE: usize = 8 << 20;

pub(super) type OnRepair = Arc<dyn Fn(Repair) + Send + Sync>;

pub(super) struct Job {
    pub rules: Arc<Rules>,
    /// The limit on the size of one record.
    pub max_size: usize,
    pub patience: usize,
    pub options: ParseOptions,
    pub on_repair: Option<OnRepair>,
}

impl Job {
    pub fn new(rules: Rules, options: &ParseOptions) -> Self {
        // A batch is a record and a little more, and its offsets too have 32 bits.
        let max_size = options.limits.size.min(Limits::MAX_SIZE / 4);
        let patience = if options.limits.size == Limits::MAX_SIZE { PATIENCE } else { max_size };
        let options = options.clone().max_size(usize::MAX);
        Job { rules: rules.into(), max_size, patience, options, on_repair: None }
    }

    pub fn options_at(&self, place: Place) -> ParseOptions {
        let mut options = self.options.clone();
        match place {
            Place::Document => {}
            Place::Between => {
                (options.is_wrapped, options.limits.depth) = (true, options.limits.depth.saturating_add(1))
            }
            Place::Epilog => options.dtd = None,
        }
        options
    }

    pub fn too_large(&self) -> Error {
        let cause = format!(
            "a record is larger than the limit of {} bytes; an end tag may be missing, or \
             `ParseOptions::max_size` too low",
            self.max_size
        );
        Error::new(ErrorKind::Limit, cause)
    }

    pub fn refuse(&self, excess: &Excess) -> Error {
        if excess.is_record {
            return self.too_large();
        }
        let cause = format!(
            "the DOCTYPE and the markup that is open {}outside records are larger than the limit of {} bytes; \
             `ParseOptions::max_context` raises it",
            if self.rules.keep.is_empty() { "" } else { "or kept " },
            self.options.max_context
        );
        Error::new(ErrorKind::Limit, cause)
    }

    pub fn budget(&self, bucket: Bucket) -> Budget {
        Budget::for_part(bucket, self.options.max_context)
    }

    /// Reads `text`, whose first `context` bytes are paid for, as if nothing had been spent before it. Tells
    /// whether it is wrong already, whatever follows it, and how much it expands.
    pub fn probe(&self, place: Place, text: &[u8], context: usize) -> (bool, u64) {
        let mut bucket = self.options.stream_expansion();
        bucket.begin(context);
        let mut budget = self.budget(bucket);
        let result = read::read(text.into(), &self.options_at(place), &mut budget);
        (result.is_err_and(|error| error.kind() != ErrorKind::Truncated), budget.total)
    }

    /// The bytes that are read before each batch with this context: itself, the DTD, and what they expand to.
    pub fn overhead(&self, place: Place, Context { text, .. }: &Context) -> usize {
        let dtd = self.options.dtd.as_ref().map(|dtd| dtd.len());
        let has_dtd = dtd.is_some() || memchr::memmem::find(text, b"<!DOCTYPE").is_some();
        let added = if has_dtd && !text.is_empty() { self.probe(place, text, text.len()).1 } else { 0 };
        (text.len() + dtd.unwrap_or(0)).saturating_add(added.try_into().unwrap_or(usize::MAX))
    }
}
