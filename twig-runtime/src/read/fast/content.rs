//! The second stage: reads the markup at each mark, and builds the index.
//!
//! This file can read any markup that the fast path takes, but sees only what [`plain`] stops at.
//! Functions give `None` to decline the document.

use super::guesses::Guesses;
use super::input::{Input, QName, head};
use super::kernel::{Kernel, outlined};
use super::marks::{Marks, skip_to};
use super::scopes::Scopes;
use super::{estimate, naming, plain};
use crate::document::index::{Builder, HEAD, NameId, Names, NamespaceId, NodeKind};

/// The name in the start tag of an open element.
#[derive(Clone, Copy)]
pub(super) struct Open<'a> {
    /// The input from `start` on.
    pub head: &'a [u8; HEAD],
    pub start: u32,
    pub len: u32,
}

/// The second stage's state. It borrows the large parts, which so are never copied.
pub(super) struct Content<'a, 's, K> {
    pub input: Input<'a, K>,
    pub names: Names,
    pub scopes: &'s mut Scopes<'a>,
    pub builder: Builder,
    /// The first `depth` are the open elements. It is never longer than `max_depth`.
    pub open: Vec<Open<'a>>,
    pub depth: usize,
    pub guesses: &'s mut Guesses<'a>,
    max_depth: usize,
    /// The end of the last markup that was read. A mark before it lay in an attribute value.
    pub done: usize,
    /// The end of the last comment or the like, which hides the marks in it.
    hidden: usize,
}

impl<'a, 's, K: Kernel> Content<'a, 's, K> {
    #[inline(always)]
    pub fn new(
        input: Input<'a, K>,
        scopes: &'s mut Scopes<'a>,
        guesses: &'s mut Guesses<'a>,
        root: usize,
        max_depth: usize,
    ) -> Self {
        Content {
            input,
            names: Names::with_capacity((input.bytes.len() / 48).clamp(16, 128)),
            scopes,
            builder: Builder::new(estimate::nodes(input.bytes)),
            open: Vec::new(),
            depth: 0,
            guesses,
            max_depth,
            done: root,
            hidden: root,
        }
    }

    /// Reads the root element and gives its end. Checks the characters of the whole document.
    #[inline(always)]
    pub fn root(&mut self) -> Option<usize> {
        let input = self.input;
        if !matches!(input.window(self.done), [b'<', b'A'..=u8::MAX, ..]) {
            return None;
        }
        let (mut scanner, mut marks) = (Marks::new(input.bytes), &[][..]);
        loop {
            let Some(&at) = marks.split_off_first() else {
                (!scanner.is_done()).then_some(())?;
                marks = scanner.next_chunk(input.kernel, self.hidden)?;
                marks = self.plain(marks);
                continue;
            };
            self.markup(at as usize)?;
            if self.depth == 0 {
                break;
            }
            marks = self.plain(skip_to(marks, self.hidden));
        }
        loop {
            if marks.first().is_some_and(|&mark| (mark as usize) < self.done) {
                return None;
            }
            if scanner.is_done() {
                return Some(self.done);
            }
            marks = scanner.next_chunk(input.kernel, self.hidden)?;
        }
    }

