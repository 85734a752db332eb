//! Syntax tree to typed terms: variables, clauses and rows.

mod convert;
mod functions;
mod operators;
mod path;
mod rows;

use crate::lower::{MAX_NODES, MAX_TERMS, Size, lower};
use crate::names::Prefixes;
use crate::syntax::{self, Binding, Expr, ExprKind, Ordering, Query};
use crate::term::{Clause, Count, Form, Item, Literal, Program, START, Term, Type, Var};
use crate::tpq::{Origin, Parameter, Tpq};
use crate::{Error, Span, nearest};

type Typed<T = Term> = Result<T, Error>;

/// A variable that the query names.
#[derive(Clone)]
struct Named {
    name: String,
    var: Var,
    ty: Type,
    /// The value of a `let`, and its text.
    value: Option<(Term, Span)>,
}

/// `.`, `position()` and `last()`.
#[derive(Clone, Copy)]
struct Focus {
    var: Var,
    item: Item,
    position: Var,
    last: Var,
}

struct Typer<'a> {
    text: &'a str,
    prefixes: &'a Prefixes,
    /// Later entries hide earlier ones.
    scope: Vec<Named>,
    names: Vec<(Var, String)>,
    focus: Focus,
    variables: usize,
    parameters: Vec<Parameter>,
    /// Whether the query casts to an exact type, which makes its fractions decimals.
    exact: bool,
    can_fail: bool,
    size: Size,
    warnings: Vec<Error>,
}

