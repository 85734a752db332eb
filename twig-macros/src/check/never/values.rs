//! Decides whether one number can meet several bounds.

use twig_parser::tpq::Comparison;

/// A number that depends on the node.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Quantity {
    /// Equal keys mean equal numbers.
    pub key: String,
    pub domain: Domain,
}

/// The values that a quantity can have.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Domain {
    /// 1, 2, 3 and so on.
    Position,
    /// 1: the position in a sequence of one.
    Single,
    /// 0, 1, 2 and so on: how far the last position is ahead.
    Remaining,
    /// 0, 1, 2 and so on: a count or a length.
    Count,
    /// Any, and NaN.
    Any,
}

impl Domain {
    fn contains(self, number: f64) -> bool {
        let whole = number.fract() == 0.0;
        match self {
            Domain::Position => whole && number >= 1.0,
            Domain::Single => number == 1.0,
            Domain::Remaining | Domain::Count => whole && number >= 0.0,
            Domain::Any => true,
        }
    }
}

/// A comparison with a literal on its right, in a form that can be hashed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Bound {
    /// Whether it holds for a number that is less, equal, greater, and unordered.
    holds: [bool; 4],
    literal: u64,
}

impl Bound {
    pub fn new(comparison: Comparison, literal: f64) -> Self {
        let holds = match comparison {
            Comparison::Eq => [false, true, false, false],
            Comparison::Ne => [true, false, true, true],
            Comparison::Lt => [true, false, false, false],
            Comparison::Le => [true, true, false, false],
            Comparison::Gt => [false, false, true, false],
            Comparison::Ge => [false, true, true, false],
        };
        Bound { holds, literal: literal.to_bits() }
    }

    pub fn admits(self, number: f64) -> bool {
        let order = number.partial_cmp(&f64::from_bits(self.literal));
        self.holds[order.map_or(3, |order| (order as i8 + 1) as usize)]
    }
}

/// Whether some number of the domain meets the bounds marked true and fails those marked false.
pub fn satisfiable(domain: Domain, bounds: &[(Bound, bool)]) -> bool {
    // The outcome changes only at a literal, so it is enough to try those and their neighbours.
    let literals = bounds.iter().map(|(bound, _)| f64::from_bits(bound.literal));
    let near = literals.flat_map(|n| [n, n.next_down(), n.next_up(), n.ceil() - 1.0, n.floor() + 1.0]);
    let mut candidates = near.chain([0.0, 1.0, f64::NAN]).filter(|&number| domain.contains(number));
    candidates.any(|number| bounds.iter().all(|&(bound, wanted)| bound.admits(number) == wanted))
}
