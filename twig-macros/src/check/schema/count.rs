//! How many nodes a path can have in a valid document.

use std::collections::HashMap;
use std::slice;

use twig_parser::term::{LAST, Term};
use twig_parser::tpq::{Comparison, Edge, Kind, NameTest, Origin, Path, QueryNode, Source};

use twig_schema::graph::{DOCUMENT, Graph, Set, union};

/// How deep a descendant step is followed before anything counts as possible.
const DEPTH: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Count {
    /// There is always at least one.
    pub is_sure: bool,
    /// 2 stands for more than one.
    most: u8,
}

impl Count {
    pub const NONE: Count = Count { is_sure: false, most: 0 };
    pub const OPTIONAL: Count = Count { is_sure: false, most: 1 };
    pub const ONE: Count = Count { is_sure: true, most: 1 };
    pub const ANY: Count = Count { is_sure: false, most: 2 };

    pub fn repeats(self) -> bool {
        self.most > 1
    }

    /// These and those.
    pub fn plus(self, other: Count) -> Count {
        Count { is_sure: self.is_sure || other.is_sure, most: (self.most + other.most).min(2) }
    }

    /// These or those.
    pub fn or(self, other: Count) -> Count {
        Count { is_sure: self.is_sure && other.is_sure, most: self.most.max(other.most) }
    }

    /// Those for each of these.
    pub fn times(self, other: Count) -> Count {
        Count { is_sure: self.is_sure && other.is_sure, most: (self.most * other.most).min(2) }
    }

    pub fn first(self) -> Count {
        Count { most: self.most.min(1), ..self }
    }
}

/// What has been counted from each node. Without it, each `*` step would multiply the time.
type Counted = HashMap<usize, Vec<(Vec<Vec<QueryNode>>, Count)>>;

pub fn any_of(counts: impl IntoIterator<Item = Count>) -> Count {
    counts.into_iter().reduce(Count::or).unwrap_or(Count::NONE)
}

/// Counts in a graph, in which these nodes are not nil.
pub struct Counter<'g>(pub &'g Graph, pub &'g [usize]);

