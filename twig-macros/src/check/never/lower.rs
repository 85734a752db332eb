//! Turns a twig pattern into facts. Each is exactly as true as its source, since it may be negated.

use twig_parser::term::{CANDIDATE, Count, Form, Function, LAST, Literal, POSITION, Term};
use twig_parser::tpq::{Comparison, Edge, Kind, NameTest, Origin, Path, QueryNode, Role, Source, Tpq};

use super::fact::{Fact, Facts, Id};
use super::solve;
use super::values::{Bound, Domain, Quantity};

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
        predicates: impl Iterator<Item = &'q Term>,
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
        predicates: impl Iterator<Item = &'q Term>,
    ) -> Vec<Id> {
        for predicate in predicates {
            let sequence = self.sequence(by_siblings.then_some(&parts), single);
            parts.push(self.test(predicate, &sequence));
            single |= matches!(predicate.position_test(), Some((Comparison::Eq, place)) if place.number().is_some() || place.is(LAST));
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

    fn test(&mut self, test: &Term, sequence: &Sequence) -> Id {
        if let Some(path) = test.required_branch() {
            return self.exists(path);
        } else if let Some(name) = test.name_test() {
            return self.facts.add(Fact::Is(name.clone()));
        }
        match &test.form {
            Form::And(parts) | Form::Or(parts) => {
                let parts = parts.iter().map(|part| self.test(part, sequence)).collect();
                if matches!(test.form, Form::And(_)) { self.facts.all(parts) } else { self.facts.any(parts) }
            }
            Form::Call(Function::Not, inner) => {
                let inner = self.test(&inner[0], sequence);
                self.facts.not(inner)
            }
            Form::Call(Function::IsNotEmpty, value) => {
                self.compare(Comparison::Ne, &value[0], &Term::text("", test.span), sequence)
            }
            Form::Call(Function::IsNotZero, value)
                if value[0].number().is_some() || matches!(value[0].form, Form::Count(_)) =>
            {
                self.compare(Comparison::Ne, &value[0], &Term::integer(0, test.span), sequence)
            }
            Form::Compare(comparison, sides) => self.compare(*comparison, &sides[0], &sides[1], sequence),
            _ => self.opaque(test, sequence),
        }
    }

    fn opaque(&mut self, test: &Term, sequence: &Sequence) -> Id {
        self.facts.add(Fact::Opaque(key(test, sequence)))
    }

    fn compare(&mut self, comparison: Comparison, left: &Term, right: &Term, sequence: &Sequence) -> Id {
        let known = self.understood(comparison, left, right, sequence);
        if let Some(fact) = known.or_else(|| self.understood(comparison.mirrored(), right, left, sequence)) {
            return fact;
        }
        let mut parts = vec![self.opaque(&left.clone().compare(comparison, right.clone()), sequence)];
        // An empty path compares with nothing.
        let paths = [left, right].into_iter().filter_map(|side| side.mapping()?.0.branch());
        parts.extend(paths.map(|path| self.exists(path)));
        self.facts.all(parts)
    }

    /// The comparisons whose meaning is known, with the simpler operand on the right.
    fn understood(
        &mut self,
        comparison: Comparison,
        left: &Term,
        right: &Term,
        sequence: &Sequence,
    ) -> Option<Id> {
        let (left, right) = (exact(left), exact(right));
        (left.ty.count == Count::One).then_some(())?;
        if let Some(literal) = right.number() {
            return Some(self.bounded(left, Bound::new(comparison, literal), sequence));
        }
        match &right.form {
            Form::Literal(Literal::Text(_))
                if comparison == Comparison::Ne && matches!(left.form, Form::Literal(_)) =>
            {
                Some(self.facts.constant(left.form != right.form))
            }
            Form::Sequence(items) => {
                let parts = items.iter().map(|item| self.compare(comparison, left, item, sequence)).collect();
                Some(self.facts.any(parts))
            }
            Form::Literal(Literal::Text(literal))
                if matches!(comparison, Comparison::Eq | Comparison::Ne) =>
            {
                let equal = self.equals(left, literal, sequence);
                Some(if comparison == Comparison::Eq { equal } else { self.facts.not(equal) })
            }
            _ if left.is(POSITION) => {
                let behind = match right.arguments(Function::Subtract) {
                    Some([last, behind]) if exact(last).is(LAST) => behind.number()?,
                    _ => right.is(LAST).then_some(0.0)?,
                };
                let bound = Bound::new(comparison.mirrored(), behind);
                let remaining = Quantity { key: sequence.key.clone(), domain: Domain::Remaining };
                Some(match sequence.single {
                    true => self.facts.constant(bound.admits(0.0)),
                    false => self.facts.add(Fact::Number(remaining, bound)),
                })
            }
            _ => None,
        }
    }

    fn bounded(&mut self, value: &Term, bound: Bound, sequence: &Sequence) -> Id {
        let domain = match (&value.form, value.number()) {
            (_, Some(number)) => return self.facts.constant(bound.admits(number)),
            (Form::Variable(_), _) if sequence.single => Domain::Single,
            (Form::Variable(_), _) => Domain::Position,
            (Form::Count(_) | Form::Call(Function::StringLength, _), _) => Domain::Count,
            _ => Domain::Any,
        };
        let quantity = Quantity { key: key(value, sequence), domain };
        let fact = self.facts.add(Fact::Number(quantity.clone(), bound));
        let Form::Count(counted) = &value.form else { return fact };
        let Some(path) = counted.branch() else { return fact };

        // A count is zero exactly when its path is empty.
        let exists = self.exists(path);
        let zero = self.facts.add(Fact::Number(quantity, Bound::new(Comparison::Eq, 0.0)));
        let some = vec![fact, self.facts.not(zero), exists];
        let none = vec![fact, zero, self.facts.not(exists)];
        let cases = vec![self.facts.all(some), self.facts.all(none)];
        self.facts.any(cases)
    }

    fn equals(&mut self, value: &Term, literal: &str, sequence: &Sequence) -> Id {
        match &value.form {
            Form::Literal(Literal::Text(text)) => self.facts.constant(text == literal),
            Form::Call(Function::LocalName, node) if node[0].is(CANDIDATE) && !literal.is_empty() => {
                let named =
                    |kind| Fact::Is(NameTest { kind, namespace: None, local: Some(literal.to_owned()) });
                let kinds = [Kind::Element, Kind::Attribute].map(|kind| self.facts.add(named(kind)));
                self.facts.any(kinds.to_vec())
            }
            _ => self.facts.add(Fact::Equals(key(value, sequence), literal.to_owned())),
        }
    }
}

/// A text that is the same only for terms with the same value.
fn key(term: &Term, sequence: &Sequence) -> String {
    format!("{:?} {}", term.canonical(), if term.uses_position() { &sequence.key } else { "" })
}

/// A number before it was made a double.
fn exact(number: &Term) -> &Term {
    number.arguments(Function::Double).map_or(number, |exact| &exact[0])
}
