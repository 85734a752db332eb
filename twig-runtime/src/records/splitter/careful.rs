//! The splitter's way through text that may be damaged. It follows every tag, and goes by `<` alone, so a
//! missing quote or `>` spoils one tag only.

use memchr::memmem;

use super::unclosed::{Evidence, Unclosed};
use super::{REACH, Splitter, within};
use crate::document::bytes::find_any;
use crate::records::rules::Pattern;
use crate::records::split::Split;
use crate::records::tags::{self, Tag};

/// How many names of records are remembered, and how long they may be.
const SEEN: usize = 64;

pub(super) struct Careful {
    /// So many of the open elements are true ancestors. The others may be records with a damaged name.
    settled: usize,
    /// With more elements open than this, the context is damaged, and could not be scanned again.
    broken: usize,
    /// The start and the name's length of each element that is open in the record, from its own on.
    open: Vec<(usize, usize)>,
    /// The names of the whole records that a `*` has selected.
    pub seen: Vec<String>,
    evidence: Evidence,
    unclosed: Unclosed,
}

impl Careful {
    pub fn new(patience: usize, seen: Vec<String>) -> Self {
        Careful {
            settled: 0,
            broken: usize::MAX,
            open: Vec::new(),
            seen,
            evidence: Evidence::default(),
            unclosed: Unclosed::new(patience),
        }
    }

    /// For where a record starts, or something looks like what is left of a start tag.
    pub fn settle(&mut self) {
        self.settled = usize::MAX;
    }

    pub fn shift(&mut self, from: usize, to: usize) {
        self.unclosed.shift(from, to);
    }

    pub fn can_hand_over(&self, split: &Split, depth: usize) -> bool {
        depth <= self.broken
            && split.records.last().is_some_and(|record| record.end == split.cut.at)
            && split.unclosed.last() != Some(&(split.records.len() - 1))
            && self.unclosed.is_behind(split.cut.at)
    }
}

impl Splitter {
    /// Looks at the text before a tag for a record's start tag that has lost its `<`.
    fn note_characters(&mut self, characters: &[u8]) {
        let names_record = |pattern: &Pattern| {
            pattern.local.as_ref().is_none_or(|local| memmem::find(characters, local.as_bytes()).is_some())
        };
        if characters.contains(&b'>') && self.rules.select.iter().any(names_record) {
            self.careful.iter_mut().for_each(Careful::settle);
        }
    }

    /// Passes a tag outside records; `None` if the text ends first.
    pub(super) fn tag_carefully(&mut self, text: &[u8]) -> Option<()> {
        let (start, tag) = (self.at, Tag::at(text, self.at)?);
        let is_start_tag = !tag.is_end_tag && !tag.name.is_empty();
        if is_start_tag && self.is_in_unfinished_header(text) {
            self.close(text);
            // Its end tag may still come, and is to close nothing.
            self.careful.iter_mut().for_each(Careful::settle);
        }
        let depth = self.open.len();
        let is_record = is_start_tag && self.is_record(text, tag.name);
        let room = if tag.is_end_tag { self.max_context } else { self.room(self.top) };
        (is_record || tag.end - start <= room).then_some(())?;
        self.note_characters(&text[self.markup_end.min(start)..start]);
        self.at = tag.end;
        let is_kept = self.is_kept(text, tag.name);
        let (careful, is_nameless) = (self.careful.as_mut()?, matches!(tag.name, [] | [.., b':']));
        if !tag.is_whole {
            careful.unclosed.look_at(tag.end);
        }
        if is_record {
            careful.settle();
            careful.open.clear();
            careful.open.push((start, tag.name.len()));
            careful.evidence.restart((!tag.is_whole).then_some(start));
            self.begin_records();
            if tag.is_empty {
                self.remember(tag.name);
                self.end_record(start);
            } else {
                self.record = Some(start);
            }
        } else if tag.is_end_tag {
            // With more than a name it was a start tag, whose end tag is to close nothing either.
            if text[start + 2 + tag.name.len()..tag.end].contains(&b'=') {
                careful.settle();
            }
            self.close_carefully(text, start, &tag);
        } else if is_nameless || !is_kept && !text[start..tag.end].contains(&b'>') {
            careful.settle();
            self.note_damage();
            self.mark_cut();
        } else {
            careful.settled = careful.settled.min(depth);
            if depth <= careful.broken {
                careful.broken = if tag.is_whole { usize::MAX } else { depth };
            }
            if !tag.is_whole {
                self.note_damage();
            }
            self.enter(text, start, tag.is_empty);
            if is_kept && !tag.is_whole {
                self.note_damage_at(depth);
            }
        }
        Some(())
    }

