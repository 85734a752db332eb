//! Finds the paths to a name that stands deeper than a child step looks.

use std::collections::HashMap;

use twig_parser::tpq::{Edge, Kind, NameTest};
use twig_schema::graph::{Graph, Set};

/// There can be exponentially many.
const MOST: usize = 100;

/// The nodes along each of the shortest paths from `from` to a declaration that passes the test.
pub fn paths(graph: &Graph, from: &[usize], test: &NameTest, through_wildcards: bool) -> Vec<Vec<usize>> {
    let children = |parents: &[usize]| {
        let mut nodes =
            if through_wildcards { graph.below(parents, Edge::Child) } else { graph.named_children(parents) };
        nodes.retain(|&node| graph.pattern(node).local.is_some());
        nodes
    };
    let mut level: Set = children(from);
    // For each node that has been reached, its depth and its parents on the level above.
    let mut reached: HashMap<usize, (usize, Vec<usize>)> =
        level.iter().map(|&node| (node, (0, Vec::new()))).collect();
    for depth in 1.. {
        if level.is_empty() || level.iter().any(|&node| graph.passes(node, test)) {
            break;
        }
        for parent in std::mem::take(&mut level) {
            for child in children(&[parent]) {
                if graph.pattern(child).kind == Kind::Attribute && !graph.passes(child, test) {
                    continue;
                }
                let (first, parents) = reached.entry(child).or_insert_with(|| {
                    level.push(child);
                    (depth, Vec::new())
                });
                parents.extend((*first == depth).then_some(parent));
            }
        }
    }
    let mut pending: Vec<_> = graph.passing(&level, test).into_iter().map(|end| vec![end]).collect();
    let mut paths = Vec::new();
    while let Some(path) = pending.pop().filter(|_| paths.len() < MOST) {
        match &reached[&path[0]].1[..] {
            [] => paths.push(path),
            parents => pending.extend(parents.iter().map(|&parent| [&[parent], &path[..]].concat())),
        }
    }
    paths
}
