//! The functions.

use super::convert::{TYPES, noun, wider};
use super::{Typed, Typer};
use crate::syntax::{Axis, Expr, ExprKind, PathStep, Qualifier, Slash, StepKind, Target};
use crate::term::{Count, Fold, Form, Function, Item, Literal, START, Term};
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

/// Those that are one call of the runtime, with arguments that are all strings or one number.
const DIRECT: [(&str, Function); 14] = [
    ("contains", Function::Contains),
    ("starts-with", Function::StartsWith),
    ("ends-with", Function::EndsWith),
    ("string-length", Function::StringLength),
    ("normalize-space", Function::NormalizeSpace),
    ("upper-case", Function::UpperCase),
    ("lower-case", Function::LowerCase),
    ("substring-before", Function::SubstringBefore),
    ("substring-after", Function::SubstringAfter),
    ("translate", Function::Translate),
    ("string-to-codepoints", Function::StringToCodepoints),
    ("abs", Function::Abs),
    ("floor", Function::Floor),
    ("ceiling", Function::Ceiling),
];

/// The functions and the casts that a query can call.
pub fn function_names() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.iter().map(|known| known.0).chain(TYPES.map(|known| known.0))
}

impl Typer<'_> {
    pub(super) fn call(&mut self, name: &str, name_span: Span, arguments: &[Expr], span: Span) -> Typed {
        check_call(name, name_span, arguments.len())?;
        let dot = PathStep { slash: Slash::None, kind: StepKind::Dot, predicates: Vec::new(), span };
        let dot = [Expr { kind: ExprKind::Path(vec![dot]), span }];
        let (first, second) = (arguments.first().unwrap_or(&dot[0]), arguments.get(1));
        if let Some(&(_, function)) = DIRECT.iter().find(|(known, _)| *known == name) {
            if function.signature().result.item.is_none() {
                let number = self.operand(first)?;
                return Ok(self.apply(number, function));
            }
            let strings =
                if arguments.is_empty() { &dot } else { arguments }.iter().map(|one| self.string(one));
            return Ok(Term::function(function, strings.collect::<Typed<_>>()?, span));
        }
        Ok(match name {
            "true" | "false" => Term::boolean(name == "true", span),
            "position" | "last" if self.focus.0.var == START => {
                let error = Error::new(
                    name_span,
                    format!("`{name}()` is not supported outside a predicate or a step"),
                );
                return Err(
                    error.help("put it on a step, as in `a[last()]`, or write `for $a at $position in ...`")
                );
            }
            "position" => Term::variable(self.focus.0.position, Item::Integer.one(), span),
            "last" => Term::variable(self.focus.0.last, Item::Integer.one(), span),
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
                Term::sequence(parts, Item::String, span).call(Function::StringJoin, [Term::text("", span)])
            }
            "string-join" => {
                let parts = self.strings(first)?;
                let separator =
                    second.map_or(Ok(Term::text("", span)), |separator| self.string(separator))?;
                parts.call(Function::StringJoin, [separator])
            }
            "substring" => self.string(first)?.call(Function::Substring, self.window(&arguments[1..])?),
            "tokenize" if second.is_none() => self.string(first)?.call(Function::Words, []),
            "matches" | "replace" | "tokenize" => self.on_pattern(name, arguments)?,
            "round" => self.round(first, second)?,
            "sum" | "avg" | "min" | "max" | "distinct-values" => self.aggregate(name, first, second)?,
            "reverse" => self.term(first)?.reverse(),
            "subsequence" => {
                self.term(first)?.many().call(Function::Subsequence, self.window(&arguments[1..])?)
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
        let node = self.nodes(argument, &format!("`{name}()`"))?;
        let node = self.first(node);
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
                let own =
                    Term::variable(var, Item::Node.one(), span).step(Axis::Attribute, test.clone(), span);
                let around = node.step(Axis::AncestorOrSelf, NameTest::of(Kind::Element), span);
                let nearest = around.filter(var, own.exists()).reverse().nth(0);
                let value = self.atomize(nearest.step(Axis::Attribute, test, span));
                let found = self.map(value, |_, value| Ok(value.call(Function::IsLanguage, [wanted])))?;
                return self.truth(found);
            }
            "name" => Function::Name,
            "local-name" => Function::LocalName,
            _ => Function::NamespaceUri,
        };
        Ok(self.apply(node, function).or(Term::text("", span)))
    }

    fn on_pattern(&mut self, name: &str, arguments: &[Expr]) -> Typed {
        let (text, span) = (self.string(&arguments[0])?, arguments[1].span);
        let mut others = arguments[1..].iter().map(|one| self.string(one)).collect::<Typed<Vec<_>>>()?;
        let by = (name == "replace").then(|| others.remove(1));
        let required = |term: &Term| {
            let error =
                Error::new(term.span, "a pattern and its flags must be known when the program is built");
            self.constant(term)
                .ok_or_else(|| error.help("write string literals, a `let` of one, or `concat()` of those"))
        };
        let flags = others.get(1).map(required).transpose()?.unwrap_or_default();
        let is_plain = Term::boolean(flags.contains('q'), span);
        let replacement = by.as_ref().and_then(|by| Some((self.constant(by)?, by.span)));
        let pattern = Literal::Pattern {
            pattern: required(&others[0])?,
            flags,
            function: name.to_owned(),
            replacement,
        };
        let pattern = Term::literal(pattern, span);
        Ok(match by {
            Some(by) => text.call(Function::Replace, [pattern, by, is_plain]),
            None if name == "matches" => text.call(Function::Matches, [pattern]),
            None => text.call(Function::Tokenize, [pattern]),
        })
    }

    /// The value of a string that is made of literals alone.
    pub(super) fn constant(&self, term: &Term) -> Option<String> {
        // `let` clauses can double a text again and again.
        const LONGEST: usize = 1 << 20;
        match &term.form {
            Form::Literal(Literal::Text(text)) => Some(text.clone()),
            Form::Literal(Literal::Integer(integer)) => Some(integer.to_string()),
            Form::Variable(var) => self.scope.iter().find(|named| named.var == *var)?.constant.clone(),
            Form::Call(Function::Shown, only) => self.constant(&only[0]),
            Form::Call(Function::StringJoin, parts) => {
                let Form::Sequence(texts) = &parts[0].form else { return None };
                let texts: Option<Vec<_>> = texts.iter().map(|text| self.constant(text.alone())).collect();
                Some(texts?.join(&self.constant(&parts[1])?)).filter(|text| text.len() <= LONGEST)
            }
            _ => None,
        }
    }

    fn round(&mut self, number: &Expr, places: Option<&Expr>) -> Typed {
        let (span, number) = (number.span, self.operand(number)?);
        let places = match places.map(|places| self.operand(places)).transpose()? {
            None => Term::integer(0, span),
            Some(places) if places.ty.item == Item::Integer => places,
            Some(other) => {
                let double = self.convert(other, Item::Double)?;
                self.map(double, |_, double| Ok(double.call(Function::IntegerOfDouble, [])))?
            }
        };
        self.map(number, |_, number| Ok(number.call(Function::Round, [places.or(Term::integer(0, span))])))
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
        let result = match name {
            "distinct-values" => values.fold(Fold::Distinct),
            "avg" if values.ty.item == Item::Integer => {
                self.convert(values, self.fraction())?.fold(Fold::Average)
            }
            "avg" => values.fold(Fold::Average),
            "min" => values.fold(Fold::Min),
            "max" => values.fold(Fold::Max),
            _ => values.fold(Fold::Sum),
        };
        if name != "sum" {
            return Ok(result);
        }
        let zero = zero.map_or(Ok(Term::integer(0, span)), |zero| self.value(zero))?;
        let item = match zero.ty.item {
            Item::Nothing => return Ok(result),
            Item::Untyped | Item::String | Item::Boolean | Item::Date | Item::DateTime => {
                return Err(super::convert::mixed(span.to(zero.span), "a number", noun(zero.ty.item)));
            }
            item => wider(item, result.ty.item),
        };
        let (result, zero) = (self.convert(result, item)?, self.convert(zero, item)?);
        Ok(if zero.ty.count == Count::One {
            result.or(zero)
        } else {
            Term::sequence(vec![result, zero], item, span).nth(0)
        })
    }
}

fn check_call(name: &str, span: Span, count: usize) -> Typed<()> {
    let casts = TYPES.map(|(name, _)| (name, 1, 1, "a"));
    let known: Vec<_> = FUNCTIONS.into_iter().chain(casts).collect();
    let Some(&(_, least, most, example)) = known.iter().find(|known| known.0 == name) else {
        return if name == "||" { Ok(()) } else { Err(unknown_function(name, span)) };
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

fn unknown_function(name: &str, span: Span) -> Error {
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
            let help = match nearest(name, function_names().chain(["text", "node", "comment"])) {
                Some(known) => format!("did you mean `{known}()`?"),
                None => "docs/language.md lists the functions".to_owned(),
            };
            return Error::new(span, format!("unknown function `{name}()`")).help(help);
        }
    };
    Error::new(span, format!("the function `{name}()` is not supported")).help(way_round)
}
