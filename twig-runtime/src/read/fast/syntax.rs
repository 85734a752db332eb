//! What makes no node: references, comments, processing instructions and the prolog.
//!
//! Each function gives the end of what it read, or `None` to decline the document.

use super::input::{Input, is_space};
use super::kernel::Kernel;
use super::naming::is_name;
use crate::read::encoding::usual_declaration;
use crate::read::general::is_char;
use crate::steps::step;

/// The predefined references as a mask and a value, placed by their first two letters.
const PREDEFINED: [(u64, u64); 16] = {
    let references: [&[u8]; 5] = [b"&lt;", b"&gt;", b"&amp;", b"&apos;", b"&quot;"];
    let mut table = [(0, 1); 16];
    let mut index = 0;
    while index < references.len() {
        let reference = references[index];
        let mut word = [0; 8];
        word.split_at_mut(reference.len()).0.copy_from_slice(reference);
        table[place(word)] = ((1 << (8 * reference.len())) - 1, u64::from_le_bytes(word));
        index += 1;
    }
    table
};

const fn place(reference: [u8; 8]) -> usize {
    (reference[1] ^ reference[2]) as usize % 16
}

/// Whether `bytes`, which start with `&`, start with a predefined or a valid character reference.
#[inline(always)]
pub(super) fn starts_with_reference(bytes: &[u8]) -> bool {
    let word = bytes.first_chunk().copied().unwrap_or_else(|| padded(bytes));
    let (mask, value) = PREDEFINED[place(word)];
    u64::from_le_bytes(word) & mask == value || character(bytes).is_some_and(is_char)
}

#[cold]
fn padded(bytes: &[u8]) -> [u8; 8] {
    std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0))
}

fn character(reference: &[u8]) -> Option<char> {
    let (radix, digits) = match reference {
        [_, b'#', b'x', digits @ ..] => (16, digits),
        [_, b'#', digits @ ..] => (10, digits),
        _ => return None,
    };
    let mut code = 0_u32;
    for &digit in digits {
        step!();
        if digit == b';' {
            return char::from_u32(code);
        }
        code = code.checked_mul(radix)?.checked_add(char::from(digit).to_digit(radix)?)?;
    }
    None
}

impl<K: Kernel> Input<'_, K> {
    /// All that stands before the root element.
    #[inline(always)]
    pub fn prolog(self) -> Option<usize> {
        let mut at = self.skip_space(0);
        if let Some(end) = usual_declaration(self.bytes) {
            at = end;
        } else if let Some(version) = self.after(at, b"<?xml").and_then(|at| self.after_space(at)) {
            at = self.declaration(version)?;
        }
        at = self.miscellany(at)?;
        match self.after(at, b"<!DOCTYPE") {
            Some(at) => self.miscellany(self.doctype(at)?),
            None => Some(at),
        }
    }

    /// The rest of the XML declaration. The encoding it names has been dealt with.
    #[inline(always)]
    fn declaration(self, at: usize) -> Option<usize> {
        let (b"1.0", mut at) = self.value(self.after(at, b"version")?)? else { return None };
        if let Some(key) = self.after_space(at).and_then(|at| self.after(at, b"encoding")) {
            let (label, end) = self.value(key)?;
            let allowed = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'_' | b'-');
            at = (label.first()?.is_ascii_alphabetic() && label.iter().all(allowed)).then_some(end)?;
        }
        if let Some(key) = self.after_space(at).and_then(|at| self.after(at, b"standalone")) {
            let (b"yes" | b"no", end) = self.value(key)? else { return None };
            at = end;
        }
        self.after(self.skip_space(at), b"?>")
    }

    /// The rest of a DOCTYPE without an internal subset.
    #[inline(always)]
    fn doctype(self, at: usize) -> Option<usize> {
        let mut at = self.checked_name_end(self.after_space(at)?)?;
        if let Some(local) = self.after(at, b":") {
            at = self.checked_name_end(local)?;
        }
        let keyword = self.skip_space(at);
        let mut system = self.after(keyword, b"SYSTEM");
        if let Some(public) = self.after(keyword, b"PUBLIC") {
            let (id, end) = self.quoted(self.after_space(public)?)?;
            let allowed =
                |byte: &u8| byte.is_ascii_alphanumeric() || b" \r\n-'()+,./:=?;!*#@$_%".contains(byte);
            system = Some(id.iter().all(allowed).then_some(end)?);
        }
        if let Some(system) = system {
            (_, at) = self.quoted(self.after_space(system)?)?;
        }
        self.after(self.skip_space(at), b">")
    }

    #[inline(always)]
    fn checked_name_end(self, at: usize) -> Option<usize> {
        let end = self.name_end(at);
        is_name(self.bytes.get(at..end)?).then_some(end)
    }

    /// Any blank space, comments and processing instructions.
    #[inline(always)]
    pub fn miscellany(self, mut at: usize) -> Option<usize> {
        loop {
            at = self.skip_space(at);
            match self.window(at) {
                [b'<', b'?', ..] | [b'<', b'!', b'-', ..] => at = self.comment_or_instruction(at)?,
                _ => return Some(at),
            }
        }
    }

    #[inline(always)]
    pub fn comment_or_instruction(self, at: usize) -> Option<usize> {
        if let Some(text) = self.after(at, b"<!--") {
            return self.after(self.past(text, b"--")?, b">");
        }
        let target = self.after(at, b"<?")?;
        let end = self.checked_name_end(target)?;
        if self.bytes[target..end].eq_ignore_ascii_case(b"xml") {
            return None;
        }
        if is_space(self.byte(end)) { self.past(end, b"?>") } else { self.after(end, b"?>") }
    }
}
