//! Checks a pattern, and puts it into the form that the runtime builds.

mod flags;
mod size;
mod syntax;
#[cfg(test)]
mod tests;

use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Hir, HirKind};

/// The pattern for `function` and a doubt about it, or what is wrong with it.
pub fn translate(
    pattern: &str,
    flags: &str,
    function: &str,
) -> Result<(String, Option<syntax::Doubt>), String> {
    if let Some(unknown) = flags.chars().find(|&flag| !"smixq".contains(flag)) {
        return Err(format!("unknown flag `{unknown}`: the flags are `s`, `m`, `i`, `x` and `q`"));
    }
    let has = |flag| flags.contains(flag);
    let (mut translated, doubt) = match has('q') {
        true => (regex_syntax::escape(pattern), None),
        false => syntax::body(pattern, has('x'), has('s'))?,
    };
    if has('i') {
        translated = flags::ignore_case(&translated)?;
    }
    if has('m') && !parse(&translated)?.properties().look_set().is_empty() {
        translated = flags::by_lines(&translated)?;
    }
    let hir = parse(&translated)?;
    size::check(&hir)?;
    if function != "matches" && matches_empty(&hir) {
        return Err(format!("the pattern of `{function}()` must not match the empty string"));
    }
    Ok((translated, doubt))
}

/// Whether each `$` in a replacement starts a number, and each `\` escapes one of the two.
pub fn is_replacement(text: &str) -> bool {
    let mut rest = text.chars();
    while let Some(c) = rest.next() {
        if matches!(c, '$' | '\\')
            && !matches!((c, rest.next()), ('$', Some('0'..='9')) | ('\\', Some('\\' | '$')))
        {
            return false;
        }
    }
    true
}

/// As `regex::bytes` will.
fn parse(translated: &str) -> Result<Hir, String> {
    ParserBuilder::new().utf8(false).build().parse(translated).map_err(invalid)
}

fn invalid(error: impl ToString) -> String {
    let error = error.to_string();
    let cause = error.lines().last().unwrap_or_default();
    format!("this pattern is not valid: {}", cause.trim_start_matches("error: "))
}

/// `minimum_len` has no answer if any part, such as `[a-[a]]`, matches nothing.
fn matches_empty(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(_) | HirKind::Class(_) => false,
        HirKind::Repetition(repetition) if repetition.min == 0 => true,
        HirKind::Alternation(branches) => branches.iter().any(matches_empty),
        other => other.subs().iter().all(matches_empty),
    }
}
