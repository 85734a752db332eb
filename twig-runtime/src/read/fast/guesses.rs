//! Which name comes next. Documents repeat their attributes and elements in the same order, and
//! one comparison confirms that, where finding and looking up the name takes many steps.

use crate::document::index::HEAD;
use crate::steps::step;

/// A name with what stands around it: `<item>`, `<item ` or ` id="`.
#[derive(Clone, Copy)]
pub(super) struct Lead<'a> {
    /// The input from the lead on. A longer lead never matches.
    pub head: &'a [u8; HEAD],
    pub len: u32,
    pub code: u16,
    pub blanks: u8,
    /// Its last byte.
    pub last: u8,
}

/// Flips a code, so that the tag and the attribute that follow one name have different places. A tag's lead
/// that matches among attributes leaves a mark inside the tag, which declines the document.
pub(super) const TAG: u16 = 63;

const NO_LEAD: Lead<'static> = Lead { head: &[0; HEAD], len: u32::MAX, code: 0, blanks: 0, last: 0 };

/// By the code of a name, the lead that last followed it.
pub(super) struct Guesses<'a> {
    leads: [Lead<'a>; u64::BITS as usize],
    /// A bit for each lead that is set.
    used: u64,
}

impl<'a> Guesses<'a> {
    pub const NONE: Self = Guesses { leads: [NO_LEAD; u64::BITS as usize], used: 0 };

    #[inline(always)]
    pub fn after(&self, code: u16) -> Lead<'a> {
        self.leads[usize::from(code) % self.leads.len()]
    }

    #[inline(always)]
    pub fn learn(&mut self, code: u16, lead: Lead<'a>) {
        let index = usize::from(code) % self.leads.len();
        self.leads[index] = lead;
        self.used |= 1 << index;
    }

    /// Must be called when the bindings change or names are dropped, as leads hold codes.
    #[inline(always)]
    pub fn forget(&mut self) {
        while self.used != 0 {
            step!();
            self.leads[self.used.trailing_zeros() as usize] = NO_LEAD;
            self.used &= self.used - 1;
        }
    }
}
