//! From one type to another: XQuery's rules, and XPath 1.0's where XQuery would fail at run time.

use super::{Typed, Typer, many};
use crate::syntax::{Expr, ExprKind, Target};
use crate::term::{Clause, Count, Form, Item, Literal, Term, Type};
use crate::tpq::Comparison;
use crate::{Error, Span, nearest};

pub(super) const TYPES: [(&str, Item); 7] = [
    ("xs:string", Item::String),
    ("xs:boolean", Item::Boolean),
    ("xs:integer", Item::Integer),
    ("xs:decimal", Item::Decimal),
    ("xs:double", Item::Double),
    ("xs:date", Item::Date),
    ("xs:dateTime", Item::DateTime),
];

pub(super) fn noun(item: Item) -> &'static str {
    match item {
        Item::Nothing => "the empty sequence",
        Item::Node => "a node",
        Item::Untyped => "a node's text",
        Item::String => "a string",
        Item::Boolean => "a boolean",
        Item::Integer | Item::Decimal | Item::Fraction | Item::Double => "a number",
        Item::Date => "a date",
        Item::DateTime => "a date with a time",
        Item::Parameter | Item::Mixed | Item::Keys => "a parameter's value",
    }
}

pub(super) fn mixed(span: Span, one: &str, other: &str) -> Error {
    Error::new(span, format!("a sequence of mixed types is not supported: here {one} and {other}"))
        .help("give them one type, as with `string()` or `number()`")
}

/// The parameter whose items these are.
pub(super) fn parameter(term: &Term) -> Option<usize> {
    match &term.form {
        Form::Call("items_of_parameter", whole) => parameter(&whole[0]),
        Form::Parameter(index) => Some(*index),
        _ => None,
    }
}

/// The type that both are promoted to.
pub(super) fn wider(a: Item, b: Item) -> Item {
    let rank = |item| {
        [Item::Integer, Item::Decimal, Item::Fraction].iter().position(|&known| known == item).unwrap_or(3)
    };
    [Item::Integer, Item::Decimal, Item::Fraction, Item::Double][rank(a).max(rank(b))]
}

