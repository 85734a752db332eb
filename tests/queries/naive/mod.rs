//! A slow, direct evaluator of the syntax tree. It shares no code with the type check, the planner or the
//! runtime. All its numbers are doubles, and it has no casts or patterns.

mod axes;
pub mod compare;
mod functions;
pub mod tree;

use std::cmp::Ordering;

use tree::Tree;
use twig_parser::syntax::{Axis, Clause, Expr, ExprKind, Operator, PathStep, Query, Slash, StepKind};
use twig_parser::tpq::Comparison;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Node(usize),
    Text(String),
    Number(f64),
    Boolean(bool),
}

/// Rows of cells of items. A node is given by its column in the XML.
pub type Rows = Vec<Vec<Vec<String>>>;
pub type Variables = Vec<(String, Vec<Value>)>;

#[derive(Clone, Copy)]
struct Focus<'a> {
    tree: &'a Tree,
    variables: &'a Variables,
    item: &'a Value,
    position: usize,
    last: usize,
}

pub fn evaluate(query: &Query, tree: &Tree, start: usize, parameters: &Variables) -> Rows {
    let top = Focus { tree, variables: parameters, item: &Value::Node(start), position: 1, last: 1 };
    let show = |value: &Value| match value {
        Value::Node(node) => tree.items[*node].column.to_string(),
        other => top.string(Some(other)),
    };
    let columns = match &query.result.kind {
        ExprKind::Sequence(items) if !query.clauses.is_empty() => &items[..],
        _ => std::slice::from_ref(&query.result),
    };
    let tuples = top.tuples(&query.clauses);
    let cells =
        |variables| columns.iter().map(|column| Focus { variables, ..top }.eval(column)).collect::<Vec<_>>();
    let rows = tuples.iter().map(cells).flat_map(|cells| match &cells[..] {
        [items] if query.clauses.is_empty() || gives_values(&query.result) => {
            items.iter().map(|item| vec![vec![item.clone()]]).collect()
        }
        _ => vec![cells],
    });
    rows.map(|row| row.iter().map(|cell| cell.iter().map(show).collect()).collect()).collect()
}

/// Good enough for what the tests return alone.
fn gives_values(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Call(..) | ExprKind::Arithmetic(..))
}

fn nodes(values: &[Value]) -> Vec<usize> {
    values
        .iter()
        .map(|value| if let Value::Node(node) = value { *node } else { panic!("{value:?} is no node") })
        .collect()
}

fn ordered(mut nodes: Vec<usize>) -> Vec<Value> {
    nodes.sort_unstable();
    nodes.dedup();
    nodes.into_iter().map(Value::Node).collect()
}

fn truth(values: &[Value]) -> bool {
    values.first().is_some_and(|first| match first {
        Value::Node(_) => true,
        Value::Text(text) => !text.is_empty(),
        Value::Number(number) => *number != 0.0 && !number.is_nan(),
        Value::Boolean(value) => *value,
    })
}

fn holds(comparison: Comparison, order: Option<Ordering>) -> bool {
    order.map_or(comparison == Comparison::Ne, |order| match comparison {
        Comparison::Eq => order.is_eq(),
        Comparison::Ne => order.is_ne(),
        Comparison::Lt => order.is_lt(),
        Comparison::Le => order.is_le(),
        Comparison::Gt => order.is_gt(),
        Comparison::Ge => order.is_ge(),
    })
}

