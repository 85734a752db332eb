//! Writes out what a DTD says, so that the fast path can read a document that has one.
//!
//! It looks only at references and at the tags that the DTD changes, and leaves all other checks to the
//! scanner. Functions give `None` for an error, and for an entity that holds more than text.

use memchr::memrchr;

use super::cursor::{Cursor, is_space};
use super::dtd::{Dtd, DtdReader};
use super::entities::{Entities, Meaning, Written};
use super::output::Output;
use super::read_prolog;
use super::tag::Seen;
use crate::document::bytes::find_any;
use crate::document::markup::markup;
use crate::document::source::Expansion;
use crate::read::ParseOptions;
use crate::read::budget::Budget;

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
        // By the first byte of its name, whether the DTD may change a tag.
        let (mut changes, mut changes_any) = ([false; 256], false);
        for (name, _) in dtd.attribute_lists.iter().filter(|(_, list)| list.has_effect()) {
            (changes[usize::from(name.as_bytes()[0])], changes_any) = (true, true);
        }
        if !changes_any && dtd.entities.iter().next().is_none() && self.entities.options.html_entity.is_none()
        {
            return Some(());
        }
        // The last place that is known to be outside markup.
        let mut outside = at;
        loop {
            at = match changes_any {
                true => find_any(*b"<&", bytes, at),
                false => next_reference_or_other(bytes, at),
            };
            outside = match bytes[at..] {
                [] => return Some(()),
                [b'<', b'!' | b'?', ..] => markup(bytes, at).1,
                [b'<', first, ..] if changes[usize::from(first)] => self.tag(at)?,
                // The text of an entity must not complete it.
                [b'&', b'#', ..] => {
                    Cursor::new(self.text, at).reference().ok()?;
                    at += 1;
                    continue;
                }
                [b'&', ..] => match memrchr(b'<', &bytes[outside..at]).map(|tag| outside + tag) {
                    Some(tag) if markup(bytes, tag).1 > at => self.tag(tag)?,
                    _ => self.reference(at)?,
                },
                _ => {
                    at += 1;
                    continue;
                }
            };
            at = outside;
        }
    }

    /// Gives the end of the reference at `at`, which stands in text.
    fn reference(&mut self, at: usize) -> Option<usize> {
        let end = find_any(*b";", self.text.as_bytes(), at);
        if let Some(text) =
            self.entities.plain(self.text.get(at + 1..end + 1)?.strip_suffix(';')?.as_bytes(), at)
        {
            self.output.include(at..end + 1, text);
            return Some(end + 1);
        }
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
            let may_differ = |byte| (byte == b'&') | declared.is_some() & is_space(byte);
            if literal.rest().bytes().fold(false, |any, byte| any | may_differ(byte)) {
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
