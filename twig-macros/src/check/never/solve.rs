//! A tableau: splits a fact into cases, and looks in each for a node and children that fit.

use twig_parser::tpq::{Kind, NameTest};

use super::fact::{Fact, Facts, Id};
use super::values::{Domain, satisfiable};

/// The work after which a fact counts as possible: cases can multiply, and builds must stay quick.
const FUEL: usize = 20_000;
/// The same for the depth of recursion.
const DEPTH: usize = 200;

/// Why a fact cannot hold.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Conflict {
    Childless(Kind),
    BelowDocument(Kind),
    TwoNames(NameTest, NameTest),
    Contradiction,
    OutOfRange(Domain),
    TwoValues,
    AlwaysFalse,
}

impl Conflict {
    /// The cause and the fix.
    pub fn explain(&self) -> (String, &'static str) {
        let (cause, fix) = match self {
            Conflict::TwoNames(first, second) => {
                return (
                    format!("a node cannot be both `{first}` and `{second}`"),
                    "use `|` or `or` to allow either",
                );
            }
            Conflict::Childless(Kind::Attribute) => (
                "an attribute has no children or attributes",
                "end the path at the attribute; to test it and go on from its element, write `a[@b]/c`",
            ),
            Conflict::Childless(_) => (
                "a text node has no children or attributes",
                "end the path at `text()`; to test it and go on from its element, write `a[text()]/b`",
            ),
            Conflict::BelowDocument(Kind::Attribute) => (
                "the document node has no attributes",
                "`/*/@a` is an attribute of the root element, and `//@a` of any",
            ),
            Conflict::BelowDocument(_) => (
                "the document node has no text",
                "`/*/text()` is the text of the root element, and `//text()` of any",
            ),
            Conflict::Contradiction => (
                "it requires something that it also rules out",
                "drop one of the two conditions, or join them with `or`",
            ),
            Conflict::OutOfRange(Domain::Position) => {
                ("positions are whole numbers that start at 1", "the first node is `[1]`")
            }
            Conflict::OutOfRange(Domain::Single) => (
                "at most one node is left here, at position 1",
                "drop this predicate; each one counts positions anew",
            ),
            Conflict::OutOfRange(Domain::Remaining) => {
                ("positions are whole numbers that end at `last()`", "the last node is `[last()]`")
            }
            Conflict::OutOfRange(Domain::Count) => {
                ("a count or a length is a whole number, and never negative", "compare it with 0 or more")
            }
            Conflict::OutOfRange(Domain::Any) | Conflict::TwoValues => {
                ("no one value passes all of these comparisons", "join them with `or` if one is enough")
            }
            Conflict::AlwaysFalse => ("this condition is always false", "correct it, or drop it"),
        };
        (cause.to_owned(), fix)
    }
}

/// Why the fact holds for no node of any document, if that can be shown.
pub fn conflict(facts: &mut Facts, fact: Id) -> Option<Conflict> {
    Solver { facts, fuel: FUEL }.node(vec![(fact, true)], Vec::new(), 0).err()
}

/// A fact, and whether it is to be true.
type Literal = (Id, bool);

struct Solver<'f> {
    facts: &'f mut Facts,
    fuel: usize,
}

