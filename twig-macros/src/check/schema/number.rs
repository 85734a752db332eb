//! `strict`: whether a valid document can leave a field without a node, or give it several.

use twig_parser::term::Form;
use twig_parser::tpq::{Formula, Kind, NameTest, Origin, Path, Predicate, QueryNode};
use twig_parser::{Body, Span};

use super::count::{Count, Counter};
use super::{Place, SchemaCheck};
use crate::check::{Checked, Number};

impl SchemaCheck {
    /// For a type that does not say where it stands: the elements that declare something for all its `paths`.
    pub fn hosts(&self, queries: &[&Checked]) -> Option<Place> {
        let elements = self.0.graph.passing(&self.0.declared, &NameTest::of(Kind::Element));
        let hosts = queries.iter().fold(elements, |hosts, &query| match path(&query.body) {
            Some(path) => {
                self.walk(query, &Place::default(), true).satisfying(&Formula::Exists(path.clone()), hosts)
            }
            None => hosts,
        });
        (!hosts.is_empty()).then(|| Place { possible: None, likely: Some(hosts.into()) })
    }

    /// For a query that has passed [`Schema::check`].
    pub fn number(&self, query: &Checked, start: &Place) -> Number {
        let walk = self.walk(query, start, true);
        let (mut overfilled, whole) = (None, Span { start: 0, end: query.text.len() });
        let counts: Vec<(Span, Count)> = match (path(&query.body), &query.body) {
            (Some(path), _) => {
                let up_to = |len: usize| Path { nodes: path.nodes[..len].to_vec(), origin: path.origin };
                let steps = path.nodes.iter().enumerate();
                steps
                    .map(|(at, step)| {
                        (step.span, Counter(&self.0.graph).count(&walk.start.nodes, &[&up_to(at + 1)]))
                    })
                    .collect()
            }
            (None, Body::Program(program)) => {
                let (mut rows, mut variables) = (program.rows.clone(), walk.variables());
                drop(walk.term(&rows, &mut variables));
                if let Form::Flwor(_, result) = &mut rows.form
                    && let Form::Row(parts) = &result.form
                {
                    **result = parts[0].clone();
                }
                walk.count_lets(&rows, &mut variables);
                overfilled = walk.overfills(&rows, &mut variables).then_some(whole);
                vec![(program.columns[0].written, walk.count(&rows, &mut variables))]
            }
            (None, Body::Twig(_)) => vec![(whole, Count::ANY)],
        };
        // The step to blame is the first from which on the count stays so.
        let blame = |holds: fn(Count) -> bool| {
            counts.iter().rev().take_while(|step| holds(step.1)).last().map(|step| step.0)
        };
        Number { optional: blame(|count| !count.is_sure), repeated: blame(Count::repeats), overfilled }
    }

    /// Whether one of the queries always has a node.
    pub fn is_exhaustive(&self, queries: &[&Checked], start: &Place) -> bool {
        let paths: Option<Vec<_>> = queries.iter().map(|query| path(&query.body).map(tested)).collect();
        paths
            .zip(start.likely.as_ref())
            .is_none_or(|(paths, start)| Counter(&self.0.graph).count(&start.nodes, &paths).is_sure)
    }
}

fn path(body: &Body) -> Option<&Path> {
    let Body::Twig(tpq) = body else { return None };
    Some(&tpq.outputs[0].path)
        .filter(|path| tpq.outputs.len() == 1 && !matches!(path.origin, Origin::Output(_)))
}

/// `.[a]` has a node exactly if `a` has one.
fn tested(path: &Path) -> &Path {
    if let [step] = &path.nodes[..]
        && let [Predicate { formula: Formula::Exists(inner), .. }] = &step.predicates[..]
        && step.source == QueryNode::dot(step.span).source
    {
        return inner;
    }
    path
}