    /// A header whose start tag has no `>` may have been empty. Left open, it would hide the next one.
    fn is_in_unfinished_header(&self, text: &[u8]) -> bool {
        self.keeping.last().is_some_and(|&depth| {
            depth + 1 == self.open.len()
                && self.split.piece(self.open[depth]).is_some_and(|header| header.is_unfinished)
                && self.matches_any(&self.rules.latest, text, tags::name(self.ancestor(text, depth)), depth)
        })
    }

    /// A damaged element is kept all the same, so that its records fail.
    fn note_damage(&mut self) {
        if let Some(&depth) = self.keeping.first() {
            self.note_damage_at(depth);
        }
    }

    fn note_damage_at(&mut self, depth: usize) {
        self.careful.iter_mut().for_each(|careful| careful.broken = careful.broken.min(depth - 1));
    }

    fn remember(&mut self, name: &[u8]) {
        if self.rules.select.iter().any(|pattern| pattern.local.is_none())
            && let Some(Careful { seen, .. }) =
                self.careful.as_mut().filter(|careful| careful.seen.len() < SEEN)
            && !seen.iter().any(|known| known.as_bytes() == name)
        {
            seen.extend(String::from_utf8(name.to_vec()).ok().filter(|name| name.len() <= SEEN));
        }
    }

    /// The depth of the innermost ancestor with this name.
    fn ancestor_named(&self, text: &[u8], name: &[u8]) -> Option<usize> {
        (0..self.open.len()).rev().take(REACH).find(|&depth| tags::has_name(self.ancestor(text, depth), name))
    }

    fn close_carefully(&mut self, text: &[u8], start: usize, tag: &Tag<'_>) {
        let (depth, named) = (self.open.len(), self.ancestor_named(text, tag.name));
        if !tag.is_whole || named.map(|named| named + 1) != Some(depth) {
            self.note_damage();
        }
        let is_record_at = |depth| self.matches_any(&self.rules.select, text, tag.name, depth);
        let is_misnamed = || match (is_record_at(depth - 1), is_record_at(depth)) {
            (above, here) if above != here => above,
            _ => self.careful.as_ref().is_some_and(|careful| careful.settled < depth),
        };
        // A wrong name never closes the only root.
        let least = usize::from(!self.rules.several_documents);
        let left = named.unwrap_or_else(|| depth - usize::from(depth > least && is_misnamed()));
        self.split.has_loose_text |= self.is_in_wrapper();
        (left..depth).for_each(|_| self.close(text));
        // A header has lost its start tag. The later records are to fail, and not to go by an earlier one.
        if named.is_none() && self.is_kept(text, tag.name) {
            self.note_damage_at(left);
            self.keep(text, start);
        }
        self.mark_cut();
    }

    /// Passes the rest of the record that is open; `None` if the text ends first, and more may come.
    pub(super) fn finish_record_carefully(&mut self, text: &[u8], start: usize, is_all: bool) -> Option<()> {
        let mut careful = self.careful.take()?;
        let visible = within(text, start, self.max_record);
        let ending = match self.follow(visible, start, &mut careful) {
            // A record with nothing in it that could be another is cut off or too large, which ends the stream.
            None if (is_all || visible.len() < text.len()) && careful.evidence.next_place().is_some() => {
                Some(Ending::Missing { is_sure: visible.len() == text.len() })
            }
            ending => ending,
        };
        if let Some(Ending::Missing { is_sure }) = ending {
            let Careful { open, evidence, unclosed, .. } = &mut careful;
            self.at = unclosed.end_of_record(text, open, evidence, self.at, is_sure);
            self.split.unclosed.push(self.split.records.len());
        }
        self.careful = Some(careful);
        if let Some(Ending::Found(len)) = ending {
            self.remember(&text[start + 1..][..len]);
        }
        ending.map(|_| self.end_record(start))
    }

