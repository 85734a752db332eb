//! The inner loop of the second stage, for plain tags: those that declare no namespace, or only the default one.
//!
//! It is kept small, so that its state stays in registers. At anything else, right or wrong, its functions
//! give `None`, and it leaves that mark to [`Content`] as it found it.

use super::content::{Content, Open};
use super::guesses::{Guesses, Lead, TAG};
use super::input::{Input, Window, head, is_space};
use super::kernel::{Kernel, outlined};
use super::naming;
use super::scopes::Scopes;
use crate::document::bytes::cold_path;
use crate::document::index::{HEAD, NameId, Names, NamespaceId, NodeKind, Tree, Writer};

/// Reads the plain tags that `marks` start with, and gives the remaining marks.
#[inline(always)]
pub(super) fn read<'m, K: Kernel>(content: &mut Content<'_, '_, K>, marks: &'m [u32]) -> &'m [u32] {
    let Content { input, names, scopes, builder, open, guesses, depth, done, .. } = content;
    let mut known = u32::MAX;
    let rest = builder.write(
        #[inline(always)]
        |nodes| {
            let mut plain = Plain {
                input: *input,
                names,
                scopes,
                nodes,
                open,
                guesses,
                depth: *depth,
                done: *done,
                last: 0,
                known: &mut known,
                marks: marks.iter(),
            };
            let mut read_all = true;
            while read_all && let Some(&at) = plain.marks.next() {
                read_all = plain.tag(at as usize).is_some();
            }
            (*depth, *done) = (plain.depth, plain.done);
            &marks[marks.len() - plain.marks.len() - usize::from(!read_all)..]
        },
    );
    if known < names.count() {
        names.locals().truncate(known);
        guesses.forget();
    }
    rest
}

struct Plain<'a, 's, 'w, K> {
    input: Input<'a, K>,
    names: &'s mut Names,
    scopes: &'s mut Scopes<'a>,
    nodes: &'s mut Writer<'w>,
    open: &'s mut [Open<'a>],
    guesses: &'s mut Guesses<'a>,
    depth: usize,
    done: usize,
    /// The code of the last name.
    last: u16,
    marks: std::slice::Iter<'s, u32>,
    /// The number of names before the tag that was given up. A declaration may change those it added.
    known: &'s mut u32,
}

impl<'a, K: Kernel> Plain<'a, '_, '_, K> {
    #[inline(always)]
    fn tag(&mut self, at: usize) -> Option<()> {
        let window = self.input.window(at);
        if at < self.done {
            None
        } else if window.starts_with(b"</") {
            self.end_tag(window, at)
        } else if let [b'<', b'A'..=u8::MAX, ..] = window {
            self.start_tag(window, at)
        } else {
            None
        }
    }

    #[inline(always)]
    fn end_tag(&mut self, window: &Window, at: usize) -> Option<()> {
        let depth = self.depth - 1;
        let open = self.open.get(depth)?;
        if !self.ends(window, open.head, open.len as usize) {
            cold_path();
            let name = &self.input.bytes[open.start as usize..][..open.len as usize];
            self.input.bytes[at + 2..].strip_prefix(name)?.starts_with(b">").then_some(())?;
        }
        if depth == self.scopes.depth {
            cold_path();
            (depth > 0).then_some(())?;
            self.scopes.leave();
            self.guesses.forget();
        }
        self.nodes.close();
        (self.depth, self.done) = (depth, at + open.len as usize + 3);
        Some(())
    }

    /// Whether the end tag in `window` has the first `len` bytes of `name`, and no blank space.
    #[inline(always)]
    fn ends(&self, window: &Window, name: &[u8; HEAD], len: usize) -> bool {
        len <= self.input.kernel.common_len(head(window, 2), name) && window[2 + len] == b'>'
    }

    #[inline(always)]
    fn start_tag(&mut self, window: &'a Window, at: usize) -> Option<()> {
        self.open.get(self.depth)?;
        let mut lead = self.guesses.after(self.last ^ TAG);
        if self.input.kernel.common_len(head(window, 0), lead.head) < lead.len as usize {
            let len = self.input.kernel.name_len(head(window, 1));
            let (code, len, next) = if window[1 + len] == b'>' {
                (self.code(head(window, 1), len, self.scopes.default.tag(NodeKind::Element))?, len, b'>')
            } else if window[len + 2..].starts_with(b"xmln") {
                cold_path();
                return self.declaring_tag(window, at, len);
            } else {
                *self.known = self.names.count();
                let (code, len, next) = self.name(window, at, len, NodeKind::Element)?;
                (code, len, next[0])
            };
            lead = Lead { head: head(window, 0), len: len as u32 + 2, code, blanks: 0, last: next };
            self.guesses.learn(self.last ^ TAG, lead);
        }
        let (code, len) = (lead.code, lead.len as usize - 2);
        self.nodes.open(code, at as u32)?;
        self.last = code;
        if lead.last == b'>' {
            *self.known = u32::MAX;
            return self.enter(window, at, len, at + len + 2);
        }
        *self.known = self.names.count().min(*self.known);
        let Some((end, is_empty)) = self.attributes(at + 1 + len, at as u32) else {
            self.nodes.discard();
            return None;
        };
        *self.known = u32::MAX;
        if is_empty {
            self.nodes.close();
            self.done = end;
            return Some(());
        }
        self.enter(window, at, len, end)
    }

