//! Finds the records in a growing text, and the places where it can be cut.
//!
//! Inside a record it looks only for that record's own name, `<!` and `<?`. Outside, it follows the
//! tags to know the ancestors, but skips runs of like siblings that hold no record. It trusts the text
//! to be well-formed; where it is not, the parts that come of it fail to parse.

use std::ops::Range;

use memchr::{memchr, memchr2, memrchr};

use super::search::{Next, Search, find};
use super::tags;

/// Up to this depth it is cheap to see that no ancestor shares an element's name.
const SHALLOW: usize = 16;

/// What has been found in a text.
#[derive(Clone, Default)]
pub(super) struct Split {
    /// The XML declaration and the DOCTYPE, which are all of the prolog that matters later.
    pub prolog: Vec<Range<usize>>,
    /// Whether the root element has started.
    pub has_root: bool,
    /// The start tags of the elements outside records that are open.
    pub open: Vec<Range<usize>>,
    /// The end of the last tag that left no record open.
    pub cut: usize,
    pub records: Vec<Range<usize>>,
    /// From which record on a copy of the ancestors weighs how much.
    pub weights: Vec<(usize, usize)>,
}

/// Something that has grown beyond its limit.
pub(super) struct Excess {
    /// As much of it as is within the limit.
    pub allowed: Range<usize>,
    pub is_record: bool,
}

impl Split {
    /// Inside the root, its cut is also after the last reference, whose entity may hold records.
    pub fn of(name: &str, text: &[u8]) -> Self {
        let mut splitter = Splitter::new(name, usize::MAX, usize::MAX);
        splitter.scan(text);
        if !splitter.split.open.is_empty() {
            let after_reference = |between: Range<usize>| {
                between.start + memrchr(b';', &text[between]).map_or(0, |found| found + 1)
            };
            let record = splitter.record.map_or(0, |(start, _)| start);
            splitter.split.cut = splitter.between().map_or(record, after_reference);
        }
        splitter.split
    }
}

/// `text`, without what lies more than `len` after `start`. Markup that is too long so stays unfinished.
fn within(text: &[u8], start: usize, len: usize) -> &[u8] {
    &text[..text.len().min(start.saturating_add(len))]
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
    /// The end of the last markup outside records.
    markup_end: usize,
    /// The start of the DOCTYPE, while `at` is in its internal subset.
    doctype: Option<usize>,
    /// How much the prolog and the open tags leave of the limit on them.
    room: usize,
    max_context: usize,
    max_record: usize,
    /// The weight of the first open tag, of the first two, and so on, as far as records have needed them.
    weights: Vec<usize>,
    record_tags: Search,
    other_tags: Search,
    next_special: Next,
    next_record: Next,
}

impl Splitter {
    pub fn new(name: &str, max_record: usize, max_context: usize) -> Self {
        Splitter {
            split: Split::default(),
            name: name.into(),
            at: 0,
            record: None,
            sibling: None,
            markup_end: 0,
            doctype: None,
            room: max_context,
            max_context,
            max_record,
            weights: Vec::new(),
            record_tags: Search::new(name.as_bytes()),
            other_tags: Search::new(b""),
            next_special: Next::special(),
            next_record: Next::named(name.as_bytes()),
        }
    }

    /// Gives what it has found, and is ready for another text.
    pub fn restart(&mut self) -> Split {
        (self.at, self.record, self.sibling) = (0, None, None);
        (self.markup_end, self.doctype, self.room) = (0, None, self.max_context);
        self.weights.clear();
        let records = Vec::with_capacity(self.split.records.len() * 5 / 4);
        std::mem::replace(&mut self.split, Split { records, ..Split::default() })
    }

    /// How much of the text is behind it for good.
    pub fn scanned(&self) -> usize {
        self.at
    }

    /// The characters between the last markup and the next, unless a record or the DOCTYPE is open.
    pub fn between(&self) -> Option<Range<usize>> {
        (self.record.is_none() && self.doctype.is_none())
            .then(|| self.markup_end.max(self.split.cut)..self.at)
    }

    /// The first thing in the scanned `text` that is too large, whether or not it is whole.
    pub fn excess(&self, text: &[u8]) -> Option<Excess> {
        let max_record = self.max_record;
        let large = || self.split.records.iter().find(|record| record.len() > max_record);
        let whole = (text.len() > max_record).then(large).flatten().map(|record| record.start);
        let rest = &text[self.at..];
        let (start, limit, is_record) = match (whole.or(self.record.map(|open| open.0)), self.doctype) {
            (Some(start), _) => (start, max_record, true),
            (_, Some(start)) => (start, self.room, false),
            _ if b"<!".starts_with(rest) || tags::is_filler(rest) => return None,
            _ if rest[1] == b'/' => (self.at, self.max_context, false),
            _ if tags::name(rest).len() + 1 < rest.len() && self.is_record(tags::name(rest)) => {
                (self.at, max_record, true)
            }
            _ => (self.at, self.room, false),
        };
        (text.len() - start > limit).then(|| Excess { allowed: start..start + limit, is_record })
    }

