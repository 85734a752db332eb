//! `strict`: whether a valid document can leave a field without a node, or give it several.

use twig_parser::Span;
use twig_parser::tpq::{Edge, Kind, NameTest, Path, QueryNode, Source};

use super::count::{Count, Counter};
use super::walk::Reached;
use super::{Place, SchemaCheck};
use crate::check::{Checked, Number};

impl SchemaCheck {
    /// For a type that does not say where it stands: the elements that declare something for all its `paths`.
    pub fn hosts(&self, queries: &[&Checked]) -> Option<Place> {
        let elements = self.0.graph.passing(&self.0.declared, &NameTest::of(Kind::Element));
        let hosts = queries.iter().fold(elements, |hosts, &query| match query.only_path() {
            Some(path) => self.walk(query, &Place::default(), true).having(path, hosts),
            None => hosts,
        });
        (!hosts.is_empty()).then(|| Place {
            possible: None,
            likely: Some(hosts.into()),
            is_without_nil: false,
        })
    }

    /// For a query that has passed [`SchemaCheck::check`].
    pub fn number(&self, query: &Checked, start: &Place) -> Number {
        let walk = self.walk(query, start, true);
        let (mut overfilled, whole) = (None, Span { start: 0, end: query.text.len() });
        let counts: Vec<(Span, Count)> = match query.only_path() {
            Some(path) => {
                let up_to = |len: usize| Path { nodes: path.nodes[..len].to_vec(), origin: path.origin };
                let steps = path.nodes.iter().enumerate();
                steps
                    .map(|(at, step)| {
                        (
                            step.span,
                            Counter(&self.0.graph, self.not_nil(start, &[path]))
                                .count(&walk.start.nodes, &[&up_to(at + 1)]),
                        )
                    })
                    .collect()
            }
            None if query.program.twig().is_some() => vec![(whole, Count::ANY)],
            None => {
                let (items, mut variables) = (query.program.first_column(), walk.variables());
                drop(walk.term(&items, &mut variables));
                walk.count_lets(&items, &mut variables);
                overfilled = walk.overfills(&items, &mut variables).then_some(whole);
                vec![(query.program.columns[0].written, walk.count(&items, &mut variables))]
            }
        };
        // The step to blame is the first from which on the count stays so.
        let blame = |holds: fn(Count) -> bool| {
            counts.iter().rev().take_while(|step| holds(step.1)).last().map(|step| step.0)
        };
        Number { optional: blame(|count| !count.is_sure), repeated: blame(Count::repeats), overfilled }
    }

    /// Whether one of the queries always has a node.
    pub fn is_exhaustive(&self, queries: &[&Checked], start: &Place) -> bool {
        let paths: Option<Vec<_>> = queries.iter().map(|query| query.only_path().map(tested)).collect();
        paths.zip(start.likely.as_ref()).is_none_or(|(paths, likely)| {
            Counter(&self.0.graph, self.not_nil(start, &paths)).count(&likely.nodes, &paths).is_sure
        })
    }

    /// The nodes of `start` that are not nil, unless a path can go through another element of theirs.
    fn not_nil<'p>(&self, start: &'p Place, paths: &[&Path]) -> &'p [usize] {
        let Some(Reached { nodes, .. }) = start.likely.as_ref().filter(|_| start.is_without_nil) else {
            return &[];
        };
        let (graph, counter) = (&self.0.graph, Counter(&self.0.graph, &[]));
        let has_start = |reached: &[usize]| {
            reached
                .iter()
                .any(|&inner| nodes.iter().any(|&node| graph.declaration(node) == graph.declaration(inner)))
        };
        let goes_past = |path: &&Path| {
            let is_child =
                |step: &QueryNode| step.axis == Edge::Child && !matches!(step.source, Source::Paths(_));
            let mut before_last = path.nodes.iter().take(path.nodes.len().saturating_sub(1));
            let avoids =
                |from: Vec<usize>, step| Some(counter.ends(&from, step)).filter(|ends| !has_start(ends));
            path.nodes.iter().all(is_child) && before_last.try_fold(nodes.clone(), avoids).is_some()
        };
        if paths.iter().all(goes_past) || !has_start(&graph.below(nodes, Edge::Descendant)) {
            nodes
        } else {
            &[]
        }
    }
}

/// `.[a]` has a node exactly if `a` has one.
fn tested(path: &Path) -> &Path {
    if let [step] = &path.nodes[..]
        && let [test] = &step.predicates[..]
        && let Some(inner) = test.required_branch()
        && step.source == QueryNode::dot(step.span).source
    {
        return inner;
    }
    path
}
