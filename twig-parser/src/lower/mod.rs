//! Syntax tree to twig pattern: the clauses, variables and namespaces.

mod formula;
mod path;

use crate::syntax::{Binding, Clause, Declaration, Expr, ExprKind, Query};
use crate::tpq::{
    Formula, Origin, Output, Parameter, Path, Predicate, QueryNode, Returned, Role, Tpq, Uris, Value,
};
use crate::{Error, Span, nearest};

/// The most steps that a query can have. Each use of a `let` variable counts its steps again.
pub const MAX_NODES: usize = 128;
/// The most operators, calls and values, counted likewise. The items of a list are free.
const MAX_TERMS: usize = 1000;

const XML: &str = "http://www.w3.org/XML/1998/namespace";
const PREDECLARED: [(&str, &str); 3] = [
    ("xml", XML),
    ("xs", "http://www.w3.org/2001/XMLSchema"),
    ("xsi", "http://www.w3.org/2001/XMLSchema-instance"),
];

/// A prefix bound to a URI.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Namespace {
    /// `None` for the default element namespace.
    pub prefix: Option<String>,
    /// The namespace or its alternatives; `None` for any namespace or none.
    pub uris: Option<Uris>,
}

impl Namespace {
    /// A binding to one URI.
    pub fn new(prefix: Option<&str>, uri: &str) -> Self {
        Namespace { prefix: prefix.map(str::to_owned), uris: Some(Uris::new([uri])) }
    }
}

/// Where an expression stands.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// In a clause, or the whole of a path query.
    Clause,
    /// In parentheses after a slash.
    Step,
    /// In a predicate.
    Predicate,
    /// In a predicate on this output that names another variable, and so runs as a `where`.
    Join(usize),
}

#[derive(Clone, Copy, Default)]
struct Size {
    nodes: usize,
    terms: usize,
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

struct Lowering {
    /// Later entries hide earlier ones, here and in `variables`.
    namespaces: Vec<Namespace>,
    variables: Vec<Variable>,
    size: Size,
    tpq: Tpq,
}

pub(crate) fn lower(query: &Query, shared: &[Namespace]) -> Result<Tpq, Error> {
    let predeclared = PREDECLARED.map(|(prefix, uri)| Namespace::new(Some(prefix), uri));
    let mut lowering = Lowering {
        namespaces: [&predeclared, shared].concat(),
        variables: Vec::new(),
        size: Size::default(),
        tpq: Tpq { outputs: Vec::new(), conditions: Vec::new(), returns: Vec::new(), parameters: Vec::new() },
    };
    lowering.prolog(&query.prolog)?;
    if query.clauses.is_empty() {
        let (path, span) = (lowering.nodes(&query.result, Place::Clause, "a query")?, query.result.span);
        let output = lowering.output(None, Role::For, path, span);
        lowering.tpq.returns.push(Returned { output, span });
    } else {
        query.clauses.iter().try_for_each(|clause| lowering.clause(clause))?;
        lowering.returns(&query.result)?;
    }
    Ok(lowering.tpq)
}

impl Lowering {
    fn prolog(&mut self, prolog: &[Declaration]) -> Result<(), Error> {
        let mut declared = std::collections::HashSet::new();
        for Declaration { prefix, uri, span } in prolog {
            if matches!(prefix.as_deref(), Some("xml" | "xmlns")) {
                let error = Error::new(*span, "the prefixes `xml` and `xmlns` cannot be declared");
                return Err(error.help("remove the declaration: `xml:` is predeclared"));
            }
            if !declared.insert(prefix) {
                let what =
                    prefix.as_ref().map_or("the default namespace".into(), |p| format!("the prefix `{p}`"));
                return Err(
                    Error::new(*span, format!("{what} is declared twice")).help("remove one declaration")
                );
            }
            self.namespaces.push(Namespace::new(prefix.as_deref(), uri));
        }
        Ok(())
    }

