//! A bound on the memory that a pattern takes at run time.
//!
//! The regex crate's own limit counts whichever automata its features build, and Cargo may unify other
//! features for the macros than for the program.

use regex_syntax::hir::{Class, Hir, HirKind};
use regex_syntax::utf8::Utf8Sequences;

/// Sizes count the sequences of bytes in a class, three of which take about as much as one state.
const STATE: u64 = 3;
/// Enough for `\w{1,1100}`. Building a pattern of this size takes 150 to 300 MB.
const MAX_SIZE: u64 = 1_250_000;
/// A search keeps the place of every group for every state, which at this bound takes 250 to 400 MB.
const MAX_SIZE_TIMES_GROUPS: u64 = 24_000_000;

pub fn check(hir: &Hir) -> Result<(), &'static str> {
    let size = size(hir);
    if size > MAX_SIZE {
        return Err("this pattern is too large, as `{n}` makes n copies of what it repeats: \
                    write `+` or `*`, and test `string-length()`");
    }
    if size * hir.properties().explicit_captures_len() as u64 > MAX_SIZE_TIMES_GROUPS {
        return Err(
            "this pattern has too many groups for its size: start those that no `$1` names with `(?:`",
        );
    }
    Ok(())
}

fn size(hir: &Hir) -> u64 {
    match hir.kind() {
        HirKind::Literal(literal) => STATE * literal.0.len() as u64,
        HirKind::Class(Class::Unicode(class)) => {
            STATE
                + class.iter().flat_map(|range| Utf8Sequences::new(range.start(), range.end())).count() as u64
        }
        HirKind::Repetition(repetition) => {
            let copies = repetition.max.unwrap_or(repetition.min.saturating_add(1));
            let choices = STATE * u64::from(copies - repetition.min);
            size(&repetition.sub).saturating_mul(copies.into()).saturating_add(choices)
        }
        HirKind::Capture(group) => size(&group.sub).saturating_add(2 * STATE),
        HirKind::Concat(parts) => parts.iter().map(size).fold(0, u64::saturating_add),
        other => other.subs().iter().map(size).fold(STATE, u64::saturating_add),
    }
}
