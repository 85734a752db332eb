//! Paths, their steps, and the operands that can stand as one.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::tag;
use nom::combinator::{not, opt, recognize, value};
use nom::multi::many0;
use nom::sequence::{preceded, terminated};

use super::token::{self, bare_name, blank, keyword, name, symbol};
use super::{Fault, Grammar, Parsed, expect, unexpected, unsupported};
use crate::syntax::{Axis, Expr, ExprKind, NodeTest, PathStep, Qualifier, Slash, StepKind};

impl Grammar {
    pub(super) fn path<'a>(&self, input: &'a str) -> Parsed<'a, Expr> {
        let (rest, (mut steps, span)) = self.spanned(input, |input| self.steps(input))?;
        unsupported::operator(rest)?;
        if let [PathStep { slash: Slash::None, kind: StepKind::Primary(_), predicates, .. }] = &steps[..]
            && predicates.is_empty()
            && let StepKind::Primary(primary) = steps.remove(0).kind
        {
            return Ok((rest, *primary));
        }
        Ok((rest, Expr { kind: ExprKind::Path(steps), span }))
    }

    fn steps<'a>(&self, input: &'a str) -> Parsed<'a, Vec<PathStep>> {
        let (mut input, first) = opt(slash).parse(input)?;
        let mut before = first.unwrap_or(Slash::None);
        let mut steps = Vec::new();
        loop {
            let (rest, (kind, span)) = match self.spanned(input, |input| self.step(input)) {
                Err(nom::Err::Error(_)) if before == Slash::None => {
                    return unexpected(input, "a path or a value");
                }
                Err(nom::Err::Error(_)) if before == Slash::Single && steps.is_empty() => {
                    return Ok((input, steps));
                }
                Err(nom::Err::Error(_)) => return unexpected(input, "a name after the slash"),
                other => other?,
            };
            let (rest, predicates) = many0(|input| self.predicate(input)).parse(rest)?;
            steps.push(PathStep { slash: before, kind, predicates, span });
            match opt(slash).parse(rest)? {
                (rest, Some(next)) => (input, before) = (rest, next),
                (rest, None) => return Ok((rest, steps)),
            }
        }
    }

    fn predicate<'a>(&self, input: &'a str) -> Parsed<'a, Expr> {
        let (rest, _) = symbol("[")(input)?;
        let (rest, predicate) = self.expression(rest)?;
        Ok((close(input, rest, "]", "`and`, `or` or `]`")?.0, predicate))
    }

    fn step<'a>(&self, input: &'a str) -> Parsed<'a, StepKind> {
        unsupported::operand(input)?;
        if let (rest, (Some(kind), span)) =
            self.spanned(input, |input| opt(|input| self.primary(input)).parse(input))?
        {
            return Ok((rest, StepKind::Primary(Expr { kind, span }.into())));
        }
        if let Ok((rest, _)) = symbol("..")(input) {
            return Ok((rest, StepKind::Axis(Axis::Parent, NodeTest::Node)));
        }
        if let Ok((rest, _)) = symbol(".")(input) {
            return Ok((rest, StepKind::Dot));
        }
        let (rest, axis) = opt(axis).parse(input)?;
        let (rest, test) = match axis {
            Some(_) => expect("a name or `*`", node_test)(rest)?,
            None => node_test(rest)?,
        };
        Ok((rest, StepKind::Axis(axis.unwrap_or(Axis::Child), test)))
    }

    fn primary<'a>(&self, input: &'a str) -> Parsed<'a, ExprKind> {
        alt((
            token::number.map(|digits| ExprKind::Number(digits.to_owned())),
            token::string.map(ExprKind::Text),
            token::variable.map(|name| ExprKind::Variable(name.to_owned())),
            (|input| self.list(input)).map(ExprKind::Sequence),
            |input| self.call(input),
        ))
        .parse(input)
    }

    fn call<'a>(&self, input: &'a str) -> Parsed<'a, ExprKind> {
        let (rest, (name, span)) =
            self.spanned(input, |input| preceded(not(kind_test), qualified_name).parse(input))?;
        let (rest, arguments) = self.list(rest)?;
        Ok((rest, ExprKind::Call(name.strip_prefix("fn:").unwrap_or(name).to_owned(), span, arguments)))
    }

    /// Expressions in parentheses, with commas between them.
    pub(super) fn list<'a>(&self, input: &'a str) -> Parsed<'a, Vec<Expr>> {
        let (rest, _) = symbol("(")(input)?;
        if let Ok((rest, _)) = symbol(")")(rest) {
            return Ok((rest, Vec::new()));
        }
        let (rest, items) = self.items(rest)?;
        Ok((close(input, rest, ")", "`,` or `)`")?.0, items))
    }
}

/// Reads the bracket that closes the one at `opening`.
fn close<'a>(
    opening: &'a str,
    input: &'a str,
    bracket: &'static str,
    wanted: &'static str,
) -> Parsed<'a, &'a str> {
    if blank(input)?.0.is_empty() {
        let (opening, ()) = blank(opening)?;
        let message = format!("this `{}` is not closed", &opening[..1]);
        return Fault::at(opening, 1, message).help(format!("add `{bracket}`")).raise();
    }
    expect(wanted, symbol(bracket))(input)
}

fn slash(input: &str) -> Parsed<'_, Slash> {
    alt((value(Slash::Double, symbol("//")), value(Slash::Single, symbol("/")))).parse(input)
}

fn axis(input: &str) -> Parsed<'_, Axis> {
    if let Ok((rest, _)) = symbol("@")(input) {
        return Ok((rest, Axis::Attribute));
    }
    let (rest, word) = terminated(name, symbol("::")).parse(input)?;
    match Axis::ALL.iter().find(|(known, _)| *known == word) {
        Some(&(_, axis)) => Ok((rest, axis)),
        None => unsupported::axis(input, word).raise(),
    }
}

fn node_test(input: &str) -> Parsed<'_, NodeTest> {
    unsupported::kind_test(input)?;
    let local =
        || expect("a name or `*`", alt((value(None, tag("*")), bare_name.map(|name| Some(name.to_owned())))));
    let prefix = terminated(name, (tag(":"), not(alt((tag("="), tag(":"))))));
    alt((
        kind_test,
        (token::braced_uri, local()).map(|(uri, local)| NodeTest::Name(Qualifier::Uri(uri), local)),
        preceded(symbol("*"), opt(preceded(tag(":"), expect("a name", bare_name))))
            .map(|local| NodeTest::Name(Qualifier::Any, local.map(str::to_owned))),
        (prefix, local()).map(|(prefix, local)| NodeTest::Name(Qualifier::Prefix(prefix.to_owned()), local)),
        name.map(|local| NodeTest::Name(Qualifier::None, Some(local.to_owned()))),
    ))
    .parse(input)
}

/// A function's or a type's name, with any prefix.
pub(super) fn qualified_name(input: &str) -> Parsed<'_, &str> {
    recognize((bare_name, opt((tag(":"), bare_name)))).parse(input)
}

fn kind_test(input: &str) -> Parsed<'_, NodeTest> {
    let open = |word| (keyword(word), symbol("("));
    let target = opt(alt((token::string.map(|target| target.trim().to_owned()), name.map(str::to_owned))));
    let test = alt((
        value(NodeTest::Text, open("text")),
        value(NodeTest::Node, open("node")),
        value(NodeTest::Comment, open("comment")),
        preceded(open("processing-instruction"), target).map(NodeTest::Instruction),
    ));
    terminated(test, expect("`)`", symbol(")"))).parse(input)
}
