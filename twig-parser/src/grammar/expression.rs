//! The operators, from the loosest to the tightest.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::tag;
use nom::combinator::{not, opt};
use nom::multi::{many0, separated_list1};
use nom::sequence::terminated;

use super::path::qualified_name;
use super::token::{blank, keyword, name, symbol};
use super::{Fault, Grammar, MAX_NESTING, Parsed, expect};
use crate::syntax::{Expr, ExprKind, Operator, Target};
use crate::tpq::Comparison;

/// The most operators of the kind that nest to the left.
const MAX_LINKS: usize = 200;

type Join = fn(Comparison, Box<Expr>, Box<Expr>) -> ExprKind;

/// A longer symbol stands before the one that it starts with.
const COMPARATORS: [(&str, (Join, Comparison)); 15] = [
    ("<<", (ExprKind::CompareNodes, Comparison::Lt)),
    (">>", (ExprKind::CompareNodes, Comparison::Gt)),
    ("is", (ExprKind::CompareNodes, Comparison::Eq)),
    ("=", (ExprKind::Compare, Comparison::Eq)),
    ("!=", (ExprKind::Compare, Comparison::Ne)),
    ("<=", (ExprKind::Compare, Comparison::Le)),
    ("<", (ExprKind::Compare, Comparison::Lt)),
    (">=", (ExprKind::Compare, Comparison::Ge)),
    (">", (ExprKind::Compare, Comparison::Gt)),
    ("eq", (ExprKind::CompareValues, Comparison::Eq)),
    ("ne", (ExprKind::CompareValues, Comparison::Ne)),
    ("le", (ExprKind::CompareValues, Comparison::Le)),
    ("lt", (ExprKind::CompareValues, Comparison::Lt)),
    ("ge", (ExprKind::CompareValues, Comparison::Ge)),
    ("gt", (ExprKind::CompareValues, Comparison::Gt)),
];
const SUMS: [(&str, Operator); 2] = [("+", Operator::Add), ("-", Operator::Subtract)];
const PRODUCTS: [(&str, Operator); 4] = [
    ("*", Operator::Multiply),
    ("div", Operator::Divide),
    ("idiv", Operator::IntegerDivide),
    ("mod", Operator::Modulo),
];

