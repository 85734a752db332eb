//! What a record's own document has of its context: the ancestors' tags, and the kept elements.

use std::sync::Arc;

use super::split::{Role, Split, Top};
use super::tags;
use crate::document::Document;
use crate::document::index::{NameId, Tree};
use crate::document::source::{Frame, Whole};

pub(super) struct Surroundings {
    pub top: Top,
    pub frame: Arc<Frame>,
    /// What stands before the record.
    pub head: String,
    pub end_tags: String,
    /// The nodes of the head, with offsets in it, which leave `depth` elements open.
    pub nodes: Vec<Step>,
    pub depth: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Step {
    Open(NameId, u32),
    Leaf(NameId, u32),
    Close,
}

impl Surroundings {
    pub fn of(split: &Split, top: Top, whole: &Arc<Whole>, Document { tree, .. }: &Document<'_>) -> Self {
        let (text, starts) = (whole.source.text(), tree.starts());
        // Room for ordinary tags, as this is done for each parent.
        let (mut head, mut nodes) = (String::with_capacity(128), Vec::with_capacity(16));
        let (mut places, mut open) = (Vec::new(), Vec::new());
        for piece in split.context(top) {
            let (here, there) = (head.len(), piece.range.start);
            let element = 1 + starts[1..].partition_point(|&start| (start as usize) < there);
            let (shift, name) =
                ((here as u32).wrapping_sub(there as u32), |node: usize| tree.name(node as u32));
            match piece.role {
                Role::Open => {
                    // The record comes later, so the attributes end before the nodes do.
                    for node in (element..).take_while(|&node| (starts[node] as usize) < piece.range.end) {
                        let step = if node == element { Step::Open } else { Step::Leaf };
                        nodes.push(step(name(node), starts[node].wrapping_add(shift)));
                    }
                    open.push(&text[there + 1..][..tags::name(&text.as_bytes()[there..]).len()]);
                }
                // One from an entity could not be handed on to the next batch.
                Role::Kept if whole.source.is_written(there) => {
                    replay(tree, element, shift, (&[], 0), name, |step| nodes.push(step));
                }
                Role::Kept | Role::Prolog | Role::Wrapper => continue,
            }
            head += &text[piece.range.clone()];
            places.push((here, there));
        }
        let end_tags = open.iter().rev().flat_map(|name| ["</", name, ">"]).collect();
        let frame = Arc::new(Frame { whole: whole.clone(), tags: places, head: head.len() });
        Surroundings { top, frame, head, end_tags, nodes, depth: open.len() }
    }
}

/// Gives `add` the nodes of the subtree at `root`, with `shift` added to their offsets. Some steps come
/// `before` them, and leave `depth` elements to be closed.
#[inline(always)]
pub(super) fn replay(
    tree: &Tree,
    root: usize,
    shift: u32,
    (before, depth): (&[Step], usize),
    name: impl Fn(usize) -> NameId,
    mut add: impl FnMut(Step),
) {
    let (starts, rights, parents) = (tree.starts(), tree.rights(), tree.parents());
    before.iter().for_each(|&step| add(step));
    for node in root..rights[root] as usize + 1 {
        let (name, start) = (name(node), starts[node].wrapping_add(shift));
        if rights[node] as usize > node {
            add(Step::Open(name, start));
            continue;
        }
        add(Step::Leaf(name, start));
        let mut open = parents[node] as usize;
        while open >= root && rights[open] as usize == node {
            add(Step::Close);
            open = parents[open] as usize;
        }
    }
    (0..depth).for_each(|_| add(Step::Close));
}
