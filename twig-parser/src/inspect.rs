//! Questions about formulas, values and name tests. None of them looks into a path's own predicates.

use crate::tpq::{Comparison, Formula, Function, Kind, NameTest, Need, Origin, Path, Value};

impl<P> Formula<P> {
    /// Whether it uses `position()` or `last()`.
    pub fn uses_position(&self) -> bool {
        self.any_value(&|value| matches!(value, Value::Position | Value::Last))
    }

    /// Whether `wanted` holds for some operand, at any depth.
    pub fn any_value(&self, wanted: &impl Fn(&Value<P>) -> bool) -> bool {
        match self {
            Formula::And(parts) | Formula::Or(parts) => parts.iter().any(|part| part.any_value(wanted)),
            Formula::Not(inner) => inner.any_value(wanted),
            Formula::Exists(_) | Formula::Is(_) => false,
            Formula::Compare(_, a, b) | Formula::Match(_, a, b) | Formula::Selects(a, b) => {
                a.any(wanted) || b.any(wanted)
            }
            Formula::Truth(value) => value.any(wanted),
        }
    }

    /// The same formula over other paths, which `replace` is given from left to right.
    pub fn map<Q>(&self, replace: &mut impl FnMut(&P, Need) -> Q) -> Formula<Q> {
        match self {
            Formula::And(parts) => Formula::And(parts.iter().map(|part| part.map(replace)).collect()),
            Formula::Or(parts) => Formula::Or(parts.iter().map(|part| part.map(replace)).collect()),
            Formula::Not(inner) => Formula::Not(inner.map(replace).into()),
            Formula::Exists(path) => Formula::Exists(replace(path, Need::Existence)),
            Formula::Is(test) => Formula::Is(test.clone()),
            Formula::Compare(operator, a, b) => Formula::Compare(*operator, a.map(replace), b.map(replace)),
            Formula::Match(matching, a, b) => Formula::Match(*matching, a.map(replace), b.map(replace)),
            Formula::Truth(value) => Formula::Truth(value.map(replace)),
            Formula::Selects(a, b) => Formula::Selects(a.map(replace), b.map(replace)),
        }
    }
}

impl Value {
    /// `.` in a predicate.
    pub fn context() -> Value {
        Value::Nodes(Path { origin: Origin::Context, nodes: Vec::new() })
    }
}

impl<P> Value<P> {
    /// Whether it is a number in every run. A parameter is not: its type is known only to rustc.
    pub fn is_number(&self) -> bool {
        matches!(
            self,
            Value::Number(_)
                | Value::Position
                | Value::Last
                | Value::Minus(..)
                | Value::Call(Function::StringLength | Function::Number | Function::Count, _)
        )
    }

    /// Whether it is the same for every node.
    pub fn is_constant(&self) -> bool {
        !self.any(&|value| {
            matches!(value, Value::Nodes(_) | Value::Position | Value::Last | Value::Boolean(_))
        })
    }

    pub(crate) fn has_path(&self) -> bool {
        let mut found = false;
        self.map(&mut |_, _| found = true);
        found
    }

    fn any(&self, wanted: &impl Fn(&Value<P>) -> bool) -> bool {
        wanted(self)
            || match self {
                Value::Minus(a, b) => a.any(wanted) || b.any(wanted),
                Value::Call(_, argument) => argument.any(wanted),
                Value::Boolean(formula) => formula.any_value(wanted),
                _ => false,
            }
    }

    fn map<Q>(&self, replace: &mut impl FnMut(&P, Need) -> Q) -> Value<Q> {
        match self {
            Value::Nodes(path) => Value::Nodes(replace(path, Need::Nodes)),
            Value::Text(text) => Value::Text(text.clone()),
            Value::Number(number) => Value::Number(*number),
            Value::List(items) => Value::List(items.iter().map(|item| item.map(replace)).collect()),
            Value::Parameter(index) => Value::Parameter(*index),
            Value::Position => Value::Position,
            Value::Last => Value::Last,
            Value::Minus(a, b) => Value::Minus(a.map(replace).into(), b.map(replace).into()),
            Value::Call(function, argument) => Value::Call(*function, argument.map(replace).into()),
            Value::Boolean(formula) => Value::Boolean(formula.map(replace).into()),
        }
    }
}

impl Comparison {
    /// The comparison that holds with the operands swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Comparison::Lt => Comparison::Gt,
            Comparison::Le => Comparison::Ge,
            Comparison::Gt => Comparison::Lt,
            Comparison::Ge => Comparison::Le,
            symmetric => symmetric,
        }
    }
}

impl Kind {
    /// Whether a test of this kind lets a node of the other pass.
    pub fn admits(self, node: Kind) -> bool {
        self == node || self == Kind::Any || (self == Kind::Container && node == Kind::Element)
    }
}

impl NameTest {
    /// For all nodes of a kind.
    pub fn of(kind: Kind) -> Self {
        NameTest { kind, namespace: None, local: None }
    }

    /// The namespace and the local name, if it admits just one name.
    pub fn exact(&self) -> Option<(&str, &str)> {
        Some((self.namespace.as_ref()?.only()?, self.local.as_deref()?))
    }

    /// Whether no node passes both tests.
    pub fn is_disjoint(&self, other: &NameTest) -> bool {
        let namespaces = self.namespace.as_ref().zip(other.namespace.as_ref());
        !(self.kind.admits(other.kind) || other.kind.admits(self.kind))
            || namespaces
                .is_some_and(|(ours, theirs)| !ours.all().iter().any(|uri| theirs.all().contains(uri)))
            || (self.local.is_some() && other.local.is_some() && self.local != other.local)
    }
}
