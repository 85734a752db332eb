//! Comparisons and arithmetic.

use super::convert::{noun, parameter, wider};
use super::{Typed, Typer};
use crate::Error;
use crate::syntax::{Expr, Operator};
use crate::term::{Count, Form, Function, Item, Literal, Term};
use crate::tpq::Comparison;

impl Typer<'_> {
    pub(super) fn compare(&mut self, comparison: Comparison, left: &Expr, right: &Expr) -> Typed {
        let (left, right) = (self.any(left, true)?, self.any(right, true)?);
        if (left.ty.item, right.ty.item) == (Item::Node, Item::Node)
            && !matches!(comparison, Comparison::Eq | Comparison::Ne)
        {
            let error = Error::new(
                left.span.to(right.span),
                "this compares two paths as text, so '9' is greater than '10'",
            );
            self.warnings.push(
                error.help("put `number()` around one side to compare numbers, or `string()` to keep this"),
            );
        }
        self.compare_terms(comparison, left, right)
    }

    pub(super) fn compare_terms(&mut self, comparison: Comparison, left: Term, right: Term) -> Typed {
        let is_parameter = |item| matches!(item, Item::Parameter | Item::Mixed);
        if is_parameter(left.ty.item) && !is_parameter(right.ty.item) {
            return self.compare_terms(comparison.mirrored(), right, left);
        }
        let span = left.span.to(right.span);
        let (left, right) = (self.atomize(left), self.atomize(right));
        // An integer that a double would round meets text as a parameter does.
        let is_long =
            |term: &Term| matches!(term.form, Form::Literal(Literal::Integer(long)) if long.abs() >= 1 << 53);
        if left.ty.item.is_text() && is_long(&right) {
            return Ok(left.compare(comparison, self.convert(right, Item::Parameter)?));
        } else if right.ty.item.is_text() && is_long(&left) {
            return self.compare_terms(comparison.mirrored(), right, left);
        }
        let is_short =
            |term: &Term| matches!(&term.form, Form::Literal(Literal::Decimal(digits)) if digits.len() <= 15);
        let item = match (left.ty.item, right.ty.item) {
            (Item::Nothing, _) | (_, Item::Nothing) => return Ok(Term::boolean(false, span)),
            (own, given)
                if is_parameter(given) && !matches!(own, Item::Boolean | Item::Date | Item::DateTime) =>
            {
                let left = if own == Item::Decimal { self.convert(left, Item::Double)? } else { left };
                // A list is searched as a whole.
                let whole = parameter(&right)
                    .map(|index| Term::new(Form::Parameter(index), Item::Parameter.one(), right.span));
                return Ok(left.compare(comparison, whole.unwrap_or(right.typed(Item::Parameter))));
            }
            (a, b) if a.is_text() && b.is_text() => Item::String,
            // Doubles order an integer and a short literal exactly, and need no feature.
            (Item::Integer, _) if is_short(&right) => Item::Double,
            (_, Item::Integer) if is_short(&left) => Item::Double,
            (a, b) if a.is_number() && b.is_number() => wider(a, b),
            (a, b) if (a.is_number() || a.is_text()) && (b.is_number() || b.is_text()) => Item::Double,
            (a, b) if a == b => a,
            (Item::Untyped | Item::Parameter, other) | (other, Item::Untyped | Item::Parameter) => other,
            (a, b) => {
                let error = Error::new(span, format!("{} cannot be compared with {}", noun(a), noun(b)));
                return Err(match a == Item::Boolean || b == Item::Boolean {
                    true => error.help("write the test alone, or in `not()`"),
                    false => {
                        error.help("cast one side to the type of the other, as in `xs:date('2024-01-31')`")
                    }
                });
            }
        };
        Ok(self.meet(left, item)?.compare(comparison, self.meet(right, item)?))
    }

    /// Values as the type that they are compared with.
    fn meet(&mut self, values: Term, item: Item) -> Typed {
        match (values.ty.item, item) {
            (Item::Parameter, Item::Boolean) => self.truth(values),
            (Item::Untyped, Item::Boolean | Item::Double) if self.strict => {
                self.map(values, |typer, text| typer.cast_item(text, item))
            }
            // XPath 1.0 takes a node that spells no boolean for true.
            (Item::Untyped, Item::Boolean) => self.map(values, |_, text| {
                let yes = Term::boolean(true, text.span);
                Ok(text.call(Function::BooleanOfText, []).or(yes))
            }),
            (Item::Untyped | Item::Parameter, Item::Date | Item::DateTime) => {
                self.map(values, |typer, text| typer.cast_item(text, item))
            }
            _ => self.convert(values, item),
        }
    }

    /// `result` of the items of both, and nothing if either has none.
    fn pairwise(
        &mut self,
        left: Term,
        right: Term,
        result: impl FnOnce(&mut Self, Term, Term) -> Typed,
    ) -> Typed {
        let with_right = |typer: &mut Self, left| match right.ty.count {
            Count::One => result(typer, left, right),
            _ => typer.map(right, |typer, right| result(typer, left, right)),
        };
        if left.ty.count == Count::One { with_right(self, left) } else { self.map(left, with_right) }
    }

    pub(super) fn compare_values(&mut self, comparison: Comparison, left: &Expr, right: &Expr) -> Typed {
        let (left, right) = (self.value(left)?, self.value(right)?);
        self.pairwise(left, right, |typer, left, right| typer.compare_terms(comparison, left, right))
    }

    pub(super) fn compare_nodes(&mut self, comparison: Comparison, left: &Expr, right: &Expr) -> Typed {
        let user = "a comparison of nodes";
        let (left, right) = (self.nodes(left, user)?, self.nodes(right, user)?);
        let (left, right) = (self.first(left), self.first(right));
        self.pairwise(left, right, |_, left, right| Ok(left.compare(comparison, right)))
    }

    /// At most one number.
    pub(super) fn operand(&mut self, expr: &Expr) -> Typed {
        let value = self.value(expr)?;
        self.numbers(value)
    }

    pub(super) fn numbers(&mut self, values: Term) -> Typed {
        match values.ty.item {
            Item::Nothing => self.convert(values, Item::Integer),
            Item::Untyped | Item::Parameter => self.meet(values, Item::Double),
            item if item.is_number() => Ok(values),
            item => {
                let error = Error::new(values.span, format!("expected a number, but this is {}", noun(item)));
                Err(if matches!(item, Item::String | Item::Boolean) {
                    error.help("put `number()` around it")
                } else {
                    error
                })
            }
        }
    }

    /// The type of a quotient of integers.
    pub(super) fn fraction(&self) -> Item {
        if self.exact { Item::Decimal } else { Item::Fraction }
    }

    pub(super) fn arithmetic(&mut self, operator: Operator, left: &Expr, right: &Expr) -> Typed {
        let (left, right) = (self.value(left)?, self.value(right)?);
        // Beside a decimal, a parameter stays exact.
        let is_exact = [left.ty.item, right.ty.item].contains(&Item::Decimal);
        let mut number = |value: Term| match value.ty.item {
            Item::Parameter if is_exact => {
                self.map(value, |typer, given| typer.cast_item(given, Item::Decimal))
            }
            _ => self.numbers(value),
        };
        let (left, right) = (number(left)?, number(right)?);
        // Where no error can be given, dividing by zero gives what it does for doubles.
        let has_answer =
            self.can_fail || matches!(right.form, Form::Literal(Literal::Integer(divisor)) if divisor != 0);
        let item = match (wider(left.ty.item, right.ty.item), operator) {
            (Item::Integer, Operator::Divide) => self.fraction(),
            (Item::Integer, Operator::IntegerDivide | Operator::Modulo) if !has_answer => Item::Fraction,
            (item, _) => item,
        };
        let function = match operator {
            Operator::Add => Function::Add,
            Operator::Subtract => Function::Subtract,
            Operator::Multiply => Function::Multiply,
            Operator::IntegerDivide if item == Item::Decimal => Function::WholeQuotient,
            Operator::Divide | Operator::IntegerDivide => Function::Divide,
            Operator::Modulo => Function::Remainder,
        };
        let (left, right) = (self.convert(left, item)?, self.convert(right, item)?);
        let result = self.pairwise(left, right, |_, left, right| Ok(left.call(function, [right])))?;
        match operator {
            _ if item == Item::Integer && !self.can_fail && magnitude(&result) >= i128::MAX as f64 => {
                let error = Error::new(result.span, "this integer can have more than 38 digits");
                Err(error.help("multiply by `1e0` first, for a double"))
            }
            _ if function == Function::WholeQuotient => Ok(result),
            Operator::IntegerDivide if self.can_fail => {
                self.map(result, |typer, item| typer.cast_item(item, Item::Integer))
            }
            Operator::IntegerDivide if item != Item::Integer => {
                Ok(self.apply(result, Function::Truncate).typed(Item::Fraction))
            }
            _ => Ok(result),
        }
    }
}

/// How large an integer can be, if what it does not show is a count.
fn magnitude(term: &Term) -> f64 {
    match &term.form {
        Form::Literal(Literal::Integer(integer)) => integer.unsigned_abs() as f64,
        Form::Call(Function::Multiply, parts) => parts.iter().map(magnitude).product(),
        Form::Call(Function::Add | Function::Subtract | Function::Negate, parts) => {
            parts.iter().map(magnitude).sum()
        }
        _ => f64::from(i32::MAX),
    }
}
