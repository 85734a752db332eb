//! The expressions that start with a keyword: FLWOR, `some`, `every` and `if`.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;
use nom::multi::separated_list1;
use nom::sequence::preceded;

use super::token::{self, keyword, name, symbol};
use super::{Grammar, Parsed, expect, unsupported};
use crate::syntax::{Binding, Clause, Expr, ExprKind, Ordering};

impl Grammar {
    /// `None` where the keyword is an element's name.
    pub(super) fn keyword_expression<'a>(&self, input: &'a str) -> Parsed<'a, Option<ExprKind>> {
        let Ok((rest, word)) = name(input) else { return Ok((input, None)) };
        let before = |token| symbol(token)(rest).is_ok();
        // At the start of a query, a name after `for` is a variable that lacks its `$`.
        let lacks_dollar =
            self.depth.get() == 1 && (name, alt((keyword("in"), symbol(":=")))).parse(rest).is_ok();
        let (rest, kind) = match word {
            "for" | "let" if before("$") || lacks_dollar => self.flwor(input)?,
            "some" | "every" if before("$") => {
                let (rest, bindings) = self.bindings(rest, false)?;
                let (rest, test) = self.after("satisfies", "`satisfies`", rest)?;
                (rest, ExprKind::Quantified(word == "every", bindings, test.into()))
            }
            "if" if before("(") => {
                let (rest, (test, span)) = self.spanned(rest, |input| self.list(input))?;
                let (rest, yes) = self.after("then", "`then`", rest)?;
                let (rest, no) = self.after("else", "`else`", rest)?;
                (rest, ExprKind::If([Expr { kind: ExprKind::Sequence(test), span }, yes, no].into()))
            }
            _ => return Ok((input, None)),
        };
        Ok((rest, Some(kind)))
    }

    fn after<'a>(&self, word: &'static str, wanted: &'static str, input: &'a str) -> Parsed<'a, Expr> {
        self.expression(expect(wanted, keyword(word))(input)?.0)
    }

    fn flwor<'a>(&self, mut input: &'a str) -> Parsed<'a, ExprKind> {
        let mut clauses = Vec::new();
        while let Ok((rest, word @ ("for" | "let" | "where" | "order" | "stable"))) = name(input) {
            let (bindings, test, keys);
            match word {
                "for" | "let" => {
                    (input, bindings) = self.bindings(rest, word == "let")?;
                    clauses.extend(bindings.into_iter().map(if word == "let" {
                        Clause::Let
                    } else {
                        Clause::For
                    }));
                }
                "where" => {
                    (input, test) = self.expression(rest)?;
                    clauses.push(Clause::Where(test));
                }
                _ => {
                    let order = (
                        opt(keyword("stable")),
                        expect("`order`", keyword("order")),
                        expect("`by`", keyword("by")),
                    );
                    (input, keys) =
                        preceded(order, separated_list1(symbol(","), |input| self.ordering(input)))
                            .parse(input)?;
                    clauses.push(Clause::OrderBy(keys));
                }
            }
        }
        unsupported::clause(input)?;
        let (rest, result) = self.after("return", "`for`, `let`, `where`, `order by` or `return`", input)?;
        Ok((rest, ExprKind::Flwor(clauses, result.into())))
    }

    fn ordering<'a>(&self, input: &'a str) -> Parsed<'a, Ordering<Expr>> {
        let (rest, key) = self.expression(input)?;
        let (rest, direction) = opt(alt((keyword("ascending"), keyword("descending")))).parse(rest)?;
        let end = expect("`least` or `greatest`", alt((keyword("least"), keyword("greatest"))));
        let (rest, empty) = opt(preceded(keyword("empty"), end)).parse(rest)?;
        Ok((
            rest,
            Ordering {
                key,
                descending: direction == Some("descending"),
                empty_greatest: empty == Some("greatest"),
            },
        ))
    }

    fn bindings<'a>(&self, input: &'a str, is_let: bool) -> Parsed<'a, Vec<Binding>> {
        let variable = || expect("a variable such as `$a`", token::variable);
        let binding = |input| {
            let (rest, (name, span)) = self.spanned(input, variable())?;
            unsupported::binding(rest)?;
            let (rest, position) =
                if is_let { (rest, None) } else { opt(preceded(keyword("at"), variable())).parse(rest)? };
            let (rest, _) = if is_let {
                expect("`:=`", symbol(":="))(rest)?
            } else {
                expect("`in`", keyword("in"))(rest)?
            };
            let (rest, value) = self.expression(rest)?;
            Ok((rest, Binding { name: name.to_owned(), span, position: position.map(str::to_owned), value }))
        };
        separated_list1(symbol(","), binding).parse(input)
    }
}
