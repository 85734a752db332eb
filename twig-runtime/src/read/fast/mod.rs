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
mod scopes;
mod syntax;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use super::Limits;
use crate::document::Document;
use crate::document::index::{Names, Tree};
use crate::document::source::Source;
use content::Content;
use input::{Input, Tail};
use kernel::{Kernel, Portable, outlined};

/// Indexes `bytes`, or gives them back.
#[expect(unsafe_code, reason = "the text is not validated a second time")]
pub(super) fn read(bytes: Cow<'_, [u8]>, limits: Limits) -> Result<Document<'_>, Cow<'_, [u8]>> {
    let Some((names, tree)) = scan(&bytes, limits) else { return Err(bytes) };
    // SAFETY: the scanner accepts a document only once it has found all of it to be UTF-8.
    let text = unsafe {
        match bytes {
            Cow::Borrowed(bytes) => Cow::Borrowed(str::from_utf8_unchecked(bytes)),
            Cow::Owned(bytes) => Cow::Owned(String::from_utf8_unchecked(bytes)),
        }
    };
    Ok(Document::new(Source::new(text), names, tree))
}

fn scan(bytes: &[u8], limits: Limits) -> Option<(Names, Tree)> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = avx2::Avx2::detect() {
        return scan_with(avx2, bytes, limits);
    }
    scan_with(Portable, bytes, limits)
}

fn scan_with<K: Kernel>(kernel: K, bytes: &[u8], limits: Limits) -> Option<(Names, Tree)> {
    if bytes.len() > limits.size {
        return None;
    }
    let input = Input { bytes, tail: &Tail::of(bytes), kernel };
    let root = outlined!(kernel, input.prolog())?;
    let mut content = Content::new(input, root, limits.depth);
    let reading = &mut content;
    let end = outlined!(kernel, reading.root())?;
    (outlined!(kernel, input.miscellany(end))? == bytes.len()).then(|| content.finish())
}