    #[inline(always)]
    fn plain<'m>(&mut self, marks: &'m [u32]) -> &'m [u32] {
        if self.depth == 0 { marks } else { outlined!(self.input.kernel, plain::read(self, marks)) }
    }

    #[inline(always)]
    fn markup(&mut self, at: usize) -> Option<()> {
        let input = self.input;
        self.done = match input.window(at) {
            _ if at < self.done => return None,
            [b'<', b'/', ..] => self.end_tag(at)?,
            [b'<', b'A'..=u8::MAX, ..] => self.start_tag(at)?,
            _ => {
                self.hidden = match input.after(at, b"<![CDATA[") {
                    Some(data) => input.past(data, b"]]>")?,
                    None => input.comment_or_instruction(at)?,
                };
                self.hidden
            }
        };
        Some(())
    }

    #[inline(always)]
    fn end_tag(&mut self, at: usize) -> Option<usize> {
        self.depth = self.depth.checked_sub(1)?;
        let (input, open) = (self.input, self.open[self.depth]);
        let name = &input.bytes[open.start as usize..][..open.len as usize];
        input.bytes[at + 2..].starts_with(name).then_some(())?;
        self.close();
        input.after(input.skip_space(at + 2 + name.len()), b">")
    }

    #[inline(always)]
    fn close(&mut self) {
        self.builder.close();
        // Nothing follows the root.
        if self.depth == self.scopes.depth && self.depth > 0 {
            self.scopes.leave();
            self.guesses.forget();
        }
    }

    #[inline(always)]
    fn start_tag(&mut self, at: usize) -> Option<usize> {
        let (input, start) = (self.input, at + 1);
        let name @ QName { end: name_end, .. } = input.qname(start);
        let (end, has_attributes) = self.declare_namespaces(name_end)?;
        if self.scopes.depth == self.depth {
            self.guesses.forget();
        }
        let name = self.intern(name, NodeKind::Element)?;
        self.builder.open(name, at as u32);
        if has_attributes {
            self.add_attributes(name_end, at)?;
        }
        let open =
            Open { head: head(input.window(start), 0), start: start as u32, len: (name_end - start) as u32 };
        if self.depth == self.open.len() {
            (self.depth < self.max_depth).then_some(())?;
            let likely = (input.bytes.len() / 64).clamp(8, 32);
            self.open.resize((2 * self.depth).max(likely).min(self.max_depth), open);
        }
        if let Some(end) = input.after(end, b"/>") {
            self.close();
            return Some(end);
        }
        self.open[self.depth] = open;
        self.depth += 1;
        input.after(end, b">")
    }

    /// Gives the end of the attribute list at `at`, and whether it holds more than declarations.
    #[inline(always)]
    fn declare_namespaces(&mut self, mut at: usize) -> Option<(usize, bool)> {
        let (input, mut has_attributes) = (self.input, false);
        while let Some((name, value, end)) = input.attribute(at) {
            match declared_prefix(&input.bytes[name.start..name.end]) {
                Some(prefix) => self.scopes.declare(&mut self.names, prefix, value, self.depth)?,
                None => has_attributes = true,
            }
            at = end;
        }
        Some((input.skip_space(at), has_attributes))
    }

    #[inline(always)]
    fn add_attributes(&mut self, mut at: usize, tag: usize) -> Option<()> {
        let input = self.input;
        // A name is stamped with the last tag that had it, which finds a repeat at once.
        // `plain` may have begun this tag, with the tag's offset as its stamp.
        let stamp = tag as u32 + 1;
        while let Some((name, _, end)) = input.attribute(at) {
            let start = name.start;
            if declared_prefix(&input.bytes[start..name.end]).is_none() {
                let name = self.intern(name, NodeKind::Attribute)?;
                (self.names.locals().stamp(name, stamp) != stamp).then_some(())?;
                self.builder.leaf(name, start as u32);
            }
            at = end;
        }
        Some(())
    }

    #[inline(always)]
    fn intern(&mut self, name: QName, kind: NodeKind) -> Option<NameId> {
        let QName { start, local, end } = name;
        let (input, names) = (self.input, &mut self.names);
        let namespace = match kind {
            _ if local > start => self.scopes.resolve(names, &input.bytes[start..local - 1])?,
            NodeKind::Element => self.scopes.default,
            _ => NamespaceId::NONE,
        };
        match end - local {
            len @ ..=HEAD => naming::intern_short(
                input.kernel,
                names,
                head(input.window(local), 0),
                len,
                namespace.tag(kind),
            ),
            _ => naming::intern(names, &input.bytes[local..end], namespace.tag(kind)),
        }
    }
}

/// If the attribute `name` declares a namespace, the prefix it binds, if any.
#[inline(always)]
fn declared_prefix(name: &[u8]) -> Option<Option<&[u8]>> {
    match name.strip_prefix(b"xmlns")? {
        [] => Some(None),
        [b':', prefix @ ..] => Some(Some(prefix)),
        _ => None,
    }
}
