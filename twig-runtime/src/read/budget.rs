//! Limits on work that the input does not pay for with its own length.

use crate::error::{Error, ErrorKind};

/// An allowance that input refills, up to its size. So any stretch of a stream may cost that size plus
/// `rate` for each of its bytes, and a long quiet stretch saves up nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bucket {
    size: i64,
    rate: i64,
    level: i64,
    /// How far the text has refilled it.
    at: usize,
    /// What has come in since the last mark less what was spent, and the lowest that has been.
    net: i64,
    lowest: i64,
}

/// Small enough that sums do not overflow.
fn amount(bytes: usize) -> i64 {
    (bytes as u64).min(1 << 56) as i64
}

impl Bucket {
    pub fn full(size: usize, rate: usize) -> Self {
        let size = amount(size);
        Bucket { size, rate: amount(rate).min(1 << 24), level: size, at: 0, net: 0, lowest: 0 }
    }

    /// Goes on with the next part of the stream, which starts `at` that offset of its own text.
    pub fn begin(&mut self, at: usize) {
        self.at = at;
    }

    /// Starts the count that [`Bucket::after`] goes by.
    #[cfg(feature = "rayon")]
    pub fn mark(&mut self) {
        (self.net, self.lowest) = (0, 0);
    }

    #[inline]
    pub fn reach(&mut self, at: usize) {
        let gain = at.saturating_sub(self.at) as i64 * self.rate;
        self.at = self.at.max(at);
        self.net = (self.net + gain).min(1 << 60);
        self.level = self.size.min(self.level + gain);
    }

    /// Tells whether there was enough.
    #[inline]
    pub fn spend(&mut self, bytes: usize) -> bool {
        self.net -= bytes as i64;
        self.lowest = self.lowest.min(self.net);
        self.level -= bytes as i64;
        self.level >= 0
    }

    /// This bucket after a part that was read `ahead` with a fuller one; `None` if it would have run dry.
    #[cfg(feature = "rayon")]
    pub fn after(self, ahead: &Bucket) -> Option<Self> {
        let level = ahead.level.min(self.level + ahead.net);
        (self.level + ahead.lowest >= 0).then_some(Bucket { level, ..self })
    }

    pub fn is_dry(&self) -> bool {
        self.level < 0
    }

    pub fn describe(&self) -> String {
        match self.rate {
            0 => format!("{} bytes", self.size),
            rate => format!("{} bytes, plus {rate} for each byte read", self.size),
        }
    }
}

/// What entities and default attributes may add to one text.
#[derive(Clone)]
pub(crate) struct Budget {
    pub bucket: Bucket,
    /// All that has been spent.
    pub total: u64,
    /// A part of a stream repeats the prolog and the open tags, which end here. They are not charged again.
    context_end: usize,
    /// While those are read, the most that `total` may be.
    context_limit: Option<u64>,
    in_content: bool,
    /// The most that may be added to the start tags that are open at once.
    pub max_held: u64,
    /// The depth of each open tag that was added to, with the sum up to it.
    held: Vec<(usize, u64)>,
}

impl Budget {
    /// Charged for each use, so that empty entities are not free.
    pub const OVERHEAD: usize = 16;

    pub fn for_document(limit: usize) -> Self {
        Budget { context_limit: None, ..Self::for_part(Bucket::full(limit, 0), usize::MAX) }
    }

    pub fn for_part(bucket: Bucket, max_context: usize) -> Self {
        Budget {
            bucket,
            total: 0,
            context_end: bucket.at,
            context_limit: Some(bucket.size as u64),
            in_content: false,
            max_held: max_context as u64,
            held: Vec::new(),
        }
    }

    pub fn end_prolog(&mut self) {
        self.in_content = true;
        self.context_limit = self.context_limit.map(|limit| limit.saturating_add(self.max_held));
    }

    /// `at` is an offset in the text itself, not in an entity.
    #[inline]
    pub fn reach(&mut self, at: usize) {
        if self.in_content && at >= self.context_end {
            self.context_limit = None;
            self.bucket.reach(at);
        }
    }

    /// Gives the cause of a refusal.
    #[inline]
    pub fn spend(&mut self, bytes: usize) -> Result<(), String> {
        self.total += bytes as u64;
        if self.context_limit.map_or_else(|| self.bucket.spend(bytes), |limit| self.total <= limit) {
            return Ok(());
        }
        Err(self.refusal())
    }

    #[cold]
    fn refusal(&self) -> String {
        format!(
            "entities and default attributes expand beyond the limit of {}; \
             `ParseOptions::max_expansion` raises it",
            self.bucket.describe()
        )
    }

    /// Notes what was added to a start tag that stays open. Gives the cause of a refusal.
    pub fn hold(&mut self, depth: usize, added: u64) -> Result<(), String> {
        let sum = added + self.held.last().map_or(0, |held| held.1);
        self.held.push((depth, sum));
        if sum <= self.max_held {
            return Ok(());
        }
        Err(format!(
            "the open start tags expand beyond the limit of {} bytes; `ParseOptions::max_context` raises it",
            self.max_held
        ))
    }

    #[inline]
    pub fn release(&mut self, depth: usize) {
        self.held.pop_if(|held| held.0 == depth);
    }
}

pub(super) fn out_of_memory() -> Error {
    Error::new(
        ErrorKind::Limit,
        "the document does not fit in memory; `Records` reads one of any size in parts",
    )
}
