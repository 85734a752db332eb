//! Expressions to formulas and values.

use super::{Lowering, Place, Size};
use crate::syntax::{Expr, ExprKind, Operator};
use crate::tpq::{Comparison, Edge, Formula, Function, Kind, Matching, Path, Predicate, Source, Value};

#[derive(Clone, Copy)]
enum Builtin {
    Not,
    Exists,
    Empty,
    Position,
    Last,
    Match(Matching),
    Value(Function),
}

const BUILTINS: [(&str, Builtin); 15] = [
    ("not", Builtin::Not),
    ("exists", Builtin::Exists),
    ("empty", Builtin::Empty),
    ("position", Builtin::Position),
    ("last", Builtin::Last),
    ("contains", Builtin::Match(Matching::Contains)),
    ("starts-with", Builtin::Match(Matching::StartsWith)),
    ("ends-with", Builtin::Match(Matching::EndsWith)),
    ("string", Builtin::Value(Function::String)),
    ("normalize-space", Builtin::Value(Function::NormalizeSpace)),
    ("string-length", Builtin::Value(Function::StringLength)),
    ("number", Builtin::Value(Function::Number)),
    ("count", Builtin::Value(Function::Count)),
    ("local-name", Builtin::Value(Function::LocalName)),
    ("namespace-uri", Builtin::Value(Function::NamespaceUri)),
];

impl Lowering<'_> {
    pub(super) fn predicate(&mut self, expr: &Expr) -> Option<Predicate> {
        let formula = match self.value(expr, Place::Predicate)? {
            Value::Parameter(index) => {
                Formula::Selects(self.single(Value::Parameter(index))?, Value::Position)
            }
            number if number.is_number() => Formula::Compare(Comparison::Eq, Value::Position, number),
            other => self.truth(other, Place::Predicate)?,
        };
        Some(Predicate { formula, span: expr.span })
    }

    pub(super) fn formula(&mut self, expr: &Expr, place: Place) -> Option<Formula> {
        let value = self.value(expr, place)?;
        self.truth(value, place)
    }

    fn truth(&mut self, value: Value, place: Place) -> Option<Formula> {
        Some(match value {
            Value::Boolean(formula) => *formula,
            Value::Nodes(path) => exists(path, place),
            other => Formula::Truth(self.single(other)?),
        })
    }

    pub(super) fn value(&mut self, expr: &Expr, place: Place) -> Option<Value> {
        self.grow(Size { nodes: 0, terms: 1 })?;
        let mut formulas =
            |parts: &[Expr]| parts.iter().map(|part| self.formula(part, place)).collect::<Option<_>>();
        Some(match &expr.kind {
            ExprKind::Or(parts) => boolean(Formula::Or(formulas(parts)?)),
            ExprKind::And(parts) => boolean(Formula::And(formulas(parts)?)),
            ExprKind::Compare(operator, left, right) => {
                boolean(self.comparison(*operator, left, right, place)?)
            }
            ExprKind::Arithmetic(Operator::Subtract, left, right) => {
                match (self.value(left, place)?, self.value(right, place)?) {
                    (Value::Last, offset) if offset.is_number() || matches!(offset, Value::Parameter(_)) => {
                        Value::Minus(Value::Last.into(), self.single(offset)?.into())
                    }
                    _ => return None,
                }
            }
            ExprKind::Sequence(items) if items.len() == 1 => self.value(&items[0], place)?,
            ExprKind::Sequence(items) => Value::List(self.list(items, place)?),
            ExprKind::Text(_) | ExprKind::Number(_) => literal(expr)?,
            ExprKind::Variable(name) => self.lookup(name, expr.span, place)?,
            ExprKind::Call(name, _, arguments) => self.call(name, arguments, place)?,
            ExprKind::Union(parts) => Value::Nodes(self.union(parts, expr.span, place)?),
            ExprKind::Path(steps) => Value::Nodes(self.path(steps, place)?),
            _ => return None,
        })
    }

    fn list(&mut self, items: &[Expr], place: Place) -> Option<Vec<Value>> {
        let mut list = Vec::new();
        for item in items {
            match literal(item).or_else(|| self.value(item, place))? {
                Value::List(inner) => {
                    self.grow(Size { nodes: 0, terms: inner.len() })?;
                    list.extend(inner);
                }
                value @ (Value::Text(_) | Value::Number(_) | Value::Parameter(_)) => list.push(value),
                _ => return None,
            }
        }
        Some(list)
    }

    /// Notes that `value` is used as one item.
    fn single(&mut self, value: Value) -> Option<Value> {
        match value {
            Value::List(_) => return None,
            Value::Parameter(index) => self.tpq.parameters[index].single = true,
            _ => {}
        }
        Some(value)
    }

    fn comparison(
        &mut self,
        operator: Comparison,
        left: &Expr,
        right: &Expr,
        place: Place,
    ) -> Option<Formula> {
        let span = left.span.to(right.span);
        let (left, right) = (self.value(left, place)?, self.value(right, place)?);
        // A test against a constant goes on the compared node's own stream.
        let on_stream = |mut path: Path, operator, constant| {
            let formula = Formula::Compare(operator, Value::context(), constant);
            if let Some(last) = path.nodes.last_mut() {
                last.predicates.push(Predicate { formula, span });
            }
            exists(path, place)
        };
        Some(match (left, right) {
            (left, right) if matches!(left, Value::Boolean(_)) != matches!(right, Value::Boolean(_)) => {
                return None;
            }
            (Value::Nodes(path), right) if !path.nodes.is_empty() && right.is_constant() => {
                on_stream(path, operator, right)
            }
            (left, Value::Nodes(path)) if !path.nodes.is_empty() && left.is_constant() => {
                on_stream(path, operator.mirrored(), left)
            }
            (left, right) => Formula::Compare(operator, left, right),
        })
    }

    fn call(&mut self, name: &str, arguments: &[Expr], place: Place) -> Option<Value> {
        let &(_, builtin) = BUILTINS.iter().find(|(known, _)| *known == name)?;
        let mut item = |argument: &Expr| match self.value(argument, place)? {
            // How a number prints depends on its type, which a formula does not keep.
            Value::Number(_) | Value::Minus(..) => None,
            value => self.single(value),
        };
        let counted =
            |value| Some(value).filter(|value| matches!(value, Value::Nodes(_) | Value::Parameter(_)));
        Some(match (builtin, arguments) {
            (Builtin::Position, []) if place == Place::Predicate => Value::Position,
            (Builtin::Last, []) if place == Place::Predicate => Value::Last,
            (Builtin::Not, [test]) => boolean(Formula::Not(self.formula(test, place)?.into())),
            (Builtin::Exists | Builtin::Empty, [items]) => {
                let some = match counted(self.value(items, place)?)? {
                    Value::Nodes(path) => exists(path, place),
                    parameter => Formula::Truth(Value::Call(Function::Count, parameter.into())),
                };
                boolean(if matches!(builtin, Builtin::Empty) { Formula::Not(some.into()) } else { some })
            }
            (Builtin::Value(Function::Count), [items]) => {
                Value::Call(Function::Count, counted(self.value(items, place)?)?.into())
            }
            (Builtin::Match(matching), [text, part]) => {
                let string = |value| match value {
                    Value::Boolean(_) => Value::Call(Function::String, value.into()),
                    _ => value,
                };
                boolean(Formula::Match(matching, string(item(text)?), string(item(part)?)))
            }
            (Builtin::Value(function @ (Function::LocalName | Function::NamespaceUri)), [path]) => {
                Value::Call(function, Value::Nodes(self.nodes(path, place)?).into())
            }
            (Builtin::Value(function), [argument]) => Value::Call(function, item(argument)?.into()),
            (Builtin::Value(function), []) => Value::Call(function, Value::context().into()),
            _ => return None,
        })
    }
}