    /// Reads `<name xmlns="uri">`, which some senders write for every element.
    #[inline(always)]
    fn declaring_tag(&mut self, window: &'a Window, at: usize, len: usize) -> Option<()> {
        let input = self.input;
        let uri = input.after(at + 1 + len, b" xmlns=\"")?;
        let quote = input.find_in_whole_windows(uri, b'"')?;
        let end = input.after(quote, b"\">")?;
        let namespace = self.scopes.namespace(self.names, &input.bytes[uri..quote])?;
        let code = self.code(head(window, 1), len, namespace.tag(NodeKind::Element))?;
        self.nodes.open(code, at as u32)?;
        if !self.close_leaf(window, len, end) {
            if self.scopes.bind(b"", namespace, self.depth).is_none() {
                self.nodes.discard();
                return None;
            }
            self.guesses.forget();
            self.push(window, at, len, end);
        }
        Some(())
    }

    /// Goes on after a start tag. Most elements hold only text, and never get on the stack.
    #[inline(always)]
    fn enter(&mut self, window: &'a Window, at: usize, len: usize, end: usize) -> Option<()> {
        if !self.close_leaf(window, len, end) {
            self.push(window, at, len, end);
        }
        Some(())
    }

    /// Reads the end tag of the start tag in `window`, if that is the next mark.
    #[inline(always)]
    fn close_leaf(&mut self, window: &Window, len: usize, end: usize) -> bool {
        let name = head(window, 1);
        if let Some(&next) = self.marks.clone().next()
            && let Some(window) = self.input.whole_window(next as usize)
            && window.starts_with(b"</")
            && self.ends(window, name, len)
            && next as usize >= end
        {
            self.nodes.close();
            self.done = next as usize + len + 3;
            self.marks.next();
            return true;
        }
        false
    }

    #[inline(always)]
    fn push(&mut self, window: &'a Window, at: usize, len: usize, end: usize) {
        self.open[self.depth] = Open { head: head(window, 1), start: at as u32 + 1, len: len as u32 };
        (self.depth, self.done) = (self.depth + 1, end);
    }

    /// Reads the rest of the start tag. Gives its end, and whether the element is empty.
    #[inline(always)]
    fn attributes(&mut self, mut at: usize, stamp: u32) -> Option<(usize, bool)> {
        let input = self.input;
        loop {
            let window = input.whole_window(at)?;
            if window[0] == b'>' {
                return Some((at + 1, false));
            }
            if window.starts_with(b"/>") {
                return Some((at + 2, true));
            }
            let mut lead = self.guesses.after(self.last);
            if input.kernel.common_len(head(window, 0), lead.head) < lead.len as usize {
                let name =
                    if is_space(window[0]) && window[1] >= b'A' { at + 1 } else { input.after_space(at)? };
                if input.byte(name) < b'A' {
                    at = name;
                    continue;
                }
                lead = self.lead(window, at, name)?;
                self.guesses.learn(self.last, lead);
            }
            let code = lead.code;
            self.last = code;
            // A name is stamped with the last tag that had it, which finds a repeat at once.
            (self.names.locals().stamp(code.into(), stamp) != stamp).then_some(())?;
            self.nodes.leaf(code, at as u32 + u32::from(lead.blanks))?;
            at = input.find_in_whole_windows(at + lead.len as usize, lead.last)? + 1;
        }
    }

    /// Reads an attribute up to its value. `window` starts at `at`, with blank space up to `name`.
    #[inline(always)]
    fn lead(&mut self, window: &'a Window, at: usize, name: usize) -> Option<Lead<'a>> {
        let name_window = self.input.whole_window(name - 1)?;
        if name_window[1..].starts_with(b"xmln") {
            return None;
        }
        let len = self.input.kernel.name_len(head(name_window, 1));
        let (code, len, &[b'=', quote @ (b'"' | b'\'')]) =
            self.name(name_window, name - 1, len, NodeKind::Attribute)?
        else {
            return None;
        };
        let blanks = u8::try_from(name - at).ok()?;
        Some(Lead {
            head: head(window, 0),
            len: u32::from(blanks) + len as u32 + 2,
            code,
            blanks,
            last: quote,
        })
    }

    /// The code and length of the name at `at + 1`, and the two bytes after it.
    /// `window` starts at `at`, and `len` is what [`Kernel::name_len`] found in it.
    #[inline(always)]
    fn name(
        &mut self,
        mut window: &'a Window,
        at: usize,
        mut len: usize,
        kind: NodeKind,
    ) -> Option<(u16, usize, &'a [u8; 2])> {
        let input = self.input;
        let mut namespace = if kind == NodeKind::Element { self.scopes.default } else { NamespaceId::NONE };
        let mut skipped = 0;
        if window[1 + len] == b':' {
            namespace = self.scopes.find_in_window(head(window, 1), len)?;
            skipped = len + 1;
            window = input.whole_window(at + skipped)?;
            len = input.kernel.name_len(head(window, 1));
        }
        if len < HEAD {
            let code = self.code(head(window, 1), len, namespace.tag(kind))?;
            return Some((code, skipped + len, window[1 + len..].first_chunk()?));
        }
        cold_path();
        let local = at + 1 + skipped;
        let end = outlined!(input.kernel, input.name_end(local + HEAD));
        let next = input.bytes.get(end..)?.first_chunk().filter(|next| next[0] != b':')?;
        let id = naming::intern(self.names, &input.bytes[local..end], namespace.tag(kind))?;
        Some((code(id)?, end - at - 1, next))
    }

    #[inline(always)]
    fn code(&mut self, local: &[u8; HEAD], len: usize, tag: u32) -> Option<u16> {
        code(naming::intern_short(self.input.kernel, self.names, local, len, tag)?)
    }
}

#[inline(always)]
fn code(id: NameId) -> Option<u16> {
    (id < Tree::WIDE.into()).then_some(id as u16)
}
