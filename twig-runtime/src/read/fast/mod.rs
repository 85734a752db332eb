//! The fast path: a vector scanner for ordinary documents.
//!
//! It makes every check that the general reader makes, but words no error: it declines a document
//! that is wrong or unusual, and the general reader starts over.

#[cfg(any(test, fuzzing))]
pub(crate) mod agreement;
#[cfg(target_arch = "x86_64")]
mod avx2;
mod content;
mod estimate;
mod guesses;
mod input;
mod kernel;
mod marks;
mod naming;
mod plain;
mod portable;
mod scopes;
mod syntax;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::sync::Arc;

use super::budget::Budget;
use super::{Limits, ParseOptions, general};
use crate::document::Document;
use crate::document::index::{Names, Tree};
use crate::document::source::{Expansion, Source};
use content::Content;
use guesses::Guesses;
use input::{Input, Tail};
use kernel::{Kernel, outlined};
use portable::Portable;
use scopes::Scopes;

/// A document's index, and the end of its root element.
type Scanned = (Arc<Names>, Tree, usize);

/// Indexes `bytes`, or gives them back with `budget` as it was.
#[inline(always)]
#[expect(unsafe_code, reason = "the text is not validated a second time")]
pub(super) fn read<'a, R>(
    bytes: Cow<'a, [u8]>,
    options: &ParseOptions,
    budget: &mut Budget,
    taken: impl FnOnce(Document<'a>) -> R,
    declined: impl FnOnce(Cow<'a, [u8]>, &mut Budget) -> R,
) -> R {
    if bytes.len() > options.limits.size {
        return declined(bytes, budget);
    }
    // A DTD can add attributes to a document that looks ordinary.
    let mut expansion = None;
    let plain = if options.dtd.is_none() { scan(&bytes, None, options) } else { None };
    let Some((names, tree, _)) = plain.or_else(|| scan_expanded(&bytes, options, budget, &mut expansion))
    else {
        return declined(bytes, budget);
    };
    // SAFETY: both ways accept a document only once they have found all of it to be UTF-8.
    let text = unsafe {
        match bytes {
            Cow::Borrowed(bytes) => Cow::Borrowed(str::from_utf8_unchecked(bytes)),
            Cow::Owned(bytes) => Cow::Owned(String::from_utf8_unchecked(bytes)),
        }
    };
    let source = match expansion {
        None => Source::new(text),
        Some(expansion) => Source::with_expansion(text.into(), expansion),
    };
    taken(Document::new(source, names, tree))
}

/// For a document that needs a DTD or HTML's entities.
#[inline(never)]
fn scan_expanded(
    bytes: &[u8],
    options: &ParseOptions,
    budget: &mut Budget,
    kept: &mut Option<Expansion>,
) -> Option<Scanned> {
    let (text, mut left) =
        (simdutf8::basic::from_utf8(bytes).ok().filter(|_| !options.is_wrapped)?, budget.clone());
    let (expansion, root) = general::expand(text, options, &mut left)?;
    let scanned = match expansion.edits.last() {
        // With no subset either, the scanner has just declined the same.
        None if options.dtd.is_none() && !text[..root].contains('[') => None,
        None => scan(bytes, Some(root), options),
        Some(_) if expansion.copy.len() > Limits::MAX_SIZE => None,
        Some(last) => scan(expansion.copy.as_bytes(), Some(root), options)
            .filter(|(.., end)| (last.text.end as usize) < *end),
    }?;
    (*budget, *kept) = (left, Some(expansion));
    Some(scanned)
}

/// `root` is where the root element starts, if the prolog has been read.
#[inline]
fn scan(bytes: &[u8], root: Option<usize>, options: &ParseOptions) -> Option<Scanned> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = avx2::Avx2::detect().filter(|_| options.avx2) {
        return scan_with(avx2, bytes, root, options.limits.depth);
    }
    scan_with(Portable, bytes, root, options.limits.depth)
}

#[inline(never)]
fn scan_with<K: Kernel>(kernel: K, bytes: &[u8], root: Option<usize>, max_depth: usize) -> Option<Scanned> {
    let input = Input { bytes, tail: &Tail::of(bytes), kernel };
    let root = root.or_else(|| outlined!(kernel, input.prolog()))?;
    let (mut scopes, mut guesses) = (Scopes::new(), Guesses::NONE);
    let mut content = Content::new(input, &mut scopes, &mut guesses, root, max_depth);
    let reading = &mut content;
    let end = outlined!(kernel, reading.root().filter(|&end| input.miscellany(end) == Some(bytes.len())))?;
    Some((Arc::new(content.names), content.builder.finish(), end))
}
