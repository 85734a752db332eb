//! The budgets that all batches of a stream share.

use super::split::Split;
use crate::document::source::Edit;
use crate::error::{Error, ErrorKind};
use crate::read::ParseOptions;
use crate::read::budget::Bucket;

/// Reading this much of the stream refills the whole budget for copies of ancestors.
const REFILL: usize = 32 << 10;

#[derive(Clone, Copy)]
pub(super) struct Ledger {
    pub expansion: Bucket,
    /// For the copy of its ancestors' tags that each record gets.
    ancestors: Bucket,
}

impl Ledger {
    pub fn new(options: &ParseOptions) -> Self {
        let ancestors = Bucket::full(options.max_context, options.max_context.div_ceil(REFILL));
        Ledger { expansion: options.stream_expansion(), ancestors }
    }

    pub fn begin(&mut self, at: usize) {
        self.expansion.begin(at);
        self.ancestors.begin(at);
    }

    pub fn reach(&mut self, at: usize) {
        self.expansion.reach(at);
        self.ancestors.reach(at);
    }

    /// As [`Bucket::mark`].
    #[cfg(feature = "rayon")]
    pub fn mark(&mut self) {
        self.expansion.mark();
        self.ancestors.mark();
    }

    /// As [`Bucket::after`].
    #[cfg(feature = "rayon")]
    pub fn after(self, ahead: &Ledger) -> Option<Self> {
        let expansion = self.expansion.after(&ahead.expansion)?;
        Some(Ledger { expansion, ancestors: self.ancestors.after(&ahead.ancestors)? })
    }

    /// Charges for reading a context again, after an error.
    pub fn read_context(&mut self, bytes: usize) -> Result<(), Error> {
        let what = "the DTD and the open start tags are read again after each error, which is";
        if self.ancestors.spend(bytes) { Ok(()) } else { Err(refusal(what, self.ancestors)) }
    }

    /// Charges each record, and gives the first that cannot pay. `edits` made the text of `split`.
    pub fn copy_ancestors(&mut self, split: &Split, mut edits: &[Edit]) -> Option<(usize, Error)> {
        let (mut bucket, mut added) = (self.ancestors, 0);
        for (records, top) in split.runs() {
            let weight = split.piece(top).map_or(0, |piece| piece.weight);
            for (index, record) in records.map(|index| (index, &split.records[index])) {
                // Only what was read refills it, not what entities add.
                while let [edit, later @ ..] = edits
                    && edit.text.end as usize <= record.start
                {
                    (added, edits) = (i64::from(edit.text.end) - i64::from(edit.written.end), later);
                }
                let start =
                    edits.first().map_or(record.start, |edit| record.start.min(edit.text.start as usize));
                bucket.reach((start as i64 - added) as usize);
                if !bucket.spend(weight) {
                    let what = "each record gets a copy of its ancestors' start tags and of what is kept, and the copies are";
                    return Some((index, refusal(what, bucket)));
                }
            }
        }
        self.ancestors = bucket;
        None
    }
}

fn refusal(what: &str, bucket: Bucket) -> Error {
    let cause =
        format!("{what} beyond the limit of {}; `ParseOptions::max_context` raises it", bucket.describe());
    Error::new(ErrorKind::Limit, cause)
}
