//! Vector searches for the few tags that matter, which skip the rest.

use std::ops::Range;

use memchr::arch::all::packedpair::HeuristicFrequencyRank;
use memchr::memmem::{Finder, FinderBuilder};

use crate::records::tags;

/// How far to look for an element's next sibling before giving up the short cut.
const SMALL_ELEMENT: usize = 16 << 10;

/// In XML, `<` and `/` are not the rare pair that they are elsewhere.
struct LooksAtEnds(u8, u8);

impl HeuristicFrequencyRank for LooksAtEnds {
    fn rank(&self, byte: u8) -> u8 {
        u8::from(byte != self.0 && byte != self.1)
    }
}

fn finder(before: &[u8], name: &[u8]) -> Finder<'static> {
    let needle = [before, name].concat();
    let ranker = LooksAtEnds(needle[0], needle[needle.len() - 1]);
    FinderBuilder::new().build_forward_with_ranker(ranker, &needle).into_owned()
}

/// The next match from `from` on, or the end of the text.
#[inline]
pub(super) fn find(finder: &Finder<'_>, text: &[u8], from: usize) -> usize {
    finder.find(&text[from..]).map_or(text.len(), |found| from + found)
}

/// Finders for the tags of a name as it is written.
pub(super) struct Search {
    pub start: Finder<'static>,
    pub end: Finder<'static>,
}

impl Search {
    pub fn new(name: &[u8]) -> Self {
        Search { start: finder(b"<", name), end: finder(b"</", name) }
    }

    /// Passes the elements of this name from `at` on that another one follows directly, and gives
    /// the start of the first that is left. From `at` on, `text` has no `<!` and no `<?`, and no
    /// ancestor has this name. It stops at one that may be longer than `limit`.
    ///
    /// That takes one search each: with no `<name` between, the `</name>` before the next element
    /// can only end this one.
    #[inline]
    pub fn run(
        &self,
        text: &[u8],
        mut at: usize,
        limit: usize,
        mut found: impl FnMut(Range<usize>),
    ) -> usize {
        let (mut from, reach) = (at + 1, limit.min(SMALL_ELEMENT));
        while from < text.len() {
            let window = &text[..text.len().min(at + reach)];
            let next = find(&self.start, window, from.min(window.len()));
            from = next + 1;
            match window.get(next + self.start.needle().len()) {
                Some(&byte) if tags::ends_name(byte) => {}
                Some(_) => continue,
                None => break,
            }
            let element = text[at..next].trim_ascii_end();
            match element {
                [.., b'/', b'>'] if tags::is_one_tag(element) => {}
                [inside @ .., b'>'] if inside.ends_with(self.end.needle()) => {}
                _ => break,
            }
            found(at..at + element.len());
            at = next;
        }
        at
    }
}

/// The next of some strings in a text. Each is looked for again only once it has been passed.
pub(super) struct Next {
    /// Each with where it was last found.
    finders: Vec<(Finder<'static>, Option<usize>)>,
    /// The strings end with a name, which must end there too.
    is_name: bool,
}

impl Next {
    /// Comments, CDATA sections and processing instructions, in which tags are not tags.
    pub fn special() -> Self {
        Next { finders: vec![(Finder::new("<!"), None), (Finder::new("<?"), None)], is_name: false }
    }

    /// Whatever may be an element of one of these local names.
    pub fn named(locals: &[&str]) -> Self {
        let both = |local: &&str| [b"<", b":"].map(|before| (finder(before, local.as_bytes()), None));
        Next { finders: locals.iter().flat_map(both).collect(), is_name: true }
    }

    /// For when the text has changed.
    pub fn forget(&mut self) {
        self.finders.iter_mut().for_each(|(_, known)| *known = None);
    }

    /// Gives the end of the text if there is none.
    #[inline]
    pub fn after(&mut self, text: &[u8], from: usize) -> usize {
        let next = |(finder, known): &mut (Finder<'_>, Option<usize>)| match *known {
            Some(at) if at >= from => at,
            _ => {
                let goes_on = |at: usize| {
                    text.get(at + finder.needle().len()).is_some_and(|&byte| !tags::ends_name(byte))
                };
                let mut at = find(finder, text, from);
                while self.is_name && goes_on(at) {
                    at = find(finder, text, at + 1);
                }
                *known.insert(at)
            }
        };
        self.finders.iter_mut().map(next).fold(text.len(), usize::min)
    }
}