/// The program, and what may be a slip in it.
pub(crate) fn program(
    text: &str,
    query: &mut Query,
    prefixes: &Prefixes,
    as_text: bool,
) -> Typed<(Program, Vec<Error>)> {
    let mut typer = Typer {
        text,
        prefixes,
        scope: Vec::new(),
        names: Vec::new(),
        focus: Focus { var: START, item: Item::Node, position: START, last: START },
        variables: START + 1,
        parameters: Vec::new(),
        exact: false,
        can_fail: false,
        size: Size::default(),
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
    let (rows, columns, is_sequence) = typer.rows(query, as_text)?;
    let Typer { parameters, names, variables, can_fail, mut warnings, .. } = typer;
    // One is enough to make the point.
    warnings.truncate(1);
    Ok((Program { rows, columns, is_sequence, parameters, names, variables, can_fail }, warnings))
}

impl Typer<'_> {
    fn fresh(&mut self) -> Var {
        self.variables += 1;
        self.variables - 1
    }

    fn grow(&mut self, nodes: usize, terms: usize, span: Span) -> Typed<()> {
        self.size = Size { nodes: self.size.nodes + nodes, terms: self.size.terms + terms };
        let excess = if self.size.nodes > MAX_NODES {
            format!("{MAX_NODES} steps")
        } else if self.size.terms > MAX_TERMS {
            format!("{MAX_TERMS} terms")
        } else {
            return Ok(());
        };
        Err(Error::new(span, format!("the query has more than {excess}"))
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
        self.grow(0, 1, span)?;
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
                if *negative { self.apply(number, "negate", None) } else { number }
            }
            ExprKind::Union(parts) => {
                union(parts.iter().map(|part| self.nodes(part, "`|`")).collect::<Typed<_>>()?, span)
            }
            ExprKind::Intersect(keep, left, right) => {
                let user = if *keep { "`intersect`" } else { "`except`" };
                let (left, right) = (self.nodes(left, user)?.in_order(), self.nodes(right, user)?.in_order());
                many(left).call("sift", [many(right), Term::boolean(*keep, span)], Type::NODES)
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
                let (clauses, result) = (self.clauses(clauses, false)?, self.any(result, values)?);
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
            ExprKind::Path(steps) => self.path(steps, span, false)?,
        };
        Ok(Term { span, ..term })
    }

    fn number(&self, digits: &str, span: Span) -> Term {
        let double = Term::literal(Literal::Double(digits.parse().unwrap_or(f64::NAN)), span);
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
        let index = Parameter::number(&mut self.parameters, name, span);
        let whole = Term::new(Form::Parameter(index), Item::Parameter.one(), span);
        whole.call("items_of_parameter", [], Item::Parameter.times(Count::Many))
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
        self.scope.push(Named { name: name.to_owned(), var, ty, value });
        self.names.push((var, name.to_owned()));
        var
    }

    /// Leaves their variables in scope. If they are `outermost`, the first `for` is read lazily.
    fn clauses(&mut self, clauses: &[syntax::Clause], mut outermost: bool) -> Typed<Vec<Clause>> {
        let (mut typed, mut taken) = (Vec::new(), 0);
        for (at, clause) in clauses.iter().enumerate() {
            match clause {
                syntax::Clause::For(binding) => {
                    let twig = self.tested_twig(binding, clauses.get(at + 1));
                    let mut clause = self.for_clause(binding, std::mem::take(&mut outermost))?;
                    if let (Some((twig, tests)), Clause::For(_, _, items)) = (twig, &mut clause) {
                        (*items, taken) = (twig, tests);
                    }
                    typed.push(clause);
                }
                syntax::Clause::Let(Binding { name, value, .. }) => {
                    let term = self.any(value, false)?;
                    typed.push(Clause::Let(self.bind(name, term.ty, Some((term.clone(), value.span))), term));
                }
                syntax::Clause::Where(test) => {
                    let tests =
                        conjuncts(test).iter().map(|test| self.test(test)).collect::<Typed<Vec<_>>>()?;
                    typed.extend(tests.into_iter().skip(std::mem::take(&mut taken)).map(Clause::Where));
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

    /// A `for` and the first tests of the `where` after it as one twig, and how many tests that takes.
    fn tested_twig(&mut self, binding: &Binding, next: Option<&syntax::Clause>) -> Option<(Term, usize)> {
        let Some(syntax::Clause::Where(test)) = next else { return None };
        let result = Expr { kind: ExprKind::Variable(binding.name.clone()), span: binding.span };
        let (tpq, taken) = (1..=conjuncts(test).len())
            .map_while(|taken| {
                let tests = conjuncts(test)[..taken].iter().cloned().map(syntax::Clause::Where);
                let clauses: Vec<_> =
                    [syntax::Clause::For(binding.clone())].into_iter().chain(tests).collect();
                Some((self.lower(&clauses, &result)?, taken))
            })
            .last()?;
        (self.focus.var == START || tpq.outputs[0].path.origin == Origin::Document).then_some(())?;
        Some((self.twig(tpq, binding.value.span), taken))
    }

    fn lower(&self, clauses: &[syntax::Clause], result: &Expr) -> Option<Tpq> {
        let outer: Vec<_> = self.scope.iter().map(|named| named.name.as_str()).collect();
        lower(clauses, result, self.prefixes, &outer, self.parameters.clone())
    }

    fn twig(&mut self, tpq: Tpq, span: Span) -> Term {
        self.parameters.clone_from(&tpq.parameters);
        Term::new(Form::Twig(tpq.into()), Type::NODES, span)
    }

    fn for_clause(
        &mut self,
        Binding { name, position, value, .. }: &Binding,
        is_lazy: bool,
    ) -> Typed<Clause> {
        let items = self.source(value, is_lazy)?;
        let var = self.bind(name, items.ty.each(), None);
        Ok(Clause::For(var, position.as_ref().map(|name| self.bind(name, Item::Integer.one(), None)), items))
    }

    /// What a `for` reads. If it `is_lazy`, even a plain path is a twig, whose plan holds no nodes back.
    fn source(&mut self, expr: &Expr, is_lazy: bool) -> Typed {
        match &expr.bare().kind {
            ExprKind::Path(steps) if is_lazy => self.path(steps, expr.span, true),
            _ => self.term(expr),
        }
    }

    fn quantified(&mut self, every: bool, bindings: &[Binding], test: &Expr, span: Span) -> Typed {
        let outer = self.scope.len();
        let mut clauses =
            bindings.iter().map(|binding| self.for_clause(binding, false)).collect::<Typed<Vec<_>>>()?;
        let test = self.test(test)?;
        self.scope.truncate(outer);
        clauses.push(Clause::Where(if every { test.negated() } else { test }));
        let some = Term::flwor(clauses, Term::boolean(true, span), span).exists();
        Ok(if every { some.negated() } else { some })
    }
}

/// The same items, as an argument that takes any number.
fn many(term: Term) -> Term {
    let (ty, span) = (Type { count: Count::Many, ..term.ty }, term.span);
    if term.ty == ty { term } else { Term::new(Form::Sequence(vec![term]), ty, span) }
}

fn union(parts: Vec<Term>, span: Span) -> Term {
    Term::new(Form::Sequence(parts), Item::Node.times(Count::Many), span).in_order()
}

fn conjuncts(test: &Expr) -> &[Expr] {
    if let ExprKind::And(parts) = &test.bare().kind { parts } else { std::slice::from_ref(test) }
}
