//! Finds where joined documents declare their encodings, in bytes that are not decoded yet.

use memchr::memmem;

use super::is_declaration;

pub(super) const MARK: &[u8] = "\u{FEFF}".as_bytes();

/// Follows comments, CDATA sections and instructions, in which `<?xml ` is only text.
#[derive(Default)]
pub(super) struct Declarations {
    /// What ends the markup that is open.
    closer: Option<&'static [u8]>,
}

impl Declarations {
    /// How many of `bytes` are sure to come before the next declaration and its byte-order mark, and whether
    /// those follow. The next call goes on from there. `is_own` passes a declaration that stands first.
    pub fn pass(&mut self, bytes: &[u8], is_own: bool) -> (usize, bool) {
        let mut at = 0;
        loop {
            if let Some(closer) = self.closer {
                let Some(found) = memmem::find(&bytes[at..], closer) else {
                    return (at.max(bytes.len() - unfinished(bytes, &[closer])), false);
                };
                (at, self.closer) = (at + found + closer.len(), None);
            }
            let mut seconds = memchr::memchr2_iter(b'?', b'!', &bytes[at..]).map(|found| at + found);
            let start =
                seconds.find(|&second| second > at && bytes[second - 1] == b'<').map(|second| second - 1);
            let held = unfinished(&bytes[at..], &[b"<!--", b"<![CDATA[", b"<?xml ", b"\xEF\xBB\xBF<?xml "]);
            let Some(start) = start.filter(|&start| start < bytes.len() - held) else {
                return (bytes.len() - held, false);
            };
            (at, self.closer) = match &bytes[start..] {
                markup if is_declaration(markup) && !(is_own && start == 0) => {
                    return (start - if bytes[..start].ends_with(MARK) { MARK.len() } else { 0 }, true);
                }
                [_, b'?', ..] => (start + 2, Some(&b"?>"[..])),
                [_, _, b'-', b'-', ..] => (start + 4, Some(&b"-->"[..])),
                markup if markup.starts_with(b"<![CDATA[") => (start + 9, Some(&b"]]>"[..])),
                _ => (start + 2, None),
            };
        }
    }
}

/// How many of the last `bytes` may be the start of one of `words`.
fn unfinished(bytes: &[u8], words: &[&[u8]]) -> usize {
    let started = |word: &&[u8]| (1..word.len()).rfind(|&len| bytes.ends_with(&word[..len]));
    words.iter().filter_map(started).max().unwrap_or(0)
}