impl Focus<'_> {
    fn eval(self, expr: &Expr) -> Vec<Value> {
        let test = |part: &Expr| truth(&self.eval(part));
        let firsts = |left, right, result: &dyn Fn(&Value, &Value) -> Value| {
            Vec::from_iter(self.eval(left).first().zip(self.eval(right).first()).map(|(a, b)| result(a, b)))
        };
        match &expr.kind {
            ExprKind::Or(parts) => vec![Value::Boolean(parts.iter().any(test))],
            ExprKind::And(parts) => vec![Value::Boolean(parts.iter().all(test))],
            ExprKind::Compare(comparison, left, right) => {
                let (left, right) = (self.eval(left), self.eval(right));
                vec![Value::Boolean(
                    left.iter().any(|a| right.iter().any(|b| holds(*comparison, self.order(a, b)))),
                )]
            }
            ExprKind::CompareValues(comparison, left, right) => {
                firsts(left, right, &|a, b| Value::Boolean(holds(*comparison, self.order(a, b))))
            }
            ExprKind::CompareNodes(comparison, left, right) => firsts(left, right, &|a, b| {
                let both = nodes(&[a.clone(), b.clone()]);
                Value::Boolean(holds(*comparison, both[0].partial_cmp(&both[1])))
            }),
            ExprKind::Arithmetic(operator, left, right) => firsts(left, right, &|a, b| {
                let (a, b) = (self.number(Some(a)), self.number(Some(b)));
                Value::Number(match operator {
                    Operator::Add => a + b,
                    Operator::Subtract => a - b,
                    Operator::Multiply => a * b,
                    Operator::Divide => a / b,
                    Operator::IntegerDivide => (a / b).trunc(),
                    Operator::Modulo => a % b,
                })
            }),
            ExprKind::Sign(negative, operand) => firsts(operand, operand, &|a, _| {
                Value::Number(self.number(Some(a)) * if *negative { -1.0 } else { 1.0 })
            }),
            ExprKind::Text(text) => vec![Value::Text(text.clone())],
            ExprKind::Number(digits) => vec![Value::Number(digits.parse().unwrap())],
            ExprKind::Call(name, _, arguments) => self.call(name, arguments),
            ExprKind::Union(parts) => {
                ordered(parts.iter().flat_map(|part| nodes(&self.eval(part))).collect())
            }
            ExprKind::Intersect(keep, left, right) => {
                let right = nodes(&self.eval(right));
                ordered(
                    nodes(&self.eval(left))
                        .into_iter()
                        .filter(|node| right.contains(node) == *keep)
                        .collect(),
                )
            }
            ExprKind::If(parts) => self.eval(&parts[if test(&parts[0]) { 1 } else { 2 }]),
            ExprKind::Quantified(every, bindings, test) => {
                let tuples = self.tuples(&bindings.iter().cloned().map(Clause::For).collect::<Vec<_>>());
                let differs = |variables| truth(&Focus { variables, ..self }.eval(test)) != *every;
                vec![Value::Boolean(tuples.iter().any(differs) != *every)]
            }
            ExprKind::Flwor(clauses, result) => self
                .tuples(clauses)
                .iter()
                .flat_map(|variables| Focus { variables, ..self }.eval(result))
                .collect(),
            ExprKind::Sequence(items) => items.iter().flat_map(|item| self.eval(item)).collect(),
            ExprKind::Variable(name) => {
                self.variables.iter().rfind(|(known, _)| known == name).unwrap().1.clone()
            }
            ExprKind::Path(steps) => self.path(steps),
            ExprKind::Cast(..) | ExprKind::Castable(..) => panic!("no casts"),
        }
    }

    fn tuples(self, clauses: &[Clause]) -> Vec<Variables> {
        let eval = |expr: &Expr, variables: &Variables| Focus { variables, ..self }.eval(expr);
        let with =
            |tuple: &Variables, name: &String, value| [tuple.clone(), vec![(name.clone(), value)]].concat();
        clauses.iter().fold(vec![self.variables.clone()], |mut tuples, clause| match clause {
            Clause::For(one) => {
                let bind = |tuple: &Variables, (item, at): (Value, u32)| {
                    let tuple = with(tuple, &one.name, vec![item]);
                    one.position
                        .iter()
                        .fold(tuple, |tuple, name| with(&tuple, name, vec![Value::Number(at.into())]))
                };
                tuples
                    .iter()
                    .flat_map(|tuple| {
                        eval(&one.value, tuple).into_iter().zip(1..).map(|item| bind(tuple, item))
                    })
                    .collect()
            }
            Clause::Let(one) => {
                tuples.iter().map(|tuple| with(tuple, &one.name, eval(&one.value, tuple))).collect()
            }
            Clause::Where(test) => tuples.into_iter().filter(|tuple| truth(&eval(test, tuple))).collect(),
            Clause::OrderBy(keys) => {
                for key in keys.iter().rev() {
                    tuples.sort_by(|a, b| {
                        let (a, b) = (eval(&key.key, a), eval(&key.key, b));
                        let rank = |key: &[Value]| key.first().map(|key| self.order(key, key).is_some());
                        let by_value = || a.first().zip(b.first()).and_then(|(a, b)| self.order(a, b));
                        let by_rank = if key.empty_greatest {
                            rank(&b).cmp(&rank(&a))
                        } else {
                            rank(&a).cmp(&rank(&b))
                        };
                        let order = by_rank.then_with(|| by_value().unwrap_or(Ordering::Equal));
                        if key.descending { order.reverse() } else { order }
                    });
                }
                tuples
            }
        })
    }

    fn string(self, value: Option<&Value>) -> String {
        match value {
            Some(Value::Node(node)) => self.tree.text(*node),
            Some(Value::Text(text)) => text.clone(),
            Some(Value::Number(number)) => (number + 0.0).to_string(),
            Some(Value::Boolean(value)) => value.to_string(),
            None => String::new(),
        }
    }

    fn number(self, value: Option<&Value>) -> f64 {
        self.string(value).trim().parse().unwrap_or(f64::NAN)
    }

    fn order(self, a: &Value, b: &Value) -> Option<Ordering> {
        if matches!((a, b), (Value::Number(_), _) | (_, Value::Number(_))) {
            self.number(Some(a)).partial_cmp(&self.number(Some(b)))
        } else {
            self.string(Some(a)).partial_cmp(&self.string(Some(b)))
        }
    }

    fn path(self, steps: &[PathStep]) -> Vec<Value> {
        let relative = steps.first().is_some_and(|first| first.slash == Slash::None);
        steps.iter().fold(vec![Value::Node(0)], |mut contexts, step| {
            if relative && step.slash == Slash::None {
                let found = self.step(step);
                return if matches!(step.kind, StepKind::Axis(..)) { ordered(nodes(&found)) } else { found };
            }
            if step.slash == Slash::Double {
                contexts = nodes(&contexts)
                    .into_iter()
                    .flat_map(|node| self.tree.axis(Axis::DescendantOrSelf, node))
                    .map(Value::Node)
                    .collect();
            }
            let contexts = if step.slash == Slash::Double { ordered(nodes(&contexts)) } else { contexts };
            let each = contexts.iter().zip(1..).map(|(item, position)| Focus {
                item,
                position,
                last: contexts.len(),
                ..self
            });
            let found: Vec<_> = each.flat_map(|focus| focus.step(step)).collect();
            if let [Value::Node(_), ..] = found[..] { ordered(nodes(&found)) } else { found }
        })
    }

    fn step(self, step: &PathStep) -> Vec<Value> {
        let found = match &step.kind {
            StepKind::Dot => vec![self.item.clone()],
            StepKind::Primary(primary) => self.eval(primary),
            StepKind::Axis(axis, test) => {
                let all = self.tree.axis(*axis, nodes(std::slice::from_ref(self.item))[0]);
                all.into_iter().filter(|&node| self.tree.passes(*axis, test, node)).map(Value::Node).collect()
            }
        };
        step.predicates.iter().fold(found, |found, predicate| {
            let keeps = |&(item, position): &(&Value, usize)| match &(Focus {
                item,
                position,
                last: found.len(),
                ..self
            })
            .eval(predicate)[..]
            {
                [Value::Number(wanted)] => *wanted == position as f64,
                values => truth(values),
            };
            found.iter().zip(1..).filter(keeps).map(|(item, _)| item.clone()).collect()
        })
    }
}
