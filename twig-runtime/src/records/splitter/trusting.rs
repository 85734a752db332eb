//! The splitter's way through text that it trusts.
//!
//! Inside a record it looks only for that record's own name, `<!` and `<?`. Outside, it skips runs of like
//! siblings that hold nothing of interest.

use super::search::{Next, Search, find};
use super::{Splitter, within};
use crate::records::rules::Rules;
use crate::records::split::Mark;
use crate::records::tags;

/// Up to this depth it is cheap to see that no ancestor shares an element's name.
const SHALLOW: usize = 16;

/// For how many names the finders are kept.
const NAMES: usize = 12;

pub(super) struct Searches {
    /// The first is for the name at hand.
    tags: Vec<Search>,
    next_special: Next,
    /// For the names of records and kept elements, unless they can have any.
    next_wanted: Option<Next>,
    /// How many elements with the name of the open record are open.
    depth: usize,
}

impl Searches {
    pub fn new(rules: &Rules) -> Self {
        let next_wanted = rules.names().map(|names| Next::named(&names));
        Searches { tags: Vec::new(), next_special: Next::special(), next_wanted, depth: 0 }
    }

    /// For when the text has changed.
    pub fn forget(&mut self) {
        self.next_wanted.iter_mut().chain([&mut self.next_special]).for_each(Next::forget);
    }

    #[inline]
    fn aim(&mut self, name: &[u8]) -> &Search {
        let known =
            self.tags.iter().position(|search| search.start.needle()[1..] == *name).unwrap_or_else(|| {
                self.tags.truncate(NAMES - 1);
                self.tags.push(Search::new(name));
                self.tags.len() - 1
            });
        if known > 0 {
            self.tags.swap(0, known);
        }
        &self.tags[0]
    }
}

impl Splitter {
    /// Passes a start tag; `None` if the text ends first.
    pub(super) fn element(&mut self, text: &[u8]) -> Option<()> {
        let name = tags::name(&text[self.at..]);
        let (is_record, room) = (self.is_record(text, name), self.room(self.top));
        if self.sibling.is_some_and(|tag| tags::has_name(&text[tag..], name))
            && self.keeping.is_empty()
            && self.split.is_in_root(self.top)
            && self.open.len() <= SHALLOW
            && !(0..self.open.len()).any(|depth| tags::has_name(self.ancestor(text, depth), name))
        {
            self.pass_siblings(text, name, is_record);
        }
        let start = self.at;
        self.at = tags::start_tag_end(if is_record { text } else { within(text, start, room) }, start)?;
        let is_empty = text[self.at - 2] == b'/';
        if !is_record {
            self.enter(text, start, is_empty);
            return Some(());
        }
        self.begin_records();
        if is_empty {
            self.end_record(start);
        } else {
            self.searches.aim(name);
            (self.record, self.searches.depth) = (Some(start), 1);
        }
        Some(())
    }

    /// Passes all but the last of a run of elements with this name.
    fn pass_siblings(&mut self, text: &[u8], name: &[u8], are_records: bool) {
        let (mut stop, mut limit) = (self.searches.next_special.after(text, self.at), self.max_record);
        if are_records {
            self.begin_records();
        } else {
            let wanted = self.searches.next_wanted.as_mut().map_or(self.at, |next| next.after(text, self.at));
            (stop, limit) = (stop.min(wanted), self.room(self.top));
        }
        let (split, top, is_root) = (&mut self.split, self.top, self.open.is_empty());
        // A root's children tell an empty export from one of other elements.
        if stop > self.at && (are_records || !is_root || split.has_others) {
            self.at = self.searches.aim(name).run(&text[..stop], self.at, limit, |element| {
                split.cut = Mark { at: element.end, top };
                if are_records {
                    split.records.push(element);
                }
            });
        }
    }

    /// Passes the rest of the record that is open; `None` if the text ends first.
    pub(super) fn finish_record(&mut self, text: &[u8], start: usize) -> Option<()> {
        let Searches { tags, next_special, depth, .. } = &mut self.searches;
        let Search { start: start_tag, end: end_tag } = tags.first()?;
        let name_len = start_tag.needle().len() - 1;
        let mut end = find(end_tag, text, self.at);
        while *depth > 0 {
            if end < self.at {
                end = find(end_tag, text, self.at);
            }
            let stop = end.min(next_special.after(text, self.at));
            let nested = find(start_tag, &text[..stop], self.at);
            if nested < stop {
                self.at = nested;
                if tags::ends_name(*text.get(nested + 1 + name_len)?) {
                    self.at = tags::start_tag_end(text, nested)?;
                    *depth += usize::from(text[self.at - 2] != b'/');
                } else {
                    self.at += 1;
                }
            } else if stop == text.len() {
                // The text may end partway through what is looked for.
                self.at = self.at.max(stop.saturating_sub(name_len + 2));
                return None;
            } else if stop < end {
                self.at = stop;
                self.at = tags::special_end(text, stop)?;
            } else {
                self.at = end;
                let after_name = &text[end + 2 + name_len..];
                let rest = after_name.trim_ascii_start();
                *depth -= usize::from(*rest.first()? == b'>');
                self.at = text.len() - rest.len() + usize::from(rest[0] == b'>');
            }
        }
        self.end_record(start);
        Some(())
    }
}