/// A formula's numbers are doubles, so an integer that a double would round is not among them.
fn literal(expr: &Expr) -> Option<Value> {
    match &expr.kind {
        ExprKind::Text(text) => Some(Value::Text(text.clone())),
        ExprKind::Number(digits) if digits.parse::<i128>().is_ok_and(|exact| exact.abs() >= 1 << 53) => None,
        ExprKind::Number(digits) => digits.parse().ok().map(Value::Number),
        _ => None,
    }
}

fn boolean(formula: Formula) -> Value {
    Value::Boolean(formula.into())
}

/// `self::a[p]/b` needs no stream of its own, and a bare union is a disjunction.
fn exists(mut path: Path, place: Place) -> Formula {
    if place != Place::Predicate {
        return Formula::Exists(path);
    }
    let Some(first) = path.nodes.first() else { return Formula::And(Vec::new()) };
    match &first.source {
        Source::Name(test) if first.axis == Edge::Same => {
            let mut parts = if test.kind == Kind::Any { Vec::new() } else { vec![Formula::Is(test.clone())] };
            parts.extend(path.nodes.remove(0).predicates.into_iter().map(|predicate| predicate.formula));
            if !path.nodes.is_empty() {
                parts.push(exists(path, place));
            }
            if parts.len() == 1 { parts.remove(0) } else { Formula::And(parts) }
        }
        Source::Paths(branches) if path.nodes.len() == 1 && first.predicates.is_empty() => {
            Formula::Or(branches.iter().map(|branch| exists(branch.clone(), place)).collect())
        }
        _ => Formula::Exists(path),
    }
}