    fn namespace(&self, prefix: Option<&str>) -> Option<Option<Uris>> {
        let found = self.namespaces.iter().rev().find(|known| known.prefix.as_deref() == prefix);
        found.map(|known| known.uris.clone()).filter(|uris| uris.as_ref().and_then(Uris::only) != Some(""))
    }

    fn unknown_prefix(&self, prefix: &str, span: Span) -> Error {
        let known = self.namespaces.iter().filter_map(|known| known.prefix.as_deref());
        let declare = format!("start the query with `declare namespace {prefix} = \"...\";`");
        let help = match nearest(prefix, known.filter(|known| *known != prefix && prefix.len() > 1)) {
            Some(known) => format!("did you mean `{known}`? If not, {declare}"),
            None => declare,
        };
        Error::new(span, format!("unknown prefix `{prefix}`")).help(help)
    }

    fn clause(&mut self, clause: &Clause) -> Result<(), Error> {
        match clause {
            Clause::For(binding) => self.for_clause(binding),
            Clause::Let(Binding { name, span, value }) => {
                let before = self.size;
                let value = self.value(value, Place::Clause)?;
                let size =
                    Size { nodes: self.size.nodes - before.nodes, terms: self.size.terms - before.terms };
                self.size = before;
                self.variables.push(Variable { name: name.clone(), span: *span, value, size, output: None });
                Ok(())
            }
            Clause::Where(condition) => self.where_clause(condition, Place::Clause),
        }
    }

    fn for_clause(&mut self, Binding { name, span, value }: &Binding) -> Result<(), Error> {
        let mut value = value.clone();
        let joins = self.take_joins(&mut value);
        let path = self.nodes(&value, Place::Clause, "`for`")?;
        let output = self.output(Some(name), Role::For, path, *span);
        joins.iter().try_for_each(|join| self.join(join, output))?;
        let value = Value::Nodes(Path { origin: Origin::Output(output), nodes: Vec::new() });
        let size = Size::default();
        self.variables.push(Variable { name: name.clone(), span: *span, value, size, output: Some(output) });
        Ok(())
    }

    /// Splits off the last step's predicates from the first that names a node variable.
    fn take_joins(&self, value: &mut Expr) -> Vec<Expr> {
        let ExprKind::Path(steps) = &mut value.kind else { return Vec::new() };
        let Some(last) = steps.last_mut() else { return Vec::new() };
        let first = last.predicates.iter().position(|predicate| self.names_nodes(predicate));
        first.map_or(Vec::new(), |first| last.predicates.split_off(first))
    }

    fn names_nodes(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Variable(name) => self.variable(name).is_some_and(|known| known.value.has_path()),
            _ => expr.operands().into_iter().any(|operand| self.names_nodes(operand)),
        }
    }

    fn where_clause(&mut self, condition: &Expr, place: Place) -> Result<(), Error> {
        match &condition.kind {
            ExprKind::And(parts) => parts.iter().try_for_each(|part| self.where_clause(part, place)),
            ExprKind::Sequence(only) if only.len() == 1 => self.where_clause(&only[0], place),
            _ => {
                let formula = self.formula(condition, place)?;
                self.condition(formula, condition.span)
            }
        }
    }

    /// A predicate that runs as a `where`. Only as a whole is a number in it a position.
    fn join(&mut self, predicate: &Expr, output: usize) -> Result<(), Error> {
        match &predicate.kind {
            ExprKind::And(_) => self.where_clause(predicate, Place::Join(output)),
            ExprKind::Sequence(only) if only.len() == 1 => self.join(&only[0], output),
            _ => {
                let Predicate { formula, span } = self.predicate(predicate, Place::Join(output))?;
                self.condition(formula, span)
            }
        }
    }

