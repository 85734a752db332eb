//! One lookup of a document's names serves all the passes of a program.
//!
//! Each name that some pass asks for has a symbol, which is the same for the whole process. A document
//! translates its codes to symbols once, and a pass has a fixed table from symbol to slot.

use std::cell::RefCell;
use std::sync::{Mutex, OnceLock, PoisonError};

use super::names::{Name, NameId, Names, XMLNS};
use super::resolve::NameTest;
use super::tree::Tree;
use crate::steps::step;

/// Stands for any namespace. No name of a document can be in this one.
const ANY: &str = XMLNS;

/// The names in the order of their symbols. Only the program's own code adds to it.
static ASKED: Mutex<Vec<Name<'static>>> = Mutex::new(Vec::new());

thread_local! {
    /// [`ASKED`] as a table, so that threads share nothing while they translate.
    static VOCABULARY: RefCell<Names> = RefCell::new(Names::new());
}

/// Calls `work` with a table of the first `known` symbols at least, and then of all those of `more`.
fn with_vocabulary<R>(known: NameId, more: &[Name<'static>], work: impl Fn(&Names) -> R) -> R {
    let update = |table: &mut Names| {
        if table.count() < known || !more.is_empty() {
            let mut asked = ASKED.lock().unwrap_or_else(PoisonError::into_inner);
            for &name in &asked[(table.count() - Names::RESERVED) as usize..] {
                table.intern(name);
            }
            asked.extend(more.iter().filter(|&&name| table.count() == table.intern(name)));
        }
        work(table)
    };
    // While a thread ends, its table may be gone.
    VOCABULARY.try_with(|table| update(&mut table.borrow_mut())).unwrap_or_else(|_| update(&mut Names::new()))
}

/// The tests of a pass, as a `static`. They have local names, and no two admit one name. They are 255 at
/// most, and either all or none of them admit any namespace.
pub struct NameSet {
    pub(crate) tests: &'static [NameTest],
    slots: OnceLock<Slots>,
}

struct Slots {
    /// The test that admits each symbol, counting from 1, or else 0. Later symbols are not its own.
    by_symbol: Box<[u8]>,
    any_namespace: bool,
}

impl NameSet {
    /// Gives no symbols yet.
    pub const fn new(tests: &'static [NameTest]) -> Self {
        NameSet { tests, slots: OnceLock::new() }
    }

    #[cold]
    fn register(&self) -> Slots {
        let (mut names, mut slots) = (Vec::new(), Vec::new());
        for (test, slot) in self.tests.iter().zip(1..=u8::MAX) {
            let (Some(kind), Some(local)) = (test.kind, test.local) else { continue };
            for &namespace in test.namespace.unwrap_or(&[ANY]) {
                names.push(Name { kind, namespace, local });
                slots.push(slot);
            }
        }
        with_vocabulary(0, &names, |vocabulary| {
            let mut by_symbol = vec![0; vocabulary.count() as usize].into_boxed_slice();
            for (symbol, &slot) in names.iter().filter_map(|&name| vocabulary.find(name)).zip(&slots) {
                by_symbol[symbol as usize] = slot;
            }
            Slots { by_symbol, any_namespace: self.tests.iter().any(|test| test.namespace.is_none()) }
        })
    }
}

/// The symbol of each code below [`Tree::WIDE`], or 0.
pub(super) struct Symbols {
    /// How many symbols there were.
    known: NameId,
    exact: Box<[u32]>,
    /// Empty if no pass asked for any namespace.
    any_namespace: Box<[u32]>,
    /// For a pass that first ran after these were made.
    newer: OnceLock<Box<Symbols>>,
}

impl Symbols {
    fn of(names: &Names, known: NameId) -> Self {
        let count = names.count().min(Tree::WIDE.into());
        with_vocabulary(known, &[], |vocabulary| Symbols {
            known: vocabulary.count(),
            exact: names.translate(vocabulary, count, None),
            any_namespace: match vocabulary.find_namespace(ANY.as_bytes()) {
                None => Box::default(),
                any => names.translate(vocabulary, count, any),
            },
            newer: OnceLock::new(),
        })
    }
}

impl Names {
    /// The symbol of each code below [`Tree::WIDE`], and the slot in `set` of each symbol that has one.
    #[inline]
    pub fn slots(&self, set: &'static NameSet) -> (&[u32], &'static [u8]) {
        let Slots { by_symbol, any_namespace } = set.slots.get_or_init(|| set.register());
        let needed = by_symbol.len() as NameId;
        let mut symbols = self.symbols.get_or_init(|| Symbols::of(self, needed));
        while symbols.known < needed {
            step!();
            symbols = symbols.newer.get_or_init(|| Symbols::of(self, needed).into());
        }
        (if *any_namespace { &symbols.any_namespace } else { &symbols.exact }, by_symbol)
    }
}