impl Solver<'_> {
    /// Breaks `pending` down into `atoms`, trying each case of a choice.
    fn node(
        &mut self,
        mut pending: Vec<Literal>,
        mut atoms: Vec<Literal>,
        depth: usize,
    ) -> Result<(), Conflict> {
        let is_first_visit = atoms.is_empty();
        let mut choices = Vec::new();
        while let Some((id, wanted)) = pending.pop() {
            if self.fuel == 0 || depth > DEPTH {
                return Ok(());
            }
            self.fuel -= 1;
            match self.facts.get(id) {
                Fact::Not(inner) => pending.push((*inner, !wanted)),
                Fact::All(parts) if wanted => pending.extend(parts.iter().rev().map(|&part| (part, true))),
                Fact::All(parts) if parts.is_empty() => return Err(Conflict::Contradiction),
                Fact::All(parts) => choices.push((id, parts.clone())),
                Fact::False(conflict) if wanted => return Err(conflict.clone()),
                Fact::False(_) => {}
                _ if atoms.contains(&(id, !wanted)) => return Err(Conflict::Contradiction),
                _ if atoms.contains(&(id, wanted)) => {}
                _ => atoms.push((id, wanted)),
            }
        }
        self.fuel = self.fuel.saturating_sub(atoms.len());
        self.values(&atoms)?;
        let kind = self.kind(&atoms)?;
        let Some((_, cases)) = choices.pop() else { return self.children(&atoms, kind, depth) };
        if is_first_visit {
            // A conflict that needs no choice would otherwise be found anew in every case.
            self.children(&atoms, kind, depth)?;
        }

        let mut outcome = Err(Conflict::Contradiction);
        for case in cases {
            let pending = choices.iter().map(|(id, _)| (*id, false)).chain([(case, false)]).collect();
            match self.node(pending, atoms.clone(), depth + 1) {
                Ok(()) => return Ok(()),
                // Any other cause says more.
                Err(conflict) if outcome == Err(Conflict::Contradiction) => outcome = Err(conflict),
                Err(_) => {}
            }
        }
        outcome
    }

    fn values(&self, atoms: &[Literal]) -> Result<(), Conflict> {
        let facts = || atoms.iter().map(|&(id, wanted)| (self.facts.get(id), wanted));
        for (fact, wanted) in facts() {
            match fact {
                Fact::Number(quantity, bound) => {
                    if wanted && !satisfiable(quantity.domain, &[(*bound, true)]) {
                        return Err(Conflict::OutOfRange(quantity.domain));
                    }
                    let bounds = facts().filter_map(|(other, wanted)| match other {
                        Fact::Number(other, bound) if other == quantity => Some((*bound, wanted)),
                        _ => None,
                    });
                    if !satisfiable(quantity.domain, &bounds.collect::<Vec<_>>()) {
                        return Err(if quantity.domain == Domain::Any {
                            Conflict::TwoValues
                        } else {
                            Conflict::Contradiction
                        });
                    }
                }
                Fact::Equals(key, text) if wanted => {
                    let differs = |other: (&Fact, bool)| matches!(other, (Fact::Equals(k, t), true) if k == key && t != text);
                    if facts().any(differs) {
                        return Err(Conflict::TwoValues);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The kind of node that fits the name tests and allows the most below it.
    /// [`Kind::Container`] stands for the document node.
    fn kind(&self, atoms: &[Literal]) -> Result<Kind, Conflict> {
        let mut kinds = vec![Kind::Element, Kind::Container, Kind::Attribute, Kind::Text];
        let mut required: Vec<&NameTest> = Vec::new();
        for &(id, wanted) in atoms {
            match self.facts.get(id) {
                Fact::IsDocument => kinds.retain(|&kind| (kind == Kind::Container) == wanted),
                Fact::Is(test) if wanted => {
                    if let Some(&earlier) = required.iter().find(|earlier| earlier.is_disjoint(test)) {
                        return Err(Conflict::TwoNames(earlier.clone(), test.clone()));
                    }
                    required.push(test);
                    kinds.retain(|&kind| test.kind.admits(kind));
                }
                _ => {}
            }
        }
        for &(id, wanted) in atoms {
            if let (Fact::Is(test), false) = (self.facts.get(id), wanted)
                && (test.local.is_none() || required.iter().any(|known| known.local == test.local))
                && (test.namespace.is_none()
                    || required.iter().any(|known| known.namespace == test.namespace))
            {
                kinds.retain(|&kind| !test.kind.admits(kind));
            }
        }
        kinds.first().copied().ok_or(Conflict::Contradiction)
    }

    /// Looks for each node that must lie below, under the rules that hold for all that do.
    fn children(&mut self, atoms: &[Literal], kind: Kind, depth: usize) -> Result<(), Conflict> {
        let mut for_descendants = vec![(self.facts.add(Fact::IsDocument), false)];
        let mut for_children = Vec::new();
        let mut needed = Vec::new();
        for &(id, wanted) in atoms {
            match (self.facts.get(id), wanted) {
                (&Fact::Child(inner), true) => needed.push((inner, true)),
                (&Fact::Descendant(inner), true) => needed.push((inner, false)),
                (&Fact::Child(inner), false) => for_children.push((inner, false)),
                (&Fact::Descendant(inner), false) => for_descendants.extend([(inner, false), (id, false)]),
                _ => {}
            }
        }
        if !needed.is_empty() && matches!(kind, Kind::Attribute | Kind::Text) {
            return Err(Conflict::Childless(kind));
        }
        for &(fact, is_child) in &needed {
            let mut pending = for_descendants.clone();
            if is_child {
                pending.extend(&for_children);
                // There is only one root element, and only one attribute of a name.
                let same = |other| kind == Kind::Container || self.same_attribute(fact, other);
                pending.extend(
                    needed.iter().filter(|&&(other, is_child)| is_child && other != fact && same(other)),
                );
            }
            pending.push((fact, true));
            if is_child && kind == Kind::Container {
                if let Some(test) =
                    self.test(fact).filter(|test| matches!(test.kind, Kind::Attribute | Kind::Text))
                {
                    return Err(Conflict::BelowDocument(test.kind));
                }
                let element = NameTest { kind: Kind::Element, namespace: None, local: None };
                pending.insert(0, (self.facts.add(Fact::Is(element)), true));
            }
            self.node(pending, Vec::new(), depth + 1)?;
        }
        Ok(())
    }

    /// The name test that the fact of a step starts with.
    fn test(&self, id: Id) -> Option<&NameTest> {
        match self.facts.get(id) {
            Fact::Is(test) => Some(test),
            Fact::All(parts) => self.test(*parts.first()?),
            _ => None,
        }
    }

    fn same_attribute(&self, first: Id, second: Id) -> bool {
        let is_named = |test: &NameTest| test.kind == Kind::Attribute && test.exact().is_some();
        self.test(first).is_some_and(is_named) && self.test(first) == self.test(second)
    }
}
