//! Syntax tree to twig pattern, for a query or a path that is one twig: the clauses and variables.
//!
//! The query has passed the type check, so all that can stop this is a construct that no twig has.

mod formula;
mod path;

use crate::Span;
use crate::names::Prefixes;
use crate::syntax::{Binding, Clause, Expr, ExprKind};
use crate::tpq::{Origin, Output, Parameter, Path, Predicate, QueryNode, Returned, Role, Tpq, Value};

/// The most steps that a query can have. In a twig, each use of a `let` variable counts its steps again.
pub const MAX_NODES: usize = 128;
/// The most operators, calls and values, counted likewise. The literals of a list are free.
pub(crate) const MAX_TERMS: usize = 1000;

/// Where an expression stands.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// In a clause, or the whole of a path query.
    Clause,
    /// In parentheses after a slash.
    Step,
    /// In a predicate.
    Predicate,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Size {
    pub nodes: usize,
    pub terms: usize,
}

struct Variable {
    name: String,
    span: Span,
    /// What each use stands for.
    value: Value,
    size: Size,
    /// A `let` variable gets an output only once it is returned.
    output: Option<usize>,
}

struct Lowering<'a> {
    prefixes: &'a Prefixes,
    /// The variables around a path, which a twig cannot see.
    outer: &'a [&'a str],
    /// Later entries hide earlier ones.
    variables: Vec<Variable>,
    size: Size,
    tpq: Tpq,
}

/// `parameters` are those that the query has used before.
pub(crate) fn lower(
    clauses: &[Clause],
    result: &Expr,
    prefixes: &Prefixes,
    outer: &[&str],
    parameters: Vec<Parameter>,
) -> Option<Tpq> {
    let tpq = Tpq { outputs: Vec::new(), returns: Vec::new(), parameters };
    let mut lowering = Lowering { prefixes, outer, variables: Vec::new(), size: Size::default(), tpq };
    if clauses.is_empty() {
        let (path, span) = (lowering.nodes(result, Place::Clause)?, result.span);
        let output = lowering.output(None, Role::For, path, span)?;
        lowering.tpq.returns.push(Returned { output, span });
    } else {
        clauses.iter().try_for_each(|clause| lowering.clause(clause))?;
        lowering.returns(result)?;
    }
    Some(lowering.tpq)
}

impl Lowering<'_> {
    fn clause(&mut self, clause: &Clause) -> Option<()> {
        match clause {
            Clause::For(Binding { name, span, position: None, value }) => {
                let path = self.nodes(value, Place::Clause)?;
                let output = self.output(Some(name), Role::For, path, *span)?;
                let value = Value::Nodes(Path { origin: Origin::Output(output), nodes: Vec::new() });
                let size = Size::default();
                self.variables.push(Variable {
                    name: name.clone(),
                    span: *span,
                    value,
                    size,
                    output: Some(output),
                });
            }
            Clause::Let(Binding { name, span, value, .. }) => {
                let before = self.size;
                let value = self.value(value, Place::Clause)?;
                let size =
                    Size { nodes: self.size.nodes - before.nodes, terms: self.size.terms - before.terms };
                self.size = before;
                self.variables.push(Variable { name: name.clone(), span: *span, value, size, output: None });
            }
            Clause::Where(condition) => self.condition(condition)?,
            Clause::For(_) | Clause::OrderBy(_) => return None,
        }
        Some(())
    }

    /// Each conjunct of `where` must test one variable alone, whose predicate it becomes.
    fn condition(&mut self, condition: &Expr) -> Option<()> {
        let Expr { kind, span } = condition.bare();
        if let ExprKind::And(parts) = kind {
            return parts.iter().try_for_each(|part| self.condition(part));
        }
        let mut origins = Vec::new();
        let formula = self.formula(condition, Place::Clause)?.map(&mut |path, _| {
            origins.push(path.origin);
            Path { origin: Origin::Context, ..path.clone() }
        });
        origins.dedup();
        let [Origin::Output(output)] = origins[..] else { return None };
        self.tpq.outputs[output].path.nodes.last_mut()?.predicates.push(Predicate { formula, span: *span });
        Some(())
    }

    fn returns(&mut self, result: &Expr) -> Option<()> {
        let span = result.span;
        let output = match &result.kind {
            ExprKind::Sequence(items) => return items.iter().try_for_each(|item| self.returns(item)),
            ExprKind::Variable(name) => self.returned_variable(name, result)?,
            _ => {
                let path = self.nodes(result, Place::Clause)?;
                self.output(None, Role::Aggregation, path, span)?
            }
        };
        self.tpq.returns.push(Returned { output, span });
        Some(())
    }

    fn returned_variable(&mut self, name: &str, usage: &Expr) -> Option<usize> {
        let at = self.variables.iter().rposition(|known| known.name == name)?;
        if self.variables[at].output.is_none() {
            let path = self.nodes(usage, Place::Clause)?;
            self.variables[at].output =
                self.output(Some(name), Role::Aggregation, path, self.variables[at].span);
        }
        self.variables[at].output
    }

    /// A twig has one root, and its rows come in the pre-order of its `for` nodes (Appendix A).
    fn output(&mut self, name: Option<&str>, role: Role, mut path: Path, span: Span) -> Option<usize> {
        let outputs = &mut self.tpq.outputs;
        let above = |output: &usize| {
            if let Origin::Output(above) = outputs[*output].path.origin { Some(above) } else { None }
        };
        let mut open =
            std::iter::successors(outputs.iter().rposition(|output| output.role == Role::For), above);
        let fits = match (path.origin, role) {
            (Origin::Output(parent), Role::For) => open.any(|output| output == parent),
            (Origin::Output(_), Role::Aggregation) => true,
            _ => role == Role::For && outputs.is_empty(),
        };
        if path.nodes.is_empty() {
            path.nodes.push(QueryNode::dot(span));
        }
        outputs.push(Output { name: name.map(str::to_owned), role, path, span });
        fits.then_some(outputs.len() - 1)
    }

    /// What `$name` stands for: a clause's value, or else a parameter.
    fn lookup(&mut self, name: &str, span: Span, place: Place) -> Option<Value> {
        let Some(variable) = self.variables.iter().rev().find(|known| known.name == name) else {
            let is_parameter = !self.outer.contains(&name);
            return is_parameter
                .then(|| Value::Parameter(Parameter::number(&mut self.tpq.parameters, name, span)));
        };
        let (value, size) = (variable.value.clone(), variable.size);
        self.grow(size)?;
        (place == Place::Clause || !value.has_path()).then_some(value)
    }

    fn grow(&mut self, by: Size) -> Option<()> {
        self.size = Size { nodes: self.size.nodes + by.nodes, terms: self.size.terms + by.terms };
        (self.size.nodes <= MAX_NODES && self.size.terms <= MAX_TERMS).then_some(())
    }
}
