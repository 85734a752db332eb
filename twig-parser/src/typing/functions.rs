//! The functions.

use super::convert::{TYPES, noun, wider};
use super::path::step;
use super::{Typed, Typer, many};
use crate::syntax::{Axis, Expr, ExprKind, PathStep, Qualifier, Slash, StepKind, Target};
use crate::term::{Count, Form, Item, Literal, START, Term, Type};
use crate::tpq::{Kind, NameTest};
use crate::{Error, Span, nearest};

/// Each with the fewest and the most arguments, and a call of it.
const FUNCTIONS: [(&str, usize, usize, &str); 48] = [
    ("abs", 1, 1, "a"),
    ("avg", 1, 1, "a"),
    ("boolean", 1, 1, "a"),
    ("ceiling", 1, 1, "a"),
    ("concat", 2, usize::MAX, "a, 'text'"),
    ("contains", 2, 2, "., 'text'"),
    ("count", 1, 1, "a"),
    ("data", 0, 1, "a"),
    ("distinct-values", 1, 1, "a"),
    ("empty", 1, 1, "a"),
    ("ends-with", 2, 2, "., 'text'"),
    ("exactly-one", 1, 1, "a"),
    ("exists", 1, 1, "a"),
    ("false", 0, 0, ""),
    ("floor", 1, 1, "a"),
    ("lang", 1, 2, "'en'"),
    ("last", 0, 0, ""),
    ("local-name", 0, 1, "a"),
    ("lower-case", 1, 1, "a"),
    ("matches", 2, 3, "a, '^[0-9]+$'"),
    ("max", 1, 1, "a"),
    ("min", 1, 1, "a"),
    ("name", 0, 1, "a"),
    ("namespace-uri", 0, 1, "a"),
    ("normalize-space", 0, 1, "a"),
    ("not", 1, 1, "a"),
    ("number", 0, 1, "a"),
    ("one-or-more", 1, 1, "a"),
    ("position", 0, 0, ""),
    ("replace", 3, 4, "a, ' +', '-'"),
    ("reverse", 1, 1, "a"),
    ("root", 0, 1, "a"),
    ("round", 1, 2, "a, 2"),
    ("starts-with", 2, 2, "., 'text'"),
    ("string", 0, 1, "a"),
    ("string-join", 1, 2, "a, ', '"),
    ("string-length", 0, 1, "a"),
    ("string-to-codepoints", 1, 1, "a"),
    ("subsequence", 2, 3, "a, 2, 3"),
    ("substring", 2, 3, "a, 2, 3"),
    ("substring-after", 2, 2, "a, '-'"),
    ("substring-before", 2, 2, "a, '-'"),
    ("sum", 1, 2, "a"),
    ("tokenize", 1, 3, "a, ','"),
    ("translate", 3, 3, "a, 'abc', 'ABC'"),
    ("true", 0, 0, ""),
    ("upper-case", 1, 1, "a"),
    ("zero-or-one", 1, 1, "a"),
];

/// Those whose arguments are all strings, with their names in the runtime.
const ON_STRINGS: [(&str, &str, Item); 10] = [
    ("contains", "contains", Item::Boolean),
    ("starts-with", "starts_with", Item::Boolean),
    ("ends-with", "ends_with", Item::Boolean),
    ("string-length", "string_length", Item::Integer),
    ("normalize-space", "normalize_space", Item::String),
    ("upper-case", "upper_case", Item::String),
    ("lower-case", "lower_case", Item::String),
    ("substring-before", "substring_before", Item::String),
    ("substring-after", "substring_after", Item::String),
    ("translate", "translate", Item::String),
];

