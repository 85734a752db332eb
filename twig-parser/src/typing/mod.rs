//! Syntax tree to typed terms: variables, clauses and rows.

mod convert;
mod functions;
mod operators;
mod path;
mod rows;

use crate::names::Prefixes;
use crate::syntax::{self, Binding, Expr, ExprKind, Ordering, Query};
use crate::term::{
    Clause, Count, FIRST_FREE, Focus, Form, Function, Item, Literal, Parameter, Program, START, Term, Type,
    Var,
};
use crate::{Error, Options, Span, nearest};
pub use functions::function_names;

/// The most steps and predicates of a path, with those of the paths around it. They nest as terms.
pub const MAX_STEPS: usize = 300;
/// The most operators, calls, values and steps. The literals of a list are free.
const MAX_TERMS: usize = 10_000;

type Typed<T = Term> = Result<T, Error>;

/// What a number with a point, or a quotient of integers, is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fractions {
    /// A decimal in an expression that casts to `xs:integer` or `xs:decimal`, and else a double.
    #[default]
    ExactBesideCasts,
    /// A decimal, as in XPath 2.0.
    Exact,
}

/// What becomes of XPath 2.0's dynamic errors: several items for one, text that is no number, a divisor of zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Errors {
    /// Only casts, and `exactly-one()` and its like, fail. Elsewhere XPath 1.0's answer holds.
    #[default]
    Forgiving,
    /// All are raised.
    Strict,
}

/// A variable that the query names.
#[derive(Clone)]
struct Named {
    name: String,
    var: Var,
    ty: Type,
    /// The value of a `let`, and its text.
    value: Option<(Term, Span)>,
    /// That value as a string, if it is known now.
    constant: Option<String>,
}

struct Typer<'a> {
    text: &'a str,
    prefixes: &'a Prefixes,
    /// Later entries hide earlier ones.
    scope: Vec<Named>,
    names: Vec<(Var, String)>,
    /// With the type of `.`.
    focus: (Focus, Item),
    variables: usize,
    parameters: Vec<Parameter>,
    /// Whether its fractions are decimals.
    exact: bool,
    strict: bool,
    can_fail: bool,
    terms: usize,
    /// The steps and predicates of the paths around the term in hand.
    steps: usize,
    warnings: Vec<Error>,
}

/// The program, and what may be a slip in it.
pub(crate) fn program(
    text: &str,
    query: &mut Query,
    prefixes: &Prefixes,
    options: Options<'_>,
) -> Typed<(Program, Vec<Error>)> {
    let mut typer = Typer {
        text,
        prefixes,
        scope: Vec::new(),
        names: Vec::new(),
        focus: (Focus::on(START), Item::Node),
        variables: FIRST_FREE,
        parameters: Vec::new(),
        exact: options.fractions == Fractions::Exact,
        strict: options.errors == Errors::Strict,
        // Decimals have no answer for a divisor of zero.
        can_fail: options.errors == Errors::Strict || options.fractions == Fractions::Exact,
        terms: 0,
        steps: 0,
        warnings: Vec::new(),
    };
    let mut todo: Vec<_> = query.clauses.iter_mut().flat_map(syntax::Clause::operands_mut).collect();
    todo.push(&mut query.result);
    while let Some(expr) = todo.pop() {
        if let ExprKind::Call(name, ..) | ExprKind::Cast(_, syntax::Target { name, .. }) = &expr.kind {
            typer.exact |= matches!(&name[..], "xs:integer" | "xs:decimal");
            typer.can_fail |=
                name.starts_with("xs:") || matches!(&name[..], "exactly-one" | "zero-or-one" | "one-or-more");
        }
        todo.extend(expr.operands_mut());
    }
    let (rows, columns, is_sequence) = typer.rows(query, options.as_text)?;
    let Typer { parameters, names, can_fail, mut warnings, .. } = typer;
    // One is enough to make the point.
    warnings.truncate(1);
    Ok((Program { rows, columns, is_sequence, parameters, names, can_fail }, warnings))
}

