//! The cost-based choice among strategies (Section 8.5.2).

use crate::document::lists::List;

// Both are fitted to this estimate by `bench/run.py experiments`; see docs/experiments.md.

/// Σ: below this selectivity the holistic join is chosen.
const SIGMA: f64 = 0.003;
/// Σ_core: above this selectivity of the core, binary joins are chosen.
const SIGMA_CORE: f64 = 0.05;

/// One of the three ways to run a twig.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// HJ.
    Holistic,
    /// BJ.
    Binary,
    /// CJ.
    Combined,
}

/// Estimates of σ and σ_core from the lengths of the lists alone.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// σ.
    pub query: f64,
    /// σ_core.
    pub core: f64,
    /// Whether any list is a recursive stream.
    pub recursive: bool,
}

impl Estimate {
    /// Takes the first list for records, over which the nodes of each other list are strewn at random,
    /// and a record with a node of each for one match. `core` and `all` are in pre-order.
    pub fn new(outputs: &[&List], core: &[&List], all: &[&List]) -> Self {
        let input = outputs.iter().map(|list| list.len()).sum::<usize>().max(1) as f64;
        let selectivity = |lists: &[&List]| {
            // A name that occurs once is mostly a container, which limits nothing.
            let mut lengths = lists.iter().filter(|list| list.len() != 1).map(|list| list.len() as f64);
            let Some(records) = lengths.next() else { return 1.0 };
            let share: f64 = lengths.map(|length| 1.0 - (-length / records.max(1.0)).exp()).product();
            records * share * outputs.len() as f64 / input
        };
        let recursive = all.iter().any(|list| list.nests());
        Estimate { query: selectivity(all), core: selectivity(core), recursive }
    }

    /// The paper's rule, for recursive streams. On others a holistic join gains too seldom to guess when.
    pub fn choose(self) -> Strategy {
        if !self.recursive {
            Strategy::Binary
        } else if self.query < SIGMA {
            Strategy::Holistic
        } else if self.core > SIGMA_CORE {
            Strategy::Binary
        } else {
            Strategy::Combined
        }
    }
}

/// The rows of whichever plan was chosen.
// A plain tag is quicker to test for each row than one hidden in a plan's fields.
#[repr(u8)]
pub enum Choice<H, B, C> {
    /// HJ.
    Holistic(H),
    /// BJ.
    Binary(B),
    /// CJ.
    Combined(C),
}

impl<H: Iterator, B: Iterator<Item = H::Item>, C: Iterator<Item = H::Item>> Iterator for Choice<H, B, C> {
    type Item = H::Item;

    #[inline(always)]
    fn next(&mut self) -> Option<H::Item> {
        match self {
            Choice::Holistic(rows) => rows.next(),
            Choice::Binary(rows) => rows.next(),
            Choice::Combined(rows) => rows.next(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::document::Document;
    use crate::document::index::{Name, NodeKind};

    #[test]
    fn a_rare_name_counts_and_a_container_does_not() {
        let xml = format!("<r>{}<a><rare/><a><rare/></a></a></r>", "<a><b/></a>".repeat(50_000));
        let document = Document::parse(xml).unwrap();
        let (tree, lists) = document.index(false);
        let [r, a, b, rare] = ["r", "a", "b", "rare"].map(|local| {
            lists.named(
                tree,
                document.names.find(Name { kind: NodeKind::Element, namespace: "", local }).unwrap(),
            )
        });
        let choose = |core: &[&List], all: &[&List]| Estimate::new(&[a, b], core, all).choose();
        assert_eq!(choose(&[r, a, b], &[r, a, b]), Strategy::Binary);
        assert_eq!(choose(&[a, b], &[a, b, rare]), Strategy::Holistic);
        let selective = Estimate { query: 0.01, core: 0.01, recursive: true };
        assert_eq!(selective.choose(), Strategy::Combined);
        assert_eq!(Estimate { recursive: false, ..selective }.choose(), Strategy::Binary);
    }
}