    /// Reads on in `text`, which is the text of the last call with more at its end.
    pub fn scan(&mut self, text: &[u8]) {
        self.next_special.forget();
        self.next_record.forget();
        while if self.record.is_some() { self.finish_record(text) } else { self.markup(text) }.is_some() {}
    }

    /// Passes a piece of markup outside records; `None` if the text ends first.
    fn markup(&mut self, text: &[u8]) -> Option<()> {
        if let Some(start) = self.doctype {
            return self.subset(start, within(text, start, self.room));
        }
        self.at = text.len() - text[self.at..].trim_ascii_start().len();
        if text.get(self.at) != Some(&b'<') {
            self.at = memchr(b'<', &text[self.at..]).map_or(text.len(), |found| self.at + found);
        }
        match text.get(self.at + 1)? {
            b'!' | b'?' => self.special(text)?,
            b'/' => {
                self.at += memchr(b'>', &within(text, self.at, self.max_context)[self.at..])? + 1;
                let tag = self.split.open.pop();
                self.room += tag.as_ref().map_or(0, Range::len);
                self.weights.truncate(self.split.open.len());
                self.sibling = tag.map(|tag| tag.start);
                self.split.cut = self.at;
            }
            _ => self.element(text)?,
        }
        Some(())
    }

    fn special(&mut self, text: &[u8]) -> Option<()> {
        let start = self.at;
        if tags::is_filler(&text[start..]) {
            self.at = tags::special_end(text, start)?;
            self.markup_end = self.at;
            return Some(());
        }
        self.at = tags::special_end(within(text, start, self.room), start)?;
        if self.split.has_root {
            // An error. After the root, its message quotes as far as a `>`.
            self.markup_end = if text[self.at - 1] == b'>' || !self.split.open.is_empty() {
                self.at
            } else {
                self.markup_end
            };
        } else if text[self.at - 1] == b'[' {
            self.doctype = Some(start);
        } else {
            self.keep_in_prolog(start);
        }
        Some(())
    }

    /// Passes a declaration in the DOCTYPE that begins at `start`, or its end.
    fn subset(&mut self, start: usize, text: &[u8]) -> Option<()> {
        self.at = memchr2(b'<', b']', &text[self.at..]).map_or(text.len(), |found| self.at + found);
        if *text.get(self.at)? == b'<' {
            self.at = tags::special_end(text, self.at)?;
        } else {
            self.at += memchr(b'>', &text[self.at..])? + 1;
            self.doctype = None;
            self.keep_in_prolog(start);
        }
        Some(())
    }

    fn keep_in_prolog(&mut self, start: usize) {
        self.markup_end = self.at;
        self.room -= self.at - start;
        self.split.prolog.push(start..self.at);
    }

    #[inline]
    fn is_record(&self, name: &[u8]) -> bool {
        name.last() == self.name.as_bytes().last()
            && matches!(name.strip_suffix(self.name.as_bytes()), Some([] | [.., b':']))
            // A name is limited before it is known to be a record's.
            && name.len() < self.room
    }

    /// Notes about how much memory the open tags take in each of the next records.
    fn weigh_ancestors(&mut self, text: &[u8]) {
        let mut weight = self.weights.last().copied().unwrap_or(0);
        for tag in &self.split.open[self.weights.len()..] {
            let nodes = 2 + text[tag.clone()].iter().filter(|&&byte| byte == b'=').count();
            weight = weight.saturating_add(tag.len()).saturating_add(nodes.saturating_mul(16));
            self.weights.push(weight);
        }
        if self.split.weights.last().is_none_or(|last| last.1 != weight) {
            self.split.weights.push((self.split.records.len(), weight));
        }
    }

    fn element(&mut self, text: &[u8]) -> Option<()> {
        let name = tags::name(&text[self.at..]);
        let is_record = self.is_record(name);
        if is_record {
            self.weigh_ancestors(text);
        }
        let Split { has_root, open, cut, records, .. } = &mut self.split;
        let is_alike = |tag: usize| tags::has_name(&text[tag..], name);
        if is_record {
            self.record_tags.aim(name);
            let plain = &text[..self.next_special.after(text, self.at)];
            self.at = self.record_tags.run(plain, self.at, self.max_record, |record| {
                *cut = record.end;
                records.push(record);
            });
        } else if self.sibling.is_some_and(is_alike)
            && open.len() <= SHALLOW
            && !open.iter().any(|tag| is_alike(tag.start))
        {
            self.other_tags.aim(name);
            let stop = self.next_special.after(text, self.at).min(self.next_record.after(text, self.at));
            self.at = self.other_tags.run(&text[..stop], self.at, self.room, |element| *cut = element.end);
        }

        let start = self.at;
        self.at = tags::start_tag_end(if is_record { text } else { within(text, start, self.room) }, start)?;
        *has_root = true;
        let is_empty = text[self.at - 2] == b'/';
        self.sibling = Some(start).filter(|_| is_empty && !is_record);
        match (is_record, is_empty) {
            (true, false) => {
                self.record = Some((start, 1));
                return Some(());
            }
            (true, true) => records.push(start..self.at),
            (false, false) => {
                self.room -= self.at - start;
                open.push(start..self.at);
            }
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
