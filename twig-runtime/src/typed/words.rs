//! One node's text as many items: the words of a `list`, or the bytes of `hex` and `base64`.

use std::borrow::Cow;
use std::collections::HashSet;
use std::marker::PhantomData;

use super::collections::Collection;
use super::convert::{Convert, unjoined_text};
use super::error::{Cause, ConversionError, MAX_FAULTS, named};
use super::mode::Mode;
use super::values::Read;
use crate::document::markup::markup;
use crate::document::node::Node;

/// The collection `F` of the blank-separated words, each read by `R`.
pub struct Words<F, R>(pub PhantomData<F>, pub R);

impl<'d, F: Collection<Item = R::Item>, R: Read<'d>> Convert<'d> for Words<F, R> {
    type Item = F;

    fn convert<M: Mode>(&self, node: Node<'d>) -> Result<F, Cause> {
        let (text, mut items, mut faults, mut refused) =
            (unjoined_text(node)?, Vec::new(), None, HashSet::new());
        for (at, word) in text.split_ascii_whitespace().enumerate() {
            let start = word.as_ptr().addr() - text.as_ptr().addr();
            let kept = match text {
                Cow::Borrowed(text) => Cow::Borrowed(&text[start..start + word.len()]),
                Cow::Owned(_) => Cow::Owned(word.to_owned()),
            };
            // Finding a word's place reads the node, so each is reported once.
            if !refused.is_empty() && refused.contains(word) {
                continue;
            }
            match self.1.read(kept, node, &|| format!("in {}", named(node))) {
                Ok(item) => items.push(item),
                Err(error) => {
                    let error = error.at_offset(node, offset(node, word).unwrap_or(node.start()));
                    ConversionError::join(&mut faults, error.within("", Some(at)));
                    refused.insert(word);
                    if !M::GOES_ON || refused.len() == MAX_FAULTS {
                        break;
                    }
                }
            }
        }
        let found = faults.map_or(Ok(items.len()), Err)?;
        F::of(items).map_err(|length| format!("expected {length} values, and found {found}").into())
    }
}

/// Where a word first stands in the node, unless it is written with a reference.
fn offset(node: Node<'_>, word: &str) -> Option<usize> {
    let text = &node.document.source.text()[..node.end()];
    let mut at = match text.as_bytes()[node.start()] {
        b'<' => markup(text.as_bytes(), node.start()).1,
        _ => node.start(),
    };
    for written in text[at..].split([' ', '\t', '\r', '\n', '"', '\'', '<', '>']) {
        if written == word {
            return Some(at);
        }
        at += written.len() + 1;
    }
    None
}

/// Bytes, as an `F` such as `Vec<u8>` or `[u8; 32]`, through a function that takes text without blanks.
pub struct Binary<F>(pub PhantomData<F>, pub fn(&[u8]) -> Result<Vec<u8>, Cause>);

/// The type of a field that has `hex` or `base64`.
#[diagnostic::on_unimplemented(message = "`{Self}` cannot hold bytes", note = "use `Vec<u8>` or `[u8; N]`")]
pub trait Bytes: TryFrom<Vec<u8>> {}

#[diagnostic::do_not_recommend]
impl<F: TryFrom<Vec<u8>> + AsRef<[u8]>> Bytes for F {}

impl<'d, F: Bytes> Convert<'d> for Binary<F> {
    type Item = F;

    fn convert<M: Mode>(&self, node: Node<'d>) -> Result<F, Cause> {
        let text = unjoined_text(node)?;
        let bytes = match text.trim_ascii().as_bytes() {
            digits if memchr::memchr3(b'\n', b' ', b'\t', digits).is_none() && !digits.contains(&b'\r') => {
                self.1(digits)
            }
            _ => self.1(text.split_ascii_whitespace().collect::<String>().as_bytes()),
        }?;
        let length = bytes.len();
        F::try_from(bytes).map_err(|_| format!("{length} bytes are not the expected number").into())
    }
}

/// Decodes `xs:hexBinary`.
pub fn hex(digits: &[u8]) -> Result<Vec<u8>, Cause> {
    let value = |digit: &u8| char::from(*digit).to_digit(16).map(|value| value as u8);
    let byte = |pair: &[u8]| Some(value(&pair[0])? << 4 | value(pair.get(1)?)?);
    Ok(digits.chunks(2).map(byte).collect::<Option<_>>().ok_or("expected pairs of hexadecimal digits")?)
}

/// Decodes `xs:base64Binary`. Some senders leave out its padding.
#[cfg(feature = "base64")]
pub fn base64(digits: &[u8]) -> Result<Vec<u8>, Cause> {
    use base64::engine::{DecodePaddingMode, Engine, GeneralPurpose, GeneralPurposeConfig};

    const CONFIG: GeneralPurposeConfig =
        GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent);
    static ENGINE: GeneralPurpose = GeneralPurpose::new(&base64::alphabet::STANDARD, CONFIG);
    ENGINE.decode(digits).map_err(|_| "expected base64".into())
}
