//! Counting what operators do, at no cost when nobody counts.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::document::label::{END, Id};
use crate::query::holistic::Estimate;

/// What an operator reports to. `()` ignores it all.
pub trait Probe: Copy + Send + Sync {
    /// Whether a join that is true for every node may be left out. Its inputs then produce no rows.
    const ELIDES: bool = true;

    /// The probe of the plan's operator with this number.
    fn at(self, _operator: usize) -> Self {
        self
    }
    /// The probe for the stack and storage that a holistic join keeps beside this input.
    fn beside(self, _operator: usize) -> Self {
        self
    }
    /// The strategy is about to be chosen on this estimate.
    fn estimate(self, estimate: Estimate) -> Estimate {
        estimate
    }
    /// The operator produced a row.
    fn row(self) {}
    /// A scan stopped on this node, which is a row unless it was there already.
    fn land(self, _node: Id) {}
    /// The operator went round a loop once.
    fn step(self) {}
    /// The operator produced so many rows, in one turn of a loop.
    fn turn(self, _rows: usize) {}
    /// The runtime went round its loops this often.
    fn steps(self, _count: usize) {}
    /// The operator's stacks and lists now hold this many labels.
    fn store(self, _labels: usize) {}
}

impl Probe for () {
    #[cfg(feature = "__steps")]
    fn step(self) {
        crate::steps::step!();
    }

    #[cfg(feature = "__steps")]
    fn turn(self, _: usize) {
        crate::steps::step!();
    }
}

#[derive(Default)]
struct Operator {
    rows: AtomicU64,
    after_node: AtomicU64,
    stored: AtomicU64,
}

/// The counts of one run. They are atomic only so that a counted plan is `Send` like any other.
#[derive(Default)]
pub struct Counters {
    /// Each operator's own counts, and then those [`Probe::beside`] it.
    operators: Vec<Operator>,
    estimate: OnceLock<Estimate>,
    steps: AtomicU64,
    stored: AtomicU64,
    peak: AtomicU64,
}

impl Counters {
    /// For a plan with this many operators.
    pub fn new(operators: usize) -> Self {
        Counters {
            operators: (0..2 * operators).map(|_| Operator::default()).collect(),
            ..Counters::default()
        }
    }

    /// The probe to run the plan with.
    pub fn probe(&self) -> Counted<'_> {
        Counted { counters: self, operator: 0 }
    }

    /// The rows that an operator produced.
    pub fn rows(&self, operator: usize) -> u64 {
        self.operators[operator].rows.load(Relaxed)
    }

    /// The seeks and loop turns of all operators.
    pub fn steps(&self) -> u64 {
        self.steps.load(Relaxed)
    }

    /// What `#[strategy(auto)]` chose by, if it had a choice.
    pub fn estimate(&self) -> Option<Estimate> {
        self.estimate.get().copied()
    }

    /// The most labels held at once: μ of Section 8.2.
    pub fn peak_stored(&self) -> u64 {
        self.peak.load(Relaxed)
    }
}

/// A [`Probe`] that counts.
#[derive(Clone, Copy)]
pub struct Counted<'c> {
    counters: &'c Counters,
    operator: usize,
}

impl Probe for Counted<'_> {
    const ELIDES: bool = false;

    fn at(self, operator: usize) -> Self {
        Counted { operator, ..self }
    }

    fn beside(self, operator: usize) -> Self {
        self.at(self.counters.operators.len() / 2 + operator)
    }

    fn estimate(self, estimate: Estimate) -> Estimate {
        *self.counters.estimate.get_or_init(|| estimate)
    }

    fn row(self) {
        self.counters.operators[self.operator].rows.fetch_add(1, Relaxed);
    }

    fn land(self, node: Id) {
        self.step();
        let after = node as u64 + 1;
        if node != END && self.counters.operators[self.operator].after_node.swap(after, Relaxed) != after {
            self.row();
        }
    }

    fn step(self) {
        self.steps(1);
    }

    fn turn(self, rows: usize) {
        self.counters.operators[self.operator].rows.fetch_add(rows as u64, Relaxed);
        self.step();
    }

    fn steps(self, count: usize) {
        self.counters.steps.fetch_add(count as u64, Relaxed);
    }

    fn store(self, labels: usize) {
        let before = self.counters.operators[self.operator].stored.swap(labels as u64, Relaxed);
        let total = self.counters.stored.load(Relaxed) + labels as u64 - before;
        self.counters.stored.store(total, Relaxed);
        self.counters.peak.fetch_max(total, Relaxed);
    }
}