    /// Reads on to the record's end, or to where it is clear that it has none.
    fn follow(&mut self, text: &[u8], start: usize, careful: &mut Careful) -> Option<Ending> {
        let Careful { open, seen, evidence, unclosed, .. } = careful;
        let name_of = |&(tag, len): &(usize, usize)| &text[tag + 1..][..len];
        loop {
            self.at = find_any([b'<'], text, self.at);
            if unclosed.is_overdue(start, evidence, self.at, text.len()) {
                return Some(Ending::Missing { is_sure: false });
            }
            let (at, markup) = (self.at, &text[self.at..]);
            if matches!(markup.get(1)?, b'!' | b'?') {
                let starts_document = self.rules.several_documents && tags::starts_document(markup)?;
                let end = if tags::hides_tags(markup)? {
                    Some(tags::special_end(text, at)?)
                } else {
                    starts_document.then_some(at + 1)
                };
                if starts_document && !evidence.outer_end(at..at) {
                    return Some(Ending::Missing { is_sure: true });
                } else if let Some(end) = end {
                    self.at = end;
                    continue;
                }
            }
            let tag = Tag::at(text, at)?;
            if tag.is_end_tag
                && let Some(inner) =
                    open.iter().rev().take(REACH).position(|open| name_of(open) == tag.name).or_else(|| {
                        (name_of(&open[0]) == tag.name && evidence.lacks_sibling()).then(|| open.len() - 1)
                    })
            {
                let depth = open.len() - 1 - inner;
                if inner > 0 {
                    evidence.passed_over(open[depth + 1..].iter().map(|open| open.0), at);
                }
                open.truncate(depth);
            } else if tag.is_end_tag
                && let Some(depth) = self.ancestor_named(text, tag.name)
            {
                if !evidence.outer_end(at..tag.end) {
                    let is_only = !(0..depth)
                        .rev()
                        .take(REACH)
                        .any(|outer| tags::has_name(self.ancestor(text, outer), tag.name));
                    evidence.second_outer_end(|first| {
                        let closed = Tag::at(text, first).and_then(|first| {
                            self.ancestor_named(text, first.name).filter(|_| first.is_end_tag)
                        });
                        closed.is_some_and(|closed| closed < depth || closed == depth && is_only)
                    });
                    return Some(Ending::Missing { is_sure: true });
                }
            } else if tag.is_end_tag || tag.name.is_empty() {
                evidence.stray(at..tag.end, open.len() == 1);
            } else {
                if evidence.lacks_sibling() && self.could_follow(text, tag.name, name_of(&open[0]), seen) {
                    evidence.sibling(at, open[1..].iter().map(|open| open.0));
                }
                open.extend((!tag.is_empty).then_some((at, tag.name.len())));
            }
            if !tag.is_whole {
                evidence.stray(at..tag.end, false);
                unclosed.look_at(tag.end);
            }
            self.at = tag.end;
            if open.is_empty() {
                return Some(Ending::Found(tag.name.len()));
            }
        }
    }

    /// Whether an element in the record named `own` would be a record if that had ended. A `*` would make
    /// every child one, so it counts only for the record's own name and those that it has `seen`.
    #[inline]
    fn could_follow(&self, text: &[u8], name: &[u8], own: &[u8], seen: &[String]) -> bool {
        let mut named = self.rules.select.iter().filter(|pattern| pattern.local.is_some());
        name == own
            || seen.iter().any(|known| known.as_bytes() == name)
            || named.any(|pattern| self.matches(pattern, text, name, self.open.len()))
    }
}

#[derive(Clone, Copy)]
enum Ending {
    /// With the length of the record's name.
    Found(usize),
    /// It is not sure if the search was only given up.
    Missing { is_sure: bool },
}