impl Typer<'_> {
    /// `each` of each item.
    pub(super) fn map(&mut self, items: Term, each: impl FnOnce(&mut Self, Term) -> Typed) -> Typed {
        let var = self.fresh();
        let mut result = each(self, Term::variable(var, items.ty.each(), items.span))?;
        let is_direct = |term: &Term| matches!(term.form, Form::Variable(used) if used == var);
        Ok(match &mut result.form {
            Form::Variable(used) if *used == var => items.typed(result.ty.item),
            // One call of one item needs no variable.
            Form::Call(_, parts)
                if items.ty.count == Count::One
                    && is_direct(&parts[0])
                    && !parts[1..].iter().any(|part| part.uses(var)) =>
            {
                parts[0] = items.typed(parts[0].ty.item);
                result
            }
            _ => items.each(var, result),
        })
    }

    /// A function of the runtime on each item, which gives an `item` or else the same type.
    pub(super) fn apply(&mut self, items: Term, function: &'static str, item: Option<Item>) -> Term {
        let ty = item.unwrap_or(items.ty.item).one();
        if items.ty.count == Count::One {
            return items.call(function, [], ty);
        }
        if let Form::Flwor(_, result) = &items.form
            && result.ty.count == Count::One
            && let Form::Flwor(clauses, result) = items.form
        {
            return Term::flwor(clauses, result.call(function, [], ty), items.span);
        }
        let var = self.fresh();
        let result = Term::variable(var, items.ty.each(), items.span).call(function, [], ty);
        items.each(var, result)
    }

    pub(super) fn atomize(&mut self, term: Term) -> Term {
        if term.ty.item == Item::Node { self.apply(term, "text_of", Some(Item::Untyped)) } else { term }
    }

    /// The first item. A parameter that is used so must be one value.
    pub(super) fn first(&mut self, term: Term) -> Term {
        let Some(index) = parameter(&term) else { return term.nth(0) };
        self.parameters[index].single = true;
        Term::new(Form::Parameter(index), Item::Parameter.one(), term.span)
    }

    /// The values of an expression.
    pub(super) fn values(&mut self, expr: &Expr) -> Typed {
        let term = self.any(expr, true)?;
        if term.ty.item == Item::Mixed {
            Err(mixed(expr.span, "strings", "numbers"))
        } else {
            Ok(self.atomize(term))
        }
    }

    /// Its first value.
    pub(super) fn value(&mut self, expr: &Expr) -> Typed {
        let term = self.any(expr, true)?;
        if term.ty.item == Item::Mixed {
            return Err(mixed(expr.span, "strings", "numbers"));
        }
        let first = self.first(term);
        Ok(self.atomize(first))
    }

    /// `string()`
    pub(super) fn string(&mut self, expr: &Expr) -> Typed {
        let value = self.value(expr)?;
        Ok(self.convert(value, Item::String)?.or(Term::text("", expr.span)))
    }

    /// All its values as strings. Those of a list need not have one type.
    pub(super) fn strings(&mut self, expr: &Expr) -> Typed {
        if let ExprKind::Sequence(items) = &expr.kind {
            let parts = items.iter().map(|item| self.strings(item)).collect::<Typed<_>>()?;
            return Ok(Term::new(Form::Sequence(parts), Item::String.times(Count::Many), expr.span));
        }
        let values = self.any(expr, true)?;
        let values = if values.ty.item == Item::Mixed { values.typed(Item::Parameter) } else { values };
        Ok(many(self.convert(values, Item::String)?))
    }

    /// `number()`
    pub(super) fn double(&mut self, expr: &Expr) -> Typed {
        let value = self.value(expr)?;
        Ok(self.convert(value, Item::Double)?.or(Term::literal(Literal::Double(f64::NAN), expr.span)))
    }

    /// The effective boolean value.
    pub(super) fn test(&mut self, expr: &Expr) -> Typed {
        let term = self.condition(expr)?;
        self.truth(term)
    }

    /// An expression of which only the truth is asked. Then `eq` is the `=` of two first items.
    pub(super) fn condition(&mut self, expr: &Expr) -> Typed {
        let ExprKind::CompareValues(comparison, left, right) = &expr.bare().kind else {
            return self.term(expr);
        };
        let (left, right) = (self.value(left)?, self.value(right)?);
        self.compare_terms(*comparison, left, right)
    }

    pub(super) fn truth(&mut self, term: Term) -> Typed {
        let span = term.span;
        let function = match term.ty.item {
            Item::Node | Item::Nothing => return Ok(term.exists()),
            Item::Boolean => return Ok(term.or(Term::boolean(false, span))),
            Item::Untyped | Item::String => "is_not_empty",
            Item::Parameter => "truth_of_parameter",
            item if item.is_number() => "is_not_zero",
            item => {
                let error = Error::new(span, format!("{} is neither true nor false", noun(item)));
                return Err(error.help("compare it with another, or ask `exists()`"));
            }
        };
        let first = self.first(term);
        Ok(self.apply(first, function, Some(Item::Boolean)).or(Term::boolean(false, span)))
    }

    /// The conversions that need no cast. What is no number becomes NaN.
    pub(super) fn convert(&mut self, term: Term, to: Item) -> Typed {
        let term = if to == Item::Node { term } else { self.atomize(term) };
        let (from, span) = (term.ty.item, term.span);
        let function = match (from, to, &term.form) {
            _ if from == to => return Ok(term),
            (Item::Nothing, ..) => return Ok(Term::empty(to, span)),
            (Item::Untyped | Item::String, Item::Untyped | Item::String, _)
            | (Item::Fraction | Item::Double, Item::Fraction | Item::Double, _)
            | (Item::Parameter | Item::Mixed, Item::Parameter | Item::Mixed, _) => return Ok(term.typed(to)),
            (Item::Integer, Item::Fraction | Item::Double, &Form::Literal(Literal::Integer(integer))) => {
                return Ok(Term::literal(Literal::Double(integer as f64), span).typed(to));
            }
            (Item::Decimal, Item::Fraction | Item::Double, Form::Literal(Literal::Decimal(digits))) => {
                return Ok(Term::literal(Literal::Double(digits.parse().unwrap_or(f64::NAN)), span).typed(to));
            }
            (Item::Integer, Item::Decimal, Form::Literal(Literal::Integer(integer))) => {
                return Ok(Term::literal(Literal::Decimal(integer.to_string()), span));
            }
            (Item::Integer, Item::Decimal, _) => {
                return self.map(term, |typer, item| typer.cast_item(item, to));
            }
            (Item::Decimal, Item::String, _) => {
                let plain = self.apply(term, "plain_decimal", None);
                return Ok(self.apply(plain, "shown", Some(to)));
            }
            (Item::Boolean, Item::Integer | Item::Decimal | Item::Double, _) => {
                let integer = self.apply(term, "integer_of_boolean", Some(Item::Integer));
                return self.convert(integer, to);
            }
            (Item::Decimal, Item::Parameter | Item::Mixed, _) => {
                let double = self.convert(term, Item::Double)?;
                return self.convert(double, to);
            }
            (Item::Double, Item::String, _) => "shown_double",
            (Item::Fraction, Item::String, _) => "shown_fraction",
            (Item::Parameter, Item::String, _) => "shown_parameter",
            (_, Item::String, _) => "shown",
            (Item::Untyped | Item::String, Item::Double, _) => "number_of_text",
            (Item::Parameter, Item::Double, _) => "number_of_parameter",
            (Item::Integer | Item::Decimal, Item::Fraction | Item::Double, _) => "double",
            (Item::Untyped | Item::String, Item::Parameter | Item::Mixed, _) => "parameter_of_text",
            (Item::Integer | Item::Fraction | Item::Double, Item::Parameter | Item::Mixed, _) => {
                "parameter_of_number"
            }
            _ => return Err(Error::new(span, format!("expected {}, but this is {}", noun(to), noun(from)))),
        };
        Ok(self.apply(term, function, Some(to)))
    }

    /// The expressions as one type, and a type that each of them has.
    pub(super) fn alike(&mut self, exprs: &[Expr], values: bool, span: Span) -> Typed<(Type, Vec<Term>)> {
        let mut term = |expr: &Expr| {
            // The literals of a list are free.
            self.size.terms -= usize::from(matches!(expr.kind, ExprKind::Text(_) | ExprKind::Number(_)))
                .min(self.size.terms);
            self.any(expr, values)
        };
        let terms = exprs.iter().map(&mut term).collect::<Typed<Vec<_>>>()?;
        let is_listed =
            |item: Item| item.is_text() || item.is_number() || matches!(item, Item::Parameter | Item::Mixed);
        let item = terms.iter().try_fold(Item::Nothing, |a, term| match (a, term.ty.item) {
            (a, b) if a == b || b == Item::Nothing => Ok(a),
            (Item::Nothing, b) => Ok(b),
            (a, b) if a.is_number() && b.is_number() => Ok(wider(a, b)),
            (a, b) if a.is_text() && b.is_text() => Ok(Item::String),
            (Item::Node, other) | (other, Item::Node) if values && other.is_text() => Ok(other),
            // Like a parameter, each stays text or a number until it is known which is wanted.
            (Item::Node | Item::Untyped, other) | (other, Item::Node | Item::Untyped)
                if values && (other.is_number() || other == Item::Parameter) =>
            {
                Ok(Item::Parameter)
            }
            (Item::Parameter, other) | (other, Item::Parameter)
                if is_listed(other) && other != Item::Mixed =>
            {
                Ok(Item::Parameter)
            }
            (a, b) if is_listed(a) && is_listed(b) => Ok(Item::Mixed),
            (a, b) => Err(mixed(span, noun(a), noun(b))),
        })?;
        let terms = terms.into_iter().map(|term| self.convert(term, item)).collect::<Typed<Vec<_>>>()?;
        let count = terms.iter().map(|term| term.ty.count).max().unwrap_or(Count::Optional);
        Ok((Type { item, count, ordered: terms.iter().all(|term| term.ty.ordered) }, terms))
    }

    fn target(Target { name, span, .. }: &Target) -> Typed<Item> {
        TYPES.iter().find(|(known, _)| known == name).map(|&(_, item)| item).ok_or_else(|| {
            let known = TYPES.map(|(known, _)| known);
            let help = match nearest(name, known) {
                Some(known) => format!("did you mean `{known}`?"),
                None => format!("the types are `{}`", known.join("`, `")),
            };
            Error::new(*span, format!("the type `{name}` is not supported")).help(help)
        })
    }

    /// One value as another type, or nothing if it has no such form. `None` if no value of its type has.
    fn attempt(&mut self, value: Term, to: Item) -> Option<Term> {
        let (optional, with_time) =
            (to.times(Count::Optional), Term::boolean(to == Item::DateTime, value.span));
        let function = match (value.ty.item, to) {
            (Item::Parameter, Item::Boolean) => "boolean_of_parameter",
            (Item::Parameter, Item::Integer) => "integer_of_parameter",
            (Item::Parameter, Item::Decimal) => "decimal_of_parameter",
            (Item::Parameter, _) if to != Item::String => {
                let text = self.convert(value, Item::String).ok()?;
                return self.attempt(text, to);
            }
            (Item::Untyped | Item::String, Item::Date | Item::DateTime) => {
                return Some(value.call("date_of_text", [with_time], optional));
            }
            (Item::Date | Item::DateTime, Item::Date | Item::DateTime) => {
                return Some(value.call("date_of_date", [with_time], to.one()));
            }
            (from, Item::Boolean) if from.is_number() => return self.truth(value).ok(),
            (Item::Decimal, Item::Integer) => return Some(value.call("integer_of_decimal", [], to.one())),
            (Item::Untyped | Item::String, Item::Boolean) => "boolean_of_text",
            (Item::Untyped | Item::String, Item::Integer) => "integer_of_text",
            (Item::Untyped | Item::String, Item::Decimal) => "decimal_of_text",
            (Item::Untyped | Item::String, Item::Double) => "double_of_text",
            (Item::Fraction | Item::Double, Item::Integer) => "integer_of_double",
            (Item::Fraction | Item::Double, Item::Decimal) => "decimal_of_double",
            (Item::Integer, Item::Decimal) => "decimal_of_integer",
            _ => return self.convert(value, to).ok(),
        };
        Some(value.call(function, [], optional))
    }

    /// `value` is a variable.
    pub(super) fn cast_item(&mut self, value: Term, to: Item) -> Typed {
        let (from, span) = (value.ty.item, value.span);
        let name = TYPES.iter().find(|&&(_, item)| item == to).map_or("", |(name, _)| name);
        let Some(attempt) = self.attempt(value.clone(), to) else {
            return Err(Error::new(span, format!("{} cannot be cast to `{name}`", noun(from))));
        };
        Ok(attempt.or(self.convert(value, Item::String)?.call("refuse", [Term::text(name, span)], to.one())))
    }

    pub(super) fn cast(&mut self, expr: &Expr, target: &Target) -> Typed {
        let (to, items) = (Self::target(target)?, self.any(expr, true)?);
        let items = if items.ty.item == Item::Nothing { Term::empty(Item::String, expr.span) } else { items };
        let items = if parameter(&items).is_some() { self.first(items) } else { items };
        let item = self.counted(items, usize::from(!target.optional), true);
        let value = self.atomize(item);
        self.map(value, |typer, value| typer.cast_item(value, to))
    }

    pub(super) fn castable(&mut self, expr: &Expr, target: &Target) -> Typed {
        let (to, values, span) = (Self::target(target)?, self.values(expr)?, expr.span);
        let var = self.fresh();
        let all = Term::variable(var, values.ty, span);
        let passing = self.map(all.clone().nth(0), |typer, value| {
            Ok(typer.attempt(value, to).map_or_else(|| Term::boolean(false, span), Term::exists))
        })?;
        let mut tests = vec![passing.or(Term::boolean(target.optional, span))];
        tests.extend(
            (all.ty.count == Count::Many)
                .then(|| all.count().compare(Comparison::Le, Term::integer(1, span))),
        );
        Ok(Term::flwor(vec![Clause::Let(var, values)], Term::all(tests, span), span))
    }

    /// The same items, or a failure if there are fewer than `least`, or several where one is the most.
    pub(super) fn counted(&mut self, items: Term, least: usize, single: bool) -> Term {
        let (span, ty) = (items.span, items.ty);
        if ty.count == Count::One || (ty.count == Count::Optional && least == 0) {
            return items;
        }
        let written = self.text[span.start..span.end].split_whitespace().collect::<Vec<_>>().join(" ");
        // A step from many nodes finds all at once, so nothing is saved by cutting it short.
        let is_whole = matches!(&items.form, Form::Step(step) if step.from.ty.count == Count::Many);
        let items = if single && !is_whole { many(items).take(2) } else { many(items) };
        let bounds =
            [least as i128, if single { 1 } else { i128::MAX }].map(|bound| Term::integer(bound, span));
        let [least_term, most] = bounds;
        let checked = items.call(
            "counted",
            [least_term, most, Term::text(&written, span)],
            Type { count: Count::Many, ..ty },
        );
        match (single, least) {
            (false, _) => checked,
            (true, 0) => checked.nth(0),
            (true, _) => checked.or(Term::new(Form::Call("placeholder", Vec::new()), ty.each(), span)),
        }
    }
}