impl Typer<'_> {
    fn fresh(&mut self) -> Var {
        self.variables += 1;
        self.variables - 1
    }

    fn grow(&mut self, span: Span) -> Typed<()> {
        self.terms += 1;
        if self.terms <= MAX_TERMS {
            return Ok(());
        }
        Err(Error::new(span, format!("the query has more than {MAX_TERMS} terms"))
            .help("split it in two, or compare with a list, as in `@a = ('x', 'y')`"))
    }

    /// Anything but a list that mixes strings and numbers.
    fn term(&mut self, expr: &Expr) -> Typed {
        let term = self.any(expr, false)?;
        if term.ty.item == Item::Mixed {
            Err(convert::mixed(expr.span, "strings", "numbers"))
        } else {
            Ok(term)
        }
    }

    /// Where only the `values` matter, nodes and strings can stand side by side.
    fn any(&mut self, expr: &Expr, values: bool) -> Typed {
        let span = expr.span;
        self.grow(span)?;
        let boolean = |form| Term::new(form, Item::Boolean.one(), span);
        let term = match &expr.kind {
            ExprKind::Or(parts) => {
                boolean(Form::Or(parts.iter().map(|part| self.test(part)).collect::<Typed<_>>()?))
            }
            ExprKind::And(parts) => {
                boolean(Form::And(parts.iter().map(|part| self.test(part)).collect::<Typed<_>>()?))
            }
            ExprKind::Compare(comparison, left, right) => self.compare(*comparison, left, right)?,
            ExprKind::CompareValues(comparison, left, right) => {
                self.compare_values(*comparison, left, right)?
            }
            ExprKind::CompareNodes(comparison, left, right) => {
                self.compare_nodes(*comparison, left, right)?
            }
            ExprKind::Arithmetic(operator, left, right) => self.arithmetic(*operator, left, right)?,
            ExprKind::Sign(negative, operand) => {
                let number = self.operand(operand)?;
                if *negative { self.apply(number, Function::Negate) } else { number }
            }
            ExprKind::Union(parts) => {
                Term::union(parts.iter().map(|part| self.nodes(part, "`|`")).collect::<Typed<_>>()?, span)
            }
            ExprKind::Intersect(keep, left, right) => {
                let user = if *keep { "`intersect`" } else { "`except`" };
                let (left, right) = (self.nodes(left, user)?.in_order(), self.nodes(right, user)?.in_order());
                left.many().call(Function::Sift, [right.many(), Term::boolean(*keep, span)])
            }
            ExprKind::Cast(value, target) => self.cast(value, target)?,
            ExprKind::Castable(value, target) => self.castable(value, target)?,
            ExprKind::If(parts) => {
                let test = self.test(&parts[0])?;
                let (ty, outcomes) = self.alike(&parts[1..], values, span)?;
                let [yes, no] = outcomes.try_into().map_err(|_| Error::new(span, "`if` has two outcomes"))?;
                Term::new(Form::If([test, yes, no].into()), ty, span)
            }
            ExprKind::Quantified(every, bindings, test) => self.quantified(*every, bindings, test, span)?,
            ExprKind::Flwor(clauses, result) => {
                let outer = self.scope.len();
                let (clauses, result) = (self.clauses(clauses)?, self.any(result, values)?);
                self.scope.truncate(outer);
                Term::flwor(clauses, result, span)
            }
            ExprKind::Sequence(only) if only.len() == 1 => self.any(&only[0], values)?,
            ExprKind::Sequence(items) => {
                let (ty, items) = self.alike(items, values, span)?;
                let count = if items.is_empty() { Count::Optional } else { Count::Many };
                Term::new(Form::Sequence(items), ty.item.times(count), span)
            }
            ExprKind::Text(text) => Term::text(text, span),
            ExprKind::Number(digits) => self.number(digits, span),
            ExprKind::Variable(name) => self.variable(name, span),
            ExprKind::Call(name, name_span, arguments) => self.call(name, *name_span, arguments, span)?,
            ExprKind::Path(steps) => self.path(steps, span)?,
        };
        Ok(Term { span, ..term })
    }

    fn number(&self, digits: &str, span: Span) -> Term {
        let double = Term::double(digits.parse().unwrap_or(f64::NAN), span);
        match digits.parse() {
            Ok(integer) if integer != i128::MIN => Term::integer(integer, span),
            _ if digits.contains(['e', 'E']) => double,
            _ if self.exact => Term::literal(Literal::Decimal(digits.to_owned()), span),
            _ => double.typed(Item::Fraction),
        }
    }

    fn named(&self, name: &str) -> Option<&Named> {
        self.scope.iter().rev().find(|named| named.name == name)
    }

    fn variable(&mut self, name: &str, span: Span) -> Term {
        if let Some(named) = self.named(name) {
            return Term::variable(named.var, named.ty, span);
        }
        let index = self.parameters.iter().position(|known| known.name == name).unwrap_or_else(|| {
            self.parameters.push(Parameter { name: name.to_owned(), span, single: false });
            self.parameters.len() - 1
        });
        let whole = Term::new(Form::Parameter(index), Item::Parameter.one(), span);
        Term { ty: Item::Parameter.times(Count::Many), ..whole.call(Function::ItemsOfParameter, []) }
    }

    fn unknown_variable(&self, name: &str, span: Span) -> Error {
        let help = match nearest(name, self.scope.iter().map(|named| named.name.as_str())) {
            Some(known) => format!("did you mean `${known}`?"),
            None => "bind it first with `for` or `let`; a parameter holds values, not nodes".to_owned(),
        };
        Error::new(span, format!("unknown variable `${name}`")).help(help)
    }

    /// An operand that must be nodes, because `user` needs them.
    fn nodes(&mut self, expr: &Expr, user: &str) -> Typed {
        let term = self.term(expr)?;
        self.require_nodes(term, user)
    }

    fn require_nodes(&self, term: Term, user: &str) -> Typed {
        match (term.ty.item, convert::parameter(&term)) {
            (Item::Node | Item::Nothing, _) => Ok(term.typed(Item::Node)),
            (_, Some(index)) => Err(self.unknown_variable(&self.parameters[index].name, term.span)),
            (item, _) => {
                let error =
                    Error::new(term.span, format!("{user} needs nodes, but this is {}", convert::noun(item)));
                Err(match item {
                    Item::Boolean => error.help("put the test in a predicate, as in `a[b = 1]`"),
                    _ => error.help("take the value last, as in `a/b/string()`"),
                })
            }
        }
    }

    fn bind(&mut self, name: &str, ty: Type, value: Option<(Term, Span)>) -> Var {
        let var = self.fresh();
        let constant = value.as_ref().and_then(|(value, _)| self.constant(value));
        self.scope.push(Named { name: name.to_owned(), var, ty, value, constant });
        self.names.push((var, name.to_owned()));
        var
    }

    /// Leaves their variables in scope.
    fn clauses(&mut self, clauses: &[syntax::Clause]) -> Typed<Vec<Clause>> {
        let mut typed = Vec::new();
        for clause in clauses {
            match clause {
                syntax::Clause::For(binding) => typed.push(self.for_clause(binding)?),
                syntax::Clause::Let(Binding { name, value, .. }) => {
                    let term = self.any(value, false)?;
                    typed.push(Clause::Let(self.bind(name, term.ty, Some((term.clone(), value.span))), term));
                }
                syntax::Clause::Where(test) => {
                    for test in conjuncts(test) {
                        typed.push(Clause::Where(Term { span: test.bare().span, ..self.test(test)? }));
                    }
                }
                syntax::Clause::OrderBy(keys) => {
                    let key = |&Ordering { ref key, descending, empty_greatest }: &Ordering<Expr>| {
                        let key = self.value(key)?;
                        Ok(Ordering { key, descending, empty_greatest })
                    };
                    typed.push(Clause::OrderBy(keys.iter().map(key).collect::<Typed<_>>()?));
                }
            }
        }
        Ok(typed)
    }

    fn for_clause(&mut self, Binding { name, position, value, .. }: &Binding) -> Typed<Clause> {
        let items = self.term(value)?;
        let var = self.bind(name, items.ty.each(), None);
        Ok(Clause::For(var, position.as_ref().map(|name| self.bind(name, Item::Integer.one(), None)), items))
    }

    fn quantified(&mut self, every: bool, bindings: &[Binding], test: &Expr, span: Span) -> Typed {
        let outer = self.scope.len();
        let mut clauses =
            bindings.iter().map(|binding| self.for_clause(binding)).collect::<Typed<Vec<_>>>()?;
        let test = self.test(test)?;
        self.scope.truncate(outer);
        clauses.push(Clause::Where(if every { test.negated() } else { test }));
        let some = Term::flwor(clauses, Term::boolean(true, span), span).exists();
        Ok(if every { some.negated() } else { some })
    }
}

fn conjuncts(test: &Expr) -> Vec<&Expr> {
    if let ExprKind::And(parts) = &test.bare().kind {
        parts.iter().flat_map(conjuncts).collect()
    } else {
        vec![test]
    }
}
