//! From one type to another: XQuery's rules, and XPath 1.0's where XQuery would fail at run time.

use super::{Typed, Typer};
use crate::syntax::{Expr, ExprKind, Target};
use crate::term::{Clause, Count, Form, Function, Item, Literal, Term, Type};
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
        Item::Parameter | Item::Mixed | Item::Key | Item::Keys | Item::Table => "a parameter's value",
    }
}

pub(super) fn mixed(span: Span, one: &str, other: &str) -> Error {
    Error::new(span, format!("a sequence of mixed types is not supported: here {one} and {other}"))
        .help("give them one type, as with `string()` or `number()`")
}

/// The parameter whose items these are.
pub(super) fn parameter(term: &Term) -> Option<usize> {
    match &term.form {
        Form::Call(Function::ItemsOfParameter, whole) => parameter(&whole[0]),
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
        Ok(match &mut result.form {
            Form::Variable(used) if *used == var => items.typed(result.ty.item),
            // One call of one item needs no variable.
            Form::Call(_, parts)
                if items.ty.count == Count::One
                    && parts[0].is(var)
                    && !parts[1..].iter().any(|part| part.uses(var)) =>
            {
                parts[0] = items.typed(parts[0].ty.item);
                result
            }
            _ => items.each(var, result),
        })
    }

    /// A function on each item.
    pub(super) fn apply(&mut self, items: Term, function: Function) -> Term {
        if items.ty.count == Count::One {
            return items.call(function, []);
        }
        if let Form::Flwor(_, result) = &items.form
            && result.ty.count == Count::One
            && let Form::Flwor(clauses, result) = items.form
        {
            return Term::flwor(clauses, result.typed(items.ty.item).call(function, []), items.span);
        }
        let var = self.fresh();
        let result = Term::variable(var, items.ty.each(), items.span).call(function, []);
        items.each(var, result)
    }

    pub(super) fn atomize(&mut self, term: Term) -> Term {
        if term.ty.item == Item::Node { self.apply(term, Function::TextOf) } else { term }
    }

    /// The item, where one is wanted: the first, unless several are an error. Such a parameter is no list.
    pub(super) fn first(&mut self, term: Term) -> Term {
        let Some(index) = parameter(&term) else {
            return if self.strict { self.counted(term, 0, true) } else { term.nth(0) };
        };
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
            return Ok(Term::sequence(parts, Item::String, expr.span));
        }
        let values = self.any(expr, true)?;
        let values = if values.ty.item == Item::Mixed { values.typed(Item::Parameter) } else { values };
        Ok(self.convert(values, Item::String)?.many())
    }

    /// `number()`
    pub(super) fn double(&mut self, expr: &Expr) -> Typed {
        let value = self.value(expr)?;
        Ok(self.convert(value, Item::Double)?.or(Term::double(f64::NAN, expr.span)))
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
            Item::Boolean => return Ok(self.first(term).or(Term::boolean(false, span))),
            Item::Untyped | Item::String => Function::IsNotEmpty,
            Item::Parameter => Function::TruthOfParameter,
            item if item.is_number() => Function::IsNotZero,
            item => {
                let error = Error::new(span, format!("{} is neither true nor false", noun(item)));
                return Err(error.help("compare it with another, or ask `exists()`"));
            }
        };
        let first = self.first(term);
        Ok(self.apply(first, function).or(Term::boolean(false, span)))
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
                return Ok(Term::double(integer as f64, span).typed(to));
            }
            (Item::Decimal, Item::Fraction | Item::Double, Form::Literal(Literal::Decimal(digits))) => {
                return Ok(Term::double(digits.parse().unwrap_or(f64::NAN), span).typed(to));
            }
            // A list of literals stays one.
            (.., Form::Sequence(parts))
                if parts.iter().all(|part| matches!(part.form, Form::Literal(_))) && parts.len() > 1 =>
            {
                let parts = parts.iter().map(|part| self.convert(part.clone().typed(from), to));
                return Ok(Term::sequence(parts.collect::<Typed<_>>()?, to, span));
            }
            (Item::Integer, Item::Decimal, Form::Literal(Literal::Integer(integer))) => {
                return Ok(Term::literal(Literal::Decimal(integer.to_string()), span));
            }
            (Item::Integer, Item::Decimal, _) => {
                return self.map(term, |typer, item| typer.cast_item(item, to));
            }
            (Item::Decimal, Item::String, _) => {
                let plain = self.apply(term, Function::PlainDecimal);
                return Ok(self.apply(plain, Function::Shown));
            }
            (Item::Boolean, Item::Integer | Item::Decimal | Item::Double, _) => {
                let integer = self.apply(term, Function::IntegerOfBoolean);
                return self.convert(integer, to);
            }
            (Item::Decimal, Item::Parameter | Item::Mixed, _) => {
                let double = self.convert(term, Item::Double)?;
                return self.convert(double, to);
            }
            (Item::Double, Item::String, _) => Function::ShownDouble,
            (Item::Fraction, Item::String, _) => Function::ShownFraction,
            (Item::Parameter, Item::String, _) => Function::ShownParameter,
            (_, Item::String, _) => Function::Shown,
            (Item::Untyped | Item::String, Item::Double, _) => Function::NumberOfText,
            (Item::Parameter, Item::Double, _) => Function::NumberOfParameter,
            (Item::Integer | Item::Decimal, Item::Fraction | Item::Double, _) => Function::Double,
            (Item::Untyped | Item::String, Item::Parameter | Item::Mixed, _) => Function::ParameterOfText,
            (Item::Integer | Item::Fraction | Item::Double, Item::Parameter | Item::Mixed, _) => {
                Function::ParameterOfNumber
            }
            _ => return Err(Error::new(span, format!("expected {}, but this is {}", noun(to), noun(from)))),
        };
        Ok(self.apply(term, function).typed(to))
    }

    /// The expressions as one type, and a type that each of them has.
    pub(super) fn alike(&mut self, exprs: &[Expr], values: bool, span: Span) -> Typed<(Type, Vec<Term>)> {
        let mut term = |expr: &Expr| {
            // The literals of a list are free.
            self.terms -=
                usize::from(matches!(expr.kind, ExprKind::Text(_) | ExprKind::Number(_))).min(self.terms);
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
        let with_time = Term::boolean(to == Item::DateTime, value.span);
        let function = match (value.ty.item, to) {
            (Item::Parameter, Item::Boolean) => Function::BooleanOfParameter,
            (Item::Parameter, Item::Integer) => Function::IntegerOfParameter,
            (Item::Parameter, Item::Decimal) => Function::DecimalOfParameter,
            (Item::Parameter, _) if to != Item::String => {
                let text = self.convert(value, Item::String).ok()?;
                return self.attempt(text, to);
            }
            (Item::Untyped | Item::String, Item::Date | Item::DateTime) => {
                return Some(value.call(Function::DateOfText, [with_time]).typed(to));
            }
            (Item::Date | Item::DateTime, Item::Date | Item::DateTime) => {
                return Some(value.call(Function::DateOfDate, [with_time]).typed(to));
            }
            (from, Item::Boolean) if from.is_number() => return self.truth(value).ok(),
            (Item::Decimal, Item::Integer) => return Some(value.call(Function::IntegerOfDecimal, [])),
            (Item::Untyped | Item::String, Item::Boolean) => Function::BooleanOfText,
            (Item::Untyped | Item::String, Item::Integer) => Function::IntegerOfText,
            (Item::Untyped | Item::String, Item::Decimal) => Function::DecimalOfText,
            (Item::Untyped | Item::String, Item::Double) => Function::DoubleOfText,
            (Item::Fraction | Item::Double, Item::Integer) => Function::IntegerOfDouble,
            (Item::Fraction | Item::Double, Item::Decimal) => Function::DecimalOfDouble,
            (Item::Integer, Item::Decimal) => Function::DecimalOfInteger,
            _ => return self.convert(value, to).ok(),
        };
        Some(value.call(function, []))
    }

    /// `value` is a variable.
    pub(super) fn cast_item(&mut self, value: Term, to: Item) -> Typed {
        let (from, span) = (value.ty.item, value.span);
        let name = TYPES.iter().find(|&&(_, item)| item == to).map_or("", |(name, _)| name);
        let Some(attempt) = self.attempt(value.clone(), to) else {
            return Err(Error::new(span, format!("{} cannot be cast to `{name}`", noun(from))));
        };
        Ok(attempt.or(self
            .convert(value, Item::String)?
            .call(Function::Refuse, [Term::text(name, span)])
            .typed(to)))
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
        let items = if single { items.many().first(2) } else { items.many() };
        let bounds =
            [least as i128, if single { 1 } else { i128::MAX }].map(|bound| Term::integer(bound, span));
        let [least_term, most] = bounds;
        let checked = items.call(Function::Counted, [least_term, most, Term::text(&written, span)]);
        match (single, least) {
            (false, _) => checked,
            (true, 0) => checked.nth(0),
            (true, _) => checked.or(Term::function(Function::Placeholder, Vec::new(), span).typed(ty.item)),
        }
    }
}
