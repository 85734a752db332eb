//! Writes out what a DTD says, so that the fast path can read a document that has one.
//!
//! It looks only at references and at the tags that the DTD changes, and leaves all other checks to the
//! scanner. Functions give `None` for an error, and for an entity that holds more than text.

use memchr::memrchr;

use super::cursor::Cursor;
use super::dtd::{Dtd, DtdReader, Effect};
use super::entities::{Entities, Meaning, Written};
use super::output::Output;
use super::read_prolog;
use super::tag::Seen;
use crate::document::bytes::{find_any, find_where};
use crate::document::markup::markup;
use crate::document::source::Expansion;
use crate::read::ParseOptions;
use crate::read::budget::Budget;
use crate::steps::step;

/// What the general reader would make of `text` if that is well-formed, and the place of the root's `<`.
/// A reference after the root element is expanded too.
pub(in crate::read) fn expand(
    text: &str,
    options: &ParseOptions,
    budget: &mut Budget,
) -> Option<(Expansion, usize)> {
    let mut output = Output::new(text);
    let (mut reader, root) = read_prolog(text, options, budget, &mut output).ok()?;
    if let Some(given) = &options.dtd {
        reader.external_subset(given).ok()?;
    }
    let DtdReader { dtd, budget, .. } = reader;
    budget.end_prolog();
    let entities = Entities::new(&dtd, options, budget, true);
    let mut expander = Expander {
        text,
        dtd: &dtd,
        entities,
        output,
        written: Seen::default(),
        value: String::new(),
        held: 0,
    };
    expander.content(root.at)?;
    let expansion = expander.output.finish(expander.entities.slips);
    expansion.slips.is_empty().then_some((expansion, root.at))
}

struct Expander<'t> {
    text: &'t str,
    dtd: &'t Dtd,
    entities: Entities<'t>,
    output: Output<'t>,
    written: Seen<&'t str>,
    value: String,
    /// What has been added to start tags.
    held: u64,
}

impl<'t> Expander<'t> {
    fn content(&mut self, mut at: usize) -> Option<()> {
        let (dtd, bytes) = (self.dtd, self.text.as_bytes());
        // By the first byte of its name, the most that the DTD may do to a tag.
        let (mut effects, mut changes_tags) = ([Effect::None; 256], false);
        for (name, list) in dtd.attribute_lists.iter() {
            let most = &mut effects[usize::from(name.as_bytes()[0])];
            *most = list.effect().max(*most);
            changes_tags |= *most != Effect::None;
        }
        let has_entities =
            dtd.entities.iter().next().is_some() || self.entities.options.html_entity.is_some();
        step!(bytes.len());
        let end = match changes_tags {
            true => bytes.len(),
            false if has_entities => memrchr(b'&', bytes).map_or(0, |last| last + 1),
            false => 0,
        };
        // The last place that is known to be outside markup.
        let mut outside = at;
        loop {
            let is_next = |found: usize| match bytes[found..] {
                [b'<', b'!' | b'?', ..] | [b'&', ..] => true,
                [_, first, ..] => effects[usize::from(first)] != Effect::None,
                _ => false,
            };
            at = match changes_tags {
                true => find_where(*b"<&", bytes, at, is_next),
                false => next_reference_or_other(&bytes[..end], at),
            };
            outside = match bytes[at..] {
                _ if at >= end => return Some(()),
                [b'<', b'!' | b'?', ..] => markup(bytes, at).1,
                [b'<', first, ..] if effects[usize::from(first)] == Effect::Tokens => {
                    end_of_single_tokens(bytes, at).or_else(|| self.tag(at))?
                }
                [b'<', ..] => self.tag(at)?,
                // The text of an entity must not complete it.
                [_, b'#', ..] => {
                    Cursor::new(self.text, at).reference().ok()?;
                    at += 1;
                    continue;
                }
                _ => {
                    // Mostly only a few bytes of text lie between two references.
                    let is_near = at - outside < 16 && find_any(*b"<&", bytes, outside) == at;
                    let last_tag = if is_near { None } else { memrchr(b'<', &bytes[outside..at]) };
                    step!(at - outside - last_tag.unwrap_or(0));
                    match last_tag.map(|tag| outside + tag) {
                        Some(tag) if markup(bytes, tag).1 > at => self.tag(tag)?,
                        _ => self.reference(at)?,
                    }
                }
            };
            at = outside;
        }
    }

