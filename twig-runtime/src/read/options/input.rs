//! What a document can be parsed from.

use std::borrow::Cow;

/// XML as bytes or as text, borrowed or owned: what [`Document::parse`](crate::Document::parse) takes.
///
/// Bytes are decoded as the document declares. Text is already decoded, so the encoding that it
/// declares is ignored.
#[derive(Debug)]
pub struct Input<'a> {
    pub(super) bytes: Cow<'a, [u8]>,
    pub(super) is_text: bool,
}

macro_rules! inputs {
    ($($from:ty, $is_text:literal: |$value:ident| $bytes:expr;)*) => {$(
        impl<'a> From<$from> for Input<'a> {
            fn from($value: $from) -> Self {
                Input { bytes: $bytes.into(), is_text: $is_text }
            }
        }
    )*};
}

inputs! {
    &'a [u8], false: |bytes| bytes;
    &'a Vec<u8>, false: |bytes| bytes;
    Vec<u8>, false: |bytes| bytes;
    Cow<'a, [u8]>, false: |bytes| bytes;
    &'a str, true: |text| text.as_bytes();
    &'a String, true: |text| text.as_bytes();
    String, true: |text| text.into_bytes();
}

impl<'a, const N: usize> From<&'a [u8; N]> for Input<'a> {
    fn from(bytes: &'a [u8; N]) -> Self {
        bytes.as_slice().into()
    }
}

impl<'a> From<Cow<'a, str>> for Input<'a> {
    fn from(text: Cow<'a, str>) -> Self {
        match text {
            Cow::Borrowed(text) => text.into(),
            Cow::Owned(text) => text.into(),
        }
    }
}
