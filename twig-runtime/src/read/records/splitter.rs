//! Finds the records in a growing text, and the places where it can be cut.
//!
//! Inside a record it looks only for that record's own name, `<!` and `<?`. Outside, it follows the
//! tags to know the ancestors, but skips runs of like siblings that hold no record. It trusts the text
//! to be well-formed; where it is not, the parts that come of it fail to parse.

use std::ops::Range;

use memchr::memchr;

use super::search::{Next, Search, find};
use super::tags;

/// Up to this depth it is cheap to see that no ancestor shares an element's name.
const SHALLOW: usize = 16;

/// What has been found in a text.
#[derive(Default)]
pub(super) struct Split {
    /// Where the root element starts.
    pub root: Option<usize>,
    /// The start tags of the elements outside records that are open.
    pub open: Vec<Range<usize>>,
    /// The end of the last tag that left no record open.
    pub cut: usize,
    pub records: Vec<Range<usize>>,
}

impl Split {
    pub fn of(name: &str, text: &[u8]) -> Self {
        let mut splitter = Splitter::new(name);
        splitter.scan(text);
        splitter.split
    }
}

pub(super) struct Splitter {
    pub split: Split,
    /// The local name of the records.
    name: String,
    /// How far the text has been read.
    at: usize,
    /// The start of the record that is open at `at`, and how many elements of its name are.
    record: Option<(usize, usize)>,
    /// The start of the element before `at`, if that is a sibling of the next.
    sibling: Option<usize>,
    record_tags: Search,
    other_tags: Search,
    next_special: Next,
    next_record: Next,
}

impl Splitter {
    pub fn new(name: &str) -> Self {
        Splitter {
            split: Split::default(),
            name: name.into(),
            at: 0,
            record: None,
            sibling: None,
            record_tags: Search::new(name.as_bytes()),
            other_tags: Search::new(b""),
            next_special: Next::special(),
            next_record: Next::named(name.as_bytes()),
        }
    }

    /// Gives what it has found, and is ready for another text.
    pub fn restart(&mut self) -> Split {
        (self.at, self.record, self.sibling) = (0, None, None);
        let records = Vec::with_capacity(self.split.records.len() * 5 / 4);
        std::mem::replace(&mut self.split, Split { records, ..Split::default() })
    }

    /// How much of the text is behind it for good.
    pub fn scanned(&self) -> usize {
        self.at
    }

    /// Where the record or the markup that is not yet whole starts.
    pub fn unfinished(&self) -> usize {
        self.record.map_or(self.split.cut, |(start, _)| start)
    }

    /// Reads on in `text`, which is the text of the last call with more at its end.
    pub fn scan(&mut self, text: &[u8]) {
        self.next_special.forget();
        self.next_record.forget();
        while if self.record.is_some() { self.finish_record(text) } else { self.markup(text) }.is_some() {}
    }

    /// Passes a piece of markup outside records; `None` if the text ends first.
    fn markup(&mut self, text: &[u8]) -> Option<()> {
        self.at = text.len() - text[self.at..].trim_ascii_start().len();
        if text.get(self.at) != Some(&b'<') {
            self.at = memchr(b'<', &text[self.at..]).map_or(text.len(), |found| self.at + found);
        }
        match text.get(self.at + 1)? {
            b'!' | b'?' => self.at = tags::special_end(text, self.at)?,
            b'/' => {
                self.at += memchr(b'>', &text[self.at..])? + 1;
                self.sibling = self.split.open.pop().map(|tag| tag.start);
                self.split.cut = self.at;
            }
            _ => self.element(text)?,
        }
        Some(())
    }

    fn element(&mut self, text: &[u8]) -> Option<()> {
        let name = tags::name(&text[self.at..]);
        let is_record = name.last() == self.name.as_bytes().last()
            && matches!(name.strip_suffix(self.name.as_bytes()), Some([] | [.., b':']));
        let Split { root, open, cut, records } = &mut self.split;
        let is_alike = |tag: usize| tags::has_name(&text[tag..], name);
        root.get_or_insert(self.at);
        if is_record {
            self.record_tags.aim(name);
            let plain = &text[..self.next_special.after(text, self.at)];
            self.at = self.record_tags.run(plain, self.at, |record| {
                *cut = record.end;
                records.push(record);
            });
        } else if self.sibling.is_some_and(is_alike)
            && open.len() <= SHALLOW
            && !open.iter().any(|tag| is_alike(tag.start))
        {
            self.other_tags.aim(name);
            let stop = self.next_special.after(text, self.at).min(self.next_record.after(text, self.at));
            self.at = self.other_tags.run(&text[..stop], self.at, |element| *cut = element.end);
        }

        let start = self.at;
        self.at = tags::start_tag_end(text, start)?;
        let is_empty = text[self.at - 2] == b'/';
        self.sibling = Some(start).filter(|_| is_empty && !is_record);
        match (is_record, is_empty) {
            (true, false) => {
                self.record = Some((start, 1));
                return Some(());
            }
            (true, true) => records.push(start..self.at),
            (false, false) => open.push(start..self.at),
            (false, true) => {}
        }
        *cut = self.at;
        Some(())
    }

    /// Passes the rest of the record that is open; `None` if the text ends first.
    fn finish_record(&mut self, text: &[u8]) -> Option<()> {
        let Search { start: start_tag, end: end_tag } = &self.record_tags;
        let (start, depth) = self.record.as_mut()?;
        let name_len = start_tag.needle().len() - 1;
        let mut end = find(end_tag, text, self.at);
        while *depth > 0 {
            if end < self.at {
                end = find(end_tag, text, self.at);
            }
            let stop = end.min(self.next_special.after(text, self.at));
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
        self.split.records.push(*start..self.at);
        (self.record, self.split.cut) = (None, self.at);
        Some(())
    }
}
