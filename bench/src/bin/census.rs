//! Counts the rows and the selectivity of twig queries by walking the tree, with no join.
//! The experiments choose their workload by it, and check every engine against it.
//!
//! `census DOCUMENT` reads a query from each line: `PARENT,AXIS,NAME` for each query node in pre-order,
//! a tab, and the output nodes. It prints the rows, σ, and the fields of `auto`'s [`Estimate`].

use std::collections::HashMap;
use std::error::Error;
use std::{env, io, iter};

use twig_runtime::__private::{Context, Estimate, NameTest};
use twig_runtime::{Document, NodeKind};

type Name = (NodeKind, &'static str);

struct Step {
    parent: usize,
    deep: bool,
    name: Name,
}

impl Step {
    fn parse(text: &str) -> Result<Step, Box<dyn Error>> {
        let [parent, axis, name] = text.to_owned().leak().split(',').collect::<Vec<_>>()[..] else {
            return Err(format!("`{text}` is not PARENT,AXIS,NAME").into());
        };
        let name =
            name.strip_prefix('@').map_or((NodeKind::Element, name), |name| (NodeKind::Attribute, name));
        Ok(Step { parent: parent.parse()?, deep: axis == "//", name })
    }

    fn test(&self) -> NameTest {
        NameTest { kind: Some(self.name.0), namespace: Some(&[""]), local: Some(self.name.1) }
    }
}

#[derive(Default)]
struct Tree<'d> {
    parents: Vec<Option<usize>>,
    streams: HashMap<(NodeKind, &'d str), Vec<usize>>,
}

/// For one query node, the data nodes that are part of some match of the whole pattern.
struct Matches {
    nodes: Vec<usize>,
    has: Vec<bool>,
}

impl<'d> Tree<'d> {
    fn new(document: &'d Document<'_>) -> Self {
        let (mut tree, mut pending) = (Tree::default(), vec![(document.root(), None)]);
        while let Some((node, parent)) = pending.pop() {
            let number = tree.parents.len();
            tree.parents.push(parent);
            tree.streams.entry((node.kind(), node.local_name())).or_default().push(number);
            pending.extend(node.attributes().chain(node.children()).map(|child| (child, Some(number))));
        }
        tree
    }

    fn stream(&self, step: &Step) -> &[usize] {
        self.streams.get(&step.name).map_or(&[], Vec::as_slice)
    }

    /// The nodes from which `step`'s axis leads to `node`.
    fn above(&self, node: usize, step: &Step) -> impl Iterator<Item = usize> {
        iter::successors(self.parents[node], |&node| self.parents[node]).take(if step.deep {
            usize::MAX
        } else {
            1
        })
    }

    fn marks(&self, nodes: impl Iterator<Item = usize>) -> Vec<bool> {
        let mut marks = vec![false; self.parents.len()];
        nodes.for_each(|node| marks[node] = true);
        marks
    }

    fn matches(&self, steps: &[Step]) -> Vec<Matches> {
        let mut lists: Vec<_> = steps.iter().map(|step| self.stream(step).to_vec()).collect();
        for (at, step) in steps.iter().enumerate().skip(1).rev() {
            let reached = self.marks(lists[at].iter().flat_map(|&node| self.above(node, step)));
            lists[step.parent].retain(|&node| reached[node]);
        }
        let mut matches: Vec<Matches> = Vec::new();
        for (mut nodes, step) in lists.into_iter().zip(steps) {
            if let Some(parent) = matches.get(step.parent) {
                nodes.retain(|&node| self.above(node, step).any(|upper| parent.has[upper]));
            }
            matches.push(Matches { has: self.marks(nodes.iter().copied()), nodes });
        }
        matches
    }

    /// The distinct tuples of output nodes.
    fn rows(&self, steps: &[Step], matches: &[Matches], outputs: &[usize]) -> u64 {
        // The rows below each match of each output node.
        let mut rows: Vec<_> = matches.iter().map(|found| vec![1_u64; found.nodes.len()]).collect();
        let (mut sums, mut tops, mut uppers) = (vec![0_u64; self.parents.len()], Vec::new(), Vec::new());
        for &output in outputs[1..].iter().rev() {
            let mut upper = output;
            for (&node, &count) in matches[output].nodes.iter().zip(&rows[output]) {
                tops.splice(.., [node]);
                upper = output;
                while upper == output || !outputs.contains(&upper) {
                    let step = &steps[upper];
                    upper = step.parent;
                    uppers.extend(tops.drain(..).flat_map(|top| self.above(top, step)));
                    tops.extend(uppers.drain(..).filter(|&top| matches[upper].has[top]));
                    tops.sort_unstable();
                    tops.dedup();
                }
                tops.iter().for_each(|&top| sums[top] = sums[top].saturating_add(count));
            }
            for (&node, count) in matches[upper].nodes.iter().zip(&mut rows[upper]) {
                *count = count.saturating_mul(std::mem::take(&mut sums[node]));
            }
        }
        rows[outputs[0]].iter().fold(0, |sum, &count| sum.saturating_add(count))
    }
}

/// What `#[strategy(auto)]` computes, on the lists that its scans read.
fn estimate(document: &Document<'_>, steps: &[Step], outputs: &[usize]) -> Estimate {
    let (context, _) = Context::new(document.root(), false);
    let scans = steps.iter().map(|step| (step.test(), (!step.deep).then(|| steps[step.parent].test())));
    let sources = context.sources(scans.collect::<Vec<_>>().leak(), context.label(0), false);
    let list = |at: usize| sources.get(at).list();
    let path = |&output: &usize| iter::successors(Some(output), |&at| (at > 0).then(|| steps[at].parent));
    let in_core = |at: &usize| outputs.iter().flat_map(path).any(|node| node == *at);
    let core: Vec<_> = (0..steps.len()).filter(in_core).map(list).collect();
    let outputs: Vec<_> = outputs.iter().copied().map(list).collect();
    Estimate::new(&outputs, &core, &(0..steps.len()).map(list).collect::<Vec<_>>())
}

fn main() -> Result<(), Box<dyn Error>> {
    let document = Document::open(env::args().nth(1).ok_or("usage: census DOCUMENT < QUERIES")?)?;
    let tree = Tree::new(&document);
    let (mut previous, mut steps, mut matches) = (String::new(), Vec::new(), Vec::new());
    for line in io::stdin().lines() {
        let line = line?;
        let (pattern, outputs) = line.split_once('\t').ok_or("a query has no output nodes")?;
        if pattern != previous {
            steps = pattern.split(' ').map(Step::parse).collect::<Result<_, _>>()?;
            (previous, matches) = (pattern.to_owned(), tree.matches(&steps));
        }
        let outputs = outputs.split(' ').map(str::parse).collect::<Result<Vec<usize>, _>>()?;
        let found: usize = outputs.iter().map(|&at| matches[at].nodes.len()).sum();
        let read: usize = outputs.iter().map(|&at| tree.stream(&steps[at]).len()).sum();
        let Estimate { query, core, recursive } = estimate(&document, &steps, &outputs);
        let rows = tree.rows(&steps, &matches, &outputs);
        println!("{rows}\t{}\t{query}\t{core}\t{recursive}", found as f64 / read.max(1) as f64);
    }
    Ok(())
}