    /// Gives the end of the reference at `at`, which stands in text.
    #[inline(always)]
    fn reference(&mut self, at: usize) -> Option<usize> {
        let bytes = self.text.as_bytes();
        let end = find_any(*b";", bytes, at + 1);
        (end < bytes.len()).then_some(())?;
        let Some(text) = self.entities.plain(&bytes[at + 1..end], at) else {
            return self.other_reference(at);
        };
        self.output.include(at..end + 1, text);
        Some(end + 1)
    }

    #[inline(never)]
    fn other_reference(&mut self, at: usize) -> Option<usize> {
        let mut cursor = Cursor::new(self.text, at);
        match self.entities.resolve(&mut cursor).ok()? {
            Meaning::Char(_) => {}
            Meaning::Literal(characters) if self.entities.slips.is_empty() => {
                self.output.replace(at..cursor.at, characters)
            }
            _ => return None,
        }
        Some(cursor.at)
    }

    /// Gives the end of the attributes of the start tag at `tag`.
    fn tag(&mut self, tag: usize) -> Option<usize> {
        let (mut cursor, spent) = (Cursor::new(self.text, tag + 1), self.entities.budget.total);
        let declared = self.dtd.attribute_lists.get(cursor.name_token("").ok()?);
        let defaults = declared.map_or(&[][..], |list| &list.defaults);
        self.written.clear();
        while cursor.spaces() && !matches!(cursor.peek(), Some(b'>' | b'/')) {
            let (at, name) = (cursor.at, cursor.name_token("").ok()?);
            let literal = cursor.equals().and_then(|()| cursor.quoted("")).ok()?;
            if !defaults.is_empty() {
                self.written.insert(name);
            }
            let (bytes, end) = (self.text.as_bytes(), literal.text.len());
            let may_differ = match declared {
                Some(_) => find_any(*b"& \t\n\r", &bytes[..end], literal.at),
                None => find_any(*b"&", &bytes[..end], literal.at),
            };
            if may_differ < end {
                let is_tokenized = declared.is_some_and(|list| list.is_tokenized(name));
                let written = Written { at, literal, raw: true, is_tokenized };
                self.entities.write_value(written, &mut self.value, &mut self.output).ok()?;
            }
        }
        (cursor.sees(">") || cursor.sees("/>")).then_some(())?;
        for (name, value) in defaults {
            if self.written.insert(name) {
                self.entities.charge_default(name, value, tag).ok()?;
                self.output.insert_attribute(cursor.at, name, value);
            }
        }
        // Which tags are open at once is not known here, so all count.
        self.held += self.entities.budget.total - spent;
        (self.held <= self.entities.budget.max_held).then_some(cursor.at)
    }
}

/// The `>` of the tag at `at`, if no value in it has blank space or a reference.
#[inline]
fn end_of_single_tokens(bytes: &[u8], mut at: usize) -> Option<usize> {
    loop {
        at = find_any(*b">\"'", bytes, at);
        let quote @ (b'"' | b'\'') = *bytes.get(at)? else { return Some(at) };
        let len = bytes[at + 1..].iter().position(|&byte| byte == quote || byte <= b'&')?;
        step!(len);
        at += 1 + len;
        (bytes[at] == quote).then_some(())?;
        at += 1;
    }
}

/// The next `&`, `<!` or `<?`, or the end.
#[inline]
fn next_reference_or_other(bytes: &[u8], mut at: usize) -> usize {
    while let found = find_any(*b"&!?", bytes, at)
        && found < bytes.len()
    {
        match bytes[found] {
            b'&' => return found,
            _ if found > at && bytes[found - 1] == b'<' => return found - 1,
            _ => at = found + 1,
        }
    }
    bytes.len()
}
