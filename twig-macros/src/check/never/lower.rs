//! Turns a twig pattern into facts. Each is exactly as true as its source, since it may be negated.

use twig_parser::tpq::{
    Comparison, Edge, Formula, Function, Kind, Matching, NameTest, Origin, Path, Predicate, QueryNode, Role,
    Source, Tpq, Value,
};

use super::fact::{Fact, Facts, Id};
use super::solve;
use super::values::{Bound, Domain, Term};

#[derive(Default)]
pub struct Lower {
    pub facts: Facts,
    sequences: usize,
}

/// The nodes that a position counts among.
#[derive(Clone)]
struct Sequence {
    key: String,
    single: bool,
}

impl Lower {
    /// What must hold for one row, leaving out the steps and predicates that start after `limit`.
    pub fn query(&mut self, tpq: &Tpq, limit: usize) -> Id {
        let mut demands = vec![Vec::new(); tpq.outputs.len()];
        let mut top = Vec::new();
        let mut at_document = vec![self.facts.add(Fact::IsDocument)];
        for (index, output) in
            tpq.outputs.iter().enumerate().rev().filter(|(_, output)| output.role == Role::For)
        {
            let end = self.facts.all(std::mem::take(&mut demands[index]));
            let fact = self.steps(&output.path, end, limit);
            match output.path.origin {
                Origin::Output(parent) => demands[parent].push(fact),
                Origin::Document => at_document.push(fact),
                Origin::Context => top.push(fact),
            }
        }
        let at_document = self.facts.all(at_document);
        top.push(self.elsewhere(Origin::Document, at_document));
        self.facts.all(top)
    }

    /// The path reaches a node for which `end` holds.
    fn path(&mut self, path: &Path, end: Id) -> Id {
        let fact = self.steps(path, end, usize::MAX);
        match path.origin {
            Origin::Context => fact,
            Origin::Output(_) => self.elsewhere(path.origin, fact),
            Origin::Document => {
                let parts = vec![self.facts.add(Fact::IsDocument), fact];
                let fact = self.facts.all(parts);
                self.elsewhere(path.origin, fact)
            }
        }
    }

    fn exists(&mut self, path: &Path) -> Id {
        let anything = self.facts.constant(true);
        self.path(path, anything)
    }

    /// A fact about another node, of which all that matters here is whether it is possible.
    fn elsewhere(&mut self, origin: Origin, fact: Id) -> Id {
        let conflict = solve::conflict(&mut self.facts, fact);
        self.facts.add(conflict.map_or_else(|| Fact::Opaque(format!("{origin:?} {fact}")), Fact::False))
    }

    fn steps(&mut self, path: &Path, end: Id, limit: usize) -> Id {
        let steps = path.nodes.iter().enumerate().rev().filter(|(_, step)| step.span.start <= limit);
        steps.fold(end, |end, (index, step)| {
            self.step(step, index == 0 && path.origin == Origin::Document, end, limit)
        })
    }

    fn step(&mut self, step: &QueryNode, from_document: bool, end: Id, limit: usize) -> Id {
        let predicates = step.predicates.iter().take_while(|predicate| predicate.span.start <= limit);
        let Source::Paths(paths) = &step.source else {
            let parts = vec![self.chosen(step, from_document, predicates), end];
            let fact = self.facts.all(parts);
            return self.facts.on(step.axis, fact);
        };
        let mut parts = self.filter(Vec::new(), false, false, predicates);
        parts.push(end);
        let end = self.facts.all(parts);
        let alternatives = paths.iter().map(|path| self.path(path, end)).collect();
        self.facts.any(alternatives)
    }