impl Counter<'_> {
    /// The nodes of all the `paths` together, from any one of `starts`.
    pub fn count(&self, starts: &[usize], paths: &[&Path]) -> Count {
        self.count_paths(starts, paths, &mut Counted::new())
    }

    fn count_paths(&self, starts: &[usize], paths: &[&Path], known: &mut Counted) -> Count {
        let (rooted, relative): (Vec<&Path>, _) =
            paths.iter().partition(|path| path.origin == Origin::Document);
        let mut from = |starts: &[usize], paths: Vec<&Path>| {
            let paths: Vec<_> = paths.iter().map(|path| path.nodes.clone()).collect();
            any_of(starts.iter().map(|&start| self.count_from(start, paths.clone(), known)))
        };
        from(&[DOCUMENT], rooted).plus(from(starts, relative))
    }

    fn count_from(&self, node: usize, paths: Vec<Vec<QueryNode>>, known: &mut Counted) -> Count {
        if paths.is_empty() {
            return Count::NONE;
        } else if let Some((_, count)) = known.entry(node).or_default().iter().find(|known| known.0 == paths)
        {
            return *count;
        }
        let count = self.count_afresh(node, paths.clone(), known);
        known.entry(node).or_default().push((paths, count));
        count
    }

    fn count_afresh(&self, node: usize, mut paths: Vec<Vec<QueryNode>>, known: &mut Counted) -> Count {
        // Child steps are counted together, so that the branches of a choice add up to one.
        let (mut total, mut children) = (Count::NONE, Vec::new());
        while let Some(path) = paths.pop() {
            let Some((step, rest)) = path.split_first() else {
                total = total.plus(Count::ONE);
                continue;
            };
            match &step.source {
                _ if step.predicates.iter().any(Term::uses_position) => {
                    total = total.plus(self.count_apart(node, step, rest, known));
                }
                Source::AnyOf(steps) if step.predicates.is_empty() => {
                    paths.extend(steps.iter().map(|step| [slice::from_ref(step), rest].concat()));
                }
                Source::Paths(heads)
                    if step.predicates.is_empty()
                        && heads.iter().all(|head| head.origin == Origin::Context) =>
                {
                    paths.extend(heads.iter().map(|head| [&head.nodes, rest].concat()));
                }
                Source::Name(NameTest { kind: Kind::Element, .. })
                    if step.axis == Edge::Child && node != DOCUMENT =>
                {
                    if self.0.is_open(node) {
                        total = total.plus(Count::ANY);
                    } else {
                        children.push(path);
                    }
                }
                _ => total = total.plus(self.count_apart(node, step, rest, known)),
            }
        }
        if children.is_empty() {
            return total;
        }
        total.plus(self.over_children(node, &mut |child| {
            let (mut sure, mut others) = (Vec::new(), Vec::new());
            for path in &children {
                let Source::Name(test) = &path[0].source else { continue };
                let passes = self.passes(child, test);
                if passes != Count::NONE {
                    let list =
                        if passes.is_sure && path[0].predicates.is_empty() { &mut sure } else { &mut others };
                    list.push(path[1..].to_vec());
                }
            }
            if sure.is_empty() && others.is_empty() {
                return Count::NONE;
            }
            let is_sure = self.count_from(child, sure.clone(), known);
            if others.is_empty() {
                is_sure
            } else {
                Count { most: self.count_from(child, [sure, others].concat(), known).most, ..is_sure }
            }
        }))
    }

    /// Whether all, some or none of the document's nodes for `node` pass the test.
    fn passes(&self, node: usize, test: &NameTest) -> Count {
        if !self.0.passes(node, test) {
            Count::NONE
        } else if self.0.is_wildcard(node) && (test.local.is_some() || test.namespace.is_some()) {
            Count::OPTIONAL
        } else {
            Count::ONE
        }
    }

    /// For a step that is counted on its own, and the steps after it.
    fn count_apart(&self, node: usize, step: &QueryNode, rest: &[QueryNode], known: &mut Counted) -> Count {
        let bare = QueryNode { predicates: Vec::new(), ..step.clone() };
        let found = match &step.source {
            Source::Name(test) => self.count_step(node, step.axis, test),
            Source::Paths(paths) => self.count_paths(&[node], &paths.iter().collect::<Vec<_>>(), known),
            Source::AnyOf(_) => self.count_from(node, vec![vec![bare.clone()]], known),
        };
        // A position on a descendant step counts among siblings.
        let is_one_sequence = matches!(step.axis, Edge::Child | Edge::Same);
        let kept = step.predicates.iter().fold(found, |count, predicate| match predicate.position_test() {
            Some((Comparison::Eq, place)) if place.is(LAST) || place.number().is_some() => {
                let is_end = place.is(LAST) || place.number() == Some(1.0);
                let count = if is_one_sequence { count.first() } else { count };
                count.times(if is_end { Count::ONE } else { Count::OPTIONAL })
            }
            _ => count.times(Count::OPTIONAL),
        });
        if rest.is_empty() {
            return kept;
        }
        kept.times(any_of(
            self.ends(&[node], &bare).into_iter().map(|end| self.count_from(end, vec![rest.to_vec()], known)),
        ))
    }

    /// What the step can match, whatever its predicates.
    pub fn ends(&self, from: &[usize], step: &QueryNode) -> Set {
        let path = |path: &Path| {
            let start = if path.origin == Origin::Document { &[DOCUMENT] } else { from };
            path.nodes.iter().fold(start.to_vec(), |from, step| self.ends(&from, step))
        };
        match &step.source {
            Source::Name(test) => self.0.passing(&self.0.below(from, step.axis), test),
            Source::AnyOf(steps) => union(steps.iter().map(|step| self.ends(from, step))),
            Source::Paths(paths) => union(paths.iter().map(path)),
        }
    }

    pub fn count_step(&self, node: usize, axis: Edge, test: &NameTest) -> Count {
        match (axis, test.kind) {
            (Edge::Same, _) => self.passes(node, test),
            // The schema cannot say which root a document has; the path does.
            (Edge::Child, Kind::Element) if node == DOCUMENT => Count::ONE,
            (Edge::Child, Kind::Attribute) if self.0.is_open(node) && test.exact().is_some() => {
                Count::OPTIONAL
            }
            _ if self.0.is_open(node) => Count::ANY,
            (Edge::Child, Kind::Element) => self.over_children(node, &mut |child| self.passes(child, test)),
            (Edge::Child, Kind::Attribute) => self.count_attributes(node, test),
            (Edge::Descendant | Edge::DescendantOrSelf, Kind::Element | Kind::Attribute) => {
                let holders =
                    self.0.above(&self.0.passing(&self.0.below(&[node], axis), test), Edge::Descendant);
                let below = self.count_below(node, test, &holders, &mut HashMap::new(), 0);
                below.plus(if axis == Edge::Descendant { Count::NONE } else { self.passes(node, test) })
            }
            // Text may be missing, and a comment can part it.
            _ => Count::ANY,
        }
    }

    fn count_attributes(&self, node: usize, test: &NameTest) -> Count {
        let of = |members: &[usize]| {
            let each = |attribute: usize| match self.0.marks(attribute).is_required {
                _ if self.0.is_wildcard(attribute) => Count::ANY,
                true => Count::ONE,
                false => Count::OPTIONAL,
            };
            self.0.passing(members, test).into_iter().map(each).fold(Count::NONE, Count::plus)
        };
        let (extras, types): (Vec<_>, Vec<_>) =
            self.0.contents_of(node).partition(|content| content.is_extra);
        let own = any_of(types.iter().map(|content| of(&content.members)));
        let count = extras.iter().map(|content| of(&content.members)).fold(own, Count::plus);
        let has_one_name =
            test.local.is_some() && (test.exact().is_some() || test.namespace.is_some() && count.is_sure);
        if has_one_name { count.first() } else { count }
    }

    /// `holders` are the nodes that have such a descendant at all.
    fn count_below(
        &self,
        node: usize,
        test: &NameTest,
        holders: &[usize],
        known: &mut HashMap<usize, Count>,
        depth: usize,
    ) -> Count {
        if holders.binary_search(&self.0.declaration(node)).is_err() {
            return Count::NONE;
        } else if let Some(&count) = known.get(&node) {
            return count;
        }
        // That is what a node finds that lies within itself.
        known.insert(node, Count::ANY);
        if depth == DEPTH || self.0.is_open(node) {
            return Count::ANY;
        }
        let own = if test.kind == Kind::Attribute { self.count_attributes(node, test) } else { Count::NONE };
        let count = own.plus(self.over_children(node, &mut |child| {
            self.passes(child, test).plus(self.count_below(child, test, holders, known, depth + 1))
        }));
        known.insert(node, count);
        count
    }

    /// The sum of `each` over the child elements of one node.
    fn over_children(&self, node: usize, each: &mut dyn FnMut(usize) -> Count) -> Count {
        let mut known = HashMap::new();
        let count = any_of(self.0.contents_of(node).filter(|content| !content.is_extra).map(|content| {
            let Some(model) = content.model else {
                let elements =
                    content.members.iter().filter(|&&member| self.0.pattern(member).kind == Kind::Element);
                let number = if node == DOCUMENT { Count::ONE } else { Count::ANY };
                return any_of(elements.map(|&member| each(member))).times(number);
            };
            self.over_particle(model, each, &mut known, 0).unwrap_or(Count::NONE)
        }));
        count.times(if self.0.marks(node).is_nillable && !self.1.contains(&node) {
            Count::OPTIONAL
        } else {
            Count::ONE
        })
    }

    fn over_particle(
        &self,
        id: usize,
        each: &mut dyn FnMut(usize) -> Count,
        known: &mut HashMap<usize, Option<Count>>,
        depth: usize,
    ) -> Option<Count> {
        let particle = &self.0.particles[id];
        if particle.is_shared
            && let Some(&count) = known.get(&id)
        {
            return count;
        } else if depth == 4 * DEPTH {
            return Some(Count::ANY);
        } else if particle.is_shared {
            // A redefinition refers to its own name, and means the other definition.
            known.insert(id, None);
        }
        let join = if particle.is_choice { Count::or } else { Count::plus };
        let mut once = None;
        let mut add = |count| once = Some(once.map_or(count, |so_far| join(so_far, count)));
        for &member in &particle.members {
            add(each(member));
        }
        for &part in &particle.parts {
            if let Some(count) = self.over_particle(part, each, known, depth + 1) {
                add(count);
            }
        }
        let times = Count { is_sure: !particle.is_optional, most: 1 + u8::from(particle.repeats) };
        let count = once.unwrap_or(Count::NONE).times(times);
        if particle.is_shared {
            known.insert(id, Some(count));
        }
        Some(count)
    }
}