    fn condition(&mut self, formula: Formula, span: Span) -> Result<(), Error> {
        if formula.uses_position() {
            let error = Error::new(span, "a position after a test on another variable is not supported");
            return Err(error.help("put the position first, or count the rows in Rust"));
        }
        match sole_variable(&formula).and_then(|output| self.tpq.outputs[output].path.nodes.last_mut()) {
            Some(node) => {
                let formula = formula.map(&mut |path, _| Path { origin: Origin::Context, ..path.clone() });
                node.predicates.push(Predicate { formula, span });
            }
            None => self.tpq.conditions.push(Predicate { formula, span }),
        }
        Ok(())
    }

    fn returns(&mut self, result: &Expr) -> Result<(), Error> {
        let span = result.span;
        let output = match &result.kind {
            ExprKind::Sequence(items) if items.is_empty() => {
                return Err(Error::new(span, "the query returns nothing").help("return a variable"));
            }
            ExprKind::Sequence(items) => return items.iter().try_for_each(|item| self.returns(item)),
            ExprKind::Variable(name) if self.variable(name).is_none() => {
                return Err(self.unknown_variable(name, span));
            }
            ExprKind::Variable(name) => self.returned_variable(name, result)?,
            _ => {
                let path = self.nodes(result, Place::Clause, "`return`")?;
                self.output(None, Role::Aggregation, path, span)
            }
        };
        self.tpq.returns.push(Returned { output, span });
        Ok(())
    }

    fn returned_variable(&mut self, name: &str, usage: &Expr) -> Result<usize, Error> {
        let at = self.variables.iter().rposition(|known| known.name == name).unwrap_or_default();
        if let Some(output) = self.variables[at].output {
            return Ok(output);
        }
        let path = self.nodes(usage, Place::Clause, "`return`")?;
        let output = self.output(Some(name), Role::Aggregation, path, self.variables[at].span);
        self.variables[at].output = Some(output);
        Ok(output)
    }

    fn output(&mut self, name: Option<&str>, role: Role, mut path: Path, span: Span) -> usize {
        if path.nodes.is_empty() {
            path.nodes.push(QueryNode::dot(span));
        }
        self.tpq.outputs.push(Output { name: name.map(str::to_owned), role, path, span });
        self.tpq.outputs.len() - 1
    }

    fn variable(&self, name: &str) -> Option<&Variable> {
        self.variables.iter().rev().find(|known| known.name == name)
    }

    fn unknown_variable(&self, name: &str, span: Span) -> Error {
        let help = match nearest(name, self.variables.iter().map(|known| known.name.as_str())) {
            Some(known) => format!("did you mean `${known}`?"),
            None => "bind it first with `for` or `let`; a parameter holds values, not nodes".to_owned(),
        };
        Error::new(span, format!("unknown variable `${name}`")).help(help)
    }

    /// What `$name` stands for: a clause's value, or else a parameter.
    fn lookup(&mut self, name: &str, span: Span, place: Place) -> Result<Value, Error> {
        let Some(variable) = self.variable(name) else {
            let parameters = &mut self.tpq.parameters;
            let index = parameters.iter().position(|known| known.name == name).unwrap_or_else(|| {
                parameters.push(Parameter { name: name.to_owned(), span, single: false });
                parameters.len() - 1
            });
            return Ok(Value::Parameter(index));
        };
        if matches!(place, Place::Predicate | Place::Step) && variable.value.has_path() {
            let error = Error::new(
                span,
                format!("a test on the nodes of `${name}` is not supported inside this path"),
            );
            return Err(error.help("bind both nodes with `for`, and compare them in `where`"));
        }
        let (value, size) = (variable.value.clone(), variable.size);
        self.grow(size, span)?;
        Ok(value)
    }

    fn grow(&mut self, by: Size, span: Span) -> Result<(), Error> {
        self.size = Size { nodes: self.size.nodes + by.nodes, terms: self.size.terms + by.terms };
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
}

/// The `for` variable that all the formula's paths start from, if there is one.
fn sole_variable(formula: &Formula) -> Option<usize> {
    let mut origins = Vec::new();
    formula.map(&mut |path, _| origins.push(path.origin));
    origins.dedup();
    match origins[..] {
        [Origin::Output(output)] => Some(output),
        _ => None,
    }
}