    /// The node passes the step's test and predicates.
    fn chosen<'q>(
        &mut self,
        step: &QueryNode,
        from_document: bool,
        predicates: impl Iterator<Item = &'q Predicate>,
    ) -> Id {
        let mut single = from_document && step.axis == Edge::Child;
        let test = match &step.source {
            Source::Name(test) => {
                single |= test.kind == Kind::Attribute && test.exact().is_some();
                self.facts.add(Fact::Is(test.clone()))
            }
            Source::AnyOf(steps) => {
                let steps = steps
                    .iter()
                    .map(|step| self.chosen(step, from_document, step.predicates.iter()))
                    .collect();
                self.facts.any(steps)
            }
            Source::Paths(_) => {
                let key = self.sequence(None, false).key;
                self.facts.add(Fact::Opaque(key))
            }
        };
        let by_siblings = matches!(step.axis, Edge::Child | Edge::Descendant);
        let by_siblings = by_siblings && matches!(step.source, Source::Name(_));
        let parts = self.filter(vec![test], by_siblings, single, predicates);
        self.facts.all(parts)
    }

    /// Appends the predicates, each counting positions among the nodes that pass what came before.
    fn filter<'q>(
        &mut self,
        mut parts: Vec<Id>,
        by_siblings: bool,
        mut single: bool,
        predicates: impl Iterator<Item = &'q Predicate>,
    ) -> Vec<Id> {
        for predicate in predicates {
            let sequence = self.sequence(by_siblings.then_some(&parts), single);
            parts.push(self.formula(&predicate.formula, &sequence));
            single |= matches!(
                predicate.formula,
                Formula::Compare(Comparison::Eq, Value::Position, Value::Number(_) | Value::Last)
            );
        }
        parts
    }

    /// The siblings for which some facts hold, or else a sequence like no other.
    fn sequence(&mut self, siblings: Option<&Vec<Id>>, single: bool) -> Sequence {
        self.sequences += 1;
        Sequence {
            key: siblings.map_or_else(|| format!("#{}", self.sequences), |facts| format!("{facts:?}")),
            single,
        }
    }

    fn formula(&mut self, formula: &Formula, sequence: &Sequence) -> Id {
        match formula {
            Formula::And(parts) | Formula::Or(parts) => {
                let parts = parts.iter().map(|part| self.formula(part, sequence)).collect();
                if matches!(formula, Formula::And(_)) { self.facts.all(parts) } else { self.facts.any(parts) }
            }
            Formula::Not(inner) => {
                let inner = self.formula(inner, sequence);
                self.facts.not(inner)
            }
            Formula::Exists(path) => self.exists(path),
            Formula::Is(test) => self.facts.add(Fact::Is(test.clone())),
            Formula::Compare(comparison, left, right) => self.compare(*comparison, left, right, sequence),
            Formula::Match(matching, Value::Text(text), Value::Text(part)) => {
                self.facts.constant(match matching {
                    Matching::Contains => text.contains(part),
                    Matching::StartsWith => text.starts_with(part),
                    Matching::EndsWith => text.ends_with(part),
                })
            }
            Formula::Match(matching, left, right) => {
                self.opaque(&format!("{matching:?}"), &[left, right], sequence)
            }
            Formula::Truth(Value::Text(text)) => self.facts.constant(!text.is_empty()),
            Formula::Truth(Value::Number(number)) => self.facts.constant(*number != 0.0 && !number.is_nan()),
            Formula::Truth(count @ Value::Call(Function::Count, _)) => {
                self.compare(Comparison::Gt, count, &Value::Number(0.0), sequence)
            }
            Formula::Truth(value) => self.opaque("truth", &[value], sequence),
            Formula::Selects(value, position) => self.opaque("selects", &[value, position], sequence),
        }
    }

    fn opaque(&mut self, operation: &str, operands: &[&Value], sequence: &Sequence) -> Id {
        let keys: Vec<_> = operands.iter().map(|operand| self.key(operand, sequence)).collect();
        self.facts.add(Fact::Opaque(format!("{operation}({})", keys.join(","))))
    }

    /// A text that is the same only for operands with the same value.
    fn key(&mut self, value: &Value, sequence: &Sequence) -> String {
        match value {
            Value::Nodes(path) => {
                let end = self.facts.add(Fact::Opaque("end".to_owned()));
                format!("{:?} {}", path.origin, self.steps(path, end, usize::MAX))
            }
            Value::Text(_) | Value::Number(_) | Value::Parameter(_) => format!("{value:?}"),
            Value::Position | Value::Last => format!("{value:?} {}", sequence.key),
            Value::List(items) => {
                format!("list {}", self.opaque("", &items.iter().collect::<Vec<_>>(), sequence))
            }
            Value::Minus(left, right) => format!("minus {}", self.opaque("", &[left, right], sequence)),
            Value::Call(function, argument) => format!("{function:?}({})", self.key(argument, sequence)),
            Value::Boolean(formula) => format!("fact {}", self.formula(formula, sequence)),
        }
    }

    fn compare(&mut self, comparison: Comparison, left: &Value, right: &Value, sequence: &Sequence) -> Id {
        let known = self.understood(comparison, left, right, sequence);
        if let Some(fact) = known.or_else(|| self.understood(comparison.mirrored(), right, left, sequence)) {
            return fact;
        }
        let mut parts = vec![self.opaque(&format!("{comparison:?}"), &[left, right], sequence)];
        // An empty path compares with nothing, except with a boolean.
        for pair in [(left, right), (right, left)] {
            if let (Value::Nodes(path), other) = pair
                && !matches!(other, Value::Boolean(_))
            {
                parts.push(self.exists(path));
            }
        }
        self.facts.all(parts)
    }

    /// The comparisons whose meaning is known, with the simpler operand on the right.
    fn understood(
        &mut self,
        comparison: Comparison,
        left: &Value,
        right: &Value,
        sequence: &Sequence,
    ) -> Option<Id> {
        let equality = matches!(comparison, Comparison::Eq | Comparison::Ne);
        match (left, right) {
            (_, Value::List(items)) if !matches!(left, Value::Boolean(_) | Value::List(_)) => {
                let parts = items.iter().map(|item| self.compare(comparison, left, item, sequence)).collect();
                Some(self.facts.any(parts))
            }
            (_, Value::Number(literal)) => self.bounded(left, Bound::new(comparison, *literal), sequence),
            (_, Value::Text(literal)) if equality => {
                let equal = self.equals(left, literal, sequence)?;
                Some(if comparison == Comparison::Eq { equal } else { self.facts.not(equal) })
            }
            (Value::Position, _) => {
                let behind = match right {
                    Value::Last => 0.0,
                    Value::Minus(last, behind) => match (&**last, &**behind) {
                        (Value::Last, Value::Number(behind)) => *behind,
                        _ => return None,
                    },
                    _ => return None,
                };
                let bound = Bound::new(comparison.mirrored(), behind);
                let term = Term { key: sequence.key.clone(), domain: Domain::Remaining };
                Some(match sequence.single {
                    true => self.facts.constant(bound.admits(0.0)),
                    false => self.facts.add(Fact::Number(term, bound)),
                })
            }
            _ => None,
        }
    }

    fn bounded(&mut self, value: &Value, bound: Bound, sequence: &Sequence) -> Option<Id> {
        let domain = match value {
            Value::Number(number) => return Some(self.facts.constant(bound.admits(*number))),
            Value::Position | Value::Last if sequence.single => Domain::Single,
            Value::Position | Value::Last => Domain::Position,
            Value::Call(Function::Count | Function::StringLength, _) => Domain::Count,
            Value::Call(Function::Number, _) => Domain::Any,
            Value::Nodes(path) if path.nodes.is_empty() => Domain::Any,
            _ => return None,
        };
        let term = Term { key: self.key(value, sequence), domain };
        let fact = self.facts.add(Fact::Number(term.clone(), bound));
        let Value::Call(Function::Count, argument) = value else { return Some(fact) };
        let Value::Nodes(path) = &**argument else { return Some(fact) };

        // A count is zero exactly when its path is empty.
        let exists = self.exists(path);
        let zero = self.facts.add(Fact::Number(term, Bound::new(Comparison::Eq, 0.0)));
        let some = vec![fact, self.facts.not(zero), exists];
        let none = vec![fact, zero, self.facts.not(exists)];
        let cases = vec![self.facts.all(some), self.facts.all(none)];
        Some(self.facts.any(cases))
    }

    fn equals(&mut self, value: &Value, literal: &str, sequence: &Sequence) -> Option<Id> {
        let is_self = |value: &Value| matches!(value, Value::Nodes(Path { origin: Origin::Context, nodes }) if nodes.is_empty());
        match value {
            Value::Text(text) => Some(self.facts.constant(text == literal)),
            Value::Call(Function::LocalName, argument) if is_self(argument) && !literal.is_empty() => {
                let named =
                    |kind| Fact::Is(NameTest { kind, namespace: None, local: Some(literal.to_owned()) });
                let kinds = [Kind::Element, Kind::Attribute].map(|kind| self.facts.add(named(kind)));
                Some(self.facts.any(kinds.to_vec()))
            }
            Value::Call(Function::StringLength | Function::Number | Function::Count, _) => None,
            _ if is_self(value) || matches!(value, Value::Call(..)) => {
                let key = self.key(value, sequence);
                Some(self.facts.add(Fact::Equals(key, literal.to_owned())))
            }
            _ => None,
        }
    }
}
