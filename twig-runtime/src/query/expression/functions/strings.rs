//! Functions on strings, which count code points, and on names.

use std::collections::HashMap;

use super::sequences::window;
use crate::document::index::NameTest;
use crate::document::label::Id;
use crate::query::expression::{Run, Seq, Text};
use crate::query::value::{number, trim};

/// `self::test`
#[inline]
pub fn passes(run: &Run<'_>, node: Id, test: NameTest) -> bool {
    run.context.is(node, test)
}

pub fn local_name<'d>(run: &Run<'d>, node: Id) -> Text<'d> {
    Text::new(run.node(node).local_name())
}

pub fn name<'d>(run: &Run<'d>, node: Id) -> Text<'d> {
    run.written_name(node)
}

pub fn namespace_uri<'d>(run: &Run<'d>, node: Id) -> Text<'d> {
    Text::new(run.node(node).namespace().unwrap_or(""))
}

/// Whether the value of an `xml:lang` is the wanted language, or one of its variants.
pub fn is_language(_: &Run<'_>, value: Text<'_>, wanted: Text<'_>) -> bool {
    let mut value = value.chars().flat_map(char::to_lowercase);
    wanted.chars().flat_map(char::to_lowercase).all(|c| value.next() == Some(c))
        && value.next().is_none_or(|c| c == '-')
}

#[inline]
pub fn is_not_empty(_: &Run<'_>, text: Text<'_>) -> bool {
    !text.is_empty()
}

#[inline]
pub fn contains(_: &Run<'_>, text: &Text<'_>, part: &Text<'_>) -> bool {
    text.contains(&**part)
}

#[inline]
pub fn starts_with(_: &Run<'_>, text: &Text<'_>, part: &Text<'_>) -> bool {
    text.starts_with(&**part)
}

#[inline]
pub fn ends_with(_: &Run<'_>, text: &Text<'_>, part: &Text<'_>) -> bool {
    text.ends_with(&**part)
}

pub fn string_length(_: &Run<'_>, text: Text<'_>) -> i128 {
    text.chars().count() as i128
}

pub fn normalize_space<'d>(_: &Run<'d>, text: Text<'d>) -> Text<'d> {
    let trimmed = trim(&text);
    if !trimmed.contains(['\t', '\n', '\r']) && !trimmed.contains("  ") {
        return text.part_at(trimmed);
    }
    let (mut bytes, mut last) = (trimmed.as_bytes().to_vec(), 0);
    bytes.retain_mut(|byte| {
        *byte = if matches!(byte, b'\t' | b'\n' | b'\r') { b' ' } else { *byte };
        (std::mem::replace(&mut last, *byte), *byte) != (b' ', b' ')
    });
    String::from_utf8(bytes).unwrap_or_default().into()
}

pub fn upper_case<'d>(_: &Run<'d>, text: Text<'d>) -> Text<'d> {
    text.to_uppercase().into()
}

pub fn lower_case<'d>(_: &Run<'d>, text: Text<'d>) -> Text<'d> {
    text.to_lowercase().into()
}

pub fn string_join<'d>(_: &Run<'d>, parts: Seq<Text<'d>>, separator: Text<'_>) -> Text<'d> {
    match &parts[..] {
        [only] => only.clone(),
        parts => parts.iter().map(|part| &**part).collect::<Vec<_>>().join(&separator).into(),
    }
}

pub fn substring<'d>(_: &Run<'d>, text: Text<'d>, start: f64, length: Option<f64>) -> Text<'d> {
    let wanted = window(start, length, text.len());
    let offset = |text: &str, chars| text.char_indices().nth(chars).map_or(text.len(), |(at, _)| at);
    let start = offset(&text, wanted.start);
    text.part(start..start + offset(&text[start..], wanted.len()))
}

pub fn substring_before<'d>(_: &Run<'d>, text: Text<'d>, part: Text<'_>) -> Text<'d> {
    text.part(0..find(&text, &part).unwrap_or(0))
}

pub fn substring_after<'d>(_: &Run<'d>, text: Text<'d>, part: Text<'_>) -> Text<'d> {
    text.part(find(&text, &part).map_or(text.len(), |at| at + part.len())..text.len())
}

/// Setting a search up reads all of `part`, which may be long and sought in many short texts.
fn find(text: &str, part: &str) -> Option<usize> {
    if part.len() > text.len() { None } else { text.find(part) }
}

pub fn translate<'d>(_: &Run<'d>, text: Text<'d>, from: Text<'_>, to: Text<'_>) -> Text<'d> {
    let pairs = || from.chars().zip(to.chars().map(Some).chain(std::iter::repeat(None)));
    let mut hashed = HashMap::new();
    if from.len() > 128 {
        pairs().for_each(|(from, to)| _ = hashed.entry(from).or_insert(to));
    }
    let replacement = |c: char| match hashed.is_empty() {
        true => pairs().find(|pair| pair.0 == c).map(|pair| pair.1),
        false => hashed.get(&c).copied(),
    };
    text.chars().filter_map(|c| replacement(c).unwrap_or(Some(c))).collect::<String>().into()
}

pub fn string_to_codepoints(_: &Run<'_>, text: Text<'_>) -> Seq<i128> {
    text.chars().map(|c| u32::from(c).into()).collect()
}

/// `tokenize()` without a pattern.
pub fn words<'d>(_: &Run<'d>, text: Text<'d>) -> Seq<Text<'d>> {
    text.split(number::is_blank).filter(|word| !word.is_empty()).map(|word| text.part_at(word)).collect()
}
