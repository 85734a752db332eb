//! The flags `i` and `m`, which mean less in XPath than in the regex crate.

use regex_syntax::ast::parse::Parser;
use regex_syntax::ast::{self, Ast, ClassSetItem, Literal, LiteralKind, Span, Visitor};
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

use super::{invalid, parse};

/// Adds the other cases of each character and range, before any negation or subtraction. A class escape
/// such as `\p{Lu}` stays as it is.
pub fn ignore_case(pattern: &str) -> Result<String, String> {
    rewrite(pattern, |part, _| {
        Ok(match part {
            Part::Atom(Ast::Literal(c)) => all_cases(c, c).map(|cases| format!("[{cases}]")),
            Part::InClass(ClassSetItem::Literal(c)) => all_cases(c, c),
            Part::InClass(ClassSetItem::Range(range)) => all_cases(&range.start, &range.end),
            _ => None,
        })
    })
}

/// As the inside of a class. `None` if there are no other cases.
fn all_cases(first: &Literal, last: &Literal) -> Option<String> {
    let written = ClassUnicode::new([ClassUnicodeRange::new(first.c, last.c)]);
    let mut all = written.clone();
    all.case_fold_simple();
    let range = |range: &ClassUnicodeRange| {
        format!(r"\x{{{:X}}}-\x{{{:X}}}", range.start() as u32, range.end() as u32)
    };
    let is_from_escape = matches!(first.kind, LiteralKind::HexBrace(_));
    (all != written && !is_from_escape).then(|| all.iter().map(range).collect())
}

/// In XPath, no line starts or ends after a final line feed. The regex crate's only such place is inside a
/// CR LF, so the runtime, on seeing `(?mR)`, writes each LF as CR and each CR as the byte 0xFF, and appends a LF.
/// This makes the pattern for that text.
pub fn by_lines(pattern: &str) -> Result<String, String> {
    let rewritten = rewrite(pattern, |part, written| {
        let Part::Atom(Ast::Literal(_) | Ast::Dot(_) | Ast::ClassBracketed(_) | Ast::ClassUnicode(_)) = part
        else {
            return Ok(None);
        };
        // A dot is only written for any character at all.
        let set = if written == "." { r"[\s\S]" } else { written };
        let hir = parse(set)?;
        let has = |c: char| match hir.kind() {
            HirKind::Class(Class::Unicode(class)) => {
                class.iter().any(|range| (range.start()..=range.end()).contains(&c))
            }
            HirKind::Literal(literal) => *literal.0 == [c as u8],
            _ => false,
        };
        let others = format!(r"[{set}&&[^\n\r]]");
        Ok(match (has('\n'), has('\r')) {
            (false, false) => None,
            (true, false) => Some(format!(r"[{others}\r]")),
            (false, true) => Some(format!(r"(?:{others}|(?-u:\xFF))")),
            (true, true) => Some(format!(r"(?:[{others}\r]|(?-u:\xFF))")),
        })
    })?;
    Ok(format!("(?mR){rewritten}"))
}

enum Part<'a> {
    Atom(&'a Ast),
    InClass(&'a ClassSetItem),
}

/// Replaces the parts for which `change`, given their text, has another. It must not change nested ones.
fn rewrite(
    pattern: &str,
    change: impl Fn(Part<'_>, &str) -> Result<Option<String>, String>,
) -> Result<String, String> {
    let tree = Parser::new().parse(pattern).map_err(invalid)?;
    ast::visit(&tree, Rewriter { pattern, change, out: String::new(), done: 0 })
}

struct Rewriter<'p, F> {
    pattern: &'p str,
    change: F,
    out: String,
    /// How much of the pattern `out` accounts for.
    done: usize,
}

impl<F: Fn(Part<'_>, &str) -> Result<Option<String>, String>> Rewriter<'_, F> {
    fn offer(&mut self, part: Part<'_>, Span { start, end }: &Span) -> Result<(), String> {
        if let Some(new) = (self.change)(part, &self.pattern[start.offset..end.offset])? {
            self.out.extend([&self.pattern[self.done..start.offset], &new]);
            self.done = end.offset;
        }
        Ok(())
    }
}

impl<F: Fn(Part<'_>, &str) -> Result<Option<String>, String>> Visitor for Rewriter<'_, F> {
    type Output = String;
    type Err = String;

    fn visit_pre(&mut self, atom: &Ast) -> Result<(), String> {
        self.offer(Part::Atom(atom), atom.span())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), String> {
        self.offer(Part::InClass(item), item.span())
    }

    fn finish(self) -> Result<String, String> {
        Ok(self.out + &self.pattern[self.done..])
    }
}
