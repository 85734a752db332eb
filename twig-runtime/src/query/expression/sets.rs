//! One step from all the nodes of a sequence at once: a semi-join, which looks at no node twice.

use super::axis_cursor::{Axis, AxisCursor, AxisStep, Test, is_attribute};
use super::{Run, Seq};
use crate::document::label::{AD, Bound, END, Id, Label, NONE, PC};
use crate::query::context::Context;
use crate::query::operators::{
    Stream, Verdict, column, index_scan, rows, semi_join_desc_ad, semi_join_desc_pc,
};

/// From this many context nodes on, a name's list is cheaper than a look at all their children.
const WORTH_A_LIST: usize = 64;
/// The same for descendants, in nodes to search.
const WORTH_A_SEEK: Id = 4096;

/// The nodes that `step` gives from any of `from`. Both are distinct and in document order.
pub fn step_all(run: &Run<'_>, step: AxisStep, from: Seq<Id>) -> Seq<Id> {
    let (context, AxisStep(axis, scan), from) = (run.context, step, &from[..]);
    let (Some(&first), Some(&last)) = (from.first(), from.last()) else { return Seq::default() };
    let (mut found, mut spent) = (Seq::default(), from.len());
    let mut add = |from: Id| {
        let mut cursor = AxisCursor::new(run, step, from, false);
        while let Some(node) = cursor.next(&mut spent) {
            found.push(node);
        }
    };
    let is_listed = Test::new(run, scan).names.is_some();
    let reach = || from.iter().map(|&node| context.label(node).right).max().unwrap_or(last);
    match axis {
        Axis::Child if is_listed && from.len() >= WORTH_A_LIST => found = join(run, step, from, reach()),
        Axis::Descendant if is_listed && reach() - first >= WORTH_A_SEEK => {
            found = join(run, step, from, reach())
        }
        Axis::Child | Axis::Same | Axis::Parent => from.iter().copied().for_each(add),
        Axis::Descendant | Axis::DescendantOrSelf => {
            let mut covered = NONE;
            for &node in from {
                // An attribute is no descendant of the node that covers it.
                if node > covered || is_attribute(context, node) {
                    add(node);
                    covered = covered.max(context.label(node).right);
                }
            }
        }
        Axis::Following => {
            from.iter().copied().min_by_key(|&node| context.label(node).right).into_iter().for_each(add)
        }
        Axis::Preceding => add(last),
        Axis::FollowingSibling | Axis::PrecedingSibling => {
            let placed = from.iter().filter(|&&node| !is_attribute(context, node));
            let mut placed: Vec<_> = placed.map(|&node| (context.label(node).parent, node)).collect();
            placed.sort_unstable();
            for siblings in placed.chunk_by(|a, b| a.0 == b.0) {
                add(siblings[if axis == Axis::FollowingSibling { 0 } else { siblings.len() - 1 }].1);
            }
        }
        Axis::Ancestor | Axis::AncestorOrSelf => {
            let (test, mut seen) = (Test::new(run, scan), NONE);
            for &node in from {
                // An ancestor that comes before an earlier context node is that one's too.
                let mut above = if axis == Axis::Ancestor { context.label(node).parent } else { node };
                let start = found.len();
                while above > seen {
                    if test.passes(above) {
                        found.push(above);
                    }
                    (above, spent) = (context.label(above).parent, spent + 1);
                }
                found.as_mut_slice()[start..].reverse();
                seen = node - Id::from(axis == Axis::Ancestor);
            }
        }
    }
    run.spend(spent + found.len());
    found.sort_distinct();
    found
}

/// SemiJoinDesc, of context nodes that end at `reach`.
fn join(run: &Run<'_>, AxisStep(axis, scan): AxisStep, from: &[Id], reach: Id) -> Seq<Id> {
    let context = run.context;
    let scope = Label { left: from[0], right: reach, parent: NONE };
    let nests = from.windows(2).any(|pair| context.label(pair[0]).right >= pair[1]);
    let upper = Listed { context, nodes: from, nests };
    let lower = index_scan(context.sources(run.scans, scope, false).get(scan), scope, ());
    match axis {
        Axis::Child => rows(column(semi_join_desc_pc::<PC>(upper, lower, ()))).collect(),
        _ => rows(column(semi_join_desc_ad::<AD>(upper, lower, ()))).collect(),
    }
}

#[derive(Clone)]
struct Listed<'a> {
    context: Context<'a>,
    nodes: &'a [Id],
    nests: bool,
}

impl Stream for Listed<'_> {
    #[inline]
    fn seek(&mut self, bound: Bound) -> Label {
        while let [node, rest @ ..] = self.nodes {
            let label = self.context.label(*node);
            if label.within(bound) {
                return label;
            }
            self.nodes = rest;
        }
        Label::END
    }

    fn verify(&mut self, _: Label) -> Verdict {
        Ok(())
    }

    fn nests(&self) -> bool {
        self.nests
    }

    fn accepts_until(&self, _: Label) -> Id {
        END
    }
}