impl Grammar {
    /// Expressions with commas between them.
    pub(super) fn items<'a>(&self, input: &'a str) -> Parsed<'a, Vec<Expr>> {
        separated_list1(symbol(","), |input| self.expression(input)).parse(input)
    }

    pub(super) fn expression<'a>(&self, input: &'a str) -> Parsed<'a, Expr> {
        if self.depth.get() > MAX_NESTING {
            let message = format!("the query nests more than {MAX_NESTING} levels deep");
            return Fault::at(input, 1, message).help("run a second query on the rows of the first").raise();
        }
        self.depth.set(self.depth.get() + 1);
        let conjunction =
            |input| self.joined(input, keyword("and"), |input| self.comparison(input), ExprKind::And);
        let parsed = match self.spanned(input, |input| self.keyword_expression(input)) {
            Ok((rest, (Some(kind), span))) => Ok((rest, Expr { kind, span })),
            Ok(_) => self.joined(input, keyword("or"), conjunction, ExprKind::Or),
            Err(fault) => Err(fault),
        };
        self.depth.set(self.depth.get() - 1);
        parsed
    }

    /// One operand, or several with `operator` between them.
    fn joined<'a>(
        &self,
        input: &'a str,
        operator: impl Parser<&'a str, Output = &'a str, Error = Fault>,
        operand: impl FnMut(&'a str) -> Parsed<'a, Expr>,
        join: impl FnOnce(Vec<Expr>) -> ExprKind,
    ) -> Parsed<'a, Expr> {
        let (rest, (mut operands, span)) =
            self.spanned(input, |input| separated_list1(operator, operand).parse(input))?;
        Ok((rest, if operands.len() == 1 { operands.remove(0) } else { Expr { kind: join(operands), span } }))
    }

    /// Operands with any of `operators` between them, grouped from the left.
    fn chained<'a, T: Copy>(
        &self,
        input: &'a str,
        operators: &[(&'static str, T)],
        operand: impl Fn(&'a str) -> Parsed<'a, Expr>,
        join: fn(T, Box<Expr>, Box<Expr>) -> ExprKind,
    ) -> Parsed<'a, Expr> {
        let (mut input, mut left) = operand(input)?;
        while let Some((rest, operator)) = one_of(operators, input) {
            if self.links.replace(self.links.get() + 1) == MAX_LINKS {
                let message = format!("the query has more than {MAX_LINKS} operators such as this one");
                return Fault::at(blank(input)?.0, 1, message)
                    .help("split it in two, or use `sum()`")
                    .raise();
            }
            let right;
            (input, right) = operand(rest)?;
            left = Expr { span: left.span.to(right.span), kind: join(operator, left.into(), right.into()) };
        }
        Ok((input, left))
    }

    fn comparison<'a>(&self, input: &'a str) -> Parsed<'a, Expr> {
        let (input, left) = self.concatenation(input)?;
        let Some((input, (join, operator))) = one_of(&COMPARATORS, input) else { return Ok((input, left)) };
        let (input, right) = self.concatenation(input)?;
        if one_of(&COMPARATORS, input).is_some() {
            let fault = Fault::at(blank(input)?.0, 1, "comparisons cannot be chained");
            return fault.help("join them with `and`").raise();
        }
        Ok((input, Expr { span: left.span.to(right.span), kind: join(operator, left.into(), right.into()) }))
    }

    fn concatenation<'a>(&self, input: &'a str) -> Parsed<'a, Expr> {
        let sifted = |input| {
            self.chained(
                input,
                &[("intersect", true), ("except", false)],
                |input| self.cast(input),
                ExprKind::Intersect,
            )
        };
        let bar = || alt((keyword("union"), terminated(symbol("|"), not(tag("|")))));
        let union = |input| self.joined(input, bar(), sifted, ExprKind::Union);
        let product = |input| self.chained(input, &PRODUCTS, union, ExprKind::Arithmetic);
        let sum = |input| self.chained(input, &SUMS, product, ExprKind::Arithmetic);
        self.joined(input, symbol("||"), sum, |parts| ExprKind::Call("||".to_owned(), parts[0].span, parts))
    }

    fn cast<'a>(&self, input: &'a str) -> Parsed<'a, Expr> {
        let (mut input, mut value) = self.signed(input)?;
        for (word, join) in [("cast", ExprKind::Cast as fn(_, _) -> _), ("castable", ExprKind::Castable)] {
            if let Ok((rest, _)) = (keyword(word), keyword("as")).parse(input) {
                let (rest, (name, span)) =
                    self.spanned(rest, expect("a type such as `xs:integer`", qualified_name))?;
                let (rest, optional) = opt(symbol("?")).parse(rest)?;
                let target = Target { name: name.to_owned(), optional: optional.is_some(), span };
                (input, value) = (rest, Expr { span: value.span.to(span), kind: join(value.into(), target) });
            }
        }
        Ok((input, value))
    }

    fn signed<'a>(&self, input: &'a str) -> Parsed<'a, Expr> {
        let (rest, (signs, span)) =
            self.spanned(input, |input| many0(alt((symbol("-"), symbol("+")))).parse(input))?;
        let (rest, operand) = self.path(rest)?;
        let (span, negative) =
            (span.to(operand.span), signs.iter().filter(|&&sign| sign == "-").count() % 2 == 1);
        let kind = match operand.kind {
            _ if signs.is_empty() => return Ok((rest, operand)),
            ExprKind::Number(digits) => {
                ExprKind::Number(if negative { format!("-{digits}") } else { digits })
            }
            _ => ExprKind::Sign(negative, operand.into()),
        };
        Ok((rest, Expr { kind, span }))
    }
}

/// The operator that comes next, which is a word or a symbol.
fn one_of<'a, T: Copy>(operators: &[(&'static str, T)], input: &'a str) -> Option<(&'a str, T)> {
    let (input, word) = (blank(input).ok()?.0, name(input).ok().map(|(_, word)| word));
    let is_next = |written: &str| word.map_or_else(|| input.starts_with(written), |word| word == written);
    operators
        .iter()
        .find(|(written, _)| is_next(written))
        .map(|&(written, value)| (&input[written.len()..], value))
}
