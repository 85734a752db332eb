//! The steps of a type's paths as one tree, without their predicates: the names that `deny_unknown` lets pass.

use std::collections::HashMap;

use twig_parser::syntax::Axis;
use twig_parser::term::{Clause, Form, Item, Predicate, START, SegmentKind, Term, Var};
use twig_parser::tpq::{Kind, NameTest};

use super::Field;

/// Its nodes. The first is where the paths start.
pub struct Outline(pub Vec<OutlineNode>);

pub struct OutlineNode {
    pub test: NameTest,
    pub is_deep: bool,
    /// The numbers of the fields that convert the node.
    pub fields: Vec<usize>,
    pub steps: Vec<usize>,
}

impl Outline {
    pub fn of<'f>(fields: impl IntoIterator<Item = &'f Field>) -> Self {
        let mut outline = Outline(Vec::new());
        outline.add(NameTest::of(Kind::Any), false);
        for (number, field) in fields.into_iter().enumerate() {
            let mut walk = Walk { outline: &mut outline, bound: HashMap::from([(START, vec![0])]) };
            for node in walk.reach(&field.query.checked.typed.first_column()) {
                outline.0[node].fields.push(number);
            }
        }
        outline
    }

    fn add(&mut self, test: NameTest, is_deep: bool) -> usize {
        self.0.push(OutlineNode { test, is_deep, fields: Vec::new(), steps: Vec::new() });
        self.0.len() - 1
    }

    fn step(&mut self, from: usize, test: &NameTest, is_deep: bool) -> usize {
        let known = self.0[from]
            .steps
            .iter()
            .find(|&&step| (&self.0[step].test, self.0[step].is_deep) == (test, is_deep));
        known.copied().unwrap_or_else(|| {
            let step = self.add(test.clone(), is_deep);
            self.0[from].steps.push(step);
            step
        })
    }
}

struct Walk<'a> {
    outline: &'a mut Outline,
    bound: HashMap<Var, Vec<usize>>,
}

impl Walk<'_> {
    /// Adds the steps of a term, and gives where its own nodes are.
    fn reach(&mut self, term: &Term) -> Vec<usize> {
        let mut reached = match &term.form {
            Form::Variable(var) => self.bound.get(var).cloned().unwrap_or_default(),
            Form::Path(path) => {
                let mut nodes = self.reach(&path.start);
                self.test(&nodes, &path.predicates);
                for segment in &path.segments {
                    nodes = self.segment(nodes, &segment.kind, segment.is_deep);
                }
                nodes
            }
            Form::Flwor(clauses, result) => {
                for clause in clauses {
                    let nodes = clause.parts().into_iter().flat_map(|part| self.reach(part)).collect();
                    if let Clause::For(var, ..) | Clause::Let(var, _) = clause {
                        self.bound.insert(*var, nodes);
                    }
                }
                self.reach(result)
            }
            Form::Filter(items, var, test) => {
                let nodes = self.reach(items);
                self.bound.insert(*var, nodes.clone());
                self.reach(test);
                nodes
            }
            _ => term.parts().into_iter().flat_map(|part| self.reach(part)).collect(),
        };
        reached.retain(|_| term.ty.item == Item::Node);
        reached.sort_unstable();
        reached.dedup();
        reached
    }

    fn segment(&mut self, from: Vec<usize>, kind: &SegmentKind, is_deep: bool) -> Vec<usize> {
        let (axis, test, predicates) = match kind {
            SegmentKind::Axis(axis, test, predicates) => (*axis, test, predicates),
            SegmentKind::Each(focus, each) => {
                let any = NameTest::of(Kind::Element);
                let from = from
                    .into_iter()
                    .map(|node| if is_deep { self.outline.step(node, &any, true) } else { node });
                self.bound.insert(focus.var, from.collect());
                return self.reach(each);
            }
        };
        let is_deep = is_deep || matches!(axis, Axis::Descendant | Axis::DescendantOrSelf);
        let nodes = match (axis, test.kind) {
            (Axis::Same, _) if !is_deep => from,
            (_, Kind::Element | Kind::Attribute | Kind::Any) if axis.is_downward() => {
                let test = if test.kind == Kind::Any { &NameTest::of(Kind::Element) } else { test };
                from.into_iter().map(|node| self.outline.step(node, test, is_deep)).collect()
            }
            _ => Vec::new(),
        };
        self.test(&nodes, predicates);
        nodes
    }

    fn test(&mut self, nodes: &[usize], predicates: &[Predicate]) {
        for predicate in predicates {
            self.bound.insert(predicate.focus.var, nodes.to_vec());
            self.reach(&predicate.test());
        }
    }
}