impl Typer<'_> {
    pub(super) fn call(&mut self, name: &str, name_span: Span, arguments: &[Expr], span: Span) -> Typed {
        check_call(name, name_span, arguments.len())?;
        let dot = PathStep { slash: Slash::None, kind: StepKind::Dot, predicates: Vec::new(), span };
        let dot = [Expr { kind: ExprKind::Path(vec![dot]), span }];
        let (first, second) = (arguments.first().unwrap_or(&dot[0]), arguments.get(1));
        if let Some(&(_, function, item)) = ON_STRINGS.iter().find(|(known, ..)| *known == name) {
            let strings =
                if arguments.is_empty() { &dot } else { arguments }.iter().map(|one| self.string(one));
            return Ok(Term::new(Form::Call(function, strings.collect::<Typed<_>>()?), item.one(), span));
        }
        Ok(match name {
            "true" | "false" => Term::boolean(name == "true", span),
            "position" | "last" if self.focus.var == START => {
                let error = Error::new(
                    name_span,
                    format!("`{name}()` is not supported outside a predicate or a step"),
                );
                return Err(
                    error.help("put it on a step, as in `a[last()]`, or write `for $a at $position in ...`")
                );
            }
            "position" => Term::variable(self.focus.position, Item::Integer.one(), span),
            "last" => Term::variable(self.focus.last, Item::Integer.one(), span),
            "boolean" => self.test(first)?,
            "not" => self.test(first)?.negated(),
            "exists" => self.any(first, false)?.exists(),
            "empty" => self.any(first, false)?.exists().negated(),
            "count" => self.any(first, false)?.count(),
            "string" => self.string(first)?,
            "number" => self.double(first)?,
            "data" => self.values(first)?,
            "name" | "local-name" | "namespace-uri" | "root" | "lang" => {
                self.on_node(name, arguments, &dot[0])?
            }
            "concat" | "||" => {
                let parts = arguments.iter().map(|part| self.string(part)).collect::<Typed<_>>()?;
                let parts = Term::new(Form::Sequence(parts), Item::String.times(Count::Many), span);
                parts.call("string_join", [Term::text("", span)], Item::String.one())
            }
            "string-join" => {
                let parts = self.strings(first)?;
                let separator =
                    second.map_or(Ok(Term::text("", span)), |separator| self.string(separator))?;
                parts.call("string_join", [separator], Item::String.one())
            }
            "substring" => {
                self.string(first)?.call("substring", self.window(&arguments[1..])?, Item::String.one())
            }
            "string-to-codepoints" => {
                self.string(first)?.call("string_to_codepoints", [], Item::Integer.times(Count::Many))
            }
            "tokenize" if second.is_none() => {
                self.string(first)?.call("words", [], Item::String.times(Count::Many))
            }
            "matches" | "replace" | "tokenize" => self.on_pattern(name, arguments)?,
            "abs" | "floor" | "ceiling" | "round" => self.on_number(name, first, second)?,
            "sum" | "avg" | "min" | "max" | "distinct-values" => self.aggregate(name, first, second)?,
            "reverse" => self.term(first)?.reverse(),
            "subsequence" => {
                let items = many(self.term(first)?);
                let ty = items.ty;
                items.call("subsequence", self.window(&arguments[1..])?, ty)
            }
            "exactly-one" | "zero-or-one" | "one-or-more" => {
                let items = self.term(first)?;
                let is_nothing = items.ty.item == Item::Nothing && name != "zero-or-one";
                let items = if is_nothing { Term::empty(Item::String, items.span) } else { items };
                self.counted(items, usize::from(name != "zero-or-one"), name != "one-or-more")
            }
            _ => self.cast(first, &Target { name: name.to_owned(), optional: true, span: name_span })?,
        })
    }

    /// A start, and a length if there is one.
    fn window(&mut self, arguments: &[Expr]) -> Typed<[Term; 2]> {
        let (start, span) = (self.double(&arguments[0])?, arguments[0].span);
        let length = arguments.get(1).map(|length| self.double(length)).transpose()?;
        Ok([
            start,
            Term::new(
                Form::Sequence(length.into_iter().collect()),
                Item::Double.times(Count::Optional),
                span,
            ),
        ])
    }

    fn on_node(&mut self, name: &str, arguments: &[Expr], dot: &Expr) -> Typed {
        let (argument, span) = (arguments.get(usize::from(name == "lang")).unwrap_or(dot), dot.span);
        let node = self.nodes(argument, &format!("`{name}()`"))?.nth(0);
        let function = match name {
            "root" => return self.map(node, |_, _| Ok(Term::new(Form::Root, Item::Node.one(), span))),
            "lang" => {
                let test = self.prefixes.test(
                    Kind::Attribute,
                    &Qualifier::Prefix("xml".into()),
                    Some("lang"),
                    span,
                )?;
                let (var, wanted) = (self.fresh(), self.string(&arguments[0])?);
                let has_one =
                    step(Term::variable(var, Item::Node.one(), span), Axis::Attribute, test.clone(), span)
                        .exists();
                let around = step(node, Axis::AncestorOrSelf, NameTest::of(Kind::Element), span);
                let value = self.atomize(step(
                    around.filter(var, has_one).reverse().nth(0),
                    Axis::Attribute,
                    test,
                    span,
                ));
                let found =
                    self.map(value, |_, value| Ok(value.call("is_language", [wanted], Item::Boolean.one())))?;
                return self.truth(found);
            }
            "name" => "name",
            "local-name" => "local_name",
            _ => "namespace_uri",
        };
        Ok(self.apply(node, function, Some(Item::String)).or(Term::text("", span)))
    }

    fn on_pattern(&mut self, name: &str, arguments: &[Expr]) -> Typed {
        let literal = |expr: &Expr| {
            if let ExprKind::Text(text) = &expr.bare().kind { Some(text.clone()) } else { None }
        };
        let required = |expr: &Expr| {
            let error = Error::new(expr.span, "a pattern and its flags must be string literals");
            literal(expr).ok_or_else(|| error.help("they are checked when the program is built"))
        };
        let (text, span) = (self.string(&arguments[0])?, arguments[1].span);
        let by = arguments.get(2).filter(|_| name == "replace");
        let flags =
            arguments.get(2 + usize::from(by.is_some())).map(required).transpose()?.unwrap_or_default();
        let is_plain = Term::boolean(flags.contains('q'), span);
        let replacement = by.and_then(|by| Some((literal(by)?, by.span)));
        let pattern = Literal::Pattern {
            pattern: required(&arguments[1])?,
            flags,
            function: name.to_owned(),
            replacement,
        };
        let pattern = Term::literal(pattern, span);
        Ok(match by {
            Some(by) => text.call("replace", [pattern, self.string(by)?, is_plain], Item::String.one()),
            None if name == "matches" => text.call("matches", [pattern], Item::Boolean.one()),
            None => text.call("tokenize", [pattern], Item::String.times(Count::Many)),
        })
    }

    fn on_number(&mut self, name: &str, number: &Expr, places: Option<&Expr>) -> Typed {
        let (span, number) = (number.span, self.operand(number)?);
        if let Some(function) = ["abs", "floor", "ceiling"].into_iter().find(|&known| known == name) {
            return Ok(self.apply(number, function, None));
        }
        let places = match places.map(|places| self.operand(places)).transpose()? {
            None => Term::integer(0, span),
            Some(places) if places.ty.item == Item::Integer => places,
            Some(other) => {
                let double = self.convert(other, Item::Double)?;
                self.map(double, |_, double| {
                    Ok(double.call("integer_of_double", [], Item::Integer.times(Count::Optional)))
                })?
            }
        };
        let ty = number.ty.each();
        self.map(number, |_, number| Ok(number.call("round", [places.or(Term::integer(0, span))], ty)))
    }

    fn aggregate(&mut self, name: &str, items: &Expr, zero: Option<&Expr>) -> Typed {
        let (values, span) = (self.values(items)?, items.span);
        let values = match (name, values.ty.item) {
            ("distinct-values", Item::Parameter | Item::Nothing) => self.convert(values, Item::String)?,
            ("sum" | "avg", _) | ("min" | "max", Item::Untyped | Item::Parameter | Item::Nothing) => {
                self.numbers(values)?
            }
            _ => values,
        };
        let optional = |term: &Term| term.ty.item.times(Count::Optional);
        let (fold, values) = match name {
            "distinct-values" => {
                let ty = Type { count: Count::Many, ordered: false, ..values.ty };
                return Ok(values.fold("Distinct", ty));
            }
            "avg" if values.ty.item == Item::Integer => ("Average", self.convert(values, self.fraction())?),
            "avg" => ("Average", values),
            "min" => ("Min", values),
            "max" => ("Max", values),
            _ => ("Sum", values),
        };
        let ty = optional(&values);
        let result = values.fold(fold, ty);
        if name != "sum" {
            return Ok(result);
        }
        let zero = zero.map_or(Ok(Term::integer(0, span)), |zero| self.value(zero))?;
        let item = match zero.ty.item {
            Item::Nothing => return Ok(result),
            Item::Untyped | Item::String | Item::Boolean | Item::Date | Item::DateTime => {
                return Err(super::convert::mixed(span.to(zero.span), "a number", noun(zero.ty.item)));
            }
            item => wider(item, ty.item),
        };
        let (result, zero) = (self.convert(result, item)?, self.convert(zero, item)?);
        let both = |parts| Term::new(Form::Sequence(parts), item.times(Count::Many), span);
        Ok(if zero.ty.count == Count::One { result.or(zero) } else { both(vec![result, zero]).nth(0) })
    }
}

fn check_call(name: &str, span: Span, count: usize) -> Typed<()> {
    let casts = TYPES.map(|(name, _)| (name, 1, 1, "a"));
    let known: Vec<_> = FUNCTIONS.into_iter().chain(casts).collect();
    let Some(&(_, least, most, example)) = known.iter().find(|known| known.0 == name) else {
        return if name == "||" {
            Ok(())
        } else {
            Err(unknown_function(name, span, known.iter().map(|known| known.0)))
        };
    };
    let word = |count: usize| ["no", "one", "two", "three", "four"][count];
    let wanted = match most {
        _ if (least..=most).contains(&count) => return Ok(()),
        usize::MAX => format!("at least {} arguments", word(least)),
        1 => "one argument".to_owned(),
        _ if least == most => format!("{} arguments", word(most)),
        _ => format!("{} to {} arguments", word(least), word(most)),
    };
    Err(Error::new(span, format!("`{name}()` takes {wanted}, not {count}"))
        .help(format!("write it as in `{name}({example})`")))
}

fn unknown_function(name: &str, span: Span, known: impl Iterator<Item = &'static str>) -> Error {
    let way_round = match name {
        "node-name" => "use `name()`, or `local-name()` and `namespace-uri()`",
        "doc" | "document" | "collection" => "start the path with `/`, and run the query on the document",
        "id" => "write `//*[@id = $id]`",
        "head" | "tail" => "use a position, as in `(a)[1]`",
        "current" => "bind the node with `for`, and name its variable",
        "current-date" | "current-dateTime" => "pass it as a parameter, as in `xs:date($today)`",
        "sort" => "use `order by`",
        "compare" | "index-of" | "deep-equal" | "format-number" => "return the values and do this in Rust",
        "xs:int"
        | "xs:long"
        | "xs:float"
        | "xs:time"
        | "xs:duration"
        | "xs:dayTimeDuration"
        | "xs:yearMonthDuration" => {
            "the types are `xs:string`, `xs:boolean`, `xs:integer`, `xs:decimal`, `xs:double`, `xs:date` and `xs:dateTime`"
        }
        _ => {
            let help = match nearest(name, known.chain(["text", "node", "comment"])) {
                Some(known) => format!("did you mean `{known}()`?"),
                None => "docs/language.md lists the functions".to_owned(),
            };
            return Error::new(span, format!("unknown function `{name}()`")).help(help);
        }
    };
    Error::new(span, format!("the function `{name}()` is not supported")).help(way_round)
}
